"""Advice for a table whose rows look like repeated measurements of the same subjects.

The tests assume independent rows, and the rows of one patient or school are not. A column is taken to name subjects if
it cuts the rows into many small groups, within which other columns are alike. Likeness is the intraclass correlation of
a one-way analysis of variance on ranks: (F − 1)/(F − 1 + m), for the F ratio and the mean group size m.

Groups of very unequal sizes are usually categories of interest. They count only if the table is arranged by them, as
houses may be listed by district. Neighbouring rows are then alike because of the groups, and not because of time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ..._arrays import centred_within_runs
from ..._text import listing
from ..._types import Ints
from ..names import IDENTIFIER_NAME, TIME_WORDS, is_named_as_subject, words
from ..table import Column
from .advice import Advice, AdviceKind
from .sample import TINY, Sample, size_for

#: Limits on the work: the columns that are tried, the rows that are grouped, and those that are searched for fractions.
_MOST_CANDIDATES = 6
_MOST_ROWS_GROUPED = 200_000
_ROWS_SEARCHED_FOR_FRACTIONS = 1000
#: However many subjects there are, the sample may take this many rows of each.
_ROWS_PER_SUBJECT = 8

#: A column needs this many groups, or fewer if its name suggests subjects.
_FEWEST_GROUPS = 15
_FEWEST_GROUPS_IF_NAMED = 8
#: The groups have this many rows on average, and none has more than this share of all rows.
_LEAST_MEAN_SIZE = 1.3
_MOST_SHARE_IN_ONE = 1 / 4
#: Groups are of like size if the standard deviation of their sizes is below this share of the mean.
_LIKE_SIZES = 0.35
#: Groups stand together if the value changes less often than this, per group.
_CHANGES_PER_GROUP = 1.1
#: A table is arranged by groups if they come in stretches of this many rows on average, and if taking out their means
#: leaves at most this share of the likeness of neighbouring rows.
_LEAST_STRETCH = 3
_MOST_LIKENESS_LEFT = 0.5
#: A column is sorted along a running number if this share of the steps go one way, and at most so many go back.
_LEAST_STEPS_ON = 0.2
_MOST_STEPS_BACK = 0.05

#: A column is alike within subjects if its intraclass correlation reaches this, and its F test is significant at this
#: level, divided among the columns.
_LEAST_CORRELATION = 0.1
_ALPHA = 0.003


class _Grouping(NamedTuple):
    """A column that seems to name subjects."""

    name: str
    #: Whether the name itself suggests subjects, as "patient_id" does.
    is_named: bool
    n_subjects: int
    #: The names of the columns that are alike within a subject, the most alike first.
    alike: list[str]


def advise_on_subjects(columns: Sequence[Column], candidates: Sequence[Column]) -> Advice | None:
    """Return advice to allow for subjects, if `columns` are alike within the groups of one of the `candidates`.

    The candidates are those columns, and the ones that were left out as identifiers. Where several fit, a telling name
    wins, and then the number of columns that are alike.
    """
    named, unnamed = [], []
    for candidate in candidates:
        if candidate.is_date:
            continue
        if is_named_as_subject(candidate.name):
            named.append(candidate)
        elif len(candidate.levels) >= _FEWEST_GROUPS:
            unnamed.append(candidate)
    tried = [_grouping_by(candidate, columns) for candidate in (named + unnamed)[:_MOST_CANDIDATES]]
    groupings = [grouping for grouping in tried if grouping is not None]
    if not groupings:
        return None
    best = max(groupings, key=lambda grouping: (grouping.is_named, len(grouping.alike)))
    text = (
        f"Rows with the same '{best.name}' are alike in {listing(best.alike, limit=3)}, as if its "
        f"{best.n_subjects:,} values were subjects that were measured repeatedly. Findings may be false."
    )
    return Advice(text, {"subject": best.name}, AdviceKind.SUBJECT, "Allow for subjects")


def _grouping_by(candidate: Column, columns: Sequence[Column]) -> _Grouping | None:
    """Return the evidence that the candidate names subjects, or None if there is too little.

    Two of the other columns must be alike within its groups, or one if its name suggests subjects.
    """
    is_named = is_named_as_subject(candidate.name)
    others = [column for column in columns if column is not candidate]
    groups, _ = pd.factorize(candidate.values[:_MOST_ROWS_GROUPED])
    sizes = np.bincount(groups[groups >= 0], minlength=1)
    if len(others) < 2 or not _could_be_subjects(candidate, groups, sizes, is_named=is_named):
        return None
    is_identifier = is_named and (candidate.kind != "numeric" or IDENTIFIER_NAME.search(candidate.name) is not None)
    if not (is_identifier or _are_regular(groups, sizes) or _explain_neighbours(groups, others)):
        return None
    if _numbers_sorted_rows(candidate, others):
        return None
    rows = _first_rows_by_group(groups, sizes, size_for(len(others)))
    sample = Sample(others, rows)
    alike = _alike_within(sample, groups[rows])
    if len(alike) < (1 if is_named else 2):
        return None
    return _Grouping(candidate.name, is_named, len(sizes), sample.names(alike))


def _could_be_subjects(candidate: Column, groups: Ints, sizes: Ints, *, is_named: bool) -> bool:
    """Return whether the candidate's name, and the number and sizes of its groups, suit subjects.

    `groups` numbers each row's value from 0, with −1 where it is missing. `sizes` counts the rows of each group.
    """
    n_groups, n_rows = len(sizes), sizes.sum()
    if n_groups < (_FEWEST_GROUPS_IF_NAMED if is_named else _FEWEST_GROUPS):
        return False
    if n_rows < _LEAST_MEAN_SIZE * n_groups or sizes.max() > _MOST_SHARE_IN_ONE * n_rows:
        return False
    if words(candidate.name) & {*TIME_WORDS, "first", "last"}:
        return False
    has_fractions = np.nanmax(candidate.values[:_ROWS_SEARCHED_FOR_FRACTIONS] % 1, initial=0) > 0
    return not has_fractions


def _numbers_sorted_rows(candidate: Column, columns: Sequence[Column]) -> bool:
    """Return whether the candidate counts 1, 2, 3, … through each of several blocks that are sorted by a column.

    Rows with the same number are then alike only through the sorting. The waves of a panel count their subjects in the
    same way, but are not sorted by a measurement, or else have a column that is the same in every wave.
    """
    rows = slice(size_for(len(columns)))
    numbers = candidate.values[rows]
    counts_on = np.diff(numbers) == 1
    if not counts_on.any() or (numbers[1:][~counts_on] != numbers[0]).any():
        return False
    values = Sample(columns, rows).values
    _, first, codes = np.unique(numbers, return_index=True, return_inverse=True)
    if (values == values[:, first[codes]]).all(axis=1).any():
        return False
    steps = np.diff(values, axis=1)[:, counts_on]
    back, on = np.sort([(steps > 0).mean(axis=1), (steps < 0).mean(axis=1)], axis=0)
    return bool(((on >= _LEAST_STEPS_ON) & (back <= _MOST_STEPS_BACK)).any())


def _are_regular(groups: Ints, sizes: Ints) -> bool:
    """Return whether the groups are of like size, stand together, or are all small.

    Categories of interest, and amounts such as years at school, come in very unequal sizes and in no order.
    """
    n_groups, n_rows = len(sizes), sizes.sum()
    are_of_like_size = sizes.std() < _LIKE_SIZES * sizes.mean()
    stand_together = np.count_nonzero(np.diff(groups)) < _CHANGES_PER_GROUP * n_groups
    are_all_small = sizes.max() < n_rows / _FEWEST_GROUPS
    return bool(are_of_like_size or stand_together or are_all_small)


def _explain_neighbours(groups: Ints, columns: Sequence[Column]) -> bool:
    """Return whether the groups come in stretches, and account for most of the likeness of neighbouring rows.

    Likeness is here the lag-1 autocovariance of the ranks, summed over the columns. A label that merely persists in a
    time series, such as the direction of the wind, leaves most of it.
    """
    if np.count_nonzero(np.diff(groups)) > len(groups) / _LEAST_STRETCH:
        return False
    ranks = Sample(columns, slice(size_for(len(columns)))).ranks.T
    group_means = pd.DataFrame(ranks).groupby(groups[: len(ranks)]).transform("mean").to_numpy()
    residuals = ranks - group_means
    likeness = np.sum(ranks[1:] * ranks[:-1])
    likeness_left = np.sum(residuals[1:] * residuals[:-1])
    return bool(likeness > 0 and likeness_left <= _MOST_LIKENESS_LEFT * likeness)


def _first_rows_by_group(groups: Ints, sizes: Ints, most_rows: int) -> Ints:
    """Return at most `most_rows` rows from the first groups, sorted by group. A large group gives only its first."""
    n_missing = np.count_nonzero(groups < 0)
    rows = np.argsort(groups, kind="stable")[n_missing:]
    starts = np.cumsum(sizes) - sizes
    place_in_group = np.arange(len(rows)) - starts.repeat(sizes)
    most_per_group = max(most_rows // len(sizes), _ROWS_PER_SUBJECT)
    return rows[place_in_group < most_per_group][:most_rows]


def _alike_within(sample: Sample, groups: Ints) -> Ints:
    """Return the positions of the columns that are clearly alike within groups, the most alike first.

    The sample's rows are sorted by group, and `groups` numbers them from 0.
    """
    n_rows, n_groups = len(groups), int(groups[-1]) + 1
    if not 1 < n_groups < n_rows:
        return np.empty(0, int)
    squares_within = (centred_within_runs(sample.ranks, groups, axis=1) ** 2).sum(axis=1)
    squares_between = (sample.ranks**2).sum(axis=1) - squares_within
    df_between, df_within = n_groups - 1, n_rows - n_groups
    f_ratios = squares_between / df_between / np.maximum(squares_within / df_within, TINY)
    correlations = (f_ratios - 1) / (f_ratios - 1 + n_rows / n_groups)
    pvalues = fdtrc(df_between, df_within, f_ratios)
    alike = np.flatnonzero((correlations >= _LEAST_CORRELATION) & (pvalues < _ALPHA / len(pvalues)))
    return alike[np.argsort(-f_ratios[alike], kind="stable")]
