"""Neighbouring rows that are alike, beyond what sorting explains."""

from collections.abc import Iterator, Mapping
from itertools import compress

import numpy as np
from scipy.special import ndtri

from ..._arrays import centred_within_runs
from ..._text import listing
from ..._types import Floats, Ints
from ..names import TIME_WORDS, words
from ..sampling import FEWEST_TIMES, PANEL_SUBJECTS
from ..table import Column
from .advice import Advice, AdviceKind
from .sample import Sample, size_for
from .sorting import sorted_runs, wanders_from

#: The least correlation of neighbours that matters. Two such columns have a fifth more variance than the tests assume.
_ALIKE, _VERY_ALIKE = 0.3, 0.7


def series(sample: Sample, keys: Sample) -> Advice | None:
    """The order in which neighbours are most alike: that of a column which tells the time, or the table's own.

    `keys` has the columns by which it may have been sorted.
    """
    if sample.n_rows < FEWEST_TIMES:
        return None
    columns = sample.columns
    found: list[tuple[float, Advice]] = []
    for clock, label, rows, groups in _clocks(sample):
        own = Sample([column for column in columns if column not in (clock, label)] or [clock], rows)
        # One column that follows its past does no harm, so it takes two.
        if len(alike := _alike(own, groups)) >= 2:
            where = f"in the order of '{clock.name}'" + (f" within each '{label.name}'" if label else "")
            options = {"time": clock.name} | ({"subject": label.name} if label else {})
            found.append((sum(alike.values()), _advice(own, alike, f"{where}. Findings may be false.", options)))
    groups, key = sorted_runs(keys)
    is_clock = key is not None and _tells_time(keys.columns[key]) and _is_even(np.unique(keys.values[key]))
    if is_clock and groups[-1]:  # days that run within months are still one series
        timeless = [column for column in keys.columns if not _tells_time(column)]
        groups = sorted_runs(Sample(timeless, slice(keys.n_rows)))[0] if timeless else groups
    if (alike := _alike(sample, groups)) and key is not None and not is_clock:
        wanders = wanders_from(sample.values[list(alike)], keys.values[key], groups)
        alike = dict(compress(alike.items(), wanders))
    # Where only a few columns are a little alike, the table has mostly been stacked from parts.
    if len(alike) >= 2 and (len(alike) >= 0.4 * len(columns) or sorted(alike.values())[-2] > _VERY_ALIKE):
        text = "as in a time series. Findings may be false, unless the table was only sorted."
        found.append((0.8 * sum(alike.values()), _advice(sample, alike, text, {"time": True})))
    return max(found, key=lambda each: each[0])[1] if found else None


def _advice(sample: Sample, alike: dict[int, float], rest: str, options: Mapping[str, object]) -> Advice:
    names = listing((sample.columns[k].name for k in alike), limit=3)
    return Advice(f"Neighbouring rows are alike in {names}, {rest}", dict(options), AdviceKind.TIME, "Allow for time")


def _alike(sample: Sample, groups: Ints) -> dict[int, float]:
    """The columns whose neighbours within a group correlate, the clearest first, each with its correlation."""
    scores, inside = centred_within_runs(sample.scores, groups, axis=1), np.diff(groups) == 0
    products = scores[:, 1:] * scores[:, :-1] * inside
    sums, squares = products.sum(1), np.einsum("ij,ij->i", scores, scores)
    correlations = sums / np.maximum(squares * inside.mean(), 1e-9 * len(inside))
    # Judged by its own terms, so that two rare events side by side prove nothing.
    z = np.where(correlations > _ALIKE, sums / np.sqrt(np.einsum("ij,ij->i", products, products) + 1e-9), 0)
    chosen = np.argsort(-z, kind="stable")[
        : np.count_nonzero(z > -ndtri(0.1 / len(z))) * (z.max() > -ndtri(0.01 / len(z)))
    ]
    return {k: float(correlations[k]) for k in chosen.tolist() if not _tells_time(sample.columns[k])}


def _tells_time(column: Column) -> bool:
    return column.is_date or bool(words(column.name) and words(column.name) <= TIME_WORDS)


def _clocks(sample: Sample) -> Iterator[tuple[Column, Column | None, Ints, Ints]]:
    """Columns that tell the time, each with any label that parts a few series; the rows in that order; their series."""
    named = [
        (not column.is_date, -count, k)
        for k, (column, count) in enumerate(zip(sample.columns, sample.n_levels.tolist(), strict=True))
        if count >= 4 and column.kind != "nominal" and (column.is_date or words(column.name) & TIME_WORDS)
    ]
    for *_, k in sorted(named)[:2]:
        clock, most = sample.columns[k], size_for(len(sample.columns))
        rows = np.flatnonzero(~clock.missing[:200_000])
        if not clock.is_date and not _is_even(np.unique(sample.values[k])):  # such as a time to failure
            continue
        for label in [None, *_labels(sample, k)]:
            own = np.zeros(len(rows)) if label is None else np.nan_to_num(label.values[rows], nan=-1)
            order = np.lexsort((clock.values[rows], own))
            same, series = np.diff(clock.values[rows][order]) == 0, np.diff(own[order]) != 0
            count = series.sum() + 1
            if (same & ~series).mean() < 0.05 and (
                count >= PANEL_SUBJECTS or len(rows) // count >= FEWEST_TIMES + 5 * same.any()
            ):
                yield clock, label, rows[order][:most], np.r_[0, series.cumsum()][:most]
                break


def _is_even(times: Floats) -> bool:
    steps = np.diff(times[~np.isnan(times)])
    return bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.15) >= 0.8)


def _labels(sample: Sample, clock: int) -> list[Column]:
    """Those with about as many values as there are rows at one time."""
    per_time = sample.n_rows / sample.n_levels[clock]
    fitting = np.flatnonzero((sample.n_levels >= max(2, per_time * 0.95)) & (sample.n_levels <= 2 * per_time)).tolist()
    return sorted(
        (sample.columns[k] for k in fitting if k != clock and not _tells_time(sample.columns[k])),
        key=lambda column: column.kind != "nominal",
    )[:4]
