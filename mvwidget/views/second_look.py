"""A second look, by a plainer test, at the pairs in which the search found no link.

No test has the most power everywhere. Outliers can hide a pair from distances, and so can an effect in one small label.
Where the summary says that a variable has no link, it therefore also asks the test that a reader would try.

Each variable gets scores: its ranks if it is ordered, and otherwise an indicator for each label. The statistic is the
number of rows times the sum of the squared correlations between two variables' scores, after each set has been made
uncorrelated. That is Spearman's test, the Kruskal–Wallis test or Pearson's χ² test, as the kinds require. It makes no
finding, and changes no picture.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from .._arrays import mid_ranks
from .._text import listing
from .._types import Bools, Floats
from ..data.table import Column
from ..search.batches import WHOLE_SEARCH_LEVEL
from ..search.record import Record
from ..stats.adjust import adjusted
from . import target
from .pair_rows import column_of, complete, identifiers

#: A wider table gets no second look, and a longer one is thinned to about this many cells.
_MOST_VARIABLES = 300
_MOST_CELLS = 500_000
#: The rows of a label are passed over if they are fewer than this, or than this share of all.
_FEWEST_ROWS = 10
_LEAST_SHARE = 0.02
#: The χ² distribution is trusted only if the rarest values of two variables are expected to meet in this many rows.
_LEAST_EXPECTED = 5


class _Scores(NamedTuple):
    """One variable's scores, as orthonormal columns with a sum of 0. They are 0 in the rows that are not used."""

    basis: Floats
    is_used: Bools
    #: The number of rows with its rarest label or, if it is ordered, with another value than its commonest.
    n_rarest: float


def _asks_plainly(record: Record) -> bool:
    """Return whether the search is for any link at all, with no target and no minimum strength."""
    return not record.settings.min_strength and target.position(record) is None


def unlinked(record: Record) -> list[int]:
    """Return the variables that are in no finding that holds. With a target or a minimum strength, return none."""
    if not _asks_plainly(record):
        return []
    linked: set[int] = set()
    for batch in (record.marginal, *record.batches[1:]):
        for position in np.flatnonzero(np.bincount(batch.tuples[batch.holds].ravel())).tolist():
            linked.update(batch.members[position])
    return [i for i, name in enumerate(record.names) if i not in linked and name not in record.fixed]


def missed_pairs(record: Record) -> list[tuple[int, int]]:
    """Return the pairs that the plainer test finds and that do not hold in the search, the clearest first.

    If many pairs hold, more are no news, so only those with an unlinked variable are returned. The test holds nothing
    fixed, so it is not used if the search did.
    """
    n_variables, holding = len(record.names), record.marginal.tuples[record.marginal.holds]
    if not (record.finished and _asks_plainly(record)) or record.table.adjustments or n_variables > _MOST_VARIABLES:
        return []
    alone, is_sparse = unlinked(record), len(holding) < n_variables
    if not (alone or is_sparse):
        return []
    pvalues = record.questions.remembered("plainer test", lambda: _adjusted(_pvalues(record)))
    is_missed = np.triu(pvalues <= min(record.settings.alpha, WHOLE_SEARCH_LEVEL), k=1)
    is_missed[tuple(holding.T)] = False
    pairs = np.argwhere(is_missed)
    if not is_sparse:
        pairs = pairs[np.isin(pairs, alone).any(axis=1)]
    return sorted(((int(a), int(b)) for a, b in pairs), key=lambda pair: pvalues[pair])


def _adjusted(pvalues: Floats) -> Floats:
    """Return a square matrix of p-values with Benjamini and Hochberg's adjustment of those above its diagonal."""
    above = np.triu_indices(len(pvalues), k=1)
    result = np.ones_like(pvalues)
    result[above] = adjusted(pvalues[above], "bh")
    return result


def listed(record: Record, pairs: list[tuple[int, int]], limit: int) -> str:
    """List the first of some pairs, each with its rank correlation if both are ordered, and count the rest."""
    titles, label = [], "rank correlation "
    for pair in pairs[:limit]:
        title = " × ".join(record.names_of(pair))
        if all(record.is_ordered[i] for i in pair):
            correlation = record.questions.remembered(f"rank correlation {pair}", partial(_correlation, record, pair))
            title += f" ({label}{correlation:+.2f})".replace("-", "−")
            label = ""
        titles.append(title)
    if len(pairs) > limit:
        titles.append(f"{len(pairs) - limit:,} more")
    return listing(titles, quote=False, limit=len(titles))


def _correlation(record: Record, pair: tuple[int, int]) -> float:
    """Return the rank correlation of two ordered variables."""
    first, second = (record.table.variables[i].columns[0] for i in pair)
    ranks = np.array([mid_ranks(values) for values in complete(first, second)])
    return float(np.asarray(np.corrcoef(ranks))[0, 1]) * first.orientation * second.orientation


def _pvalues(record: Record) -> Floats:
    """Return the square matrix of the plainer test's p-values, which are 1 where it cannot be used."""
    n_variables = len(record.names)
    step = math.ceil(record.n_samples * n_variables / _MOST_CELLS)
    scored = {}
    for i in sorted(set(range(n_variables)) - identifiers(record)):
        column = column_of(record, i)
        scores = None if column is None else _scores(column, step)
        if scores is not None:
            scored[i] = scores
    pvalues = np.ones((n_variables, n_variables))
    if scored:
        pvalues[np.ix_(list(scored), list(scored))] = _all_pairs(list(scored.values()))
    return pvalues


def _scores(column: Column, step: int) -> _Scores | None:
    """Return the scores of every `step`-th row of a column, or None if it does not vary in the rows that are used."""
    values = column.values[::step]
    is_used = ~np.isnan(values)
    distinct, counts = np.unique(values[is_used], return_counts=True)
    if column.kind == "nominal":
        is_common = counts >= max(_FEWEST_ROWS, _LEAST_SHARE * counts.sum())
        distinct, counts = distinct[is_common], counts[is_common]
        is_used = np.isin(values, distinct)
    if len(distinct) < 2:
        return None
    if column.kind == "nominal":
        raw = (values[is_used, None] == distinct[1:]).astype(float)
        n_rarest = counts.min()
    else:
        raw = mid_ranks(values[is_used])[:, None]
        n_rarest = min(counts.sum() - counts.max(), counts.sum() / 2)
    basis = np.zeros((len(values), raw.shape[1]))
    basis[is_used] = np.linalg.qr(raw - raw.mean(axis=0))[0]
    return _Scores(basis, is_used, float(n_rarest))


def _all_pairs(variables: list[_Scores]) -> Floats:
    """Return the p-values of all pairs of some variables, as a square matrix."""
    sizes = np.array([scores.basis.shape[1] for scores in variables])
    starts = np.cumsum(sizes) - sizes
    bases = np.hstack([scores.basis for scores in variables])
    squares = np.add.reduceat(np.add.reduceat((bases.T @ bases) ** 2, starts, axis=0), starts, axis=1)

    used = np.column_stack([scores.is_used for scores in variables]).astype(float)
    n_both = used.T @ used
    n_own = np.diag(n_both)
    statistics = squares * np.outer(n_own, n_own) / np.maximum(n_both, 1)
    rarest_shares = np.array([scores.n_rarest for scores in variables]) / n_own
    is_trusted = np.outer(rarest_shares, rarest_shares) * n_both >= _LEAST_EXPECTED
    return np.where(is_trusted, scipy.special.chdtrc(np.outer(sizes, sizes), statistics), 1.0)
