"""What a file is, by its first bytes; and what is in it, if it is packed."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import IO

import pandas as pd

from ..._notes import NoteKind
from ..._text import listing
from . import typed
from .delimited import read_text
from .encodings import PIECE, written
from .reading import MOST_BYTES, Reading, check_size
from .sheets import read_sheet

_READERS: dict[bytes, Callable[[IO[bytes], Reading], pd.DataFrame]] = {
    rb"\xd0\xcf\x11\xe0": read_sheet,
    rb"ARROW1\0": typed.read_feather,
    rb"\$FL[23]": typed.read_spss,
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0": typed.read_stata,
    rb'(\xef\xbb\xbf)?\s*(\[\s*[\[{\]]|\{\s*")|\xff\xfe[\[{]\0\s*': typed.read_json,
}
#: For a file that is not what its name says, so that the error names the format.
_BY_SUFFIX = dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".ods"), read_sheet) | {".parquet": typed.read_parquet}
#: The formats that are not read, and what loads each.
_OTHERS = {
    rb"RD[ABX][23]\n|X\n\0\0\0[\x02\x03]": ("an R data file", "pyreadr.read_r"),
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": ("a SAS file", "pandas.read_sas"),
    rb"\x89HDF\r\n": ("an HDF5 file", "pandas.read_hdf"),
    rb"CDF[\x01\x02]": ("a NetCDF file", "xarray.open_dataset"),
    rb"MATLAB \d\.\d MAT": ("a MATLAB file", "scipy.io.loadmat"),
    rb"\x93NUMPY": ("a NumPy file", "numpy.load"),
    rb"SQLite format 3\0": ("an SQLite database", "pandas.read_sql"),
    rb"\x80[\x02-\x05]": ("a pickle, which can run code", "pandas.read_pickle, if you trust it"),
    rb"ORC[\0-\x1f]": ("an ORC file", "pandas.read_orc"),
    rb"Obj\x01": ("an Avro file", "polars.read_avro"),
    rb"FEA1.{0,8}\0|\xff\xff\xff\xff": ("an old Feather file or an Arrow stream", "pyarrow"),
    rb"BZh\d1AY&SY|\xfd7zXZ\0|\x28\xb5\x2f\xfd": ("packed with bzip2, xz or zstd", "pandas.read_csv"),
    rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar": ("a 7z, RAR or tar archive", "its own program"),
    rb"%PDF-": ("a PDF document, not a table", "a tool such as camelot"),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": ("a picture, not a table", "a program that recognizes text"),
}


def read_file(file: IO[bytes], reading: Reading, depth: int = 0) -> pd.DataFrame:
    file.seek(max(file.seek(0, io.SEEK_END) - 4, 0))
    end, _, head = file.read(), file.seek(0), file.read(512)
    file.seek(0)
    if head.startswith(b"PAR1") and end == b"PAR1":
        return typed.read_parquet(file, reading)
    if head.startswith((b"\x1f\x8b", b"PK\x03\x04")) and depth < 2:
        try:
            inner = _unpacked(gzip.GzipFile(fileobj=file), reading) if head[0] == 0x1F else _from_zip(file, reading)
        except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
            raise reading.unreadable("a packed file or a workbook", error) from error
        return read_sheet(file, reading) if inner is None else read_file(inner, reading, depth + 1)
    for start, reader in _READERS.items():
        if re.match(start, head):
            return reader(file, reading)
    for start, (what, loader) in _OTHERS.items():
        if re.match(start, head, re.DOTALL):
            raise ValueError(
                f"'{reading.name}' is {what}. Load it with {loader}, and pass the data frame; or save it as CSV."
            )
    # Many systems export text under an .xls name, so that one does not count.
    return _BY_SUFFIX.get(PurePosixPath(reading.name).suffix.lower(), read_text)(file, reading)


def _unpacked(packed: IO[bytes] | gzip.GzipFile, reading: Reading) -> IO[bytes]:
    def content() -> Iterator[bytes]:
        size = 0
        while piece := packed.read(PIECE):
            check_size(reading.name, size := size + len(piece), MOST_BYTES, "bytes or more once unpacked")
            reading.advance(0)
            yield piece

    return written(content())


def _from_zip(file: IO[bytes], reading: Reading) -> IO[bytes] | None:
    """Its one table, or that which `sheet` names. None if it is a workbook."""
    with zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)(__MACOSX|\.)", name)]
        if {"[Content_Types].xml", "mimetype"} & set(names):
            return None
        tables = [
            name for name in names if not re.search(r"(?i)read_?me|licen[cs]e|\.(pdf|md|html?|docx?|names)$", name)
        ]
        if reading.sheet in names:
            tables, reading.sheet = [str(reading.sheet)], None
        if len(tables) != 1:
            raise ValueError(
                f"'{reading.name}' holds {listing(names) or 'no file'}. "
                "Name the table with mv.read_table(path, sheet=...)."
            )
        if len(names) > 1:
            reading.note(NoteKind.READ_AS, f"Read '{tables[0]}', of the files {listing(names)}.")
        check_size(reading.name, archive.getinfo(tables[0]).file_size, MOST_BYTES, "bytes once unpacked")
        with archive.open(tables[0]) as packed:
            return _unpacked(packed, reading)
