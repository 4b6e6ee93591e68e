"""Small rectangular blocks, or tiles, of the N × N centred distance matrices 𝒜, built when they are needed.

A sum over all entries goes tile by tile, so that it works within the processor's cache and stores no whole matrix. The
matrices are symmetric, so the tiles cover only the diagonal and what lies above it.

A member is a variable or a cluster, and its levels are its distinct values. It is "on a line" if its distances are the
absolute differences of numbers. An arrangement is one order of its rows, such as a shuffle.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._types import Floats, Ints
from ..distances.centred import Centred

#: Up to this many levels, a tile is built as a small matrix product, which beats looking up each entry.
LOW_RANK = 32
#: The widest vector instructions take this many floats at once, and run fastest on memory aligned to their size.
VECTOR_WIDTH = 8
_FLOAT_BYTES = 8
#: `TiledMatrices.together` builds about this many entries in one call, so that they stay in the cache.
_ENTRIES_AT_ONCE = 2**15


class Tile(NamedTuple):
    """The position of one tile in an N × N matrix."""

    rows: slice
    cols: slice
    #: The share of the upper triangle that lies above this tile's rows, for reporting progress.
    done: float

    @property
    def shape(self) -> tuple[int, int]:
        """Return the height and the width."""
        return self.rows.stop - self.rows.start, self.cols.stop - self.cols.start

    @property
    def weights(self) -> Floats:
        """Return how often each column counts: once in the diagonal block, and else twice, for its mirror image too."""
        return np.where(np.arange(self.cols.start, self.cols.stop) < self.rows.stop, 1.0, 2.0)


def even_length(total: int, longest: int) -> int:
    """Return the length that cuts `total` most evenly into pieces of at most `longest`, rounded up to whole vectors."""
    n_pieces = math.ceil(total / longest)
    return VECTOR_WIDTH * math.ceil(total / n_pieces / VECTOR_WIDTH)


def tile_edge(n_samples: int, longest: int) -> int:
    """Return an edge of about `longest` or less that cuts the N rows evenly. It is never more than N."""
    return min(n_samples, even_length(n_samples, longest))


def upper_tiles(n_samples: int, height: int, width: int) -> Iterator[Tile]:
    """Yield the tiles of each strip of rows, from the diagonal rightwards. `width` must be at least `height`."""
    for top in range(0, n_samples, height):
        rows = slice(top, min(top + height, n_samples))
        done = 1 - (1 - top / n_samples) ** 2
        for left in range(top, n_samples, width):
            yield Tile(rows, slice(left, min(left + width, n_samples)), done)


class Scratch:
    """Reusable memory that begins on a 64-byte boundary, where vector instructions run fastest."""

    def __init__(self) -> None:
        self._memory: Floats = np.empty(0)

    def array(self, *shape: int) -> Floats:
        """Return an uninitialized array of this shape. It may share its memory with the arrays returned before."""
        size = math.prod(shape)
        if size > len(self._memory):
            memory = np.empty(size + VECTOR_WIDTH)
            bytes_to_boundary = -memory.ctypes.data % (VECTOR_WIDTH * _FLOAT_BYTES)
            self._memory = memory[bytes_to_boundary // _FLOAT_BYTES :]
        return self._memory[:size].reshape(shape)


class _LineOperands(NamedTuple):
    """The matrices whose products give a tile's sums u_j + v_k and v_j + u_k, for its rows j and its columns k.

    Those of the rows have shape (members, arrangements, height, 2), and the others (members, arrangements, 2, width).
    """

    u_rows: Floats  # (u_j, 1)
    v_cols: Floats  # (1, v_k)
    v_rows: Floats  # (1, v_j)
    u_cols: Floats  # (u_k, 1)


class TiledMatrices:
    """The matrices `shift[i] + scale[i]·𝒜ᵢ` of some members, for several arrangements of their rows at once.

    `codes[i]` holds member i's level in each row, with shape (arrangements, N). No scale may be negative.

    On a line, an entry is min(u_j + v_k, v_j + u_k) for the vectors `Centred.line_terms`. Each of the two sums is
    computed as a matrix product of rank two, which BLAS writes several times faster than NumPy broadcasts a sum.
    """

    def __init__(
        self,
        centred: Sequence[Centred],
        codes: Sequence[Ints],
        shift: Floats | None = None,
        scale: Floats | None = None,
    ) -> None:
        self._centred = centred
        self._codes = codes
        self._shift = np.zeros(len(centred)) if shift is None else shift
        self._scale = np.ones(len(centred)) if scale is None else scale
        self._scratch = Scratch()
        self._is_on_line = [matrix.metric.line is not None for matrix in centred]

        self._n_arrangements, n_samples = codes[0].shape
        #: The three vectors (u, 1, v) of each member and arrangement. Off a line they are all 1, and of no use.
        self._u_one_v = np.ones((len(centred), self._n_arrangements, 3, n_samples))
        for i, matrix in enumerate(centred):
            if self._is_on_line[i]:
                u, v = matrix.line_terms
                half_shift = self._shift[i] / 2
                self._u_one_v[i, :, 0] = (self._scale[i] * u + half_shift)[codes[i]]
                self._u_one_v[i, :, 2] = (self._scale[i] * v + half_shift)[codes[i]]

    def each(self, tile: Tile) -> Iterator[Floats]:
        """Yield each member's tile, with shape (arrangements, height, width). The next may overwrite the last."""
        first, second = self._scratch.array(2, self._n_arrangements, *tile.shape)
        for i, (u_rows, v_cols, v_rows, u_cols) in enumerate(zip(*self._line_operands(tile), strict=True)):
            if self._is_on_line[i]:
                np.matmul(u_rows, v_cols, first)
                np.matmul(v_rows, u_cols, second)
                yield np.minimum(first, second, out=first)
            else:
                yield self._off_line(i, tile)

    def together(self, tile: Tile, out: Floats) -> Floats:
        """Write all members' tiles into `out`, which has shape (members, arrangements, height, width). Return it."""
        if any(self._is_on_line):
            # Several members are built in one call. Any among them that are off a line are overwritten below.
            operands = self._line_operands(tile)
            step = max(1, _ENTRIES_AT_ONCE // out[0].size)
            for start in range(0, len(out), step):
                some = slice(start, start + step)
                if any(self._is_on_line[some]):
                    first = out[some]
                    second = self._scratch.array(*first.shape)
                    np.matmul(operands.u_rows[some], operands.v_cols[some], out=first)
                    np.matmul(operands.v_rows[some], operands.u_cols[some], out=second)
                    np.minimum(first, second, out=first)
        for i, is_on_line in enumerate(self._is_on_line):
            if not is_on_line:
                out[i] = self._off_line(i, tile)
        return out

    def _line_operands(self, tile: Tile) -> _LineOperands:
        """Return the operands for one tile, as views: the first two of (u, 1, v) are (u, 1), the last two (1, v)."""
        rows = self._u_one_v[..., tile.rows].swapaxes(-1, -2)
        cols = self._u_one_v[..., tile.cols]
        return _LineOperands(u_rows=rows[..., :2], v_cols=cols[:, :, 1:], v_rows=rows[..., 1:], u_cols=cols[:, :, :2])

    def _off_line(self, i: int, tile: Tile) -> Floats:
        """Return the tile of member i, which is not on a line, as a new array."""
        matrix = self._centred[i]
        row_levels = self._codes[i][:, tile.rows]
        col_levels = self._codes[i][:, tile.cols]
        if matrix.metric.n_levels <= LOW_RANK:
            scores, signs = matrix.factor
            entries = (scores * signs)[row_levels] @ scores[col_levels].swapaxes(1, 2)
        else:
            entries = matrix.entries(row_levels[:, :, None], col_levels[:, None, :])
        if self._shift[i] != 0 or self._scale[i] != 1:
            entries *= self._scale[i]
            entries += self._shift[i]
        return entries
