"""Dates, times of day and durations as people write them."""

import datetime as dt
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..._notes import Note, NoteKind
from .numbers import AmbiguousCells

_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?:\s?([ap])\.?m\b\.?)?", re.IGNORECASE)
_IN_DIGITS = re.compile(r"(\d{4}|\d\d?)[./-] ?(\d\d?)[./-] ?(\d{4}|\d\d?)\.?(?:[\sT,]+(.*))?")
_ZONE = re.compile(r"\s*(?:([A-Z]{1,5})?\s*(?:([+-])(\d\d?):?(\d\d)?)?)")
_HOURS_AHEAD = {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9}
_HOURS_AHEAD |= {"AKDT": -8, "HST": -10, "BST": 1, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9}
_HOURS_AHEAD |= {"AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "MEZ": 1, "MESZ": 2}
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_IN_WORDS = re.compile(
    rf"(?:[a-z]+,? )?(?:\d{{1,2}}(?:st|nd|rd|th|\.)?[ -]{_MONTH}|{_MONTH} \d{{1,2}}(?:st|nd|rd|th)?),?[ -]\d{{2,4}}"
    rf"(?:[ t,].*)?|\d{{4}}-(?:0[1-9]|1[0-2])|\d{{4}} {_MONTH}|{_MONTH} \d{{4}}|\d{{4}}[ -]?q[1-4]",
    re.IGNORECASE,
)


def _in_digits(text: str) -> re.Match[str] | None:
    match = _IN_DIGITS.fullmatch(text)
    return match if match and len(match[3]) in ((1, 2) if len(match[1]) == 4 else (2, 4)) else None


def is_date(text: str) -> bool:
    return bool(_in_digits(text) or _IN_WORDS.fullmatch(text))


def is_clock(text: str) -> bool:
    return bool(_CLOCK.fullmatch(text))


def read_dates(name: str, texts: Any, dayfirst: bool | None, notes: list[Note]) -> Any:
    """In UTC. None if any of them is no date after all."""
    matches = [_in_digits(text) for text in texts]
    in_digits, dates = np.array([match is not None for match in matches]), np.empty(len(texts), "M8[us]")
    if in_digits.any():
        if (own := _of_digits(name, list(filter(None, matches)), dayfirst, notes)) is None:
            return None
        dates[in_digits] = own
    if not in_digits.all():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            spelled = [re.sub(r"[ -]?[qQ](?=\d$)", "Q", text) for text in texts[~in_digits]]
            parsed = pd.to_datetime(spelled, format="mixed", errors="coerce", utc=True)
        if parsed.isna().any():
            return None
        dates[~in_digits] = parsed.tz_convert(None).to_numpy()
    if short := [k for k, text in enumerate(texts) if not re.search(r"\d{4}", text)]:
        years = dates[short].astype("M8[Y]")
        notes.append(
            Note(
                NoteKind.READ_AS,
                f"has two-digit years, read as {years.min()} to {years.max()}; write them in full if that is wrong",
            )
        )
    return dates


def _of_digits(name: str, matches: list[re.Match[str]], dayfirst: bool | None, notes: list[Note]) -> Any:
    a, b, c = np.array([match.group(1, 2, 3) for match in matches], dtype=object).astype(np.int64).T
    year_leads = np.array([len(match[1]) == 4 for match in matches])
    open_cases = np.flatnonzero(~year_leads & (a != b))
    orders = [first for first, months in ((True, b), (False, a)) if (months[open_cases] <= 12).all()]
    if not orders:
        return None
    if dayfirst is not None and dayfirst not in orders:
        bad = next(matches[k][0] for k in open_cases if (b if dayfirst else a)[k] > 12)
        raise ValueError(f"Column '{name}' holds '{bad}', which does not fit dayfirst={dayfirst}. Fix either.")
    # Nobody writes the month first between full stops.
    if dayfirst is None and len(orders) == 2 and not all(re.match(r"\d+\.", matches[k][0]) for k in open_cases):
        cause = f"'{matches[open_cases[0]][0]}' may give the day or the month first"
        if np.ptp(a) or np.ptp(b):
            raise AmbiguousCells(name, cause, "mv.read_table(path, dayfirst=True) or dayfirst=False")
        notes.append(
            Note(
                NoteKind.READ_AS, f"has one day, of which {cause}; it is read day first, unless you pass dayfirst=False"
            )
        )
    first = orders[0] if dayfirst is None else dayfirst
    # A year of two digits lies within fifty years of now.
    latest = dt.date.today().year + 49
    year = np.where(year_leads, a, np.where([len(match[3]) == 2 for match in matches], latest - (latest - c) % 100, c))
    month, day = np.where(year_leads | first, b, a), np.where(year_leads, c, a if first else b)
    months = (12 * (year - 1970) + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1).astype("m8[D]")
    codes, times = pd.factorize(np.array([match[4] or "" for match in matches], dtype=object))
    seconds = np.array([_time_of_day(time) for time in times])[codes]
    if np.isnan(seconds).any() or (days.astype("M8[M]") != months).any() or not ((month >= 1) & (month <= 12)).all():
        return None
    return days + np.round(seconds * 1e6).astype("m8[us]")


def _time_of_day(text: str) -> float:
    """Seconds from midnight in UTC, or NaN. A zone that is not known is left as it is."""
    if not text:
        return 0.0
    if not (clock := _CLOCK.match(text)) or not (zone := _ZONE.fullmatch(text, clock.end())):
        return np.nan
    ahead = (int(zone[3]) + int(zone[4] or 0) / 60) * (1 if zone[2] == "+" else -1) if zone[2] else 0
    return _seconds(clock) - 3600 * (ahead + _HOURS_AHEAD.get(zone[1], 0))


def _seconds(clock: re.Match[str]) -> float:
    hours = int(clock[1]) % 12 + 12 * (clock[4] in "pP") if clock[4] else int(clock[1])
    return 3600 * hours + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))


def read_clocks(texts: Any, notes: list[Note]) -> Any:
    """As durations. With two parts, they are hours and minutes, unless they are the short ones among longer times."""
    clocks = list(filter(None, map(_CLOCK.fullmatch, texts)))
    seconds, is_short = (
        np.array(list(map(_seconds, clocks))),
        np.array([not (clock[3] or clock[4]) for clock in clocks]),
    )
    if is_short.any() and not any(clock[4] for clock in clocks):
        in_minutes = not is_short.all() and seconds[~is_short].max() < np.median(seconds[is_short]) < 60 * 3600
        seconds[is_short] /= 60 if in_minutes else 1
        read = "minutes and seconds" if in_minutes else "hours and minutes"
        same = "; if they are minutes and seconds, the findings are the same" * bool(is_short.all())
        notes.append(Note(NoteKind.READ_AS, f"has times such as '{texts[is_short][0]}', read as {read}{same}"))
    return np.round(seconds * 1e6).astype("m8[us]")
