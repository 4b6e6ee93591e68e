"""The dependence graph in matplotlib.

It draws a scene, which is the graph with all its geometry; the shape is `Scene` in js/src/types.ts. A scene's lengths
are pixels with y downwards, and they serve here as data coordinates. A finding, a tuple that was found dependent, is
a plain edge, an arrow, or a node with a spoke to each member. A cluster has a hull around it, and may have a node with
dotted ties to its members.
"""

import textwrap
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyBboxPatch, Patch, Polygon
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

from .._text import counted
from .._types import Floats
from ..search.record import Record
from ..views import chance, status
from ..views.drawing import LABEL_SCALE, Scene
from ..views.palette import DIRECTION_WORDS, DIRECTIONS
from ..views.placement import CORNER_RADIUS, along, arrow
from ..views.scene import GraphOptions, scene_of
from ..views.text_sizes import FONT
from .hulls import HULL_COLOUR, draw_hull
from .style import LABEL_FONT, MUTED, TEXT_COLOUR, TITLE_FONT, WHITE_BACKING, axes_or_new, literal

#: A scene is drawn at so many pixels an inch, unless that would exceed this width or height in inches.
_PIXELS_PER_INCH, _MOST_WIDTH, _MOST_HEIGHT = 80, 12, 9
#: The figure's least width in inches, the most that the graph's height may be over that width, and the inches added
#: for the title and the legend.
_LEAST_WIDTH, _MOST_TALLNESS, _EXTRA_HEIGHT = 6.5, 1.2, 2
_POINTS_PER_INCH = 72

#: Sizes of fonts in the scene's pixels: for a variable's name, a finding's label, and a badge on a node's corner.
_NAME_SIZE, _LABEL_SIZE, _BADGE_SIZE = 0.96 * FONT, LABEL_SCALE * FONT, 0.65 * FONT
#: The radius of the corners of a labelled finding's box and of a cluster's box, and the width of a tie.
_FINDING_RADIUS, _CLUSTER_RADIUS, _TIE_WIDTH = 5, 3, 1.2
#: The radius of a round finding, as a share of its node's width.
_CIRCLE_SHARE = 0.4
#: An edge is traced with so many points.
_CURVE_POINTS = 30
#: Nodes lie over the lines, and texts over the nodes. The artist that sizes them must be drawn before them all.
_SCALER_LAYER, _NODE_LAYER, _TEXT_LAYER = -10, 4, 5

#: The badge of a finding that holds a near miss, and how far up and right it sits, as a share of the node's size.
_FLAG_COLOUR, _FLAG_OFFSET = "#f0c419", 0.42
_FLAG_BACKING = {"boxstyle": "circle,pad=0.15", "facecolor": _FLAG_COLOUR, "linewidth": 0}
#: The badge that counts a variable's hidden findings, and how many pixels it sits in from the top right corner.
_COUNT_BACKING, _COUNT_INSET = {"boxstyle": "round,pad=0.2", "facecolor": "#e9ecf0", "linewidth": 0}, 8
#: A falling line is dashed, so that colour is not all that tells it apart.
_LINE_STYLES = {1: "-", 0: "-", -1: (0, (3, 1))}

#: The matplotlib marker that stands in the legend for each shape of a `kinds.Mark`.
_MARKERS = {"diamond": "D", "circle": "o", "arrow": ">"}
#: The strengths that the legend shows, in tenths, and its points of width for each of the scene's pixels.
_LEGEND_TENTHS, _LEGEND_PEN_SCALE = (1, 5, 9), 0.8
_LEGEND_COLUMNS, _LEGEND_LINE_WIDTH, _LEGEND_HULL_OPACITY = 4, 2.5, 0.2
#: How far the legend moves down for each line of the note, in points.
_NOTE_LINE_HEIGHT = 1.4 * LABEL_FONT
#: The note names so many of the findings that could be chance, in lines of so many characters.
_MOST_LISTED, _NOTE_CHARACTERS = 4, 90


class _Scaler(Artist):
    """An invisible artist that keeps texts and lines in proportion to the nodes, whatever size the axes are given.

    Matplotlib sizes them in points, so they are resized each time that the figure is drawn.
    """

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self._ax = ax
        #: Each text with its font size, and each line with its width, in the scene's pixels.
        self.sized: list[tuple[Text | Line2D, float]] = []
        self.set_zorder(_SCALER_LAYER)
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        """Resize the texts and the lines to the present scale of the axes."""
        left, right = self._ax.transData.transform([(0, 0), (1, 0)])[:, 0]
        points_per_pixel = abs(right - left) * _POINTS_PER_INCH / self._ax.figure.dpi
        for artist, size in self.sized:
            if isinstance(artist, Text):
                artist.set_fontsize(max(size * points_per_pixel, 1))
            else:
                artist.set_linewidth(size * points_per_pixel)


class _Canvas:
    """Axes on which lines, texts and boxes are drawn with their sizes in the scene's pixels."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        self._scaler = _Scaler(ax)
        ax.add_artist(self._scaler)

    def line(self, points: Any, width: float, **style: Any) -> None:
        """Draw a line through points of shape (points, 2)."""
        (line,) = self.ax.plot(*np.transpose(points), solid_capstyle="round", **style)
        self._scaler.sized.append((line, width))

    def text(self, point: Floats, content: str, size: float, **style: Any) -> None:
        """Write a text, centred on a point."""
        x, y = point
        text = self.ax.text(x, y, content, ha="center", va="center_baseline", zorder=_TEXT_LAYER, **literal(), **style)
        text.set_in_layout(False)
        self._scaler.sized.append((text, size))

    def box(self, node: dict[str, Any], radius: float, **style: Any) -> None:
        """Draw a node's box, with corners of some radius."""
        corner = node["x"] - node["w"] / 2, node["y"] - node["h"] / 2
        shape = f"round,pad=0,rounding_size={radius}"
        self.ax.add_patch(FancyBboxPatch(corner, node["w"], node["h"], shape, zorder=_NODE_LAYER, **style))


def _figure_size(scene: Scene) -> tuple[float, float]:
    """Return the width and the height of a figure for a scene, in inches."""
    _, _, width, height = scene["box"]
    inches_per_pixel = min(1 / _PIXELS_PER_INCH, _MOST_WIDTH / width, _MOST_HEIGHT / height)
    figure_width = max(width * inches_per_pixel, _LEAST_WIDTH)
    # Taller than needed, since the layout engine clips the title of axes that their aspect shrinks sideways.
    return figure_width, figure_width * min(height / width, _MOST_TALLNESS) + _EXTRA_HEIGHT


def plot_graph(record: Record, ax: Axes | None, *, labels: str, layout: str) -> Axes:
    """Draw the graph of a search's result, on the user's axes or in a new figure of pyplot's."""
    scene = scene_of(record, GraphOptions(labels, layout))
    return draw(scene, axes_or_new(ax, *_figure_size(scene)), status.figure_title(record))


def figure_of(scene: Scene, title: str) -> Any:
    """Return a figure of a scene. It is made without pyplot, so that no notebook displays it."""
    return draw(scene, axes_or_new(None, *_figure_size(scene), managed=False), title).figure


def draw(scene: Scene, ax: Axes, title: str) -> Axes:
    """Draw a scene on some axes, with its title above and its notes and legend below."""
    canvas = _Canvas(ax)
    nodes = {node["id"]: node for node in scene["nodes"]}
    for hull in scene["hulls"]:
        draw_hull(ax, [nodes[node_id] for node_id in hull["nodes"]], hull["pad"], scene)
    for tie in scene["ties"]:
        canvas.line([_centre(nodes[node_id]) for node_id in tie], _TIE_WIDTH, color=MUTED, linestyle=":")
    for finding in scene["findings"]:
        ends = [_centre(nodes[node_id]) for node_id in finding["ends"]]
        if finding["shape"] == "arrow":
            _draw_arrow(canvas, finding, *(nodes[node_id] for node_id in finding["ends"]))
        elif finding["node"] is None:
            _draw_edge(canvas, finding, *ends)
        else:
            _draw_finding_node(canvas, finding, nodes[finding["node"]], ends)
    for node in scene["nodes"]:
        if node["kind"] == "variable":
            _draw_variable(canvas, node)
        elif node["kind"] == "cluster":
            canvas.box(node, _CLUSTER_RADIUS, facecolor=HULL_COLOUR, edgecolor="white")

    left, top, width, height = scene["box"]
    ax.set(xlim=(left, left + width), ylim=(top + height, top), aspect="equal", xticks=[], yticks=[])
    ax.set_frame_on(False)
    ax.set_title(title, fontsize=TITLE_FONT, **literal())
    note = _note(scene)
    ax.set_xlabel("\n".join(note), fontsize=LABEL_FONT, color=MUTED, **literal())
    handles = _legend(scene)
    if handles:
        drop = ScaledTranslation(0, -len(note) * _NOTE_LINE_HEIGHT / _POINTS_PER_INCH, ax.figure.dpi_scale_trans)
        ax.legend(
            handles=handles,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=ax.transAxes + drop,
            ncols=_LEGEND_COLUMNS,
            frameon=False,
            fontsize=LABEL_FONT,
        )
    return ax


def _centre(node: dict[str, Any]) -> Floats:
    return np.array([node["x"], node["y"]])


def _draw_edge(canvas: _Canvas, finding: dict[str, Any], start: Floats, end: Floats) -> None:
    """Draw a pair as a curve, with its label if that has a place. It is dotted if others may yet explain it."""
    width, opacity = finding["pen"]
    curve = along(start, end, finding["bend"], np.linspace(0, 1, _CURVE_POINTS))
    style = _LINE_STYLES[finding["direction"]] if finding["settled"] else ":"
    canvas.line(curve, width, color=finding["colour"], alpha=opacity, linestyle=style)
    _label_edge(canvas, finding, start, end)


def _draw_arrow(canvas: _Canvas, finding: dict[str, Any], tail: dict[str, Any], head: dict[str, Any]) -> None:
    """Draw an ordered pair as an arrow between two nodes, with its label. It is dashed if it falls."""
    width, opacity = finding["pen"]
    start, end = _centre(tail), _centre(head)
    shaft, corners = arrow(start, end, finding["bend"], np.array([head["w"], head["h"]]), width)
    canvas.line(shaft, width, color=finding["colour"], alpha=opacity, linestyle=_LINE_STYLES[finding["direction"]])
    canvas.ax.add_patch(Polygon(corners, facecolor=finding["colour"], linewidth=0, zorder=_NODE_LAYER))
    _label_edge(canvas, finding, start, end)


def _label_edge(canvas: _Canvas, finding: dict[str, Any], start: Floats, end: Floats) -> None:
    """Write the label of an edge or an arrow, if it has a place."""
    if finding["labelAt"] is not None:
        (point,) = along(start, end, finding["bend"], np.array([finding["labelAt"]]))
        canvas.text(point, finding["label"], _LABEL_SIZE, color=TEXT_COLOUR, bbox=WHITE_BACKING)


def _draw_finding_node(canvas: _Canvas, finding: dict[str, Any], node: dict[str, Any], ends: list[Floats]) -> None:
    """Draw a finding's spokes and its node: a box if it has a label, or else the circle or diamond of its kind."""
    centre, colour = _centre(node), finding["colour"]
    width, opacity = finding["pen"]
    for end in ends:
        canvas.line([centre, end], width, color=colour, alpha=opacity)
    if finding["flagged"]:
        corner = centre + np.array([node["w"], -node["h"]]) * _FLAG_OFFSET
        canvas.text(corner, "!", _BADGE_SIZE, color=TEXT_COLOUR, bbox=_FLAG_BACKING)
    fill = {"facecolor": colour, "edgecolor": "white"}
    if finding["label"]:
        canvas.box(node, _FINDING_RADIUS, **fill)
    elif finding["shape"] == "circle":
        canvas.ax.add_patch(Circle((node["x"], node["y"]), _CIRCLE_SHARE * node["w"], zorder=_NODE_LAYER, **fill))
    else:
        corners = centre + node["w"] / 2 * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
        canvas.ax.add_patch(Polygon(corners, zorder=_NODE_LAYER, **fill))
    (text,) = node["lines"]
    text_colour = finding["ink"]
    canvas.text(centre, text, _LABEL_SIZE, color=text_colour, fontweight="normal" if finding["label"] else "bold")


def _draw_variable(canvas: _Canvas, node: dict[str, Any]) -> None:
    """Draw a variable's box and name, with a badge that counts its findings that are not drawn."""
    canvas.box(node, CORNER_RADIUS, facecolor="white", edgecolor=TEXT_COLOUR, linewidth=1)
    canvas.text(_centre(node), "\n".join(node["lines"]), _NAME_SIZE, color=TEXT_COLOUR)
    if node["hidden"]:
        corner = _centre(node) + np.array([node["w"] / 2 - _COUNT_INSET, -node["h"] / 2])
        canvas.text(corner, f"+{node['hidden']}", _BADGE_SIZE, color=TEXT_COLOUR, bbox=_COUNT_BACKING)


def _note(scene: Scene) -> list[str]:
    """Return the lines below the graph: that nothing holds, any note, and the findings that are not drawn."""
    doubtful = textwrap.wrap(chance.sentence(scene["chance"], _MOST_LISTED), _NOTE_CHARACTERS)
    if scene["empty"]:
        heading, *reasons = scene["empty"]
        return [f"{heading}.", *reasons, *doubtful]
    sentences = [f"{scene['note']}."] if scene["note"] else []
    if scene["hidden"]:
        sentences.append(f"{counted(scene['hidden'], 'more finding')} not drawn; +n counts a variable's.")
    return [" ".join(sentences), *doubtful] if sentences else doubtful


def _legend_line(label: str, colour: str, linewidth: float = _LEGEND_LINE_WIDTH, **style: Any) -> Line2D:
    """Return a line that exists only to be an entry of the legend."""
    return Line2D([], [], color=colour, label=label, linewidth=linewidth, **style)


def _legend(scene: Scene) -> list[Artist]:
    """Return an entry of the legend for each sort of mark that the scene has."""
    findings = scene["findings"]
    handles: list[Artist] = []
    arrows = [finding for finding in findings if finding["shape"] == "arrow"]
    directions = {finding["direction"] for finding in findings if finding["order"] == 2 and finding["shape"] != "arrow"}
    for direction in sorted(directions, reverse=True):
        style = _LINE_STYLES[direction]
        handles.append(_legend_line(DIRECTION_WORDS[direction], DIRECTIONS[direction], linestyle=style))
    for entry in scene["legend"]:
        if entry["order"] > 2:
            handles.append(_legend_line(f"order {entry['order']}", entry["colour"], marker=_MARKERS["diamond"]))
    if findings:
        for tenths in _LEGEND_TENTHS:
            width, opacity = scene["pens"][tenths]
            handles.append(_legend_line(f"strength 0.{tenths}", MUTED, _LEGEND_PEN_SCALE * width, alpha=opacity))
    if scene["hulls"]:
        handles.append(Patch(color=HULL_COLOUR, alpha=_LEGEND_HULL_OPACITY, label="cluster"))
    for kind in scene["kinds"]:
        handles.append(_legend_line(kind["label"], kind["colour"], marker=_MARKERS[kind["shape"]]))
        if kind["shape"] == "arrow" and any(finding["direction"] < 0 for finding in arrows):
            label = f"{kind['label']}, {DIRECTION_WORDS[-1]}"
            handles.append(_legend_line(label, kind["colour"], linestyle=_LINE_STYLES[-1]))
    if not all(finding["settled"] for finding in findings):
        handles.append(_legend_line("undecided", MUTED, linestyle=":"))
    if any(finding["flagged"] for finding in findings):
        handles.append(_legend_line("near miss inside", _FLAG_COLOUR, marker="o", linewidth=0))
    return handles
