"""The few variables of a very wide table that are related to a target.

There are three steps. Each variable gets a few quick scores. Matrix products of those pick some candidates: variables
that go with the target, and pairs whose product does. The tests of drivers and interactions then decide among the
candidates, adjusted for the whole table. None of this depends on α.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from .._steps import Progress, Steps, subtask
from .._types import Floats, Ints
from ..data.table import Column, Table
from . import budget
from .distances.members import Members
from .distances.psi import Psi
from .drivers import DriverTests
from .kernels.regression import join_columns, orthonormal, residuals
from .kernels.screen import Singles, best_tuples, plan_screen
from .nulls.additive import additive_model, versions_of
from .nulls.covariates import Covariates
from .nulls.interactions import Interactions

#: A variable is kept if it is significant at this level, after adjustment. It is the top of the explorer's slider.
_LEVEL = 0.2
#: A number has this many quick scores, and a column of labels the second figure. A target is followed in the third.
_NUMBER_SCORES, _LABEL_SCORES, _MOST_RESPONSES = 2, 4, 3
#: Variables are picked in rounds, each against what the earlier ones leave of the target. A round takes at most this
#: many, and one for so many rows.
_ROUNDS, _MOST_A_ROUND, _ROWS_PER_PICK = 4, 25, 40
#: The variables of this many pairs become candidates.
_N_PAIRS = 25


def neighbourhood(table: Table, psis: Sequence[Psi], target: int) -> Steps[list[int]]:
    """Return the ascending positions of the target and of the variables that are related to it, at least two."""
    related, candidates = yield from subtask(_candidates(table, target), 0, 0.9)
    listed = sorted({target, *candidates})
    found = yield from subtask(_acting(table.narrowed(listed), [psis[i] for i in listed], listed.index(target)), 0.9, 0)
    kept = {*related, *(listed[place] for place in found)}
    for index in candidates:  # If nothing is found, the closest are shown.
        if len(kept) < 2:
            kept.add(index)
    return sorted({target, *kept})


def neighbourhood_note(table: Table) -> str:
    """Return the note for a table that `neighbourhood` has narrowed."""
    n_others = len(table.variables) - 1
    return (
        f"There are too many variables to test all their pairs. All {n_others + table.n_unlisted:,}, and all pairs of "
        f"them, were screened for an effect on the target, and only the {n_others:,} that were found or came closest "
        "are shown. The p-values allow for that, but a screen can miss a weak or bent interaction, one of three "
        f"variables, and more than {_MOST_A_ROUND} variables that say the same."
    )


def _candidates(table: Table, target: int) -> Steps[tuple[list[int], list[int]]]:
    """Return the variables that clearly go with the target on their own, and all that are worth a test."""
    rows = table.complete_rows([target])
    others = [index for index in range(len(table.variables)) if index != target]
    # Vectors have no quick scores, so they are always tested. Going by name makes the order of the columns irrelevant.
    vectors = [index for index in others if table.variables[index].kind in ("vector", "precomputed")]
    columns = sorted(set(others) - set(vectors), key=lambda index: table.variables[index].name)
    if len(columns) < 2:
        return [], others
    scores = []
    for index in columns:
        scores.append(quick_scores(table.variables[index].columns[0], rows))
        yield Progress(0.3 * len(scores) / len(columns))

    response = versions_of(table.variables[target].columns[0].take(rows))[0][:, :_MOST_RESPONSES]
    held = [quick_scores(covariate.columns[0], rows) for covariate in table.given]
    related, picked, left = _own_effects(scores, response, held)

    sizes = [own.shape[1] for own in scores]
    plan = plan_screen(len(rows), sizes, 2, budget.BUDGET, n_residuals=left.shape[1])
    budget.check_cost(f"A screen of the pairs of {len(columns):,} variables", "Use fewer of them.", work=plan.work)
    screen = best_tuples([own[:, : plan.depth] for own in scores], [left], 2, _N_PAIRS, is_lean=True)
    pairs = yield from subtask(screen, 0.3, 0.7)
    places = dict.fromkeys([*pairs.tuples.ravel().tolist(), *picked])
    return [columns[place] for place in related], [*(columns[place] for place in places), *vectors]


def quick_scores(column: Column, rows: Ints) -> Singles:
    """Return uncorrelated scores of a column on some rows, with shape (rows, scores), mean 0 and variance 1.

    They span the slowest waves in a number's rank, or the commonest labels. They are 0 where a value is missing.
    """
    values = column.values[rows]
    distinct, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    counts = np.where(np.isnan(distinct), 0, counts)
    n_scores = min(int(np.count_nonzero(counts)) - 1, _LABEL_SCORES if column.kind == "nominal" else _NUMBER_SCORES)
    if n_scores < 1:
        return np.zeros((len(rows), 1), np.float32)
    shares = counts / counts.sum()
    if column.kind == "nominal":
        functions = 1.0 * (np.argsort(-counts, kind="stable")[:n_scores, None] == np.arange(len(counts)))
    else:
        functions = np.cos(np.pi * np.arange(1, n_scores + 1)[:, None] * (np.cumsum(shares) - shares / 2))

    # This is Gram and Schmidt's process on the distinct values, each weighted by its share of the rows.
    for k, function in enumerate(functions):
        function -= function @ shares + (functions[:k] * shares) @ function @ functions[:k]
        function /= math.sqrt(function**2 @ shares)
    by_value: Singles = (functions * (counts > 0) * math.sqrt(len(rows) / counts.sum())).astype(np.float32)
    return by_value.take(codes, axis=1).T


def _own_effects(
    scores: Sequence[Singles], response: Floats, held: Sequence[Singles]
) -> tuple[list[int], list[int], Floats]:
    """Return the variables that clearly go with the response, those that may act on it, and what these leave of it."""
    n_rows, sizes = len(response), np.array([own.shape[1] for own in scores])
    most = int(np.clip(n_rows / _ROWS_PER_PICK, 2, _MOST_A_ROUND))

    def left_by(variables: Sequence[int]) -> Floats:
        columns: list[Any] = [np.ones((n_rows, 1)), *held, *(scores[index] for index in variables)]
        return residuals(response, orthonormal(join_columns(columns)))

    def expected_by_chance(left: Floats) -> Floats:
        """Return how many variables of noise would go as closely with `left` as each variable does."""
        directions = orthonormal(left).astype(np.float32)
        statistics = np.array([np.square(directions.T @ own).sum() for own in scores], np.float64)
        # Far out the chances round to 0, so the statistics themselves break those ties.
        chances = scipy.special.chdtrc(sizes * max(directions.shape[1], 1), statistics)
        return np.asarray(len(scores) * chances + 1e-300 / (1 + statistics))

    alone = expected_by_chance(left_by([]))
    related = [index for index in np.argsort(alone)[:_MOST_A_ROUND].tolist() if alone[index] <= _LEVEL]
    picked: list[int] = []
    expected = alone
    for _ in range(_ROUNDS):
        new = [index for index in np.argsort(expected)[:most].tolist() if expected[index] <= 1]
        if not new:
            break
        picked += new
        expected = expected_by_chance(left_by(picked))
    return related, [*picked, *related], left_by(picked)


def _acting(table: Table, psis: Sequence[Psi], target: int) -> Steps[list[int]]:
    """Return the variables of a table of candidates that act on the target, alone or in an interaction."""
    additive = yield from additive_model(table, psis, target)
    members = Members(additive.predictors.factors.members.table)
    null = Interactions(members, Covariates(members.table, members.psis).holding(()), additive)
    stage = yield from null.stage(2)
    level = _LEVEL / math.comb(additive.n_possible, 2)
    close = [actors for actors, test in stage.missed.items() if test.pvalue <= level]
    in_pairs = {index for actors in (*stage.clear, *close) for index in actors}
    drivers = yield from DriverTests(additive, list(stage.clear)).weeded(in_pairs, _LEVEL, "holm")
    return [*drivers, *in_pairs]
