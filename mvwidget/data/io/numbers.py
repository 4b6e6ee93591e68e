"""Recognize and read numbers as people write them, such as "1.234,5", "$1,200", "12 %" or "(300)".

The decimal mark is the point or the comma, and the other of the two may group thousands. One cell such as "1,234" can
be read either way, so the mark is chosen for a whole column at a time.
"""

import re
from itertools import filterfalse
from typing import Any

import numpy as np
import pandas as pd

from ..._notes import Note, NoteKind

#: Spaces and apostrophes that group digits, currency signs, and the percent sign.
_DECORATION = re.compile(r"[\s'’$€£¥%]")
#: A gap between digits that is not followed by exactly three of them, and so does not group thousands, as in "12 5".
_UNEVEN_GAP = re.compile(r"\d[\s'’]+(?!\d{3}(?!\d))\d")
#: The loose shape of a number: a sign, digits with any points and commas, and an exponent; or infinity.
_NUMBER = re.compile(r"[+-]?(?:(?:\d[\d.,]*|[.,]\d+)(?:e[+-]?\d+)?|inf|infinity)", re.ASCII)
#: The strict shape of a number under each decimal mark. With the point, Indian groups such as "12,34,567" are allowed.
_NUMBER_WITH_MARK = {
    ".": re.compile(r"[+-]?(?:(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?(?:e[+-]?\d+)?|inf.*)"),
    ",": re.compile(r"[+-]?(?:(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:e[+-]?\d+)?|inf.*)"),
}


class AmbiguousCells(ValueError):
    """A column's cells can be read in two ways. `cause` says how, without the remedy that the message adds."""

    def __init__(self, name: str, cause: str, remedy: str) -> None:
        super().__init__(f"Column '{name}' is ambiguous: {cause}. Say which, with {remedy}.")
        self.cause = cause


def _undecorated(text: str) -> str:
    """Return a number without its currency, percent sign or digit spacing, and with any minus in front.

    For example, "$1 200" gives "1200", and the accountant's "(300)" and "300-" both give "-300".
    """
    if _NUMBER.fullmatch(text) or _UNEVEN_GAP.search(text):
        return text
    text = _DECORATION.sub("", text).replace("−", "-").lower()
    if text.endswith("-"):
        return f"-{text[:-1]}"
    if text.startswith("(") and text.endswith(")"):
        return f"-{text[1:-1]}"
    return text


def is_number(text: str) -> bool:
    """Return whether the text is a number under either decimal mark. "1,234.5" is one, and "1.2.2024" is not."""
    bare = _undecorated(text)
    if not _NUMBER.fullmatch(bare):
        return False
    return bare.count(".") + bare.count(",") < 2 or bool(decimal_marks(bare))


def decimal_marks(text: str) -> list[str]:
    """Return the decimal marks under which a number is well spelled: none, one or both."""
    bare = _undecorated(text)
    return [mark for mark, pattern in _NUMBER_WITH_MARK.items() if pattern.fullmatch(bare)]


def read_numbers(name: str, texts: Any, decimal: str | None, likely: str | None, notes: list[Note]) -> Any:
    """Return an array of the numbers in the column `name`: integers if all are written so and fit, or else floats.

    Every text must pass `is_number`. `decimal` is the mark that the user named, and `likely` is the mark that the rest
    of the file suggests, which counts only if the column allows both.
    """
    bare = [_undecorated(text) for text in texts]
    if bracketed := next((text for text in texts if text.endswith(")")), None):
        remark = (
            f"has numbers in brackets, such as '{bracketed}', read as negative; if they are codes, remove the brackets"
        )
        notes.append(Note(NoteKind.READ_AS, remark))
    if (mark := _choose_decimal_mark(name, bare, decimal, likely, notes)) is not None:
        thousands = "." if mark == "," else ","
        bare = [text.replace(thousands, "").replace(",", ".") for text in bare]
    try:
        return pd.array([int(text) for text in bare], dtype="Int64")
    except (ValueError, OverflowError, TypeError):
        if all(text.isdigit() and len(text) <= 20 and int(text) < 2**64 for text in bare):
            return np.array([int(text) for text in bare], dtype=np.uint64)
        return np.array([float(text) for text in bare])


def _choose_decimal_mark(
    name: str, bare: list[str], decimal: str | None, likely: str | None, notes: list[Note]
) -> str | None:
    """Return the decimal mark of these undecorated numbers, or None if none has a point or a comma.

    Raise ValueError if they contradict `decimal`, and `AmbiguousCells` if nothing settles the mark.
    """
    marked = [text for text in bare if "," in text or "." in text]
    if not marked:
        return None
    # For each mark, this has the first number that is not well spelled under it, or None.
    misfits = {mark: next(filterfalse(form.fullmatch, marked), None) for mark, form in _NUMBER_WITH_MARK.items()}
    allowed = [mark for mark, misfit in misfits.items() if misfit is None]
    if decimal in allowed:
        return decimal
    if decimal is not None:
        raise ValueError(f"Column '{name}' holds '{misfits[decimal]}', which does not fit {decimal=}. Fix either.")
    if not allowed:
        raise AmbiguousCells(name, f"it mixes '{misfits[',']}' and '{misfits['.']}'", "one decimal mark throughout")
    if len(allowed) == 1:
        return allowed[0]
    if likely is not None:
        return likely
    # If every number has the same mark in it, either reading gives the same column up to a factor of 1000.
    if all("." in text for text in bare):
        return "."
    if all("," in text for text in bare):
        remark = f"has numbers like '{marked[0]}', whose comma is read as marking thousands"
        notes.append(Note(NoteKind.READ_AS, remark))
        return "."
    cause = f"the mark in '{marked[0]}' may be for decimals or thousands"
    raise AmbiguousCells(name, cause, "mv.read_table(path, decimal='.') or decimal=','")
