"""The evidence for one tuple in matplotlib: what is said of its test, above the pictures of its rows.

An exhibit is a row of charts with a caption. A chart is plain geometry on the unit square. Their shapes are `Exhibit`
and `Chart` in js/src/types.ts.
"""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Rectangle

from .._steps import finish
from .._text import counted
from ..data.roles import check_name
from ..search.batches import Test
from ..search.finding import as_names, kind_of
from ..search.record import Record
from ..views import evidence, exhibits
from ..views.charts import Chart
from ..views.exhibits import Exhibit
from ..views.ranking import featured
from ..views.target import driver_in
from .style import (
    CELL_FONT,
    DATA_COLOUR,
    LABEL_FONT,
    LEGEND_AT_RIGHT,
    RULE_COLOUR,
    TEXT_COLOUR,
    TITLE_FONT,
    WHITE_BACKING,
    literal,
    new_figure,
    open_frame,
)

#: The figure's width, the height of its heading, and the height of each row of exhibits, in inches.
_WIDTH, _HEADING_HEIGHT, _ROW_HEIGHT = 8, 0.9, 2.7
#: The height of a line in the list of small shares, in inches.
_LINE_HEIGHT = 0.16
#: About how many characters fit across the figure: of the heading's sentences, of its facts, and of a caption.
_HEADING_CHARACTERS, _FACT_CHARACTERS, _CAPTION_CHARACTERS = 85, 95, 105
#: About how many fit across all the charts of one row, and up the side of a chart.
_ROW_CHARACTERS, _UPRIGHT_CHARACTERS = 90, 26
#: A chart's title and label are never wrapped to fewer characters than this.
_LEAST_CHARACTERS = 12
#: As shares of an axis: the gap that two ticks need, and the height of a line of text in a cell.
_LEAST_TICK_GAP, _TEXT_HEIGHT = 0.06, 0.08
#: The angle in degrees of tick labels that would otherwise overlap.
_SLANT = 35
#: A cell's opacity at shade 0, and what it gains by shade 1.
_LEAST_OPACITY, _OPACITY_GAIN = 0.2, 0.7
_POINT_STYLE: dict[str, Any] = {"s": 11, "alpha": 0.55, "linewidths": 0}
_CURVE_POINT_STYLE: dict[str, Any] = {"s": 30, "linewidths": 0}
_LINE_WIDTH = 2
_BAND_OPACITY = 0.2
#: The positions of the whole and of the short text among a tick's texts.
_WHOLE, _SHORT = 0, 1


def plot_evidence(record: Record, finding: Any, by: Any = None, *, managed: bool = True) -> Figure:
    """Draw the evidence for a finding or any other tuple, or with None for the search's featured test.

    `by` names a third column by which to split a pair. Without it, a pair is split by what explains it or was held
    fixed, if anything. The figure belongs to pyplot if it is `managed`.
    """
    if finding is None:
        test = featured(record.batches)
    else:
        test = finish(record.examined(record.parts_of(finding), kind_of(finding)), bar=True)
    up = _upwards(record, test, finding)
    about = evidence.about(record, test, finish(evidence.interval_of(record, test), bar=True))
    shown = finish(exhibits.of_test(record, test, up=up), bar=True)
    remarks = [about["text"], about["warning"]]

    if by is None:
        by = evidence.first_split(record, test)
    if by is not None:
        name = check_name("by", by, (*record.names, *record.given))
        if test.batch.kind.is_lagged:
            raise ValueError(f"{about['title']} cannot be split, since its variables are at different times. Omit by.")
        if name not in evidence.splitters(record, test):
            raise ValueError(
                f"{about['title']} cannot be split by '{name}'. Split a pair of columns by a third column."
            )
        split = finish(evidence.split(record, test, name, up))
        shown = [split["exhibit"], *shown]
        remarks.append(split["text"])

    shown = [exhibit for exhibit in shown if exhibit["charts"]]
    if not shown:
        raise ValueError(f"Too few rows have all of {about['title']} to draw it. Choose other variables.")
    rows = _in_rows(shown, ends_with_null=not record.is_custom and driver_in(record, test) is None)
    heights = [_ROW_HEIGHT + _LINE_HEIGHT * len(_small_shares(row[0], len(row))) for row in rows]
    figure = new_figure(_WIDTH, _HEADING_HEIGHT + sum(heights), managed=managed)
    figure.suptitle(_heading(about, record.finding(test).n_samples, remarks), fontsize=TITLE_FONT, **literal())
    grid = figure.add_gridspec(len(rows), 2, height_ratios=heights)
    for k, row in enumerate(rows):
        for side, exhibit in enumerate(row):
            panel = figure.add_subfigure(grid[k, side] if len(row) == 2 else grid[k, :])
            _draw_exhibit(panel, exhibit, len(row))
    return figure


def _upwards(record: Record, test: Test, asked: Any) -> str | None:
    """Return the variable for the upright axis: the target, or else the second of a pair that was asked for by name."""
    variables = record.finding(test).variables
    if record.settings.target in variables:
        return record.settings.target
    if isinstance(asked, tuple | list) and len(asked) == len(variables) == 2:
        ((second,),) = as_names(asked[1:])
        return second
    return None


def _small_shares(exhibit: Exhibit, n_across: int) -> list[str]:
    """Return the wrapped lines that give the shares with no room in an exhibit's mosaics, or none if all have room."""
    if not exhibit["smallShares"]:
        return []
    return textwrap.wrap(f"Smaller cells: {'; '.join(exhibit['smallShares'])}", _CAPTION_CHARACTERS // n_across)


def _in_rows(shown: list[Exhibit], *, ends_with_null: bool) -> list[list[Exhibit]]:
    """Give each exhibit a row, except that the null distribution's histogram shares that of the exhibit before it."""
    if not ends_with_null:
        return [[exhibit] for exhibit in shown]
    rows = [[exhibit] for exhibit in shown[:-2]]
    rows.append(shown[-2:])
    return rows


def _heading(about: dict[str, Any], n_samples: int, remarks: list[str]) -> str:
    """Return the wrapped text above the charts: the tuple and its verdict, the facts of its test, and any remarks."""
    title = about["title"]
    if about["verdict"]:
        title += f" ({about['verdict']})"
    facts = dict.fromkeys([*about["facts"], counted(n_samples, "row")])  # the facts may have the rows already
    # No-break spaces keep each fact on one line.
    joined = ", ".join(fact.replace(" ", "\N{NO-BREAK SPACE}") for fact in facts)
    lines = textwrap.wrap(title, _HEADING_CHARACTERS)
    lines += [line.replace("\N{NO-BREAK SPACE}", " ") for line in textwrap.wrap(joined, _FACT_CHARACTERS)]
    for remark in remarks:
        lines += textwrap.wrap(remark, _HEADING_CHARACTERS)
    return "\n".join(lines)


def _draw_exhibit(panel: SubFigure, exhibit: Exhibit, n_across: int) -> None:
    """Draw an exhibit's charts side by side under its caption. `n_across` exhibits share the figure's width."""
    panel.suptitle(textwrap.fill(exhibit["caption"], _CAPTION_CHARACTERS // n_across), fontsize=LABEL_FONT, **literal())
    if exhibit["smallShares"]:
        panel.supxlabel("\n".join(_small_shares(exhibit, n_across)), fontsize=CELL_FONT, **literal())
    charts = exhibit["charts"]
    (row_of_axes,) = panel.subplots(1, len(charts), squeeze=False)
    for ax, chart in zip(row_of_axes, charts, strict=True):
        draw_chart(ax, chart, _ROW_CHARACTERS // n_across // len(charts), with_legend=chart is charts[-1])
        # Mosaics that have the same levels upwards name them only once.
        if chart["cells"] and chart is not charts[0] and _upright_texts(chart) == _upright_texts(charts[0]):
            ax.set_yticks([])


def _upright_texts(chart: Chart) -> tuple[str, list[str]]:
    """Return the label of a chart's upright axis, and the texts of its ticks."""
    return chart["y"]["label"], [tick["texts"][_WHOLE] for tick in chart["y"]["ticks"]]


def draw_chart(ax: Axes, chart: Chart, characters: int, *, with_legend: bool = True) -> None:
    """Draw one chart. `characters` is about how many fit across the axes."""
    _draw_cells(ax, chart, characters)
    _draw_series(ax, chart["series"], with_legend)
    if chart["points"]:
        x, y = np.transpose(chart["points"])
        ax.scatter(x, y, color=DATA_COLOUR, **_POINT_STYLE)
    # Among coloured series, a rule is the line through all of them, and must not look like one of theirs.
    rule_style: dict[str, Any] = (
        {"color": TEXT_COLOUR, "linestyle": "--"} if chart["series"] else {"color": RULE_COLOUR}
    )
    for x0, y0, x1, y1 in chart["rules"]:
        ax.plot([x0, x1], [y0, y1], linewidth=_LINE_WIDTH, clip_on=False, **rule_style)
    ax.set(xlim=(0, 1), ylim=(0, 1))
    _label_axes(ax, chart, characters)
    open_frame(ax)


def _draw_cells(ax: Axes, chart: Chart, characters: int) -> None:
    """Draw the rectangles of a mosaic or a histogram, and write the shares that have a place."""
    for left, bottom, right, top, shade in chart["cells"]:
        colour = (DATA_COLOUR, _LEAST_OPACITY + _OPACITY_GAIN * shade)
        ax.add_patch(Rectangle((left, bottom), right - left, top - bottom, facecolor=colour, edgecolor="white"))
    for name in chart["names"]:
        if name["at"] is not None:
            x, y = name["at"]
            style = {"fontsize": CELL_FONT, "color": TEXT_COLOUR, "bbox": WHITE_BACKING, **literal()}
            ax.text(x, y, _cell_text(name, characters), ha="center", va="center", in_layout=False, **style)


def _cell_text(name: dict[str, Any], characters: int) -> str:
    """Return a cell's share, with any name of its level before or above it if there is room for that."""
    left, bottom, right, top = name["box"]
    room = characters * (right - left)
    in_one_line = f"{name['name']} {name['share']}".strip()
    if room > len(in_one_line):
        return in_one_line
    if room > len(name["name"]) and top - bottom > 2 * _TEXT_HEIGHT:
        return f"{name['name']}\n{name['share']}".strip()
    return str(name["share"])


def _draw_series(ax: Axes, all_series: list[dict[str, Any]], with_legend: bool) -> None:
    """Draw each series' bands, points and line in its own colour and, if asked, a legend of any names."""
    for series in all_series:
        colour = series["colour"]
        for band in series["bands"]:
            ax.fill(*np.transpose(band), color=colour, alpha=_BAND_OPACITY, linewidth=0)
        x, y = np.reshape(series["points"], (-1, 2)).T
        ax.scatter(x, y, color=colour, **(_CURVE_POINT_STYLE if series["bands"] else _POINT_STYLE))
        ax.plot(*np.reshape(series["line"], (-1, 2)).T, color=colour, linewidth=_LINE_WIDTH, label=" ")
    if not with_legend or not any(series["name"] for series in all_series):
        return
    # The names are filled in afterwards, since matplotlib leaves out a label that begins with an underscore.
    legend = ax.legend(**LEGEND_AT_RIGHT)
    for entry, series in zip(legend.get_texts(), all_series, strict=True):
        entry.set(text=series["name"], **literal())


def _label_axes(ax: Axes, chart: Chart, characters: int) -> None:
    """Write a chart's ticks, labels and title. Ticks along x are slanted if two of them would overlap."""
    positions, texts = _thinned(chart["x"]["ticks"])
    lengths = np.array([len(text) for text in texts])
    needed_room = (lengths[1:] + lengths[:-1]) / 2
    is_crowded = (needed_room > characters * np.abs(np.diff(positions))).any()
    slant: dict[str, Any] = {"rotation": _SLANT, "ha": "right"} if is_crowded else {}
    ax.set_xticks(positions, texts, **slant, **literal())
    ax.set_yticks(*_thinned(chart["y"]["ticks"]), **literal())
    width = max(characters, _LEAST_CHARACTERS)
    ax.set_xlabel(textwrap.fill(chart["x"]["label"], width), fontsize=LABEL_FONT, **literal())
    ax.set_ylabel(textwrap.fill(chart["y"]["label"], _UPRIGHT_CHARACTERS), fontsize=LABEL_FONT, **literal())
    ax.set_title(textwrap.fill(chart["title"], width), fontsize=LABEL_FONT, **literal())


def _thinned(ticks: list[dict[str, Any]]) -> tuple[list[float], list[str]]:
    """Return the positions and the short texts of the ticks, leaving out any that crowds the last one kept."""
    positions: list[float] = []
    texts = []
    for tick in ticks:
        if not positions or abs(tick["at"] - positions[-1]) > _LEAST_TICK_GAP:
            positions.append(tick["at"])
            texts.append(tick["texts"][_SHORT])
    return positions, texts
