"""The Euclidean distances of a large cluster, by matrix products: ‖a − b‖² = ‖a‖² + ‖b‖² − 2·a·b."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Floats, Ints

#: A squared distance below this share of the squared length has lost too many digits that way.
_CLOSE = 1e-6
_MOST_STORED, _MOST_KEPT = 2**22, 10**7
Shelf: TypeAlias = dict[object, Floats]


class Points:
    """Each part is its line, or None for labels; each point's level; and its weight. `plain` is the definition.

    Once all the distances have been worked out, they stay on the `shelf` until those of other points take their place.
    """

    def __init__(
        self, parts: Sequence[tuple[Floats | None, Ints, float]], plain: Callable[[Ints, Ints], Floats], shelf: Shelf
    ) -> None:
        self._parts, self._plain, self._shelf, self._count = parts, plain, shelf, len(parts[0][1])
        self._key = object()
        self._widths = [int(levels.max()) + 1 if line is None else 1 for line, levels, _ in parts]
        self.n_dimensions = sum(self._widths)
        self._stored: Floats | None = None
        if self._count * self.n_dimensions <= _MOST_STORED:
            self._stored = self._coordinates(slice(None))

    def _coordinates(self, chosen: Ints | slice) -> Floats:
        """With ‖a‖² and 1 at the end. A label is a corner of a simplex with edges of length 1."""
        if self._stored is not None:
            return self._stored[chosen]
        count, start = len(self._parts[0][1][chosen]), 0
        points = np.zeros((count, self.n_dimensions + 2))
        for (line, levels, weight), width in zip(self._parts, self._widths, strict=True):
            if line is None:
                points[np.arange(count), start + levels[chosen]] = weight / np.sqrt(2)
            else:
                points[:, start] = weight * line[levels[chosen]]
            start += width
        points[:, -2], points[:, -1] = np.vecdot(points, points), 1
        return points

    def fill(self) -> Steps[None]:
        """Work out all the distances, if they are few enough to keep."""
        if self._count**2 <= _MOST_KEPT and self._key not in self._shelf:
            self._shelf.clear()
            kept = np.empty((self._count, self._count))
            for start in range(0, self._count, 128):
                rows, cols = slice(start, start + 128), slice(start, None)
                kept[rows, cols] = gaps = self._between(rows, cols)
                kept[cols, rows] = gaps.T
                yield Progress(0)
            self._shelf[self._key] = kept

    def strip(self, rows: slice, cols: slice) -> Floats:
        kept = self._shelf.get(self._key)
        return self._between(rows, cols) if kept is None else kept[rows, cols]

    def _between(self, rows: Ints | slice, cols: Ints | slice) -> Floats:
        own, others = self._coordinates(rows), self._coordinates(cols)
        squares = np.column_stack([-2 * own[:, :-2], own[:, -1], own[:, -2]]) @ others.T
        i, j = np.divmod(np.flatnonzero(squares <= _CLOSE * own[:, -2:-1]), len(others))
        for start in range(0, len(i), 1024):
            some = slice(start, start + 1024)
            apart = own[i[some], :-2] - others[j[some], :-2]
            squares[i[some], j[some]] = np.vecdot(apart, apart)
        return np.asarray(np.sqrt(squares, out=squares))

    def gap(self, i: Ints, j: Ints) -> Floats:
        """As `Metric.gap`. Products serve where a column of levels meets a row of them."""
        if i.ndim < 2 or j.ndim < 2 or i.size != i.shape[-2] or j.size != j.shape[-1] or min(i.size, j.size) < 8:
            return self._plain(i, j)
        if (kept := self._shelf.get(self._key)) is not None:
            return kept.take(i * self._count + j)
        return self._between(i.ravel(), j.ravel()).reshape(np.broadcast_shapes(i.shape, j.shape))
