"""The null hypothesis that two variables act on a target only by the sum of their effects.

The target is fitted additively on the two, its direct partners and any covariates. The products of the
two's leading scores are cleared of the same regressors, and uⱼ is those products times the target's
residual. Of several scales, the one with the largest p-value counts, so that no change of scale is an
interaction.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache, reduce
from operator import or_

import numpy as np
import scipy

from ..._steps import Progress, Steps
from ..._types import Floats, Ints
from ..distances.members import Member, Members
from ..kernels import cost
from ..kernels.regression import join_columns, orthonormal, residuals
from ..kernels.signs import Summary, Terms, side_by_side, summarized, tensor_product, traces
from ..kernels.strength import beyond_chance
from .conditioning import Conditioning
from .flip_tail import pvalue_of
from .flips import Flips
from .hypothesis import Draws
from .scales import Fit, fitted, scales

_MOST_PARTNERS, _MOST_CANDIDATES, _MOST_INDICATORS = 8, 30, 60


class Interactions(Flips):
    """A `Null` for triples of variables of which one is the target."""

    def __init__(self, members: Members, conditioning: Conditioning, target: int) -> None:
        super().__init__(members, conditioning)
        self.target, self._factors = target, conditioning.factors
        self._scales = list(scales(members.table.variables[target].columns[0]))
        # Fewer than all, for a target of many labels.
        self.n_used = int(
            np.broadcast_to(reduce(or_, (each.used for each in self._scales[0])), members.n_samples).sum()
        )
        # A logistic model has as much to go on as twice its rarer outcome.
        first = self._scales[0][0]
        self._rows = 2 * float(first.values.sum()) if first.family == "logistic" else members.n_samples
        self._size = int(np.clip(1.1 * self._rows ** (1 / 3), 2, 24))
        self._effect = lru_cache(max(8, 1_000_000 // members.n_samples))(
            lambda index: np.asfortranarray(self._regressors(index))
        )

    def _regressors(self, index: int) -> Floats:
        """For one variable's own effect, of whatever shape."""
        factors, n = self._factors, self.members.n_samples
        if factors.is_few_valued(index, self._size + 1):
            return factors.indicators(index, min(_MOST_INDICATORS, max(n // 6, 2)))
        smooth, table = self.conditioning.curves.columns(index, self._size), self.members.table
        if (variable := (*table.variables, *table.given)[index]).kind not in ("numeric", "ordinal"):
            return smooth
        x = variable.columns[0].values / np.abs(variable.columns[0].values).max()
        x = (x - x.mean()) / x.std()
        return np.column_stack(
            [x, smooth[:, 1], x * x / np.sqrt(np.mean(x**4)), smooth[:, 2:4], smooth[:, 0], smooth[:, 4:]]
        )[:, : self._size]

    @cached_property
    def partners(self) -> list[int]:
        """Variables are added one by one, for as long as one tells more of the target at α = 0.01."""
        n, y = self.members.n_samples, self._responses()
        others = [i for (i,) in self.members.singles if i != self.target and not self._is_copy(i)]
        candidates = sorted(others, key=lambda i: -np.sum((self._factors[i,].T @ y) ** 2))[:_MOST_CANDIDATES]
        chosen: list[int] = []
        while candidates and len(chosen) < _MOST_PARTNERS:
            design = self._design(chosen)
            left = residuals(y, design)
            if design.shape[1] + self._size > self._rows / 3 or (rest := np.vdot(left.T, left.T)) < 1e-12:
                break
            blocks = [orthonormal(residuals(self._effect(i), design)) for i in candidates]
            added = np.array([max(block.shape[1], 1) for block in blocks])
            gains, free = (
                np.array([np.sum((block.T @ left) ** 2) for block in blocks]),
                np.maximum(n - design.shape[1] - added, 1),
            )
            ratios = gains / added / (np.maximum(rest - gains, 1e-12) / free)
            pvalues = scipy.special.fdtrc(added * y.shape[1], free * y.shape[1], ratios)
            if pvalues[best := int(np.lexsort((-ratios, pvalues))[0])] > 0.01:
                break
            chosen.append(candidates.pop(best))
        return chosen

    def _is_copy(self, index: int) -> bool:
        """Whether it is the target on another scale or under other labels, and so would leave nothing to test."""
        pair = [self.members.table.variables[i] for i in (index, self.target)]
        if pair[0].kind in ("vector", "precomputed"):
            return False
        own, target = (np.unique(variable.columns[0].values, return_inverse=True)[1] for variable in pair)
        if "nominal" in (pair[0].kind, pair[1].kind):
            return bool(own.max() == target.max() == len(np.unique(own * len(own) + target)) - 1)
        return np.array_equal(own, target) or np.array_equal(own.max() - own, target)

    def _responses(self) -> Floats:
        scores = self._factors[self.target,][:, : len(self._scales[0])]
        if self._factors.kind(self.target) == "numeric":
            scores = self._factors.leading(self.target, 1)
        return orthonormal(scores - scores.mean(0))

    def _design(self, variables: Sequence[int]) -> Floats:
        n = self.members.n_samples
        blocks = [self._effect(i) for i in (*self.conditioning.covariates, *variables)]
        columns = join_columns([np.empty((n, 0)), *blocks])
        return join_columns([np.full((n, 1), n**-0.5), orthonormal(columns - columns.sum(0) / n)])

    @cached_property
    def _fits(self) -> list[list[Fit]]:
        design = self._design(self.partners)
        return [[fitted(response, design) for response in scale] for scale in self._scales]

    def _on(self, fit: Fit, products: Floats, own: Floats) -> tuple[Terms, float, float]:
        """The terms, and what the strength needs: Σ‖uⱼ‖², and the largest that the statistic could be."""
        weight = fit.root[:, None] / np.sqrt(np.mean(fit.root**2))
        # Two variables that are no partners have slight effects, for which one step from the fit is enough.
        more = orthonormal(residuals(own * weight, fit.basis))
        weighted = products * weight
        p, r = residuals(residuals(weighted, fit.basis), more), residuals(fit.residual[:, None], more)
        free = np.count_nonzero(fit.root) - fit.basis.shape[1] - more.shape[1]
        if free < 8 or np.vdot(p.T, p.T) < 1e-6 * np.vdot(
            weighted.T, weighted.T
        ):  # as when one variable fixes the other
            p = 0 * p
        units = self.conditioning.units
        leverage = np.minimum(units.leverage(fit.basis) + units.leverage(more), 0.8)
        u, gram, squares = p * r, p.T @ p, float(np.vdot(r, r))
        model = traces(gram * (1 if fit.is_binary else squares / max(free, 1)))
        return (
            Terms(u.sum(0), units.summed(u / np.sqrt(1 - leverage)[:, None]), model),
            float(np.vdot(u.T, u.T)),
            squares * float(np.linalg.norm(gram)),
        )

    def _least_significant(self, parts: Sequence[Member]) -> tuple[Terms, Summary]:
        pair = [i for (i,) in parts if i != self.target]
        products = tensor_product(
            [self._factors[i,][:, : 2 if self._factors.members.orientation((i,)) else 4] for i in pair]
        )
        own = join_columns([products[:, :0], *(self._effect(i) for i in pair if i not in self.partners)])
        choices = []
        for fits in self._fits:
            each, chance, most = zip(*(self._on(fit, products, own) for fit in fits), strict=True)
            terms = side_by_side(each)
            strength = beyond_chance(terms.total @ terms.total, sum(chance), np.array(sum(most)))
            choices.append((terms, summarized(terms)._replace(strength=float(strength))))
        return max(choices, key=lambda choice: pvalue_of(choice[1]))

    def terms(self, parts: Sequence[Member]) -> Terms:
        return self._least_significant(parts)[0]

    def summary(self, parts: Sequence[Member]) -> Summary:
        return self._least_significant(parts)[1]

    def work(self, members: Sequence[Member], tuples: Ints, draws: Draws | None = None) -> Steps[float]:
        yield Progress(0)
        n, fits = self.members.n_samples, sum(map(len, self._scales))
        regressors = self._size * (2 + len(self.conditioning.covariates) + min(len(members) - 3, _MOST_PARTNERS))
        return len(tuples) * fits * cost.of_residual(n, regressors) + cost.of_flips(
            n, np.full(len(tuples), 4 * fits), draws.size if draws else 0
        )
