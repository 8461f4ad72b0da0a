"""Which runs are replicates of one another.

A treatment is an algorithm with one value of each setting that was varied for it. Settings are
found from the table itself, so that a sweep read back from a file is never pooled by accident.
"""

import re
from collections.abc import Sequence

import pandas as pd

from lsbench.analysis.wording import counted, listed
from lsbench.errors import InputError, unknown

_NEVER_SETTINGS = {
    *("instance", "algorithm", "objective", "replicate", "seed", "status", "lower_bound"),
    *("evaluations", "seconds", "cpu_seconds", "error", "id", "rpd", "gap", "rank"),
}
_CELL = ["instance", "algorithm"]


def as_text(column: pd.Series) -> pd.Series:
    """Labels as they read in a file: 8.0 is `8`, and a missing value is empty."""
    codes, values = pd.factorize(column.map(str, na_action="ignore"))
    texts = [re.sub(r"^(-?\d+)\.0$", r"\1", value.strip()) for value in values]
    return pd.Series([*texts, ""], dtype=object).iloc[codes].set_axis(column.index)


def find_settings(
    runs: pd.DataFrame, factors: Sequence[str], pooled: Sequence[str], notes: list[str]
) -> pd.DataFrame:
    """The columns that tell treatments apart, as text. `factors` and `pooled` overrule."""
    for name in (*factors, *pooled):
        if name not in runs:
            raise unknown("column", name, map(str, runs.columns))
        if name in ("instance", "objective") or (name in pooled and name in (*factors, *_CELL)):
            raise InputError(f"column {name!r}: expected a setting, to compare or else to pool")
    extras = [
        name
        for name in runs.columns
        if name not in ("", *_CELL, *pooled) and (name in factors or name not in _NEVER_SETTINGS)
    ]
    replicate = next((name for name in ("replicate", "seed") if name in runs), None)
    replicate = None if replicate in factors else replicate
    columns = {name: as_text(runs[name]) for name in (*extras, replicate) if name}
    table = runs[_CELL].join(pd.DataFrame(columns, index=runs.index))

    settings: list[str] = []
    for name in extras:
        if not _splits(table, name, [*_CELL, *settings]):
            continue
        if name not in factors and not _looks_set(table, name, settings, replicate):
            continue
        if name not in factors and not replicate and _counts_up(table[name]):
            replicate = name
            notes.append(
                f"The column {name} was read as the number of the replicate. "
                "If it is a setting, name it with --factor."
            )
        else:
            settings.append(name)

    others = [name for name in extras if name != replicate]
    notes += _describe(table, settings, others, pooled, replicate)
    return table[settings]


def name_treatments(
    algorithms: pd.Series, settings: pd.DataFrame
) -> tuple[pd.Series, pd.DataFrame]:
    """Each run's treatment, such as `genetic (islands=8)`, and each treatment's levels."""
    table = pd.concat([algorithms, settings], axis=1)
    levels = table.drop_duplicates().copy()
    for factor in settings:
        # A setting with one value for an algorithm is part of that algorithm, not a level.
        varies = levels.groupby("algorithm")[factor].transform("nunique") > 1
        levels[factor] = levels[factor].where(varies, "")
    names = []
    for algorithm, *values in levels.itertuples(index=False):
        chosen = ", ".join(f"{k}={v}" for k, v in zip(settings, values, strict=True) if v)
        names.append(f"{algorithm} ({chosen})" if chosen else algorithm)
    levels.index = pd.Index(names)
    if levels.index.has_duplicates:
        twice = levels.index[levels.index.duplicated()][0]
        raise InputError(f"{twice!r} names two different treatments: rename one algorithm")
    numbers = table.groupby(list(table), sort=False).ngroup()
    return pd.Series(levels.index[numbers], index=table.index), levels


def _splits(table: pd.DataFrame, column: str, keys: list[str]) -> bool:
    return bool(table.groupby([*keys, column]).ngroups > table.groupby(keys).ngroups)


def _counts_up(column: pd.Series) -> bool:
    values = set(column)
    return any(values == {str(first + n) for n in range(len(values))} for first in (0, 1))


def _looks_set(
    table: pd.DataFrame, column: str, settings: list[str], replicate: str | None
) -> bool:
    """A setting comes back with the same values on every instance; a measurement does not."""
    varied = table[table.groupby("algorithm")[column].transform("nunique") > 1]
    sizes = varied.groupby([*_CELL, *settings, column]).size()
    filled = varied.groupby([*_CELL, column]).ngroups
    possible = varied.groupby("algorithm")[["instance", column]].nunique().prod(axis=1).sum()
    if filled <= possible / 2:
        return False
    if replicate and _splits(table, column, [*_CELL, *settings, replicate]):
        return True
    usual = sizes.mode().iloc[0]
    return bool((sizes == usual).mean() >= 0.8 and (usual > 1 or varied["instance"].nunique() > 1))


def _describe(
    table: pd.DataFrame,
    settings: list[str],
    extras: list[str],
    pooled: Sequence[str],
    replicate: str | None,
) -> list[str]:
    notes = []
    if settings:
        notes.append(
            f"Runs that differ in {listed(settings)} are compared as separate treatments. "
            "To average over such a column, name it with --pool."
        )
    if pooled:
        notes.append(f"Runs that differ only in {listed(pooled)} were averaged, as asked.")
    keys = [*_CELL, *settings]
    if unused := [name for name in extras if _splits(table, name, keys)]:
        notes.append(
            f"Runs that differ in {listed(unused)} were averaged as replicates. "
            "If such a column is a setting, name it with --factor."
        )
    if replicate and not pooled and (repeats := int(table.duplicated([*keys, replicate]).sum())):
        notes.append(
            f"The instance, algorithm and {replicate} of an earlier row come again in "
            f"{counted(repeats, 'row')}. All were kept as replicates; remove any that are copies."
        )
    return notes
