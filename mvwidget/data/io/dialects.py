"""Work out how the lines of a text file part into cells, and split them.

This splits in Python, so it serves for samples of a file and for finding a faulty line. pandas splits the bulk.
"""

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

#: As a delimiter, this stands for any run of spaces and tabs.
SPACES = " "
#: The delimiters that are tried. In a tie the earlier wins, since commas and spaces also occur inside cells.
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
#: Each is tried on this many rows, which bounds the time that the choice takes.
_TRIED_ROWS = 300
#: The evenness of a split at spaces is marked down by this factor, since labels hold spaces too. It is a judgement.
_WEIGHT_OF_SPACES = 0.7
#: Tabs are trusted to be the delimiter if they give this share of the rows the same number of cells.
_EVEN_ENOUGH = 0.98
#: The rows up to this one, after the header, are checked for cells that hold several numbers.
_CHECKED_ROWS = 20
#: One cell of a line that spaces part: text in quotes, in which a quote is doubled, or else a run of other characters.
_CELL_BETWEEN_SPACES = re.compile(r'"((?:[^"]|"")*)"(?![^ \t\r\n])|([^ \t\r\n]+)')


class Records(NamedTuple):
    """Rows of a text file, and where they lie in it."""

    #: The trimmed cells of each row.
    rows: list[list[str]]
    #: The byte at which each row begins, and one more entry for the end of the last.
    offsets: list[int]


class _Shape(NamedTuple):
    """How well a delimiter splits some rows."""

    #: The commonest number of cells among the rows that split at all, or 1 if none does.
    width: int
    #: The share of all rows that split into that many cells.
    evenness: float


def split_rows(lines: Iterable[bytes], delimiter: str, offset: int = 0) -> Iterator[tuple[list[str], int]]:
    """Yield each row's trimmed cells, and the byte at which the row ends. The lines begin at the byte `offset`."""

    def decoded_lines() -> Iterator[str]:
        """Yield the lines as text, and keep `offset` at the end of the last one that was taken."""
        nonlocal offset
        for line in lines:
            offset += len(line)
            yield line.decode(errors="replace")

    rows: Iterable[list[str]]
    if delimiter == SPACES:
        rows = map(_split_at_spaces, decoded_lines())
    else:
        rows = csv.reader(decoded_lines(), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in rows:
            yield [cell.strip() for cell in row], offset
    except csv.Error:  # a cell without end, which pandas will name
        return


def _split_at_spaces(line: str) -> list[str]:
    """Return the cells of a line that runs of spaces and tabs part, without their quotes."""
    return [quoted.replace('""', '"') or unquoted for quoted, unquoted in _CELL_BETWEEN_SPACES.findall(line)]


def records(sample: bytes, delimiter: str, offset: int = 0, most: int | None = None) -> Records:
    """Return the rows of a sample that begins at the byte `offset` of its file: all of them, or the first `most`."""
    found = Records(rows=[], offsets=[offset])
    for row, end in islice(split_rows(io.BytesIO(sample), delimiter, offset), most):
        found.rows.append(row)
        found.offsets.append(end)
    return found


def commonest_width(rows: Iterable[Sequence[str]]) -> int:
    """Return the commonest number of cells in these rows, of which there must be at least one."""
    width, _ = Counter(map(len, rows)).most_common(1)[0]
    return width


def delimiter_of(sample: bytes, reading: Reading) -> str:
    """Return the delimiter that splits the most rows of the sample into the same number of cells."""
    rows = {delimiter: _tried_rows(sample, delimiter) for delimiter in _DELIMITERS}
    shapes = {delimiter: _shape(rows[delimiter]) for delimiter in _DELIMITERS}
    scores = {delimiter: shape.evenness for delimiter, shape in shapes.items()}
    scores[SPACES] *= _WEIGHT_OF_SPACES
    best = max(scores, key=scores.__getitem__)
    by_tabs, by_spaces = shapes["\t"], shapes[SPACES]
    if best != "\t" or by_spaces.evenness < 1:
        return best

    # Tabs won, but runs of spaces and tabs split every row alike, so the tabs may be mere white space.
    if _tabs_only_align(rows["\t"], by_tabs, by_spaces):
        reading.note(
            NoteKind.READ_AS,
            "The lines have uneven numbers of tabs, so several in a row are read as one. "
            "Override with mv.read_table(path, delimiter='\\t').",
        )
        return SPACES
    # A line such as "1.5 2.5<tab>3.5" has one tab among spaces.
    checked_rows = rows["\t"][1:_CHECKED_ROWS]
    if by_spaces.width > by_tabs.width and all(any(map(_is_several_numbers, row)) for row in checked_rows):
        return SPACES
    return best


def _tried_rows(sample: bytes, delimiter: str) -> list[list[str]]:
    """Return the first rows under this delimiter, without blank lines and comments."""
    rows = records(sample, delimiter, most=_TRIED_ROWS).rows
    return [row for row in rows if any(row) and not row[0].startswith("#")]


def _shape(rows: Sequence[Sequence[str]]) -> _Shape:
    """Return how wide and how even these rows are."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return _Shape(width=1, evenness=0.0)
    width, count = widths.most_common(1)[0]
    return _Shape(width, evenness=count / len(rows))


def _tabs_only_align(rows_by_tabs: Sequence[Sequence[str]], by_tabs: _Shape, by_spaces: _Shape) -> bool:
    """Return whether runs of tabs only line the columns up, so that the empty cells between them are not real."""
    if by_tabs.evenness >= _EVEN_ENOUGH or by_tabs.width < by_spaces.width:
        return False
    has_wider_row = any(len(row) > by_spaces.width for row in rows_by_tabs[1:])
    has_wider_full_row = any(len(row) > by_spaces.width and all(row) for row in rows_by_tabs)
    return has_wider_row and not has_wider_full_row


def _is_several_numbers(cell: str) -> bool:
    """Return whether a cell holds two or more numbers between spaces, and is not one number such as "1 200"."""
    return not is_number(cell) and sum(map(is_number, cell.split())) >= 2


def escapes_quotes(sample: bytes) -> bool:
    r"""Return whether a quote inside a cell is written \", as R and MySQL write it.

    A backslash before the quote that closes a cell does not count, since a Windows path may end in one.
    """
    return bool(re.search(rb'\\"(?![\t;|,"\r\n]|$)', sample))


def aligned_spans(lines: Sequence[str]) -> list[slice]:
    """Return a slice for each column of lined-up text. A column starts after a place that is blank in every line.

    >>> aligned_spans(["airport  n", "El Paso 31"])
    [slice(0, 8, None), slice(8, None, None)]
    """
    width = max(map(len, lines))
    padded = np.array([line.ljust(width) for line in lines])
    code_points = padded.view(np.uint32).reshape(len(lines), width)
    is_used = (code_points != ord(" ")).any(axis=0)
    follows_blank = np.r_[True, ~is_used[:-1]]
    starts = np.flatnonzero(is_used & follows_blank).tolist()
    return [slice(start, stop) for start, stop in zip(starts, [*starts[1:], None], strict=True)]
