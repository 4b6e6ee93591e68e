"""What the series of a table share with the clock: a schedule that repeats, or an effect of each single time.

Two series that follow the same working day, or all the firms that felt the same year, move together without depending
on each other. Holding that fixed costs rows, so it is done only where some column shows it. Both checks are analyses of
variance of a column's *surprises*: the ranks of what its last few values do not predict, and of the size of that.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ..._arrays import centred_within_runs, mid_ranks
from ..._types import Floats, Ints
from ...data.table import Column
from ..kernels.cells import Cells, renumbered
from ..kernels.regression import join_columns, orthonormal, residuals, row_squares
from .timeline import Timeline

#: A surprise is what this many lags leave.
_LAGS = 3
#: The longest period that is looked for, in steps. It allows a week of quarter hours.
_LONGEST_PERIOD = 700
#: Each phase of a period must have this many rows of each subject.
_LEAST_REPEATS = 2.2
#: A panel can have a mean for each time if about this many subjects share one.
_LEAST_SUBJECTS_A_TIME = 1.9
#: The chance of holding something fixed that no column has.
_ALPHA = 0.01
#: The same for a change in a cycle that has been found, which is far likelier.
_ALPHA_OF_CHANGE = 0.05
#: The search for a period reads no more rows, columns and steps of time than these.
_MOST_ROWS = 6000
_MOST_COLUMNS = 40
_MOST_TICKS = 100_000
#: So many lengths are tried as the cycle, and so many of its multiples as the period: enough for the weeks of a year.
_LIKELY_CYCLES = 8
_MOST_MULTIPLES = 53


class Schedule(NamedTuple):
    """What is held fixed of the clock. The default is nothing."""

    #: Each phase of this many steps has a mean of its own, such as each hour of the week.
    period: int = 1
    #: The main cycle, such as the day. It divides `period`.
    cycle: int = 1
    #: Whether the shape of that cycle changes over time.
    is_changing: bool = False
    #: Whether each time has a mean over the subjects of a panel.
    has_time_means: bool = False


def find_schedule(timeline: Timeline, columns: Sequence[Column]) -> Schedule:
    """Return the schedule of these columns, which are a single series each or those of a few subjects."""
    usable = sorted((column for column in columns if column.kind != "precomputed"), key=lambda column: column.name)
    spread_out = usable[:: max(math.ceil(len(usable) / _MOST_COLUMNS), 1)]
    no_columns = np.empty((len(timeline.place), 0))
    surprises = join_columns([no_columns, *(_surprises(timeline, column) for column in spread_out)])
    if not surprises.size:
        return Schedule()
    whole, times = Cells(np.zeros(len(surprises), np.intp)), Cells(renumbered(timeline.ticks))
    is_panel = len(times) <= len(surprises) / _LEAST_SUBJECTS_A_TIME
    has_time_means = is_panel and _evidence(whole, times, surprises) > math.log(1 / _ALPHA)
    if has_time_means:  # Then only what sets the subjects apart can call for phases.
        surprises = times.centred(surprises)
    period, cycle = _periods(timeline, surprises)

    phases = Cells(renumbered(timeline.ticks % cycle))
    thirds = 3 * timeline.ticks // (timeline.ticks.max() + 1)
    is_changing = cycle > 1 and _evidence(phases, phases.crossed(thirds), surprises) > math.log(1 / _ALPHA_OF_CHANGE)
    return Schedule(period, cycle, is_changing, has_time_means)


def _surprises(timeline: Timeline, column: Column) -> Floats:
    """Return the ranks of a column's surprises and of their sizes, with mean 0 and variance 1, or no columns."""
    values = column.values
    if column.kind == "nominal":
        values = 1.0 * (values == np.bincount(values.astype(np.intp)).argmax())
    values = centred_within_runs(values[:, None] / (np.abs(values).max() or 1), timeline.subjects, axis=0)
    values /= values.std() or 1
    past = join_columns([timeline.lagged(values, _LAGS), np.ones_like(values)])
    left = residuals(values, orthonormal(past))[:, 0].round(9)
    ranks = np.column_stack([mid_ranks(left), mid_ranks(np.abs(left))])
    ranks = centred_within_runs(ranks, timeline.subjects, axis=0)
    spreads = ranks.std(axis=0)
    return np.asarray(ranks[:, spreads > 1e-6] / spreads[spreads > 1e-6])


def _unexplained(cells: Cells, surprises: Floats) -> Floats:
    """Return each column's sum of squares within the cells."""
    between = row_squares((cells.sums(surprises) / np.sqrt(cells.sizes)[:, None]).T)
    return np.maximum(row_squares(surprises.T) - between, 1e-9)


def _evidence(coarse: Cells, fine: Cells, surprises: Floats) -> float:
    """Return −log p for the F-test of the fine cells' means against the coarse ones, in the column that shows it best.

    The p-value allows for the choice of the column. Where it underflows, the log-likelihood ratio takes over.
    """
    freedom, n_free = len(fine) - len(coarse), len(surprises) - len(fine)
    if freedom < 1 or n_free < 1:
        return 0.0
    left = float((_unexplained(fine, surprises) / _unexplained(coarse, surprises)).min())
    pvalue = scipy.special.betainc(n_free / 2, freedom / 2, min(left, 1)) * surprises.shape[1]
    return -math.log(pvalue) if pvalue > 1e-300 else max(-n_free / 2 * math.log(left) - freedom, 700)


def _periods(timeline: Timeline, surprises: Floats) -> tuple[int, int]:
    """Return the period and the cycle, or 1 and 1 if the columns have none.

    The cycle is the length that fits best for its number of phases, by BIC. The period is the multiple of it that adds
    most clearly to that, as a week does to a day, or else the cycle itself.
    """
    ticks: Ints = timeline.ticks[:_MOST_ROWS]
    surprises = surprises[:_MOST_ROWS]
    rows_a_subject = len(timeline.ticks) / (timeline.subjects.max() + 1)
    most_phases = min(len(ticks), rows_a_subject) / _LEAST_REPEATS
    longest = int(min(_LONGEST_PERIOD, (np.ptp(ticks) + 1) / _LEAST_REPEATS))
    whole = Cells(np.zeros(len(ticks), np.intp))
    totals = _unexplained(whole, surprises)

    def phases_of(lengths: Iterable[int]) -> dict[int, Cells]:
        """Return the phases of those of the lengths that have few enough of them."""
        phases = {length: Cells(renumbered(ticks % length)) for length in lengths}
        return {length: cells for length, cells in phases.items() if len(cells) <= most_phases}

    def bic_gain(phases: Cells) -> float:
        """Return the gain in BIC of the columns that gain by these phases, or else the least loss."""
        gains = len(ticks) * np.log(totals / _unexplained(phases, surprises)) - (len(phases) - 1) * math.log(len(ticks))
        return float(gains[gains > 0].sum() or gains.max())

    cycles = phases_of(_likely_cycles(ticks, surprises, longest))
    clear = [length for length in cycles if _evidence(whole, cycles[length], surprises) > math.log(longest / _ALPHA)]
    if not clear:
        return 1, 1
    cycle = max(clear, key=lambda length: bic_gain(cycles[length]))
    multiples = phases_of(range(cycle, min(longest, _MOST_MULTIPLES * cycle) + 1, cycle))
    evidence = {length: _evidence(cycles[cycle], phases, surprises) for length, phases in multiples.items()}
    period = max(evidence, key=evidence.__getitem__)
    return (period if evidence[period] > math.log(len(evidence) / _ALPHA) else cycle), cycle


def _likely_cycles(ticks: Ints, surprises: Floats, longest: int) -> list[int]:
    """Return a few lengths from 2 to `longest` that are worth an analysis of variance.

    By chance, the sum of squares between the L phases of a length is L − 1 variances. It exceeds that by about L times
    twice the sum of the autocorrelations at all multiples of L, and one Fourier transform gives those for every L.
    """
    offsets = ticks - ticks.min()
    is_kept = offsets < _MOST_TICKS
    on_grid = np.array([np.bincount(offsets[is_kept], column[is_kept]) for column in surprises.T])
    n_ticks = on_grid.shape[1]
    size = scipy.fft.next_fast_len(2 * n_ticks)
    covariances = scipy.fft.irfft(np.abs(scipy.fft.rfft(on_grid, size)) ** 2, size)[:, :n_ticks]
    correlations = covariances / np.maximum(covariances[:, :1], 1e-300)
    lengths = np.arange(2, longest + 1)
    sums = np.array([correlations[:, length::length].sum(axis=1).max() for length in lengths])
    z = (2 * lengths * sums + 1) / np.sqrt(2 * (lengths - 1))
    return sorted(lengths[np.argsort(-z, kind="stable")[:_LIKELY_CYCLES]].tolist())
