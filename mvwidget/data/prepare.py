"""From whatever the user passed to a typed `Table`."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from .._checks import check_choice
from .._notes import Note, NoteKind, distinct_texts
from .._text import listing
from . import counts, gaps, sampling, screening
from .columns import Unusable
from .frames import Source, label, to_source
from .io.files import read_table
from .options import Kinds, ReadOptions
from .roles import check_name, reports_for
from .table import KINDS, MIN_ROWS, MOST_ADVISED, Column, ColumnReport, Kind, Sampling, Table, Variable


def load(data: Any, kinds: Kinds | None) -> Source:
    data = read_table(data) if isinstance(data, str | os.PathLike) else data
    return to_source(data, {label(name) for name, kind in (kinds or {}).items() if kind == "precomputed"})


def prepare(data: Any, options: ReadOptions | None = None, *, screen: bool = True) -> Table:
    """Type the columns, form the vectors, and settle the rows and their order.

    With `screen`, columns that cannot be tested are left out. Without it all are kept, since a
    measure of fewer variables would be another measure.
    """
    if isinstance(data, Table):
        return data
    options = options or ReadOptions()
    return _Preparation(load(data, options.kinds), options, screen).table()


class _Preparation:
    def __init__(self, source: Source, options: ReadOptions, screen: bool) -> None:
        self.options, self.screen = options, screen
        self.kinds = {check_name("kinds", name, source.columns): kind for name, kind in (options.kinds or {}).items()}
        for name, kind in self.kinds.items():
            check_choice(f"The kind of column '{name}'", kind, KINDS)
        self.reports = reports_for(source, options)
        self.codes = gaps.codes_by_column(options.missing_values, source.columns)
        if options.counts is not None:
            if options.time is not None:
                raise ValueError("Rows that stand for many have no order in time. Leave out counts or time.")
            source = counts.repeated(source, self.reports[label(options.counts)], "precomputed" in self.kinds.values())
        self.source, self.n_rows = source, len(next(iter(source.columns.values()), ()))
        self.notes: list[Note] = []
        self.as_read: list[Column] = []
        self.excluded: list[Column] = []
        self._n_given = sum(report.role == "given" for report in self.reports.values())
        self._coded: dict[str, int] = {}

    def table(self) -> Table:
        if len({report.group or name for name, report in self.reports.items()}) >= 2 and self.n_rows < MIN_ROWS:
            raise ValueError(f"Too few rows: the table has {self.n_rows}. Pass at least {MIN_ROWS} observations.")
        # Until the rows are settled, the covariates, the time and the subject are among the variables.
        variables = self._enough(self._variables())
        if self.screen and screening.ends_in_sums(variables):
            self.notes.append(Note(NoteKind.SKIPPED, "Dropped the last row, which holds the sums of the others."))
            variables = [variable.take(np.arange(self.n_rows - 1)) for variable in variables]
            self.as_read = [column.take(np.arange(self.n_rows - 1)) for column in self.as_read]
        if self.screen and self.n_rows < 10 < len(variables):
            self.notes.append(
                Note(
                    NoteKind.CAUTION,
                    f"There are {len(variables):,} variables but {self.n_rows} rows. "
                    "If each row is a variable, transpose the table.",
                )
            )
        rows = gaps.usable_rows(variables, self.reports, self.options.missing, self.screen, self.notes)
        if len(rows) < len(variables[0].missing):
            variables = [variable.take(rows) for variable in variables]
        if self.screen:
            variables = self._enough(self._still_used(variables, is_shorter=len(rows) < self.n_rows))
        variables, how = self._arranged(variables, len(rows))
        return Table(
            variables=tuple(self._having("variable", variables)),
            reports=tuple(self.reports.values()),
            notes=tuple(distinct_texts([*self.source.notes, *self._column_notes(), *self.notes])),
            n_dropped=self.n_rows - len(rows),
            given=tuple(self._having("given", variables)),
            sampling=how,
            options=self.options,
            as_read=tuple(self.as_read),
            excluded=tuple(self.excluded),
        )

    def _having(self, role: str, variables: Iterable[Variable]) -> list[Variable]:
        return [variable for variable in variables if self.reports[variable.columns[0].name].role == role]

    def _variables(self) -> list[Variable]:
        parts: dict[str, list[Column]] = defaultdict(list)
        for name, values in self.source.columns.items():
            report = self.reports[name]
            own = parts[report.group or name if report.role == "variable" else name]
            own += filter(None, [self._column(values, cast("Kind | None", self.kinds.get(name)), report)])
        if self.options.missing_values:
            cells = listing((f"'{name}' ({count:,})" for name, count in self._coded.items() if count), quote=False)
            self.notes.append(
                Note(
                    NoteKind.MISSING,
                    f"missing_values made cells missing in {cells}."
                    if cells
                    else "No cell has a value of missing_values.",
                )
            )
        return [Variable(name, tuple(columns)) for name, columns in parts.items() if columns]

    def _column(self, values: Any, kind: Kind | None, report: ColumnReport) -> Column | None:
        remarks: list[Note] = []
        role, kind = report.role, "nominal" if report.role == "subject" else kind
        try:
            column, n_coded = gaps.without_codes(report.name, values, kind, self.codes.get(report.name, ()), remarks)
        except Unusable as error:
            if report.used and (kind or role != "variable" or not self.screen):
                raise TypeError(f"Column '{report.name}' {error}, or exclude it.") from None
            report.leave_out(str(error))
            return None
        if role == "given" and kind is None and screening.numbers_groups(column, is_alone=self._n_given == 1):
            report.remarks.append(
                Note(
                    NoteKind.READ_AS,
                    "seems to number groups, so it is held fixed as labels (kinds can keep it numeric)",
                )
            )
            return self._column(values, "nominal", report)
        column = sampling.as_time(column, values, remarks) if role == "time" else column
        report.kind, report.n_missing = column.kind, int(column.missing.sum())
        if not report.used:
            if column.kind != "precomputed":
                self.excluded.append(column.take(np.arange(min(self.n_rows, MOST_ADVISED))))
            return None
        self.as_read.append(column)
        self._coded[report.name] = n_coded
        report.remarks += remarks
        if self.screen and (warning := screening.summary_warning(column)):
            report.remarks.append(Note(NoteKind.CAUTION, warning))
        if role == "given" and (problem := screening.reason_not_to_hold(column, typed_by_user=kind is not None)):
            raise ValueError(f"Column '{column.name}' cannot be held fixed: it {problem}. Take it out of given.")
        if (role == "given" or (role == "variable" and self.screen)) and (
            reason := screening.reason_to_leave_out(column, typed_by_user=kind is not None or role == "given")
        ):
            report.leave_out(reason)
        return column if report.used else None

    def _still_used(self, variables: Sequence[Variable], *, is_shorter: bool) -> list[Variable]:
        for column in (c for role in ("variable", "given") for v in self._having(role, variables) for c in v.columns):
            report = self.reports[column.name]
            if is_shorter and screening.reason_to_leave_out(column, typed_by_user=True):
                report.leave_out("is constant in the complete rows")
            if report.used and (warning := screening.column_warning(column)):
                report.remarks.append(Note(NoteKind.CAUTION, warning))
        kept = (replace(v, columns=tuple(c for c in v.columns if self.reports[c.name].used)) for v in variables)
        return [variable for variable in kept if variable.columns]

    def _arranged(self, variables: list[Variable], n_rows: int) -> tuple[list[Variable], Sampling]:
        time, subject = (
            next((v.columns[0] for v in self._having(role, variables)), None) for role in ("time", "subject")
        )
        if self.options.time is None and subject is None:
            return variables, Sampling()
        order, how = sampling.arranged(time or self.options.time is True, subject, n_rows, self.notes)
        if how.times is not None and (n_rows < self.n_rows or any(variable.missing.any() for variable in variables)):
            self.notes.append(
                Note(
                    NoteKind.MISSING,
                    "Where a row is missing, those before and after it are taken for neighbours in time.",
                )
            )
        return [variable.take(order) for variable in variables], how

    def _column_notes(self) -> list[Note]:
        """One sentence for all the columns that share a remark."""
        names = defaultdict(list)
        for report in self.reports.values():
            for note in report.remarks:
                names[note].append(report.name)
        return [
            Note(note.kind, f"{'Each of ' if len(n) > 1 else ''}{listing(n, limit=12)} {note.text}.")
            for note, n in names.items()
        ]

    def _enough(self, variables: list[Variable]) -> list[Variable]:
        if len(tested := self._having("variable", variables)) < 2:
            found = f"only '{tested[0].name}' is" if tested else "none is"
            why = "".join(f" {note.text}" for note in (*self.source.notes, *self._column_notes()))
            roles = [f"'{r.name}' ({r.role})" for r in self.reports.values() if r.role != "variable"]
            why += f" A column with another role is no variable: {listing(roles, quote=False)}." * bool(roles)
            raise ValueError(
                f"Dependence needs at least two variables, but {found} usable.{why} "
                f"Pass a table with two or more {'other ' * bool(roles)}columns that vary."
            )
        return variables
