"""Numbers as people write them."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..._notes import Note, NoteKind

_DECORATION = re.compile(r"[\s'’$€£¥%]")
_UNEVEN_GAP = re.compile(r"\d[\s'’]+(?!\d{3}(?!\d))\d")
_NUMBER = re.compile(r"[+-]?(?:(?:\d[\d.,]*|[.,]\d+)(?:e[+-]?\d+)?|inf|infinity)", re.ASCII)
_SPELLING = {
    ".": re.compile(r"[+-]?(?:(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?(?:e[+-]?\d+)?|inf.*)"),
    ",": re.compile(r"[+-]?(?:(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:e[+-]?\d+)?|inf.*)"),
}


class AmbiguousCells(ValueError):
    def __init__(self, name: str, cause: str, remedy: str) -> None:
        super().__init__(f"Column '{name}' is ambiguous: {cause}. Say which, with {remedy}.")
        self.cause = cause


def _bare(text: str) -> str:
    """A number without its currency, percent sign, digit spacing or an accountant's way with minus."""
    if _NUMBER.fullmatch(text):
        return text
    if _UNEVEN_GAP.search(text):
        return text  # a gap that does not mark thousands, as in "12 5"
    text = _DECORATION.sub("", text).replace("−", "-").lower()
    if text.endswith("-"):
        return f"-{text[:-1]}"
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text


def is_number(text: str) -> bool:
    bare = _bare(text)
    if not _NUMBER.fullmatch(bare):
        return False
    return bare.count(".") + bare.count(",") < 2 or any(form.fullmatch(bare) for form in _SPELLING.values())


def decimal_marks(texts: Any) -> list[str]:
    """The decimal marks under which every one of these numbers is well spelled."""
    return [mark for mark, form in _SPELLING.items() if all(form.fullmatch(_bare(text)) for text in texts)]


def read_numbers(name: str, texts: Any, decimal: str | None, likely: str | None, notes: list[Note]) -> Any:
    bare = [_bare(text) for text in texts]
    marked = [text for text in bare if "," in text or "." in text]
    if marked:
        marks = decimal_marks(marked)
        if decimal is not None and decimal not in marks:
            bad = next(text for text in marked if not _SPELLING[decimal].fullmatch(text))
            raise ValueError(f"Column '{name}' holds '{bad}', which does not fit decimal={decimal!r}. Fix either.")
        remedy = "mv.read_table(path, decimal='.') or decimal=','"
        if not marks:
            point, comma = (next(t for t in marked if not _SPELLING[mark].fullmatch(t)) for mark in ",.")
            raise AmbiguousCells(name, f"it mixes '{point}' and '{comma}'", "one decimal mark throughout")
        mark = decimal or (marks[0] if len(marks) == 1 else likely)
        if mark is None and all("." in text for text in bare):
            mark = "."
        if mark is None and all("," in text for text in bare):
            # Either reading gives the same column up to a factor of 1000.
            mark = "."
            notes.append(
                Note(NoteKind.READ_AS, f"has numbers like '{marked[0]}', whose comma is read as marking thousands")
            )
        if mark is None:
            raise AmbiguousCells(name, f"the mark in '{marked[0]}' may be for decimals or thousands", remedy)
        bare = [text.replace("." if mark == "," else ",", "").replace(",", ".") for text in bare]
    try:
        return pd.array([int(text) for text in bare], dtype="Int64")
    except (ValueError, OverflowError, TypeError):
        if all(text.isdigit() and len(text) <= 20 and int(text) < 2**64 for text in bare):
            return np.array([int(text) for text in bare], dtype=np.uint64)
        return np.array([float(text) for text in bare])
