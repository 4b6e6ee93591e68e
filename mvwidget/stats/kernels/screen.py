"""A quick, rough ranking of all pairs or triples of variables, by how their products go with a residual.

Each variable has a few scores, which are the columns of a matrix F. For a residual r, the sums Σu of the terms
u = r·Fᵢ·Fⱼ of all pairs of scores are the one matrix product Fᵀ·diag(r)·F. A pair of variables adds up (Σu)²/Σu² over
its pairs of scores. For triples, each score of the middle variable is multiplied into r in turn. With r = 1, that ranks
the triples by their own dependence.

Dividing by Σu² keeps rare values from inflating a sum, and takes a second product. A *lean* screen saves that. It cuts
off extreme values, so that no single row can count for much, and takes Σu² to be the number of rows.

The ranking only chooses which tuples get an exact test. If those tests are adjusted as though all tuples had been
tested, their level holds however crude the ranking is. So 32 bits are enough.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._steps import Progress, Steps
from ..._types import Bools, Floats, Ints

Singles: TypeAlias = NDArray[np.float32]

#: A tile is the product of two runs of scores. A run has between these many, and its tile about so many
#: multiplications at most, which keeps the time between two reports of progress short.
_SHORTEST_RUN, _LONGEST_RUN, _TILE_MULTIPLICATIONS = 32, 1024, 2e9
#: Pairs are cut into about this many runs, since half of each tile on the diagonal is wasted.
_RUNS_FOR_PAIRS = 8
#: The work, in units of about a nanosecond, of one multiplication and addition in a 32-bit matrix product; of squaring
#: and ranking one of its results; and of weighting one value of a score.
_WORK_A_PRODUCT, _WORK_A_RESULT, _WORK_A_VALUE = 0.03, 2, 0.5


class Ranking(NamedTuple):
    """The most promising tuples, the best first."""

    #: Each row holds ascending positions of variables.
    tuples: Ints
    #: √T − √k, where T is the sum of the tuple's k ratios. By chance T is about χ² with k degrees of freedom, so this
    #: has about the same spread for any k (Fisher 1925).
    merits: Singles


class _Run(NamedTuple):
    """Some consecutive variables that have equally many scores."""

    first: int
    #: They have shape (scores, variables, rows).
    scores: Singles

    @property
    def places(self) -> slice:
        return slice(self.first, self.first + self.scores.shape[1])

    def between(self, start: int, stop: int) -> "_Run":
        """Return the part of the run with the variables from `start` up to `stop`. It may be empty."""
        start = max(start, self.first)
        return _Run(start, self.scores[:, start - self.first : max(stop - self.first, 0)])


class ScreenPlan(NamedTuple):
    """How thorough a screen is, and what that takes."""

    #: The most scores of one variable.
    depth: int
    is_lean: bool
    work: float


def plan_screen(
    n_rows: int,
    sizes: Sequence[int],
    order: int,
    allowance: float,
    *,
    n_residuals: int = 1,
    n_leading: int | None = None,
    is_lean: bool = True,
) -> ScreenPlan:
    """Return the most thorough screen whose work is within the allowance, or else the least thorough.

    `sizes` has each variable's number of scores. Unless `is_lean`, a screen that is not lean is tried first.
    """

    def lean_work(depth: int) -> float:
        kept = np.minimum(sizes, depth).astype(np.float64)
        n_products = _n_products(kept, order) - (0 if n_leading is None else _n_products(kept[n_leading:], order))
        # The scores on one side of each tile are weighted. For triples that is done anew for each middle score.
        n_weighted = kept.sum() * (_RUNS_FOR_PAIRS / 2 if order == 2 else min(kept.sum() / 4, kept[:n_leading].sum()))
        work = n_products * (_WORK_A_PRODUCT * n_rows + _WORK_A_RESULT) + _WORK_A_VALUE * n_rows * n_weighted
        return float(n_residuals * work)

    depth = max(sizes)
    if not is_lean and 2 * lean_work(depth) <= allowance:
        return ScreenPlan(depth, False, 2 * lean_work(depth))
    while depth > 1 and lean_work(depth) > allowance:
        depth -= 1
    return ScreenPlan(depth, True, lean_work(depth))


def _n_products(sizes: Floats, order: int) -> float:
    """Return the sum, over all pairs or triples of variables, of the product of their sizes (Newton's identities)."""
    first, second, third = (float(np.sum(sizes**power)) for power in (1, 2, 3))
    return (first**2 - second) / 2 if order == 2 else (first**3 - 3 * first * second + 2 * third) / 6


def best_tuples(
    scores: Sequence[Floats | Singles],
    scales: Sequence[Floats],
    order: int,
    count: int,
    *,
    is_lean: bool = False,
    n_leading: int | None = None,
    allowed: Bools | None = None,
) -> Steps[Ranking]:
    """Return the `count` most promising pairs or triples, as positions in `scores`.

    `scores` has an array of shape (rows, scores) for each variable, with mean 0 and variance 1. Each of `scales` has
    shape (rows, residuals), and a tuple is judged by the scale on which it looks weakest. Only tuples with one of the
    first `n_leading` variables are ranked, and only those in which the square matrix `allowed` has every pair.
    """
    n_rows, n_variables = len(scores[0]), len(scores)
    n_leading = n_variables if n_leading is None else n_leading
    # Variables with equally many scores are put side by side. From here on they are numbered in that order.
    arranged = np.array(sorted(range(n_variables), key=lambda index: (index >= n_leading, scores[index].shape[1])))
    is_barred = None if allowed is None else ~allowed[np.ix_(arranged, arranged)]
    # With each factor of u below this, one row adds at most about a standard error to Σu.
    largest = n_rows ** (1 / 6) if is_lean else None
    runs = _runs([scores[index] for index in arranged], order, largest)
    residuals = [_residuals(scale, largest) for scale in scales]

    best = Ranking(np.empty((0, order), np.intp), np.empty(0, np.float32))
    n_done, n_all = 0, math.comb(n_variables, order) - math.comb(n_variables - n_leading, order)
    for left, middle, right in _tiles(runs, order, n_leading):
        weights = residuals
        if middle is not None:
            weights = [(scale[:, None] * middle.scores[:, 0]).reshape(-1, n_rows) for scale in residuals]
        merits = _merits(left.scores, right.scores, weights[0], is_lean)
        for scale in weights[1:]:
            np.minimum(merits, _merits(left.scores, right.scores, scale, is_lean), out=merits)

        is_open = merits > (best.merits[-1] if len(best.merits) == count else -np.inf)
        n_done += merits.size
        if left.first == right.first:
            is_open = np.triu(is_open, 1)
            n_done -= math.comb(len(merits) + 1, 2)
        if is_barred is not None:
            is_open &= ~is_barred[left.places, right.places]
            if middle is not None:
                is_open &= ~(is_barred[left.places, middle.places] | is_barred[middle.places, right.places])
        if is_open.any():
            i, j = _highest(merits, is_open, count)
            middles = [] if middle is None else [np.full(len(i), middle.first)]
            tuples = np.column_stack([left.first + i, *middles, right.first + j])
            best = best_of([best, Ranking(tuples, merits[i, j])], count)
        yield Progress(n_done / n_all)
    return Ranking(np.sort(arranged[best.tuples], axis=1), best.merits)


def best_of(rankings: Sequence[Ranking], count: int) -> Ranking:
    """Return the `count` best tuples of several rankings."""
    merits = np.concatenate([ranking.merits for ranking in rankings])
    kept = np.argsort(-merits, kind="stable")[:count]
    return Ranking(np.vstack([ranking.tuples for ranking in rankings])[kept], merits[kept])


def _highest(merits: Singles, is_open: Bools, count: int) -> tuple[Ints, Ints]:
    """Return the rows and columns of the `count` highest merits among the open ones."""
    places = np.flatnonzero(is_open)
    if len(places) > count:
        places = np.sort(places[np.argpartition(-merits.ravel()[places], count)[:count]])
    return np.divmod(places, merits.shape[1])


def _runs(scores: Sequence[Floats | Singles], order: int, largest: float | None) -> list[_Run]:
    """Return the scores in 32 bits and in runs. Any values beyond ±`largest` are cut off."""
    length = min((_TILE_MULTIPLICATIONS / len(scores[0])) ** 0.5, _LONGEST_RUN)
    if order == 2:
        length = min(length, sum(own.shape[1] for own in scores) / _RUNS_FOR_PAIRS)
    runs = []
    for size, group in groupby(range(len(scores)), lambda index: scores[index].shape[1]):
        variables = list(group)
        step = max(int(max(length, _SHORTEST_RUN) / size), 1)
        for start in range(0, len(variables), step):
            some = variables[start : start + step]
            stacked = np.empty((size, len(some), len(scores[0])), np.float32)
            for place, index in enumerate(some):
                stacked[:, place] = scores[index].T
            if largest is not None:
                stacked.clip(-largest, largest, out=stacked)
                stacked -= stacked.mean(axis=2, keepdims=True)
            runs.append(_Run(some[0], stacked))
    return runs


def _residuals(scale: Floats, largest: float | None) -> Singles:
    """Return the residuals as rows of length 1 or 0, with any values beyond `largest` times their size cut off."""
    rows = scale.T / (np.abs(scale).max() or 1)
    if largest is not None:
        bounds = largest * np.sqrt(np.mean(rows * rows, axis=1, keepdims=True))
        rows = rows.clip(-bounds, bounds)
    return np.ascontiguousarray(rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-30), np.float32)


def _tiles(runs: Sequence[_Run], order: int, n_leading: int) -> Iterator[tuple[_Run, _Run | None, _Run]]:
    """Yield the runs of each tile's first and last variables and, for triples, its one middle variable.

    A triple's tiles are rectangles in which nothing is wasted, since its middle variable parts the other two.
    """
    n_variables = runs[-1].places.stop

    def between(start: int, stop: int) -> list[_Run]:
        return [part for run in runs if (part := run.between(start, stop)).scores.size]

    if order == 2:
        for left in between(0, n_leading):
            for right in between(left.first, n_variables):
                yield left, None, right
        return
    for place in range(1, n_variables - 1):
        (middle,) = between(place, place + 1)
        for left in between(0, min(place, n_leading)):
            for right in between(place + 1, n_variables):
                yield left, middle, right


def _merits(left: Singles, right: Singles, weights: Singles, is_lean: bool) -> Singles:
    """Return the merit of each variable of one run with each of another. `weights` has a row for each r."""
    if left.size > right.size:  # Weighting is slow beside the product, so the smaller side gets it.
        return np.ascontiguousarray(_merits(right, left, weights, is_lean).T)
    weighted = (weights[:, None, None] * left).reshape(-1, left.shape[2])
    squares = None if is_lean else weighted * weighted
    total = np.zeros((left.shape[1], right.shape[1]), np.float32)
    for scores in right:
        ratios = np.square(weighted @ scores.T)
        if squares is not None:
            ratios /= np.maximum(squares @ (scores * scores).T, np.float32(1e-30))
        for of_one_score in ratios.reshape(-1, *total.shape):
            total += of_one_score
    np.sqrt(total, out=total)
    total -= math.sqrt(len(weights) * len(left) * len(right))
    return total
