"""The batch of a target's interactions: every pair of the other variables, or as many as the budget allows."""

import numpy as np
import scipy

from .._steps import Steps
from .._types import Floats
from ..stats import budget
from ..stats.distances.members import Member
from ..stats.kernels.tuples import combinations
from ..stats.testers import Tester
from .batches import Candidates


def interactions(
    tester: Tester, members: tuple[Member, ...], target: int, strengths: Floats, *, exact: bool
) -> Steps[Candidates]:
    """`strengths` are those of all pairs. If some must be skipped, it is those of the weakest partners."""
    others = np.delete(np.arange(len(members), dtype=np.int32), target)
    pairs = others[combinations(len(others), 2)]
    tuples = np.sort(np.column_stack([pairs, np.full(len(pairs), target, np.int32)]), axis=1)
    each = yield from tester.work(members, tuples[:1])
    if len(tuples) > (most := max(1, int((budget.MOST_WORK if exact else budget.BUDGET) / each))):
        with_target = scipy.spatial.distance.squareform(strengths)[target][pairs]
        tuples = tuples[np.sort(np.argsort(-with_target.sum(1), kind="stable")[:most])]
    return Candidates(members, 3, len(tuples), tuples, each * len(tuples))
