"""Any table-like input as named columns of one length, whose values are not yet converted.

The input may be a data frame of pandas, Polars, Arrow or any library that narwhals knows; an array; a list of rows; or
a mapping from names to columns. In a mapping, a two-dimensional entry is a vector, which is one variable of several
columns. The vector "v" is split into the columns "v[0]", "v[1]" and so on, unless it is a precomputed distance matrix.

The levels of a pandas index are kept aside, and become columns only when an option names them.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._notes import Note, NoteKind
from .._text import listing
from .io.files import NOTES

#: The key, in a data frame's `attrs`, of the columns that form vectors.
VECTORS = "mvwidget.vectors"
ACCEPTED = "a data frame, a two-dimensional array, a mapping of names to arrays, or a file's path"


@dataclass
class Source:
    """The input, split into columns."""

    #: Each is a pandas series or an array of 64-bit floats. A distance matrix is kept as it came.
    columns: dict[str, Any] = field(default_factory=dict)
    #: The names of the columns of each vector.
    vectors: dict[str, list[str]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    #: The levels of a pandas index, by name. They are no part of the table unless they are in `columns` too.
    index_levels: dict[str, Any] = field(default_factory=dict)

    def add_index_levels(self, names: Iterable[object]) -> None:
        """Put the levels of the index that are among `names` before the columns. Other names are ignored."""
        wanted = {label(name) for name in names}
        added = {name: _copied(level) for name, level in self.index_levels.items() if name in wanted}
        self.columns = added | self.columns


def label(name: object) -> str:
    """Return a column's name as text. The levels of a pandas MultiIndex are joined by slashes."""
    if isinstance(name, tuple):
        return " / ".join(str(level) for level in name if str(level))
    return str(name)


def to_source(data: Any, precomputed: Collection[str] = ()) -> Source:
    """Split the data into columns with distinct names. The entries that `precomputed` names are distance matrices."""
    if isinstance(data, Source):
        return replace(data)  # Levels that are added to the copy do not stay in the original.
    # `read_table` leaves its notes in a data frame's `attrs`, and the generators of examples leave their vectors there.
    attrs = data.attrs if isinstance(data, pd.DataFrame) else {}
    source = Source(notes=[Note(NoteKind.FROM_FILE, text) for text in attrs.get(NOTES, ())])
    columns = list(_named_columns(data))
    names = _unique_names([label(name) for name, _ in columns], source.notes)
    for name, (_, values) in zip(names, columns, strict=True):
        _add(source, name, values, is_precomputed=name in precomputed)
    for vector, parts in attrs.get(VECTORS, {}).items():
        if set(parts) <= set(names):  # `attrs` survive when columns are dropped or renamed.
            source.vectors[vector] = parts
    _check_lengths(source)
    if isinstance(data, pd.DataFrame):
        source.index_levels = _index_levels(data.index, taken={*source.columns, *source.vectors})
    return source


def _index_levels(index: pd.Index, taken: Collection[str]) -> dict[str, Any]:
    """Return the levels of an index by name, except those whose name is taken, and pandas' own row numbers.

    A level without a name gets the one that `reset_index` would give it: "index", or "level_0", "level_1" and so on.
    """
    if isinstance(index, pd.RangeIndex) and index.name is None:
        return {}
    levels: dict[str, Any] = {}
    for position, name in enumerate(index.names):
        default = "index" if index.nlevels == 1 else f"level_{position}"
        text = default if name is None else label(name)
        if text not in taken:
            levels.setdefault(text, index.get_level_values(position))
    return levels


def _check_lengths(source: Source) -> None:
    """Raise ValueError if the columns differ in length, naming the first column of each length."""
    name_by_length = {len(values): name for name, values in reversed(source.columns.items())}
    if len(name_by_length) > 1:
        found = listing((f"'{name}' has {length:,}" for length, name in name_by_length.items()), quote=False)
        raise ValueError(f"The columns differ in length: {found}. Give each one value per row.")


def _named_columns(data: Any) -> Iterable[tuple[object, Any]]:
    """Return the name and the values of each column. Columns without names are called X1, X2 and so on."""
    if isinstance(data, pd.DataFrame):
        return data.items()
    if isinstance(data, Mapping):
        return _aligned(data).items()
    if isinstance(data, np.ndarray) and data.dtype.names:
        return [(name, data[name]) for name in data.dtype.names]
    if isinstance(data, list | tuple) and data and all(isinstance(row, Mapping) for row in data):
        return pd.DataFrame(list(data)).items()
    if isinstance(data, np.ndarray | list | tuple | pd.Series):
        array = data if isinstance(data, np.ndarray) else _objects(data)
        if array.ndim != 2:
            raise ValueError(
                f"data has shape {array.shape}. Pass a table of at least two variables, "
                "with one column per variable and rows of equal length."
            )
        if isinstance(array, np.matrix):
            array = np.asarray(array)
        return [(f"X{i + 1}", array[:, i]) for i in range(array.shape[1])]
    # narwhals takes neither an Arrow record batch nor a table with a repeated name.
    if _library(data) == "pyarrow" and hasattr(data, "column_names"):
        return zip(data.column_names, data.columns, strict=True)
    import narwhals.stable.v2 as nw

    frame = nw.from_native(data, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        raise TypeError(f"data must be {ACCEPTED}, not {type(data).__name__}.")
    return [(name, frame[name].to_native()) for name in frame.columns]


def _library(values: object) -> str:
    """Return the name of the package that defines the object's type, without importing anything."""
    return type(values).__module__.partition(".")[0]


def _objects(rows: Any) -> Any:
    """Return a sequence of values or of rows as an array of Python objects, with None for each value that is masked."""
    unmasked = []
    for row in rows:
        if isinstance(row, list):
            unmasked.append([_unmasked(value) for value in row])
        else:
            unmasked.append(_unmasked(row))
    return np.array(unmasked, object)


def _unmasked(value: Any) -> Any:
    """Return a masked array as a list with None in its gaps, a masked scalar as None, and anything else as it is."""
    return value.tolist() if isinstance(value, np.ma.MaskedArray) else value


def _aligned(data: Mapping[Any, Any]) -> dict[Any, Any]:
    """Return the mapping with its pandas entries matched by their index, in the order of the first of them.

    Raise ValueError if indexes differ and cannot be matched, or if other entries have no index to match by.
    """
    aligned = dict(data)
    indexed = {name: values for name, values in data.items() if isinstance(values, pd.Series | pd.DataFrame)}
    if not indexed:
        return aligned
    first = next(iter(indexed))
    index = indexed[first].index
    for name, values in indexed.items():
        if len(values) != len(index) or values.index.equals(index):  # A wrong length gets its own error later.
            continue
        if len(indexed) < len(data) or not index.is_unique or not index.isin(values.index).all():
            raise ValueError(
                f"The indexes of '{first}' and '{name}' differ, so their rows cannot be matched. "
                "Join them in a data frame, or pass .to_numpy() of each to match them by position."
            )
        aligned[name] = values.reindex(index)
    return aligned


def _from_other_library(values: Any) -> Any:
    """Return a Polars or Arrow column in a form for pandas that keeps its categories, nulls and large integers."""
    if _library(values) == "pyarrow":
        return values.to_pandas(integer_object_nulls=True)
    import narwhals.stable.v2 as nw

    series = nw.from_native(values, series_only=True, pass_through=True)
    if not isinstance(series, nw.Series):
        return values
    if isinstance(series.dtype, nw.Enum):
        return pd.Categorical(series.to_list(), list(series.dtype.categories), ordered=True)
    if series.dtype == nw.Categorical:
        return pd.Categorical(series.to_list())
    is_small_integer = series.dtype.is_integer() and series.dtype not in (nw.Int128, nw.UInt128)
    if series.dtype.is_float() or (is_small_integer and not series.null_count()):
        return series.to_numpy()
    return pd.Series(series.to_list(), dtype=object)


def _unique_names(names: list[str], notes: list[Note]) -> list[str]:
    """Return the names with repeated and empty ones replaced, and add a note if there were any.

    >>> _unique_names(["a", "a", ""], [])
    ['a', 'a (2)', 'Column 3']
    """
    taken = set(names)
    seen = set()
    unique, renamed = [], []
    for position, original in enumerate(names, 1):
        name = original
        is_empty = not original.strip()
        if is_empty or original in seen:
            name = _first_free(f"Column {position}" if is_empty else original, taken)
            taken.add(name)
            renamed.append(name)
        seen.add(original)
        unique.append(name)
    if renamed:
        text = f"Columns with a repeated or empty name are now called {listing(renamed)}."
        notes.append(Note(NoteKind.READ_AS, text))
    return unique


def _first_free(stem: str, taken: Collection[str]) -> str:
    """Return the first of "stem", "stem (2)", "stem (3)" and so on that is not taken."""
    name, copy = stem, 1
    while name in taken:
        copy += 1
        name = f"{stem} ({copy})"
    return name


def _add(source: Source, name: str, values: Any, *, is_precomputed: bool = False) -> None:
    """Add one entry of the input to the source: a column, a distance matrix, or each column of a vector."""
    if isinstance(values, str | bytes | set | Mapping) or not hasattr(values, "__len__"):
        raise TypeError(f"Column '{name}' is a {type(values).__name__}. Give it a list of one value per row.")
    if is_precomputed:
        source.columns[name] = values
        return
    if isinstance(values, list | tuple):
        values = _objects(values)
    n_dimensions = len(values.shape) if hasattr(values, "shape") else 1
    if n_dimensions == 1:
        if name in source.columns:
            raise ValueError(f"'{name}' names both a column and a part of a vector. Rename the column.")
        source.columns[name] = _copied(values)
    elif n_dimensions == 2:
        parts = [part for _, part in _named_columns(values)]
        source.vectors[name] = [f"{name}[{i}]" for i in range(len(parts))]
        for part_name, part in zip(source.vectors[name], parts, strict=True):
            _add(source, part_name, part)
    else:
        raise ValueError(f"Column '{name}' has shape {values.shape}. Give it one value or vector per row.")


def _copied(values: Any) -> Any:
    """Return a copy of one column, so that a live widget is not changed by later edits to the user's table.

    Plain 64-bit floats and integers become an array, which is quicker to convert. Anything else becomes a series.
    """
    if _library(values) not in ("numpy", "pandas", "builtins"):
        values = _from_other_library(values)
    if isinstance(values, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(values), np.array(None), np.asarray(values).astype(object))
    elif isinstance(values, np.ndarray) and not values.dtype.isnative:
        values = values.astype(values.dtype.newbyteorder("="))  # pandas needs this machine's byte order.
    is_plain = isinstance(getattr(values, "dtype", None), np.dtype)
    if is_plain and values.dtype in (np.float64, np.int64):
        return np.array(values)
    return pd.Series(values, copy=True)
