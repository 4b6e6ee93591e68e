"""Values of awkward types."""

from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import mvwidget as mv
from mvwidget.data.options import ReadOptions
from mvwidget.data.prepare import prepare

OTHER = np.arange(12) % 5
SCALE = ["never", "rarely", "sometimes", "often", "always"]


def first(data, **options):
    return prepare(data, ReadOptions(**options)).variables[0].columns[0]


@pytest.mark.parametrize("make", [pd.Categorical, list])
@pytest.mark.parametrize(
    "scale", [SCALE, ["Strongly disagree", "Disagree", "Somewhat disagree", "Neutral", "Agree", "STRONGLY_AGREE"]]
)
def test_a_rating_scale_made_ordinal_has_its_own_order(make, scale):
    answers = (scale[::-1] * 3)[:12]
    table = prepare({"a": make(answers), "b": OTHER}, ReadOptions(kinds={"a": "ordinal"}))
    column = table.variables[0].columns[0]
    assert column.levels == tuple(scale)
    assert [column.levels[int(value)] for value in column.values] == answers
    assert "ordered as a rating scale" in table.notes[0]


def test_any_other_order_that_was_not_declared_is_noted():
    for categories, how in ((["a", "b", "c"], "alphabetically"), (["c", "a", "b"], "as its categories are listed")):
        data = {"a": pd.Categorical(list("abc") * 4, categories), "b": OTHER}
        assert f"{how} ({' < '.join(categories)})" in prepare(data, ReadOptions(kinds={"a": "ordinal"})).notes[0]


@pytest.mark.parametrize("less", [0, 0.1])
def test_a_column_that_is_constant_but_for_rounding_gives_no_finding(less):
    rng = np.random.default_rng(0)
    a = rng.integers(1, 500, 500) * 0.1
    data = {"a": a, "rest": (a + 0.1) - a - less, "b": rng.normal(size=500)}
    result = mv.detect(data)
    assert result.variables == ("a", "b")
    assert "'rest' is left out: it is constant but for rounding" in " ".join(result.notes)
    assert "rest" in mv.detect(data, kinds={"rest": "numeric"}).variables


def test_decimals_beside_whole_numbers_are_numbers():
    amounts = pd.Series([Decimal("1.5"), None, Decimal("2.5")] * 4).fillna(0)
    assert first({"a": amounts, "b": OTHER}).values[:3].tolist() == [1.5, 0, 2.5]


def test_masks_are_kept_in_a_list_of_rows_or_of_values():
    masked = np.ma.masked_equal(np.c_[np.arange(12), OTHER], 11)
    for data in (list(masked), [list(row) for row in masked], {"a": list(masked[:, 0]), "b": OTHER}):
        assert prepare(data).n_samples == 11


def test_times_of_day_with_am_and_pm_are_numbers():
    times = ["11:10 PM", "12:30 AM", "12:30 pm", "1:00:36 a.m.", "9:00\u202fAM"]
    assert first({"a": times, "b": OTHER[:5]}).values * 24 == pytest.approx([23 + 1 / 6, 0.5, 12.5, 1.01, 9])


def test_an_ordered_arrow_dictionary_in_a_mapping_is_ordinal():
    column = first({"a": pa.array(pd.Categorical(SCALE[::-1] * 2, SCALE, ordered=True)), "b": OTHER[:10]})
    assert (column.kind, column.levels) == ("ordinal", tuple(SCALE))


@pytest.mark.parametrize(
    ("make", "names"),
    [
        (lambda a: pa.table([a, OTHER], names=["a", "a"]), ("a", "a (2)")),
        (lambda a: pa.RecordBatch.from_pydict({"a": a, "b": OTHER}), ("a", "b")),
        (lambda a: pl.DataFrame({"a": a, "b": OTHER}).cast({"a": pl.Int128}), ("a", "b")),
        (lambda a: {"v": pl.DataFrame({"x": a, "y": OTHER}), "b": OTHER}, ("v", "b")),
        (lambda a: {"v": pa.table({"x": a, "y": OTHER}), "b": OTHER}, ("v", "b")),
    ],
)
def test_arrow_and_polars_tables_of_every_sort_are_read(make, names):
    values = np.arange(12) ** 2
    table = prepare(make(values))
    assert table.names == names
    assert table.variables[0].columns[0].values.tolist() == values.tolist()
