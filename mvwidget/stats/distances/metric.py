"""Distances between the distinct values of a variable or cluster, computed on demand."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._steps import Progress, Steps, finish
from ..._types import Floats, Ints
from ...data.table import Column
from .psi import Psi


@dataclass(frozen=True, eq=False)
class Metric:
    """The distinct values are called levels; `codes` gives each row's.

    The distance between levels i and j is `exp(log_unit) · gap(i, j)`, so that gaps stay near 1
    whatever the unit. Where gaps are differences along a line, `line` holds the ascending positions.
    `passes` counts the array operations behind a gap, for the cost model.
    """

    codes: Ints
    n_levels: int
    gap: Callable[[Ints, Ints], Floats]
    log_unit: float = 0.0
    line: Floats | None = None
    passes: float = 1.0
    #: For labels, all of whose gaps are 1.
    is_nominal: bool = False
    #: A quicker way to the gaps from a run of levels to all those from some level on.
    runs: Callable[[slice, slice], Floats] | None = None
    #: Work that makes those quicker still.
    warm: Callable[[], Iterable[Progress]] = tuple

    def strip(self, rows: slice, start: int = 0) -> Floats:
        """The gaps between these levels and all from `start` on."""
        if self.runs is not None:
            return self.runs(rows, slice(start, None))
        levels = np.arange(self.n_levels)
        return self.gap(levels[rows, None], levels[None, start:])

    @cached_property
    def counts(self) -> Floats:
        return np.bincount(self.codes, minlength=self.n_levels).astype(np.float64)

    @cached_property
    def mean_gap(self) -> float:
        return float(finish(self.row_means())[0] @ self.counts) / len(self.codes)

    def row_means(self) -> Steps[tuple[Floats, float]]:
        """Each level's mean gap to all rows, and the mean of all squared gaps."""
        shares = self.counts / len(self.codes)
        if self.line is not None:
            below, above = partial_means(self.line, shares)
            return below + above, 2 * float(shares @ (self.line - shares @ self.line) ** 2)
        yield from self.warm()
        means, square = np.zeros(self.n_levels), 0.0
        for rows in strips(self.n_levels):
            # Right of the diagonal block, a gap also stands for its mirror image.
            gaps, height = self.strip(rows, rows.start), rows.stop - rows.start
            means[rows] += gaps @ shares[rows.start :]
            means[rows.stop :] += shares[rows] @ gaps[:, height:]
            squares = shares[rows] @ np.square(gaps) * shares[rows.start :]
            square += float(2 * squares.sum() - squares[:height].sum())
            yield Progress(1 - (1 - rows.stop / self.n_levels) ** 2)
        return means, square

    def restricted(self, codes: Ints) -> "Metric":
        """The same distances, for rows that have these levels."""
        used = np.bincount(codes, minlength=self.n_levels) > 0
        kept, renumbered = np.flatnonzero(used), (np.cumsum(used) - 1)[codes]
        if self.line is not None:
            return _on_line(renumbered, self.line[kept], self.log_unit)
        gap = self.gap
        fewer = replace(
            self, codes=renumbered, n_levels=len(kept), gap=lambda i, j: gap(kept[i], kept[j]), runs=None, warm=tuple
        )
        return simplified(fewer)

    def through(self, psi: Psi) -> "Metric":
        """ψ of these distances."""
        exponent, gap, runs = psi.degree, self.gap, self.runs
        if exponent == 1:
            return self
        unit, log_unit = (math.exp(min(self.log_unit, 700)), 0.0) if exponent is None else (1, exponent * self.log_unit)
        mapped = Metric(self.codes, self.n_levels, lambda i, j: psi(unit * gap(i, j)), log_unit, None, self.passes + 4)
        return simplified(
            mapped if runs is None else replace(mapped, runs=lambda i, j: psi(unit * runs(i, j)), warm=self.warm)
        )


def strips(n_levels: int) -> list[slice]:
    """Runs of rows of an L × L matrix that fit in the cache."""
    height = max(1, 2**16 // n_levels, min(64, 2**18 // n_levels))
    return [slice(start, min(start + height, n_levels)) for start in range(0, n_levels, height)]


def partial_means(line: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """E(x − X)⁺ and E(X − x)⁺ at each position x, as sums of non-negative terms."""
    steps = np.diff(line)
    below, above = np.zeros((2, len(line)))
    np.cumsum(steps * np.cumsum(shares[:-1]), out=below[1:])
    above[:-1] = np.cumsum(steps[::-1] * np.cumsum(shares[:0:-1]))[::-1]
    return below, above


def _on_line(codes: Ints, line: Floats, log_unit: float) -> Metric:
    return Metric(codes, len(line), lambda i, j: np.abs(line[i] - line[j]), log_unit, line)


def simplified(metric: Metric) -> Metric:
    """Two values lie on a line, whatever the distance."""
    if metric.n_levels > 2:
        return metric
    line = metric.gap(np.zeros(metric.n_levels, int), np.arange(metric.n_levels))
    return _on_line(metric.codes, line, metric.log_unit)


def _distinct(values: Floats) -> tuple[Floats, Ints]:
    # With few values among many rows, a search beats the indirect sort.
    if len(values) > 5000 and len(np.unique(values[:500])) < 100:
        distinct = np.unique(values)
        return distinct, np.searchsorted(distinct, values)
    return np.unique(values, return_inverse=True)


def of_column(column: Column) -> Metric:
    values = column.values
    if column.kind == "precomputed":
        unit = float(values.max()) or 1.0
        return Metric(np.arange(len(values)), len(values), lambda i, j: values[i, j] / unit, math.log(unit), None, 4)
    if column.kind == "numeric":
        distinct, codes = _distinct(values)
    else:
        used = np.bincount(values.astype(np.intp)) > 0
        distinct, codes = (
            np.flatnonzero(used).astype(np.float64),
            (np.cumsum(used) - 1)[values.astype(np.intp)],
        )
    if column.kind == "nominal":
        return simplified(Metric(codes, len(distinct), lambda i, j: (i != j).astype(np.float64), is_nominal=True))
    # Scaling by powers of two is exact, so neither a huge unit nor a huge offset costs any digits.
    size = math.frexp(max(-distinct[0], distinct[-1]))[1]
    line = np.ldexp(distinct, -size)
    line -= line[len(line) // 2]
    spread = math.frexp(line[-1] - line[0])[1]
    return _on_line(codes, np.ldexp(line, -spread), (size + spread) * math.log(2))
