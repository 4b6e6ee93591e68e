"""Small charts as plain geometry on the unit square, for the browser or matplotlib to draw.

The shape of a chart is `Chart` in js/src/types.ts.
"""

from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from .._text import abbreviated
from .._types import Bools, Floats
from .axes import Axis, continuous
from .palette import series_colour

Chart: TypeAlias = dict[str, Any]
MOST_POINTS = 600
_MOSAIC_LEVELS = 12


def _chart(title: str, x: Axis, y: Axis, **marks: Any) -> Chart:
    drawn: dict[str, Any] = {"points": [], "cells": [], "rules": [], "names": [], "series": [], "sampled": False}
    drawn |= {name: np.round(value, 3).tolist() for name, value in marks.items()}
    return {"title": title, "x": x.described(), "y": y.described(), **drawn}


def n_points(chart: Chart) -> int:
    return sum(len(part["points"]) for part in (chart, *chart["series"]))


def _sample(n_rows: int, most: int) -> Bools:
    chosen = np.zeros(n_rows, bool)
    chosen[np.random.default_rng(0).choice(n_rows, min(n_rows, most), replace=False)] = True
    return chosen


def _is_mosaic(x: Axis, y: Axis) -> bool:
    return 0 < len(x.levels) <= _MOSAIC_LEVELS and 0 < len(y.levels) <= _MOSAIC_LEVELS


def key(x: Axis, y: Axis) -> str:
    """How to read `pair`."""
    if _is_mosaic(x, y):
        return " Percentages are of each column."
    return " Bars mark medians." if bool(x.levels) != bool(y.levels) else ""


def pair(x: Axis, y: Axis, title: str = "", *, most: int = MOST_POINTS, in_place: bool = False) -> Chart:
    """A mosaic of two categorical axes, a strip plot of one, and otherwise a scatter plot.

    Only points are sampled. Many labels are sorted by their medians, unless they are to stay `in_place`.
    """
    if _is_mosaic(x, y):
        return _mosaic(x, y, title)
    rules = np.empty((0, 4))
    if bool(x.levels) != bool(y.levels):
        labels, numbers = (x, y) if x.levels else (y, x)
        medians = _medians(labels, numbers.values)
        if len(medians) > 6 and not (labels.is_ordered or in_place):
            labels, medians = labels.in_order(np.argsort(medians)), np.sort(medians)
        start, width = np.arange(len(medians)) / len(medians), 1 / len(medians)
        rules = np.c_[start + 0.1 * width, medians, start + 0.9 * width, medians][np.isfinite(medians)]
        x, y, rules = (labels, y, rules) if x.levels else (x, labels, rules[:, [1, 0, 3, 2]])
    rows = _sample(len(x.values), most)
    jitter = np.random.default_rng(0).uniform(0.2, 0.8, (2, rows.sum()))
    points = [
        (a.values[rows] + shift) / len(a.levels) if a.levels else a.values[rows]
        for a, shift in zip((x, y), jitter, strict=True)
    ]
    return _chart(title, x, y, points=np.transpose(points), rules=rules) | {"sampled": not rows.all()}


def _medians(labels: Axis, values: Floats) -> Floats:
    codes = labels.values.astype(int)
    groups = np.split(values[np.argsort(codes)], np.cumsum(np.bincount(codes, minlength=len(labels.levels)))[:-1])
    return np.array([np.median(group) if len(group) else np.nan for group in groups])


def thumbnail(x: Axis, y: Axis, groups: list[tuple[str, Bools]]) -> Chart:
    """`pair` or, for numbers in groups, `coloured`, with few points and no words."""
    bare = {"label": "", "ticks": []}
    chart = coloured(x, y, groups, 150) if groups and not (x.levels or y.levels) else pair(x, y, most=150)
    return chart | {"x": bare, "y": bare, "names": []}


def coloured(x: Axis, y: Axis, groups: list[tuple[str, Bools]], most: int = MOST_POINTS) -> Chart:
    """A scatter plot in a colour for each group, with the least-squares line through all of the group's rows."""
    sample, short = _sample(len(x.values), most), abbreviated((name for name, _ in groups), 24)
    series = [
        {
            "name": short[name],
            "colour": series_colour(k),
            "points": np.c_[x.values, y.values][rows & sample].round(3).tolist(),
            "line": _line(x.values[rows], y.values[rows]).round(3).tolist(),
        }
        for k, (name, rows) in enumerate(groups)
    ]
    return _chart("", x, y) | {"series": series, "sampled": not sample.all()}


def lines(x: Axis, y: Axis, named: dict[str, Floats]) -> Chart:
    """A line in a colour of its own through each set of points."""
    short = abbreviated(named, 24)
    series = [
        {"name": short[name], "colour": series_colour(k), "points": (points := line.round(3).tolist()), "line": points}
        for k, (name, line) in enumerate(named.items())
    ]
    return _chart("", x, y) | {"series": series}


def _line(x: Floats, y: Floats) -> Floats:
    """The two ends of the least-squares line, over the values of x and within the picture."""
    slope = (x - x.mean()) @ (y - y.mean()) / (len(x) * x.var() or 1)
    ends = np.array([x.min(), x.max()])
    heights = y.mean() + slope * (ends - x.mean())
    inside = np.clip(heights, 0, 1)
    return np.asarray(np.c_[ends + (inside - heights) / (slope or 1), inside])


def _mosaic(x: Axis, y: Axis, title: str) -> Chart:
    """Under independence the columns are cut at the same heights."""
    shape = len(x.levels), len(y.levels)
    counts = np.bincount((x.values * shape[1] + y.values).astype(int), minlength=shape[0] * shape[1]).reshape(shape)
    edges = np.r_[0, np.cumsum(counts.sum(1))] / counts.sum()
    heights = np.c_[np.zeros(len(counts)), np.cumsum(counts, 1)] / np.maximum(counts.sum(1, keepdims=True), 1)
    filled = np.argwhere(counts).tolist()
    cells = [[edges[i], heights[i, k], edges[i + 1], heights[i, k + 1], k / max(shape[1] - 1, 1)] for i, k in filled]
    x_ticks = [((edges[i] + edges[i + 1]) / 2, name) for i, name in enumerate(x.levels) if counts[i].any()]
    # Levels are named beside the first column; if it lacks one or squeezes it, they are named inside the cells.
    first, short = int(counts.any(1).argmax()), abbreviated(y.levels, 10)
    beside = (np.diff(heights[first]) > 0.03)[counts.sum(0) > 0.02 * counts.sum()].all()
    y_ticks = [
        (heights[first, k : k + 2].mean(), name) for k, name in enumerate(y.levels) if beside and counts[first, k]
    ]
    names = [
        {
            "box": np.round(cell[:4], 3).tolist(),
            "name": "" if beside else short[y.levels[k]],
            "share": f"{cell[3] - cell[1]:.0%}",
            "title": f"{x.levels[i]}, {y.levels[k]}: {counts[i, k]:,} of {counts[i].sum():,}",
        }
        for cell, (i, k) in zip(cells, filled, strict=True)
    ]
    return _chart(title, replace(x, ticks=x_ticks), replace(y, ticks=y_ticks), cells=cells) | {"names": names}


def histogram(null: Floats, observed: float) -> Chart:
    top = max(float(null.max()), 1e-9)
    far = observed > 3 * top
    # An observed value far out would squeeze the histogram into one bar.
    axis = continuous("statistic", np.r_[0, 1.25 * top if far else max(top, observed), null])
    counts, edges = np.histogram(axis.values[2:], bins=32, range=(0.04, 0.9601))
    cells = [[edges[k], 0, edges[k + 1], 0.92 * counts[k] / counts.max(), 0.45] for k in np.flatnonzero(counts)]
    at = 1.0 if far else 0.04 + 0.92 * observed / max(top, observed)
    title = f"observed {observed:,.1f}" + (", far to the right →" if far else "")
    return _chart(title, axis, Axis("", np.empty(0), []), cells=cells, rules=[[at, 0, at, 1]])


def trend(x: Axis, y: Axis) -> Chart:
    """A scatter plot with its least-squares line."""
    points = np.column_stack([x.values, y.values])
    if len(np.unique(points.round(3), axis=0)) < len(points) / 5:
        points += np.random.default_rng(0).uniform(-1, 1, points.shape) * [0.012, 0.035]  # or they hide each other
    return _chart("", x, y, points=points, rules=[_line(x.values, y.values).ravel()])
