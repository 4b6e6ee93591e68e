"""The distances between the distinct values of a variable or cluster, computed on demand.

The distinct values are called levels, and are numbered from 0. N is the number of rows and L the number of levels.
Rows with the same level have the same distances, so everything is computed between levels, and no N × N matrix is made.

A gap is a distance in a rescaled unit, in which it is near 1 whatever the unit of the data. A metric is "on a line" if
each level has a position, and a gap is the absolute difference of two positions. A numeric column is the usual case.
Many sums then take running sums over the levels in place of a pass over all L² gaps.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._steps import Progress, Steps, finish
from ..._types import Floats, Ints
from ...data.table import Column
from .psi import Psi

#: The array operations that the cost model counts for applying ψ to a gap, and for looking up a precomputed one.
_PSI_PASSES = 4
_LOOKUP_PASSES = 4
#: The exponential of a logarithm up to this is still a finite float.
_LARGEST_LOG = 700

#: A strip of an L × L matrix has about this many entries, so that it stays in the processor's cache.
_STRIP_ENTRIES = 2**16
#: With many levels that would be very few rows. A strip then gets up to this many, within a larger limit on entries.
_WIDE_STRIP_ROWS = 64
_WIDE_STRIP_ENTRIES = 2**18

#: A column of more than `_LONG_COLUMN` rows is taken to have few values if its first `_PROBED_ROWS` rows have fewer
#: than `_FEW_IN_PROBE`. A wrong guess costs only time.
_LONG_COLUMN = 5000
_PROBED_ROWS = 500
_FEW_IN_PROBE = 100


class MeanGaps(NamedTuple):
    """The averages of a metric's gaps that double centring needs."""

    #: Each level's mean gap to the N rows, with shape (L,).
    by_level: Floats
    #: The mean of the squared gaps between all N² pairs of rows.
    mean_square: float


@dataclass(frozen=True, eq=False)
class Metric:
    """The distances between the levels of one variable or cluster, together with the level of each row.

    The distance between levels i and j is `exp(log_unit) · gap(i, j)`.
    """

    #: Each row's level, with shape (N,).
    codes: Ints
    n_levels: int
    #: Returns the gaps between two arrays of levels, which are broadcast against each other.
    gap: Callable[[Ints, Ints], Floats]
    #: The logarithm of the distance that a gap of 1 stands for.
    log_unit: float = 0.0
    #: The ascending positions of the levels if the metric is on a line, and otherwise None.
    line: Floats | None = None
    #: How many array operations a gap takes. Only the cost model reads this.
    passes: float = 1.0
    #: Whether the levels are labels, so that the gap between any two different ones is 1.
    is_nominal: bool = False
    #: Returns the gaps between two slices of levels more quickly than `gap`. Only large clusters have one.
    block_gaps: Callable[[slice, slice], Floats] | None = None
    #: Does optional work that speeds up later gaps, and yields its progress. The default, `tuple`, does nothing.
    precompute: Callable[[], Iterable[Progress]] = tuple

    def strip(self, rows: slice, start: int = 0) -> Floats:
        """Return the block `[rows, start:]` of the L × L matrix of gaps. It may be stored, so do not write to it."""
        if self.block_gaps is not None:
            return self.block_gaps(rows, slice(start, None))
        levels = np.arange(self.n_levels)
        return self.gap(levels[rows, None], levels[None, start:])

    @cached_property
    def counts(self) -> Floats:
        """Return how many rows have each level, with shape (L,)."""
        return np.bincount(self.codes, minlength=self.n_levels).astype(np.float64)

    @cached_property
    def mean_gap(self) -> float:
        """Return the mean gap between all N² pairs of rows."""
        return float(finish(self.row_means()).by_level @ self.counts) / len(self.codes)

    def row_means(self) -> Steps[MeanGaps]:
        """Return each level's mean gap to all rows, and the mean squared gap. It is O(L) on a line, else O(L²)."""
        shares = self.counts / len(self.codes)
        if self.line is not None:
            variance = float(shares @ (self.line - shares @ self.line) ** 2)
            return MeanGaps(_mean_gaps_on_line(self.line, shares), 2 * variance)

        yield from self.precompute()
        means = np.zeros(self.n_levels)
        mean_square = 0.0
        for rows in strips(self.n_levels):
            # The matrix is symmetric, so each strip starts at the diagonal. Its first `height` columns are the
            # diagonal block, and a gap to the right of that also stands for its mirror image.
            height = rows.stop - rows.start
            gaps = self.strip(rows, rows.start)
            means[rows] += gaps @ shares[rows.start :]
            means[rows.stop :] += shares[rows] @ gaps[:, height:]
            squares = shares[rows] @ np.square(gaps) * shares[rows.start :]
            mean_square += float(2 * squares.sum() - squares[:height].sum())
            yield Progress(1 - (1 - rows.stop / self.n_levels) ** 2)
        return MeanGaps(means, mean_square)

    def restricted(self, codes: Ints) -> "Metric":
        """Return the same distances for another sample, such as a resample, whose rows have the levels `codes`.

        Levels that do not occur in it are dropped, and the others are renumbered in their order.
        """
        occurs = np.bincount(codes, minlength=self.n_levels) > 0
        old_levels = np.flatnonzero(occurs)
        new_codes = (np.cumsum(occurs) - 1)[codes]
        if self.line is not None:
            return _on_line(new_codes, self.line[old_levels], self.log_unit)

        old_gap = self.gap
        smaller = replace(
            self,
            codes=new_codes,
            n_levels=len(old_levels),
            gap=lambda i, j: old_gap(old_levels[i], old_levels[j]),
            block_gaps=None,
            precompute=tuple,
        )
        return simplified(smaller)

    def with_psi(self, psi: Psi) -> "Metric":
        """Return the metric whose distances are ψ of these distances."""
        if psi.degree == 1:
            return self
        if psi.degree is None:
            # This ψ depends on the unit, so it must be given the true distances.
            unit = math.exp(min(self.log_unit, _LARGEST_LOG))
            log_unit = 0.0
        else:
            # A power can be applied to the gaps and to their unit separately.
            unit = 1
            log_unit = psi.degree * self.log_unit

        gap = self.gap
        block_gaps = self.block_gaps
        mapped = Metric(
            self.codes, self.n_levels, lambda i, j: psi(unit * gap(i, j)), log_unit, passes=self.passes + _PSI_PASSES
        )
        if block_gaps is not None:
            mapped = replace(
                mapped, block_gaps=lambda rows, cols: psi(unit * block_gaps(rows, cols)), precompute=self.precompute
            )
        return simplified(mapped)


def strips(n_levels: int) -> list[slice]:
    """Cut the rows of an L × L matrix into consecutive slices, each small enough for the processor's cache."""
    wide_height = min(_WIDE_STRIP_ROWS, _WIDE_STRIP_ENTRIES // n_levels)
    height = max(1, _STRIP_ENTRIES // n_levels, wide_height)
    return [slice(start, min(start + height, n_levels)) for start in range(0, n_levels, height)]


def simplified(metric: Metric) -> Metric:
    """Return a metric of one or two levels as a line, which it always is. Any other is returned as it is."""
    if metric.n_levels > 2:
        return metric
    gaps_from_first = metric.gap(np.zeros(metric.n_levels, int), np.arange(metric.n_levels))
    return _on_line(metric.codes, gaps_from_first, metric.log_unit)


def of_column(column: Column) -> Metric:
    """Return the metric of a column without missing values, before any ψ.

    Numbers and ordinal values are at distance |x − y|, and different labels at distance 1. A precomputed column holds
    its own N × N distances.
    """
    if column.kind == "precomputed":
        return _of_distance_matrix(column.values)
    if column.kind == "numeric":
        distinct, codes = _distinct_numbers(column.values)
    else:
        distinct, codes = _distinct_indices(column.values)
    if column.kind == "nominal":
        return simplified(Metric(codes, len(distinct), lambda i, j: (i != j).astype(np.float64), is_nominal=True))
    return _of_numbers(distinct, codes)


def _of_distance_matrix(distances: Floats) -> Metric:
    """Return the metric of an N × N matrix. Each row is a level of its own, and the largest distance is the unit."""
    n_samples = len(distances)
    unit = float(distances.max()) or 1.0
    return Metric(
        np.arange(n_samples), n_samples, lambda i, j: distances[i, j] / unit, math.log(unit), passes=_LOOKUP_PASSES
    )


def _of_numbers(distinct: Floats, codes: Ints) -> Metric:
    """Return the metric of ascending distinct numbers, on a line with its middle level at 0 and a length near 1.

    They are scaled only by powers of two, which is exact, so neither a huge unit nor a huge offset costs any digits.
    """
    # Scaling them into (−1, 1) first keeps the subtraction from overflowing.
    _, size_exponent = math.frexp(max(-distinct[0], distinct[-1]))
    line = np.ldexp(distinct, -size_exponent)
    line -= line[len(line) // 2]
    _, length_exponent = math.frexp(line[-1] - line[0])
    return _on_line(codes, np.ldexp(line, -length_exponent), (size_exponent + length_exponent) * math.log(2))


def _on_line(codes: Ints, line: Floats, log_unit: float) -> Metric:
    """Return the metric of levels that lie at the ascending positions `line`."""
    return Metric(codes, len(line), lambda i, j: np.abs(line[i] - line[j]), log_unit, line)


def _distinct_numbers(values: Floats) -> tuple[Floats, Ints]:
    """Return the ascending distinct values, and the position of each row's value among them."""
    if len(values) > _LONG_COLUMN and len(np.unique(values[:_PROBED_ROWS])) < _FEW_IN_PROBE:
        # With few values among many rows, a binary search beats the indirect sort behind `return_inverse`.
        distinct = np.unique(values)
        return distinct, np.searchsorted(distinct, values)
    return np.unique(values, return_inverse=True)


def _distinct_indices(values: Floats) -> tuple[Floats, Ints]:
    """Return the same as `_distinct_numbers` for small whole numbers from 0 up, by counting in place of sorting."""
    indices = values.astype(np.intp)
    occurs = np.bincount(indices) > 0
    return np.flatnonzero(occurs).astype(np.float64), (np.cumsum(occurs) - 1)[indices]


def _mean_gaps_on_line(line: Floats, shares: Floats) -> Floats:
    """Return E|x − X| at each position x of the line, where X takes those positions with the probabilities `shares`.

    It is E(x − X)⁺ + E(X − x)⁺. Moving up by one level raises the first by the spacing times the share left behind,
    and moving down raises the second likewise. Only non-negative terms are added, so no digits cancel.
    """
    spacings = np.diff(line)
    below, above = np.zeros((2, len(line)))
    np.cumsum(spacings * np.cumsum(shares[:-1]), out=below[1:])
    above[:-1] = np.cumsum(spacings[::-1] * np.cumsum(shares[:0:-1]))[::-1]
    return np.asarray(below + above)
