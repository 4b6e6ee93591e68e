"""How firm a structure is: over α, against near misses, and under subsampling."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._steps import Progress, Steps, subtask
from .._types import Floats
from ..data.table import MIN_ROWS
from .analysis import Analysis
from .batches import Batch
from .options import SearchOptions
from .searches import Search


def slider_range(settings: SearchOptions) -> tuple[float, float]:
    return (0.1, 10.0) if settings.consistent else (0.0001, 0.2)


def path(analysis: Analysis, settings: SearchOptions, low: float, high: float) -> Steps[list[Search]]:
    searches, level = [], low
    while level <= high:
        done = float(np.log(level / low) / np.log(high / low)) if high > low else 0.0
        searches.append((yield from subtask(analysis.search(settings.at(level)), done, 0, "Following α")))
        if searches[-1].high <= level:  # the largest α that the method allows
            break
        level = searches[-1].high
    return searches


def near_misses(batches: Sequence[Batch], alpha: float, within: tuple[Batch, int] | None) -> list[tuple[Batch, int]]:
    level, parts = alpha, None
    if within is not None:
        parts = within[0].parts(within[1])
        batches = [batch for batch in batches[: batches.index(within[0])] if batch.order < len(parts)]
        # Adjusted for the tuple's own proper subsets only, and never stricter than the usual level.
        level = max(alpha, 0.05) / max(2 ** len(parts) - len(parts) - 2, 1)
    misses = []
    for batch in batches:
        rows = np.flatnonzero((batch.outcomes.pvalue <= level) & ~batch.significant)
        if parts is not None:
            owner = {variable: k for k, member in enumerate(parts) for variable in member}
            home = np.array([owner.get(member[0], -1) for member in batch.members])[batch.tuples[rows]]
            rows = rows[(home.min(1, initial=0) >= 0) & (home != home[:, :1]).any(1)]
        misses += [(batch, row) for row in rows.tolist()]
    return sorted(misses, key=lambda miss: miss[0].outcomes.pvalue[miss[1]])


def stability(
    analysis: Analysis,
    settings: SearchOptions,
    batches: Sequence[Batch],
    count: int,
    fraction: float,
    rng: np.random.Generator,
) -> Steps[Floats]:
    n_samples = analysis.table.n_samples
    size = min(round(fraction * n_samples), n_samples - 1)
    if size < MIN_ROWS:
        raise ValueError(
            f"A subsample would have {size} rows, and {MIN_ROWS} are needed. Raise fraction, or use more rows."
        )
    wanted = [batch.parts(row) for batch in batches for row in batch.found]
    recurs = np.zeros(len(wanted))
    if not wanted:
        return recurs
    settings = replace(settings, max_order=max(map(len, wanted)))
    members = analysis.members
    # By position, since a subsample does not know the columns that were left out.
    measure = replace(analysis.measure, psi=members.psis, transform=members.transforms)
    for done in range(count):
        # Without replacement: a repeated row looks like dependence.
        rows = np.sort(rng.choice(n_samples, size, replace=False))
        steps = Analysis(analysis.table.take(rows), measure).search(settings)
        search = yield from subtask(steps, done / count, 1 / count, "Searching subsamples")
        found = {batch.parts(row) for batch in search.batches for row in batch.found}
        recurs += [parts in found for parts in wanted]
        yield Progress((done + 1) / count, "Searching subsamples")
    return recurs / count


def segment(search: Search, low: float, high: float) -> dict[str, float]:
    """The stretch of the slider over which this search's result stays the same."""
    count = sum(len(batch.found) for batch in search.batches)
    return {"low": max(search.low, low), "high": min(search.high, high), "count": count}
