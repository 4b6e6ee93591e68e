"""Where the rows of a series or a panel lie in time: their steps, their gaps, and which row is another's past.

The rows are sorted by subject and then by time. A *stretch* is a run of one subject's rows with no long gap in it, and
lags never cross from one stretch into another.
"""

from functools import cached_property

import numpy as np

from ..._types import Floats, Ints
from ...data.sampling import LONG_GAP
from ...data.table import Sampling
from ..kernels.regression import join_columns

#: The steps are even if this share of them lie within this relative distance of their median. Months and working days
#: are.
_SHARE_OF_EVEN_STEPS = 0.7
_STEP_TOLERANCE = 0.15


class Timeline:
    """The rows of a table with `time`."""

    def __init__(self, sampling: Sampling) -> None:
        assert sampling.times is not None
        n_rows = len(sampling.times)
        self.subjects = np.zeros(n_rows, np.intp) if sampling.subjects is None else sampling.subjects
        #: Each row's time, which is in days if it is a date.
        self.moments: Floats = sampling.times.astype(np.float64) if sampling.moments is None else sampling.moments
        self.is_dated = sampling.is_dated
        continues = np.r_[False, np.diff(self.subjects) == 0]
        since_last = np.r_[0, np.diff(self.moments)]

        steps = since_last[continues]
        median = float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0
        is_usual = np.abs(steps / median - 1) < _STEP_TOLERANCE
        self.is_even = not len(steps) or bool(is_usual.mean() >= _SHARE_OF_EVEN_STEPS)
        #: The usual time from one row to the next.
        self.step = float(steps[is_usual].mean()) if is_usual.any() else median

        follows_gap = continues & (since_last > LONG_GAP * self.step)
        self.n_gaps = int(follows_gap.sum())
        starts = np.flatnonzero(~continues | follows_gap)
        self.n_stretches = len(starts)
        #: How many rows come before each in its stretch. Row j has a lag k, in row j − k, if this is at least k.
        self.place: Ints = np.arange(n_rows) - np.repeat(starts, np.diff(np.r_[starts, n_rows]))
        #: The usual steps since the row before, and 1 for the first row of a stretch. Months count as equally long.
        self.steps: Floats = np.where(self.place > 0, since_last / self.step, 1.0)
        if self.is_even:
            self.steps = self.steps.round()

    @cached_property
    def ticks(self) -> Ints:
        """Return each row's time in whole steps from the first time. Uneven steps count as one each."""
        distinct, codes = np.unique(self.moments, return_inverse=True)
        if not self.is_even:
            return codes
        steps = (np.diff(distinct, prepend=distinct[0]) / self.step).round()
        return np.cumsum(steps).astype(np.intp)[codes]

    def lagged(self, columns: Floats, n_lags: int) -> Floats:
        """Return each column at each lag from 1. Before its stretch starts, a series is taken to have stood still."""
        rows = np.arange(len(columns))
        lags = [columns[rows - np.minimum(lag, self.place)] for lag in range(1, n_lags + 1)]
        return join_columns([columns[:, :0], *lags])
