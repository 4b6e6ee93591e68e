"""The curves of a target's drivers as charts, all on one upright scale.

A driver's curve is the target's mean, or its event's chance, if all rows had each value of the driver. A number's curve
is a line in the band of its interval, with a dot on each of the two values that its words compare. Labels have a dot
each, on a bar for its interval. No curve shows a row of the table.
"""

from dataclasses import replace

import numpy as np

from .._text import abbreviated
from .._types import Floats
from ..search.drivers import Driver, Drivers
from ..search.effects import Curve
from ..search.record import Record
from . import axes, charts, driver_words
from .axes import Axis
from .charts import Chart
from .palette import DIRECTIONS

#: The scale makes room for intervals up to this share of the means' range beyond it. A wider one would flatten all.
_MOST_ROOM_FOR_INTERVALS = 0.2
#: The width of a label's bar, as a share of the chart's, unless the labels are so many that it takes half of its room.
_BAR_WIDTH = 0.08
#: The most characters of a variable's name on an axis.
_LABEL_CHARACTERS = 28


def scale(record: Record, found: Drivers, drivers: tuple[Driver, ...]) -> Axis | None:
    """Return an upright axis that spans the curves of some drivers, or None if none has one.

    Its values are the positions of its two ends.
    """
    curves = [curve for curve in map(driver_words.shown_curve, drivers) if curve is not None]
    if not curves:
        return None
    means = np.concatenate([curve.mean for curve in curves])
    ends = np.concatenate([means, *(curve.low for curve in curves), *(curve.high for curve in curves)])
    room = _MOST_ROOM_FOR_INTERVALS * np.ptp(means)
    span = np.array([max(np.nanmin(ends), means.min() - room), min(np.nanmax(ends), means.max() + room)])
    if found.event is None:
        return axes.continuous(found.target, span, is_date=driver_words.column_of(record, found).is_date)
    return axes.of_shares(f"chance of {found.event}", span.clip(0, 1))


def chart(record: Record, driver: Driver, upright: Axis) -> Chart | None:
    """Draw a driver's curve against an axis that `scale` made, or return None if it has no curve."""
    curve = driver_words.shown_curve(driver)
    if curve is None:
        return None
    across, x = _across(record, driver, curve)
    mean, low, high = (
        upright.position(np.where(np.isfinite(values), values, curve.mean)).clip(0, 1)
        for values in (curve.mean, curve.low, curve.high)
    )
    points = np.column_stack([x, mean])
    colour = DIRECTIONS[driver.effect.direction]
    if across.levels:
        half = min(_BAR_WIDTH, 0.5 / len(x)) / 2
        bars = [
            charts.band(np.array([at - half, at + half]), np.full(2, bottom), np.full(2, top))
            for at, bottom, top in zip(x, low, high, strict=True)
        ]
        line = points if driver.effect.direction else np.empty((0, 2))
        return charts.curve(across, upright, colour, points, line, bars)
    compared = driver_words.extremes(driver) or (curve.start, curve.end)
    return charts.curve(across, upright, colour, points[list(compared)], points, [charts.band(x, low, high)])


def _across(record: Record, driver: Driver, curve: Curve) -> tuple[Axis, Floats]:
    """Return a curve's horizontal axis, and the position of each of its points. Two numbers are drawn as labels."""
    label = abbreviated(record.names, _LABEL_CHARACTERS)[driver.name]
    if curve.has_labels or len(curve.at) <= 2:
        axis = axes.categorical(label, np.arange(len(curve.at)), curve.texts, is_ordered=True)
        return axis, np.array([tick.at for tick in axis.ticks])
    is_date = record.table.variables[driver.index].columns[0].is_date
    axis = axes.continuous(label, curve.at, is_date=is_date)
    if len(curve.at) <= axes.MOST_NUMERIC_LEVELS and not is_date:
        axis = replace(axis, ticks=list(map(axes.Tick, axis.values.tolist(), curve.texts)))
    return axis, axis.values
