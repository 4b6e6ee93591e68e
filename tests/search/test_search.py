import importlib
import io
import pickle
import random
import subprocess
import sys
from functools import partial
from itertools import islice, pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mvwidget as mv
from mvwidget import _steps
from mvwidget._steps import finish
from mvwidget.data.prepare import prepare
from mvwidget.data.table import Column
from mvwidget.search.analysis import Analysis
from mvwidget.search.options import SearchOptions
from mvwidget.search.searches import search
from mvwidget.stats import testers
from mvwidget.stats.budget import BUDGET
from mvwidget.stats.distances.metric import of_column
from mvwidget.stats.kernels import cost, tuples
from mvwidget.widgets.jobs import Job
from tests import baseline
from tests.tables import AWKWARD, found

QUINE = mv.examples.quine()


def noise(n_samples, n_variables):
    return np.random.default_rng(0).normal(size=(n_samples, n_variables))


def test_conservative_quine_has_only_age_and_learning():
    (finding,) = mv.detect(QUINE, method="conservative", alpha=0.01).findings
    assert (finding.parts, finding.order, round(finding.statistic, 2)) == ((("Age",), ("Lrn",)), 2, 13.21)


def test_no_tuple_is_tested_twice_or_contains_a_finding():
    clustered = mv.detect(mv.examples.iterated(100, rng=0)).tests()
    assert clustered.parts.is_unique
    full = mv.detect(mv.examples.ring(100, rng=0), structure="full", max_order=6)
    assert not any(set(f.variables) < set(names) for names in full.tests().variables for f in full.findings)


def test_error_probability_follows_the_batches_or_the_tests():
    result = mv.detect(QUINE, structure="full", alpha=0.01)
    assert result.error_probability == pytest.approx(0.0199)
    assert mv.detect(
        QUINE, structure="full", alpha=0.001, adjust="none", max_order=2
    ).error_probability == pytest.approx(1 - 0.999**10)
    consistent = mv.detect(QUINE, method="consistent", c=0.5, beta=0.4)
    assert consistent.error_probability == pytest.approx(1 - stats.chi2.cdf(0.5 * 146**0.6, 1) ** consistent.n_tests)
    assert found(consistent) == [("Age", "Lrn")]


def test_spending_alpha_over_the_search_bounds_the_whole_error():
    each, whole = (mv.detect(noise(50, 7), structure="full", alpha=0.001, scope=scope) for scope in ("batch", "search"))
    assert 0.00099 < whole.error_probability <= 0.001 < each.error_probability
    pairs, halved = (mv.detect(QUINE, scope=scope).findings[0].adjusted_pvalue for scope in ("batch", "search"))
    assert halved == pytest.approx(2 * pairs)


@pytest.mark.parametrize("max_order", [2, 3])
def test_the_batch_at_max_order_gets_the_rest_of_alpha(max_order):
    options = {"structure": "full", "max_order": max_order, "alpha": 0.01}
    each, whole = (mv.detect(QUINE, scope=scope, **options).tests() for scope in ("batch", "search"))
    expected = (each.adjusted_pvalue * (max_order - 1)).clip(upper=1)
    assert whole.adjusted_pvalue.tolist() == pytest.approx(expected.tolist())


def test_subsamples_share_alpha_as_the_search_did():
    shared = mv.detect(QUINE, structure="full", scope="search", alpha=0.002)
    halved = mv.detect(QUINE, structure="full", alpha=0.001)
    assert found(shared) == [("Age", "Lrn")]
    assert shared.stability(rng=0).stability.tolist() == halved.stability(rng=0).stability.tolist()


@pytest.mark.parametrize("structure", ["clustered", "full"])
@pytest.mark.parametrize(
    "options", [{}, {"adjust": "bh", "scope": "search"}, {"method": "permutation", "rng": 0}, {"method": "consistent"}]
)
def test_detect_agrees_with_the_path_on_both_sides_of_each_breakpoint(structure, options):
    detect = partial(mv.detect, QUINE, structure=structure, **options)
    level = "c" if options.get("method") == "consistent" else "alpha"
    path = detect().alpha_path()
    assert len(path) >= 3
    for below, above in pairwise(path):
        point = getattr(below, f"{level}_range")[1]
        assert point == getattr(above, f"{level}_range")[0]
        assert found(detect(**{level: point * (1 - 1e-6)})) == found(below) != found(above)
        assert found(detect(**{level: point * (1 + 1e-6)})) == found(above)


def test_a_resampled_p_value_does_not_depend_on_what_was_asked_before():
    analysis = Analysis(prepare(QUINE), seed=3)
    mv.Structure(finish(search(analysis, SearchOptions("clustered", "permutation", 0.2))))
    warm = mv.Structure(finish(search(analysis, SearchOptions("full", "permutation", 0.001)))).tests()
    cold = mv.detect(QUINE, structure="full", method="permutation", alpha=0.001, rng=3).tests()
    assert warm.pvalue.tolist() == cold.pvalue.tolist()


@pytest.mark.parametrize("settings", [SearchOptions(), SearchOptions("full", "permutation", n_resamples=99)])
def test_an_interrupt_at_any_step_leaves_the_cache_sound(settings):
    n_steps = sum(1 for _ in search(Analysis(prepare(QUINE)), settings))
    expected = mv.detect(QUINE, **vars(settings), rng=0).tests()
    assert n_steps > 20
    for stop in range(1, n_steps + 1):
        analysis = Analysis(prepare(QUINE))
        steps = search(analysis, settings)
        assert len(list(islice(steps, stop))) == stop
        with pytest.raises(KeyboardInterrupt):
            steps.throw(KeyboardInterrupt)
        pd.testing.assert_frame_equal(mv.Structure(finish(search(analysis, settings))).tests(), expected)


def test_long_work_shows_a_progress_bar(monkeypatch, capsys):
    mv.detect(QUINE)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(_steps, "BAR_DELAY", 0)
    importlib.import_module("ipykernel")  # A script that imports it is still a script, whose output may be piped.
    mv.detect(QUINE)
    printed = capsys.readouterr()
    assert "%|" in printed.err
    assert printed.out == ""


def test_in_a_notebook_the_bar_keeps_off_the_red_error_stream(monkeypatch, capsys):
    monkeypatch.setattr(_steps, "BAR_DELAY", 0)

    class NotebookStream(io.StringIO):
        __module__ = importlib.import_module("ipykernel.iostream").OutStream.__module__

    monkeypatch.setattr(sys, "stderr", NotebookStream())
    mv.detect(QUINE)
    assert "%|" in capsys.readouterr().out


def test_the_budget_stops_a_wide_search_and_says_what_is_next():
    result = mv.detect(noise(50, 200), alpha=0.001, exact=True)
    assert (result.complete, result.order_reached, result.n_tests) == (False, 2, 19_900)
    assert "1,313,400 triples, roughly" in result.notes[0]


def test_few_valued_columns_leave_room_in_the_budget_for_a_higher_order():
    numbers = noise(3000, 50)
    for table, is_affordable in ((numbers, False), (np.c_[numbers[:, :13], numbers[:, 13:].round()], True)):
        metrics = [of_column(Column("x", "numeric", values)) for values in table.T]
        work = cost.plan_scan(metrics, triples := tuples.combinations(50, 3)).work + cost.TUPLE_CHARGE * len(triples)
        assert (cost.charged(work, 3000, metrics, len(triples), 3) < 0.9 * BUDGET) == is_affordable


def test_an_explicit_order_lifts_the_budget():
    data = np.random.default_rng(0).integers(2, size=(60, 150))
    detect = partial(mv.detect, data, structure="full", method="consistent", c=5)
    assert (detect().complete, detect(max_order=3).complete) == (False, True)
    assert detect(max_order=3).n_tests == 11_175 + 551_300


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        ((50, 200), {"max_order": 12}, r"10\^18 tests, past the limit of 10,000,000. Lower max_order"),
        (
            (1_000_000, 6),
            {"exact": True, "psi": mv.psi.power(0.5)},
            "past the limit of about half an hour.*exact=False",
        ),
        ((2000, 60), {"method": "permutation", "n_resamples": 10**5}, "past the limit"),
    ],
)
def test_an_oversized_request_is_refused_before_any_test(shape, options, message, monkeypatch):
    monkeypatch.delattr(testers.Tester, "test")
    with pytest.raises(ValueError, match=message):
        mv.detect(noise(*shape), **options)


def test_too_few_resamples_are_noted_with_the_number_needed():
    assert "at least 999" in mv.detect(QUINE, method="bootstrap", n_resamples=19, alpha=0.01, max_order=2).notes[0]


@pytest.mark.parametrize("method", ["conservative", "consistent"])
def test_the_limit_methods_warn_of_rare_events_and_not_of_coins(method):
    rare = mv.detect(noise(100, 3) > 1.4, method=method)
    assert "too many false findings" in rare.notes[0]
    assert "chance of any false finding unknown" in repr(rare)
    assert mv.detect(mv.examples.coins(100, rng=0), method=method).notes == []


def test_units_change_a_cluster_only_without_standardizing():
    data = mv.examples.iterated(100, rng=0)

    def second(frame, standardize):
        return mv.detect(frame, standardize=standardize, alpha=0.001).tests().query("batch == 3").statistic.tolist()

    assert second(data.assign(X1=1000 * data.X1), True) == pytest.approx(second(data, True))
    assert second(data.assign(X1=1000 * data.X1), False) != pytest.approx(second(data, False))


@pytest.mark.parametrize(
    "options",
    [
        {"psi": mv.psi.bounded()},
        {"psi": {"X1": mv.psi.log(), "X2": np.sqrt}},
        {"psi": mv.psi.minkowski(1.5)},
        {"transform": "copula", "rng": 0},
        {"transform": "arctan"},
        {"kinds": {"X1": "precomputed"}},
    ],
)
def test_every_distance_works_in_the_search_the_test_and_the_widget(options):
    data = dict(mv.examples.star(80, rng=0).items())
    if "kinds" in options:
        data["X1"] = baseline.distances(data["X1"].to_numpy())
    result = mv.detect(data, alpha=1e-4, **options)
    assert [finding.order for finding in result.findings] == [2] * 9 + [3]
    assert mv.independence_test(data, kind=2, **options).rejected
    widget = mv.explore(data, alpha=1e-4, **options)
    widget.screen.controller.work(60, [Job.PANE])
    assert (widget.result.findings, widget._activity["error"]) == (result.findings, "")


def test_a_tester_of_ones_own_drives_the_search():
    def tester(parts):
        return stats.pearsonr(parts[0][:, 0], parts[1][:, 0])

    result = mv.detect(mv.examples.dependogram(200, rng=0), structure="full", max_order=2, tester=tester, alpha=1e-6)
    assert (found(result), result.method) == ([("X4", "X5")], "custom")
    with pytest.raises(ValueError, match=r"p-value 2\.0 for Eth × Sex"):
        mv.detect(QUINE, tester=lambda parts: (1, 2))


def test_a_near_miss_is_flagged_inside_the_finding_it_may_explain():
    result = mv.detect(QUINE, structure="full", alpha=0.015)
    assert [miss.variables for miss in result.near_misses(result.findings[2])] == [("Age", "Days")]
    assert result.near_misses(("Age", "Lrn")) == []
    assert result.near_misses()[0].variables == ("Age", "Days")


def test_stability_tells_firm_findings_from_fragile_ones():
    result = mv.detect(QUINE, structure="full", alpha=0.015)
    shares = result.stability(rng=0).stability
    assert shares[1] > 0.9 > shares[2] > 0
    assert shares.tolist() == result.stability(rng=0).stability.tolist()


def test_the_result_as_a_frame_a_graph_and_a_pickle():
    result = mv.detect(mv.examples.star(100, rng=0), alpha=0.001)
    assert result.to_frame().parts.tolist() == [finding.parts for finding in result.findings]
    graph = result.to_igraph()
    assert [graph.vs["kind"].count(kind) for kind in ("variable", "finding", "cluster")] == [9, 10, 3]
    assert [node["kind"] for node in graph.vs.find(order=3).neighbors()] == ["cluster"] * 3
    assert pickle.loads(pickle.dumps(result)).findings == result.findings


def test_a_result_cannot_be_corrupted_through_what_it_hands_out():
    result = mv.detect(mv.examples.star(100, rng=0), alpha=0.001)

    def seen():
        graph = result.to_igraph()
        return graph.vs["name"], graph.get_edgelist(), list(result.findings), repr(result), result.tests().to_dict()

    before = seen()
    result.findings.sort(key=lambda finding: -finding.order)
    result.notes.append("mine")
    for frame in (result.tests(), result.to_frame()):
        frame.loc[:, ["statistic", "pvalue", "adjusted_pvalue"]] = 0.0
    assert seen() == before


def test_the_status_stays_binned_after_closing_and_pickling():
    widget = mv.explore(noise(20_000, 2))
    result, before = widget.result, repr(widget.result)
    widget.close()
    assert "20,000 rows, binned" in before == repr(result) == repr(pickle.loads(pickle.dumps(result)))


def test_the_reprs_show_names_as_text():
    result = mv.detect(mv.examples.coins(80, 3, rng=0).set_axis(AWKWARD, axis=1), alpha=0.001)
    assert " × ".join(AWKWARD) in repr(result)
    assert "&lt;b&gt;x&lt;/b&gt; × a&quot;b" in result._repr_html_()
    assert "Closest:" in repr(mv.detect(noise(30, 3), alpha=1e-4))


def test_neither_the_data_nor_global_random_state_changes():
    data = QUINE.copy()
    before = random.getstate(), pickle.dumps(np.random.get_state())  # noqa: NPY002
    mv.explore(data, method="permutation", transform="copula")
    mv.explore(mv.examples.several(60), max_order=3)
    assert (random.getstate(), pickle.dumps(np.random.get_state())) == before  # noqa: NPY002
    pd.testing.assert_frame_equal(data, QUINE)


def test_detect_loads_no_plotting_or_widget_library():
    code = "import sys, mvwidget as mv; repr(mv.detect(mv.examples.quine())); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "mvwidget.search.searches" in loaded
    assert not loaded & {"matplotlib", "anywidget", "ipywidgets", "traitlets", "igraph"}


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ({"a": [1, 2, 3, 4]}, {}, "at least two variables"),
        (QUINE.head(3), {}, "Too few rows.*at least 4"),
        ({"a": [1, 2, 3, 4], "b": [1, 2, 3]}, {}, "differ in length.*'b' has 3"),
        (np.arange(9), {}, "one column per variable"),
        (7, {}, "must be a data frame"),
        (QUINE, {"kinds": {"Ages": "ordinal"}}, "unknown column 'Ages'. Did you mean 'Age'"),
        (QUINE, {"kinds": {"Age": "ordered"}}, "column 'Age' must be"),
        (QUINE, {"kinds": {"Sex": "numeric"}}, "'Sex' cannot be numeric"),
        (QUINE, {"groups": {"g": ["Age", "Height"]}}, "unknown column 'Height'"),
        (QUINE, {"groups": {"g": ["Age"], "h": ["Age"]}}, "List it once"),
        (QUINE, {"groups": {"Sex": ["Age", "Eth"]}}, "another name"),
        (QUINE, {"exclude": "Age"}, "list of column names"),
        (QUINE, {"structure": "ful"}, "Did you mean 'full'"),
        (QUINE, {"method": "monte_carlo"}, "method must be"),
        (QUINE, {"adjust": "fdr"}, "adjust must be"),
        (QUINE, {"alpha": 0}, r"alpha must be a number in \(0, 1\)"),
        (QUINE, {"alpha": "5%"}, "alpha must be a number"),
        (QUINE, {"alpha": 0.3, "method": "conservative"}, "only for alpha ≤ 0.215"),
        (QUINE, {"beta": 1}, "beta must be"),
        (QUINE, {"max_order": 1}, "at least 2"),
    ],
)
@pytest.mark.parametrize("name", ["detect", "explore"])
def test_bad_input_says_what_to_do(name, data, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        getattr(mv, name)(data, **options)
