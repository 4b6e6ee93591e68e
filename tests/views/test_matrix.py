import base64

import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from mvwidget.result import record_of
from mvwidget.views import matrix
from tests.tables import real


def test_strengths_has_every_pair_in_the_order_of_the_picture():
    result = mv.detect(mv.examples.penguins(), min_strength=0.5)
    strengths = result.strengths()
    assert strengths.index.tolist() == strengths.columns.tolist() == matrix.payload(record_of(result))["names"]
    assert np.diag(strengths).tolist() == [1] * 8
    for test in result.tests().query("batch == 1").itertuples():
        assert strengths.loc[test.variables] == strengths.loc[test.variables[::-1]] == test.strength


def test_the_packed_cells_are_the_findings():
    result = mv.detect(mv.examples.penguins(), structure="full", max_order=2, min_strength=0.3)
    shown = matrix.payload(record_of(result))
    bits = "".join(f"{byte:08b}" for byte in base64.b64decode(shown["cells"]))
    pairs = [frozenset((a, b)) for k, a in enumerate(shown["names"]) for b in shown["names"][:k]]
    codes = {pair: int(bits[10 * k : 10 * k + 10], 2) for k, pair in enumerate(pairs)}
    expected = {frozenset(f.variables): 101 * (2 + f.direction) + round(100 * f.strength) for f in result.findings}
    assert {pair: code for pair, code in codes.items() if code} == expected


@pytest.fixture(scope="module")
def items():
    return real("psych/bfi").iloc[:, :25]


def test_the_five_traits_are_five_blocks_in_which_the_reversed_items_fall(items):
    shown = matrix.cells(record := record_of(mv.detect(items, structure="full", max_order=2)))
    names = np.array(record.names)[shown.variables]
    assert sorted("".join(name[0] for name in names[a:b]) for a, b in shown.blocks) == [5 * trait for trait in "ACENO"]
    sign = np.where(np.isin(names, ["A1", "C4", "C5", "E1", "E2", "O2", "O5"]), -1, 1)
    for a, b in shown.blocks:
        kinds = shown.kind[a:b, a:b]
        assert ((kinds == matrix.UNDIRECTED + np.outer(sign, sign)[a:b, a:b]) | (kinds == matrix.BLANK)).all()
        assert (kinds != matrix.BLANK).sum() >= 18


def test_a_minimum_strength_gives_neuroticism_a_cluster_of_its_own(items):
    graph = mv.detect(items, min_strength=0.35, max_order=2).to_igraph()
    parts = [set(part.vs.select(kind="variable")["name"]) for part in graph.decompose()]
    assert {"N1", "N2", "N3", "N4", "N5"} in parts


def test_chance_gets_no_blocks():
    assert matrix.cells(record_of(mv.detect(np.random.default_rng(0).normal(size=(50, 30)), max_order=2))).blocks == []


def test_a_picture_of_too_many_variables_keeps_the_strongest_and_says_so(monkeypatch):
    monkeypatch.setattr(matrix, "MOST_SHOWN", 2)
    shown = matrix.payload(record_of(mv.detect(mv.examples.quine())))
    assert (sorted(shown["names"]), shown["note"][:10]) == (["Age", "Lrn"], "The 2 of 5")


def excerpt_names(data, **options):
    shown = matrix.payload(record_of(mv.detect(data, max_order=2, **options)))
    return shown["excerpt"] and {shown["names"][place] for place in shown["excerpt"]["places"]}


def test_a_large_matrix_opens_on_the_variables_with_links():
    noise = np.random.default_rng(0).normal(size=(300, 41))
    loadings = np.r_[np.full(28, 1.5), np.full(6, 0.5), np.zeros(6)]
    data = pd.DataFrame(noise[:, 1:] + noise[:, :1] * loadings).add_prefix("v")
    assert excerpt_names(data) == set(data.columns[:28])
    assert excerpt_names(data.iloc[:, 14:], alpha=0.001) == set(data.columns[14:34])
    assert "v39" in excerpt_names(data, target="v39")
    assert excerpt_names(data.iloc[:, 20:]) is None
    assert excerpt_names(data.iloc[:, :28]) is None
