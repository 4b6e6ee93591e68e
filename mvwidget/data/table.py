"""A table as the statistics see it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import compress
from operator import or_
from typing import Literal, Self

import numpy as np

from .._notes import Note, NoteKind
from .._types import Bools, Floats, Ints
from .options import ReadOptions

Kind = Literal["numeric", "ordinal", "nominal", "precomputed"]
KINDS: tuple[Kind, ...] = ("numeric", "ordinal", "nominal", "precomputed")

#: The fewest rows for which every estimator is defined.
MIN_ROWS = 4
#: Most advice reads no more rows than this.
MOST_ADVISED = 3000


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
    #: Read as numbers, from digits with leading zeros.
    is_code: bool = False

    @property
    def missing(self) -> Bools:
        return np.isnan(self.values) if self.values.ndim == 1 else np.zeros(len(self.values), bool)

    @property
    def orientation(self) -> int:
        """1 if `values` ascend with what they stand for, −1 if they descend, and 0 if that has no order."""
        if self.kind == "nominal":
            return (self.levels == ("False", "True")) - (self.levels == ("True", "False"))
        return int(self.kind != "precomputed")

    def take(self, rows: Ints) -> Self:
        return replace(self, values=self.values[rows if self.values.ndim == 1 else np.ix_(rows, rows)])


@dataclass(frozen=True, eq=False)
class Variable:
    """A node of the graph: one column, or several that form a random vector."""

    name: str
    columns: tuple[Column, ...]

    @property
    def kind(self) -> str:
        return self.columns[0].kind if len(self.columns) == 1 else "vector"

    @cached_property
    def missing(self) -> Bools:
        return reduce(or_, (column.missing for column in self.columns))

    def take(self, rows: Ints) -> "Variable":
        return Variable(self.name, tuple(column.take(rows) for column in self.columns))


@dataclass
class ColumnReport:
    """What became of one column of the input."""

    name: str
    kind: str = ""
    n_missing: int = 0
    used: bool = True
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
    """How the rows hang together. With `times`, they are sorted by subject and then by time."""

    #: Each row's subject, numbered from 0 with no gaps.
    subjects: Ints | None = None
    #: Each row's place among the distinct times, likewise.
    times: Ints | None = None
    #: Whether whole subjects are compared with each other. A few long series are compared stretch by stretch.
    by_subject: bool = False

    def take(self, rows: Ints) -> "Sampling":
        subjects, times = (
            None if codes is None else np.unique(codes[rows], return_inverse=True)[1]
            for codes in (self.subjects, self.times)
        )
        return Sampling(subjects, times, self.by_subject)


@dataclass(frozen=True, eq=False)
class Table:
    variables: tuple[Variable, ...]
    reports: tuple[ColumnReport, ...] = ()
    notes: tuple[str, ...] = ()
    #: How many rows of the input were left out.
    n_dropped: int = 0
    #: The covariates, each of one column.
    given: tuple[Variable, ...] = ()
    sampling: Sampling = field(default_factory=Sampling)
    #: For advice: the options, and every column that they do not exclude, before any row was dropped or moved.
    options: ReadOptions = field(default_factory=ReadOptions)
    as_read: tuple[Column, ...] = ()
    #: For advice: the first rows of the others, by which the table may have been sorted.
    excluded: tuple[Column, ...] = ()

    @property
    def n_samples(self) -> int:
        return len(self.variables[0].columns[0].values)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)

    @property
    def adjustments(self) -> tuple[str, ...]:
        """The options in force under which rows may not be shuffled."""
        used = bool(self.given), self.sampling.times is not None, self.sampling.subjects is not None
        return tuple(compress(("given", "time", "subject"), used))

    @cached_property
    def has_gaps(self) -> bool:
        """Only under `missing="pairwise"`."""
        return self.options.missing == "pairwise" and any(variable.missing.any() for variable in self.variables)

    def complete_rows(self, indices: Iterable[int]) -> Ints:
        """Those in which none of these variables is missing."""
        return np.flatnonzero(~reduce(or_, (self.variables[i].missing for i in indices)))

    def take(self, rows: Ints, indices: Iterable[int] | None = None) -> "Table":
        """Some rows, of some variables or of all. A series is to keep its order."""
        chosen = self.variables if indices is None else [self.variables[i] for i in indices]
        variables, given = (tuple(variable.take(rows) for variable in some) for some in (chosen, self.given))
        return Table(variables, given=given, sampling=self.sampling.take(rows), options=self.options)
