"""A target as a sum of effects, on each scale on which that would be natural.

A sum on one scale is no sum on another, so an interaction has to show on all of them:

- Labels, and two values: the log odds.
- Numbers: their values; the logarithm of a positive amount; and the logarithm of the mean, for counts or with zeros.
- Numbers again: whatever rising scale fits best, with `kernels.ordinal`. A floor or a ceiling is no obstacle to it.

A scale is one or more `Regression`s. Each gives its `Fit` to a design, which is an orthonormal basis whose first column
is constant.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
import scipy

from ..._arrays import mid_ranks
from ..._types import Bools, Floats, Ints
from ...data.table import Column
from ..distances.factors import cosines
from ..kernels import ordinal
from ..kernels.generalized import Family, coefficients
from ..kernels.regression import join_columns, orthonormal, residuals
from .additive import has_labels, has_logarithm

#: Of a target with more labels, only the rows of the commonest so many are used.
MOST_LABELS = 6
#: Whole numbers count as counts if the least is below this. For larger ones, the logarithm does as well.
_SMALL_COUNT = 10
#: A number is cut into a grade for each so many rows, within these limits.
_ROWS_PER_GRADE, _FEWEST_GRADES, _MOST_GRADES = 15, 4, 20
#: A residual counts as at most this many standard deviations, so that a few outliers cannot hide an interaction.
_LARGEST_RESIDUAL = 3
_ROBUST_STEPS = 8
#: The median size of a normal error, in standard deviations.
_MEDIAN_SIZE = 0.6745
#: Rows are weighted if the spread at one end of the fit is this many times that at the other, with a z of 3 or more.
_UNEVEN_SPREAD, _CLEAR_Z = 1.5, 3
#: The weights are found in this many rounds. No row's spread is taken to be under this share of the median one.
_WEIGHTING_ROUNDS, _LEAST_SPREAD = 2, 0.1


class Fit(NamedTuple):
    """A fitted regression as least squares, with each row multiplied by its `root`."""

    #: The root of each row's weight. Its mean square is 1.
    root: Floats
    residual: Floats
    #: An orthonormal basis of the weighted design.
    basis: Floats
    #: The variance of the errors behind the residuals.
    variance: float
    #: The fitted sum in each row, and any cuts. The next fit starts from them.
    sums: Floats
    cuts: Floats | None = None
    #: Whether the weights only even out the spread. An interaction is then looked for in units of each row's spread,
    #: since in the target's own units the few rows with the least would decide the test.
    is_standardized: bool = False


class Regression(Protocol):
    """One way to fit the target."""

    def fit(self, design: Floats, start: Fit | None = None) -> Fit:
        """Return the fit to a design. `start` is an earlier one, to a part of this design."""


def _weighted_basis(design: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return the `root` and the `basis` of a `Fit`, for rows with these weights."""
    root = np.sqrt(weights / weights.mean())
    return root, orthonormal(design * (root * len(root) ** 0.5)[:, None])


def _undone_shrinkage(basis: Floats) -> float:
    """Return the factor by which the variance of errors exceeds the mean square of their residuals on a basis."""
    n_rows, n_regressors = basis.shape
    return float(n_rows / max(n_rows - n_regressors, 1))


@dataclass(frozen=True)
class Location:
    """Values that are a sum of effects plus an error. It is Huber's regression, with a weight for each row or none."""

    values: Floats
    weights: Floats | None = None

    def fit(self, design: Floats, start: Fit | None = None) -> Fit:
        """Return the fit to a design."""
        y = self.values
        root, basis = (np.ones(len(y)), design) if self.weights is None else _weighted_basis(design, self.weights)
        left = residuals((root * y)[:, None], basis)[:, 0]
        if left.std() <= 1e-9 * y.std():  # What is left is rounding error.
            return Fit(root, np.zeros(len(y)), basis, 0.0, y)
        for _ in range(_ROBUST_STEPS):
            # If most rows are fitted exactly, their median says nothing of the spread.
            limit = _LARGEST_RESIDUAL * max(float(np.median(np.abs(left))) / _MEDIAN_SIZE, left.std() / 100)
            tamed = np.clip(left, -limit, limit)
            if np.array_equal(tamed, left):
                break
            left = left - basis @ (basis.T @ tamed)
        residual = residuals(tamed[:, None], basis)[:, 0]
        return Fit(
            root,
            residual / (residual.std() or 1),
            basis,
            _undone_shrinkage(basis),
            y - left / root,
            is_standardized=True,
        )


@dataclass(frozen=True)
class Generalized:
    """A logistic or a Poisson regression, on the rows that are `used`."""

    family: Family
    values: Floats
    used: Bools

    def fit(self, design: Floats, start: Fit | None = None) -> Fit:
        """Return the fit to a design."""
        n_rows = len(design)
        columns = design * n_rows**0.5
        guess = None if start is None else columns.T @ start.sums / n_rows
        index = columns @ coefficients(self.family, self.values[self.used], columns[self.used], guess)
        mean = self.family.mean(index)
        variance = self.family.variance(mean)
        root, basis = _weighted_basis(design, variance * self.used)
        pearson = (self.values - mean) * self.used / np.sqrt(variance)
        dispersion = 1.0
        if self.family is not Family.LOGISTIC:
            dispersion = np.sum((self.values - mean) ** 2) / variance.sum() * _undone_shrinkage(basis)
        return Fit(root, residuals(pearson[:, None], basis)[:, 0], basis, dispersion, index)


@dataclass(frozen=True)
class Ordered:
    """A cumulative link model of the target's grades. `cuts` and `index` are a first guess at its fit."""

    errors: ordinal.Errors
    grades: Ints
    cuts: Floats
    index: Floats

    def fit(self, design: Floats, start: Fit | None = None) -> Fit:
        """Return the fit to a design. It takes the cuts as known, which makes a test a little cautious."""
        n_rows = len(design)
        columns = design[:, 1:] * n_rows**0.5
        cuts, index = (self.cuts, self.index) if start is None or start.cuts is None else (start.cuts, start.sums)
        guess = ordinal.OrdinalFit(cuts, columns.T @ index / n_rows, -np.inf)
        fit = ordinal.fitted(self.errors, self.grades, columns, guess)
        index = columns @ fit.coefficients
        scores, information = ordinal.scores_and_information(self.errors, self.grades, fit.cuts, index)
        # A row far beyond the last cut has next to no information. If it is an outlier, its residual would be huge.
        information = np.maximum(information, 1e-4 * information.mean())
        root, basis = _weighted_basis(design, information)
        residual = residuals((scores / np.sqrt(information))[:, None], basis)[:, 0]
        return Fit(
            root, residual, basis, scores @ scores / information.sum() * _undone_shrinkage(basis), index, fit.cuts
        )


def rows_of_common_labels(target: Column) -> Bools:
    """Return whether each row takes part, which all do unless the target has many labels."""
    if target.kind != "nominal":
        return np.ones(len(target.values), bool)
    _, codes, counts = np.unique(target.values, return_inverse=True, return_counts=True)
    return np.isin(codes, np.argsort(-counts, kind="stable")[:MOST_LABELS])


def scales(target: Column, design: Floats) -> Iterator[list[Regression]]:
    """Yield each scale that suits the target. The design serves to choose weights, and a distribution of the errors."""
    y = target.values
    distinct, codes, counts = np.unique(y, return_inverse=True, return_counts=True)
    if len(distinct) == 1:  # A subsample can lack a rare outcome. Then nothing is left to explain.
        yield [Location(np.zeros(len(y)))]
        return
    if has_labels(target):
        # A multinomial logit is a logistic regression of each label against the commonest, on the rows of the two.
        first, *others = np.argsort(-counts, kind="stable")[:MOST_LABELS]
        yield [Generalized(Family.LOGISTIC, 1.0 * (codes == k), (codes == k) | (codes == first)) for k in others]
        return

    ranks = mid_ranks(y)
    pilot = design @ (design.T @ scipy.special.ndtri(ranks))
    yield [_best_ordered(ranks, pilot)]
    yield [_weighted_location(y / np.abs(y).max(), design, pilot)]
    if has_logarithm(target):
        yield [_weighted_location(np.log(y), design, pilot)]
    is_amount = target.kind == "numeric" and not target.is_date and y.min() >= 0
    if is_amount and (y.min() == 0 or (y.min() < _SMALL_COUNT and (distinct == distinct.round()).all())):
        yield [Generalized(Family.POISSON, y / y.mean(), np.ones(len(y), bool))]


def _best_ordered(ranks: Floats, pilot: Floats) -> Ordered:
    """Return the cumulative link model whose errors suit the target best, given a rough fit of it."""
    _, grades = np.unique(ranks, return_inverse=True)
    most = int(np.clip(len(ranks) // _ROWS_PER_GRADE, _FEWEST_GRADES, _MOST_GRADES))
    if grades.max() >= most:
        _, grades = np.unique((ranks * most).astype(np.intp), return_inverse=True)
    column = (pilot - pilot.mean())[:, None] / max(pilot.std(), 1e-6)
    choices = [(errors, grades) for errors in (ordinal.NORMAL, ordinal.LOGISTIC, ordinal.GUMBEL)]
    choices.append((ordinal.GUMBEL, grades.max() - grades))
    fits = [ordinal.fitted(errors, ordered, column) for errors, ordered in choices]
    best = int(np.argmax([fit.likelihood for fit in fits]))
    return Ordered(*choices[best], fits[best].cuts, column @ fits[best].coefficients)


def _weighted_location(values: Floats, design: Floats, pilot: Floats) -> Location:
    """Return the regression of some values, with less weight on the rows where their spread is clearly larger.

    The spread is fitted as a smooth function of `pilot`. Without the weights, the few largest values of a skewed target
    would drown out all the others.
    """
    ranks = mid_ranks(pilot.round(9))
    along = scipy.special.ndtri(ranks)
    curve = join_columns([np.ones((len(ranks), 1)), along[:, None], cosines(ranks, 2)[:, 1:]])
    model = Location(values)
    for _ in range(_WEIGHTING_ROUNDS):
        sizes = np.abs(values - model.fit(design).sums)
        if not sizes.any():
            break
        spread = Family.POISSON.mean(curve @ coefficients(Family.POISSON, sizes / sizes.mean(), curve))
        low, middle, high = np.quantile(spread, [0.05, 0.5, 0.95])
        # The size of a normal error varies by 0.76 of its mean, and those ends are 3.3 standard deviations apart.
        by_chance = _CLEAR_Z * 3.3 * 0.76 / len(ranks) ** 0.5
        if np.log(high / low) < max(np.log(_UNEVEN_SPREAD), by_chance):
            break
        model = Location(values, np.maximum(spread, _LEAST_SPREAD * middle) ** -2.0)
    return model
