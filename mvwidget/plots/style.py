"""What the figures share."""

import io
from functools import cache
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

INK, MUTED, ACCENT, MARK = "#1d2530", "#66707d", "#2b7fc0", "#cf5a00"
_WIDE_FONTS = (
    "Noto Sans CJK JP",
    "Hiragino Sans",
    "Yu Gothic",
    "Microsoft YaHei",
    "Arial Unicode MS",
    "IPAGothic",
)


@cache
def _fallbacks() -> tuple[str, ...]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return tuple(name for name in _WIDE_FONTS if name in installed)


def literal() -> dict[str, Any]:
    """Text properties under which a name is drawn as typed: no mathematics, and a font for any script."""
    return {"parse_math": False, "usetex": False, "fontfamily": ["sans-serif", *_fallbacks()]}


def new_figure(width: float, height: float, *, managed: bool) -> Figure:
    """A `managed` figure belongs to pyplot, so that notebooks and `plt.show` display it."""
    if not managed:
        return Figure((width, height), layout="constrained")
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained")


def axes_or_new(ax: Axes | None, width: float, height: float, *, managed: bool = True) -> Axes:
    return ax if ax is not None else new_figure(width, height, managed=managed).add_subplot()


def rendered(figure: Any, form: str, dpi: int) -> bytes:
    """The figure as a file, with its text kept as text."""
    file = io.BytesIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "mvwidget", "pdf.fonttype": 42}):
        figure.savefig(file, format=form, dpi=dpi, facecolor="white", bbox_inches="tight")
    return file.getvalue()


def open_frame(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(color=MUTED, labelsize=9)


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
