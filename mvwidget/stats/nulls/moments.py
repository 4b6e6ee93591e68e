"""Exact moments of a statistic when each member's rows are permuted independently."""

from functools import lru_cache
from itertools import pairwise, permutations

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Floats, Ints
from ..kernels.products import gathered_products
from ..kernels.subsets import SubsetAverage
from .patterns import n_choices, tables


def tuple_moments(means: Floats, tuples: Ints, n_samples: int) -> Floats:
    """E[T], …, E[T⁴] for each tuple, of shape (4, tuples). `means` holds the members' pattern means.

    It is the formula in `patterns`, summed by class: E[T^r] = Σ_c size_c·choices_c·N^(−r)·Π_i means[i, c].
    """
    by_power = _weights(n_samples)
    is_new = np.r_[True, (tuples[1:, :-1] != tuples[:-1, :-1]).any(1)]
    if np.count_nonzero(is_new) * len(means) > 8 * len(tuples) or len(tuples) < 100:
        pieces = range(0, len(tuples), 512)
        return np.hstack([by_power @ gathered_products(means, tuples[start : start + 512]).T for start in pieces])
    # Where many tuples differ only in their last member, one matrix product serves them.
    starts = gathered_products(means, tuples[is_new, :-1])
    places, ends = (np.cumsum(is_new) - 1) * len(means) + tuples[:, -1], tables().n_edges.searchsorted(range(1, 6))
    classes = [slice(*run) for run in pairwise(ends)]
    return np.array(
        [((starts[:, own] * by_power[r, own]) @ means[:, own].T).take(places) for r, own in enumerate(classes)]
    )


@lru_cache(64)
def _weights(n_samples: int) -> Floats:
    n_edges = tables().n_edges
    weights = tables().size * n_choices(n_samples) / float(n_samples) ** n_edges
    return np.asarray(weights * (n_edges == np.arange(1, 5)[:, None]))


def average_moments(means: Floats, average: SubsetAverage, n_samples: int) -> Steps[Floats]:
    """The same for an average over subsets, of shape (4, 1).

    T = Σ_S w_S·T_S, so E[T⁴] = Σ_σ size·choices·N⁻⁴ Σ_{S₁…S₄} w_S₁…w_S₄ Π_i m_i(σ|e_i). Here e_i holds
    the f with i ∈ S_f, and σ|e is the pattern with only those edges. Each of the four factors runs the
    average's recurrence, which makes the inner sum one pass over the variables, with a state x in R^(size⁴):

        x ← Σ_e m_i(σ|e)·(M₁ ⊗ M₂ ⊗ M₃ ⊗ M₄)·x,   M_f = take[i] if f ∈ e, else diag(keep[i]).
    """
    if not len(average.readout):
        return tuple_moments(means, np.arange(len(means))[None], n_samples)
    restricted, size = tables().restricted, len(average.readout)
    weights = (tables().size * n_choices(n_samples))[tables().n_edges == 4] / float(n_samples) ** 4
    summed, step = np.zeros(size**4), max(1, 2**15 // size**4)
    for start in range(0, len(weights), step):
        some = restricted[start : start + step]
        state = np.zeros((size**4, len(some)))
        state[0] = 1
        for mean, keep, take in zip(means, average.keep, average.take, strict=True):
            moves, branches = np.array([np.diag(keep), take])[:, None], state
            for factor in range(4):
                # Moves one factor's state, along a new axis for whether it took the matrix.
                branches = moves @ branches.reshape(2**factor, 1, size**factor, size, -1)
            state = np.einsum("esc,ce->sc", branches.reshape(16, size**4, -1), mean[some])
            yield Progress(start / len(weights))
        summed += state @ weights[start : start + step]
    # One pattern stood for its whole class, which also holds the other orders of its edges.
    mixed = np.mean([summed.reshape((size,) * 4).transpose(axes) for axes in permutations(range(4))], axis=0)
    # A factor that takes no matrix at all contributes N, which gives the lower moments.
    nothing = np.eye(size)[0] / n_samples
    readouts = [[average.readout] * r + [nothing] * (4 - r) for r in range(1, 5)]
    return np.array([[np.einsum("abcd,a,b,c,d", mixed, *readout)] for readout in readouts])
