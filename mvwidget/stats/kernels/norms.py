"""Norms of a centred matrix, without going over its N² entries."""

import math

import numpy as np

from ..._types import Floats, Ints
from ..distances.centred import Centred
from .regression import row_squares

#: Up to this many levels every entry counts. Beyond, this many rows and columns stand for the rest.
_SKETCH = 40


class Powers:
    """‖𝒜‖ₘ = (mean |𝒜|^m)^(1/m), for any m. The diagonal is exact, and the rest within a few percent."""

    def __init__(self, matrix: Centred) -> None:
        counts, n_samples = matrix.metric.counts, len(matrix.metric.codes)
        if matrix.metric.n_levels <= _SKETCH:
            sizes, weights = matrix.table.ravel(), np.outer(counts, counts).ravel()
        else:
            (rows, up), (cols, across) = (_representatives(matrix, phase) for phase in (0.25, 0.75))
            apart = np.outer(up, across) * (rows[:, None] != cols)
            apart *= (float(n_samples) ** 2 - counts @ counts) / apart.sum()
            sizes = np.r_[2 * matrix.offset, matrix.entries(rows[:, None], cols[None, :]).ravel()]
            weights = np.r_[counts * counts, apart.ravel()]
        self._peak = float(np.abs(sizes).max()) or 1.0
        self._sizes, self._weights = np.abs(sizes) / self._peak, weights / float(n_samples) ** 2
        self._norms: dict[int, float] = {}

    def __getitem__(self, order: int) -> float:
        if order not in self._norms:
            # For a few entries, many orders cost no more than one.
            orders = np.arange(order, order + 1 + 100 // len(self._sizes))
            norms = self._peak * (self._sizes ** orders[:, None] @ self._weights) ** (1 / orders)
            self._norms.update(zip(orders.tolist(), norms.tolist(), strict=True))
        return self._norms[order]


def _representatives(matrix: Centred, phase: float) -> tuple[Ints, Floats]:
    """Evenly spread levels, with the rows that each stands for. Far levels weigh most in a power, so more are taken."""
    order = np.arange(matrix.metric.n_levels) if matrix.metric.line is not None else np.argsort(matrix.offset)
    counts = matrix.metric.counts[order]
    chosen, weights = _sampled(counts * (1 + (2 * matrix.offset[order]) ** 2), _SKETCH, phase)
    return order[chosen], counts[chosen] * weights


def _sampled(mass: Floats, size: int, phase: float) -> tuple[Ints, Floats]:
    """So many places, evenly spread over a positive `mass`, and how many places each stands for.

    One that outweighs the others, such as an outlier's, is taken only once.
    """
    if len(mass) <= size:
        return np.arange(len(mass)), np.ones(len(mass))
    step, n_whole = mass.sum() / size, 0
    while n_whole < (n_heavy := int(np.count_nonzero(mass > step))) < size:
        step, n_whole = mass[mass <= step].sum() / (size - n_heavy), n_heavy
    chances = np.minimum(mass / step, 1)
    chosen = np.searchsorted(np.cumsum(chances), np.arange(size) + phase)
    return chosen, 1 / chances[chosen]


def norm_of_scores(scores: Floats, order: int) -> float:
    """(Σ |entry|^order)^(1/order) off the diagonal of F·Fᵀ. Above order 2, it is from 50 × 150 of the entries."""
    squares = row_squares(scores)
    if order == 2:
        gram = scores.T @ scores
        return math.sqrt(max(float(np.vdot(gram, gram) - squares @ squares), 0))
    ranked = np.argsort(squares)
    mass = squares[ranked] + (squares.mean() or 1)
    (rows, up), (cols, across) = _sampled(mass, 50, 0.25), _sampled(mass, 150, 0.75)
    entries = np.abs(scores[ranked[rows]] @ scores[ranked[cols]].T) * (rows[:, None] != cols)
    return float((up @ entries**order @ across) ** (1 / order))


def u_product(whole: Floats | float, diagonal: Floats | float, n_samples: int) -> Floats:
    """Σ_{j≠k} of the product of two U-centred matrices, from Σ 𝒜∘ℬ and Σ diag 𝒜·diag ℬ. Both traces are N."""
    n = float(n_samples)
    return np.asarray(whole - n / (n - 2) * diagonal + n * n / ((n - 1) * (n - 2)))


def _terms_of_square(matrix: Centred) -> tuple[float, float]:
    """Σ 𝒜² = N²·(mean gap² + 1) − 2N·Σ (a row's mean gap)², all over the squared mean gap."""
    n_samples = float(len(matrix.metric.codes))
    return n_samples**2 * (matrix.mean_square + 1), 2 * n_samples * float(
        matrix.metric.counts @ (matrix.offset + 0.5) ** 2
    )


def norm(matrix: Centred) -> float:
    """The root of the sum of the squared entries."""
    whole, rows = _terms_of_square(matrix)
    return math.sqrt(whole - rows) if matrix.metric.n_levels > 1 else 0.0


def u_norm(matrix: Centred) -> float:
    """The same for the U-centred matrix; 0 if it is rounding error, as for a lone event."""
    (whole, rows), diagonal = _terms_of_square(matrix), 4 * matrix.metric.counts @ matrix.offset**2
    square = float(u_product(whole - rows, diagonal, len(matrix.metric.codes)))
    return square**0.5 if matrix.metric.n_levels > 1 and square > 1e-11 * whole else 0.0
