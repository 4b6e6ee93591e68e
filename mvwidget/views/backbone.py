"""Which findings the graph draws. A dense one draws a backbone, on which no variable with a finding is alone."""

import numpy as np
import scipy

from .._types import Ints
from ..search.batches import Batch, Test
from ..search.record import Record
from ..search.robustness import is_firm

#: The most findings that are drawn, beside those that keep a variable connected.
MOST_DRAWN = 1000
#: Of a dense graph's higher findings, so many of the strongest are looked at.
_CONSIDERED = 100


def by_strength(batch: Batch) -> Ints:
    """The rows of its findings, the strongest first."""
    return batch.found[np.argsort(-batch.effects.strength[batch.found], kind="stable")]


def is_dense(record: Record) -> bool:
    return len(record.pairs.found) > max(2.5 * len(record.names), 15)


def spanning(batch: Batch) -> Ints:
    """The rows of the strongest findings that join the same members as all of them do."""
    rows, n = by_strength(batch), len(batch.members)
    if batch.order == 2:
        # The weights are ranks, which name the rows of the forest.
        graph = scipy.sparse.csr_array((np.arange(1.0, len(rows) + 1), tuple(batch.tuples[rows].T)), shape=(n, n))
        ranks: Ints = np.sort(scipy.sparse.csgraph.minimum_spanning_tree(graph).data.astype(int))
        return rows[ranks - 1]
    group, kept = np.arange(n), []
    while len(rows):
        kept.append(rows[0])
        group[np.isin(group, group[batch.tuples[rows[0]]])] = n + len(kept)
        rows = rows[np.ptp(group[batch.tuples[rows]], axis=1) > 0]
    return np.array(kept, int)


def drawn(record: Record, order: int = 0, *, show_all: bool = False) -> list[Test]:
    """`order` shows that order alone."""
    batches = [batch for batch in record.batches if len(batch.found) and order in (0, batch.order)]
    n, pairs, dense = len(record.names), record.pairs, is_dense(record) and not show_all
    chosen: list[Test] = []
    if pairs in batches:
        rows = by_strength(pairs)
        if len(rows) > (room := min(2 * n, MOST_DRAWN) if dense else MOST_DRAWN):
            in_forest = np.isin(rows, spanning(pairs))
            rows = rows[in_forest | (np.cumsum(~in_forest) <= room - in_forest.sum())]
        chosen = [Test(pairs, row) for row in rows.tolist()]
    later = [batch for batch in batches if batch is not pairs]
    ink = np.inf if show_all else max(85 + 3.5 * n - 2 * len(chosen), 30)
    if (dense and chosen) or sum(_ink(batch) * len(batch.found) for batch in later) > ink:
        return _connected(chosen + _firm_and_strong(record, later, ink), later)
    others = [Test(batch, row) for batch in later for row in by_strength(batch)[:MOST_DRAWN].tolist()]
    return _connected(chosen + others[: max(MOST_DRAWN - len(chosen), 0)], later)


def _ink(batch: Batch) -> float:
    return max(batch.order, batch.order**2 / 3)


def _firm_and_strong(record: Record, batches: list[Batch], ink: float) -> list[Test]:
    """Whole batches while they fit, the smallest first, and then the best of the others."""
    chosen = []
    for batch in sorted(batches, key=lambda batch: _ink(batch) * len(batch.found)):
        for test in (Test(batch, row) for row in by_strength(batch)[:_CONSIDERED].tolist()):
            if _ink(batch) <= ink and is_firm(record, test):
                chosen.append(test)
                ink -= _ink(batch)
    return chosen


def _connected(chosen: list[Test], batches: list[Batch]) -> list[Test]:
    """Add its strongest finding for each variable that has none drawn."""
    touched = {variable for test in chosen for member in test.parts for variable in member}
    for batch in batches:
        rows = by_strength(batch)
        members, firsts = np.unique(batch.tuples[rows], return_index=True)
        for member, first in sorted(zip(members.tolist(), firsts.tolist(), strict=True), key=lambda pair: pair[1]):
            if not touched.issuperset(batch.members[member]):
                chosen.append(Test(batch, int(rows[first // batch.order])))
                touched.update(*chosen[-1].parts)
    return chosen
