from textwrap import dedent

import pytest


@pytest.fixture
def write(tmp_path):
    """Write a user's file, and give its path."""

    def written(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return str(path)

    return written
