"""Small charts as plain geometry on the unit square, for the browser or matplotlib to draw.

The shape of a chart is `Chart` in js/src/types.ts.
"""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from matplotlib.ticker import MaxNLocator

from .._types import Bools, Floats
from ..data.table import Column

Chart: TypeAlias = dict[str, Any]
#: Numbers with no more values than this are drawn as categories.
_FEW = 6
_MOSAIC_LEVELS = 8


@dataclass(frozen=True)
class Axis:
    """Values on an axis. With `levels` they are level numbers; without, positions from 0 to 1."""

    label: str
    values: Floats
    ticks: list[tuple[float, str]]
    levels: tuple[str, ...] = ()

    def take(self, rows: Bools) -> "Axis":
        return replace(self, values=self.values[rows])

    def described(self) -> dict[str, Any]:
        return {
            "label": self.label,
            "ticks": [{"at": round(float(at), 4), "text": text} for at, text in self.ticks],
        }


def number(value: float) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if 1e4 <= abs(value) < 1e12 and abs(value) >= size:
            return f"{value / size:.6g}{suffix}".replace("-", "−")
    return f"{value + 0.0:.6g}".replace("-", "−")


def continuous(label: str, values: Floats, offset: float = 0.0, *, is_date: bool = False) -> Axis:
    low, high = float(values.min()), float(values.max())
    half = high / 2 - low / 2 or 0.5

    def position(value: Any) -> Any:
        return 0.04 + 0.92 * (value / 2 - low / 2) / half

    if is_date:
        unit = "D" if half > 1 else "m"
        ticks = [
            (position(v), str(np.datetime64(round((v + offset) * 86400), "s").astype(f"datetime64[{unit}]")))
            for v in (low, high)
        ]
    elif offset or half < 1e-4 * abs(low) or not 1e-100 < half < 1e100:
        ticks = [(position(low), "min"), (position(high), "max")]
    else:
        round_values = np.asarray(MaxNLocator(3, steps=[1, 2, 5, 10], min_n_ticks=2).tick_values(low, high))
        ticks = [(position(v), number(v)) for v in round_values if 0 <= position(v) <= 1]
    return Axis(label, position(values), ticks)


def of_column(column: Column) -> Axis:
    distinct, codes = np.unique(column.values, return_inverse=True)
    if column.kind == "numeric" and (len(distinct) > _FEW or column.is_date or column.offset):
        return continuous(column.name, column.values, column.offset, is_date=column.is_date)
    names = [column.levels[int(value)] if column.levels else number(value) for value in distinct]
    if column.kind == "nominal":
        order = np.argsort(names)
        names, codes = [names[i] for i in order], np.argsort(order)[codes]
    ticks = [((k + 0.5) / len(names), name) for k, name in enumerate(names)]
    return Axis(column.name, codes.astype(np.float64), ticks, tuple(names))


def of_scores(label: str, scores: Floats) -> Axis:
    rounded = scores.round(1) + 0.0
    return of_column(Column(label, "numeric", rounded if len(np.unique(scores.round(6))) <= _FEW else scores))


def _chart(title: str, x: Axis, y: Axis, **marks: Any) -> Chart:
    drawn: dict[str, Any] = {"points": [], "cells": [], "rules": [], "names": []} | {
        name: np.round(value, 3).tolist() for name, value in marks.items()
    }
    return {"title": title, "x": x.described(), "y": y.described(), **drawn}


def pair(x: Axis, y: Axis, title: str = "") -> Chart:
    """A mosaic of two categorical axes, a strip plot of one, and otherwise a scatter plot."""
    if 0 < len(x.levels) <= _MOSAIC_LEVELS and 0 < len(y.levels) <= _MOSAIC_LEVELS:
        return _mosaic(x, y, title)
    jitter = np.random.default_rng(0).uniform(0.2, 0.8, (2, len(x.values)))
    across, up = (
        (a.values + shift) / len(a.levels) if a.levels else a.values for a, shift in zip((x, y), jitter, strict=True)
    )
    medians = [
        [(k + 0.1) / len(x.levels), middle, (k + 0.9) / len(x.levels), middle]
        for k in (np.unique(x.values) if x.levels and not y.levels else ())
        for middle in [np.median(up[x.values == k])]
    ]
    return _chart(title, x, y, points=np.column_stack([across, up]), rules=medians)


def _mosaic(x: Axis, y: Axis, title: str) -> Chart:
    """Under independence the columns are cut at the same heights."""
    counts = np.zeros((len(x.levels), len(y.levels)))
    np.add.at(counts, (x.values.astype(int), y.values.astype(int)), 1)
    edges = np.r_[0, np.cumsum(counts.sum(1))] / counts.sum()
    heights = np.c_[np.zeros(len(counts)), np.cumsum(counts, 1)] / np.maximum(counts.sum(1, keepdims=True), 1)
    cells = [
        [edges[i], heights[i, k], edges[i + 1], heights[i, k + 1], k / max(len(y.levels) - 1, 1)]
        for i, k in np.argwhere(counts)
    ]
    x_ticks = [((edges[i] + edges[i + 1]) / 2, name) for i, name in enumerate(x.levels) if counts[i].any()]
    # Levels are named beside the first column; if any column lacks one, they are named inside the cells.
    first = int(counts.any(1).argmax())
    y_ticks = [(heights[first, k : k + 2].mean(), name) for k, name in enumerate(y.levels) if counts[first, k]]
    names = []
    if not counts[counts.any(1)][:, counts.any(0)].all():
        y_ticks = []
        names = [
            {"x": (left + right) / 2, "y": (bottom + top) / 2, "width": right - left, "text": y.levels[k]}
            for (left, bottom, right, top, _), k in zip(cells, np.nonzero(counts)[1], strict=True)
            if right - left > 0.15 and top - bottom > 0.12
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
    slope = np.cov(x.values, y.values)[0, 1] / (np.var(x.values, ddof=1) or 1)
    ends = np.array([0.04, 0.96])
    heights = y.values.mean() + slope * (ends - x.values.mean())
    inside = np.clip(heights, 0, 1)
    ends += (inside - heights) / (slope or 1)
    points = np.column_stack([x.values, y.values])
    if len(np.unique(points.round(3), axis=0)) < len(points) / 5:
        points += np.random.default_rng(0).uniform(-1, 1, points.shape) * [0.012, 0.035]  # or they hide each other
    return _chart(
        "",
        x,
        y,
        points=points,
        rules=[[ends[0], inside[0], ends[1], inside[1]]],
    )
