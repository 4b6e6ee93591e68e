"""The status line: what a search found, on how many rows, and by how many tests."""

import numpy as np

from .._text import counted, percent
from ..search.record import Record
from .words import conditions, heading, subjects


def phrases(record: Record) -> list[str]:
    """Return the phrases of the status line: the counts, and the chance of any false finding if it can be known."""
    if record.rows_look_dependent:
        chance = "unknown, since the rows look dependent"
    elif record.doubts.uneven:
        # These variables have rare events, skew or heavy tails, on which the χ²₁ bound gives too many false findings.
        chance = "unknown for this method on these data"
    else:
        chance = percent(record.error_probability)
    return [*counts(record), f"chance of any false finding {chance}"]


def status_line(record: Record) -> str:
    """Return the status as one line."""
    return " · ".join(phrases(record))


def figure_title(record: Record) -> str:
    """Return two lines for a figure: the heading, and the counts."""
    return f"{heading(record)}\n{' · '.join(counts(record))}"


def counts(record: Record) -> list[str]:
    """Return the phrases of the status that stay the same while the structure does: its findings, rows and tests."""
    phrases = [counted(record.n_found, "dependency", "dependencies") if record.n_found else "No dependencies"]
    if record.skeleton is not None:
        phrases.append(f"{counted(len(record.skeleton.explained), 'pair')} explained")
    if record.drivers is not None and record.drivers.drivers:
        phrases.append(counted(len(record.drivers.drivers), "driver"))
    phrases += conditions(record)

    rows = _rows(record)
    if record.binned.members:  # In a very long table, values are grouped into bins to save time.
        rows += ", binned"
    tests = counted(record.n_tests, "test")
    if not record.finished:
        tests += " so far"
    elif record.untested is not None:
        tests += f" up to order {record.order_reached}"
    return [*phrases, rows, tests]


def _rows(record: Record) -> str:
    """Return the number of rows in words, as a range if it differs from pair to pair, and with that of any subjects."""
    fewest = np.min(record.pairs.n_samples)
    most = np.max(record.pairs.n_samples)
    rows = counted(int(most), "row") if fewest == most else f"{fewest:,} to {most:,} rows a pair"
    if record.table.sampling.subjects is not None:
        rows += f" of {subjects(record)}"
    return rows
