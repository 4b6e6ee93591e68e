"""One number per member and row that shows a joint dependence.

With 𝒜_i = Σ_a λ_a·v_a·v_aᵀ, the statistic is a sum over choices of one eigenvector per member of
Πλ·(Σ_rows Πv)². The choice that adds most is the pattern that the test has seen.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Floats, Ints
from .centred import Centred, centre

_MOST_CHOICES = 20_000


def leading_scores(centred: Sequence[Centred], rows: Ints) -> Steps[Floats]:
    """Scores of about unit variance on these rows, of shape (members, rows), whose product has a positive mean."""
    factors = []
    for matrix in centred:
        sample = yield from centre(matrix.metric.restricted(matrix.metric.codes[rows]))
        factors.append(sample.factor[0][sample.metric.codes, ::-1].T)
        yield Progress(len(factors) / len(centred))
    depth = 1
    while depth < 40 and math.prod(min(len(factor), depth + 1) for factor in factors) <= _MOST_CHOICES:
        depth += 1
    factors = [factor[:depth] for factor in factors]
    half = len(factors) // 2
    sums = _all_products(factors[:half]) @ _all_products(factors[half:]).T
    best = np.unravel_index(np.abs(sums).argmax(), [len(factor) for factor in factors])
    scores = np.array([factor[k] / (factor[k].std() or 1) for factor, k in zip(factors, best, strict=True)])
    # Signs alone say all there is about two values, and make parity an exact line.
    scores = np.array([np.sign(s) if len(np.unique(s.round(9))) == 2 else s for s in scores])
    if scores.prod(0).sum() < 0:
        scores[-1] *= -1
    return scores


def _all_products(factors: Sequence[Floats]) -> Floats:
    products = factors[0]
    for factor in factors[1:]:
        products = (products[:, None] * factor).reshape(-1, factor.shape[1])
    return products
