"""A few scores for each member and row, F with 𝒜 ≈ F·Fᵀ, from the member's ranks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from ..._arrays import mid_ranks
from ..._steps import finish
from ..._types import Floats
from ...data.table import Column, Table, Variable
from . import binning
from .centred import centre
from .members import Member, Members
from .psi import Psi

#: The most scores of a member on a line, and of any other.
ON_LINE, OFF_LINE = 4, 8


def _ranked(column: Column) -> Column:
    if column.kind not in ("numeric", "ordinal"):
        return column
    ranks = mid_ranks(column.values)
    return replace(column, kind="numeric", values=ranks, offset=0.0, levels=(), is_date=False)


def cosines(ranks: Floats, count: int) -> Floats:
    """−cos(kπu) for k from 1, of ranks u between 0 and 1. They are the eigenvectors of 𝒜, with eigenvalues ∝ 1/k²."""
    rows = np.ones((count + 1, len(ranks)))
    twice = 2 * np.cos(np.pi * ranks, out=rows[1])
    for k in range(2, count + 1):  # Chebyshev's recurrence
        np.subtract(twice * rows[k - 1], rows[k - 2], out=rows[k])
    return -rows[1:].T


class Factors:
    def __init__(self, table: Table, psis: Sequence[Psi] | None = None) -> None:
        ranked = Table(tuple(Variable(v.name, tuple(map(_ranked, v.columns))) for v in table.variables))
        self.members = Members(ranked, psi=psis and list(psis))
        self._known: dict[Member, Floats] = {}
        self._smooth: dict[int, Floats] = {}
        self._leading: dict[int, Floats] = {}

    def ranks(self, index: int) -> Floats:
        """Of an ordered variable, between 0 and 1."""
        return self.members.table.variables[index].columns[0].values

    def __getitem__(self, member: Member) -> Floats:
        """Of shape (rows, scores): the leading eigenvectors of 𝒜, each times the root of its eigenvalue.

        Each has mean 0, and the first of an ordered variable rises with it.
        """
        if member not in self._known:
            self._known[member] = np.asfortranarray(self._compute(member))
        return self._known[member]

    def is_few_valued(self, index: int, most: int) -> bool:
        """Whether it is a column of labels, or has at most so many values."""
        return self.members.table.variables[index].kind == "nominal" or self.members.metric((index,)).n_levels <= most

    def indicators(self, index: int, most: int) -> Floats:
        """Of its commonest values."""
        metric = self.members.metric((index,))
        return np.asarray(np.argsort(-metric.counts, kind="stable")[:most, None] == metric.codes, np.float64).T

    def smooth(self, index: int, count: int) -> Floats:
        """Functions of a size near 1. For an ordered variable: its normal score, and `count` ever less smooth."""
        if self.members.table.variables[index].kind != "numeric":
            return self.leading(index)
        if index not in self._smooth or self._smooth[index].shape[1] <= count:
            ranks, own = self.ranks(index), self._standardized(index)
            more = cosines(ranks, max(count, ON_LINE))[:, own.shape[1] :]
            self._smooth[index] = np.vstack([scipy.special.ndtri(ranks), own.T, more.T]).T
        return self._smooth[index][:, : count + 1]

    def leading(self, index: int) -> Floats:
        """Its scores at variance 1. For an ordered variable, the normal score takes the place of the first."""
        if index not in self._leading:
            self._leading[index] = leading = self._standardized(index)
            if self.members.table.variables[index].kind == "numeric":
                leading[:, 0] = scipy.special.ndtri(self.ranks(index))
        return self._leading[index]

    def _standardized(self, index: int) -> Floats:
        return np.asarray(self[index,] / np.maximum(self[index,].std(0), 1e-12))

    def _compute(self, member: Member) -> Floats:
        metric = self.members.metric(member)
        if metric.line is not None and metric.n_levels > binning.MOST_LEVELS and len(member) == 1:
            scores = cosines(self.ranks(member[0]), ON_LINE) * np.sqrt(12) / (np.pi * np.arange(1, ON_LINE + 1))
            return np.asarray(scores - scores.mean(0))
        matrix = finish(centre(binning.by_landmark(metric)))
        factor = matrix.factor[0][:, ::-1][:, : OFF_LINE if metric.line is None else ON_LINE]
        if np.arange(len(factor)) @ (matrix.metric.counts * factor[:, 0]) * self.members.orientation(member) < 0:
            factor = -factor
        return factor[matrix.metric.codes]
