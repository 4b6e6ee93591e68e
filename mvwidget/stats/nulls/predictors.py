"""The columns that stand for each variable in a model of a target.

A variable's own effect has a few *forms*, from a straight line to a rich curve. Its part in an interaction is a product
of its leading scores (see `distances.factors`) with those of other variables. Every column has mean 0, and is 0 in the
rows where its variable has a gap.
"""

from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from ..._types import Bools, Floats
from ...data.gaps import filled
from ...data.table import Table, numbered
from ..distances.factors import NUMBER_SCORES, Factors
from ..distances.psi import Psi, power
from ..kernels.regression import join_columns
from ..kernels.signs import tensor_product
from .design import MOST_INDICATORS, Curves
from .units import Units

#: The rich curve on N rows has this many times ∛N columns, but no more than the second figure. A table with more rows
#: than the third gets half of that, to save memory.
_COLUMNS_PER_CUBE_ROOT, _MOST_CURVE_COLUMNS, _LONG_TABLE = 1.1, 24, 200_000
#: The plain curve has this many columns.
_PLAIN_CURVE = 6
#: A variable of labels has a column for at most this many of them, and for one in so many rows.
MOST_LABELS, _ROWS_PER_LABEL = 60, 6
#: All the scores of a variable with at most this many values count alike in an interaction. For such a variable a
#: straight line is no likelier than any other pattern.
_FEW_VALUES = 4
#: In an interaction of two, any other variable has at most this many scores if it has an order, and else the second
#: figure. In an interaction of three, all have the first.
_ORDERED_SCORES, _LABEL_SCORES = 2, 8
#: The columns that hold an interaction fixed are at most this many, and one for so many rows.
_MOST_PRODUCTS, _ROWS_PER_PRODUCT = 64, 25
#: Blocks are kept while they have about this many rows between them.
_REMEMBERED_ROWS = 2_000_000


class Block(NamedTuple):
    """The columns for one variable's own effect."""

    #: They have shape (rows, columns), and some may be redundant.
    columns: Floats
    #: Which of them make up each form, from the plainest on. A number's first two are straight lines: in its normal
    #: score, which tames outliers, and in its value.
    forms: tuple[slice, ...]

    @property
    def curve(self) -> int:
        """The number of the plainest form that is no straight line, or of the only form."""
        return min(2, len(self.forms) - 1)


class Scores(NamedTuple):
    """A variable's scores for the test of an interaction."""

    #: They have shape (rows, scores), and variance 1.
    columns: Floats
    #: How much each counts.
    weights: Floats


class Predictors:
    """The variables of a table, and after them its covariates. Each is named by its position among those.

    `n_effective` is the number of rows, or less if the target has a rare outcome, and sets how rich a curve may be.
    """

    def __init__(self, table: Table, psis: Sequence[Psi], n_effective: float) -> None:
        self.table, self.n_rows, self.n_effective = table, table.n_samples, n_effective
        self.variables = (*table.variables, *table.given)
        self.covariates = tuple(range(len(table.variables), len(self.variables)))
        self.units = Units(table.sampling, table.n_samples)
        # The filled values only let the scores be computed. `_observed` takes them out again.
        self._filled = filled(Table(self.variables)) if table.has_gaps else Table(self.variables)
        self.factors = Factors(self._filled, [*psis, *[power()] * len(table.given)])
        self._curves = Curves(self.factors)
        remembered = max(16, _REMEMBERED_ROWS // self.n_rows)
        self.block = lru_cache(remembered)(self._block)
        self.scores = lru_cache(remembered)(self._scores)

    def is_number(self, index: int) -> bool:
        """Return whether a variable is one column with an order."""
        return self.factors.kind(index) == "numeric"

    def gaps(self, indices: Sequence[int]) -> Bools:
        """Return whether each row lacks any of these variables."""
        return reduce(or_, (self.variables[index].missing for index in indices))

    def _observed(self, index: int, columns: Floats) -> Floats:
        """Return the columns centred on the rows that have the variable, and 0 in the others."""
        has_value = ~self.variables[index].missing
        means = has_value @ columns / max(int(has_value.sum()), 1)
        return np.asfortranarray((columns - means) * has_value[:, None])

    def _line(self, index: int) -> Floats:
        """Return a number in standard units, as one column."""
        values = self._filled.variables[index].columns[0].values
        values = values / (np.abs(values).max() or 1)  # The squares of huge values would overflow.
        return np.asarray((values - values.mean()) / (values.std() or 1))[:, None]

    def most_labels(self, index: int) -> int:
        """Return how many of a variable's labels are told apart. The rest count as one with the commonest."""
        if index in self.covariates:
            return MOST_INDICATORS
        return min(MOST_LABELS, max(self.n_rows // _ROWS_PER_LABEL, 3))

    def _block(self, index: int) -> Block:
        """Return the columns for a variable's own effect."""
        factors = self.factors
        if factors.kind(index) in ("vector", "precomputed"):
            return Block(self._observed(index, self._curves.columns(index, 0)), (slice(None),))
        n_values = factors.n_values(index)
        if not self.is_number(index) or n_values <= 2:
            # The commonest label needs no column. One that stands alone keeps its own, which centring makes 0.
            indicators = factors.indicators(index, self.most_labels(index))[:, min(1, n_values - 1) :]
            return Block(self._observed(index, indicators), (slice(None),))

        # A subject's fixed trait has only as many independent values as there are subjects.
        n_units = self.units.count if self.units.is_trait(factors.codes(index)) else self.n_effective
        most = _MOST_CURVE_COLUMNS // 2 if self.n_rows > _LONG_TABLE else _MOST_CURVE_COLUMNS
        size = int(np.clip(_COLUMNS_PER_CUBE_ROOT * n_units ** (1 / 3), 3, most))
        line, smooth = self._line(index), self._curves.columns(index, max(size, NUMBER_SCORES))
        # `smooth` has the normal score, and then cosines. The second of those is a U, and goes before the first, an S.
        normal, bends, further = smooth[:, :1], smooth[:, [2, 1, 3, 4]], smooth[:, 5:]
        lines = (slice(0, 1), slice(1, 2))
        if n_values <= min(size, _PLAIN_CURVE) + 1:
            columns = join_columns([normal, line, factors.indicators(index, n_values)[:, 1:]])
            return Block(self._observed(index, columns), (*lines, slice(None)))
        if size <= _PLAIN_CURVE:
            return Block(self._observed(index, join_columns([normal, line, bends])[:, :size]), (*lines, slice(None)))
        if n_values <= size + 1:
            rich = factors.indicators(index, n_values)[:, 1:]
        else:
            rich = join_columns([line**2 / np.sqrt(np.mean(line**4)), further])[:, : size - _PLAIN_CURVE]
        columns = self._observed(index, join_columns([normal, line, bends, rich]))
        return Block(columns, (*lines, slice(0, _PLAIN_CURVE), slice(None)))

    def effect(self, index: int, forms: Sequence[int]) -> Floats:
        """Return the columns of some forms of a variable. If it has gaps, one more gives those rows their own mean."""
        block = self.block(index)
        is_used = np.zeros(block.columns.shape[1], bool)
        for form in forms:
            is_used[block.forms[form]] = True
        missing = self.variables[index].missing
        if not missing.any():
            return block.columns[:, is_used]
        return join_columns([block.columns[:, is_used], (missing - missing.mean())[:, None]])

    def _scores(self, index: int, order: int) -> Scores:
        """Return a variable's scores for an interaction of `order` variables."""
        scores = self.factors[index,]
        is_few_valued = self.factors.n_values(index) <= _FEW_VALUES
        if not is_few_valued:
            scores = scores[:, : _ORDERED_SCORES if self.is_number(index) or order > 2 else _LABEL_SCORES]
        spreads = np.maximum(scores.std(axis=0), 1e-12)
        weights = np.ones(len(spreads)) if is_few_valued else spreads / spreads[0]
        return Scores(self._observed(index, scores / spreads), weights)

    def products(self, indices: Sequence[int]) -> Floats:
        """Return columns that hold an interaction of these variables fixed. They are richer than those that test it."""
        sides = []
        for index in indices:
            side = self.scores(index, 2).columns
            if self.is_number(index) and self.factors.n_values(index) > _FEW_VALUES:
                third = self.factors.leading(index, 3)[:, 2:]
                side = join_columns([side, self._observed(index, join_columns([self._line(index), third]))])
            sides.append(side)
        # The last columns of the widest side give way, but a number always keeps the two that are tested.
        most = min(_MOST_PRODUCTS, self.n_effective / _ROWS_PER_PRODUCT)
        sizes = [side.shape[1] for side in sides]
        while np.prod(sizes) > most and max(sizes) > _ORDERED_SCORES:
            widest = max(sizes)
            sizes = [min(size, widest - 1) for size in sizes]
        products = tensor_product([side[:, :size] for side, size in zip(sides, sizes, strict=True)])
        return np.asarray(products - products.mean(axis=0))

    def is_recoded(self, index: int, other: int) -> bool:
        """Return whether one variable is the other on another scale, or under other labels."""
        kinds = {self.variables[index].kind, self.variables[other].kind}
        if kinds & {"vector", "precomputed"}:
            return False
        # This quick count tells most variables apart.
        if not self.table.has_gaps and self.factors.n_values(index) != self.factors.n_values(other):
            return False
        has_both = ~self.gaps([index, other])
        if not has_both.any():
            return False
        first, second = (self.factors.codes(i)[has_both] for i in (index, other))
        if self.table.has_gaps:
            first, second = numbered(first), numbered(second)
        if "nominal" in kinds:
            return bool(first.max() == second.max() == len(np.unique(first * len(first) + second)) - 1)
        return np.array_equal(first, second) or np.array_equal(first.max() - first, second)

    def likeness(self, index: int, other: int) -> float:
        """Return the size of two numbers' correlation on normal scores. For labels it is 1 if recoded, and else 0."""
        if not (self.is_number(index) and self.is_number(other)):
            return float(self.is_recoded(index, other))
        has_both = ~self.gaps([index, other])
        first, second = (self.factors.leading(i, 1)[:, 0] * has_both for i in (index, other))
        first, second = first - first.mean(), second - second.mean()
        return abs(float(first @ second)) / (float((first @ first) * (second @ second)) ** 0.5 or 1)
