"""The doubly centred distance matrix of one member, without storing it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._steps import Steps
from ..._types import Floats, Ints
from .metric import Metric

#: Up to this many levels, the L × L matrix is kept.
FEW_LEVELS = 256


@dataclass(frozen=True, eq=False)
class Centred:
    """The normalized matrix 𝒜 between levels: 𝒜[i, j] = offset[i] + offset[j] − gap(i, j)/mean."""

    metric: Metric
    mean: float
    offset: Floats
    #: The mean of (gap/mean)².
    mean_square: float = 0.0

    @property
    def log_scale(self) -> float:
        """The logarithm of the mean distance, which turns 𝒜 into the paper's A."""
        return self.metric.log_unit + math.log(self.mean)

    def entries(self, i: Ints, j: Ints) -> Floats:
        if self.metric.n_levels <= FEW_LEVELS:
            return self.table.take(i * self.metric.n_levels + j)
        return self._compute(i, j)

    def strip(self, rows: slice, start: int = 0) -> Floats:
        """The entries between these levels and all from `start` on."""
        return self.from_gaps(self.metric.strip(rows, start), rows, start)

    def from_gaps(self, gaps: Floats, rows: slice, start: int = 0) -> Floats:
        """The same, for a caller that has the metric's strip."""
        result = gaps * (-1 / self.mean)
        result += self.offset[rows, None]
        result += self.offset[start:]
        return result

    def _compute(self, i: Ints, j: Ints) -> Floats:
        result = self.metric.gap(i, j) * (-1 / self.mean)
        result += self.offset[i]
        result += self.offset[j]
        return result

    @cached_property
    def table(self) -> Floats:
        return self.strip(slice(None))

    @cached_property
    def arms(self) -> tuple[Floats, Floats]:
        """For a line, u and v with 𝒜[i, j] = u[i] + v[j] when i ≤ j, and the lesser of the two orders."""
        assert self.metric.line is not None
        position = self.metric.line / self.mean
        position -= position[np.searchsorted(np.cumsum(self.metric.counts), len(self.metric.codes) / 2)]
        return self.offset + position, self.offset - position

    @cached_property
    def factor(self) -> tuple[Floats, Floats]:
        """F and signs with 𝒜 = F·diag(signs)·Fᵀ. Only a ψ of the user's own gives a negative sign."""
        root = np.sqrt(self.metric.counts)[:, None]
        values, vectors = np.linalg.eigh(root * self.table * root.T)
        kept = np.abs(values) >= 1e-14 * np.abs(values).max()
        return vectors[:, kept] * np.sqrt(np.abs(values[kept])) / root, np.sign(values[kept])

    @cached_property
    def peak(self) -> float:
        """A bound on |𝒜|."""
        return 4 * float(np.abs(self.offset).max()) + 2

    def u_centred(self) -> "Centred":
        """The U-centred matrix of Székely and Rizzo (2014), whose diagonal is to be skipped.

        A row's mean gap over the mean, offset + ½, is scaled by N/(N − 2), and the overall 1 by N²/((N − 1)(N − 2)).
        """
        n = len(self.metric.codes)
        if not self.offset.any():
            return self
        return replace(self, offset=(self.offset + 0.5) * n / (n - 2) - n * n / (2 * (n - 1) * (n - 2)))


def centre(metric: Metric) -> Steps[Centred]:
    row_means, square = yield from metric.row_means()
    mean = float(row_means @ metric.counts) / len(metric.codes)
    if mean < 1e-300:
        return Centred(replace(metric.restricted(np.zeros_like(metric.codes)), log_unit=0.0), 1.0, np.zeros(1))
    return Centred(metric, mean, row_means / mean - 0.5, square / mean / mean)
