from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.result import record_of
from mvwidget.search.questions import analysis_of
from mvwidget.stats import budget
from mvwidget.stats.kernels.ordering import chain
from tests.designs import f1, pairs_of, random_graph
from tests.tables import found, groups, quick, real, repeated, seeds


def direct(data, **options):
    return mv.detect(data, structure="direct", **options)


def test_the_department_explains_admission_by_gender():
    result = direct(repeated(mv.examples.admissions()))
    (row,) = result.explained().itertuples()
    assert (row.variables, row.given) == (("Admit", "Gender"), ("Dept",))
    assert (row.pvalue, row.strength, row.partial_strength) == pytest.approx((0.22, 0.14, 0), abs=0.02)
    assert found(result) == [("Admit", "Dept"), ("Gender", "Dept")]


def test_the_species_explains_body_mass_by_island_and_keeps_its_own_links():
    result = direct(mv.examples.penguins())
    assert result.explained().set_index("variables").given[[("island", "body_mass_g")]].tolist() == [("species",)]
    assert ("species", "bill_depth_mm") in found(result)


def test_three_coins_are_still_found_and_nothing_is_explained_elsewhere():
    coins = mv.examples.coins(100, rng=0)
    assert found(direct(coins)) == [("X1", "X2", "X3")]
    assert mv.detect(coins).explained().columns.tolist() == [
        "variables",
        "given",
        "strength",
        "partial_strength",
        "pvalue",
    ]


@pytest.mark.parametrize(("kind", "least"), [("linear", 0.8), ("curved", 0.88), ("mixed", 0.85)])
def test_the_skeleton_of_random_graphs_is_found(kind, least):
    rng = np.random.default_rng(0)
    graphs = [random_graph(kind, 1000, rng) for _ in range(5)]
    assert np.mean([f1(pairs_of(direct(data, max_order=2)), true) for data, true in graphs]) > least


@quick
@given(seeds, st.sampled_from([20, 150]), st.sampled_from([0, 0.2]))
def test_direct_is_full_less_what_is_explained_and_keeps_its_paths(seed, n_samples, least):
    data = random_graph("mixed", n_samples, np.random.default_rng(seed))[0][:, :7]
    full, result = (mv.detect(data, structure=s, min_strength=least, max_order=3) for s in ("full", "direct"))
    explained, before = result.explained(), {finding.variables: finding for finding in full.findings}
    assert sorted([*found(result), *explained.variables]) == sorted(before)
    assert groups(result) == groups(full)
    assert ((explained.pvalue > 0.05) | (explained.partial_strength < least)).all()
    for finding in result.findings:
        assert least <= finding.strength <= before[finding.variables].strength
        assert before[finding.variables].pvalue <= finding.pvalue <= finding.adjusted_pvalue <= 0.05


def test_an_explanation_is_the_test_that_given_makes():
    penguins = mv.examples.penguins().dropna()
    for row in direct(penguins).explained().itertuples():
        alone = mv.detect(penguins[[*row.variables, *row.given]], given=row.given).tests()
        assert (alone.pvalue[0], alone.strength[0]) == pytest.approx((row.pvalue, row.partial_strength), abs=1e-6)


def test_a_pair_that_the_chain_of_regressions_keeps_has_a_partial_strength_too():
    penguins, pair = mv.examples.penguins().dropna(), ("bill_length_mm", "flipper_length_mm")
    (kept,) = (finding for finding in direct(penguins).findings if finding.variables == pair)
    (within,) = mv.detect(penguins[[*pair, "species"]], given="species").findings
    assert kept.strength == pytest.approx(within.strength, abs=0.05)


def test_few_rows_leave_lines_unsettled_and_not_missing():
    cars = real("datasets/mtcars")
    result = direct(cars)
    assert groups(result) == {frozenset(cars.columns)}
    assert not all(finding.settled for finding in result.findings)
    assert "cannot settle" in " ".join(result.notes)


def test_a_near_copy_does_not_explain_a_link_away():
    x, *noise = np.random.default_rng(0).normal(size=(4, 500))
    result = direct({"x": x, "copy": x + 0.01 * noise[0], "y": x + noise[1], "w": x + noise[2]})
    assert all(any(name in f.variables and f.settled for f in result.findings) for name in "yw")
    assert ("y", "w") in result.explained().variables.tolist()


def test_detect_agrees_with_the_path_on_both_sides_of_each_breakpoint():
    data = random_graph("linear", 80, np.random.default_rng(0))[0][:, :6]
    path = direct(data, max_order=2).alpha_path(low=0.01)
    assert len({tuple(found(stage)) for stage in path}) >= 3
    for below, above in pairwise(path):
        for stage, factor in ((below, 1 - 1e-7), (above, 1 + 1e-7)):
            assert found(direct(data, max_order=2, alpha=above.alpha_range[0] * factor)) == found(stage)


def test_the_sliders_repeat_no_test():
    widget = mv.explore(mv.examples.penguins(), structure="direct")
    known = analysis_of(record_of(widget.result).questions).partial_tests._known
    widget.alpha, widget.min_strength = 0.01, 0.2
    before = dict(known)
    widget.alpha, widget.min_strength = 0.05, 0
    widget.alpha, widget.min_strength = 0.01, 0.2
    assert all(known[key] is test for key, test in before.items())
    pd.testing.assert_frame_equal(
        widget.result.explained(), direct(widget.data, alpha=0.01, min_strength=0.2).explained()
    )


def test_past_its_budget_it_keeps_the_rest_and_says_so(monkeypatch):
    monkeypatch.setattr(budget, "DIRECT_BUDGET", 2e6)
    result, whole = (direct(mv.examples.penguins(), exact=exact) for exact in (False, True))
    assert len(result.explained()) < len(whole.explained())
    assert "exact=True" in result.notes[-1]
    assert not any("exact=True" in note for note in whole.notes)


def test_the_consistent_estimator_is_refused():
    with pytest.raises(ValueError, match="removes pairs by α"):
        direct(mv.examples.quine(), method="consistent")


def test_the_chain_of_regressions_finds_a_collider_and_its_shares():
    a, b, noise, more = np.random.default_rng(0).normal(size=(4, 5000))
    data = np.c_[a + b + noise, a, b, a + b + noise + more]
    fitted_on = finish(chain(np.hsplit(data - data.mean(0), 4), [1] * 4))
    assert [sorted(shares) for shares in fitted_on] == [[1, 2], [], [], [0]]
    assert [fitted_on[3][0], fitted_on[0][1]] == pytest.approx([0.75, 0.5], abs=0.03)
