"""One number for each member and row, chosen so that a plot of these scores shows the members' joint dependence.

A member is a variable or a cluster. Write member i's centred distance matrix by its eigenvalues and eigenvectors, as
𝒜ᵢ = Σ λ·v·vᵀ. The test statistic is then a sum, over all ways to choose one eigenvector for each member, of
Πλ·(Σ over rows of Πv)². The choice that adds most is the pattern that the test has seen, and its eigenvectors are the
scores.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Floats, Ints
from .centred import Centred, centre

#: The most choices that are compared, and the most eigenvectors of one member among them. More would take longer, and
#: add only eigenvectors with small eigenvalues.
_MOST_CHOICES = 20_000
_MOST_EIGENVECTORS = 40
#: Scores that agree to this many decimals differ only by rounding error.
_DECIMALS = 9


def leading_scores(centred: Sequence[Centred], rows: Ints) -> Steps[Floats]:
    """Return the scores of two or more members on the given rows, with shape (members, rows).

    Each member's scores have a variance of about 1, and the signs are such that their product has a positive mean.
    """
    # Each factor has a row √λ·v for each eigenvector, with the largest λ first.
    factors = []
    for matrix in centred:
        sample = yield from centre(matrix.metric.restricted(matrix.metric.codes[rows]))
        factors.append(sample.factor.scores[sample.metric.codes, ::-1].T)
        yield Progress(len(factors) / len(centred))

    n_compared = _n_eigenvectors_to_compare(factors)
    chosen = _best_choice([factor[:n_compared] for factor in factors])
    scores = np.array([_standardized(vector) for vector in chosen])
    if scores.prod(0).sum() < 0:
        scores[-1] *= -1
    return scores


def _n_eigenvectors_to_compare(factors: Sequence[Floats]) -> int:
    """Return how many leading eigenvectors of each member can be compared within the limits. It is at least 1."""
    for n_compared in range(1, _MOST_EIGENVECTORS):
        choices_with_one_more = math.prod(min(len(factor), n_compared + 1) for factor in factors)
        if choices_with_one_more > _MOST_CHOICES:
            return n_compared
    return _MOST_EIGENVECTORS


def _best_choice(factors: Sequence[Floats]) -> list[Floats]:
    """Return one row of each factor, chosen so that the sum of their entrywise product is largest in size."""
    # With the members in two halves, the sums of all choices are a single matrix product.
    half = len(factors) // 2
    sums = _all_products(factors[:half]) @ _all_products(factors[half:]).T
    best = np.unravel_index(np.abs(sums).argmax(), [len(factor) for factor in factors])
    return [factor[k] for factor, k in zip(factors, best, strict=True)]


def _all_products(factors: Sequence[Floats]) -> Floats:
    """Return the entrywise product for each choice of one row from each factor. The last factor varies fastest."""
    products = factors[0]
    for factor in factors[1:]:
        products = (products[:, None] * factor).reshape(-1, factor.shape[1])
    return products


def _standardized(vector: Floats) -> Floats:
    """Return the vector scaled to variance 1, or its signs if it has only two values.

    Signs say all there is to say about two values, and they make a parity relation an exact line in the plot.
    """
    scores: Floats = vector / (vector.std() or 1)
    if len(np.unique(scores.round(_DECIMALS))) == 2:
        return np.sign(scores)
    return scores
