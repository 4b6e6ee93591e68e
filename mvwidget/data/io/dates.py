"""Recognize and read dates, times of day and durations as people write them.

Dates in digits, such as "31/12/2024 18:30 CET", are read here, so that one order of day and month holds for a whole
column. Dates with a month's name, and months and quarters, are handed to pandas. A "clock" is a time with colons and no
date, such as "9:30 pm" or "1:02:03.5"; it is read as a duration.
"""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..._notes import Note, NoteKind
from ..._types import Bools, Ints
from .numbers import AmbiguousCells

_CLOCK = re.compile(
    r"(?P<hours>\d{1,6}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?(?:\s?(?P<am_pm>[ap])\.?m\b\.?)?",
    re.IGNORECASE,
)
#: Three numbers parted by points, slashes or hyphens, and whatever follows them, which should be the time of day.
_DATE_IN_DIGITS = re.compile(
    r"(?P<first>\d{4}|\d\d?)[./-] ?(?P<second>\d\d?)[./-] ?(?P<third>\d{4}|\d\d?)\.?(?:[\sT,]+(?P<time>.*))?"
)
#: A time zone's abbreviation, an offset from UTC, both or neither: "CET", "+01:00", "GMT-5" or "".
_ZONE = re.compile(r"\s*(?:(?P<name>[A-Z]{1,5})?\s*(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?)")
_HOURS_AHEAD_OF_UTC = {
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
    **{"AKST": -9, "AKDT": -8, "HST": -10},
    **{"BST": 1, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3},
    **{"JST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
}
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE_IN_WORDS = re.compile(
    r"(?:[a-z]+,? )?"  # a weekday, if any,
    rf"(?:\d{{1,2}}(?:st|nd|rd|th|\.)?[ -]{_MONTH}|{_MONTH} \d{{1,2}}(?:st|nd|rd|th)?)"  # "3rd May" or "May 3",
    r",?[ -](?P<year>\d{2,4})(?:[ t,].*)?"  # the year, and any time;
    rf"|\d{{4}}-(?:0[1-9]|1[0-2])|\d{{4}} {_MONTH}|{_MONTH} \d{{4}}"  # or a month: "2024-05", "2024 May", "May 2024";
    r"|\d{4}[ -]?q[1-4]",  # or a quarter
    re.IGNORECASE,
)
#: A year of two digits is put in the hundred years from this one on.
_FIRST_YEAR = 1950


def _match_digits(text: str) -> re.Match[str] | None:
    """Return the parts of a date in digits, or None. A year of four digits may lead; else the year is last."""
    match = _DATE_IN_DIGITS.fullmatch(text)
    if not match:
        return None
    allowed_lengths = (1, 2) if len(match["first"]) == 4 else (2, 4)
    return match if len(match["third"]) in allowed_lengths else None


def is_date(text: str) -> bool:
    """Return whether the text has the shape of a date. Whether that day exists is checked by `read_dates`."""
    return bool(_match_digits(text) or _DATE_IN_WORDS.fullmatch(text))


def is_clock(text: str) -> bool:
    """Return whether the text is a time of day or a duration, such as "9:30 pm" or "1:02:03"."""
    return bool(_CLOCK.fullmatch(text))


def read_dates(name: str, texts: Any, dayfirst: bool | None, notes: list[Note]) -> Any:
    """Return the dates of the column `name` as datetime64[us] in UTC, or None if any is no date after all.

    `texts` is an array of strings that pass `is_date`. `dayfirst` is the user's option, or None to work it out.
    """
    matches = [_match_digits(text) for text in texts]
    in_digits = np.array([match is not None for match in matches])
    dates = np.empty(len(texts), "datetime64[us]")
    if in_digits.any():
        dates[in_digits] = _read_digits(name, [match for match in matches if match], dayfirst, notes)
    if not in_digits.all():
        with warnings.catch_warnings(action="ignore"):
            parsed = pd.to_datetime(list(map(_respelled, texts[~in_digits])), format="mixed", errors="coerce", utc=True)
        dates[~in_digits] = parsed.tz_convert(None).to_numpy()
    if np.isnat(dates).any():
        return None
    if not all(map(re.compile(r"\d{4}").search, texts)):
        rule = f"{_FIRST_YEAR} to {_FIRST_YEAR + 99}"
        notes.append(
            Note(NoteKind.READ_AS, f"has two-digit years, read as {rule}; write them in full if that is wrong")
        )
    return dates


def _full_year(short_year: Any) -> Any:
    """Return the year, or the array of years, that two digits stand for."""
    return _FIRST_YEAR + (short_year - _FIRST_YEAR) % 100


def _respelled(text: str) -> str:
    """Return a date in words with its year in full, and "2024 q1" as "2024Q1"."""
    match = _DATE_IN_WORDS.fullmatch(text)
    if match and len(match["year"] or "") == 2:
        return f"{text[: match.start('year')]}{_full_year(int(match['year']))}{text[match.end('year') :]}"
    return re.sub(r"[ -]?[qQ](?=\d$)", "Q", text)


def _read_digits(name: str, matches: list[re.Match[str]], dayfirst: bool | None, notes: list[Note]) -> Any:
    """Return the dates that `_match_digits` matched, in UTC, with NaT for a day or a time that does not exist."""
    parts = np.array([match.group("first", "second", "third") for match in matches], dtype=object)
    first, second, third = parts.astype(np.int64).T
    year_leads = np.array([len(match["first"]) == 4 for match in matches])
    day_leads = _choose_dayfirst(name, matches, first, second, ~year_leads & (first != second), dayfirst, notes)

    has_short_year = [len(match["third"]) == 2 for match in matches]
    trailing_year = np.where(has_short_year, _full_year(third), third)
    year = np.where(year_leads, first, trailing_year)
    month = np.where(year_leads | day_leads, second, first)
    day = np.where(year_leads, third, first if day_leads else second)
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    # A day that its month lacks, such as 30 February, has run over into another month.
    days[(days.astype("datetime64[M]") != months) | (month < 1) | (month > 12)] = np.datetime64("NaT", "D")

    codes, distinct_times = pd.factorize(np.array([match["time"] or "" for match in matches], dtype=object))
    seconds = np.array([_seconds_from_midnight(time) for time in distinct_times])[codes]
    return days + as_durations(seconds)


def _choose_dayfirst(
    name: str, matches: Any, first: Ints, second: Ints, is_telling: Bools, dayfirst: bool | None, notes: list[Note]
) -> bool:
    """Return whether the day comes before the month in this column.

    `first` and `second` hold the first two numbers of each date. `is_telling` marks the dates for which the order
    matters: those that end in the year and whose two numbers differ. Raise ValueError if the user's `dayfirst` does not
    fit, and `AmbiguousCells` if both orders fit and nothing settles it.
    """
    telling = np.flatnonzero(is_telling)
    day_first_fits = bool((second[telling] <= 12).all())
    month_first_fits = bool((first[telling] <= 12).all())
    if not day_first_fits and not month_first_fits:
        return True  # Either order gives a month that does not exist.
    if dayfirst is not None:
        months = second if dayfirst else first
        misfits = telling[months[telling] > 12]
        if len(misfits):
            misfit = matches[misfits[0]].group()
            raise ValueError(f"Column '{name}' holds '{misfit}', which does not fit dayfirst={dayfirst}. Fix either.")
        return dayfirst
    if day_first_fits != month_first_fits:
        return day_first_fits
    # Nobody writes the month first between full stops.
    if all(re.match(r"\d+\.", matches[k].group()) for k in telling):
        return True
    cause = f"'{matches[telling[0]].group()}' may give the day or the month first"
    if np.ptp(first) or np.ptp(second):
        raise AmbiguousCells(name, cause, "mv.read_table(path, dayfirst=True) or dayfirst=False")
    remark = f"has one day, of which {cause}; it is read day first, unless you pass dayfirst=False"
    notes.append(Note(NoteKind.READ_AS, remark))
    return True


def _seconds_from_midnight(text: str) -> float:
    """Return a time of day as seconds from midnight in UTC: 0 for "", and NaN for text that is no time.

    A zone whose abbreviation is not known counts as UTC.
    """
    if not text:
        return 0.0
    clock = _CLOCK.match(text)
    if not clock or not (zone := _ZONE.fullmatch(text, clock.end())):
        return np.nan
    hours_ahead: float = _HOURS_AHEAD_OF_UTC.get(zone["name"], 0)
    if zone["sign"]:
        offset = int(zone["hours"]) + int(zone["minutes"] or 0) / 60
        hours_ahead += offset if zone["sign"] == "+" else -offset
    return _clock_seconds(clock) - 3600 * hours_ahead


def _clock_seconds(clock: re.Match[str]) -> float:
    """Return a match of `_CLOCK` in seconds, taking its first number for hours."""
    hours = int(clock["hours"])
    if clock["am_pm"]:
        hours = hours % 12 + (12 if clock["am_pm"] in "pP" else 0)
    seconds = float((clock["seconds"] or "0").replace(",", "."))
    return 3600 * hours + 60 * int(clock["minutes"]) + seconds


def as_durations(seconds: Any) -> Any:
    """Return an array of seconds as timedelta64[us]."""
    return np.round(seconds * 1e6).astype("timedelta64[us]")


def read_clocks(texts: Any, notes: list[Note]) -> Any:
    """Return an array of strings that pass `is_clock` as durations, of type timedelta64[us].

    A time of two parts is hours and minutes. The exception is a column such as "58:10", "59:30", "1:02:03", where that
    would make the typical two-part time longer than every three-part one: those are minutes and seconds.
    """
    clocks = [clock for clock in map(_CLOCK.fullmatch, texts) if clock]
    seconds = np.array([_clock_seconds(clock) for clock in clocks])
    has_two_parts = np.array([not clock["seconds"] for clock in clocks])
    if not has_two_parts.any() or any(clock["am_pm"] for clock in clocks):
        return as_durations(seconds)

    remark = f"has times such as '{texts[has_two_parts][0]}', read as "
    if has_two_parts.all():
        remark += "hours and minutes; if they are minutes and seconds, the findings are the same"
    # The upper bound asks that the typical first number could be minutes, being under 60.
    elif seconds[~has_two_parts].max() < np.median(seconds[has_two_parts]) < 60 * 3600:
        seconds[has_two_parts] /= 60
        remark += "minutes and seconds"
    else:
        remark += "hours and minutes"
    notes.append(Note(NoteKind.READ_AS, remark))
    return as_durations(seconds)
