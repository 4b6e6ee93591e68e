"""The interval of a strength, from its values with each of some groups of rows left out in turn.

The jackknife's variance is (G − 1)/G·Σ (z_g − z̄)² over G groups (Tukey 1958). A squared strength s² varies least
near 0 and near 1, so an interval that is symmetric about it covers too seldom. It is therefore taken on Fisher's scale,

    z = artanh √((s² + 1/N)/(1 + 1/N)),

on which the spread hardly depends on the strength. The 1/N puts back what chance gives, and keeps z smooth at s = 0.
"""

from typing import NamedTuple

import numpy as np
import scipy

from .._types import Floats, Ints
from ..data.table import Sampling

#: The number of groups, unless the subjects, times or rows are fewer.
N_GROUPS = 20
#: Fisher's scale has no place for a strength of 1, so it ends here.
_ALMOST_ONE = 1 - 1e-9


class Interval(NamedTuple):
    """The ends of a confidence interval of a strength."""

    low: float
    high: float


def groups_of(sampling: Sampling, n_rows: int) -> Ints:
    """Return each row's group. A group is a stretch of time, some whole subjects, or some rows drawn at random."""
    if sampling.times is not None and not sampling.by_subject:
        n_times = int(sampling.times.max()) + 1
        return sampling.times * min(N_GROUPS, n_times) // n_times
    units = np.arange(n_rows) if sampling.subjects is None else sampling.subjects
    # A table may be sorted, so the units are shuffled. The seed is fixed, so that an interval is always the same.
    group_of_unit: Ints = np.random.default_rng(0).permutation(int(units.max()) + 1) % N_GROUPS
    return group_of_unit[units]


def interval(strength: float, replicates: Floats, n_rows: int, n_units: int, level: float) -> Interval:
    """Return the interval about a strength, given its values without each group.

    `n_units` is the number of subjects, or else that of the rows.
    """
    chance, n_groups = 1 / n_rows, len(replicates)

    def to_z(strengths: Floats) -> Floats:
        return np.asarray(np.arctanh(np.sqrt((strengths**2 + chance) / (1 + chance)).clip(max=_ALMOST_ONE)))

    error = float(np.sqrt((n_groups - 1) * to_z(replicates).var()))
    if replicates.min() == 0:
        # Strengths below 0 were cut off, which hides their spread. That of a correlation near 0 takes its place.
        error = max(error, n_units**-0.5)
    reach = scipy.special.stdtrit(n_groups - 1, (1 + level) / 2) * error
    ends = np.tanh(np.maximum(to_z(np.array(strength)) + np.array([-reach, reach]), 0))
    low, high = np.sqrt(np.maximum(ends**2 * (1 + chance) - chance, 0)).tolist()
    return Interval(min(low, strength), max(high, strength))
