"""The dependogram in matplotlib: a bar for each test's statistic, with a mark at its critical value.

The tests are grouped by their order, which is the number of members in the tuple. A finding, a tuple that was found
dependent, has a filled bar.
"""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .._steps import finish
from .._types import Ints
from ..search.record import Record
from ..views.palette import order_colours
from ..views.ranking import bars
from ..views.words import titles
from .style import LEGEND_AT_RIGHT, TITLE_FONT, axes_or_new, foreground, literal, open_frame

#: The figure's width, its height with no bars, and the height that each bar adds, in inches.
_WIDTH, _BASE_HEIGHT, _HEIGHT_PER_BAR = 6.5, 1.4, 0.24
#: In units of the step from bar to bar: a bar's thickness, the extra gap between orders, and the room at either end.
_BAR_THICKNESS, _ORDER_GAP, _END_ROOM = 0.68, 0.6, 0.8
#: Half the length of a critical value's mark in those units, and its width and its length in the legend in points.
_MARK_REACH, _MARK_WIDTH, _LEGEND_MARK_SIZE = 0.48, 1.6, 10
#: A bar is cut off here, which keeps the axis finite.
_LONGEST_BAR = 1e100
#: The most characters in the name of a test, and the font size of the axis' label.
_NAME_CHARACTERS, _AXIS_FONT = 60, 10


def plot_dependogram(record: Record, ax: Axes | None, limit: int, *, managed: bool = True) -> Axes:
    """Draw a search's most significant tests, `limit` at most. A new figure belongs to pyplot if it is `managed`."""
    rows = finish(bars(record, limit), bar=True)
    results = [record.finding(row.test) for row in rows]
    ax = axes_or_new(ax, _WIDTH, _BASE_HEIGHT + _HEIGHT_PER_BAR * len(rows), managed=managed)

    orders = np.array([result.order for result in results])
    gaps_above = np.r_[0, np.cumsum(np.diff(orders) > 0)]
    positions = np.arange(len(rows)) + _ORDER_GAP * gaps_above
    lengths = [min(result.statistic, _LONGEST_BAR) for result in results]
    colours = [order_colours(order).fill for order in orders]
    fills = [colour if row.test.is_finding else "none" for colour, row in zip(colours, rows, strict=True)]
    ax.barh(positions, lengths, _BAR_THICKNESS, color=fills, edgecolor=colours)

    critical = np.array([row.critical for row in rows])
    is_known = np.isfinite(critical)
    marked = positions[is_known]
    ax.vlines(
        critical[is_known], marked - _MARK_REACH, marked + _MARK_REACH, color=foreground(ax), linewidth=_MARK_WIDTH
    )

    ax.set_yticks(positions, titles(record, results, _NAME_CHARACTERS), **literal())
    ax.set_ylim(positions[-1] + _END_ROOM, -_END_ROOM)  # the first bar is at the top
    ax.set_xlabel("statistic", fontsize=_AXIS_FONT)
    ax.set_title(_title(record, len(rows)), fontsize=TITLE_FONT)
    ax.legend(handles=_legend(ax, orders, has_marks=bool(is_known.any())), **LEGEND_AT_RIGHT)
    open_frame(ax)
    return ax


def _title(record: Record, n_shown: int) -> str:
    """Say how many of the tests are shown, and on how many rows they were made."""
    if n_shown < record.n_tests:
        shown = f"The {n_shown} most significant of {record.n_tests:,} tests"
    else:
        shown = f"All {n_shown} tests"
    return f"{shown} on {record.n_samples:,} rows; filled bars are findings"


def _legend(ax: Axes, orders: Ints, *, has_marks: bool) -> list[Artist]:
    """Return the legend's entries: the colour of each order, and the mark of a critical value if any is drawn."""
    handles: list[Artist] = [
        Patch(color=order_colours(order).fill, label=f"order {order}") for order in np.unique(orders)
    ]
    if has_marks:
        mark = Line2D([], [], color=foreground(ax), linestyle="", label="critical value")
        mark.set(marker="|", markersize=_LEGEND_MARK_SIZE, markeredgewidth=_MARK_WIDTH)
        handles.append(mark)
    return handles
