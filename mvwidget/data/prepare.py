"""Turn whatever the user passed into a typed `Table`.

The steps are: split the input into named columns; give each its role; convert it to floats; leave out the columns that
cannot be tested; drop incomplete rows; and sort the rest by subject and time. Whatever is done is told in a note.

A column's role is "variable" if it is to be tested. The other roles are named after the options that confer them:
"given" for a covariate that the tests hold fixed, "time", "subject" and "counts". Each column has a `ColumnReport`,
which the steps fill in, and whose `used` turns False once the column is excluded or left out.
"""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from .._checks import check_choice
from .._notes import Note, NoteKind, distinct_texts
from .._text import listing
from .._types import Ints
from . import counts, gaps, sampling, screening
from .columns import Unusable
from .frames import Source, label, to_source
from .io.files import read_table
from .options import Kinds, ReadOptions
from .roles import check_name, reports_for
from .table import KINDS, MIN_ROWS, MOST_ADVISED, Column, ColumnReport, Kind, Sampling, Table, Variable

#: A table with fewer rows than this, and more variables, may have been passed the wrong way round.
_TRANSPOSED_SIZE = 10


def load(data: Any, kinds: Kinds | None) -> Source:
    """Return a table, or the file at a path, as named columns. `kinds` tells which entries are distance matrices."""
    if isinstance(data, str | os.PathLike):
        data = read_table(data)
    precomputed = {label(name) for name, kind in (kinds or {}).items() if kind == "precomputed"}
    return to_source(data, precomputed)


def prepare(data: Any, options: ReadOptions | None = None, *, screen: bool = True) -> Table:
    """Type the columns, form the vectors, and settle the rows and their order. A `Table` is returned as it is.

    With `screen`, columns that cannot be tested are left out. Without it all are kept, since a
    measure of fewer variables would be another measure.
    """
    if isinstance(data, Table):
        return data
    options = options or ReadOptions()
    return _Preparation(load(data, options.kinds), options, screen).table()


def _checked_kinds(kinds: Kinds | None, source: Source) -> dict[str, Kind]:
    """Return the option `kinds` with its names as text, or raise if it has an unknown column or kind."""
    checked = {check_name("kinds", name, source.columns): kind for name, kind in (kinds or {}).items()}
    for name, kind in checked.items():
        check_choice(f"The kind of column '{name}'", kind, KINDS)
    return cast("dict[str, Kind]", checked)


class _Preparation:
    """The state of one call of `prepare`. Its `table` method runs the steps, and may be called once.

    Until the rows are settled, the covariates, the time and the subject are in the same list as the variables to test,
    so that all lose the same rows.
    """

    def __init__(self, source: Source, options: ReadOptions, screen: bool) -> None:
        """Check the options against the table, give each column its role, and expand a table of counts."""
        self.options = options
        self.screen = screen
        # This comes first, since it adds the levels of the index that have a role, and `kinds` may name those.
        self.reports = reports_for(source, options)
        self.kinds = _checked_kinds(options.kinds, source)
        self.missing_codes = gaps.codes_by_column(options.missing_values, source.columns)
        if options.counts is not None:
            if options.time is not None:
                raise ValueError("Rows that stand for many have no order in time. Leave out counts or time.")
            has_precomputed = "precomputed" in self.kinds.values()
            source = counts.repeated(source, self.reports[label(options.counts)], has_precomputed=has_precomputed)
        self.source = source
        #: The number of rows before any is dropped.
        self.n_rows = max((len(values) for values in source.columns.values()), default=0)
        self.n_covariates = sum(report.role == "given" for report in self.reports.values())

        #: The notes on the table as a whole. Those on one column are in its report.
        self.notes: list[Note] = []
        #: How many cells of each column had a code for a missing value.
        self.n_coded: dict[str, int] = {}
        #: These two become the fields of `Table` that have the same names, which only the advice reads.
        self.as_read: list[Column] = []
        self.excluded: list[Column] = []

    def table(self) -> Table:
        """Run all the steps, and return the table."""
        # With fewer than two variables, that is the more useful thing to be told.
        n_variables = len({report.group or report.name for report in self.reports.values()})
        if n_variables >= 2 and self.n_rows < MIN_ROWS:
            raise ValueError(f"Too few rows: the table has {self.n_rows}. Pass at least {MIN_ROWS} observations.")
        variables = self._read_variables()
        self._check_two_variables(variables)
        if self.screen:
            variables = self._without_row_of_sums(variables)
            self._note_if_transposed(len(variables))

        rows = gaps.usable_rows(variables, self.reports, self.options.missing, self.screen, self.notes)
        if len(rows) < len(variables[0].missing):
            variables = [variable.take(rows) for variable in variables]
        if self.screen:
            variables = self._screened_again(variables, lost_rows=len(rows) < self.n_rows)
            self._check_two_variables(variables)

        variables, row_sampling = self._arranged(variables, rows)
        return Table(
            variables=tuple(self._with_role("variable", variables)),
            reports=tuple(self.reports.values()),
            notes=tuple(distinct_texts([*self.source.notes, *self._column_notes(), *self.notes])),
            n_dropped=self.n_rows - len(rows),
            given=tuple(self._with_role("given", variables)),
            sampling=row_sampling,
            options=self.options,
            as_read=tuple(self.as_read),
            excluded=tuple(self.excluded),
        )

    def _with_role(self, role: str, variables: Iterable[Variable]) -> list[Variable]:
        """Return those of the variables whose columns have this role."""
        return [variable for variable in variables if self.reports[variable.columns[0].name].role == role]

    def _read_variables(self) -> list[Variable]:
        """Convert every column, and return those in use as variables. Only tested columns are joined into vectors."""
        columns_of: dict[str, list[Column]] = {}
        for name, values in self.source.columns.items():
            report = self.reports[name]
            is_in_vector = report.group and report.role == "variable"
            # A vector takes the place of its first column, even if that column is left out.
            columns = columns_of.setdefault(report.group if is_in_vector else name, [])
            column = self._read_column(values, self.kinds.get(name), report)
            if column is not None:
                columns.append(column)
        if self.options.missing_values:
            self._note_codes()
        return [Variable(name, tuple(columns)) for name, columns in columns_of.items() if columns]

    def _read_column(self, values: Any, kind: Kind | None, report: ColumnReport) -> Column | None:
        """Convert one column and fill in its report. Return None if it is excluded or left out.

        `kind` is None unless the user has set it. An excluded column is converted too, so that its report has a kind.
        """
        if report.role == "subject":
            kind = "nominal"
        remarks: list[Note] = []
        codes = self.missing_codes.get(report.name, ())
        try:
            column, n_coded = gaps.without_codes(report.name, values, kind, codes, remarks)
        except Unusable as error:
            is_required = kind is not None or report.role != "variable" or not self.screen
            if report.used and is_required:
                raise TypeError(f"Column '{report.name}' {error}, or exclude it.") from None
            report.leave_out(str(error))
            return None

        is_untyped_covariate = report.role == "given" and kind is None
        if is_untyped_covariate and screening.is_numbered_groups(column, is_only_covariate=self.n_covariates == 1):
            text = "seems to number groups, so it is held fixed as labels (set its type to numeric to keep it so)"
            report.remarks.append(Note(NoteKind.READ_AS, text))
            return self._read_column(values, "nominal", report)
        if report.role == "time":
            column = sampling.as_time(column, values, remarks)

        report.kind = column.kind
        report.n_missing = int(column.missing.sum())
        if not report.used:
            if column.kind != "precomputed":
                self.excluded.append(column.take(np.arange(min(self.n_rows, MOST_ADVISED))))
            return None
        self.as_read.append(column)
        self.n_coded[report.name] = n_coded
        report.remarks += remarks
        self._screen_column(column, report, typed_by_user=kind is not None)
        return column if report.used else None

    def _screen_column(self, column: Column, report: ColumnReport, *, typed_by_user: bool) -> None:
        """Mark a variable or covariate that is of no use as left out, and raise if a covariate cannot be held fixed."""
        if self.screen:
            _add_warning(report, screening.summary_warning(column))
        reason = ""
        if report.role == "given":
            problem = screening.reason_not_to_hold(column, typed_by_user=typed_by_user)
            if problem:
                raise ValueError(f"Column '{column.name}' cannot be held fixed: it {problem}. Take it out of given.")
            # The user has asked for this column by name, so it goes only if it is empty or constant.
            reason = screening.reason_to_leave_out(column, typed_by_user=True)
        elif report.role == "variable" and self.screen:
            reason = screening.reason_to_leave_out(column, typed_by_user=typed_by_user)
        if reason:
            report.leave_out(reason)

    def _note_codes(self) -> None:
        """Add a note on how many cells the option `missing_values` made missing."""
        cells = [f"'{name}' ({count:,})" for name, count in self.n_coded.items() if count]
        if cells:
            text = f"missing_values made cells missing in {listing(cells, quote=False)}."
        else:
            text = "No cell has a value of missing_values."
        self.notes.append(Note(NoteKind.MISSING, text))

    def _without_row_of_sums(self, variables: list[Variable]) -> list[Variable]:
        """Return the variables without the last row if that holds the sums of the others, as a spreadsheet's may."""
        if not screening.ends_in_sums(variables):
            return variables
        self.notes.append(Note(NoteKind.SKIPPED, "Dropped the last row, which holds the sums of the others."))
        rows = np.arange(self.n_rows - 1)
        self.as_read = [column.take(rows) for column in self.as_read]
        return [variable.take(rows) for variable in variables]

    def _note_if_transposed(self, n_variables: int) -> None:
        """Add a note if the table has very few rows and many variables."""
        if self.n_rows < _TRANSPOSED_SIZE < n_variables:
            text = (
                f"There are {n_variables:,} variables but {self.n_rows} rows. "
                "If each row is a variable, transpose the table."
            )
            self.notes.append(Note(NoteKind.CAUTION, text))

    def _screened_again(self, variables: Sequence[Variable], *, lost_rows: bool) -> list[Variable]:
        """Return the variables with only the columns that are still of use, now that the rows are settled.

        A column goes if it had too many gaps, or if losing rows has made it constant. The others get their warnings.
        """
        for variable in self._with_role("variable", variables) + self._with_role("given", variables):
            for column in variable.columns:
                report = self.reports[column.name]
                if lost_rows and screening.reason_to_leave_out(column, typed_by_user=True):
                    report.leave_out("is constant in the complete rows")
                if report.used:
                    _add_warning(report, screening.column_warning(column))
        kept = []
        for variable in variables:
            columns = tuple(column for column in variable.columns if self.reports[column.name].used)
            if columns:
                kept.append(replace(variable, columns=columns))
        return kept

    def _arranged(self, variables: list[Variable], rows: Ints) -> tuple[list[Variable], Sampling]:
        """Return the variables, sorted if they are in time, and how their `rows` of the input depend on each other."""
        subject = self._only_column("subject", variables)
        if self.options.time is None:
            if subject is None:
                return variables, Sampling()
            return variables, sampling.by_subject(subject, self.notes)
        order, row_sampling = sampling.in_time(self._only_column("time", variables), subject, rows, self.notes)
        if len(rows) < self.n_rows or any(variable.missing.any() for variable in variables):
            text = "Where a few rows are missing, those before and after it are taken for neighbours in time."
            self.notes.append(Note(NoteKind.MISSING, text))
        return [variable.take(order) for variable in variables], row_sampling

    def _only_column(self, role: str, variables: Iterable[Variable]) -> Column | None:
        """Return the column that is the "time" or the "subject", if there is one."""
        found = self._with_role(role, variables)
        return found[0].columns[0] if found else None

    def _column_notes(self) -> list[Note]:
        """Return the remarks in the reports as full sentences, with one sentence for all the columns that share one."""
        names_by_remark = defaultdict(list)
        for report in self.reports.values():
            for remark in report.remarks:
                names_by_remark[remark].append(report.name)
        notes = []
        for remark, names in names_by_remark.items():
            listed = listing(names, limit=12)
            if len(names) > 1:
                listed = f"Each of {listed}"
            notes.append(Note(remark.kind, f"{listed} {remark.text}."))
        return notes

    def _check_two_variables(self, variables: list[Variable]) -> None:
        """Raise ValueError, saying what became of the columns, unless at least two variables are left to test."""
        tested = self._with_role("variable", variables)
        if len(tested) >= 2:
            return
        found = f"only '{tested[0].name}' is" if tested else "none is"
        sentences = [f"Dependence needs at least two variables, but {found} usable."]
        sentences += [note.text for note in (*self.source.notes, *self._column_notes())]
        roles = [f"'{report.name}' ({report.role})" for report in self.reports.values() if report.role != "variable"]
        if roles:
            sentences.append(f"A column with another role is no variable: {listing(roles, quote=False)}.")
            sentences.append("Pass a table with two or more other columns that vary.")
        else:
            sentences.append("Pass a table with two or more columns that vary.")
        raise ValueError(" ".join(sentences))


def _add_warning(report: ColumnReport, warning: str) -> None:
    """Add the warning to the column's report, unless it is ""."""
    if warning:
        report.remarks.append(Note(NoteKind.CAUTION, warning))
