"""Rows that belong to subjects, or follow each other in time.

The options `subject` and `time` say that the rows are not independent. This module sorts such rows, checks that there
are enough of them, and describes them in a `Sampling`. The tests then compare units that are independent: whole
subjects, or stretches of a long series. A panel is a table that has both subjects and times.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .._notes import Note, NoteKind
from .._text import counted
from .._types import Ints
from .columns import to_column
from .table import Column, Sampling, numbered

#: With fewer subjects or times than these, a request is refused.
FEWEST_SUBJECTS = 5
FEWEST_TIMES = 20
#: A gap of more than this many usual steps ends a stretch of a series, and no lag crosses it. A weekend between
#: working days is shorter, and a night between working hours is longer.
LONG_GAP = 10
#: With fewer than these, a note warns that the tests are weak.
FEW_SUBJECTS = 15
FEW_TIMES = 50
#: A panel's subjects are compared with each other if there are at least this many, and their series are on average
#: not long.
PANEL_SUBJECTS = 12
LONG_SERIES = 100


def as_time(column: Column, values: Any, notes: list[Note]) -> Column:
    """Return the column in a form that has an order, so that it can be the time, or raise ValueError.

    `values` are the cells from which it was made. Text with a few repeated dates or numbers has been taken for nominal
    labels, so it is converted again, as numeric.
    """
    if column.kind in ("numeric", "ordinal"):
        return column
    if column.kind == "nominal":
        with suppress(ValueError):
            return to_column(column.name, values, "numeric", notes)
    raise ValueError(
        f"Column '{column.name}' cannot be the time: its values have no order. Convert it to dates, numbers "
        "or an ordered categorical, or sort the rows and pass time=True."
    )


def by_subject(subject: Column, notes: list[Note]) -> Sampling:
    """Return the sampling of rows that belong to subjects and have no order in time."""
    subjects = numbered(subject.values)
    _check_subjects(subject.name, int(subjects.max()) + 1, notes)
    return Sampling(subjects, by_subject=True)


def in_time(time: Column | None, subject: Column | None, rows: Ints, notes: list[Note]) -> tuple[Ints, Sampling]:
    """Return the order that sorts the rows by subject and then by time, and their sampling once they are so sorted.

    Without a column of times, each subject's rows are taken to be in order already. Without a column of subjects, the
    rows are one series. `rows` are their positions in the input, from which some may have been dropped.
    """
    n_rows = len(rows)
    subjects = np.zeros(n_rows, int) if subject is None else numbered(subject.values)
    times = np.arange(n_rows) if time is None else numbered(time.values)
    order = np.lexsort((times, subjects))
    subjects = subjects[order]
    if time is None:
        first_row_of_subject = subjects.searchsorted(subjects)
        times = np.arange(n_rows) - first_row_of_subject
        # In a lone series, a row that was dropped still takes its step.
        moments = (rows if subject is None else times).astype(np.float64)
    else:
        times, moments = times[order], time.values[order]
        notes += _notes_on_order(time.name, order, times, subjects)

    sampling = Sampling(subjects, times, moments=moments, is_dated=time is not None and time.is_date)
    n_subjects = int(subjects[-1]) + 1
    if subject is not None and n_subjects >= PANEL_SUBJECTS and n_rows / n_subjects < LONG_SERIES:
        _check_subjects(subject.name, n_subjects, notes)
        return order, replace(sampling, by_subject=True)
    n_distinct_times = int(times.max()) + 1
    _check_times(min(n_distinct_times, n_rows // n_subjects), notes)
    return order, replace(sampling, subjects=None) if subject is None else sampling


def _notes_on_order(name: str, order: Ints, times: Ints, subjects: Ints) -> list[Note]:
    """Return a note if sorting by the time `name` moved any row, and another if a subject has a time twice.

    `times` and `subjects` are already sorted by `order`.
    """
    notes = []
    within = " within each subject" if subjects[-1] > 0 else ""
    if (np.diff(order) < 0).any():
        notes.append(Note(NoteKind.ORDER, f"The rows were sorted by '{name}'{within}."))
    n_repeats = int(np.count_nonzero((np.diff(times) == 0) & (np.diff(subjects) == 0)))
    if n_repeats:
        text = (
            f"{counted(n_repeats, 'row')} had the '{name}' of another{within}; such rows keep their order in the "
            "table. If they are of different series, name the column that tells those apart in subject."
        )
        notes.append(Note(NoteKind.ORDER, text))
    return notes


def _check_subjects(name: str, count: int, notes: list[Note]) -> None:
    """Raise ValueError if the column `name` has too few subjects to compare, and add a note if it has barely enough."""
    if count < FEWEST_SUBJECTS:
        raise ValueError(
            f"Too few subjects: '{name}' has {count}, and {FEWEST_SUBJECTS} are needed to compare them. "
            f"To look for dependence within each, pass given={name!r} instead."
        )
    if count < FEW_SUBJECTS:
        text = f"With only {count} subjects in '{name}', the tests have little power and their p-values are rough."
        notes.append(Note(NoteKind.CAUTION, text))


def _check_times(count: int, notes: list[Note]) -> None:
    """Raise ValueError if a series of so many times is too short, and add a note if it is barely long enough."""
    if count < FEWEST_TIMES:
        raise ValueError(
            f"Too few times: there are {count}, and a series needs {FEWEST_TIMES}. Leave time out, hold it fixed "
            f"with given, or name a subject if there are {PANEL_SUBJECTS} or more short series."
        )
    if count < FEW_TIMES:
        text = f"With only {count} times, the tests have little power and their p-values are rough."
        notes.append(Note(NoteKind.CAUTION, text))
