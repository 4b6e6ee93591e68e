"""One table, the choice of distance on it, and everything computed from the two."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._checks import check_flag
from .._steps import Steps
from .._types import Floats
from ..data.table import Table
from ..stats import budget
from ..stats.cache import TupleCache
from ..stats.distances.members import Members, PsiChoice, TransformChoice
from ..stats.kernels import cost
from ..stats.nulls import chi2
from ..stats.testers import MomentsTester, ResamplingTester, Tester, UserTester
from .batches import BatchCache
from .options import SearchOptions
from .searches import REMEDY, Search, estimate, too_many


@dataclass(frozen=True)
class MeasureOptions:
    """How dependence is measured. Changing any of it voids the cache."""

    psi: PsiChoice = None
    transform: TransformChoice = None
    standardize: bool = True
    exact: bool = False
    tester: Callable[[list[Floats]], Any] | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        check_flag("standardize", self.standardize)
        check_flag("exact", self.exact)
        if self.tester is not None and not callable(self.tester):
            raise TypeError(
                f"tester must be a function from a list of arrays to (statistic, pvalue), not {self.tester!r}."
            )


class Analysis:
    def __init__(self, table: Table, measure: MeasureOptions) -> None:
        self.table, self.measure = table, measure
        self.clear()

    def __reduce__(self) -> tuple[Any, ...]:
        return Analysis, (self.table, self.measure)

    def clear(self) -> None:
        """Free the cache."""
        measure = self.measure
        self.members = Members(
            self.table,
            psi=measure.psi,
            transform=measure.transform,
            standardize=measure.standardize,
            exact=measure.exact or measure.tester is not None,
            seed=measure.seed,
        )
        self.statistics = TupleCache()
        self._testers: dict[tuple[str, int], tuple[Tester, BatchCache]] = {}

    def n_resamples(self, settings: SearchOptions) -> int:
        """As asked, or else enough for one pair to stand out, whatever α is. 0 if nothing is resampled."""
        if settings.method not in ("permutation", "bootstrap"):
            return 0
        return settings.n_resamples or min(10, math.ceil(math.comb(len(self.table.variables), 2) / 10)) * 1000 - 1

    def tester(self, settings: SearchOptions) -> tuple[Tester, BatchCache]:
        method = "conservative" if settings.consistent else settings.method
        key = method, self.n_resamples(settings)
        if key not in self._testers:
            tester: Tester
            if self.measure.tester is not None:
                if settings.method != SearchOptions.method:
                    raise ValueError(
                        f"A tester gives its own p-values, so method={settings.method!r} cannot apply. Leave one out."
                    )
                tester = UserTester(self.members, self.measure.tester)
            elif key[1]:
                tester = ResamplingTester(self.members, self.statistics, *key, self.measure.seed)
            else:
                tester = (MomentsTester if method == "moments" else Tester)(self.members, self.statistics)
            self._testers[key] = tester, BatchCache()
        return self._testers[key]

    def check_size(self, settings: SearchOptions) -> Steps[None]:
        """Refuse a request past the limits before any of its work is done."""
        n, tester = len(self.table.variables), self.tester(settings)[0]
        top = min(settings.max_order or 2, n)
        if (count := cost.n_tuples_up_to(n, top)) > budget.MOST_TUPLES:
            raise ValueError(too_many(count, top))
        what = f"A search of {self.table.n_samples:,} rows and {n:,} variables to order {top}"
        budget.check_cost(what, REMEDY, memory=cost.memory_of(self.table.n_samples, n, count, top))
        # Even the dearest path cannot make a small request pass the limit.
        if count * self.table.n_samples**2 * (1 + self.n_resamples(settings)) > 1e11:
            work = 0.0
            for order in range(2, top + 1):
                work += yield from estimate(tester, self.members.singles, order, math.comb(n, order))
            budget.check_cost(what, REMEDY, work=work + sum(map(tester.member_work, self.members.singles)))

    def search(self, settings: SearchOptions) -> Steps[Search]:
        unit = chi2.consistent_critical(self.table.n_samples, 1, settings.beta)
        search = Search(len(self.table.variables), settings, *self.tester(settings), unit)
        yield from search.run()
        return search
