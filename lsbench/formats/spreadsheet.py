"""Keeps text from being run as a formula when a spreadsheet opens a CSV file."""

import re

# Text that already starts with apostrophes gains one more, which makes the change reversible.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")


def safe_cell(text: str) -> str:
    """Put an apostrophe before text that would start a formula. Not for numbers."""
    return f"'{text}" if _FORMULA.match(text) else text


def plain_cell(cell: str) -> str:
    """The inverse of `safe_cell`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
