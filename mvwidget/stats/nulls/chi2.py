"""The paper's two limit results: the χ²₁ bound and the consistent estimator."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, erfc

from ..._text import listing
from ..._types import Floats
from ..distances.centred import Centred

#: The χ²₁ bound of Székely and Bakirov holds up to this level.
MOST_ALPHA = 0.215


def chi2_tail(statistic: Floats | float) -> Floats:
    return np.asarray(erfc(np.sqrt(np.divide(statistic, 2))))


def chi2_critical(alpha: float) -> float:
    return float(chdtri(1, alpha))


def consistent_critical(n_samples: int, c: float, beta: float) -> float:
    """R = C·N^(1−β)."""
    return float(c * n_samples ** (1 - beta))


def is_uneven(matrix: Centred) -> bool:
    """Whether a few rows weigh so much that the limit understates false alarms."""
    # The diagonal of 𝒜 has mean 1. Its mean square is 1 for a fair coin, 1.6 for a normal
    # variable, 3 for an exponential one and 8 for a 10% event.
    return float(matrix.metric.counts @ (2 * matrix.offset) ** 2) / len(matrix.metric.codes) > 2.5


class Doubts(NamedTuple):
    """The variables for which the limit is a poor guide."""

    uneven: tuple[str, ...] = ()
    smooth: tuple[str, ...] = ()

    def notes(self, method: str) -> list[str]:
        notes = []
        if self.uneven:
            notes.append(
                f"The {method} method gives too many false findings on rare events, skewed values or heavy "
                f"tails, as in {listing(self.uneven, limit=4)}. Use method='moments'."
            )
        if self.smooth:
            notes.append(
                f"The {method} method often misses dependence between variables with many values, such as "
                f"{listing(self.smooth, limit=3)}. method='moments' has more power."
            )
        return notes


def doubts(names: Sequence[str], centred: Sequence[Centred]) -> Doubts:
    named = list(zip(names, centred, strict=True))
    return Doubts(
        uneven=tuple(name for name, matrix in named if is_uneven(matrix)),
        smooth=tuple(name for name, matrix in named if matrix.metric.n_levels > 10),
    )
