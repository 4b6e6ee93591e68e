"""The bytes of a text file as a grid of cells."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

import pandas as pd

from ..._text import counted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
#: In a tie the earlier wins, since commas and spaces also occur inside cells.
_DELIMITERS = "\t;|, "
_STRAY = re.compile("[\udc80-\udcff]")
_SAMPLE = 2**18


def text_grid(
    name: str, raw: bytes, encoding: str | None, delimiter: str | None, notes: list[str]
) -> tuple[pd.DataFrame, str | None]:
    """Every cell as text, and the decimal mark that the delimiter implies, if any."""
    text = _decoded(name, raw, encoding, notes).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text[:_SAMPLE] or (
        text.lstrip()[:1] in ("{", "<") and re.match(r"\s*(\{\s*\"|<[?!]|<html|<table)", text)
    ):
        raise ValueError(f"'{name}' is not a table of delimited text. Save it as CSV, TSV, Excel or Parquet.")
    if not text.strip():
        raise ValueError(f"'{name}' is empty. Give a file with a row of names and a row for each observation.")
    if declared := re.match(r'"?sep=(.)"?[ \t,;]*(?=[\r\n])', text):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    if delimiter is not None and (not isinstance(delimiter, str) or len(delimiter) != 1):
        raise ValueError(f"delimiter must be one character, such as ';', not {delimiter!r}.")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    widths = {candidate: _widths(text, candidate) for candidate in delimiter or _DELIMITERS}
    delimiter = max(widths, key=lambda candidate: _regularity(widths[candidate]) * (0.7 if candidate == " " else 1))
    try:
        grid = pd.read_csv(
            io.BytesIO(text.encode(errors="replace")),
            sep=delimiter,
            header=None,
            names=range(max(widths[delimiter])),
            index_col=False if max(widths[delimiter]) == 1 else None,
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        cause = str(error).rpartition("error: ")[2].strip()
        raise ValueError(
            f"'{name}' does not split evenly at {delimiter!r}: {cause}. Close any open quote, put quotes "
            "around cells that hold the delimiter, or name it with mv.read_table(path, delimiter=...)."
        ) from None
    return grid, "." if delimiter == "," else None


def _decoded(name: str, raw: bytes, encoding: str | None, notes: list[str]) -> str:
    known = encoding or next((codec for mark, codec in _MARKS if raw.startswith(mark)), None)
    head = raw[:2000]
    if known is None and head.count(0) > len(head) / 5:
        known = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return raw.decode(known or "utf-8")
    except LookupError:
        raise ValueError(f"encoding {encoding!r} is unknown. Use a name such as 'utf-8' or 'cp1252'.") from None
    except UnicodeError as error:
        if known:
            raise ValueError(
                f"'{name}' is not {known} text ({error}). Name its encoding with mv.read_table(path, encoding=...)."
            ) from None
    text = raw.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text))
    if strays <= len(re.findall("[\x80-\ud7ff]", text)):
        notes.append(f"The file is UTF-8 but for {counted(strays, 'byte')}, read as cp1252.")
        return _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 255]).decode("cp1252", "replace"), text)
    guess = _legacy_encoding(raw)
    notes.append(
        f"The file is not UTF-8, and was read as {guess}. If names look wrong, use mv.read_table(path, encoding=...)."
    )
    try:
        return raw.decode(guess)
    except UnicodeError:
        return raw.decode("latin-1")  # keeps every byte, so different labels stay different


def _legacy_encoding(raw: bytes) -> str:
    # Western text has accents here and there; other scripts fill whole words with high bytes.
    if not re.search(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){2}", raw):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b"\n".join(islice((line for line in raw.splitlines() if not line.isascii()), 500))).best()
    return best.encoding if best and not best.encoding.startswith("utf") else "cp1252"


def _widths(text: str, delimiter: str) -> list[int]:
    lines = csv.reader(io.StringIO(text[:_SAMPLE]), delimiter=delimiter, skipinitialspace=True)
    try:
        return [len(row) for row in islice(lines, 1000) if row] or [1]
    except csv.Error:
        return [1]


def _regularity(widths: list[int]) -> float:
    """The share of lines with the commonest number of cells, among those that split at all."""
    split = Counter(width for width in widths if width > 1)
    return max(split.values(), default=0) / len(widths)
