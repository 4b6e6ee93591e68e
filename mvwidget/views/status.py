"""The status line, which says how many findings hold over the whole search, and the details behind it."""

import numpy as np

from .._text import counted, percent
from ..search.batches import WHOLE_SEARCH_LEVEL
from ..search.record import Record
from . import chance
from .words import conditions, heading, subjects


def phrases(record: Record) -> list[str]:
    """Return the phrases of the status line.

    They end with the chance of any false finding only if nothing can be said to hold, since it is then a warning.
    """
    if _can_vouch(record):
        return counts(record)
    return [*counts(record), f"chance of any false finding {_error_chance(record)}"]


def details(record: Record) -> str:
    """Return the sentences behind the status line: what it is to hold, and the chance of any false finding."""
    if not _can_vouch(record):
        return ""
    return (
        "A finding holds if it is still significant after allowing for every test in the search. If all the variables "
        f"were independent, the chance that any finding holds would be about {WHOLE_SEARCH_LEVEL:.0%} at most. "
        f"Counting also those that {chance.LABEL}, the chance of any false finding is {_error_chance(record)}."
    )


def _can_vouch(record: Record) -> bool:
    """Tell whether the p-values allow for the whole search, and nothing is known that would make them wrong."""
    settings = record.settings
    is_adjusted = not settings.how.uses_c and settings.adjust != "none"
    return is_adjusted and not record.rows_look_dependent and not record.doubts.uneven


def _error_chance(record: Record) -> str:
    """Return the chance of any false finding in words, or why it is unknown."""
    if record.rows_look_dependent:
        return "unknown, since the rows look dependent"
    if record.doubts.uneven:
        # These variables have rare events, skew or heavy tails, on which the χ²₁ bound gives too many false findings.
        return "unknown for this method on these data"
    return percent(record.error_probability)


def _findings(record: Record) -> list[str]:
    """Return the phrases that count the findings which hold, and any which could be chance."""
    n_holding = record.n_holding
    n_doubtful = record.n_found - n_holding
    if not _can_vouch(record):
        if n_doubtful:
            return [counted(record.n_found, "finding"), f"{n_doubtful:,} of them {chance.LABEL}"]
        return [counted(n_holding, "finding") if n_holding else "No findings"]
    if not n_holding:
        said = ["Nothing holds over the whole search" if record.finished else "Nothing holds yet"]
        return [*said, f"{counted(n_doubtful, 'finding')} {chance.LABEL}"] if n_doubtful else said
    said = [f"{counted(n_holding, 'finding holds', 'findings hold')} over the whole search"]
    return [*said, f"{n_doubtful:,} more {chance.LABEL}"] if n_doubtful else said


def status_line(record: Record) -> str:
    """Return the status as one line."""
    return " · ".join(phrases(record))


def figure_title(record: Record) -> str:
    """Return three lines for a figure: the heading, the findings, and the other counts."""
    said = counts(record)
    n_first = len(_findings(record))
    return "\n".join([heading(record), " · ".join(said[:n_first]), " · ".join(said[n_first:])])


def counts(record: Record) -> list[str]:
    """Return the phrases of the status that stay the same while the structure does: its findings, rows and tests."""
    phrases = _findings(record)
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
    if record.table.n_unlisted:
        tests = f"{len(record.names) + record.table.n_unlisted:,} variables screened"
    elif any(batch.n_passed_over for batch in record.batches):
        tests += ", after a screen"
    return [*phrases, rows, tests]


def _rows(record: Record) -> str:
    """Return the number of rows in words, as a range if it differs from pair to pair, and with that of any subjects."""
    fewest = np.min(record.pairs.n_samples)
    most = np.max(record.pairs.n_samples)
    rows = counted(int(most), "row") if fewest == most else f"{fewest:,} to {most:,} rows a pair"
    if record.table.sampling.subjects is not None:
        rows += f" of {subjects(record)}"
    return rows
