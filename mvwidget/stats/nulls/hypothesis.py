"""What a null hypothesis must provide. Nothing outside this folder assumes how rows may be rearranged.

A null hypothesis says that some variables are independent, and with that, which rearrangements of the table leave its
distribution as it is. `shuffles` permutes each variable's rows, and `flips` changes the signs of residuals. A test
compares the observed statistic with its distribution over those rearrangements.

A member is a variable or a cluster of variables. `tuples` is always an array of shape (tuples, order) that holds
positions in `members`, and each of its rows is one test. Work is an estimated cost, in units of about a nanosecond.
`Steps[X]` is a generator that yields its progress and returns an X.
"""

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
    """A way to draw a data set in which the null hypothesis holds."""

    REARRANGE = "the same rows, rearranged as the hypothesis allows"
    REDRAW = "each member's rows, drawn with replacement"
    SIMULATE = "new rows, from the user's marginal distributions"


class Draws(NamedTuple):
    """A request for random data sets. The same request always gives the same data sets."""

    how: Draw
    #: The number of data sets.
    size: int
    seed: int = 0
    #: The distributions that `Draw.SIMULATE` draws from, as `independence_test` takes them.
    marginals: Any = None


class Distributions(Protocol):
    """The approximate null distributions of some statistics. Every array has an entry for each statistic.

    Where the approximation cannot be trusted, a distribution may be cautious: its p-values are too large on purpose.
    """

    @property
    def is_cautious(self) -> Bools:
        """Whether resampling would give a sharper p-value."""

    def pvalue(self, statistic: Floats) -> Floats:
        """Return the chance of a statistic at least this large, with any caution."""

    def fitted(self, statistic: Floats) -> Floats:
        """Return the estimate of that chance without caution, which may be too small."""

    def is_bound(self, pvalue: Floats) -> Bools:
        """Return whether the truth may be well below each of these results of `pvalue`."""

    def critical(self, alpha: float) -> Floats:
        """Return the statistic past which the p-value is at most α, or infinity if there is none."""


class Null(Protocol):
    """A null hypothesis about one table, with the statistic that tests it."""

    @property
    def members(self) -> Members:
        """The table, with the distances between the rows of each of its members."""

    #: What one rearrangement is called in messages, such as "shuffle".
    noun: str
    #: The number of rows that take part in a test.
    n_used: int

    def statistics(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """Return the observed statistic of each tuple."""

    def tail(self, members: Sequence[Member], tuples: Ints) -> Steps[Distributions]:
        """Return the distribution of each tuple's statistic over all rearrangements, fitted to its moments."""

    def effects(self, members: Sequence[Member], tuples: Ints, statistic: Floats) -> Steps[Effects]:
        """Return the strength and the direction of each tuple, given what `statistics` returned for it."""

    def visit(
        self, members: Sequence[Member], tuples: Ints, draws: Draws, visitor: Callable[[Floats], object]
    ) -> Steps[None]:
        """Draw data sets, and hand their statistics to `visitor`, some at a time, with shape (draws, tuples)."""

    def work(self, members: Sequence[Member], tuples: Ints, draws: Draws | None = None) -> Steps[float]:
        """Return the cost of the observed statistics and of any draws, once the members are ready."""

    def member_work(self, member: Member, *, for_tail: bool) -> float:
        """Return the cost of making one member ready for `statistics` and, with `for_tail`, for `tail` too."""

    def rearranged(self, rng: np.random.Generator) -> Table:
        """Return a random table like this one, in which the hypothesis is true."""

    def subsample(self, fraction: float, rng: np.random.Generator) -> Ints:
        """Return about this fraction of the row numbers, ascending. If the hypothesis holds, it holds for them too."""


def some_rows(n_samples: int, fraction: float, rng: np.random.Generator) -> Ints:
    """Return a random fraction of the numbers below `n_samples`, in ascending order. At least one is left out.

    They are drawn without replacement, since a repeated row looks like dependence.
    """
    size = min(round(fraction * n_samples), n_samples - 1)
    return np.sort(rng.choice(n_samples, size, replace=False))
