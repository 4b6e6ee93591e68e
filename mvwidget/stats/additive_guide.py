"""A quick guess at how much of a pair's dependence is left when some other variables are held fixed.

The Direct structure has far more sets of variables to choose from than it can test. The guess ranks them. It is the
statistic of the real test, but from a plain additive regression on each variable's few scores (see `stand_ins`).
One matrix of their inner products answers that for any pair and any set, at a cost that does not grow with the rows.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import lapack

from .._types import Floats, Ints
from .kernels.regression import join_columns, orthonormal, sum_of_squares
from .nulls.conditioning import NOTHING_LEFT

#: This much noise is added to each regressor's variance of 1, so that copies can be regressed on.
_RIDGE = 1e-4


class AdditiveGuide:
    """The guesses for one table. `scores` has each variable's centred scores, with shape (rows, scores)."""

    def __init__(self, scores: Sequence[Floats]) -> None:
        bases = [orthonormal(own) for own in scores]
        #: For each variable, the matrix that turns its orthonormal basis into its scores.
        self._loadings = [basis.T @ own for basis, own in zip(bases, scores, strict=True)]
        self._sizes = np.array([basis.shape[1] for basis in bases])
        # The last column is 0. It pads the variables that have fewer columns than others.
        columns = join_columns([*bases, np.zeros((len(bases[0]), 1))])
        self._gram: Floats = columns.T @ columns
        starts, places = np.cumsum(self._sizes) - self._sizes, np.arange(max(self._sizes.max(), 1))
        #: Row i has the positions in `_gram` of variable i's columns, and then −1 for the padding.
        self._padded = np.where(places < self._sizes[:, None], starts[:, None] + places, -1)

    def _columns_of(self, index: int) -> Ints:
        """Return the positions in `_gram` of one variable's columns."""
        return np.asarray(self._padded[index, : self._sizes[index]])

    def left(self, a: int, b: int, given: Sequence[int], others: Ints) -> Floats:
        """Return the guess for the pair with `given` held fixed and, in turn, each of `others` too.

        It is ‖Cov(A, B)‖²/(tr Var A · tr Var B) for the residual scores A and B, which is about 1/N if they are
        independent. It is 0 if nothing is left of either end.
        """
        n_first = self._loadings[a].shape[1]
        # The covariances of the pair's scores with all columns, and with each other.
        with_all = np.concatenate([self._loadings[end].T @ self._gram[self._columns_of(end)] for end in (a, b)])
        own = np.concatenate([with_all[:, self._columns_of(end)] @ self._loadings[end] for end in (a, b)], axis=1)

        # The arrays from here on have a first axis for `others`.
        width = max(self._sizes[others].max(), 1)
        candidates = self._padded[others, :width]
        with_candidates = with_all.T[candidates]
        variances = (1 + _RIDGE) * np.eye(width)
        held = np.concatenate([np.empty(0, np.intp), *(self._columns_of(index) for index in given)])
        if len(held):
            factor, _ = lapack.dpotrf(self._gram[held][:, held] + _RIDGE * np.eye(len(held)), lower=1)
            whitening, _ = lapack.dtrtri(factor, lower=1)
            on_pair = whitening @ with_all[:, held].T
            on_candidates = (whitening @ self._gram[held]).T[candidates]
            own = own - on_pair.T @ on_pair
            with_candidates = with_candidates - on_candidates @ on_pair
            variances = variances - on_candidates @ on_candidates.swapaxes(1, 2)
            coefficients = np.linalg.solve(variances, with_candidates)
        else:
            coefficients = with_candidates / (1 + _RIDGE)
        left = own - with_candidates.swapaxes(1, 2) @ coefficients

        diagonals = left.diagonal(axis1=1, axis2=2)
        spreads = np.ones(len(others))
        for end, left_of_end in ((a, diagonals[:, :n_first].sum(axis=1)), (b, diagonals[:, n_first:].sum(axis=1))):
            is_determined = left_of_end <= NOTHING_LEFT * sum_of_squares(self._loadings[end])
            spreads *= np.where(is_determined, np.inf, left_of_end)
        return np.asarray(np.square(left[:, :n_first, n_first:]).sum(axis=(1, 2)) / spreads)
