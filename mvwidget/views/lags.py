"""The words and the charts for a lagged test, which asks whether earlier values of a leader tell of a follower.

A lag is a number of steps of time. A test is made at the lag where the pair's dependence is largest, and its `parts`
are the leader and then the follower. A strength runs from 0 to 1. A chart is plain geometry on the unit square.
"""

import math
from typing import NamedTuple

import numpy as np

from .._text import counted
from ..data.frames import label
from ..data.table import Table
from ..search.batches import Test
from ..search.record import Record
from . import axes, charts
from .axes import Axis, Tick
from .charts import Chart


class _Unit(NamedTuple):
    """A unit of time, with the least and the most days that it can last."""

    name: str
    shortest: float
    longest: float


_UNITS = (
    _Unit("year", 365, 366),
    _Unit("quarter", 89, 92),
    _Unit("month", 28, 31),
    _Unit("week", 7, 7),
    _Unit("day", 1, 1),
    _Unit("hour", 1 / 24, 1 / 24),
    _Unit("minute", 1 / 1440, 1 / 1440),
    _Unit("second", 1 / 86400, 1 / 86400),
)
#: Dates are floats, in days, so a step may miss a whole number of units by this share of one.
_ROUNDING = 1e-3
#: A step has a length only if at least this share of the gaps between dates have it. Weekdays alone do not.
_LEAST_REGULAR_SHARE = 0.95

#: The most ticks on each side of the chart of strengths, and the least strength at which its upright axis ends.
_MOST_TICKS, _LOWEST_TOP = 4, 0.2
#: The share of its room that a bar fills, and the shades of the bar at the tested lag and of the others.
_BAR_WIDTH, _TESTED_SHADE, _OTHER_SHADE = 0.8, 1.0, 0.15


class Step(NamedTuple):
    """The length of one step of time, such as 30 minutes."""

    n_units: int
    unit: str


_UNKNOWN_STEP = Step(1, "step")


def _step_of(table: Table) -> Step:
    """Return the length of a step if the times are evenly spaced dates. Otherwise it is just called a step."""
    dates = [column for column in table.as_read if column.is_date and column.name == label(table.options.time)]
    if not dates:
        return _UNKNOWN_STEP
    gaps = np.diff(np.unique(dates[0].values[~dates[0].missing]))
    usual_gap = float(np.median(gaps))
    for name, shortest, longest in _UNITS:
        n_units = round(usual_gap / longest)
        slack = _ROUNDING * longest
        is_so_long = (gaps >= n_units * shortest - slack) & (gaps <= n_units * longest + slack)
        if n_units and is_so_long.mean() >= _LEAST_REGULAR_SHARE:
            return Step(n_units, name)
    return _UNKNOWN_STEP


def span(record: Record, n_steps: int) -> str:
    """Return a number of steps in words, and in the time's own unit if it has one: "2 quarters", or else "2 steps"."""
    step = record.questions.remembered("step of time", lambda: _step_of(record.table))
    return counted(n_steps * step.n_units, step.unit)


def lag_of(test: Test) -> int:
    """Return the lag at which a test was made."""
    return int(test.batch.columns["lag"][test.row])


def strengths(record: Record, test: Test, leader_name: str) -> Chart:
    """Draw a bar for a pair's strength at each lag, and darken that of the test.

    The test's leader comes first at positive lags, and its follower at negative ones. Lag 0 is left empty.
    """
    (leader,), (follower,) = test.parts
    profile = record.questions.lag_profile(record.settings, leader, follower)
    n_lags = len(profile.forward)
    lags = np.r_[-n_lags:0, 1 : n_lags + 1]
    values = np.r_[profile.backward[::-1], profile.forward].clip(min=0)
    # The two values put first stretch the axis from 0 to at least `_LOWEST_TOP`.
    y = axes.continuous("strength", np.r_[0, _LOWEST_TOP, values])
    floor, heights = y.values[0], y.values[2:]

    room = 1 / (2 * n_lags + 1)
    centres = 0.5 + room * lags
    shades = np.where(lags == lag_of(test), _TESTED_SHADE, _OTHER_SHADE)
    stride = math.ceil(n_lags / _MOST_TICKS)
    ticks = [
        Tick(0.5 + room * lag, str(lag).replace("-", "−")) for lag in range(-n_lags, n_lags + 1) if lag % stride == 0
    ]
    x = Axis(f"steps by which {leader_name} comes first", centres, ticks)
    return charts.bars(x, y, _BAR_WIDTH * room, floor, heights, shades)
