"""The notes on a search: what was done to the data, what the search left out, and where its p-values are rough.

A record is the frozen result of one search. A tuple is a set of variables, or of clusters (groups of variables treated
as one), that was tested. Its order is its size, and its strength, from 0 to 1, measures its dependence. A batch is the
tuples of one order that were tested together.

The Direct structure is a kind of search that removes each dependent pair that a few other variables explain.
`record.skeleton` says what it did, and is None for any other search.
"""

from collections.abc import Iterator

import numpy as np

from .._text import counted, sets_of
from ..search.kinds import Coverage
from ..search.record import Record
from ..stats.budget import MOST_TUPLES
from ..stats.kernels.cost import n_tuples_up_to
from ..stats.methods import MOMENTS
from ..stats.nulls.covariates import fixed_notes
from ..stats.nulls.resampling import too_few_note
from .words import cost

#: A note counts the tests that had fewer complete rows than this.
_FEW_ROWS = 20
#: A note tells of p-values that are only bounds if they are at least this share of all, or if a finding has one.
_NOTABLE_SHARE_OF_BOUNDS = 0.05


def notes(record: Record) -> list[str]:
    """Return all the notes, with those on the data first."""
    return [
        *record.table.notes,
        *_binning_notes(record),
        *record.notes_on_size,
        *_budget_note(record),
        # These name the variables on which the χ²₁ bound is a poor guide, if the method uses it.
        *record.doubts.notes(record.method),
        *_resampling_note(record),
        *_bound_note(record),
        # These name the variables that the covariates determine, so that nothing of them is left to test.
        *fixed_notes(record.fixed, in_time="time" in record.table.adjustments),
        *record.notes_on_held,
        *_pairwise_note(record),
        *_direct_notes(record),
        *_coverage_notes(record),
        *(record.drivers.notes if record.drivers else ()),
    ]


def _binning_notes(record: Record) -> Iterator[str]:
    """Yield the notes on the variables whose values were grouped into bins, which saves time in a very long table.

    If the user gave a function of their own for the p-values, it gets the original values. The bins then change only
    the strengths, and the note says so.
    """
    for note in record.binned.notes():
        yield f"For the strengths alone: {note}" if record.is_custom else note


def _budget_note(record: Record) -> Iterator[str]:
    """Yield a note if the work budget ended the search, with the cost of the next batch and the way to go on.

    That way is to pass a `max_order`, which the note gives, unless even that would mean too many tuples.
    """
    if record.untested is None or record.complete:
        return
    if record.untested.was_screened:
        yield f"The search stopped at its work budget. max_order=3 tests every triple ({cost(record.untested)})."
        return
    # A clustered search merges dependent variables into clusters, and then starts again with pairs of those. So the
    # next batch can have a lower order than one that was already tested.
    max_order = max(record.untested.order, record.order_reached)
    if record.untested.needs_screen:
        remedy = f"max_order={max_order} screens them."
    elif n_tuples_up_to(len(record.names), max_order) <= MOST_TUPLES:
        remedy = f"max_order={max_order} goes on."
    else:
        remedy = "going on needs fewer variables."
    yield (
        f"The search stopped at its work budget, with order {record.order_reached} reached. Next would be "
        f"{cost(record.untested)}; {remedy}"
    )


def _resampling_note(record: Record) -> Iterator[str]:
    """Yield a note on any leads, which are not resampled, and one if the resamples are too few for some batch."""
    if not record.n_resamples:
        return
    alpha, adjust = record.settings.alpha, record.settings.adjust
    resampled = [batch for batch in record.batches if not batch.kind.is_lagged]
    if len(resampled) < len(record.batches):
        yield (
            f"The p-values of leads come from method={MOMENTS.name!r}. A lead is the best of many lags and pairs, "
            "which takes smaller p-values than resampling can give."
        )
    # After the adjustment for multiple tests, a batch's only finding needs a p-value of at most its `threshold`.
    strictest = min(resampled, key=lambda batch: batch.threshold(alpha, adjust))
    what = f"a lone finding among the {sets_of(strictest.order, len(strictest))}"
    yield from too_few_note(record.n_resamples, strictest.threshold(alpha, adjust), what)


def _bound_note(record: Record) -> Iterator[str]:
    """Yield a note if the default method gave only an upper bound for many p-values, or for that of a finding."""
    if record.method != MOMENTS.name:
        return
    n_bounds = sum(int(np.count_nonzero(batch.outcomes.is_bound)) for batch in record.batches)
    are_many = n_bounds >= _NOTABLE_SHARE_OF_BOUNDS * record.n_tests
    finding_has_one = any(batch.outcomes.is_bound[batch.found].any() for batch in record.batches)
    if are_many or finding_has_one:
        yield (
            f"The p-value is only an upper bound (marked ≤) in {n_bounds:,} of {counted(record.n_tests, 'test')}, "
            "as happens at high orders and with rare or extreme values. Such tests can miss dependence; "
            "method='permutation' is sharper."
        )


def _pairwise_note(record: Record) -> Iterator[str]:
    """Yield a note if each tuple was tested on its own complete rows (pairwise deletion), and some had very few."""
    if not record.table.has_gaps:  # The table has no missing values.
        return
    count = sum(int(np.count_nonzero(batch.columns["n_samples"] < _FEW_ROWS)) for batch in record.batches)
    if count:
        yield (
            f"{counted(count, 'test')} had fewer than {_FEW_ROWS} complete rows, which is too few to show much. "
            "Where no test was possible, the p-value is 1."
        )


def _direct_notes(record: Record) -> Iterator[str]:
    """Yield the notes on the pairs that the Direct structure keeps without having shown them to be direct.

    A pair is unsettled either because the rows cannot decide, or because the budget ended before it was tried.
    """
    if record.skeleton is None:
        return
    pairs = record.pairs
    n_unsettled = int(np.count_nonzero(~pairs.columns["settled"][pairs.found]))
    n_untried = record.skeleton.n_untried
    n_undecided = n_unsettled - n_untried
    if n_undecided:
        yield (
            f"The rows cannot settle {counted(n_undecided, 'pair')}, dotted in the graph. With some other variables "
            "held fixed, such a pair is no longer significant, but that does not show it to be explained. Its evidence "
            "says why."
        )
    if n_untried:
        yield (
            f"The search for explanations stopped at its work budget, so {counted(n_untried, 'pair')}, dotted in the "
            "graph, may not be direct; exact=True tries them all."
        )


def _coverage_notes(record: Record) -> Iterator[str]:
    """Yield what each kind of finding has to say about the rows and tuples that its batches left out.

    A kind is what a batch tests for. Plain dependence has no `words` of its own, and no such notes. Interactions do, as
    in "All 190 pairs were screened for an interaction on 'y'".
    """
    for batch in record.batches:
        if batch.kind.words is not None:
            coverage = Coverage(
                record.table, record.settings.target, batch.order, len(batch), batch.n_covered, batch.n_usable_rows
            )
            yield from batch.kind.words.notes(coverage)
