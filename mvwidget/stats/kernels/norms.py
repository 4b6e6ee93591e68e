"""Entrywise norms of a normalized, doubly centred distance matrix 𝒜, without a pass over its N² entries.

They are what a statistic is divided by to give a correlation. The 2-norms have closed forms, and higher norms are
estimated from a fixed sample of rows and columns. A variable's levels are its distinct values. U-centring is the
variant of double centring that has no diagonal and gives unbiased estimates (Székely and Rizzo 2014).
"""

import math
from typing import NamedTuple

import numpy as np

from ..._types import Floats, Ints
from ..distances.centred import Centred
from .regression import row_squares

#: Up to this many levels every entry counts. Beyond, this many rows and as many columns stand for the rest.
_SAMPLED_LEVELS = 40
#: `norm_of_scores` samples this many rows and columns.
_SAMPLED_SCORE_ROWS = 50
_SAMPLED_SCORE_COLUMNS = 150
#: Where within its first step a systematic sample begins. They differ so that the rows fall between the columns.
_ROW_PHASE = 0.25
_COLUMN_PHASE = 0.75
#: Up to about this many powers cost no more than one, so a tiny matrix has several orders computed in one call.
_FREE_POWERS = 100
#: A difference below this share of its terms is rounding error.
_NEGLIGIBLE_SHARE = 1e-11


class _Sample(NamedTuple):
    """Some chosen positions, and how much each of them stands for."""

    chosen: Ints
    weights: Floats


class EntrywiseNorms:
    """The norms ‖𝒜‖ₘ = (mean |𝒜|^m)^(1/m) of one matrix. The diagonal is exact, and the rest within a few percent."""

    def __init__(self, matrix: Centred) -> None:
        entries, n_represented = _representative_entries(matrix)
        sizes = np.abs(entries)
        # Relative to the largest, no power of an entry overflows.
        self._largest = float(sizes.max()) or 1.0
        self._relative_sizes = sizes / self._largest
        self._shares = n_represented / float(len(matrix.metric.codes)) ** 2
        self._norms: dict[int, float] = {}

    def of_order(self, order: int) -> float:
        """Return ‖𝒜‖ₘ for m = `order`."""
        if order not in self._norms:
            n_further = _FREE_POWERS // len(self._relative_sizes)
            orders = np.arange(order, order + 1 + n_further)
            mean_powers = self._relative_sizes ** orders[:, None] @ self._shares
            norms = self._largest * mean_powers ** (1 / orders)
            self._norms.update(zip(orders.tolist(), norms.tolist(), strict=True))
        return self._norms[order]


def _representative_entries(matrix: Centred) -> tuple[Floats, Floats]:
    """Return some entries of 𝒜, and how many of all N² each stands for. With few levels, none is left out."""
    counts = matrix.metric.counts
    if matrix.metric.n_levels <= _SAMPLED_LEVELS:
        return matrix.table.ravel(), np.outer(counts, counts).ravel()

    rows = _representative_levels(matrix, _ROW_PHASE)
    cols = _representative_levels(matrix, _COLUMN_PHASE)
    sampled = matrix.entries(rows.chosen[:, None], cols.chosen[None, :])
    # Entries between equal levels are all taken from the diagonal, so the sample stands for exactly the others.
    weights = np.outer(rows.weights, cols.weights)
    weights[rows.chosen[:, None] == cols.chosen] = 0
    n_between_unequal_levels = float(len(matrix.metric.codes)) ** 2 - counts @ counts
    weights *= n_between_unequal_levels / weights.sum()
    diagonal = 2 * matrix.offset
    return np.concatenate([diagonal, sampled.ravel()]), np.concatenate([counts * counts, weights.ravel()])


def _representative_levels(matrix: Centred, phase: float) -> _Sample:
    """Return evenly spread levels, with the number of rows that each stands for.

    Outlying levels, which have large diagonal entries, weigh most in a power. So more of them are taken.
    """
    # Similar levels are to be neighbours. Those of numbers on a line already ascend.
    levels = np.arange(matrix.metric.n_levels) if matrix.metric.line is not None else np.argsort(matrix.offset)
    counts = matrix.metric.counts[levels]
    diagonal = 2 * matrix.offset[levels]
    sample = _systematic_sample(counts * (1 + diagonal**2), _SAMPLED_LEVELS, phase)
    return _Sample(levels[sample.chosen], counts[sample.chosen] * sample.weights)


def _systematic_sample(mass: Floats, size: int, phase: float) -> _Sample:
    """Return `size` positions, with chances in proportion to their positive `mass`, and the inverses of those chances.

    The masses are laid end to end, and a position is taken at each of `size` equal steps. The first is at the share
    `phase` of a step. If there are no more than `size` positions, all are returned.
    """
    if len(mass) <= size:
        return _Sample(np.arange(len(mass)), np.ones(len(mass)))
    # A mass of more than a step, such as an outlier's, is taken exactly once. The others share the remaining steps,
    # which makes those shorter, so that still more masses may exceed one.
    step = mass.sum() / size
    n_certain = 0
    n_heavy = np.count_nonzero(mass > step)
    while n_certain < n_heavy < size:
        n_certain = int(n_heavy)
        step = mass[mass <= step].sum() / (size - n_certain)
        n_heavy = np.count_nonzero(mass > step)
    chances = np.minimum(mass / step, 1)
    chosen = np.searchsorted(np.cumsum(chances), np.arange(size) + phase)
    return _Sample(chosen, 1 / chances[chosen])


def norm_of_scores(scores: Floats, order: int) -> float:
    """Return (Σ |entry|^order)^(1/order) over the entries of F·Fᵀ off its diagonal, for scores F of shape (N, k).

    It is exact for order 2, and otherwise estimated from a sample of rows and columns that favours the long rows of F.
    """
    diagonal = row_squares(scores)
    if order == 2:
        gram = scores.T @ scores  # FᵀF is small, and has the same sum of squares as F·Fᵀ.
        return math.sqrt(max(float(np.vdot(gram, gram) - diagonal @ diagonal), 0))
    by_length = np.argsort(diagonal)
    mass = diagonal[by_length] + (diagonal.mean() or 1)
    rows = _systematic_sample(mass, _SAMPLED_SCORE_ROWS, _ROW_PHASE)
    cols = _systematic_sample(mass, _SAMPLED_SCORE_COLUMNS, _COLUMN_PHASE)
    sizes = np.abs(scores[by_length[rows.chosen]] @ scores[by_length[cols.chosen]].T)
    sizes[rows.chosen[:, None] == cols.chosen] = 0
    return float((rows.weights @ sizes**order @ cols.weights) ** (1 / order))


def u_product(whole: Floats | float, diagonal: Floats | float, n_samples: int) -> Floats:
    """Return the sum, off the diagonal, of the entrywise product of two U-centred matrices.

    It follows from two sums over the doubly centred ones: `whole` is Σ 𝒜∘ℬ, and `diagonal` is Σ_j 𝒜[j, j]·ℬ[j, j]. The
    formula uses that both are normalized, so that each has the trace N.
    """
    n = float(n_samples)
    return np.asarray(whole - n / (n - 2) * diagonal + n * n / ((n - 1) * (n - 2)))


def norm(matrix: Centred) -> float:
    """Return the root of the sum of the squares of all N² entries."""
    if matrix.metric.n_levels == 1:
        return 0.0
    added, subtracted = _terms_of_square(matrix)
    return math.sqrt(added - subtracted)


def u_norm(matrix: Centred) -> float:
    """Return the same as `norm` for the U-centred matrix.

    It is 0 where only rounding error is left, as for a variable that is constant but for a single row.
    """
    added, subtracted = _terms_of_square(matrix)
    squares_on_diagonal = 4 * matrix.metric.counts @ matrix.offset**2
    square = float(u_product(added - subtracted, squares_on_diagonal, len(matrix.metric.codes)))
    if matrix.metric.n_levels > 1 and square > _NEGLIGIBLE_SHARE * added:
        return math.sqrt(square)
    return 0.0


def _terms_of_square(matrix: Centred) -> tuple[float, float]:
    """Return the two terms of Σ 𝒜² = N²·(mean a² + 1) − 2N·Σ ā².

    Here a are the distances divided by their mean, and ā their row means.
    """
    n_samples = float(len(matrix.metric.codes))
    row_means = matrix.offset + 0.5
    return n_samples**2 * (matrix.mean_square + 1), 2 * n_samples * float(matrix.metric.counts @ row_means**2)
