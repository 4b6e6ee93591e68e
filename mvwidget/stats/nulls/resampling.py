"""p-values and critical values from drawn statistics."""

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
    """The statistics under the null hypothesis, of shape (draws, tuples)."""
    pieces: list[Floats] = []
    yield from null.visit(members, tuples, draws, pieces.append)
    return np.vstack(pieces)


def at_least(null: Floats, observed: Floats) -> Ints:
    """How many rows of `null` reach the observed statistics."""
    count: Ints = np.count_nonzero(null >= observed - TIE * np.maximum(observed, 1), axis=0)
    return count


def pvalue(reached: Floats, n_resamples: int) -> tuple[Floats, Bools]:
    """(1 + count)/(1 + resamples), and whether it is a bound: with no count, the truth may be anything smaller."""
    return (1 + reached) / (1 + n_resamples), reached == 0


def critical(null: Floats, alpha: float) -> Floats:
    """The value that a statistic must pass for (1 + count)/(1 + resamples) ≤ α."""
    allowed = int(np.count_nonzero(np.arange(1, len(null) + 2) / (len(null) + 1) <= alpha))
    return np.sort(null, axis=0)[-allowed] if allowed else np.full(null.shape[1:], np.inf)


def too_few_note(n_resamples: int, alpha: float, what: str) -> list[str]:
    """A note if even the smallest p-value, 1/(1 + resamples), is above `alpha`."""
    if 1 / (1 + n_resamples) <= alpha * (1 + 1e-12):
        return []
    return [
        f"{n_resamples:,} resamples are too few for {what} to be significant. Raise n_resamples to "
        f"at least {math.ceil(1 / alpha - 1e-9) - 1:,}, or use method='moments'."
    ]
