"""Formats whose columns have types of their own: Parquet, Feather, JSON, Stata and SPSS."""

import io
import json
import shutil
import struct
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import pandas as pd

from ..._notes import Note, NoteKind
from ..._text import listing
from .cells import interpret
from .encodings import as_utf8
from .reading import MOST_BYTES, MOST_CELLS, Reading, check_size

#: As Python's objects, JSON takes ten times its size.
_MOST_JSON = 200_000_000


def read_parquet(file: IO[bytes], reading: Reading) -> pd.DataFrame:
    reading.require("pyarrow", "parquet")
    import pyarrow
    from pyarrow import parquet

    try:
        source = parquet.ParquetFile(file)
        check_size(reading.name, source.metadata.num_rows * source.metadata.num_columns, MOST_CELLS, "cells")
        return _from_batches(source.iter_batches(2**15), source.schema_arrow, source.metadata.num_rows, reading)
    except (pyarrow.ArrowInvalid, pyarrow.ArrowNotImplementedError, OSError) as error:
        raise reading.unreadable("Parquet", error) from error


def read_feather(file: IO[bytes], reading: Reading) -> pd.DataFrame:
    reading.require("pyarrow", "parquet")
    import pyarrow

    try:
        source = pyarrow.ipc.open_file(file)
        return _from_batches(map(source.get_batch, range(source.num_record_batches)), source.schema, 0, reading)
    except (pyarrow.ArrowInvalid, pyarrow.ArrowNotImplementedError, OSError) as error:
        raise reading.unreadable("Feather", error) from error


def _from_batches(batches: Any, schema: Any, n_rows: int, reading: Reading) -> pd.DataFrame:
    import pyarrow

    kept, size, done = [], 0, 0
    for batch in batches:
        check_size(reading.name, size := size + batch.nbytes, MOST_BYTES, "bytes or more once unpacked")
        reading.advance((done := done + batch.num_rows) / max(n_rows, done, 1))
        kept.append(batch)
    frame: pd.DataFrame = pyarrow.Table.from_batches(kept, schema).to_pandas(integer_object_nulls=True)
    # An index with a name was a column, and one with none numbers or names the rows.
    named = [k for k, name in enumerate(frame.index.names) if name is not None and name not in frame.columns]
    return (frame.reset_index(named) if named else frame).reset_index(drop=True)


def read_json(file: IO[bytes], reading: Reading) -> pd.DataFrame:
    """Records, as an array or one to a line; or an object of columns, or with one array of records in it."""
    check_size(reading.name, file.seek(0, 2), _MOST_JSON, "bytes of JSON")
    (file := as_utf8(file, reading)).seek(0)
    text = file.read().decode("utf-8-sig")
    try:
        try:
            content = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            content = [json.loads(line) for line in text.split("\n") if line.strip()]
    except (json.JSONDecodeError, RecursionError) as error:
        raise reading.unreadable("JSON", error) from error
    frame = _json_frame(content, reading)
    for name, column in frame.items():
        if all(isinstance(cell, str | int | float) for cell in column.dropna()) and any(
            isinstance(cell, str) for cell in column
        ):
            remarks: list[Note] = []
            frame[name] = interpret(
                str(name), column.map(str, "ignore"), remarks, reading.spelling._replace(likely_decimal=".")
            )
            reading.note_column(name, remarks)
    return frame.infer_objects()


def _json_frame(content: Any, reading: Reading) -> pd.DataFrame:
    def are_records(rows: Any) -> bool:
        return isinstance(rows, list) and len(rows) > 0 and all(isinstance(row, dict) for row in rows)

    if isinstance(content, dict) and len(inner := [key for key, rows in content.items() if are_records(rows)]) == 1:
        reading.note(NoteKind.READ_AS, f"Read the records under '{inner[0]}'.")
        content = content[inner[0]]
    if are_records(content):
        return pd.json_normalize(content)
    columns = list(content.values()) if isinstance(content, dict) else []
    if len(columns) >= 2 and {type(own) for own in columns} in ({list}, {dict}) and len(set(map(len, columns))) == 1:
        return pd.DataFrame(content).reset_index(drop=True)
    raise ValueError(
        f"'{reading.name}' is JSON, but not a table. Give an array of records, a record on each line, or an object "
        "of two or more columns; or load it with pandas.json_normalize, and pass the data frame."
    )


def read_stata(file: IO[bytes], reading: Reading) -> pd.DataFrame:
    check_size(reading.name, file.seek(0, 2), MOST_BYTES // 4)

    def read(*, labelled: bool) -> pd.DataFrame:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            file.seek(0)
            return pd.read_stata(io.BytesIO(file.read()), convert_categoricals=labelled)

    try:
        frame = read(labelled=False)
    except (ValueError, struct.error, KeyError, IndexError) as error:
        raise reading.unreadable("Stata", error) from error
    try:
        labelled = read(labelled=True)
    except ValueError:
        reading.note(NoteKind.READ_AS, "Some values share a label, so all columns keep their numbers.")
        return _blanks_as_missing(frame)
    for name, column in labelled.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            pairs = zip(frame[name].dropna(), column.dropna(), strict=True)
            labels = {code: label for code, label in set(pairs) if isinstance(label, str)}
            frame[name] = _with_labels(str(name), frame[name], labels, ordered=True, notes=reading.notes)
    return _blanks_as_missing(frame)


def read_spss(file: IO[bytes], reading: Reading) -> pd.DataFrame:
    reading.require("pyreadstat", "spss")
    import pyreadstat

    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder) / "table.sav").open("wb") as copy:
            shutil.copyfileobj(file, copy)
        try:
            about = pyreadstat.read_sav(str(path), metadataonly=True, user_missing=True)[1]
            check_size(reading.name, (about.number_rows or 0) * (about.number_columns or 0), MOST_CELLS // 4, "cells")
            frame: pd.DataFrame = pyreadstat.read_sav(str(path), encoding=reading.encoding)[0]
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError) as error:
            raise reading.unreadable("SPSS", error) from error
    if about.missing_ranges:
        reading.note(
            NoteKind.MISSING,
            f"The codes that the file declares missing in {listing(about.missing_ranges)} are treated so.",
        )
    for name, labels in about.variable_value_labels.items():
        ordered = about.variable_measure.get(name) != "nominal"
        frame[name] = _with_labels(name, frame[name], labels, ordered=ordered, notes=reading.notes)
    return _blanks_as_missing(frame)


def _with_labels(
    name: str, codes: "pd.Series[Any]", labels: Mapping[Any, str], *, ordered: bool, notes: list[Note]
) -> Any:
    """The labels in the order of their codes, if every value has one of its own."""
    used = sorted(codes.dropna().unique())
    if len({labels[code] for code in used if code in labels}) == len(used):
        return pd.Categorical(codes.map(labels), [labels[code] for code in used], ordered=ordered)
    if labels.keys() & set(used):
        notes.append(Note(NoteKind.READ_AS, f"'{name}' keeps its numbers, since not each has a label of its own."))
    return codes


def _blanks_as_missing(frame: pd.DataFrame) -> pd.DataFrame:
    """These formats have no other way to say that text is missing."""
    texts = [name for name, column in frame.items() if pd.api.types.is_string_dtype(column.dtype)]
    return frame.assign(**{str(name): frame[name].mask(frame[name] == "") for name in texts})
