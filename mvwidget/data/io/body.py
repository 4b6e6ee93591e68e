"""The rows of a text file as columns. pandas reads the plain numbers, and hands back the rest as text."""

import re
from collections import Counter
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from ..._notes import NoteKind
from ..._text import counted, listing
from .assembly import assembled
from .cells import MISSING, Spelling, are_codes, is_placeholder
from .dialects import SPACES
from .parser import IS_RECENT, Body, n_delimiters, parsed
from .reading import MOST_MEMORY, Reading, check_size

_PLAIN = {
    mark: re.compile(rf"[+-]?(?:\d{{1,15}}(?:\{mark}\d*)?|\{mark}\d+)(?:[eE][+-]?\d+)?", re.ASCII) for mark in ".,"
}


def read_body(body: Body, names: list[str] | None, spelling: Spelling, reading: Reading) -> pd.DataFrame:
    rows = [row for row in body.rows if any(row)]
    if not rows:
        raise ValueError(f"'{reading.name}' has names but no rows. Give a file with a row for each observation.")
    samples = [Counter(column) for column in zip_longest(*rows, fillvalue="")]
    mark = spelling.decimal or spelling.likely_decimal or "."
    # A short file is all text, since its first rows are all of them.
    plain = {
        k: gaps
        for k, cells in enumerate(samples)
        if body.share < 1 and (gaps := _gaps_if_plain(cells, mark, spelling)) is not None
    }
    _check_memory(body, samples, plain, reading)
    width = max(len(samples), len(names or ()))
    # pandas is quickest with text when it finds that out itself.
    worded = {
        k for k, cells in enumerate(samples) if IS_RECENT and body.share < 1 and k not in plain and _is_worded(cells)
    }
    decimal = {"decimal": mark} if mark != body.delimiter else {}
    frame = parsed(body, reading, width, {*plain, *worded}, na_values=plain | {k: {""} for k in worded}, **decimal)
    columns = [column for _, column in frame.items()]
    del frame  # so that a column's memory is free once it is replaced
    is_settled = bool(spelling.decimal or spelling.likely_decimal)
    again = [k for k in worded if not isinstance(columns[k].dtype, pd.StringDtype)]
    for k in plain:
        columns[k] = _as_numbers(columns[k], samples[k], is_settled)
        if columns[k] is None:
            again.append(k)
        elif words := [cell for cell in samples[k] if is_placeholder(cell) and not spelling.is_missing(cell)]:
            name = names[k] if names and k < len(names) else f"X{k + 1}"
            reading.note(NoteKind.MISSING, f"'{name}' has cells with {listing(words)}, treated as missing.")
    if again:
        texts = parsed(body, reading, len(columns), set(), usecols=again)
        for k in again:
            columns[k] = texts[k]
    _check_even(body, columns, len(names) if names else Counter(map(len, rows)).most_common(1)[0][0], reading)
    return assembled(columns, names, spelling, reading, lambda k: _refuse_overflow(body, k, reading))


def _repeats(cells: Counter[str]) -> bool:
    """Whether a long column is likely to have far fewer values than rows."""
    return len(cells) < 0.98 * cells.total()


def _is_worded(cells: Counter[str]) -> bool:
    """Whether words are so common that pandas will take no stretch of the column for numbers or truth values."""
    n_words = sum(n for cell, n in cells.items() if not re.fullmatch(r"(?i)[-+\d.,e\s]*|true|false|[-+]?inf", cell))
    return n_words > cells.total() / 4


def _gaps_if_plain(cells: Counter[str], mark: str, spelling: Spelling) -> set[str] | None:
    """If these are plain numbers, the spellings of missing values to expect among them."""
    gaps = {cell for cell in cells if spelling.is_missing(cell) or is_placeholder(cell)}
    numbers = [cell for cell in cells if cell not in gaps]
    if not numbers or not all(map(_PLAIN[mark].fullmatch, numbers)) or are_codes(numbers):
        return None
    usual = {form for word in MISSING for form in (word, word.upper())} | {"NaN"}
    return gaps | (usual if spelling.missing is None else {"", *spelling.missing})


def _as_numbers(column: "pd.Series[Any]", sample: Counter[str], is_settled: bool) -> Any:
    """None if later rows held something that the first did not: text, or a decimal mark that nothing has settled."""
    if column.dtype.kind not in "iuf":
        return None
    values = column.to_numpy()
    if values.dtype.kind != "f":
        return pd.Series(pd.arrays.IntegerArray(values, np.zeros(len(values), bool)), copy=False)
    if any(re.search("[.,eE]", cell) for cell in sample if not is_placeholder(cell)):
        return column if is_settled else None
    gaps = np.isnan(values)
    if not ((values == np.round(values)) | gaps).all():
        return column if is_settled else None
    if np.fmax.reduce(np.abs(values)) >= 2**53 or not (is_settled or gaps.any()):
        return None
    return pd.Series(pd.arrays.IntegerArray(np.where(gaps, 0, values).astype(np.int64), gaps), copy=False)


def _check_memory(body: Body, samples: list[Counter[str]], plain: dict[int, set[str]], reading: Reading) -> None:
    def size(k: int, cells: Counter[str]) -> float:
        length = sum(len(cell) * count for cell, count in cells.items()) / cells.total()
        return 17 if k in plain else 30 + 2 * length + (200 + 2 * length) * (not _repeats(cells))

    n_bytes = sum(size(k, cells) for k, cells in enumerate(samples)) * len(body.rows) / min(body.share, 1)
    check_size(reading.name, int(round(n_bytes, -7)), MOST_MEMORY, "bytes once it is read, by an estimate")


def _refuse_overflow(body: Body, column: int, reading: Reading) -> None:
    line, row = body.find(lambda row: any(row[column : column + 1])) or (0, [""])
    cell = next(filter(None, row[::-1]), "")
    raise ValueError(
        f"Line {line} of '{reading.name}' has more cells than the others, ending in '{cell}'. "
        "Name that column, or put quotes around cells that hold the delimiter."
    )


def _check_even(body: Body, columns: list["pd.Series[Any]"], width: int, reading: Reading) -> None:
    """pandas fills a short row from the left. One is sought only if the last column has a gap."""
    last = columns[width - 1]
    if not (last.isna().any() or (last.dtype.kind == "O" and (last == "").any())):
        return
    # Counting delimiters is far quicker than splitting.
    if body.delimiter != SPACES and body.delimiter.isascii() and n_delimiters(body) == len(last) * (width - 1):
        return
    if (short := body.find(lambda row: len(row) < width)) is None:
        return
    said = f"Line {short[0]} of '{reading.name}' has {counted(len(short[1]), 'cell')}, where others have {width}"
    if body.delimiter == SPACES:
        raise ValueError(f"{said}, and spaces do not show which is missing. Write NA in its place, or save it as CSV.")
    reading.note(
        NoteKind.READ_AS, f"{said}. Short lines are read from the left; if a cell inside is missing, add its delimiter."
    )
