"""Assemble the columns under a table's header into one table, for text files and sheets alike.

The columns arrive as numbers or as raw text. This drops what is no part of the table: remarks to the right of it, empty
rows, and repeats of the header.
"""

from collections.abc import Callable, Sequence
from functools import partial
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

#: The decimal mark is guessed from this corner of the table, which bounds the time that the guess takes.
_SAMPLED_ROWS = 200
_SAMPLED_COLUMNS = 500
#: A table has at least two columns, so an empty one ends it only after that many.
_FEWEST_COLUMNS = 2
# A column at the right edge is taken for remarks if the share of its cells that are filled is under one of the next
# limits. They are judgements: higher ones would skip sparse data, and lower ones would keep remarks as variables.
#: This limit holds past an empty column, even for a column with a name.
_SPARSE_PAST_GAP = 0.2
#: This limit holds past the last name of the header.
_SPARSE_PAST_HEADER = 0.5
#: This limit holds if there is no header to tell how wide the table is.
_SPARSE_WITHOUT_HEADER = 0.05


def likely_decimal(body: Sequence[Row], otherwise: str | None) -> str | None:
    """Return the decimal mark that the first rows suggest. A number such as "1,5" allows one, and all must agree."""
    marked_cells: set[str] = set()
    for row in body[:_SAMPLED_ROWS]:
        marked_cells.update(cell for cell in row[:_SAMPLED_COLUMNS] if "." in cell or "," in cell)
    certain_marks = set()
    for cell in filter(is_number, marked_cells):
        allowed = decimal_marks([cell])
        if len(allowed) == 1:
            certain_marks.add(allowed[0])
    return certain_marks.pop() if len(certain_marks) == 1 else otherwise


def assemble(
    columns: list["pd.Series[Any]"], names: list[str] | None, reading: Reading, on_overflow: Callable[[int], None]
) -> Raw:
    """Return the table. With no `names`, its columns are called X1, X2, and so on.

    `on_overflow` is called with the position of each column that adjoins the table but has no name and few cells; it
    may raise an error.
    """
    titles = list(names or ())
    titles += [""] * (len(columns) - len(titles))
    kept = _table_columns(columns, titles, bool(names), reading, on_overflow)
    titles = [titles[k] for k in kept] if names else [f"X{k + 1}" for k in range(len(kept))]
    return Raw(titles, _without_other_rows([columns[k] for k in kept], titles, reading))


def _is_text(column: "pd.Series[Any]") -> bool:
    """Return whether the column is anything but integers or floats."""
    return column.dtype.kind not in "iuf"


def _cells_passing(column: "pd.Series[Any]", test: Callable[[str], bool]) -> Bools:
    """Return which cells of a text column pass the test. NA is tested as "", and each distinct cell only once."""
    codes, distinct = pd.factorize(column)
    outcomes = np.array([*map(test, distinct.tolist()), test("")], bool)  # NA has the code -1, which picks the last
    return np.asarray(outcomes[codes])


def _filled(column: "pd.Series[Any]") -> Bools:
    """Return which cells are neither NA nor blank."""
    if _is_text(column):
        return _cells_passing(column, lambda cell: bool(cell.strip()))
    return column.notna().to_numpy()


def _table_columns(
    columns: list["pd.Series[Any]"],
    titles: list[str],
    has_header: bool,
    reading: Reading,
    on_overflow: Callable[[int], None],
) -> list[int]:
    """Return the positions of the columns that belong to the table, and note any others that are not empty."""
    first_untitled = next((k for k in range(_FEWEST_COLUMNS, len(titles)) if not titles[k]), len(titles))
    # Titled columns before the first untitled one are always kept, so they count as full without being looked at.
    filled_shares = [
        1.0 if title and k < first_untitled else _filled(column).mean()
        for k, (title, column) in enumerate(zip(titles, columns, strict=True))
    ]
    nonempty = [k for k, title in enumerate(titles) if title or filled_shares[k]]
    end = _right_edge(filled_shares, nonempty, first_untitled)

    kept, skipped = [], []
    for k in nonempty:
        if k >= end:
            skipped.append(k)
            continue
        if has_header:
            overflows = filled_shares[k] < _SPARSE_PAST_HEADER and not any(titles[k:end])
        else:
            overflows = max(filled_shares[k:]) < _SPARSE_WITHOUT_HEADER
        if overflows:
            on_overflow(k)
            skipped.append(k)
        else:
            kept.append(k)
    if skipped:
        beginnings = [(titles[k] or _first_filled_cell(columns[k]))[:40] for k in skipped]
        reading.note(NoteKind.SKIPPED, f"Skipped what stands beside the table: {listing(beginnings, limit=3)}.")
    return kept


def _right_edge(filled_shares: list[float], nonempty: list[int], start: int) -> int:
    """Return the position of the first empty column from `start` on that ends the table, or the number of columns.

    An empty column ends the table if enough columns precede it and all that follow it are sparse.
    """
    for k in range(start, len(filled_shares)):
        if k in nonempty:
            continue
        n_before = sum(position < k for position in nonempty)
        if n_before >= _FEWEST_COLUMNS and max(filled_shares[k:]) < _SPARSE_PAST_GAP:
            return k
    return len(filled_shares)


def _first_filled_cell(column: "pd.Series[Any]") -> str:
    """Return the first cell that is not blank, as trimmed text."""
    return str(column[_filled(column)].iloc[0]).strip()


def _without_other_rows(columns: list["pd.Series[Any]"], names: list[str], reading: Reading) -> list["pd.Series[Any]"]:
    """Return the columns without the rows that are empty or that repeat the header."""
    n_rows = len(columns[0])
    # Every row starts as a candidate for both, and each column rules some out. Numbers go first, as they are quickest.
    empty = repeats = np.arange(n_rows)
    for k in sorted(range(len(columns)), key=lambda k: _is_text(columns[k])):
        column = columns[k]
        if len(empty):
            candidates = column if len(empty) == n_rows else column.iloc[empty]
            empty = empty[~_filled(candidates)]
        if _is_text(column) and len(repeats):
            repeats = repeats[_cells_passing(column.iloc[repeats], partial(_spells, names[k]))]
        else:
            repeats = repeats[:0]
    if len(repeats):
        reading.note(NoteKind.SKIPPED, f"Skipped {counted(len(repeats), 'repeat')} of the header.")
    # Among numbers, an empty cell cannot be told from one that said NA, so such a row may not have been blank.
    if len(empty) and not all(map(_is_text, columns)):
        reading.note(NoteKind.SKIPPED, f"Skipped {counted(len(empty), 'row')} with no values.")
    if not len(empty) and not len(repeats):
        return columns
    rows = np.delete(np.arange(n_rows), np.concatenate([empty, repeats]))
    return [column.iloc[rows].reset_index(drop=True) for column in columns]


def _spells(name: str, cell: str) -> bool:
    """Return whether the cell holds just this name."""
    return cell.strip() == name
