"""Read a text file, such as a CSV.

Only the file's head and tail, its first and last few kilobytes, are split in Python. They give the delimiter, the
header, and the bytes between which the body (the rows of values) lies. `body.read_body` then reads those bytes.
"""

import codecs
import io
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import IO

import numpy as np

from ..._notes import NoteKind
from . import dialects, layout
from .assembly import guess_decimal
from .body import read_body
from .dialects import SPACES, Records
from .encodings import as_utf8, temporary_file
from .parser import Body, lines_between
from .reading import Reading
from .values import Raw

#: The bytes of the head and of the tail. More would show more of a file's oddities, and would slow every read.
_HEAD_BYTES = 2**17
_TAIL_BYTES = 2**15
#: The head of a very wide table is extended to this many lines, while it is under `_MOST_HEAD_BYTES`.
_FEWEST_HEAD_LINES = 20
_MOST_HEAD_BYTES = 2**24
#: A longer line in the head is refused, so that a file with no line ends is not loaded whole.
_MOST_LINE_BYTES = 2**25
#: Some programs end or pad a file with Ctrl-Z or with zero bytes.
_END_PADDING = b"\x1a\0"
#: Excel's way to name the delimiter is a first line such as "sep=;".
_DECLARED_DELIMITER = re.compile(rb'"?sep=(?P<delimiter>.)"?[ \t,;]*\r?\n')
_BYTE_ORDER_MARKS = re.compile(b"^(" + codecs.BOM_UTF8 + b")+")
_XML_OR_HTML = re.compile(rb"\s*(<[?!]|<html|<table)")


def read_text(file: IO[bytes], reading: Reading) -> Raw:
    """Return the table in a text file of any encoding and delimiter."""
    file, delimiter, head = _split_head(as_utf8(file, reading), reading)
    usual_decimal = "." if delimiter == "," else None
    first_line = layout.first_line(head.rows, reading, by_spaces=delimiter == SPACES)
    stop = _end_of_body(file, head, delimiter, reading)
    header = layout.find_header(head.rows, first_line, reading)

    as_csv = _aligned_as_csv(file, head, header, stop, reading) if delimiter == SPACES else None
    if as_csv is not None:  # go on with the CSV copy, which holds just the names, if any, and the body
        file, delimiter = as_csv, ","
        stop = file.seek(0, io.SEEK_END)
        _, sample = _read_head(file, reading.name)
        head = dialects.records(sample, delimiter)
        header = layout.Header(0, 0, None) if header.names is None else layout.Header(0, 1, head.rows[0])

    start = head.offsets[header.body_start]
    first_rows = [row for row, offset in zip(head.rows, head.offsets, strict=False) if start <= offset < stop]
    sampled_share = (head.offsets[-1] - start) / max(stop - start, 1)
    names = layout.with_row_names(header.names, first_rows, reading) if header.names else None
    guess_decimal(first_rows, reading, usual_decimal)
    return read_body(Body(file, delimiter, start, stop, first_rows, sampled_share), names, reading)


def _split_head(file: IO[bytes], reading: Reading) -> tuple[IO[bytes], str, Records]:
    """Return the file to go on with, its delimiter, and the rows of its head.

    The file is a copy if its quotes were escaped by backslashes; the copy doubles them, as CSV does.
    """
    start, sample = _read_head(file, reading.name)
    delimiter = reading.delimiter
    if declared := _DECLARED_DELIMITER.match(sample):
        delimiter = delimiter or declared["delimiter"].decode()
        start += declared.end()
        sample = sample[declared.end() :]
    # R and MySQL write a quote in a cell as \". One that closes a cell does not count: a Windows path may end so.
    if re.search(rb'\\"(?![\t;|,"\r\n]|$)', sample):
        file.seek(start)
        file = temporary_file(line.replace(b'\\"', b'""') for line in file)
        start, sample = _read_head(file, reading.name)
    delimiter = delimiter or dialects.delimiter_of(sample.split(b"\n", reading.skip_rows or 0)[-1], reading)
    return file, delimiter, dialects.records(sample, delimiter, start)


def _read_head(file: IO[bytes], name: str) -> tuple[int, bytes]:
    """Return the byte at which the text begins, past any byte order mark, and the head's whole lines from there.

    Raise ValueError if the file is empty, binary, XML or HTML.
    """
    file.seek(0)
    head = file.read(_HEAD_BYTES) + file.readline(_MOST_LINE_BYTES)
    while head.count(b"\n") < _FEWEST_HEAD_LINES and len(head) < _MOST_HEAD_BYTES:
        if not (line := file.readline(_MOST_LINE_BYTES)):
            break
        head += line
    sample = _BYTE_ORDER_MARKS.sub(b"", head)
    if b"\0" in sample.rstrip(_END_PADDING) or _XML_OR_HTML.match(sample):
        raise ValueError(f"'{name}' is not a table of delimited text. Save it as CSV, TSV, Excel or Parquet.")
    if max(map(len, sample.split(b"\n"))) >= _MOST_LINE_BYTES:
        raise ValueError(f"'{name}' has a line of over {_MOST_LINE_BYTES:,} bytes. A table needs a line for each row.")
    if not sample.strip():
        raise ValueError(f"'{name}' is empty. Give a file with a row of names and a row for each observation.")
    return len(head) - len(sample), sample


def _end_of_body(file: IO[bytes], head: Records, delimiter: str, reading: Reading) -> int:
    """Return the byte past the last row of values, which leaves out any closing totals, remarks and blank lines."""
    size = file.seek(0, io.SEEK_END)
    text_start = head.offsets[0]
    tail_start = text_start if size <= head.offsets[-1] else max(size - _TAIL_BYTES, text_start)
    file.seek(tail_start)
    tail = file.read().rstrip(_END_PADDING)
    if tail_start > text_start:
        # The cut may fall in a quoted cell. A row begins at a line from which an even number of quotes is left.
        line_starts = (line_end.end() for line_end in re.finditer(b"\n", tail))
        n_skipped = next((start for start in line_starts if tail.count(b'"', start) % 2 == 0), len(tail))
        tail, tail_start = tail[n_skipped:], tail_start + n_skipped
    last = dialects.records(tail, delimiter, tail_start)
    if last.offsets[-1] < tail_start + len(tail):  # the tail could not be split; pandas will say why
        return size
    width = dialects.commonest_width(last.rows) if delimiter == SPACES and last.rows else None
    return last.offsets[len(last.rows) - layout.n_lines_below(last.rows, width, reading)]


def _aligned_as_csv(
    file: IO[bytes], head: Records, header: layout.Header, stop: int, reading: Reading
) -> IO[bytes] | None:
    """Return a CSV copy of a table whose columns are lined up, or None if splitting at spaces is to be used.

    The copy is needed where blank cells, or spaces inside cells, keep spaces from parting the columns. `stop` is the
    byte past the body.
    """
    start = head.offsets[header.body_start]
    file.seek(start)
    sampled_text = file.read(min(stop, head.offsets[-1]) - start).decode()
    lines = [line for line in sampled_text.splitlines() if line.strip()]
    has_names = header.names is not None
    if has_names:
        file.seek(head.offsets[header.start])
        line_of_names = file.readline().decode().rstrip()
        lines.insert(0, re.sub("^#", " ", line_of_names))  # a blank in its place keeps the names lined up
    spans = _column_spans(lines, has_names)
    if spans is None:
        return None
    reading.note(
        NoteKind.READ_AS,
        "The columns are told apart by their places in the lines, since spaces alone do not part them.",
    )

    def csv_lines() -> Iterator[bytes]:
        """Yield the names, if any, and then each line of the body. Raise ValueError if a cut would split a word."""
        if has_names:
            yield _csv_line(_cut(lines[0], spans))
        for raw in lines_between(file, start, stop):
            line = raw.decode().rstrip()
            if any(len(line) > span.start and " " not in line[span.start - 1 : span.start + 1] for span in spans[1:]):
                raise ValueError(
                    f"In '{reading.name}', the line '{line[:60]}' is not lined up with the others. Save it as CSV."
                )
            yield _csv_line(_cut(line, spans))

    return temporary_file(csv_lines())


def _column_spans(lines: Sequence[str], has_names: bool) -> list[slice] | None:
    """Return the slice of a line that each column takes, or None if the lines are not lined up or need no cutting."""
    is_padded = any("  " in line for line in lines)
    has_quotes_or_tabs = any('"' in line or "\t" in line for line in lines)
    if len(lines) < 3 or not is_padded or has_quotes_or_tabs:  # Two lines may line up by chance.
        return None
    # A column starts after a place that is blank in every line.
    width = max(map(len, lines))
    code_points = np.array([line.ljust(width) for line in lines]).view(np.uint32).reshape(len(lines), width)
    is_used = (code_points != ord(" ")).any(axis=0)
    starts = np.flatnonzero(is_used & np.r_[True, ~is_used[:-1]]).tolist()
    if has_names:
        # A span with no name over it holds the second words of its left neighbour. The first may hold row names.
        starts[1:] = [start for start, stop in zip_longest(starts[1:], starts[2:]) if lines[0][start:stop].strip()]
    spans = [slice(start, stop) for start, stop in zip_longest(starts, starts[1:])]
    by_spaces = [line.split() for line in lines]
    expected_width = min(dialects.commonest_width(by_spaces[1:]), len(by_spaces[0]))
    if len(spans) < max(2, expected_width) or [_cut(line, spans) for line in lines] == by_spaces:
        return None
    return spans


def _cut(line: str, spans: Sequence[slice]) -> list[str]:
    """Return the trimmed text of the line in each span."""
    return [line[span].strip() for span in spans]


def _csv_line(cells: Sequence[str]) -> bytes:
    """Return the cells as a line of CSV in UTF-8, each in quotes."""
    quoted = ['"' + cell.replace('"', '""') + '"' for cell in cells]
    return (",".join(quoted) + "\n").encode()
