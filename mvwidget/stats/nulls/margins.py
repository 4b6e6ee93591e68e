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
from .patterns import pattern_means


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
        # All are kept in one pair of arrays, since a long batch asks for the same thousands of members many times.
        self._known: Margins | None = None
        self._row_of: dict[Member, int] = {}

    def of(self, members: Sequence[Member]) -> Steps[Margins]:
        """Return the margins of these members, in their order."""
        new = [member for member in members if member not in self._row_of]
        if new:
            yield from self._add(list(dict.fromkeys(new)))
        assert self._known is not None
        rows = np.array([self._row_of[member] for member in members])
        return Margins(self._known.pattern_means.take(rows, axis=0), self._known.rarer_counts.take(rows))

    def _add(self, new: list[Member]) -> Steps[None]:
        """Compute the margins of these members, and append them to those that are known."""
        centred = yield from self._members.centred(new)
        free_sums = yield from invariants(centred)
        means = pattern_means(free_sums, self._members.n_samples)
        rarer_counts = np.array([rarer_count(self._members.metric(member)) for member in new], np.int64)
        if self._known is not None:
            means = np.vstack([self._known.pattern_means, means])
            rarer_counts = np.concatenate([self._known.rarer_counts, rarer_counts])
        self._known = Margins(means, rarer_counts)
        first_row = len(means) - len(new)
        self._row_of.update((member, row) for row, member in enumerate(new, first_row))
