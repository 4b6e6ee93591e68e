"""How much room a name takes."""

import math
import textwrap
import unicodedata

FONT = 15
LINE = 18


def text_width(text: str) -> float:
    """A generous estimate that holds for the common sans-serif fonts."""

    def em(character: str) -> float:
        if unicodedata.combining(character):
            return 0
        if unicodedata.east_asian_width(character) in "WF" or character in "MWmw@%":
            return 1.0
        return (
            0.35
            if character in "iljtfI.,:;'|!() "
            else 0.72
            if character.isupper() or not character.isascii()
            else 0.62
        )

    return FONT * sum(map(em, text))


def wrapped(name: str) -> list[str]:
    name = " ".join(name.split())
    n_lines = math.ceil(text_width(name) / 165)
    if n_lines <= 1:
        return [name]
    # The narrowest wrap that needs no more lines, so that they come out even.
    least = max(
        math.ceil(len(name) / n_lines),
        max((len(word) for word in name.split() if text_width(word) < 165), default=0),
    )
    return next(lines for width in range(least, len(name) + 1) if len(lines := textwrap.wrap(name, width)) <= n_lines)


def node_size(lines: list[str]) -> tuple[float, float]:
    height = LINE * len(lines) + 18
    return max(max(map(text_width, lines)) + 18, height), height
