import csv
import json
import re
from xml.etree import ElementTree

import igraph
import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from mvwidget.export import handout
from tests.tables import AWKWARD

RESULT = mv.detect(mv.examples.coins(100, 3, rng=0).set_axis(AWKWARD[::-1], axis=1), alpha=0.001)


def saved(result, path, **options):
    result.save(path, **options)
    return path


@pytest.mark.parametrize("form", ["svg", "graphml"])
def test_names_appear_as_typed_in_xml(tmp_path, form):
    assert set(AWKWARD) <= {element.text for element in ElementTree.parse(saved(RESULT, tmp_path / f"g.{form}")).iter()}


@pytest.mark.parametrize("form", ["svg", "graphml"])
def test_xml_is_well_formed_whatever_the_names(tmp_path, form):
    result = mv.detect(mv.examples.coins(100, rng=0).set_axis(["a\x01", "b\ufffe", "c\x00"], axis=1), alpha=0.001)
    texts = {element.text for element in ElementTree.parse(saved(result, tmp_path / f"g.{form}")).iter()}
    assert {"a\ufffd", "b\ufffd", "c\ufffd"} <= texts


@pytest.mark.parametrize(("form", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_pictures_have_their_format(tmp_path, form, start):
    assert saved(RESULT, tmp_path / f"g.{form}").read_bytes().startswith(start)


def test_a_csv_cell_is_never_a_formula(tmp_path):
    (row,) = csv.DictReader(saved(RESULT, tmp_path / "g.csv").read_text("utf-8-sig").splitlines())
    assert row["finding"] == "'" + " × ".join(AWKWARD[::-1])
    assert float(row["pvalue"]) == RESULT.findings[0].pvalue
    assert (float(row["strength"]), row["direction"]) == (RESULT.findings[0].strength, "0")


def test_a_handout_holds_rows_only_when_asked(tmp_path):
    data = mv.examples.dependogram(100, rng=0).rename(columns={"X1": "</script><!--"})
    for include in (False, True):
        page = saved(mv.detect(data), tmp_path / "g.html", include_data=include).read_text()
        content = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
        points = [
            point for shown in content["exhibits"].values() for e in shown for c in e["charts"] for point in c["points"]
        ]
        assert bool(points) == include
        assert content["thumbnails"][0]["charts"]
        assert all(content["exhibits"].values())
        assert content["paths"]["full"][0]["scene"]["nodes"][0]["name"] == "</script><!--"


def test_an_unknown_ending_lists_the_known_ones(tmp_path):
    with pytest.raises(ValueError, match=r"'\.graphml'"):
        RESULT.save(tmp_path / "g.gif")


def test_copied_code_reproduces_the_state():
    table = mv.examples.quine().set_axis([*AWKWARD, "'); raise #\n"], axis=1)
    widget = mv.explore(
        table, method="permutation", psi={"=1+1": mv.psi.bounded(2)}, groups={"g": np.array(AWKWARD[:2])}
    )
    widget.alpha, widget.structure, widget.kinds, widget.labels = 0.03, "full", {"$x_1$": "nominal"}, "pvalue"
    widget.selection, widget.focused = widget.result.findings[0], table.columns[-1]
    widget.min_strength, widget.picture = 0.1, "matrix"
    scope = {"table": table}
    exec(widget.to_code(), scope)
    pd.testing.assert_frame_equal(scope["w"].result.tests(), widget.result.tests())
    assert (scope["w"].selection.parts, scope["w"].labels) == (widget.selection.parts, "pvalue")
    assert (scope["w"].focused, scope["w"].picture, scope["w"].min_strength) == (table.columns[-1], "matrix", 0.1)


def test_copied_code_never_describes_other_data_than_the_result():
    data = mv.examples.quine()
    widget = mv.explore(data[data.Sex == "F"], exclude=["Eth"])
    widget.exclude.append("Age")
    assert "exclude=['Eth']," in widget.to_code()
    with pytest.raises(NameError, match="PUT_YOUR_TABLE_HERE"):
        exec(widget.to_code(), {"data": data})


def test_graphml_has_strength_and_direction(tmp_path):
    result = mv.detect(mv.examples.penguins())
    graph = igraph.Graph.Read_GraphML(str(saved(result, tmp_path / "g.graphml"))).vs.select(kind="finding")
    assert graph["strength"] == pytest.approx([finding.strength for finding in result.findings])
    assert graph["direction"] == [finding.direction for finding in result.findings]


def test_a_handout_with_too_many_structures_keeps_the_chosen_and_the_round_levels(tmp_path, monkeypatch):
    monkeypatch.setattr(handout, "_MOST_STAGES", 8)
    result = mv.detect(mv.examples.equicorrelated(40, 12, rho=0.5, rng=0), alpha=0.03, max_order=2)
    content = json.loads(
        re.search(r'application/json">(.*?)</script>', saved(result, tmp_path / "g.html").read_text())[1]
    )
    segments = [stage["segment"] for stage in content["paths"]["clustered"]]
    assert len(segments) == 8 < len(result.alpha_path())
    assert all(any(s["low"] <= alpha < s["high"] for s in segments) for alpha in (0.03, 0.001, 0.01, 0.05))


def test_an_explorer_saves_the_matrix_only_when_that_was_asked_for(tmp_path):
    widget = mv.explore(mv.examples.equicorrelated(100, 10, rho=0.8, rng=0))
    assert widget._shows == "matrix"
    assert "no finding" not in saved(widget, tmp_path / "g.svg").read_text()
    widget.picture = "matrix"
    assert "no finding" in saved(widget, tmp_path / "g.svg").read_text()
