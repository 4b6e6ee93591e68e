"""Missing values, or gaps: the codes that stand for them, and the rows and columns that they cost.

A code is a value such as −99 that the user declares to be missing, in the option `missing_values`. The option `missing`
then says what becomes of an incomplete row: "drop" it, "raise" an error, or keep it for the tuples of variables in
which it is complete ("pairwise").
"""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._notes import Note, NoteKind
from .._text import counted, listing
from .._types import Ints
from .columns import to_column
from .options import MissingValues
from .roles import check_name
from .table import MIN_ROWS, Column, ColumnReport, Kind, Table, Variable, whole_days

_TOO_SPARSE = "has so many gaps that keeping it would lose over half of the rows"
_EPOCH = dt.date(1970, 1, 1)


def codes_by_column(missing_values: MissingValues, names: Collection[str]) -> dict[str, Sequence[Any]]:
    """Return the option `missing_values` as a mapping from names of columns to codes. A plain list applies to all."""
    if isinstance(missing_values, Mapping):
        return {check_name("missing_values", name, names): codes for name, codes in missing_values.items()}
    return dict.fromkeys(names, missing_values or ())


def without_codes(
    name: str, values: Any, kind: Kind | None, codes: Sequence[Any], notes: list[Note]
) -> tuple[Column, int]:
    """Convert a column as `to_column` does, with its codes made missing. Return it, and how many cells had a code.

    Codes are removed twice. A word such as "refused" must go before the conversion, since it may be all that keeps the
    column from being numeric. A date, or a number in text such as "-99.00", shows only after it.
    """
    if not codes or kind == "precomputed":
        return to_column(name, values, kind, notes), 0
    numbers, days = _numbers_and_days(codes)
    values, n_coded = _masked(values, codes, numbers)
    column = to_column(name, values, kind, notes)
    if column.kind != "numeric":
        return column, n_coded
    true_values = column.values + column.offset
    is_code = np.isin(whole_days(true_values), days) if column.is_date else np.isin(true_values, numbers)
    return replace(column, values=np.where(is_code, np.nan, column.values)), n_coded + int(is_code.sum())


def _masked(values: Any, codes: Sequence[Any], numbers: list[float]) -> tuple[Any, int]:
    """Return unconverted text or numbers with the codes made missing, and how many cells had one.

    `numbers` are those of the codes that are numbers. Values of any other type are returned as they are.
    """
    series = pd.Series(values)
    if series.dtype.kind in "OSUT":  # objects, bytes or text
        spellings = {str(code) for code in codes}
        for number in numbers:
            spellings |= {f"{number:.15g}", str(number)}  # "-99" and "-99.0"
        is_code = series.isin([value for value in _distinct(series) if str(value).strip() in spellings])
    elif series.dtype.kind == "f":
        # The codes are compared in the column's own precision, in which -99.9 need not be Python's.
        is_code = series.isin(pd.Series(numbers, dtype=series.dtype).dropna())
    elif series.dtype.kind in "iu":
        is_code = series.isin(pd.Series(numbers, dtype=float).dropna())
        series = series.convert_dtypes()  # Nullable integers keep all their digits beside a gap.
    else:
        return values, 0
    return series.mask(is_code), int(is_code.sum())


def _distinct(series: "pd.Series[Any]") -> list[Any]:
    """Return the distinct values, or none if they cannot be hashed. A column of lists is left out later anyway."""
    try:
        return list(series.dropna().unique())
    except TypeError:
        return []


def _numbers_and_days(codes: Iterable[Any]) -> tuple[list[float], list[int]]:
    """Return the codes that are numbers, and those that are dates as days since 1970. Other codes are skipped."""
    numbers, days = [], []
    for code in codes:
        try:
            numbers.append(float(str(code)))
        except ValueError:
            with suppress(ValueError):
                date = dt.date.fromisoformat(str(code)[: len("YYYY-MM-DD")])
                days.append((date - _EPOCH).days)
    return numbers, days


def usable_rows(
    variables: Sequence[Variable], reports: Mapping[str, ColumnReport], missing: str, screen: bool, notes: list[Note]
) -> Ints:
    """Return the positions of the rows to keep under the option `missing`, and add notes on what was done.

    `variables` includes the covariates, the time and the subject, whose reports have other roles. With `screen`, a
    variable whose gaps would cost most rows is marked in its reports as left out, and costs none.
    """
    n_rows = len(variables[0].missing)
    if not any(variable.missing.any() for variable in variables):
        return np.arange(n_rows)
    if missing == "raise":
        raise ValueError(
            f"Missing or infinite values in {_columns_with_gaps(variables, reports)}. "
            "Fill them, or pass missing='drop' to drop the incomplete rows."
        )

    # Every test needs the covariates, the time and the subject, so only the gaps of tested variables can be spared.
    tested = [variable for variable in variables if reports[variable.columns[0].name].role == "variable"]
    spared: set[Variable] = set()
    if missing == "pairwise":
        spared = set(tested)
        causes = _columns_with_gaps(tested, reports)
        if causes:
            text = f"Each test uses its own complete rows, since values are missing in {causes}."
            notes.append(Note(NoteKind.MISSING, text))
    elif screen:
        spared = _too_sparse(tested, variables)
        for variable in spared:
            for column in variable.columns:
                reports[column.name].leave_out(_TOO_SPARSE, NoteKind.TOO_SPARSE)

    required = [variable for variable in variables if variable not in spared]
    is_complete = np.ones(n_rows, bool)
    for variable in required:
        is_complete &= ~variable.missing
    rows = np.flatnonzero(is_complete)
    causes = _columns_with_gaps(required, reports)
    if len(rows) < MIN_ROWS:
        message = (
            f"Too few rows: {len(rows)} of {n_rows:,} are complete, and {MIN_ROWS} are needed. "
            f"Fill or exclude the columns with missing values: {causes}."
        )
        if screen and missing == "drop":
            message += " missing='pairwise' gives each test its own complete rows."
        raise ValueError(message)
    if len(rows) < n_rows:
        text = f"Dropped {n_rows - len(rows):,} of {counted(n_rows, 'row')} for missing values in {causes}."
        notes.append(Note(NoteKind.SKIPPED, text))
    return rows


def _columns_with_gaps(variables: Iterable[Variable], reports: Mapping[str, ColumnReport]) -> str:
    """List the variables' columns that have gaps, the worst first, as in "'b' (12) and 'a' (3)"; or return ""."""
    found = []
    for variable in variables:
        found += [reports[column.name] for column in variable.columns if reports[column.name].n_missing]
    found.sort(key=lambda report: -report.n_missing)
    return listing((f"'{report.name}' ({report.n_missing:,})" for report in found), quote=False)


def _too_sparse(tested: Sequence[Variable], variables: Sequence[Variable]) -> set[Variable]:
    """Return the tested variables to give up so that at least half of the usable rows are complete.

    A row is usable if it has all the other `variables`: the covariates, the time and the subject. The tested variables
    with the most gaps in those rows go first, and of equals the last by name. The best two always stay.
    """
    is_usable = np.ones(len(variables[0].missing), bool)
    for variable in set(variables) - set(tested):
        is_usable &= ~variable.missing
    gaps = {variable: variable.missing[is_usable] for variable in tested}
    gaps_per_row = np.sum(list(gaps.values()), axis=0)
    best_first = sorted(tested, key=lambda variable: (gaps[variable].sum(), variable.name))
    given_up = set()
    for variable in reversed(best_first[2:]):
        if np.count_nonzero(gaps_per_row) <= len(gaps_per_row) / 2:
            break
        gaps_per_row -= gaps[variable]
        given_up.add(variable)
    return given_up


def filled(table: Table) -> Table:
    """Return the table with each gap filled by a seeded random draw from the other values of its column.

    Such a table can guide a search, but is never tested.
    """
    rng = np.random.default_rng(0)
    variables = []
    for variable in table.variables:
        columns = tuple(_filled_column(column, rng) for column in variable.columns)
        variables.append(Variable(variable.name, columns))
    return replace(table, variables=tuple(variables))


def _filled_column(column: Column, rng: np.random.Generator) -> Column:
    """Return the column with its gaps filled by draws from its other values, or by 0 if it has none."""
    missing = column.missing
    if not missing.any():
        return column
    values = column.values.copy()
    values[missing] = 0 if missing.all() else rng.choice(values[~missing], missing.sum())
    return replace(column, values=values)
