"""Tests of single pairs with a few other variables held fixed, for the Direct structure.

Each is the very test that `given` makes. Variables are named by their positions in the table.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from .._steps import Steps
from .._types import Floats, Ints
from ..data.table import MIN_ROWS, Table
from .additive_guide import AdditiveGuide
from .distances.psi import Psi
from .kernels.signs import Summary
from .nulls.covariates import Covariates, NoRoom
from .nulls.flip_tail import FlipTail, pvalue_of
from .nulls.terms import TABLE_ENTRIES_A_ROW, summary_of
from .plain_values import Line, line_left
from .sparse_model import FEW_VALUES, needed_pairs
from .stand_ins import stand_ins

#: Some variables, ascending.
VariableSet: TypeAlias = tuple[int, ...]


class Partial(NamedTuple):
    """The test of a pair with the variables `given` held fixed, on top of the table's own covariates."""

    given: VariableSet
    summary: Summary
    pvalue: float
    n_samples: int

    @property
    def statistic(self) -> float:
        return self.summary.statistic

    @property
    def strength(self) -> float:
        return self.summary.strength

    @property
    def direction(self) -> int:
        return self.summary.direction

    def critical(self, alpha: float) -> float:
        """Return the statistic at which this test would have the p-value `alpha`."""
        return float(FlipTail(np.array([self.summary])).critical(alpha)[0])


def _test(covariates: Covariates, a: int, b: int, given: VariableSet) -> Partial | None:
    """Return the test of a pair, or None if holding these variables fixed leaves too few rows."""
    conditioning = covariates.holding(given)
    if not conditioning.regression.has_room:
        return None
    summary = summary_of(conditioning, [(a,), (b,)])
    return Partial(given, summary, pvalue_of(summary), covariates.factors.members.n_samples)


def _covariates_on(table: Table, psis: Sequence[Psi], variables: Sequence[int], rows: Ints) -> Covariates | None:
    """Return the `Covariates` of a table of just these variables and rows, or None if the rows are too few."""
    if len(rows) < MIN_ROWS:
        return None
    try:
        return Covariates(table.take(rows, variables), [psis[i] for i in variables])
    except NoRoom:
        return None


def on_rows(table: Table, psis: Sequence[Psi], variables: Sequence[int], rows: Ints) -> Partial | None:
    """Return the test of the first two variables given the others on some rows, or None if those are too few."""
    covariates = _covariates_on(table, psis, variables, rows)
    if covariates is None:
        return None
    test = _test(covariates, 0, 1, tuple(range(2, len(variables))))
    return None if test is None else test._replace(given=tuple(variables[2:]))


class PartialTests:
    """The tests and the guesses for one table. Each is kept, so that a search at another α repeats none.

    If the table has missing values, each test uses its own complete rows. `covariates` are then those of a stand-in
    with the gaps filled, which only guides the choice of tests.
    """

    def __init__(self, table: Table, psis: Sequence[Psi], covariates: Covariates) -> None:
        self._table, self._psis, self._covariates = table, psis, covariates
        self.names = table.names
        self.n_samples = table.n_samples
        self._tests: dict[tuple[int, int, VariableSet], Partial | None] = {}
        self._lines: dict[tuple[int, int, VariableSet], Line] = {}
        self._guesses: dict[tuple[int, int, VariableSet, bytes], Floats] = {}
        self._needed: dict[tuple[int, int], VariableSet] | None = None

    @property
    def is_begun(self) -> bool:
        """Whether any pair has been tested yet."""
        return bool(self._tests)

    def of(self, a: int, b: int, given: VariableSet) -> Partial | None:
        """Return the test of a pair, or None if there are too few rows to hold these variables fixed."""
        key = a, b, given
        if key not in self._tests:
            rows = self._fewer_rows([a, b, *given])
            if rows is None:
                self._tests[key] = _test(self._covariates, a, b, given)
            else:
                self._tests[key] = on_rows(self._table, self._psis, [a, b, *given], rows)
        return self._tests[key]

    def line(self, a: int, b: int, given: VariableSet) -> Line:
        """Return the second opinion of the plain values on a pair, for which `of` must have a test."""
        key = a, b, given
        if key not in self._lines:
            covariates: Covariates | None = self._covariates
            rows = self._fewer_rows([a, b, *given])
            if rows is not None:
                covariates = _covariates_on(self._table, self._psis, [a, b, *given], rows)
                a, b, given = 0, 1, tuple(range(2, 2 + len(given)))
            assert covariates is not None
            self._lines[key] = line_left(covariates.holding(given), covariates.variables, a, b)
        return self._lines[key]

    def free_regressions(self) -> None:
        """Free the regressions behind the tests, which take far more memory than their results."""
        self._covariates.holding.cache_clear()

    def _fewer_rows(self, variables: Sequence[int]) -> Ints | None:
        """Return the rows that have all these variables, or None if every row does."""
        if not self._table.has_gaps:
            return None
        rows = self._table.complete_rows(variables)
        return rows if len(rows) < self.n_samples else None

    @cached_property
    def _n_values(self) -> list[int]:
        return [self._covariates.factors.n_values(index) for index in range(len(self.names))]

    def is_quick(self, variables: Sequence[int]) -> bool:
        """Return whether a test of these variables only has to count the rows of a small table."""
        sizes = [self._n_values[index] for index in variables]
        if max(sizes) > FEW_VALUES or math.prod(sizes) > TABLE_ENTRIES_A_ROW * self.n_samples:
            return False
        return self._covariates.holding(()).is_by_cells_alone

    def needed_pairs(self, strengths: Floats) -> Steps[dict[tuple[int, int], VariableSet]]:
        """Return `sparse_model.needed_pairs`, given the matrix of all strengths. It is computed once."""
        if self._needed is None:
            self._needed = yield from needed_pairs(self._covariates.holding(()), self._stand_ins, strengths)
        return self._needed

    @cached_property
    def _stand_ins(self) -> list[Floats]:
        return stand_ins(self._covariates.holding(()), len(self.names))

    @cached_property
    def _guide(self) -> AdditiveGuide:
        return AdditiveGuide(self._stand_ins)

    def guesses(self, a: int, b: int, given: VariableSet, others: Ints) -> Floats:
        """Return a quick guess at what is left of the pair with `given` held fixed and, in turn, each of `others`."""
        key = a, b, given, others.tobytes()
        if key not in self._guesses:
            self._guesses[key] = self._guide.left(a, b, given, others)
        return self._guesses[key]
