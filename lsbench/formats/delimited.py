"""Tables of text as people and spreadsheets save them: any separator, a title, decimal commas."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from lsbench.errors import InputError, shown
from lsbench.formats.spreadsheet import plain_cell

_SEPARATORS = "\t;,| "
_LINES_SAMPLED = 200
_NO_VALUE = {
    *("", "-", "--", "–", "—", "?", ".", "na", "n/a", "n.a.", "nan", "null", "none", "<na>"),
    *("inf", "+inf", "infinity", "∞", "#n/a", "#nv", "\\n"),
    *("failed", "fail", "error", "crash", "crashed", "timeout", "infeasible", "oom"),
}
_INVISIBLE = re.compile(r"[\ufeff\u200b\u200e\u200f]|\x1b\[[0-9;]*m")  # and terminals' colours
_THOUSANDS_GAP = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_PLAIN_NUMBER = re.compile(r"\d+\.?\d*")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}(\{other}\d{{3}})+)(\{mark}\d*)?|\{mark}\d+)([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


def split_rows(text: str, known: re.Pattern[str]) -> tuple[list[Row], str]:
    """The rows that are not blank, with their cells trimmed, and the separator.

    That is the one which yields the most headings that match `known`, and then the most even rows.
    """
    text = _INVISIBLE.sub("", text)
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        return list(_rows(text[declared.end() - 1 :], declared[1])), declared[1]

    def fit(separator: str) -> tuple[bool, int, float]:
        try:
            rows = list(islice(_rows(text, separator), _LINES_SAMPLED))
        except InputError:
            return False, 0, 0
        widths = [len(row.cells) for row in rows if row.filled > 1]
        if not widths:
            return False, 0, 0
        headings = max(sum(bool(known.fullmatch(key_of(c))) for c in row.cells) for row in rows)
        evenness = widths.count(widths[-1]) / len(rows)
        # Names hold spaces far more often than spaces separate them.
        return separator != " " and len(widths) >= len(rows) / 2, min(headings, 3), evenness

    separator = max(_SEPARATORS, key=fit)
    return list(_rows(text, separator)), separator


def key_of(heading: str) -> str:
    """`CPU time (s)` and `cpu_time` are one heading."""
    without_unit = re.sub(r"\s*[(\[]\s*(s|secs?|seconds)\s*[)\]]$", "", heading.casefold())
    return re.sub(r"[\s_.-]+", "_", without_unit.lstrip("#% ")).strip("_:")


def is_value(cell: str) -> bool:
    """Whether a cell is a number in some spelling, or says that there is none."""
    return cell.casefold() in _NO_VALUE or bool(_readings(cell))


def decimal_mark(cells: Sequence[str], separator: str) -> str | None:
    """The mark that these cells prove, or that commas between cells imply; else None."""
    if separator == "," and not any("," in cell for cell in cells):
        return "."
    marks: set[str] = set()
    for cell in set(cells):
        if ("," in cell or "." in cell) and len(readings := _readings(cell)) == 1:
            marks.update(readings)
    return marks.pop() if len(marks) == 1 else None


def read_number(cell: str, mark: str | None) -> float:
    """NaN where the cell says that there is no value. With no `mark`, it must show its own."""
    if mark == "." and _PLAIN_NUMBER.fullmatch(cell):
        return float(cell)
    if cell.casefold() in _NO_VALUE:
        return math.nan
    readings = _readings(cell)
    if mark in readings:
        return readings[mark]
    if not readings or mark:
        kind = f" with the decimal mark {mark!r}" if readings else ""
        raise InputError(f"got {shown(cell)}, expected a number{kind}, or an empty cell for none")
    first, *others = sorted(set(readings.values()))
    if others:
        raise InputError(
            f"{shown(cell)} is ambiguous: it may be {first:.12g} or {others[0]:.12g}. "
            "Name the decimal mark with --decimal point or --decimal comma"
        )
    return first


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark with which it is a number."""
    text = _THOUSANDS_GAP.sub("", unicodedata.normalize("NFKC", cell)).replace("−", "-")
    return {
        mark: float(text.replace(other, "").replace(mark, "."))
        for mark, other in (".,", ",.")
        if _NUMBER[mark].fullmatch(text)
    }


def _rows(text: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(text)
    source = (line.strip() for line in lines) if separator == " " else lines
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(cells := [plain_cell(cell.strip()) for cell in cells]):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}. Is a quotation mark left open?") from None
