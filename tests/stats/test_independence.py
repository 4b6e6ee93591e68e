from functools import partial

import numpy as np
import pytest
from scipy import stats

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.data.prepare import prepare
from mvwidget.stats.adjust import adjusted
from mvwidget.stats.distances.members import Members
from mvwidget.stats.kernels.scan import TILES, scan
from mvwidget.stats.nulls.hypothesis import Draw, Draws
from mvwidget.stats.nulls.shuffles import Shuffles
from tests import baseline

METHODS = ["auto", "moments", "conservative", "consistent", "permutation", "bootstrap", "monte_carlo"]


def run(data, method, **options):
    marginals = stats.bernoulli(0.5) if method == "monte_carlo" else None
    return mv.independence_test(data, method=method, n_resamples=99, marginals=marginals, rng=0, **options)


def test_quine_has_the_papers_conservative_p_values():
    coded = mv.examples.quine().apply(lambda column: column if column.name == "Days" else column.cat.codes)
    assert round(mv.independence_test(coded, kind=2, method="conservative").pvalue, 4) == 0.0767
    assert round(mv.independence_test(coded, method="conservative").pvalue, 4) == 0.1565


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", ["total", "joint", "combined", 3])
def test_every_method_and_kind_rejects_the_coins(method, kind):
    result = run(mv.examples.coins(120, rng=0), method, kind=kind)
    assert result.rejected
    assert result.statistic > result.rejection_level
    assert (result.null_distribution is not None) == (method in METHODS[4:])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("other", [np.ones(30), [f"label {i}" for i in range(30)]], ids=["constant", "distinct"])
def test_a_variable_that_cannot_vary_the_statistic_is_never_significant(method, other):
    result = run({"a": np.arange(30.0), "b": other}, method)
    assert not result.rejected
    assert result.pvalue == pytest.approx(1) or (
        method not in ("auto", "moments", "permutation") and result.pvalue > 0.2
    )


def test_the_p_value_counts_resamples_and_ties():
    result = mv.independence_test([[0, 0], [0, 0], [1, 1], [1, 1]] * np.array([0.1, 0.7]), method="permutation", rng=0)
    reached = np.isclose(result.null_distribution, 4).sum()
    assert result.pvalue == (1 + reached) / 1000 == pytest.approx(1 / 3, abs=0.06)


@pytest.mark.parametrize("method", ["moments", "conservative", "permutation"])
def test_the_rejection_level_is_where_the_p_value_meets_alpha(method):
    data = mv.examples.equicorrelated(60, 3, rho=0.45, rng=0)
    test = partial(mv.independence_test, data, method=method, rng=0)
    below, above = (test(alpha=test().pvalue * factor) for factor in (0.999, 1.001))
    assert below.rejection_level >= below.statistic > above.rejection_level
    assert (below.rejected, above.rejected) == (False, True)


def test_combined_is_holm_over_pairs_triples_and_the_total():
    data = mv.examples.dependogram(30, rng=0)
    result = mv.independence_test(data, kind="combined", method="moments")
    alone = [mv.independence_test(data, kind=kind, method="moments").pvalue for kind in (2, 3, "total")]
    assert [part.pvalue for part in result.components] == alone
    assert result.pvalue == pytest.approx(min(1, 3 * min(alone)))


def test_lambda_and_any_order_reach_the_statistic():
    data = mv.examples.coins(40, 8, rng=0)
    assert mv.independence_test(data, lam=0.25).statistic == pytest.approx(mv.total_multivariance(data, lam=0.25))
    assert mv.independence_test(data, kind=6, method="moments").statistic == pytest.approx(
        mv.m_multivariance(data, m=6)
    )


def test_auto_permutes_only_where_moments_must_be_cautious():
    normal = np.random.default_rng(0).normal(size=(60, 6))
    assert mv.independence_test(normal, kind=2).method == "moments"
    assert mv.independence_test(np.exp(2 * normal), kind="joint").method == "permutation"


def test_resamples_depend_on_neither_batch_size_nor_the_other_members():
    members = Members(prepare(mv.examples.quine()))

    def drawn(which, stack):
        return np.vstack(
            [codes[-1] for _, codes in Shuffles(members).resamples(which, Draws(Draw.REARRANGE, 50, 7), stack)]
        )

    assert np.array_equal(drawn([(4,)], 50), drawn([(0,), (1, 2), (4,)], 7))


def test_shuffles_are_uniform():
    members = Members(prepare({"a": range(4), "b": range(4)}))
    ((_, codes),) = Shuffles(members).resamples([(0,)], Draws(Draw.REARRANGE, 24_000), 24_000)
    counts = np.unique(codes[0], axis=0, return_counts=True)[1]
    assert len(counts) == 24
    assert stats.chisquare(counts).pvalue > 1e-6


def test_a_bootstrap_resample_is_centred_anew():
    data = np.random.default_rng(0).normal(size=(20, 2))
    members = Members(prepare(data))
    ((marginals, _),) = Shuffles(members).resamples(members.singles, Draws(Draw.REDRAW, 1), 1)
    sample = np.column_stack([m.metric.line[m.metric.codes] for m in marginals])
    assert len(np.unique(sample[:, 0])) < 20
    assert finish(scan(marginals, np.array([[0, 1]]), np.array([TILES])))[0, 0] == pytest.approx(
        baseline.statistic(baseline.matrices(sample))
    )


def test_monte_carlo_draws_from_the_given_marginals():
    data = {"v": np.random.default_rng(0).normal(size=(40, 2)), "c": ["a", "b"] * 20}
    marginals = {"v": lambda n, rng: rng.normal(size=(n, 2)), "c": lambda n, rng: rng.choice(["a", "b"], n)}
    result = mv.independence_test(data, method="monte_carlo", marginals=marginals, n_resamples=200, rng=0)
    assert result.null_distribution.mean() == pytest.approx(1, abs=0.15)
    with pytest.raises(ValueError, match="marginal of 'v' gave shape"):
        mv.independence_test(data, method="monte_carlo", marginals=stats.norm())
    with pytest.raises(TypeError, match="needs marginals"):
        mv.independence_test(data, method="monte_carlo")


def test_no_number_of_resamples_means_the_default():
    result = mv.independence_test(mv.examples.quine(), method="permutation", n_resamples=None, rng=0)
    assert len(result.null_distribution) == 999


@pytest.mark.parametrize("seed", range(4))
def test_a_search_and_a_global_test_count_the_same_ties(seed):
    # Here many statistics are 0 but for rounding.
    data = np.random.default_rng(seed).permuted(np.tile([0.1, 0.7], (2, 4)), axis=1).T
    options = {"method": "permutation", "n_resamples": 199, "rng": seed}
    assert mv.detect(data, **options).tests().pvalue[0] == mv.independence_test(data, **options).pvalue


def test_too_few_resamples_are_noted():
    result = mv.independence_test(mv.examples.coins(40, rng=0), method="permutation", n_resamples=9)
    assert "at least 19" in result.notes[0]
    assert result.rejection_level == np.inf


def test_an_unaffordable_test_is_refused_with_the_way_out():
    with pytest.raises(ValueError, match=r"past the limit.*fewer rows"):
        mv.independence_test(np.random.default_rng(0).normal(size=(100_000, 8)), method="permutation")


def test_adjustments_equal_their_definitions():
    pvalues = np.array([0.04, 0.001, 0.03, 0.5, 0.011])
    assert adjusted(pvalues, "holm") == pytest.approx([0.09, 0.005, 0.09, 0.5, 0.044])
    assert adjusted(pvalues, "bonferroni") == pytest.approx([0.2, 0.005, 0.15, 1, 0.055])
    assert adjusted(pvalues, "bh") == pytest.approx([0.05, 0.005, 0.05, 0.5, 0.0275])
    assert adjusted(pvalues, "none") == pytest.approx(pvalues)
