"""Some rows of many columns, ranked all at once, and what the columns' names suggest."""

import re
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from ..._types import Floats, Ints
from ..table import Column

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


@cache
def words(name: str) -> frozenset[str]:
    return frozenset(word.lower() for word in _WORD.findall(name))


def size_for(n_columns: int) -> int:
    """Enough rows to see a fault, and few enough to cost little beside a search."""
    return int(np.clip(50_000 // n_columns, 500, 3000))


class Sample:
    """Arrays have a row for each column."""

    def __init__(self, columns: Sequence[Column], rows: Ints | slice) -> None:
        self.columns = list(columns)
        self.values: Floats = np.array([column.values[rows] for column in columns])
        self.n_rows = self.values.shape[1]

    @cached_property
    def _ranked(self) -> tuple[Floats, Ints]:
        values, place = self.values.copy(), np.arange(self.n_rows)
        # Labels are numbered as they first appear, which would look like a trend.
        labels = [k for k, column in enumerate(self.columns) if column.kind == "nominal"]
        values[labels] = np.sin(values[labels] * 12.9898 + 1) * 43758.5453 % 1
        order = values.argsort(axis=1)
        ordered = np.take_along_axis(values, order, 1)
        present, starts = ~np.isnan(ordered), np.ones((len(values), self.n_rows + 1), bool)
        starts[:, 1:-1] = ordered[:, 1:] != ordered[:, :-1]
        first = np.maximum.accumulate(starts[:, :-1] * place, axis=1)
        last = np.minimum.accumulate(np.where(starts[:, 1:], place, self.n_rows)[:, ::-1], axis=1)[:, ::-1]
        centred = (first + last + 1 - present.sum(1, keepdims=True)) * present
        scores = np.empty_like(values)
        np.put_along_axis(scores, order, centred / np.maximum(centred.std(1, keepdims=True), 1e-9), 1)
        return scores, (starts[:, :-1] & present).sum(1)

    @property
    def scores(self) -> Floats:
        """Mid-ranks at mean 0 and variance 1, and 0 in a gap."""
        return self._ranked[0]

    @property
    def n_levels(self) -> Ints:
        return self._ranked[1]

    def names(self, chosen: Ints) -> list[str]:
        return [self.columns[k].name for k in chosen.tolist()]


def less_means(scores: Floats, groups: Ints) -> Floats:
    """Less each group's mean, for groups that are runs of rows, numbered from 0."""
    sizes = np.bincount(groups)
    return np.asarray(scores - (np.add.reduceat(scores, np.cumsum(sizes) - sizes, axis=1) / sizes)[:, groups])
