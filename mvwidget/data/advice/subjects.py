"""Rows that belong to one subject."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ..._arrays import centred_within_runs
from ..._text import listing
from ..._types import Ints
from ..names import IDENTIFIER_NAME, TIME_WORDS, is_named_as_subject, words
from ..table import Column
from .advice import Advice, AdviceKind
from .sample import Sample, size_for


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
