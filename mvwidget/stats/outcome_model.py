"""A regression of a target on its drivers, which predicts in the target's own units.

Two values get a logistic regression. Other numbers get least squares or, if none is negative and that predicts better,
a Poisson regression, in which effects multiply. A target of several labels gets least squares for each.

A driver's *response* at a value is the mean prediction if every row had that value, and kept all its others. Intervals
come from the delta method, with the larger of the model's variance and the sandwich.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from .._arrays import mid_ranks
from .._types import Floats, Ints
from .kernels.generalized import Family, coefficients, information
from .kernels.regression import join_columns, row_squares
from .nulls.additive import MOST_TARGET_LABELS, Additive, has_labels
from .nulls.interactions import Actors
from .nulls.terms import MOST_LEVERAGE
from .nulls.units import Units

#: The chance that an interval covers the truth.
COVERAGE = 0.95
#: Every number gets a curve if that leaves so many rows for each column.
_ROWS_PER_COLUMN = 5
#: Subjects are held out in at most this many groups.
_MOST_FOLDS = 20
#: Effects are taken to multiply only if that leaves at most this share of the squared error of least squares.
_CLEARLY_BETTER = 0.98


class Estimates(NamedTuple):
    """Some numbers, each with the ends of its interval."""

    value: Floats
    low: Floats
    high: Floats


class _Fit:
    """One generalized linear model. The design's first column is constant."""

    def __init__(self, family: Family, y: Floats, design: Floats, units: Units) -> None:
        self.family, self.y, self.design, self._units = family, y, design, units
        self.coefficients = coefficients(family, y, design)
        self.index = design @ self.coefficients
        self.mean = family.mean(self.index)
        self.variance = family.variance(self.mean)
        self._n_free = max(len(y) - design.shape[1], 1)
        self._information = information(design, self.variance)
        #: With this, the inverse of the information is `_root.T @ _root`.
        self._root = np.linalg.inv(np.linalg.cholesky(self._information))
        self._whitened = design @ self._root.T

    def held_out_error(self) -> float:
        """Return the sum of squared errors if each row, or each group of subjects, is predicted from the rest.

        One Newton step from the whole fit stands for each new fit. For least squares that is exact.
        """
        errors, units = self.y - self.mean, self._units
        if units.are_rows:
            reach = row_squares(self._whitened)
            index = self.index - reach * errors / np.maximum(1 - reach * self.variance, 1e-9)
        else:
            index = self.index.copy()
            for fold in range(min(units.count, _MOST_FOLDS)):
                rows = units.codes % _MOST_FOLDS == fold
                own = self.design[rows]
                rest = self._information - (own.T * self.variance[rows]) @ own
                index[rows] -= own @ np.linalg.solve(rest, own.T @ errors[rows])
        predicted = np.clip(self.family.mean(index), self.y.min(), self.y.max())
        return float(np.sum((self.y - predicted) ** 2))

    @cached_property
    def _error_variances(self) -> Floats:
        """Return each row's variance. For numbers it is fitted, and may grow or shrink with the prediction."""
        sizes = np.abs(self.y - self.mean)
        if self.family is Family.LOGISTIC or not sizes.any():
            return self.variance * sizes.any()
        line = np.column_stack([np.ones(len(sizes)), scipy.special.ndtri(mid_ranks(self.index.round(9)))])
        spread = Family.POISSON.mean(line @ coefficients(Family.POISSON, sizes / sizes.mean(), line))
        return np.asarray(spread**2 * np.sum((sizes / spread) ** 2) / self._n_free)

    def margins(self, gradients: Floats) -> Floats:
        """Return half the width of the interval of each of some functions of the coefficients, given their gradients.

        `gradients` has shape (coefficients, functions).
        """
        units, errors = self._units, self.y - self.mean
        # How far each row's error moves each function.
        pulls = self._whitened @ (self._root @ gradients)
        h = np.minimum(units.leverage(self._whitened * np.sqrt(self.variance)[:, None]), MOST_LEVERAGE)
        sandwich = np.sum(units.summed(pulls * (errors / np.sqrt(1 - h))[:, None]) ** 2, axis=0)
        parts = units.summed(pulls**2 * self._error_variances[:, None])
        # These are Satterthwaite's degrees of freedom, which are few if a few units carry the estimate.
        n_units = parts.sum(axis=0) ** 2 / np.maximum(np.sum(parts**2, axis=0), 1e-300)
        quantile = scipy.special.stdtrit(np.clip(n_units, 1, self._n_free), (1 + COVERAGE) / 2)
        return np.asarray(quantile * np.sqrt(np.maximum(sandwich, parts.sum(axis=0))))


class OutcomeModel:
    """The regression on some drivers and the covariates. For a target of two values, `event` is the one to predict."""

    def __init__(self, additive: Additive, drivers: Sequence[int], event: float | None) -> None:
        self._additive = additive
        predictors, y = additive.predictors, additive.column.values
        self._units = predictors.units
        self._given = join_columns([np.ones((len(y), 1)), *map(additive.effect, predictors.covariates)])
        self._drivers = drivers
        self._design = join_columns([self._given, *map(additive.effect, drivers)])

        #: A fitted mean m stands for `_origin + _unit * m` in the target's own units.
        self._origin, self._unit = 0.0, 1.0
        if event is not None:
            self._fits = [self._fit(Family.LOGISTIC, 1.0 * (y == event))]
        elif has_labels(additive.column):
            labels, counts = np.unique(y, return_counts=True)
            commonest = labels[np.argsort(-counts, kind="stable")[: MOST_TARGET_LABELS + 1]]
            self._fits = [self._fit(Family.NORMAL, 1.0 * (y == label)) for label in commonest]
        else:
            self._fits = [self._fit_of_numbers(y)]

    @property
    def family(self) -> Family:
        """The family that was chosen."""
        return self._fits[0].family

    def _fit(self, family: Family, y: Floats) -> _Fit:
        return _Fit(family, y, self._design, self._units)

    def _fit_of_numbers(self, y: Floats) -> _Fit:
        """Return least squares or, if that predicts clearly better, a Poisson regression."""
        column = self._additive.column
        largest = float(np.abs(y).max())
        self._origin, self._unit = column.offset, largest * float(np.abs(y / largest).mean())
        adding = self._fit(Family.NORMAL, y / self._unit)
        if column.kind != "numeric" or column.is_date or column.offset or y.min() < 0 or len(self._drivers) < 2:
            return adding
        multiplying = self._fit(Family.POISSON, y / self._unit)
        return multiplying if multiplying.held_out_error() < _CLEARLY_BETTER * adding.held_out_error() else adding

    @cached_property
    def _curved(self) -> tuple[_Fit, dict[int, slice]]:
        """Return the fit that effects come from, and each driver's columns in it.

        A straight line predicts best where the rows show no curve, but its interval would miss a slight one. So here
        every number has a curve, if there is room.
        """
        additive, predictors, (plain,) = self._additive, self._additive.predictors, self._fits
        blocks = [
            predictors.effect(index, [*additive.forms.get(index, ()), predictors.block(index).curve])
            for index in self._drivers
        ]
        if sum(block.shape[1] for block in blocks) > predictors.n_effective / _ROWS_PER_COLUMN:
            blocks = [additive.effect(index) for index in self._drivers]
        ends = np.cumsum([block.shape[1] for block in (self._given, *blocks)]).tolist()
        columns_of = {index: slice(*ends[k : k + 2]) for k, index in enumerate(self._drivers)}
        return _Fit(plain.family, plain.y, join_columns([self._given, *blocks]), self._units), columns_of

    def response(self, index: int, rows: Ints, start: int, end: int) -> tuple[Estimates, Estimates]:
        """Return a driver's response at the values that it has in some rows, and the change between two of those.

        `start` and `end` are positions in `rows`. The target must not have more than two labels.
        """
        fit, columns_of = self._curved
        columns = columns_of[index]
        own, slopes = fit.design[:, columns], fit.coefficients[columns]
        # Both have shape (rows of the table, values).
        means = fit.family.mean((fit.index - own @ slopes)[:, None] + own[rows] @ slopes)
        steepness = fit.family.variance(means) / len(means)
        gradients = fit.design.T @ steepness
        gradients[columns] = own[rows].T * steepness.sum(axis=0)

        values = means.mean(axis=0)
        values = np.r_[values, values[end] - values[start]] * self._unit
        margins = fit.margins(np.column_stack([gradients, gradients[:, end] - gradients[:, start]])) * self._unit
        values[:-1] += self._origin
        low, high = values - margins, values + margins
        if fit.family is Family.LOGISTIC:
            low, high = np.maximum(low, np.r_[np.zeros(len(rows)), -1]), np.minimum(high, 1)
        return Estimates(values[:-1], low[:-1], high[:-1]), Estimates(values[-1:], low[-1:], high[-1:])

    def share_explained(self, interactions: Sequence[Actors] = ()) -> float:
        """Return by what share the drivers, and any interactions, lower the squared error of held-out predictions.

        It is measured from the predictions of the covariates alone, or else of the mean.
        """
        fits = self._fits
        if interactions:
            design = join_columns([self._design, *map(self._additive.predictors.products, interactions)])
            fits = [_Fit(fit.family, fit.y, design, self._units) for fit in fits]
        before = sum(_Fit(fit.family, fit.y, self._given, self._units).held_out_error() for fit in fits)
        return max(1 - sum(fit.held_out_error() for fit in fits) / (before or 1), 0.0)
