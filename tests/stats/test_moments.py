from functools import reduce
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import gammaincc

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.data.prepare import prepare
from mvwidget.stats.distances.members import Members
from mvwidget.stats.kernels import invariants, subsets
from mvwidget.stats.kernels import tuples as listing
from mvwidget.stats.nulls import patterns
from mvwidget.stats.nulls.moments import average_moments, tuple_moments
from mvwidget.stats.nulls.patterns import tables
from mvwidget.stats.nulls.shuffles import Shuffles
from mvwidget.stats.nulls.tails import Tail, upper_gamma
from tests import baseline
from tests.tables import found, mixed, quick, seeds


def enumerated(distances, sizes, lam=1.0):
    """The statistic under every arrangement, as the weighted mean over subsets of these sizes."""
    first, *others = map(baseline.centred, distances)
    n = len(first)
    orders = np.array(list(permutations(range(n))))
    stacks = [first] + [
        matrix[orders[:, :, None], orders[:, None, :]].reshape((-1,) + (1,) * k + (n, n))
        for k, matrix in enumerate(others)
    ]
    chosen = [s for size in sizes for s in combinations(stacks, size)]
    weights = [lam ** -len(s) for s in chosen]
    return (
        sum(w * reduce(np.multiply, s).sum((-1, -2)) for w, s in zip(weights, chosen, strict=True)) / n / sum(weights)
    )


def means_of(data):
    members = Members(prepare(data, screen=False))
    return finish(Shuffles(members).margins(members.singles)).pattern_means


def test_there_are_2_7_23_and_79_classes_of_patterns():
    assert np.bincount(patterns.tables().n_edges).tolist() == [1, 2, 7, 23, 79]
    assert len(patterns.tables().size) == patterns.N_CLASSES


def test_margins_follow_a_list_of_members_that_was_changed_in_place():
    table = prepare(mixed(0, 30, 4, ("binary", "skewed"))[0], screen=False)
    null, members = Shuffles(Members(table)), [(0,), (1,), (2,)]
    finish(null.margins(members))
    for change in (members.reverse, lambda: members.append((0, 3)), members.pop):
        change()
        cached, fresh = finish(null.margins(members)), finish(Shuffles(Members(table)).margins(members))
        assert cached.pattern_means == pytest.approx(fresh.pattern_means)
        assert cached.rarer_counts.tolist() == fresh.rarer_counts.tolist()


@pytest.mark.parametrize(("order", "n"), [(2, 4), (2, 5), (2, 7), (2, 8), (3, 4), (3, 5)])
@pytest.mark.parametrize("kinds", [("skewed", "vector"), ("binary", "tied", "nominal")])
def test_moments_equal_full_enumeration(order, n, kinds):
    for seed in range(3):
        data, distances = mixed(seed, n, order, kinds)
        values = enumerated(distances, [order])
        moments = tuple_moments(means_of(data), np.arange(order)[None], n)[:, 0]
        assert moments == pytest.approx([np.mean(values**r) for r in range(1, 5)], rel=1e-9)


@pytest.mark.parametrize(("sizes", "lam"), [((2,), 1), ((3,), 1), ((2, 3, 4), 1), ((2, 3, 4), 0.3)])
def test_moments_of_total_and_m_multivariance_equal_full_enumeration(sizes, lam):
    data, distances = mixed(1, 4, 4)
    values = enumerated(distances, sizes, lam)
    average = subsets.of_all(np.zeros(4), lam) if len(sizes) > 1 else subsets.of_sizes(np.zeros(4), *sizes * 2)
    moments = finish(average_moments(means_of(data), average, 4))[:, 0]
    assert moments == pytest.approx([np.mean(values**r) for r in range(1, 5)], rel=1e-9)


def plain_invariants(matrix):
    subscripts = (graph.replace(" ", ",") + "->" for graph in patterns.GRAPHS)
    return [float(np.einsum(s, *[matrix] * (s.count(",") + 1), optimize=True)) for s in subscripts]


@quick
@given(seeds)
def test_invariants_equal_their_defining_sums(seed):
    data, distances = mixed(seed, 270, 2)
    data["tied line"] = np.random.default_rng(seed).standard_cauchy(270).round(2)
    members = Members(prepare(data, screen=False))
    for marginal, d in zip(
        finish(members.centred(members.singles)), [*distances, baseline.distances(data["tied line"])], strict=True
    ):
        assert finish(invariants.invariants([marginal]))[0] == pytest.approx(
            plain_invariants(baseline.centred(d)), rel=1e-9, abs=1e-6
        )


def test_streamed_invariants_give_the_p_value_of_the_stored_matrix(monkeypatch):
    data = np.random.default_rng(0).exponential(size=(900, 2))
    data[:, 1] += 0.12 * data[:, 0]
    exact = mv.detect(data, psi=mv.psi.power(0.5)).tests().pvalue[0]
    monkeypatch.setattr(invariants, "DENSE_LEVELS", 100)
    streamed = mv.detect(data, psi=mv.psi.power(0.5)).tests().pvalue[0]
    assert streamed != exact
    assert streamed == pytest.approx(exact, rel=1e-3)


@quick
@given(seeds)
def test_the_bound_holds_and_p_values_fall_for_any_distribution(seed):
    rng = np.random.default_rng(seed)
    values, chances = np.sort(rng.lognormal(size=6)), rng.dirichlet(np.full(6, 0.3))
    moments = np.array([chances @ values**r for r in range(1, 5)])
    assert (Tail(np.tile(moments, (6, 1)).T).bound(values) >= np.cumsum(chances[::-1])[::-1] * (1 - 1e-6)).all()
    pvalues = Tail(np.tile(moments, (200, 1)).T).pvalue(np.linspace(0, 3 * values[-1], 200))
    assert (np.diff(pvalues) <= 1e-12).all()
    assert 0 < pvalues[-1] <= pvalues[0] <= 1


@pytest.mark.parametrize(("a", "b", "both"), [(3, 4, 2), (10, 30, 0), (20, 20, 10), (1, 1, 1), (35, 8, 3)])
def test_a_binary_pair_has_the_exact_hypergeometric_p_value(a, b, both):
    rows = np.arange(40)
    k = np.arange(min(a, b) + 1)
    expected = stats.hypergeom.pmf(k, 40, a, b)[np.abs(40 * k - a * b) >= abs(40 * both - a * b)].sum()
    result = mv.detect({"x": rows < a, "y": (rows >= a - both) & (rows < a - both + b)})
    assert result.tests().pvalue[0] == pytest.approx(expected, rel=1e-9)


def test_quine_has_a_triple_until_its_pair_is_found():
    strict, usual = (mv.detect(mv.examples.quine(), structure="full", alpha=alpha) for alpha in (0.015, 0.05))
    assert found(strict) == [("Eth", "Days"), ("Age", "Lrn"), ("Sex", "Age", "Days")]
    assert found(usual) == [("Eth", "Days"), ("Age", "Lrn"), ("Age", "Days")]
    assert [f.pvalue for f in [*strict.findings, usual.findings[2]]] == pytest.approx(
        [4e-4, 7e-6, 2e-3, 4e-3], rel=0.15
    )


def test_a_cautious_p_value_is_marked_and_noted():
    result = mv.detect(np.random.default_rng(0).lognormal(0, 2, size=(100, 8)), structure="full", alpha=1e-6)
    assert result.tests().query("order == 7").is_bound.all()
    assert "upper bound" in result.notes[-1]


def test_permutations_sharpen_a_cautious_p_value_in_a_small_table():
    data = np.exp(3 * mv.examples.perturbed_coins(40, 0.35, rng=0))
    cautious = mv.independence_test(data, kind="joint", method="moments").pvalue
    sharp = mv.detect(data, structure="full", alpha=1e-9).tests().pvalue.iloc[-1]
    reference = mv.independence_test(data, kind="joint", method="permutation", n_resamples=20_000, rng=0).pvalue
    assert sharp < cautious
    assert sharp == pytest.approx(reference, abs=4 * np.sqrt(reference / 999))


@quick
@given(seeds)
def test_the_quick_gamma_tail_is_scipys(seed):
    rng = np.random.default_rng(seed)
    shape = np.exp(rng.normal(0, 2, 3000))
    x = rng.gamma(shape) * rng.choice([0, 1, 5], 3000)
    assert upper_gamma(shape, x) == pytest.approx(gammaincc(shape, x), rel=1e-9)


@quick
@given(seeds, st.integers(2, 4))
def test_the_moments_of_a_batch_are_those_of_each_tuple_alone(seed, order):
    means = np.random.default_rng(seed).normal(size=(16, len(tables().size)))
    tuples = listing.combinations(16, order)
    alone = np.hstack([tuple_moments(means, some[None], 50) for some in tuples[::37]])
    assert tuple_moments(means, tuples, 50)[:, ::37] == pytest.approx(alone, rel=1e-9)
