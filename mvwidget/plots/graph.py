"""The dependence graph in matplotlib."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyBboxPatch, Patch, Polygon
from matplotlib.text import Text

from .._text import counted
from .._types import Floats
from ..search.record import Record
from ..views import words
from ..views.drawing import Scene
from ..views.palette import DIRECTION_WORDS, DIRECTIONS
from ..views.placement import along
from ..views.scene import GraphOptions, scene_of
from ..views.text_sizes import FONT
from .hulls import HULL, draw_hull
from .style import INK, MUTED, axes_or_new, literal

_FLAG = "#f0c419"
#: The matplotlib marker that stands in the legend for each shape of a `kinds.Mark`.
_MARKERS = {"diamond": "D", "circle": "o"}
#: A falling line is dashed, so that colour is not all that tells it apart.
_DASHES = {False: "-", True: (0, (3, 1))}


class _Scaler(Artist):
    """Keeps text and strokes in proportion to the nodes, whatever size the axes are given."""

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self._ax = ax
        self.sized: list[tuple[Text | Line2D, float]] = []
        self.set_zorder(-10)
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        left, right = self._ax.transData.transform([(0, 0), (1, 0)])[:, 0]
        points = abs(right - left) * 72 / self._ax.figure.dpi
        for artist, size in self.sized:
            if isinstance(artist, Text):
                artist.set_fontsize(max(size * points, 1))
            else:
                artist.set_linewidth(size * points)


def _figure_size(scene: Scene) -> tuple[float, float]:
    width, height = scene["box"][2:]
    inches = min(1 / 80, 12 / width, 9 / height)
    # Taller than needed, since the layout engine clips the title of axes that their aspect shrinks sideways.
    return max(width * inches, 6.5), max(width * inches, 6.5) * min(height / width, 1.2) + 2


def plot_graph(record: Record, ax: Axes | None, *, labels: str, layout: str) -> Axes:
    scene = scene_of(record, GraphOptions(labels, layout))
    return draw(scene, axes_or_new(ax, *_figure_size(scene)), words.figure_title(record))


def figure_of(scene: Scene, title: str) -> Any:
    """Made without pyplot."""
    return draw(scene, axes_or_new(None, *_figure_size(scene), managed=False), title).figure


def draw(scene: Scene, ax: Axes, title: str) -> Axes:
    scaler = _Scaler(ax)
    ax.add_artist(scaler)
    nodes = {node["id"]: node for node in scene["nodes"]}
    at = {name: np.array([node["x"], node["y"]]) for name, node in nodes.items()}

    def line(points: Any, width: float, **style: Any) -> None:
        scaler.sized.append((ax.plot(*np.transpose(points), solid_capstyle="round", **style)[0], width))

    def text(point: Floats, content: str, size: float, **style: Any) -> None:
        artist = ax.text(point[0], point[1], content, ha="center", va="center_baseline", zorder=5, **literal(), **style)
        artist.set_in_layout(False)
        scaler.sized.append((artist, size))

    def box(node: dict[str, Any], radius: float, **style: Any) -> None:
        corner = node["x"] - node["w"] / 2, node["y"] - node["h"] / 2
        ax.add_patch(
            FancyBboxPatch(corner, node["w"], node["h"], f"round,pad=0,rounding_size={radius}", zorder=4, **style)
        )

    for hull in scene["hulls"]:
        draw_hull(ax, [nodes[name] for name in hull["nodes"]], hull["pad"], scene)
    for first, second in scene["ties"]:
        line([at[first], at[second]], 1.2, color=MUTED, linestyle=":")
    for finding in scene["findings"]:
        colour, ends, (stroke, opacity) = finding["colour"], [at[end] for end in finding["ends"]], finding["pen"]
        if finding["node"] is None:
            curve = along(ends[0], ends[1], finding["bend"], np.linspace(0, 1, 30))
            dashes = _DASHES[finding["direction"] < 0] if finding["settled"] else ":"
            line(curve, stroke, color=colour, alpha=opacity, linestyle=dashes)
            if finding["labelAt"] is not None:
                middle = along(ends[0], ends[1], finding["bend"], np.array([finding["labelAt"]]))[0]
                text(
                    middle,
                    finding["label"],
                    0.8 * FONT,
                    color=INK,
                    bbox={"facecolor": "white", "linewidth": 0, "boxstyle": "round,pad=0.15"},
                )
            continue
        node, middle = nodes[finding["node"]], at[finding["node"]]
        for end in ends:
            line([middle, end], stroke, color=colour, alpha=opacity)
        if finding["flagged"]:
            flag = {"boxstyle": "circle,pad=0.15", "facecolor": _FLAG, "linewidth": 0}
            text(middle + np.array([node["w"], -node["h"]]) * 0.42, "!", 0.65 * FONT, color=INK, bbox=flag)
        if finding["label"]:
            box(node, 5, facecolor=colour, edgecolor="white")
        elif finding["shape"] == "circle":
            ax.add_patch(Circle((node["x"], node["y"]), 0.4 * node["w"], facecolor=colour, edgecolor="white", zorder=4))
        else:
            corners = middle + node["w"] / 2 * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
            ax.add_patch(Polygon(corners, facecolor=colour, edgecolor="white", zorder=4))
        text(
            middle,
            node["lines"][0],
            0.8 * FONT,
            color=finding["ink"],
            fontweight="normal" if finding["label"] else "bold",
        )
    for name, node in nodes.items():
        if node["kind"] == "variable":
            box(node, 18, facecolor="white", edgecolor=INK, linewidth=1)
            text(at[name], "\n".join(node["lines"]), 0.96 * FONT, color=INK)
            if node["hidden"]:
                plate = {"boxstyle": "round,pad=0.2", "facecolor": "#e9ecf0", "linewidth": 0}
                corner = at[name] + np.array([node["w"] / 2 - 8, -node["h"] / 2])
                text(corner, f"+{node['hidden']}", 0.65 * FONT, color=INK, bbox=plate)
        elif node["kind"] == "cluster":
            box(node, 3, facecolor=HULL, edgecolor="white")

    left, top, width, height = scene["box"]
    ax.set(xlim=(left, left + width), ylim=(top + height, top), aspect="equal", xticks=[], yticks=[])
    ax.set_frame_on(False)
    ax.set_title(title, fontsize=11, **literal())
    hidden = (
        [f"{counted(scene['hidden'], 'more finding')} not drawn; +n counts a variable's."] if scene["hidden"] else []
    )
    ax.set_xlabel(
        "\n".join(["No dependencies found.", *scene["empty"]] if scene["empty"] else hidden),
        fontsize=9,
        color=MUTED,
        **literal(),
    )
    if handles := _legend(scene):
        below = (0.5, -0.06 if hidden else 0)
        ax.legend(handles=handles, loc="upper center", bbox_to_anchor=below, ncols=4, frameon=False, fontsize=9)
    return ax


def _legend(scene: Scene) -> list[Artist]:
    def mark(label: str, colour: str, linewidth: float = 2.5, **style: Any) -> Line2D:
        return Line2D([], [], color=colour, label=label, linewidth=linewidth, **style)

    ways = sorted({f["direction"] for f in scene["findings"] if f["order"] == 2}, reverse=True)
    pens = {tenths: scene["pens"][tenths] for tenths in ((1, 5, 9) if scene["findings"] else ())}
    special = [
        (mark("unsettled", MUTED, linestyle=":"), not all(f["settled"] for f in scene["findings"])),
        (mark("near miss inside", _FLAG, marker="o", linewidth=0), any(f["flagged"] for f in scene["findings"])),
    ]
    return [
        *(mark(DIRECTION_WORDS[way], DIRECTIONS[way], linestyle=_DASHES[way < 0]) for way in ways),
        *(mark(f"order {e['order']}", e["colour"], marker="D") for e in scene["legend"] if e["order"] > 2),
        *(mark(f"strength 0.{tenths}", MUTED, linewidth=0.8 * w, alpha=a) for tenths, (w, a) in pens.items()),
        *([Patch(color=HULL, alpha=0.2, label="cluster")] if scene["hulls"] else []),
        *(mark(kind["label"], kind["colour"], marker=_MARKERS[kind["shape"]]) for kind in scene["kinds"]),
        *(entry for entry, is_drawn in special if is_drawn),
    ]
