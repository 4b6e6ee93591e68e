import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

import mvwidget as mv
from mvwidget.stats import budget
from tests.dependent_rows import options_for
from tests.designs import ADDITIVE
from tests.stats.test_level import is_valid
from tests.tables import repeated

TITANIC = repeated(mv.examples.titanic())


def interactions(data, **options):
    return mv.detect(data, **{"structure": "full", "max_order": 2} | options).tests().query("kind == 'interaction'")


@pytest.mark.parametrize("structure", ["clustered", "full", "direct"])
def test_on_the_titanic_sex_and_class_interact_in_any_structure(structure):
    plain, result = (mv.detect(TITANIC, structure=structure, target=target) for target in (None, "Survived"))
    assert result.findings[: len(plain.findings)] == plain.findings
    strongest = max(result.findings[len(plain.findings) :], key=lambda finding: finding.strength)
    assert (strongest.variables, strongest.kind, strongest.order) == (("Class", "Sex", "Survived"), "interaction", 3)
    assert "effect of Sex on Survived differs by Class" in result.summary()
    n_new_edges = sum(finding.order for finding in result.findings[len(plain.findings) :])
    assert result.to_igraph().ecount() == plain.to_igraph().ecount() + n_new_edges


def test_for_two_values_it_is_the_score_test_of_the_logistic_model():
    counts = np.array([[[60, 40], [45, 55]], [[50, 50], [25, 75]]]).ravel() * 3
    cells = np.array(list(np.ndindex(2, 2, 2)))
    a, b, y = np.repeat(cells, counts, axis=0).T
    design = np.c_[np.ones(len(a)), a, b]
    weights = optimize.root(lambda w: design.T @ (y - special.expit(design @ w)), np.zeros(3)).x
    mean = special.expit(design @ weights)
    full = np.c_[design, a * b]
    score = (a * b @ (y - mean)) ** 2 * np.linalg.inv(full.T * mean * (1 - mean) @ full)[3, 3]
    assert interactions({"a": a, "b": b, "y": y}, target="y").statistic.item() == pytest.approx(score, rel=0.03)


def test_three_coins_are_an_interaction_too_and_each_kind_can_be_selected():
    widget = mv.explore(mv.examples.coins(100, rng=0), target="X3")
    joint, interaction = widget.result.findings
    assert (joint.kind, interaction.kind, interaction.strength) == (
        "dependence",
        "interaction",
        pytest.approx(1, abs=0.05),
    )
    assert len(widget._scene["findings"]) == 1
    for finding in (joint, interaction):
        widget.selection = finding
        assert widget.selection == finding


@pytest.mark.parametrize("name", ADDITIVE)
def test_additive_models_hold_the_level_and_an_interaction_is_found(name):
    rng = np.random.default_rng(0)

    def tests_of(data):
        return interactions(pd.DataFrame(data).drop(columns="D"), target="Y", **options_for(data))

    assert is_valid(np.concatenate([tests_of(ADDITIVE[name](150, 0, rng)).pvalue for _ in range(12)]))
    assert tests_of(ADDITIVE[name](2000, 0.7, rng)).pvalue.iloc[0] < 0.005


@pytest.mark.parametrize(
    "outcome",
    [
        lambda total, rng: np.maximum(total + rng.normal(size=len(total)), 0),
        lambda total, rng: np.minimum(rng.exponential(np.exp(-total)), 1),
    ],
    ids=["a floor", "survival times that are cut off"],
)
def test_a_pile_at_either_end_is_no_interaction(outcome):
    rng = np.random.default_rng(0)
    tables = ({"a": a, "b": b, "y": outcome(a + b, rng)} for a, b in rng.normal(size=(10, 2, 500)))
    assert is_valid(np.array([interactions(table, target="y").pvalue.item() for table in tables]))


def test_a_log_normal_target_is_nearly_as_clear_as_its_logarithm():
    data = ADDITIVE["log-normal"](1500, 0.4, np.random.default_rng(0))
    raw, logged = (interactions(data | {"Y": y}, target="Y").pvalue.iloc[0] for y in (data["Y"], np.log(data["Y"])))
    assert raw < logged**0.5 < 1e-4


def test_a_neighbour_and_a_copy_do_not_repeat_an_interaction():
    a, b, other, noise = np.random.default_rng(0).normal(size=(4, 1000))
    data = {"a": a, "b": b, "a in cents": 100 * a, "near a": a + other / 2, "y": a * b + noise}
    assert interactions(data, target="y", alpha=0.005).query("significant").variables.tolist() == [("a", "b", "y")]


def test_three_variables_interact_only_beyond_their_pairs():
    a, b, c, noise = np.random.default_rng(0).normal(size=(4, 1000))
    for triple, expected in ((0, set()), (0.4, {("a", "b", "c", "y")})):
        y = a * b + b * c - a * c + triple * a * b * c + noise
        found = interactions({"a": a, "b": b, "c": c, "y": y}, target="y", alpha=0.005).query("significant")
        assert set(found.variables) == {("a", "b", "y"), ("a", "c", "y"), ("b", "c", "y")} | expected


def test_the_rare_values_of_few_valued_numbers_count_in_full():
    """The two act only where one of them has its rarest value, which a distance gives little weight."""
    rng = np.random.default_rng(0)
    a, b = rng.binomial(2, 0.2, size=(2, 1500))
    risk = 0.5 + 0.45 * (np.array([0.0, 0.125, -1])[a] * np.array([0.5, -1, 0])[b])
    assert interactions({"a": a, "b": b, "y": rng.random(1500) < risk}, target="y").pvalue.item() < 1e-3


def test_a_change_of_scale_is_no_interaction():
    a, b, noise = np.random.default_rng(0).uniform(1, 3, (3, 2000))
    assert interactions({"a": a, "b": b, "y": a * b * noise}, target="y").pvalue.item() > 0.01
    assert interactions({"a": a, "b": b, "y": (a - 2) * (b - 2) + noise}, target="y").pvalue.item() < 1e-20


def test_an_exact_sum_a_copy_and_nested_labels_give_no_interaction():
    a, b = np.random.default_rng(0).normal(size=(2, 300))
    data = {"a": a, "b": b, "copy": a, "label": np.digitize(b, [-1, 0, 1]).astype(str), "sign": b > 0, "y": a + b}
    tests = interactions(data, target="y")
    assert (tests.pvalue == 1).all()
    assert (tests.strength == 0).all()


def test_covariates_are_in_the_additive_part():
    a, b, noise = np.random.default_rng(0).normal(size=(3, 500))
    data = {"a": a, "b": b, "z": a * b + 0.3 * np.roll(noise, 1), "y": a * b + 0.3 * np.roll(noise, 1) + noise}
    assert (
        interactions(data, target="y", exclude=["z"]).pvalue.item()
        < 1e-9
        < 0.01
        < interactions(data, target="y", given=["z"]).pvalue.item()
    )


def test_permutation_and_shared_alpha_apply_to_interactions():
    assert interactions(TITANIC, target="Survived", method="permutation", rng=0).pvalue.iloc[0] == 0.001
    assert mv.detect(TITANIC, target="Survived", scope="search").error_probability <= 0.05


def test_a_large_batch_is_screened_adjusted_for_all_and_says_so(monkeypatch):
    monkeypatch.setattr(budget, "BUDGET", 2e7)
    data = np.random.default_rng(0).normal(size=(200, 30))
    data[:, 0] += data[:, 7] * data[:, 20]
    result = mv.detect(data, target="X1", structure="full", max_order=2, alpha=0.005)
    tests = result.tests().query("kind == 'interaction' and order == 3")
    found = tests.query("significant")
    assert found.variables.tolist() == [("X1", "X8", "X21")]
    assert found.adjusted_pvalue.item() == pytest.approx(406 * found.pvalue.item())
    assert f"All 406 pairs were screened for an interaction on 'X1', and the best {len(tests)}" in " ".join(
        result.notes
    )
    assert len(interactions(data[:99, :12], target="X1", exact=True)) == 55


def test_a_target_of_many_labels_says_which_rows_count():
    rng = np.random.default_rng(0)
    data = {"a": rng.normal(size=400), "b": rng.normal(size=400), "y": rng.choice(list("abcdefghi"), 400)}
    result = mv.detect(data, target="y", max_order=2)
    assert "its 6 commonest labels" in " ".join(result.notes)
    assert result.tests().n_samples.iloc[-1] == pd.Series(data["y"]).value_counts().iloc[:6].sum()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": "Survive"}, "Did you mean 'Survived'"),
        ({"target": ["Survived"]}, "one column"),
        ({"target": "Age", "given": ["Age"]}, "it is given"),
        ({"target": "Age", "exclude": ["Age"]}, "it is excluded"),
        ({"target": "g", "groups": {"g": ["Age", "Sex"]}}, "single column"),
        ({"target": "Age", "method": "bootstrap"}, "sign flips"),
    ],
)
def test_a_target_that_cannot_be_one_is_refused(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mv.detect(TITANIC, **options)


@pytest.mark.parametrize("labelled", [False, True])
def test_a_copy_of_the_target_hides_no_interaction_and_adds_none(labelled):
    a, b, noise = np.random.default_rng(0).normal(size=(3, 400))
    y = a * b + noise
    y, copy = (y > 0, np.where(y > 0, "up", "down")) if labelled else (y, -np.exp(y / 3))
    result = mv.detect({"a": a, "b": b, "copy": copy, "y": y}, target="y", max_order=2)
    assert [f.variables for f in result.findings if f.kind == "interaction"] == [("a", "b", "y")]
