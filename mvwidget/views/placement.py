"""Fitting dependency nodes, edges and labels around variables that stay where they are."""

import numpy as np

from .._types import Bools, Floats

# A sunflower spiral: even spacing, ordered by distance from its middle.
_TURNS = np.arange(1500)
_SPIRAL = 8 * np.sqrt(_TURNS)[:, None] * np.column_stack([np.cos(2.39996 * _TURNS), np.sin(2.39996 * _TURNS)])
_BENDS = (0.0, 0.2, -0.2, 0.4, -0.4, 0.65, -0.65)


def along(start: Floats, end: Floats, bend: float, at: Floats) -> Floats:
    """Points on an edge: a quadratic curve whose control point lies `bend` lengths to one side."""
    control = (start + end) / 2 + bend * np.array([start[1] - end[1], end[0] - start[0]])
    t = at[:, None]
    return np.asarray((1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end)


class Board:
    """The boxes placed so far, of which the first are the variables, and the lines to keep off."""

    def __init__(self, centres: Floats, sizes: Floats) -> None:
        self._starts = self._steps = np.empty((0, 2))
        self._centres, self._halves, self._n_variables = centres, sizes / 2, len(centres)
        self._middle = (centres.min(0) + centres.max(0)) / 2

    def add(self, centre: Floats, size: Floats) -> None:
        self._centres, self._halves = np.vstack([self._centres, centre]), np.vstack([self._halves, size / 2])

    def add_line(self, start: Floats, end: Floats) -> None:
        self._starts, self._steps = np.vstack([self._starts, start]), np.vstack([self._steps, end - start])

    def _inside(self, points: Floats, margin: Floats | float, boxes: slice = slice(None)) -> Bools:
        gap = np.abs(points[..., None, :] - self._centres[boxes]) - self._halves[boxes] - margin
        return (gap[..., 0] < 0) & (gap[..., 1] < 0)

    def is_free(self, points: Floats, size: Floats, gap: float = 5) -> Bools:
        return np.asarray(~self._inside(points, size / 2 + gap).any(-1))

    def is_on_line(self, points: Floats, size: Floats) -> Bools:
        """Whether a node would sit on a line, and so seem to be joined by it."""
        offsets = points[..., None, :] - self._starts
        nearest = np.clip(np.vecdot(offsets, self._steps) / (np.vecdot(self._steps, self._steps) + 1e-9), 0, 1)
        gaps = np.linalg.norm(offsets - nearest[..., None] * self._steps, axis=-1)
        return np.asarray((gaps < size.min() / 2 + 4).any(-1))

    def spot(self, wanted: Floats, size: Floats, ends: Floats, gap: float) -> Floats:
        """A free point near the wanted one and off the lines, from which the spokes to `ends` miss other nodes."""
        for spread, count in ((1, 200), (1, 1500), (4, 1500), (20, 1500)):
            points = wanted + spread * _SPIRAL[:count]
            if len(free := points[self.is_free(points, size, gap)]):
                break
        else:
            return wanted
        if not (is_on := self.is_on_line(free[:200], size)).all():
            free = free[:200][~is_on]
        free = free[:40]
        boxes = slice(None if len(self._starts) else self._n_variables)
        others = ~self._inside(ends, 0, boxes).any(0)
        spokes = ends[:8] - free[:, None]
        offsets = self._centres[boxes][others] - free[:, None]
        nearest = np.clip(spokes @ offsets.swapaxes(1, 2) / (np.sum(spokes**2, 2, keepdims=True) + 1e-9), 0, 1)
        gaps = np.abs(nearest[..., None] * spokes[:, :, None] - offsets[:, None]) - self._halves[boxes][others]
        crossings = np.count_nonzero((gaps[..., 0] < 3) & (gaps[..., 1] < 3), axis=(1, 2))
        # Two spokes that nearly coincide read as one.
        units = spokes / (np.linalg.norm(spokes, axis=2, keepdims=True) + 1e-9)
        doubled = np.count_nonzero(np.triu(units @ units.swapaxes(1, 2) > 0.985, 1), axis=(1, 2))
        return np.asarray(free[(np.linalg.norm(free - wanted, axis=1) + 60 * crossings + 25 * doubled).argmin()])

    def bend(self, start: Floats, end: Floats) -> float:
        """The least bend, inwards first, with which an edge passes under no other variable."""
        variables = slice(self._n_variables)
        others = ~self._inside(np.array([start, end]), 0, variables).any(0)
        inward = 1 if np.array([start[1] - end[1], end[0] - start[0]]) @ (self._middle - start) >= 0 else -1
        at, crossings = np.linspace(0, 1, 32), []
        for bend in _BENDS:
            crossings.append(
                np.count_nonzero(self._inside(along(start, end, inward * bend, at), 3, variables).any(0) & others)
            )
            if not crossings[-1]:
                break
        return inward * _BENDS[int(np.argmin(crossings))]

    def label_at(self, start: Floats, end: Floats, bend: float, size: Floats) -> float | None:
        """How far along an edge its label fits, if anywhere."""
        at = np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82])
        points = along(start, end, bend, at)
        if not (free := self.is_free(points, size, 1)).any():
            return None
        self.add(points[free.argmax()], size)
        return float(at[free.argmax()])
