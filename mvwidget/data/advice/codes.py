"""Advice for numbers and dates that seem to be codes for a missing value, such as −99, 999 or 9999-12-31.

A code lies at one end of its column, far from the real values, and occurs more than once. The true number in a `Column`
is `values + offset`, and a date is a number of days since 1970.
"""

import re

import numpy as np

from ..._text import listing
from ..._types import Floats
from ..table import Column, whole_days
from .advice import Advice, AdviceKind
from .sample import Sample

#: The numbers that are customary as codes, such as 9, 99, 97, -99, 999.9, 888 and -1.
_CUSTOMARY_CODE = re.compile(r"-?(9+[6-9]|9|8{2,}|7{2,})(\.9+)?|-[1-9]|8")
#: A column can have several codes at one end, such as 97, 98 and 99.
_MOST_CODES = 3
#: A customary code is far from the real values if the gap is as wide as their range, and at least this wide.
_LEAST_GAP = 4
#: A code from this value down need not be far, if at least so many real values occur and none is negative.
_CLEARLY_NEGATIVE = -7
_FEWEST_AMOUNTS = 5
#: Any other number is a code only if it lies this many ranges away from at least so many real values.
_RANGES_AWAY = 20
_FEWEST_REAL_VALUES = 10

#: An 8 or a 9 is a setting of an experiment if its column has at most so many values, and either it fills this share
#: of the rows, or a column of at most so many conditions determines its column.
_MOST_SETTINGS = 5
_SETTING_SHARE = 1 / 3
_MOST_CONDITIONS = 12

#: The zeros of common calendars, which programs write for a missing date.
_EARLY_DATES = ("0001-01-01", "1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1970-01-01")
#: Any date after this day, which is in the year 2791, is a code.
_LAST_REAL_DAY = 300_000


def advise_on_codes(sample: Sample) -> Advice | None:
    """Return advice to treat codes as missing, if any numeric column of the sample has some."""
    found: dict[str, list[str | float]] = {}
    for column, values in zip(sample.columns, sample.values, strict=True):
        if column.kind != "numeric":
            continue
        codes = _codes_in(column, np.sort(values))
        if codes and not _are_settings(codes, values + column.offset, sample):
            found[column.name] = [_as_date(code) if column.is_date else _as_typed(code) for code in codes]
    if not found:
        return None
    every_code = []
    for spelled in found.values():
        every_code += spelled
    shown = listing(dict.fromkeys(every_code), quote=False, limit=3)
    text = f"In {listing(found, limit=3)}, {shown} may stand for a missing value: it repeats, far from the others."
    return Advice(text, {"missing_values": found}, AdviceKind.MISSING_VALUES, "Treat as missing")


def _are_settings(codes: list[float], values: Floats, sample: Sample) -> bool:
    """Return whether the codes in one of the sample's columns look like part of a design, as a dose of 8 does.

    Only a single digit can be: nobody sets anything to −99 or 999.
    """
    present = ~np.isnan(values)
    n_values = len(np.unique(values[present]))
    if not all(0 < code <= 9 for code in codes) or not 0 < n_values <= _MOST_SETTINGS:
        return False
    if np.isin(values[present], codes).mean() >= _SETTING_SHARE:
        return True
    for conditions in sample.values[(sample.n_levels > n_values) & (sample.n_levels <= _MOST_CONDITIONS)]:
        rows = np.column_stack([conditions, values])[present & ~np.isnan(conditions)]
        if n_values < len(np.unique(rows[:, 0])) == len(np.unique(rows, axis=0)) <= len(rows) / 2:
            return True
    return False


def _codes_in(column: Column, ordered: Floats) -> list[float]:
    """Return the codes at both ends of a column, in ascending order.

    `ordered` is a sorted sample of its values, with any NaN last. The extremes are those of the whole column.
    """
    values = column.values
    is_whole_column = len(ordered) == len(values)
    if is_whole_column and ordered[0] != ordered[1] and ordered[-2] < ordered[-1]:
        return []  # Neither extreme repeats. This is the quick way past most columns.
    extremes = np.fmin.reduce(values), np.fmax.reduce(values)
    if not any(np.count_nonzero(values == extreme) > 1 for extreme in extremes):
        return []
    distinct = np.unique(np.r_[ordered[~np.isnan(ordered)], extremes]) + column.offset
    return sorted([*_codes_at_end(distinct, column), *_codes_at_end(distinct[::-1], column)])


def _codes_at_end(distinct: Floats, column: Column) -> list[float]:
    """Return as many of the last values as are codes. `distinct` has the column's values, ascending or descending."""
    for count in range(_MOST_CODES, 0, -1):
        real, suspects = distinct[:-count], distinct[-count:]
        if len(real) < 2 or not _look_like_codes(suspects, real, is_date=column.is_date):
            continue
        if np.count_nonzero(np.isin(column.values + column.offset, suspects)) > 1:
            return list(suspects.tolist())
    return []


def _look_like_codes(suspects: Floats, real: Floats, *, is_date: bool) -> bool:
    """Return whether the suspects look like codes beside the real values, which they follow in sorted order."""
    gap = abs(suspects[0] - real[-1])
    span = abs(real[-1] - real[0])
    if is_date:
        if len(suspects) > 1:
            return False
        return bool(suspects[0] > _LAST_REAL_DAY or (_as_date(suspects[0]) in _EARLY_DATES and gap > span))
    if all(_is_customary(value) for value in suspects):
        is_never_negative = real.min() >= 0
        has_one_digit = np.abs(suspects).min() <= 9
        if gap >= max(span, _LEAST_GAP) and (is_never_negative or not has_one_digit):
            return True
        return bool(suspects.max() <= _CLEARLY_NEGATIVE and is_never_negative and len(real) >= _FEWEST_AMOUNTS)
    if len(suspects) > 1 or suspects[0] == 0:
        return False
    return bool(len(real) >= _FEWEST_REAL_VALUES and gap > _RANGES_AWAY * span)


def _is_customary(value: float) -> bool:
    """Return whether the number is a customary code, to the seven digits that a 32-bit float keeps."""
    return _CUSTOMARY_CODE.fullmatch(f"{value:.7g}") is not None


def _as_date(days: float) -> str:
    """Return the date so many days after the start of 1970, as YYYY-MM-DD."""
    return str(np.datetime64(int(whole_days(days)), "D"))


def _as_typed(code: float) -> float:
    """Return the code as a user would type it: −99 for −99.0, and −99.9 for the nearest 32-bit float to that."""
    if code % 1 == 0 and abs(code) < 2**53:
        return int(code)
    return float(f"{code:.7g}") if _is_customary(code) else float(code)
