"""Advice for rows that are not one observation each: exact copies, and the rows of a frequency table.

A column's levels are its distinct values. A `Sample` holds the first rows of some columns.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..._types import Floats, Ints
from ..names import COUNT_WORDS, has_only_words
from ..table import Column
from .advice import Advice, AdviceKind
from .sample import Sample

#: An odd multiplier that mixes the bits of a hash: 2⁶⁴ divided by the golden ratio.
_HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_HASH_SHIFT = np.uint64(31)

#: Copies are ignored unless this many of the distinct rows have one, and this share of them.
_FEWEST_COPIED = 5
_LEAST_SHARE_COPIED = 0.02
#: A column is a fine measurement if it has more levels than this, and than this share of the distinct rows.
_FINE_LEVELS = 20
_FINE_SHARE = 0.9
#: Rows that occur from twice up to this many times are compared with chance.
_MOST_OCCURRENCES = 10
#: A frequency f is taken to lie between f − 2.5·√f and f + 2·√f + 2, to allow for Poisson noise.
_ERRORS_BELOW = 2.5
_ERRORS_ABOVE = 2
_MARGIN_ABOVE = 2

#: A column of counts reaches this value. Its counts are uneven if the largest is so many times the smallest.
_LEAST_TOP_COUNT = 3
_UNEVEN_RATIO = 5
#: A column that is named like a count needs a row for one combination of labels in this many. Failing that, it needs
#: uneven counts, and no other column of more levels than the second number.
_MOST_COMBINATIONS_PER_ROW = 4
_MOST_LEVELS_IF_NAMED = 30
#: Under any other name, the other columns have at most this many levels. A numeric one has only a few, and so has at
#: least one of them all.
_MOST_LEVELS_IF_UNNAMED = 12
_FEW_LEVELS = 3


def _row_hashes(columns: Sequence[Column]) -> Ints:
    """Return a 64-bit hash of each row, which is the same for equal rows and almost surely for no others."""
    hashes = np.zeros(len(columns[0].values), np.uint64)
    for column in columns:
        hashes ^= column.values.astype(np.float64, copy=False).view(np.uint64)
        hashes ^= hashes >> _HASH_SHIFT
        hashes *= _HASH_MULTIPLIER
    return hashes


def advise_on_duplicates(sample: Sample, columns: Sequence[Column]) -> Advice | None:
    """Return advice if far more rows are exact copies of others than chance gives.

    Rows are compared in all the `columns`, to their end. `sample` has the first rows of the variables among them.
    """
    hashes = _row_hashes(columns)
    _, occurrences = np.unique(hashes, return_counts=True)
    n_rows, n_distinct = len(hashes), len(occurrences)
    if np.count_nonzero(occurrences > 1) < max(_FEWEST_COPIED, _LEAST_SHARE_COPIED * n_distinct):
        return None
    # Where two measurements each tell the distinct rows apart, chance makes no copy at all.
    n_distinct_in_sample = len(np.unique(hashes[: sample.n_rows]))
    n_fine = np.count_nonzero(sample.n_levels > max(_FINE_SHARE * n_distinct_in_sample, _FINE_LEVELS))
    if n_fine < 2 and not _repeat_beyond_chance(occurrences):
        return None
    text = (
        f"{n_rows - n_distinct:,} of {n_rows:,} rows repeat another exactly, far more than chance gives. "
        "Findings may be false. If they are copies, remove them with DataFrame.drop_duplicates()."
    )
    return Advice(text, {}, AdviceKind.DUPLICATES)


def _repeat_beyond_chance(occurrences: Ints) -> bool:
    """Return whether independent rows could not have repeated like this, given how often each distinct row occurs.

    Let fₖ be the expected number of distinct rows that occur k times. Independent rows make it a mixture of Poisson
    probabilities, whatever their distribution, and the Cauchy–Schwarz inequality gives fₖ² ≤ (k + 1)/k · fₖ₋₁ · fₖ₊₁.
    Copying breaks that: a table that was appended to itself has a large f₂, and no f₁ or f₃.
    """
    overflow = _MOST_OCCURRENCES + 2  # One bin, which is never compared, takes all the larger numbers.
    f = np.bincount(np.minimum(occurrences, overflow), minlength=overflow + 1)
    low = np.maximum(f - _ERRORS_BELOW * np.sqrt(f), 0)
    high = f + _ERRORS_ABOVE * np.sqrt(f) + _MARGIN_ABOVE
    k = np.arange(2, _MOST_OCCURRENCES + 1)
    return bool((low[k] ** 2 > (k + 1) / k * high[k - 1] * high[k + 1]).any())


def advise_on_counts(sample: Sample) -> Advice | None:
    """Return advice if this looks like a frequency table: a row for each combination of labels, with its count.

    The count is the first column that is named like one, or else the column of most levels. A table that is longer than
    the sample gets no advice.
    """
    n_rows = len(sample.columns[0].values)
    if len(sample.columns) < 3 or sample.n_rows < n_rows:
        return None
    count_words = COUNT_WORDS | {"of", "obs"}
    named = [k for k, column in enumerate(sample.columns) if has_only_words(column.name, count_words)]
    position = named[0] if named else int(sample.n_levels.argmax())
    column, counts = sample.columns[position], sample.values[position]
    if column.kind != "numeric" or column.is_date or not _could_be_counts(counts):
        return None

    others = [other for other in sample.columns if other is not column]
    n_levels = np.delete(sample.n_levels, position).tolist()
    n_combinations = math.prod(n_levels)
    is_uneven = counts.max() >= _UNEVEN_RATIO * counts.min()
    if named:
        is_dense = n_combinations <= _MOST_COMBINATIONS_PER_ROW * n_rows
        fits = is_dense or (is_uneven and max(n_levels) <= _MOST_LEVELS_IF_NAMED)
    else:
        # A measurement in a designed experiment looks much the same, so more is asked.
        fits = n_combinations == n_rows and is_uneven and _are_plain_labels(others, n_levels)
    if not fits or max(n_levels) > n_rows / 2:
        return None
    if len(np.unique(_row_hashes(others))) < n_rows:  # A frequency table lists no combination twice.
        return None
    text = f"'{column.name}' looks like a count for each combination of the other columns, but each row is taken once."
    return Advice(text, {"counts": column.name}, AdviceKind.COUNTS, "Use it as counts")


def _could_be_counts(values: Floats) -> bool:
    """Return whether the values are whole numbers from 0 up, with none missing, and not all tiny."""
    are_whole = (values >= 0) & (values % 1 == 0)
    return bool(are_whole.all() and values.max() >= _LEAST_TOP_COUNT)


def _are_plain_labels(columns: Sequence[Column], n_levels: Sequence[int]) -> bool:
    """Return whether columns with these numbers of levels look like the margins of a contingency table."""
    for column, count in zip(columns, n_levels, strict=True):
        if column.kind == "numeric" and count > _FEW_LEVELS:
            return False
    return min(n_levels) <= _FEW_LEVELS and max(n_levels) <= _MOST_LEVELS_IF_UNNAMED
