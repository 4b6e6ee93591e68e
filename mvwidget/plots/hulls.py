"""The outlines of clusters."""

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

HULL = "#71849c"


def _outline(nodes: list[dict[str, Any]], pad: float) -> Floats:
    turns = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    circle = np.column_stack([np.cos(turns), np.sin(turns)])
    rims = []
    for node in nodes:
        half = np.array([node["w"], node["h"]]) / 2
        radius = min(18, half.min())
        rims.append([node["x"], node["y"]] + np.sign(circle.round(9)) * (half - radius) + (radius + pad) * circle)
    points = np.vstack(rims)
    return np.asarray(points[ConvexHull(points).vertices])


def draw_hull(ax: Axes, members: list[dict[str, Any]], pad: float, scene: Scene) -> None:
    """The convex hull or, if that would take in an outsider, a band from member to nearest member."""
    own, shapes = {node["id"] for node in members}, [_outline(members, pad)]
    outsiders = [(n["x"], n["y"]) for n in scene["nodes"] if n["kind"] == "variable" and n["id"] not in own]
    if outsiders and Path(shapes[0]).contains_points(outsiders).any():
        points = [(node["x"], node["y"]) for node in members]
        tree = minimum_spanning_tree(cdist(points, points)).nonzero()
        shapes = [_outline([members[i], members[k]], pad) for i, k in zip(*tree, strict=True)] or shapes
        core = _outline([node | {"w": 0, "h": 0} for node in members], 0.1)
        shapes += [] if Path(core).contains_points(outsiders).any() else [core]
    path = Path.make_compound_path(*(Path(np.vstack([shape, shape[:1]]), closed=True) for shape in shapes))
    ax.add_patch(PathPatch(path, facecolor=HULL, alpha=0.13, linewidth=0, zorder=0))
