"""One pandas column as a typed `Column`."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from .._notes import Note, NoteKind
from .._text import counted
from .._types import Floats
from .io.cells import are_codes, interpret
from .io.numbers import AmbiguousCells
from .scales import scale_order
from .table import Column, Kind

#: Text with no more distinct values than this, and repeats, is taken for labels even if they look like numbers.
FEW_LABELS = 12
_NUMBERS = {"floating", "integer-na", "mixed-integer-float", "decimal"}


class Unusable(ValueError):
    """The column holds values between which there is no distance."""


def to_column(name: str, values: Any, kind: Kind | None, notes: list[Note]) -> Column:
    """Convert `values`, as `kind` if one is given. Anything done to them is added to `notes`."""
    if kind == "precomputed":
        return Column(name, kind, _distance_matrix(name, values))
    if isinstance(values, np.ndarray) and kind in (None, "numeric"):
        return _from_floats(name, values, notes)
    series = _plain(pd.Series(values))
    if kind == "nominal":
        return _nominal(name, series)
    if isinstance(series.dtype, pd.CategoricalDtype):
        if kind == "numeric":
            series = _plain(series.astype(object))
        elif series.cat.ordered:
            return _coded(name, "ordinal", series.cat.codes.to_numpy(), series.cat.categories)
        elif kind == "ordinal":
            return _ordered(name, series.cat.codes.to_numpy(), series.cat.categories, notes)
        else:
            return _nominal(name, series)
    texts = series
    if types.is_string_dtype(series.dtype):
        series = _from_text(name, series, kind, notes)
    if types.is_bool_dtype(series.dtype) and kind is None:
        return _nominal(name, series)
    if types.is_string_dtype(series.dtype):
        if kind == "numeric":
            example = next((v for v in series.dropna() if pd.isna(pd.to_numeric(v, errors="coerce"))), "")
            raise ValueError(
                f"Column '{name}' cannot be numeric: it holds text such as {example!r}. "
                "Make it 'nominal' or 'ordinal', or convert it to numbers."
            )
        if kind is None:
            return _nominal(name, series)
        return _ordered(name, *pd.factorize(series.map(str, na_action="ignore"), sort=True), notes)
    column = _numeric(name, series, notes)
    if kind == "ordinal":
        return _coded(name, kind, *pd.factorize(series.mask(column.missing), sort=True))
    is_code = (
        series is not texts and kind is None and are_codes([str(text).strip() for text in texts.dropna().unique()])
    )
    return replace(column, is_code=is_code)


def _ordered(name: str, codes: Any, labels: Any, notes: list[Note]) -> Column:
    """Labels that are to be ordinal, though nothing declares their order."""
    listed, how = [str(label) for label in labels], "as its categories are listed"
    if listed == sorted(listed):
        how = "alphabetically"
        if (order := scale_order(listed)) is not None:
            codes, listed = np.append(np.argsort(order), -1)[codes], [listed[k] for k in order]
            how = "as a rating scale"
    shown = " < ".join(listed[:8]) + (" < …" if len(listed) > 8 else "")
    notes.append(Note(NoteKind.ORDER, f"is ordered {how} ({shown}); an ordered categorical sets another order"))
    return _coded(name, "ordinal", codes, listed)


def _plain(series: "pd.Series[Any]") -> "pd.Series[Any]":
    """The same values under the dtype that they really have."""
    dtype = series.dtype
    if isinstance(dtype, pd.SparseDtype):
        return _plain(pd.Series(np.asarray(series)))
    if isinstance(dtype, pd.PeriodDtype):
        return pd.Series(pd.PeriodIndex(series).to_timestamp())
    if isinstance(dtype, pd.IntervalDtype):
        return series.astype(pd.CategoricalDtype(ordered=True))
    if isinstance(dtype, pd.ArrowDtype):
        converted = series.array.__arrow_array__().to_pandas(integer_object_nulls=True)
        return _plain(converted)
    if types.is_complex_dtype(dtype):
        raise Unusable("holds complex numbers; pass the real and imaginary parts as a group")
    if dtype.kind == "S":
        return series.astype(object)
    if not types.is_object_dtype(dtype):
        return series
    present = series.dropna()
    found = types.infer_dtype(present)
    if found == "boolean":
        return series.astype("boolean")
    if found in _NUMBERS or (found.startswith("mixed") and all(map(_is_number, present))):
        return series.map(float, na_action="ignore").astype("Float64")
    if found == "integer":
        return _integers(series, int(present.min()), int(present.max()))
    if found in ("datetime", "datetime64", "date"):
        try:
            return pd.to_datetime(series, utc=True)
        except pd.errors.OutOfBoundsDatetime:  # before pandas 3, for years that nanoseconds cannot hold
            return pd.Series(np.array([None if pd.isna(day) else _in_utc(day) for day in series], "M8[us]"))
    if found in ("timedelta", "timedelta64"):
        return pd.to_timedelta(series)
    if found == "time":
        return pd.to_timedelta(series.map(lambda t: dt.time.isoformat(t.replace(tzinfo=None)), "ignore"))
    if found != "string" and not all(types.is_hashable(value) for value in present):
        raise Unusable("holds lists or other containers; give each part its own column")
    return series


def _in_utc(day: Any) -> Any:
    return day.astimezone(dt.UTC).replace(tzinfo=None) if getattr(day, "tzinfo", None) else day


def _is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _integers(series: "pd.Series[Any]", low: int, high: int) -> "pd.Series[Any]":
    if low >= -(2**63) and high < 2**63:
        return series.astype("Int64")
    if low >= 0 and high < 2**64:
        return series.astype("UInt64")
    return pd.Series([np.nan if pd.isna(value) else float(value - low) for value in series])


def _from_text(name: str, series: "pd.Series[Any]", kind: Kind | None, notes: list[Note]) -> "pd.Series[Any]":
    if kind is None and series.nunique() <= min(FEW_LABELS, series.count() / 2):
        return series
    remarks: list[Note] = []
    try:
        parsed = interpret(name, series.map(str, na_action="ignore"), remarks, force=kind == "numeric")
    except AmbiguousCells as error:
        if kind is not None:
            raise
        raise Unusable(f"is text that can be read in two ways ({error.cause}); convert it first") from None
    if types.is_string_dtype(parsed.dtype):
        notes += [remark for remark in remarks if remark.kind is NoteKind.TAKEN_FOR_LABELS]
        return series
    read_as = "numbers" if parsed.dtype.kind in "iuf" else "dates or times"
    notes.extend([Note(NoteKind.READ_AS, f"is text, read as {read_as}"), *remarks])
    return parsed


def _nominal(name: str, series: "pd.Series[Any]") -> Column:
    # Codes follow first appearance, so neither the labels nor their order can affect a result.
    if series.dtype.kind == "f":
        series = series.mask(np.isinf(series.to_numpy(float, na_value=np.nan)))
    return _coded(name, "nominal", *pd.factorize(series))


def _coded(name: str, kind: Kind, codes: Any, levels: Any) -> Column:
    return Column(name, kind, np.where(codes < 0, np.nan, codes), tuple(str(level) for level in levels))


def _numeric(name: str, series: "pd.Series[Any]", notes: list[Note]) -> Column:
    missing = series.isna().to_numpy()
    if series.dtype.kind in "mM":
        if isinstance(series.dtype, pd.DatetimeTZDtype):
            series = series.dt.tz_convert(None)
        ticks = series.to_numpy()
        per_day = np.timedelta64(1, "D") / np.timedelta64(1, np.datetime_data(ticks.dtype)[0])  # type: ignore[call-overload]
        column = _from_integers(name, ticks.view(np.int64), missing)
        days = column.values / per_day
        return replace(column, values=days, offset=column.offset / per_day, is_date=ticks.dtype.kind == "M")
    if series.dtype.kind in "iu":
        integers = series.to_numpy(np.uint64 if series.dtype.kind == "u" else np.int64, na_value=0)
        return _from_integers(name, integers, missing)
    return _from_floats(name, series.to_numpy(np.float64, na_value=np.nan), notes)


def _from_floats(name: str, values: Floats, notes: list[Note]) -> Column:
    if infinite := int(np.isinf(values).sum()):
        notes.append(Note(NoteKind.MISSING, f"has {counted(infinite, 'infinite value')}, treated as missing"))
        values = np.where(np.isinf(values), np.nan, values)
    return Column(name, "numeric", values)


def _from_integers(name: str, integers: Any, missing: Any) -> Column:
    present, offset = integers[~missing], 0
    if len(present) and max(-int(present.min()), int(present.max())) > 2**53:
        offset = present.min()
        integers = (integers - offset).view(np.uint64)  # wraps to the true difference
    return Column(name, "numeric", np.where(missing, np.nan, integers), offset=float(offset))


def _distance_matrix(name: str, values: Any) -> Floats:
    try:
        matrix = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise TypeError(f"'{name}' is precomputed, so it must be a square array of numbers.") from None
    problem = ""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        problem = f"has shape {matrix.shape} (scipy.spatial.distance.squareform expands a condensed one)"
    elif not np.isfinite(matrix).all():
        problem = "holds NaN or infinity"
    elif (matrix < 0).any():
        problem = "holds a negative distance"
    elif matrix.size and np.abs(matrix - matrix.T).max() > 1e-9 * matrix.max():
        problem = "is not symmetric"
    elif matrix.size and np.diag(matrix).max() > 1e-7 * matrix.max():
        problem = "is not zero on its diagonal"
    if problem:
        raise ValueError(
            f"The distance matrix '{name}' {problem}. Pass an N × N matrix, symmetric, finite, "
            "non-negative and with a zero diagonal, in a mapping of names to arrays."
        )
    np.fill_diagonal(matrix, 0)
    return matrix / 2 + matrix.T / 2
