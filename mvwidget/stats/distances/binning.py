"""Binning, which leaves the variables of a very long table with few distinct values, so that its tests are quick.

A member is a variable or a cluster of variables, and its levels are its distinct values. Numbers are binned by
quantile, labels by frequency, and vectors and clusters by the nearest of a few typical values, called landmarks.

A row's bin is a function of one member's value. Functions of independent variables are independent, so tests on the
bins keep their significance level. They can only miss fine detail.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._text import listing
from ..._types import Ints
from ...data.table import Column
from .metric import Metric

#: The number of quantile bins. More would keep finer detail, and make each contingency table larger.
BINS = 32
#: Members with no more levels than this are quick enough as they are.
MOST_LEVELS = 64
#: The ways of binning, in the words of the note that tells the user.
BY_QUANTILE = f"cut into {BINS} quantile bins"
BY_FREQUENCY = f"reduced to {MOST_LEVELS} labels, by pooling the rare ones"
BY_LANDMARK = f"binned to the nearest of {MOST_LEVELS} typical values"

#: A table is binned if it has more rows than the first, and its N × N matrices have more entries in all than the
#: second. docs/speed.md lists these among the limits.
_MOST_EXACT_ROWS = 3000
_MOST_EXACT_ENTRIES = 5e8
#: Landmarks are drawn from at most this many candidates, since each draw takes a pass over them.
_MOST_CANDIDATES = 20_000
#: About this many levels are compared with the landmarks at a time, which bounds the memory.
_LEVELS_AT_ONCE = 1024


class Binned(NamedTuple):
    """Which members of a table with `n_samples` rows were binned."""

    n_samples: int
    #: The name of each member that was binned, and how: `BY_QUANTILE`, `BY_FREQUENCY` or `BY_LANDMARK`.
    members: tuple[tuple[str, str], ...]

    def notes(self) -> list[str]:
        """Return one note that tells the user what was binned, or no note if nothing was."""
        if not self.members:
            return []
        names_by_way: dict[str, list[str]] = {}
        for name, how in self.members:
            names_by_way.setdefault(how, []).append(name)
        clauses = []
        for how, names in names_by_way.items():
            verb = "was" if len(names) == 1 else "were"
            clauses.append(f"{listing(names)} {verb} {how}")
        remedy = "The tests keep their level but may miss fine detail; exact=True refuses the binning."
        return [f"With {self.n_samples:,} rows, {'; '.join(clauses)}. {remedy}"]


def wants_bins(n_samples: int, n_variables: int) -> bool:
    """Return whether a table of this size is binned by default."""
    return n_samples > _MOST_EXACT_ROWS and n_variables * n_samples**2 > _MOST_EXACT_ENTRIES


def binned(column: Column) -> tuple[Column, str]:
    """Return the binned column and the words for how it was binned, or the column itself and "" if it was not."""
    if column.kind == "precomputed":
        return column, ""
    if column.kind == "nominal":
        smaller = by_frequency(column)
        how = BY_FREQUENCY
    else:
        smaller = by_quantile(column)
        how = BY_QUANTILE
    if smaller is column:
        return column, ""
    return smaller, how


def by_frequency(column: Column) -> Column:
    """Return a column of labels reduced to `MOST_LEVELS` bins. A column with no more than that is returned as it is.

    Each common label keeps a bin to itself. The rare ones are dealt out in turn over the remaining bins.
    """
    _, codes, counts = np.unique(column.values, return_inverse=True, return_counts=True)
    if len(counts) <= MOST_LEVELS:
        return column
    commonest_first = np.argsort(-counts, kind="stable")
    sorted_counts = counts[commonest_first]

    # A label is common if it has at least an even share of the rows and bins that the commoner labels leave.
    rows_left = len(codes) - np.cumsum(sorted_counts) + sorted_counts
    bins_left = np.arange(MOST_LEVELS, 0, -1)
    is_common = sorted_counts[:MOST_LEVELS] * bins_left >= rows_left[:MOST_LEVELS]
    n_common = int(is_common.argmin())  # This is the position of the first label that is not.

    rank = np.argsort(commonest_first)
    shared_bin = n_common + (rank - n_common) % (MOST_LEVELS - n_common)
    bin_of_label = np.where(rank < n_common, rank, shared_bin)
    return replace(column, values=bin_of_label[codes].astype(np.float64), levels=())


def by_quantile(column: Column) -> Column:
    """Return the column with each value replaced by the median of its bin, of which there are `BINS`.

    A column of at most `MOST_LEVELS` distinct values is returned as it is.
    """
    distinct, counts = np.unique(column.values, return_counts=True)
    if len(distinct) <= MOST_LEVELS:
        return column

    # A value that would fill many bins, such as the zeros of a count, is to take one and leave the rest to the others.
    # So its weight is capped. If the k commonest values take a bin each, the other rows share BINS − k bins, and the
    # cap is the least such share.
    largest_counts = np.sort(np.partition(counts, -BINS)[-BINS:])[::-1]
    rows_left = counts.sum() - np.cumsum(largest_counts) + largest_counts
    bins_left = np.arange(BINS, 0, -1)
    weights = np.minimum(counts, np.min(rows_left / bins_left))

    # Lay the weights end to end, and cut them into equal bins. A value goes to the bin in which its middle lies.
    ends = np.cumsum(weights)
    bin_width = ends[-1] / BINS
    cuts = np.arange(1, BINS) * bin_width
    first_after_cut = np.searchsorted(ends - weights / 2, cuts).clip(max=len(distinct) - 1)
    medians = distinct[np.searchsorted(ends, (np.arange(BINS) + 0.5) * bin_width)]
    bin_of_row = np.searchsorted(distinct[first_after_cut], column.values, "right")
    return replace(column, values=medians[bin_of_row])


def by_landmark(metric: Metric) -> Metric:
    """Return the metric with each row's value replaced by the nearest of at most `MOST_LEVELS` landmarks.

    A metric with no more levels than that is returned as it is.
    """
    if metric.n_levels <= MOST_LEVELS:
        return metric
    nearest = _nearest_landmarks(metric, _draw_landmarks(metric))
    return metric.restricted(nearest[metric.codes])


def _draw_landmarks(metric: Metric) -> list[int]:
    """Return up to `MOST_LEVELS` well-spread levels, drawn as in k-means++ with a fixed seed.

    A level is the likelier to be drawn the more rows it has, and the further it is from the landmarks so far.
    """
    rng = np.random.default_rng(0)
    candidates: Ints
    if metric.n_levels <= _MOST_CANDIDATES:
        candidates = np.arange(metric.n_levels)
        weights = metric.counts
    else:
        candidates = metric.codes[rng.integers(len(metric.codes), size=_MOST_CANDIDATES)]
        weights = np.ones(len(candidates))

    landmarks = [int(candidates[weights.argmax()])]
    to_nearest = metric.gap(candidates, np.array(landmarks))
    while len(landmarks) < MOST_LEVELS and to_nearest.any():
        # The root of the distance, where k-means++ has its square, keeps a heavy tail from drawing all the landmarks.
        chances = weights * np.sqrt(to_nearest)
        landmark = int(rng.choice(candidates, p=chances / chances.sum()))
        landmarks.append(landmark)
        to_nearest = np.minimum(to_nearest, metric.gap(candidates, np.array([landmark])))
    return landmarks


def _nearest_landmarks(metric: Metric, landmarks: list[int]) -> Ints:
    """Return the nearest landmark to each level, with shape (levels,)."""
    # `argmin` takes the first of equals, so a level at the same distance from several joins the rarest of them.
    rarest_first = np.array(sorted(landmarks, key=lambda level: metric.counts[level]))
    n_pieces = metric.n_levels // _LEVELS_AT_ONCE + 1
    nearest = []
    for levels in np.array_split(np.arange(metric.n_levels), n_pieces):
        gaps = metric.gap(levels[:, None], rarest_first[None, :])
        nearest.append(rarest_first[gaps.argmin(1)])
    return np.concatenate(nearest)
