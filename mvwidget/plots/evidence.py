"""The evidence view in matplotlib."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from .._steps import finish
from .._text import counted
from ..data.roles import check_name
from ..search.finding import kind_of
from ..search.record import Record
from ..views import evidence, exhibits
from ..views.charts import Chart
from ..views.ranking import featured
from .style import ACCENT, INK, MARK, literal, new_figure, open_frame


def plot_evidence(record: Record, finding: Any, by: Any = None, *, managed: bool = True) -> Figure:
    test = (
        featured(record.batches)
        if finding is None
        else finish(record.examined(record.parts_of(finding), kind_of(finding)), bar=True)
    )
    up = record.settings.target
    about, shown = evidence.about(record, test), finish(exhibits.of_test(record, test, up=up), bar=True)
    remarks = [about["warning"]]
    if (by := evidence.first_split(record, test) if by is None else by) is not None:
        if (name := check_name("by", by, (*record.names, *record.given))) not in evidence.splitters(record, test):
            raise ValueError(
                f"{about['title']} cannot be split by '{name}'. Split a pair of columns by a third column."
            )
        split = finish(evidence.split(record, test, name, up))
        shown, remarks = [split["exhibit"], *shown], [*remarks, split["text"]]
    if not (shown := [exhibit for exhibit in shown if exhibit["charts"]]):
        raise ValueError(f"Too few rows have all of {about['title']} to draw it. Choose another tuple.")
    # The last two exhibits have one chart each, and share a row.
    rows = [[exhibit] for exhibit in shown[:-2]] + [shown[-2:]] if not record.is_custom else [[e] for e in shown]
    figure = new_figure(8, 0.9 + 2.7 * len(rows), managed=managed)
    lines = [
        *textwrap.wrap(about["title"] + (f" ({about['verdict']})" if about["verdict"] else ""), 85),
        *textwrap.wrap(", ".join(dict.fromkeys([*about["facts"], counted(record.finding(test).n_samples, "row")])), 95),
        *(line for remark in remarks for line in textwrap.wrap(remark, 85)),
    ]
    figure.suptitle("\n".join(lines), fontsize=11, **literal())
    grid = figure.add_gridspec(len(rows), 2)
    for k, pair in enumerate(rows):
        for side, exhibit in enumerate(pair):
            panel = figure.add_subfigure(grid[k, side] if len(pair) == 2 else grid[k, :])
            panel.suptitle(textwrap.fill(exhibit["caption"], 105 // len(pair)), fontsize=9, **literal())
            charts = exhibit["charts"]
            for ax, chart in zip(panel.subplots(1, len(charts), squeeze=False)[0], charts, strict=True):
                draw_chart(ax, chart, 90 // len(pair) // len(charts))
                if chart["cells"] and chart is not charts[0] and _levels(chart) == _levels(charts[0]):
                    ax.set_yticks([])
    return figure


def _levels(chart: Chart) -> tuple[str, list[str]]:
    """What the upright axis says."""
    return chart["y"]["label"], [tick["texts"][0] for tick in chart["y"]["ticks"]]


def _thinned(ticks: list[dict[str, Any]], cut: int) -> tuple[list[float], list[str]]:
    """Those that do not crowd the one before, with the `cut`-th of their texts."""
    kept = ticks[:1]
    for tick in ticks:
        kept += [tick] if abs(tick["at"] - kept[-1]["at"]) > 0.06 else []
    return [tick["at"] for tick in kept], [tick["texts"][cut] for tick in kept]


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
        (left, bottom, right, top), text = name["box"], f"{name['name']} {name['share']}".strip()
        if top - bottom > 0.08 and characters * (right - left) > len(text):
            plate = {"facecolor": "white", "linewidth": 0, "boxstyle": "round,pad=0.15"}
            middle = (left + right) / 2, (bottom + top) / 2
            ax.text(*middle, text, ha="center", va="center", fontsize=8, color=INK, bbox=plate, **literal())
    for series in chart["series"]:
        x, y = np.reshape(series["points"], (-1, 2)).T
        ax.scatter(x, y, s=11, color=series["colour"], alpha=0.55, linewidths=0)
        ax.plot(*np.transpose(series["line"]), color=series["colour"], linewidth=2, label=" ")
    if chart["series"]:
        legend = ax.legend(frameon=False, fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))
        for entry, series in zip(legend.get_texts(), chart["series"], strict=True):
            entry.set(text=series["name"], **literal())
    if chart["points"]:
        x, y = np.transpose(chart["points"])
        ax.scatter(x, y, s=11, color=ACCENT, alpha=0.55, linewidths=0)
    for x0, y0, x1, y1 in chart["rules"]:
        ax.plot([x0, x1], [y0, y1], color=MARK, linewidth=2, clip_on=False)
    ax.set(xlim=(0, 1), ylim=(0, 1))
    across, names = _thinned(chart["x"]["ticks"], 1)
    lengths = np.array([len(name) for name in names])
    crowded = ((lengths[1:] + lengths[:-1]) / 2 > characters * np.abs(np.diff(across))).any()
    slant: dict[str, Any] = {"rotation": 35, "ha": "right"} if crowded else {}
    ax.set_xticks(across, names, **slant, **literal())
    ax.set_yticks(*_thinned(chart["y"]["ticks"], 1), **literal())
    ax.set_xlabel(textwrap.fill(chart["x"]["label"], max(characters, 12)), fontsize=9, **literal())
    ax.set_ylabel(textwrap.fill(chart["y"]["label"], 26), fontsize=9, **literal())
    ax.set_title(textwrap.fill(chart["title"], max(characters, 12)), fontsize=9, **literal())
    open_frame(ax)
