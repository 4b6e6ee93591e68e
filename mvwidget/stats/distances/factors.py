"""A few scores for each member and row, which stand for the member in the tests that hold variables fixed.

A member is a variable or a cluster of variables. Its scores are the columns of a matrix F with 𝒜 ≈ F·Fᵀ, where 𝒜 is
the normalized, doubly centred matrix of the distances between its rows, once numbers are replaced by their ranks. So
each score is an eigenvector of 𝒜, times the root of its eigenvalue, and the most important one comes first.

The scores depend neither on the order of the rows nor, but for their rotation, on how labels are spelt.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from ..._arrays import mid_ranks
from ..._steps import finish
from ..._types import Floats, Ints
from ...data.table import Column, Table, Variable
from . import binning
from .centred import centre
from .members import Member, Members
from .metric import Metric
from .psi import Psi

#: A number has this many scores. They hold 99.7% of the sum of the squared entries of its 𝒜.
NUMBER_SCORES = 4
#: A vector or a cluster has this many.
VECTOR_SCORES = 8
#: A column of labels has a score for each contrast, up to this many. Further labels, the rarest, count as one.
LABEL_SCORES = 64
#: Two scores whose variances differ by less than this share are equally important.
_TIED = 1e-7


def cosines(positions: Floats, count: int) -> Floats:
    """Return −cos(kπu) for k = 1, …, `count`, at positions u between 0 and 1, with shape (rows, count).

    For evenly spread ranks u they are the eigenvectors of 𝒜, with eigenvalues that fall like 1/k².
    """
    rows = np.ones((count + 1, len(positions)))
    twice_first = 2 * np.cos(np.pi * positions, out=rows[1])
    for k in range(2, count + 1):  # Chebyshev's recurrence is much quicker than a cosine for each k.
        np.subtract(twice_first * rows[k - 1], rows[k - 2], out=rows[k])
    return -rows[1:].T


def _standard_form(column: Column) -> Column:
    """Return the column with ranks for numbers, and with labels numbered from the commonest, then alphabetically."""
    if column.kind in ("numeric", "ordinal"):
        return replace(column, kind="numeric", values=mid_ranks(column.values), offset=0.0, levels=(), is_date=False)
    if column.kind != "nominal":
        return column
    codes = column.values.astype(np.intp)
    counts = np.bincount(codes, minlength=len(column.levels)).tolist()
    order = sorted(range(len(column.levels)), key=lambda level: (-counts[level], column.levels[level]))
    levels = tuple(column.levels[level] for level in order)
    return replace(column, values=np.argsort(order).astype(np.float64)[codes], levels=levels)


class Factors:
    """The scores of a table's members. Each is computed when it is first asked for."""

    def __init__(self, table: Table, psis: Sequence[Psi] | None = None) -> None:
        variables = tuple(Variable(v.name, tuple(map(_standard_form, v.columns))) for v in table.variables)
        #: The distances between the ranks and labels.
        self.members = Members(Table(variables), psi=psis and list(psis))
        self._scores: dict[Member, Floats] = {}
        self._by_level: dict[Member, Floats] = {}
        self._leading: dict[int, Floats] = {}

    def kind(self, index: int) -> str:
        """Return "numeric" for a variable with an order, and otherwise "nominal", "vector" or "precomputed"."""
        return self.members.table.variables[index].kind

    def is_label(self, member: Member) -> bool:
        """Return whether the member is a single column of labels."""
        return len(member) == 1 and self.kind(member[0]) == "nominal"

    def has_pooled_labels(self, index: int) -> bool:
        """Return whether a variable has more labels than its scores tell apart."""
        return self.kind(index) == "nominal" and self.n_values(index) > LABEL_SCORES + 1

    def n_values(self, index: int) -> int:
        """Return how many distinct values a variable has."""
        return self.members.metric((index,)).n_levels

    def codes(self, index: int) -> Ints:
        """Return the number of each row's value. Numbers count from the least, and labels from the commonest."""
        return self.members.metric((index,)).codes

    def ranks(self, index: int) -> Floats:
        """Return the mid-ranks of an ordered variable, between 0 and 1."""
        return self.members.table.variables[index].columns[0].values

    def is_few_valued(self, index: int, most: int) -> bool:
        """Return whether a variable is a column of labels, or has at most so many values."""
        return self.kind(index) == "nominal" or self.n_values(index) <= most

    def indicators(self, index: int, most: int) -> Floats:
        """Return a column of 0 and 1 for each of a variable's commonest values, up to `most` of them."""
        metric = self.members.metric((index,))
        commonest = np.argsort(-metric.counts, kind="stable")[:most]
        return np.asarray(commonest[:, None] == metric.codes, np.float64).T

    def __getitem__(self, member: Member) -> Floats:
        """Return the scores, with shape (rows, scores). Each has mean 0, and a number's first one rises with it."""
        if member not in self._scores:
            by_level = self.by_level(member)
            self._scores[member] = by_level.T.take(self.members.metric(member).codes, axis=1).T
        return self._scores[member]

    def by_level(self, member: Member) -> Floats:
        """Return the scores of each distinct value of the member, with shape (values, scores)."""
        if member not in self._by_level:
            self._by_level[member] = self._compute(member)
        return self._by_level[member]

    def leading(self, index: int, most: int) -> Floats:
        """Return up to `most` of a variable's first scores, at variance 1, for use as regressors.

        A number's first is replaced by its normal score, which follows a straight line into the tails. Scores that are
        equally important, like those of labels of equal counts, are an arbitrary rotation of each other. So they are
        returned together or not at all. Which labels are pooled is as arbitrary, so such a variable has none.
        """
        scores = self[index,]
        if self.has_pooled_labels(index):
            return scores[:, :0]
        if index not in self._leading:
            leading = scores / np.maximum(scores.std(axis=0), 1e-12)
            if self.kind(index) == "numeric":
                leading[:, 0] = scipy.special.ndtri(self.ranks(index))
            self._leading[index] = leading
        if self.kind(index) == "nominal" and most < scores.shape[1]:
            variances = self.members.metric((index,)).counts @ self.by_level((index,)) ** 2
            most = int(np.count_nonzero(variances > variances[most] * (1 + _TIED)))
        return self._leading[index][:, :most]

    def _compute(self, member: Member) -> Floats:
        """Return the scores of each distinct value."""
        metric = self.members.metric(member)
        if metric.line is not None and metric.n_levels > binning.MOST_LEVELS and len(member) == 1:
            return _cosine_scores(metric)
        if self.is_label(member):
            coarse, most = metric.restricted(np.minimum(metric.codes, LABEL_SCORES)), LABEL_SCORES
        else:
            coarse, most = binning.by_landmark(metric), VECTOR_SCORES if metric.line is None else NUMBER_SCORES
        matrix = finish(centre(coarse))
        # The eigenvalues ascend, so the last columns lead.
        scores = matrix.factor.scores[:, ::-1][:, :most]
        trend = np.arange(len(scores)) @ (matrix.metric.counts * scores[:, 0])
        if trend * self.members.orientation(member) < 0:
            scores = -scores
        coarse_level = np.empty(metric.n_levels, np.intp)
        coarse_level[metric.codes] = matrix.metric.codes
        return scores[coarse_level]


def _cosine_scores(metric: Metric) -> Floats:
    """Return the scores of a number with many values, from the eigenvectors and eigenvalues of evenly spread ranks."""
    n_rows = len(metric.codes)
    ranks = (np.cumsum(metric.counts) - metric.counts / 2) / n_rows
    scores = cosines(ranks, NUMBER_SCORES) * np.sqrt(12) / (np.pi * np.arange(1, NUMBER_SCORES + 1))
    return np.asarray(scores - metric.counts @ scores / n_rows)
