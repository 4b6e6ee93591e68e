import csv
import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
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


def test_a_handout_holds_rows_only_when_asked(tmp_path):
    data = mv.examples.dependogram(100, rng=0).rename(columns={"X1": "</script><!--"})
    for include in (False, True):
        page = saved(mv.detect(data), tmp_path / "g.html", include_data=include).read_text()
        content = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
        points = [
            point for shown in content["exhibits"].values() for e in shown for c in e["charts"] for point in c["points"]
        ]
        assert bool(points) == include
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
    widget.selection = widget.result.findings[0]
    scope = {"table": table}
    exec(widget.to_code(), scope)
    pd.testing.assert_frame_equal(scope["w"].result.tests(), widget.result.tests())
    assert (scope["w"].selection.parts, scope["w"].labels) == (widget.selection.parts, "pvalue")


def test_copied_code_never_describes_other_data_than_the_result():
    data = mv.examples.quine()
    widget = mv.explore(data[data.Sex == "F"], exclude=["Eth"])
    widget.exclude.append("Age")
    assert "exclude=['Eth']," in widget.to_code()
    with pytest.raises(NameError, match="PUT_YOUR_TABLE_HERE"):
        exec(widget.to_code(), {"data": data})
