"""Work out how the lines of a text file part into cells, and split them.

This splits in Python, so it serves for samples of a file and for finding a faulty line. pandas splits the bulk.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from statistics import mode
from typing import NamedTuple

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
#: One cell of a line that spaces part: text in quotes, in which a quote is doubled, or else a run of other characters.
_CELL_BETWEEN_SPACES = re.compile(r'"((?:[^"]|"")*)"(?![^ \t\r\n])|([^ \t\r\n]+)')


class Records(NamedTuple):
    """Rows of a text file, and where they lie in it."""

    #: The trimmed cells of each row.
    rows: list[list[str]]
    #: The byte at which each row begins, and one more entry for the end of the last.
    offsets: list[int]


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
        matches = map(_CELL_BETWEEN_SPACES.findall, decoded_lines())
        rows = ([quoted.replace('""', '"') or unquoted for quoted, unquoted in cells] for cells in matches)
    else:
        rows = csv.reader(decoded_lines(), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in rows:
            yield [cell.strip() for cell in row], offset
    except csv.Error:  # a cell without end, which pandas will name
        return


def records(sample: bytes, delimiter: str, offset: int = 0, most: int | None = None) -> Records:
    """Return the rows of a sample that begins at the byte `offset` of its file: all of them, or the first `most`."""
    found = Records(rows=[], offsets=[offset])
    for row, end in islice(split_rows(io.BytesIO(sample), delimiter, offset), most):
        found.rows.append(row)
        found.offsets.append(end)
    return found


def commonest_width(rows: Iterable[Sequence[str]]) -> int:
    """Return the commonest number of cells in these rows, of which there must be at least one."""
    return mode(map(len, rows))


def delimiter_of(sample: bytes, reading: Reading) -> str:
    """Return the delimiter that splits the most rows of the sample into the same number of cells."""
    rows, widths, evenness = {}, {}, {}
    for delimiter in _DELIMITERS:
        tried = records(sample, delimiter, most=_TRIED_ROWS).rows
        rows[delimiter] = [row for row in tried if any(row) and not row[0].startswith("#")]
        lengths = [len(row) for row in rows[delimiter] if len(row) > 1]
        widths[delimiter] = mode(lengths or [1])
        evenness[delimiter] = lengths.count(widths[delimiter]) / max(len(rows[delimiter]), 1)
    scores = evenness | {SPACES: evenness[SPACES] * _WEIGHT_OF_SPACES}
    best = max(scores, key=scores.__getitem__)
    if best != "\t" or evenness[SPACES] < 1:
        return best

    # Tabs won, but runs of spaces and tabs split every row alike, so the tabs may be mere white space. They only line
    # the columns up if some rows are wider by tabs, and each of those has an empty cell.
    by_tabs, width = rows["\t"], widths[SPACES]
    only_align = any(len(row) > width for row in by_tabs[1:]) and not any(all(r) for r in by_tabs if len(r) > width)
    if only_align and evenness["\t"] < _EVEN_ENOUGH and widths["\t"] >= width:
        reading.note(
            NoteKind.READ_AS,
            "The lines have uneven numbers of tabs, so several in a row are read as one. "
            "Override with mv.read_table(path, delimiter='\\t').",
        )
        return SPACES
    # A line such as "1.5 2.5<tab>3.5" has one tab among spaces. The first rows under the header suffice to show it.
    if width > widths["\t"] and all(any(map(_is_several_numbers, row)) for row in by_tabs[1:20]):
        return SPACES
    return best


def _is_several_numbers(cell: str) -> bool:
    """Return whether a cell holds two or more numbers between spaces, and is not one number such as "1 200"."""
    return not is_number(cell) and sum(map(is_number, cell.split())) >= 2
