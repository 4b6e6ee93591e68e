"""Sets of tuples as arrays with a row each: ascending within a row, and rows in lexicographic order."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np

from ..._types import Bools, Ints

T = TypeVar("T")


def _extended(tuples: Ints, allowed: Bools) -> Ints:
    rows, last = np.nonzero(allowed)
    return np.column_stack([tuples[rows], last.astype(np.int32)])


def combinations(n: int, order: int) -> Ints:
    members = np.arange(n, dtype=np.int32)
    tuples: Ints = members[: n - order + 1, None]
    for size in range(2, order + 1):
        tuples = _extended(tuples, (members > tuples[:, -1:]) & (members < n - order + size))
    return tuples


def in_use(members: Sequence[T], tuples: Ints) -> tuple[list[T], Ints]:
    """The members that occur, and the tuples as positions among them."""
    used = np.bincount(tuples.ravel(), minlength=len(members)) > 0
    return [members[i] for i in np.flatnonzero(used).tolist()], (np.cumsum(used, dtype=np.int32) - 1)[tuples]


def _allowed(tuples: Ints, n: int, barred: Sequence[Sequence[int]]) -> Iterator[tuple[Ints, Bools]]:
    """Which later member each tuple can take without coming to contain a barred set."""
    prefixes: dict[tuple[int, ...], list[int]] = {}
    for members in barred:
        prefixes.setdefault(tuple(members[:-1]), []).append(members[-1])
    needs, bars = np.zeros((2, len(prefixes), n), np.float32)
    for row, (prefix, lasts) in enumerate(prefixes.items()):
        needs[row, list(prefix)], bars[row, lasts] = 1, 1
    step = max(1, 2**22 // max(n, len(prefixes)))
    for start in range(0, max(len(tuples), 1), step):
        some = tuples[start : start + step]
        allowed = np.arange(n) > some[:, -1:]
        if prefixes:
            holds = np.zeros((len(some), n), np.float32)
            holds[np.arange(len(some))[:, None], some] = 1
            allowed &= (holds @ needs.T == needs.sum(1)).astype(np.float32) @ bars == 0
        yield some, allowed


def extensions(tuples: Ints, n: int, barred: Sequence[Sequence[int]], most: int) -> tuple[int, Ints | None]:
    """How many tuples of one more member contain no barred set and, if at most `most`, which.

    `tuples` are all those of the order below that contain none.
    """
    count, pieces = 0, []
    for some, allowed in _allowed(tuples, n, barred):
        count += int(np.count_nonzero(allowed))
        if count <= most:
            pieces.append(_extended(some, allowed))
    return count, np.vstack(pieces) if count <= most else None
