"""Some rows of many columns, ranked all at once."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..._arrays import mid_ranks
from ..._types import Floats, Ints
from ..table import MOST_ADVISED, Column


def size_for(n_columns: int) -> int:
    """Enough rows to see a fault, and few enough to cost little beside a search."""
    return int(np.clip(50_000 // n_columns, 500, MOST_ADVISED))


class Sample:
    """Arrays have a row for each column."""

    def __init__(self, columns: Sequence[Column], rows: Ints | slice) -> None:
        self.columns = list(columns)
        self.values: Floats = np.array([column.values[rows] for column in columns])
        self.n_rows = self.values.shape[1]

    @cached_property
    def scores(self) -> Floats:
        """Mid-ranks at mean 0 and variance 1, and 0 in a gap."""
        values, present = self.values.copy(), ~np.isnan(self.values)
        # Labels are numbered as they first appear, which would look like a trend.
        labels = [k for k, column in enumerate(self.columns) if column.kind == "nominal"]
        values[labels] = np.sin(values[labels] * 12.9898 + 1) * 43758.5453 % 1
        doubled = np.rint(2 * self.n_rows * mid_ranks(values))
        centred = np.where(present, doubled - present.sum(1, keepdims=True), 0)
        return np.asarray(centred / np.maximum(centred.std(1, keepdims=True), 1e-9))

    @cached_property
    def n_levels(self) -> Ints:
        ordered = np.sort(self.values, axis=1)
        return np.asarray((np.diff(ordered, axis=1, prepend=-np.inf) > 0).sum(1))

    def names(self, chosen: Ints) -> list[str]:
        return [self.columns[k].name for k in chosen.tolist()]
