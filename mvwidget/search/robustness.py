"""How firm a structure is: over α, against near misses, and under subsampling."""

import math
from collections.abc import Iterable

import numpy as np

from .._steps import Progress, Steps, subtask
from .._types import Floats
from ..data.table import MIN_ROWS
from .batches import Test
from .questions import analysis_of
from .record import Record
from .searches import search, search_again

N_SUBSAMPLES, FRACTION = 50, 0.8
FIRM = 0.005


def path(record: Record, low: float, high: float) -> Steps[list[Record]]:
    """Return each structure of the record's table as the dial, α or C, goes from `low` to `high`."""
    records, dial = [], low
    while dial <= high:
        done = float(np.log(dial / low) / np.log(high / low)) if high > low else 0.0
        steps = search_again(record, record.settings.at(dial))
        records.append((yield from subtask(steps, done, 0, "Following α")))
        if records[-1].dial_range[1] <= dial:  # the largest α that the method allows
            break
        dial = records[-1].dial_range[1]
    return records


def nearest_unknown(known: Iterable[tuple[float, float]], dial: float, low: float, high: float) -> float | None:
    """Of the dials from `low` to `high` that lie in none of the known stretches, the nearest to this one."""
    starts, stops = zip(*sorted([(low, low), *known, (high, high)]), strict=True)
    gaps = [(start, stop) for start, stop in zip(stops, starts[1:], strict=False) if stop > start]
    dials = [min(max(dial, start), math.nextafter(stop, 0)) for start, stop in gaps]
    return min(dials, key=lambda other: abs(math.log(other / dial)), default=None)


def near_misses(record: Record, within: Test | None = None) -> list[Test]:
    alpha, batches, parts = record.settings.alpha, record.batches, None
    if within is not None:
        if not within.batch.kind.is_structural:  # its test allows for whatever the smaller sets do
            return []
        parts = within.parts
        batches = tuple(batch for batch in batches[: batches.index(within.batch)] if batch.order < len(parts))
        # Adjusted for the tuple's own proper subsets only, and never stricter than the usual α.
        alpha = max(alpha, 0.05) / max(2 ** len(parts) - len(parts) - 2, 1)
    misses = []
    for batch in batches:
        rows = np.flatnonzero((batch.outcomes.pvalue <= alpha) & ~batch.significant)
        if parts is not None:
            owner = {variable: k for k, member in enumerate(parts) for variable in member}
            home = np.array([owner.get(member[0], -1) for member in batch.members])[batch.tuples[rows]]
            rows = rows[(home.min(1, initial=0) >= 0) & (home != home[:, :1]).any(1)]
        misses += [Test(batch, row) for row in rows.tolist()]
    return sorted(misses, key=lambda miss: miss.batch.outcomes.pvalue[miss.row])


def is_firm(record: Record, test: Test) -> bool:
    """Whether a finding would stand at a tenth of the usual α, and no near miss inside may explain it."""
    settings, finding = record.settings, record.finding(test)
    if settings.how.uses_c:
        clear = finding.statistic > 2 * record.consistent_critical(test)
    else:
        # A resampled p-value that is a bound is as small as it can be.
        clear = finding.adjusted_pvalue <= FIRM or (finding.is_bound and record.n_resamples > 0)
    return clear and finding.settled and (test.batch is record.pairs or not near_misses(record, test))


def is_well_explained(record: Record, test: Test) -> bool:
    """Whether an explained pair lost most of its strength, and not only its significance."""
    partial = record.explanation(test)
    return partial is not None and partial.strength < max(test.strength / 3, record.settings.min_strength)


def stability(
    record: Record, rng: np.random.Generator, count: int = N_SUBSAMPLES, fraction: float = FRACTION
) -> Steps[Floats]:
    """For each finding, the share of subsamples in which it recurs."""
    wanted = [test.key for test in record.found]
    depth = max((batch.order for batch in record.searched if len(batch.found)), default=2)
    recurs = np.zeros(len(wanted))
    analysis = analysis_of(record.questions)
    for done in range(count):
        if len(rows := analysis.null.subsample(fraction, rng)) < MIN_ROWS:
            raise ValueError(
                f"A subsample would have {len(rows)} rows, and {MIN_ROWS} are needed. Raise fraction, or use more rows."
            )
        if not wanted:
            break
        steps = search(analysis.on_rows(rows), record.settings, depth=depth)
        found = {
            test.key for test in (yield from subtask(steps, done / count, 1 / count, "Searching subsamples")).found
        }
        recurs += [key in found for key in wanted]
        yield Progress((done + 1) / count, "Searching subsamples")
    return recurs / count
