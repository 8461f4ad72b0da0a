"""Repeatable options of the form KEY=VALUE."""

from collections.abc import Sequence

from lsbench.errors import unexpected


def pairs(option: str, texts: Sequence[str] | None, expected: str) -> dict[str, str]:
    found = {}
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not equals:
            raise unexpected(option, text, expected)
        found[key.strip()] = value.strip()
    return found
