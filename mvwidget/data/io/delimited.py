"""A text file as a data frame. Its layout comes from its first and last lines, and `body` reads the rest."""

import codecs
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import IO

import pandas as pd

from ..._notes import NoteKind
from . import dialects, layout
from .assembly import spelling_for
from .body import read_body
from .dialects import SPACES, Records
from .encodings import as_utf8, written
from .parser import Body, lines_between
from .reading import Reading

#: The bytes that are looked at, at the start and at the end.
HEAD, _TAIL = 2**17, 2**15


def read_text(file: IO[bytes], reading: Reading) -> pd.DataFrame:
    file = as_utf8(file, reading)
    begin, sample = _head(file, reading.name)
    delimiter = reading.delimiter
    if declared := re.match(rb'"?sep=(.)"?[ \t,;]*\r?\n', sample):
        delimiter, begin, sample = delimiter or declared[1].decode(), begin + declared.end(), sample[declared.end() :]
    if dialects.escapes_quotes(sample):
        file.seek(begin)
        file = written(line.replace(b'\\"', b'""') for line in file)
        begin, sample = _head(file, reading.name)
    delimiter = delimiter or dialects.delimiter_of(sample, reading)
    head, likely_decimal = dialects.records(sample, delimiter, begin), "." if delimiter == "," else None
    start = layout.first_line(head.rows, reading, by_spaces=delimiter == SPACES)
    stop = _end(file, head, delimiter, reading)
    top = layout.top(head.rows, start, reading)
    if delimiter == SPACES and (cut := _cut_by_position(file, head, top, stop, reading)) is not None:
        file, delimiter, stop = cut, ",", cut.seek(0, io.SEEK_END)
        head = dialects.records(_head(file, reading.name)[1], delimiter)
        top = layout.Top(0, int(top.names is not None), top.names and head.rows[0])
    rows = [
        row for row, offset in zip(head.rows, head.offsets, strict=False) if head.offsets[top.body] <= offset < stop
    ]
    share = (head.offsets[-1] - head.offsets[top.body]) / max(stop - head.offsets[top.body], 1)
    body = Body(file, delimiter, head.offsets[top.body], stop, rows, share)
    names = top.names and layout.with_row_names(top.names, rows, reading)
    return read_body(body, names, spelling_for(reading, rows, likely_decimal), reading)


def _head(file: IO[bytes], name: str) -> tuple[int, bytes]:
    """Where the text begins, and whole lines from there."""
    file.seek(0)
    sample = file.read(HEAD) + file.readline(2**26)
    while sample.count(b"\n") < 20 and len(sample) < 2**24 and (line := file.readline(2**26)):
        sample += line
    begin = len(sample) - len(sample := re.sub(b"^(" + codecs.BOM_UTF8 + b")+", b"", sample))
    if b"\0" in sample.rstrip(b"\x1a\0") or re.match(rb"\s*(<[?!]|<html|<table)", sample):
        raise ValueError(f"'{name}' is not a table of delimited text. Save it as CSV, TSV, Excel or Parquet.")
    if not sample.strip():
        raise ValueError(f"'{name}' is empty. Give a file with a row of names and a row for each observation.")
    return begin, sample


def _end(file: IO[bytes], head: Records, delimiter: str, reading: Reading) -> int:
    """The byte past the last row of values."""
    size = file.seek(0, io.SEEK_END)
    file.seek(offset := head.offsets[0] if size <= head.offsets[-1] else max(size - _TAIL, head.offsets[0]))
    tail = file.read().rstrip(b"\x1a\0")
    if offset > head.offsets[0]:
        # From the start of a line, and one that is not inside a quoted cell: an even number of quotes follows it.
        skip = tail.find(b"\n") + 1 or len(tail)
        while tail.count(b'"', skip) % 2:
            skip = tail.find(b"\n", skip) + 1 or len(tail)
        offset, tail = offset + skip, tail[skip:]
    rows, offsets = dialects.records(tail, delimiter, offset)
    if offsets[-1] < offset + len(tail):
        return size
    width = Counter(map(len, rows)).most_common(1)[0][0] if delimiter == SPACES and rows else None
    return offsets[len(rows) - layout.n_lines_below(rows, width, reading)]


def _cut_by_position(file: IO[bytes], head: Records, top: layout.Top, stop: int, reading: Reading) -> IO[bytes] | None:
    """As CSV, if the columns are lined up, but blank cells or spaces in cells keep spaces from parting them."""
    file.seek(start := head.offsets[top.body])
    lines = [line for line in file.read(min(stop, head.offsets[-1]) - start).decode().splitlines() if line.strip()]
    if top.names is not None:
        file.seek(head.offsets[top.start])
        lines.insert(0, re.sub("^#", " ", file.readline().decode().rstrip()))
    if len(lines) < 3 or not any("  " in line for line in lines) or any('"' in line or "\t" in line for line in lines):
        return None
    spans = dialects.aligned_spans(lines)
    if top.names is not None:  # a stretch with no name, but for the first, holds the second words of its neighbour
        starts = [span.start for k, span in enumerate(spans) if not k or lines[0][span].strip()]
        spans = [slice(*ends) for ends in zip_longest(starts, starts[1:])]
    cut = [[line[span].strip() for span in spans] for line in lines]
    widths = Counter(len(line.split()) for line in lines[1:])
    if len(spans) < max(2, min(widths.most_common(1)[0][0], len(lines[0].split()))) or all(
        row == line.split() for row, line in zip(cut, lines, strict=True)
    ):
        return None
    reading.note(
        NoteKind.READ_AS,
        "The columns are told apart by their places in the lines, since spaces alone do not part them.",
    )

    def rows() -> Iterator[bytes]:
        yield from map(_as_csv, cut[: top.names is not None])
        for raw in lines_between(file, start, stop):
            line = raw.decode().rstrip()
            if any(
                line[span.start - 1 : span.start + 1].count(" ") == 0 and len(line) > span.start for span in spans[1:]
            ):
                raise ValueError(
                    f"In '{reading.name}', the line '{line[:60]}' is not lined up with the others. Save it as CSV."
                )
            yield _as_csv([line[span].strip() for span in spans])

    return written(rows())


def _as_csv(cells: Sequence[str]) -> bytes:
    return (",".join('"' + cell.replace('"', '""') + '"' for cell in cells) + "\n").encode()
