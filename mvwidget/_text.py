"""Small pieces of wording, for notes, errors and labels."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise, takewhile

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """With � for each character that XML cannot hold."""
    return _UNPRINTABLE.sub("\ufffd", text)


def abbreviated(names: Iterable[str], most: int) -> dict[str, str]:
    """Each name in about `most` characters, and no two the same: what they share is cut first."""
    ordered = sorted(set(names))
    shared = [0, *(sum(takewhile(bool, map(str.__eq__, *pair))) for pair in pairwise(ordered)), 0]
    stems = {name: max(shared[k : k + 2]) for k, name in enumerate(ordered)}
    rooms = dict.fromkeys(ordered, most)
    while True:
        short = {name: _cut(name, stems[name], room) for name, room in rooms.items()}
        uses = Counter(short.values())
        if len(uses) == len(short):
            return short
        rooms = {name: room + 4 * (uses[short[name]] > 1) for name, room in rooms.items()}


def _cut(name: str, stem: int, room: int) -> str:
    """Keep the start, and what follows the first `stem` characters, which another name has too."""
    if len(name) <= room:
        return name
    if stem < room // 2:
        return f"{name[: room - 1]}…"
    head = room // 4
    # From the start of the word in which they part, or earlier if the rest is short.
    start = min(max(name.rfind(" ", 0, stem) + 1, stem - head), len(name) - (room - head - 1))
    rest = name[start:]
    return f"{name[:head]}…{rest if head + len(rest) < room else rest[: room - head - 2] + '…'}"


def listing(items: Iterable[object], *, last: str = "and", limit: int = 6, quote: bool = True) -> str:
    words = [f"'{item}'" if quote else str(item) for item in items]
    if len(words) > limit:
        words = [*words[: limit - 1], f"{len(words) - limit + 1:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    if count >= 10**15:
        return f"about 10^{len(str(count)) - 1} {plural or noun + 's'}"
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def probability(value: float) -> str:
    return "< 1e-300" if value < 1e-300 else f"{value:.2g}".replace("e-0", "e-")


def percent(share: float) -> str:
    return "under 0.01%" if share < 1e-4 else f"about {float(f'{100 * share:.2g}'):g}%"
