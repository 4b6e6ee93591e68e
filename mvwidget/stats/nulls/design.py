"""The regressors by which covariates are held fixed.

A design has a mean for each of some cells of rows, and further columns. For k covariates on N rows:

- Each combination of the few-valued covariates is a cell, if that takes at most N/5 cells. Otherwise the one with the
  most values makes the cells, and each other has a column for each of its values.
- Any other number has a curve of cosines of its rank. `n_cosines` says how many.
- Several covariates also have products of their leading scores, for their joint effect.

A design also offers a plainer form, with straight lines for the curves; and much finer cells, for a rough effect such
as that of place on a map. `conditioning` chooses among the three.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from ..._types import Floats
from ..distances.factors import NUMBER_SCORES, VECTOR_SCORES, Factors, cosines
from ..kernels.cells import Cells
from ..kernels.signs import tensor_product
from .units import Units

#: Few-valued covariates are crossed if their combinations have this many rows on average.
_ROWS_PER_COMBINATION = 5
#: The fine cells have at least this many rows on average. `benchmarks.real_covariates` chose it.
_ROWS_PER_FINE_CELL = 3
#: A covariate of labels that does not make the cells has a column for at most so many of its labels.
MOST_INDICATORS = 256
#: A curve on N rows has this many times √N cosines.
_COSINES_PER_ROOT = 0.8
#: The curves together take at most one row in so many, and the products one in so many.
_ROWS_PER_COSINE = 6
_ROWS_PER_PRODUCT = 12
#: These bound the time that a regression takes.
_MOST_COSINES = 48
_MOST_COSINES_IN_ALL = 60
_MOST_PRODUCTS = 32
_LONG_TABLE = 200_000


def n_cosines(n_rows: int, n_covariates: int) -> int:
    """Return how many cosines the curve of one covariate has. They are fewer where room or time is short."""
    n_covariates = max(n_covariates, 1)
    most = min(_MOST_COSINES, _MOST_COSINES_IN_ALL / n_covariates)
    if n_rows > _LONG_TABLE:
        most /= 2
    return int(max(min(_COSINES_PER_ROOT * n_rows**0.5, most, n_rows / _ROWS_PER_COSINE / n_covariates), 2))


class Curves:
    """The columns that stand for a curve in each variable of `factors`. They are kept for all designs."""

    def __init__(self, factors: Factors) -> None:
        self.factors = factors
        self._columns: dict[int, Floats] = {}

    def columns(self, index: int, count: int) -> Floats:
        """Return `count` + 1 functions of a number, from the smoothest on. A vector has just its leading scores."""
        if self.factors.kind(index) != "numeric":
            return self.factors.leading(index, VECTOR_SCORES)
        if index not in self._columns or self._columns[index].shape[1] <= count:
            self._columns[index] = self._compute(index, max(count, NUMBER_SCORES))
        return self._columns[index][:, : count + 1]

    def _compute(self, index: int, count: int) -> Floats:
        """Return the normal score, the number's own scores, and then ever quicker cosines.

        With its own scores among them, nothing is left of a copy of the number. The further cosines are of a rank whose
        tails are stretched halfway to a normal score, since the few rows in a tail span a wide range of values.
        """
        own = self.factors[index,]
        normal = self.factors.leading(index, 1)[:, 0]
        stretched = (self.factors.ranks(index) + (normal - normal.min()) / (np.ptp(normal) or 1)) / 2
        further = cosines(stretched, count)[:, own.shape[1] :]
        return np.vstack([normal, (own / np.maximum(own.std(axis=0), 1e-12)).T, further.T]).T


class Design:
    """The cells and columns for some covariates, which are positions among the variables of `curves.factors`.

    `base` are cells that have a mean each in any case, such as the subjects of a panel.
    """

    def __init__(self, curves: Curves, covariates: Sequence[int], units: Units, base: Cells) -> None:
        self._curves, self._factors, self._covariates = curves, curves.factors, covariates
        n_rows = len(base.codes)
        # A subject's fixed trait has only as many independent values as there are subjects.
        n_units = {i: units.count if units.is_trait(self._factors.codes(i)) else n_rows for i in covariates}
        # A mean for each value is exact, so it is used even where it costs a little more than a curve.
        few_valued = [
            i for i in covariates if self._factors.is_few_valued(i, n_cosines(n_units[i], len(covariates)) + 2)
        ]
        #: The covariates that have a curve.
        self.curved = [index for index in covariates if index not in few_valued]
        self._sizes = {index: n_cosines(n_units[index], len(self.curved)) for index in self.curved}
        #: `uncrossed` are the few-valued covariates that are not part of the cells.
        self.cells, self.uncrossed = self._cross(base, few_valued)

    def _cross(self, base: Cells, few_valued: list[int]) -> tuple[Cells, list[int]]:
        """Return the cells, and the few-valued covariates that are left for columns."""
        factors, n_rows = self._factors, len(base.codes)
        cells = base
        for index in few_valued:
            cells = cells.crossed(factors.codes(index))
        n_factors = len(few_valued) + (len(base) > 1)
        if n_factors <= 1 or len(cells) <= n_rows / _ROWS_PER_COMBINATION:
            return cells, []
        if len(base) > 1:
            return base, few_valued
        largest = max(few_valued, key=lambda index: (factors.n_values(index), factors.members.name((index,))))
        return Cells(factors.codes(largest)), [index for index in few_valued if index != largest]

    @property
    def is_exact(self) -> bool:
        """Whether the rows of a cell are equal in all the covariates, so that no columns are needed."""
        return not self.curved and not self.uncrossed

    def indicators(self) -> list[Floats]:
        """Return a block of indicators for each few-valued covariate that is not part of the cells."""
        return [self._factors.indicators(index, MOST_INDICATORS) for index in self.uncrossed]

    def straight_columns(self) -> list[Floats]:
        """Return those of `columns` that give each covariate an effect of its own, as a straight line for a number."""
        return [*self.indicators(), *(self._curves.columns(index, 0) for index in self.curved)]

    def columns(self) -> list[Floats]:
        """Return the blocks of columns. Their entries are of a size near 1, and some may be redundant."""
        if self.is_exact:
            return []
        curves = [self._curves.columns(index, self._sizes[index]) for index in self.curved]
        return [*self.indicators(), *curves, *self._products()]

    def _products(self) -> list[Floats]:
        """Return products of the leading scores of each two covariates, and of all if they are three."""
        room = min(len(self.cells.codes) // _ROWS_PER_PRODUCT, _MOST_PRODUCTS)
        pairs = list(combinations(self._covariates, 2))
        if not pairs or len(pairs) > room:
            return []
        depth = min(int((room / len(pairs)) ** 0.5), NUMBER_SCORES)
        products = [tensor_product([self._factors.leading(index, depth) for index in pair]) for pair in pairs]
        if len(self._covariates) == 3:
            products.append(tensor_product([self._factors.leading(index, 1) for index in self._covariates]))
        return products

    @cached_property
    def fine_cells(self) -> Cells:
        """Return the cells cut into parts of a few rows each, which are close in all the ordered covariates."""
        ordered = [index for index in (*self.curved, *self.uncrossed) if self._factors.kind(index) == "numeric"]
        return self.cells.refined([self._factors.ranks(index) for index in ordered], _ROWS_PER_FINE_CELL)
