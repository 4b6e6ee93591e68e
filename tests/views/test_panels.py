import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.result import record_of
from mvwidget.views import evidence, exhibits, panels, ranking, summary, thumbnails

QUINE, PENGUINS = mv.examples.quine(), mv.examples.penguins()


def test_the_summary_names_the_three_strongest_and_the_losses():
    result = mv.detect(PENGUINS.assign(constant=1))
    said = summary.sentences(record_of(result))
    assert [sentence.test.strength for sentence in said[:3]] == result.to_frame().strength.nlargest(3).tolist()
    assert result.summary().startswith("flipper_length_mm and body_mass_g rise together (0.87).")
    assert "11 of 344 rows were dropped. constant was left out" in result.summary()


def test_the_summary_tells_what_a_correlation_misses():
    x, noise, other = np.random.default_rng(0).normal(size=(3, 500))
    data = pd.DataFrame({"x": x, "square": x * x + 0.2 * noise, "other": other, "copy": -other})
    text = mv.detect(data, structure="full").summary()
    assert "copy falls as other rises (1.00)" in text
    assert f"without rising or falling: their correlation is {data.corr().x.square:.2f}".replace("-", "−") in text
    assert text.count("x and square") == 1


def test_the_summary_keeps_a_hyphen_in_a_name_beside_a_correlation():
    x = np.linspace(-1, 1, 200)
    assert "x is -1 to 1 and square depend" in mv.detect({"x is -1 to 1": x, "square": x * x}).summary()


def test_the_summary_says_how_firm_a_joint_finding_is():
    assert mv.detect(mv.examples.coins(100, rng=0), alpha=0.001).summary().endswith("found to be. It is firm.")
    assert "It is fragile: Age × Days was a near miss" in mv.detect(QUINE, structure="full", alpha=0.015).summary()


def test_the_summary_never_leads_with_a_fragile_finding():
    x, noise = np.random.default_rng(0).normal(size=(2, 200))
    two_rows = {"a": np.arange(200) < 2, "b": np.arange(200) < 20}
    record = record_of(mv.detect({"x": x, "y": x + 2.5 * noise, **two_rows}, structure="full", max_order=2, alpha=0.1))
    first, second = summary.sentences(record)[:2]
    assert (first.text[:7], second.topic) == ("x and y", "Fragile")
    assert mv.detect(two_rows).summary().startswith("No finding is firm")


def test_with_nothing_strong_enough_the_summary_names_the_closest():
    assert "minimum strength of 0.9. Closest: Age × Lrn" in mv.detect(QUINE, min_strength=0.9).summary()


def test_holding_a_variable_fixed_takes_out_what_it_explains():
    record = record_of(mv.detect(PENGUINS))

    def given_species(*pair):
        return record.questions.held_fixed(record.parts_of(pair), record.names.index("species"))

    assert given_species("island", "body_mass_g").strength < 0.05
    assert record.finding(record.locate(("bill_length_mm", "bill_depth_mm"))).direction == -1
    assert given_species("bill_length_mm", "bill_depth_mm").direction == 1


def test_holding_an_unrelated_variable_fixed_changes_little():
    data = mv.examples.equicorrelated(2000, 2, rho=0.7, rng=0).assign(z=np.random.default_rng(1).normal(size=2000))
    record = record_of(mv.detect(data, max_order=2))
    assert record.questions.held_fixed(((0,), (1,)), 2).strength == pytest.approx(record.found[0].strength, abs=0.03)


def test_a_mosaic_counts_all_rows():
    table = mv.examples.admissions()
    record = record_of(mv.detect(table.loc[table.index.repeat(table.pop("Freq"))]))
    (shown,) = finish(exhibits.of_data(record, ((0,), (1,)), "Admit"))
    cells = {cell["title"]: cell["share"] for cell in shown["charts"][0]["names"]}
    assert (cells["Female, Admitted: 557 of 1,835"], cells["Male, Admitted: 1,198 of 2,691"]) == ("30%", "45%")


@pytest.mark.parametrize(
    ("options", "selection", "reason"),
    [
        ({"structure": "full"}, ("Eth", "Sex", "Days"), "holds Eth × Days"),
        ({"structure": "full", "max_order": 2}, ("Eth", "Sex", "Age"), "stopped before order 3"),
        ({}, ("Eth", "Sex", "Age"), "merged into other clusters"),
        ({"structure": "full"}, (("Eth", "Sex"), ("Age",)), "variables, not clusters"),
    ],
)
def test_a_tuple_that_was_not_tested_says_why(options, selection, reason):
    record = record_of(mv.detect(QUINE, **options))
    assert reason in evidence.about(record, finish(record.examined(record.parts_of(selection))))["warning"]


def test_tests_can_be_filtered_by_variable_and_order():
    result = mv.detect(QUINE, structure="full", alpha=0.015)
    shown = finish(panels.tests(record_of(result), panels.FIRST_QUERY | {"variable": "Days", "order": 3}))
    expected = [names for names in result.tests().query("order == 3").variables if "Days" in names]
    assert sorted(row["title"] for row in shown["rows"]) == sorted(map(" × ".join, expected))
    assert len(shown["bars"]) == shown["total"] == len(expected)


def test_a_focus_has_a_plot_for_each_of_its_strongest_partners():
    result = mv.detect(PENGUINS)
    strongest = result.strengths().sex.drop("sex").nlargest(3).index
    keys = [f"{result.variables.index(name)}|6" for name in strongest]
    assert list(finish(thumbnails.plots(record_of(result), "sex", 3))["charts"]) == keys


def test_the_default_evidence_is_a_finding_even_if_an_explained_pair_has_a_smaller_p_value():
    rng = np.random.default_rng(0)
    z, *noise = rng.normal(size=(3, 400))
    data = {"x": np.cos(2 * z) + noise[0] / 2, "y": np.cos(2 * z) + noise[1] / 2, "z": z}
    record = record_of(mv.detect(data, structure="direct", max_order=2))
    assert not ranking.ranked(record.batches, "adjusted_pvalue", descending=False, count=1)[0].is_finding
    assert ranking.featured(record.batches).is_finding
