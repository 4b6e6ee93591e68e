from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import pyplot

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.plots.style import rendered
from mvwidget.result import record_of
from mvwidget.views import evidence
from tests.tables import AWKWARD


def charts_of(result, finding):
    record = record_of(result)
    return [shown["charts"] for shown in finish(evidence.of_data(record.analysis, record.locate(finding).parts))]


@pytest.mark.parametrize("method", ["plot", "plot_dependogram", "plot_evidence"])
def test_names_are_drawn_as_typed(method):
    result = mv.detect(mv.examples.coins(100, 3, rng=0).set_axis(AWKWARD, axis=1), alpha=0.001)
    text = "".join(ElementTree.fromstring(rendered(getattr(result, method)().figure, "svg", 72)).itertext())
    assert all(name in text for name in AWKWARD)


@pytest.mark.parametrize("inches", [3, 10])
def test_names_do_not_overlap_at_any_size(inches):
    ax = pyplot.subplots(figsize=(inches, inches))[1]
    assert mv.detect(mv.examples.several(100, rng=0).add_prefix("variable ")).plot(ax) is ax
    ax.figure.canvas.draw()
    assert not any(a.overlaps(b) for a, b in combinations([text.get_window_extent() for text in ax.texts], 2))


def test_a_pair_is_a_mosaic_a_strip_or_a_scatter_by_its_kinds():
    quine, normal = mv.detect(mv.examples.quine()), mv.detect(mv.examples.dependogram(50, rng=0))
    for result, pair, marks in (
        (quine, ("Age", "Lrn"), {"cells"}),
        (quine, ("Eth", "Days"), {"points", "rules"}),
        (normal, ("X4", "X5"), {"points"}),
    ):
        ((chart,),) = charts_of(result, pair)
        assert {mark for mark in ("cells", "points", "rules") if chart[mark]} == marks


def test_a_triple_shows_its_pairs_and_one_pair_split_by_the_third():
    pairs, split, _ = charts_of(mv.detect(mv.examples.quine(), structure="full", alpha=0.015), ("Sex", "Age", "Days"))
    assert len(pairs) == 3
    assert [(chart["title"], len(chart["points"])) for chart in split] == [("Sex = F", 80), ("Sex = M", 66)]


def test_parity_scores_lie_on_a_line():
    result = mv.detect(mv.examples.coins(200, 5, rng=0), alpha=1e-4)
    ((chart,),) = charts_of(result, result.findings[0])
    assert np.corrcoef(np.transpose(chart["points"]))[0, 1] > 0.99
