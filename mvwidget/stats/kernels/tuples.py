"""Sets of tuples as arrays with a row each: ascending within a row, and rows in lexicographic order."""

import math
from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..._types import Bools, Ints

T = TypeVar("T")
_MOST_ON_THE_WAY = 10**7


def _extended(tuples: Ints, allowed: Bools) -> Ints:
    rows, last = np.divmod(np.flatnonzero(allowed), allowed.shape[1])
    return np.column_stack([tuples.take(rows, axis=0), last.astype(np.int32)])


def combinations(n: int, order: int) -> Ints:
    tuples: Ints = np.arange(n - order + 1, dtype=np.int32)[:, None]
    for size in range(2, order + 1):
        # Each is followed by every later member that leaves room for the rest.
        counts = n - order + size - 1 - tuples[:, -1]
        shift = (tuples[:, -1] + 1 - (np.cumsum(counts) - counts)).astype(np.int32).repeat(counts)
        tuples = np.column_stack([tuples.repeat(counts, axis=0), np.arange(len(shift), dtype=np.int32) + shift])
    return tuples


def in_use(members: Sequence[T], tuples: Ints) -> tuple[list[T], Ints]:
    """The members that occur, and the tuples as positions among them."""
    used = np.zeros(len(members), bool)
    # In a long list, the first tuples often have them all.
    for some in (tuples[: len(members)], tuples):
        used[some] = True
        if used.all():
            return list(members), tuples
    return [members[i] for i in np.flatnonzero(used).tolist()], (np.cumsum(used, dtype=np.int32) - 1)[tuples]


def distinct_rows(rows: Ints, n_members: int) -> tuple[Ints, Ints]:
    """The distinct rows in lexicographic order, and each row's position among them."""
    keys, limit = np.zeros(len(rows), np.int64), 1
    for column in rows.T:
        if limit * n_members > 2**62:
            keys, limit = np.unique(keys, return_inverse=True)[1], len(rows)
        keys, limit = keys * n_members + column, limit * n_members
    _, first, position = np.unique(keys, return_index=True, return_inverse=True)
    return rows[first], position


def _allowed(tuples: Ints, n: int, barred: Sequence[Ints]) -> Iterator[tuple[Ints, NDArray[np.uint8]]]:
    """Which later member each tuple can take without coming to contain a barred set, as packed bits."""
    may_follow = np.triu(np.ones((n, n), bool), 1)
    # For each larger barred set less its last member: whom it needs, and whom it then bars.
    prefixes = np.zeros((2, 0, n), bool)
    for sets in barred:
        if sets.shape[1] == 2:
            may_follow[sets[:, 0], sets[:, 1]] = False
            continue
        starts, rows = distinct_rows(sets[:, :-1], n)
        more = np.zeros((2, len(starts), n), bool)
        more[0, np.arange(len(starts))[:, None], starts] = more[1, rows, sets[:, -1]] = True
        prefixes = np.hstack([prefixes, more])
    (needs, bars), bits, own = _words(prefixes), _words(may_follow), _words(np.eye(n, dtype=bool))
    step = max(1, 2**18 // (bits.shape[1] * max(len(needs), 1)))
    for start in range(0, max(len(tuples), 1), step):
        some = tuples[start : start + step]
        allowed = np.bitwise_and.reduce(bits.take(some.T, axis=0))
        if len(needs):
            lacks = ~np.bitwise_or.reduce(own.take(some.T, axis=0))
            allowed &= ~np.bitwise_or.reduce(bars[:, None] * ~(needs[:, None] & lacks).any(2, keepdims=True))
        yield some, allowed.view(np.uint8)


def _words(flags: Bools) -> NDArray[np.uint64]:
    """The last axis as bits, 64 to a word."""
    packed = np.zeros((*flags.shape[:-1], -(-flags.shape[-1] // 64) * 8), np.uint8)
    packed[..., : -(-flags.shape[-1] // 8)] = np.packbits(flags, axis=-1)
    return packed.view(np.uint64)


def extensions(tuples: Ints, n: int, barred: Sequence[Ints], most: int) -> tuple[int, Ints | None]:
    """How many tuples of one more member contain no barred set and, if at most `most`, which.

    `tuples` are all those of the order below that contain none. `barred` holds arrays of tuples.
    """
    count, pieces = 0, []
    for some, allowed in _allowed(tuples, n, barred):
        count += int(np.bitwise_count(allowed).sum(dtype=np.int64))
        if count <= most:
            pieces.append(_extended(some, np.unpackbits(allowed, axis=1, count=n).view(bool)))
    return count, np.vstack(pieces) if count <= most else None


def avoiding(n: int, order: int, barred: Sequence[Ints], most: int) -> tuple[int, Ints | None]:
    """As `extensions`, from nothing. If an order on the way has too many, the count is that of all tuples."""
    tuples: Ints | None = combinations(n, 1)
    count = n
    for size in range(2, order + 1):
        if tuples is None:
            return math.comb(n, order), None
        count, tuples = extensions(tuples, n, barred, most if size == order else max(most, _MOST_ON_THE_WAY))
    return count, tuples
