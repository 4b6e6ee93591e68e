"""A target's panel, and that the pictures, the sentences and the evidence agree with it."""

import json
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from mvwidget._steps import Progress, finish
from mvwidget.export import handout
from mvwidget.result import record_of
from mvwidget.search.drivers import DriverFinder
from mvwidget.views import axes, driver_panel, evidence, exhibits, matrix, profiles, summary
from mvwidget.views.scene import GraphOptions, scene_of
from tests.tables import AWKWARD, real
from tests.widgets.driving import request, settle

CREDIT = real("ISLR/Credit")[["Income", "Limit", "Rating", "Cards", "Student", "Married", "Balance"]]
BIRTHS = real("MASS/birthwt").drop(columns="low")


@cache
def credit(structure="clustered"):
    return mv.detect(CREDIT, target="Balance", structure=structure, max_order=2)


@cache
def parity():
    """Three switches that act only together, on a number."""
    rng = np.random.default_rng(0)
    a, b, c = rng.integers(2, size=(3, 400))
    data = {"a": a, "b": b, "c": c, "y": (a ^ b ^ c) + rng.normal(size=400) / 2}
    return mv.detect(data, target="y", structure="full", max_order=2)


def panel_of(result):
    return driver_panel.payload(record_of(result))


def lines_at(result, name):
    scene = scene_of(record_of(result), GraphOptions())
    return {
        frozenset(line["variables"]) - {name}: line["direction"]
        for line in scene["findings"]
        if name in line["variables"]
    }


def read_off(axis, position):
    """Return the number at a position of a chart's axis, as a reader would find it from the ticks."""
    numbers = [float(tick["texts"][0].replace("−", "-").rstrip("%")) for tick in axis["ticks"]]
    return np.polyval(np.polyfit([tick["at"] for tick in axis["ticks"]], numbers, 1), position)


@pytest.mark.parametrize("structure", ["clustered", "full", "direct"])
def test_the_lines_and_cells_at_a_target_are_its_drivers(structure):
    result = credit(structure)
    directions = result.drivers().set_index("variable").direction.to_dict()
    assert (directions["Income"], directions["Cards"]) == (-1, 1)
    assert lines_at(result, "Balance") == {frozenset([name]): sign for name, sign in directions.items()}

    cells = matrix.cells(record_of(result))
    names = [result.variables[i] for i in cells.variables]
    row = dict(zip(names, cells.kind[names.index("Balance")].tolist(), strict=True))
    (copy,) = {"Limit", "Rating"} - directions.keys()
    expected = {name: matrix.UNDIRECTED + sign for name, sign in directions.items()}
    assert row == expected | {copy: matrix.EXPLAINED, "Married": matrix.BLANK, "Balance": matrix.BLANK}
    assert "Income and Balance rise" not in result.summary()


def test_drawing_leaves_the_findings_as_they_are():
    result = credit()
    scene_of(record_of(result), GraphOptions())
    pairs = result.to_frame().set_index("variables").direction.to_dict()
    assert pairs["Income", "Balance"] == 1
    assert ("Cards", "Balance") not in pairs
    assert "Income × Balance (taken alone)" in repr(result)


def test_a_driver_that_is_no_finding_has_a_line_and_is_not_called_insignificant():
    result = mv.detect(BIRTHS, target="bwt")
    record = record_of(result)
    assert lines_at(result, "bwt") == {frozenset([name]): -1 for name in ("smoke", "ui", "race")}
    smoke = record.locate(("smoke", "bwt"))
    assert (smoke.is_finding, evidence.about(record, smoke)["verdict"]) == (False, "driver")


def test_the_panel_has_the_effects_and_its_curves_share_one_scale():
    rows, frame = panel_of(credit())["rows"], credit().drivers()
    assert [row["name"] for row in rows] == frame.variable.tolist()
    for row, effect in zip(rows, frame.effect, strict=True):
        assert float(row["amount"].replace("−", "-")) == pytest.approx(effect, abs=1)
        assert row["chart"]["y"] == rows[0]["chart"]["y"]
        (_, start), (_, end) = row["chart"]["series"][0]["points"]
        assert np.diff(read_off(row["chart"]["y"], [start, end])) == pytest.approx(effect, abs=10)
    assert re.fullmatch("(Rating|Limit) says nearly the same.", rows[0]["remark"])


def test_the_evidence_of_a_driver_that_turns_round_says_both():
    record = record_of(credit())
    test = record.locate(("Income", "Balance"))
    about = evidence.about(record, test)
    assert about["text"].startswith("Balance falls by")
    assert about["warning"].startswith("Taken alone, they rise together")
    curve, rows = finish(exhibits.of_test(record, test, "Balance"))
    assert "held fixed" in curve["caption"]
    assert rows["caption"].startswith("Taken alone")


def test_a_jump_beyond_the_90th_percentile_is_told_by_the_extremes():
    rng = np.random.default_rng(0)
    calls = rng.choice(5, 3000, p=[0.3, 0.3, 0.2, 0.14, 0.06])
    leaves = np.where(rng.random(3000) < np.where(calls == 4, 0.8, 0.1), "yes", "no")
    result = mv.detect({"calls": calls, "leaves": leaves}, target="leaves")
    said = re.search(r"leaves is yes is lowest \((\d+)%\).* highest \((\d+)%\) where it is 4", result.summary())
    assert [int(share) for share in said.groups()] == pytest.approx([10, 80], abs=6)


def test_a_target_of_two_values_has_percentage_points_and_one_of_more_has_bars():
    titanic = mv.detect(mv.examples.titanic(), counts="Freq", target="Survived")
    assert re.search(r"is 5\d(\.\d)? percentage points \(.*\) lower where Sex is Male", titanic.summary())
    rows = panel_of(mv.detect(mv.examples.penguins(), target="species", max_order=2))["rows"]
    assert {(row["chart"], row["bar"] > 0) for row in rows} == {(None, True)}


def test_the_overview_gives_any_unit_and_any_minimum_strength():
    x, noise = np.random.default_rng(0).normal(size=(2, 100))
    dates = pd.Timestamp("2020-07-01") + pd.to_timedelta(np.round(20 * x + 5 * noise), "D")
    panel = panel_of(mv.detect(pd.DataFrame({"x": x, "due": dates}), target="due", min_strength=0.2))
    assert panel["overview"].startswith("due has 1 driver with a strength of 0.2 or more.")
    assert panel["overview"].endswith("in days.")
    assert "from 2020-0" in panel["scale"]


def test_a_target_with_no_driver_says_so():
    result = mv.detect(pd.DataFrame(np.random.default_rng(0).normal(size=(80, 3)), columns=[*"aby"]), target="y")
    assert "No variable was found to drive y." in result.summary()
    assert panel_of(result)["rows"] == []
    assert result.plot_drivers().get_suptitle() == "No variable was found to drive y."


def test_drivers_that_act_only_together_show_no_effect_and_lead_to_their_interaction():
    result = parity()
    rows = panel_of(result)["rows"]
    assert {(row["key"], row["amount"], row["chart"]) for row in rows} == {("0|1|2|3i", "", None)}
    assert list(lines_at(result, "y")) == [frozenset("abc")]
    assert result.summary().count("only together") == 1
    assert result.to_igraph().vs.find(kind="interaction")["name"] == "a × b × c, on y"


def test_an_interaction_of_three_has_a_panel_for_each_group_of_the_third():
    record = record_of(parity())
    (exhibit,) = finish(exhibits.of_rows(record, record.locate(("a", "b", "c", "y"))))
    assert [chart["title"] for chart in exhibit["charts"]] == ["c = 0", "c = 1"]
    means = [
        [read_off(chart["y"], np.array(series["line"])[:, 1]) for series in chart["series"]]
        for chart in exhibit["charts"]
    ]
    assert np.array(means) == pytest.approx(np.indices((2, 2, 2)).sum(axis=0) % 2, abs=0.25)
    assert len(parity().plot_evidence(("a", "b", "c", "y")).axes) == 3


def test_an_interaction_plot_fills_its_axes_and_names_its_cut_points():
    x, noise = np.random.default_rng(0).lognormal(size=(2, 301))
    other = 2000.0 + np.arange(301)
    _, (chart,) = profiles.profiles(*(axes.continuous("v", values) for values in (x, x + noise, other)))
    assert [series["name"] for series in chart["series"]] == ["low (≤ 2100)", "middle (≤ 2200)", "high (> 2200)"]
    points = np.vstack([series["line"] for series in chart["series"]])
    assert np.ptp(points, axis=0) == pytest.approx([axes.SPAN, axes.SPAN], abs=0.01)


def test_a_doubtful_interaction_is_listed_apart_and_not_drawn():
    a, b, noise = np.random.default_rng(0).normal(size=(3, 90))
    data = {"a": a, "b": b, "y": a * b / 2 + noise}
    pvalue = mv.detect(data, target="y").tests().query("kind == 'interaction'").adjusted_pvalue.item()
    doubtful, clear = (mv.detect(data, target="y", alpha=factor * pvalue) for factor in (1.1, 5))
    assert "Interactions that could be chance" in [one["heading"] for one in panel_of(doubtful)["lists"]]
    assert "1 interaction could be chance." in doubtful.summary()
    assert (frozenset("ab") in lines_at(doubtful, "y"), frozenset("ab") in lines_at(clear, "y")) == (False, True)


def test_the_figure_has_each_curve_on_one_scale_with_names_as_text():
    data = CREDIT[["Income", "Limit", "Student", "Balance"]].set_axis(AWKWARD, axis=1)
    figure = mv.detect(data, target=AWKWARD[-1], max_order=2).plot_drivers()
    assert {ax.get_xlabel() for ax in figure.axes} == set(AWKWARD[:-1])
    assert not any(ax.xaxis.label.get_parse_math() for ax in figure.axes)
    assert len({tuple(ax.get_yticks()) for ax in figure.axes}) == 1
    with pytest.raises(ValueError, match="Drivers need a target"):
        mv.detect(data, max_order=2).plot_drivers()


def test_the_handout_has_the_panel_with_evidence_for_each_driver_and_no_rows():
    record = record_of(credit())
    content = finish(handout.payload(record, handout.HandoutOptions(), GraphOptions(), None))
    assert content["drivers"]["rows"] == panel_of(credit())["rows"]
    assert "A driver of Balance" in content["method"]
    keys = {row["key"] for row in content["drivers"]["rows"]}
    for stage in (stage for path in content["paths"].values() for stage in path):
        assert {key for key, about in stage["abouts"].items() if about["verdict"] == "driver"} == keys
        assert "those at α = 0.05" in stage["summary"]["sentences"][0]["text"]
    assert all(len(content["exhibits"][key]) == 2 for key in keys)  # The curve, and then the pair taken alone.
    assert not re.search(r'"points": \[\[[^"]{200}', json.dumps(content))
    assert summary.lead(record).key in keys


def test_the_widget_finds_the_drivers_once_in_steps_that_can_be_stopped(monkeypatch):
    calls, find = [], DriverFinder.drivers

    def held_up(finder, batches, settings):
        calls.append(settings.alpha)
        while is_held:
            yield Progress(0.5)
        return (yield from find(finder, batches, settings))

    monkeypatch.setattr(DriverFinder, "drivers", held_up)
    is_held = True
    widget = mv.explore(CREDIT, max_order=2)
    widget.set_state({"target": "Balance"})
    while not calls:
        request(widget, "tick")
    assert (widget._activity["label"], widget._drivers) == ("Finding what drives Balance", None)
    request(widget, "stop")
    assert not widget._activity["busy"]

    is_held = False
    request(widget, "resume")
    assert settle(widget)._drivers["rows"] == panel_of(widget.result)["rows"] != []
    widget.result.alpha_path()
    widget.result.stability(n_subsamples=1, rng=0)
    assert calls == [0.05, 0.05]
