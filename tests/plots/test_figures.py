import warnings
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget._text import abbreviated
from mvwidget.plots.style import rendered
from mvwidget.result import record_of
from mvwidget.views import exhibits
from mvwidget.widgets import base
from tests.tables import AWKWARD, quick


def charts_of(result, finding):
    record = record_of(result)
    return [shown["charts"] for shown in finish(exhibits.of_data(record, record.locate(finding).parts))]


@pytest.mark.parametrize("method", ["plot", "plot_matrix", "plot_dependogram", "plot_evidence"])
def test_names_are_drawn_as_typed(method):
    result = mv.detect(mv.examples.coins(100, 3, rng=0).set_axis(AWKWARD, axis=1), alpha=0.001)
    text = "".join(ElementTree.fromstring(rendered(lambda: getattr(result, method)().figure, "svg", 72)).itertext())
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


QUINE = mv.examples.quine()
WIDGETS = [mv.GraphView, mv.MatrixView, mv.DependogramView, mv.EvidenceView]


def test_a_saved_picture_is_the_same_under_any_style(tmp_path):
    result = mv.detect(QUINE)
    result.save(tmp_path / "plain.png")
    with pyplot.style.context(["dark_background", {"text.usetex": True}]):
        result.save(tmp_path / "styled.png")
        assert matplotlib.rcParams["text.color"] == "white"
    assert (tmp_path / "styled.png").read_bytes() == (tmp_path / "plain.png").read_bytes()


def test_critical_values_show_on_a_dark_background():
    with pyplot.style.context("dark_background"):
        (marks,) = mv.detect(QUINE).plot_dependogram().collections
    assert marks.get_color().tolist() == [[1, 1, 1, 1]]


@pytest.mark.parametrize("view", WIDGETS)
def test_showing_a_widget_needs_no_latex_and_warns_of_no_glyph(view):
    result = mv.detect(QUINE.set_axis(["जाति", "लिंग", "आयु", "सीखना", "\U00013000"], axis=1))
    with matplotlib.rc_context({"text.usetex": True}), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert "image/png" in view(result)._repr_mimebundle_()[0]
    assert [warning for warning in caught if not issubclass(warning.category, DeprecationWarning)] == []


def test_a_failed_picture_never_breaks_the_display(monkeypatch, caplog):
    monkeypatch.delattr(base, "figure_of")
    bundle, _ = mv.explore(QUINE)._repr_mimebundle_()
    assert set(bundle) == {"text/plain", "application/vnd.jupyter.widget-view+json"}
    assert "NameError" in caplog.text


def test_names_with_a_long_shared_stem_are_told_apart_in_the_dependogram():
    stem = "On a scale from one to five, how satisfied are you with the following part of your stay: "
    data = mv.examples.equicorrelated(60, 6, rho=0.5, rng=0)
    data.columns = [stem + part for part in ("bed", "bath", "breakfast", "bar", "pool", "parking")]
    labels = [label.get_text() for label in mv.detect(data).plot_dependogram().get_yticklabels()]
    assert len(set(labels)) == len(labels) >= 15
    assert any("breakfast" in label and "parking" in label and len(label) <= 60 for label in labels)


@quick
@given(
    st.lists(st.lists(st.sampled_from(["a", "b ", "the same long piece "]), max_size=8).map("".join)),
    st.integers(4, 30),
)
def test_no_two_names_are_cut_to_the_same_text(names, most):
    short = abbreviated(names, most)
    assert len(set(short.values())) == len(set(names))
    assert all(len(short[name]) <= len(name) and (len(name) > most or short[name] == name) for name in names)


@pytest.mark.parametrize("method", ["plot", "plot_matrix"])
def test_a_picture_has_its_row_count_and_its_whole_legend_inside_the_figure(method):
    ax = getattr(mv.detect(mv.examples.penguins()), method)()
    ax.figure.canvas.draw()
    assert "333 rows" in ax.get_title()
    assert {"rising", "falling", "no direction", "strength 0.1"} <= {
        text.get_text() for text in ax.get_legend().get_texts()
    }
    for part in (ax.title, ax.get_legend()):
        assert ax.figure.bbox.padded(1).count_contains(part.get_window_extent().corners()) == 4


@pytest.mark.parametrize("target", ["bill_length_mm", "bill_depth_mm"])
def test_evidence_has_the_target_upwards(target):
    result = mv.detect(mv.examples.penguins(), structure="full", max_order=2, target=target)
    figure = result.plot_evidence(("bill_length_mm", "bill_depth_mm"), by="species")
    assert {ax.get_ylabel() for ax in figure.axes} - {""} == {target}


def test_evidence_can_be_split_and_drawn_for_any_tuple():
    result = mv.detect(mv.examples.penguins())
    bills = ("bill_length_mm", "bill_depth_mm")
    assert "With species held fixed" in result.plot_evidence(bills, by="species").get_suptitle()
    assert "not searched" in result.plot_evidence((*bills, "sex")).get_suptitle()
    with pytest.raises(ValueError, match="Did you mean 'species'"):
        result.plot_evidence(bills, by="specis")
    with pytest.raises(ValueError, match="by a third column"):
        result.plot_evidence(bills, by=bills[0])


@pytest.mark.parametrize("suffix", ["", " with a name that is far too long for the axis"])
def test_the_dependogram_tells_an_interaction_from_a_dependence_of_the_same_variables(suffix):
    a, b, noise = np.random.default_rng(0).normal(size=(3, 200))
    data = {f"a{suffix}": a, f"b{suffix}": b, f"y{suffix}": a * b + 0.1 * noise}
    ax = mv.detect(data, target=f"y{suffix}").plot_dependogram()
    (label,) = [text.get_text() for text in ax.get_yticklabels() if ", on y" in text.get_text()]
    assert label.count(" × ") == 1
    assert len(label) < 70
