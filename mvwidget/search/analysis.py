"""One table, the choice of distance on it, and the caches of everything that is computed from the two.

All searches of a table share one `Analysis`, so that a change of α or of method repeats little work.

A member is a variable or a cluster of variables. A null hypothesis (`Null`) computes statistics and their null
distributions, and a `Tester` turns those into p-values. The table's adjustments are the options `given`, `time` and
`subject`. With any of them the rows may not be shuffled, and the tests flip signs instead, unless there are only
covariates that act on nothing. Gaps are missing values that were kept, so that each tuple is tested on its own complete
rows.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from .._steps import Steps, finish
from .._types import Ints
from ..data.advice.advice import Advice, AdviceKind
from ..data.advice.survey import advice_on
from ..data.gaps import filled
from ..data.roles import check_name
from ..data.table import MIN_ROWS, Table
from ..stats.distances.members import Members
from ..stats.distances.psi import power
from ..stats.kernels.cache import TupleCache
from ..stats.leads import Leads
from ..stats.methods import Route
from ..stats.neighbourhood import neighbourhood
from ..stats.nulls.additive import additive_model
from ..stats.nulls.covariates import Covariates, NoRoom
from ..stats.nulls.flips import Flips
from ..stats.nulls.hypothesis import Draws, Null
from ..stats.nulls.interactions import Actors, Interactions
from ..stats.nulls.lagged import Pasts
from ..stats.nulls.shuffles import Shuffles
from ..stats.pairwise import PairwiseTester
from ..stats.partial import PartialTests
from ..stats.testers import LimitTester, MomentsTester, ResamplingTester, Tester, UserTester
from .batches import BatchCache
from .drivers import DriverFinder
from .kinds import FindingKind
from .leading import check_lags
from .options import MeasureOptions, SearchOptions
from .targets import sizes_for

#: By default a test gets a thousand resamples for each so many pairs of variables. With k pairs, the smallest p-value,
#: 1/(1 + resamples), is then at most 0.01/k, which is still significant after the adjustment for k tests.
_PAIRS_PER_THOUSAND = 10
#: The default stops growing at this many thousands.
_MOST_THOUSANDS = 10


class _Hypothesis(NamedTuple):
    """A null hypothesis, and the observed statistics that all of its testers share."""

    null: Null
    statistics: TupleCache


class Analysis:
    """The owner of a table's distances, null hypotheses and testers. Each is built when first needed, and then kept.

    If the table has gaps, then `members`, `covariates` and `null` are those of a stand-in that has the gaps filled.
    They serve to estimate costs and to tell the kinds of variables. The testers and `complete_for` use only observed
    values.
    """

    def __init__(
        self,
        table: Table,
        measure: MeasureOptions | None = None,
        seed: int = 0,
        bins: bool | None = None,
        flips: bool | None = None,
    ) -> None:
        """Set up empty caches.

        `bins` says whether to bin the variables, and `flips` whether to flip signs. With None, the table decides. A
        part of a table is given the choices of the whole.
        """
        self.table = table
        self.measure = measure or MeasureOptions()
        self.seed = seed
        self._bins = bins
        #: The results that views keep here by name, through `Questions.remembered`.
        self.remembered: dict[str, Any] = {}
        #: The null hypotheses, by target. None stands for independence.
        self._nulls: dict[str | None, _Hypothesis] = {}
        #: The testers, by their route to a p-value, their resamples and their target.
        self._testers: dict[tuple[Route, Draws | None, str | None], tuple[Tester, BatchCache]] = {}
        #: The tests of leads, by the number of lags and by whether they hold other leaders fixed.
        self._leads: dict[tuple[int, bool], Leads] = {}
        #: The tests of each target's drivers.
        self._drivers: dict[str, DriverFinder] = {}
        #: The analysis of each target's neighbourhood, if the table is too wide for all its pairs.
        self._neighbourhoods: dict[str, Analysis] = {}
        # These steps refuse a wrong psi or transform, and rows too few for the covariates.
        covariates = self.covariates if table.adjustments else None
        if flips is None:
            flips = covariates is not None and not covariates.are_idle
        #: Whether the tests of independence flip signs. Otherwise they shuffle rows.
        self.flips: bool = flips
        self.null_for(None)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the inputs alone, and none of the caches."""
        return Analysis, (self.table, self.measure, self.seed, self._bins, self.flips)

    def clear(self) -> None:
        """Free the caches. Each is built again when it is next needed.

        This must only drop things, since a widget may be closed while the interpreter shuts down.
        """
        for cached in ("members", "covariates", "partial_tests"):
            vars(self).pop(cached, None)
        self.remembered = {}
        self._nulls = {}
        self._testers = {}
        self._leads = {}
        self._drivers = {}
        self._neighbourhoods = {}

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
        """The advice that the table calls for, whatever is searched."""
        names, psis, transforms = self.table.names, self.members.psis, self.members.transforms
        # Only a variable with the plain distance may be advised a transform. Sign flips work on ranks anyway.
        plain = set()
        if not self.flips:
            for name, psi, transform in zip(names, psis, transforms, strict=True):
                if psi == power() and transform is None:
                    plain.add(name)
        chosen = {name: transform for name, transform in zip(names, transforms, strict=True) if transform}
        found = []
        for advice in advice_on(self.table, plain):
            if advice.kind is AdviceKind.TRANSFORM:
                # Following the advice replaces the whole option, so it has to repeat the user's own transforms.
                advice = replace(advice, options={"transform": chosen | advice.options["transform"]})
            found.append(advice)
        return tuple(found)

    @cached_property
    def covariates(self) -> Covariates:
        """The regressions that hold the covariates, and any further variables, fixed."""
        return Covariates(self.members.table, self.members.psis)

    @cached_property
    def partial_tests(self) -> PartialTests:
        """The tests of pairs with other variables held fixed, which the Direct structure needs."""
        return PartialTests(self.table, self.members.psis, self.covariates)

    def leads(self, settings: SearchOptions) -> Leads:
        """Return the tests of which variable leads which."""
        is_direct = settings.structure == "direct"
        if (settings.lags, is_direct) not in self._leads:
            pasts = Pasts(self.table, self.members.psis, self.covariates, settings.lags)
            self._leads[settings.lags, is_direct] = Leads(pasts, len(self.table.variables), is_direct=is_direct)
        return self._leads[settings.lags, is_direct]

    def check(self, settings: SearchOptions) -> None:
        """Raise a ValueError if the options cannot be combined, or if the target is not a usable variable."""
        need_flips = list(self.table.adjustments)
        if settings.target is not None:
            need_flips.append("target")
        for option in need_flips:
            self._refuse_user_tester(option)
            settings.how.check_flips(option)
        check_lags(self.table, settings)
        if settings.structure == "direct":
            option = "structure='direct'"
            self._refuse_user_tester(option)
            if settings.how.uses_c:
                raise ValueError(
                    f"{option} removes pairs by α, which method={settings.method!r} has not. Choose another method."
                )
        if settings.target is not None:
            self._index_of_target(settings.target)
            if "time" in self.table.adjustments:
                raise ValueError(
                    "target cannot be combined with time, since its interactions are not tested beyond the past. "
                    "Leave one of the two out; a focus shows a variable's partners."
                )

    def _refuse_user_tester(self, option: str) -> None:
        """Raise a ValueError if the user gave a test of their own, which cannot serve the named option."""
        if self.measure.tester is not None:
            raise ValueError(
                f"A tester cannot hold variables fixed or flip signs, which {option} needs. Leave one out."
            )

    def _index_of_target(self, name: str) -> int:
        """Return the target's position among the variables, or raise a ValueError that says why it cannot be one."""
        if name not in self.table.names:
            self._refuse_column_as_target(name)
        index = self.table.names.index(check_name("target", name, self.table.names))
        if self.table.variables[index].kind in ("vector", "precomputed"):
            raise ValueError(f"'{name}' cannot be the target, which must be a single column. Choose one.")
        return index

    def _refuse_column_as_target(self, name: str) -> None:
        """Raise a ValueError that says what became of the column of this name, if the user's data had one."""
        for report in self.table.reports:
            if report.name != name:
                continue
            if report.why_left_out:
                why = report.why_left_out
            elif report.role == "given":
                why = "is given"
            elif report.role != "variable":
                why = f"is the {report.role}"
            elif report.used:
                why = f"is in the group '{report.group}'"
            else:
                why = "is excluded"
            raise ValueError(f"'{name}' cannot be the target: it {why}.")

    def null_for(self, target: str | None) -> Null:
        """Return the null hypothesis of independence or, given a target, that of no interaction on it."""
        return self._hypothesis(target).null

    def _hypothesis(self, target: str | None) -> _Hypothesis:
        """Return the null hypothesis with its cache of statistics, building both on first use."""
        if target not in self._nulls:
            if target is not None:
                finish(self.interactions(target))
            else:
                null = Flips(self.members, self.covariates.holding(())) if self.flips else Shuffles(self.members)
                self._nulls[target] = _Hypothesis(null, TupleCache())
        return self._nulls[target]

    def interactions(self, target: str) -> Steps[Interactions]:
        """Return the null hypothesis of no interaction on a target. The first call fits the target's additive model."""
        if target not in self._nulls:
            additive = yield from additive_model(self.table, self.members.psis, self._index_of_target(target))
            self._nulls[target] = _Hypothesis(
                Interactions(self.members, self.covariates.holding(()), additive), TupleCache()
            )
        null = self._nulls[target].null
        assert isinstance(null, Interactions)
        return null

    def has_model_of(self, target: str) -> bool:
        """Return whether `interactions` has been called for this target."""
        return target in self._nulls

    def driver_finder(self, target: str) -> Steps[DriverFinder]:
        """Return what finds the drivers of a target."""
        if target not in self._drivers:
            null = yield from self.interactions(target)
            clear: list[Actors] = []
            for size in sizes_for(null.additive):
                stage = yield from null.stage(size)
                clear += stage.clear
            self._drivers[target] = DriverFinder(null.additive, clear)
        return self._drivers[target]

    def around(self, target: str) -> Steps["Analysis"]:
        """Return the analysis of a table of only the target and the variables that are found to be related to it."""
        if target not in self._neighbourhoods:
            kept = yield from neighbourhood(self.table, self.members.psis, self._index_of_target(target))
            self._neighbourhoods[target] = Analysis(self.table.narrowed(kept), self._measure_of(kept), self.seed)
        return self._neighbourhoods[target]

    def null_of(self, kind: FindingKind, settings: SearchOptions) -> Null:
        """Return the null hypothesis against which a search tests this kind of finding."""
        return self.null_for(settings.target if kind.is_on_target else None)

    def tester_of(self, kind: FindingKind, settings: SearchOptions) -> Tester:
        """Return the tester with which a search tests this kind of finding."""
        tester, _ = self.tester(settings, settings.target if kind.is_on_target else None)
        return tester

    def on_rows(self, rows: Ints, variables: Sequence[int] | None = None, bins: bool | None = None) -> "Analysis":
        """Return a new analysis of some rows, with the same distances. It has the given variables, or else all."""
        kept = range(len(self.table.variables)) if variables is None else variables
        return Analysis(self.table.take(rows, variables), self._measure_of(kept), self.seed, bins, self.flips)

    def _measure_of(self, variables: Sequence[int]) -> MeasureOptions:
        """Return the options that give a table of only these variables the distances that they have here."""
        # These go by position, since a part of the table does not know the names of the columns that were left out.
        psis = [self.members.psis[i] for i in variables]
        transforms = [self.members.transforms[i] for i in variables]
        return replace(self.measure, psi=psis, transform=transforms)

    def complete_for(self, needed: Sequence[int], variables: Sequence[int] | None = None) -> "Analysis | None":
        """Return a new analysis of the rows in which no `needed` variable has a gap, or None if those are too few.

        It has the given `variables`, or else all.
        """
        try:
            rows = self.table.complete_rows(needed)
            if len(rows) < MIN_ROWS:
                return None
            return self.on_rows(rows, variables, self.members.bins)
        except NoRoom:  # The rows are too few to fit the covariates.
            return None

    def _complete_rows_tester(self, settings: SearchOptions, used: list[int]) -> Tester | None:
        """Return a tester on a table of the `used` variables and their complete rows, or None if those are too few."""
        part = self.complete_for(used, used)
        return None if part is None else part.tester(settings)[0]

    def draws(self, settings: SearchOptions) -> Draws | None:
        """Return how the tests resample, or None if the method does not.

        Unless the user set the number of resamples, it is enough for one pair to stand out. It does not depend on α.
        """
        if settings.how.draw is None:
            return None
        n_pairs = math.comb(len(self.table.variables), 2)
        thousands = min(_MOST_THOUSANDS, math.ceil(n_pairs / _PAIRS_PER_THOUSAND))
        return Draws(settings.how.draw, settings.n_resamples or thousands * 1000 - 1, self.seed)

    def tester(self, settings: SearchOptions, target: str | None = None) -> tuple[Tester, BatchCache]:
        """Return the tester for the chosen method, and the cache of the batches that it has tested.

        It tests for independence or, given a target, for interactions on that.
        """
        key = (settings.how.route, self.draws(settings), target)
        if key not in self._testers:
            self._testers[key] = self._new_tester(settings, target), BatchCache()
        return self._testers[key]

    def _new_tester(self, settings: SearchOptions, target: str | None) -> Tester:
        """Build the tester that `tester` keeps."""
        null, statistics = self._hypothesis(target)
        draws = self.draws(settings)
        tester: Tester
        if self.measure.tester is not None:
            default_method = SearchOptions.method
            if settings.method != default_method:
                raise ValueError(
                    f"A tester gives its own p-values, so method={settings.method!r} cannot apply. Leave one out."
                )
            tester = UserTester(null, statistics, self.measure.tester)
        elif draws is not None:
            tester = ResamplingTester(null, statistics, draws)
        else:
            tester_class = {Route.MOMENTS: MomentsTester, Route.LIMIT: LimitTester}[settings.how.route]
            tester = tester_class(null, statistics)
        if not self.table.has_gaps or target is not None:  # The tests of interactions allow for gaps themselves.
            return tester
        # A part of the table has fewer pairs, and would choose fewer resamples if the number were left open.
        for_parts = replace(settings, n_resamples=draws.size if draws else None)
        return PairwiseTester(self.table, tester, partial(self._complete_rows_tester, for_parts))
