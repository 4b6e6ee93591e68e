"""Charts that are made from counts and quartiles alone, for a report that must not hold any row.

Two variables with levels give a mosaic, one gives a box for each level, and none gives a band along equal-count bins.
Three rules keep single rows out. A box or a bin needs `FEWEST_ROWS` rows. A quartile is the mean of three neighbouring
values, none of which is the least or the greatest. A count below `ROUNDED_BELOW` is rounded to that or to nothing.
Each axis spans only what is drawn, so its ends are no row's either. The words "axis" and "level" are those of `axes`.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._types import Floats, Ints
from . import axes, charts
from .axes import Axis, Group
from .charts import Chart
from .palette import series_colour

FEWEST_ROWS = 10
ROUNDED_BELOW = 5
#: A band has up to this many bins, and aims at this many rows in each, so that it does not zigzag.
_MOST_BINS, _ROWS_PER_BIN = 10, 25
#: With few rows it still has this many bins, if each gets `FEWEST_ROWS`, since two could not show a bend.
_LEAST_BINS = 3
#: The part of a level's band that its box spans, and the shade of every box.
_BOX_BAND, _BOX_SHADE = (0.2, 0.8), 0.2


class Drawn(NamedTuple):
    """A chart for each panel that has enough rows, and the sentences that say how to read them."""

    charts: list[Chart]
    hint: str


def pair(x: Axis, y: Axis, panels: list[Group] | None = None) -> Drawn:
    """Draw y against x: once, or else for the rows of each panel, under its name and all on the same axes."""
    if panels is None:
        panels = [Group("", np.ones(len(x.values), bool))]
    panels = [panel for panel in panels if panel.rows.sum() >= FEWEST_ROWS]
    x, y = _with_few_levels(x), _with_few_levels(y)
    if x.levels and y.levels:
        return _mosaics(x, y, panels)
    if x.levels:
        return _boxes(x, y, panels)
    if y.levels:
        upright = _boxes(y, x, panels)
        return Drawn([_transposed(chart) for chart in upright.charts], upright.hint)
    return _bands(x, y, panels)


def as_groups(axis: Axis) -> Axis:
    """Return an axis whose levels are the few groups of `axes.groups`."""
    groups = axes.groups(axis)
    numbers = np.argmax([group.rows for group in groups], axis=0)
    return axes.categorical(axis.label, numbers, tuple(group.name for group in groups), is_ordered=axis.is_ordered)


def without_rare_levels(shown: list[Axis]) -> list[Axis]:
    """Return some axes without the levels that have too few rows, and without the rows that have those."""
    is_kept = np.ones(len(shown[0].values), bool)
    for axis in shown:
        if axis.levels:
            codes = axis.values.astype(int)
            is_kept &= np.bincount(codes)[codes] >= FEWEST_ROWS
    kept = [axis.take(is_kept) for axis in shown]
    return [_with_levels(axis, np.unique(axis.values).astype(int)) if axis.levels else axis for axis in kept]


def _with_levels(axis: Axis, levels: Ints) -> Axis:
    """Return an axis with only these levels, in rising order. Its values are right for the rows that have them."""
    names = tuple(axis.levels[level] for level in levels)
    return axes.categorical(axis.label, np.searchsorted(levels, axis.values), names, is_ordered=axis.is_ordered)


def _with_few_levels(axis: Axis) -> Axis:
    """Return an axis as it is or, if it has too many levels to draw, with them merged into a few groups."""
    return as_groups(axis) if len(axis.levels) > charts.MOST_MOSAIC_LEVELS else axis


def _quartiles(values: Floats) -> Floats:
    """Return the lower quartile, the median and the upper quartile of at least `FEWEST_ROWS` values, smoothed."""
    ordered = np.sort(values)
    means_of_three = (ordered[1:-3] + ordered[2:-2] + ordered[3:-1]) / 3
    ranks = np.array([0.25, 0.5, 0.75]) * (len(ordered) - 1)
    return np.asarray(np.interp(ranks, np.arange(2, len(ordered) - 2), means_of_three))


def _spanning(axis: Axis, positions: Floats) -> Axis:
    """Return a continuous axis narrowed to some positions. One that had no ticks, such as one of ranks, gets none."""
    narrowed = axis.narrowed(axis.label, positions.ravel())
    return narrowed if axis.ticks and not axis.scale.offset else replace(narrowed, ticks=[])


def _mosaics(x: Axis, y: Axis, panels: list[Group]) -> Drawn:
    """Draw a mosaic for each panel, with its small counts rounded."""
    drawn, hint = [], " Percentages are of each column."
    is_any_rounded = False
    for panel in panels:
        counts = charts.cross_table(x.take(panel.rows), y.take(panel.rows))
        rounded = np.where(counts < ROUNDED_BELOW, ROUNDED_BELOW * (2 * counts > ROUNDED_BELOW), counts)
        is_any_rounded |= bool((rounded != counts).any())
        if rounded.any():
            drawn.append(charts.mosaic(x, y, rounded, panel.name))
    if is_any_rounded:
        hint += f" Counts below {ROUNDED_BELOW} are rounded to 0 or {ROUNDED_BELOW}."
    return Drawn(drawn, hint)


def _boxes(x: Axis, y: Axis, panels: list[Group]) -> Drawn:
    """Draw for each panel, and each level of x with enough rows, a box over the middle half of y and its median."""
    boxes: dict[tuple[int, int], Floats] = {}
    is_any_left_out = False
    for number, panel in enumerate(panels):
        for level in range(len(x.levels)):
            values = y.values[panel.rows & (x.values == level)]
            if len(values) >= FEWEST_ROWS:
                boxes[number, level] = _quartiles(values)
            elif len(values):
                is_any_left_out = True
    if not boxes:
        return Drawn([], "")
    levels = sorted({level for _, level in boxes})
    across = _with_levels(x, np.array(levels))
    upright = _spanning(y, np.array(list(boxes.values())))

    drawn = []
    for number, panel in enumerate(panels):
        cells, medians = [], []
        for place, level in enumerate(levels):
            if (number, level) in boxes:
                low, median, high = upright.position(y.value(boxes[number, level]))
                left, right = ((place + share) / len(levels) for share in _BOX_BAND)
                cells.append([left, low, right, high, _BOX_SHADE])
                medians.append([left, median, right, median])
        if cells:
            drawn.append(charts.of_marks(panel.name, across, upright, cells=cells, rules=medians))
    hint = " A box spans the middle half of its rows, and its bar is the median."
    if is_any_left_out:
        hint += f" Groups of fewer than {FEWEST_ROWS} rows are left out."
    return Drawn(drawn, hint)


def _transposed(chart: Chart) -> Chart:
    """Return a chart of boxes with its two axes swapped."""
    cells = [[bottom, left, top, right, shade] for left, bottom, right, top, shade in chart["cells"]]
    rules = [[y0, x0, y1, x1] for x0, y0, x1, y1 in chart["rules"]]
    return chart | {"x": chart["y"], "y": chart["x"], "cells": cells, "rules": rules}


def _binned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Cut the rows at quantiles of x. Return each bin's median of x, and its quartiles of y, with shape (bins, 3)."""
    n_bins = min(max(len(x) // _ROWS_PER_BIN, _LEAST_BINS), _MOST_BINS, len(x) // FEWEST_ROWS)
    bin_of_row = np.searchsorted(np.quantile(x, np.arange(1, n_bins) / n_bins), x)
    # Ties can leave a bin with too few rows.
    bins = [bin_of_row == number for number in np.flatnonzero(np.bincount(bin_of_row) >= FEWEST_ROWS)]
    return np.array([_quartiles(x[rows])[1] for rows in bins]), np.array([_quartiles(y[rows]) for rows in bins])


def _bands(x: Axis, y: Axis, panels: list[Group]) -> Drawn:
    """Draw for each panel that has two bins of x or more the median of y along them, in a band over its middle half."""
    binned = []
    for panel in panels:
        centres, quartiles = _binned(x.values[panel.rows], y.values[panel.rows])
        if len(centres) > 1:
            binned.append((panel.name, centres, quartiles))
    if not binned:
        return Drawn([], "")
    across = _spanning(x, np.concatenate([centres for _, centres, _ in binned]))
    upright = _spanning(y, np.concatenate([quartiles for _, _, quartiles in binned]))

    drawn = []
    for title, centres, quartiles in binned:
        at = across.position(x.value(centres))
        low, median, high = upright.position(y.value(quartiles)).T
        line = np.column_stack([at, median])
        chart = charts.curve(across, upright, series_colour(0), np.empty((0, 2)), line, [charts.band(at, low, high)])
        drawn.append(chart | {"title": title})
    return Drawn(drawn, " The line is the median, and the band spans the middle half of the rows.")
