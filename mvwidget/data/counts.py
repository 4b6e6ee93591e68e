"""Tables in which each row stands for many."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._notes import Note, NoteKind
from .._text import counted
from .._types import Ints
from .columns import Unusable, to_column
from .frames import Source
from .table import ColumnReport

#: The most cells that the repeated rows may have.
MOST_CELLS = 50_000_000


def repeated(source: Source, report: ColumnReport, precomputed: bool) -> Source:
    """The other columns, with each row as often as this one says."""
    if precomputed:
        raise ValueError("counts cannot repeat a precomputed distance matrix. Repeat its rows and columns yourself.")
    counts = _checked(report, source.columns[report.name])
    others = {name: values for name, values in source.columns.items() if name != report.name}
    if (total := int(counts.sum())) * len(others) > MOST_CELLS:
        raise ValueError(
            f"'{report.name}' stands for {counted(total, 'row')} of {counted(len(others), 'column')}, past the limit "
            f"of {MOST_CELLS:,} cells. Take a random sample, as with numpy's Generator.binomial(counts, share)."
        )
    rows: Ints = np.repeat(np.arange(len(counts)), counts.astype(np.intp))
    note = f"The {counted(len(counts), 'row')} stand for {total:,}, as '{report.name}' counts them."
    return replace(
        source,
        columns={n: values.take(rows) for n, values in others.items()},
        notes=[*source.notes, Note(NoteKind.READ_AS, note)],
    )


def _checked(report: ColumnReport, values: Any) -> Any:
    rule = "counts must be whole numbers from 0 up; survey weights are not supported"
    try:
        column = to_column(report.name, values, "numeric", report.remarks)
    except Unusable as error:
        raise TypeError(f"Column '{report.name}' {error}, but {rule}.") from None
    except ValueError:
        raise ValueError(f"Column '{report.name}' holds text, but {rule}.") from None
    counts, report.kind = column.values + column.offset, "numeric"
    if pd.Series(values).dtype.kind in "mM" or column.is_date:
        raise ValueError(f"Column '{report.name}' holds dates or times, but {rule}.")
    if column.missing.any():
        raise ValueError(
            f"Column '{report.name}' lacks {counted(int(column.missing.sum()), 'count')}. Fill in 0 or more."
        )
    if (wrong := (counts < 0) | (counts % 1 != 0)).any():
        raise ValueError(f"Column '{report.name}' holds {counts[wrong][0]:g}, but {rule}.")
    return np.minimum(counts, 1e300 / len(counts)) if len(counts) else counts
