"""A quick, rough ranking of all pairs or triples of variables, by how their products go with a residual.

Each variable has a few scores, which are the columns of a matrix F. For a residual r, the sums Σu of the terms
u = r·Fᵢ·Fⱼ of all pairs of scores are the one matrix product Fᵀ·diag(r)·F. Rare values inflate such a sum, so its
square is divided by Σu², which is one more product. A pair of variables adds that up over its pairs of scores. For
triples, each score of a third variable is multiplied into r in turn.

The ranking only chooses which tuples get an exact test. If those tests are adjusted as though all tuples had been
tested, their level holds however crude the ranking is. So 32 bits are enough.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._steps import Progress, Steps
from ..._types import Floats, Ints

_Singles: TypeAlias = NDArray[np.float32]

#: A tile is the pairs between two runs of at most this many variables.
_TILE = 256
#: The work of one multiplication and addition in a 32-bit matrix product, in units of about a nanosecond.
_WORK_A_PRODUCT = 0.04


class _Run(NamedTuple):
    """The scores of some consecutive variables."""

    #: The number of the first variable.
    first: int
    #: The scores and their squares, with shape (scores, rows).
    scores: _Singles
    squares: _Singles
    #: Each variable's number of scores, and the position of its first.
    sizes: Ints
    starts: Ints


def work_of_screen(n_rows: int, n_scores: int, n_residuals: int, order: int) -> float:
    """Return the rough work of `best_tuples`, given the numbers of all scores and of all residuals."""
    n_products: float = n_scores**order / math.factorial(order)
    if n_scores < 4 * _TILE:  # Then most tiles lie on the diagonal, and half of each is wasted.
        n_products *= 2
    return 2 * _WORK_A_PRODUCT * n_rows * n_products * n_residuals


def best_tuples(scores: Sequence[Floats], scales: Sequence[Floats], order: int, count: int) -> Steps[Ints]:
    """Return the `count` most promising pairs or triples, the best first, as ascending positions in `scores`.

    `scores` has an array of shape (rows, scores) for each variable. Each of `scales` has shape (rows, residuals), and
    a tuple is judged by the scale on which it looks weakest.
    """
    sizes = np.array([own.shape[1] for own in scores])
    bounds = np.r_[0, np.cumsum(sizes)]
    stacked = np.concatenate([own.T for own in scores], dtype=np.float32)
    squares = stacked * stacked
    residuals = [np.asarray(scale.T / (np.abs(scale).max() or 1), np.float32) for scale in scales]

    def runs_from(first: int) -> Iterator[_Run]:
        for start in range(first, len(scores), _TILE):
            stop = min(start + _TILE, len(scores))
            rows = slice(bounds[start], bounds[stop])
            yield _Run(start, stacked[rows], squares[rows], sizes[start:stop], bounds[start:stop] - bounds[start])

    # A pair has no third variable. A triple's comes before the other two.
    thirds: list[tuple[int, ...]] = [()] if order == 2 else [(i,) for i in range(len(scores) - 2)]
    best, merits = np.empty((0, order), np.intp), np.empty(0, np.float32)
    n_done = 0
    for third in thirds:
        weights, first = residuals, 0
        for variable in third:
            own = stacked[bounds[variable] : bounds[variable + 1]]
            weights = [(scale[:, None] * own).reshape(-1, own.shape[1]) for scale in residuals]
            first = variable + 1
        for left in runs_from(first):
            for right in runs_from(left.first):
                tile = np.min([_merits(left, right, scale) for scale in weights], axis=0)
                least = merits[-1] if len(merits) == count else -np.inf
                is_new = tile > least
                if left.first == right.first:
                    is_new = np.triu(is_new, 1)
                    n_done += math.comb(len(tile), 2)
                else:
                    n_done += tile.size
                i, j = is_new.nonzero()
                new = np.column_stack([*(np.full(len(i), k) for k in third), left.first + i, right.first + j])
                best, merits = np.vstack([best, new]), np.r_[merits, tile[i, j]]
                kept = np.argsort(-merits, kind="stable")[:count]
                best, merits = best[kept], merits[kept]
                yield Progress(n_done / math.comb(len(scores), order))
    return best


def _merits(left: _Run, right: _Run, weights: _Singles) -> _Singles:
    """Return √T − √k for each pair of variables, where T sums its k ratios (Σu)²/Σu². `weights` has a row for each r.

    By chance T is about χ² with k degrees of freedom, so this has about the same spread for any k (Fisher 1925).
    """
    ratios = np.zeros((len(left.scores), len(right.scores)), np.float32)
    for weight in weights:
        sums = (left.scores * weight) @ right.scores.T
        sums_of_squares = (left.squares * (weight * weight)) @ right.squares.T
        ratios += sums * sums / np.maximum(sums_of_squares, np.float32(1e-30))
    by_pair = np.add.reduceat(np.add.reduceat(ratios, left.starts, axis=0), right.starts, axis=1)
    freedom = len(weights) * np.outer(left.sizes, right.sizes)
    return np.asarray(np.sqrt(by_pair) - np.sqrt(freedom), np.float32)
