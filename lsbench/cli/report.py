"""`lsbench report`: analyse stored runs, or any table of runs."""

import json
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lsbench.cli.pairs import pairs
from lsbench.errors import InputError, unknown
from lsbench.terminal import printable, say

if TYPE_CHECKING:
    from lsbench.analysis.compare import Analysis

_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def command(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER|RUNS.csv",
            help="The output of `lsbench run`, or a table with the columns instance, algorithm "
            "and objective, or with a column for each algorithm.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Where to write.  [default: FOLDER, or RUNS-report]"),
    ] = None,
    best_known: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Measure RPD from these values, not the best run's."),
    ] = None,
    alpha: Annotated[
        float | None, typer.Option(help="The significance level.  [default: 0.05]")
    ] = None,
    factor: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Compare this setting's values. Repeatable."),
    ] = None,
    pool: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Average over this setting's values. Repeatable."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KIND=HEADING", help="Name a column, as in objective=Cost. Repeatable."
        ),
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="point|comma", help="The table's decimal mark.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The table's code page, such as cp1250.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the results as JSON.")] = False,
) -> None:
    """Analyse runs, and write report.html with its tables and figures."""
    from lsbench.experiments.store import FILE as STORE
    from lsbench.formats.runs_table import read_best_known, read_runs_table
    from lsbench.formats.text import check_writable
    from lsbench.report.context import ReportContext

    if decimal is not None and decimal not in _DECIMAL_MARKS:
        raise unknown("decimal mark", decimal, ["point", "comma"], "--decimal")
    mark = _DECIMAL_MARKS.get(decimal or "")
    is_folder = source.is_dir()
    out = out or (source if is_folder else source.parent / f"{source.stem}-report")
    check_writable(out / "report.html")
    known = read_best_known(best_known, encoding=encoding, decimal=mark) if best_known else None

    if is_folder and (source / STORE).is_file():
        if factor or pool or column:
            raise InputError(
                "--factor, --pool and --column apply to a table, not to stored runs: "
                f"name {source / 'runs.csv'} instead of its folder"
            )
        from lsbench.experiments.reporting import report_folder

        analysis = report_folder(source, out, best_known=known, alpha=alpha)
    else:
        table = source / "runs.csv" if is_folder else source
        if is_folder and not table.is_file():
            raise InputError(f"{source}: no runs here, expected {STORE} or runs.csv")
        runs, notes = read_runs_table(
            table, encoding=encoding, decimal=mark, headings=_headings(column or [])
        )
        from lsbench.report.write import write_report

        options: dict[str, object] = {"best-known": best_known, "alpha": alpha, "factor": factor}
        options |= {"pool": pool, "column": column, "decimal": decimal, "encoding": encoding}
        context = ReportContext(
            title=f"Comparison of algorithms in {table.name}",
            command=_command_line(source, out, options),
            factors=_columns(factor, list(runs)),
            pooled=_columns(pool, list(runs)),
            best_known=known,
            alpha=ReportContext.alpha if alpha is None else alpha,
            notes=notes,
        )
        analysis = write_report(runs, out, context=context)
    show_report(analysis, as_json)
    say(f"Report: {out / 'report.html'}")


def show_report(analysis: "Analysis", as_json: bool = False) -> None:
    from lsbench.report.summary import summary_json, summary_text

    if as_json:
        print(json.dumps(summary_json(analysis), indent=1, allow_nan=False))
    else:
        print(printable(summary_text(analysis)))


def _headings(texts: Sequence[str]) -> dict[str, str]:
    headings = pairs("--column", texts, "KIND=HEADING, such as objective=Cost")
    return {kind.lower(): heading for kind, heading in headings.items()}


def _columns(names: Sequence[str] | None, columns: Sequence[str]) -> list[str]:
    """Letter case does not matter, here as in the header."""
    by_case = {column.casefold(): column for column in columns}
    return [by_case.get(name.casefold(), name) for name in names or ()]


def _command_line(source: Path, out: Path, options: Mapping[str, object]) -> str:
    words = ["lsbench", "report", str(source), "--out", str(out)]
    for name, given in options.items():
        for value in given if isinstance(given, list) else [given]:
            if value is not None:
                words += [f"--{name}", str(value)]
    return shlex.join(words)
