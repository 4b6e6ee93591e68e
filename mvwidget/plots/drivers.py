"""A target's drivers in matplotlib: a curve for each on one scale or, if none has a curve, a bar for each strength.

It draws the target's panel, whose shape is `DriverPanel` in js/src/types.ts.
"""

import math
import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._text import abbreviated, counted, listing
from ..search.drivers import Drivers
from ..search.record import Record
from ..views import driver_panel, driver_words
from ..views.tables import drivers_of
from .evidence import draw_chart
from .style import DATA_COLOUR, LABEL_FONT, MUTED, TITLE_FONT, literal, new_figure, open_frame

#: The most curves that are drawn, and the most in a row. The footer names the rest.
_MOST_CURVES, _MOST_COLUMNS = 20, 4
#: The width and the height of a curve's axes, the height of a bar, and that of a line of text, in inches.
_CURVE_WIDTH, _CURVE_HEIGHT, _BAR_HEIGHT, _LINE_HEIGHT = 2.6, 2.3, 0.32, 0.2
#: The figure's least width, and the height that the bars' axis and the margins take, in inches.
_LEAST_WIDTH, _EXTRA_HEIGHT = 7.0, 0.7
#: About how many characters fit in an inch: of the title, and of smaller text.
_TITLE_CHARACTERS, _TEXT_CHARACTERS = 11, 13
#: The most characters of a name beside its bar.
_NAME_CHARACTERS = 28


def plot_drivers(record: Record) -> Figure:
    """Draw the drivers of a record's target in a new figure of pyplot's, or raise a ValueError if it has no target."""
    found = drivers_of(record)
    panel = driver_panel.payload(record)
    assert panel is not None
    with_curves = [row for row in panel["rows"] if row["chart"]][:_MOST_CURVES]
    n_rows = math.ceil(len(with_curves) / _MOST_COLUMNS)
    n_columns = math.ceil(len(with_curves) / max(n_rows, 1))
    width = max(_CURVE_WIDTH * n_columns, _LEAST_WIDTH)
    title = textwrap.wrap(panel["overview"], int(_TITLE_CHARACTERS * width))
    footer = []
    for remark in _remarks(found, panel, {row["name"] for row in with_curves}):
        footer += textwrap.wrap(remark, int(_TEXT_CHARACTERS * width))

    height = _CURVE_HEIGHT * n_rows if with_curves else _BAR_HEIGHT * len(found.drivers)
    figure = new_figure(width, height + _LINE_HEIGHT * (len(title) + len(footer)) + _EXTRA_HEIGHT, managed=True)
    figure.suptitle("\n".join(title), fontsize=TITLE_FONT, **literal())
    figure.supxlabel("\n".join(footer), fontsize=LABEL_FONT, color=MUTED, **literal())
    for number, row in enumerate(with_curves):
        ax = figure.add_subplot(n_rows, n_columns, number + 1)
        _draw_curve(ax, row, int(_TEXT_CHARACTERS * width / n_columns), is_first=number % n_columns == 0)
    if found.drivers and not with_curves:
        _draw_bars(figure.add_subplot(), found)
    return figure


def _draw_curve(ax: Axes, row: dict[str, Any], characters: int, *, is_first: bool) -> None:
    """Draw one driver's curve under its name and its effect. Only the first of a row names the shared upright axis."""
    draw_chart(ax, row["chart"], characters)
    effect = f"{row['amount']} ({row['interval']})" if row["interval"] else row["amount"]
    lines = [textwrap.fill(text, characters) for text in (effect, row["contrast"])]
    ax.set_title("\n".join(lines), fontsize=LABEL_FONT, **literal())
    ax.xaxis.label.set_fontweight("bold")
    if not is_first:
        ax.set_ylabel("")
        ax.tick_params(labelleft=False)


def _draw_bars(ax: Axes, found: Drivers) -> None:
    """Draw a bar for each driver's strength, with the strongest at the top."""
    short = abbreviated((driver.name for driver in found.drivers), _NAME_CHARACTERS)
    places = range(len(found.drivers))
    bars = ax.barh(places, [driver.strength for driver in found.drivers], color=DATA_COLOUR)
    ax.bar_label(bars, fmt="%.2f", padding=3, fontsize=LABEL_FONT)
    ax.set_yticks(places, [short[driver.name] for driver in found.drivers], **literal())
    ax.set(xlim=(0, 1), ylim=(len(places) - 0.5, -0.5))
    ax.set_xlabel("strength", fontsize=LABEL_FONT)
    open_frame(ax)


def _remarks(found: Drivers, panel: dict[str, Any], with_curves: set[str]) -> list[str]:
    """Return the sentences under the charts: on the drivers that they leave out, on near copies, and the caveat."""
    remarks = [f"{driver.name} {driver_words.only_with(driver)}." for driver in found.drivers if not driver.acts_alone]
    undrawn = [driver.name for driver in found.drivers if driver.acts_alone and driver.name not in with_curves]
    if with_curves and undrawn:
        remarks.append(f"{counted(len(undrawn), 'more driver')}: {listing(undrawn, quote=False, limit=_MOST_CURVES)}.")
    for driver in found.drivers:
        if driver.near_copies:
            remarks.append(f"{driver.name} stands for {listing(driver.near_copies, quote=False)} too.")
    return [" ".join(remarks), panel["caveat"]]
