"""The notes on a search."""

from collections.abc import Iterator

import numpy as np

from .._text import counted
from ..search.batches import Test
from ..search.kinds import Coverage
from ..search.record import Record
from ..stats.budget import MOST_TUPLES
from ..stats.kernels.cost import n_tuples_up_to
from ..stats.methods import MOMENTS
from ..stats.nulls.covariates import fixed_notes
from ..stats.nulls.resampling import too_few_note
from .words import cost

_FEW_ROWS = 20


def notes(record: Record) -> list[str]:
    return [
        *record.table.notes,
        *(f"For the strengths alone: {note}" if record.is_custom else note for note in record.binned.notes()),
        *_budget_note(record),
        *record.doubts.notes(record.method),
        *_resampling_note(record),
        *_bound_note(record),
        *fixed_notes(record.fixed, in_time="time" in record.table.adjustments),
        *_pairwise_note(record),
        *_direct_notes(record),
        *_coverage_notes(record),
    ]


def _pairwise_note(record: Record) -> Iterator[str]:
    if not record.table.has_gaps:
        return
    if count := sum(int(np.count_nonzero(batch.columns["n_samples"] < _FEW_ROWS)) for batch in record.batches):
        yield (
            f"{counted(count, 'tuple')} had fewer than {_FEW_ROWS} complete rows, which is too few to show much. "
            "Where no test was possible, the p-value is 1."
        )


def _direct_notes(record: Record) -> Iterator[str]:
    if record.skeleton is None:
        return
    untried = record.skeleton.n_untried
    if (
        kept := sum(not record.finding(Test(record.pairs, row)).settled for row in record.pairs.found.tolist())
        - untried
    ):
        yield (
            f"The rows cannot settle {counted(kept, 'pair')}, drawn dotted. Other variables may explain such a pair, "
            "but without it two dependent variables would have no path between them."
        )
    if untried:
        yield (
            f"The search for explanations stopped at its work budget, so {counted(untried, 'pair')}, drawn dotted, "
            "may not be direct; exact=True goes on."
        )


def _coverage_notes(record: Record) -> Iterator[str]:
    """Yield what each kind of finding has to say about the rows and tuples that its batches left out."""
    for batch in record.batches:
        if batch.kind.words is not None:
            coverage = Coverage(record.table, record.settings.target, len(batch), batch.n_usable_rows)
            yield from batch.kind.words.notes(coverage)


def _budget_note(record: Record) -> list[str]:
    if record.untested is None or record.complete:
        return []
    deeper = max(record.untested.order, record.order_reached)
    allowed = n_tuples_up_to(len(record.names), deeper) <= MOST_TUPLES
    return [
        f"The search stopped at its work budget, with order {record.order_reached} reached. Next would be order "
        f"{record.untested.order} ({cost(record.untested)}); "
        + (f"max_order={deeper} goes on." if allowed else "going on needs fewer variables.")
    ]


def _resampling_note(record: Record) -> list[str]:
    if not record.n_resamples:
        return []
    alpha, adjust = record.settings.alpha, record.settings.adjust
    hardest = min(record.batches, key=lambda batch: batch.threshold(alpha, adjust))
    what = f"a lone finding among the {counted(len(hardest), 'tuple')} of order {hardest.order}"
    return too_few_note(record.n_resamples, hardest.threshold(alpha, adjust), what)


def _bound_note(record: Record) -> list[str]:
    bounds = sum(int(np.count_nonzero(batch.outcomes.is_bound)) for batch in record.batches)
    matters = bounds >= 0.05 * record.n_tests or any(b.outcomes.is_bound[b.found].any() for b in record.batches)
    if record.method != MOMENTS.name or not matters:
        return []
    return [
        f"The p-value is only an upper bound (marked ≤) in {bounds:,} of {counted(record.n_tests, 'test')}, "
        "as happens at high orders and with rare or extreme values. Such tests can miss dependence; "
        "method='permutation' is sharper."
    ]
