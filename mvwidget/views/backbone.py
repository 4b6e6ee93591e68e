"""Which findings the graph draws.

A finding is a tuple of members (variables, or clusters of them) that was found dependent. A batch holds the tuples of
one order that were tested together, one to a row, and `batch.found` lists the rows of its findings.

A graph of too many findings cannot be read, so it draws only a backbone: a spanning forest of the strongest pairs, some
more strong pairs, and as many higher findings as a budget of clutter allows. No variable that has a finding is left
without one. Clutter is counted in lines, and the spoke of a triple's node counts as one.
"""

import numpy as np
import scipy

from .._types import Ints
from ..search.batches import Batch, Test
from ..search.record import Record
from ..search.robustness import is_firm
from . import target

#: The most findings that are drawn, beside those that keep a variable connected.
MOST_DRAWN = 1000
#: A graph is dense if it has more dependent pairs than this for each variable, and more than this in all.
_DENSE_PAIRS_PER_VARIABLE, _DENSE_PAIRS = 2.5, 15
#: A dense graph draws this many pairs for each variable.
_BACKBONE_PAIRS_PER_VARIABLE = 2
#: The budget of clutter for higher findings starts at a base. Each variable adds to it, since it enlarges the picture,
#: and each pair that is drawn takes from it, but it never falls below the least.
_BASE_BUDGET, _BUDGET_PER_VARIABLE, _CLUTTER_PER_PAIR, _LEAST_BUDGET = 85, 3.5, 2, 30
#: Where findings compete for that budget, this many of the strongest in each batch are looked at.
_CANDIDATES_PER_BATCH = 100


def by_strength(batch: Batch) -> Ints:
    """Return the rows of a batch's findings, the strongest first."""
    return batch.found[np.argsort(-batch.effects.strength[batch.found], kind="stable")]


def is_dense(record: Record) -> bool:
    """Tell whether a search found too many pairs to draw them all."""
    return len(record.pairs.found) > max(_DENSE_PAIRS_PER_VARIABLE * len(record.names), _DENSE_PAIRS)


def spanning(batch: Batch) -> Ints:
    """Return the rows of the strongest findings that connect the same members as all of the batch's findings do.

    This is Kruskal's algorithm: go from the strongest down, and keep a finding if it joins members not yet connected.
    """
    rows, n_members = by_strength(batch), len(batch.members)
    if batch.order == 2:
        # Each pair's weight is its rank, counted from 1, so the weights that are left in the forest name its rows.
        ranks = np.arange(1.0, len(rows) + 1)
        firsts, seconds = batch.tuples[rows].T
        graph = scipy.sparse.csr_array((ranks, (firsts, seconds)), shape=(n_members, n_members))
        kept_ranks: Ints = np.sort(scipy.sparse.csgraph.minimum_spanning_tree(graph).data.astype(int))
        return rows[kept_ranks - 1]
    component = np.arange(n_members)
    kept = []
    while len(rows):
        strongest = rows[0]
        kept.append(strongest)
        is_joined = np.isin(component, component[batch.tuples[strongest]])
        component[is_joined] = n_members + len(kept)  # a number that no component has had
        joins_components = np.ptp(component[batch.tuples[rows]], axis=1) > 0
        rows = rows[joins_components]
    return np.array(kept, int)


def drawn(record: Record, order: int = 0, *, show_all: bool = False) -> list[Test]:
    """Return the findings to draw, the pairs first.

    An `order` other than 0 shows that order alone. `show_all` lifts every limit but `MOST_DRAWN`.
    """
    batches = [batch for batch in record.batches if len(batch.found) and order in (0, batch.order)]
    later_batches = [batch for batch in batches if batch is not record.pairs]
    n_variables = len(record.names)
    is_thinned = is_dense(record) and not show_all

    pairs: list[Test] = []
    if record.pairs in batches:
        most_pairs = min(_BACKBONE_PAIRS_PER_VARIABLE * n_variables, MOST_DRAWN) if is_thinned else MOST_DRAWN
        pairs = _strongest_pairs(record.pairs, most_pairs)

    budget = np.inf if show_all else _clutter_budget(n_variables, len(pairs))
    if (is_thinned and pairs) or sum(map(_total_clutter, later_batches)) > budget:
        later = _firm_within_budget(record, later_batches, budget)
    else:
        later = []
        for batch in later_batches:
            later += _strongest(batch, MOST_DRAWN)
        later = later[: max(MOST_DRAWN - len(pairs), 0)]
    chosen = dict.fromkeys(pairs + later + [test for test in _of_drivers(record) if test.batch in batches])
    return _with_none_alone(list(chosen), later_batches)


def _of_drivers(record: Record) -> list[Test]:
    """Return the finding that joins each driver to the target. These are drawn however crowded the graph is."""
    drivers = () if record.drivers is None else record.drivers.drivers
    tests = [target.test_for(record, driver) for driver in drivers]
    return [test for test in tests if test.is_finding]


def _strongest(batch: Batch, count: int) -> list[Test]:
    """Return up to `count` of a batch's findings, the strongest first."""
    return [Test(batch, row) for row in by_strength(batch)[:count].tolist()]


def _strongest_pairs(pairs: Batch, most: int) -> list[Test]:
    """Return the whole spanning forest of the pairs, and the strongest of the others until there are `most`."""
    rows = by_strength(pairs)
    if len(rows) > most:
        in_forest = np.isin(rows, spanning(pairs))
        room_for_others = most - in_forest.sum()
        rows = rows[in_forest | (np.cumsum(~in_forest) <= room_for_others)]
    return [Test(pairs, row) for row in rows.tolist()]


def _clutter_budget(n_variables: int, n_pairs: int) -> float:
    """Return how much clutter the higher findings may add to a graph that draws so many variables and pairs."""
    return max(_BASE_BUDGET + _BUDGET_PER_VARIABLE * n_variables - _CLUTTER_PER_PAIR * n_pairs, _LEAST_BUDGET)


def _clutter(batch: Batch) -> float:
    """Return the clutter of one finding of a batch: its number of spokes up to order 3, and order² / 3 from there."""
    return max(batch.order, batch.order**2 / 3)


def _total_clutter(batch: Batch) -> float:
    """Return the clutter of all of a batch's findings."""
    return _clutter(batch) * len(batch.found)


def _firm_within_budget(record: Record, batches: list[Batch], budget: float) -> list[Test]:
    """Choose firm findings while the budget lasts: the least cluttered batch first, and its strongest first.

    A finding is firm if it would stand at a much smaller α, and no nearly significant tuple inside may explain it.
    """
    chosen = []
    for batch in sorted(batches, key=_total_clutter):
        for test in _strongest(batch, _CANDIDATES_PER_BATCH):
            if _clutter(batch) <= budget and is_firm(record, test):
                chosen.append(test)
                budget -= _clutter(batch)
    return chosen


def _with_none_alone(chosen: list[Test], batches: list[Batch]) -> list[Test]:
    """Return the chosen findings, and for each variable in none of them, its strongest in the first batch with any."""
    result = list(chosen)
    covered: set[int] = set()
    for test in chosen:
        covered.update(*test.parts)
    for batch in batches:
        rows = by_strength(batch)
        # The tuples are flattened, strongest first, so a member first appears in its own strongest finding.
        members = batch.tuples[rows].ravel()
        _, first_appearances = np.unique(members, return_index=True)
        for position in np.sort(first_appearances).tolist():
            if not covered.issuperset(batch.members[members[position]]):
                test = Test(batch, int(rows[position // batch.order]))
                result.append(test)
                covered.update(*test.parts)
    return result
