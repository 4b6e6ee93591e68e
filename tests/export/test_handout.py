"""What a handout holds: its title, its layout, its statement of error, and its evidence without the rows."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.export import handout_evidence
from mvwidget.views import aggregate_exhibits


def saved(source, folder, **options):
    """Return a handout's content, and the stage with which it opens."""
    source.save(folder / "report.html", **options)
    content = json.loads(re.search(r'application/json">(.*?)</script>', (folder / "report.html").read_text())[1])
    path = content["paths"][content["structure"]]
    (stage,) = (s for s in path if s["segment"]["low"] <= content["dial"] <= s["segment"]["high"])
    return content, stage


def test_a_handout_has_a_title_a_statement_of_error_and_intervals(tmp_path):
    result = mv.detect(mv.examples.coins(60, rng=0))
    content, stage = saved(result, tmp_path)
    assert content["title"] == "Dependence among X1, X2 and X3"
    assert "α = 0.05" in content["error"]
    assert "chance of any false finding" in content["error"]
    assert stage["abouts"][stage["opening"]]["facts"][1].startswith("95% interval")
    assert "direction" not in stage["table"][0]  # A triple has none, so the column would be empty.

    assert saved(result, tmp_path, title="A <b> & {c}")[0]["title"] == "A <b> & {c}"
    assert "<title>A &lt;b&gt; &amp; {c}</title>" in (tmp_path / "report.html").read_text()
    with pytest.raises(ValueError, match="Only a handout has a title"):
        result.save(tmp_path / "graph.svg", title="A")
    with pytest.raises(TypeError, match="title must be a string"):
        result.save(tmp_path / "report.html", title=3)


def test_a_handout_keeps_the_widgets_picture_and_dragged_nodes(tmp_path):
    widget = mv.explore(mv.examples.coins(60, rng=0))
    first, *_, joining = widget._scene["nodes"]
    widget._moved = {first["id"]: [300, 200], joining["id"]: [305, 200]}
    content, stage = saved(widget, tmp_path)
    assert (content["picture"], stage["scene"]["nodes"]) == ("graph", widget._scene["nodes"])
    widget.picture = "matrix"
    assert saved(widget, tmp_path)[0]["picture"] == "matrix"


def test_the_list_of_findings_marks_those_that_could_be_chance(tmp_path, monkeypatch):
    monkeypatch.setattr(handout_evidence, "_INTERVAL_WORK", 0)
    table = np.random.default_rng(0).normal(size=(60, 3))
    table[:, 1] += 2 * table[:, 0]
    _, stage = saved(mv.detect(table, alpha=0.95, structure="full"), tmp_path)
    strongest, *others = (row[0].count("could be chance") for row in stage["table"][1:])
    assert (strongest, set(others)) == (0, {1})
    assert "interval" not in str(stage["abouts"])


def interacting():
    a, b, noise = np.random.default_rng(0).normal(size=(3, 300))
    return mv.detect(pd.DataFrame({"a": a, "b": b, "y": a * b + 0.3 * noise}), target="y")


def leading():
    a, noise = np.random.default_rng(0).normal(size=(2, 200))
    return mv.detect(pd.DataFrame({"a": a, "b": a + np.roll(a, 1) + noise}), time=True, lags=2)


@pytest.mark.parametrize(
    "search",
    [
        interacting,
        leading,
        lambda: mv.detect(mv.examples.star(80, rng=0)),
        lambda: mv.detect(mv.examples.coins(99, 4, rng=0)),
    ],
    ids=["interaction", "lead", "clusters", "order 5"],
)
def test_each_kind_of_finding_has_a_plot_without_rows(search):
    record = search()._record
    for test in record.found:
        shown = finish(aggregate_exhibits.of_test(record, test, record.settings.target, None))
        charts = [chart for exhibit in shown for chart in exhibit["charts"]]
        assert charts
        assert not any(chart["points"] for chart in charts)
