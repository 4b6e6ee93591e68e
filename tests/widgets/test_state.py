"""An explorer and its linked views never disagree, whatever happens to them."""

import contextlib
import inspect
import logging
import threading
from types import SimpleNamespace

import ipywidgets
import numpy as np
import pandas as pd
import pytest
import traitlets

import mvwidget as mv
from mvwidget.result import record_of
from mvwidget.search.finding import key
from mvwidget.search.options import DEFAULTS
from mvwidget.views import words
from mvwidget.views.target import as_drawn
from mvwidget.widgets import controller, panes, screen
from mvwidget.widgets.jobs import Job
from tests.tables import found
from tests.widgets.driving import request, settle

QUINE = mv.examples.quine()
TABLES = [QUINE, QUINE.iloc[::2, ::-1], mv.examples.star(40, rng=0).iloc[:, :6]]
#: For each trait, values that are always good, then some that are bad alone, beside another, or for some tables.
VALUES = {
    "alpha": [0.001, 0.015, 0.05, 0.4, 7, "5%"],
    "structure": ["full", "clustered", "direct", "both"],
    "given": [None, ["Sex"], ["X2"]],
    "target": [None, "Days", "Sex", "X1"],
    "method": ["moments", "conservative", "consistent", "permutation", "monte_carlo"],
    "max_order": [None, 2, 3, 1],
    "min_strength": [0, 0.25, 0.9, 2],
    "focused": [None, "Age", "X1"],
    "adjust": ["holm", "none"],
    "scope": ["batch", "search"],
    "exclude": [None, ["Eth"], ["X1"], "Age"],
    "kinds": [None, {"Age": "nominal"}, {"Sex": "numeric"}],
    "psi": [None, mv.psi.log(), 3],
    "labels": ["order", "pvalue", "p"],
    "selection": [None, ("Age", "Lrn"), ("Age", "Lrn", "Sex"), ("X1", "X2"), ("Age", "nobody")],
}
FROM_BROWSER = ("alpha", "structure", "method", "max_order", "adjust", "scope", "min_strength", "target", "labels")


def to_draw(result):
    """Return the variables of what the graph should show: the findings or, at a target, its drivers."""
    record = as_drawn(record_of(result))
    return sorted(record.finding(test).variables for test in record.found)


class Session:
    """Each method whose name starts with `do_` is one thing that can happen."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.explorer = mv.explore(QUINE, n_resamples=199, picture="graph", rng=0)
        self.views = [
            self.explorer,
            *(view(self.explorer) for view in (mv.GraphView, mv.EvidenceView, mv.DependogramView)),
        ]
        self.heard, self.searched = self.options(), {}
        self.explorer.observe(lambda change: self.heard.update({change.name: change.new}), list(DEFAULTS))

    def pick(self, choices):
        return choices[self.rng.integers(len(choices))]

    def options(self):
        return {name: getattr(self.explorer, name) for name in DEFAULTS}

    def assign(self, count):
        before, widget = (self.options(), self.explorer.labels), self.explorer
        try:
            with widget.hold_trait_notifications() if count > 1 else contextlib.nullcontext():
                for name in (self.pick(list(VALUES)) for _ in range(count)):
                    setattr(widget, name, self.pick(VALUES[name]))
        except (ValueError, TypeError):
            assert (self.options(), widget.labels) == before

    def do_assign(self):
        self.assign(1)

    def do_assign_several(self):
        self.assign(3)

    def do_move_a_control(self):
        name = self.pick(FROM_BROWSER)
        self.explorer.set_state({name: self.pick(VALUES[name])})

    def do_click(self):
        view, state = self.pick(self.views), self.explorer.screen.controller.state
        batch = self.pick(state.record.batches)
        clicked = key(batch.parts(self.rng.integers(len(batch))), batch.kind)
        view.set_state({"_selected": clicked})
        assert self.explorer._selected == clicked
        assert self.explorer.screen.controller.state.result is state.result

    def do_request(self):
        request(self.explorer, self.pick(["stop", "resume", "tick", "stability", "arrange"]))

    def do_load(self):
        with contextlib.suppress(ValueError):
            self.explorer.data = self.pick([*TABLES, [1]])

    def do_add_an_observer_that_raises_once(self):
        view, name = self.pick(self.views), self.pick(["result", "selection"])

        def observer(_):
            view.unobserve(observer, name)
            raise RuntimeError("the user's own")

        view.observe(observer, name)

    def fresh(self):
        """What `detect` gives for the explorer's table and options, or None if it refuses them."""
        data, options = self.explorer.data, self.options()
        inputs = (data.to_csv(), repr(options))
        if inputs not in self.searched:
            try:
                self.searched[inputs] = mv.detect(data, **options, rng=0)
            except ValueError:
                self.searched[inputs] = None
        return self.searched[inputs]

    def check(self):
        explorer, graph, evidence, _ = self.views
        fresh = self.fresh()
        assert self.heard == self.options()
        assert len({view.selection for view in self.views}) == 1
        names = explorer._matrix["names"]
        assert {explorer.focused, *(explorer.selection.variables if explorer.selection else ())} <= {None, *names}
        for view in (explorer, graph):
            scene, chance = view._scene, view._scene["chance"]
            shown = [line["variables"] for line in scene["findings"]] + [item["names"] for item in chance["items"]]
            drawn = sorted(map(tuple, shown))
            assert view._activity["stale"] or scene["hidden"] or chance["unlisted"] or drawn == to_draw(fresh)
            if view._activity["partial"]:  # The drivers are not known yet.
                assert set(drawn) <= set(found(fresh))
            elif not view._activity["stale"]:
                assert set(drawn) <= set(to_draw(fresh))
        if explorer._activity["stale"] and self.rng.random() < 0.7:
            return  # reading the result would finish the search, and the next step is to meet it unfinished
        if fresh is None:
            with pytest.raises(ValueError, match=r"alpha|target"):
                _ = explorer.result
            return
        pd.testing.assert_frame_equal(explorer.result.tests(), fresh.tests(), rtol=1e-9, atol=0)
        assert all(view.result is explorer.result and not view._activity["stale"] for view in self.views)
        if explorer.selection is not None:
            explorer.screen.controller.work(60, [panes.Job.PANE])
            assert evidence._evidence["title"] == words.title_of(
                explorer.screen.controller.state.record, explorer.selection
            )


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 8))])
def test_the_result_is_that_of_the_traits_and_the_picture_is_its_own_or_stale(seed, monkeypatch):
    monkeypatch.setattr(screen, "SLICE", 0)  # so that the browser's changes leave searches unfinished
    session = Session(seed)
    steps = [getattr(session, name) for name in dir(session) if name.startswith("do_")]
    for _ in range(50):
        with contextlib.suppress(RuntimeError):  # an observer of what was assigned
            session.pick(steps)()
        session.check()


def test_each_option_is_a_parameter_and_a_typed_trait():
    assert set(inspect.signature(mv.detect).parameters) == {"data", "rng", *DEFAULTS}
    traits = mv.Explorer.class_traits()
    assert [name for name in DEFAULTS if isinstance(traits[name], traitlets.Any)] == [
        "time",
        "subject",
        "counts",
        "missing_values",
        "psi",
        "transform",
    ]


def test_a_list_extended_in_place_reaches_the_result_and_the_code():
    widget = mv.explore(QUINE, exclude=["Eth"])
    widget.exclude += ["Age"]
    widget.exclude.append("Sex")
    assert (widget.exclude, widget.result.variables) == (["Eth", "Age"], ("Sex", "Lrn", "Days"))
    assert "exclude=['Eth', 'Age']" in widget.to_code()


def test_an_observer_that_raises_is_shown_and_the_next_change_works(caplog):
    widget = mv.explore(QUINE, structure="full", alpha=0.015)
    widget.selection = ("Sex", "Age", "Days")
    widget.observe(observer := lambda _: 1 / 0, "result")
    widget.alpha = 0.05
    assert "ZeroDivisionError" in widget._activity["error"]
    assert "1 / 0" in caplog.text
    widget.unobserve(observer, "result")
    widget.alpha = 0.001
    assert (widget.result.alpha, widget._activity["error"], len(widget._scene["findings"])) == (0.001, "", 1)


def test_held_changes_are_checked_together_and_rolled_back_together():
    widget = mv.explore(QUINE, alpha=0.4)
    with widget.hold_trait_notifications():
        widget.method = "conservative"
        widget.alpha = 0.1
        assert widget.alpha == 0.1

    def assign():
        with widget.hold_trait_notifications():
            widget.structure = "full"
            widget.alpha = 7

    with pytest.raises(ValueError, match="alpha must be"):
        assign()
    assert (widget.structure, widget.alpha, widget.result.alpha) == ("clustered", 0.1, 0.1)


@pytest.mark.parametrize("make", [mv.detect, mv.explore])
def test_a_new_result_with_a_bad_selection_changes_nothing(make):
    graph = mv.GraphView(make(QUINE))
    graph.selection = ("Eth", "Days")
    result, selection, scene = graph.result, graph.selection, graph._scene

    def assign():
        with graph.hold_trait_notifications():
            graph.result = mv.detect(QUINE[["Age", "Lrn"]])
            graph.selection = ("Age", "Height")

    with pytest.raises(ValueError, match="'Height' is no variable"):
        assign()
    assert graph.result is result
    assert (graph.selection, graph._scene) == (selection, scene)


def test_a_click_in_a_linked_view_does_not_wait_for_a_stopped_search(monkeypatch):
    monkeypatch.setattr(screen, "SLICE", 0)
    widget = mv.explore(QUINE)
    graph = mv.GraphView(widget)
    widget.set_state({"method": "permutation"})
    request(widget, "stop")
    graph.set_state({"_selected": "2|3"})
    assert (widget.selection.variables, widget._activity["stale"]) == (("Age", "Lrn"), True)


def test_a_cell_and_a_click_on_another_thread_do_not_deadlock():
    widget = mv.explore(QUINE)
    graph = mv.GraphView(widget)
    work = [
        lambda k: setattr(widget, "alpha", (0.01, 0.05)[k % 2]),
        lambda k: graph.set_state({"_selected": ("2|3", "0|4")[k % 2]}),
    ]
    threads = [threading.Thread(target=lambda step=step: list(map(step, range(100))), daemon=True) for step in work]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(60)
    assert not any(thread.is_alive() for thread in threads)
    assert (widget.result.alpha, widget.selection.variables, widget._activity["error"]) == (0.05, ("Eth", "Days"), "")


def test_a_linked_view_shows_a_result_of_its_own_until_the_explorer_has_a_new_one():
    widget, other = mv.explore(QUINE), mv.detect(mv.examples.coins(100, rng=0))
    graph = mv.GraphView(widget)
    graph.result = other
    assert (len(graph._scene["findings"]), graph.result, widget.result.variables[0]) == (1, other, "Eth")
    widget.alpha = 0.01
    assert (len(graph._scene["findings"]), graph.result) == (2, widget.result)


def test_an_unexpected_error_in_a_job_is_logged_with_its_traceback(monkeypatch, caplog):
    widget = mv.explore(QUINE)
    monkeypatch.setattr(panes.exhibits, "of_data", lambda *_: [].index(0))
    widget.set_state({"_selected": "0|1"})
    assert "not in list" in settle(widget)._activity["error"]
    assert [(record.levelno, record.exc_info[0]) for record in caplog.records] == [(logging.ERROR, ValueError)]


@pytest.mark.parametrize("make", [mv.playground, mv.explore, mv.GraphView, lambda: mv.explore(QUINE)])
def test_closing_leaves_no_widget_registered(make):
    registered = ipywidgets.widgets.widget._instances
    before = set(registered)
    make().close()
    with pytest.raises(ValueError, match="labels"):
        mv.explore(QUINE, labels="p")
    assert set(registered) <= before


def test_a_subclass_can_refuse_or_change_a_value_with_validate():
    class Strict(mv.Explorer):
        @traitlets.validate("alpha")
        def _check(self, proposal):
            if proposal.value > 0.1:
                raise traitlets.TraitError("too lax")
            return round(proposal.value, 2)

    widget = Strict(mv.examples.quine())
    with pytest.raises(traitlets.TraitError, match="too lax"), widget.hold_trait_notifications():
        widget.structure, widget.alpha = "full", 0.15
    assert (widget.alpha, widget.result.alpha, widget.structure) == (0.05, 0.05, "clustered")
    widget.alpha = 0.012
    assert (widget.alpha, widget.result.alpha) == (0.01, 0.01)


@pytest.mark.parametrize(("wait", "expected"), [(0.01, 0.08), (0.05, 0.15), (5, 0.4)])
def test_slices_grow_where_the_browser_is_slow_to_ask_for_the_next(monkeypatch, wait, expected):
    owner = mv.explore(mv.examples.quine()).screen.controller
    slices, clock = [], [0.0]
    owner.jobs.start(Job.SEARCH, iter(()))
    monkeypatch.setattr(owner.jobs, "advance", lambda seconds, kinds: slices.append(seconds))
    monkeypatch.setattr(controller, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    owner.tick()
    clock[0] += wait
    owner.tick()
    assert slices == pytest.approx([controller.SLICE, expected])
