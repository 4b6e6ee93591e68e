"""Fitting joining nodes, edges and labels around variables that stay where they are.

A joining node stands for a finding or a cluster, and has a straight line, a spoke, to each of its members. Everything
that takes room is a box, given by its centre and by its size (width, height). All lengths are in pixels.
"""

import numpy as np

from .._types import Bools, Floats, Ints

# Places are tried along a sunflower spiral, whose points are evenly spaced and ordered by distance from its middle.
_GOLDEN_ANGLE, _SPIRAL_SCALE, _SPIRAL_POINTS = 2.39996, 8, 1500
#: The searches along it, until one finds room: a factor on the spiral's size, and how many of its points are tried.
_SEARCHES = ((1, 200), (1, _SPIRAL_POINTS), (4, _SPIRAL_POINTS), (20, _SPIRAL_POINTS))
#: This many of the nearest free points are checked for lying on a line.
_MOST_CHECKED = 200
#: This many of those that are left are compared.
_MOST_COMPARED = 40
#: This many of a node's spokes are looked at in that comparison.
_MOST_SPOKES = 8
#: A spoke that crosses a box is as bad as a move by this many pixels.
_CROSSING_PENALTY = 60
#: The same for two spokes that nearly coincide.
_COINCIDING_PENALTY = 25
#: Two spokes read as one if the cosine between them is above this, which is an angle of about 10°.
_COINCIDING_COSINE = 0.985

#: The room that a line must leave around a box, a joining node beside a line, and a label around itself.
_BOX_CLEARANCE, _LINE_CLEARANCE, _LABEL_CLEARANCE = 3, 4, 1
#: The bends that an edge tries, in this order. Here a positive one is towards the middle of the graph.
_BENDS = (0.0, 0.2, -0.2, 0.4, -0.4, 0.65, -0.65)
#: An edge is checked for crossings at this many points.
_EDGE_POINTS = 32
#: How far along its edge a label tries to sit, in this order.
_LABEL_POSITIONS = (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82)
#: The largest radius of the corners of a variable's box.
CORNER_RADIUS = 18
#: An arrow is traced with so many points, and its tip keeps this gap from the box that it points at.
_ARROW_POINTS, _ARROW_GAP = 400, 2
#: The length of an arrow's head, what each pixel of the line's width adds to it, and half its width over its length.
_HEAD_LENGTH, _HEAD_GROWTH, _HEAD_SPREAD = 9, 1.5, 0.45
#: Keeps a divisor above zero.
_TINY = 1e-9


def _sunflower_spiral() -> Floats:
    """Return the points of the spiral around the origin, with shape (points, 2)."""
    numbers = np.arange(_SPIRAL_POINTS)
    angles = _GOLDEN_ANGLE * numbers
    return np.asarray(_SPIRAL_SCALE * np.sqrt(numbers)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]))


_SPIRAL = _sunflower_spiral()


def _perpendicular(start: Floats, end: Floats) -> Floats:
    """Return the vector from start to end, turned by a right angle."""
    return np.array([start[1] - end[1], end[0] - start[0]])


def along(start: Floats, end: Floats, bend: float, at: Floats) -> Floats:
    """Return points on an edge, with shape (len(at), 2). `at` runs from 0 at the start to 1 at the end.

    The edge is a quadratic Bézier curve, whose control point lies `bend` times its length to one side of its middle.
    """
    control = (start + end) / 2 + bend * _perpendicular(start, end)
    t = at[:, None]
    return np.asarray((1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end)


def arrow(start: Floats, end: Floats, bend: float, box: Floats, width: float) -> tuple[Floats, Floats]:
    """Return the points of an arrow's shaft, with shape (points, 2), and the three corners of its head.

    The arrow follows the edge from `start` to `end`, and stops just short of a box of size `box` around `end`, whose
    corners are rounded. Its head grows with the line's `width`. js/src/graph/geometry.ts has the same construction.
    """
    curve = along(start, end, bend, np.linspace(0, 1, _ARROW_POINTS))
    radius = min(CORNER_RADIUS, box[1] / 2)
    from_box = np.linalg.norm(np.maximum(np.abs(curve - end) - (box / 2 - radius), 0), axis=1) - radius
    outside = np.flatnonzero(from_box > _ARROW_GAP)
    curve = curve[: outside.max(initial=1) + 1]
    tip = curve[-1]
    length = _HEAD_LENGTH + _HEAD_GROWTH * width
    behind_head = np.flatnonzero(np.linalg.norm(curve - tip, axis=1) >= length)
    shaft = curve[: behind_head.max(initial=0) + 1]
    across = _HEAD_SPREAD * _perpendicular(shaft[-1], tip)
    return shaft, np.array([tip, shaft[-1] + across, shaft[-1] - across])


class Board:
    """The boxes placed so far, of which the first are the variables, and the lines to keep off."""

    def __init__(self, centres: Floats, sizes: Floats) -> None:
        """Begin with the variables' boxes. Both arrays have shape (variables, 2)."""
        self._centres, self._half_sizes = centres, sizes / 2
        self._variables = slice(len(centres))
        self._middle = (centres.min(axis=0) + centres.max(axis=0)) / 2
        # Each line runs from its start to its start plus its vector.
        self._line_starts, self._line_vectors = np.empty((0, 2)), np.empty((0, 2))

    def add(self, centre: Floats, size: Floats) -> None:
        """Mark a box as taken."""
        self._centres = np.vstack([self._centres, centre])
        self._half_sizes = np.vstack([self._half_sizes, size / 2])

    def add_line(self, start: Floats, end: Floats) -> None:
        """Add a straight line that later nodes should keep off."""
        self._line_starts = np.vstack([self._line_starts, start])
        self._line_vectors = np.vstack([self._line_vectors, end - start])

    def _inside(self, points: Floats, margin: Floats | float, boxes: slice = slice(None)) -> Bools:
        """Tell which points lie in which boxes, each grown by a margin. Shape (..., 2) gives shape (..., boxes)."""
        gaps = np.abs(points[..., None, :] - self._centres[boxes]) - self._half_sizes[boxes] - margin
        return (gaps[..., 0] < 0) & (gaps[..., 1] < 0)

    def is_free(self, points: Floats, size: Floats, gap: float) -> Bools:
        """Tell for each point, of shape (..., 2), whether a box centred there would keep a gap from all the others."""
        return np.asarray(~self._inside(points, size / 2 + gap).any(axis=-1))

    def is_on_line(self, points: Floats, size: Floats) -> Bools:
        """Tell for each point, of shape (..., 2), whether a node there would sit on a line, and seem joined by it."""
        vectors = self._line_vectors
        offsets = points[..., None, :] - self._line_starts
        # How far along each line its nearest point lies, from 0 to 1.
        nearest = np.clip(np.vecdot(offsets, vectors) / (np.vecdot(vectors, vectors) + _TINY), 0, 1)
        distances = np.linalg.norm(offsets - nearest[..., None] * vectors, axis=-1)
        return np.asarray((distances < size.min() / 2 + _LINE_CLEARANCE).any(axis=-1))

    def best_place(self, wanted: Floats, size: Floats, ends: Floats, gap: float) -> Floats:
        """Return a free point for a joining node near the wanted one, or the wanted one itself if none is free.

        `ends` are where its spokes lead, with shape (spokes, 2). A point is preferred if it is off the lines, and if
        its spokes miss other nodes and each other. The point is not marked as taken.
        """
        candidates = self._free_points_near(wanted, size, gap)
        if not len(candidates):
            return wanted
        nearest = candidates[:_MOST_CHECKED]
        off_lines = nearest[~self.is_on_line(nearest, size)]
        if len(off_lines):
            candidates = off_lines
        candidates = candidates[:_MOST_COMPARED]
        spokes = ends[:_MOST_SPOKES] - candidates[:, None]
        costs = (
            np.linalg.norm(candidates - wanted, axis=1)
            + _CROSSING_PENALTY * self._count_crossings(candidates, spokes, ends)
            + _COINCIDING_PENALTY * _count_coinciding(spokes)
        )
        return np.asarray(candidates[costs.argmin()])

    def _free_points_near(self, wanted: Floats, size: Floats, gap: float) -> Floats:
        """Return the free points of the first search that has any, the nearest first, with shape (points, 2)."""
        for scale, n_points in _SEARCHES:
            points = wanted + scale * _SPIRAL[:n_points]
            free = points[self.is_free(points, size, gap)]
            if len(free):
                return free
        return np.empty((0, 2))

    def _count_crossings(self, candidates: Floats, spokes: Floats, ends: Floats) -> Ints:
        """Count for each candidate point how often its spokes cross a box, other than those in which they end.

        `spokes` holds the vectors from the candidates to the ends, with shape (candidates, spokes, 2).
        """
        # Only a sparse graph has lines on the board. In a crowded one, only the variables can be avoided.
        boxes = slice(None) if len(self._line_starts) else self._variables
        is_obstacle = ~self._inside(ends, 0, boxes).any(axis=0)
        to_boxes = self._centres[boxes][is_obstacle] - candidates[:, None]
        # How far along each spoke it is nearest to each box's centre, with shape (candidates, spokes, boxes).
        squared_lengths = np.sum(spokes**2, axis=2, keepdims=True)
        nearest = np.clip(spokes @ to_boxes.swapaxes(1, 2) / (squared_lengths + _TINY), 0, 1)
        from_centres = np.abs(nearest[..., None] * spokes[:, :, None] - to_boxes[:, None])
        gaps = from_centres - self._half_sizes[boxes][is_obstacle]
        crosses = (gaps[..., 0] < _BOX_CLEARANCE) & (gaps[..., 1] < _BOX_CLEARANCE)
        return np.asarray(np.count_nonzero(crosses, axis=(1, 2)))

    def bend(self, start: Floats, end: Floats) -> float:
        """Return the least bend, inwards first, with which an edge passes under the fewest other variables."""
        is_obstacle = ~self._inside(np.array([start, end]), 0, self._variables).any(axis=0)
        inward = 1 if _perpendicular(start, end) @ (self._middle - start) >= 0 else -1
        at = np.linspace(0, 1, _EDGE_POINTS)
        crossings = []
        for bend in _BENDS:
            curve = along(start, end, inward * bend, at)
            is_crossed = self._inside(curve, _BOX_CLEARANCE, self._variables).any(axis=0)
            crossings.append(np.count_nonzero(is_crossed & is_obstacle))
            if crossings[-1] == 0:
                break
        return inward * _BENDS[int(np.argmin(crossings))]

    def place_label(self, start: Floats, end: Floats, bend: float, size: Floats) -> float | None:
        """Take room for a label on an edge, and return how far along it is, from 0 to 1, or None if it fits nowhere."""
        points = along(start, end, bend, np.array(_LABEL_POSITIONS))
        is_free = self.is_free(points, size, _LABEL_CLEARANCE)
        if not is_free.any():
            return None
        first_free = int(is_free.argmax())
        self.add(points[first_free], size)
        return _LABEL_POSITIONS[first_free]


def _count_coinciding(spokes: Floats) -> Ints:
    """Count for each candidate the pairs of its spokes that nearly coincide, from shape (candidates, spokes, 2)."""
    directions = spokes / (np.linalg.norm(spokes, axis=2, keepdims=True) + _TINY)
    cosines = directions @ directions.swapaxes(1, 2)
    return np.asarray(np.count_nonzero(np.triu(cosines > _COINCIDING_COSINE, 1), axis=(1, 2)))
