"""Small pieces of wording, for notes, errors and labels."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from os.path import commonprefix

import numpy as np

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
#: Names whose abbreviations are the same get this many more characters, until they differ.
_EXTRA_ROOM = 4
#: From here on, a count is shown only as a power of ten.
_HUGE_COUNT = 10**15
#: A smaller probability is written as a bound, since floats run out soon after.
LEAST_PROBABILITY = 1e-300


def printable(text: str) -> str:
    """Return the text with � for each character that XML cannot hold."""
    return _UNPRINTABLE.sub("\ufffd", text)


def abbreviated(names: Iterable[str], most: int) -> dict[str, str]:
    """Map each name to a form of about `most` characters. No two are the same, since what names share is cut first.

    >>> list(abbreviated(["temperature at noon", "temperature at night", "wind speed in knots"], 12).values())
    ['tem…at night', 'tem… at noon', 'wind speed …']
    """
    ordered = sorted(set(names))
    # The name that shares the longest beginning with a name is one of its neighbours in sorted order.
    n_shared = dict.fromkeys(ordered, 0)
    for pair in pairwise(ordered):
        length = len(commonprefix(pair))  # noqa: RUF071 (these are not paths)
        for name in pair:
            n_shared[name] = max(n_shared[name], length)

    room = dict.fromkeys(ordered, most)
    while True:
        short = {name: _cut(name, n_shared[name], room[name]) for name in ordered}
        uses = Counter(short.values())
        if len(uses) == len(short):
            return short
        for name in ordered:
            if uses[short[name]] > 1:
                room[name] += _EXTRA_ROOM


def _cut(name: str, n_shared: int, room: int) -> str:
    """Return the name in at most `room` characters, given that another name begins with the same `n_shared`.

    If those are few, the end is cut. Otherwise a short head is kept, and then the part in which the names differ.
    """
    if len(name) <= room:
        return name
    if n_shared < room // 2:
        return f"{name[: room - 1]}…"
    head_length = room // 4
    tail_room = room - head_length - 1
    # The tail starts with the word in which the names part, but not so early that their difference is cut off, and not
    # so late that room is left over.
    word_start = name.rfind(" ", 0, n_shared) + 1
    start = max(word_start, n_shared - head_length)
    start = min(start, len(name) - tail_room)
    tail = name[start:]
    if len(tail) > tail_room:
        tail = f"{tail[: tail_room - 1]}…"
    return f"{name[:head_length]}…{tail}"


def listing(items: Iterable[object], *, last: str = "and", limit: int = 6, quote: bool = True) -> str:
    """Return the items as a list in prose of at most `limit` entries, with the word `last` before the final one.

    >>> listing("abcde", limit=3)
    "'a', 'b' and 3 more"
    """
    words = [f"'{item}'" if quote else str(item) for item in items]
    if len(words) > limit:
        n_shown = limit - 1
        words = [*words[:n_shown], f"{len(words) - n_shown:,} more"]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Return the count with its noun, as in "1 row" or "2,500 rows". The plural adds an s, unless one is passed."""
    plural = plural or f"{noun}s"
    if count >= _HUGE_COUNT:
        return f"about 10^{len(str(count)) - 1} {plural}"
    return f"{count:,} {noun if count == 1 else plural}"


def sets_of(order: int, count: int | None = None) -> str:
    """Return the words for sets of this many variables, with their count if one is passed.

    >>> sets_of(2), sets_of(3, 1), sets_of(4, 1200)
    ('pairs', '1 triple', '1,200 sets of 4 variables')
    """
    nouns = {2: ("pair", "pairs"), 3: ("triple", "triples")}
    one, many = nouns.get(order, (f"set of {order} variables", f"sets of {order} variables"))
    return many if count is None else counted(count, one, many)


def probability(value: float) -> str:
    """Return a probability to two significant digits, as in "0.034" or "1.2e-7", or a bound where floats run out."""
    if value < LEAST_PROBABILITY:
        return f"< {LEAST_PROBABILITY:g}"
    return f"{value:.2g}".replace("e-0", "e-")


def percent(share: float) -> str:
    """Return a share as a percentage to two significant digits, as in "about 4.9%", or a bound if it is tiny."""
    if share < 1e-4:
        return "under 0.01%"
    rounded = float(f"{100 * share:.2g}")  # Formatting it again turns "1e+02" into "100".
    return f"about {rounded:g}%"


def amount(value: float, digits: int = 3) -> str:
    """Return a number to some significant digits, with a true minus sign. A whole number below a million keeps all.

    >>> [amount(value) for value in (-0.012345, 2019, 12345.678, 1234567)]
    ['−0.0123', '2019', '12,300', '1,230,000']
    """
    if value != round(value) or abs(value) >= 1e6:
        value = float(f"{value:.{digits}g}")
    # Four digits need no comma, and a year must have none.
    text = f"{value + 0.0:,.15g}" if abs(value) >= 1e4 else f"{value + 0.0:.15g}"
    return text.replace("-", "−")


def moment(days: float) -> str:
    """Return a time in days since 1970 as an ISO date, with its hour and minute unless it is midnight."""
    return str(np.datetime64(round(days * 24 * 60), "m")).replace("T00:00", "").replace("T", " ")
