"""Cache-sized tiles of the N × N centred matrices, built from the data when needed."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._types import Floats, Ints
from ..distances.centred import Centred

LOW_RANK = 32


class Tile(NamedTuple):
    rows: slice
    cols: slice
    #: The share of the matrix that is covered before this tile's strip.
    done: float

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows.stop - self.rows.start, self.cols.stop - self.cols.start

    @property
    def weights(self) -> Floats:
        """For each column: 2 right of the diagonal block, where an entry also stands for its mirror image."""
        return np.where(np.arange(self.cols.start, self.cols.stop) < self.rows.stop, 1.0, 2.0)


def tile_edge(n_samples: int, longest: int) -> int:
    """The edge, a multiple of the vector width, that cuts N most evenly."""
    return min(n_samples, 8 * math.ceil(n_samples / math.ceil(n_samples / longest) / 8))


def upper_tiles(n_samples: int, height: int, width: int) -> Iterator[Tile]:
    """Strips of rows, each from its diagonal block rightwards. `width` is at least `height`."""
    for top in range(0, n_samples, height):
        rows = slice(top, min(top + height, n_samples))
        for left in range(top, n_samples, width):
            yield Tile(rows, slice(left, min(left + width, n_samples)), 1 - (1 - top / n_samples) ** 2)


class Scratch:
    """Reusable memory on a 64-byte boundary, where vector instructions run fastest."""

    def __init__(self) -> None:
        self._memory: Floats = np.empty(0)

    def __call__(self, *shape: int) -> Floats:
        size = math.prod(shape)
        if size > len(self._memory):
            memory = np.empty(size + 8)
            self._memory = memory[-memory.ctypes.data % 64 // 8 :]
        return self._memory[:size].reshape(shape)


class TiledMatrices:
    """The matrices `shift + scale·𝒜` of some members, for a stack of arrangements of their rows.

    `codes[i]` holds member i's levels, one row per arrangement.
    """

    def __init__(
        self,
        centred: Sequence[Centred],
        codes: Sequence[Ints],
        shift: Floats | None = None,
        scale: Floats | None = None,
    ) -> None:
        self._centred, self._codes = centred, codes
        self._shift = np.zeros(len(centred)) if shift is None else shift
        self._scale = np.ones(len(centred)) if scale is None else scale
        self._scratch = Scratch()
        # On a line an entry is min(u_j + v_k, v_j + u_k). Both are rank-two products, which BLAS
        # writes several times faster than NumPy broadcasts a sum.
        self._arms = np.ones((len(centred), len(codes[0]), 3, codes[0].shape[1]))
        for i, matrix in enumerate(centred):
            if matrix.metric.line is not None:
                for place, arm in zip((0, 2), matrix.line_terms, strict=True):
                    self._arms[i, :, place] = (self._scale[i] * arm + self._shift[i] / 2)[codes[i]]
        self._lines = [matrix.metric.line is not None for matrix in centred]

    def each(self, tile: Tile) -> Iterator[Floats]:
        """Each member's tile, of shape (arrangements, height, width). The next overwrites the last."""
        (height, width), stack = tile.shape, len(self._codes[0])
        rows, cols = self._arms[..., tile.rows].swapaxes(-1, -2), self._arms[..., tile.cols]
        first, second = self._scratch(2, stack, height, width)
        operands = zip(self._lines, rows[..., :2], cols[:, :, 1:], rows[..., 1:], cols[:, :, :2], strict=True)
        for i, (on_line, u_rows, v_cols, v_rows, u_cols) in enumerate(operands):
            if on_line:
                np.matmul(u_rows, v_cols, first)
                np.matmul(v_rows, u_cols, second)
                yield np.minimum(first, second, out=first)
            else:
                yield self._from_metric(i, tile)

    def together(self, tile: Tile, out: Floats) -> Floats:
        """All members' tiles at once, of shape (members, arrangements, height, width)."""
        if any(self._lines):
            rows, cols = self._arms[..., tile.rows].swapaxes(-1, -2), self._arms[..., tile.cols]
            step = max(1, 2**15 // out[0].size)
            for start in range(0, len(out), step):
                some = slice(start, start + step)
                if any(self._lines[some]):
                    second = self._scratch(*out[some].shape)
                    np.matmul(rows[some, ..., :2], cols[some, :, 1:], out=out[some])
                    np.matmul(rows[some, ..., 1:], cols[some, :, :2], out=second)
                    np.minimum(out[some], second, out=out[some])
        for i, on_line in enumerate(self._lines):
            if not on_line:
                out[i] = self._from_metric(i, tile)
        return out

    def _from_metric(self, i: int, tile: Tile) -> Floats:
        codes = self._codes[i]
        if (matrix := self._centred[i]).metric.n_levels <= LOW_RANK:  # a small product beats looking each entry up
            factor, signs = matrix.factor
            entries = (factor * signs)[codes[:, tile.rows]] @ factor[codes[:, tile.cols]].swapaxes(1, 2)
        else:
            entries = matrix.entries(codes[:, tile.rows, None], codes[:, None, tile.cols])
        if self._shift[i] or self._scale[i] != 1:
            entries *= self._scale[i]
            entries += self._shift[i]
        return entries
