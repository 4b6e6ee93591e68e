"""Turn a column of text cells into the numbers, dates or durations that they spell.

Each distinct cell is looked at once, so the arrays here have one entry for each distinct cell and not for each row. A
"value" is a number, a date or a time, as opposed to a label. A "placeholder" is text such as "-" or "unknown", which
means a missing value among values but may be a real label among labels.
"""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._notes import Note, NoteKind
from ..._text import counted, listing
from ..._types import Bools, Ints
from .dates import is_clock, is_date, read_clocks, read_dates
from .numbers import is_number, read_numbers

#: These are missing in any column, in any case. "None" and "-" are left out, since they are often real labels.
MISSING = {"", "na", "n/a", "n.a.", "nan", "nat", "null", "<na>", "#n/a", "#na", "\\n", "(null)"}
#: Among numbers or dates, these are missing as well. The last line has the errors of spreadsheets.
_PLACEHOLDERS = {
    *MISSING,
    *("none", "nil", "missing", "unknown", "n.d.", "nd", ".", "..", "...", "-", "--", "–", "—", "?", ":"),
    *("#value!", "#div/0!", "#ref!", "#num!", "#name?", "#null!"),
}
#: Longer cells are not looked up, which saves putting most labels in lower case.
_LONGEST_PLACEHOLDER = max(map(len, _PLACEHOLDERS))

# The next limits are judgements. Looser ones would wipe out real labels; stricter ones would let a typing error turn a
# column of numbers into labels.
#: A column is values if no more than this share of its filled cells is stray, that is, other text.
_STRAY_SHARE = 0.05
#: A column with more than this many distinct values, in over half of its filled cells, is "mostly values".
_MANY_VALUES = 12
#: Such a column may hold this many distinct words, such as "refused", which then stand for missing values.
_MOST_STRAY_WORDS = 3
#: A single stray cell is forgiven among at least this many distinct values.
_VALUES_BESIDE_ONE_STRAY = 5
#: About this many distinct cells are probed first. They tell most labels from values, and spare a pass over the rest.
_N_PROBED = 100

#: A number with a unit: any short word after a space, or a common unit with no space, as in "12 mph" or "12kg".
_WITH_UNIT = re.compile(r"(?P<number>[-+−]?[\d.,]*\d)(?P<unit> [^\d\s]{1,10}|[kcm]?[gm]|ml|°[CF]?)")
#: Statistical offices flag a figure as provisional, estimated and so on: "12.5 p", "12.5 (e)", "12.5*" or ": c".
_WITH_FLAG = re.compile(r"(?P<number>[-+−]?[\d.,]*\d|:)(?P<flag> [bcdefnprsuz]{1,3}| ?\([a-zA-Z]\)| ?[*†‡]+)")
#: A laboratory writes a value past what it can measure as the limit with a sign: "<0.8" or "> 200".
_PAST_LIMIT = re.compile(r"(?P<flag>[<>≤≥]=?) ?(?P<number>[-+−]?[\d.,]*\d)")
_LEADING_ZERO = re.compile(r"0\d\d+")
#: Unicode's full-width forms, U+FF01 to U+FF5E, lie at a fixed distance from the ASCII characters that they show.
_FULL_WIDTH_TO_ASCII = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


class Spelling(NamedTuple):
    """How a table writes its values. A field that is None is worked out from the cells."""

    #: The decimal mark that the user named.
    decimal: str | None = None
    #: Whether the user said that the day comes before the month.
    dayfirst: bool | None = None
    #: The user's spellings of missing values. They replace `MISSING`, and their case counts.
    missing: frozenset[str] | None = None
    #: The decimal mark that the rest of the file suggests. It settles only the columns that allow both marks.
    likely_decimal: str | None = None
    #: Whether the cells come from a file. Codes such as "00501" then stay text, and notes name `read_table`'s options.
    of_file: bool = False

    def is_missing(self, text: str) -> bool:
        """Return whether a trimmed cell is missing in any column. An empty one always is."""
        if self.missing is None:
            return len(text) <= _LONGEST_PLACEHOLDER and text.lower() in MISSING
        return not text or text in self.missing

    def written(self, cell: Any) -> str:
        """Return a cell of any type as trimmed text, from which `interpret` reads the same value."""
        if isinstance(cell, float):
            if cell.is_integer() and abs(cell) < 2**53:
                return str(int(cell))
            text = str(cell)
            # A trailing zero keeps a true decimal such as 1.234 from being taken for thousands.
            has_three_decimals = text[-4:-3] == "." and "e" not in text
            return (f"{text}0" if has_three_decimals else text).replace(".", self.decimal or ".")
        if isinstance(cell, dt.timedelta) and cell >= dt.timedelta(0):
            minutes, seconds = divmod(cell.total_seconds(), 60)
            return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
        return str(cell).strip()


def is_placeholder(text: str) -> bool:
    """Return whether a cell would be missing among numbers or dates, as "-", "NA" and "#DIV/0!" would."""
    return len(text) <= _LONGEST_PLACEHOLDER and text.lower() in _PLACEHOLDERS


def is_value(text: str) -> bool:
    """Return whether a cell is a number (perhaps with a unit, a flag or a limit's sign), a date or a time."""
    if is_number(text) or is_date(text) or is_clock(text):
        return True
    return any(pattern.fullmatch(text) for pattern in (_WITH_FLAG, _WITH_UNIT, _PAST_LIMIT))


def are_codes(texts: Any) -> bool:
    """Return whether the texts are digits of one length, some with a zero in front, as postal codes are."""
    return (
        len(texts) > 0
        and all(text.isdigit() and len(text) == len(texts[0]) for text in texts)
        and any(map(_LEADING_ZERO.fullmatch, texts))
    )


def interpret(
    name: str, cells: "pd.Series[Any]", notes: list[Note], spelling: Spelling | None = None, *, force: bool = False
) -> "pd.Series[Any]":
    """Return the column `name` as numbers, dates or durations if its cells spell them, or else as trimmed text.

    Remarks on the column are added to `notes`. A little other text among values is taken as missing; with `force`,
    any amount is.
    """
    spelling = spelling or Spelling()
    codes, originals = pd.factorize(cells)
    texts = np.array([text.strip() if text.isascii() else _canonical(text) for text in originals.tolist()], object)
    counts = np.bincount(codes[codes >= 0], minlength=len(texts))
    present = ~_passing(spelling.is_missing, texts)

    probed = texts[present][:: _probe_step(texts, force)]
    if any(map(is_value, probed)) and not (spelling.of_file and are_codes(texts[present])):
        # What is said of units and flags holds only if the column turns out to be values.
        notes_if_values: list[Note] = []
        bare = _without_unit(texts, present, notes_if_values)
        bare = _without(_WITH_FLAG, bare, "has numbers with the flags {}, which are left off", notes_if_values)
        remark = "has values past a limit, marked {}; each is read as its limit, and so as the lowest or highest value"
        bare = _without(_PAST_LIMIT, bare, remark, notes_if_values)
        if read := _read_values(name, bare, counts, present, spelling, force, notes):
            notes += notes_if_values
            return _by_row(*read, codes)

    spelled_missing = ~present & (texts != "")
    if spelled_missing.any():
        remark = f"has cells with {listing(texts[spelled_missing], limit=4)}, treated as missing"
        if spelling.of_file and spelling.missing is None:
            remark += "; mv.read_table(path, missing_values=[]) keeps them"
        notes.append(Note(NoteKind.MISSING, remark))
    if present.all() and texts.tolist() == originals.tolist():  # no cell changes, so the rows need not be rebuilt
        return cells.astype("string").reset_index(drop=True).rename(None)
    return _by_row(pd.array(texts[present], dtype="string"), present, codes)


def _passing(test: Callable[[str], bool], texts: Any) -> Bools:
    """Return which of the texts pass the test."""
    return np.fromiter(map(test, texts), bool, len(texts))


def _probe_step(texts: Any, force: bool) -> int:
    """Return the stride that picks about `_N_PROBED` of the texts. With `force` it is 1, so no value is missed."""
    return 1 if force else max(1, len(texts) // _N_PROBED)


def _by_row(values: Any, has_value: Bools, codes: Ints) -> "pd.Series[Any]":
    """Return each row's value, or NA.

    `codes` holds each row's distinct cell, or -1 for NA. `has_value` marks the distinct cells that have an entry in the
    pandas array `values`.
    """
    positions = np.append(np.where(has_value, np.cumsum(has_value) - 1, -1), -1)  # the code -1 picks the last
    return pd.Series(values.take(positions[codes], allow_fill=True), copy=False)


def _read_values(
    name: str, texts: Any, counts: Ints, present: Bools, spelling: Spelling, force: bool, notes: list[Note]
) -> tuple[Any, Bools] | None:
    """Return a pandas array of values and a mask of the distinct cells that gave them, or None for labels.

    `texts` is an array of the distinct cells, `counts` has the number of rows that hold each, and `present` marks those
    that are not missing. Numbers are tried first, then dates, then times.
    """
    filled = present & ~_passing(is_placeholder, texts)
    readers: tuple[tuple[Callable[[str], bool], Callable[[Any], Any]], ...] = (
        (is_number, lambda found: read_numbers(name, found, spelling.decimal, spelling.likely_decimal, notes)),
        (is_date, lambda found: read_dates(name, found, spelling.dayfirst, notes)),
        (is_clock, lambda found: read_clocks(found, notes)),
    )
    for recognizes, read in readers:
        if not any(map(recognizes, texts[filled][:: _probe_step(texts, force)])):
            continue
        valid = filled & _passing(recognizes, texts)
        if not force and not _strays_are_few(texts, counts, valid, filled & ~valid, notes):
            continue
        values = read(texts[valid])
        if values is None:
            continue
        unread = present & ~valid
        if unread.any():
            n_cells = counted(int(counts[unread].sum()), "cell")
            remark = f"has {n_cells} with {listing(texts[unread], limit=4)}, treated as missing"
            notes.append(Note(NoteKind.MISSING, remark))
        return pd.array(values), valid
    return None


def _strays_are_few(texts: Any, counts: Ints, valid: Bools, stray: Bools, notes: list[Note]) -> bool:
    """Return whether the stray cells are few enough to be taken for missing among the valid ones.

    If they are not, though the column is mostly values, add a note that it is taken for labels.
    """
    n_stray_cells = counts[stray].sum()
    stray_share = n_stray_cells / counts[valid | stray].sum()
    if stray_share <= _STRAY_SHARE or (n_stray_cells == 1 and valid.sum() >= _VALUES_BESIDE_ONE_STRAY):
        return True
    is_mostly_values = stray_share < 0.5 and valid.sum() > _MANY_VALUES
    if not is_mostly_values:
        return False
    if stray.sum() <= _MOST_STRAY_WORDS:
        return True
    words = listing(texts[stray], limit=3)
    remark = (
        f"is {1 - stray_share:.0%} numbers or dates, but is taken for labels because of {words}; "
        "the kind 'numeric' makes those missing"
    )
    notes.append(Note(NoteKind.TAKEN_FOR_LABELS, remark))
    return False


def _canonical(text: str) -> str:
    """Return the trimmed text with one spelling for each accent, and with full-width characters as ASCII."""
    return unicodedata.normalize("NFC", text).translate(_FULL_WIDTH_TO_ASCII).strip()


def _without_unit(texts: Any, present: Bools, notes: list[Note]) -> Any:
    """Return the texts without their unit, if the same one follows every number, as in "12 kg"; or else unchanged."""
    first_text = next((text for text in texts[present] if not is_placeholder(text)), "")
    first = _WITH_UNIT.fullmatch(first_text)
    if not first or is_clock(first_text):
        return texts
    unit = first["unit"]
    filled = present & ~_passing(is_placeholder, texts)
    matches = [_WITH_UNIT.fullmatch(text) for text in texts[filled]]
    if not all(match and match["unit"] == unit and is_number(match["number"]) for match in matches):
        return texts
    notes.append(Note(NoteKind.READ_AS, f"is read without its unit, '{unit.strip()}'"))
    bare = texts.copy()
    bare[filled] = [match["number"] for match in matches if match]
    return bare


def _without(pattern: re.Pattern[str], texts: Any, remark: str, notes: list[Note]) -> Any:
    """Return the texts with the flag taken off each number that has one, and note the flags in the `remark`."""
    # A text with a digit at both ends has none, which is a quick way past most numbers.
    others = ((k, text) for k, text in enumerate(texts) if not (text[:1].isdigit() and text[-1:].isdigit()))
    flagged = {k: match for k, text in others if (match := pattern.fullmatch(text))}
    # If no number is free of them, the flags are units or parts of labels.
    if not flagged or not any(map(is_number, texts)):
        return texts
    flags = sorted({match["flag"].strip() for match in flagged.values()})
    notes.append(Note(NoteKind.READ_AS, remark.format(listing(flags, limit=4))))
    bare = texts.copy()
    bare[list(flagged)] = [match["number"] for match in flagged.values()]
    return bare
