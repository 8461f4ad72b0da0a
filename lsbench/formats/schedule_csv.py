"""A schedule as a table, with a row for each operation of each sublot."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

from lsbench.errors import InputError, unexpected
from lsbench.formats.limits import MOST_OPERATIONS, check_limit
from lsbench.formats.schedule_json import TASK_FIELDS, as_finite, task_from_data, to_data
from lsbench.formats.spreadsheet import plain_cell, safe_cell
from lsbench.shop.schedule import Schedule

_COLUMNS = [*TASK_FIELDS, "instance", "objective"]
_NAMES = {"job", "machine", "instance"}
_SEPARATORS = ",;\t|"
_MOST_TITLE_LINES = 50
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")


def to_csv(schedule: Schedule) -> str:
    data = to_data(schedule)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    for task in data["operations"]:
        row = data | task
        writer.writerow(safe_cell(row[key]) if key in _NAMES else row[key] for key in _COLUMNS)
    return text.getvalue()


def from_csv(text: str) -> Schedule:
    """Read the table, also after a spreadsheet has saved it in its own way."""
    tasks = []
    claims: dict[str, Any] = {}
    for place, row in _rows(text):
        tasks.append(task_from_data(place, row))
        check_limit("operations", len(tasks), MOST_OPERATIONS)
        for key in ("instance", "objective"):
            if key in row and claims.setdefault(key, row[key]) != row[key]:
                raise unexpected(f"{place}, {key}", row[key], f"{claims[key]!r}, as above")
    if "objective" not in claims:
        raise InputError("no value for 'objective', expected a column with it in at least one row")
    return Schedule(claims.get("instance", ""), as_finite("objective", claims["objective"]), tasks)


def _rows(text: str) -> Iterator[tuple[str, dict[str, Any]]]:
    lines = io.StringIO(text).readlines()
    above, separator, header = _find_header(lines)
    reader = csv.reader(lines[above:], delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            place = f"line {above + reader.line_num}"
            if any(cell.strip() for cell in cells[len(header) :]):
                raise InputError(f"{place}: got {len(cells)} cells, expected {len(header)}")
            row = {
                key: _value(f"{place}, {key}", key, cell.strip(), separator)
                for key, cell in zip(header, cells, strict=False)
                if key in _COLUMNS and cell.strip()
            }
            if row:
                yield place, row
    except csv.Error as error:
        raise InputError(f"line {above + reader.line_num}: not valid CSV: {error}") from None


def _find_header(lines: list[str]) -> tuple[int, str, list[str]]:
    """The header's line number, its separator and its columns."""
    missing = TASK_FIELDS
    for number, line in enumerate(lines[:_MOST_TITLE_LINES], 1):
        for separator in _SEPARATORS:
            cells = line.lower().replace('"', "").split(separator)
            header = ["_".join(cell.replace("-", " ").split()) for cell in cells]
            missing = min(missing, [key for key in TASK_FIELDS if key not in header], key=len)
            if missing:
                continue
            if repeated := [key for key in _COLUMNS if header.count(key) > 1]:
                raise InputError(f"line {number}: two columns are {repeated[0]!r}, expected one")
            return number, separator, header
    raise InputError(
        f"no column {missing[0]!r}, expected JSON, or CSV with the columns {', '.join(_COLUMNS)}"
    )


def _value(place: str, column: str, cell: str, separator: str) -> str | float:
    if column in _NAMES:
        return plain_cell(cell)
    # Where commas or tabs part the cells, "1,234" may as well be a thousand and more.
    if not _NUMBER.fullmatch(cell) or (separator != ";" and _THOUSANDS.fullmatch(cell)):
        raise unexpected(place, cell, "a number such as 1234.5, with no thousands separator")
    return float(cell.replace(",", "."))
