"""The tuples of one order that are tested together, which is called a batch, and a cache of the latest batches.

A member is a variable or a cluster, given as its variables' positions in the table. The order of a tuple is the number
of its members. `tuples` is an array of shape (tuples, order) that holds positions in `members`, and a "row" of a batch
is one of its tuples. P-values are adjusted for multiple tests within a batch.

`Candidates` holds what does not depend on α, and is cached. A `Batch` adds the decisions at one α. Work is an estimated
cost, in units of about a nanosecond.
"""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._types import Bools, Floats, Ints
from ..stats.adjust import adjusted
from ..stats.distances.members import Member
from ..stats.kernels.strength import Effects
from ..stats.testers import Outcomes
from .finding import Parts, key
from .kinds import DEPENDENCE, FindingKind

#: Among independent variables, this is the chance that any finding holds. It does not follow α, so a finding that a
#: larger α lets in is shown as one that could be chance.
WHOLE_SEARCH_LEVEL = 0.05
#: How many tuples the remembered batches may hold between them.
_MOST_REMEMBERED_TUPLES = 1_500_000
#: This many batches are remembered however large they are.
_FEWEST_REMEMBERED_BATCHES = 8
#: Each batch counts as this many further tuples, so that the number of small batches is bounded too.
_BATCH_OVERHEAD = 200


@dataclass(eq=False)
class Candidates:
    """What is known of a batch whatever α is. The search fills in the fields as far as it can afford to."""

    members: tuple[Member, ...]
    order: int
    #: The number of tuples. If the batch was screened, `tuples` has only the most promising of them.
    count: int
    #: It is None if there are none, or too many to list.
    tuples: Ints | None = None
    work: float | None = None
    outcomes: Outcomes | None = None
    effects: Effects | None = None
    #: The number of the table's rows in each test, or one number for all tests.
    n_samples: Ints | int = 0
    #: Only the tests of leads have these: the lag of each, and a tuple of the names that it held fixed.
    lag: Ints | int = 0
    given: NDArray[Any] | None = None
    #: No tuple has only `old` members, and none holds a `barred` set. Each of those arrays has shape (sets, size).
    old: frozenset[Member] = frozenset()
    barred: Sequence[Ints] = ()
    _adjusted: dict[str, Floats] = field(default_factory=dict)

    def adjusted(self, method: str) -> Floats:
        """Return the p-values adjusted by a method such as "holm". The tuples must have been tested."""
        assert self.outcomes is not None
        if method not in self._adjusted:
            self._adjusted[method] = adjusted(self.outcomes.pvalue, method, self.count)
        return self._adjusted[method]


class BatchCache:
    """The batches that were used last, so that moving α repeats no work for those that stay the same."""

    def __init__(self) -> None:
        self._batches: OrderedDict[Hashable, Candidates] = OrderedDict()
        self._total_size = 0

    def known(self, key: Hashable) -> Candidates | None:
        """Return the batch under this key, or None if there is none."""
        if key in self._batches:
            self._batches.move_to_end(key)
        return self._batches.get(key)

    def add(self, key: Hashable, batch: Candidates) -> None:
        """Keep a batch under a new key, and drop the least recently used for room."""
        self._batches[key] = batch
        self._total_size += self._size(batch)
        while self._total_size > _MOST_REMEMBERED_TUPLES and len(self._batches) > _FEWEST_REMEMBERED_BATCHES:
            _, oldest = self._batches.popitem(last=False)
            self._total_size -= self._size(oldest)

    def get(self, key: Hashable, make: Callable[[], Candidates]) -> Candidates:
        """Return the batch under this key. If there is none, call `make` and keep what it returns."""
        batch = self.known(key)
        if batch is None:
            batch = make()
            self.add(key, batch)
        return batch

    @staticmethod
    def _size(batch: Candidates) -> int:
        """Return the room that a batch takes, in tuples."""
        n_listed = 0 if batch.tuples is None else len(batch.tuples)
        return _BATCH_OVERHEAD + n_listed


@dataclass(frozen=True, eq=False)
class Batch:
    """A tested batch, with the decisions at one α.

    Its arrays have an entry for each tuple. They are read-only, since it shares them with the caches and with the
    batches of other searches.
    """

    members: tuple[Member, ...]
    tuples: Ints
    #: The statistics and the raw p-values.
    outcomes: Outcomes
    #: The strengths and the directions.
    effects: Effects
    #: The adjusted p-values.
    adjusted: Floats
    significant: Bools
    #: Whether a tuple is significant, at least as strong as asked, and not removed by the Direct structure.
    is_finding: Bools
    #: The number of the table's rows in each test, or one number for all tests.
    n_samples: Ints | int
    #: How many of the table's rows its null hypothesis can use, if gaps are left aside.
    n_usable_rows: int
    kind: FindingKind = DEPENDENCE
    #: It is False for each pair that the Direct structure keeps without having shown it to be direct.
    settled: Bools | bool = True
    #: The names of the variables held fixed: a tuple for all tests, or an array with a tuple for each.
    given: tuple[str, ...] | NDArray[Any] = ()
    #: The part of α that this batch was given. It is 1 unless α is shared over the whole search.
    share: float = 1.0
    #: The cost of its tests, had nothing been cached.
    work: float = 0.0
    #: The steps of time from each tuple's first member to its second. It is 0 unless the kind is lagged.
    lag: Ints | int = 0
    #: The number of further tuples that a screen passed over. They count as tests with a p-value of 1.
    n_passed_over: int = 0
    #: Whether a test would still be significant at `WHOLE_SEARCH_LEVEL` with α shared over the whole search.
    is_clear: Bools | bool = False

    def __post_init__(self) -> None:
        """Make the arrays read-only."""
        own = (self.tuples, self.adjusted, self.significant, self.is_finding, self.n_samples, self.settled, self.given)
        for value in (*own, self.lag, self.is_clear, *self.outcomes, *self.effects):
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the fields alone. Loading calls the constructor, which makes the arrays read-only again."""
        return Batch, tuple(getattr(self, declared.name) for declared in fields(self))

    @property
    def order(self) -> int:
        return int(self.tuples.shape[1])

    def __len__(self) -> int:
        return len(self.tuples)

    @property
    def n_covered(self) -> int:
        """The number of tuples for which the p-values are adjusted."""
        return len(self) + self.n_passed_over

    @cached_property
    def found(self) -> Ints:
        """The rows that are findings, ascending."""
        rows = np.flatnonzero(self.is_finding)
        rows.setflags(write=False)
        return rows

    @cached_property
    def holds(self) -> Bools:
        """Whether each tuple is a finding that holds over the whole search. Any other finding could be chance."""
        holds: Bools = self.is_finding & self.is_clear
        holds.setflags(write=False)
        return holds

    @cached_property
    def columns(self) -> Mapping[str, NDArray[Any]]:
        """A read-only array, with one value for each tuple, for each name in `finding.COLUMNS`."""
        # NumPy would take a bare tuple for a list of values.
        given = np.fromiter([self.given], object) if isinstance(self.given, tuple) else self.given
        columns = {
            "given": np.broadcast_to(given, len(self)),
            "adjusted_pvalue": self.adjusted,
            "order": np.broadcast_to(self.order, len(self)),
            "n_samples": np.broadcast_to(self.n_samples, len(self)),
            "kind": np.broadcast_to(self.kind.name, len(self)),
            "settled": np.broadcast_to(self.settled, len(self)),
            "lag": np.broadcast_to(self.lag, len(self)),
            **self.outcomes._asdict(),
            **self.effects._asdict(),
        }
        return MappingProxyType(columns)

    def parts(self, row: int) -> Parts:
        """Return the members of the tuple in one row."""
        return tuple([self.members[i] for i in self.tuples[row].tolist()])

    def within(self, members: Sequence[int], among: Bools) -> Ints:
        """Return the rows that the mask `among` selects, and whose tuples hold only the members at these positions."""
        rows = np.flatnonzero(among)
        return rows[np.isin(self.tuples[rows], members).all(1)]

    def threshold(self, alpha: float, adjust: str) -> float:
        """Return the raw p-value that separates this batch's significant tuples from the rest.

        With m tests of which k are significant, it is α/(m − k) for Holm, α/m for Bonferroni, and α·k/m for
        Benjamini and Hochberg. Here α is the batch's own share, and m − k and k are taken to be at least 1.
        """
        n_tests = self.n_covered
        n_significant = int(self.significant.sum())
        divisors = {
            "holm": max(n_tests - n_significant, 1),
            "bonferroni": n_tests,
            "bh": n_tests / max(n_significant, 1),
            "none": 1,
        }
        return alpha * self.share / divisors[adjust]


class Test(NamedTuple):
    """The test of one tuple, as a row of its batch."""

    batch: Batch
    row: int

    @property
    def parts(self) -> Parts:
        """The members of the tuple."""
        return self.batch.parts(self.row)

    @property
    def significant(self) -> bool:
        return bool(self.batch.significant[self.row])

    @property
    def is_finding(self) -> bool:
        return bool(self.batch.is_finding[self.row])

    @property
    def holds(self) -> bool:
        """Whether this is a finding that holds over the whole search."""
        return bool(self.batch.holds[self.row])

    @property
    def strength(self) -> float:
        return float(self.batch.effects.strength[self.row])

    @property
    def key(self) -> str:
        """A name for this test that is the same in every search of the table."""
        return key(self.parts, self.batch.kind)
