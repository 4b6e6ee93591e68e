"""Advice for a table whose rows look like a time series.

The tests assume independent rows. In a series, neighbouring rows are alike, which is measured here by the lag-1
autocorrelation of each column's ranks. One such column does no harm, but two can look dependent when they are not.

Two kinds of order are tried: that of a column which tells the time, and the table's own. Sorting a table makes its
neighbours alike too, so the table's own order counts only beyond what sorting explains. Where the rows belong to
subjects, only a column of times is tried, and only within each subject.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from ..._arrays import centred_within_runs
from ..._text import listing
from ..._types import Floats, Ints
from ..names import TIME_WORDS, has_only_words, words
from ..sampling import FEWEST_TIMES, PANEL_SUBJECTS
from ..table import Column
from .advice import Advice, AdviceKind
from .sample import TINY, Sample, size_for
from .sorting import sorted_runs, wanders_from

#: The least autocorrelation that matters. Two such columns have a fifth more variance than the tests assume.
_LEAST_AUTOCORRELATION = 0.3
#: Significance levels, each divided among the columns. One column must pass the first, and then the second is enough.
_ALPHA_FOR_ANY = 0.01
_ALPHA_FOR_EACH = 0.1
#: Where only a few columns are a little alike, the table has mostly been stacked from parts. So its own order needs
#: this share of the columns to be autocorrelated, or two columns to be so strongly.
_LEAST_SHARE_OF_COLUMNS = 0.4
_STRONG_AUTOCORRELATION = 0.7
#: The evidence for the table's own order is discounted, so that a column of times wins where they are about equal.
_OWN_ORDER_WEIGHT = 0.8

#: Limits on the work: the columns tried as the time, those tried as the name of the series, and the rows sorted.
_MOST_TIME_COLUMNS = 2
_MOST_SERIES_COLUMNS = 4
_MOST_ROWS_SORTED = 200_000
#: A column of times has at least this many distinct values.
_FEWEST_DISTINCT_TIMES = 4
#: Under this share of the rows may repeat the time of the row before them in their series.
_MOST_REPEATED_TIMES = 0.05
#: Where times repeat, a series has fewer distinct times than rows, so it needs this many more rows.
_ROWS_FOR_REPEATS = 5
#: Times are evenly spaced if this share of the steps lie within this relative distance of the median step.
_SHARE_OF_EVEN_STEPS = 0.8
_STEP_TOLERANCE = 0.15
#: A column can name the series if its number of values lies between these multiples of the number of rows at one time.
_FEWEST_SERIES_PER_ROW = 0.95
_MOST_SERIES_PER_ROW = 2


class _Candidate(NamedTuple):
    """The advice for one order of the rows."""

    advice: Advice
    #: The sum of the columns' autocorrelations in that order.
    evidence: float


class _TimeOrder(NamedTuple):
    """The first rows of the table after it is sorted by series, and within each series by time."""

    time: Column
    #: The column that tells the series apart, or None if there is one series.
    subject: Column | None
    #: The rows' positions in the table.
    rows: Ints
    #: The number of each row's series, counting up from 0.
    series: Ints


def advise_on_time(sample: Sample, sort_keys: Sample) -> Advice | None:
    """Return advice to allow for time, in the order in which neighbouring rows are most alike, if they are in any.

    `sort_keys` has the same rows as `sample`, and every column by which the table may have been sorted.
    """
    if sample.n_rows < FEWEST_TIMES:
        return None
    tried = [_in_time_order(sample, order) for order in _time_orders(sample)]
    tried.append(_in_own_order(sample, sort_keys))
    return _best(tried)


def advise_on_time_within(subject: Column, sample: Sample) -> Advice | None:
    """Return advice to allow for time and the subject, if each subject's rows are a series in a column of times."""
    return _best([_in_time_order(sample, order) for order in _time_orders(sample, subject)])


def _best(tried: list[_Candidate | None]) -> Advice | None:
    """Return the advice of the candidate with the most evidence, if there is any."""
    candidates = [candidate for candidate in tried if candidate is not None]
    if not candidates:
        return None
    return max(candidates, key=lambda candidate: candidate.evidence).advice


def _in_time_order(sample: Sample, order: _TimeOrder) -> _Candidate | None:
    """Return advice to use this order, if at least two other columns are autocorrelated in it."""
    others = [column for column in sample.columns if column not in (order.time, order.subject)]
    if len(others) < 2:
        return None
    reordered = Sample(others, order.rows)
    alike = _autocorrelated(reordered, order.series)
    if len(alike) < 2:
        return None
    where = f"in the order of '{order.time.name}'"
    options = {"time": order.time.name}
    if order.subject is not None:
        where += f" within each '{order.subject.name}'"
        options["subject"] = order.subject.name
    advice = _advice(reordered, alike, f"{where}. Findings may be false.", options)
    return _Candidate(advice, sum(alike.values()))


def _in_own_order(sample: Sample, sort_keys: Sample) -> _Candidate | None:
    """Return advice to take the rows as one series, if neighbours are more alike than sorting explains."""
    runs, last_key = sorted_runs(sort_keys)
    is_sorted_by_time = (
        last_key is not None
        and _tells_time(sort_keys.columns[last_key])
        and _is_evenly_spaced(np.unique(sort_keys.values[last_key]))
    )
    if is_sorted_by_time and runs[-1] > 0:
        # Days that run within months are still one series, so only the other columns may cut the rows into runs.
        timeless = [column for column in sort_keys.columns if not _tells_time(column)]
        if timeless:
            runs = sorted_runs(Sample(timeless, slice(sort_keys.n_rows))).runs

    alike = _autocorrelated(sample, runs)
    if alike and last_key is not None and not is_sorted_by_time:
        # A column that merely depends on the sort key is autocorrelated too.
        wanders = wanders_from(sample.values[list(alike)], sort_keys.values[last_key], runs)
        alike = {k: alike[k] for k, is_kept in zip(alike, wanders, strict=True) if is_kept}
    if len(alike) < 2:
        return None
    are_many = len(alike) >= _LEAST_SHARE_OF_COLUMNS * len(sample.columns)
    n_strong = sum(correlation > _STRONG_AUTOCORRELATION for correlation in alike.values())
    if not are_many and n_strong < 2:
        return None
    ending = "as in a time series. Findings may be false, unless the table was only sorted."
    return _Candidate(_advice(sample, alike, ending, {"time": True}), _OWN_ORDER_WEIGHT * sum(alike.values()))


def _advice(sample: Sample, alike: dict[int, float], ending: str, options: dict[str, Any]) -> Advice:
    """Return advice whose text names the columns of `sample` that are in `alike`, and goes on with `ending`."""
    names = listing((sample.columns[k].name for k in alike), limit=3)
    return Advice(f"Neighbouring rows are alike in {names}, {ending}", options, AdviceKind.TIME, "Allow for time")


def _autocorrelated(sample: Sample, runs: Ints) -> dict[int, float]:
    """Map the position of each clearly autocorrelated column to its lag-1 autocorrelation, the most significant first.

    `runs` numbers stretches of consecutive rows. Each is centred on its own mean, and rows in different runs are not
    neighbours. Columns that tell the time are left out.
    """
    centred = centred_within_runs(sample.ranks, runs, axis=1)
    are_neighbours = np.diff(runs) == 0
    products = centred[:, 1:] * centred[:, :-1] * are_neighbours
    sums = products.sum(axis=1)
    squares = np.einsum("ij,ij->i", centred, centred)
    correlations = sums / np.maximum(squares * are_neighbours.mean(), TINY * len(are_neighbours))

    # The standard error comes from the products themselves, so that two rare events side by side prove nothing.
    errors = np.sqrt(np.einsum("ij,ij->i", products, products) + TINY)
    z = np.where(correlations > _LEAST_AUTOCORRELATION, sums / errors, 0)
    if z.max() <= -ndtri(_ALPHA_FOR_ANY / len(z)):
        return {}
    n_significant = np.count_nonzero(z > -ndtri(_ALPHA_FOR_EACH / len(z)))
    significant = np.argsort(-z, kind="stable")[:n_significant].tolist()
    return {k: float(correlations[k]) for k in significant if not _tells_time(sample.columns[k])}


def _tells_time(column: Column) -> bool:
    """Return whether the column holds dates, or its name has only words such as "year" and "day"."""
    return column.is_date or has_only_words(column.name, TIME_WORDS)


def _time_orders(sample: Sample, known_subject: Column | None = None) -> Iterator[_TimeOrder]:
    """Yield an order for each column that could be the time.

    Each subject has its own series. If none is known, the rows are one series if that fits, and otherwise several.
    """
    for k in _time_columns(sample):
        time = sample.columns[k]
        # Uneven numbers are a measurement, such as a time to failure.
        if not time.is_date and not _is_evenly_spaced(np.unique(sample.values[k])):
            continue
        subjects = [None, *_series_columns(sample, k)] if known_subject is None else [known_subject]
        for subject in subjects:
            order = _sorted_by(time, subject, size_for(len(sample.columns)))
            if order is not None:
                yield order
                break


def _time_columns(sample: Sample) -> list[int]:
    """Return the positions of the columns most likely to be the time: dates first, and then those of most values."""
    n_levels = sample.n_levels.tolist()
    found = []
    for k, column in enumerate(sample.columns):
        if column.kind == "nominal" or n_levels[k] < _FEWEST_DISTINCT_TIMES:
            continue
        if column.is_date or words(column.name) & TIME_WORDS:
            found.append(k)
    found.sort(key=lambda k: (not sample.columns[k].is_date, -n_levels[k]))
    return found[:_MOST_TIME_COLUMNS]


def _series_columns(sample: Sample, time: int) -> list[Column]:
    """Return the columns that could tell several series apart, if the column at position `time` is the time.

    Such a column has about as many values as there are rows at one time. Nominal ones come first.
    """
    rows_per_time = sample.n_rows / sample.n_levels[time]
    fewest = max(2, _FEWEST_SERIES_PER_ROW * rows_per_time)
    most = _MOST_SERIES_PER_ROW * rows_per_time
    fitting = np.flatnonzero((sample.n_levels >= fewest) & (sample.n_levels <= most)).tolist()
    found = [sample.columns[k] for k in fitting if k != time and not _tells_time(sample.columns[k])]
    found.sort(key=lambda column: column.kind != "nominal")
    return found[:_MOST_SERIES_COLUMNS]


def _sorted_by(time: Column, subject: Column | None, most_rows: int) -> _TimeOrder | None:
    """Sort the rows by subject and time, and return the first `most_rows` of them.

    Return None if times often repeat within a subject, or if the series are both too few and too short to be tested.
    """
    rows = np.flatnonzero(~time.missing[:_MOST_ROWS_SORTED])
    subjects = np.zeros(len(rows)) if subject is None else np.nan_to_num(subject.values[rows], nan=-1)
    order = np.lexsort((time.values[rows], subjects))
    rows = rows[order]
    repeats_time = np.diff(time.values[rows]) == 0
    starts_series = np.diff(subjects[order]) != 0
    if (repeats_time & ~starts_series).mean() >= _MOST_REPEATED_TIMES:
        return None

    n_series = starts_series.sum() + 1
    shortest = FEWEST_TIMES + _ROWS_FOR_REPEATS if repeats_time.any() else FEWEST_TIMES
    if n_series < PANEL_SUBJECTS and len(rows) // n_series < shortest:
        return None
    series = np.r_[0, starts_series.cumsum()]
    return _TimeOrder(time, subject, rows[:most_rows], series[:most_rows])


def _is_evenly_spaced(times: Floats) -> bool:
    """Return whether most steps between these sorted, distinct times are about equal. NaN is ignored."""
    steps = np.diff(times[~np.isnan(times)])
    is_typical = np.abs(steps / np.median(steps) - 1) < _STEP_TOLERANCE
    return bool(is_typical.mean() >= _SHARE_OF_EVEN_STEPS)
