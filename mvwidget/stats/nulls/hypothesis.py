"""What a null hypothesis must say. Nothing outside this folder assumes how rows may be rearranged."""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..._steps import Steps
from ..._types import Bools, Floats, Ints
from ...data.table import Table
from ..distances.members import Member, Members
from ..kernels.strength import Effects


class Draw(Enum):
    """Ways to a data set in which the null hypothesis holds."""

    REARRANGE = "the same rows, rearranged as the hypothesis allows"
    REDRAW = "each member's rows, drawn with replacement"
    SIMULATE = "new rows, from the user's marginal distributions"


class Draws(NamedTuple):
    how: Draw
    size: int
    seed: int = 0
    #: For `Draw.SIMULATE`, as `independence_test` takes them.
    marginals: Any = None


class Distributions(Protocol):
    """Of some statistics under the null hypothesis. `tails.Tail` says what each member means."""

    @property
    def is_cautious(self) -> Bools: ...
    def pvalue(self, statistic: Floats) -> Floats: ...
    def fitted(self, statistic: Floats) -> Floats: ...
    def is_bound(self, pvalue: Floats) -> Bools: ...
    def critical(self, alpha: float) -> Floats: ...


class Null(Protocol):
    """A null hypothesis about one table. `tuples` always index `members`."""

    @property
    def members(self) -> Members: ...

    #: What one rearrangement is called.
    noun: str
    #: The rows that take part in a test.
    n_used: int

    def statistics(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """The observed statistics."""

    def tail(self, members: Sequence[Member], tuples: Ints) -> Steps[Distributions]:
        """Their distributions over all rearrangements, from moments."""

    def effects(self, members: Sequence[Member], tuples: Ints, statistic: Floats) -> Steps[Effects]:
        """Their strengths and directions, given what `statistics` gave."""

    def visit(
        self, members: Sequence[Member], tuples: Ints, draws: Draws, visitor: Callable[[Floats], object]
    ) -> Steps[None]:
        """Hand the drawn statistics to `visitor`, some at a time, in shape (draws, tuples)."""

    def work(self, members: Sequence[Member], tuples: Ints, draws: Draws | None = None) -> Steps[float]:
        """The cost of the observed statistics and of any draws, once the members are ready."""

    def member_work(self, member: Member, *, for_tail: bool) -> float:
        """The cost of making one member ready."""

    def rearranged(self, rng: np.random.Generator) -> Table:
        """A table like this one, in which the hypothesis is true."""

    def subsample(self, fraction: float, rng: np.random.Generator) -> Ints:
        """Some rows, ascending, for which the hypothesis is true if it is for all."""


def some_rows(n_samples: int, fraction: float, rng: np.random.Generator) -> Ints:
    """A subsample of independent rows. It is without replacement, since a repeated row looks like dependence."""
    return np.sort(rng.choice(n_samples, min(round(fraction * n_samples), n_samples - 1), replace=False))
