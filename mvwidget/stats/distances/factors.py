"""A few scores for each member and row, F with 𝒜 ≈ F·Fᵀ, from the member's ranks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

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
    ranks = (pd.Series(column.values).rank().to_numpy() - 0.5) / len(column.values)
    return replace(column, kind="numeric", values=ranks, offset=0.0, levels=(), is_date=False)


class Factors:
    def __init__(self, table: Table, psis: Sequence[Psi] | None = None) -> None:
        ranked = Table(tuple(Variable(v.name, tuple(map(_ranked, v.columns))) for v in table.variables))
        self.members = Members(ranked, psi=psis and list(psis))
        self._known: dict[Member, Floats] = {}

    def ranks(self, index: int) -> Floats:
        """Of an ordered variable, between 0 and 1."""
        return self.members.table.variables[index].columns[0].values

    def __getitem__(self, member: Member) -> Floats:
        """Of shape (rows, scores): the leading eigenvectors of 𝒜, each times the root of its eigenvalue.

        Each has mean 0, and the first of an ordered variable rises with it.
        """
        if member not in self._known:
            self._known[member] = self._compute(member)
        return self._known[member]

    def _compute(self, member: Member) -> Floats:
        metric = self.members.metric(member)
        if metric.line is not None and metric.n_levels > binning.MOST_LEVELS and len(member) == 1:
            # For ranks u, the eigenvectors are cos(kπu), with eigenvalues in proportion to 1/k².
            k = np.arange(1, ON_LINE + 1)
            scores: Floats = -np.cos(np.pi * k * self.ranks(member[0])[:, None]) * np.sqrt(12) / (np.pi * k)
            return np.asarray(scores - scores.mean(0))
        matrix = finish(centre(binning.by_landmark(metric)))
        factor = matrix.factor[0][:, ::-1][:, : OFF_LINE if metric.line is None else ON_LINE]
        if np.arange(len(factor)) @ (matrix.metric.counts * factor[:, 0]) * self.members.orientation(member) < 0:
            factor = -factor
        return factor[matrix.metric.codes]
