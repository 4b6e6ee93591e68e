"""The colours of findings."""

from typing import Any

import numpy as np

from ..search.kinds import FindingKind

# After Okabe and Ito's palette for colour-blind readers, each with a legible ink.
_PALETTE = (
    ("#2b7fc0", "#fff"),
    ("#cf5a00", "#fff"),
    ("#00886a", "#fff"),
    ("#cc79a7", "#111"),
    ("#e69f00", "#111"),
    ("#56b4e9", "#111"),
    ("#8a7bd8", "#111"),
    ("#8c6d4f", "#fff"),
    ("#66717f", "#fff"),
)


def colour(order: int) -> tuple[str, str]:
    return _PALETTE[0] if order == 2 else _PALETTE[1 + (order - 3) % (len(_PALETTE) - 1)]


#: A pair's colour, by its direction.
DIRECTIONS = {1: "#1f74b8", -1: "#cc2f47", 0: "#667085"}
DIRECTION_WORDS = {1: "rising", -1: "falling", 0: "no direction"}


EXPLAINED_COLOUR = "#b39455"
#: The opacity of an explained pair's cell, whatever its strength.
EXPLAINED_SHADE = 0.2


def colour_of(order: int, direction: int, kind: FindingKind) -> str:
    """Return a finding's colour: that of its kind if it has one, or else of a pair's direction or a set's order."""
    if kind.mark.colour is not None:
        return kind.mark.colour
    return DIRECTIONS[direction] if order == 2 else colour(order)[0]


def pen(strength: float, weight: float = 1.0) -> tuple[float, float]:
    """A line's width in pixels, and its opacity. A crowded graph has a lower `weight`."""
    return round(0.7 + 6.3 * weight * strength, 2), round(0.36 + 0.6 * strength**0.7, 2)


def shade(strength: Any, top: float) -> Any:
    """A cell's opacity. Weak findings recede, so that blocks stand out, but none is a blank."""
    return 0.09 + 0.91 * np.minimum(strength / top, 1) ** 1.4


def series_colour(number: int) -> str:
    return _PALETTE[number % len(_PALETTE)][0]
