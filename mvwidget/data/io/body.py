"""The rows of a text file, through pandas' C parser. It reads plain numbers itself, and hands back the rest as text."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import zip_longest
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd

from ..._text import counted, listing
from .assembly import assembled
from .cells import MISSING, Spelling, are_codes, is_placeholder
from .dialects import SPACES, split
from .reading import MOST_MEMORY, Reading, check_size

_PLAIN = {
    mark: re.compile(rf"[+-]?(?:\d{{1,15}}(?:\{mark}\d*)?|\{mark}\d+)(?:[eE][+-]?\d+)?", re.ASCII) for mark in ".,"
}
#: Before 3.1, pandas' quick way with decimals can be off in the last digit. Its exact way is three times as slow.
_IS_EXACT, _SMALL = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1), 10**7


class Body(NamedTuple):
    """Where the rows lie in the file, and the first of them."""

    file: IO[bytes]
    delimiter: str
    start: int
    stop: int
    rows: list[list[str]]
    #: The share of the bytes that those take.
    share: float


def lines_between(file: IO[bytes], start: int, stop: int) -> Iterator[bytes]:
    file.seek(start)
    while start < stop and (line := file.readline(stop - start)):
        start += len(line)
        yield line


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
    frame = _parsed(body, reading, width, plain, mark)
    columns = [column for _, column in frame.items()]
    del frame  # so that a column's memory is free once it is replaced
    is_settled = bool(spelling.decimal or spelling.likely_decimal)
    numbers = {k: _as_numbers(columns[k], samples[k], is_settled) for k in plain}
    if again := [k for k in plain if numbers[k] is None]:
        texts = _parsed(body, reading, len(columns), {}, mark, again)
        numbers |= {k: column for k, (_, column) in zip(again, texts.items(), strict=True)}
    for k, column in numbers.items():
        columns[k] = column
        if k not in again and (
            words := [cell for cell in samples[k] if is_placeholder(cell) and not spelling.is_missing(cell)]
        ):
            name = names[k] if names and k < len(names) else f"X{k + 1}"
            reading.notes.append(f"'{name}' has cells with {listing(words)}, treated as missing.")
    _check_even(body, columns, len(names) if names else Counter(map(len, rows)).most_common(1)[0][0], reading)
    return assembled(columns, names, spelling, reading, lambda k: _refuse_overflow(body, k, reading))


def _repeats(cells: Counter[str]) -> bool:
    """Whether a long column is likely to have far fewer values than rows."""
    return len(cells) < 0.98 * cells.total()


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


class _Window:
    """A stretch of a file, which tells how far it has been read."""

    def __init__(self, body: Body, reading: Reading) -> None:
        self._body, self._reading = body, reading
        body.file.seek(body.start)

    def read(self, size: int = -1) -> bytes:
        left = self._body.stop - self._body.file.tell()
        self._reading.advance(1 - left / (self._body.stop - self._body.start))
        return self._body.file.read(left if size < 0 else min(size, left))

    def __iter__(self) -> Iterator[bytes]:  # pandas takes only what has it for a file
        return iter(self.read, b"")


def _parsed(
    body: Body,
    reading: Reading,
    width: int,
    gaps: dict[int, set[str]],
    mark: str,
    only: list[int] | None = None,
) -> pd.DataFrame:
    """Those in `gaps` as numbers, if they are. It has more columns than `width` if any line does."""
    options: dict[str, Any] = {"header": None, "index_col": False, "skipinitialspace": True, "keep_default_na": False}
    options |= {"sep": r"\s+" if body.delimiter == SPACES else body.delimiter, "engine": "c", "usecols": only}
    options["na_values"] = gaps
    options |= {"decimal": mark} if mark != body.delimiter else {}
    options |= {} if _IS_EXACT or body.stop > _SMALL else {"float_precision": "round_trip"}
    for _ in range(8):
        types = {k: object for k in range(width) if k not in gaps}
        window: Any = _Window(body, reading)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", pd.errors.DtypeWarning)
                frame: pd.DataFrame = pd.read_csv(window, names=range(width), dtype=types, **options)
                return frame
        except pd.errors.ParserError as error:
            cause = str(error).rpartition("error: ")[2].strip()
        if "out of memory" in cause:
            raise MemoryError
        if (
            not (seen := re.fullmatch(r"Expected \d+ fields in line \d+, saw (\d+)", cause))
            or int(seen[1]) > 2 * width + 50
        ):
            break
        width = int(seen[1])
    raise ValueError(
        f"'{reading.name}' does not split evenly at {body.delimiter!r}: {cause}. Close any open quote, put quotes "
        "around cells that hold the delimiter, or name it with mv.read_table(path, delimiter=...)."
    )


def _find(body: Body, test: Callable[[list[str]], bool]) -> tuple[int, list[str]] | None:
    """The first row that passes the test, and the number of its last line."""
    for row, end in split(lines_between(body.file, body.start, body.stop), body.delimiter, body.start):
        if any(row) and test(row):
            return sum(1 for _ in lines_between(body.file, 0, end)), row
    return None


def _refuse_overflow(body: Body, column: int, reading: Reading) -> None:
    line, row = _find(body, lambda row: any(row[column : column + 1])) or (0, [""])
    cell = next(filter(None, row[::-1]), "")
    raise ValueError(
        f"Line {line} of '{reading.name}' has more cells than the others, ending in '{cell}'. "
        "Name that column, or put quotes around cells that hold the delimiter."
    )


def _check_even(body: Body, columns: list["pd.Series[Any]"], width: int, reading: Reading) -> None:
    """pandas fills a short row from the left. One is sought only if the last column has a gap."""
    last = columns[width - 1]
    if not (last.isna().any() or (last.dtype.kind == "O" and (last == "").any())) or _has_all_delimiters(
        body, width, len(last)
    ):
        return
    if (short := _find(body, lambda row: len(row) < width)) is None:
        return
    said = f"Line {short[0]} of '{reading.name}' has {counted(len(short[1]), 'cell')}, where others have {width}"
    if body.delimiter == SPACES:
        raise ValueError(f"{said}, and spaces do not show which is missing. Write NA in its place, or save it as CSV.")
    reading.notes.append(f"{said}. Short lines are read from the left; if a cell inside is missing, add its delimiter.")


def _has_all_delimiters(body: Body, width: int, n_rows: int) -> bool:
    """Whether there are as many outside quotes as full rows have. Counting them is far quicker than splitting."""
    if body.delimiter == SPACES or not body.delimiter.isascii():
        return False
    body.file.seek(body.start)
    count, is_quoted = 0, 0
    while piece := body.file.read(min(2**20, body.stop - body.file.tell())):
        marks = np.frombuffer(piece, np.uint8) == ord(body.delimiter)
        if is_quoted or b'"' in piece:
            inside = np.bitwise_xor.accumulate(np.frombuffer(piece, np.uint8) == ord('"')) ^ bool(is_quoted)
            marks, is_quoted = marks & ~inside, int(inside[-1])
        count += int(np.count_nonzero(marks))
    return count == n_rows * (width - 1)
