"""Listing and counting tuples, which are the sets of members (variables or clusters) that are tested together.

The members are numbered from 0 to n − 1, and a tuple's order is how many it has. Tuples of one order are held as an
array of shape (tuples, order). The members ascend within a row, and the rows are in lexicographic order.

A search does not test a tuple that contains a set already found dependent. Such sets are called barred here.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..._types import Bools, Ints

T = TypeVar("T")
#: Sets of members with one bit for each member, packed into 64-bit words along the last axis.
BitSets: TypeAlias = NDArray[np.uint64]

#: `avoiding` lists at least this many tuples of a lower order, on its way to the order that is wanted.
_MOST_ON_THE_WAY = 10**7
#: Keys up to this fit in a signed 64-bit integer.
_LARGEST_KEY = 2**62
#: Tuples are compared with the barred sets in pieces of about this many words, which bounds the memory.
_WORDS_AT_ONCE = 2**18


class _Rules(NamedTuple):
    """The barred sets, in the form that tells which member may be added at the end of a tuple."""

    #: For each member, the later members that form no barred pair with it.
    may_follow: BitSets
    #: The distinct prefixes of the barred sets of three or more. A prefix is a set without its last member.
    prefixes: BitSets
    #: For each prefix, the members that would complete a barred set.
    completions: BitSets


def combinations(n: int, order: int) -> Ints:
    """Return all tuples of `order` members out of `n`, as `itertools.combinations` does, but as an array."""
    tuples: Ints = np.arange(n - order + 1, dtype=np.int32)[:, None]
    for size in range(2, order + 1):
        # Each tuple is repeated once for every later member that leaves room for the rest.
        last = tuples[:, -1]
        highest = n - 1 - (order - size)
        counts = highest - last
        # The copies of a tuple begin at the row `starts`. Their new members count up from last + 1.
        starts = np.cumsum(counts) - counts
        shifts = (last + 1 - starts).astype(np.int32).repeat(counts)
        added = np.arange(len(shifts), dtype=np.int32) + shifts
        tuples = np.column_stack([tuples.repeat(counts, axis=0), added])
    return tuples


def in_use(members: Sequence[T], tuples: Ints) -> tuple[list[T], Ints]:
    """Return the members that occur in some tuple, and the tuples renumbered as positions among those."""
    is_used = np.zeros(len(members), bool)
    # The first few tuples of a long list often have all the members, which spares a pass over the rest.
    for some in (tuples[: len(members)], tuples):
        is_used[some] = True
        if is_used.all():
            return list(members), tuples
    new_position = np.cumsum(is_used, dtype=np.int32) - 1
    return [members[i] for i in np.flatnonzero(is_used).tolist()], new_position[tuples]


def distinct_rows(rows: Ints, n_members: int) -> tuple[Ints, Ints]:
    """Return the distinct rows in lexicographic order, and each row's position among them.

    The entries must be below `n_members`. Each row is read as the digits of one number in that base.
    """
    keys = np.zeros(len(rows), np.int64)
    key_bound = 1
    for column in rows.T:
        if key_bound * n_members > _LARGEST_KEY:
            # Another digit could overflow, so the keys are replaced by their ranks, which sort the same way.
            _, keys = np.unique(keys, return_inverse=True)
            key_bound = len(rows)
        keys = keys * n_members + column
        key_bound *= n_members
    _, first, position = np.unique(keys, return_index=True, return_inverse=True)
    return rows[first], position


def extensions(tuples: Ints, n: int, barred: Sequence[Ints], most: int) -> tuple[int, Ints | None]:
    """Return how many tuples of the next order contain no barred set, and those tuples, or None if they exceed `most`.

    `tuples` must be all those of their own order that contain no barred set. `barred` is a list of arrays of tuples.
    """
    count = 0
    pieces = []
    for some, allowed in _allowed_additions(tuples, n, _rules(barred, n)):
        count += int(np.bitwise_count(allowed).sum(dtype=np.int64))
        if count <= most:
            is_allowed = np.unpackbits(allowed.view(np.uint8), axis=1, count=n).view(bool)
            rows, added = np.divmod(np.flatnonzero(is_allowed), n)
            pieces.append(np.column_stack([some.take(rows, axis=0), added.astype(np.int32)]))
    if count > most:
        return count, None
    return count, np.vstack(pieces)


def avoiding(n: int, order: int, barred: Sequence[Ints], most: int) -> tuple[int, Ints | None]:
    """Return how many tuples of this order contain no barred set, and those tuples, or None if they exceed `most`.

    They are built up from single members. If a lower order has too many to list, the count is only an upper bound: that
    of all tuples, barred or not.
    """
    tuples: Ints | None = combinations(n, 1)
    count = n
    for size in range(2, order + 1):
        if tuples is None:
            return math.comb(n, order), None
        limit = most if size == order else max(most, _MOST_ON_THE_WAY)
        count, tuples = extensions(tuples, n, barred, limit)
    return count, tuples


def _rules(barred: Sequence[Ints], n: int) -> _Rules:
    """Return the rules that follow from these arrays of barred sets, among `n` members."""
    may_follow = np.triu(np.ones((n, n), bool), 1)
    prefixes = [np.zeros((0, n), bool)]
    completions = [np.zeros((0, n), bool)]
    for sets in barred:
        if sets.shape[1] == 2:
            may_follow[sets[:, 0], sets[:, 1]] = False
            continue
        distinct, prefix_of_set = distinct_rows(sets[:, :-1], n)
        in_prefix, completes = np.zeros((2, len(distinct), n), bool)
        np.put_along_axis(in_prefix, distinct, True, axis=1)
        completes[prefix_of_set, sets[:, -1]] = True
        prefixes.append(in_prefix)
        completions.append(completes)
    return _Rules(_packed(may_follow), _packed(np.vstack(prefixes)), _packed(np.vstack(completions)))


def _allowed_additions(tuples: Ints, n: int, rules: _Rules) -> Iterator[tuple[Ints, BitSets]]:
    """Yield the tuples in pieces, each with the set of later members that each of its tuples may take.

    There is always at least one piece, which may be empty.
    """
    singletons = _packed(np.eye(n, dtype=bool))
    n_words = singletons.shape[1]
    step = max(1, _WORDS_AT_ONCE // (n_words * max(len(rules.prefixes), 1)))
    for start in range(0, max(len(tuples), 1), step):
        some = tuples[start : start + step]
        allowed = np.bitwise_and.reduce(rules.may_follow.take(some.T, axis=0))
        if len(rules.prefixes):
            absent = ~np.bitwise_or.reduce(singletons.take(some.T, axis=0))
            # The axes are (prefixes, tuples, words). A tuple contains a prefix if no member of that is absent from it.
            lacks_prefix = (rules.prefixes[:, None] & absent).any(2, keepdims=True)
            allowed &= ~np.bitwise_or.reduce(np.where(lacks_prefix, 0, rules.completions[:, None]))
        yield some, allowed


def _packed(flags: Bools) -> BitSets:
    """Return flags of shape (sets, n) as bits, with each set padded by zeros to whole 64-bit words."""
    as_bytes = np.packbits(flags, axis=1)
    n_words = math.ceil(flags.shape[1] / 64)
    padded = np.zeros((len(flags), 8 * n_words), np.uint8)
    padded[:, : as_bytes.shape[1]] = as_bytes
    return padded.view(np.uint64)
