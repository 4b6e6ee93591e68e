"""What the first screen presents as real, and how it fits names and large groups."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import mvwidget as mv
from mvwidget.result import record_of
from mvwidget.views import matrix, status
from mvwidget.views.scene import GraphOptions, scene_of
from mvwidget.views.text_sizes import wrapped
from tests.tables import real


def keys(entries):
    return sorted(entry["key"] for entry in entries)


@pytest.fixture(scope="module")
def births():
    return record_of(mv.detect(real("MASS/birthwt")))


def test_the_graph_draws_what_holds_and_lists_the_rest(births):
    scene = scene_of(births, GraphOptions())
    assert keys(scene["findings"]) == sorted(test.key for test in births.found if test.holds)
    assert keys(scene["chance"]["items"]) == sorted(test.key for test in births.found if not test.holds)
    assert (len(scene["hulls"]), scene["hidden"]) == (2, 0)
    assert status.phrases(births)[:2] == ["4 findings hold over the whole search", "5 more could be chance"]
    assert "any false finding" not in status.status_line(births)
    assert "any false finding is about" in status.details(births)


def test_chance_does_not_shape_the_layout(births):
    strict = record_of(mv.detect(real("MASS/birthwt"), scope="search"))
    assert scene_of(births, GraphOptions())["nodes"] == scene_of(strict, GraphOptions())["nodes"]


def test_the_matrix_hatches_or_lists_what_could_be_chance(births):
    shown = matrix.payload(births)
    assert np.count_nonzero(matrix.cells(births).kind == matrix.CHANCE) == 2  # One pair has a cell on each side.
    assert (shown["beyond"], len(shown["chance"]["items"])) == ([], 4)


def test_noise_says_that_nothing_holds():
    record = record_of(mv.detect(np.random.default_rng(0).normal(size=(80, 6)), alpha=0.6))
    scene = scene_of(record, GraphOptions())
    assert record.n_found == len(scene["chance"]["items"]) > 0
    assert scene["findings"] == scene["hulls"] == scene["legend"] == []
    assert scene["empty"][0] == status.phrases(record)[0] == "Nothing holds over the whole search"
    assert matrix.payload(record)["note"] == "Nothing holds over the whole search."


@pytest.mark.parametrize("options", [{"adjust": "none"}, {"method": "consistent"}])
def test_nothing_is_said_to_hold_without_adjusted_pvalues(options):
    line = status.status_line(record_of(mv.detect(mv.examples.coins(100, rng=0), **options)))
    assert "hold" not in line
    assert "chance of any false finding" in line


def test_a_finding_keeps_its_cluster_if_chance_merged_that():
    record = record_of(mv.detect(mv.examples.iterated(100, rng=0), alpha=0.001))
    innermost = record.found[0]
    batches = [replace(batch, is_clear=False) if batch is innermost.batch else batch for batch in record.batches]
    scene = scene_of(replace(record, batches=tuple(batches)), GraphOptions())
    assert keys(scene["chance"]["items"]) == [innermost.key]
    (cluster,) = (node["id"] for node in scene["nodes"] if node["kind"] == "cluster")
    assert cluster in scene["findings"][0]["ends"]
    assert sorted(end for _, end in scene["ties"]) == sorted(f"v{i}" for (i,) in innermost.parts)
    assert len(scene["hulls"]) == 3


@pytest.mark.parametrize(("name", "count"), [("coins", 1), ("several", 7), ("star", 10), ("iterated", 3), ("ring", 5)])
def test_the_papers_examples_draw_their_true_findings(name, count):
    record = record_of(mv.detect(getattr(mv.examples, name)(100, rng=1)))
    assert len(scene_of(record, GraphOptions())["findings"]) == count


def test_a_large_tangled_group_opens_on_the_matrix_and_has_a_compact_graph():
    data = mv.examples.equicorrelated(200, 14, rho=0.7, rng=0)
    for k, noise in enumerate(np.random.default_rng(1).normal(size=(18, 200))):
        data[f"N{k}"] = noise
    record = record_of(mv.detect(data.add_prefix("YearsInCurrentRole"), max_order=2))
    assert len(record.pairs.found) < 3 * len(record.names)
    assert matrix.suits(record)
    for a, b in combinations(scene_of(record, GraphOptions())["nodes"], 2):
        assert abs(a["x"] - b["x"]) >= (a["w"] + b["w"]) / 2 or abs(a["y"] - b["y"]) >= (a["h"] + b["h"]) / 2


def test_a_dozen_variables_with_over_two_lines_each_open_on_the_matrix():
    assert matrix.suits(record_of(mv.detect(real("openintro/ncbirths"), max_order=2)))


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("bill_depth", ["bill_depth"]),
        ("YearsSinceLastPromotion", ["YearsSince", "LastPromotion"]),
        ("number_customer_service_calls", ["number_customer_", "service_calls"]),
        ("CombinedSATScore", ["Combined", "SATScore"]),
        ("Weekly household income", ["Weekly household", "income"]),
        ("unemployment", ["unemployment"]),
        ("x" * 20, ["x" * 17, "xxx"]),
        ("", [""]),
    ],
)
def test_names_break_between_words(name, lines):
    assert wrapped(name) == lines
