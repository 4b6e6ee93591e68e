"""How many lags the advice on time turns on, so that the search also finds which series leads which.

A lag reaches back only within a stretch, which is a run of one subject's complete rows with no long gap in time. The
limits here are well inside those at which the option `lags` is refused, so that the advice can always be followed.
"""

import numpy as np

from ..._types import Floats, Ints
from ..sampling import LONG_GAP
from ..table import Table

#: The advice is a first look, and each further lag costs rows and power.
_MOST_LAGS = 4
#: The rows that have every lag must be this many for each lag, and this share of all rows.
_ROWS_PER_LAG = 25
_LEAST_SHARE_OF_ROWS = 0.5
#: A stretch is taken to end at a gap of more than this many median steps. The tests allow longer ones, but their usual
#: step need not be the median, so this errs on the safe side.
_LONG_GAP = LONG_GAP / 2
#: The test of one ordered pair costs its rows, and about as much as this many more. All of them may cost so many rows,
#: which takes about as long as the budget of a search.
_ROWS_OF_OVERHEAD = 1000
_MOST_ROWS_TESTED = 4_000_000


def affordable_lags(table: Table, time: str | bool, subject: str | None) -> int:
    """Return a modest number of lags for the table once it has this time and subject, or 0 if it can afford none.

    `time` is a column's name, or True for the order of the rows.
    """
    n_pairs = len(table.variables) * (len(table.variables) - 1)
    if table.has_gaps or n_pairs * (table.n_samples + _ROWS_OF_OVERHEAD) > _MOST_ROWS_TESTED:
        return 0
    needed = {report.name for report in table.reports if report.used or report.name == subject}
    columns = {column.name: column for column in table.as_read if column.name in needed}
    rows = np.flatnonzero(~np.any([column.missing for column in columns.values()], axis=0))
    times = columns[time].values[rows] if isinstance(time, str) else rows.astype(np.float64)
    subjects = np.zeros(len(rows)) if subject is None else columns[subject].values[rows]

    lengths = _stretch_lengths(times, subjects)
    for lags in range(_MOST_LAGS, 0, -1):
        n_with_every_lag = np.maximum(lengths - lags, 0).sum()
        if n_with_every_lag >= max(_ROWS_PER_LAG * lags, _LEAST_SHARE_OF_ROWS * len(rows)):
            return lags
    return 0


def _stretch_lengths(times: Floats, subjects: Floats) -> Ints:
    """Return the number of rows in each stretch, given each row's time and subject in any order."""
    order = np.lexsort((times, subjects))
    steps = np.diff(times[order])
    continues = np.diff(subjects[order]) == 0
    forward_steps = steps[continues & (steps > 0)]
    if len(forward_steps):
        continues &= steps <= _LONG_GAP * np.median(forward_steps)
    return np.bincount(np.r_[0, np.cumsum(~continues)])
