"""A sparse chain of regressions, in which each variable is fitted on some of those before it.

The order is found as in BOSS (Andrews et al. 2023): each variable in turn moves to the place that gives
the best total BIC, until none moves. That can be a local best, and many orders fit alike, so it is no
claim about causes.
"""

import math
from collections.abc import Sequence
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Floats

_MOST_COLUMNS, _MOST_SWEEPS = 6, 3
#: Times log N, for each column. BIC's own 1 lets in too many.
_PENALTY = 1.2


class _Node(NamedTuple):
    """A state of forward selection."""

    columns: tuple[int, ...]
    #: The chosen columns' Cholesky rows.
    factor: Floats
    #: The columns that would pay for themselves next, the best first, each with its variable's bit.
    offers: list[tuple[int, int]]
    #: All of those bits.
    offered: int


class _Response:
    """The regression of one column on any set of variables. Selections that begin alike share their work."""

    def __init__(self, gram: Floats, owners: Sequence[int], column: int, n_samples: int) -> None:
        self._gram, self._owners, self._own, self._n = gram, owners, column, n_samples
        self._bits = [1 << owner for owner in owners]
        self._least = -math.expm1(-_PENALTY * math.log(n_samples) / n_samples)  # the share of variance that pays
        self._root = self._node((), np.empty((0, len(gram))))
        self._children: dict[tuple[int, ...], _Node] = {}
        self._fits: dict[tuple[int, ...], tuple[float, tuple[int, ...]]] = {}

    def _node(self, columns: tuple[int, ...], factor: Floats) -> _Node:
        if len(columns) == _MOST_COLUMNS:
            return _Node(columns, factor, [], 0)
        variances = self._gram.diagonal() - np.vecdot(factor.T, factor.T)
        covariances = self._gram[self._own] - factor[:, self._own] @ factor
        shares = covariances**2 / (np.maximum(variances, 1e-6) * variances[self._own])
        offered = (shares > self._least).nonzero()[0]
        offers = [(k, self._bits[k]) for k in offered[(-shares[offered]).argsort()].tolist()]
        return _Node(columns, factor, offers, reduce(or_, (bit for _, bit in offers), 0))

    def fit(self, allowed: int) -> tuple[float, tuple[int, ...]]:
        """The gain in BIC and the columns, for the variables whose bits are set."""
        node = self._root
        while node.offered & allowed:
            best = next(column for column, bit in node.offers if bit & allowed)
            if (columns := (*node.columns, best)) not in self._children:
                row = self._gram[best] - node.factor[:, best] @ node.factor
                self._children[columns] = self._node(
                    columns, np.concatenate([node.factor, row[None] / math.sqrt(row[best])])
                )
            node = self._children[columns]
        if node.columns not in self._fits:
            self._fits[node.columns] = self._pruned(node.columns)
        return self._fits[node.columns]

    def _pruned(self, columns: tuple[int, ...]) -> tuple[float, tuple[int, ...]]:
        """Without the columns that later ones have made needless."""
        while True:
            every = [self._own, *columns]
            precision = np.linalg.inv(self._gram.take(every, 0).take(every, 1))
            shares = precision[0, 1:] ** 2 / (precision[0, 0] * precision.diagonal()[1:])
            if not columns or shares.min() > self._least:
                return self._n * (math.log(precision[0, 0]) + len(columns) * math.log1p(-self._least)), columns
            columns = tuple(column for column in columns if column != columns[shares.argmin()])

    def shares(self, columns: tuple[int, ...]) -> dict[int, float]:
        """For each variable in the fit, the share that it explains of what the others leave."""

        def left(some: list[int]) -> float:
            return float(1 / np.linalg.inv(self._gram[[self._own, *some]][:, [self._own, *some]])[0, 0])

        others = {self._owners[k]: [c for c in columns if self._owners[c] != self._owners[k]] for k in columns}
        return {variable: 1 - left(list(columns)) / left(rest) for variable, rest in others.items()}


def chain(blocks: Sequence[Floats], n_responses: Sequence[int]) -> Steps[list[dict[int, float]]]:
    """For each variable, those that it is fitted on, each with its share as in `_Response.shares`.

    `blocks[i]` holds centred functions of variable i, of which the first `n_responses[i]` are to be fitted.
    """
    n, columns = len(blocks), np.hstack(blocks)
    columns = columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-9)
    gram = columns.T @ columns
    np.fill_diagonal(gram, 1 + 1e-3)  # a little noise, so that copies leave something
    owners = [i for i, block in enumerate(blocks) for _ in range(block.shape[1])]
    responses = [
        [_Response(gram, owners, owners.index(i) + k, len(columns)) for k in range(n_responses[i])] for i in range(n)
    ]

    @cache
    def gain(variable: int, before: int) -> float:
        return sum(response.fit(before)[0] for response in responses[variable])

    order = list(range(n))
    for sweep in range(_MOST_SWEEPS):
        start = list(order)
        for variable in start:
            place, bit = order.index(variable), 1 << variable
            order.remove(variable)
            # Each total is less a constant: what the others gain when the variable stands before them all.
            totals, before, passed = [gain(variable, 0)], 0, 0.0
            for other in order:
                passed += gain(other, before) - gain(other, before | bit)
                before |= 1 << other
                totals.append(passed + gain(variable, before))
            order.insert(int(np.argmax(totals)) if max(totals) > totals[place] + 1e-6 else place, variable)
            yield Progress(sweep / _MOST_SWEEPS)
        if order == start:
            break
    fitted_on: list[dict[int, float]] = [{} for _ in order]
    for place, variable in enumerate(order):
        for response in responses[variable]:
            for other, share in response.shares(response.fit(sum(1 << i for i in order[:place]))[1]).items():
                fitted_on[variable][other] = max(share, fitted_on[variable].get(other, 0))
    return fitted_on
