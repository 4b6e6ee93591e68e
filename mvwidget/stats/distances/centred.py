"""The doubly centred distance matrix of one variable or cluster, whose entries are computed on demand.

Take the N × N distances between the rows. Subtract the row and column means, add the overall mean back, and change the
sign: that is the doubly centred matrix of Böttcher (2020). Divided by the mean distance, it is the normalized matrix 𝒜.
Its rows add up to 0, and an entry is positive where two rows are closer than is usual for them.

Rows with the same value have the same entries, so 𝒜 is indexed here by the L distinct values, which are called levels.
The `Metric` has each row's level in `codes`, of shape (N,), and each level's number of rows in `counts`, of shape (L,).
A gap is a distance divided by exp(`log_unit`), a unit in which it is near 1 and cannot overflow. The unit cancels in 𝒜.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._steps import Steps
from ..._types import Floats, Ints
from .metric import Metric

#: Up to this many levels, the L × L matrix is stored and its entries are looked up. It must not exceed 256, since
#: `kernels.scan` packs such levels into bytes. Here they are full integers.
FEW_LEVELS = 256
#: An eigenvalue below this share of the largest is rounding error.
_NEGLIGIBLE_EIGENVALUE = 1e-14
#: A mean gap below this cannot safely be divided by, so the variable counts as constant.
_NEGLIGIBLE_MEAN = 1e-300


class Factor(NamedTuple):
    """The decomposition 𝒜 = F·diag(signs)·Fᵀ."""

    #: F, with shape (L, rank). Each column is an eigenvector times the root of its eigenvalue's size. The eigenvalues
    #: ascend, so the leading column is the last.
    scores: Floats
    #: The sign of each eigenvalue. Only distances of the user's own can give a negative one.
    signs: Floats


class LineTerms(NamedTuple):
    """Two vectors of shape (L,) with 𝒜[i, j] = u[i] + v[j] for levels i ≤ j."""

    u: Floats
    v: Floats


@dataclass(frozen=True, eq=False)
class Centred:
    """The normalized matrix 𝒜 between levels: 𝒜[i, j] = offset[i] + offset[j] − gap(i, j)/mean."""

    metric: Metric
    #: The mean gap between all N² pairs of rows.
    mean: float
    #: For each level, (its mean gap to the rows)/mean − ½. Centring subtracts the overall mean, which is 1 in this
    #: unit, and each of an entry's two offsets takes half of that. The diagonal of 𝒜 is twice the offset.
    offset: Floats
    #: The mean of (gap/mean)² over all N² pairs of rows. `kernels.norms` gets the norm of 𝒜 from it.
    mean_square: float = 0.0

    @property
    def log_scale(self) -> float:
        """Return the logarithm of the mean distance, which is the factor that undoes the normalization."""
        return self.metric.log_unit + math.log(self.mean)

    def entries(self, i: Ints, j: Ints) -> Floats:
        """Return 𝒜[i, j] as a new array, for two arrays of levels that are broadcast against each other."""
        if self.metric.n_levels <= FEW_LEVELS:
            return self.table.take(i * self.metric.n_levels + j)
        return self._centre(self.metric.gap(i, j), self.offset[i], self.offset[j])

    def strip(self, rows: slice, start: int = 0) -> Floats:
        """Return the block 𝒜[rows, start:] as a new array."""
        gaps = self.metric.strip(rows, start)
        return self._centre(gaps, self.offset[rows, None], self.offset[start:])

    def _centre(self, gaps: Floats, row_offsets: Floats, column_offsets: Floats) -> Floats:
        """Return row_offsets + column_offsets − gaps/mean. It makes one new array, and leaves `gaps` as they are."""
        result = gaps * (-1 / self.mean)
        result += row_offsets
        result += column_offsets
        return result

    @cached_property
    def table(self) -> Floats:
        """Return the whole L × L matrix. It is kept, so ask for it only where there are few levels."""
        return self.strip(slice(None))

    @cached_property
    def line_terms(self) -> LineTerms:
        """Return u = offset + x and v = offset − x, for a metric whose levels lie at ascending positions x on a line.

        For i ≤ j the gap is x[j] − x[i], so 𝒜[i, j] = u[i] + v[j]. For any i and j, the entry is the lesser of
        u[i] + v[j] and u[j] + v[i]. The kernels use this to sum over the matrix quickly, as by running sums.
        """
        assert self.metric.line is not None
        position = self.metric.line / self.mean
        # Any origin gives the same entries. The median keeps u and v small, so that their sums lose few digits.
        median_level = np.searchsorted(np.cumsum(self.metric.counts), len(self.metric.codes) / 2)
        position -= position[median_level]
        return LineTerms(self.offset + position, self.offset - position)

    @cached_property
    def factor(self) -> Factor:
        """Return the eigendecomposition of 𝒜, without the eigenvalues that are 0. It takes O(L³)."""
        # Weighted by the roots of the counts, the L × L matrix has the eigenvalues of the N × N one.
        root_counts = np.sqrt(self.metric.counts)[:, None]
        eigenvalues, eigenvectors = np.linalg.eigh(root_counts * self.table * root_counts.T)
        sizes = np.abs(eigenvalues)
        kept = sizes >= _NEGLIGIBLE_EIGENVALUE * sizes.max()
        return Factor(eigenvectors[:, kept] * np.sqrt(sizes[kept]) / root_counts, np.sign(eigenvalues[kept]))

    @cached_property
    def entry_bound(self) -> float:
        """Return a generous bound on |𝒜[i, j]|, to foresee whether a product of many variables' entries may overflow.

        If the roots of the gaps obey the triangle inequality, a gap is at most twice the sum of its two levels' mean
        gaps. So gap/mean ≤ 2(offset[i] + offset[j] + 1) ≤ 4·max|offset| + 2, which also bounds the entry. Distances of
        the user's own need not obey that inequality.
        """
        return 4 * float(np.abs(self.offset).max()) + 2

    def u_centred(self) -> "Centred":
        """Return the U-centred matrix of Székely and Rizzo (2014). The caller must skip its N diagonal entries.

        It gives the bias-corrected multicorrelation, and needs N > 2. U-centring scales each row's mean by N/(N − 2),
        and the overall mean by N²/((N − 1)(N − 2)). In units of `mean`, those means are offset + ½ and 1.
        """
        if not self.offset.any():  # The matrix of a constant variable stays 0.
            return self
        n = len(self.metric.codes)
        row_means = (self.offset + 0.5) * n / (n - 2)
        half_overall_mean = n * n / (2 * (n - 1) * (n - 2))
        return replace(self, offset=row_means - half_overall_mean)


def centre(metric: Metric) -> Steps[Centred]:
    """Return the normalized, doubly centred matrix of a metric. If all its gaps are 0, that is a single entry of 0.

    Like all `Steps`, this is a generator that yields its progress and returns its result.
    """
    mean_gaps = yield from metric.row_means()
    mean = float(mean_gaps.by_level @ metric.counts) / len(metric.codes)
    if mean < _NEGLIGIBLE_MEAN:
        first_row_throughout = np.zeros_like(metric.codes)
        one_level = replace(metric.restricted(first_row_throughout), log_unit=0.0)
        return Centred(one_level, mean=1.0, offset=np.zeros(1))
    offset = mean_gaps.by_level / mean - 0.5
    return Centred(metric, mean, offset, mean_square=mean_gaps.mean_square / mean / mean)
