"""The shaded outline, or hull, around the nodes of a cluster in the graph's figure.

A node is a `SceneNode` of js/src/types.ts: a rounded box with its centre at `x` and `y`, and the size `w` by `h`, in
pixels.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import ConvexHull
from scipy.spatial.distance import cdist

from .._types import Floats
from ..views.drawing import Scene
from ..views.placement import CORNER_RADIUS

HULL_COLOUR, _OPACITY = "#71849c", 0.13
#: The rim of a node is traced with so many points.
_RIM_POINTS = 32
#: A padding too small to see, which gives centres that lie on one line a convex hull all the same.
_HAIRLINE = 0.1


def draw_hull(ax: Axes, members: list[dict[str, Any]], pad: float, scene: Scene) -> None:
    """Shade the convex hull of some nodes, `pad` pixels around them.

    If that would take in a variable from outside the cluster, bands from member to nearest member are shaded instead.
    """
    member_ids = {node["id"] for node in members}
    outsiders = [node for node in scene["nodes"] if node["kind"] == "variable" and node["id"] not in member_ids]
    convex = _outline(members, pad)
    polygons = [convex]
    if _contains_any(convex, outsiders):
        polygons = _bands(members, pad) or [convex]
        # The area between the members' centres is still filled, if no outsider is there.
        core = _outline([node | {"w": 0, "h": 0} for node in members], _HAIRLINE)
        if not _contains_any(core, outsiders):
            polygons.append(core)
    # As one path, the polygons are no darker where they overlap.
    closed = [Path(np.vstack([corners, corners[:1]]), closed=True) for corners in polygons]
    path = Path.make_compound_path(*closed)
    ax.add_patch(PathPatch(path, facecolor=HULL_COLOUR, alpha=_OPACITY, linewidth=0, zorder=0))


def _centres(nodes: list[dict[str, Any]]) -> list[tuple[float, float]]:
    return [(node["x"], node["y"]) for node in nodes]


def _contains_any(polygon: Floats, nodes: list[dict[str, Any]]) -> bool:
    """Tell whether the centre of any of the nodes lies in a polygon."""
    return bool(nodes and Path(polygon).contains_points(_centres(nodes)).any())


def _bands(members: list[dict[str, Any]], pad: float) -> list[Floats]:
    """Return an outline around the two ends of each edge of the members' minimum spanning tree."""
    centres = _centres(members)
    firsts, seconds = minimum_spanning_tree(cdist(centres, centres)).nonzero()
    return [_outline([members[i], members[k]], pad) for i, k in zip(firsts, seconds, strict=True)]


def _outline(nodes: list[dict[str, Any]], pad: float) -> Floats:
    """Return the corners of the convex hull of some nodes, each grown by `pad`, with shape (corners, 2)."""
    angles = np.linspace(0, 2 * np.pi, _RIM_POINTS, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    quadrants = np.sign(circle.round(9))  # the rounding makes the cosine of a right angle zero
    rims = []
    for node in nodes:
        half_size = np.array([node["w"], node["h"]]) / 2
        radius = min(CORNER_RADIUS, half_size.min())
        # Each quarter of the circle is moved out to its own corner of the box.
        corner_centres = np.array([node["x"], node["y"]]) + quadrants * (half_size - radius)
        rims.append(corner_centres + (radius + pad) * circle)
    points = np.vstack(rims)
    return np.asarray(points[ConvexHull(points).vertices])
