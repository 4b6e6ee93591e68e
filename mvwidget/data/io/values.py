"""The last step of every read, whatever the format and the length: the options on values are applied here.

Each reader hands over its columns as it found them. This reads the values that text spells, and takes out the user's
missing values, be they words, numbers or dates.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._notes import Note, NoteKind
from ..._text import counted, listing
from .cells import Spelling, interpret
from .dates import is_date, read_dates
from .reading import Reading


class Raw(NamedTuple):
    """A table as a reader found it. A column of text may have true numbers among its cells."""

    names: list[Any]
    columns: list["pd.Series[Any]"]
    #: Whether the format has types of its own. Its text is then read as values only if an option asks for that.
    is_typed: bool = False


def frame_of(raw: Raw, reading: Reading) -> pd.DataFrame:
    """Return the table as a data frame. `raw.columns` is overwritten, so that each text is freed once it is read."""
    spelling, columns = reading.spelling, raw.columns
    reads_text = not raw.is_typed or spelling.decimal is not None or spelling.dayfirst is not None
    for k, name in enumerate(raw.names):
        remarks: list[Note] = []
        if reads_text and (texts := _as_texts(columns[k], spelling)) is not None:
            columns[k] = interpret(str(name), texts, remarks, spelling)
        columns[k] = without_missing(columns[k], spelling, remarks)
        reading.note_column(name, remarks)
    frame = pd.DataFrame(dict(enumerate(columns)), copy=False)  # by position, since names may repeat
    frame.columns = pd.Index(raw.names)
    return frame


def _as_texts(column: "pd.Series[Any]", spelling: Spelling) -> "pd.Series[Any] | None":
    """Return a column that holds text with its other cells written out too, or None if it holds none, or lists."""
    if not pd.api.types.is_string_dtype(column.dtype):
        return None
    if pd.api.types.infer_dtype(column) in ("string", "empty"):
        return column
    cells = column.dropna()
    if not any(isinstance(cell, str) for cell in cells) or not all(map(pd.api.types.is_scalar, cells)):
        return None
    return column.map(spelling.written, na_action="ignore")


def without_missing(column: "pd.Series[Any]", spelling: Spelling, remarks: list[Note]) -> "pd.Series[Any]":
    """Return a column of any type with NA for the user's missing values. A number matches however it is written."""
    if not spelling.missing:
        return column
    if column.dtype.kind in "iuf":
        numbers = np.array([_number(text, spelling) for text in spelling.missing])
        if column.dtype.name in ("float32", "Float32"):  # There, -99.9 is not quite the double -99.9.
            numbers = numbers.astype(np.float32)
        is_missing = column.isin(numbers)
    elif column.dtype.kind == "M":
        # They are read one by one, since a code such as "0000-00-00" is no date.
        texts = filter(is_date, spelling.missing)
        days = [read_dates("missing_values", np.array([text], object), spelling.dayfirst, []) for text in texts]
        is_missing = column.dt.tz_localize(None).isin([day[0] for day in days if day is not None])
    else:
        cells = column.astype(str)
        spellings = set(spelling.missing)
        if not isinstance(column.dtype, pd.StringDtype):  # Categories and objects may be numbers, such as decimals.
            codes = {_number(text, spelling) for text in spelling.missing} - {np.nan}
            spellings.update(cell for cell in cells.dropna().unique() if _number(cell, spelling) in codes)
        is_missing = cells.isin(spellings)
    is_missing &= column.notna()
    if not is_missing.any():
        return column
    found = listing(map(str, column[is_missing].unique()), limit=4)
    remarks.append(
        Note(NoteKind.MISSING, f"has {counted(int(is_missing.sum()), 'cell')} with {found}, treated as missing")
    )
    column = column.mask(is_missing)
    return column.cat.remove_unused_categories() if isinstance(column.dtype, pd.CategoricalDtype) else column


def _number(text: str, spelling: Spelling) -> float:
    """Return the number that a text spells with a point or with the file's decimal mark, or NaN."""
    try:
        return float(text.replace(spelling.decimal or spelling.likely_decimal or ".", "."))
    except ValueError:
        return np.nan


def whole_if_possible(values: Any) -> "pd.Series[Any]":
    """Return an array of floats as nullable integers if all are whole and exact, and otherwise as floats."""
    is_missing = np.isnan(values)
    present = np.where(is_missing, 0, values)
    if not ((present == np.round(present)) & (np.abs(present) < 2**53)).all():
        return pd.Series(values, copy=False)
    return pd.Series(pd.arrays.IntegerArray(present.astype(np.int64), is_missing), copy=False)
