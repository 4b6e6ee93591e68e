"""Tests of which variables act on a target by themselves, each with the others held fixed.

A test is one of a linear regression, on the scale that `nulls.additive` chose. Labels are fitted by their indicators.
Besides the other variables and their clear interactions, the regression has a curve in the sum of their effects. That
takes up a floor, a ceiling or the S shape of a chance, which a bystander could otherwise seem to explain.

A number is tried as a straight line and as a curve, and the p-value allows for that choice. The variance is the larger
of the usual one and the sandwich, which holds for uneven spreads and for subjects. The F distribution has the degrees
of freedom of Satterthwaite (1946), doi:10.2307/3002019, which are few if a few rows or subjects carry the test.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from .._arrays import mid_ranks
from .._steps import Progress, Steps
from .._types import Floats, Ints
from .adjust import adjusted
from .distances.factors import cosines
from .kernels.regression import join_columns, orthonormal, residuals, row_squares, sum_of_squares
from .kernels.signs import tensor_product
from .kernels.stepwise import independent_columns
from .kernels.threads import one_thread
from .nulls.additive import Additive
from .nulls.interactions import Actors
from .nulls.terms import MOST_LEVERAGE

#: The parts of α for a number's straight line, its plain curve and its rich curve.
_SHARES_OF_FORMS = (0.6, 0.3, 0.1)
#: The curve in the sum has a bend for each so many rows, up to the second figure. Labels have such curves for up to
#: the third.
_ROWS_PER_BEND, _MOST_BENDS, _MOST_CURVES = 50, 4, 3
#: A test needs so many rows beyond its regressors. One between subjects needs as many subjects.
_LEAST_FREE = 2
#: The response has variance 1, so a variance below this is rounding error.
_LEAST_VARIANCE = 1e-10
_LEAST_PVALUE = 1e-305


class OwnTest(NamedTuple):
    """The test of one variable's own effect."""

    pvalue: float
    #: The root of the share that it explains of what the others leave, beyond chance.
    strength: float


class _Subset:
    """Least squares on those of some columns that are `used`, given the Gram matrix of all."""

    def __init__(self, columns: Floats, gram: Floats, used: Ints) -> None:
        spanning, self._factor = independent_columns(gram[used][:, used], len(columns))
        self._columns, self._used, self.rank = columns, used[spanning], len(spanning)

    def residuals(self, values: Floats) -> Floats:
        """Return what the regression leaves of each column of `values`."""
        products = (values.T @ self._columns).T
        slopes = np.zeros_like(products)
        with one_thread():
            slopes[self._used] = scipy.linalg.cho_solve((self._factor, True), products[self._used], check_finite=False)
        return np.asarray(values - (slopes.T @ self._columns.T).T)


class DriverTests:
    """The tests of an additive model's variables, and of those in the `interactions`."""

    def __init__(self, additive: Additive, interactions: Sequence[Actors]) -> None:
        self.additive = additive
        predictors = additive.predictors
        #: The variables that may be drivers.
        self.variables = list(
            dict.fromkeys([*additive.chosen, *(index for actors in interactions for index in actors)])
        )
        always = [np.ones((predictors.n_rows, 1)), *map(additive.effect, predictors.covariates)]
        blocks = [join_columns(always), *map(additive.effect, self.variables), *map(predictors.products, interactions)]
        self._columns = join_columns(blocks)
        self._gram = self._columns.T @ self._columns
        #: The variables of each block of columns, and the number of each column's block.
        self._owners: list[Actors] = [(), *((index,) for index in self.variables), *interactions]
        self._block_of = np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
        basis = orthonormal(self._columns)
        #: The leverages under all the columns, for each regressor. Scaled, they stand for those under fewer.
        self._leverage_a_regressor = predictors.units.leverage(basis) / basis.shape[1]
        self._known: dict[tuple[int, frozenset[int]], OwnTest] = {}

    def weeded(self, kept: Collection[int], level: float, adjust: str) -> Steps[dict[int, OwnTest]]:
        """Return the drivers, each with its test given the others. Those in `kept` are drivers in any case.

        The least clear variable is let go until all the rest are significant at `level`, after the adjustment for all
        that could have been chosen. Of two near copies each explains the other, so letting one go keeps the other.
        """
        tests: dict[int, OwnTest] = dict.fromkeys(self.variables, OwnTest(0, 0))
        while True:
            for index in tests:
                tests[index] = self.test(index, tests)
                yield Progress(1 - len(tests) / len(self.variables))
            if not self._let_go(tests, kept, level, adjust):
                return tests

    def _let_go(self, tests: dict[int, OwnTest], kept: Collection[int], level: float, adjust: str) -> bool:
        """Remove from `tests` the variables that are not significant, one at a time. Return whether any were.

        Only the least clear is tested again after each removal.
        """
        n_before = len(tests)
        while True:
            adjusted_pvalues = self.adjusted(tests, adjust)
            doubtful = [index for index in tests if index not in kept and adjusted_pvalues[index] > level]
            if not doubtful:
                return len(tests) < n_before
            weakest = max(doubtful, key=lambda index: (tests[index].pvalue, -tests[index].strength))
            fresh = self.test(weakest, tests)
            if fresh == tests[weakest]:
                del tests[weakest]
            else:
                tests[weakest] = fresh

    def adjusted(self, tests: dict[int, OwnTest], adjust: str) -> dict[int, float]:
        """Return the adjusted p-values of these tests. Every other candidate counts as tested, with a p-value of 1."""
        pvalues = np.array([test.pvalue for test in tests.values()])
        return dict(zip(tests, adjusted(pvalues, adjust, self.additive.n_possible).tolist(), strict=True))

    def test(self, index: int, held: Collection[int]) -> OwnTest:
        """Return the test of one variable, with the others among `held` fixed."""
        others = frozenset(held) - {index}
        if (index, others) not in self._known:
            self._known[index, others] = self._test(index, others)
        return self._known[index, others]

    def _test(self, index: int, others: frozenset[int]) -> OwnTest:
        additive, predictors = self.additive, self.additive.predictors
        block, y = predictors.block(index), additive.response
        richest = max(block.curve, *additive.forms.get(index, [0]))
        # The second form is a straight line too, and is a part of the third.
        forms = [block.forms[form] for form in range(richest + 1) if form != 1]
        own = block.columns[:, forms[-1]]

        # An interaction is held fixed unless it has this variable, as its products would take up some of the effect.
        is_held = np.array(
            [owners[0] in others if len(owners) == 1 else index not in owners for owners in self._owners]
        )
        regression = _Subset(self._columns, self._gram, np.flatnonzero(is_held[self._block_of]))
        left, n_regressors = regression.residuals(join_columns([y, own])), regression.rank
        leverage = self._leverage_a_regressor * n_regressors
        if len(others) + len(predictors.covariates) > 1:
            curve = orthonormal(regression.residuals(self._bends(y - left[:, : y.shape[1]])))
            left = residuals(left, curve)
            leverage = leverage + predictors.units.leverage(curve)
            n_regressors += curve.shape[1]

        y_left, own_left = left[:, : y.shape[1]], left[:, y.shape[1] :]
        tests = [self._on(orthonormal(own_left[:, form]), y_left, leverage, n_regressors) for form in forms]
        shares = _SHARES_OF_FORMS if len(forms) > 1 else (1.0,)
        pvalue = min(test.pvalue / share for test, share in zip(tests, shares, strict=False))
        return OwnTest(min(pvalue, 1), max(test.strength for test in tests))

    def _bends(self, fitted: Floats) -> Floats:
        """Return columns that bend the first few of the fitted values."""
        count = int(min(self.additive.predictors.n_effective // _ROWS_PER_BEND, _MOST_BENDS))
        blocks = [fitted[:, :0]]
        for values in fitted.T[:_MOST_CURVES]:
            blocks.append(cosines(mid_ranks(values.round(7)), count + 1)[:, 1:])
        return join_columns(blocks)

    def _on(self, basis: Floats, y: Floats, leverage: Floats, n_regressors: int) -> OwnTest:
        """Return the test of an orthonormal basis against the residuals y. Both are clear of so many regressors."""
        units = self.additive.predictors.units
        (n_rows, n_columns), n_responses = basis.shape, y.shape[1]
        n_free = n_rows - n_regressors - n_columns
        if not n_columns or n_free < _LEAST_FREE:
            return OwnTest(1.0, 0.0)
        explained = sum_of_squares(basis.T @ y)
        left = residuals(y, basis)
        own_leverage = units.leverage(basis)
        h = np.minimum(leverage + own_leverage, MOST_LEVERAGE)
        terms = units.summed(tensor_product([basis, left]) / np.sqrt(1 - h)[:, None])
        sizes = row_squares(terms)
        usual = n_columns * max(sum_of_squares(left) / n_free, _LEAST_VARIANCE)
        chance = max(float(sizes.sum()), usual)

        # The statistic is a weighted sum of χ² variables. These count its parts, and the units behind its variance.
        own_pairs = float(sizes @ sizes)
        n_parts = (sizes.sum() ** 2 - own_pairs) / max(sum_of_squares(terms.T @ terms) - own_pairs, 1e-300)
        n_parts = float(np.clip(n_parts, 1, n_columns * n_responses))
        weights = units.summed(row_squares(basis))
        n_units = min(weights.sum() ** 2 / (weights @ weights), n_free) * n_responses
        if units.are_subjects:
            # A variable that differs mostly between subjects has only those that the regressors leave to go on.
            between = row_squares(units.summed(basis)) @ (1 / units.sizes)
            if between > n_columns / 2:
                n_units = min(n_units, units.count - (leverage + own_leverage) @ (1 / units.sizes[units.codes]))
                if n_units < _LEAST_FREE:
                    return OwnTest(1.0, 0.0)
        pvalue = float(scipy.special.fdtrc(n_parts, n_units, explained / chance))
        share = (explained - chance) / max(sum_of_squares(y) - chance, _LEAST_VARIANCE)
        return OwnTest(max(pvalue, _LEAST_PVALUE), float(np.clip(share, 0, 1)) ** 0.5)
