"""Frequency tables, in which each row stands for as many observations as one column, the `counts`, says.

Such a table is expanded to a row for each observation before its columns are typed, so no later step needs weights.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._notes import Note, NoteKind
from .._text import counted
from .._types import Floats
from .columns import Unusable, to_column
from .frames import Source
from .table import ColumnReport

#: The most cells that the expanded table may have.
MOST_CELLS = 50_000_000
#: Counts are capped so that their sum stays below this. A finite sum can be reported as too large.
_LARGEST_SUM = 1e300


def repeated(source: Source, report: ColumnReport, *, has_precomputed: bool) -> Source:
    """Return the table with each row repeated as often as its count says, and without the column of counts.

    `report` is that column's, and gets its kind and any notes on it.
    """
    if has_precomputed:
        raise ValueError("counts cannot repeat a precomputed distance matrix. Repeat its rows and columns yourself.")
    counts = _checked_counts(report, source.columns[report.name])
    others = {name: values for name, values in source.columns.items() if name != report.name}
    total = int(counts.sum())
    if total * len(others) > MOST_CELLS:
        raise ValueError(
            f"'{report.name}' stands for {counted(total, 'row')} of {counted(len(others), 'column')}, past the limit "
            f"of {MOST_CELLS:,} cells. Take a random sample, as with numpy's Generator.binomial(counts, share)."
        )
    rows = np.repeat(np.arange(len(counts)), counts.astype(np.intp))
    text = f"The {counted(len(counts), 'row')} stand for {total:,}, as '{report.name}' counts them."
    return replace(
        source,
        columns={name: values.take(rows) for name, values in others.items()},
        notes=[*source.notes, Note(NoteKind.READ_AS, text)],
    )


def _checked_counts(report: ColumnReport, values: Any) -> Floats:
    """Return the counts as floats, or raise unless they are all whole numbers from 0 up."""
    name = report.name
    rule = "counts must be whole numbers from 0 up; survey weights are not supported"
    try:
        column = to_column(name, values, "numeric", report.remarks)
    except Unusable as error:
        raise TypeError(f"Column '{name}' {error}, but {rule}.") from None
    except ValueError:
        raise ValueError(f"Column '{name}' holds text, but {rule}.") from None
    report.kind = "numeric"
    if pd.Series(values).dtype.kind in "mM" or column.is_date:
        raise ValueError(f"Column '{name}' holds dates or times, but {rule}.")
    n_missing = int(column.missing.sum())
    if n_missing:
        raise ValueError(f"Column '{name}' lacks {counted(n_missing, 'count')}. Fill in 0 or more.")
    counts = column.values + column.offset
    is_wrong = (counts < 0) | (counts % 1 != 0)
    if is_wrong.any():
        raise ValueError(f"Column '{name}' holds {counts[is_wrong][0]:g}, but {rule}.")
    return np.minimum(counts, _LARGEST_SUM / max(len(counts), 1))
