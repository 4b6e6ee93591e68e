"""How a table was sorted."""

import numpy as np

from ..._types import Bools, Floats, Ints
from .sample import Sample

_MOST_KEYS = 8


def sorted_runs(sample: Sample) -> tuple[Ints, int | None]:
    """The runs of rows that sorting has made, and any column of many values by which each run is sorted in turn."""
    steps, inside = np.nan_to_num(np.diff(sample.values, axis=1)), np.ones(sample.n_rows - 1, bool)
    rising, falling = steps > 0, steps < 0
    for _ in range(_MOST_KEYS):
        groups = np.r_[0, np.cumsum(~inside)]
        rises, falls = np.count_nonzero(rising & inside, axis=1), np.count_nonzero(falling & inside, axis=1)
        changes = rises + falls
        # A few steps the other way are where parts that were sorted one by one have been stacked.
        in_order = np.minimum(rises, falls) <= np.minimum(0.1 * changes, 0.02 * sample.n_rows)
        could_be = (changes > 0) & (in_order | (changes <= (groups[-1] + 1) * (sample.n_levels - 1)))
        tried = sorted(np.flatnonzero(could_be).tolist(), key=changes.item)
        key = next((k for k in tried if in_order[k] or _is_in_runs(sample.values[k], groups, changes[k])), None)
        if key is None or groups[-1] + changes[key] > sample.n_rows / 3:
            return groups, key
        inside &= steps[key] == 0
    return np.r_[0, np.cumsum(~inside)], None


def _is_in_runs(values: Floats, groups: Ints, n_changes: int) -> bool:
    """Whether, within each group, equal values stand together."""
    return n_changes <= len(values) / 3 and len(np.unique(groups + 1j * values)) == groups[-1] + 1 + n_changes


def wanders_from(values: Floats, key: Floats, groups: Ints) -> Bools:
    """Whether columns are harder to guess from the rows three away than from the next ones.

    A smooth function of the key, with independent noise, is not.
    """

    def errors(lag: int) -> Floats:
        before, here, after = (slice(3 + shift, len(key) - 3 + shift) for shift in (-lag, 0, lag))
        with np.errstate(all="ignore"):
            share = np.nan_to_num((key[here] - key[before]) / (key[after] - key[before]), nan=0.5)
            guess = values[:, before] * (1 - share) + values[:, after] * share
            misses = np.abs(values[:, here] - guess) / np.sqrt(1 + share**2 + (1 - share) ** 2)
        return np.nan_to_num(misses[:, groups[:-6] == groups[6:]])

    near, far = errors(1), errors(3)
    steps = np.abs(np.nan_to_num(np.diff(values, axis=1))).mean(1)
    is_noisy = near.sum(1) > 0.1 * steps * near.shape[1]
    return np.asarray(
        is_noisy
        & (far.sum(1) > 1.25 * near.sum(1))
        & ((far > near).sum(1) > (far < near).sum(1) + 2 * near.shape[1] ** 0.5)
    )
