"""What drives a target: which variables, and by how much."""

import numpy as np
import pandas as pd
import pytest
from scipy import special

import mvwidget as mv
from mvwidget.result import record_of
from tests.designs import DRIVEN
from tests.tables import real, repeated

SIZES = ["direction", "effect", "low", "high", "contrast"]
COLUMNS = ["variable", *SIZES, "strength", "pvalue", "adjusted_pvalue", "interacts_with"]


def search(data, target="y", **options):
    return mv.detect(data, target=target, **{"structure": "full", "max_order": 2} | options)


def drivers(data, target="y", **options):
    return search(data, target, **options).drivers().set_index("variable")


def normal(n_columns, n_rows):
    return np.random.default_rng(0).normal(size=(n_columns, n_rows))


def test_balance_falls_with_income_and_its_floor_is_no_interaction():
    result = search(real("ISLR/Credit"), "Balance")
    found = result.drivers().set_index("variable")
    assert list(result.drivers().columns) == COLUMNS
    assert found.direction[["Limit", "Income", "Student", "Cards"]].tolist() == [1, -1, 1, 1]
    assert (found.contrast.Income, found.contrast.Student) == ("14.5 → 92.4", "No → Yes")
    assert found.effect.Income / (92.4 - 14.5) == pytest.approx(-8, abs=1.5)
    assert found.effect.Student == pytest.approx(430, abs=30)
    assert "Rating" not in found.index
    assert "Rating" in result.summary()
    assert not any(finding.kind == "interaction" for finding in result.findings)


def test_smoking_lowers_birth_weight_though_the_pair_alone_is_no_finding():
    found = drivers(real("MASS/birthwt").drop(columns="low"), "bwt")
    assert {"smoke", "ui", "race"} <= set(found.index)
    assert found.low.smoke < -350 < found.high.smoke < 0


def test_travel_drives_attrition():
    found = drivers(real("modeldata/attrition"), "Attrition")
    assert found.contrast.BusinessTravel == "Non-Travel → Travel_Frequently"
    assert found.strength.is_monotonic_decreasing
    assert (found.adjusted_pvalue <= 0.05).all()


def test_the_charges_that_copy_the_minutes_repeat_no_driver_and_no_interaction():
    result = search(real("modeldata/mlc_churn").drop(columns="state"), "churn")
    actors = {name for finding in result.findings if finding.kind == "interaction" for name in finding.variables}
    assert actors - {"churn"} == set(result.drivers().variable)
    for part in ("day", "eve", "night", "intl"):
        assert len(actors & {f"total_{part}_minutes", f"total_{part}_charge"}) == 1


def test_the_effects_of_labels_are_those_of_least_squares_and_of_a_logistic_model():
    rng = np.random.default_rng(0)
    a, b = rng.integers(2, size=(2, 4000))
    design = np.c_[np.ones(4000), a, b]
    y = 3 * a - b + rng.normal(size=4000)
    slopes, (squares,), *_ = np.linalg.lstsq(design, y)
    error = np.sqrt(squares / 3997 * np.linalg.inv(design.T @ design)[1, 1])
    found = drivers({"a": a, "b": b, "y": y})
    assert found.effect[["a", "b"]].tolist() == pytest.approx(slopes[1:], rel=1e-3)
    assert (found.high - found.low).a / 2 == pytest.approx(1.96 * error, rel=0.03)

    event = rng.random(4000) < special.expit(2 * a - b - 1)
    weights = np.zeros(3)
    for _ in range(20):
        chance = special.expit(design @ weights)
        weights += np.linalg.solve(design.T * chance * (1 - chance) @ design, design.T @ (event - chance))
    with_a, without = (special.expit(weights[0] + value * weights[1] + b * weights[2]).mean() for value in (1, 0))
    assert drivers({"a": a, "b": b, "y": event}).effect.a == pytest.approx(with_a - without, abs=0.002)


def test_the_share_explained_is_that_of_rows_left_out_one_at_a_time():
    rng = np.random.default_rng(0)
    group = rng.integers(6, size=60)
    y = 2.0 * group + rng.normal(size=60) - 9
    predicted = [np.delete(y, j)[np.delete(group, j) == group[j]].mean() for j in range(60)]
    share = 1 - np.sum((y - predicted) ** 2) / np.sum((y - y.mean()) ** 2 * (60 / 59) ** 2)
    found = record_of(search({"g": np.array(list("pqrstu"))[group], "y": y})).drivers
    assert found.share == pytest.approx(share, abs=0.005)


@pytest.mark.parametrize("name", DRIVEN)
def test_bystanders_are_no_drivers_and_intervals_are_near_the_truth(name):
    table, mean_with = DRIVEN[name](1500, np.random.default_rng(0))
    found = record_of(search(table, "Y", missing="pairwise", alpha=0.002)).drivers.drivers
    assert {driver.name for driver in found} == {"A", "B", "G"}
    for driver in found:
        effect, curve = driver.effect, driver.effect.curve
        values = curve.texts if curve.has_labels else curve.at
        start, end = (mean_with(**{driver.name: values[k]}) for k in (curve.start, curve.end))
        assert abs(effect.size - (end - start)) < effect.high - effect.low


def test_two_variables_that_act_by_their_difference_are_found():
    shared, a, b, noise = normal(4, 300)
    a, b = 20 * shared + a, 20 * shared + b
    assert drivers({"a": a, "b": b, "y": a - b + noise}).direction.to_dict() == {"a": 1, "b": -1}


def test_a_u_shape_is_a_driver_with_no_direction():
    a, b, noise = normal(3, 400)
    assert drivers({"a": a, "b": b, "y": a * a + noise}, alpha=0.005).direction.to_dict() == {"a": 0}


def test_the_variables_of_an_interaction_are_drivers_and_their_sum_is_none():
    a, b, other, noise = normal(4, 1500)
    found = drivers({"a": a, "b": b, "sum": a + b + other, "y": a * b + noise}, alpha=0.005)
    assert found.interacts_with.to_dict() == {"a": ("b",), "b": ("a",)}


def test_the_parity_of_four_switches_makes_drivers_of_them():
    switches = np.random.default_rng(0).integers(2, size=(5, 300))
    data = {**dict(zip("abcde", switches, strict=True)), "y": switches[:4].sum(axis=0) % 2}
    assert set(drivers(data, max_order=None, alpha=0.005).index) == set("abcd")


def test_a_covariate_is_held_fixed_and_is_no_driver():
    z, a, b, noise = normal(4, 500)
    data = {"z": z, "a": a + z * z, "b": b, "y": z * z + b + noise}
    assert "a" in drivers(data, exclude=["z"]).index
    assert list(drivers(data, given=["z"], alpha=0.005).index) == ["b"]


def test_the_traits_of_a_few_subjects_are_no_drivers():
    rng = np.random.default_rng(0)
    subject = np.arange(600) % 15
    traits, own = rng.normal(size=(4, 15))[:, subject], rng.normal(size=15)[subject]
    dose = rng.normal(size=600)
    data = {**dict(zip("abcd", traits, strict=True)), "dose": dose, "y": 2 * own + dose + rng.normal(size=600)}
    assert len(drivers(data)) > 1
    assert list(drivers(data | {"s": subject}, subject="s", alpha=0.005).index) == ["dose"]


def test_counts_stand_for_repeated_rows():
    counted = drivers(mv.examples.titanic(), "Survived", counts="Freq")
    pd.testing.assert_frame_equal(counted, drivers(repeated(mv.examples.titanic()), "Survived"))
    assert counted.index[0] == "Sex"


def test_a_target_of_labels_has_drivers_but_no_effects():
    found = drivers(mv.examples.penguins(), "species")
    assert found.index[0] == "bill_length_mm"
    assert found.effect.isna().all()


def test_the_order_of_rows_and_columns_and_the_targets_unit_change_nothing():
    table = real("MASS/birthwt").drop(columns="low")
    other = table.iloc[::-1, ::-1].assign(bwt=table.bwt / 1000)
    grams, kilos = drivers(table, "bwt"), drivers(other, "bwt")
    assert list(grams.index) == list(kilos.index)
    np.testing.assert_allclose(kilos[["effect", "low", "high"]] * 1000, grams[["effect", "low", "high"]], rtol=1e-6)
    np.testing.assert_allclose(kilos.pvalue, grams.pvalue, rtol=1e-6)


def test_a_recoded_target_is_named_and_hides_no_driver():
    a, noise = normal(2, 300)
    result = search({"a": a, "y": a + noise, "y in cents": 100 * (a + noise)})
    assert result.drivers().variable.tolist() == ["a"]
    assert "'y in cents' only repeats 'y', and cannot drive it." in result.notes


def test_with_no_driver_the_frame_is_empty_and_with_no_target_it_says_how_to_set_one():
    data = dict(zip("aby", normal(3, 50), strict=True))
    assert search(data, alpha=1e-6).drivers().shape == (0, len(COLUMNS))
    with pytest.raises(ValueError, match=r"mv.detect\(data, target='y'\)"):
        mv.detect(data).drivers()


def test_a_wild_value_of_the_target_hides_no_driver_and_gets_a_note():
    a, b, noise = normal(3, 200)
    result = search({"a": a, "b": b, "y": np.r_[1e12, (a + noise)[1:]]}, alpha=0.005)
    assert result.drivers().variable.tolist() == ["a"]
    assert "One row has most of the variation in 'y'" in " ".join(result.notes)


def test_a_contrast_tells_its_values_apart():
    a, noise = normal(2, 200)
    steps = np.digitize(a, [-0.5, 0.5])
    for values, contrast in (
        (42.01 + steps / 100, "42.01 → 42.03"),
        (2**60 + steps, f"{2**60} → {2**60 + 2}"),
        (np.datetime64("2020-01-01") + steps, "2020-01-01 → 2020-01-03"),
        (np.where(a > 1.5, 7.0, 0), "0 → 7"),
    ):
        assert drivers({"a": values, "y": a + noise / 3}).contrast.a == contrast
