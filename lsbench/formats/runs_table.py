"""Tables of runs, and of best known values, from this program or any other."""

import math
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from lsbench.errors import InputError, shown, unexpected
from lsbench.formats.delimited import is_value
from lsbench.formats.sheet import Sheet, is_summary, quoted, read_sheet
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
    "best": "best_known best bks ub upper upper_bound optimum opt",
    "size_class": "size_class size class",
    "jobs": "jobs n",
    "stages": "stages",
    "machines": "machines m",
}
_BEST_HEADINGS = {
    "instance": f"{_INSTANCE} name",
    "best": "best best_known bks upper ub upper_bound optimum opt",
    "lower_bound": "lower_bound lower lb",
}
_NUMBERS = ("objective", "seconds", "evaluations", "lower_bound", "best")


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
        sheet = read_sheet(text, _RUN_HEADINGS, headings or {})
        is_long = "algorithm" in sheet.columns or "objective" in sheet.columns
        runs = (_long_form if is_long else _wide_form)(sheet, decimal)
    if "best" in runs:
        heading = sheet.headings[sheet.columns["best"]]
        sheet.notes.append(
            f"The column {shown(heading)} was not used. To measure RPD from it, "
            "name this file with --best-known too."
        )
    return runs.drop(columns="best", errors="ignore"), sheet.notes


def read_best_known(
    path: AnyPath, *, encoding: str | None = None, decimal: str | None = None
) -> pd.DataFrame:
    """The columns `instance`, `best` and `lower_bound`. Either number may be missing.

    `decimal` serves only if the file does not show its own mark.
    """
    text = read_text(path, encoding)
    with errors_in(path):
        sheet = read_sheet(text, _BEST_HEADINGS, {})
        if "best" not in sheet.columns:
            looser = _BEST_HEADINGS | {"best": f"{_RUN_HEADINGS['objective']} value"}
            sheet = read_sheet(text, looser, {})
        if 0 not in sheet.columns.values():
            sheet.columns.setdefault("instance", 0)
        sheet.require(["instance"] if "lower_bound" in sheet.columns else ["instance", "best"])
        places = {name: place for name, place in sheet.columns.items() if name != "instance"}
        mark = sheet.mark(list(places.values())) or decimal
        table = pd.DataFrame({name: sheet.numbers(place, mark) for name, place in places.items()})
        table["instance"] = sheet.names(sheet.columns["instance"])
        return table.reindex(columns=["instance", "best", "lower_bound"])


def _mark(sheet: Sheet, objectives: Sequence[int]) -> str | None:
    """The objectives' decimal mark or, where they leave it open, that of the other numbers."""
    others = [sheet.columns[name] for name in _NUMBERS if name in sheet.columns]
    return sheet.mark(objectives) or sheet.mark([*objectives, *others])


def _long_form(sheet: Sheet, decimal: str | None) -> pd.DataFrame:
    cure = ", or a column for each algorithm. Name another heading with --column {}=HEADING"
    sheet.require(["instance", "algorithm", "objective"], cure)
    objective = sheet.columns["objective"]
    mark = decimal or _mark(sheet, [objective])
    table = _described(sheet, (p for p in range(len(sheet.headings)) if p != objective), mark)
    return table.assign(objective=sheet.numbers(objective, mark))


def _wide_form(sheet: Sheet, decimal: str | None) -> pd.DataFrame:
    filled = [p for p, heading in enumerate(sheet.headings) if heading or any(sheet.texts(p))]
    if "instance" not in sheet.columns:
        sheet.columns["instance"] = filled[0]
        sheet.notes.append("The first column was taken for the names of the instances.")
    # With no heading, a column before the instances is the row numbers that R and pandas write.
    free = [p for p in filled if sheet.headings[p] or p > sheet.columns["instance"]]
    free = [place for place in free if place not in sheet.columns.values()]
    words = [place for place in free if _holds_words(sheet, place)]
    unused = [place for place in free if place in words or is_summary(sheet.headings[place])]
    scores = [place for place in free if place not in unused]
    instances = sheet.names(sheet.columns["instance"])
    if not scores or (words and (len(scores) < 2 or len(set(instances)) < len(instances))):
        # More likely a row for each run, under headings that are not known. This says which.
        return _long_form(sheet, decimal)

    names = [sheet.headings[place] for place in scores]
    for place, name in zip(scores, names, strict=True):
        if not name or names.count(name) > 1:
            raise unexpected(f"header, column {place + 1}", name, "an algorithm's name, only once")
    sheet.notes.append(f"These columns were read as algorithms: {quoted(names)}.")
    if unused:
        sheet.notes.append(f"These were not: {quoted([sheet.headings[p] for p in unused])}.")
    mark = decimal or _mark(sheet, scores)
    shared = _described(sheet, sheet.columns.values(), mark)
    parts = [
        shared.assign(algorithm=name, objective=sheet.numbers(place, mark))
        for place, name in zip(scores, names, strict=True)
    ]
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def _holds_words(sheet: Sheet, place: int) -> bool:
    cells = set(sheet.texts(place)) - {""}
    return bool(cells) and not any(map(is_value, cells))


def _described(sheet: Sheet, places: Iterable[int], mark: str | None) -> pd.DataFrame:
    """The columns that describe a run, each under its usual name if it has one."""
    meanings = {place: name for name, place in sheet.columns.items()}
    table: dict[str, Sequence[object]] = {}
    for place in places:
        heading = sheet.headings[place]
        name = meanings.get(place, heading.lower())
        if name in table or (place not in meanings and name in sheet.columns):
            name = f"{name} (column {place + 1})"
        if name in ("instance", "algorithm"):
            table[name] = sheet.names(place)
        elif name in _NUMBERS:
            table[name] = _optional_numbers(sheet, place, mark)
        elif heading:
            table[name] = sheet.texts(place)
    return pd.DataFrame(table)


def _optional_numbers(sheet: Sheet, place: int, mark: str | None) -> list[float]:
    """No test needs these, so a column that cannot be read is left out rather than refused."""
    try:
        return sheet.numbers(place, sheet.mark([place]) or mark)
    except InputError as error:
        sheet.notes.append(f"A column was left unread, at {error}.")
        return [math.nan] * len(sheet.rows)
