"""Fewer levels for very long tables.

A bin is a function of one member's value. Functions of independent variables are independent, so
tests on the bins keep their level.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._text import listing
from ..._types import Ints
from ...data.table import Column
from .metric import Metric

BINS = 32
#: Members with no more levels than this are quick enough as they are.
MOST_LEVELS = 64
BY_QUANTILE = f"cut into {BINS} quantile bins"
BY_FREQUENCY = f"reduced to {MOST_LEVELS} labels, by pooling the rare ones"
BY_LANDMARK = f"binned to the nearest of {MOST_LEVELS} typical values"


class Binned(NamedTuple):
    n_samples: int
    #: The name of each member that was binned, and how.
    members: tuple[tuple[str, str], ...]

    def notes(self) -> list[str]:
        ways: dict[str, list[str]] = {}
        for name, how in self.members:
            ways.setdefault(how, []).append(name)
        done = [f"{listing(names)} {'was' if len(names) == 1 else 'were'} {how}" for how, names in ways.items()]
        remedy = "The tests keep their level but may miss fine detail; exact=True refuses the binning."
        return [f"With {self.n_samples:,} rows, {'; '.join(done)}. {remedy}"] if done else []


def wants_bins(n_samples: int, n_variables: int) -> bool:
    return n_samples > 3000 and n_variables * n_samples**2 > 5e8


def binned(column: Column) -> tuple[Column, str]:
    """The column with fewer values, and how it got them; or itself and "" if it has few."""
    bins, how = (by_frequency, BY_FREQUENCY) if column.kind == "nominal" else (by_quantile, BY_QUANTILE)
    smaller = column if column.kind == "precomputed" else bins(column)
    return smaller, "" if smaller is column else how


def by_frequency(column: Column) -> Column:
    """A label with a bin's worth of rows stays alone. The others are dealt out over the remaining bins."""
    _, codes, counts = np.unique(column.values, return_inverse=True, return_counts=True)
    if len(counts) <= MOST_LEVELS:
        return column
    order = np.argsort(-counts, kind="stable")
    left = len(codes) - np.cumsum(counts[order]) + counts[order]
    # Common means at least an even share of what the commoner labels leave, so no pool holds one.
    common = counts[order][:MOST_LEVELS] * np.arange(MOST_LEVELS, 0, -1) >= left[:MOST_LEVELS]
    alone, place = int(common.argmin()), np.argsort(order)
    bins = np.where(place < alone, place, alone + (place - alone) % (MOST_LEVELS - alone))
    return replace(column, values=bins[codes].astype(np.float64), levels=())


def by_quantile(column: Column) -> Column:
    """Replace each value by the median of its bin. A column of few values is returned as it is."""
    distinct, counts = np.unique(column.values, return_counts=True)
    if len(distinct) <= MOST_LEVELS:
        return column
    # A value that fills many bins, such as the zeros of a count, takes one and leaves the rest.
    largest = np.sort(np.partition(counts, -BINS)[-BINS:])[::-1]
    cap = np.min((counts.sum() - np.cumsum(largest) + largest) / np.arange(BINS, 0, -1))
    weights = np.minimum(counts, cap)
    ends = np.cumsum(weights)
    width = ends[-1] / BINS
    firsts = np.searchsorted(ends - weights / 2, np.arange(1, BINS) * width).clip(max=len(distinct) - 1)
    medians = distinct[np.searchsorted(ends, (np.arange(BINS) + 0.5) * width)]
    return replace(column, values=medians[np.searchsorted(distinct[firsts], column.values, "right")])


def by_landmark(metric: Metric) -> Metric:
    """Replace each value by the nearest of a few. A metric of few values is returned as it is."""
    return metric if metric.n_levels <= MOST_LEVELS else metric.restricted(_landmarks(metric)[metric.codes])


def _landmarks(metric: Metric) -> Ints:
    """The nearest of some well-spread levels, which are drawn as in k-means++."""
    draw = np.random.default_rng(0)
    levels = np.arange(metric.n_levels)
    pool = levels if len(levels) <= 20_000 else metric.codes[draw.integers(len(metric.codes), size=20_000)]
    weights = metric.counts if pool is levels else np.ones(len(pool))
    landmarks = [int(pool[weights.argmax()])]
    nearest = metric.gap(pool, np.array(landmarks))
    while len(landmarks) < MOST_LEVELS and nearest.any():
        # The root keeps a heavy tail from drawing all the landmarks.
        chances = weights * np.sqrt(nearest)
        landmarks.append(int(draw.choice(pool, p=chances / chances.sum())))
        nearest = np.minimum(nearest, metric.gap(pool, np.array(landmarks[-1:])))
    # The rarest first, so that a level at the same distance from several never joins a common one.
    chosen = np.array(sorted(landmarks, key=lambda level: metric.counts[level]))
    pieces = np.array_split(levels, len(levels) // 1024 + 1)
    return np.concatenate([chosen[metric.gap(piece[:, None], chosen[None, :]).argmin(1)] for piece in pieces])
