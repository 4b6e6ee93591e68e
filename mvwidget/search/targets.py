"""The batches of a target's interactions: one for two other variables, and one for three.

A small batch is tested whole. Of a large one, the tuples that a screen ranks best are tested, and the p-values are
adjusted as though all had been. Work is an estimated cost, in units of about a nanosecond.
"""

import math
from itertools import combinations

import numpy as np

from .._steps import Steps
from .._types import Ints
from ..stats import budget
from ..stats.nulls.additive import Additive
from ..stats.nulls.interactions import Actors, Interactions
from ..stats.testers import Tester
from .batches import Candidates

#: Three variables are tested only with this many rows. With fewer, their pairs' effects take up too many.
_LEAST_ROWS_FOR_THREE = 100
#: A batch is tested whole if that takes at most this share of the budget. Otherwise its tests get the second share.
_SHARE_FOR_WHOLE = {2: 0.3, 3: 0.05}
_SHARE_FOR_BEST = 0.03
#: The least number of a screen's best tuples that are tested.
_FEWEST_TESTED = 10


def sizes_for(additive: Additive) -> list[int]:
    """Return the numbers of variables whose interactions the table has enough variables and rows to test."""
    sizes = [2, 3] if additive.predictors.n_rows >= _LEAST_ROWS_FOR_THREE else [2]
    return [size for size in sizes if size <= len(additive.candidates)]


def interactions(null: Interactions, tester: Tester, size: int, *, exact: bool) -> Steps[Candidates]:
    """Return the batch of interactions of `size` variables, not yet tested.

    With `exact` it is never screened. If it is then too large to test, its tuples are only counted.
    """
    additive, members = null.additive, tuple(null.members.singles)
    stage = yield from null.stage(size)

    def with_target(listed: list[Actors]) -> Ints:
        return np.array(sorted(sorted([*actors, additive.target]) for actors in listed))

    each = yield from tester.work(members, with_target([tuple(additive.candidates[:size])]))
    n_tuples = math.comb(len(additive.candidates), size)
    if n_tuples * each <= (budget.MOST_WORK if exact else _SHARE_FOR_WHOLE[size] * budget.BUDGET):
        count = math.comb(additive.n_possible, size)
        listed = list(combinations(additive.candidates, size))
    elif exact:
        return Candidates(members, size + 1, n_tuples, work=n_tuples * each)
    else:
        count = math.comb(len(stage.pool) + additive.predictors.table.n_unlisted, size)
        n_best = max(int(_SHARE_FOR_BEST * budget.BUDGET / each), _FEWEST_TESTED)
        listed = [*stage.clear, *stage.shortlist[:n_best]]
    tuples = with_target(listed)
    n_samples = np.array([null.n_rows(null.actors_of([members[i] for i in row])) for row in tuples.tolist()])
    return Candidates(members, size + 1, count, tuples, each * len(tuples), n_samples=n_samples)
