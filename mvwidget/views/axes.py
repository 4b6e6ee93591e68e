"""Columns on an axis that runs from 0 to 1."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from .._text import abbreviated
from .._types import Bools, Floats, Ints
from ..data.table import Column

#: Numbers with no more values than this are drawn as categories.
_FEW = 6


@dataclass(frozen=True)
class Axis:
    """Values on an axis. With `levels` they are level numbers; without, positions from 0 to 1."""

    label: str
    values: Floats
    ticks: list[tuple[float, str]]
    levels: tuple[str, ...] = ()
    is_ordered: bool = True

    def take(self, rows: Bools | Ints) -> "Axis":
        return replace(self, values=self.values[rows])

    def in_order(self, order: Ints) -> "Axis":
        """With its levels rearranged."""
        names = tuple(self.levels[k] for k in order)
        return categorical(self.label, np.argsort(order)[self.values.astype(int)], names, is_ordered=False)

    def described(self) -> dict[str, Any]:
        """A tick has its text, and two shorter ones that still differ from those of the other ticks."""
        texts = self.levels or [text for _, text in self.ticks]
        cuts = [abbreviated(texts, most if self.levels else 20) for most in (12, 5)]
        ticks = [{"at": round(float(at), 4), "texts": [text, *(cut[text] for cut in cuts)]} for at, text in self.ticks]
        return {"label": self.label, "ticks": ticks}


def categorical(label: str, codes: Ints, names: tuple[str, ...], *, is_ordered: bool) -> Axis:
    ticks = [((k + 0.5) / len(names), name) for k, name in enumerate(names)]
    return Axis(label, codes.astype(np.float64), ticks, names, is_ordered)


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


def of_column(column: Column, label: str) -> Axis:
    distinct, codes = np.unique(column.values, return_inverse=True)
    if column.kind == "numeric" and (len(distinct) > _FEW or column.is_date or column.offset):
        return continuous(label, column.values, column.offset, is_date=column.is_date)
    names = [column.levels[int(value)] if column.levels else number(value) for value in distinct]
    axis = categorical(label, codes, tuple(names), is_ordered=True)
    return axis.in_order(np.argsort(names)) if column.kind == "nominal" else axis


def of_scores(label: str, scores: Floats) -> Axis:
    rounded = scores.round(1) + 0.0
    return of_column(Column(label, "numeric", rounded if len(np.unique(scores.round(6))) <= _FEW else scores), label)


def groups(axis: Axis) -> list[tuple[str, Bools]]:
    """Its levels, or the five commonest and the rest, or thirds."""
    if 0 < len(axis.levels) <= 6:
        named = [(name, axis.values == k) for k, name in enumerate(axis.levels)]
    elif axis.levels and not axis.is_ordered:
        common = np.sort(np.argsort(-np.bincount(axis.values.astype(int)), kind="stable")[:5])
        named = [*((axis.levels[k], axis.values == k) for k in common), ("all others", ~np.isin(axis.values, common))]
    else:
        third = np.searchsorted(np.quantile(axis.values, [1 / 3, 2 / 3]), axis.values)
        named = [(name, third == k) for k, name in enumerate(("low", "middle", "high"))]
    return [(name, rows) for name, rows in named if rows.any()]
