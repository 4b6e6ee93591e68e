"""What the distribution of a statistic under shuffles needs to know of each member, and a cache of it.

A member is a variable or a cluster. Shuffling its rows leaves its marginal distribution as it is, so the null
distribution of any tuple's statistic follows from a few numbers for each member on its own.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._steps import Steps
from ..._types import Floats, Ints
from ..distances.members import Member, Members
from ..kernels.invariants import invariants
from .hypergeometric import rarer_count
from .patterns import N_CLASSES, pattern_means


class Margins(NamedTuple):
    """All that the distribution under shuffles depends on, with a row for each member."""

    #: The mean products of entries of the member's matrix, with shape (members, classes). See `patterns`.
    pattern_means: Floats
    #: How often a two-valued member takes its rarer value, and 0 for any other.
    rarer_counts: Ints


class MarginCache:
    """The margins of the members of one table. Each member's are computed once, when first asked for."""

    def __init__(self, members: Members) -> None:
        self._members = members
        self._known = Margins(np.empty((0, N_CLASSES)), np.empty(0, np.int64))
        #: The row of `_known` that holds each member's margins. The keys are in the order of the rows.
        self._row_of: dict[Member, int] = {}

    def of(self, members: Sequence[Member]) -> Steps[Margins]:
        """Return the margins of these members, in their order. The arrays may be shared, so only read them."""
        # A search of the pairs of thousands of variables asks for all of them many times, so that case copies nothing.
        if list(members) == list(self._row_of):
            return self._known
        new = [member for member in dict.fromkeys(members) if member not in self._row_of]
        if new:
            yield from self._add(new)
        rows = [self._row_of[member] for member in members]
        return Margins(self._known.pattern_means[rows], self._known.rarer_counts[rows])

    def _add(self, new: list[Member]) -> Steps[None]:
        """Compute the margins of these members, and append them to those that are known."""
        centred = yield from self._members.centred(new)
        free_sums = yield from invariants(centred)
        means = pattern_means(free_sums, self._members.n_samples)
        rarer_counts = np.array([rarer_count(self._members.metric(member)) for member in new], np.int64)
        # While this generator was paused, another may have added some of the same members.
        is_new = [member not in self._row_of for member in new]
        row_of = dict(self._row_of)
        for member in new:
            row_of.setdefault(member, len(row_of))
        all_means = np.vstack([self._known.pattern_means, means[is_new]])
        all_counts = np.concatenate([self._known.rarer_counts, rarer_counts[is_new]])
        # Both change together, so that an interrupt leaves the cache sound.
        self._known, self._row_of = Margins(all_means, all_counts), row_of
