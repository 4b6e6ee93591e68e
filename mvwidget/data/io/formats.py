"""Tell a file's format from its first bytes, unpack it if it is gzip or zip, and hand it to the right reader."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from typing import IO

from ..._notes import NoteKind
from ..._text import listing
from . import typed
from .delimited import read_text
from .encodings import PIECE, temporary_file
from .reading import MOST_BYTES, Reading, check_size
from .sheets import read_sheet
from .values import Raw

#: A file is unpacked at most this often. That allows for a workbook, which is a zip itself, inside an archive.
_MOST_NESTING = 2

#: The pattern with which each format begins, and its reader.
_READER_BY_SIGNATURE: dict[bytes, Callable[[IO[bytes], Reading], Raw]] = {
    rb"\xd0\xcf\x11\xe0": read_sheet,  # the old .xls
    rb"ARROW1\0": partial(typed.read_arrow, form="Feather"),
    rb"\$FL[23].{60}[\0\x02\x03]": typed.read_spss,
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0": typed.read_stata,
    rb'(\xef\xbb\xbf)?\s*(\[\s*[\[{\]]|\{\s*")|\xff\xfe[\[{]\0\s*': typed.read_json,  # in UTF-8 or UTF-16
}
#: A file with one of these suffixes but no known signature goes to the reader of workbooks, so that its error names
#: the format. ".xls" is left out, since many systems export text under that name.
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".ods")
#: The pattern with which each format that is not read begins, what to call it, and what loads it.
_UNREAD_FORMATS = {
    rb"RD[ABX][23]\n|X\n\0\0\0[\x02\x03]": ("an R data file", "pyreadr.read_r"),
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": ("a SAS file", "pandas.read_sas"),
    rb"\x89HDF\r\n": ("an HDF5 file", "pandas.read_hdf"),
    rb"CDF[\x01\x02]": ("a NetCDF file", "xarray.open_dataset"),
    rb"MATLAB \d\.\d MAT": ("a MATLAB file", "scipy.io.loadmat"),
    rb"\x93NUMPY": ("a NumPy file", "numpy.load"),
    rb"SQLite format 3\0": ("an SQLite database", "pandas.read_sql"),
    rb"\x80[\x02-\x05]": ("a pickle, which can run code", "pandas.read_pickle, if you trust it"),
    rb"ORC(?![\t\r\n][\t\r\n -~]*$)[\0-\x1f]": ("an ORC file", "pandas.read_orc"),
    rb"Obj\x01": ("an Avro file", "polars.read_avro"),
    rb"FEA1.{0,8}\0|\xff\xff\xff\xff": ("an old Feather file or an Arrow stream", "pyarrow"),
    rb"BZh\d1AY&SY|\xfd7zXZ\0|\x28\xb5\x2f\xfd": ("packed with bzip2, xz or zstd", "pandas.read_csv"),
    rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar {0,2}\0": ("a 7z, RAR or tar archive", "its own program"),
    rb"%PDF-": ("a PDF document, not a table", "a tool such as camelot"),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": ("a picture, not a table", "a program that recognizes text"),
}

#: A zip with one of these entries is a workbook, of Excel or of OpenDocument.
_WORKBOOK_ENTRIES = {"[Content_Types].xml", "mimetype"}
_FOLDER_OR_HIDDEN = re.compile(r"/$|(^|/)(__MACOSX|\.)")
_DOCUMENTATION = re.compile(r"(?i)(read_?me|licen[cs]e)[^/.]*(\.txt|\.rst)?$|\.(pdf|md|html?|docx?|names)$")


def read_file(file: IO[bytes], reading: Reading, depth: int = 0) -> Raw:
    """Return the table in a file of any format. `depth` counts the archives from which it has been unpacked.

    A file that is not recognized is read as text. Raise ValueError for a format that is recognized but not read.
    """
    file.seek(max(file.seek(0, io.SEEK_END) - 4, 0))
    end = file.read()
    file.seek(0)
    head = file.read(512)  # This holds every signature. That of tar lies furthest in, at byte 257.
    file.seek(0)
    if head[:4] == end == b"PAR1":
        return typed.read_arrow(file, reading)
    is_gzip, is_zip = head.startswith(b"\x1f\x8b"), head.startswith(b"PK\x03\x04")
    if (is_gzip or is_zip) and depth < _MOST_NESTING:
        try:
            inner = _unpacked(gzip.GzipFile(fileobj=file), reading) if is_gzip else _table_in_zip(file, reading)
        except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
            raise reading.unreadable("a packed file or a workbook", error) from error
        return read_sheet(file, reading) if inner is None else read_file(inner, reading, depth + 1)
    for signature, reader in _READER_BY_SIGNATURE.items():
        if re.match(signature, head):
            return reader(file, reading)
    for signature, (what, loader) in _UNREAD_FORMATS.items():
        if re.match(signature, head, re.DOTALL):
            raise ValueError(
                f"'{reading.name}' is {what}. Load it with {loader}, and pass the data frame; or save it as CSV."
            )
    if reading.name.lower().endswith(".parquet"):
        return typed.read_arrow(file, reading)
    return read_sheet(file, reading) if reading.name.lower().endswith(_WORKBOOK_SUFFIXES) else read_text(file, reading)


def _unpacked(packed: IO[bytes] | gzip.GzipFile, reading: Reading) -> IO[bytes]:
    """Return a temporary file with the unpacked content. Raise ValueError as soon as that passes `MOST_BYTES`."""
    copy = temporary_file([])
    while piece := packed.read(PIECE):
        check_size(reading.name, copy.tell() + len(piece), MOST_BYTES, "bytes or more once unpacked")
        reading.advance(0)  # the total is not known, so this only shows that work goes on
        copy.write(piece)
    return copy


def _table_in_zip(file: IO[bytes], reading: Reading) -> IO[bytes] | None:
    """Return the unpacked entry that the option `sheet` names, or else the only one that is not documentation.

    Return None if the zip is a workbook, and raise ValueError if there is no single such entry.
    """
    with zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if not _FOLDER_OR_HIDDEN.search(name)]
        if _WORKBOOK_ENTRIES & set(names):
            return None
        tables = [name for name in names if not _DOCUMENTATION.search(name) or len(names) == 1]
        if reading.sheet in names:
            tables = [str(reading.sheet)]
            reading.sheet = None  # if the entry is a workbook, this must not be taken for one of its sheets
        if len(tables) != 1:
            raise ValueError(
                f"'{reading.name}' holds {listing(names) or 'no file'}. "
                "Name the table with mv.read_table(path, sheet=...)."
            )
        table = tables[0]
        if len(names) > 1:
            reading.note(NoteKind.READ_AS, f"Read '{table}', of the files {listing(names)}.")
        check_size(reading.name, archive.getinfo(table).file_size, MOST_BYTES, "bytes once unpacked")
        with archive.open(table) as packed:
            return _unpacked(packed, reading)
