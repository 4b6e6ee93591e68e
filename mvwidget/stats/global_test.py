"""One statistic of all the variables, and each route of `methods` to its p-value."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._steps import Steps, finish, subtask
from .._types import Floats, Ints
from .budget import BUDGET, check_cost
from .distances.centred import Centred
from .kernels import cost
from .measures import from_log
from .methods import MOMENTS, PERMUTATION, Method, Route
from .nulls import chi2, resampling
from .nulls.hypothesis import Draw, Draws
from .nulls.shuffles import Shuffles
from .nulls.tails import Tail
from .totals import SubsetSum

_REMEDY = "Use fewer rows or resamples, or test a low order such as kind=2, or use mv.detect."


class Verdict(NamedTuple):
    statistic: float
    pvalue: float
    critical: float
    is_bound: bool
    notes: list[str]
    drawn: Floats | None = None

    @classmethod
    def of_draws(cls, statistic: float, reached: int, drawn: Floats, alpha: float) -> "Verdict":
        pvalue, is_bound = resampling.pvalue(np.array(reached), len(drawn))
        critical, notes = resampling.critical(drawn, alpha), resampling.too_few_note(len(drawn), alpha, "any result")
        return cls(statistic, float(pvalue), float(critical), bool(is_bound), notes, drawn)


def sizes_of(kind: str | int, n_variables: int) -> range:
    """The sizes of the subsets that a kind of test sums over."""
    largest = n_variables if isinstance(kind, str) else kind
    return range(2 if kind == "total" else largest, largest + 1)


class GlobalTest:
    def __init__(self, null: Shuffles, kind: str | int, lam: float = 1.0) -> None:
        self.null, members = null, null.members
        self.sizes = sizes_of(kind, len(members.singles))
        self.metrics = finish(members.metrics(members.singles), bar=True)
        self.sum = SubsetSum(self.metrics, self.sizes, lam=lam)
        self.stacked = SubsetSum(self.metrics, self.sizes, lam=lam, resampled=True)
        self._tail: Tail | None = None

    def work(self, method: Method, n_resamples: int) -> float:
        work = sum(map(cost.of_centring, self.metrics)) + self.sum.work
        if method.route is Route.RESAMPLING:
            in_place = method.draw is Draw.REARRANGE
            each = (self.stacked if in_place else self.sum).work
            work += n_resamples * (each + cost.of_resample(self.metrics, centred_anew=not in_place))
        elif method.route is Route.MOMENTS:
            work += sum(map(cost.of_invariants, self.metrics)) + cost.of_average_moments(self.metrics, self.sum.average)
        return work

    def tail(self) -> Steps[Tail]:
        if self._tail is None:
            self._tail = yield from self.null.average_tail(self.sum.average)
        return self._tail

    def automatic(self, n_resamples: int) -> Steps[Method]:
        """Moments, unless permutations are quicker, or are affordable where moments must be cautious."""
        shuffling = self.work(PERMUTATION, n_resamples)
        if len(self.sum.average.readout) > 6 and shuffling < self.work(MOMENTS, n_resamples):
            return PERMUTATION
        check_cost("This test", _REMEDY, work=self.work(MOMENTS, n_resamples))
        return PERMUTATION if (yield from self.tail()).is_cautious[0] and shuffling <= 2 * BUDGET else MOMENTS

    def logs(self, centred: Sequence[Centred], codes: Sequence[Ints] | None = None) -> Steps[Floats]:
        """Logarithms of the statistic, which compare rightly even past the floating-point range."""
        sign, log = yield from (self.sum if codes is None else self.stacked).statistic(centred, codes)
        return np.where(sign > 0, log, -np.inf)

    def reached(self, logs: Floats, observed: float) -> int:
        """How many resamples reach the observed statistic."""
        # Only a product of very many matrices is far from 1 by right, and is then measured in units of itself.
        unit = observed if self.sizes[-1] > 30 and math.isfinite(observed) else 0.0
        with np.errstate(over="ignore"):
            return int(resampling.at_least(np.exp(logs - unit), np.exp(observed - unit)))

    def run(self, method: Method, alpha: float, n_resamples: int, marginals: Any = None) -> Steps[Verdict]:
        check_cost("This test", _REMEDY, work=self.work(method, n_resamples))
        members = self.null.members
        centred = yield from members.centred(members.singles)
        (log,) = yield from self.logs(centred)
        if method.draw is not None:
            draws = Draws(method.draw, n_resamples, members.seed, marginals)
            return (yield from self._by_resampling(log, alpha, draws))
        statistic = from_log(log)
        if method.route is Route.LIMIT:
            notes = chi2.doubts(members.table.names, centred).notes(method.name)
            return Verdict(statistic, float(chi2.chi2_tail(statistic)), chi2.chi2_critical(alpha), True, notes)
        tail = yield from self.tail()
        pvalue = tail.pvalue(np.array([statistic]))
        is_bound = bool(tail.is_bound(pvalue)[0])
        notes = ["The p-value is only an upper bound for these data. method='permutation' is sharper."] * is_bound
        return Verdict(statistic, float(pvalue[0]), float(tail.critical(alpha)[0]), is_bound, notes)

    def _by_resampling(self, log: float, alpha: float, draws: Draws) -> Steps[Verdict]:
        pieces, done = [], 0
        for centred, codes in self.null.resamples(self.null.members.singles, draws, self.stacked.stack):
            stack = 1 if codes is None else len(codes[0])
            steps = subtask(self.logs(centred, codes), done / draws.size, stack / draws.size, "Resampling")
            pieces.append((yield from steps))
            done += stack
        logs = np.concatenate(pieces)
        with np.errstate(over="ignore"):
            drawn = np.exp(logs)
        return Verdict.of_draws(from_log(log), self.reached(logs, log), drawn, alpha)
