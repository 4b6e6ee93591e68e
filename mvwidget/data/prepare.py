"""From whatever the user passed to a complete, typed `Table`."""

import os
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from .._checks import check_choice, suggestion
from .._text import counted, listing
from . import screening
from .columns import Unusable, to_column
from .frames import Source, label, to_source
from .io.files import read_table
from .options import Groups, Kinds, ReadOptions
from .table import KINDS, MIN_ROWS, Column, ColumnReport, Table, Variable


def load(data: Any, kinds: Kinds | None) -> Source:
    data = read_table(data) if isinstance(data, str | os.PathLike) else data
    return to_source(data, {label(name) for name, kind in (kinds or {}).items() if kind == "precomputed"})


def prepare(data: Any, options: ReadOptions | None = None, *, screen: bool = True) -> Table:
    """Type the columns, form the vectors and drop incomplete rows.

    With `screen`, columns that cannot be tested are left out. Without it all are kept, since a
    measure of fewer variables would be another measure.
    """
    if isinstance(data, Table):
        return data
    options = options or ReadOptions()
    source = load(data, options.kinds)
    typed = {check_name("kinds", name, source.columns): kind for name, kind in (options.kinds or {}).items()}
    for name, kind in typed.items():
        check_choice(f"The kind of column '{name}'", kind, KINDS)
    layout = _layout(source, options.groups)
    excluded, given = _named("exclude", options.exclude, source, layout), _named("given", options.given, source, layout)
    for name in sorted(excluded & given):
        raise ValueError(f"Column '{name}' is both given and excluded. Name it in one of the two.")
    n_rows = len(next(iter(source.columns.values()), ()))
    if len(layout) >= 2 and n_rows < MIN_ROWS:
        raise ValueError(f"Too few rows: the table has {n_rows}. Pass at least {MIN_ROWS} observations.")

    reports = {name: ColumnReport(name, used=name not in excluded, is_given=name in given) for name in source.columns}
    variables = []
    for name, parts in layout.items():
        for part in parts:
            reports[part].group = name if parts != [name] else ""
        typed_parts = (_column(source.columns[p], typed.get(p), reports[p], screen) for p in parts)
        columns = [column for column in typed_parts if column is not None]
        if own := tuple(column for column in columns if column.name not in given):
            variables.append(Variable(name, own))
        # Until the rows are settled, the covariates are among the variables.
        variables += [Variable(column.name, (column,)) for column in columns if column.name in given]

    notes: list[str] = []
    table = _enough(variables, reports, source)
    if screen and screening.ends_in_sums(table):
        notes.append("Dropped the last row, which holds the sums of the others.")
        table = table.take(np.arange(n_rows - 1))
    if screen and n_rows < 10 < len(variables):
        notes.append(
            f"There are {len(variables):,} variables but {n_rows} rows. If each row is a variable, transpose the table."
        )
    table = _complete_rows(table, reports, options.missing, screen, notes)
    if screen:
        if table.n_samples < n_rows:
            table = _enough(_still_varying(table, reports), reports, source)
        for column in (column for variable in table.variables for column in variable.columns):
            reports[column.name].notes += filter(None, [screening.column_warning(column)])
        notes += filter(None, [screening.serial_warning(table.variables)])
    return Table(
        variables=tuple(variable for variable in table.variables if not _is_given(variable, reports)),
        reports=tuple(reports.values()),
        notes=(*source.notes, *_column_notes(reports), *notes),
        n_dropped=n_rows - table.n_samples,
        given=tuple(variable for variable in table.variables if _is_given(variable, reports)),
    )


def _is_given(variable: Variable, reports: dict[str, ColumnReport]) -> bool:
    return reports[variable.columns[0].name].is_given


def check_name(option: str, name: object, known: Collection[str]) -> str:
    if label(name) not in known:
        raise ValueError(
            f"{option} names the unknown column '{label(name)}'.{suggestion(name, known)} "
            f"Choose from {listing(known, last='or', limit=12)}."
        )
    return label(name)


def _layout(source: Source, groups: Groups | None) -> dict[str, list[str]]:
    """Each variable's columns, in the order of the table."""
    owner: dict[str, str] = {}
    for group, members in (groups or {}).items():
        if isinstance(members, str) or not isinstance(members, Collection) or not len(members):
            raise TypeError(f"Group '{group}' must be a list of one or more column names, not {members!r}.")
        for member in members:
            name = check_name(f"Group '{group}'", member, {**source.columns, **source.vectors})
            for part in source.vectors.get(name, [name]):
                if part in owner:
                    raise ValueError(f"Column '{part}' is in '{owner[part]}' and again in '{group}'. List it once.")
                owner[part] = label(group)
    owner = {part: name for name, parts in source.vectors.items() for part in parts} | owner
    for group in set(owner.values()) & (source.columns.keys() - owner.keys()):
        raise ValueError(f"Group '{group}' has the name of a column outside it. Give it another name.")
    layout: dict[str, list[str]] = {}
    for name in source.columns:
        layout.setdefault(owner.get(name, name), []).append(name)
    return layout


def _named(option: str, names: Iterable[Any] | None, source: Source, layout: dict[str, list[str]]) -> set[str]:
    """The columns that an option names, by themselves or by their groups."""
    known = [check_name(option, name, {**source.columns, **layout}) for name in names or ()]
    return {part for name in known for part in ([name] if name in source.columns else layout[name])}


def _column(values: Any, kind: Any, report: ColumnReport, screen: bool) -> Column | None:
    remarks: list[str] = []
    try:
        column = to_column(report.name, values, kind, remarks)
    except Unusable as error:
        if report.used and (kind or report.is_given or not screen):
            raise TypeError(f"Column '{report.name}' {error}, or exclude it.") from None
        _leave_out(report, str(error))
        return None
    report.kind, report.n_missing = column.kind, int(column.missing.sum())
    if report.used:
        report.notes += filter(None, [*remarks, screening.summary_warning(column) if screen else ""])
    if report.is_given and (problem := screening.reason_not_to_hold(column, typed_by_user=kind is not None)):
        raise ValueError(f"Column '{column.name}' cannot be held fixed: it {problem}. Take it out of given.")
    if (screen or report.is_given) and (
        reason := screening.reason_to_leave_out(column, typed_by_user=kind is not None or report.is_given)
    ):
        _leave_out(report, reason)
    return column if report.used else None


def _leave_out(report: ColumnReport, reason: str) -> None:
    if report.used:
        report.used = False
        report.notes.append(f"is left out: it {reason}")


def _column_notes(reports: dict[str, ColumnReport]) -> list[str]:
    """One sentence for all the columns that share a remark."""
    names = defaultdict(list)
    for report in reports.values():
        for note in report.notes:
            names[note].append(report.name)
    return [f"{'Each of ' if len(n) > 1 else ''}{listing(n, limit=12)} {note}." for note, n in names.items()]


def _enough(variables: list[Variable], reports: dict[str, ColumnReport], source: Source) -> Table:
    if len(tested := [variable for variable in variables if not _is_given(variable, reports)]) < 2:
        found = f"only '{tested[0].name}' is" if tested else "none is"
        why = "".join(f" {note}" for note in (*source.notes, *_column_notes(reports)))
        raise ValueError(
            f"Dependence needs at least two variables, but {found} usable.{why} "
            "Pass a table with two or more columns that vary."
        )
    return Table(tuple(variables))


def _complete_rows(
    table: Table, reports: dict[str, ColumnReport], missing: str, screen: bool, notes: list[str]
) -> Table:
    n_rows = table.n_samples
    gaps = {v.name: np.any([column.missing for column in v.columns], axis=0) for v in table.variables}

    def causes(variables: Iterable[Variable]) -> str:
        hit = [reports[c.name] for v in variables for c in v.columns if reports[c.name].n_missing]
        hit.sort(key=lambda report: -report.n_missing)
        return listing((f"'{report.name}' ({report.n_missing:,})" for report in hit), quote=False)

    if not any(gap.any() for gap in gaps.values()):
        return table
    if missing == "raise":
        raise ValueError(
            f"Missing or infinite values in {causes(table.variables)}. "
            "Fill them, or pass missing='drop' to drop the incomplete rows."
        )
    given_up = screening.too_sparse(gaps, {v.name for v in table.variables if _is_given(v, reports)}) if screen else []
    for column in (c for variable in table.variables if variable.name in given_up for c in variable.columns):
        _leave_out(reports[column.name], "has so many gaps that keeping it would lose over half of the rows")
    kept = Table(tuple(variable for variable in table.variables if variable.name not in given_up))
    rows = np.flatnonzero(~np.any([gaps[name] for name in kept.names], axis=0))
    if len(rows) < MIN_ROWS:
        raise ValueError(
            f"Too few rows: {len(rows)} of {n_rows:,} are complete, and {MIN_ROWS} are needed. "
            f"Fill or exclude the columns with missing values: {causes(kept.variables)}."
        )
    if len(rows) < n_rows:
        notes.append(
            f"Dropped {n_rows - len(rows):,} of {counted(n_rows, 'row')} for missing values in "
            f"{causes(kept.variables)}."
        )
    return kept.take(rows)


def _still_varying(table: Table, reports: dict[str, ColumnReport]) -> list[Variable]:
    variables = []
    for variable in table.variables:
        for column in variable.columns:
            if screening.reason_to_leave_out(column, typed_by_user=True):
                _leave_out(reports[column.name], "is constant in the complete rows")
        if columns := tuple(column for column in variable.columns if reports[column.name].used):
            variables.append(Variable(variable.name, columns))
    return variables
