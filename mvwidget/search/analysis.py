"""One table, the choice of distance on it, and everything computed from the two."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._steps import Steps
from .._types import Ints
from ..data.table import Table
from ..stats.distances.members import Member, Members
from ..stats.kernels.cache import TupleCache
from ..stats.kernels.strength import Effects, Strengths
from ..stats.methods import Route
from ..stats.nulls.hypothesis import Draws, Null
from ..stats.nulls.shuffles import Shuffles
from ..stats.testers import LimitTester, MomentsTester, Outcomes, ResamplingTester, Tester, UserTester
from .batches import BatchCache
from .options import MeasureOptions, SearchOptions


class Analysis:
    def __init__(self, table: Table, measure: MeasureOptions | None = None, seed: int = 0) -> None:
        self.table, self.measure, self.seed = table, measure or MeasureOptions(), seed
        self.clear()

    def __reduce__(self) -> tuple[Any, ...]:
        return Analysis, (self.table, self.measure, self.seed)

    def clear(self) -> None:
        """Free the cache."""
        measure = self.measure
        self.members = Members(
            self.table,
            psi=measure.psi,
            transform=measure.transform,
            standardize=measure.standardize,
            exact=measure.exact,
            seed=self.seed,
        )
        self.null: Null = Shuffles(self.members)
        self._statistics, self._strengths = TupleCache(), Strengths(self.members)
        self._testers: dict[tuple[Route, Draws | None], tuple[Tester, BatchCache]] = {}

    def on_rows(self, rows: Ints) -> "Analysis":
        # By position, since a subsample does not know the columns that were left out.
        measure = replace(self.measure, psi=self.members.psis, transform=self.members.transforms)
        return Analysis(self.table.take(rows), measure, self.seed)

    def effects(self, members: Sequence[Member], tuples: Ints, outcomes: Outcomes) -> Steps[Effects]:
        statistic = outcomes.statistic
        if self.measure.tester is not None:  # its statistic is not the one that strength is made from
            statistic = yield from self.null.statistics(members, tuples)
        return (yield from self._strengths.of(members, tuples, statistic))

    def draws(self, settings: SearchOptions) -> Draws | None:
        """As many as asked, or else enough for one pair to stand out, whatever α is."""
        if settings.how.draw is None:
            return None
        enough = min(10, math.ceil(math.comb(len(self.table.variables), 2) / 10)) * 1000 - 1
        return Draws(settings.how.draw, settings.n_resamples or enough, self.seed)

    def tester(self, settings: SearchOptions) -> tuple[Tester, BatchCache]:
        route, draws = key = settings.how.route, self.draws(settings)
        if key not in self._testers:
            tester: Tester
            if self.measure.tester is not None:
                if settings.method != SearchOptions.method:
                    raise ValueError(
                        f"A tester gives its own p-values, so method={settings.method!r} cannot apply. Leave one out."
                    )
                tester = UserTester(self.null, self._statistics, self.measure.tester)
            elif draws is not None:
                tester = ResamplingTester(self.null, self._statistics, draws)
            else:
                tester = {Route.MOMENTS: MomentsTester, Route.LIMIT: LimitTester}[route](self.null, self._statistics)
            self._testers[key] = tester, BatchCache()
        return self._testers[key]
