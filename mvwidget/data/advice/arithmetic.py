"""Advice on columns that follow from others by arithmetic: copies, totals, and shares of a whole.

Their links are real, and say nothing about the world. Copies repeat each other's findings. A total that is held fixed
turns its parts against each other, and shares must fall as the others rise. A relation counts only if it is
exact but for rounding, since close ones, as between one year's population and the next, are findings.

A `Sample` holds some rows of some columns.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._text import amount, listing
from ..._types import Floats
from .advice import Advice, AdviceKind
from .sample import TINY, Sample

#: Only the first so many columns are compared, and only with so many rows, which bounds the time and rules out chance.
_MOST_COLUMNS = 200
_FEWEST_ROWS = 20
#: Two numbers are compared only if their ranks are correlated this much, and are copies only at the second figure.
_SAME_ORDER, _SAME_QUANTITY = 0.99, 0.999
#: A number with fewer distinct values is a code or a count, and has not been rounded.
_FEWEST_ROUNDED = 20
#: Any number may be off by this share of its standard deviation, as one that was stored with few digits is.
_STORAGE_ERROR = 1e-4
#: Columns of few values are copies if each value gives the other's. That needs this many rows to a value on average,
#: and as many off the commonest value.
_ROWS_PER_VALUE = 5
#: Sums are sought that leave these shares of a column's variance: exact ones, rounded ones, and whole percentages.
_TOLERANCES = (1e-10, 1e-4, 5e-3)
#: Each part of a sum must have this many times the variance that the sum leaves.
_CLEAR_PART = 10


class _Sum(NamedTuple):
    """Columns that add up, in every row, to another column or to a constant."""

    parts: list[str]
    #: The name of the column, or None.
    total: str | None
    is_mean: bool
    constant: float


def advise_on_arithmetic(sample: Sample, excluded: Sequence[str]) -> list[Advice]:
    """Return any advice on copies, on totals and on shares. Its option `exclude` keeps the names in `excluded`."""
    if sample.n_rows < _FEWEST_ROWS:
        return []
    original_of = _copies(sample)
    sums = list(_sums(sample, original_of))
    totals, shares = ([one for one in sums if (one.total is None) == is_shares] for is_shares in (False, True))
    pieces = []
    if original_of and len(sample.columns) - len(original_of) >= 2:
        pairs = [f"'{copy}' repeats '{original}'" for copy, original in original_of.items()]
        text = (
            f"{listing(pairs, quote=False, limit=3)}, in other units or words. "
            "Copies repeat each other's links, and can explain them away."
        )
        pieces.append(Advice(text, {"exclude": [*excluded, *original_of]}, AdviceKind.COPIES, "Leave out the copies"))
    if totals:
        names = list(dict.fromkeys(str(one.total) for one in totals))
        first, is_alone = totals[0], len(names) == 1
        text = (
            f"'{first.total}' follows from the {'mean' if first.is_mean else 'sum'} of {listing(first.parts, limit=4)}"
        )
        text += "." if is_alone else f", and {listing(names[1:], limit=3)} from others."
        text += " A total is linked to its parts by arithmetic alone, so those links are no discovery."
        action = "Leave out the total" if is_alone else "Leave out the totals"
        parts = tuple((str(one.total), part) for one in totals for part in one.parts)
        pieces.append(Advice(text, {"exclude": [*excluded, *names]}, AdviceKind.TOTALS, action, parts))
    if shares:
        text = (
            f"{listing(shares[0].parts, limit=4)} add up to {amount(shares[0].constant, 3)} in every row. "
            "One must fall when another rises, so they are linked whatever lies behind them."
        )
        pieces.append(Advice(text, {}, AdviceKind.SHARES))
    return pieces


def _copies(sample: Sample) -> dict[str, str]:
    """Map the name of each column that repeats an earlier one to the name of that."""
    columns, ranks = sample.columns[:_MOST_COLUMNS], sample.ranks[:_MOST_COLUMNS]
    n_levels = sample.n_levels[:_MOST_COLUMNS]
    is_label = np.array([column.kind == "nominal" for column in columns])
    is_in_order = np.abs(ranks @ ranks.T) >= _SAME_ORDER * sample.n_rows
    # The codes of labels have no order, so any column with as many values may be the same under other names.
    may_match = is_in_order | ((n_levels[:, None] == n_levels) & (is_label[:, None] | is_label))
    original_of: dict[str, str] = {}
    for later, earlier in np.argwhere(np.tril(may_match, -1)).tolist():
        if columns[later].name in original_of or columns[earlier].name in original_of:
            continue
        values = sample.values[[earlier, later]]
        x, y = values[:, ~np.isnan(values).any(axis=0)]
        are_amounts = not is_label[[earlier, later]].any() and n_levels[[earlier, later]].min() >= _ROWS_PER_VALUE
        if len(x) >= _FEWEST_ROWS and (_is_rescaled(x, y) if are_amounts else _is_recoded(x, y)):
            original_of[columns[later].name] = columns[earlier].name
    return original_of


def _is_recoded(x: Floats, y: Floats) -> bool:
    """Return whether two columns of few values part the rows into the same groups."""
    _, first, codes, counts = np.unique(x, return_index=True, return_inverse=True, return_counts=True)
    has_enough_rows = len(x) >= _ROWS_PER_VALUE * len(counts) and len(x) - counts.max() >= _ROWS_PER_VALUE
    return bool(has_enough_rows and (y[first][codes] == y).all() and len(np.unique(y)) == len(counts))


def _is_rescaled(x: Floats, y: Floats) -> bool:
    """Return whether one number, or its logarithm, square or reciprocal, is the other in other units."""
    if not np.ptp(x) or not np.ptp(y):
        return False
    for one, other in ((x, y), (y, x)):
        one, other = one / np.abs(one).max(), other / np.abs(other).max()
        for version in (one, one * one, *((np.log(one), 1 / one) if one.min() > TINY else ())):
            (variance, covariance), (_, of_other) = np.cov(version, other)
            is_close = variance > 0 and covariance**2 >= _SAME_QUANTITY**2 * variance * of_other
            if is_close and _cancel(np.array([other, -covariance / variance * version])):
                return True
    return False


def _cancel(terms: Floats) -> bool:
    """Return whether the rows of `terms` add up to a constant, but for rounding each to its finest step."""
    steps = [gaps.min() for term in terms if len(gaps := np.diff(np.unique(term))) >= _FEWEST_ROUNDED]
    return bool(terms.sum(axis=0).std() <= np.linalg.norm(steps) / 2 + _STORAGE_ERROR * terms.std(axis=1).max())


def _sums(sample: Sample, copies: dict[str, str]) -> Iterator[_Sum]:
    """Yield the sets of three or more numbers that add up. The exact ones come first, and take a column each."""
    has_few_gaps = np.isnan(sample.values).mean(axis=1) < 0.2
    chosen = [
        k
        for k, column in enumerate(sample.columns[:_MOST_COLUMNS])
        if column.kind == "numeric" and not column.is_date and column.name not in copies and has_few_gaps[k]
    ]
    values = sample.values[chosen]
    values = values[:, ~np.isnan(values).any(axis=0)]
    if len(chosen) < 3 or values.shape[1] < len(chosen) + _FEWEST_ROWS or not np.abs(values).max() < 1 / TINY**2:
        return
    names, covariance = sample.names(np.array(chosen)), np.cov(values)
    waiting = [k for k in range(len(names)) if covariance[k, k] > 0]
    for tolerance in _TOLERANCES:
        for last, weights in list(_relations(covariance, waiting, tolerance)):
            variances = covariance.diagonal()
            weights = np.where(weights**2 * variances > _CLEAR_PART * tolerance * variances[last], weights, 0)
            found = _as_sum(weights, values, names)
            if found is not None:
                yield found
            if found is not None or tolerance == _TOLERANCES[0]:
                waiting.remove(last)


def _relations(covariance: Floats, columns: Sequence[int], tolerance: float) -> Iterator[tuple[int, Floats]]:
    """Yield each of the columns that the earlier ones give, and weights with which all the columns add to a constant.

    This is Gram and Schmidt's process on the covariance: row k of `weights` makes what is left of column k.
    """
    weights = np.eye(len(covariance))
    for place, k in enumerate(columns):
        with_all = covariance @ weights[k]
        left = float(weights[k] @ with_all)
        if left <= tolerance * covariance[k, k]:
            yield k, weights[k]
        else:
            later = list(columns[place + 1 :])
            weights[later] -= np.outer(weights[later] @ with_all / left, weights[k])


def _as_sum(weights: Floats, values: Floats, names: Sequence[str]) -> _Sum | None:
    """Return the sum that the signs of some weights point to, or None if the columns do not add up so."""
    rising, falling = np.flatnonzero(weights > 0), np.flatnonzero(weights < 0)
    parts, others = (rising, falling) if len(rising) > len(falling) else (falling, rising)
    if len(parts) + len(others) < 3 or len(others) > 1:
        return None
    for is_mean in (False, True):
        if _cancel(np.vstack([values[parts], values[others] * (-len(parts) if is_mean else -1)])):
            total = names[int(others[0])] if len(others) else None
            return _Sum([names[k] for k in parts.tolist()], total, is_mean, float(values[parts].sum(axis=0).mean()))
    return None
