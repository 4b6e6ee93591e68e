"""Small charts as plain geometry on the unit square, for the browser or matplotlib to draw.

The shape of a chart is `Chart` in js/src/types.ts. Its marks are `points`; `cells`, which are shaded rectangles;
`names`, the texts in those cells; `rules`, which are straight lines; and `series`, each a set of points, a line and
any shaded bands in one colour. An axis with `levels` is categorical, and its values are level numbers. The values of
any other axis are positions from 0 to 1. Whatever is drawn at random has a fixed seed, so the same rows give the same
chart.
"""

from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._text import abbreviated
from .._types import Bools, Floats, Ints
from .axes import MARGIN, SPAN, Axis, Group, Tick, continuous
from .palette import series_colour

Chart: TypeAlias = dict[str, Any]

#: The most points that are drawn in a chart, and in a thumbnail.
MOST_POINTS, _MOST_THUMBNAIL_POINTS = 600, 150
#: Coordinates are rounded to this many decimals.
_DECIMALS = 3
#: The most characters in the name of a series, and in a name that is written inside a cell.
_SERIES_CHARACTERS, _CELL_CHARACTERS = 28, 10

#: A strip plot of more unordered levels than this sorts them by their medians.
_MOST_UNSORTED_LEVELS = 6
#: The part of a level's band over which its points are scattered, and the part that its median's bar spans.
_JITTER_BAND, _MEDIAN_BAND = (0.2, 0.8), (0.1, 0.9)

#: The most levels on either axis of a mosaic.
MOST_MOSAIC_LEVELS = 12
#: A cell must be taller than this for a name to fit beside it.
_LEAST_NAMED_HEIGHT = 0.03
#: A level with no more than this share of the rows may go without room for its name.
_RARE_SHARE = 0.02

_HISTOGRAM_BINS = 32
#: The bins end just past MARGIN + SPAN, so that rounding cannot leave out the largest value.
_HISTOGRAM_RANGE = (MARGIN, 0.9601)
#: The height of the tallest bar, and the shade of every bar.
_BAR_HEIGHT, _BAR_SHADE = 0.92, 0.45
#: In `bars`, even a value of 0 is this tall, so that it does not look like a missing one.
_LEAST_BAR = 0.015
#: An observed statistic above this multiple of the largest draw would squeeze the histogram into a few bars.
_FAR_FACTOR = 3
#: The axis then ends at this multiple of the largest draw.
_FAR_AXIS_FACTOR = 1.25

#: With more rows than this for each distinct point, points hide each other, and are moved by up to so much in x and y.
_MOST_ROWS_PER_POINT = 5
_TREND_JITTER = (0.012, 0.035)


class _Cell(NamedTuple):
    """A rectangle, with a shade from 0 (light) to 1 (dark)."""

    left: float
    bottom: float
    right: float
    top: float
    shade: float


def of_marks(title: str, x: Axis, y: Axis, **marks: Any) -> Chart:
    """Return a chart with the given arrays of marks, rounded, and with no marks of the other sorts."""
    chart: Chart = {"title": title, "x": x.described(), "y": y.described()}
    chart |= {"points": [], "cells": [], "rules": [], "names": [], "series": [], "sampled": False}
    for name, coordinates in marks.items():
        chart[name] = _rounded(coordinates)
    return chart


def _rounded(coordinates: Any) -> Any:
    """Return an array as nested lists of rounded numbers."""
    return np.round(coordinates, _DECIMALS).tolist()


def n_points(chart: Chart) -> int:
    """Count the points of a chart, with those of its series."""
    return len(chart["points"]) + sum(len(series["points"]) for series in chart["series"])


def _sample(n_rows: int, most: int) -> Bools:
    """Return a mask of shape (n_rows,) that chooses `most` rows at random, or all if there are no more."""
    chosen = np.zeros(n_rows, bool)
    chosen[np.random.default_rng(0).choice(n_rows, min(n_rows, most), replace=False)] = True
    return chosen


def is_mosaic(x: Axis, y: Axis) -> bool:
    """Tell whether both axes are categorical, with few enough levels for a mosaic."""
    return 0 < len(x.levels) <= MOST_MOSAIC_LEVELS and 0 < len(y.levels) <= MOST_MOSAIC_LEVELS


def _is_strip_plot(x: Axis, y: Axis) -> bool:
    """Tell whether exactly one of the axes is categorical."""
    return bool(x.levels) != bool(y.levels)


def reading_hint(x: Axis, y: Axis) -> str:
    """Return a sentence on how to read `pair(x, y)`, with a space before it, or "" if it needs none."""
    if is_mosaic(x, y):
        return " Percentages are of each column."
    if _is_strip_plot(x, y):
        return " Bars mark medians."
    return ""


def pair(x: Axis, y: Axis, title: str = "", *, most: int = MOST_POINTS, keep_order: bool = False) -> Chart:
    """Draw a mosaic if both axes have a few levels, a strip plot if just one has levels, and otherwise a scatter plot.

    No more than `most` points are drawn, but mosaics and medians are of all the rows. A strip plot sorts many unordered
    levels by their medians, unless `keep_order` is set.
    """
    if is_mosaic(x, y):
        return mosaic(x, y, cross_table(x, y), title)
    bars = np.empty((0, 4))
    if _is_strip_plot(x, y):
        if x.levels:
            x, bars = _median_bars(x, y.values, keep_order)
        else:
            y, bars = _median_bars(y, x.values, keep_order)
            bars = bars[:, [1, 0, 3, 2]]  # swaps x and y at both ends
    rows = _sample(len(x.values), most)
    x_jitter, y_jitter = np.random.default_rng(0).uniform(*_JITTER_BAND, (2, rows.sum()))
    points = np.column_stack([_positions(x.take(rows), x_jitter), _positions(y.take(rows), y_jitter)])
    return of_marks(title, x, y, points=points, rules=bars) | {"sampled": not rows.all()}


def with_line(x: Axis, y: Axis) -> Chart:
    """Draw the scatter plot of two continuous axes as `pair` does, with the least-squares line through all rows."""
    return add_line(pair(x, y), x, y)


def add_line(chart: Chart, x: Axis, y: Axis) -> Chart:
    """Return a chart of two continuous axes with the least-squares line through all rows as its rule."""
    return chart | {"rules": _rounded([_least_squares_line(x.values, y.values).ravel()])}


def _positions(axis: Axis, jitter: Floats) -> Floats:
    """Return each row's position from 0 to 1. For levels, `jitter` says how far into its level's band a row lies."""
    if axis.levels:
        return (axis.values + jitter) / len(axis.levels)
    return axis.values


def _median_bars(categories: Axis, values: Floats, keep_order: bool) -> tuple[Axis, Floats]:
    """Return the categorical axis, perhaps sorted by median, and a bar at the median of each level that has rows.

    The bars have shape (bars, 4). Each is (x0, y0, x1, y1), with the categories along x.
    """
    medians = _medians(categories, values)
    n_levels = len(medians)
    if n_levels > _MOST_UNSORTED_LEVELS and not categories.is_ordered and not keep_order:
        categories = categories.in_order(np.argsort(medians))
        medians = np.sort(medians)
    band_starts, band_width = np.arange(n_levels) / n_levels, 1 / n_levels
    left, right = (band_starts + share * band_width for share in _MEDIAN_BAND)
    bars = np.column_stack([left, medians, right, medians])
    return categories, bars[np.isfinite(medians)]


def _medians(categories: Axis, values: Floats) -> Floats:
    """Return the median of the values at each level, or NaN for a level with no rows."""
    codes = categories.values.astype(int)
    counts = np.bincount(codes, minlength=len(categories.levels))
    by_level = np.split(values[np.argsort(codes)], np.cumsum(counts)[:-1])
    return np.array([np.median(own) if len(own) else np.nan for own in by_level])


def thumbnail(x: Axis, y: Axis, groups: list[Group]) -> Chart:
    """Draw a pair with few points and no axis or cell texts. Two continuous axes are coloured by any `groups`."""
    if groups and not x.levels and not y.levels:
        chart = coloured(x, y, groups, _MOST_THUMBNAIL_POINTS)
    else:
        chart = pair(x, y, most=_MOST_THUMBNAIL_POINTS)
    return bare(chart)


def bare(chart: Chart) -> Chart:
    """Return a chart with no axis or cell texts."""
    bare_axis = {"label": "", "ticks": []}
    return chart | {"x": bare_axis, "y": bare_axis, "names": []}


def _series(name: str, number: int, points: Floats, line: Floats) -> dict[str, Any]:
    """Return a chart's `number`-th series. Its points and the corners of its line have shape (points, 2)."""
    colour = series_colour(number)
    return {"name": name, "colour": colour, "points": _rounded(points), "line": _rounded(line), "bands": []}


def coloured(x: Axis, y: Axis, groups: list[Group], most: int = MOST_POINTS) -> Chart:
    """Draw a scatter plot in a colour for each group, with the least-squares line through all of the group's rows."""
    sample = _sample(len(x.values), most)
    short = abbreviated((group.name for group in groups), _SERIES_CHARACTERS)
    points = np.column_stack([x.values, y.values])
    series = []
    for number, (name, rows) in enumerate(groups):
        line = _least_squares_line(x.values[rows], y.values[rows])
        series.append(_series(short[name], number, points[rows & sample], line))
    return of_marks("", x, y) | {"series": series, "sampled": not sample.all()}


def lines(x: Axis, y: Axis, named: dict[str, Floats], title: str = "") -> Chart:
    """Draw a line in a colour of its own through each named set of points, of shape (points, 2)."""
    short = abbreviated(named, _SERIES_CHARACTERS)
    series = [_series(short[name], number, points, points) for number, (name, points) in enumerate(named.items())]
    return of_marks(title, x, y) | {"series": series}


def curve(x: Axis, y: Axis, colour: str, points: Floats, line: Floats, bands: list[Floats]) -> Chart:
    """Draw one series with no name. Its points, and the corners of its line and each band, have shape (points, 2)."""
    series = _series("", 0, points, line) | {"colour": colour, "bands": [_rounded(corners) for corners in bands]}
    return of_marks("", x, y) | {"series": [series]}


def band(x: Floats, low: Floats, high: Floats) -> Floats:
    """Return the corners of the area between two lines, with shape (corners, 2)."""
    return np.column_stack([np.r_[x, x[::-1]], np.r_[low, high[::-1]]])


def _least_squares_line(x: Floats, y: Floats) -> Floats:
    """Return the ends [[x0, y0], [x1, y1]] of the least-squares line over the range of x, cut to the unit square."""
    sum_of_squares = len(x) * x.var()
    slope = (x - x.mean()) @ (y - y.mean()) / (sum_of_squares or 1)
    x_ends = np.array([x.min(), x.max()])
    y_ends = y.mean() + slope * (x_ends - x.mean())
    # An end above or below the picture slides along the line to the edge.
    y_inside = np.clip(y_ends, 0, 1)
    x_inside = x_ends + (y_inside - y_ends) / (slope or 1)
    return np.column_stack([x_inside, y_inside])


def cross_table(x: Axis, y: Axis) -> Ints:
    """Count the rows at each pair of levels. The shape is (levels of x, levels of y)."""
    n_x, n_y = len(x.levels), len(y.levels)
    codes = (x.values * n_y + y.values).astype(int)
    return np.bincount(codes, minlength=n_x * n_y).reshape(n_x, n_y)


def mosaic(x: Axis, y: Axis, counts: Ints, title: str) -> Chart:
    """Draw a column for each level of x, as wide as its share of the rows, and cut it by the shares of y within it.

    `counts` is a `cross_table`. Under independence the columns are cut at the same heights. The texts of the shares
    have no place yet, since that depends on the chart's size: see `shares.placed`.
    """
    totals = counts.sum(axis=1)
    # Column i runs from edges[i] to edges[i + 1], and its cell k from cuts[i, k] to cuts[i, k + 1].
    edges = np.r_[0, np.cumsum(totals)] / counts.sum()
    cuts = np.column_stack([np.zeros(len(counts)), np.cumsum(counts, axis=1)]) / np.maximum(totals, 1)[:, None]
    x_ticks = [Tick((edges[i] + edges[i + 1]) / 2, name) for i, name in enumerate(x.levels) if totals[i]]

    # The levels of y are named beside the first column. If it lacks or squeezes one, they are named inside the cells.
    first = np.flatnonzero(totals)[0]
    has_room = np.diff(cuts[first]) > _LEAST_NAMED_HEIGHT
    is_common = counts.sum(axis=0) > _RARE_SHARE * counts.sum()
    is_named_on_axis = has_room[is_common].all()
    y_ticks = []
    if is_named_on_axis:
        y_ticks = [Tick(cuts[first, k : k + 2].mean(), name) for k, name in enumerate(y.levels) if counts[first, k]]

    short = abbreviated(y.levels, _CELL_CHARACTERS)
    cells, names = [], []
    for i, k in np.argwhere(counts).tolist():
        cell = _Cell(edges[i], cuts[i, k], edges[i + 1], cuts[i, k + 1], shade=k / max(len(y.levels) - 1, 1))
        cells.append(cell)
        names.append(
            {
                "box": _rounded([cell.left, cell.bottom, cell.right, cell.top]),
                "name": "" if is_named_on_axis else short[y.levels[k]],
                "share": _share_text(counts[i, k] / totals[i]),
                "at": None,
                "column": x.levels[i],
                "level": y.levels[k],
                "title": f"{x.levels[i]}, {y.levels[k]}: {counts[i, k]:,} of {totals[i]:,}",
            }
        )
    return of_marks(title, replace(x, ticks=x_ticks), replace(y, ticks=y_ticks), cells=cells) | {"names": names}


def _share_text(share: float) -> str:
    """Write a share in whole percent, but never as none or all if it is not."""
    text = f"{share:.0%}"
    if 0 < share < 1:
        return {"0%": "<1%", "100%": ">99%"}.get(text, text)
    return text


def histogram(null: Floats, observed: float) -> Chart:
    """Draw the statistic's draws under the null hypothesis, with an upright rule at the observed statistic.

    An observed statistic far beyond the draws is marked at the right edge, and the title says so.
    """
    largest = max(float(null.max()), 1e-9)  # never zero, since it divides
    title = f"observed {observed:,.1f}"
    if observed > _FAR_FACTOR * largest:
        axis_end, rule_at = _FAR_AXIS_FACTOR * largest, 1.0
        title += ", far to the right →"
    else:
        axis_end = max(largest, observed)
        rule_at = MARGIN + SPAN * observed / axis_end
    # The two values put first stretch the axis from 0 to its end, and are not counted.
    axis = continuous("statistic", np.r_[0, axis_end, null])
    counts, edges = np.histogram(axis.values[2:], bins=_HISTOGRAM_BINS, range=_HISTOGRAM_RANGE)
    heights = _BAR_HEIGHT * counts / counts.max()
    cells = [_Cell(edges[k], 0, edges[k + 1], heights[k], _BAR_SHADE) for k in np.flatnonzero(counts)]
    return of_marks(title, axis, Axis("", np.empty(0), []), cells=cells, rules=[[rule_at, 0, rule_at, 1]])


def bars(x: Axis, y: Axis, width: float, floor: float, tops: Floats, shades: Floats) -> Chart:
    """Draw a bar of some width at each value of x, from the height `floor` up to its top, and in its shade."""
    cells = []
    for centre, top, shade in zip(x.values, tops, shades, strict=True):
        cells.append(_Cell(centre - width / 2, floor, centre + width / 2, max(top, floor + _LEAST_BAR), shade))
    return of_marks("", x, y, cells=cells)


def trend(x: Axis, y: Axis) -> Chart:
    """Draw a scatter plot of every row with its least-squares line. Points that mostly coincide are jittered."""
    points = np.column_stack([x.values, y.values])
    n_distinct = len(np.unique(points.round(_DECIMALS), axis=0))
    if n_distinct < len(points) / _MOST_ROWS_PER_POINT:
        points += np.random.default_rng(0).uniform(-1, 1, points.shape) * _TREND_JITTER
    return of_marks("", x, y, points=points, rules=[_least_squares_line(x.values, y.values).ravel()])
