"""What is shown, saved and copied of covariates, explained pairs and interactions."""

import igraph
import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.result import record_of
from mvwidget.views import axes, evidence, exhibits, matrix, profiles, ranking
from tests.tables import AWKWARD, real, repeated
from tests.widgets.driving import request, settle

PENGUINS, TITANIC = mv.examples.penguins(), repeated(mv.examples.titanic())
ALL_THREE = {"structure": "direct", "given": ["year"], "target": "sex", "max_order": 2}


def heights(chart):
    """Return the shares on each line, as a reader would find them from the ticks."""
    ticks = chart["y"]["ticks"]
    scale = np.polyfit([tick["at"] for tick in ticks], [float(tick["texts"][0][:-1]) / 100 for tick in ticks], 1)
    return {series["name"]: np.polyval(scale, np.array(series["line"])[:, 1]) for series in chart["series"]}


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
    caption, (chart,) = profiles.profiles(x, target, other)
    assert "v = r" in caption
    assert np.array(list(heights(chart).values())) == pytest.approx(np.eye(2), abs=2e-3)


def test_explained_pairs_keep_their_cells_and_the_order_of_the_matrix():
    full, direct = (mv.detect(PENGUINS, structure=name, max_order=2) for name in ("full", "direct"))
    assert direct.strengths().equals(full.strengths())
    kinds = matrix.cells(record_of(direct)).kind
    assert ((kinds != matrix.BLANK) == (matrix.cells(record_of(full)).kind != matrix.BLANK)).all()
    assert (kinds == matrix.EXPLAINED).sum() == 2 * len(direct.explained())


def warning(data, pair):
    record = record_of(mv.detect(data, structure="direct", max_order=2))
    return evidence.about(record, record.locate(pair))["warning"]


def test_an_undecided_pair_says_why():
    assert "straight line still shows a correlation of 0.43" in warning(real("datasets/mtcars"), ("mpg", "wt"))
    assert "explains a link of Rating just as well" in warning(real("ISLR/Credit"), ("Limit", "Balance"))
    assert warning(PENGUINS, ("island", "body_mass_g")).startswith("Explained by species")


def test_a_direction_that_turns_round_is_news():
    credit = real("ISLR/Credit")
    said = "Alone, Income and Balance rise together. Among rows that are alike in Limit, Balance falls as Income rises"
    assert said in mv.detect(credit, structure="direct").summary()
    assert warning(credit, ("Income", "Balance")).startswith(said)


def test_the_dependogram_and_the_histogram_are_those_of_a_direct_pairs_own_test():
    record = record_of(mv.detect(real("ISLR/Credit"), structure="direct", max_order=2))
    test = record.locate(("Income", "Balance"))
    alone = record_of(mv.detect(real("ISLR/Credit")[["Income", "Limit", "Balance"]], given="Limit"))
    (own,) = (bar for bar in finish(ranking.bars(record, 100)) if bar.test == test)
    assert own.critical == pytest.approx(finish(ranking.bars(alone, 1))[0].critical)
    assert "sign flips" in finish(exhibits.of_null(record, test))[0]["caption"]


def test_what_was_given_is_in_each_export_and_stays_text(tmp_path):
    data = real("ISLR/Credit")[["Income", "Limit", "Balance", "Age"]].rename(columns={"Limit": "=1+1\x01"})
    result = mv.detect(data, structure="direct", given="Age", max_order=2)
    row = [finding.variables for finding in result.findings].index(("Income", "Balance"))
    assert result.findings[row].given == result.to_frame().given[row] == ("=1+1\x01", "Age")
    result.save(tmp_path / "out.csv")
    result.save(tmp_path / "out.graphml")
    assert pd.read_csv(tmp_path / "out.csv").given[row] == "'=1+1\x01, Age"
    assert igraph.read(tmp_path / "out.graphml").vs.find(name="Income × Balance")["given"].endswith(", Age")


def test_a_direct_pair_says_what_was_held_fixed_for_its_strength():
    widget, pair = mv.explore(PENGUINS, structure="direct", max_order=2), ("bill_depth_mm", "body_mass_g")
    widget.selection = pair
    record, shown = record_of(widget.result), settle(widget)._evidence
    held = record.held_for(record.locate(pair))
    (alone,) = mv.detect(PENGUINS.dropna()[[*pair, *held]], given=list(held)).findings
    assert (widget.selection.strength, widget.selection.direction) == (pytest.approx(alone.strength), 1)
    (given,) = (fact for fact in shown["facts"] if fact.startswith("given "))
    assert all(name in given for name in held)
    assert shown["split"]["by"] in held
    assert f"body_mass_g ({given})" in repr(widget.result)


def test_the_matrix_has_the_remarks_on_direct_pairs():
    record = record_of(mv.detect(real("ISLR/Credit"), structure="direct", max_order=2))
    remarks, pairs = matrix.payload(record)["remarks"], (("Income", "Balance"), ("Limit", "Balance"))
    assert [remarks[record.locate(pair).key] for pair in pairs] == ["given Limit", "undecided"]


def test_the_summary_names_a_driver_of_the_target_and_what_could_not_be_tested():
    births = real("MASS/birthwt")
    assert "as ui goes from 0 to 1" in mv.detect(births, target="bwt", exclude=["low"], max_order=2).summary()
    assert "No interaction on bwt was tested" in mv.detect(births[["bwt", "ui"]], target="bwt").summary()
    chicks = mv.detect(real("datasets/ChickWeight"), subject="Chick", time="Time")
    assert "nothing can be found about it" in chicks.summary()


def test_the_summary_doubts_what_few_rows_explain():
    few, many = (mv.detect(data, structure="direct", max_order=2) for data in (real("datasets/mtcars"), PENGUINS))
    assert ("cannot tell" in few.summary(), "cannot tell" in many.summary()) == (True, False)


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
