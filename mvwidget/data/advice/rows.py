"""Rows that are copies, that stand for many, or that belong to one subject."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ..._arrays import centred_within_runs
from ..._text import listing
from ..._types import Ints
from ..names import COUNT_WORDS, IDENTIFIER_NAME, TIME_WORDS, is_named_as_subject, words
from ..table import Column
from .advice import Advice, AdviceKind
from .sample import Sample, size_for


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


def subjects(columns: Sequence[Column], labels: Sequence[Column]) -> Advice | None:
    """`labels` also holds the columns that were left out as identifiers."""
    best, candidates = None, [(is_named_as_subject(column.name), column) for column in labels if not column.is_date]
    candidates = [(is_named, column) for is_named, column in candidates if is_named or len(column.levels) >= 15]
    for is_named, label in sorted(candidates, key=lambda pair: not pair[0])[:6]:
        others = [column for column in columns if column is not label]
        codes = pd.factorize(label.values[:200_000])[0]
        sizes = np.bincount(codes[codes >= 0], minlength=1)
        if len(others) < 2 or not _could_be_subjects(label, codes, sizes, is_named=is_named):
            continue
        # The first subjects, and of a large one its first rows.
        order = np.argsort(codes, kind="stable")[np.count_nonzero(codes < 0) :]
        most, place = size_for(len(others)), np.arange(len(order)) - (np.cumsum(sizes) - sizes).repeat(sizes)
        rows = order[place < max(most // len(sizes), 8)][:most]
        own = Sample(others, rows)
        if len(alike := _alike_within(own, codes[rows])) >= 2 - is_named:
            found = (is_named, len(alike)), label.name, len(sizes), own.names(alike)
            best = max(best or found, found, key=lambda each: each[0])
    if best is None:
        return None
    _, name, count, names = best
    text = (
        f"Rows with the same '{name}' are alike in {listing(names, limit=3)}, as if its {count:,} values were "
        "subjects that were measured repeatedly. Findings may be false."
    )
    return Advice(text, {"subject": name}, AdviceKind.SUBJECT, "Allow for subjects")


def _could_be_subjects(label: Column, codes: Ints, sizes: Ints, *, is_named: bool) -> bool:
    if len(sizes) < (8 if is_named else 15) or not 1.3 * len(sizes) <= sizes.sum() >= 4 * sizes.max():
        return False
    if words(label.name) & {*TIME_WORDS, "first", "last"} or np.nanmax(label.values[:1000] % 1, initial=0):
        return False
    # Categories of interest, and amounts such as years at school, come in very unequal sizes and in no order.
    is_planned = sizes.std() < 0.35 * sizes.mean() or np.count_nonzero(np.diff(codes)) < 1.1 * len(sizes)
    is_certain = is_named and (label.kind != "numeric" or IDENTIFIER_NAME.search(label.name))
    return bool(is_certain or is_planned or sizes.max() < sizes.sum() / 15)


def _alike_within(sample: Sample, groups: Ints) -> Ints:
    """The columns whose ranks have an intraclass correlation of 0.1 or more, beyond chance; the most alike first."""
    n, count = len(groups), int(groups[-1]) + 1
    if not 1 < count < n:
        return np.empty(0, int)
    within = (centred_within_runs(sample.scores, groups, axis=1) ** 2).sum(1)
    between = (sample.scores**2).sum(1) - within
    ratio = between / (count - 1) / np.maximum(within / (n - count), 1e-9)
    correlation = (ratio - 1) / (ratio - 1 + n / count)
    is_alike = (correlation >= 0.1) & (fdtrc(count - 1, n - count, ratio) < 0.003 / len(ratio))
    return np.argsort(-ratio * is_alike, kind="stable")[: np.count_nonzero(is_alike)]
