"""The colours, line widths and opacities of findings.

A finding is a tuple that was found dependent, and its order is its number of members. Its strength runs from 0 to 1.
A pair also has a direction: 1 if it rises, −1 if it falls, and otherwise 0.
"""

from typing import Any, NamedTuple

import numpy as np

from ..search.kinds import FindingKind


class Colours(NamedTuple):
    """A fill, and a colour of text that is legible on it."""

    fill: str
    text: str


# The fills follow Okabe and Ito's palette for colour-blind readers.
_PALETTE = (
    Colours("#2b7fc0", "#fff"),
    Colours("#cf5a00", "#fff"),
    Colours("#00886a", "#fff"),
    Colours("#cc79a7", "#111"),
    Colours("#e69f00", "#111"),
    Colours("#56b4e9", "#111"),
    Colours("#8a7bd8", "#111"),
    Colours("#8c6d4f", "#fff"),
    Colours("#66717f", "#fff"),
)

#: A pair's colour, by its direction.
DIRECTIONS = {1: "#1f74b8", -1: "#cc2f47", 0: "#667085"}
DIRECTION_WORDS = {1: "rising", -1: "falling", 0: "no direction"}

#: The colour of a pair whose dependence other variables explain.
EXPLAINED_COLOUR = "#b39455"
#: The opacity of an explained pair's cell, whatever its strength.
EXPLAINED_SHADE = 0.2

#: A line's width at strength 0, and what it gains by strength 1, in pixels.
_LEAST_WIDTH, _WIDTH_GAIN = 0.7, 6.3
#: The same for its opacity. A power below 1 makes weak lines gain fastest.
_LEAST_OPACITY, _OPACITY_GAIN, _OPACITY_POWER = 0.36, 0.6, 0.7
#: The same for a cell of the matrix. A power above 1 makes weak findings recede, so that blocks stand out.
_LEAST_SHADE, _SHADE_GAIN, _SHADE_POWER = 0.09, 0.91, 1.15


def order_colours(order: int) -> Colours:
    """Return the colours of an order. Pairs keep the first to themselves, and higher orders cycle through the rest."""
    of_pairs, *of_higher_orders = _PALETTE
    if order == 2:
        return of_pairs
    return of_higher_orders[(order - 3) % len(of_higher_orders)]


def colour_of(order: int, direction: int, kind: FindingKind) -> str:
    """Return a finding's colour: that of its kind if it has one, or else of a pair's direction or a set's order."""
    if kind.mark.colour is not None:
        return kind.mark.colour
    return DIRECTIONS[direction] if order == 2 else order_colours(order).fill


def pen(strength: float, weight: float = 1.0) -> tuple[float, float]:
    """Return a line's width in pixels and its opacity. A crowded graph has a lower `weight`, which thins its lines."""
    width = _LEAST_WIDTH + _WIDTH_GAIN * weight * strength
    opacity = _LEAST_OPACITY + _OPACITY_GAIN * strength**_OPACITY_POWER
    return round(width, 2), round(opacity, 2)


def shade(strength: Any, top: float) -> Any:
    """Return the opacity of a cell, for one strength or an array. It is never 0, and is 1 from strength `top` on."""
    return _LEAST_SHADE + _SHADE_GAIN * np.minimum(strength / top, 1) ** _SHADE_POWER


def series_colour(number: int) -> str:
    """Return the colour of a chart's `number`-th series, counting from 0."""
    return _PALETTE[number % len(_PALETTE)].fill
