"""What the figures share."""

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

INK, MUTED, ACCENT, MARK = "#1d2530", "#66707d", "#2b7fc0", "#cf5a00"
_FONTS = (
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
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return tuple(name for name in _FONTS if name in installed)


def literal() -> dict[str, Any]:
    """Text properties under which a name is drawn as typed: no mathematics, and a font for any script."""
    return {"parse_math": False, "usetex": False, "fontfamily": ["sans-serif", *_fallbacks()]}


def ink(ax: Axes) -> str:
    """For marks that must show on whatever background the user's style has."""
    *rgb, opacity = colors.to_rgba(ax.get_facecolor())
    return "white" if opacity > 0.5 and sum(rgb) < 1.5 else INK


class _ShownOnce(Figure):
    """As a cell's value it is displayed, and the inline backend would then display it again."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        from matplotlib import pyplot

        if "inline" in mpl.get_backend():
            pyplot.close(self)
        return {}  # the backend's own formats follow


def new_figure(width: float, height: float, *, managed: bool) -> Figure:
    """A `managed` figure belongs to pyplot, so that notebooks and `plt.show` display it."""
    if not managed:
        return Figure((width, height), layout="constrained")
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained", FigureClass=_ShownOnce)


def axes_or_new(ax: Axes | None, width: float, height: float, *, managed: bool = True) -> Axes:
    return ax if ax is not None else new_figure(width, height, managed=managed).add_subplot()


def rendered(draw: Callable[[], Any], form: str, dpi: int, *, quiet: bool = False) -> bytes:
    """The figure that `draw` returns, as a file on white, with its text kept as text.

    Of the user's style only the fonts apply. `quiet` is for a picture that they did not ask for.
    """
    fonts = {
        str(name): value for name, value in mpl.rcParams.items() if name.startswith("font.") and name != "font.size"
    }
    as_text = {"svg.fonttype": "none", "svg.hashsalt": "mvwidget", "pdf.fonttype": 42}
    file = io.BytesIO()
    with mpl.style.context(["default", fonts, as_text]), warnings.catch_warnings():
        if quiet or form == "svg":  # an SVG is drawn with its reader's fonts
            warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        draw().savefig(file, format=form, dpi=dpi, facecolor="white", bbox_inches="tight")
    return printable(file.getvalue().decode()).encode() if form == "svg" else file.getvalue()


def open_frame(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(color=MUTED, labelsize=9)
