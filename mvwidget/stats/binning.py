"""Fewer levels for very long tables.

A bin is a function of one member's value. Functions of independent variables are independent, so
tests on the bins keep their level.
"""

import numpy as np

from .._types import Floats, Ints
from .metric import Metric

BINS = 32
#: Members with no more levels than this are quick enough as they are.
MOST_LEVELS = 64


def wants_bins(n_samples: int, n_variables: int) -> bool:
    return n_samples > 3000 and n_variables * n_samples**2 > 5e8


def binned(metric: Metric) -> Metric:
    """Replace each value by the representative of its bin."""
    if metric.n_levels <= MOST_LEVELS:
        return metric
    representative = _by_quantile(metric.counts) if metric.line is not None else _by_landmark(metric)
    return metric.restricted(representative[metric.codes])


def _by_quantile(counts: Floats) -> Ints:
    """The median level of each level's bin."""
    # A value that fills many bins, such as the zeros of a count, takes one and leaves the rest.
    largest = np.sort(np.partition(counts, -BINS)[-BINS:])[::-1]
    cap = np.min((counts.sum() - np.cumsum(largest) + largest) / np.arange(BINS, 0, -1))
    weights = np.minimum(counts, cap)
    ends = np.cumsum(weights)
    bins = ((ends - weights / 2) * (BINS / ends[-1])).astype(np.intp)
    medians: Ints = np.searchsorted(ends, (np.arange(BINS) + 0.5) * (ends[-1] / BINS))
    return np.asarray(medians[bins])


def _by_landmark(metric: Metric) -> Ints:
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
    chosen = np.array(landmarks)
    pieces = np.array_split(levels, len(levels) // 1024 + 1)
    return np.concatenate([chosen[metric.gap(piece[:, None], chosen[None, :]).argmin(1)] for piece in pieces])
