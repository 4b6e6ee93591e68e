from itertools import combinations

import igraph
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


def test_no_finding_sits_on_the_line_of_another():
    record = searched(mv.examples.titanic(), counts="Freq", structure="full", target="Survived")
    scene = scene_of(record, GraphOptions())
    places = {node["id"]: np.array([node["x"], node["y"]]) for node in scene["nodes"]}
    nodes = {f["node"]: f["ends"] for f in scene["findings"] if f["node"]}
    lines = [f["ends"] for f in scene["findings"] if not f["node"]] + [(n, end) for n in nodes for end in nodes[n]]
    assert (len(lines), len(nodes)) == (12, 2)
    for node in nodes:
        points = np.vstack([np.linspace(*map(places.get, line), 200) for line in lines if node not in line])
        assert np.linalg.norm(points - places[node], axis=1).min() > 16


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


def test_a_dense_graph_draws_its_strongest_forest_and_lines_and_counts_the_rest():
    data = mv.examples.equicorrelated(300, 30, rho=0.7, rng=0)
    data["weak"] = data.X1 + 2 * np.random.default_rng(1).normal(size=300)
    result = searched(data, structure="full", max_order=2)
    findings, scene = mv.Structure(result).findings, scene_of(result, GraphOptions())
    drawn = {tuple(finding["variables"]) for finding in scene["findings"]}
    graph = igraph.Graph.TupleList([(*f.variables, -f.strength) for f in findings], weights=True)
    forest = {(edge.source_vertex["name"], edge.target_vertex["name"]) for edge in graph.spanning_tree("weight").es}
    others = sorted((f for f in findings if f.variables not in forest), key=lambda f: -f.strength)
    assert drawn == forest | {f.variables for f in others[: 62 - len(forest)]}
    assert scene["hidden"] == len(findings) - 62
    for node in scene["nodes"][:31]:
        assert node["hidden"] == sum(node["name"] in f.variables for f in findings if f.variables not in drawn)
    assert scene_of(result, GraphOptions(show_all=True))["hidden"] == 0


@pytest.mark.parametrize("structure", ["clustered", "full"])
def test_a_variable_with_a_finding_is_never_alone(structure):
    rng = np.random.default_rng(0)
    coins = rng.integers(2, size=(60, 9))
    parities = [coins[:, i] ^ coins[:, k] for i, k in combinations(range(9), 2)]
    data = np.c_[coins, np.transpose(parities), mv.examples.equicorrelated(60, 20, rho=0.9, rng=rng)]
    result = searched(data, structure=structure, max_order=3)
    scene = scene_of(result, GraphOptions())
    assert scene["hidden"] > 100
    drawn = {name for finding in scene["findings"] for name in finding["variables"]}
    assert drawn == {name for finding in mv.Structure(result).findings for name in finding.variables}


def test_lines_tell_strong_from_weak_and_rising_from_falling():
    a, b, c, noise = np.random.default_rng(0).normal(size=(4, 3000))
    data = {"a": a, "strong": a + 0.3 * noise, "b": b, "weak": -b - 6 * np.roll(noise, 1), "c": c, "vee": np.abs(c)}
    scene = scene_of(searched(data, structure="full", max_order=2, alpha=1e-4), GraphOptions())
    strong, vee, weak = sorted(scene["findings"], key=lambda finding: finding["pen"], reverse=True)
    assert [finding["direction"] for finding in (strong, weak, vee)] == [1, -1, 0]
    assert len({finding["colour"] for finding in scene["findings"]}) == 3
    assert (np.divide(strong["pen"], weak["pen"]) > [3.5, 1.7]).all()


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
