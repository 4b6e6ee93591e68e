"""The first four exact moments of a statistic when each member's rows are permuted independently.

A member is a variable or a cluster, and A_i is its doubly centred N × N distance matrix. The statistic of a tuple of
members is T = Σ_jk Π_i A_i[j, k] / N. Each term of T^r is a product of r entries from each matrix. Its pattern σ says
which of its 2r row indices are equal, and is a graph with an edge for each entry. Patterns that are the same graph
form a class c. `patterns` derives

    E[T^r] = Σ_c weight_c · Π_i means[i, c],   with weight_c = size_c·choices_c·N^(−r),

where the sum is over the classes with r edges. Here size_c is the number of patterns in the class, choices_c is the
number of ways to give its vertices distinct rows, and means[i, c] is the mean of its product of entries of A_i.
Throughout this file, `means` is that array of pattern means, with shape (members, classes).
"""

from functools import lru_cache
from itertools import permutations

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Bools, Floats, Ints
from ..kernels.products import gathered_products
from ..kernels.subsets import SubsetAverage
from .patterns import n_choices, tables

#: A tuple's prefix is all of its members but the last. Sharing the work on prefixes takes at least this many tuples.
_LEAST_SHARING_TUPLES = 100
#: It also computes every prefix with every last member, which may be at most this many results for each that is wanted.
_MOST_RESULTS_PER_TUPLE = 8
#: Otherwise, the products of pattern means are held for this many tuples at once.
_TUPLES_AT_ONCE = 512
#: The most numbers in the states of the classes that `average_moments` takes through the variables together.
_MOST_STATE_ENTRIES = 2**15


def tuple_moments(means: Floats, tuples: Ints, n_samples: int) -> Floats:
    """Return E[T], …, E[T⁴] for each tuple, with shape (4, tuples). Each row of `tuples` holds rows of `means`."""
    weights = _class_weights(n_samples)
    prefixes = tuples[:, :-1]
    has_new_prefix = np.r_[True, (prefixes[1:] != prefixes[:-1]).any(1)]
    n_results = np.count_nonzero(has_new_prefix) * len(means)
    if len(tuples) >= _LEAST_SHARING_TUPLES and n_results <= _MOST_RESULTS_PER_TUPLE * len(tuples):
        return _moments_by_prefix(means, tuples, has_new_prefix, weights)
    pieces = []
    for start in range(0, len(tuples), _TUPLES_AT_ONCE):
        products = gathered_products(means, tuples[start : start + _TUPLES_AT_ONCE])
        pieces.append(weights @ products.T)
    return np.hstack(pieces)


def _moments_by_prefix(means: Floats, tuples: Ints, has_new_prefix: Bools, weights: Floats) -> Floats:
    """Return the same as `tuple_moments`, more quickly where runs of tuples differ only in their last member.

    `has_new_prefix` marks the first tuple of each run. One matrix product gives a moment for every run's prefix with
    every possible last member, and the wanted ones are picked from it.
    """
    prefix_products = gathered_products(means, tuples[has_new_prefix, :-1])
    run_of_tuple = np.cumsum(has_new_prefix) - 1
    # These are the tuples' positions in a flattened array of shape (runs, members).
    wanted = run_of_tuple * len(means) + tuples[:, -1]
    moments = []
    for power, power_weights in enumerate(weights, 1):
        # The classes are in order of their edges, so those of one power are a slice.
        first, stop = tables().n_edges.searchsorted([power, power + 1])
        classes = slice(first, stop)
        by_run_and_member = (prefix_products[:, classes] * power_weights[classes]) @ means[:, classes].T
        moments.append(by_run_and_member.take(wanted))
    return np.array(moments)


@lru_cache(64)
def _class_weights(n_samples: int) -> Floats:
    """Return the weight of each class in E[T], …, E[T⁴], with shape (4, classes). It is 0 in all moments but one."""
    n_edges = tables().n_edges
    weights = tables().size * n_choices(n_samples) / float(n_samples) ** n_edges
    powers = np.arange(1, 5)[:, None]
    return np.where(n_edges == powers, weights, 0.0)


def average_moments(means: Floats, average: SubsetAverage, n_samples: int) -> Steps[Floats]:
    """Return E[T], …, E[T⁴] for a weighted average T of the statistics of subsets of the members, with shape (4, 1).

    The subsets are too many to list, so `average` gives them as a recurrence with a few states. It starts from
    x = (1, 0, …, 0), member i changes it to keep[i]·x + A_i·(take[i] @ x), and `readout` @ x is the average at the end.

    T = Σ_S w_S·T_S, so E[T⁴] = Σ_σ weight_σ Σ_{S₁…S₄} w_S₁…w_S₄ Π_i m_i(σ|e_i). Each of the four factors f of T⁴ has
    one edge of σ. Here e_i holds the f with i ∈ S_f, σ|e is the pattern with only those edges, and m_i is its pattern
    mean. Each factor runs the recurrence, which makes the inner sum one pass over the members, with a joint state x
    that has an entry for every four states:

        x ← Σ_e m_i(σ|e)·(M₁ ⊗ M₂ ⊗ M₃ ⊗ M₄)·x,   M_f = take[i] if f ∈ e, else diag(keep[i]).

    This is a generator, which yields its progress.
    """
    n_states = len(average.readout)
    if n_states == 0:
        # The only subset is that of all the members, which needs no recurrence.
        return tuple_moments(means, np.arange(len(means))[None], n_samples)
    weights = _class_weights(n_samples)[-1, tables().n_edges == 4]
    summed = np.zeros(n_states**4)
    classes_at_once = max(1, _MOST_STATE_ENTRIES // n_states**4)
    for start in range(0, len(weights), classes_at_once):
        classes = slice(start, start + classes_at_once)
        restricted = tables().restricted[classes]
        joint_state = np.zeros((n_states**4, len(restricted)))
        joint_state[0] = 1
        for member_means, keep, take in zip(means, average.keep, average.take, strict=True):
            joint_state = _after_member(joint_state, member_means[restricted], keep, take)
            yield Progress(start / len(weights))
        summed += joint_state @ weights[classes]
    return _read_moments(summed.reshape((n_states,) * 4), average.readout, n_samples)


def _after_member(joint_state: Floats, restricted_means: Floats, keep: Floats, take: Floats) -> Floats:
    """Return the joint state, of shape (states⁴, classes), after one member's step of the recurrence.

    `restricted_means` holds the member's m(σ|e) for each class σ and each subset e of its edges, with shape
    (classes, 16). `keep` has shape (states,), and `take` (states, states).
    """
    n_states = len(keep)
    moves = np.array([np.diag(keep), take])[:, None]
    branches = joint_state
    for factor in range(4):
        # Both moves are applied to this factor's state, which doubles the branches. The axes are the branches so far,
        # the move, the states of earlier factors, this factor's state, and all the rest.
        branches = moves @ branches.reshape(2**factor, 1, n_states**factor, n_states, -1)
    # There is now a branch for each subset e of the factors that took the member.
    by_subset = branches.reshape(16, n_states**4, -1)
    return np.asarray(np.einsum("esc,ce->sc", by_subset, restricted_means))


def _read_moments(summed: Floats, readout: Floats, n_samples: int) -> Floats:
    """Return the four moments, with shape (4, 1), from the weighted sum of the classes' last joint states.

    `summed` has an axis for the state of each of the four factors.
    """
    # One pattern stood for its whole class, which also holds the other orders of its edges.
    symmetric = np.mean([summed.transpose(axes) for axes in permutations(range(4))], axis=0)
    # State 0 is the empty subset, whose statistic is Σ_jk 1/N = N. Reading that state over N turns a factor into 1,
    # which gives the lower moments.
    read_one = np.zeros(len(readout))
    read_one[0] = 1 / n_samples
    moments = np.empty((4, 1))
    for power in range(1, 5):
        readouts = [readout] * power + [read_one] * (4 - power)
        moments[power - 1] = np.einsum("abcd,a,b,c,d", symmetric, *readouts)
    return moments
