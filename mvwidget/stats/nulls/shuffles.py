"""The paper's null hypothesis: rows are independent, so each member's may be shuffled on their own."""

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
from ..kernels.invariants import invariants
from ..kernels.scan import scan
from ..kernels.strength import Effects, Strengths
from ..kernels.subsets import SubsetAverage
from ..kernels.tuples import in_use
from .hypergeometric import rarer_count, use_for_binary_pairs
from .hypothesis import Draw, Draws, some_rows
from .moments import average_moments, tuple_moments
from .patterns import pattern_means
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


class _Margins(NamedTuple):
    """All that the distribution under shuffles depends on, with a row for each member."""

    pattern_means: Floats
    #: How often a two-valued member takes its rarer value, and 0 for any other.
    rarer: Ints


class Shuffles:
    """A `Null`. It also serves sums over all subsets, which the global tests use."""

    noun = "shuffle"

    def __init__(self, members: Members) -> None:
        self.members, self.n_used = members, members.n_samples
        self._means: dict[Member, Floats] = {}
        self._latest: tuple[Sequence[Member], _Margins] | None = None
        self._strengths = Strengths(members)

    def statistics(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        centred = yield from self.members.centred(members)
        paths = cost.plan_scan([matrix.metric for matrix in centred], tuples).paths
        statistics: Floats = (yield from scan(centred, tuples, paths))[0]
        return statistics

    def effects(self, members: Sequence[Member], tuples: Ints, statistic: Floats) -> Steps[Effects]:
        return self._strengths.of(members, tuples, statistic)

    def margins(self, members: Sequence[Member]) -> Steps[_Margins]:
        if self._latest is None or members is not self._latest[0]:  # a long batch asks for each of its pieces
            if new := [member for member in dict.fromkeys(members) if member not in self._means]:
                sums = yield from invariants((yield from self.members.centred(new)))
                self._means.update(zip(new, pattern_means(sums, self.members.n_samples), strict=True))
            rarer = np.array([rarer_count(self.members.metric(member)) for member in members], np.int64)
            self._latest = members, _Margins(np.array([self._means[member] for member in members]), rarer)
        return self._latest[1]

    def tail(self, members: Sequence[Member], tuples: Ints) -> Steps[Tail]:
        means, rarer = yield from self.margins(members)
        return self._tail(tuple_moments(means, tuples, self.members.n_samples), rarer, tuples)

    def average_tail(self, average: SubsetAverage) -> Steps[Tail]:
        """The distribution of an average over subsets of all the variables."""
        singles = self.members.singles
        means, rarer = yield from self.margins(singles)
        with np.errstate(all="ignore"):
            moments = yield from average_moments(means, average, self.members.n_samples)
        return self._tail(moments, rarer, np.arange(len(singles))[None])

    def _tail(self, moments: Floats, rarer: Ints, tuples: Ints) -> Tail:
        tail = Tail(moments)
        if tuples.shape[1] == 2 and np.count_nonzero(rarer) >= 2:
            use_for_binary_pairs(tail, rarer, self.members.n_samples, tuples)
        return tail

    def resamples(self, members: Sequence[Member], draws: Draws, stack: int) -> Iterator[Resamples]:
        """Up to `stack` data sets at a time.

        Each member has its own random stream, so a tuple's resamples depend neither on the other
        tuples nor on how many are drawn at once.
        """
        if draws.how is Draw.SIMULATE:
            for fresh in simulations(self.members, draws):
                yield Resamples(finish(fresh.centred(members)), None)
            return
        centred, n = finish(self.members.centred(members)), self.members.n_samples
        sources = list(zip((matrix.metric for matrix in centred), streams(draws.seed, members), strict=True))
        if draws.how is Draw.REDRAW:
            # Repeated rows change the centring, so each resample has matrices of its own.
            for _ in range(draws.size):
                yield Resamples(
                    [finish(centre(m.restricted(m.codes[rng.integers(n, size=n)]))) for m, rng in sources], None
                )
            return
        for start in range(0, draws.size, stack):
            yield Resamples(
                centred, [_shuffled(metric, min(stack, draws.size - start), rng) for metric, rng in sources]
            )

    def visit(
        self, members: Sequence[Member], tuples: Ints, draws: Draws, visitor: Callable[[Floats], object]
    ) -> Steps[None]:
        members, tuples = in_use(members, tuples)
        metrics = [matrix.metric for matrix in (yield from self.members.centred(members))]
        plan, done = cost.plan_scan(metrics, tuples, resampled=draws.how is Draw.REARRANGE), 0
        for centred, codes in self.resamples(members, draws, plan.stack):
            stack = 1 if codes is None else len(codes[0])
            steps = scan(centred, tuples, plan.paths, codes)
            visitor((yield from subtask(steps, done / draws.size, stack / draws.size)))
            done += stack

    def work(self, members: Sequence[Member], tuples: Ints, draws: Draws | None = None) -> Steps[float]:
        once = cost.plan_scan((yield from self.members.metrics(members)), tuples).work
        if draws is None:
            return once
        members, tuples = in_use(members, tuples)
        metrics, in_place = (yield from self.members.metrics(members)), draws.how is Draw.REARRANGE
        each = cost.plan_scan(metrics, tuples, resampled=in_place).work
        return once + draws.size * (each + cost.of_resample(metrics, centred_anew=not in_place))

    def member_work(self, member: Member, *, for_tail: bool) -> float:
        metric = self.members.metric(member)
        return cost.of_member(metric) + (cost.of_invariants(metric) if for_tail else 0)

    def rearranged(self, rng: np.random.Generator) -> Table:
        table = self.members.table
        return replace(
            table, variables=tuple(variable.take(rng.permutation(table.n_samples)) for variable in table.variables)
        )

    def subsample(self, fraction: float, rng: np.random.Generator) -> Ints:
        return some_rows(self.members.n_samples, fraction, rng)


def _shuffled(metric: Metric, count: int, rng: np.random.Generator) -> Ints:
    """Sorts random keys that carry the levels in their low bits, which is quicker than swapping."""
    bits = metric.n_levels.bit_length()
    keys = rng.bit_generator.random_raw((count, len(metric.codes))).view(np.int64)
    keys <<= bits
    keys |= metric.codes
    keys.sort()
    keys &= (1 << bits) - 1
    return keys.astype(np.intp, copy=False)
