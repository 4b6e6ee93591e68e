"""The null hypothesis that two or three variables act on a target only through their smaller sets.

For two, that is the sum of their own effects. For three, it is the sum of those and of the effects of their pairs.
The target is fitted on those, and on all of `additive`. The products of the variables' scores are cleared of the same
regressors, and the term of row j is those products times the target's residual (see `kernels.signs`). Of the target's
`scales`, the one with the largest p-value counts, so that no change of scale is an interaction. A scale
on which the target is clearly no sum is left out.

A variable that resembles one of a true pair would seem to interact too. So the clear interactions are found first, one
by one, and each is held fixed in all later tests. Those of two come before those of three. None of this depends on α.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, islice
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._arrays import mid_ranks
from ..._steps import Progress, Steps, finish, subtask
from ..._types import Floats, Ints
from ..distances.factors import cosines
from ..distances.members import Member, Members
from ..kernels import cost
from ..kernels.regression import join_columns, orthonormal, residuals
from ..kernels.screen import ScreenPlan, best_tuples, plan_screen
from ..kernels.signs import Summary, Terms, side_by_side, summarized, tensor_product, traces
from ..kernels.strength import beyond_chance
from .additive import Additive
from .conditioning import Conditioning
from .flip_tail import pvalue_of
from .flips import Flips
from .hypothesis import Draws
from .scales import Fit, Regression, rows_of_common_labels, scales
from .terms import MOST_LEVERAGE

#: Some variables that may interact, as ascending positions in the table. The target is not among them.
Actors: TypeAlias = tuple[int, ...]
#: The fits of the target on one scale, each with its rows' leverages.
_Scale: TypeAlias = list[tuple[Fit, Floats]]

#: A scale does not count if a sum is rejected on it at this level. That adds at most as much to the false alarms.
_CLEARLY_BENT = 0.005
#: An interaction is clear if it is significant at this level, after Bonferroni's adjustment.
_CLEAR = 0.05
#: At most so many clear interactions of one size are held fixed. The search for them ends at so many misses in a row.
_MOST_HELD, _MOST_MISSES = 12, 4
#: The screen returns this many tuples.
_SHORTLIST = 2000
#: The most work for one screen of pairs, and of triples, at about a nanosecond a unit. Past it, the screen
#: gets fewer scores, and at last fewer variables.
_MOST_SCREENING = {2: 5e9, 3: 1.5e8}
#: A test needs so many rows beyond its regressors.
_LEAST_FREE_ROWS = 8
#: A mix of products is left out of a test if the regressors leave less than this share of it.
_NOTHING_LEFT = 1e-3
#: The work of one test on one regression: a fixed part, and a part for each row, tested column and regressor.
_WORK_A_TEST, _WORK_AN_ENTRY = 3e5, 0.15


class _Test(NamedTuple):
    """The test of one interaction, on one scale."""

    terms: Terms
    summary: Summary
    pvalue: float


class _Model:
    """The target, fitted on each of its scales to the additive model and to some interactions."""

    def __init__(self, additive: Additive, held: Sequence[Actors] = (), before: "_Model | None" = None) -> None:
        """Fit the model. `before` has all of the `held` interactions but the last."""
        self.additive, self.held = additive, tuple(held)
        predictors, n_rows = additive.predictors, additive.predictors.n_rows
        if before is None:
            basis = np.full((n_rows, 1), n_rows**-0.5)
            blocks = [additive.effect(index) for index in additive.forms]
        else:
            basis = before.design
            blocks = [before.smaller_sets(held[-1]), predictors.products(held[-1])]
        new = orthonormal(residuals(join_columns([basis[:, :0], *blocks]), basis))
        #: An orthonormal basis of all the regressors.
        self.design: Floats = join_columns([basis, new])

        self.scales: list[list[Regression]]
        self.fits: list[list[Fit]]
        if before is None:
            self.scales = list(scales(additive.column, self.design))
            self.fits = [[regression.fit(self.design) for regression in scale] for scale in self.scales]
        else:
            self.scales = before.scales
            self.fits = [
                [regression.fit(self.design, start) for regression, start in zip(scale, starts, strict=True)]
                for scale, starts in zip(self.scales, before.fits, strict=True)
            ]
        first, *others = ([(fit, predictors.units.leverage(fit.basis)) for fit in fits] for fits in self.fits)
        #: The scales that count, each as its fits with their leverages. The first suits any target.
        self.plausible = [first, *(scale for scale in others if not self._is_bent(scale))]

    def _is_bent(self, scale: _Scale) -> bool:
        """Return whether the residuals on a scale clearly follow a curve in the fitted sum (Tukey 1949).

        The target is then no sum on that scale, which could only hide an interaction behind its own misfit.
        """
        bends = cosines(mid_ranks(self.fits[0][0].sums.round(9)), 3)[:, 1:]
        return self._on_scale(scale, bends, np.array([1, 0.5]), bends[:, :0]).pvalue < _CLEARLY_BENT

    @property
    def has_room(self) -> bool:
        """Whether another interaction may be held fixed. The regressors then still leave half of the rows."""
        return bool(self.design.shape[1] < self.additive.predictors.n_effective / 2)

    def smaller_sets(self, actors: Actors) -> Floats:
        """Return the columns that a test of these variables needs besides the model's: their curves, and their pairs'.

        If they have gaps, the rows with all of them get these effects of their own.
        """
        predictors = self.additive.predictors
        has_all = ~predictors.gaps(actors)
        has_gaps = not has_all.all()
        blocks = [np.ones((predictors.n_rows, int(has_gaps)))]
        for index in actors:
            curve = predictors.block(index).curve
            form = max(curve, *self.additive.forms.get(index, [0]))
            is_in_model = form in self.additive.forms.get(index, ()) or any(index in held for held in self.held)
            if has_gaps or not is_in_model:
                blocks.append(predictors.effect(index, [form]))
        if len(actors) > 2:
            pairs = [pair for pair in combinations(actors, 2) if has_gaps or pair not in self.held]
            blocks += [predictors.products(pair) for pair in pairs]
        return np.asarray(join_columns(blocks) * has_all[:, None])

    def test(self, actors: Actors) -> _Test:
        """Return the least significant test over the scales."""
        scores = [self.additive.predictors.scores(index, len(actors)) for index in actors]
        products = tensor_product([own.columns for own in scores])
        weights = tensor_product([own.weights[None] for own in scores])[0]
        smaller = self.smaller_sets(actors)
        tests = [self._on_scale(scale, products, weights, smaller) for scale in self.plausible]
        return max(tests, key=lambda test: test.pvalue)

    def _on_scale(self, scale: _Scale, products: Floats, weights: Floats, smaller: Floats) -> _Test:
        """Return the test of some weighted columns on one scale, with the columns `smaller` held fixed."""
        parts = [self._on(fit, leverage, products, weights, smaller) for fit, leverage in scale]
        terms = side_by_side([terms for terms, _ in parts])
        largest = np.array(sum(largest for _, largest in parts))
        strength = beyond_chance(terms.total @ terms.total, terms.model[0], largest)
        summary = summarized(terms)._replace(strength=float(strength))
        return _Test(terms, summary, pvalue_of(summary))

    def _on(
        self, fit: Fit, leverage: Floats, products: Floats, weights: Floats, smaller: Floats
    ) -> tuple[Terms, float]:
        """Return the terms of a test on one regression, and the largest that their statistic could be."""
        units, root = self.additive.predictors.units, fit.root[:, None]
        weighted = products if fit.is_standardized else products * root
        left = residuals(join_columns([weighted, smaller * root]), fit.basis)
        # The smaller sets that the model lacks have slight effects, for which one step from its fit is enough.
        more = orthonormal(left[:, len(weights) :])
        residual = residuals(fit.residual[:, None], more)
        n_free = np.count_nonzero(fit.root) - fit.basis.shape[1] - more.shape[1]
        tested = _whitened(residuals(left[:, : len(weights)], more), weighted) * weights
        if n_free < _LEAST_FREE_ROWS:
            tested = 0 * tested

        u, gram = tested * residual, tested.T @ tested
        h = np.minimum(leverage + units.leverage(more), MOST_LEVERAGE)
        model = traces(gram * fit.variance)
        terms = Terms(u.sum(axis=0), units.summed(u / np.sqrt(1 - h)[:, None]), model)
        return terms, n_free * fit.variance * float(np.linalg.eigvalsh(gram)[-1])


def _whitened(left: Floats, columns: Floats) -> Floats:
    """Return the orthonormal columns that are closest to the residuals `left` of some columns (Löwdin 1950).

    Without this, the product of two rare values would outweigh all the others.
    """
    scaled = left / np.maximum(np.linalg.norm(columns, axis=0), 1e-9)
    variances, directions = np.linalg.eigh(scaled.T @ scaled)
    kept = variances > _NOTHING_LEFT
    return np.asarray(scaled @ (directions[:, kept] / np.sqrt(variances[kept]) @ directions[:, kept].T))


@dataclass
class Stage:
    """What the search for clear interactions of one size came to."""

    #: The variables whose tuples were screened, by name.
    pool: list[int]
    #: The most promising tuples that are not clear, the best first.
    shortlist: list[Actors] = field(default_factory=list)
    #: The test of each clear interaction, which holds only the earlier ones fixed.
    clear: dict[Actors, _Test] = field(default_factory=dict)
    #: The tests that ended the search, which hold all the clear ones fixed.
    missed: dict[Actors, _Test] = field(default_factory=dict)


class Interactions(Flips):
    """The `Null` for tuples of variables of which one is the target."""

    def __init__(self, members: Members, conditioning: Conditioning, additive: Additive) -> None:
        super().__init__(members, conditioning)
        self.additive = additive
        self.units = additive.predictors.units
        self._is_used = rows_of_common_labels(additive.column)
        self.n_used = int(np.count_nonzero(self._is_used))
        #: By the number of actors: the stage, and the model with the clear interactions of up to so many.
        self._stages: dict[int, tuple[Stage, _Model]] = {}

    def stage(self, size: int) -> Steps[Stage]:
        """Find the clear interactions of `size` variables, unless that has been done."""
        if size not in self._stages:
            if size > 2:
                yield from self.stage(size - 1)
            model = self._stages[size - 1][1] if size > 2 else _Model(self.additive)
            self._stages[size] = yield from self._searched(model, size)
        return self._stages[size][0]

    def _searched(self, model: _Model, size: int) -> Steps[tuple[Stage, _Model]]:
        """Screen all tuples, hold the first clear one fixed, and start again. Return the stage and the last model."""
        additive = self.additive
        pool, plan = self._plan(model, size)
        stage = Stage(pool)
        if len(stage.pool) < size:
            return stage, model
        level = _CLEAR / math.comb(len(pool) + additive.predictors.table.n_unlisted, size)
        scores = [additive.predictors.scores(index, size).columns[:, : plan.depth] for index in pool]
        passed_over: set[Actors] = set()
        while True:
            left = [np.column_stack([fit.root * fit.residual for fit, _ in scale]) for scale in model.plausible]
            best = yield from subtask(best_tuples(scores, left, size, _SHORTLIST, is_lean=plan.is_lean), 0, 0)
            ranked = map(tuple, np.sort(np.array(pool)[best.tuples], axis=1).tolist())
            stage.shortlist = [actors for actors in ranked if actors not in stage.clear]
            if len(stage.clear) == _MOST_HELD or not model.has_room:
                return stage, model

            waiting = (actors for actors in stage.shortlist if actors not in passed_over)
            for screened in islice(waiting, _MOST_MISSES):
                actors = self._in_chosen_terms(screened, model)
                test = model.test(actors)
                yield Progress(len(stage.clear) / _MOST_HELD)
                if test.pvalue <= level:
                    stage.clear[actors] = test
                    stage.missed.clear()
                    model = _Model(additive, [*model.held, actors], model)
                    break
                stage.missed[actors] = test
                passed_over.add(screened)
            else:
                return stage, model

    def _in_chosen_terms(self, actors: Actors, model: _Model) -> Actors:
        """Return the actors with each replaced by a near copy that is in the model, if that does about as well.

        Otherwise chance would decide which of two copies each interaction is told of.
        """
        known = list(dict.fromkeys([*self.additive.chosen, *(index for held in model.held for index in held)]))
        renamed = {
            index if index in known else next(iter(self.additive.near_copies(index, known)), index) for index in actors
        }
        other = tuple(sorted(renamed))
        if other == actors or len(other) < len(actors) or other in model.held:
            return actors
        # The two differ by chance alone if their z scores are within about 2 of each other.
        roots = [math.sqrt(-2 * math.log(model.test(each).pvalue)) for each in (actors, other)]
        return other if roots[1] > roots[0] - 2 else actors

    def _plan(self, model: _Model, size: int) -> tuple[list[int], ScreenPlan]:
        """Return the variables to screen, and how. They are all, or as many as can be afforded, the model's first."""
        additive, predictors = self.additive, self.additive.predictors
        in_model = [*(index for held in model.held for index in held), *additive.chosen]
        ranked = list(dict.fromkeys([*in_model, *additive.candidates]))
        sizes = [predictors.scores(index, size).columns.shape[1] for index in ranked] or [1]
        n_residuals, allowance = sum(map(len, model.plausible)), _MOST_SCREENING[size]

        def plan_for(count: int) -> ScreenPlan:
            return plan_screen(
                predictors.n_rows, sizes[:count], size, allowance, n_residuals=n_residuals, is_lean=False
            )

        count = bisect_right(range(1, len(sizes) + 1), allowance, key=lambda count: plan_for(count).work)
        pool = set(ranked[: max(count, size + 1)])
        return [index for index in additive.candidates if index in pool], plan_for(max(len(pool), 1))

    def _test(self, parts: Sequence[Member]) -> _Test:
        actors = self.actors_of(parts)
        stage = finish(self.stage(len(actors)))
        _, model = self._stages[len(actors)]
        return stage.clear.get(actors) or stage.missed.get(actors) or model.test(actors)

    def actors_of(self, parts: Sequence[Member]) -> Actors:
        """Return the variables of a tuple, without the target."""
        return tuple(sorted(index for (index,) in parts if index != self.additive.target))

    def n_rows(self, actors: Actors) -> int:
        """Return the number of rows on which an interaction is tested."""
        return int(np.count_nonzero(self._is_used & ~self.additive.predictors.gaps(actors)))

    def terms(self, parts: Sequence[Member]) -> Terms:
        """Return the terms of one tuple's statistic, on the scale where it is least significant."""
        return self._test(parts).terms

    def summary(self, parts: Sequence[Member]) -> Summary:
        """Return one tuple's statistic, cumulants and strength, on that scale."""
        return self._test(parts).summary

    def work(self, members: Sequence[Member], tuples: Ints, draws: Draws | None = None) -> Steps[float]:
        """Return the cost of the tests and of any draws, once the clear interactions have been found."""
        size = tuples.shape[1] - 1
        yield from self.stage(size)
        _, model = self._stages[size]
        n_rows, n_regressors = model.design.shape
        n_fits = sum(map(len, model.plausible))
        # A test has about 20 columns for two variables and 60 for three, of which 4 and 8 are products.
        n_columns, n_products = (20, 4) if size == 2 else (60, 8)
        each = n_fits * (_WORK_A_TEST + _WORK_AN_ENTRY * n_rows * n_columns * (n_regressors + n_columns))
        flipping = cost.of_flips(n_rows, np.full(len(tuples), n_products), draws.size) if draws else 0
        return float(len(tuples) * each + flipping)
