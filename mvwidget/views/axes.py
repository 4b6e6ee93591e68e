"""Columns of a table, put on the axis of a small chart.

An axis runs from 0 to 1. A continuous axis holds each row's position on it. A categorical axis has levels, which are
the distinct values of its column, and holds the number of each row's level.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from .._text import abbreviated, amount
from .._types import Bools, Floats, Ints
from ..data.table import Column

#: Continuous values run from MARGIN to MARGIN + SPAN, which keeps their points off the frame.
MARGIN, SPAN = 0.04, 0.92
#: Numbers with no more distinct values than this are drawn as categories.
MOST_NUMERIC_LEVELS = 6
#: The most groups into which one variable splits a picture.
_MOST_GROUPS = 6
#: The characters in the short and the shortest text of a tick: for a level's name, and for a number or date.
_LEVEL_CHARACTERS, _NUMBER_CHARACTERS = (12, 5), (20, 20)
#: The most gaps between the ticks of a continuous axis.
_TICK_INTERVALS = 3
#: Ticks say only "min" and "max" if half the range is below this share of the values, or is outside these bounds.
_LEAST_RELATIVE_RANGE = 1e-4
_LEAST_RANGE, _MOST_RANGE = 1e-100, 1e100
#: Numbers of a size between these are written with a suffix, as in "25k".
_LEAST_SUFFIXED, _MOST_SUFFIXED = 1e4, 1e12
_SUFFIXES = ((1e9, "G"), (1e6, "M"), (1e3, "k"))
_SECONDS_PER_DAY = 86400
#: A value on an axis is written with at least the first number of significant digits, and at most the second.
_FEWEST_DIGITS, _MOST_DIGITS = 3, 12
#: A name of more characters than this is not repeated in the title of each panel.
_PANEL_NAME_CHARACTERS = 8


class Tick(NamedTuple):
    """A text at a position from 0 to 1."""

    at: float
    text: str


class Group(NamedTuple):
    """A named part of the table. `rows` has shape (rows,), and is true for those in it."""

    name: str
    rows: Bools


class Scale(NamedTuple):
    """What the positions on a continuous axis stand for. It keeps halves, so that huge values cannot overflow."""

    half_low: float = 0.0
    half_range: float = 0.5
    #: What was subtracted from the column's true values.
    offset: float = 0.0
    is_date: bool = False
    #: Whether the values run from 0 to 1, and are written as percentages.
    is_share: bool = False


@dataclass(frozen=True)
class Axis:
    """One value for each row. With `levels` the values are level numbers; without, positions from 0 to 1."""

    label: str
    values: Floats
    ticks: list[Tick]
    levels: tuple[str, ...] = ()
    #: False if the order of the levels means nothing, so that a chart may change it.
    is_ordered: bool = True
    #: It means nothing if there are levels.
    scale: Scale = field(default_factory=Scale)

    def position(self, values: Any) -> Any:
        """Return where some values lie on a continuous axis."""
        return MARGIN + SPAN * (values / 2 - self.scale.half_low) / self.scale.half_range

    def value(self, positions: Any) -> Any:
        """Return the values at some positions on a continuous axis. This undoes `position`."""
        return 2 * (self.scale.half_low + (positions - MARGIN) / SPAN * self.scale.half_range)

    def narrowed(self, label: str, positions: Floats) -> "Axis":
        """Return a continuous axis in the same units that spans only these positions, and has them as its values."""
        return continuous(label, self.value(positions), self.scale.offset, is_date=self.scale.is_date)

    def texts(self, positions: Floats) -> list[str]:
        """Write what some of the axis's own values stand for, with enough digits to tell different ones apart."""
        if self.levels:
            return [self.levels[int(level)] for level in positions]
        scale = self.scale
        values = (self.value(positions) + scale.offset).tolist()
        if scale.is_date:
            return [_date_text(value, _date_unit(scale.half_range)) for value in values]
        if scale.is_share:
            return [f"{value:z.0%}" for value in values]
        # Going to a position and back leaves a rounding error, which would spoil 0 and other whole numbers.
        decimals = _MOST_DIGITS - math.ceil(math.log10(scale.half_range))
        values = [round(value, decimals) for value in values]
        for digits in range(_FEWEST_DIGITS, _MOST_DIGITS + 1):
            texts = [amount(value, digits) for value in values]
            if len(set(texts)) == len(set(values)):
                break
        return texts

    def end_texts(self) -> list[str]:
        """Write the least and the greatest of the axis's values."""
        return self.texts(np.array([self.values.min(), self.values.max()]))

    def take(self, rows: Bools | Ints) -> "Axis":
        """Return the same axis with the values of only these rows."""
        return replace(self, values=self.values[rows])

    def in_order(self, order: Ints) -> "Axis":
        """Return this axis with its levels rearranged, so that level `order[k]` comes k-th."""
        names = tuple(self.levels[k] for k in order)
        new_numbers = np.argsort(order)
        return categorical(self.label, new_numbers[self.values.astype(int)], names, is_ordered=False)

    def described(self) -> dict[str, Any]:
        """Return the label and the ticks as an `Axis` of js/src/types.ts.

        A tick has its whole text, and two shorter ones that still differ from those of the other ticks.
        """
        texts = self.levels or [tick.text for tick in self.ticks]
        lengths = _LEVEL_CHARACTERS if self.levels else _NUMBER_CHARACTERS
        short, shortest = (abbreviated(texts, length) for length in lengths)
        ticks = [{"at": round(float(at), 4), "texts": [text, short[text], shortest[text]]} for at, text in self.ticks]
        return {"label": self.label, "ticks": ticks}


def categorical(label: str, codes: Ints, names: tuple[str, ...], *, is_ordered: bool) -> Axis:
    """Return an axis on which each name has an equal band. `codes` holds each row's index into `names`."""
    ticks = [Tick((k + 0.5) / len(names), name) for k, name in enumerate(names)]
    return Axis(label, codes.astype(np.float64), ticks, names, is_ordered)


def _number_text(value: float) -> str:
    """Write a number in six digits at most, with a true minus sign, and with a suffix if it is large."""
    text = f"{value + 0.0:.6g}"  # adding zero turns −0 into 0
    if _LEAST_SUFFIXED <= abs(value) < _MOST_SUFFIXED:
        for size, suffix in _SUFFIXES:
            if abs(value) >= size:
                text = f"{value / size:.6g}{suffix}"
                break
    return text.replace("-", "−")


def continuous(label: str, values: Floats, offset: float = 0.0, *, is_date: bool = False) -> Axis:
    """Return an axis that spans the values, with ticks at round numbers where those can be written.

    `offset` is what was subtracted from the column's true values. Dates are in days since 1970.
    """
    low, high = float(values.min()), float(values.max())
    # Halving first keeps the range of huge values from overflowing. Constant values are given a range of 1.
    half_range = (high / 2 - low / 2) or 0.5
    axis = Axis(label, values, [], scale=Scale(low / 2, half_range, offset, is_date))
    position = axis.position
    if is_date:
        unit = _date_unit(half_range)
        ticks = [Tick(position(value), _date_text(value + offset, unit)) for value in (low, high)]
    elif offset or half_range < _LEAST_RELATIVE_RANGE * abs(low) or not _LEAST_RANGE < half_range < _MOST_RANGE:
        ticks = [Tick(position(low), "min"), Tick(position(high), "max")]
    else:
        from matplotlib.ticker import MaxNLocator  # It loads slowly, and a summary has no need of it.

        locator = MaxNLocator(_TICK_INTERVALS, steps=[1, 2, 5, 10], min_n_ticks=2)
        round_values = np.asarray(locator.tick_values(low, high))
        ticks = [Tick(position(value), _number_text(value)) for value in round_values if 0 <= position(value) <= 1]
    return replace(axis, values=position(values), ticks=ticks)


def of_shares(label: str, shares: Floats) -> Axis:
    """Return an axis that spans some shares from 0 to 1, with ticks at round percentages."""
    axis = continuous(label, shares)
    in_percent = continuous(label, 100 * shares if np.ptp(shares) else 100 * np.r_[shares, shares + 1])
    ticks = [Tick(at, f"{text}%") for at, text in in_percent.ticks]
    return replace(axis, ticks=ticks, scale=axis.scale._replace(is_share=True))


def _date_unit(half_range: float) -> str:
    """Return the numpy time unit in which to write dates: days, or minutes for a range of two days or less."""
    return "D" if half_range > 1 else "m"


def _date_text(days: float, unit: str) -> str:
    """Write a number of days since 1970 as an ISO date, to the precision of a numpy time unit."""
    moment = np.datetime64(round(days * _SECONDS_PER_DAY), "s")
    return str(moment.astype(f"datetime64[{unit}]"))


def of_column(column: Column, label: str) -> Axis:
    """Return a column's axis: continuous for dates and for numbers with many values, and otherwise categorical.

    Nominal levels are sorted by name.
    """
    distinct, codes = np.unique(column.values, return_inverse=True)
    if column.kind == "numeric" and (len(distinct) > MOST_NUMERIC_LEVELS or column.is_date or column.offset):
        return continuous(label, column.values, column.offset, is_date=column.is_date)
    names = [column.levels[int(value)] if column.levels else _number_text(value) for value in distinct]
    axis = categorical(label, codes, tuple(names), is_ordered=True)
    return axis.in_order(np.argsort(names)) if column.kind == "nominal" else axis


def of_scores(label: str, scores: Floats) -> Axis:
    """Return an axis for one computed number a row. A few distinct scores become levels, rounded to one decimal."""
    n_distinct = len(np.unique(scores.round(6)))  # differences of rounding error do not count
    if n_distinct <= MOST_NUMERIC_LEVELS:
        scores = scores.round(1) + 0.0  # adding zero turns −0 into 0
    return of_column(Column(label, "numeric", scores), label)


def groups(axis: Axis) -> list[Group]:
    """Split the rows by an axis into a few groups, none of them empty.

    A few levels are a group each. Of many unordered levels, the commonest are a group each and the rest share one.
    Anything else is cut into thirds, whose names give the cut points.
    """
    if 0 < len(axis.levels) <= _MOST_GROUPS:
        result = [Group(name, axis.values == k) for k, name in enumerate(axis.levels)]
    elif axis.levels and not axis.is_ordered:
        counts = np.bincount(axis.values.astype(int))
        commonest = np.sort(np.argsort(-counts, kind="stable")[: _MOST_GROUPS - 1])
        result = [Group(axis.levels[k], axis.values == k) for k in commonest]
        result.append(Group("all others", ~np.isin(axis.values, commonest)))
    else:
        result = _thirds(axis)
    return [group for group in result if group.rows.any()]


def _thirds(axis: Axis) -> list[Group]:
    """Split the rows into the low, the middle and the high third of an ordered axis. Ties can leave some empty."""
    cuts = np.quantile(axis.values, [1 / 3, 2 / 3], method="lower")
    # The ends of the axis are written too, so that the cuts get enough digits to differ from them.
    _, first, second, _ = axis.texts(np.r_[axis.values.min(), cuts, axis.values.max()])
    names = (f"low (≤ {first})", f"middle (≤ {second})", f"high (> {second})")
    third = np.searchsorted(cuts, axis.values)
    return [Group(name, third == k) for k, name in enumerate(names)]


def panel_title(axis: Axis, group: Group) -> str:
    """Return the title of the panel for one of an axis's groups. It has the variable's name if that is short."""
    if len(axis.label) > _PANEL_NAME_CHARACTERS:
        return group.name
    return f"{axis.label} = {group.name}" if axis.levels else f"{axis.label}: {group.name}"
