"""How a table was sorted, so that the check for time series does not mistake sorting for time.

A table may be sorted by several keys in turn, such as by species, then by sex, then by weight. The keys of few values
cut the rows into runs: stretches of consecutive rows that agree in all those keys. A last key of many values, such as
the weight, then orders the rows within each run.
"""

from typing import NamedTuple

import numpy as np

from ..._types import Bools, Floats, Ints
from .sample import Sample

#: No more keys than this are looked for.
_MOST_KEYS = 8
#: A key that would make the runs shorter than this, on average, is the last key.
_SHORTEST_RUN = 3
#: A column counts as sorted despite a few steps the other way, which occur where sorted parts have been stacked. They
#: may be this share of its changes, and this share of the rows.
_REVERSALS_PER_CHANGE = 0.1
_REVERSALS_PER_ROW = 0.02

#: `wanders_from` compares interpolation from the next rows with interpolation from rows this far away.
_FAR_LAG = 3
#: The far errors must sum to this many times the near ones, and be the larger more often by this many standard errors.
_ERROR_GROWTH = 1.25
_SIGN_TEST_Z = 2
#: A column is a function of the key without noise, unless its mean error is above this share of its mean step.
_LEAST_NOISE = 0.1


class Sorting(NamedTuple):
    """What sorting has done to the rows."""

    #: The number of each row's run, counting up from 0. An unsorted table is one run.
    runs: Ints
    #: The position of the column of many values by which each run is sorted, if there is one.
    last_key: int | None


def sorted_runs(sample: Sample) -> Sorting:
    """Find the keys by which the rows were sorted, from the outermost inwards, and return the runs that they make.

    The next key is the column that changes least often within the runs so far, among those that rise or fall within
    them, or whose equal values at least stand together.
    """
    # These arrays have an entry for each step from one row to the next.
    steps = np.nan_to_num(np.diff(sample.values, axis=1))
    rises = steps > 0
    falls = steps < 0
    within_run = np.ones(sample.n_rows - 1, bool)
    for _ in range(_MOST_KEYS):
        runs = _numbered_runs(within_run)
        n_rises = np.count_nonzero(rises & within_run, axis=1)
        n_falls = np.count_nonzero(falls & within_run, axis=1)
        key = _next_key(sample, runs, n_rises, n_falls)
        if key is None:
            return Sorting(runs, None)
        n_cuts = runs[-1] + n_rises[key] + n_falls[key]
        if n_cuts > sample.n_rows / _SHORTEST_RUN:
            return Sorting(runs, key)
        within_run &= steps[key] == 0
    return Sorting(_numbered_runs(within_run), None)


def _numbered_runs(within_run: Bools) -> Ints:
    """Return the number of each row's run, given whether each step to the next row stays within a run."""
    return np.asarray(np.r_[0, np.cumsum(~within_run)])


def _next_key(sample: Sample, runs: Ints, n_rises: Ints, n_falls: Ints) -> int | None:
    """Return the position of the column by which the runs are sorted next, given each column's steps within them."""
    n_changes = n_rises + n_falls
    most_reversals = np.minimum(_REVERSALS_PER_CHANGE * n_changes, _REVERSALS_PER_ROW * sample.n_rows)
    is_monotone = np.minimum(n_rises, n_falls) <= most_reversals
    # This bound spares most columns the exact check: k values that stand together change at most k − 1 times in a run.
    n_runs = runs[-1] + 1
    may_be_grouped = n_changes <= n_runs * (sample.n_levels - 1)
    candidates: list[int] = np.flatnonzero((n_changes > 0) & (is_monotone | may_be_grouped)).tolist()
    for k in sorted(candidates, key=lambda k: int(n_changes[k])):
        if is_monotone[k] or _is_grouped(sample.values[k], runs, n_changes[k]):
            return k
    return None


def _is_grouped(values: Floats, runs: Ints, n_changes: int) -> bool:
    """Return whether equal values stand together within each run, given how often the value changes within runs."""
    if n_changes > len(values) / _SHORTEST_RUN:
        return False
    n_stretches = runs[-1] + 1 + n_changes
    # A complex number holds the pair (run, value). No pair comes back if there are as many pairs as stretches.
    n_pairs = len(np.unique(runs + 1j * values))
    return bool(n_pairs == n_stretches)


def wanders_from(values: Floats, key: Floats, runs: Ints) -> Bools:
    """Return whether each column wanders like a series, rather than merely depending on the key that sorts the rows.

    `values` has shape (columns, rows). A series is harder to interpolate from distant rows than from the next ones.
    A smooth function of the key, with independent noise, is not.
    """
    near = _interpolation_errors(values, key, runs, lag=1)
    far = _interpolation_errors(values, key, runs, lag=_FAR_LAG)
    n_compared = near.shape[1]
    mean_steps = np.abs(np.nan_to_num(np.diff(values, axis=1))).mean(axis=1)
    is_noisy = near.sum(axis=1) > _LEAST_NOISE * mean_steps * n_compared
    is_worse_in_sum = far.sum(axis=1) > _ERROR_GROWTH * near.sum(axis=1)
    n_worse = (far > near).sum(axis=1)
    n_better = (far < near).sum(axis=1)
    is_worse_mostly = n_worse > n_better + _SIGN_TEST_Z * n_compared**0.5
    return np.asarray(is_noisy & is_worse_in_sum & is_worse_mostly)


def _interpolation_errors(values: Floats, key: Floats, runs: Ints, lag: int) -> Floats:
    """Return how far each value lies from the line, in the key, through the values `lag` rows before and after it.

    The shape is (columns, compared rows). Whatever the lag, those are the rows with `_FAR_LAG` others of their run on
    each side. The errors are scaled so that independent noise gives them the same size at every lag.
    """
    start, stop = _FAR_LAG, len(key) - _FAR_LAG
    before = slice(start - lag, stop - lag)
    here = slice(start, stop)
    after = slice(start + lag, stop + lag)
    with np.errstate(all="ignore"):
        weight = np.nan_to_num((key[here] - key[before]) / (key[after] - key[before]), nan=0.5)
        interpolated = values[:, before] * (1 - weight) + values[:, after] * weight
        errors = np.abs(values[:, here] - interpolated) / np.sqrt(1 + weight**2 + (1 - weight) ** 2)
    is_inside_run = runs[: -2 * _FAR_LAG] == runs[2 * _FAR_LAG :]
    return np.nan_to_num(errors[:, is_inside_run])
