"""The evidence view in matplotlib."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from .._steps import finish
from .._text import abbreviated
from ..search.record import Record
from ..views import evidence
from ..views.charts import Chart
from ..views.ranking import featured
from .style import ACCENT, INK, MARK, literal, new_figure, open_frame


def plot_evidence(record: Record, finding: Any, *, managed: bool = True) -> Figure:
    test = featured(record.batches) if finding is None else record.locate(finding)
    summary, shown = evidence.summary(record, test), finish(evidence.exhibits(record, test), bar=True)
    # The last two exhibits have one chart each, and share a row.
    rows = [[exhibit] for exhibit in shown[:-2]] + [shown[-2:]] if not record.is_custom else [[e] for e in shown]
    figure = new_figure(8, 0.9 + 2.7 * len(rows), managed=managed)
    verdict = "" if summary["significant"] else " (not significant)"
    lines = [
        *textwrap.wrap(summary["title"] + verdict, 85),
        ", ".join(summary["facts"]),
        *textwrap.wrap(summary["warning"], 85),
    ]
    figure.suptitle("\n".join(lines), fontsize=11, **literal())
    grid = figure.add_gridspec(len(rows), 2)
    for k, pair in enumerate(rows):
        for side, exhibit in enumerate(pair):
            panel = figure.add_subfigure(grid[k, side] if len(pair) == 2 else grid[k, :])
            panel.suptitle(textwrap.fill(exhibit["caption"], 105 // len(pair)), fontsize=9, **literal())
            for ax, chart in zip(
                panel.subplots(1, len(exhibit["charts"]), squeeze=False)[0], exhibit["charts"], strict=True
            ):
                draw_chart(ax, chart, 90 // len(pair) // len(exhibit["charts"]))
    return figure


def _thinned(ticks: list[dict[str, Any]], most: int) -> tuple[list[float], list[str]]:
    ticks = ticks[:: max(1, -(-len(ticks) // 8))]
    short = abbreviated((tick["text"] for tick in ticks), most)
    return [tick["at"] for tick in ticks], [short[tick["text"]] for tick in ticks]


def draw_chart(ax: Axes, chart: Chart, characters: int) -> None:
    """`characters` is about how many fit across the axes."""
    for left, bottom, right, top, shade in chart["cells"]:
        ax.add_patch(
            Rectangle(
                (left, bottom),
                right - left,
                top - bottom,
                facecolor=(ACCENT, 0.2 + 0.7 * shade),
                edgecolor="white",
            )
        )
    for name in chart["names"]:
        plate = {"facecolor": "white", "linewidth": 0, "boxstyle": "round,pad=0.2"}
        ax.text(
            name["x"],
            name["y"],
            abbreviated((n["text"] for n in chart["names"]), max(4, int(characters * name["width"])))[name["text"]],
            ha="center",
            va="center",
            fontsize=9,
            color=INK,
            bbox=plate,
            **literal(),
        )
    if chart["points"]:
        x, y = np.transpose(chart["points"])
        ax.scatter(x, y, s=11, color=ACCENT, alpha=0.55, linewidths=0)
    for x0, y0, x1, y1 in chart["rules"]:
        ax.plot([x0, x1], [y0, y1], color=MARK, linewidth=2, clip_on=False)
    ax.set(xlim=(0, 1), ylim=(0, 1))
    across, names = _thinned(chart["x"]["ticks"], 18)
    crowded = len(names) * max(map(len, names), default=0) > characters
    slant: dict[str, Any] = {"rotation": 35, "ha": "right"} if crowded else {}
    ax.set_xticks(across, names, **slant, **literal())
    ax.set_yticks(*_thinned(chart["y"]["ticks"], 14), **literal())
    ax.set_xlabel(textwrap.fill(chart["x"]["label"], max(characters, 12)), fontsize=9, **literal())
    ax.set_ylabel(textwrap.fill(chart["y"]["label"], 26), fontsize=9, **literal())
    ax.set_title(textwrap.fill(chart["title"], max(characters, 12)), fontsize=9, **literal())
    open_frame(ax)
