"""Codes for missing values."""

import re

import numpy as np

from ..._text import listing
from ..._types import Floats
from ..table import Column
from .advice import Advice, AdviceKind
from .sample import Sample

#: Such as 9, 99, 97, -99, 999.9, 888 and -1.
_CODE = re.compile(r"-?(9+[6-9]|9|8{2,}|7{2,})(\.9+)?|-[1-9]|8")
_EARLY_DATES = ("0001-01-01", "1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1970-01-01")


def codes(sample: Sample) -> Advice | None:
    """Values at either end of a column that repeat, and lie far from the rest."""
    found: dict[str, list[object]] = {}
    ordered = np.sort(sample.values, axis=1)
    for column, some in zip(sample.columns, ordered, strict=True):
        if column.kind != "numeric":
            continue
        values, is_all = column.values, len(column.values) == len(some)
        if is_all and some[0] != some[1] and some[-2] < some[-1]:  # the quick way past most columns
            continue
        ends = np.fmin.reduce(values), np.fmax.reduce(values)
        if not any(np.count_nonzero(values == end) > 1 for end in ends):
            continue
        distinct = np.unique(np.r_[some[~np.isnan(some)], ends]) + column.offset
        if far := [*_far(distinct, column), *_far(distinct[::-1], column)]:
            found[column.name] = [_date(value) if column.is_date else _plain(value) for value in sorted(far)]
    if not found:
        return None
    shown = listing(dict.fromkeys(value for values in found.values() for value in values), quote=False, limit=3)
    text = f"In {listing(found, limit=3)}, {shown} may stand for a missing value: it repeats, far from the others."
    return Advice(text, {"missing_values": found}, AdviceKind.MISSING_VALUES, "Treat as missing")


def _far(distinct: Floats, column: Column) -> list[float]:
    """The last few of these values, if they are codes."""
    for count in (3, 2, 1):
        rest, last = distinct[:-count], distinct[-count:]
        if len(rest) < 2:
            continue
        gap, span = abs(last[0] - rest[-1]), abs(rest[-1] - rest[0])
        if column.is_date:
            is_code = count == 1 and (last[0] > 300_000 or (_date(last[0]) in _EARLY_DATES and gap > span))
        elif all(_CODE.fullmatch(f"{value:.7g}") for value in last):
            # Below amounts that are never negative, it need not be far.
            is_far = gap >= max(span, 4) and (np.abs(last).min() > 9 or rest.min() >= 0)
            is_code = is_far or (last.max() <= -7 and rest.min() >= 0 and len(rest) >= 5)
        else:
            is_code = count == 1 and len(rest) >= 10 and gap > 20 * span and last[0] != 0
        if is_code and np.count_nonzero(np.isin(column.values + column.offset, last)) > 1:
            return list(last.tolist())
    return []


def _date(days: float) -> str:
    return str(np.datetime64(int(np.floor(days + 1e-8)), "D"))


def _plain(value: float) -> float:
    return (
        int(value)
        if value % 1 == 0 and abs(value) < 2**53
        else float(f"{value:.7g}" if _CODE.fullmatch(f"{value:.7g}") else value)
    )
