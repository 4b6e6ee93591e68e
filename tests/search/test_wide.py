"""Batches that are screened, and the neighbourhood of a target."""

import itertools

import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.data.prepare import prepare
from mvwidget.result import record_of
from mvwidget.search import triples
from mvwidget.search.searches import search_again
from mvwidget.stats import budget
from mvwidget.stats.neighbourhood import quick_scores
from mvwidget.views import panels
from tests.wide_designs import plant, wide

NEEDLE = ("x3", "x10", "x20")


@pytest.fixture
def screening(monkeypatch):
    """With no budget for triples, even a small table is screened."""
    monkeypatch.setattr(budget, "BUDGET", 0)
    monkeypatch.setattr(triples, "_MOST_TESTED", 50)


@pytest.fixture
def few_tuples(monkeypatch):
    """The pairs of 45 variables are allowed, and those of 46 are not."""
    monkeypatch.setattr(budget, "MOST_TUPLES", 1000)


def with_needle(kind="normal", n_rows=400, n_columns=24):
    rng = np.random.default_rng(0)
    return plant(wide(kind, n_rows, n_columns, rng), NEEDLE, 1, rng)


def of_order(result, order):
    return [finding.variables for finding in result.findings if finding.order == order]


def screened(result):
    return [batch for batch in record_of(result).batches if batch.n_passed_over]


@pytest.mark.usefixtures("screening")
@pytest.mark.parametrize("structure", ["clustered", "full"])
@pytest.mark.parametrize("kind", ["normal", "labels", "gaps"])
def test_a_screen_finds_the_triple_with_the_exact_test_adjusted_for_all(kind, structure):
    data = with_needle(kind)
    options = {"structure": structure, "missing": "pairwise"}
    result = mv.detect(data, **options)
    (finding,) = (finding for finding in result.findings if finding.order == 3)
    alone = mv.detect(data[list(NEEDLE)], max_order=3, **options).findings[-1]
    assert finding.variables == NEEDLE
    assert finding.pvalue == pytest.approx(alone.pvalue, rel=1e-6, abs=0)
    assert finding.adjusted_pvalue == pytest.approx(2024 * finding.pvalue, abs=0)
    assert any(note.startswith("All 2,024 triples were screened, and the best 50 were") for note in result.notes)


def test_a_default_search_screens_what_is_over_its_budget_and_offers_to_test_all():
    result = mv.detect(with_needle(n_rows=150, n_columns=150), structure="full")
    assert (of_order(result, 3), result.order_reached, result.complete) == ([NEEDLE], 3, False)
    assert panels.deeper(record_of(result))["order"] == 3
    assert "max_order=3 tests every triple" in result.notes[-1]


@pytest.mark.usefixtures("screening")
@pytest.mark.parametrize(
    "options", [{"exact": True}, {"max_order": 3}, {"method": "permutation", "n_resamples": 9}], ids=str
)
def test_some_searches_never_screen(options):
    assert screened(mv.detect(with_needle(n_rows=60), structure="full", **options)) == []


@pytest.mark.usefixtures("screening")
def test_a_screen_holds_the_covariates_fixed():
    rng = np.random.default_rng(1)
    z = rng.normal(size=400)
    data = with_needle().add(3 * z, axis=0).assign(z=z)
    result = mv.detect(data, given="z", structure="full")
    assert (of_order(result, 3), len(screened(result))) == ([NEEDLE], 1)


@pytest.mark.usefixtures("screening")
def test_no_screened_triple_holds_a_dependent_pair():
    result = mv.detect(with_needle("weak pairs"), structure="full")
    pairs, tests = set(of_order(result, 2)), result.tests()
    assert len(pairs) > 5
    for triple in tests.variables[tests.order == 3]:
        assert pairs.isdisjoint(itertools.combinations(triple, 2))


@pytest.mark.usefixtures("screening")
def test_a_triple_is_found_though_one_member_has_become_a_cluster(monkeypatch):
    data = with_needle()
    data["x4"] = data.x3 + np.random.default_rng(1).normal(size=400) / 5
    monkeypatch.setattr(budget, "BUDGET", 3e7)
    result = mv.detect(data)
    assert (("x3", "x4"), ("x10",), ("x20",)) in [finding.parts for finding in result.findings]
    assert screened(result)


@pytest.mark.usefixtures("screening")
def test_moving_alpha_gives_what_a_new_search_does_and_ranks_the_variables_once(monkeypatch):
    data, sizes = with_needle("weak pairs", 200), []
    record = record_of(mv.detect(data, structure="full", alpha=0.2))
    best_tuples = triples.best_tuples
    monkeypatch.setattr(triples, "best_tuples", lambda *args, **kwargs: sizes.append(1) or best_tuples(*args, **kwargs))
    again = finish(search_again(record, record.settings.at(0.001)))
    assert (sizes, len(again.pairs.found) < len(record.pairs.found)) == ([], True)
    fresh = record_of(mv.detect(data, structure="full", alpha=0.001))
    assert again.batches[1].tuples.tolist() == fresh.batches[1].tuples.tolist()


@pytest.mark.usefixtures("few_tuples")
def test_max_order_3_screens_triples_that_are_past_the_limit(monkeypatch):
    monkeypatch.setattr(budget, "BUDGET", 0)
    monkeypatch.setattr("mvwidget.search.searches._LEAST_FOR_SCREEN", 0)
    data = with_needle()
    assert "max_order=3 screens them." in mv.detect(data).notes[-1]
    result = mv.detect(data, max_order=3)
    assert (of_order(result, 3), result.complete) == ([NEEDLE], True)
    with pytest.raises(ValueError, match="past the limit of 1,000"):
        mv.detect(data, max_order=3, exact=True)


def around_a_target(kind="normal"):
    """y follows x5 and the parity of x3 and x10. x6 only resembles x5, and x40 and x41 only each other."""
    rng = np.random.default_rng(0)
    data = plant(wide(kind, 500, 60, rng).assign(y=rng.normal(size=500)), ("x3", "x10", "y"), 1, rng)
    x5, noise = rng.normal(size=(2, 500))
    return data.assign(x5=x5, x6=x5 + noise / 2, x41=data.x40, y=data.y + x5)


@pytest.mark.usefixtures("few_tuples")
@pytest.mark.parametrize("kind", ["normal", "labels", "gaps"])
def test_too_many_pairs_leave_the_neighbourhood_of_the_target(kind):
    result = mv.detect(around_a_target(kind), target="y", missing="pairwise")
    assert {"x3", "x5", "x6", "x10", "y"} <= set(result.variables)
    assert len(result.variables) <= 7
    assert set(result.drivers().variable) == {"x3", "x5", "x10"}
    assert ("x5", "x6") in of_order(result, 2)
    (interaction,) = (finding for finding in result.findings if finding.kind == "interaction")
    assert interaction.adjusted_pvalue >= 1770 * interaction.pvalue
    assert any("All 60, and all pairs of them, were screened" in note for note in result.notes)


@pytest.mark.usefixtures("few_tuples")
def test_a_neighbourhood_of_noise_is_seldom_given_a_driver():
    rng = np.random.default_rng(0)
    results = [mv.detect(wide("normal", 100, 60, rng), target="x0") for _ in range(20)]
    assert sum(len(result.drivers()) > 0 for result in results) <= 4
    assert sum(len(result.findings) > 0 for result in results) <= 6


@pytest.mark.usefixtures("few_tuples")
def test_the_explorer_shows_the_neighbourhood_and_asks_for_a_target():
    data = around_a_target()
    with pytest.raises(ValueError, match="Name a target"):
        mv.detect(data)
    explorer = mv.explore(data, target="y")
    explorer.alpha = 0.01
    assert explorer.result.findings == mv.detect(data, target="y", alpha=0.01).findings
    assert explorer.get_state()["_shows"] == "graph"
    assert "61 variables screened" in repr(explorer)
    explorer.target = "x40"
    assert "x41" in explorer.result.variables
    explorer.close()


def test_exact_leaves_out_interactions_of_three_that_it_cannot_afford(monkeypatch):
    monkeypatch.setattr(budget, "MOST_WORK", 3e7)
    result = mv.detect(wide("normal", 100, 11, np.random.default_rng(0)), target="x0", exact=True, max_order=2)
    assert [batch.order for batch in record_of(result).batches] == [2, 3]
    assert screened(result) == []
    assert result.notes[0].startswith("Interactions of three variables were not tested")


@pytest.mark.parametrize("kind", ["normal", "genotypes", "labels", "rare values", "gaps"])
def test_quick_scores_are_orthonormal_and_0_in_gaps(kind):
    data = wide(kind, 200, 2, np.random.default_rng(0))
    column = prepare(data, mv.data.options.ReadOptions(missing="pairwise")).variables[0].columns[0]
    scores = quick_scores(column, np.arange(200))
    with_ones = np.c_[np.ones(200), scores]
    assert with_ones.T @ with_ones / 200 == pytest.approx(np.eye(with_ones.shape[1]), abs=1e-5)
    assert not scores[pd.isna(data.x0)].any()
