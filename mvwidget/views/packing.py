"""The separate pieces of a graph, packed into one picture.

This is shelf packing: the pieces are set side by side, the tallest first, and a new shelf is begun below when one is
full. Positions and sizes are in pixels, with y downwards.
"""

import math
from typing import NamedTuple

import numpy as np

from .._types import Floats

#: The wanted width of the picture over its height, which is about that of a slide.
_ASPECT = 1.4
#: What is added to the width and the height of a lone node, and of a piece of several.
_LONE_PADDING, _PIECE_PADDING = 12, 42
#: Heights are compared in steps of this many pixels, so that pieces of about the same height keep their order.
_HEIGHT_STEP = 30
#: The widths of shelf that are tried, as multiples of the width that a packing with no gaps would have.
_WIDTH_FACTORS = np.linspace(0.7, 1.6, 19)


class _Box(NamedTuple):
    """A piece, which maps its nodes to their positions, and the padded rectangle around it."""

    piece: dict[int, Floats]
    centre: Floats
    width: float
    height: float


def packed(pieces: list[dict[int, Floats]], sizes: Floats) -> dict[int, Floats]:
    """Return each node's position, after shifting whole pieces so that none overlaps another.

    A piece maps the numbers of its nodes to their positions. `sizes` holds every node's width and height, with shape
    (nodes, 2). Lone nodes come last, and each shelf is centred.
    """
    boxes = [_box_around(piece, sizes) for piece in pieces]
    connected = [box for box in boxes if len(box.piece) > 1]
    connected.sort(key=lambda box: -round(box.height / _HEIGHT_STEP))
    lone = [box for box in boxes if len(box.piece) == 1]
    gapless_width = math.sqrt(_ASPECT * sum(box.width * box.height for box in boxes))
    packings = [_shelved(connected + lone, gapless_width * factor) for factor in _WIDTH_FACTORS]

    positions: dict[int, Floats] = {}
    top = 0.0
    for shelf in min(packings, key=_frame_width):
        left, height = -_shelf_width(shelf) / 2, _shelf_height(shelf)
        for box in shelf:
            new_centre = [left + box.width / 2, top + height / 2]
            for node, point in box.piece.items():
                positions[node] = point - box.centre + new_centre
            left += box.width
        top += height
    return positions


def _box_around(piece: dict[int, Floats], sizes: Floats) -> _Box:
    """Return the padded rectangle that holds all the nodes of a piece."""
    points, half_sizes = np.array(list(piece.values())), sizes[list(piece)] / 2
    low, high = (points - half_sizes).min(axis=0), (points + half_sizes).max(axis=0)
    width, height = high - low + (_LONE_PADDING if len(piece) == 1 else _PIECE_PADDING)
    return _Box(piece, (low + high) / 2, width, height)


def _shelved(boxes: list[_Box], width: float) -> list[list[_Box]]:
    """Fill shelves of some width with the boxes, in their order. A box that is too wide has a shelf to itself."""
    shelves: list[list[_Box]] = [[]]
    used = 0.0
    for box in boxes:
        if used and used + box.width > width:
            shelves.append([])
            used = 0.0
        shelves[-1].append(box)
        used += box.width
    return shelves


def _shelf_width(shelf: list[_Box]) -> float:
    return sum(box.width for box in shelf)


def _shelf_height(shelf: list[_Box]) -> float:
    return max(box.height for box in shelf)


def _frame_width(shelves: list[list[_Box]]) -> float:
    """Return the width of the smallest frame of the wanted shape that holds the shelves."""
    return max(max(map(_shelf_width, shelves)), _ASPECT * sum(map(_shelf_height, shelves)))
