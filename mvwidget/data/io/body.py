"""Read the body of a text file, that is, its rows of values.

pandas reads plain numbers far quicker than `cells.interpret` can, but it knows nothing of units, thousands or codes.
So a sample, the first rows of the body, decides which columns are "plain": nothing but simple numbers and missing
values. pandas reads those as numbers and hands back the rest as text. A plain column that turns out otherwise further
down is read again as text.
"""

import re
from collections import Counter
from collections.abc import Collection
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from ..._notes import NoteKind
from ..._text import counted, listing
from .assembly import assemble
from .cells import MISSING, Spelling, are_codes, is_placeholder
from .dialects import SPACES, commonest_width
from .parser import IS_RECENT_PANDAS, Body, parse_columns
from .reading import MOST_MEMORY, Reading, check_size
from .values import Raw, whole_if_possible

#: A plain number, under each decimal mark. It has at most 15 digits before the mark, which a float holds exactly.
_PLAIN_NUMBER = {
    mark: re.compile(rf"[+-]?(?:\d{{1,15}}(?:\{mark}\d*)?|\{mark}\d+)(?:[eE][+-]?\d+)?", re.ASCII) for mark in ".,"
}
#: A cell that pandas might take for a number or a truth value.
_NOT_A_WORD = re.compile(r"(?i)[-+\d.,e\s]*|true|false|[-+]?inf")

# These are rough estimates of the bytes of memory that one cell takes while a file is read.
_BYTES_PER_NUMBER = 17
_BYTES_PER_TEXT = 30
_BYTES_PER_CHARACTER = 2
#: A cell that is unlike the others takes this much more, and a second copy of its characters.
_BYTES_PER_DISTINCT_TEXT = 200
#: If this share of a sample's cells are distinct, the whole column is expected to have a new text in each row.
_NEARLY_ALL_DISTINCT = 0.98


def read_body(body: Body, names: list[str] | None, reading: Reading) -> Raw:
    """Return the body's rows under these names, or under X1, X2, … if there are none."""
    rows = [row for row in body.first_rows if any(row)]
    if not rows:
        raise ValueError(f"'{reading.name}' has names but no rows. Give a file with a row for each observation.")
    samples = [Counter(column) for column in zip_longest(*rows, fillvalue="")]
    columns = _read_columns(body, samples, names or [], reading)
    _check_for_short_rows(body, columns, len(names) if names else commonest_width(rows), reading)
    _check_for_open_quotes(body, columns, reading)
    return assemble(columns, names, reading, lambda position: _refuse_overflow(body, position, reading))


def _read_columns(
    body: Body, samples: list[Counter[str]], names: list[str], reading: Reading
) -> list["pd.Series[Any]"]:
    """Return each column as numbers or as raw text. `samples` counts the cells of each column in the first rows."""
    spelling = reading.spelling
    known_mark = spelling.decimal or spelling.likely_decimal
    mark = known_mark or "."
    plain: dict[int, set[str]] = {}  # the position of each plain column, and its spellings of missing values
    wordy: dict[int, set[str]] = {}  # the same for text whose type is left to pandas, which is then quicker
    if body.sampled_share < 1:  # a file that is no longer than the sample is read as text throughout
        for k, sample in enumerate(samples):
            if missing := _missing_if_plain(sample, mark, spelling):
                plain[k] = missing
            elif IS_RECENT_PANDAS and _is_wordy(sample):
                wordy[k] = {""}
    _check_memory(body, samples, plain, reading)

    decimal = "." if mark == body.delimiter else mark
    frame = parse_columns(body, reading, max(len(samples), len(names)), plain | wordy, decimal=decimal)
    columns = [column for _, column in frame.items()]
    del frame  # so that a column's memory is free once it is replaced

    for k in plain:
        columns[k] = _as_numbers(columns[k], samples[k], is_mark_known=bool(known_mark))
        placeholders = [cell for cell in samples[k] if cell in plain[k] and not spelling.is_missing(cell)]
        if placeholders and columns[k] is not None:
            name = names[k] if k < len(names) else f"X{k + 1}"
            reading.note(NoteKind.MISSING, f"'{name}' has cells with {listing(placeholders)}, treated as missing.")
    misread = [k for k in plain if columns[k] is None]
    misread += [k for k in wordy if not isinstance(columns[k].dtype, pd.StringDtype)]
    if misread:
        texts = parse_columns(body, reading, len(columns), {}, usecols=misread)
        for k in misread:
            columns[k] = texts[k]
    return columns


def _is_wordy(sample: Counter[str]) -> bool:
    """Return whether over a quarter is words, so that no long stretch is expected that pandas takes for numbers."""
    return sum(count for cell, count in sample.items() if not _NOT_A_WORD.fullmatch(cell)) > sample.total() / 4


def _missing_if_plain(sample: Counter[str], mark: str, spelling: Spelling) -> set[str] | None:
    """Return the spellings of missing values that pandas is to expect in a plain column, or None if it is not plain."""
    is_plain = _PLAIN_NUMBER[mark].fullmatch
    numbers = list(filter(is_plain, sample))
    words = sample.keys() - numbers
    are_missing = all(spelling.is_missing(cell) or is_placeholder(cell) for cell in words)
    if not numbers or not are_missing or are_codes(numbers):
        return None
    if spelling.missing is not None:  # The numbers among these are taken out later, as in any other format.
        return {*words, "", *(word for word in spelling.missing if not is_plain(word))}
    return {*words, *MISSING, *(word.upper() for word in MISSING), "NaN"}


def _as_numbers(column: "pd.Series[Any]", sample: Counter[str], *, is_mark_known: bool) -> Any:
    """Return a plain column that pandas has read as floats or nullable integers, or None if it must be read as text.

    It must if later rows held text, or whole numbers too large for a float, or if it may hold a decimal mark while
    nothing has settled which mark the file uses: "1.234" could then be over a thousand.
    """
    if column.dtype.kind not in "iuf":
        return None
    values = column.to_numpy()
    if values.dtype.kind != "f":
        return pd.Series(pd.arrays.IntegerArray(values, np.zeros(len(values), bool)), copy=False)
    is_written_as_floats = any(re.search("[.,eE]", cell) for cell in sample if not is_placeholder(cell))
    if is_written_as_floats:
        return column if is_mark_known else None
    # pandas made them floats because some are missing, or because a later one has a mark, as in "1.000" or "1.234".
    numbers = whole_if_possible(values)
    if np.fmax.reduce(np.abs(values)) >= 2**53:
        return None
    return numbers if is_mark_known or (numbers.dtype.kind == "i" and numbers.hasnans) else None


def _check_memory(body: Body, samples: list[Counter[str]], plain: Collection[int], reading: Reading) -> None:
    """Raise ValueError if the samples suggest that the whole table would take more than `MOST_MEMORY`."""
    row_bytes = sum(_BYTES_PER_NUMBER if k in plain else _text_cell_bytes(sample) for k, sample in enumerate(samples))
    n_bytes = round(row_bytes * len(body.first_rows) / min(body.sampled_share, 1), -7)  # as the message shows it
    check_size(reading.name, int(n_bytes), MOST_MEMORY, "bytes once it is read, by an estimate")


def _text_cell_bytes(sample: Counter[str]) -> float:
    """Return the estimated bytes of memory for the average cell of a text column."""
    mean_length = sum(len(cell) * count for cell, count in sample.items()) / sample.total()
    n_bytes = _BYTES_PER_TEXT + _BYTES_PER_CHARACTER * mean_length
    if len(sample) >= _NEARLY_ALL_DISTINCT * sample.total():
        n_bytes += _BYTES_PER_DISTINCT_TEXT + _BYTES_PER_CHARACTER * mean_length
    return n_bytes


def _refuse_overflow(body: Body, position: int, reading: Reading) -> None:
    """Raise a ValueError that names the first line with a cell at this position, which is past the table's columns."""
    number, cells = body.find(lambda row: position < len(row) and bool(row[position])) or (0, [])
    last_cell = next(filter(None, reversed(cells)), "")
    raise ValueError(
        f"Line {number} of '{reading.name}' has more cells than the others, ending in '{last_cell}'. "
        "Name that column, or put quotes around cells that hold the delimiter."
    )


def _check_for_short_rows(body: Body, columns: list["pd.Series[Any]"], width: int, reading: Reading) -> None:
    """Note the first row with fewer than `width` cells, or raise ValueError for it if spaces part the cells.

    pandas silently fills a short row from the left, so there can be one only if the last column has an empty cell.
    """
    last = columns[width - 1]
    if not (last.isna().any() or (last.dtype.kind == "O" and (last == "").any())):
        return
    # Counting delimiters is far quicker than splitting the rows.
    can_count = body.delimiter != SPACES and body.delimiter.isascii()
    if can_count and body.n_delimiters() == len(last) * (width - 1):
        return
    short = body.find(lambda row: len(row) < width)
    if short is None:
        return
    number, cells = short
    fault = f"Line {number} of '{reading.name}' has {counted(len(cells), 'cell')}, where others have {width}"
    if body.delimiter == SPACES:
        raise ValueError(f"{fault}, and spaces do not show which is missing. Write NA in its place, or save it as CSV.")
    reading.note(
        NoteKind.READ_AS,
        f"{fault}. Short lines are read from the left; if a cell inside is missing, add its delimiter.",
    )


def _check_for_open_quotes(body: Body, columns: list["pd.Series[Any]"], reading: Reading) -> None:
    """Note the first cell whose later lines look like rows, as when a quote was left open and a later one closed it."""
    texts = [column for column in columns if column.dtype.kind == "O"]
    n_lines = body._replace(stop=body.stop - 1).count("\n") + 1 if texts else 0  # The last line may have no end.
    if n_lines <= len(columns[0]):
        return
    for column in texts:
        for cell in column[column.str.contains("\n", regex=False, na=False)]:
            first, *later = cell.split("\n")
            # Such a cell has swallowed a row's delimiters for each line end. A single one is too common in prose.
            if cell.count(body.delimiter) >= max((len(columns) - 1) * len(later), 2):
                reading.note(
                    NoteKind.CAUTION,
                    f"The cell that begins '{first.strip()[:40]}' runs over {len(later) + 1:,} lines, which look like "
                    "rows. If its quote was left open, those rows are lost: close it, and read the file again.",
                )
                return
