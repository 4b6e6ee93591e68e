from functools import reduce
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.data.options import ReadOptions
from mvwidget.data.prepare import prepare
from mvwidget.result import record_of
from mvwidget.search.analysis import Analysis
from mvwidget.stats.distances.factors import Factors
from mvwidget.stats.kernels.regression import orthonormal, residuals
from mvwidget.stats.kernels.signs import Terms, summarized
from mvwidget.views import exhibits
from tests import baseline
from tests.designs import GIVEN
from tests.stats.test_level import is_valid
from tests.tables import found, quick, repeated, seeds

PENGUINS = mv.examples.penguins()


@quick
@given(seeds, st.sampled_from([1, 3, 20]))
def test_the_cumulants_are_those_of_all_sign_flips(seed, dimensions):
    u = np.random.default_rng(seed).lognormal(size=(9, dimensions)) - 1
    values = np.sum((np.array(list(product((-1, 1), repeat=9))) @ u) ** 2, axis=1) / np.sum(u * u)
    expected = [values[-1], values.mean(), values.var(), stats.moment(values, 3)]
    assert summarized(Terms(u.sum(0), u, np.zeros(3)))[:4] == pytest.approx(expected, rel=1e-9)


@quick
@given(seeds)
def test_clearing_is_least_squares_also_with_redundant_columns(seed):
    x, y = np.random.default_rng(seed).normal(size=(2, 40, 5))
    design = np.c_[x, x[:, 0] - x[:, 1], np.zeros(40)]
    assert orthonormal(design).shape[1] == 5
    assert residuals(y, orthonormal(design)) == pytest.approx(y - x @ np.linalg.lstsq(x, y)[0], abs=1e-9)


@pytest.mark.parametrize(("n_values", "tolerance"), [(4, 1e-9), (300, 0.05)])
def test_the_scores_give_back_the_centred_matrix_of_the_ranks(n_values, tolerance):
    values = np.random.default_rng(0).permutation(np.arange(300) % n_values) ** 3.0
    scores = Factors(prepare({"x": values, "y": values}))[0,]
    matrix = baseline.centred(baseline.distances(stats.rankdata(values)))
    assert np.linalg.norm(scores @ scores.T - matrix) <= (tolerance + 0.02 * (n_values > 4)) * np.linalg.norm(matrix)


@pytest.mark.parametrize(("order", "n_cells"), [(2, 3), (3, 3), (2, 20)])
def test_given_labels_the_statistic_is_that_of_matrices_centred_within_each_label(order, n_cells):
    rng = np.random.default_rng(0)
    data, cells = rng.integers(3, size=(240, order)), rng.permutation(np.arange(240) % n_cells)
    table = prepare(pd.DataFrame(data).assign(z=cells), ReadOptions(given=["z"], kinds={"z": "nominal"}))
    analysis = Analysis(table, flips=True)
    within = np.eye(240) - (cells[:, None] == cells) / (240 / n_cells)
    matrices = [within @ baseline.centred(baseline.distances(stats.rankdata(x))) @ within for x in data.T]
    total = analysis.null.terms(analysis.members.singles).total
    assert total @ total == pytest.approx(reduce(np.multiply, matrices).sum(), rel=1e-9)


@pytest.mark.parametrize("name", ["tight", "rare", "product of two"])
def test_tests_with_covariates_hold_their_level_and_have_power(name):
    rng = np.random.default_rng(0)

    def pvalues(effect, runs):
        tables = (pd.DataFrame(GIVEN[name](200, effect, rng)).drop(columns="W") for _ in range(runs))
        return np.array([mv.independence_test(t, given=t.columns[2:]).pvalue for t in tables])

    assert is_valid(pvalues(0, 250))
    assert np.mean(pvalues(1.5, 20) <= 0.05) > 0.5


def test_permutation_draws_flips_that_agree_with_the_moments():
    data = GIVEN["linear"](300, 0.12, np.random.default_rng(0))
    options = {"given": ["Z0"], "structure": "full", "alpha": 1e-9, "n_resamples": 4999, "rng": 0}
    moments, drawn = (mv.detect(data, method=method, **options).tests().pvalue for method in ("moments", "permutation"))
    assert drawn.tolist() == pytest.approx(moments.tolist(), rel=0.25, abs=0.01)
    result = mv.independence_test(data, kind="joint", given=["Z0"], method="permutation", n_resamples=4999, rng=0)
    assert result.pvalue == drawn.iloc[-1]
    assert result.null_distribution.mean() == pytest.approx(1, abs=0.05)


def test_flips_do_not_take_rare_events_that_never_coincide_for_a_dependence():
    rows = np.arange(600)
    data = {"a": rows < 15, "b": rows >= 585, "z": np.random.default_rng(0).integers(2, size=600)}
    for method in ("moments", "permutation"):
        assert mv.independence_test(data, given=["z"], method=method, rng=0).pvalue > 0.3


@pytest.mark.parametrize("structure", ["full", "clustered", "direct"])
def test_a_triple_is_found_behind_a_common_cause(structure):
    rng = np.random.default_rng(0)
    z = rng.normal(size=(400, 1))
    data = (mv.examples.perturbed_coins(400, 0.1, rng=rng) + 0.5 * z).assign(z=z, other=z + rng.normal(size=(400, 1)))
    assert found(mv.detect(data, given="z", structure=structure, alpha=0.001)) == [("X1", "X2", "X3")]


def test_a_cluster_is_tested_as_a_whole():
    data = (
        mv.examples.iterated(300, rng=0)
        .iloc[:, [0, 1, 2, 3, 4, 10, 11]]
        .assign(z=np.random.default_rng(0).normal(size=300))
    )
    plain, held = mv.detect(data, exclude=["z"], alpha=1e-4), mv.detect(data, given=["z"], alpha=1e-4)
    assert [f.parts for f in held.findings] == [f.parts for f in plain.findings]
    assert len(held.findings[-1].parts[0]) > 1


def test_species_explains_the_islands_and_turns_the_bills_round():
    result = mv.detect(PENGUINS, given=["species"], structure="full")
    assert "species" not in result.variables
    assert not any("island" in names for names in found(result))
    assert next(f for f in result.findings if f.variables == ("bill_length_mm", "bill_depth_mm")).direction == 1


def test_berkeley_has_the_p_value_of_mantel_and_haenszel():
    assert mv.independence_test(repeated(mv.examples.admissions()), given=["Dept"]).pvalue == pytest.approx(
        0.217, abs=0.005
    )


def test_the_histogram_stability_and_power_follow_the_covariates():
    result = mv.detect(PENGUINS, given=["species"], max_order=2)
    assert "sign flips" in finish(exhibits.of_null(record_of(result), record_of(result).found[0]))[0]["caption"]
    assert result.stability(n_subsamples=3, rng=0).stability.max() == 1
    for name in ("linear", "labels"):
        study = {"given": ["Z0"], "n_runs": 60, "rng": 0}

        def generator(n_samples, rng, name=name):
            return GIVEN[name](n_samples, 1, rng)

        assert mv.power(generator, 150, **study).rate[0] > 0.9
        assert mv.power(generator, 150, shuffle=True, **study).low[0] <= 0.05


def tied_to(n):
    x, *noise = np.random.default_rng(0).normal(size=(3, n))
    return pd.DataFrame({"x": x, "cube": x**3, "y": x + noise[0], "w": x + noise[1]})


@pytest.mark.parametrize("n", [30, 60, 2000])
@pytest.mark.parametrize("copy", [lambda x: x, lambda x: -np.exp(x)], ids=["same", "falling"])
@pytest.mark.parametrize("digits", [0, 1, 9])
def test_a_covariate_that_copies_a_variable_gets_a_note_and_no_finding(n, copy, digits):
    data = tied_to(n).round(digits).assign(cube=lambda d: d.x**3, z=lambda d: copy(d.x), other=np.sin(np.arange(n)))
    for covariates in (["z"], ["z", "other"])[: 1 + (n > 30)]:
        result = mv.detect(data, given=covariates, structure="full")
        tests = result.tests()
        assert "'x' and 'cube' are determined" in " ".join(result.notes)
        assert (tests.pvalue[[bool({"x", "cube"} & set(names)) for names in tests.variables]] == 1).all()
        assert np.isfinite(tests[["statistic", "pvalue", "strength"]]).all(axis=None)


def test_a_constant_covariate_gets_a_note_and_changes_nothing():
    result = mv.detect(tied_to(50).assign(z="same"), given=["z"])
    assert result.tests().equals(mv.detect(tied_to(50)).tests())
    assert result.notes == ["'z' is left out: it is constant."]


@pytest.mark.parametrize(
    ("z", "options", "message"),
    [
        ([f"row {i}" for i in range(60)], {}, "'id' cannot be held fixed: it looks like an identifier"),
        (np.arange(60) * 7, {}, "'id' cannot be held fixed"),
        ([f"g{i % 40}" for i in range(60)], {"given": ["id", "w"]}, "leaves too few.*merge the values of 'id'"),
        (np.arange(60) % 2, {"method": "bootstrap"}, "sign flips"),
        (np.arange(60) % 2, {"tester": print}, "tester cannot hold"),
        (np.arange(60) % 2, {"exclude": ["id"]}, "both given and excluded"),
        (np.arange(60) % 2, {"given": ["idd"]}, "Did you mean 'id'"),
        (np.arange(60) % 2, {"given": ["id", "x", "y", "w"]}, "at least two variables"),
    ],
)
@pytest.mark.parametrize("call", [mv.detect, mv.explore])
def test_a_covariate_that_cannot_be_held_is_refused(call, z, options, message):
    with pytest.raises(ValueError, match=message):
        call(tied_to(60).assign(id=z), **{"given": ["id"]} | options)


def test_pairs_of_rows_can_be_held_fixed_at_the_right_level():
    rng, subject = np.random.default_rng(0), np.repeat(np.arange(50), 2)
    tables = ({"s": subject, **{c: 3 * np.sin(subject) + rng.normal(size=100) for c in "xy"}} for _ in range(200))
    assert is_valid(np.array([mv.independence_test(t, given=["s"], kinds={"s": "nominal"}).pvalue for t in tables]))


@pytest.mark.parametrize(("name", "is_even"), [("patient", False), ("occupation", False), ("z", True)])
def test_numbered_groups_are_held_fixed_as_labels(name, is_even):
    rng = np.random.default_rng(0)
    group = np.arange(200) % 40 if is_even else rng.integers(40, size=200)
    data = {name: group, **{v: 3 * rng.normal(size=40)[group] + rng.normal(size=200) for v in "ab"}}
    result, as_labels = (mv.detect(data, given=name, kinds=kinds) for kinds in (None, {name: "nominal"}))
    assert result.tests().equals(as_labels.tests())
    assert "held fixed as labels" in result.notes[0]
    assert mv.detect(data, given=name, kinds={name: "numeric"}).notes == []


def test_a_whole_amount_is_held_fixed_as_a_curve():
    rng = np.random.default_rng(0)
    data = {"age": rng.normal(45, 10, 300).round(), "a": rng.random(300), "b": rng.random(300)}
    data["a"] += data["age"] / 20
    assert mv.detect(data, given="age").notes == []


def test_gaps_in_a_covariate_cost_rows_and_never_the_covariate():
    data = tied_to(100).assign(x=lambda d: d.x.where(d.index < 40)).drop(columns="cube")
    assert mv.detect(data, given=["x"]).n_samples == 40
