"""How the lines of a text file part into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..._notes import NoteKind
from .numbers import is_number
from .reading import Reading

#: Stands for any run of spaces and tabs.
SPACES = " "
#: In a tie the earlier wins, since commas and spaces also occur inside cells.
_DELIMITERS = "\t;|, "
_TOKEN = re.compile(r'"((?:[^"]|"")*)"(?![^ \t\r\n])|([^ \t\r\n]+)')


class Records(NamedTuple):
    rows: list[list[str]]
    #: The byte at which each begins, and one more for the end.
    offsets: list[int]


def split(lines: Iterable[bytes], delimiter: str, offset: int = 0) -> Iterator[tuple[list[str], int]]:
    """Each record's trimmed cells, and the byte at which it ends."""

    def texts() -> Iterator[str]:
        nonlocal offset
        for line in lines:
            offset += len(line)
            yield line.decode(errors="replace")

    if delimiter == SPACES:
        rows: Iterable[list[str]] = ([a.replace('""', '"') or b for a, b in _TOKEN.findall(text)] for text in texts())
    else:
        rows = csv.reader(texts(), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from (([cell.strip() for cell in row], offset) for row in rows)
    except csv.Error:  # a cell without end, which pandas will name
        return


def records(sample: bytes, delimiter: str, offset: int = 0, most: int | None = None) -> Records:
    found = list(islice(split(io.BytesIO(sample), delimiter, offset), most))
    return Records([row for row, _ in found], [offset, *(end for _, end in found)])


def delimiter_of(sample: bytes, reading: Reading) -> str:
    rows = {
        mark: [row for row in records(sample, mark, most=300).rows if any(row) and not row[0].startswith("#")]
        for mark in _DELIMITERS
    }
    shapes = {mark: _shape(own) for mark, own in rows.items()}
    best = max(shapes, key=lambda mark: shapes[mark][0] * (0.7 if mark == SPACES else 1))
    (evenness, width), (evenness_by_spaces, width_by_spaces) = shapes[best], shapes[SPACES]
    if best == "\t" and evenness_by_spaces == 1:
        # Tabs that only line the columns up, or one tab among spaces.
        if (
            evenness < 0.98
            and width >= width_by_spaces
            and any(len(row) > width_by_spaces for row in rows[best][1:])
            and not any(all(row) and len(row) > width_by_spaces for row in rows[best])
        ):
            reading.note(
                NoteKind.READ_AS,
                "The lines have uneven numbers of tabs, so several in a row are read as one. "
                "Override with mv.read_table(path, delimiter='\\t').",
            )
            return SPACES
        if width_by_spaces > width and all(any(map(_is_several_numbers, row)) for row in rows[best][1:20]):
            return SPACES
    return best


def _shape(rows: Sequence[Sequence[str]]) -> tuple[float, int]:
    """The commonest number of cells among the lines that split at all, after the share of all lines that have it."""
    (width, count), *_ = Counter(len(row) for row in rows if len(row) > 1).most_common(1) or [(1, 0)]
    return count / max(len(rows), 1), width


def _is_several_numbers(cell: str) -> bool:
    return not is_number(cell) and sum(map(is_number, cell.split())) >= 2


def escapes_quotes(sample: bytes) -> bool:
    """Whether a quote inside a cell is written \\", as R and MySQL do. A path that ends in a backslash is not that."""
    return bool(re.search(rb'\\"(?![\t;|,"\r\n]|$)', sample))


def aligned_spans(lines: Sequence[str]) -> list[slice]:
    """The stretches of characters between the places that are blank in every line."""
    width = max(map(len, lines))
    used = (np.array([line.ljust(width) for line in lines]).view(np.uint32).reshape(len(lines), width) != 32).any(0)
    starts = np.flatnonzero(np.diff(np.r_[False, used].astype(int)) == 1).tolist()
    return [slice(start, stop) for start, stop in zip(starts, [*starts[1:], None], strict=True)]
