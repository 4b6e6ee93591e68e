"""A lead is shown wherever findings are: in the graph, the matrix, words, charts, files and copied code."""

import csv

import igraph
import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.export.handout import HandoutOptions, payload
from mvwidget.result import record_of
from mvwidget.views import evidence, exhibits, lags, matrix, panels, thumbnails
from mvwidget.views.placement import along, arrow
from mvwidget.views.scene import GraphOptions, scene_of
from tests.leading import LEADS, OPTIONS, series
from tests.widgets.driving import request, settle

SERIES = series()


@pytest.fixture(scope="module")
def result():
    return mv.detect(SERIES, **OPTIONS)


def lead_of(result, *names):
    return next(finding for finding in result.findings if finding.lag and finding.variables == names)


def test_a_line_and_an_arrow_each_way_lie_apart(result):
    scene = scene_of(record_of(result), GraphOptions())
    arrows = {tuple(one["variables"]): one["label"] for one in scene["findings"] if one["shape"] == "arrow"}
    assert arrows == {pair: f"lag {lag}" for pair, (lag, _) in LEADS.items()}
    assert [(entry["label"], entry["shape"]) for entry in scene["kinds"]] == [("lead", "arrow")]

    places = {node["id"]: np.array([node["x"], node["y"]]) for node in scene["nodes"]}
    middles = []
    for finding in scene["findings"]:
        if set(finding["variables"]) == {"a", "b"}:
            start, end = (places[node] for node in finding["ends"])
            middles.append(along(start, end, finding["bend"], np.array([0.5]))[0])
    assert len(middles) == 3
    assert min(np.linalg.norm(middles[k] - middles[k - 1]) for k in range(3)) > 20


@pytest.mark.parametrize("end", [(200, 0), (0, -200), (5, 5), (0, 0)])
def test_an_arrow_stops_at_the_box_that_it_points_at(end):
    end = np.array(end, float)
    shaft, head = arrow(np.zeros(2), end, 0.0, np.array([100.0, 36.0]), 2)
    assert np.isfinite([*shaft, *head]).all()
    if np.abs(end).max() == 200:
        assert np.linalg.norm(head[0] - end) == pytest.approx(52 if end[0] else 20, abs=1)


def test_the_words_give_the_lag_and_the_direction(result):
    summary = result.summary()
    assert "a leads b by 1 step: a rise is followed by a rise (" in summary
    assert "b leads a by 2 steps: a rise is followed by a fall (" in summary
    assert "d leads c by 3 steps (" in summary
    assert "Leading is not causing." in summary
    assert "d → c (3 steps later)" in repr(result)
    rows = finish(panels.tests(record_of(result), panels.FIRST_QUERY))["rows"]
    assert ("b → a", "2 steps later") in [(row["title"], row["remark"]) for row in rows]


@pytest.mark.parametrize(
    ("frequency", "words"),
    [("QS", "2 quarters"), ("ME", "2 months"), ("W", "2 weeks"), ("30min", "60 minutes"), ("B", "2 steps")],
)
def test_a_lag_is_in_the_unit_of_evenly_spaced_dates(frequency, words):
    table = SERIES[["a", "b"]][:80].assign(when=pd.date_range("2000-01-01", periods=80, freq=frequency))
    assert lags.span(record_of(mv.detect(table, time="when")), 2) == words


def test_the_matrix_lists_leads_apart_and_in_their_own_order(result):
    shown = matrix.payload(record_of(result))
    assert sorted(one["variables"] for one in shown["arrows"]) == [[0, 1], [1, 0], [3, 2]]
    assert (shown["arrowHeading"], shown["beyond"], shown["unlisted"], shown["unlistedArrows"]) == ("Leads", [], 0, 0)


def test_the_evidence_has_each_lag_both_ways_and_a_plot_at_the_best(result):
    record = record_of(result)
    test = record.locate(lead_of(result, "a", "b"))
    profile, plot = (exhibit["charts"][0] for exhibit in finish(exhibits.of_rows(record, test)))
    _, _, _, tops, shades = np.transpose(profile["cells"])
    all_lags = np.array([-3, -2, -1, 1, 2, 3])
    assert all_lags[shades.argmax()] == 1
    assert set(all_lags[np.argsort(tops)[-2:]]) == {1, -2}
    assert (plot["x"]["label"], plot["y"]["label"]) == ("a, 1 step earlier", "b")
    assert np.corrcoef(np.transpose(plot["points"]))[0, 1] > 0.3
    assert evidence.splitters(record, test) == []
    assert test.key in finish(thumbnails.plots(record, None))["charts"]


def test_a_leader_with_labels_is_plotted_at_its_earlier_times():
    rng = np.random.default_rng(0)
    switch = rng.choice(["off", "on"], 200)
    result = mv.detect({"lamp": np.roll(switch, 2), "switch": switch}, time=True, lags=2)
    record = record_of(result)
    x, y = exhibits.lagged_axes(record, record.locate(lead_of(result, "switch", "lamp")))
    assert x.levels == y.levels == ("off", "on")
    assert (x.values == y.values).all()


def test_figures_show_leads(result):
    assert {"lag 1", "lag 2", "lag 3"} <= {text.get_text() for text in result.plot().texts}
    assert "Leads: " in result.plot_matrix().get_xlabel()
    assert result.plot_evidence(lead_of(result, "d", "c")).get_suptitle().startswith("d → c")
    with pytest.raises(ValueError, match="different times"):
        result.plot_evidence(lead_of(result, "d", "c"), by="a")


def test_files_tell_the_leader_from_the_follower(result, tmp_path):
    result.save(tmp_path / "leads.graphml")
    vertices = igraph.Graph.Read_GraphML(str(tmp_path / "leads.graphml")).vs.select(kind="lead")
    assert {(one["leader"], one["follower"]): (one["lag"], one["direction"]) for one in vertices} == LEADS
    result.save(tmp_path / "leads.csv")
    rows = csv.DictReader((tmp_path / "leads.csv").read_text(encoding="utf-8-sig").splitlines())
    lag_of = {row["finding"]: row["lag"] for row in rows}
    assert lag_of == {"a × b": "0", "a → b": "1", "b → a": "2", "d → c": "3"}


def test_a_handout_without_rows_has_the_strength_at_each_lag(result):
    handout = finish(payload(record_of(result), HandoutOptions(), GraphOptions(), None))
    assert [exhibit["charts"][0]["points"] for exhibit in handout["exhibits"]["3|2l"]] == [[], []]
    assert "Lags of up to 3 steps were tried." in handout["method"]


@pytest.mark.parametrize("key", ["0|1", "0|1l", "1|0l"])
def test_a_selection_survives_copied_code(key):
    widget = mv.explore(SERIES, **OPTIONS)
    widget.set_state({"_selected": key})
    scope = {"PUT_YOUR_TABLE_HERE": SERIES}
    exec(widget.to_code(), scope)
    assert scope["w"].selection == widget.selection
    assert settle(scope["w"])._evidence["key"] == key


def test_the_evidence_follows_the_number_of_lags():
    widget = mv.explore(SERIES, **OPTIONS)
    widget.set_state({"_selected": "0|1l"})
    for n_lags in (3, 4):
        widget.lags = n_lags
        assert len(settle(widget)._evidence["exhibits"][0]["charts"][0]["cells"]) == 2 * n_lags


def test_taking_the_time_away_in_the_widget_turns_lags_off():
    widget = mv.explore(mv.examples.economy(), time="quarter", lags=2)
    request(widget, "column", name="quarter", edit={"role": "variable"})
    assert (widget.lags, settle(widget)._activity["error"], widget._menus["takesLags"]) == (0, "", False)
    request(widget, "advice", kind=next(one.kind.value for one in widget.result.advice if "time" in one.options))
    assert (widget.lags > 0, settle(widget)._menus["takesLags"]) == (True, True)
    request(widget, "undo")
    assert (widget.time, widget.lags, settle(widget)._activity["error"]) == (None, 0, "")
