"""What is shown, saved and copied of covariates, explained pairs and interactions."""

import igraph
import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from mvwidget.result import record_of
from mvwidget.views import axes, evidence, matrix, profiles
from tests.tables import AWKWARD, real, repeated
from tests.widgets.driving import request, settle

PENGUINS, TITANIC = mv.examples.penguins(), repeated(mv.examples.titanic())
ALL_THREE = {"structure": "direct", "given": ["year"], "target": "sex", "max_order": 2}


def heights(chart):
    return {series["name"]: (np.array(series["line"])[:, 1] - 0.04) / 0.92 for series in chart["series"]}


def test_the_lines_of_an_interaction_are_the_shares_of_its_cells():
    widget = mv.explore(TITANIC, target="Survived")
    assert widget.focused == "Survived"
    widget.selection = ("Class", "Sex", "Survived")
    lines = heights(settle(widget)._evidence["exhibits"][0]["charts"][0])
    shares = (TITANIC.Survived == "Yes").groupby([TITANIC.Sex, TITANIC.Class], observed=True).mean()
    assert set(lines) == {"Female", "Male"}
    for sex, line in lines.items():
        assert line == pytest.approx(shares[sex].to_numpy(), abs=2e-3)


def test_of_many_labels_the_one_with_the_interaction_is_drawn():
    a, b = np.random.default_rng(0).integers(2, size=(2, 900))
    y = np.where(a == b, 2, np.random.default_rng(1).integers(2, size=900))
    x, target, other = (axes.categorical("v", v, ("p", "q", "r")[: v.max() + 1], is_ordered=False) for v in (a, y, b))
    caption, chart = profiles.profiles(x, target, other)
    assert "v = r" in caption
    assert np.array(list(heights(chart).values())) == pytest.approx(np.eye(2), abs=2e-3)


def test_explained_pairs_keep_their_cells_and_the_order_of_the_matrix():
    full, direct = (mv.detect(PENGUINS, structure=name, max_order=2) for name in ("full", "direct"))
    assert direct.strengths().equals(full.strengths())
    kinds = matrix.cells(record_of(direct)).kind
    assert ((kinds != matrix.BLANK) == (matrix.cells(record_of(full)).kind != matrix.BLANK)).all()
    assert (kinds == matrix.EXPLAINED).sum() == 2 * len(direct.explained())


def test_a_pair_that_only_lost_its_significance_says_so():
    def warning(data, pair):
        record = record_of(mv.detect(data, structure="direct", max_order=2))
        return evidence.about(record, record.locate(pair))["warning"]

    assert "too few" in warning(real("datasets/mtcars"), ("mpg", "wt"))
    assert "too few" not in warning(PENGUINS, ("island", "body_mass_g"))


def test_a_direct_pair_says_what_was_held_fixed_for_its_strength():
    widget, pair = mv.explore(PENGUINS, structure="direct", max_order=2), ("bill_depth_mm", "body_mass_g")
    widget.selection = pair
    record, shown = record_of(widget.result), settle(widget)._evidence
    held = record.held_for(record.locate(pair))
    (alone,) = mv.detect(PENGUINS.dropna()[[*pair, *held]], given=list(held)).findings
    assert (widget.selection.strength, widget.selection.direction) == (pytest.approx(alone.strength), 1)
    assert shown["facts"][1].startswith("given ")
    assert all(name in shown["facts"][1] for name in held)
    assert shown["split"]["by"] in held
    assert f"body_mass_g ({shown['facts'][1]})" in repr(widget.result)


def test_the_matrix_has_the_remarks_on_direct_pairs():
    record = record_of(mv.detect(real("MASS/birthwt"), structure="direct", max_order=2))
    remarks = matrix.payload(record)["remarks"]
    assert [remarks[record.locate(pair).key] for pair in (("ui", "bwt"), ("low", "ptl"))] == ["given low", "unsettled"]


def test_the_summary_names_a_fragile_partner_of_the_target_and_what_could_not_be_tested():
    births = real("MASS/birthwt")
    assert "bwt falls as ui rises" in mv.detect(births, target="bwt", exclude=["low"], max_order=2).summary()
    assert "No interaction on bwt was tested" in mv.detect(births[["bwt", "ui"]], target="bwt").summary()
    chicks = mv.detect(real("datasets/ChickWeight"), subject="Chick", time="Time")
    assert "nothing can be found about it" in chicks.summary()


def test_the_summary_doubts_what_few_rows_explain():
    few, many = (mv.detect(data, structure="direct", max_order=2) for data in (real("datasets/mtcars"), PENGUINS))
    assert ("too few" in few.summary(), "too few" in many.summary()) == (True, False)


def test_a_pair_that_is_explained_only_on_average_says_so():
    options = {"data": mv.examples.admissions(), "counts": "Freq", "structure": "direct"}
    assert "explained by Dept." in mv.detect(**options).summary()
    assert "explained by Dept, but for their interaction." in mv.detect(**options, target="Admit").summary()


def test_a_report_names_the_package_and_its_version(tmp_path):
    mv.detect(PENGUINS, max_order=2).save(tmp_path / "report.html")
    assert f"mvwidget {mv.__version__}." in (tmp_path / "report.html").read_text()


def test_with_a_covariate_a_pair_opens_split_by_it():
    widget = settle(mv.explore(PENGUINS, given="species", max_order=2))
    assert widget._evidence["split"]["by"] == "species"
    assert "given species" in widget.result.summary()
    widget.set_state({"_split": ""})
    assert settle(widget)._evidence["split"] is None


@pytest.mark.parametrize("focused", ["sex", None, "island"])
def test_copied_code_makes_the_same_explorer(focused):
    widget = mv.explore(PENGUINS, **ALL_THREE)
    widget.focused = focused
    exec(widget.to_code(), scope := {"PUT_YOUR_TABLE_HERE": PENGUINS})
    assert (scope["w"].result.findings, scope["w"].focused) == (widget.result.findings, focused)


def test_copied_code_selects_the_same_kind_of_finding():
    widget = mv.explore(mv.examples.coins(100, rng=0), structure="full", target="X3")
    for finding in widget.result.findings:
        widget.selection = finding
        exec(widget.to_code(), scope := {"PUT_YOUR_TABLE_HERE": widget.data})
        assert scope["w"].selection == widget.selection


def test_roles_are_dropped_with_their_columns():
    widget = mv.explore(PENGUINS, **ALL_THREE)
    request(widget, "column", name="year", edit={"used": False})
    assert (widget.given, widget.exclude) == (None, ["year"])
    widget.data = mv.examples.quine()
    assert (widget.target, widget.result.variables) == (None, tuple(widget.data.columns))


def test_files_and_figures_tell_an_interaction_from_a_dependence(tmp_path):
    data = TITANIC.set_axis(AWKWARD, axis=1)
    result = mv.detect(data, structure="direct", target=AWKWARD[-1])
    kinds = [finding.kind for finding in result.findings]
    for form in ("csv", "graphml", "svg"):
        result.save(tmp_path / f"saved.{form}")
    assert pd.read_csv(tmp_path / "saved.csv").kind.tolist() == kinds
    graph = igraph.Graph.Read_GraphML(str(tmp_path / "saved.graphml"))
    assert graph.vs["kind"].count("interaction") == kinds.count("interaction") > 0
    assert "interaction" in [text.get_text() for text in result.plot().get_legend().get_texts()]
    assert "interaction" in result.plot_evidence(result.findings[-1]).get_suptitle()
