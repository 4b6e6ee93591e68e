"""One table, the choice of distance on it, and everything computed from the two."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from .._types import Ints
from ..data.advice.advice import Advice, AdviceKind
from ..data.advice.survey import advice_on
from ..data.gaps import filled
from ..data.roles import check_name
from ..data.table import MIN_ROWS, Table
from ..stats.distances.members import Members
from ..stats.distances.psi import power
from ..stats.kernels.cache import TupleCache
from ..stats.methods import Route
from ..stats.nulls.covariates import Covariates, NoRoom
from ..stats.nulls.flips import Flips
from ..stats.nulls.hypothesis import Draws, Null
from ..stats.nulls.interactions import Interactions
from ..stats.nulls.shuffles import Shuffles
from ..stats.pairwise import PairwiseTester
from ..stats.partial import PartialTests
from ..stats.testers import LimitTester, MomentsTester, ResamplingTester, Tester, UserTester
from .batches import BatchCache
from .kinds import FindingKind
from .options import MeasureOptions, SearchOptions


class Analysis:
    """If the table has gaps, `members`, `covariates` and `null` are those of a stand-in that has them filled.

    They tell costs and kinds. The testers, and `complete_for`, use only what is there.
    """

    def __init__(
        self, table: Table, measure: MeasureOptions | None = None, seed: int = 0, bins: bool | None = None
    ) -> None:
        self.table, self.measure, self.seed, self._bins = table, measure or MeasureOptions(), seed, bins
        #: The results that views keep here by name, through `Questions.remembered`.
        self.remembered: dict[str, Any] = {}
        #: Each null hypothesis with its cached statistics, by target. None stands for independence.
        self._nulls: dict[str | None, tuple[Null, TupleCache]] = {}
        self._testers: dict[tuple[Route, Draws | None, str | None], tuple[Tester, BatchCache]] = {}
        # Building the null hypothesis refuses a wrong psi or transform, and rows too few for the covariates.
        self.null_for(None)

    def __reduce__(self) -> tuple[Any, ...]:
        return Analysis, (self.table, self.measure, self.seed, self._bins)

    def clear(self) -> None:
        """Free the caches. Each is built again when it is next needed.

        This must only drop things, since a widget may be closed while the interpreter shuts down.
        """
        for cached in ("members", "covariates", "partial_tests"):
            vars(self).pop(cached, None)
        self.remembered = {}
        self._nulls = {}
        self._testers = {}

    @cached_property
    def members(self) -> Members:
        """The distances of the variables and of their clusters."""
        measure = self.measure
        return Members(
            filled(self.table) if self.table.has_gaps else self.table,
            psi=measure.psi,
            transform=measure.transform,
            standardize=measure.standardize,
            exact=measure.exact,
            seed=self.seed,
            bins=self._bins,
        )

    @property
    def null(self) -> Null:
        """The null hypothesis of independence, given any covariates."""
        return self.null_for(None)

    @cached_property
    def advice(self) -> tuple[Advice, ...]:
        """What the table calls for, whatever is searched."""
        members, names = self.members, self.table.names
        # Sign flips work on ranks anyway.
        plain = zip(names, members.psis, members.transforms, strict=True) if not self.table.adjustments else ()
        found = advice_on(self.table, {name for name, psi, transform in plain if psi == power() and transform is None})
        chosen = {name: transform for name, transform in zip(names, members.transforms, strict=True) if transform}
        return tuple(
            replace(one, options={"transform": chosen | one.options["transform"]})
            if one.kind is AdviceKind.TRANSFORM
            else one
            for one in found
        )

    @cached_property
    def covariates(self) -> Covariates:
        """The regressions that hold the covariates, and any further variables, fixed."""
        return Covariates(self.members.table, self.members.psis)

    @cached_property
    def partial_tests(self) -> PartialTests:
        """The tests of pairs with other variables held fixed, which the Direct structure needs."""
        return PartialTests(self.table, self.members.psis, self.covariates)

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
            raise ValueError(f"'{name}' cannot be the target: it {report.why_left_out or why}.")
        index = self.table.names.index(check_name("target", name, self.table.names))
        if self.table.variables[index].kind in ("vector", "precomputed"):
            raise ValueError(f"'{name}' cannot be the target, which must be a single column. Choose one.")
        return index

    def null_for(self, target: str | None) -> Null:
        """Return the null hypothesis of independence or, given a target, that of no interaction on it."""
        if target not in self._nulls:
            self._nulls[target] = self._new_null(target), TupleCache()
        null, _ = self._nulls[target]
        return null

    def _new_null(self, target: str | None) -> Null:
        """Build the null hypothesis that `null_for` keeps."""
        if target is not None:
            return Interactions(self.members, self.covariates.holding(()), self._index_of_target(target))
        if self.table.adjustments:
            return Flips(self.members, self.covariates.holding(()))
        return Shuffles(self.members)

    def null_of(self, kind: FindingKind, settings: SearchOptions) -> Null:
        """Return the null hypothesis against which a search tests this kind of finding."""
        return self.null_for(settings.target if kind.is_on_target else None)

    def tester_of(self, kind: FindingKind, settings: SearchOptions) -> Tester:
        """Return the tester with which a search tests this kind of finding."""
        tester, _ = self.tester(settings, settings.target if kind.is_on_target else None)
        return tester

    def on_rows(self, rows: Ints, variables: Sequence[int] | None = None, bins: bool | None = None) -> "Analysis":
        # By position, since a part of the table does not know the columns that were left out.
        kept, members = range(len(self.table.variables)) if variables is None else variables, self.members
        measure = replace(
            self.measure, psi=[members.psis[i] for i in kept], transform=[members.transforms[i] for i in kept]
        )
        return Analysis(self.table.take(rows, variables), measure, self.seed, bins)

    def complete_for(self, needed: Sequence[int], variables: Sequence[int] | None = None) -> "Analysis | None":
        """Of some variables or all, on the rows that have all the needed ones. None if those are too few."""
        try:
            rows = self.table.complete_rows(needed)
            return self.on_rows(rows, variables, self.members.bins) if len(rows) >= MIN_ROWS else None
        except NoRoom:
            return None

    def _alone(self, settings: SearchOptions, target: str | None, used: list[int]) -> tuple[Tester, list[int]] | None:
        variables = self.table.variables
        if target is not None:  # its other partners are held fixed, where that costs no rows
            used = sorted({*used, *(i for i, variable in enumerate(variables) if not variable.missing.any())})
        if (part := self.complete_for(used, used)) is None:
            return None
        if target is not None and not np.ptp(part.table.variables[part.table.names.index(target)].columns[0].values):
            return None
        return part.tester(settings, target)[0], used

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
            if self.table.has_gaps:
                own = replace(settings, n_resamples=draws.size if draws else None)
                tester = PairwiseTester(self.table, tester, partial(self._alone, own, target))
            self._testers[key] = tester, BatchCache()
        return self._testers[key]
