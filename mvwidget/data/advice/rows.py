"""Rows that are copies, that stand for many, or that belong to one subject."""

import math
from collections.abc import Sequence

import numpy as np

from ..._types import Ints
from ..names import COUNT_WORDS, words
from ..table import Column
from .advice import Advice, AdviceKind
from .sample import Sample


def _distinct_rows(columns: Sequence[Column]) -> Ints:
    """A number for each row, the same for equal rows and almost surely for no others."""
    keys = np.zeros(len(columns[0].values), np.uint64)
    for column in columns:
        keys ^= column.values.astype(np.float64, copy=False).view(np.uint64)
        keys ^= keys >> np.uint64(31)
        keys *= np.uint64(0x9E3779B97F4A7C15)
    return keys


def duplicates(sample: Sample, columns: Sequence[Column]) -> Advice | None:
    keys = np.sort(_distinct_rows(columns))
    copies = np.diff(np.flatnonzero(np.r_[True, keys[1:] != keys[:-1], True]))
    if np.count_nonzero(copies > 1) < max(5, 0.02 * len(copies)):
        return None
    # Where two measurements tell the distinct rows apart, chance makes no copy.
    distinct = len(np.unique(_distinct_rows([column.take(np.arange(sample.n_rows)) for column in columns])))
    is_fine = np.count_nonzero(sample.n_levels > max(0.9 * distinct, 20)) >= 2
    # Of independent rows, the numbers fₖ of those that occur k times have fₖ² ≤ (k + 1)/k·fₖ₋₁·fₖ₊₁ in the mean.
    f, k = np.bincount(np.minimum(copies, 12), minlength=13), np.arange(2, 11)
    low, high = np.maximum(f - 2.5 * np.sqrt(f), 0), f + 2 * np.sqrt(f) + 2
    if not is_fine and not (low[k] ** 2 > (k + 1) / k * high[k - 1] * high[k + 1]).any():
        return None
    text = (
        f"{len(keys) - len(copies):,} of {len(keys):,} rows repeat another exactly, far more than chance gives. "
        "Findings may be false. If they are copies, remove them with DataFrame.drop_duplicates()."
    )
    return Advice(text, {}, AdviceKind.DUPLICATES)


def counts(sample: Sample) -> Advice | None:
    """Whole numbers beside labels of which each combination has one row."""
    columns, n_rows = sample.columns, len(sample.columns[0].values)
    if len(columns) < 3 or sample.n_rows < n_rows:
        return None
    is_named = [bool(words(c.name) and words(c.name) <= COUNT_WORDS | {"of", "obs"}) for c in columns]
    k = is_named.index(True) if any(is_named) else int(sample.n_levels.argmax())
    column, values, levels = columns[k], sample.values[k], np.delete(sample.n_levels, k).tolist()
    others = [other for other in columns if other is not column]
    if column.kind != "numeric" or column.is_date or not ((values >= 0) & (values % 1 == 0)).all() or values.max() < 3:
        return None
    cells, is_spread = math.prod(levels), values.max() >= 5 * values.min()
    if is_named[k]:
        fits = cells <= 4 * n_rows or (max(levels) <= 30 and is_spread)
    else:  # a measurement in a designed experiment looks much the same
        are_labels = all(c.kind != "numeric" or count <= 3 for c, count in zip(others, levels, strict=True))
        fits = cells == n_rows and is_spread and are_labels and min(levels) <= 3 and max(levels) <= 12
    if not fits or max(levels) > n_rows / 2 or len(np.unique(_distinct_rows(others))) < n_rows:
        return None
    text = f"'{column.name}' looks like a count for each combination of the other columns, but each row is taken once."
    return Advice(text, {"counts": column.name}, AdviceKind.COUNTS, "Use it as counts")
