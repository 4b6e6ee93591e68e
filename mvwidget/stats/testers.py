"""Tests of many tuples at once, with their results cached."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._steps import Progress, Steps, subtask
from .._types import Bools, Floats, Ints
from .cache import TupleCache
from .distances.members import Member, Members
from .kernels import cost
from .kernels.scan import scan
from .kernels.tuples import in_use
from .nulls import chi2, resampling, tails
from .nulls.moments import tuple_moments

#: Tuples per step, where each costs about a microsecond.
_PIECE = 2**14


class Outcomes(NamedTuple):
    statistic: Floats
    pvalue: Floats
    is_bound: Bools


def _in_use(members: Sequence[Member], tuples: Ints) -> tuple[list[Member], Ints]:
    used, renumbered = in_use(tuples, len(members))
    return [members[i] for i in used], renumbered


class Tester:
    """N·𝓜² with the p-value of the χ²₁ bound. Subclasses give other p-values."""

    def __init__(self, members: Members, statistics: TupleCache) -> None:
        self._members, self._statistics, self._pvalues = members, statistics, TupleCache()

    def work(self, members: Sequence[Member], tuples: Ints) -> Steps[float]:
        """The cost of testing these tuples from scratch, once their members are ready."""
        metrics = yield from self._members.metrics(members)
        return cost.plan_scan(metrics, tuples).work + cost.TUPLE_CHARGE * len(tuples)

    def member_work(self, member: Member) -> float:
        return cost.of_member(self._members.metric(member))

    def statistics(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        def compute(new: Ints) -> Steps[Floats]:
            centred = yield from self._members.centred(members)
            paths = cost.plan_scan([matrix.metric for matrix in centred], new).paths
            return (yield from scan(centred, new, paths))[0]  # type: ignore[no-any-return]

        return self._statistics.get(members, tuples, compute)

    def test(self, members: Sequence[Member], tuples: Ints) -> Steps[Outcomes]:
        statistic = yield from self.statistics(members, tuples)
        return Outcomes(statistic, chi2.chi2_tail(statistic), np.ones(len(tuples), bool))

    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        """The statistic past which each tuple's p-value is at most `alpha`."""
        yield Progress(0)
        return np.full(len(tuples), chi2.chi2_critical(alpha))


class ResamplingTester(Tester):
    def __init__(self, members: Members, statistics: TupleCache, method: str, n_resamples: int, seed: int) -> None:
        super().__init__(members, statistics)
        self._method, self._count, self._seed = method, n_resamples, seed

    def work(self, members: Sequence[Member], tuples: Ints) -> Steps[float]:
        once = yield from super().work(members, tuples)
        members, tuples = _in_use(members, tuples)
        metrics = yield from self._members.metrics(members)
        each = cost.plan_scan(metrics, tuples, resampled=self._method == "permutation").work
        return once + self._count * (each + cost.of_resample(metrics, centred_anew=self._method != "permutation"))

    def _visit_null(self, members: Sequence[Member], tuples: Ints, visit: Callable[[Floats], object]) -> Steps[None]:
        members, tuples = _in_use(members, tuples)
        metrics = [matrix.metric for matrix in (yield from self._members.centred(members))]
        plan, done = cost.plan_scan(metrics, tuples, resampled=self._method == "permutation"), 0
        for centred, codes in resampling.resamples(
            self._members, members, self._method, self._count, plan.stack, self._seed
        ):
            stack = 1 if codes is None else len(codes[0])
            visit(
                (yield from subtask(scan(centred, tuples, plan.paths, codes), done / self._count, stack / self._count))
            )
            done += stack

    def null(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        pieces: list[Floats] = []
        yield from self._visit_null(members, tuples, pieces.append)
        return np.vstack(pieces)

    def test(self, members: Sequence[Member], tuples: Ints) -> Steps[Outcomes]:
        def compute(new: Ints) -> Steps[Floats]:
            statistic = yield from subtask(self.statistics(members, new), 0, 0)
            count = np.ones(len(new))
            yield from self._visit_null(
                members, new, lambda null: np.add(count, resampling.at_least(null, statistic), out=count)
            )
            return np.column_stack([statistic, count])

        statistic, count = (yield from self._pvalues.get(members, tuples, compute)).T
        # With no resample as large, the true p-value may be anything smaller.
        return Outcomes(statistic, count / (1 + self._count), count == 1)

    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        return resampling.critical((yield from self.null(members, tuples)), alpha)


class MomentsTester(Tester):
    """p-values from exact moments. In small tables, permutations sharpen those that had to be cautious."""

    _SHARPENING = 999

    def member_work(self, member: Member) -> float:
        return super().member_work(member) + cost.of_invariants(self._members.metric(member))

    def _tail(self, members: Sequence[Member], tuples: Ints, means: Floats) -> tails.Tail:
        moments = tuple_moments(means, tuples, self._members.n_samples)
        return tails.of_tuples(moments, [self._members.metric(member) for member in members], tuples)

    def _can_sharpen(self, members: Sequence[Member], tuples: Ints, tail: tails.Tail) -> Bools:
        # In a larger batch, no p-value that so few permutations resolve could survive adjustment.
        if tuples.shape[1] > 4 or math.comb(len(self._members.singles), tuples.shape[1]) > 45:
            return np.zeros(len(tuples), bool)
        n_samples, levels = (
            self._members.n_samples,
            np.array([self._members.metric(m).n_levels for m in members]),
        )
        few_cells = (np.log(levels)[tuples].sum(1) <= math.log(2000)) & (n_samples <= 2000)
        return np.asarray((tail.caution > 0.05) & (few_cells | (n_samples**2 * tuples.shape[1] <= 150_000)))

    def _shuffler(self) -> ResamplingTester:
        # A fixed seed, so that the default method gives the same answer every time.
        return ResamplingTester(self._members, self._statistics, "permutation", self._SHARPENING, seed=0)

    def _scores(self, members: Sequence[Member], tuples: Ints, means: Floats, statistic: Floats) -> Steps[Floats]:
        tail = self._tail(members, tuples, means)
        pvalue = tail.pvalue(statistic)
        is_bound = tail.is_bound(pvalue)
        if (unsure := self._can_sharpen(members, tuples, tail)).any():
            batch = math.comb(len(self._members.singles), tuples.shape[1])
            unsure &= (pvalue > 0.002) & (tail.fitted(statistic) * batch < 0.25)
        if unsure.any():
            sharp = (yield from self._shuffler().test(members, tuples[unsure])).pvalue
            # The permutations say little below their resolution, so there the smaller value stands.
            floor = 5 / (1 + self._SHARPENING)
            is_bound[unsure] = sharp <= floor
            pvalue[unsure] = np.where(sharp > floor, sharp, np.minimum(pvalue[unsure], floor))
        return np.column_stack([statistic, pvalue, is_bound])

    def test(self, members: Sequence[Member], tuples: Ints) -> Steps[Outcomes]:
        def compute(new: Ints) -> Steps[Floats]:
            means = yield from subtask(self._members.pattern_means(members), 0, 0.2)
            statistic = yield from subtask(self.statistics(members, new), 0.2, 0.7)
            rows = np.empty((len(new), 3))
            for start in range(0, len(new), _PIECE):
                some = slice(start, start + _PIECE)
                rows[some] = yield from subtask(self._scores(members, new[some], means, statistic[some]), 0.9, 0.1)
                yield Progress(0.9 + 0.1 * start / len(new))
            return rows

        statistic, pvalue, is_bound = (yield from self._pvalues.get(members, tuples, compute)).T
        return Outcomes(statistic, pvalue, is_bound > 0)

    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        tail = self._tail(members, tuples, (yield from self._members.pattern_means(members)))
        result, sharpened = tail.critical(alpha), self._can_sharpen(members, tuples, tail)
        if sharpened.any() and alpha >= 5 / (1 + self._SHARPENING):
            result[sharpened] = yield from self._shuffler().critical(members, tuples[sharpened], alpha)
        return result


class UserTester(Tester):
    """Calls the user's function for each tuple, with one N × d array per member."""

    def __init__(self, members: Members, function: Callable[[list[Floats]], Any]) -> None:
        super().__init__(members, TupleCache())
        self._function = function

    def member_work(self, member: Member) -> float:
        return 0.0

    def work(self, members: Sequence[Member], tuples: Ints) -> Steps[float]:
        yield Progress(0)
        return cost.USER_TEST * len(tuples)

    def test(self, members: Sequence[Member], tuples: Ints) -> Steps[Outcomes]:
        def compute(new: Ints) -> Steps[Floats]:
            arrays = [
                np.column_stack([c.values for i in m for c in self._members.variable(i).columns]) for m in members
            ]
            rows = np.empty((len(new), 2))
            for done, chosen in enumerate(new):
                result = self._function([arrays[i].copy() for i in chosen])
                rows[done] = _user_result(result, " × ".join(self._members.name(members[i]) for i in chosen))
                yield Progress((done + 1) / len(new))
            return rows

        statistic, pvalue = (yield from self._pvalues.get(members, tuples, compute)).T
        return Outcomes(statistic, pvalue, np.zeros(len(tuples), bool))

    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        yield Progress(0)
        return np.full(len(tuples), np.nan)


def _user_result(result: Any, tested: str) -> tuple[float, float]:
    remedy = "It must return (statistic, pvalue), or an object with those attributes"
    try:
        statistic, pvalue = map(float, (result.statistic, result.pvalue) if hasattr(result, "pvalue") else result)
    except (TypeError, ValueError, AttributeError):
        raise TypeError(f"The tester returned {result!r} for {tested}. {remedy}.") from None
    if np.isnan(statistic) or not 0 <= pvalue <= 1:
        raise ValueError(
            f"The tester gave statistic {statistic} and p-value {pvalue} for {tested}. "
            f"{remedy}, with the p-value in [0, 1]."
        )
    return statistic, pvalue
