"""A table as the statistics see it."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from .._types import Bools, Floats, Ints

Kind = Literal["numeric", "ordinal", "nominal", "precomputed"]
KINDS: tuple[Kind, ...] = ("numeric", "ordinal", "nominal", "precomputed")

#: The fewest rows for which every estimator is defined.
MIN_ROWS = 4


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
    is_given: bool = False
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Table:
    variables: tuple[Variable, ...]
    reports: tuple[ColumnReport, ...] = ()
    notes: tuple[str, ...] = ()
    #: How many rows of the input were left out.
    n_dropped: int = 0
    #: The covariates, each of one column.
    given: tuple[Variable, ...] = ()

    @property
    def n_samples(self) -> int:
        return len(self.variables[0].columns[0].values)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)

    def take(self, rows: Ints) -> "Table":
        variables, given = (tuple(variable.take(rows) for variable in some) for some in (self.variables, self.given))
        return Table(variables, given=given)
