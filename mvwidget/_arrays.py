"""Small operations on arrays that several layers of the package need."""

import numpy as np

from ._types import Floats, Ints


def mid_ranks(values: Floats, axis: int = -1) -> Floats:
    """Return (rank − ½)/n for each of the n values along `axis`, which lies between 0 and 1.

    Tied values share their average rank. A NaN stays NaN, and counts towards n but towards no other value's rank.
    The ranks are those of `scipy.stats.rankdata`, whose overhead is too large for many calls on a few hundred values.

    >>> mid_ranks(np.array([30.0, 10.0, 20.0, 20.0])).tolist()
    [0.875, 0.125, 0.5, 0.5]
    """
    if values.ndim > 1:
        return np.apply_along_axis(mid_ranks, axis, values)
    order = values.argsort()
    ordered = values[order]
    n_below = ordered.searchsorted(ordered, "left")
    n_below_or_equal = ordered.searchsorted(ordered, "right")
    ranks = np.empty(len(values))
    ranks[order] = (n_below + n_below_or_equal) / (2 * len(values))
    ranks[np.isnan(values)] = np.nan
    return ranks


def centred_within_runs(values: Floats, runs: Ints, axis: int) -> Floats:
    """Return the values minus the mean of the run that each belongs to.

    A run is a stretch of consecutive positions along `axis`. `runs` gives each position the number of its run,
    counting up from 0 with none skipped.

    >>> centred_within_runs(np.array([1.0, 3.0, 10.0, 20.0, 30.0]), np.array([0, 0, 1, 1, 1]), axis=0).tolist()
    [-1.0, 1.0, -10.0, 0.0, 10.0]
    """
    sizes = np.bincount(runs)
    starts = np.cumsum(sizes) - sizes
    sums = np.add.reduceat(values, starts, axis=axis)
    means = (sums.swapaxes(axis, -1) / sizes).swapaxes(axis, -1)
    return np.asarray(values - means.repeat(sizes, axis=axis))
