"""Text cells as the numbers or dates that they spell."""

import re
import unicodedata
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..._text import counted, listing

#: Missing in any column. "None" and "-" are left out, since they are often real labels.
MISSING = {"", "na", "n/a", "n.a.", "nan", "nat", "null", "<na>", "#n/a", "#na", "\\n", "(null)"}
#: Missing as well, among numbers or dates.
PLACEHOLDERS = {"none", "nil", "missing", "unknown", "n.d.", "nd", ".", "..", "...", "-", "--", "–", "—", "?"}
#: A column is numeric or a date if no more than this share of its cells is other text.
STRAY_SHARE = 0.05

_SPREADSHEET_ERROR = re.compile(r"#(value!|div/0!|ref!|num!|name\?|null!)")
_DECORATION = re.compile(r"[\s'’$€£¥%]")
_NUMBER = re.compile(r"[+-]?(?:(?:\d[\d.,]*|[.,]\d+)(?:e[+-]?\d+)?|inf|infinity)", re.ASCII)
_SPELLING = {
    ".": re.compile(r"[+-]?(?:(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?(?:e[+-]?\d+)?|inf.*)"),
    ",": re.compile(r"[+-]?(?:(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:e[+-]?\d+)?|inf.*)"),
}
_DAY_AND_MONTH = re.compile(r"(\d{1,2})[./-] ?(\d{1,2})[./-] ?(?:\d{4}|\d{2})(?:[ T,].*)?")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_PLAIN_DATE = re.compile(
    rf"(?:\d{{4}}[./-]\d{{1,2}}[./-]\d{{1,2}}|(?:[a-z]+,? )?(?:\d{{1,2}}(?:st|nd|rd|th|\.)?[ -]{_MONTH}"
    rf"|{_MONTH} \d{{1,2}}(?:st|nd|rd|th)?),?[ -]\d{{2,4}})(?:[ t,].*)?|\d{{4}}-(?:0[1-9]|1[0-2])"
    rf"|\d{{4}} {_MONTH}|{_MONTH} \d{{4}}|\d{{4}}[ -]?q[1-4]"
)
_UNIT = re.compile(r"([-+−]?[\d.,]*\d)( [^\d\s]{1,10}|[kcm]?[gm]|ml|°[CF]?)")
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?:\s?([ap])\.?m\.?)?", re.IGNORECASE)


class AmbiguousCells(ValueError):
    def __init__(self, name: str, cause: str, remedy: str) -> None:
        super().__init__(f"Column '{name}' is ambiguous: {cause}. Say which, with {remedy}.")
        self.cause = cause


def interpret(
    name: str,
    cells: "pd.Series[Any]",
    notes: list[str],
    *,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    likely_decimal: str | None = None,
    force: bool = False,
) -> "pd.Series[Any]":
    """Numbers, dates or durations if the cells spell them, or else the trimmed text.

    `likely_decimal` settles only the columns that could be read with either decimal mark. With
    `force`, any amount of other text is taken as missing.
    """
    if (decimal or likely_decimal) == "." and (plain := _plain_floats(cells)) is not None:
        return plain
    codes, distinct = pd.factorize(cells)
    texts = np.array([_canonical(text) for text in distinct.tolist()], dtype=object)
    counts = np.bincount(codes[codes >= 0], minlength=len(texts))
    keys = [text.lower() for text in texts]
    present = np.array([key not in MISSING for key in keys], bool)
    filled = present & [key not in PLACEHOLDERS and not _is_error(key) for key in keys] if keys else present

    texts = _without_unit(texts, filled, notes)

    def expand(values: Any, valid: Any) -> "pd.Series[Any]":
        positions = np.append(np.where(valid, np.cumsum(valid) - 1, -1), -1)[codes]
        return pd.Series(pd.array(values).take(positions, allow_fill=True))

    readers: tuple[tuple[Callable[[str], object], Callable[[Any], Any]], ...] = (
        (is_number, lambda found: _numbers(name, found, decimal, likely_decimal, notes)),
        (_is_date, lambda found: _dates(name, found, dayfirst, notes)),
        (_CLOCK.fullmatch, _durations),
    )
    for matches, parse in readers:
        # A few cells tell most text from numbers, and spare a pass over the rest.
        if not any(matches(text) for text in texts[filled][: None if force else 50]):
            continue
        valid = filled & [bool(matches(text)) for text in texts]
        stray = filled & ~valid
        share = counts[stray].sum() / counts[filled].sum()
        # A few words among many numbers, such as "refused", stand for missing values.
        worded = stray.sum() <= 3 and valid.sum() > 12 and share < 0.5
        if share > STRAY_SHARE and not (force or worded or (counts[stray].sum() == 1 and valid.sum() >= 5)):
            if share < 0.5 and valid.sum() > 12:
                words = listing(texts[stray], limit=3)
                notes.append(
                    f"is {1 - share:.0%} numbers or dates, but is taken for labels because of {words}; "
                    "the kind 'numeric' makes those missing"
                )
            continue
        if (values := parse(texts[valid])) is not None:
            if (unread := present & ~valid).any():
                cells_unread = counted(int(counts[unread].sum()), "cell")
                notes.append(f"has {cells_unread} with {listing(texts[unread], limit=4)}, treated as missing")
            return expand(values, valid)
    if (spelled := ~present & (texts != "")).any():
        notes.append(f"has cells with {listing(texts[spelled], limit=4)}, treated as missing")
    return expand(pd.array(texts[present], dtype="string"), present)


def _plain_floats(cells: "pd.Series[Any]") -> "pd.Series[Any] | None":
    """The quick way through a long column of ordinary numbers."""
    if len(cells) < 1000 or not cells.str.fullmatch(r"(-?[0-9]{1,15}(\.[0-9]+)?([eE][-+]?[0-9]+)?)?").all():
        return None
    numbers = pd.Series(cells.mask(cells == "").to_numpy(object, na_value=np.nan).astype(np.float64))
    return numbers.astype("Int64") if not cells.str.contains("[.eE]").any() else numbers


def _canonical(text: str) -> str:
    """One spelling for accents, and for full-width letters and digits."""
    return (text if text.isascii() else unicodedata.normalize("NFC", text).translate(_NARROW)).strip()


def _without_unit(texts: Any, filled: Any, notes: list[str]) -> Any:
    """Drop a unit that follows every number, as in "12 kg"."""
    if not filled.any() or not (first := _UNIT.fullmatch(texts[filled][0])):
        return texts
    matches = [_UNIT.fullmatch(text) for text in texts[filled]]
    if not all(match and match[2] == first[2] and is_number(match[1]) for match in matches):
        return texts
    notes.append(f"is read without its unit, '{first[2].strip()}'")
    bare = texts.copy()
    bare[filled] = [match[1] for match in matches if match]
    return bare


def _is_error(key: str) -> bool:
    return key.startswith("#") and bool(_SPREADSHEET_ERROR.fullmatch(key))


def _bare(text: str) -> str:
    """A number without its currency, percent sign, digit spacing or an accountant's way with minus."""
    if _NUMBER.fullmatch(text):
        return text
    if re.search(r"\d[\s'’]+(?!\d{3}(?!\d))\d", text):
        return text  # a gap that does not mark thousands, as in "12 5"
    text = _DECORATION.sub("", text).replace("−", "-").lower()
    if text.endswith("-"):
        return f"-{text[:-1]}"
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text


def is_number(text: str) -> bool:
    bare = _bare(text)
    if not _NUMBER.fullmatch(bare):
        return False
    return bare.count(".") + bare.count(",") < 2 or any(form.fullmatch(bare) for form in _SPELLING.values())


def decimal_marks(texts: Any) -> list[str]:
    """The decimal marks under which every one of these numbers is well spelled."""
    return [mark for mark, form in _SPELLING.items() if all(form.fullmatch(_bare(text)) for text in texts)]


def _numbers(name: str, texts: Any, decimal: str | None, likely: str | None, notes: list[str]) -> Any:
    bare = [_bare(text) for text in texts]
    marked = [text for text in bare if "," in text or "." in text]
    if marked:
        marks = decimal_marks(marked)
        if decimal is not None and decimal not in marks:
            bad = next(text for text in marked if not _SPELLING[decimal].fullmatch(text))
            raise ValueError(f"Column '{name}' holds '{bad}', which does not fit decimal={decimal!r}. Fix either.")
        remedy = "mv.read_table(path, decimal='.') or decimal=','"
        if not marks:
            point, comma = (next(t for t in marked if not _SPELLING[mark].fullmatch(t)) for mark in ",.")
            raise AmbiguousCells(name, f"it mixes '{point}' and '{comma}'", "one decimal mark throughout")
        mark = decimal or (marks[0] if len(marks) == 1 else likely)
        if mark is None and all("." in text for text in bare):
            mark = "."
        if mark is None and all("," in text for text in bare):
            # Either reading gives the same column up to a factor of 1000.
            mark = "."
            notes.append(f"has numbers like '{marked[0]}', whose comma is read as marking thousands")
        if mark is None:
            raise AmbiguousCells(name, f"the mark in '{marked[0]}' may be for decimals or thousands", remedy)
        bare = [text.replace("." if mark == "," else ",", "").replace(",", ".") for text in bare]
    try:
        return pd.array([int(text) for text in bare], dtype="Int64")
    except (ValueError, OverflowError, TypeError):
        if all(text.isdigit() and len(text) <= 20 and int(text) < 2**64 for text in bare):
            return np.array([int(text) for text in bare], dtype=np.uint64)
        return np.array([float(text) for text in bare])


def _is_date(text: str) -> bool:
    return bool(_DAY_AND_MONTH.fullmatch(text) or _PLAIN_DATE.fullmatch(text.lower()))


def _dates(name: str, texts: Any, dayfirst: bool | None, notes: list[str]) -> Any:
    matches = [_DAY_AND_MONTH.fullmatch(text) for text in texts]
    pairs = [((int(m[1]), int(m[2])), m[0]) for m in matches if m and int(m[1]) != int(m[2])]
    orders = [first for first in (True, False) if all(numbers[first] <= 12 for numbers, _ in pairs)]
    if not orders:
        return None
    if dayfirst is not None and dayfirst not in orders:
        bad = next(text for numbers, text in pairs if numbers[dayfirst] > 12)
        raise ValueError(f"Column '{name}' holds '{bad}', which does not fit dayfirst={dayfirst}. Fix either.")
    # Nobody writes the month first between full stops.
    if dayfirst is None and len(orders) == 2 and not all(re.match(r"\d+\.", text) for _, text in pairs):
        cause = f"'{pairs[0][1]}' may give the day or the month first"
        raise AmbiguousCells(name, cause, "mv.read_table(path, dayfirst=True) or dayfirst=False")
    first = orders[0] if dayfirst is None else dayfirst
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        dates = pd.Series(pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True))
        numeric = np.array([match is not None for match in matches])
        for chosen, day_leads in ((numeric, first), (dates.isna().to_numpy() & ~numeric, False)):
            if chosen.any():
                spelled = [re.sub(r"[ -]?[qQ](?=\d$)", "Q", text) for text in texts[chosen]]
                parsed = pd.to_datetime(spelled, format="mixed", dayfirst=day_leads, errors="coerce", utc=True)
                dates = dates.astype("datetime64[us, UTC]")
                dates[chosen] = parsed.as_unit("us")
    if dates.isna().any():
        return None
    if short := [k for k, text in enumerate(texts) if not re.search(r"\d{4}", text)]:
        years = dates.iloc[short].dt.year
        notes.append(
            f"has two-digit years, read as {years.min()} to {years.max()}; write them in full if that is wrong"
        )
    return dates.dt.tz_convert(None).array


def _durations(texts: Any) -> Any:
    def seconds(text: str) -> float:
        hours, minutes, rest, half = _CLOCK.findall(text)[0]
        hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
        return 3600 * hour + 60 * int(minutes) + float(rest or 0)

    return pd.to_timedelta([seconds(text) for text in texts], unit="s").array
