"""Holding covariates fixed, by taking each score's regression on them out of it.

A member is a variable or a cluster, and its scores are a few functions of it (see `distances.factors`). A regression
that is too plain leaves a trace of the covariates, which looks like dependence. One that is too rich wastes rows. So
each member gets the richest of three that fits it clearly better than the one before (see `design`):

1. straight lines in the covariates;
2. curves in them, and their products;
3. those, and a mean for each of many small cells of rows that are close in the covariates.

Several covariates often act through one sum of them. So beyond straight lines, the scores are also regressed on a curve
in the member's own fitted value.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from ..._arrays import mid_ranks
from ..._types import Floats, Ints
from ..distances.factors import NUMBER_SCORES, cosines
from ..distances.members import Member
from ..kernels.cells import Cells
from ..kernels.norms import norm_of_scores
from ..kernels.regression import join_columns, orthonormal, residuals, row_squares, sum_of_squares
from ..kernels.signs import traces
from .design import Curves, Design, n_cosines
from .series import Series
from .units import Units

#: A member with less than this share of its scores' variance left is taken to be determined by the covariates.
NOTHING_LEFT = 1e-3
#: A richer regression fits clearly better if it gains so many standard errors more than chance would give it.
_CLEAR_GAIN = 2.0
#: Curves in several covariates follow their joint effect only coarsely, so there the fine cells need less to be used.
_CLEAR_GAIN_OF_JOINT_CELLS = 1.0
#: A test needs so many rows beyond the regressors, and also a third of all; and so many independent units.
_LEAST_FREE_ROWS = 8
_LEAST_UNITS = 3
#: The most cosines in the curve of a member's own fitted value.
_MOST_OWN_COSINES = 16
#: Fitted values are ranked at this many decimals, so that rounding error does not pull ties apart.
_DECIMALS = 7


class Regression:
    """Least squares on a mean for each cell, and on some further columns."""

    def __init__(self, cells: Cells, columns: Floats, units: Units) -> None:
        self.cells, self._units = cells, units
        #: An orthonormal basis of the columns, once they are centred within the cells.
        self.basis = orthonormal(cells.centred(columns)) if columns.size else columns
        self.n_regressors: int = len(cells) + self.basis.shape[1]

    @cached_property
    def leverage(self) -> Floats:
        """Return the share of each row's own error that the regression takes out."""
        return self._units.leverage_of_cells(self.cells) + self._units.leverage(self.basis)

    @property
    def has_room(self) -> bool:
        """Whether the regressors leave enough of the rows for a test."""
        n_rows = len(self.cells.codes)
        return n_rows - self.n_regressors >= max(n_rows / 3, _LEAST_FREE_ROWS) and self._units.count >= _LEAST_UNITS

    def residuals(self, columns: Floats) -> Floats:
        """Return what the regression leaves of each column."""
        if not columns.size:
            return columns
        centred = self.cells.centred(columns)
        return residuals(centred, self.basis) if self.basis.size else centred


class Moments(NamedTuple):
    """The moments of one member's residual scores."""

    #: The traces of their covariance matrix, of its square and of its cube.
    traces: Floats
    #: The mean over the rows of ‖scores‖⁴.
    mean_fourth_power: float


@dataclass(frozen=True, eq=False)
class Residual:
    """What the covariates leave of one member."""

    #: The residuals of its scores, with shape (rows, scores). They are a single column of 0 if nothing is left.
    scores: Floats
    #: The regression that left them.
    regression: Regression
    #: The share of each row's own error that was taken out.
    leverage: Floats
    #: Each row's squared length as the covariates predict it, divided by the mean of those.
    spread: Floats
    _moments: dict[int, Moments] = field(default_factory=dict)
    _norms: dict[tuple[int, int], float] = field(default_factory=dict)

    @property
    def is_determined(self) -> bool:
        """Whether the covariates leave nothing of the member."""
        return not self.scores.any()

    @cached_property
    def autocorrelations(self) -> Floats:
        """Return the correlation of the first score with itself at each lag from 0, taking the rows as a circle."""
        power = np.abs(scipy.fft.rfft(self.scores[:, 0])) ** 2
        covariances = scipy.fft.irfft(power, len(self.scores))
        return np.asarray(covariances / (covariances[0] or 1))

    def moments(self, depth: int) -> Moments:
        """Return the moments of the first `depth` scores."""
        if depth not in self._moments:
            first = self.scores[:, :depth]
            squares = row_squares(first)
            self._moments[depth] = Moments(traces(first.T @ first / len(first)), float(squares @ squares) / len(first))
        return self._moments[depth]

    def norm(self, depth: int, order: int) -> float:
        """Return the `norm_of_scores` of the first `depth` scores, for a tuple of this order."""
        if (depth, order) not in self._norms:
            self._norms[depth, order] = norm_of_scores(self.scores[:, :depth], order)
        return self._norms[depth, order]


def _standard_gain(gain: float, freedom: float, covariance: Floats, shrinkage: float = 1.0) -> float:
    """Return by how many standard errors further regressors lower a sum of squares more than chance would.

    This is an analysis of variance. By chance, each degree of freedom adds tr Σ to the gain, and 2·tr Σ² to its
    variance, where Σ is the covariance of a row's residuals. That variance is multiplied by `shrinkage`.
    """
    if freedom < 1 or shrinkage <= 0:
        return 0.0
    variance = 2 * freedom * sum_of_squares(covariance) * shrinkage
    return float((gain - freedom * covariance.trace()) / variance**0.5)


class Conditioning:
    """One set of covariates held fixed. Indexing it with a member gives that member's `Residual`.

    `covariates` are positions among the variables of `curves.factors`. With a `series`, time and each member's own past
    are held fixed too.
    """

    def __init__(self, curves: Curves, covariates: tuple[int, ...], units: Units, series: Series | None) -> None:
        self.curves, self.factors, self.covariates, self.units = curves, curves.factors, covariates, units
        self._series = series
        cells = Cells(np.zeros(self.factors.members.n_samples, np.intp)) if series is None else series.cells
        self.design = Design(curves, covariates, units, cells)
        self._residuals: dict[Member, Residual] = {}

    @property
    def is_by_cells_alone(self) -> bool:
        """Whether the rows are independent, and holding the covariates fixed just takes out the means of cells."""
        return self.design.is_exact and self._series is None and self.units.are_rows

    def regression_on(self, blocks: list[Floats]) -> Regression:
        """Return the regression on the design's cells, on these blocks of columns, and on those for time."""
        if self._series is not None:
            recent = [self._series.recent(self.factors.leading(index, 1)) for index in self.covariates]
            blocks = [*blocks, self._series.clock, *recent]
        no_columns = np.empty((self.factors.members.n_samples, 0))
        return Regression(self.design.cells, join_columns([no_columns, *blocks]), self.units)

    @cached_property
    def regression(self) -> Regression:
        """Return the regression on the curves and their products, which is the one that must have room."""
        return self.regression_on(self.design.columns())

    @cached_property
    def _straight_regression(self) -> Regression:
        return self.regression_on(self.design.straight_columns())

    @cached_property
    def _fine_regression(self) -> Regression:
        basis = self.regression.basis
        return Regression(self.design.fine_cells, basis * len(basis) ** 0.5, self.units)

    @cached_property
    def _freedom_of_fine_cells(self) -> float:
        """Return the degrees of freedom of the fine cells' means, less the part of them that `regression` has."""
        fine = self.design.fine_cells
        shared = row_squares(fine.sums(self.regression.basis)) @ (1 / fine.sizes)
        return len(fine) - len(self.design.cells) - float(shared)

    def regressions(self) -> list[Regression]:
        """Return the regressions among which a member chooses, from the plainest on."""
        if self.design.is_exact:
            return [self.regression]
        richer = [each for each in (self.regression, self._fine_regression) if each.has_room]
        return [self._straight_regression, *richer]

    def _regressed(self, scores: Floats) -> tuple[Regression, Floats]:
        """Return the regression that suits these scores, and its residuals."""
        curved = self.regression
        left = curved.residuals(scores)
        if self.design.is_exact or sum_of_squares(left) <= NOTHING_LEFT * sum_of_squares(scores):
            return curved, left
        n_free = len(left) - curved.n_regressors
        covariance = left.T @ left / n_free

        # The rows of one subject are alike in any case, and fine cells would hold the subjects themselves fixed.
        if not self.units.are_subjects:
            fine, freedom = self.design.fine_cells, self._freedom_of_fine_cells
            gain = float(row_squares(fine.sums(left)) @ (1 / fine.sizes))
            # This gain is part of the residuals that gave the covariance, so it varies less against it.
            standard_gain = _standard_gain(gain, freedom, covariance, shrinkage=1 - freedom / n_free)
            clear = _CLEAR_GAIN_OF_JOINT_CELLS if len(self.covariates) > 1 else _CLEAR_GAIN
            if standard_gain > clear and self._fine_regression.has_room:
                return self._fine_regression, self._fine_regression.residuals(scores)

        straight = self._straight_regression
        left_by_lines = straight.residuals(scores)
        gain = sum_of_squares(left_by_lines) - sum_of_squares(left)
        if _standard_gain(gain, curved.n_regressors - straight.n_regressors, covariance) > _CLEAR_GAIN:
            return curved, left
        return straight, left_by_lines

    def __getitem__(self, member: Member) -> Residual:
        if member not in self._residuals:
            self._residuals[member] = self._residual(member)
        return self._residuals[member]

    def _residual(self, member: Member) -> Residual:
        scores = self.factors[member]
        regression, left = self._regressed(scores)
        is_straight = not self.design.is_exact and regression is self._straight_regression

        own_columns = []
        if self._series is not None:
            own_columns.append(self._series.past(scores))
        if self.design.curved and len(self.covariates) > 1 and not is_straight:
            own_columns.append(self._curve_in_own_fit(member))
        leverage = regression.leverage
        if own_columns:
            own_basis = orthonormal(regression.residuals(join_columns(own_columns)))
            left = residuals(left, own_basis)
            leverage = leverage + self.units.leverage(own_basis)

        squares = row_squares(left)
        if squares.sum() <= NOTHING_LEFT * sum_of_squares(scores):
            return Residual(np.zeros((len(left), 1)), regression, leverage, spread=np.ones(len(left)))
        # Fine cells have too few rows to tell a spread.
        smoother = regression if is_straight else self.regression
        predicted = np.maximum(squares - smoother.residuals(squares[:, None])[:, 0], 0)
        return Residual(left, regression, leverage, spread=predicted / predicted.mean())

    def _curve_in_own_fit(self, member: Member) -> Floats:
        """Return cosines of the rank of the fitted value of the member's first score, if one of them is the first."""
        first = self.factors.leading(member[0], 1) if len(member) == 1 else self.factors[member][:, :1]
        if not first.size:
            return first
        fitted = (first - self.regression.residuals(first))[:, 0]
        count = min(max(n_cosines(len(fitted), len(self.covariates)), NUMBER_SCORES), _MOST_OWN_COSINES)
        return cosines(mid_ranks(fitted.round(_DECIMALS)), count)

    def neighbours(self, rng: np.random.Generator) -> Ints:
        """Return the rows cell by cell, and within a cell with like values of the other covariates side by side."""
        cells = self.design.cells.codes
        order = rng.permutation(len(cells))
        if self.design.curved:
            points = np.column_stack([self.factors.leading(index, 1)[order] for index in self.design.curved])
            order = order[scipy.spatial.KDTree(points, leafsize=1).indices]
        return order[np.argsort(cells[order], kind="stable")]
