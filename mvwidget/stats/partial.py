"""Tests of single pairs with a few other variables held fixed, for the Direct structure."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._steps import Steps
from .._types import Floats, Ints
from ..data.table import MIN_ROWS, Table
from .distances.psi import Psi
from .kernels.ordering import chain
from .kernels.signs import summarized
from .nulls.covariates import Covariates, NoRoom
from .nulls.flip_tail import FlipTail
from .nulls.flips import effects_of, terms_of

#: The most variables for which a model of all is fitted.
_MOST_MODELLED = 100
#: A pair in it is needed if it explains this share of what its rivals leave, unless its variable is fitted on
#: so many others that the model is not sparse there.
_LEAST_SHARE, _MOST_RIVALS = 0.08, 3


class Partial(NamedTuple):
    given: tuple[int, ...]
    pvalue: float
    strength: float
    direction: int
    #: The least share that is left of an end that holds labels; 1 if neither does.
    label_share: float


def _test(covariates: Covariates, a: int, b: int, given: tuple[int, ...]) -> Partial | None:
    held, pair = covariates.holding(given), [(a,), (b,)]
    if not held.has_room:
        return None
    summary = summarized(terms_of(held, pair))
    pvalue = float(FlipTail(summary[None, 1:]).pvalue(summary[:1])[0])
    shares = [held[i,].share for i in (a, b) if held.factors.is_few_valued(i, 2)]
    return Partial(given, pvalue, *effects_of(held, pair), min(shares, default=1))


def on_rows(table: Table, psis: Sequence[Psi], variables: Sequence[int], rows: Ints) -> Partial | None:
    """The test of the first two variables given the others, or None if these rows are too few."""
    if len(rows) < MIN_ROWS:
        return None
    try:
        covariates = Covariates(table.take(rows, variables), [psis[i] for i in variables])
    except NoRoom:
        return None
    test = _test(covariates, 0, 1, tuple(range(2, len(variables))))
    return test and test._replace(given=tuple(variables[2:]))


class PartialTests:
    """In a table with gaps, `covariates` are those of a stand-in, which only guides the choice of tests."""

    def __init__(self, table: Table, psis: Sequence[Psi], covariates: Covariates) -> None:
        self._table, self._psis, self._covariates, self._n_variables = table, psis, covariates, len(table.variables)
        self.n_samples = covariates.factors.members.n_samples
        self._known: dict[tuple[int, int, tuple[int, ...]], Partial | None] = {}
        self._supports: dict[tuple[int, int], tuple[int, ...]] | None = None

    @property
    def is_begun(self) -> bool:
        return self._supports is not None

    def of(self, a: int, b: int, given: tuple[int, ...]) -> Partial | None:
        """None if there are too few rows to hold these fixed."""
        if (a, b, given) not in self._known:
            own = [a, b, *given]
            if self._table.has_gaps and len(rows := self._table.complete_rows(own)) < self.n_samples:
                self._known[a, b, given] = on_rows(self._table, self._psis, own, rows)
            else:
                self._known[a, b, given] = _test(self._covariates, a, b, given)
        return self._known[a, b, given]

    def supports(self) -> Steps[dict[tuple[int, int], tuple[int, ...]]]:
        """The pairs that a sparse model of all the variables cannot do without, each with its rivals in that model.

        Among many sets, one will often cancel a true link by chance. These pairs are tried against their rivals alone.
        """
        if self._supports is None:
            held, factors, n = self._covariates.holding(()), self._covariates.factors, self._n_variables
            blocks = [held.cleared(factors.leading(i)[:, :4]) for i in range(n if n <= _MOST_MODELLED else 0)]
            n_responses = [1 if factors.members.orientation((i,)) else min(b.shape[1], 3) for i, b in enumerate(blocks)]
            supports = {}
            for variable, shares in enumerate((yield from chain(blocks, n_responses)) if blocks else ()):
                for other in sorted(shares, key=shares.__getitem__, reverse=True)[:_MOST_RIVALS]:
                    if shares[other] >= _LEAST_SHARE and len(shares) - 1 <= _MOST_RIVALS:
                        supports[min(variable, other), max(variable, other)] = tuple(sorted(shares.keys() - {other}))
            self._supports = supports
        return self._supports

    @cached_property
    def _correlations(self) -> Floats:
        held = self._covariates.holding(())
        scores = np.column_stack([held[i,].scores[:, 0] for i in range(self._n_variables)])
        scores /= np.maximum(np.linalg.norm(scores, axis=0), 1e-12)
        return scores.T @ scores + 1e-9 * np.eye(self._n_variables)

    def linear(self, a: int, b: int, given: tuple[int, ...], others: Ints) -> Floats:
        """|The partial correlation of the pair's leading scores|, given these and each of the others in turn."""
        rows, variances = self._correlations[[a, b, *given]], self._correlations.diagonal()
        for k, variable in enumerate(given, 2):
            swept = rows[k] / np.sqrt(max(rows[k, variable], 1e-12))
            rows, variances = rows - swept[[a, b, *given], None] * swept, variances - swept**2
        with_a, with_b = rows[:2, others] / np.sqrt(np.maximum(variances[others], 1e-12))
        left = np.maximum((rows[0, a] - with_a**2) * (rows[1, b] - with_b**2), 1e-24)
        return np.asarray(np.abs(rows[0, b] - with_a * with_b) / np.sqrt(left))
