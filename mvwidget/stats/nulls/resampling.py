"""p-values and critical values from statistics that were drawn under the null hypothesis, as in a permutation test.

If `count` of the drawn statistics reach the observed one, the p-value is (1 + count)/(1 + resamples). The observed
statistic counts as one more draw, which keeps a permutation test at its level with any number of resamples.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..._steps import Steps
from ..._types import Bools, Floats, Ints
from ..distances.members import Member
from .hypothesis import Draws, Null

#: Statistics this close, relatively or absolutely, are ties that rounding has pulled apart.
TIE = 1e-10


def drawn(null: Null, members: Sequence[Member], tuples: Ints, draws: Draws) -> Steps[Floats]:
    """Draw data sets under the null hypothesis, and return the tuples' statistics, with shape (draws, tuples).

    Each row of `tuples` holds positions in `members`. This is a generator, which yields its progress.
    """
    pieces: list[Floats] = []
    yield from null.visit(members, tuples, draws, pieces.append)
    return np.vstack(pieces)


def at_least(statistics: Floats, observed: Floats) -> Ints:
    """Count, for each observed statistic, the drawn `statistics` that reach it. They have a row for each draw."""
    tolerance = TIE * np.maximum(observed, 1)
    count: Ints = np.count_nonzero(statistics >= observed - tolerance, axis=0)
    return count


def pvalue(n_reached: Floats, n_resamples: int) -> tuple[Floats, Bools]:
    """Return the p-values for these counts, and whether each is only an upper bound.

    It is a bound if no draw reached the observed statistic, since more draws might then give any smaller value.
    """
    return (1 + n_reached) / (1 + n_resamples), n_reached == 0


def critical(statistics: Floats, alpha: float) -> Floats:
    """Return the value that an observed statistic must pass for its p-value to be at most α.

    The drawn `statistics` have a row for each draw, and each column gets its own value. It is infinite if the draws
    are too few for any p-value to be that small.
    """
    n_resamples = len(statistics)
    possible_pvalues = np.arange(1, n_resamples + 2) / (n_resamples + 1)
    n_significant = int(np.count_nonzero(possible_pvalues <= alpha))
    if n_significant == 0:
        return np.full(statistics.shape[1:], np.inf)
    # The counts from 0 to k − 1 are significant, and a statistic past the k-th largest draw has one of those.
    kth_largest: Floats = np.sort(statistics, axis=0)[-n_significant]
    return kth_largest


def too_few_note(n_resamples: int, alpha: float, what: str) -> list[str]:
    """Return a list of one note if even the smallest p-value is above α, and otherwise an empty list.

    `what` names the thing that cannot be significant, such as "any result".
    """
    # Both tolerances keep rounding from asking for one more resample where 1/α is a whole number.
    if 1 / (1 + n_resamples) <= alpha * (1 + 1e-12):
        return []
    n_needed = math.ceil(1 / alpha - 1e-9) - 1
    return [
        f"{n_resamples:,} resamples are too few for {what} to be significant. Raise n_resamples to "
        f"at least {n_needed:,}, or use method='moments'."
    ]
