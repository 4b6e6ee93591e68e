"""What Evidence says and draws: intervals, findings that could be chance, shares, and which variable goes upwards."""

import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.search import intervals
from mvwidget.views import axes, charts, evidence, exhibits
from mvwidget.widgets.jobs import Job

BILLS = ("bill_length_mm", "bill_depth_mm")


def test_the_widget_gives_the_interval_of_a_strength_and_works_it_out_once(monkeypatch):
    widget = mv.explore(mv.examples.penguins()[list(BILLS)])
    widget.screen.controller.work(60, [Job.PANE])
    record = widget.result._record
    low, high = finish(intervals.of_test(record, record.found[0]))
    fact = f"95% interval {low:.2f} to {high:.2f}"
    assert widget._evidence["facts"][1] == fact
    monkeypatch.delattr(intervals, "of_test")
    widget.alpha = 0.01
    assert widget._evidence["facts"][1] == fact


def test_only_a_finding_that_does_not_hold_could_be_chance():
    table = np.random.default_rng(0).normal(size=(60, 4))
    table[:, 1] += 2 * table[:, 0]
    record = mv.detect(table, alpha=0.95, structure="full")._record
    verdicts = {(test.holds, evidence.about(record, test)["verdict"]) for test in record.found}
    assert verdicts == {(True, ""), (False, "could be chance")}


@pytest.mark.parametrize("n_levels", [2, 5, 12])
def test_each_share_of_a_mosaic_is_written_or_listed(n_levels):
    codes = np.random.default_rng(0).geometric(0.5, (2, 3000)).clip(max=n_levels) - 1
    x, y = (axes.categorical("", own, tuple("abcdefghijkl"[:n_levels]), is_ordered=True) for own in codes)
    exhibit = exhibits.captioned("", [charts.pair(x, y)])
    names = exhibit["charts"][0]["names"]
    n_listed = sum(line.count("%") for line in exhibit["smallShares"])
    assert sum(name["at"] is not None for name in names) + n_listed == len(np.unique(codes, axis=1).T)
    assert "0%" not in [name["share"] for name in names]


def test_the_narrow_columns_of_the_admissions_have_their_shares():
    figure = mv.detect(mv.examples.admissions(), counts="Freq").plot_evidence(("Gender", "Admit"), by="Dept")
    assert [len(ax.texts) for ax in figure.axes[:6]] == [4] * 6
    assert "82%" in [text.get_text() for text in figure.axes[0].texts]


def test_the_pooled_line_falls_where_each_group_rises():
    record = mv.detect(mv.examples.penguins()[[*BILLS, "species"]])._record
    (chart,) = finish(exhibits.of_split(record, ((0,), (1,)), 2))["charts"]
    ((_, start, _, end),) = chart["rules"]
    assert start > end
    assert all(series["line"][0][1] < series["line"][1][1] for series in chart["series"])


@pytest.mark.parametrize(
    ("pair", "target", "upwards"), [("ab", None, "b"), ("ba", None, "a"), ("ca", None, "a"), ("ab", "a", "a")]
)
def test_the_target_or_else_the_second_name_goes_upwards(pair, target, upwards):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"a": rng.choice(["x", "y"], 60), "b": rng.choice(["u", "v"], 60), "c": rng.normal(size=60)})
    assert mv.detect(table, target=target).plot_evidence(tuple(pair)).axes[0].get_ylabel() == upwards
