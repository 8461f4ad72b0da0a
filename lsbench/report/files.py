"""Writing a report's many files. All can be made again, so none waits for the disk to settle."""

import os
from pathlib import Path

from lsbench.errors import InputError


def write_file(path: Path, content: bytes) -> None:
    """Write whole or not at all, making the folder if need be."""
    draft = path.with_name(f".lsbench-{os.urandom(8).hex()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None
