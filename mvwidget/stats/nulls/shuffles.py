"""The null hypothesis of Böttcher (2020): rows are independent, so each member's rows may be shuffled on their own.

A member is a variable or a cluster, and its levels are its distinct values. With 𝒜ᵢ the normalized, doubly centred
distance matrix of member i, the statistic of a tuple of members on N rows is T = (1/N) Σⱼₖ Πᵢ 𝒜ᵢ[j, k]. Its
distribution under shuffles comes from its exact moments, or from resampling.

`tuples` is always an array of shape (tuples, order) that holds positions in `members`. Work is an estimated cost, in
units of about a nanosecond. `Steps[X]` is a generator that yields its progress and returns an X.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._steps import Steps, finish, subtask
from ..._types import Floats, Ints
from ...data.table import Table
from ..distances.centred import Centred, centre
from ..distances.members import Member, Members
from ..distances.metric import Metric
from ..kernels import cost
from ..kernels.scan import scan
from ..kernels.strength import Effects, Strengths
from ..kernels.subsets import SubsetAverage
from ..kernels.tuples import in_use
from .hypergeometric import use_for_binary_pairs
from .hypothesis import Draw, Draws, some_rows
from .margins import MarginCache, Margins
from .moments import average_moments, tuple_moments
from .simulation import simulations, streams
from .tails import Tail


class Resamples(NamedTuple):
    """One or more data sets that were drawn under the null hypothesis."""

    #: Each member's centred distance matrix.
    centred: Sequence[Centred]
    #: For shuffles, each member's level in every row, with shape (data sets, rows). It is None for a single data set
    #: of new rows, whose matrices hold their own levels.
    codes: Sequence[Ints] | None

    @property
    def size(self) -> int:
        """The number of data sets."""
        return 1 if self.codes is None else len(self.codes[0])


class Shuffles:
    """The `Null` of independent rows. Besides tuples, it serves the global tests' averages over subsets."""

    noun = "shuffle"

    def __init__(self, members: Members) -> None:
        self.members = members
        self.n_used = members.n_samples
        self._margins = MarginCache(members)
        self._strengths = Strengths(members)

    def statistics(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """Return the observed statistic of each tuple."""
        centred = yield from self.members.centred(members)
        plan = cost.plan_scan([matrix.metric for matrix in centred], tuples)
        by_arrangement = yield from scan(centred, tuples, plan.paths)
        statistics: Floats = by_arrangement[0]
        return statistics

    def effects(self, members: Sequence[Member], tuples: Ints, statistic: Floats) -> Steps[Effects]:
        """Return the strength and the direction of each tuple, given its observed statistic."""
        return self._strengths.of(members, tuples, statistic)

    def margins(self, members: Sequence[Member]) -> Steps[Margins]:
        """Return what the distribution under shuffles needs to know of each of these members."""
        return self._margins.of(members)

    def tail(self, members: Sequence[Member], tuples: Ints) -> Steps[Tail]:
        """Return the distribution of each tuple's statistic over all shuffles."""
        margins = yield from self.margins(members)
        moments = tuple_moments(margins.pattern_means, tuples, self.members.n_samples)
        return self._fitted_tail(moments, margins, tuples)

    def average_tail(self, average: SubsetAverage) -> Steps[Tail]:
        """Return the distribution, over all shuffles, of an average of the statistics of subsets of the variables."""
        variables = self.members.singles
        margins = yield from self.margins(variables)
        # The moments of a product of many matrices can overflow, which `Tail` allows for.
        with np.errstate(all="ignore"):
            moments = yield from average_moments(margins.pattern_means, average, self.members.n_samples)
        all_variables = np.arange(len(variables))[None]
        return self._fitted_tail(moments, margins, all_variables)

    def _fitted_tail(self, moments: Floats, margins: Margins, tuples: Ints) -> Tail:
        """Return the tail that fits these moments, or the exact one for a pair of two-valued members."""
        tail = Tail(moments)
        if tuples.shape[1] == 2 and np.count_nonzero(margins.rarer_counts) >= 2:
            use_for_binary_pairs(tail, margins.rarer_counts, self.members.n_samples, tuples)
        return tail

    def resamples(self, members: Sequence[Member], draws: Draws, stack: int) -> Iterator[Resamples]:
        """Yield `draws.size` data sets in all: shuffles up to `stack` at a time, and any other kind one at a time.

        Each member has its own random stream, so a tuple's resamples depend neither on the other
        tuples nor on how many are drawn at once.
        """
        if draws.how is Draw.SIMULATE:
            for simulated in simulations(self.members, draws):
                yield Resamples(finish(simulated.centred(members)), None)
            return
        centred = finish(self.members.centred(members))
        metrics = [matrix.metric for matrix in centred]
        sources = list(zip(metrics, streams(draws.seed, members), strict=True))
        if draws.how is Draw.REDRAW:
            for _ in range(draws.size):
                yield Resamples([_bootstrapped(metric, rng) for metric, rng in sources], None)
            return
        for start in range(0, draws.size, stack):
            count = min(stack, draws.size - start)
            yield Resamples(centred, [_shuffled(metric, count, rng) for metric, rng in sources])

    def visit(
        self, members: Sequence[Member], tuples: Ints, draws: Draws, visitor: Callable[[Floats], object]
    ) -> Steps[None]:
        """Hand the drawn statistics to `visitor`, some draws at a time, with shape (draws, tuples)."""
        members, tuples = in_use(members, tuples)
        centred = yield from self.members.centred(members)
        metrics = [matrix.metric for matrix in centred]
        plan = cost.plan_scan(metrics, tuples, resampled=draws.how is Draw.REARRANGE)
        done = 0
        for resamples in self.resamples(members, draws, plan.stack):
            steps = scan(resamples.centred, tuples, plan.paths, resamples.codes)
            visitor((yield from subtask(steps, done / draws.size, resamples.size / draws.size)))
            done += resamples.size

    def work(self, members: Sequence[Member], tuples: Ints, draws: Draws | None = None) -> Steps[float]:
        """Return the cost of the observed statistics and of any draws, once the members are ready."""
        metrics = yield from self.members.metrics(members)
        observing = cost.plan_scan(metrics, tuples).work
        if draws is None:
            return observing
        # Only the members that occur in a tuple are drawn.
        members, tuples = in_use(members, tuples)
        metrics = yield from self.members.metrics(members)
        is_shuffle = draws.how is Draw.REARRANGE
        scanning = cost.plan_scan(metrics, tuples, resampled=is_shuffle).work
        drawing = cost.of_resample(metrics, centred_anew=not is_shuffle)
        return observing + draws.size * (scanning + drawing)

    def member_work(self, member: Member, *, for_tail: bool) -> float:
        """Return the cost of a member's centred matrix and, with `for_tail`, of the sums that its moments need."""
        metric = self.members.metric(member)
        work = cost.of_member(metric)
        if for_tail:
            work += cost.of_invariants(metric)
        return work

    def rearranged(self, rng: np.random.Generator) -> Table:
        """Return the table with the rows of each variable shuffled on their own."""
        table = self.members.table
        shuffled = tuple(variable.take(rng.permutation(table.n_samples)) for variable in table.variables)
        return replace(table, variables=shuffled)

    def subsample(self, fraction: float, rng: np.random.Generator) -> Ints:
        """Return a random fraction of the row numbers, in ascending order."""
        return some_rows(self.members.n_samples, fraction, rng)


def _bootstrapped(metric: Metric, rng: np.random.Generator) -> Centred:
    """Return the matrix of a member's rows drawn with replacement. It is centred anew, since its means differ."""
    n_samples = len(metric.codes)
    drawn_levels = metric.codes[rng.integers(n_samples, size=n_samples)]
    return finish(centre(metric.restricted(drawn_levels)))


def _shuffled(metric: Metric, count: int, rng: np.random.Generator) -> Ints:
    """Return `count` random permutations of the levels of a member's rows, with shape (count, rows).

    Each row gets a key with random high bits, and its level in the low bits. Sorting the keys puts the levels in a
    random order, and is quicker than shuffling them by swaps.
    """
    level_bits = metric.n_levels.bit_length()
    keys = rng.bit_generator.random_raw((count, len(metric.codes))).view(np.int64)
    keys <<= level_bits
    keys |= metric.codes
    keys.sort()
    keys &= (1 << level_bits) - 1
    return keys.astype(np.intp, copy=False)
