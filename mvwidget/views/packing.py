"""Components side by side."""

import math

import numpy as np

from .._types import Floats

_ASPECT = 1.4


def packed(pieces: list[dict[int, Floats]], sizes: Floats) -> dict[int, Floats]:
    """Components side by side on shelves, the tallest first, in about the shape of a slide."""
    boxes = []
    for piece in pieces:
        points, half = np.array(list(piece.values())), sizes[list(piece)] / 2
        low, high = (points - half).min(0), (points + half).max(0)
        boxes.append(((low + high) / 2, high - low + (12 if len(piece) == 1 else 42)))
    order = sorted(
        range(len(pieces)),
        key=lambda k: (len(pieces[k]) == 1, -round(boxes[k][1][1] / 30) * (len(pieces[k]) > 1)),
    )

    def shelved(width: float) -> list[list[int]]:
        shelves: list[list[int]] = [[]]
        used = 0.0
        for k in order:
            if used and used + boxes[k][1][0] > width:
                shelves.append([])
                used = 0.0
            shelves[-1].append(k)
            used += boxes[k][1][0]
        return shelves

    def extent(shelf: list[int]) -> tuple[float, float]:
        return sum(boxes[k][1][0] for k in shelf), max(boxes[k][1][1] for k in shelf)

    def room(shelves: list[list[int]]) -> float:
        widths, heights = zip(*map(extent, shelves), strict=True)
        return float(max(max(widths), _ASPECT * sum(heights)))

    ideal = math.sqrt(_ASPECT * sum(size.prod() for _, size in boxes))
    positions: dict[int, Floats] = {}
    top = 0.0
    for shelf in min((shelved(ideal * factor) for factor in np.linspace(0.7, 1.6, 19)), key=room):
        width, height = extent(shelf)
        left = -width / 2
        for k in shelf:
            middle, size = boxes[k]
            positions |= {i: point - middle + [left + size[0] / 2, top + height / 2] for i, point in pieces[k].items()}
            left += size[0]
        top += height
    return positions
