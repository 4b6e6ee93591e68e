"""How much room a name takes in the graph, in pixels.

The layout is made in Python, which cannot measure the font that the browser will use, so widths are estimated.
"""

import unicodedata

#: The size of the font, and the height of a line of it.
FONT, _LINE_HEIGHT = 15, 18
#: A name that is wider than this is wrapped between its words, if that takes no more than so many lines.
_USUAL_WIDTH, _USUAL_LINES = 105, 2
#: No line is wider than this. Only a word that is wider by itself is cut.
_MOST_WIDTH = 165
#: A line may end after any of these.
_SEPARATORS = " _-./"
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
    """Break a long name into lines of about equal width, between its words."""
    name = " ".join(name.split())
    if text_width(name) <= _USUAL_WIDTH:
        return [name]
    words = _words(name)
    n_lines = max(len(_filled(words, _MOST_WIDTH)), _USUAL_LINES)
    # The narrowest wrap that needs no more lines makes them come out even.
    width = max(text_width(name) / n_lines, *(text_width(word.rstrip()) for word in words))
    while len(_filled(words, width)) > n_lines:
        width += FONT * _NARROW
    return _filled(words, width)


def _words(name: str) -> list[str]:
    """Split a name after its separators, and before each capital that begins a word, as in "Total", "SAT", "Score"."""
    words = [""]
    for i, character in enumerate(name):
        before, after = name[i - 1 : i], name[i + 1 : i + 2]
        follows_separator = i > 0 and before in _SEPARATORS and character not in _SEPARATORS
        is_in_number = before == "." and character.isdigit()
        is_new_capital = character.isupper() and (before.islower() or (before.isalnum() and after.islower()))
        is_too_wide = text_width((words[-1] + character).rstrip()) > _MOST_WIDTH
        if (follows_separator and not is_in_number) or is_new_capital or is_too_wide:
            words.append("")
        words[-1] += character
    return words


def _filled(words: list[str], width: float) -> list[str]:
    """Put as many words on each line as fit in a width."""
    lines = [words[0]]
    for word in words[1:]:
        if text_width((lines[-1] + word).rstrip()) <= width:
            lines[-1] += word
        else:
            lines.append(word)
    return [line.rstrip() for line in lines]


def node_size(lines: list[str]) -> tuple[float, float]:
    """Return the width and the height of the node around some lines. It is never narrower than it is high."""
    height = _LINE_HEIGHT * len(lines) + _PADDING
    width = max(map(text_width, lines)) + _PADDING
    return max(width, height), height
