"""How firm the findings of a search are: as α moves, against near misses, and under subsampling.

A record is the frozen result of a search, and a batch is its tests of one order, whose p-values are adjusted together.
A member is a variable or a cluster. The dial is α, or C for the consistent estimator. A near miss is a tuple that was
not significant after the adjustment, but would be if tested alone. One that lies inside a finding matters, since a
dependent subset can make the whole tuple significant.

`Steps[X]` is a generator that yields its progress and returns an X.
"""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from .._steps import Progress, Steps, subtask
from .._types import Bools, Floats, Ints
from ..data.table import MIN_ROWS
from .batches import Batch, Test
from .finding import Parts, member_of_variable
from .questions import analysis_of
from .record import Record
from .searches import search, search_again

#: The defaults of `stability`: the number of subsamples, and the share of the rows in each.
N_SUBSAMPLES = 50
FRACTION = 0.8

_USUAL_ALPHA = 0.05
#: A firm finding has an adjusted p-value of at most this, a tenth of the usual α.
FIRM = 0.005
#: For the consistent estimator, a firm finding's statistic is more than this many times the critical value.
_FIRM_FACTOR = 2


def path(record: Record, low: float, high: float) -> Steps[list[Record]]:
    """Return each structure of the record's table as the dial goes from `low` to `high`.

    Each search tells the dial at which its decisions first change, and the next search is run there.
    """
    records = []
    dial = low
    while dial <= high:
        done = float(np.log(dial / low) / np.log(high / low)) if high > low else 0.0
        steps = search_again(record, record.settings.at(dial))
        latest = yield from subtask(steps, done, 0, "Following α")
        records.append(latest)
        _, next_change = latest.dial_range
        if next_change <= dial:  # This is the largest α that the method allows.
            break
        dial = next_change
    return records


def nearest_unknown(known: Iterable[tuple[float, float]], dial: float, low: float, high: float) -> float | None:
    """Return the value from `low` to `high` that is nearest to `dial`, on a log scale, and in no known interval.

    Each known interval includes its start and not its stop. Return None if they leave no gap.
    """
    # Two empty intervals mark the ends, so that every gap lies between two neighbours.
    intervals = sorted([(low, low), *known, (high, high)])
    nearest_in_gaps = []
    for (_, gap_start), (gap_stop, _) in pairwise(intervals):
        if gap_stop > gap_start:
            last_in_gap = math.nextafter(gap_stop, 0)
            nearest_in_gaps.append(min(max(dial, gap_start), last_in_gap))
    return min(nearest_in_gaps, key=lambda other: abs(math.log(other / dial)), default=None)


def near_misses(record: Record, within: Test | None = None) -> list[Test]:
    """Return the near misses of a search, with the smallest p-value first.

    Given a test `within`, return only those that may explain it: the earlier tests of lower order that link some of
    its members.
    """
    alpha = record.settings.alpha
    batches = record.batches
    if within is not None:
        if not within.batch.kind.is_structural:  # Its test allows for whatever the smaller sets do.
            return []
        order = within.batch.order
        earlier = batches[: batches.index(within.batch)]
        batches = tuple(batch for batch in earlier if batch.order < order)
        # Adjust only for the tuple's own proper subsets of two or more, and never start below the usual α.
        n_subsets = 2**order - order - 2
        alpha = max(alpha, _USUAL_ALPHA) / max(n_subsets, 1)
    misses = []
    for batch in batches:
        rows = np.flatnonzero((batch.outcomes.pvalue <= alpha) & ~batch.significant)
        if within is not None:
            rows = rows[_links_members(batch, rows, within.parts)]
        misses += [Test(batch, row) for row in rows.tolist()]
    return sorted(misses, key=lambda miss: miss.batch.outcomes.pvalue[miss.row])


def _links_members(batch: Batch, rows: Ints, parts: Parts) -> Bools:
    """Return, for some rows of an earlier batch, whether each tuple lies inside `parts` and spans two or more."""
    outside = -1
    part_of_variable = member_of_variable(parts)
    # Clusters only grow, so the first variable of an earlier member tells where all of it lies.
    part_of_member = np.array([part_of_variable.get(member[0], outside) for member in batch.members])
    places = part_of_member[batch.tuples[rows]]
    is_inside = (places != outside).all(1)
    spans_several = (places != places[:, :1]).any(1)
    return np.asarray(is_inside & spans_several)


def is_firm(record: Record, test: Test) -> bool:
    """Return whether a finding is clearly significant, is settled, and has no near miss inside that may explain it.

    A finding is unsettled if it is a pair that the Direct structure keeps without having shown it to be direct.
    """
    finding = record.finding(test)
    if record.settings.how.uses_c:
        is_clear = finding.statistic > _FIRM_FACTOR * record.consistent_critical(test)
    else:
        # A resampled p-value that is a bound is as small as it can be.
        is_clear = finding.adjusted_pvalue <= FIRM or (finding.is_bound and record.n_resamples > 0)
    if not (is_clear and finding.settled):
        return False
    return test.batch is record.pairs or not near_misses(record, test)


def stability(
    record: Record, rng: np.random.Generator, count: int = N_SUBSAMPLES, fraction: float = FRACTION
) -> Steps[Floats]:
    """Search `count` random subsamples of the rows, and return for each finding the share in which it recurs."""
    label = "Searching subsamples"
    keys = [test.key for test in record.found]
    # The subsamples need not be searched past the highest order that had a finding.
    depth = max((batch.order for batch in record.searched if len(batch.found)), default=2)
    n_recurrences = np.zeros(len(keys))
    analysis = analysis_of(record.questions)
    for done in range(count):
        rows = analysis.null.subsample(fraction, rng)
        if len(rows) < MIN_ROWS:
            raise ValueError(
                f"A subsample would have {len(rows)} rows, and {MIN_ROWS} are needed. Raise fraction, or use more rows."
            )
        if not keys:
            break
        steps = search(analysis.on_rows(rows), record.settings, depth=depth)
        repeated = yield from subtask(steps, done / count, 1 / count, label)
        found_again = {test.key for test in repeated.found}
        n_recurrences += [key in found_again for key in keys]
        yield Progress((done + 1) / count, label)
    return n_recurrences / count
