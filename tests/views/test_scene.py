from itertools import combinations

import numpy as np
import pytest

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.result import record_of
from mvwidget.views.drawing import Drawing
from mvwidget.views.ranking import bars, ranked
from mvwidget.views.scene import GraphOptions, scene_of


def searched(data, **options):
    return record_of(mv.detect(data, **options))


SAMPLES = {
    "star": mv.examples.star(100, rng=0),
    "iterated": mv.examples.iterated(100, rng=0).add_suffix(" 年間の欠席日数と学年の関係について"),
    "several": mv.examples.several(100, rng=0).add_prefix("Average weekly household income "),
    "chain": mv.examples.autoregressive(200, 40, rho=0.6, rng=0),
}


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("structure", ["clustered", "full"])
@pytest.mark.parametrize("look", [GraphOptions(), GraphOptions("pvalue", "circles")])
def test_nodes_neither_overlap_nor_leave_the_box(name, structure, look):
    scene = scene_of(searched(SAMPLES[name], structure=structure, max_order=2 if name == "chain" else 5), look)
    left, top, width, height = scene["box"]
    for a, b in combinations(scene["nodes"], 2):
        assert abs(a["x"] - b["x"]) >= (a["w"] + b["w"]) / 2 or abs(a["y"] - b["y"]) >= (a["h"] + b["h"]) / 2
    for node in scene["nodes"]:
        assert left <= node["x"] - node["w"] / 2 <= left + width - node["w"]
        assert top <= node["y"] - node["h"] / 2 <= top + height - node["h"]


def test_variables_keep_their_places_across_levels_and_structures():
    drawing = Drawing(SAMPLES["star"].columns)
    results = [searched(SAMPLES["star"], structure=s, alpha=a) for s, a in (("clustered", 0.01), ("full", 0.2))]
    first, second = (scene_of(result, GraphOptions(), drawing)["nodes"][:9] for result in results)
    assert first == second


def test_a_dependency_on_a_cluster_attaches_to_the_node_that_made_it():
    scene = scene_of(searched(mv.examples.iterated(100, rng=0), alpha=0.001), GraphOptions())
    inner, middle, outer = sorted(scene["findings"], key=lambda finding: finding["order"])
    assert (middle["ends"][0], outer["ends"][0]) == (inner["node"], middle["node"])
    assert len(scene["hulls"]) == 3


def test_a_dense_graph_shows_its_strongest_findings_and_counts_the_rest():
    result = searched(mv.examples.equicorrelated(200, 30, rho=0.7, rng=0))
    scene = scene_of(result, GraphOptions())
    strongest = sorted(map(result.finding, result.found), key=lambda finding: finding.pvalue)[: len(scene["findings"])]
    assert {tuple(f["variables"]) for f in scene["findings"]} == {f.variables for f in strongest}
    assert 0 < scene["hidden"] == 435 - len(strongest)
    assert scene_of(result, GraphOptions(show_all=True))["hidden"] == 0


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"adjust": "bh"},
        {"method": "permutation"},
        {"method": "conservative"},
        {"method": "consistent", "c": 0.4},
        {"scope": "search"},
    ],
)
def test_a_bar_passes_its_critical_value_just_when_it_is_significant(options):
    record = searched(mv.examples.quine(), structure="full", rng=0, **options)
    rows = finish(bars(record, 100))
    passes = [record.finding(bar.test).statistic > bar.critical * (1 + 1e-8) for bar in rows]
    assert passes == [bar.test.significant for bar in rows]
    assert any(passes)


def test_the_top_rows_are_those_of_the_sorted_table():
    result = searched(np.random.default_rng(0).normal(size=(30, 9)), structure="full")
    top = [batch.outcomes.statistic[row] for batch, row in ranked(result.batches, "statistic", True, 20)]
    assert top == mv.Structure(result).tests().statistic.nlargest(20).tolist()
