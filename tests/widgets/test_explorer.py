import gc
import pickle
import sys
import tracemalloc
import weakref

import ipywidgets
import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from mvwidget.widgets import controller, screen
from tests.tables import found
from tests.widgets.driving import request, settle

QUINE = mv.examples.quine()


def test_the_result_follows_every_trait():
    widget, options = mv.explore(QUINE, rng=0), {"rng": 0}
    changes = {
        "alpha": 0.015,
        "structure": "full",
        "psi": mv.psi.log(),
        "adjust": "bh",
        "exclude": ["Eth"],
        "method": "permutation",
        "max_order": 2,
    }
    for name, value in changes.items():
        setattr(widget, name, value)
        options[name] = value
        pd.testing.assert_frame_equal(widget.result.tests(), mv.detect(QUINE, **options).tests())


def test_traits_link_both_ways():
    widget, slider = mv.explore(QUINE), ipywidgets.FloatLogSlider(0.001, min=-4, max=-1)
    ipywidgets.link((slider, "value"), (widget, "alpha"))
    assert found(widget.result) == [("Age", "Lrn")]
    widget.set_state({"alpha": 0.01})
    assert (slider.value, len(widget.result.findings)) == (0.01, 2)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("alpha", 2),
        ("structure", "both"),
        ("kinds", {"Agee": "nominal"}),
        ("labels", "p"),
        ("selection", ("Age", "x")),
        ("data", [1]),
    ],
)
def test_a_bad_value_raises_and_changes_nothing(name, value):
    widget = mv.explore(QUINE)
    before, result = getattr(widget, name), widget.result
    with pytest.raises(ValueError, match=r"must be|unknown column|not tested|one column per"):
        setattr(widget, name, value)
    assert getattr(widget, name) is before
    assert widget.result is result


def test_an_unknown_option_is_named():
    with pytest.raises(TypeError, match="Did you mean 'alpha'"):
        mv.explore(QUINE, alhpa=0.1)


def test_the_selection_follows_its_finding_and_goes_with_it():
    widget = mv.explore(QUINE, structure="full", alpha=0.015)
    widget.selection = ("Days", "Sex", "Age")
    widget.alpha = 0.02
    assert (widget.selection, widget._selected) == (widget.result.findings[2], "1|2|4")
    widget.alpha = 0.05
    assert (widget.selection, widget._selected) == (None, None)


def test_new_data_replace_the_old_and_their_choices():
    widget = mv.explore(QUINE, groups={"g": ["Eth", "Sex"]}, kinds={"Age": "nominal"}, alpha=0.001)
    widget.selection = ("Age", "Lrn")
    widget.data = mv.examples.coins(100, rng=0)
    assert (found(widget.result), widget.groups, widget.selection) == ([("X1", "X2", "X3")], None, None)


def test_later_edits_to_the_table_do_not_reach_a_live_widget():
    data = np.random.default_rng(0).normal(size=(40, 3))
    widget, expected = mv.explore(data), mv.detect(data, psi=mv.psi.log()).tests()
    data[:] = 0
    widget.psi = mv.psi.log()
    assert widget.result.tests().equals(expected)


def test_components_follow_an_explorer_and_share_its_selection():
    widget = mv.explore(QUINE, structure="full", alpha=0.015)
    graph, evidence = mv.GraphView(widget), mv.EvidenceView(widget)
    graph.selection = ("Eth", "Days")
    assert widget.selection == evidence.selection == widget.result.findings[0]
    widget.structure = "clustered"
    assert graph.result is widget.result
    assert widget.selection == graph.selection == widget.result.findings[0]
    widget.alpha = 0.001
    assert widget.selection is graph.selection is evidence.selection is None
    assert settle(evidence)._evidence["title"] == "Age × Lrn"
    evidence.selection = ("Age", "Lrn")
    widget.data = mv.examples.coins(100, rng=0)
    assert (widget._activity["error"], widget.selection, graph.selection) == ("", None, None)


@pytest.mark.parametrize("name", ["explore", "GraphView", "MatrixView", "DependogramView", "EvidenceView"])
def test_each_widget_has_a_static_picture_and_summary(name):
    bundle, _ = getattr(mv, name)(QUINE if name == "explore" else mv.detect(QUINE))._repr_mimebundle_()
    assert bundle["image/png"].startswith("iVBOR")
    assert "Age × Lrn" in bundle["text/plain"]


@pytest.mark.parametrize("structure", ["clustered", "full"])
def test_the_ribbon_comes_after_the_picture_and_equals_the_path(structure):
    widget = mv.explore(QUINE, structure=structure)
    assert len(widget._ribbon["segments"]) == 1
    ribbon = [(s["low"], s["count"]) for s in settle(widget)._ribbon["segments"]]
    assert ribbon == [(max(s.alpha_range[0], 1e-4), len(s.findings)) for s in widget.result.alpha_path()]


def test_a_stopped_search_is_stale_until_its_result_is_read(monkeypatch):
    widget = mv.explore(QUINE)
    monkeypatch.setattr(screen, "SLICE", 0)
    widget.set_state({"method": "permutation"})
    assert widget._activity["busy"]
    request(widget, "stop")
    assert (widget._activity["busy"], widget._activity["stale"]) == (False, True)
    assert widget.result.method == "permutation"
    assert not widget._activity["stale"]


def test_in_front_of_a_user_a_cell_ends_once_the_pairs_are_drawn(monkeypatch):
    monkeypatch.setattr(controller, "GLANCE", 0)
    monkeypatch.setattr(controller, "_is_watched", lambda: True)
    data = pd.concat([mv.examples.coins(146, rng=0), QUINE], axis=1)
    widget, heard = mv.explore(data, structure="full", alpha=0.01), []
    widget.observe(lambda change: heard.append(change.new), "result")
    assert (widget._activity["partial"], widget._activity["busy"]) == (True, True)
    assert {finding["order"] for finding in widget._scene["findings"]} == {2}
    assert "so far" in widget._summary["status"][2]
    widget.set_state({"_selected": "5|6"})
    assert {finding["order"] for finding in settle(widget)._scene["findings"]} >= {2, 3}
    assert (heard, widget.selection.variables) == ([widget.result], ("Age", "Lrn"))


def test_each_table_opens_on_the_picture_that_suits_it_and_no_slider_changes_that():
    widget = mv.explore(mv.examples.equicorrelated(100, 12, rho=0.7, rng=0))
    widget.min_strength = 0.99
    assert (widget._shows, widget.result.findings) == ("matrix", [])
    widget.data = QUINE
    assert widget._shows == "graph"


def test_any_tuple_can_be_selected_and_stays_so():
    widget = mv.explore(QUINE, structure="full")
    widget.selection = ("Age", "Lrn", "Sex")
    alone = mv.independence_test(QUINE[["Sex", "Age", "Lrn"]], kind="joint", method="moments")
    assert (widget.selection.statistic, widget.selection.pvalue) == pytest.approx((alone.statistic, alone.pvalue))
    widget.alpha = 0.01
    assert np.isnan(widget.selection.adjusted_pvalue)
    assert "since it holds Age × Lrn" in settle(widget)._evidence["warning"]


def test_the_gallery_leads_back_and_its_code_runs():
    widget = mv.explore()
    for name, rows in (("Titanic", 2201), ("Admissions", 4526), ("Penguins", 333)):
        request(widget, "example", name=name)
        exec(widget.to_code(), scope := {})
        assert (widget.result.n_samples, scope["w"].result.n_samples, widget._menus["gallery"]) == (rows, rows, True)
    widget.data = QUINE
    assert not widget._menus["gallery"]


def test_a_refused_request_shows_in_the_widget_and_raises_in_python():
    widget = mv.explore(np.random.default_rng(0).normal(size=(20, 60)), max_order=2)
    widget.max_order = 12
    assert "past the limit" in widget._activity["error"]
    with pytest.raises(ValueError, match="past the limit"):
        _ = widget.result
    widget.max_order = 2
    assert (widget._activity["error"], widget.result.n_tests >= 1770) == ("", True)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # pytest would keep each one of an old ipywidgets
@pytest.mark.slow
def test_opening_and_closing_explorers_does_not_grow_memory():
    def open_and_close():
        # A table that stayed would grow: pandas lists its dead views, and clears them only now and then.
        widget = mv.explore(pickle.loads(pickle.dumps(QUINE)), max_order=2)
        parts = (widget, widget.screen, widget.screen.controller, widget.result)
        widget.close()
        return map(weakref.ref, parts)

    def cycle(count):
        closed = [reference for _ in range(count) for reference in open_and_close()]
        gc.collect()
        assert [reference for reference in closed if reference() is not None] == []
        del closed
        # Python's cache of attribute lookups holds on to some thousands of names, and takes long to fill.
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        return tracemalloc.get_traced_memory()[0]

    cycle(10)
    tracemalloc.start()
    try:
        sizes = [cycle(4) for _ in range(6)]
    finally:
        tracemalloc.stop()
    # A leak adds to every round. A table of Python's own that is resized adds to one, which the median ignores.
    assert np.median(np.diff(sizes)) < 4 * 1500  # one open explorer holds over 100 kB


def test_the_playground_marks_hits_misses_and_false_findings():
    play = mv.playground("star", rng=0)
    play.alpha.value = 0.001
    assert {f["verdict"] for f in play._detected._scene["findings"]} == {"hit"}
    play.noise.value = 1.0
    assert "miss" in {f["verdict"] for f in play._truth._scene["findings"]}
    play.example.value, play.alpha.value, play.shuffle.value = "coins", 0.2, True
    play.draw(199)
    assert (play.tally.draws, play._truth._scene["findings"]) == (200, [])
    assert play.tally.with_false == pytest.approx(play.tally.expected, abs=4 * np.sqrt(200 / 4))


def test_the_playground_says_what_its_example_is_and_shows_the_same_samples_rows_when_asked():
    play = mv.playground("coins", rng=0)
    sample = play.data
    assert ("coin tosses" in play._about.value, play._rows.value) == (True, "")
    play._shows_rows.value = True
    assert play.data is sample
    assert "".join(f"<td>{value:.0f}</td>" for value in sample.iloc[0]) in play._rows.value


@pytest.mark.parametrize(("example", "links"), [("chain", ["12", "23", "34"]), ("common cause", ["12", "13", "14"])])
def test_the_playground_knows_the_direct_links_and_says_why_findings_are_false(example, links):
    play = mv.playground(example, n_samples=300, rng=0)
    sample, play.structure.value = play.data, "direct"
    assert play.data is sample
    play.draw(9)
    assert play.tally.expected / 10 == pytest.approx(1 - 0.95**4)
    assert [finding["title"] for finding in play._truth._scene["findings"]] == [f"X{a} × X{b}" for a, b in links]
    assert play.tally.exact >= 6
    assert "α applies to each" in play._score.value
    play.noise.value = 0.5
    assert (len(play._truth._scene["findings"]), "only in part" in play._score.value) == (6, True)
    for play.example.value, label in (("star", "<b>X9</b>"), ("several", "<b>25</b>")):
        assert play._matrix.value.count(label) == 2
