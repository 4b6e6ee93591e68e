"""How much room a name takes in the graph, in pixels.

The layout is made in Python, which cannot measure the font that the browser will use, so widths are estimated.
"""

import math
import textwrap
import unicodedata

#: The size of the font, and the height of a line of it.
FONT, _LINE_HEIGHT = 15, 18
#: A name that is wider than this is wrapped.
_MOST_WIDTH = 165
#: What a node adds to the width and to the height of its text.
_PADDING = 18

#: The widths of characters, as shares of the font's size.
_WIDE, _CAPITAL, _ORDINARY, _NARROW = 1.0, 0.72, 0.62, 0.35
_WIDE_CHARACTERS, _NARROW_CHARACTERS = "MWmw@%", "iljtfI.,:;'|!() "


def _character_width(character: str) -> float:
    """Estimate a character's width, as a share of the font's size."""
    if unicodedata.combining(character):
        return 0
    if unicodedata.east_asian_width(character) in ("W", "F") or character in _WIDE_CHARACTERS:  # wide or full-width
        return _WIDE
    if character in _NARROW_CHARACTERS:
        return _NARROW
    if character.isupper() or not character.isascii():
        return _CAPITAL
    return _ORDINARY


def text_width(text: str) -> float:
    """Estimate the width of one line, generously enough for the common sans-serif fonts."""
    return FONT * sum(map(_character_width, text))


def wrapped(name: str) -> list[str]:
    """Break a long name into lines of about equal length."""
    name = " ".join(name.split())
    n_lines = math.ceil(text_width(name) / _MOST_WIDTH)
    if n_lines <= 1:
        return [name]
    # A word that fits on a line is not to be broken.
    longest_word = max((len(word) for word in name.split() if text_width(word) < _MOST_WIDTH), default=0)
    # The narrowest wrap that needs no more lines makes them come out even.
    n_characters = max(math.ceil(len(name) / n_lines), longest_word)
    while len(textwrap.wrap(name, n_characters)) > n_lines:
        n_characters += 1
    return textwrap.wrap(name, n_characters)


def node_size(lines: list[str]) -> tuple[float, float]:
    """Return the width and the height of the node around some lines. It is never narrower than it is high."""
    height = _LINE_HEIGHT * len(lines) + _PADDING
    width = max(map(text_width, lines)) + _PADDING
    return max(width, height), height
