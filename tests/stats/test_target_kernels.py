"""The fits, the screen and the stepwise regression behind a target, each against its plain definition."""

from itertools import combinations

import numpy as np
import pytest
from scipy import optimize, stats
from threadpoolctl import threadpool_info, threadpool_limits

from mvwidget._steps import finish
from mvwidget.stats.adjust import ADJUSTMENTS, adjusted
from mvwidget.stats.kernels import ordinal, screen
from mvwidget.stats.kernels.generalized import RIDGE, Family, coefficients
from mvwidget.stats.kernels.signs import tensor_product
from mvwidget.stats.kernels.stepwise import Stepwise
from mvwidget.stats.kernels.threads import one_thread


@pytest.mark.parametrize("family", Family)
def test_a_generalized_fit_solves_its_score_equations(family):
    rng = np.random.default_rng(0)
    design = np.c_[np.ones(500), rng.normal(size=(500, 3))]
    y = 1.0 * (design[:, 1] + rng.logistic(size=500) > 0)
    fitted = coefficients(family, y, design)
    slope = design.T @ (y - family.mean(design @ fitted))
    np.testing.assert_allclose(slope, RIDGE * np.r_[0, fitted[1:]], atol=1e-3)


@pytest.mark.parametrize(
    ("errors", "law"),
    [(ordinal.NORMAL, stats.norm), (ordinal.LOGISTIC, stats.logistic), (ordinal.GUMBEL, stats.gumbel_r)],
)
def test_an_ordinal_fit_maximizes_its_likelihood(errors, law):
    rng = np.random.default_rng(0)
    design = rng.normal(size=(400, 2))
    grades = np.digitize(design @ [1, -0.5] + law.rvs(size=400, random_state=rng), [-1, 0, 1.5])

    def log_chances(cuts, index, of=grades):
        ends = np.r_[-np.inf, cuts, np.inf]
        return np.log(law.cdf(ends[of + 1] - index) - law.cdf(ends[of] - index))

    def loss(parameters):
        return RIDGE * parameters[3:] @ parameters[3:] / 2 - log_chances(parameters[:3], design @ parameters[3:]).sum()

    fit = ordinal.fitted(errors, grades, design)
    found = np.r_[fit.cuts, fit.coefficients]
    assert -fit.likelihood == pytest.approx(loss(found))
    assert loss(found) - optimize.minimize(loss, found).fun < 0.01

    index = design @ fit.coefficients / 3
    all_grades = np.arange(4)[:, None]
    slopes = (log_chances(fit.cuts, index + 1e-5, all_grades) - log_chances(fit.cuts, index - 1e-5, all_grades)) / 2e-5
    scores, information = ordinal.scores_and_information(errors, grades, fit.cuts, index)
    np.testing.assert_allclose(scores, slopes[grades, np.arange(400)], atol=1e-5)
    np.testing.assert_allclose(
        information, np.sum(np.exp(log_chances(fit.cuts, index, all_grades)) * slopes**2, 0), atol=1e-5
    )


@pytest.mark.parametrize("n_leading", [11, 3])
@pytest.mark.parametrize("is_lean", [False, True])
@pytest.mark.parametrize("order", [2, 3])
def test_the_screen_ranks_tuples_as_its_definition_does_across_tiles(order, is_lean, n_leading, monkeypatch):
    monkeypatch.setattr(screen, "_SHORTEST_RUN", 1)
    monkeypatch.setattr(screen, "_LONGEST_RUN", 4)
    rng = np.random.default_rng(0)
    scores = [rng.normal(size=(80, size)) for size in rng.integers(1, 4, 11)]
    scales = [rng.normal(size=(80, 2)), rng.normal(size=(80, 1))]
    allowed = rng.random((11, 11)) < 0.9
    allowed &= allowed.T

    def merit(chosen, scale):
        factors, largest = [scores[i] for i in chosen], 80 ** (1 / 6)
        if is_lean:
            factors = [f.clip(-largest, largest) - f.clip(-largest, largest).mean(0) for f in factors]
            scale = (scale / np.sqrt(np.mean(scale**2, 0))).clip(-largest, largest)
            u = tensor_product([scale / np.linalg.norm(scale, axis=0), *factors])
        else:
            u = tensor_product([scale, *factors])
        return np.sum(u.sum(0) ** 2 / (1 if is_lean else (u * u).sum(0))) ** 0.5 - u.shape[1] ** 0.5

    in_play = [
        t
        for t in combinations(range(11), order)
        if t[0] < n_leading and all(map(allowed.__getitem__, combinations(t, 2)))
    ]
    expected = sorted(in_play, key=lambda chosen: min(merit(chosen, scale) for scale in scales), reverse=True)[:12]
    ranking = finish(
        screen.best_tuples(scores, scales, order, 12, is_lean=is_lean, n_leading=n_leading, allowed=allowed)
    )
    assert list(map(tuple, ranking.tuples.tolist())) == expected


def test_a_screen_gives_up_its_second_product_and_then_scores_to_fit_its_allowance():
    plans = [screen.plan_screen(1000, [3] * 100, 3, allowance, is_lean=False) for allowance in (1e9, 2e8, 1e8, 0)]
    assert [plan[:2] for plan in plans] == [(3, False), (3, True), (2, True), (1, True)]


def test_stepwise_regression_takes_the_plainest_form_that_fits_and_one_of_two_copies():
    a, b, c, noise = np.random.default_rng(0).normal(size=(4, 500))
    columns = np.c_[a, a * a, b, b * b, c, c * c, a, a + b * b + noise]
    columns -= columns.mean(axis=0)
    forms = [[np.array([k]), np.array([k, k + 1])] for k in (0, 2, 4)] + [[np.array([6])]]
    model = Stepwise(columns.T @ columns, 500, np.array([7]), forms)
    model.grow(level=1e-4, room=100)
    assert len(model.entered.keys() & {0, 3}) == 1
    assert (model.entered[1], 2 in model.entered) == ([1], False)


@pytest.mark.parametrize("method", ADJUSTMENTS)
def test_tests_that_were_passed_over_count_as_p_values_of_one(method):
    for n_tested, count in ((5, 6), (30, 400), (20, 20)):
        pvalues = np.random.default_rng(count).random(n_tested) ** 6
        padded = adjusted(np.r_[pvalues, np.ones(count - n_tested)], method)[:n_tested]
        np.testing.assert_allclose(adjusted(pvalues, method, count), padded)


def test_a_factorization_has_one_thread_and_leaves_the_users_threads_as_they_were():
    def n_threads():
        return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}

    with threadpool_limits(2, user_api="blas"):
        before = n_threads()
        with one_thread(100):
            assert n_threads() <= {1}
        assert n_threads() == before
