"""Partitions of a table's rows into cells, and sums and means within them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy

from ..._types import Floats, Ints

#: Up to this many columns, a call of `np.bincount` for each is quicker than building a sparse matrix.
_FEW_COLUMNS = 12


def renumbered(keys: Ints) -> Ints:
    """Return, for each of some whole numbers from 0 up, its place among the distinct ones.

    >>> renumbered(np.array([7, 2, 7, 4])).tolist()
    [2, 0, 2, 1]
    """
    if keys.max() > 8 * len(keys):  # Counting would take more memory and time than sorting.
        return np.unique(keys, return_inverse=True)[1]
    occurs = np.bincount(keys) > 0
    return (np.cumsum(occurs) - 1).take(keys)


class Cells:
    """A partition of the rows. `codes` gives each row's cell, numbered from 0 with none skipped."""

    def __init__(self, codes: Ints) -> None:
        self.codes = codes.astype(np.intp, copy=False)
        self.sizes: Floats = np.bincount(self.codes).astype(np.float64)

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def _indicators(self) -> "scipy.sparse.csc_array":
        """Return the sparse matrix of shape (cells, rows) that has a 1 where the row is in the cell."""
        n_rows = len(self.codes)
        return scipy.sparse.csc_array((np.ones(n_rows), self.codes, np.arange(n_rows + 1)), shape=(len(self), n_rows))

    def sums(self, columns: Floats) -> Floats:
        """Return each column's sum within each cell, with shape (cells, columns)."""
        if 0 < columns.shape[1] <= _FEW_COLUMNS:
            return np.array([np.bincount(self.codes, column) for column in columns.T], np.float64).T
        return np.asarray(self._indicators @ columns)

    def centred(self, columns: Floats) -> Floats:
        """Return the columns less their means within each cell."""
        if len(self) == 1:
            return np.asarray(columns - columns.sum(axis=0) / len(columns))
        means = self.sums(columns).T / self.sizes
        return np.asarray(columns - means.take(self.codes, axis=1).T)

    def crossed(self, codes: Ints) -> "Cells":
        """Return the cells of rows that share both a cell and one of these codes."""
        return Cells(renumbered(self.codes * (int(codes.max()) + 1) + codes))

    def refined(self, coordinates: Sequence[Floats], least_size: float) -> "Cells":
        """Return smaller cells, in which the rows are close in all the coordinates, which lie between 0 and 1.

        The cells are those of a quadtree. Each step halves the range of every coordinate at once, so that their order
        does not matter. A cell is split if its parts would have `least_size` rows on average.
        """
        n_parts = 2 ** len(coordinates)
        if not coordinates or n_parts > len(self.codes):
            return self
        # After this many halvings, evenly spread rows would each be alone.
        n_halvings = len(self.codes).bit_length() - 1
        digits = (np.array(coordinates) * 2**n_halvings).astype(np.intp)
        place_values = 2 ** np.arange(len(coordinates))
        codes: Ints = self.codes
        n_cells = len(self)
        may_split = np.ones(len(codes), bool)
        for shift in reversed(range(n_halvings)):
            part = place_values @ ((digits >> shift) & 1)
            finer = renumbered(codes * n_parts + part)
            cell_of_part = np.empty(finer.max() + 1, np.intp)
            cell_of_part[finer] = codes
            parts_in_cell = np.bincount(cell_of_part, minlength=n_cells)
            may_split &= (np.bincount(codes) >= least_size * parts_in_cell).take(codes)
            if not may_split.any():
                break
            codes = renumbered(codes * n_parts + part * may_split)
            n_cells = int(codes.max()) + 1
        return Cells(codes)
