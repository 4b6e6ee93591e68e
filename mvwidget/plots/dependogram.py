"""The dependogram in matplotlib."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .._steps import finish
from ..search.record import Record
from ..views.palette import colour
from ..views.ranking import bars
from ..views.words import titles
from .style import axes_or_new, ink, literal, open_frame


def plot_dependogram(record: Record, ax: Axes | None, limit: int, *, managed: bool = True) -> Axes:
    rows = finish(bars(record, limit), bar=True)
    findings = [record.finding(row.test) for row in rows]
    ax = axes_or_new(ax, 6.5, 1.4 + 0.24 * len(rows), managed=managed)
    orders = np.array([finding.order for finding in findings])
    heights = np.arange(len(rows)) + 0.6 * np.r_[0, np.cumsum(np.diff(orders) > 0)]
    colours = [colour(order)[0] for order in orders]
    fills = [fill if row.test.is_finding else "none" for fill, row in zip(colours, rows, strict=True)]
    ax.barh(heights, [min(finding.statistic, 1e100) for finding in findings], 0.68, color=fills, edgecolor=colours)
    critical = np.array([row.critical for row in rows])
    known = np.isfinite(critical)
    ax.vlines(critical[known], heights[known] - 0.48, heights[known] + 0.48, color=ink(ax), linewidth=1.6)
    ax.set_yticks(heights, titles(record, findings, 60), **literal())
    ax.set_ylim(heights[-1] + 0.8, -0.8)
    ax.set_xlabel("statistic", fontsize=10)
    shown = (
        f"The {len(rows)} most significant of {record.n_tests:,} tests"
        if len(rows) < record.n_tests
        else f"All {len(rows)} tests"
    )
    ax.set_title(f"{shown} on {record.n_samples:,} rows; filled bars are findings", fontsize=11)
    handles = [Patch(color=colour(order)[0], label=f"order {order}") for order in np.unique(orders)]
    marks = [
        Line2D(
            [],
            [],
            color=ink(ax),
            marker="|",
            markersize=10,
            markeredgewidth=1.6,
            linestyle="",
            label="critical value",
        )
    ]
    ax.legend(
        handles=[*handles, *marks[: int(known.any())]],
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize=9,
    )
    open_frame(ax)
    return ax
