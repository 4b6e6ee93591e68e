"""What a driver does to a target, in the target's own units: a curve, and the change between two points of it."""

import math
from typing import NamedTuple

import numpy as np

from .._text import amount, moment
from .._types import Floats, Ints
from ..data.table import Column
from ..stats.nulls.additive import Additive
from ..stats.outcome_model import OutcomeModel

#: A number's curve has a point at each of these percentiles, and its effect is the change between the other two.
_PERCENTILES = (2.5, *range(5, 100, 5), 97.5)
_START, _END = 10, 90
#: A label has a point if it has this many rows, or this share of them. A rarer one would often be the most extreme.
_ROWS_OF_A_LABEL, _SHARE_OF_A_LABEL = 15, 0.05
#: An effect has a direction if it is at least this share of the curve's whole range between its two points.
_SHARE_OF_RANGE = 0.5


class Curve(NamedTuple):
    """The target's mean, or its event's chance, if all rows had each of some values of a driver."""

    #: The values, ascending. For labels they are 0, 1, 2, …, and dates are in days since 1970.
    at: Floats
    #: Each value in words.
    texts: tuple[str, ...]
    has_labels: bool
    #: The means, and the ends of their intervals.
    mean: Floats
    low: Floats
    high: Floats
    #: The positions of the two values that the effect compares.
    start: int
    end: int


class Effect(NamedTuple):
    """The change in the target from one value of a driver to another. The default stands for none that can be given."""

    size: float = math.nan
    low: float = math.nan
    high: float = math.nan
    #: 1 if the target rises with the driver, −1 if it falls, and 0 if it does neither or the labels have no order.
    direction: int = 0
    curve: Curve | None = None

    @property
    def contrast(self) -> str:
        """The two values, as in "15 → 92" or "No → Yes"."""
        return (
            "" if self.curve is None else f"{self.curve.texts[self.curve.start]} → {self.curve.texts[self.curve.end]}"
        )


def text_of(column: Column, value: float, digits: int = 3) -> str:
    """Return one of a column's values in words."""
    if column.levels:
        return column.levels[int(value)]
    if column.is_date:
        return moment(value + column.offset)
    # Only integers that are too large for floats have an offset.
    return str(int(column.offset) + round(value)) if column.offset else amount(value, digits)


def in_order(column: Column) -> Floats:
    """Return a column's distinct values, ascending. Labels with no order go by the alphabet, so "No" precedes "Yes"."""
    distinct = np.unique(column.values[~column.missing])
    if column.kind == "nominal":
        return np.array(sorted(distinct, key=lambda value: (text_of(column, value).casefold(), text_of(column, value))))
    return distinct


def effect_of(model: OutcomeModel, additive: Additive, index: int) -> Effect:
    """Return the effect of one of the model's drivers. A vector has none, since it has no values to compare."""
    variable = additive.predictors.variables[index]
    if variable.kind in ("vector", "precomputed"):
        return Effect()
    column = variable.columns[0]
    values = _common_labels(column) if column.levels else _percentiles(column, _PERCENTILES)
    start, end = 0, len(values) - 1
    if not column.levels:
        ends = _compared_numbers(column)
        values = np.union1d(values, ends)
        start, end = values.searchsorted(ends).tolist()
    rows: Ints = np.array([np.argmax(column.values == value) for value in values])
    response, change = model.response(index, rows, start, end)
    if column.levels and len(values) > 2:
        start, end = int(response.value.argmin()), int(response.value.argmax())
        if column.kind == "ordinal":
            start, end = sorted([start, end])
        _, change = model.response(index, rows[[start, end]], 0, 1)

    size, low, high = (float(each[0]) for each in change)
    has_order = column.kind != "nominal" or len(in_order(column)) == 2
    # Ordered labels rise or fall if the first and the last differ by much of the range.
    span = response.value if column.levels else response.value[start : end + 1]
    is_steady = (span[-1] - span[0]) * np.sign(size) >= _SHARE_OF_RANGE * np.ptp(span)
    direction = int(np.sign(size)) if has_order and is_steady and low * high > 0 else 0
    at = np.arange(float(len(values))) if column.levels else values + column.offset
    curve = Curve(at, _texts(column, values, start, end), bool(column.levels), *response, start, end)
    return Effect(size, low, high, direction, curve)


def _texts(column: Column, values: Floats, start: int, end: int) -> tuple[str, ...]:
    """Return the values in words, with enough digits to show the difference between the two that are compared."""
    digits = 3
    if not column.levels and values[start] != values[end]:
        size = np.abs(values[[start, end]]).max()
        digits = max(digits, math.ceil(math.log10(size) - math.log10(abs(values[end] / 2 - values[start] / 2))) + 1)
    return tuple(text_of(column, value, digits) for value in values.tolist())


def _common_labels(column: Column) -> Floats:
    """Return the labels that have enough rows for a point, and at least the two commonest."""
    labels = in_order(column)
    counts = np.array([np.count_nonzero(column.values == label) for label in labels])
    least = min(_ROWS_OF_A_LABEL, _SHARE_OF_A_LABEL * counts.sum(), np.sort(counts)[-2:][0])
    return labels[counts >= least]


def _percentiles(column: Column, percentiles: tuple[float, ...]) -> Floats:
    """Return the distinct values among these percentiles. Each is one that the column has."""
    return np.unique(np.percentile(column.values[~column.missing], percentiles, method="inverted_cdf"))


def _compared_numbers(column: Column) -> Floats:
    """Return a number's 10th and 90th percentiles. If those are one value, return it and the median of the others."""
    ends = _percentiles(column, (_START, _END))
    others = column.values[~column.missing & (column.values != ends[0])]
    if len(ends) == 2 or not len(others):
        return ends[[0, -1]]
    return np.sort([ends[0], np.percentile(others, 50, method="inverted_cdf")])
