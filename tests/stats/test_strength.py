from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.data.prepare import prepare
from mvwidget.search.analysis import Analysis
from mvwidget.stats.kernels.norms import EntrywiseNorms, norm_of_scores
from tests import baseline
from tests.marginals import MARGINALS, independent
from tests.peers import dcor
from tests.tables import found, mixed, quick, seeds


def everything(data, max_order=2, **options):
    return mv.detect(data, structure="full", max_order=max_order, method="consistent", c=1e300, **options).tests()


@quick
@given(seeds, st.sampled_from([1, 0.5]))
def test_a_pair_has_its_bias_corrected_distance_correlation(seed, exponent):
    data, distances = mixed(seed)
    matrices = [dcor.u_centered(matrix**exponent) for matrix in distances]
    norms = [np.sqrt(np.sum(m * m)) if np.abs(m).max() > 1e-9 else np.inf for m in matrices]
    expected = [
        max(np.sum(matrices[i] * matrices[k]), 0) / norms[i] / norms[k] for i, k in combinations(range(len(data)), 2)
    ]
    assert (everything(data, psi=mv.psi.power(exponent)).strength ** 2).tolist() == pytest.approx(expected, abs=1e-8)


@quick
@given(seeds, st.sampled_from([3, 4]), st.sampled_from(["normal", "lognormal", "tied", "vector"]))
def test_a_tuple_has_its_multicorrelation_less_chance(seed, order, kind):
    rng = np.random.default_rng(seed)
    values = mv.examples.coins(300, order - 1, rng=rng).to_numpy() + rng.normal(0, 0.2, (300, order))
    columns = list({"lognormal": np.exp(2 * values), "tied": values.round(1)}.get(kind, values).T)
    if kind == "vector":
        columns[0] = np.c_[columns[0], rng.normal(0, 0.3, 300)]
    matrices = [baseline.centred(baseline.distances(column)) for column in columns]
    most = 300 * np.prod([np.mean(np.abs(matrix) ** order) ** (1 / order) for matrix in matrices])
    chance = 1 + 299 * (-1 / 299) ** order
    expected = np.sqrt((baseline.statistic(matrices) - chance) / (most - chance))
    assert everything(dict(enumerate(columns)), order).strength.iloc[-1] == pytest.approx(expected, rel=0.04)


EXTREME = {
    "Cauchy": lambda rng, n: rng.standard_cauchy(n),
    "an outlier": lambda rng, n: np.r_[1e6, rng.normal(size=n - 1)],
    "mostly 0": lambda rng, n: rng.lognormal(size=n) * (rng.random(n) < 0.2),
}


@quick
@given(seeds, st.sampled_from([3, 4, 6]), st.sampled_from(list(EXTREME)))
def test_a_norm_holds_where_one_value_outweighs_the_rest(seed, order, kind):
    column = EXTREME[kind](np.random.default_rng(seed), 500)
    matrix = baseline.centred(baseline.distances(column))
    members = Analysis(prepare({"x": column, "y": np.arange(500.0)}, screen=False)).members
    expected = np.mean(np.abs(matrix) ** order) ** (1 / order)
    (matrix,) = finish(members.centred([(0,)]))
    assert EntrywiseNorms(matrix).of_order(order) == pytest.approx(expected, rel=0.05)


@quick
@given(seeds, st.sampled_from([30, 1000]), st.integers(2, 4), st.sampled_from([1, 20, 1000]))
def test_a_norm_of_scores_holds_where_a_few_rows_outweigh_the_rest(seed, n_samples, order, period):
    scores = np.random.default_rng(seed).normal(size=(n_samples, 3))
    scores[::period] *= 5
    entries = np.abs(scores @ scores.T)[~np.eye(n_samples, dtype=bool)]
    tolerance = 1e-9 if order == 2 or n_samples <= 50 else 0.15
    assert norm_of_scores(scores, order) == pytest.approx(np.linalg.norm(entries, order), rel=tolerance)


def test_a_triple_with_an_outlier_keeps_its_strength():
    values = np.random.default_rng(0).normal(size=(300, 3))
    values[0] = 1e6
    assert everything(values, 3).strength.iloc[-1] > 0.99


def test_three_coins_are_strong():
    assert all(mv.detect(mv.examples.coins(100, rng=seed), alpha=1e-3).findings[0].strength > 0.9 for seed in range(10))


@pytest.mark.parametrize("marginal", MARGINALS)
def test_independent_columns_are_near_0(marginal):
    strengths = everything(independent(marginal, 1000, 6, np.random.default_rng(0)), 3).strength
    assert strengths.mean() < 0.03
    assert strengths.max() < 0.15


@quick
@given(seeds, st.integers(4, 12))
def test_strength_stays_between_0_and_1_in_tiny_and_extreme_tables(seed, n_samples):
    data, _ = mixed(seed, n_samples, 4)
    wild = np.random.default_rng(seed).standard_cauchy(n_samples) ** 5
    lone = np.arange(n_samples) == 0
    tests = everything(data | {"wild": wild, "copy": wild, "lone": lone, "lone too": lone}, 4)
    assert tests.strength.between(0, 1).all()


@pytest.mark.parametrize("shape", [lambda x: x, np.abs, np.exp], ids=["line", "vee", "skewed"])
def test_strength_does_not_depend_on_the_number_of_rows(shape):
    def strength(n_samples, rng):
        x, noise = rng.normal(size=(2, n_samples))
        return everything({"x": x, "y": shape(x) + 0.5 * noise}).strength[0]

    rng = np.random.default_rng(0)
    short = [strength(1000, rng) for _ in range(20)]
    assert strength(100_000, rng) == pytest.approx(np.mean(short), abs=2 * np.std(short))


def test_direction_is_that_of_ordered_pairs_that_mostly_rise_or_fall():
    x = np.random.default_rng(0).normal(size=300)
    words = pd.cut(x, [-9, -1, 1, 9], labels=["low", "middle", "high"])
    data = {"x": x, "exp": np.exp(x), "minus": -x, "square": x * x, "ordinal": words, "labels": words.astype(str)}
    data |= {
        "number": 1.0 * (x < 0),
        "flag": x > x[0] - 1e-9,
        "other flag": x > x[0],
        "two words": np.where(x > 0, "a", "b"),
    }
    assert everything(data).direction[:9].tolist() == [1, -1, 0, 1, 0, -1, 1, 1, 0]


@quick
@given(seeds)
def test_direction_is_the_sign_of_spearmans_rho_where_that_accounts_for_the_strength(seed):
    data = pd.DataFrame(mixed(seed, 30, 6, ("binary", "tied", "skewed"))[0])
    for test in everything(data).itertuples():
        rho = stats.spearmanr(data[list(test.variables)]).statistic
        assert test.direction == (np.sign(rho) if 0 < test.strength <= 2 * abs(rho) else 0)


def test_strength_is_the_same_whatever_gives_the_p_values():
    quine = mv.examples.quine()
    choices = [{"method": "bootstrap", "n_resamples": 9}, {"tester": lambda parts: (0, 1)}]
    for options in choices:
        assert mv.detect(quine, max_order=2, **options).tests().strength[:10].tolist() == pytest.approx(
            everything(quine).strength.tolist()
        )


def blocks(rng):
    """Two tight groups of three that share a weak factor, and three coins of which one is weakly tied to the first."""
    shared, first, second = rng.normal(size=(3, 1500, 1))
    values = 0.6 * shared + np.repeat(np.c_[first, second], 3, axis=1) + 0.4 * rng.normal(size=(1500, 6))
    return pd.DataFrame(np.c_[values, mv.examples.coins(1500, rng=rng)], columns=list("abcdefxyz"))


@pytest.mark.parametrize("structure", ["clustered", "full"])
def test_a_weak_tuple_is_no_finding_and_merges_nothing(structure):
    result = mv.detect(blocks(np.random.default_rng(0)), structure=structure, min_strength=0.5, alpha=1e-3, max_order=3)
    assert found(result) == [*combinations("abc", 2), *combinations("def", 2), tuple("xyz")]
    assert result.tests().significant.sum() == len(result.findings) + 9


@quick
@given(seeds, st.sampled_from(["clustered", "full"]), st.sampled_from([0.2, 0.35, 0.5]))
def test_no_tested_tuple_holds_a_weak_one_across_its_members(seed, structure, least):
    rng = np.random.default_rng(seed)
    data = rng.normal(size=(150, 8)) @ (np.eye(8) + rng.normal(size=(8, 8)) * (rng.random((8, 8)) < 0.12))
    result = mv.detect(data, structure=structure, min_strength=least, max_order=4)
    tests = list(result.tests().itertuples())
    assert [f.parts for f in result.findings] == [t.parts for t in tests if t.significant and t.strength >= least]
    for weak in (test for test in tests if test.significant and test.strength < least):
        for later in (test for test in tests if test.batch > weak.batch and set(weak.variables) <= set(test.variables)):
            assert any(set(weak.variables) <= set(part) for part in later.parts)
