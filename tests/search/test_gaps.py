"""`missing="pairwise"`, `missing_values` and `counts`."""

import datetime as dt
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import mvwidget as mv
from mvwidget.data.options import ReadOptions
from mvwidget.data.prepare import prepare
from tests.tables import found, quick, repeated, seeds
from tests.widgets.driving import request, settle

SAME = ["statistic", "pvalue", "strength", "direction", "n_samples"]


def gappy(seed, n=90):
    """Each column has gaps of its own."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(5, n))
    table = pd.DataFrame({"a": x[0], "b": np.exp(x[1] + 0.3 * x[0]), "c": x[2].round(), "d": 1.0 * (x[3] > 0.5)})
    return table.assign(e=np.where(x[4] > 0, "u", rng.choice(["v", "w"], n))).mask(
        (rng.random((n, 5)) < 0.1) | np.eye(n, 5, dtype=bool)
    )


@pytest.mark.parametrize("options", [{}, {"transform": "rank"}, {"method": "permutation", "n_resamples": 99, "rng": 0}])
@settings(quick, max_examples=4)
@given(seed=seeds)
def test_each_test_equals_that_of_the_tuple_alone_on_its_complete_rows(seed, options):
    data, options = gappy(seed), options | {"structure": "full", "alpha": 1e-300}
    tests = mv.detect(data, missing="pairwise", max_order=3, **options).tests()
    assert len(tests) == 20
    for row in tests.sample(5, random_state=0).itertuples():
        alone = mv.detect(data[list(row.variables)].dropna(), **options).tests().iloc[-1]
        assert [getattr(row, name) for name in SAME] == pytest.approx(alone[SAME].tolist(), rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("options", [{"given": ["z"]}, {"time": True}, {"subject": "z"}])
def test_so_it_does_under_sign_flips(options):
    data = gappy(0, 200).assign(z=np.arange(200) % 20)
    data = data.drop(columns="z") if "time" in options else data
    for row in mv.detect(data, missing="pairwise", structure="full", max_order=2, **options).tests().itertuples():
        # `detect` drops the rows itself, since with `time` it matters where they were.
        alone = mv.detect(data[[*row.variables, *data.columns[5:]]], **options).tests().iloc[0]
        assert [getattr(row, name) for name in SAME] == pytest.approx(alone[SAME].tolist(), rel=1e-9)


def test_tuples_that_share_their_gaps_are_tested_together_and_no_gaps_change_nothing():
    penguins = mv.examples.penguins()
    tests = mv.detect(penguins, missing="pairwise", structure="full", max_order=2).tests()
    assert set(tests.n_samples) == {333, 342, 344}
    for row in tests.itertuples():
        assert row.statistic == pytest.approx(mv.multivariance(penguins[list(row.variables)].dropna()))
    assert mv.detect(penguins.dropna(), missing="pairwise").tests().equals(mv.detect(penguins.dropna()).tests())


def test_an_explained_pair_is_tested_on_the_rows_that_have_its_explainers_too():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(400, 4)).cumsum(1), columns=list("abcd")).mask(rng.random((400, 4)) < 0.1)
    result = mv.detect(data, missing="pairwise", structure="direct", alpha=0.001)
    assert found(result) == [("a", "b"), ("b", "c"), ("c", "d")]
    for row in result.explained().itertuples():
        alone = mv.detect(data[[*row.variables, *row.given]], given=row.given).tests()
        assert row.pvalue == pytest.approx(alone.pvalue.item())


def test_an_interaction_is_found_on_its_own_rows():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(400, 4)), columns=list("abcy")).assign(y=lambda t: t.y + t.a * (t.b + 1))
    data = data.mask(rng.random(data.shape) < 0.1)
    (finding,) = (
        f for f in mv.detect(data, missing="pairwise", target="y", alpha=0.001).findings if f.kind == "interaction"
    )
    assert (finding.variables, finding.n_samples) == (("a", "b", "y"), len(data[["a", "b", "y"]].dropna()))


@pytest.mark.parametrize(
    "options", [{}, {"structure": "direct", "target": "a"}, {"given": ["z"]}, {"method": "consistent"}, {"time": True}]
)
def test_columns_that_never_meet_break_no_view(options, tmp_path):
    data = gappy(1).assign(z=np.arange(90) % 3, a=lambda t: t.a[:45], f=lambda t: (t.b + t.c)[45:])
    widget = mv.explore(data.assign(g=data.f[:49]), missing="pairwise", max_order=3, **options)
    result = widget.result
    assert result.tests().set_index("variables").loc[[("a", "f")], ["pvalue", "n_samples"]].values.tolist() == [[1, 0]]
    assert "fewer than 20 complete rows" in " ".join(result.notes)
    for selection in (("a", "f"), ("b", "f"), ("f", "g"), ("b", "c", "e")):
        widget.selection, widget.focused = selection, selection[0]
        widget.set_state(
            {"_split": "a", "_query": {"sort": "pvalue", "descending": False, "page": 0, "variable": "", "order": 0}}
        )
        assert settle(widget)._activity["error"] == ""
    request(widget, "stop")
    assert result.plot_evidence(("b", "f"), by="c").axes
    assert result.stability(n_subsamples=2, rng=0).stability.between(0, 1).all()
    result.save(tmp_path / "report.html", include_data=True)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([1, 2, -99, 4, 5, 7], [-99]),
        ([1, 2, -99, 4, 5, 7], {"a": -99.0}),
        (np.float32([1, 2, -99.9, 4, 5, 7]), [-99.9]),
        (["1", "2", "-99.0", "4", "5", "7"], [-99]),
        (["1", "2", "no answer", "4", "5", "7"], "no answer"),
        (pd.Categorical(["x", "y", "9", "x", "y", "x"]), [9]),
        (np.array(["2020", "2021", "9999-12-31", "2022", "2023", "2024"], "M8[us]"), ["9999-12-31"]),
        ([dt.date(year, 1, 1) for year in (2020, 2021, 1900, 2022, 2023, 2024)], [pd.Timestamp("1900-01-01")]),
    ],
)
def test_a_declared_code_is_missing_in_any_type_of_column(values, codes):
    table = prepare({"a": values, "b": [0, 1, 3, 1, 2, 0]}, ReadOptions(missing_values=codes))
    assert table.variables[1].columns[0].values.tolist() == [0, 1, 1, 2, 0]
    assert "missing_values made cells missing in 'a' (1)." in table.notes


def test_a_code_that_is_nowhere_is_noted_and_an_unknown_column_refused():
    assert "No cell has a value of missing_values." in mv.detect(mv.examples.quine(), missing_values=[-99]).notes
    with pytest.raises(ValueError, match="Did you mean 'Days'"):
        mv.detect(mv.examples.quine(), missing_values={"days": [0]})


@pytest.mark.parametrize("options", [{}, {"structure": "direct", "target": "Survived"}, {"given": ["Class"]}])
def test_counts_equal_repeating_the_rows(options):
    table = mv.examples.titanic()
    assert (
        mv.detect(table, counts="Freq", **options).tests().equals(mv.detect(repeated(table.copy()), **options).tests())
    )
    assert (
        mv.independence_test(table, counts="Freq").statistic == mv.independence_test(repeated(table.copy())).statistic
    )


def test_a_billion_rows_are_refused_before_any_is_made():
    table = mv.examples.admissions()
    tracemalloc.start()
    with pytest.raises(ValueError, match="'Freq' stands for 4,526,000,000 rows"):
        mv.detect(table.assign(Freq=table.Freq * 10**6), counts="Freq")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6


@pytest.mark.parametrize(
    ("count", "message"),
    [
        (-1, "holds -1.*survey weights"),
        (0.5, "holds 0.5.*survey weights"),
        (np.nan, "lacks 24 counts"),
        ("x", "holds text"),
    ],
)
def test_what_is_no_count_is_refused(count, message):
    with pytest.raises(ValueError, match=f"'Freq' {message}"):
        mv.detect(mv.examples.admissions().assign(Freq=count), counts="Freq")
