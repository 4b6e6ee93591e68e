"""A table as the statistics see it: typed columns of floats, grouped into variables.

`prepare` builds a `Table` from the user's data. Beside the variables to test, it holds the covariates, which every test
holds fixed, and a `Sampling`, which says how the rows depend on each other. A `ColumnReport` tells the user what became
of each column.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import or_
from typing import Any, Literal, Self

import numpy as np

from .._notes import Note, NoteKind
from .._types import Bools, Floats, Ints
from .options import ReadOptions

#: Ordinal labels have an order, and nominal ones have none. A precomputed column is a matrix of distances.
Kind = Literal["numeric", "ordinal", "nominal", "precomputed"]
KINDS: tuple[Kind, ...] = ("numeric", "ordinal", "nominal", "precomputed")

#: The fewest rows for which every estimator is defined.
MIN_ROWS = 4
#: Most advice reads no more rows than this.
MOST_ADVISED = 3000
#: A fraction of a day, under a millisecond, that keeps rounding error from moving midnight into the day before.
_DAY_TOLERANCE = 1e-8


def whole_days(days: Floats | float) -> Any:
    """Return the day in which each moment falls. Both are counted in days since 1970, as in a `Column` of dates."""
    return np.floor(days + _DAY_TOLERANCE)


@dataclass(frozen=True, eq=False)
class Column:
    """One column as floats, with NaN where a value is missing.

    Ordinal and nominal values index `levels`. A numeric value is `offset + values`, which keeps
    integers past 2⁵³ apart. Dates and durations are in days. Precomputed distances are N × N.
    """

    name: str
    kind: Kind
    values: Floats
    levels: tuple[str, ...] = ()
    offset: float = 0.0
    is_date: bool = False
    #: Whether the numbers were read from digits with leading zeros, as postal codes have.
    is_code: bool = False

    @property
    def missing(self) -> Bools:
        """Return whether each row's value is missing. A matrix of distances has no missing value."""
        if self.values.ndim == 2:
            return np.zeros(len(self.values), bool)
        return np.isnan(self.values)

    @property
    def orientation(self) -> int:
        """Return 1 if `values` ascend with what they stand for, −1 if they descend, and 0 if that has no order.

        Nominal levels are numbered as they first appear. Only False and True have an order among them.
        """
        if self.kind in ("numeric", "ordinal") or self.levels == ("False", "True"):
            return 1
        if self.levels == ("True", "False"):
            return -1
        return 0

    def take(self, rows: Ints) -> Self:
        """Return the column with only these rows, in this order."""
        if self.values.ndim == 2:
            return replace(self, values=self.values[np.ix_(rows, rows)])
        return replace(self, values=self.values[rows])


@dataclass(frozen=True, eq=False)
class Variable:
    """A node of the graph: one column, or several that form a random vector."""

    name: str
    columns: tuple[Column, ...]

    @property
    def kind(self) -> str:
        """Return the kind of its one column, or "vector" if it has several."""
        return self.columns[0].kind if len(self.columns) == 1 else "vector"

    @cached_property
    def missing(self) -> Bools:
        """Return whether each row lacks a value in any of the columns."""
        return reduce(or_, (column.missing for column in self.columns))

    def take(self, rows: Ints) -> "Variable":
        """Return the variable with only these rows, in this order."""
        return Variable(self.name, tuple(column.take(rows) for column in self.columns))


@dataclass
class ColumnReport:
    """What became of one column of the input."""

    name: str
    kind: str = ""
    n_missing: int = 0
    used: bool = True
    #: The name of the vector that the column is a part of, or "" if it stands alone.
    group: str = ""
    #: "variable", or the option that names it: "given", "time", "subject" or "counts".
    role: str = "variable"
    #: The notes on the column with their kinds. Each text is a predicate, such as "is text, read as numbers".
    remarks: list[Note] = field(default_factory=list)
    #: The text of the note that `leave_out` added, such as "is left out: it is constant". It is "" for a column that
    #: is used, and for one that the user excluded.
    why_left_out: str = ""

    @property
    def notes(self) -> list[str]:
        """Return the text of each remark, in a new list."""
        return [remark.text for remark in self.remarks]

    def has_note(self, kind: NoteKind) -> bool:
        """Return whether any remark on the column is of this kind."""
        return any(remark.kind is kind for remark in self.remarks)

    def leave_out(self, reason: str, kind: NoteKind = NoteKind.LEFT_OUT) -> None:
        """Mark the column as unused, for a reason such as "is constant". An unused column is left as it is."""
        if self.used:
            self.used = False
            self.why_left_out = f"is left out: it {reason}"
            self.remarks.append(Note(kind, self.why_left_out))


@dataclass(frozen=True, eq=False)
class Sampling:
    """How the rows depend on each other: by belonging to one subject, by following each other in time, or both.

    The default stands for independent rows. With `times`, the rows are sorted by subject and then by time.
    """

    #: Each row's subject, numbered from 0 with none skipped.
    subjects: Ints | None = None
    #: Each row's place among the distinct times, numbered in the same way.
    times: Ints | None = None
    #: Whether whole subjects are compared with each other. A few long series are compared stretch by stretch.
    by_subject: bool = False
    #: Each row's time itself, or else its number in the input; and whether that is a date, in days.
    moments: Floats | None = None
    is_dated: bool = False

    def take(self, rows: Ints) -> "Sampling":
        """Return the sampling of only these rows, with the subjects and times that remain numbered afresh."""
        subjects = None if self.subjects is None else numbered(self.subjects[rows])
        times = None if self.times is None else numbered(self.times[rows])
        moments = None if self.moments is None else self.moments[rows]
        return replace(self, subjects=subjects, times=times, moments=moments)


def numbered(values: Floats | Ints) -> Ints:
    """Return each value's place among the sorted, distinct values, counted from 0."""
    _, places = np.unique(values, return_inverse=True)
    return places


@dataclass(frozen=True, eq=False)
class Table:
    """The variables to test, all with the same rows, and what is known about those rows."""

    variables: tuple[Variable, ...]
    reports: tuple[ColumnReport, ...] = ()
    #: Sentences that tell the user what was done to the data.
    notes: tuple[str, ...] = ()
    #: How many rows of the input were left out.
    n_dropped: int = 0
    #: The covariates, each of one column.
    given: tuple[Variable, ...] = ()
    sampling: Sampling = field(default_factory=Sampling)
    #: For advice: the options, and every column that they do not exclude, before any row was dropped or moved.
    options: ReadOptions = field(default_factory=ReadOptions)
    as_read: tuple[Column, ...] = ()
    #: For advice: the first rows of the excluded columns, by which the table may have been sorted.
    excluded: tuple[Column, ...] = ()
    #: If these variables were picked from a wider table for their relation to a target: how many others it had. Tests
    #: are adjusted for those too.
    n_unlisted: int = 0

    @property
    def n_samples(self) -> int:
        return len(self.variables[0].columns[0].values)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)

    @property
    def adjustments(self) -> tuple[str, ...]:
        """Return the names of the options in force under which the rows may not be shuffled."""
        names = []
        if self.given:
            names.append("given")
        if self.sampling.times is not None:
            names.append("time")
        if self.sampling.subjects is not None:
            names.append("subject")
        return tuple(names)

    @cached_property
    def has_gaps(self) -> bool:
        """Return whether any variable has a missing value, which only `missing="pairwise"` lets through."""
        return self.options.missing == "pairwise" and any(variable.missing.any() for variable in self.variables)

    def complete_rows(self, indices: Iterable[int]) -> Ints:
        """Return the rows in which none of the variables at these positions is missing."""
        return np.flatnonzero(~reduce(or_, (self.variables[i].missing for i in indices)))

    def take(self, rows: Ints, indices: Iterable[int] | None = None) -> "Table":
        """Return a table of these rows, and of the variables at `indices` or else of all, with no reports or notes.

        The rows of a time series must be passed in ascending order.
        """
        chosen = self.variables if indices is None else [self.variables[i] for i in indices]
        variables = tuple(variable.take(rows) for variable in chosen)
        given = tuple(covariate.take(rows) for covariate in self.given)
        n_unlisted = self.n_unlisted if indices is None else 0
        return Table(
            variables, given=given, sampling=self.sampling.take(rows), options=self.options, n_unlisted=n_unlisted
        )

    def narrowed(self, indices: Iterable[int]) -> "Table":
        """Return the table with only the variables at these positions, and with the others counted as unlisted."""
        variables = tuple(self.variables[i] for i in indices)
        all_names = {column.name for variable in self.variables for column in variable.columns}
        unlisted = all_names - {column.name for variable in variables for column in variable.columns}
        as_read = tuple(column for column in self.as_read if column.name not in unlisted)
        n_unlisted = self.n_unlisted + len(self.variables) - len(variables)
        return replace(self, variables=variables, as_read=as_read, n_unlisted=n_unlisted)
