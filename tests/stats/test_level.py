"""False alarms and power of the public calls. The full studies are in benchmarks/."""

from functools import cache, partial
from unittest import mock

import numpy as np
import pytest
from scipy import stats

import mvwidget as mv
from mvwidget.result import record_of
from mvwidget.stats.nulls.tails import Tail
from tests.marginals import independent

ALPHAS = (0.01, 0.05, 0.2)
RUNS = 400


def is_valid(pvalues):
    """No α has more false alarms than a true level gives but once in 10,000 times."""
    return all(np.sum(pvalues <= alpha) <= stats.binom.isf(1e-4, pvalues.size, alpha) for alpha in ALPHAS)


def least_adjusted(result):
    return [batch.adjusted.min() for batch in record_of(result).batches]


@cache
def searched(marginal, n_samples, method="moments"):
    """The least adjusted p-value of the pairs, and of the triples. So small an α lets every tuple be tested."""
    rng = np.random.default_rng(0)
    search = partial(mv.detect, structure="full", method=method, max_order=3, alpha=1e-300)
    tables = [independent(marginal, n_samples, 9, rng) for _ in range(RUNS)]
    least = np.array([least_adjusted(search(table)) for table in tables])
    assert least[0].tolist() == search(tables[0]).tests().groupby("order").adjusted_pvalue.min().tolist()
    return least


@cache
def global_results(marginal, kind):
    rng = np.random.default_rng(0)
    tables = (independent(marginal, 30, 4, rng) for _ in range(RUNS))
    # Solving for the critical value takes longer than the test, and has no bearing on its p-value.
    with mock.patch.object(Tail, "critical", return_value=[np.nan]):
        return [mv.independence_test(table, kind=kind, n_resamples=99, rng=rng) for table in tables]


def globally(marginal, kind):
    """The test of the pairs is taken from the combined one, whose first part it is."""
    if kind == 2:
        return np.array([result.components[0].pvalue for result in global_results(marginal, "combined")])
    return np.array([result.pvalue for result in global_results(marginal, kind)])


@pytest.mark.parametrize(("marginal", "n_samples"), [("normal", 50), ("lognormal", 100), ("10% events", 100)])
def test_each_batch_of_a_search_holds_its_level(marginal, n_samples):
    assert all(map(is_valid, searched(marginal, n_samples).T))


@pytest.mark.parametrize(("marginal", "kind"), [("normal", "total"), ("mixed", 2), ("mixed", "combined")])
@pytest.mark.slow
def test_the_automatic_global_tests_hold_their_level(marginal, kind):
    assert is_valid(globally(marginal, kind))


def test_the_first_part_of_the_combined_test_is_the_test_of_the_pairs():
    rng = np.random.default_rng(0)
    tables = (independent("mixed", 30, 4, rng) for _ in range(20))
    alone = [mv.independence_test(table, kind=2, n_resamples=99, rng=rng).pvalue for table in tables]
    assert alone == globally("mixed", 2)[:20].tolist()


def test_halved_p_values_would_fail():
    assert not any(map(is_valid, searched("normal", 50).T / 2))
    assert not is_valid(globally("normal", "total") / 2)
    assert not is_valid(globally("mixed", 2) / 2)


def test_the_limit_fails_on_rare_events():
    assert not any(map(is_valid, searched("10% events", 100, "conservative").T))


def test_moments_have_the_power_of_permutations_on_perturbed_coins():
    rng, hits = np.random.default_rng(0), {"permutation": 0, "moments": 0}
    for _ in range(100):
        data = mv.examples.perturbed_coins(50, 0.5, rng=rng)
        for method in hits:
            hits[method] += mv.independence_test(data, kind="joint", method=method, n_resamples=199, rng=rng).rejected
    assert hits["moments"] >= hits["permutation"] - 4 > 50
