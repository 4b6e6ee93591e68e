"""One table, the choice of distance on it, and everything computed from the two."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

from .._steps import Steps
from .._types import Ints
from ..data.roles import check_name
from ..data.table import Table
from ..stats.distances.members import Member, Members
from ..stats.kernels.cache import TupleCache
from ..stats.kernels.strength import Effects
from ..stats.methods import Route
from ..stats.nulls.covariates import Covariates
from ..stats.nulls.flips import Flips
from ..stats.nulls.hypothesis import Draws, Null
from ..stats.nulls.interactions import Interactions
from ..stats.nulls.shuffles import Shuffles
from ..stats.partial import PartialTests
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
        self._covariates: Covariates | None = None
        self._partial: PartialTests | None = None
        self.null: Null = (
            Flips(self.members, self.covariates.holding(())) if self.table.adjustments else Shuffles(self.members)
        )
        #: By target, with None for the search's own.
        self._nulls: dict[str | None, tuple[Null, TupleCache]] = {None: (self.null, TupleCache())}
        self._testers: dict[tuple[Route, Draws | None, str | None], tuple[Tester, BatchCache]] = {}

    @property
    def covariates(self) -> Covariates:
        self._covariates = self._covariates or Covariates(self.table, self.members.psis)
        return self._covariates

    @property
    def partial_tests(self) -> PartialTests:
        self._partial = self._partial or PartialTests(self.covariates, len(self.table.variables))
        return self._partial

    def check(self, settings: SearchOptions) -> None:
        """Refuse a combination that is not supported."""
        direct = "structure='direct'" if settings.structure == "direct" else ""
        for option in filter(None, [*self.table.adjustments, "target" * (settings.target is not None), direct]):
            if self.measure.tester is not None:
                raise ValueError(
                    f"A tester cannot hold variables fixed or flip signs, which {option} needs. Leave one out."
                )
            if option != direct:
                settings.how.check_flips(option)
            elif settings.how.uses_c:
                raise ValueError(
                    f"{direct} removes pairs by α, which method={settings.method!r} has not. Choose another method."
                )
        if settings.target is not None:
            self._index_of_target(settings.target)
            if "time" in self.table.adjustments:
                raise ValueError(
                    "target cannot be combined with time, since its interactions are not tested beyond the past. "
                    "Leave one of the two out; a focus shows a variable's partners."
                )

    def _index_of_target(self, name: str) -> int:
        for report in (report for report in self.table.reports if report.name == name and name not in self.table.names):
            why = f"is in the group '{report.group}'" if report.used else "is excluded"
            why = {"variable": why, "given": "is given"}.get(report.role, f"is the {report.role}")
            raise ValueError(
                f"'{name}' cannot be the target: it {why if report.used or not report.notes else report.notes[-1]}."
            )
        index = self.table.names.index(check_name("target", name, self.table.names))
        if self.table.variables[index].kind in ("vector", "precomputed"):
            raise ValueError(f"'{name}' cannot be the target, which must be a single column. Choose one.")
        return index

    def null_for(self, target: str | None) -> Null:
        """Of the search or, given a target, of its interactions."""
        if target is not None and target not in self._nulls:
            null = Interactions(self.members, self.covariates.holding(()), self._index_of_target(target))
            self._nulls[target] = null, TupleCache()
        return self._nulls[target][0]

    def interactions(self, target: str) -> Interactions:
        return cast(Interactions, self.null_for(target))

    def on_rows(self, rows: Ints) -> "Analysis":
        # By position, since a subsample does not know the columns that were left out.
        measure = replace(self.measure, psi=self.members.psis, transform=self.members.transforms)
        return Analysis(self.table.take(rows), measure, self.seed)

    def effects(
        self, members: Sequence[Member], tuples: Ints, outcomes: Outcomes, target: str | None = None
    ) -> Steps[Effects]:
        statistic = outcomes.statistic
        if self.measure.tester is not None:  # its statistic is not the one that strength is made from
            statistic = yield from self.null.statistics(members, tuples)
        return (yield from self.null_for(target).effects(members, tuples, statistic))

    def draws(self, settings: SearchOptions) -> Draws | None:
        """As many as asked, or else enough for one pair to stand out, whatever α is."""
        if settings.how.draw is None:
            return None
        enough = min(10, math.ceil(math.comb(len(self.table.variables), 2) / 10)) * 1000 - 1
        return Draws(settings.how.draw, settings.n_resamples or enough, self.seed)

    def tester(self, settings: SearchOptions, target: str | None = None) -> tuple[Tester, BatchCache]:
        route, draws, _ = key = settings.how.route, self.draws(settings), target
        shared = self.null_for(target), self._nulls[target][1]
        if key not in self._testers:
            tester: Tester
            if self.measure.tester is not None:
                if settings.method != SearchOptions.method:
                    raise ValueError(
                        f"A tester gives its own p-values, so method={settings.method!r} cannot apply. Leave one out."
                    )
                tester = UserTester(*shared, self.measure.tester)
            elif draws is not None:
                tester = ResamplingTester(*shared, draws)
            else:
                tester = {Route.MOMENTS: MomentsTester, Route.LIMIT: LimitTester}[route](*shared)
            self._testers[key] = tester, BatchCache()
        return self._testers[key]
