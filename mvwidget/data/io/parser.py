"""pandas' C parser on a stretch of a file, and a quick count of the stretch's delimiters."""

import re
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd

from .dialects import SPACES, split
from .reading import Reading

#: From 3.1 on, pandas reads a path on all cores, has a quick type for text, and is exact in a decimal's last digit.
IS_RECENT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
#: Before that, its exact way is three times as slow, and so kept for files up to this size.
_SMALL = 10**7
#: The bytes that are parsed between two reports of progress.
PIECE = 2**27


class Body(NamedTuple):
    """Where the rows lie in the file, and the first of them."""

    file: IO[bytes]
    delimiter: str
    start: int
    stop: int
    rows: list[list[str]]
    #: The share of the bytes that those take.
    share: float

    def find(self, test: Callable[[list[str]], bool]) -> tuple[int, list[str]] | None:
        """The number of the last line of the first row that passes the test, and that row."""
        for row, end in self.split():
            if any(row) and test(row):
                return sum(1 for _ in lines_between(self.file, 0, end)), row
        return None

    def split(self) -> Iterator[tuple[list[str], int]]:
        return split(lines_between(self.file, self.start, self.stop), self.delimiter, self.start)

    def blocks(self) -> Iterator[bytes]:
        self.file.seek(self.start)
        return iter(lambda: self.file.read(min(2**20, self.stop - self.file.tell())), b"")


def lines_between(file: IO[bytes], start: int, stop: int) -> Iterator[bytes]:
    file.seek(start)
    while start < stop and (line := file.readline(stop - start)):
        start += len(line)
        yield line


def parsed(body: Body, reading: Reading, width: int, inferred: set[int], **options: Any) -> pd.DataFrame:
    """Text, but for the columns whose type is `inferred`. It has more columns than `width` if any line does."""
    options |= {"header": None, "index_col": False, "skipinitialspace": True, "keep_default_na": False}
    options |= {"sep": r"\s+" if body.delimiter == SPACES else body.delimiter, "engine": "c"}
    options |= {} if IS_RECENT or body.stop > _SMALL else {"float_precision": "round_trip"}
    frames: list[pd.DataFrame] = []
    start, size, most = body.start, PIECE, 2 * width + 50
    while start < body.stop:
        reading.advance((start - body.start) / (body.stop - body.start))
        body.file.seek(min(start + size, body.stop))
        piece = body._replace(start=start, stop=min(body.file.tell() + len(body.file.readline()), body.stop))
        # pandas would cut a first line that is too long, where it refuses any other.
        width = max(width, len(next((row for row, _ in piece.split() if any(row)), ())))
        try:
            types = {k: object for k in range(width) if k not in inferred}
            frames.append(_from_copy(piece, names=range(width), dtype=types, **options))
            start = piece.stop
        except pd.errors.ParserError as error:
            cause = str(error).rpartition("error: ")[2].strip()
            if "out of memory" in cause:
                raise MemoryError from None
            if "EOF inside string" in cause and piece.stop < body.stop:  # the cut fell in a quoted cell
                size *= 2
            elif (seen := re.search(r"saw (\d+)$", cause)) and width < int(seen[1]) <= most:
                width = int(seen[1])
            else:
                raise _uneven(body, reading, cause, sum(map(len, frames))) from None
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)


def _from_copy(piece: Body, **options: Any) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        with (path := Path(folder, "rows")).open("wb") as copy:
            copy.writelines(piece.blocks())
        frame: pd.DataFrame = pd.read_csv(path, **options)
        return frame


def _uneven(body: Body, reading: Reading, cause: str, n_before: int) -> ValueError:
    cause = re.sub(r"(line|row) (\d+)", lambda place: f"{place[1]} {int(place[2]) + n_before}", cause)
    return ValueError(
        f"'{reading.name}' does not split evenly at {body.delimiter!r}: {cause}. Close any open quote, put quotes "
        "around cells that hold the delimiter, or name it with mv.read_table(path, delimiter=...)."
    )


def n_delimiters(body: Body) -> int:
    """Of one byte, outside quotes. Each byte is a bit here, and is quoted if an odd number of quotes precede it."""
    count, is_quoted = 0, False
    for block in body.blocks():
        text = np.frombuffer(block + bytes(-len(block) % 64), np.uint8)
        marks, quoted = (np.packbits(text == ord(c), bitorder="little").view("<u8") for c in (body.delimiter, '"'))
        for shift in (1, 2, 4, 8, 16, 32):  # the running parity within each word of 64
            quoted ^= quoted << shift
        is_odd = np.bitwise_xor.accumulate(np.r_[is_quoted, quoted >> 63 == 1])
        count += int(np.bitwise_count(marks & np.where(is_odd[:-1], quoted, ~quoted)).sum())
        is_quoted = bool(is_odd[-1])
    return count
