"""Run pandas' C parser on the body of a text file, and count the body's delimiters quickly.

The body is the stretch of bytes that holds the rows of values, without the header and without any closing remarks.
"""

import re
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.errors import DtypeWarning, ParserError

from .dialects import SPACES, split_rows
from .reading import Reading

#: From 3.1 on, pandas reads a path on all cores, has a quick type for text, and is exact in a decimal's last digit.
IS_RECENT_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
#: Before that, its exact way to read decimals is three times as slow, and so is kept for files up to this many bytes.
_MOST_BYTES_READ_EXACTLY = 10**7
#: About this many bytes are parsed between two reports of progress.
PIECE = 2**27
#: This many bytes are held in memory at a time while the body is copied or scanned.
_BLOCK = 2**20
#: A line may have twice the expected cells and this many more. A wider one is refused, as each row would be padded.
_MOST_EXTRA_CELLS = 50


class Body(NamedTuple):
    """Where the rows of values lie in a UTF-8 file, and a sample of them."""

    file: IO[bytes]
    delimiter: str
    #: The first byte of the rows, and the byte past their end.
    start: int
    stop: int
    #: The sample: the first rows, as trimmed cells.
    first_rows: list[list[str]]
    #: The share of the body's bytes that the sample takes. It is 1 or more if the sample is the whole body.
    sampled_share: float

    def find(self, test: Callable[[list[str]], bool]) -> tuple[int, list[str]] | None:
        """Return the line number and the cells of the first row that is not blank and passes the test, or None.

        It is slow, as it splits in Python. A row that spans several lines has the number of its last.
        """
        for row, end in self.split():
            if any(row) and test(row):
                return sum(1 for _ in lines_between(self.file, 0, end)), row
        return None

    def split(self) -> Iterator[tuple[list[str], int]]:
        """Yield each row's trimmed cells, and the byte at which the row ends."""
        return split_rows(lines_between(self.file, self.start, self.stop), self.delimiter, self.start)

    def blocks(self) -> Iterator[bytes]:
        """Yield the body's bytes, a block at a time."""
        self.file.seek(self.start)
        while block := self.file.read(min(_BLOCK, self.stop - self.file.tell())):
            yield block

    def count(self, character: str) -> int:
        """Return how often a character of one byte occurs."""
        return sum(int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord(character))) for block in self.blocks())

    def n_delimiters(self) -> int:
        """Return the number of delimiters outside quotes, that is, after an even number of them. Each is one byte.

        For speed, each byte of the text becomes one bit, so that 64 are dealt with in each word.
        """
        count, starts_quoted = 0, False
        for block in self.blocks():
            text = np.frombuffer(block + bytes(-len(block) % 64), np.uint8)
            delimiters = np.packbits(text == ord(self.delimiter), bitorder="little").view("<u8")
            quoted = np.packbits(text == ord('"'), bitorder="little").view("<u8")
            for shift in (1, 2, 4, 8, 16, 32):  # Each bit ends as the parity of its word's quotes up to there.
                quoted ^= quoted << shift
            # The top bits give the parity before each word. Where that is odd, inside and outside change places.
            is_odd = np.logical_xor.accumulate(np.r_[starts_quoted, quoted >> 63 == 1])
            count += int(np.bitwise_count(delimiters & np.where(is_odd[:-1], quoted, ~quoted)).sum())
            starts_quoted = bool(is_odd[-1])
        return count


def lines_between(file: IO[bytes], start: int, stop: int) -> Iterator[bytes]:
    """Yield the lines from the byte `start` up to the byte `stop`, with their line ends."""
    file.seek(start)
    while start < stop and (line := file.readline(stop - start)):
        start += len(line)
        yield line


def parse_columns(
    body: Body, reading: Reading, width: int, inferred: dict[int, set[str]], **options: Any
) -> pd.DataFrame:
    """Return the body as a data frame with columns 0, 1, …: `width` of them, or more if any line has more.

    pandas chooses the type of the columns in `inferred`, which has their spellings of missing values. The others are
    text. `options` go to `pandas.read_csv`. The body is parsed in pieces, so that progress can be reported.
    """
    options |= {
        "sep": r"\s+" if body.delimiter == SPACES else body.delimiter,
        "engine": "c",
        "header": None,
        "index_col": False,
        "skipinitialspace": True,
        "na_values": inferred,
        "keep_default_na": False,
    }
    if not IS_RECENT_PANDAS and body.stop <= _MOST_BYTES_READ_EXACTLY:
        options["float_precision"] = "round_trip"
    frames: list[pd.DataFrame] = []
    start, piece_size = body.start, PIECE
    most_cells = 2 * width + _MOST_EXTRA_CELLS
    while start < body.stop:
        reading.advance((start - body.start) / (body.stop - body.start))
        body.file.seek(min(start + piece_size, body.stop))
        body.file.readline()
        piece = body._replace(start=start, stop=min(body.file.tell(), body.stop))
        # pandas would cut a first line that is too long, where it refuses any other.
        first_row = next((row for row, _ in piece.split() if any(row)), [])
        width = max(width, len(first_row))
        types = {k: object for k in range(width) if k not in inferred}
        try:
            frames.append(_parse_copy(piece, names=range(width), dtype=types, **options))
            start = piece.stop
        except ParserError as error:
            # pandas raises one class for all these faults, so only its wording tells them apart.
            cause = str(error).rpartition("error: ")[2].strip()
            long_line = re.search(r"saw (?P<n_cells>\d+)$", cause)  # "Expected 3 fields in line 7, saw 4"
            if "out of memory" in cause:
                raise MemoryError from None
            if "EOF inside string" in cause and piece.stop < body.stop:
                piece_size *= 2  # the cut fell in a quoted cell, so try a longer piece
            elif long_line and width < int(long_line["n_cells"]) <= most_cells:
                width = int(long_line["n_cells"])  # try again with room for that line
            else:
                raise _uneven_error(body, reading, cause, sum(map(len, frames))) from None
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)


def _parse_copy(piece: Body, **options: Any) -> pd.DataFrame:
    """Return what pandas reads from a temporary copy of the piece. It needs a path in order to use all cores."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore", category=DtypeWarning):
        path = Path(folder, "rows")
        with path.open("wb") as copy:
            copy.writelines(piece.blocks())
        frame: pd.DataFrame = pd.read_csv(path, **options)
        return frame


def _uneven_error(body: Body, reading: Reading, cause: str, n_rows_before: int) -> ValueError:
    """Return the error for a body that pandas cannot split. Its line numbers are raised by the earlier pieces' rows."""
    cause = re.sub(r"(line|row) (\d+)", lambda place: f"{place[1]} {int(place[2]) + n_rows_before}", cause)
    return ValueError(
        f"'{reading.name}' does not split evenly at {body.delimiter!r}: {cause}. Close any open quote, put quotes "
        "around cells that hold the delimiter, or name it with mv.read_table(path, delimiter=...)."
    )
