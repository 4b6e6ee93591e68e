"""Text cells as the numbers or dates that they spell. Each distinct cell is looked at once."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._notes import Note, NoteKind
from ..._text import counted, listing
from ..._types import Bools
from .dates import is_clock, is_date, read_clocks, read_dates
from .numbers import is_number, read_numbers

#: Missing in any column. "None" and "-" are left out, since they are often real labels.
MISSING = {"", "na", "n/a", "n.a.", "nan", "nat", "null", "<na>", "#n/a", "#na", "\\n", "(null)"}
#: Missing as well, among numbers or dates.
PLACEHOLDERS = {"none", "nil", "missing", "unknown", "n.d.", "nd", ".", "..", "...", "-", "--", "–", "—", "?", ":"}
#: A column is numeric or a date if no more than this share of its cells is other text.
STRAY_SHARE = 0.05

_SPREADSHEET_ERROR = re.compile(r"#(value!|div/0!|ref!|num!|name\?|null!)")
_UNIT = re.compile(r"([-+−]?[\d.,]*\d)( [^\d\s]{1,10}|[kcm]?[gm]|ml|°[CF]?)")
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
#: Statistical offices mark a figure as provisional, estimated and so on.
_FLAGGED = re.compile(r"([-+−]?[\d.,]*\d|:)( [bcdefnprsuz]{1,3}| ?\([a-zA-Z]\)| ?[*†‡]+)")
_CODE = re.compile(r"0\d\d+")


class Spelling(NamedTuple):
    decimal: str | None = None
    dayfirst: bool | None = None
    #: In place of `MISSING`, and to the letter.
    missing: frozenset[str] | None = None
    #: Settles only the columns that could be read with either decimal mark.
    likely_decimal: str | None = None
    #: Whether it is a file that is read. Its codes then stay text, and its notes name options of `read_table`.
    of_file: bool = False

    def is_missing(self, text: str) -> bool:
        return (len(text) < 7 and text.lower() in MISSING) if self.missing is None else not text or text in self.missing


def is_placeholder(text: str) -> bool:
    return len(text) < 9 and (
        (key := text.lower()) in PLACEHOLDERS or key in MISSING or bool(_SPREADSHEET_ERROR.fullmatch(key))
    )


def is_value(text: str) -> bool:
    """Whether it is a number, a date or a time, as no column's name usually is."""
    return is_number(text) or is_date(text) or is_clock(text) or bool(_FLAGGED.fullmatch(text) or _UNIT.fullmatch(text))


def are_codes(texts: Any) -> bool:
    """Whether they are digits of one length, some with a zero in front, as postal codes are."""
    return (
        len(texts) > 0
        and all(text.isdigit() and len(text) == len(texts[0]) for text in texts)
        and any(map(_CODE.fullmatch, texts))
    )


def interpret(
    name: str, cells: "pd.Series[Any]", notes: list[Note], spelling: Spelling | None = None, *, force: bool = False
) -> "pd.Series[Any]":
    """Numbers, dates or durations if the cells spell them, or else the trimmed text.

    With `force`, any amount of other text is taken as missing.
    """
    spelling = spelling or Spelling()
    codes, distinct = pd.factorize(cells)
    texts = np.array([text.strip() if text.isascii() else _canonical(text) for text in distinct.tolist()], dtype=object)
    counts = np.bincount(codes[codes >= 0], minlength=len(texts))
    present = ~np.fromiter(map(spelling.is_missing, texts), bool, len(texts))

    def expand(values: Any, valid: Bools) -> "pd.Series[Any]":
        positions = np.append(np.where(valid, np.cumsum(valid) - 1, -1), -1)[codes]
        return pd.Series(values.take(positions, allow_fill=True), copy=False)

    # A few cells tell most text from numbers, and spare a pass over the rest.
    some = texts[present][:: 1 if force else max(1, len(texts) // 100)]
    if any(map(is_value, some)) and not (spelling.of_file and are_codes(texts[present])):
        trimmed: list[Note] = []
        bare = _without_flags(_without_unit(texts, present, trimmed), trimmed)
        if (read := _values(name, bare, present, counts, notes, spelling, force)) is not None:
            notes += trimmed
            return expand(*read)
    if (spelled := ~present & (texts != "")).any():
        remedy = "; mv.read_table(path, missing_values=[]) keeps them" * (spelling.of_file and spelling.missing is None)
        notes.append(
            Note(NoteKind.MISSING, f"has cells with {listing(texts[spelled], limit=4)}, treated as missing{remedy}")
        )
    if present.all() and texts.tolist() == distinct.tolist():
        return cells.astype("string").reset_index(drop=True).rename(None)
    return expand(pd.array(texts[present], dtype="string"), present)


def _values(
    name: str, texts: Any, present: Bools, counts: Any, notes: list[Note], spelling: Spelling, force: bool
) -> tuple[Any, Bools] | None:
    """The values, and which of the texts they are; or None for labels."""
    filled = present & ~np.fromiter(map(is_placeholder, texts), bool, len(texts))
    readers: tuple[tuple[Callable[[str], bool], Callable[[Any], Any]], ...] = (
        (is_number, lambda found: read_numbers(name, found, spelling.decimal, spelling.likely_decimal, notes)),
        (is_date, lambda found: read_dates(name, found, spelling.dayfirst, notes)),
        (is_clock, lambda found: read_clocks(found, notes)),
    )
    for matches, parse in readers:
        if not any(map(matches, texts[filled][:: 1 if force else max(1, len(texts) // 100)])):
            continue
        valid = filled & np.fromiter(map(matches, texts), bool, len(texts))
        stray = filled & ~valid
        share = counts[stray].sum() / counts[filled].sum()
        # A few words among many numbers, such as "refused", stand for missing values.
        worded = stray.sum() <= 3 and valid.sum() > 12 and share < 0.5
        if share > STRAY_SHARE and not (force or worded or (counts[stray].sum() == 1 and valid.sum() >= 5)):
            if share < 0.5 and valid.sum() > 12:
                words = listing(texts[stray], limit=3)
                notes.append(
                    Note(
                        NoteKind.TAKEN_FOR_LABELS,
                        f"is {1 - share:.0%} numbers or dates, but is taken for labels because of {words}; "
                        "the kind 'numeric' makes those missing",
                    )
                )
            continue
        if (values := parse(texts[valid])) is not None:
            if (unread := present & ~valid).any():
                cells_unread = counted(int(counts[unread].sum()), "cell")
                notes.append(
                    Note(
                        NoteKind.MISSING,
                        f"has {cells_unread} with {listing(texts[unread], limit=4)}, treated as missing",
                    )
                )
            return pd.array(values), valid
    return None


def _canonical(text: str) -> str:
    """One spelling for accents, and for full-width letters and digits."""
    return unicodedata.normalize("NFC", text).translate(_NARROW).strip()


def _without_unit(texts: Any, present: Bools, notes: list[Note]) -> Any:
    """Drop a unit that follows every number, as in "12 kg"."""
    first = _UNIT.fullmatch(next((text for text in texts[present] if not is_placeholder(text)), ""))
    if not first or is_clock(first[0]):
        return texts
    filled = present & ~np.fromiter(map(is_placeholder, texts), bool, len(texts))
    matches = [_UNIT.fullmatch(text) for text in texts[filled]]
    if not all(match and match[2] == first[2] and is_number(match[1]) for match in matches):
        return texts
    notes.append(Note(NoteKind.READ_AS, f"is read without its unit, '{first[2].strip()}'"))
    bare = texts.copy()
    bare[filled] = [match[1] for match in matches if match]
    return bare


def _without_flags(texts: Any, notes: list[Note]) -> Any:
    flagged = [
        (k, match) for k, text in enumerate(texts) if not text[-1:].isdigit() and (match := _FLAGGED.fullmatch(text))
    ]
    # Where no figure is bare, the letters are units or parts of labels.
    if not flagged or not any(map(is_number, texts)):
        return texts
    flags = listing(sorted({match[2].strip() for _, match in flagged}), limit=4)
    notes.append(Note(NoteKind.READ_AS, f"has numbers with the flags {flags}, which are left off"))
    bare = texts.copy()
    bare[[k for k, _ in flagged]] = [match[1] for _, match in flagged]
    return bare
