"""The columns under a table's header as a data frame, for text files and sheets alike."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._notes import Note, NoteKind
from ..._text import counted, listing
from ..._types import Bools
from .cells import Spelling, interpret
from .layout import Row
from .numbers import decimal_marks, is_number
from .reading import Reading


def spelling_for(reading: Reading, body: Sequence[Row], likely_decimal: str | None) -> Spelling:
    """With the decimal mark on which all the numbers agree that allow only one."""
    cells = {cell for row in body[:200] for cell in row[:500] if "." in cell or "," in cell}
    marks = {allowed[0] for cell in cells if is_number(cell) and len(allowed := decimal_marks([cell])) == 1}
    return reading.spelling._replace(likely_decimal=marks.pop() if len(marks) == 1 else likely_decimal)


def is_text(column: "pd.Series[Any]") -> bool:
    return column.dtype.kind not in "iuf"


def _among(column: "pd.Series[Any]", test: Callable[[str], bool]) -> Bools:
    """Which cells of a column of text pass the test."""
    codes, distinct = pd.factorize(column)
    return np.asarray(np.array([*map(test, distinct.tolist()), test("")], bool)[codes])


def _filled(column: "pd.Series[Any]") -> Bools:
    return _among(column, lambda cell: bool(cell.strip())) if is_text(column) else column.notna().to_numpy()


def assembled(
    columns: list["pd.Series[Any]"],
    names: list[str] | None,
    spelling: Spelling,
    reading: Reading,
    on_overflow: Callable[[int], None],
) -> pd.DataFrame:
    """Each column is numbers or text. `on_overflow` is told of one next to the table with no name and few cells."""
    titles = [*(names or ()), *[""] * (len(columns) - len(names or ()))]
    blank = titles.index("", 2) if "" in titles[2:] else len(titles)
    shares = [
        _filled(column).mean() if not title or k > blank else 1.0
        for k, (title, column) in enumerate(zip(titles, columns, strict=True))
    ]
    used = [k for k, title in enumerate(titles) if title or shares[k]]
    # Past an empty column, a name with next to nothing under it is a remark too.
    gaps = (
        k
        for k in range(blank, len(titles))
        if k not in used and max(shares[k:]) < 0.2 and sum(i < k for i in used) >= 2
    )
    end = next(gaps, len(titles))
    unnamed = [
        k for k in used if k < end and (not any(titles[k:end]) and shares[k] < 0.5 if names else max(shares[k:]) < 0.05)
    ]
    for k in unnamed:
        on_overflow(k)
    kept = [k for k in used if k < end and k not in unnamed]
    beside = sorted(set(used) - set(kept))
    if beside:
        starts = [titles[k] or str(columns[k][_filled(columns[k])].iloc[0]).strip() for k in beside]
        reading.note(
            NoteKind.SKIPPED,
            f"Skipped what stands beside the table: {listing((text[:40] for text in starts), limit=3)}.",
        )
    titles = [titles[k] for k in kept] if names else [f"X{k + 1}" for k in range(len(kept))]
    columns[:] = _without_other_rows([columns[k] for k in kept], titles, reading)
    for k, title in enumerate(titles):
        if is_text(columns[k]):
            remarks: list[Note] = []
            columns[k] = interpret(title, columns[k], remarks, spelling)
            reading.note_column(title, remarks)
    frame = pd.DataFrame(dict(enumerate(columns)), copy=False)
    frame.columns = pd.Index(titles)
    return frame


def _without_other_rows(columns: list["pd.Series[Any]"], names: list[str], reading: Reading) -> list["pd.Series[Any]"]:
    """Without the empty rows, and those that repeat the header."""
    empty = repeats = np.arange(len(columns[0]))
    for name, column in sorted(zip(names, columns, strict=True), key=lambda pair: is_text(pair[1])):
        if len(empty):
            empty = empty[~_filled(column if len(empty) == len(column) else column.iloc[empty])]
        repeats = (
            repeats[_among(column.iloc[repeats], partial(_spells, name))]
            if is_text(column) and len(repeats)
            else repeats[:0]
        )
    if len(repeats):
        reading.note(NoteKind.SKIPPED, f"Skipped {counted(len(repeats), 'repeat')} of the header.")
    if len(empty) and not all(map(is_text, columns)):  # among numbers, an empty cell is not told from one with NA
        reading.note(NoteKind.SKIPPED, f"Skipped {counted(len(empty), 'row')} with no values.")
    if not len(empty) and not len(repeats):
        return columns
    rows = np.delete(np.arange(len(columns[0])), np.r_[empty, repeats])
    return [column.iloc[rows].reset_index(drop=True) for column in columns]


def _spells(name: str, cell: str) -> bool:
    return cell.strip() == name
