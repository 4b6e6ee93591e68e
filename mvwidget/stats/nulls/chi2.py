"""Two large-sample results of Böttcher (2020), and checks of whether they suit a table.

Both concern the statistic T = N·𝓜², for N rows and the normalized squared multivariance 𝓜².

- The χ²₁ bound. Under independence, T tends to a Gaussian quadratic form with mean 1. By an inequality of Székely and
  Bakirov, the upper tail of any such form is at most that of χ²₁, which so gives a conservative p-value.
- The consistent estimator. Under dependence T grows in proportion to N, and otherwise it does not grow. So the rule
  "dependent if T passes C·N^(1−β)", with C > 0 and 0 < β < 1, is right in the limit.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, erfc

from ..._text import listing
from ..._types import Floats
from ..distances.centred import Centred

#: The χ²₁ bound of Székely and Bakirov holds up to this α.
MOST_ALPHA = 0.215
#: A variable is uneven if the mean square of its matrix's diagonal is above this. That is 1 for a fair coin, 1.6 for a
#: normal variable, 3 for an exponential one and 8 for a 10% event.
_MOST_EVEN_SQUARE = 2.5
#: A variable with more distinct values than this is smooth. The bound is attained by two-valued variables, and is far
#: too large for those with many values.
_FEW_LEVELS = 10


def chi2_tail(statistic: Floats | float) -> Floats:
    """Return P(χ²₁ ≥ statistic), which is erfc(√(statistic/2))."""
    return np.asarray(erfc(np.sqrt(np.divide(statistic, 2))))


def chi2_critical(alpha: float) -> float:
    """Return the value that χ²₁ passes with probability α."""
    return float(chdtri(1, alpha))


def consistent_critical(n_samples: int, c: float, beta: float) -> float:
    """Return C·N^(1−β), the statistic past which the consistent estimator finds dependence."""
    return float(c * n_samples ** (1 - beta))


def is_uneven(matrix: Centred) -> bool:
    """Return whether a few rows of a variable weigh so much that the limit understates false alarms.

    The diagonal of its normalized, centred distance matrix has mean 1, and is large in rows that lie far from the rest.
    """
    # The diagonal has one entry for each distinct value, and `counts` says how many rows have that value.
    diagonal = 2 * matrix.offset
    n_samples = len(matrix.metric.codes)
    mean_square = float(matrix.metric.counts @ diagonal**2) / n_samples
    return mean_square > _MOST_EVEN_SQUARE


class Doubts(NamedTuple):
    """The names of the variables for which the large-sample results are a poor guide."""

    #: Those with rare events, skewed values or heavy tails, which give too many false findings.
    uneven: tuple[str, ...] = ()
    #: Those with many distinct values, whose dependence is often missed.
    smooth: tuple[str, ...] = ()

    def notes(self, method: str) -> list[str]:
        """Return a warning for each kind of doubt that applies. `method` is the name of the method in use."""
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
    """Return the doubts about some variables, given the name and the centred distance matrix of each."""
    named = list(zip(names, centred, strict=True))
    return Doubts(
        uneven=tuple(name for name, matrix in named if is_uneven(matrix)),
        smooth=tuple(name for name, matrix in named if matrix.metric.n_levels > _FEW_LEVELS),
    )
