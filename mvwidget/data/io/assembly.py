"""Assemble the columns under a table's header into one table, for text files and sheets alike.

The columns arrive as numbers or as raw text. This drops what is no part of the table: remarks to the right of it, empty
rows, and repeats of the header.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._notes import NoteKind
from ..._text import counted, listing
from ..._types import Bools
from .layout import Row
from .numbers import decimal_marks, is_number
from .reading import Reading
from .values import Raw

# A column at the right edge is taken for remarks if the share of its cells that are filled is under one of the next
# limits. They are judgements: higher ones would skip sparse data, and lower ones would keep remarks as variables.
#: This limit holds past an empty column, even for a column with a name.
_SPARSE_PAST_GAP = 0.2
#: This limit holds past the last name of the header.
_SPARSE_PAST_HEADER = 0.5
#: This limit holds if there is no header to tell how wide the table is.
_SPARSE_WITHOUT_HEADER = 0.05


def guess_decimal(body: Sequence[Row], reading: Reading, otherwise: str | None = None) -> None:
    """Set the decimal mark that the first rows suggest. A number such as "1,5" allows one, and all must agree."""
    # Only a corner of the table is looked at, which bounds the time that the guess takes.
    marked = {cell for row in body[:200] for cell in row[:500] if "." in cell or "," in cell}
    allowed = [decimal_marks(cell) for cell in filter(is_number, marked)]
    certain = {marks[0] for marks in allowed if len(marks) == 1}
    reading.spelling = reading.spelling._replace(likely_decimal=certain.pop() if len(certain) == 1 else otherwise)


def assemble(
    columns: list["pd.Series[Any]"], names: list[str] | None, reading: Reading, on_overflow: Callable[[int], None]
) -> Raw:
    """Return the table. With no `names`, its columns are called X1, X2, and so on.

    `on_overflow` is called with the position of each column that adjoins the table but has no name and few cells; it
    may raise an error.
    """
    titles = list(names or ())
    titles += [""] * (len(columns) - len(titles))
    # A table has two columns at least. Titled ones before its first untitled one count as full without being looked at.
    first_untitled = next((k for k in range(2, len(titles)) if not titles[k]), len(titles))
    shares = [1.0 if title and k < first_untitled else _filled(columns[k]).mean() for k, title in enumerate(titles)]
    nonempty = [k for k, title in enumerate(titles) if title or shares[k]]
    # An empty column ends the table if two columns precede it and all that follow it are sparse.
    gaps = (k for k in range(first_untitled, len(titles)) if k not in nonempty and max(shares[k:]) < _SPARSE_PAST_GAP)
    end = next((k for k in gaps if sum(position < k for position in nonempty) >= 2), len(titles))

    kept, skipped = [], []
    for k in nonempty:
        if names:
            is_sparse = shares[k] < _SPARSE_PAST_HEADER and not any(titles[k:end])
        else:
            is_sparse = max(shares[k:]) < _SPARSE_WITHOUT_HEADER
        if k < end and not is_sparse:
            kept.append(k)
            continue
        if k < end:
            on_overflow(k)
        skipped.append((titles[k] or str(columns[k][_filled(columns[k])].iloc[0]).strip())[:40])
    if skipped:
        reading.note(NoteKind.SKIPPED, f"Skipped what stands beside the table: {listing(skipped, limit=3)}.")
    titles = [titles[k] for k in kept] if names else [f"X{k + 1}" for k in range(len(kept))]
    return Raw(titles, _without_other_rows([columns[k] for k in kept], titles, reading))


def _is_text(column: "pd.Series[Any]") -> bool:
    return column.dtype.kind not in "iuf"


def _spells(column: "pd.Series[Any]", text: str) -> Bools:
    """Return which cells of a text column hold just this text. NA counts as "". Each distinct cell is trimmed once."""
    codes, distinct = pd.factorize(column)
    outcomes = np.array([cell.strip() == text for cell in [*distinct.tolist(), ""]])  # NA has the code -1
    return np.asarray(outcomes[codes])


def _filled(column: "pd.Series[Any]") -> Bools:
    """Return which cells are neither NA nor blank."""
    return ~_spells(column, "") if _is_text(column) else column.notna().to_numpy()


def _without_other_rows(columns: list["pd.Series[Any]"], names: list[str], reading: Reading) -> list["pd.Series[Any]"]:
    """Return the columns without the rows that are empty or that repeat the header."""
    n_rows, has_numbers = len(columns[0]), not all(map(_is_text, columns))
    # Every row starts as a candidate, and each column rules some out. Numbers go first, as they are quickest.
    empty, repeats = np.arange(n_rows), np.arange(0 if has_numbers else n_rows)
    for name, column in sorted(zip(names, columns, strict=True), key=lambda pair: _is_text(pair[1])):
        if len(empty):
            empty = empty[~_filled(column if len(empty) == n_rows else column.iloc[empty])]
        if len(repeats):
            repeats = repeats[_spells(column.iloc[repeats], name)]
    if len(repeats):
        reading.note(NoteKind.SKIPPED, f"Skipped {counted(len(repeats), 'repeat')} of the header.")
    # Among numbers, an empty cell cannot be told from one that said NA, so such a row may not have been blank.
    if len(empty) and has_numbers:
        reading.note(NoteKind.SKIPPED, f"Skipped {counted(len(empty), 'row')} with no values.")
    if not len(empty) and not len(repeats):
        return columns
    rows = np.delete(np.arange(n_rows), np.concatenate([empty, repeats]))
    return [column.iloc[rows].reset_index(drop=True) for column in columns]
