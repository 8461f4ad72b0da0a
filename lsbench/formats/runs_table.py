"""Tables of runs, and of best known values, from this program or any other."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from lsbench.errors import InputError, shown, unexpected, unknown
from lsbench.formats.delimited import Row, decimal_mark, is_value, key_of, read_number, split_rows
from lsbench.formats.text import AnyPath, errors_in, read_text

# Each column's own heading, then the others that are taken for it.
_INSTANCE = "instance instances instance_name instance_id problem problem_name dataset file"
_RUN_HEADINGS = {
    "instance": _INSTANCE,
    "algorithm": "algorithm algorithms algorithm_name algo alg method solver heuristic",
    "objective": "objective objective_value obj makespan cmax c_max total_completion_time cost",
    "replicate": "replicate replication rep run trial repeat repetition",
    "seed": "seed random_seed",
    "seconds": "seconds time runtime run_time elapsed time_s cpu_time cpu",
    "evaluations": "evaluations evals",
    "status": "status",
    "lower_bound": "lower_bound lower lb",
    "best": "best_known bks ub upper upper_bound optimum opt",
    "size_class": "size_class size class",
    "jobs": "jobs n",
    "stages": "stages",
    "machines": "machines m",
}
_BEST_HEADINGS = {
    "instance": f"{_INSTANCE} name",
    "best": "best best_known bks upper ub upper_bound optimum opt objective makespan value",
    "lower_bound": "lower_bound lower lb",
}
_NUMBERS = ("objective", "seconds", "evaluations", "lower_bound", "best")
_SUMMARY_ROW = re.compile(r"(grand |overall )?(average|avg|mean|median|total|sum|std|sd)s?\W*")
_DEEPEST_HEADER = 50


@dataclass(frozen=True)
class _Sheet:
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
        return [unicodedata.normalize("NFC", text) for text in self.texts(place)]

    def numbers(self, place: int, mark: str | None) -> list[float]:
        values: dict[str, float] = {}
        for row in self.rows:
            if (cell := row.cells[place]) not in values:
                values[cell] = read_number(cell, mark, self._place(row, place))
        return [values[cell] for cell in self.texts(place)]

    def mark(self, places: Sequence[int]) -> str | None:
        """The decimal mark of these columns or, failing that, of all the columns of numbers."""
        wider = [*places, *(self.columns[name] for name in _NUMBERS if name in self.columns)]
        marks = (
            decimal_mark([cell for place in some for cell in self.texts(place)], self.separator)
            for some in (places, wider)
        )
        return next(filter(None, marks), None)

    def _place(self, row: Row, place: int) -> str:
        return f"line {row.line}, column {shown(self.headings[place] or place + 1)}"


def read_runs_table(
    path: AnyPath,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    headings: Mapping[str, str] | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each run, and notes on how the file was read.

    The file has a row for each run, or a column for each algorithm. `decimal` is `.` or `,`, and
    `headings` names the file's own heading for `instance`, `algorithm`, `objective` or another.
    """
    text = read_text(path, encoding)
    with errors_in(path):
        sheet = _read_sheet(text, _RUN_HEADINGS, headings or {})
        is_long = "algorithm" in sheet.columns or "objective" in sheet.columns
        return (_long_form if is_long else _wide_form)(sheet, decimal), sheet.notes


def read_best_known(
    path: AnyPath, *, encoding: str | None = None, decimal: str | None = None
) -> pd.DataFrame:
    """The columns `instance`, `best` and `lower_bound`. Either number may be missing."""
    text = read_text(path, encoding)
    with errors_in(path):
        sheet = _read_sheet(text, _BEST_HEADINGS, {})
        _require(sheet, ["instance"] if "lower_bound" in sheet.columns else ["instance", "best"])
        places = {name: place for name, place in sheet.columns.items() if name != "instance"}
        mark = decimal or sheet.mark(list(places.values()))
        table = pd.DataFrame({name: sheet.numbers(place, mark) for name, place in places.items()})
        table["instance"] = sheet.names(sheet.columns["instance"])
        return table.reindex(columns=["instance", "best", "lower_bound"])


def _read_sheet(text: str, vocabulary: Mapping[str, str], chosen: Mapping[str, str]) -> _Sheet:
    spellings = {name: words.split() for name, words in vocabulary.items()}
    for name, heading in chosen.items():
        if name not in spellings:
            raise unknown("kind of column", name, spellings)
        spellings = {k: [w for w in ws if w != key_of(heading)] for k, ws in spellings.items()}
        spellings[name] = [key_of(heading)]
    known = re.compile("|".join(re.escape(word) for words in spellings.values() for word in words))
    rows, separator = split_rows(text, known)
    header = _find_header(rows, known)
    body, notes = _body(rows[rows.index(header) + 1 :], header)
    # Spreadsheets pad with empty columns.
    used = [p for p, cell in enumerate(header.cells) if cell or any(row.cells[p] for row in body)]
    headings = [header.cells[place] for place in used]
    if len(used) < len(header.cells):
        body = [Row(row.line, [row.cells[place] for place in used]) for row in body]
    columns = _find_columns(headings, header.line, spellings)
    for name in chosen.keys() - columns.keys():
        raise unknown("column", chosen[name], headings, f"line {header.line}")
    return _Sheet(headings, body, columns, separator, notes)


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


def _body(rows: list[Row], header: Row) -> tuple[list[Row], list[str]]:
    """The rows of data, each as wide as the header, and a note on any others."""
    body, skipped, width = [], [], len(header.cells)
    for row in rows:
        first = next(filter(None, row.cells))
        is_remark = first.startswith("#") and row.filled < header.filled - 1
        if row.cells == header.cells:
            continue  # as in files that were joined end to end
        if is_remark or _SUMMARY_ROW.fullmatch(first.casefold()):
            skipped.append(f"line {row.line} ({shown(first)})")
        elif any(row.cells[width:]):
            raise InputError(
                f"line {row.line}: got {len(row.cells)} cells, expected {width} as in the header. "
                "A name or a decimal comma that holds the separator must be in quotes"
            )
        elif "\n" in row.cells[-1] and len(row.cells) < width:
            raise InputError(f"line {row.line}: a quotation mark is opened and never closed")
        else:
            row.cells[:] = row.cells[:width] + [""] * (width - len(row.cells))
            body.append(row)
    if not body:
        raise InputError(f"no rows below the header on line {header.line}, expected some")
    listed = ", ".join(skipped[:5]) + f" and {len(skipped) - 5} more" * (len(skipped) > 5)
    return body, [f"Skipped as a remark or a summary: {listed}."] * bool(skipped)


def _find_columns(
    headings: list[str], line: int, spellings: Mapping[str, list[str]]
) -> dict[str, int]:
    keys, columns = [key_of(heading) for heading in headings], {}
    for name, words in spellings.items():
        places = [place for place, key in enumerate(keys) if key == words[0]]
        places = places or [keys.index(word) for word in words if word in keys]
        if len(places) > 1 and name in ("instance", "algorithm", "objective", "best"):
            both = " and ".join(shown(headings[place]) for place in places)
            raise InputError(f"line {line}: {both} may each be the {name} column. Rename one")
        if places:
            columns[name] = places[0]
    return columns


def _require(sheet: _Sheet, names: Sequence[str], cure: str = "") -> None:
    if absent := [name for name in names if name not in sheet.columns]:
        raise InputError(
            f"no column for {' or '.join(absent)} among {', '.join(map(shown, sheet.headings))}. "
            f"Expected {', '.join(names)}{cure.format(absent[0])}"
        )


def _long_form(sheet: _Sheet, decimal: str | None) -> pd.DataFrame:
    cure = ", or a column for each algorithm. Name another heading with --column {}=HEADING"
    _require(sheet, ["instance", "algorithm", "objective"], cure)
    mark = decimal or sheet.mark([sheet.columns["objective"]])
    table = _described(sheet, range(len(sheet.headings)), mark)
    return table.assign(objective=sheet.numbers(sheet.columns["objective"], mark))


def _wide_form(sheet: _Sheet, decimal: str | None) -> pd.DataFrame:
    sheet.columns.setdefault("instance", 0)
    scores = [p for p in range(len(sheet.headings)) if p not in sheet.columns.values()]
    # A column with no heading can only be the row numbers that R and pandas write.
    scores = [p for p in scores if p > sheet.columns["instance"] or sheet.headings[p]]
    names = [sheet.headings[place] for place in scores]
    for place, name in zip(scores, names, strict=True):
        if not name or names.count(name) > 1:
            raise unexpected(f"header, column {place + 1}", name, "an algorithm's name, only once")
        if not any(is_value(cell) for cell in sheet.texts(place) if cell) and any(
            sheet.texts(place)
        ):
            scores = []
    if not scores:
        return _long_form(sheet, decimal)  # which says what is missing

    mark = decimal or sheet.mark(scores)
    shared = _described(sheet, list(sheet.columns.values()), mark)
    sheet.notes.append(
        f"The table has a column for each algorithm: {', '.join(names[:20])}{', ...' * (len(names) > 20)}."
    )
    parts = [
        shared.assign(algorithm=name, objective=sheet.numbers(place, mark))
        for place, name in zip(scores, names, strict=True)
    ]
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def _described(sheet: _Sheet, places: Sequence[int], mark: str | None) -> pd.DataFrame:
    """The columns that describe a run, each under its usual name if it has one."""
    meanings = {place: name for name, place in sheet.columns.items()}
    table: dict[str, Sequence[object]] = {}
    for place in places:
        heading = sheet.headings[place]
        name = meanings.get(place) or (
            heading.lower() if heading.istitle() or heading.isupper() else heading
        )
        if name == "objective" or not name:
            continue
        if name in table or (place not in meanings and name in sheet.columns):
            raise unexpected(f"header, column {place + 1}", heading, "a heading used only once")
        if name in ("instance", "algorithm"):
            table[name] = sheet.names(place)
        elif name in _NUMBERS:
            table[name] = _optional_numbers(sheet, place, mark)
        else:
            table[name] = sheet.texts(place)
    return pd.DataFrame(table)


def _optional_numbers(sheet: _Sheet, place: int, mark: str | None) -> list[float]:
    """No test needs these, so a column that cannot be read is left out rather than refused."""
    try:
        return sheet.numbers(place, decimal_mark(sheet.texts(place), sheet.separator) or mark)
    except InputError as error:
        sheet.notes.append(f"A column was left unread: {error}.")
        return [math.nan] * len(sheet.rows)
