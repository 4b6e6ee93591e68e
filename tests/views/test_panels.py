import numpy as np
import pytest

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.result import record_of
from mvwidget.views import evidence, exhibits, panels, ranking, thumbnails

QUINE, PENGUINS = mv.examples.quine(), mv.examples.penguins()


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
