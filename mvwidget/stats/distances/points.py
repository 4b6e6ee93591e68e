"""The Euclidean distances within a large cluster of variables, by matrix products.

Each distinct value of the cluster is a point with coordinates. Since ‖a − b‖² = ‖a‖² + ‖b‖² − 2·a·b, a whole block of
squared distances is one matrix product, which is much quicker than a pass over the block for each variable. The
distances are called gaps here, because they are in the rescaled unit of the cluster's `Metric`.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Floats, Ints

#: A squared distance below this share of ‖a‖² has lost too many digits by cancellation, and is computed from a − b.
_CLOSE = 1e-6
#: Such pairs are recomputed this many at a time, which bounds the memory of their differences.
_CLOSE_PAIRS_AT_ONCE = 1024
#: The most coordinates that are stored (32 MB). With more, those of a block are built whenever it is asked for.
_MOST_STORED = 2**22
#: The most gaps that are kept in the cache (80 MB).
_MOST_KEPT = 10**7
#: The cache is filled this many rows at a time, and can be interrupted between them.
_ROWS_AT_ONCE = 128
#: A block with fewer rows or columns than this is not worth a matrix product.
_SHORTEST_SIDE = 8

#: After a point's coordinates come two more columns: its squared length, and the number 1.
_COORDINATES = slice(None, -2)
_SQUARED_LENGTH = -2
_ONE = -1

#: The full matrix of gaps of at most one `Points`. All clusters of a table share one cache, which bounds its memory.
DistanceCache: TypeAlias = dict[object, Floats]


class Part(NamedTuple):
    """One variable of the cluster. Its levels are its distinct values."""

    #: The position of each level on a line, or None if the levels are labels.
    line: Floats | None
    #: The variable's level at each point.
    levels: Ints
    #: The factor by which its distances are multiplied.
    weight: float


class Points:
    """The distinct values of a cluster as points in Euclidean space, numbered from 0.

    `plain_gap` computes the same gaps from their definition, and serves where a matrix product does not.
    """

    def __init__(self, parts: Sequence[Part], plain_gap: Callable[[Ints, Ints], Floats], cache: DistanceCache) -> None:
        self._parts = parts
        self._plain_gap = plain_gap
        self._cache = cache
        self._cache_key = object()
        self._n_points = len(parts[0].levels)
        #: How many coordinates each part takes: one for each label, or a single one for a line.
        self._widths = [int(part.levels.max()) + 1 if part.line is None else 1 for part in parts]
        self.n_dimensions = sum(self._widths)
        self._stored: Floats | None = None
        if self._n_points * self.n_dimensions <= _MOST_STORED:
            self._stored = self._coordinates(slice(None))

    def gap(self, i: Ints, j: Ints) -> Floats:
        """Return the gaps between the points i and j, two arrays that are broadcast against each other.

        A matrix product is used if i is a single column and j a single row, so that they span a block.
        """
        is_block = i.ndim >= 2 and j.ndim >= 2 and i.size == i.shape[-2] and j.size == j.shape[-1]
        if not is_block or min(i.size, j.size) < _SHORTEST_SIDE:
            return self._plain_gap(i, j)
        cached = self._cache.get(self._cache_key)
        if cached is not None:
            return cached.take(i * self._n_points + j)
        return self._computed_block(i.ravel(), j.ravel()).reshape(np.broadcast_shapes(i.shape, j.shape))

    def block_gaps(self, rows: slice, cols: slice) -> Floats:
        """Return the block `[rows, cols]` of the matrix of gaps. It is a view of the cache if they are there."""
        cached = self._cache.get(self._cache_key)
        if cached is not None:
            return cached[rows, cols]
        return self._computed_block(rows, cols)

    def precompute(self) -> Steps[None]:
        """Put all the gaps in the cache, in place of those of any other points, unless they are too many."""
        if self._n_points**2 > _MOST_KEPT or self._cache_key in self._cache:
            return
        self._cache.clear()
        matrix = np.empty((self._n_points, self._n_points))
        for start in range(0, self._n_points, _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            cols = slice(start, None)
            gaps = self._computed_block(rows, cols)
            matrix[rows, cols] = gaps
            matrix[cols, rows] = gaps.T
            yield Progress(0)
        self._cache[self._cache_key] = matrix

    def _coordinates(self, chosen: Ints | slice) -> Floats:
        """Return a row (a, ‖a‖², 1) for each chosen point a, with shape (points, `n_dimensions` + 2)."""
        if self._stored is not None:
            return self._stored[chosen]
        n_chosen = len(self._parts[0].levels[chosen])
        points = np.zeros((n_chosen, self.n_dimensions + 2))
        first_column = 0
        for part, width in zip(self._parts, self._widths, strict=True):
            levels = part.levels[chosen]
            if part.line is None:
                # Each label lies on an axis of its own, at the height that puts any two of them `weight` apart.
                points[np.arange(n_chosen), first_column + levels] = part.weight / np.sqrt(2)
            else:
                points[:, first_column] = part.weight * part.line[levels]
            first_column += width
        points[:, _SQUARED_LENGTH] = np.vecdot(points, points)
        points[:, _ONE] = 1
        return points

    def _computed_block(self, rows: Ints | slice, cols: Ints | slice) -> Floats:
        """Return the gaps between two sets of points, with shape (rows, cols), without looking in the cache."""
        a = self._coordinates(rows)
        b = self._coordinates(cols)
        # The dot product of (−2a, 1, ‖a‖²) with (b, ‖b‖², 1) is ‖a − b‖².
        squares = np.column_stack([-2 * a[:, _COORDINATES], a[:, _ONE], a[:, _SQUARED_LENGTH]]) @ b.T

        close = np.flatnonzero(squares <= _CLOSE * a[:, _SQUARED_LENGTH, None])
        close_rows, close_cols = np.divmod(close, len(b))
        for start in range(0, len(close), _CLOSE_PAIRS_AT_ONCE):
            i = close_rows[start : start + _CLOSE_PAIRS_AT_ONCE]
            j = close_cols[start : start + _CLOSE_PAIRS_AT_ONCE]
            differences = a[i, _COORDINATES] - b[j, _COORDINATES]
            squares[i, j] = np.vecdot(differences, differences)
        return np.asarray(np.sqrt(squares, out=squares))
