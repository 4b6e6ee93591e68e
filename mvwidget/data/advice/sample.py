"""Some rows of many columns in one array, so that a check for faults can treat all the columns at once."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..._arrays import mid_ranks
from ..._types import Floats, Ints
from ..table import MOST_ADVISED, Column

#: A sample has about this many cells, so that the checks cost little beside a search.
_CELLS = 50_000
#: A wide table still gets enough rows to show a fault.
_FEWEST_ROWS = 500
#: The least value of a denominator. It keeps a constant column from being divided by zero.
TINY = 1e-9
#: The seed is fixed, so that a table always gets the same advice.
_SEED = 0


def size_for(n_columns: int) -> int:
    """Return the most rows that a sample of so many columns should have."""
    return int(np.clip(_CELLS // n_columns, _FEWEST_ROWS, MOST_ADVISED))


def _renumbered_at_random(codes: Floats, n_levels: int) -> Floats:
    """Return the codes of a nominal column after a seeded permutation of its levels. NaN stays NaN.

    Levels are numbered as they first appear, so their codes rise down the table, which would look like a trend.
    """
    permutation = np.random.default_rng(_SEED).permutation(n_levels)
    present = ~np.isnan(codes)
    renumbered = codes.copy()
    renumbered[present] = permutation[codes[present].astype(int)]
    return renumbered


class Sample:
    """The chosen rows of some columns.

    `values` has shape (columns, rows), which is the transpose of the table. It holds NaN where a value is missing.
    """

    def __init__(self, columns: Sequence[Column], rows: Ints | slice) -> None:
        self.columns = list(columns)
        self.values: Floats = np.array([column.values[rows] for column in columns])
        self.n_rows = self.values.shape[1]

    @cached_property
    def ranks(self) -> Floats:
        """Return each column's mid-ranks, scaled to mean 0 and variance 1, with shape (columns, rows).

        A missing value gets 0, and so does every value of a constant column. Nominal levels get a random order.
        """
        values = self.values.copy()
        for k, column in enumerate(self.columns):
            if column.kind == "nominal":
                values[k] = _renumbered_at_random(values[k], len(column.levels))
        # 2·rank − 1 is a whole number, whose mean is the number of values. So the centring has no rounding error.
        doubled = np.rint(2 * self.n_rows * mid_ranks(values))
        present = ~np.isnan(values)
        centred = np.where(present, doubled - present.sum(axis=1, keepdims=True), 0)
        return np.asarray(centred / np.maximum(centred.std(axis=1, keepdims=True), TINY))

    @cached_property
    def n_levels(self) -> Ints:
        """Return how many distinct values each column has in the sample, not counting NaN."""
        ordered = np.sort(self.values, axis=1)
        is_new = np.diff(ordered, axis=1, prepend=-np.inf) > 0
        return np.asarray(is_new.sum(axis=1))

    def names(self, chosen: Ints) -> list[str]:
        """Return the names of the columns at these positions."""
        return [self.columns[k].name for k in chosen.tolist()]
