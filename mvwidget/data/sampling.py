"""Rows that belong to subjects, or follow each other in time."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._notes import Note, NoteKind
from .._text import counted
from .._types import Ints
from .columns import to_column
from .table import Column, Sampling

#: With fewer, a request is refused; with fewer than the second, there is a note.
FEWEST_SUBJECTS, FEW_SUBJECTS = 5, 15
FEWEST_TIMES, FEW_TIMES = 20, 50
#: A panel's subjects are compared with each other if there are so many, and their series are shorter than this.
PANEL_SUBJECTS, LONG_SERIES = 12, 100


def as_time(column: Column, values: Any, notes: list[Note]) -> Column:
    """The column with an order. A few repeated dates or numbers as text have been taken for labels."""
    if column.kind == "nominal":
        try:
            column = to_column(column.name, values, "numeric", notes)
        except ValueError:
            column = replace(column, kind="precomputed")
    if column.kind == "precomputed":
        raise ValueError(
            f"Column '{column.name}' cannot be the time: its values have no order. Convert it to dates, numbers "
            "or an ordered categorical, or sort the rows and pass time=True."
        )
    return column


def arranged(time: Column | bool, subject: Column | None, n_rows: int, notes: list[Note]) -> tuple[Ints, Sampling]:
    """The order in which to take the rows, and their sampling in that order. `time=True` keeps theirs."""
    order: Ints = np.arange(n_rows)
    subjects = None if subject is None else np.unique(subject.values, return_inverse=True)[1]
    if time is False:
        assert subject is not None
        _check_subjects(subject.name, len(np.unique(subject.values)), notes)
        return order, Sampling(subjects, by_subject=True)
    times = order if time is True else np.unique(time.values, return_inverse=True)[1]
    own = np.zeros(n_rows, int) if subjects is None else subjects
    order = np.lexsort((times, own))
    times, own = times[order], own[order]
    if time is True:
        times = np.arange(n_rows) - own.searchsorted(own)
    else:
        _describe(time.name, times, own, is_moved=bool((np.diff(order) < 0).any()), notes=notes)
    count = int(own[-1]) + 1
    if by_subject := count >= PANEL_SUBJECTS and n_rows / count < LONG_SERIES:
        assert subject is not None
        _check_subjects(subject.name, count, notes)
    else:
        _check_times(min(int(times.max()) + 1, n_rows // count), notes)
    return order, Sampling(None if subjects is None else own, times, by_subject)


def _describe(name: str, times: Ints, subjects: Ints, *, is_moved: bool, notes: list[Note]) -> None:
    within = " within each subject" * bool(subjects[-1])
    if is_moved:
        notes.append(Note(NoteKind.ORDER, f"The rows were sorted by '{name}'{within}."))
    if repeats := int(np.count_nonzero((np.diff(times) == 0) & (np.diff(subjects) == 0))):
        notes.append(
            Note(
                NoteKind.ORDER,
                f"{counted(repeats, 'row')} had the '{name}' of another{within}; such rows keep "
                "their order in the table. "
                "If they are of different series, name the column that tells those apart in subject.",
            )
        )


def _check_subjects(name: str, count: int, notes: list[Note]) -> None:
    if count < FEWEST_SUBJECTS:
        raise ValueError(
            f"Too few subjects: '{name}' has {count}, and {FEWEST_SUBJECTS} are needed to compare them. "
            f"To look for dependence within each, pass given={name!r} instead."
        )
    if count < FEW_SUBJECTS:
        notes.append(
            Note(
                NoteKind.CAUTION,
                f"With only {count} subjects in '{name}', the tests have little power and their p-values are rough.",
            )
        )


def _check_times(count: int, notes: list[Note]) -> None:
    if count < FEWEST_TIMES:
        raise ValueError(
            f"Too few times: there are {count}, and a series needs {FEWEST_TIMES}. Leave time out, hold it fixed "
            f"with given, or name a subject if there are {PANEL_SUBJECTS} or more short series."
        )
    if count < FEW_TIMES:
        notes.append(
            Note(
                NoteKind.CAUTION, f"With only {count} times, the tests have little power and their p-values are rough."
            )
        )
