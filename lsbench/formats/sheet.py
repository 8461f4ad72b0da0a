"""Finds the header of a delimited table, and what each of its columns means."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from lsbench.errors import InputError, shown, unexpected, unknown
from lsbench.formats.delimited import Row, decimal_mark, is_value, key_of, read_number, split_rows

_SUMMARY = re.compile(r"(grand |overall )?(average|avg|mean|median|total|sum|std|sd)s?\W*")
_DEEPEST_HEADER = 50
_MOST_LISTED = 12


@dataclass(frozen=True)
class Sheet:
    """`columns` gives the place of each column that has a known meaning."""

    headings: list[str]
    rows: list[Row]
    columns: dict[str, int]
    separator: str
    notes: list[str] = field(default_factory=list)

    def texts(self, place: int) -> list[str]:
        return [row.cells[place] for row in self.rows]

    def names(self, place: int) -> list[str]:
        for row in self.rows:
            if not row.cells[place]:
                raise unexpected(self._place(row, place), "", "a name in every row")
        return [unicodedata.normalize("NFC", " ".join(text.split())) for text in self.texts(place)]

    def numbers(self, place: int, mark: str | None) -> list[float]:
        values = []
        for row in self.rows:
            try:
                values.append(read_number(row.cells[place], mark))
            except InputError as error:
                raise InputError(f"{self._place(row, place)}: {error}") from None
        return values

    def mark(self, places: Sequence[int]) -> str | None:
        """The decimal mark of these columns, if they show one."""
        return decimal_mark([cell for p in places for cell in self.texts(p)], self.separator)

    def require(self, names: Sequence[str], cure: str = "") -> None:
        if absent := [name for name in names if name not in self.columns]:
            raise InputError(
                f"no column for {' or '.join(absent)} among {quoted(self.headings)}. "
                f"Expected {', '.join(names)}{cure.format(absent[0])}"
            )

    def _place(self, row: Row, place: int) -> str:
        return f"line {row.line}, column {shown(self.headings[place] or place + 1)}"


def read_sheet(text: str, vocabulary: Mapping[str, str], chosen: Mapping[str, str]) -> Sheet:
    """`vocabulary` has each column's headings, its own first; `chosen` has the user's instead.

    The first three columns of the vocabulary are those that a wrong guess would spoil.
    """
    spellings = {name: words.split() for name, words in vocabulary.items()}
    for name, heading in chosen.items():
        if name not in spellings:
            raise unknown("kind of column", name, spellings)
        spellings = {k: [w for w in ws if w != key_of(heading)] for k, ws in spellings.items()}
        spellings[name] = [key_of(heading)]
    known = re.compile("|".join(re.escape(word) for words in spellings.values() for word in words))
    rows, separator = split_rows(text, known)
    header = _find_header(rows, known)
    columns = _find_columns(header, spellings)
    for name, heading in chosen.items():
        if name not in columns:
            raise unknown("column", heading, header.cells, f"line {header.line}")
    body, skipped = _body(rows[rows.index(header) + 1 :], header, columns.get("instance", 0))
    notes = [f"Skipped as a remark or a summary: {_some(skipped)}."] if skipped else []
    return Sheet(header.cells, body, columns, separator, notes)


def is_summary(text: str) -> bool:
    """Whether this heads a row or column of averages, as under a table in a paper."""
    return bool(_SUMMARY.fullmatch(text.casefold()))


def quoted(texts: Sequence[str]) -> str:
    return _some([shown(text) for text in texts])


def _some(texts: Sequence[str]) -> str:
    more = len(texts) - _MOST_LISTED
    return ", ".join(texts[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def _find_header(rows: list[Row], known: re.Pattern[str]) -> Row:
    """The row with most known headings among those above the numbers, or the last of them."""
    if not rows:
        raise InputError("the file is empty, expected a table with a header")
    start = rows[:_DEEPEST_HEADER]
    width = sorted(row.filled for row in rows[-_DEEPEST_HEADER:])[-1]
    wide_enough = [row for row in start if row.filled >= max(2, width / 2 - 1)]
    if not wide_enough:
        raise unexpected(
            f"line {rows[0].line}", " ".join(rows[0].cells), "columns between commas, ; or tabs"
        )

    def score(row: Row) -> tuple[int, bool]:
        headings = len({key for key in map(key_of, row.cells) if known.fullmatch(key)})
        is_words = not any(is_value(cell) for cell in row.cells[1:] if cell)
        return min(headings, 3), is_words and row.filled >= width - 1

    header = max(wide_enough, key=score)
    if not score(header)[0] and is_value(header.cells[-1] or header.cells[1]):
        raise unexpected(f"line {header.line}", header.cells, "a header that names the columns")
    return header


def _find_columns(header: Row, spellings: Mapping[str, list[str]]) -> dict[str, int]:
    keys, columns = [key_of(heading) for heading in header.cells], {}
    for number, (name, words) in enumerate(spellings.items()):
        places = [place for place, key in enumerate(keys) if [key] == words[:1]]
        places = places or [keys.index(word) for word in words if word in keys]
        if len(places) > 1 and number < 3:
            raise InputError(
                f"line {header.line}: {quoted([header.cells[place] for place in places])} may "
                f"each be the {name} column. Expected one: rename the others"
            )
        if places:
            columns[name] = places[0]
    return columns


def _body(rows: list[Row], header: Row, label: int) -> tuple[list[Row], list[str]]:
    """The rows of data, each made as wide as the header, and where any others are."""
    body, skipped, width = [], [], len(header.cells)
    for row in rows:
        cells = row.cells
        if cells == header.cells:
            continue  # as in files that were joined end to end
        if any("\n" in cell for cell in cells[-1:]) and len(cells) < width:
            raise InputError(f"line {row.line}: a quotation mark is opened and never closed")
        cells += [""] * (width - len(cells))
        first = cells[label] or next(filter(None, cells))
        is_comment = first.startswith(("#", "```")) and row.filled <= max(header.filled // 3, 1)
        is_remark = is_comment or (row.filled == 1 and " " in first)
        if is_remark or is_summary(first):
            skipped.append(f"line {row.line} ({shown(first)})")
        elif any(cells[width:]):
            raise InputError(
                f"line {row.line}: got {len(cells)} cells, expected {width} as in the header. "
                "A name or a decimal comma that holds the separator must be in quotes"
            )
        else:
            body.append(row)
    if not body:
        raise InputError(f"no rows below the header on line {header.line}, expected some")
    return body, skipped
