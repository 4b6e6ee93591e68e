"""What the matplotlib figures share: colours, fonts, how a figure is made, and how it is saved."""

import io
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib import colors, font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._text import printable

#: The colours of text and outlines, of what is secondary, of a chart's data, and of the lines drawn over the data.
TEXT_COLOUR, MUTED, DATA_COLOUR, RULE_COLOUR = "#1d2530", "#66707d", "#2b7fc0", "#cf5a00"
#: The sizes of fonts in points: for titles, for labels and legends, and for the text in a cell.
TITLE_FONT, LABEL_FONT, CELL_FONT = 11, 9, 8
#: A white box behind a text, which keeps it legible over lines and shades.
WHITE_BACKING = {"facecolor": "white", "linewidth": 0, "boxstyle": "round,pad=0.15"}
#: The options for a legend to the right of its axes.
LEGEND_AT_RIGHT: dict[str, Any] = {
    "loc": "upper left",
    "bbox_to_anchor": (1, 1),
    "frameon": False,
    "fontsize": LABEL_FONT,
}
#: Fonts for the scripts that matplotlib's own font lacks.
_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Hiragino Sans",
    "Yu Gothic",
    "Microsoft YaHei",
    "Arial Unicode MS",
    "IPAGothic",
    "Nirmala UI",
    *(f"Noto Sans {script}" for script in ("Arabic", "Bengali", "Devanagari", "Tamil", "Thai")),
)


@cache
def _fallbacks() -> tuple[str, ...]:
    """Return the fallback fonts that are installed. Naming any other would make matplotlib warn."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return tuple(name for name in _FALLBACK_FONTS if name in installed)


def literal() -> dict[str, Any]:
    """Return the text properties under which a name is drawn as typed: no mathematics, and a font for any script."""
    return {"parse_math": False, "usetex": False, "fontfamily": ["sans-serif", *_fallbacks()]}


def foreground(ax: Axes) -> str:
    """Return a colour that shows on the background of the axes, which the user's style may have made dark."""
    *rgb, opacity = colors.to_rgba(ax.get_facecolor())
    is_dark = opacity > 0.5 and sum(rgb) / 3 < 0.5
    return "white" if is_dark else TEXT_COLOUR


class _ShownOnce(Figure):
    """A figure that a notebook shows only once.

    As a cell's value a figure is displayed, and the inline backend would then display it again unless it is closed.
    """

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        from matplotlib import pyplot

        if "inline" in mpl.get_backend():
            pyplot.close(self)
        return {}  # the backend's own formats follow


def new_figure(width: float, height: float, *, managed: bool) -> Figure:
    """Return an empty figure, sized in inches. A `managed` one belongs to pyplot, so that notebooks display it."""
    if not managed:
        return Figure((width, height), layout="constrained")
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained", FigureClass=_ShownOnce)


def axes_or_new(ax: Axes | None, width: float, height: float, *, managed: bool = True) -> Axes:
    """Return the user's axes or, if there are none, those of a new figure."""
    return ax if ax is not None else new_figure(width, height, managed=managed).add_subplot()


def rendered(draw: Callable[[], Any], form: str, dpi: int, *, quiet: bool = False) -> bytes:
    """Call `draw`, and return its figure as a file of the format `form`, on white and with text kept as text.

    Of the user's style only the fonts apply. `quiet` silences warnings of missing glyphs, for a picture that the user
    did not ask for.
    """
    fonts = {
        str(name): value for name, value in mpl.rcParams.items() if name.startswith("font.") and name != "font.size"
    }
    # Font type 42 is TrueType. The fixed salt gives an SVG the same ids each time.
    as_text = {"svg.fonttype": "none", "svg.hashsalt": "mvwidget", "pdf.fonttype": 42}
    file = io.BytesIO()
    with mpl.style.context(["default", fonts, as_text]), warnings.catch_warnings():
        if quiet or form == "svg":  # an SVG is drawn with its reader's fonts
            warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        draw().savefig(file, format=form, dpi=dpi, facecolor="white", bbox_inches="tight")
    if form == "svg":  # XML cannot hold the control characters that a name may have
        return printable(file.getvalue().decode()).encode()
    return file.getvalue()


def open_frame(ax: Axes) -> None:
    """Remove the top and the right of the frame, and mute the rest."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(color=MUTED, labelsize=LABEL_FONT)
