"""The variable with many links that the strongest pairs of a summary leave out.

The strongest pairs are often measures of one thing, such as two kinds of tenure. An outcome, such as who leaves a firm,
tends instead to have two values and many weaker links, and to be in no group of related variables. Such a variable is
taken first, and otherwise the one whose links are strongest in sum.
"""

from typing import NamedTuple

import numpy as np

from .._types import Bools
from ..search.batches import Test
from ..search.record import Record
from ..search.robustness import is_firm
from . import target
from .bystanders import bystanders
from .contrasts import contrast
from .groups import groups
from .pair_rows import column_of

#: A hub has at least this many pairs that hold.
_FEWEST_LINKS = 4
#: This many candidates are tried.
_MOST_TRIED = 5


class Link(NamedTuple):
    """A hub, the number of its pairs that hold, and the strongest of them."""

    variable: int
    n_links: int
    test: Test


def strongest_link(record: Record, is_open: Bools, told: list[Test]) -> Link | None:
    """Return the hub among the variables that are in none of the pairs in `told`, or None if there is none.

    Its strongest pair must be firm, and among those that `is_open` allows. With a target, the drivers take its place.
    """
    if target.position(record) is not None:
        return None
    pairs = record.pairs
    rows = np.flatnonzero(pairs.holds)
    n_links = np.bincount(pairs.tuples[rows].ravel(), minlength=len(record.names))
    total = np.bincount(pairs.tuples[rows].ravel(), np.repeat(pairs.effects.strength[rows], 2), len(record.names))
    aside = bystanders(record)
    passed_over = {*aside, *(i for test in told for (i,) in test.parts)}
    grouped = {i for group in groups(record) for i in group}
    candidates = [i for i in np.flatnonzero(n_links >= _FEWEST_LINKS).tolist() if i not in passed_over]
    outcomes = {
        i for i in candidates if i not in grouped and 2 * n_links[i] >= n_links.max() and _is_two_valued(record, i)
    }
    for variable in sorted(candidates, key=lambda i: (i not in outcomes, -total[i]))[:_MOST_TRIED]:
        own = rows[(pairs.tuples[rows] == variable).any(axis=1)]
        test = Test(pairs, int(own[pairs.effects.strength[own].argmax()]))
        if any(i in aside for (i,) in test.parts):
            continue
        if is_open[test.row] and is_firm(record, test) and not contrast(record, test).few_rows:
            return Link(variable, int(n_links[variable]), test)
    return None


def _is_two_valued(record: Record, index: int) -> bool:
    """Return whether the variable at this position is one column with two distinct values."""

    def check() -> bool:
        column = column_of(record, index)
        return column is not None and len(np.unique(column.values[~column.missing])) == 2

    return record.questions.remembered(f"two-valued {index}", check)
