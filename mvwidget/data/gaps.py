"""Missing values: codes that stand for them, and the rows and columns that they cost."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._notes import Note, NoteKind
from .._text import counted, listing
from .._types import Bools, Ints
from .columns import to_column
from .options import MissingValues
from .roles import check_name
from .table import MIN_ROWS, Column, ColumnReport, Kind, Table, Variable

TOO_SPARSE = "has so many gaps that keeping it would lose over half of the rows"


def codes_by_column(missing_values: MissingValues, names: Collection[str]) -> dict[str, Sequence[Any]]:
    if isinstance(missing_values, Mapping):
        return {check_name("missing_values", name, names): codes for name, codes in missing_values.items()}
    return dict.fromkeys(names, missing_values or ())


def without_codes(
    name: str, values: Any, kind: Kind | None, codes: Sequence[Any], notes: list[Note]
) -> tuple[Column, int]:
    """`to_column`, with these values as missing; and how many cells had one."""
    if not codes or kind == "precomputed":
        return to_column(name, values, kind, notes), 0
    numbers, days = _meanings(codes)
    # Words go before the column is typed, since they may be all that keeps it from being numbers.
    series, early = pd.Series(values), 0
    if series.dtype.kind in "OSUT":
        words = {*map(str, codes), *(f"{number:.15g}" for number in numbers), *map(str, numbers)}
        distinct = [value for value in _distinct(series) if str(value).strip() in words]
        early, values = int((spelled := series.isin(distinct)).sum()), series.mask(spelled)
    elif series.dtype.kind in "iuf":
        is_float = series.dtype.kind == "f"
        # In the column's own precision, in which -99.9 need not be Python's.
        coded = series.isin(pd.Series(numbers, dtype=series.dtype if is_float else float).dropna())
        early, values = int(coded.sum()), (series if is_float else series.convert_dtypes()).mask(coded)
    column = to_column(name, values, kind, notes)
    if column.kind != "numeric":
        return column, early
    whole = column.values + column.offset
    late = np.isin(np.floor(whole + 1e-8), days) if column.is_date else np.isin(whole, numbers)
    return replace(column, values=np.where(late, np.nan, column.values)), early + int(late.sum())


def _distinct(series: "pd.Series[Any]") -> Iterable[Any]:
    try:
        return list(series.dropna().unique())
    except TypeError:  # lists, for which the column is left out
        return ()


def _meanings(codes: Iterable[Any]) -> tuple[list[float], list[int]]:
    """Those that are numbers, and those that are dates, as days since 1970."""
    numbers, days = [], []
    for code in codes:
        try:
            numbers.append(float(str(code)))
        except ValueError:
            with suppress(ValueError):
                days.append((dt.date.fromisoformat(str(code)[:10]) - dt.date(1970, 1, 1)).days)
    return numbers, days


def usable_rows(
    variables: Sequence[Variable], reports: Mapping[str, ColumnReport], missing: str, screen: bool, notes: list[Note]
) -> Ints:
    """The rows to keep. With `screen`, variables that would cost most rows are left out of their reports instead."""
    n_rows, gaps = len(variables[0].missing), {variable.name: variable.missing for variable in variables}

    def causes(names: Collection[str]) -> str:
        hit = [reports[c.name] for v in variables if v.name in names for c in v.columns if reports[c.name].n_missing]
        hit.sort(key=lambda report: -report.n_missing)
        return listing((f"'{report.name}' ({report.n_missing:,})" for report in hit), quote=False)

    if not any(gap.any() for gap in gaps.values()):
        return np.arange(n_rows)
    if missing == "raise":
        raise ValueError(
            f"Missing or infinite values in {causes(gaps)}. "
            "Fill them, or pass missing='drop' to drop the incomplete rows."
        )
    # Every test needs the covariates, the time and the subject.
    needed = {v.name for v in variables if reports[v.columns[0].name].role != "variable"}
    if missing == "pairwise":
        if spared := causes(gaps.keys() - needed):
            notes.append(
                Note(
                    NoteKind.MISSING,
                    f"Each tuple is tested on its own complete rows, since values are missing in {spared}.",
                )
            )
    else:
        given_up = _too_sparse(gaps, needed) if screen else []
        for column in (c for variable in variables if variable.name in given_up for c in variable.columns):
            reports[column.name].leave_out(TOO_SPARSE, NoteKind.TOO_SPARSE)
        needed = gaps.keys() - given_up
    rows = np.flatnonzero(~np.any([np.zeros(n_rows, bool), *(gaps[name] for name in needed)], axis=0))
    if len(rows) < MIN_ROWS:
        raise ValueError(
            f"Too few rows: {len(rows)} of {n_rows:,} are complete, and {MIN_ROWS} are needed. "
            f"Fill or exclude the columns with missing values: {causes(needed)}."
            + " missing='pairwise' tests each tuple on its own rows."
            * (screen and missing == "drop")
        )
    if len(rows) < n_rows:
        notes.append(
            Note(
                NoteKind.SKIPPED,
                f"Dropped {n_rows - len(rows):,} of {counted(n_rows, 'row')} for missing values in {causes(needed)}.",
            )
        )
    return rows


def _too_sparse(missing: dict[str, Bools], kept: Collection[str]) -> list[str]:
    """The variables to give up, worst first, so that at least half of the rows are complete."""
    gaps = np.sum(list(missing.values()), axis=0)
    given_up = []
    for name in sorted((name for name in missing if name not in kept), key=lambda name: -missing[name].sum())[:-2]:
        if 2 * np.count_nonzero(gaps) <= len(gaps):
            break
        gaps -= missing[name]
        given_up.append(name)
    return given_up


def filled(table: Table) -> Table:
    """With each gap filled by another of its column's values. It can guide a search, but is never tested."""
    rng = np.random.default_rng(0)

    def fill(column: Column) -> Column:
        if not (missing := column.missing).any():
            return column
        values = column.values.copy()
        values[missing] = 0 if missing.all() else rng.choice(values[~missing], missing.sum())
        return replace(column, values=values)

    return replace(table, variables=tuple(Variable(v.name, tuple(map(fill, v.columns))) for v in table.variables))
