"""A sparse chain of regressions, in which each variable is fitted on a few of those before it.

The order is found as in the best order score search of Andrews, Ramsey, Sanchez-Romero, Camchong and Kummerfeld (2023).
Each variable in turn moves to the place that gives the best total BIC, until none moves. That can be a local best, and
many orders fit alike, so the result is no claim about causes.

Each variable is a block of columns. All regressions are worked out from the columns' correlation matrix. A set of
variables is a whole number, in which bit i is set if variable i belongs to it.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Floats
from .regression import join_columns

#: A regression has at most this many columns, and the search passes over the variables at most this often.
_MOST_COLUMNS = 6
_MOST_SWEEPS = 3
#: The search starts again from up to this many seeded orders. It takes a time of about n² for n variables, so the
#: restarts are fewer for a wide table: their number times n² is at most the second figure.
_MOST_RESTARTS = 4
_RESTARTED_PAIRS = 800
#: Each column costs this many times log N. BIC's own factor of 1 lets in too many.
_PENALTY = 1.2
#: This much noise is added to each column's variance of 1, so that even a copy leaves something to explain.
_NOISE = 1e-3
#: Shares are compared at this many decimals, and BICs within this distance are equal. Ties then go to the first, and
#: not to rounding error, which would depend on the order of the rows.
_DECIMALS = 9
_SAME_BIC = 1e-5


class _Selection(NamedTuple):
    """A state of forward selection."""

    columns: tuple[int, ...]
    #: One row of the Cholesky factor for each chosen column, with shape (chosen, all columns).
    factor: Floats
    #: The columns that would pay for themselves next, the best first.
    offers: list[int]
    #: The set of the variables that those belong to.
    offering: int


class _Fit(NamedTuple):
    #: How much better the BIC is than that of no regression.
    gain: float
    columns: tuple[int, ...]


class _Response:
    """The regressions of one column on any set of variables. Selections that begin alike share their work."""

    def __init__(self, correlations: Floats, owners: Sequence[int], column: int, n_samples: int) -> None:
        """`owners` has each column's variable."""
        self._correlations, self._owners, self._column, self._n_samples = correlations, owners, column, n_samples
        self._bits = [1 << owner for owner in owners]
        #: A column pays for itself if it explains more than this share of what the others leave.
        self._least_share = -math.expm1(-_PENALTY * math.log(n_samples) / n_samples)
        self._selections: dict[tuple[int, ...], _Selection] = {}
        self._selections[()] = self._selection((), np.empty((0, len(correlations))))
        self._fits: dict[tuple[int, ...], _Fit] = {}

    def _selection(self, columns: tuple[int, ...], factor: Floats) -> _Selection:
        """Return the state in which these columns are chosen."""
        if len(columns) == _MOST_COLUMNS:
            return _Selection(columns, factor, offers=[], offering=0)
        variances = self._correlations.diagonal() - np.vecdot(factor.T, factor.T)
        covariances = self._correlations[self._column] - factor[:, self._column] @ factor
        shares = covariances**2 / (np.maximum(variances, _NOISE**2) * variances[self._column])
        paying = (shares > self._least_share).nonzero()[0]
        offers = paying[(-shares[paying]).round(_DECIMALS).argsort(kind="stable")].tolist()
        offering = 0
        for column in offers:
            offering |= self._bits[column]
        return _Selection(columns, factor, offers, offering)

    def fit(self, allowed: int) -> _Fit:
        """Return the regression on a set of variables, by forward selection of their columns and then backward."""
        selection = self._selections[()]
        while selection.offering & allowed:
            best = next(column for column in selection.offers if self._bits[column] & allowed)
            columns = (*selection.columns, best)
            if columns not in self._selections:
                row = self._correlations[best] - selection.factor[:, best] @ selection.factor
                factor = np.concatenate([selection.factor, row[None] / math.sqrt(row[best])])
                self._selections[columns] = self._selection(columns, factor)
            selection = self._selections[columns]
        if selection.columns not in self._fits:
            self._fits[selection.columns] = self._pruned(selection.columns)
        return self._fits[selection.columns]

    def _precision(self, columns: Sequence[int]) -> Floats:
        """Return the inverse correlation matrix of the response and these columns. Entry [0, 0] is 1/(1 − R²)."""
        chosen = [self._column, *columns]
        return np.asarray(np.linalg.inv(self._correlations.take(chosen, axis=0).take(chosen, axis=1)), np.float64)

    def _pruned(self, columns: tuple[int, ...]) -> _Fit:
        """Return the regression on these columns, less those that later ones have made needless."""
        while True:
            precision = self._precision(columns)
            shares = precision[0, 1:] ** 2 / (precision[0, 0] * precision.diagonal()[1:])
            if not columns or shares.min() > self._least_share:
                gain = math.log(precision[0, 0]) + len(columns) * math.log1p(-self._least_share)
                return _Fit(self._n_samples * gain, columns)
            weakest = columns[shares.round(_DECIMALS).argmin()]
            columns = tuple(column for column in columns if column != weakest)

    def shares(self, allowed: int) -> dict[int, float]:
        """Return, for each variable in the regression on a set, the share that it explains of what the others leave."""
        columns = self.fit(allowed).columns
        shares = {}
        for variable in {self._owners[column] for column in columns}:
            others = [column for column in columns if self._owners[column] != variable]
            shares[variable] = float(1 - self._precision(others)[0, 0] / self._precision(columns)[0, 0])
        return shares


def chain(responses: Sequence[Floats], regressors: Sequence[Floats]) -> Steps[list[dict[int, float]]]:
    """Return, for each variable, those that it is fitted on, each with the share that it explains of what is left.

    `responses[i]` are the centred functions of variable i that are to be fitted, and `regressors[i]` those that stand
    for it in the fits of others. The search begins with the variables in their given order.
    """
    blocks = [*regressors, *responses]
    owners = [index % len(responses) for index, block in enumerate(blocks) for _ in range(block.shape[1])]
    columns = join_columns(blocks)
    columns = columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-9)
    correlations = columns.T @ columns
    np.fill_diagonal(correlations, 1 + _NOISE)

    n_regressors = sum(block.shape[1] for block in regressors)
    fits: list[list[_Response]] = [[] for _ in responses]
    for column in range(n_regressors, len(owners)):
        # Each response sees the regressors, and itself as the last column.
        seen = [*range(n_regressors), column]
        own = _Response(correlations[np.ix_(seen, seen)], [owners[k] for k in seen], n_regressors, len(columns))
        fits[owners[column]].append(own)

    @cache
    def gain(variable: int, before: int) -> float:
        return sum(response.fit(before).gain for response in fits[variable])

    def total_gain(order: list[int]) -> float:
        return sum(gain(variable, sum(1 << other for other in order[:place])) for place, variable in enumerate(order))

    n_variables = len(responses)
    order = yield from _improved(list(range(n_variables)), gain)
    rng = np.random.default_rng(0)
    for _ in range(min(_MOST_RESTARTS, _RESTARTED_PAIRS // n_variables**2)):
        other_order = yield from _improved(rng.permutation(n_variables).tolist(), gain)
        if total_gain(other_order) > total_gain(order) + _SAME_BIC:
            order = other_order

    fitted_on: list[dict[int, float]] = [{} for _ in order]
    before = 0
    for variable in order:
        for response in fits[variable]:
            for other, share in response.shares(before).items():
                fitted_on[variable][other] = max(share, fitted_on[variable].get(other, 0))
        before |= 1 << variable
    return fitted_on


def _improved(order: list[int], gain: Callable[[int, int], float]) -> Steps[list[int]]:
    """Move single variables for as long as that improves the order, and return it.

    `gain` is that of one variable, given the set of those before it.
    """
    for sweep in range(_MOST_SWEEPS):
        start = list(order)
        for variable in start:
            place = order.index(variable)
            order.remove(variable)
            # There is a total for each place. Each leaves out the same constant: what the others gain when the variable
            # stands before them all.
            totals = [gain(variable, 0)]
            before, lost_by_others = 0, 0.0
            for other in order:
                lost_by_others += gain(other, before | 1 << variable) - gain(other, before)
                before |= 1 << other
                totals.append(gain(variable, before) - lost_by_others)
            is_best = np.array(totals) > max(totals) - _SAME_BIC
            order.insert(place if is_best[place] else int(is_best.argmax()), variable)
            yield Progress(sweep / _MOST_SWEEPS)
        if order == start:
            break
    return order
