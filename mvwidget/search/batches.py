"""The tuples of one order, tested together, and a memory of the batches seen so far."""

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

#: How many tuples the remembered batches may hold between them.
_REMEMBERED = 1_500_000


@dataclass(eq=False)
class Candidates:
    """What is known of a batch whatever α is. It is filled in as far as it was affordable."""

    members: tuple[Member, ...]
    order: int
    count: int
    tuples: Ints | None = None
    work: float | None = None
    outcomes: Outcomes | None = None
    effects: Effects | None = None
    n_samples: Ints | int = 0
    _adjusted: dict[str, Floats] = field(default_factory=dict)

    def adjusted(self, method: str) -> Floats:
        assert self.outcomes is not None
        if method not in self._adjusted:
            self._adjusted[method] = adjusted(self.outcomes.pvalue, method)
        return self._adjusted[method]


class BatchCache:
    """The latest batches, so that moving α repeats no work for those that stay the same."""

    def __init__(self) -> None:
        self._batches: OrderedDict[Hashable, Candidates] = OrderedDict()
        self._held = 0

    def get(self, key: Hashable, make: Callable[[], Candidates]) -> Candidates:
        if key not in self._batches:
            self._batches[key] = batch = make()
            self._held += self._size(batch)
            while self._held > _REMEMBERED and len(self._batches) > 8:
                self._held -= self._size(self._batches.popitem(last=False)[1])
        self._batches.move_to_end(key)
        return self._batches[key]

    @staticmethod
    def _size(batch: Candidates) -> int:
        return 200 + (0 if batch.tuples is None else batch.count)


@dataclass(frozen=True, eq=False)
class Batch:
    """A tested batch at one α. `share` is the part of α that it was given.

    Its arrays are read-only, since it shares them with the caches and with the batches of other searches.
    """

    members: tuple[Member, ...]
    tuples: Ints
    outcomes: Outcomes
    effects: Effects
    adjusted: Floats
    significant: Bools
    #: Significant, and at least as strong as asked.
    is_finding: Bools
    #: The rows of each test, or of all.
    n_samples: Ints | int
    #: How many of the table's rows its null hypothesis can use, if gaps are left aside.
    n_usable_rows: int
    kind: FindingKind = DEPENDENCE
    #: For the pairs of the Direct structure.
    settled: Bools | bool = True
    share: float = 1.0
    #: The cost of its tests, had nothing been cached.
    work: float = 0.0

    def __post_init__(self) -> None:
        own = (self.tuples, self.adjusted, self.significant, self.is_finding, self.n_samples, self.settled)
        for value in (*own, *self.outcomes, *self.effects):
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

    @cached_property
    def found(self) -> Ints:
        """The rows that are findings, ascending."""
        rows = np.flatnonzero(self.is_finding)
        rows.setflags(write=False)
        return rows

    @cached_property
    def columns(self) -> Mapping[str, NDArray[Any]]:
        """A read-only array, with one value for each tuple, for each name in `finding.COLUMNS`."""
        columns = {
            "adjusted_pvalue": self.adjusted,
            "order": np.broadcast_to(self.order, len(self)),
            "n_samples": np.broadcast_to(self.n_samples, len(self)),
            "kind": np.broadcast_to(self.kind.name, len(self)),
            "settled": np.broadcast_to(self.settled, len(self)),
            **self.outcomes._asdict(),
            **self.effects._asdict(),
        }
        return MappingProxyType(columns)

    def parts(self, row: int) -> Parts:
        return tuple([self.members[i] for i in self.tuples[row].tolist()])

    def within(self, members: Sequence[int], among: Bools) -> Ints:
        """The rows, among some, whose members are all of these."""
        rows = np.flatnonzero(among)
        return rows[np.isin(self.tuples[rows], members).all(1)]

    def threshold(self, alpha: float, adjust: str) -> float:
        """The raw p-value that parts this batch's significant tuples from the rest."""
        count, found = len(self), int(self.significant.sum())
        divisor = {"holm": max(count - found, 1), "bonferroni": count, "bh": count / max(found, 1), "none": 1}
        return alpha * self.share / divisor[adjust]


class Test(NamedTuple):
    """One row of a batch."""

    batch: Batch
    row: int

    @property
    def parts(self) -> Parts:
        return self.batch.parts(self.row)

    @property
    def significant(self) -> bool:
        return bool(self.batch.significant[self.row])

    @property
    def is_finding(self) -> bool:
        return bool(self.batch.is_finding[self.row])

    @property
    def strength(self) -> float:
        return float(self.batch.effects.strength[self.row])

    @property
    def key(self) -> str:
        return key(self.parts, self.batch.kind)
