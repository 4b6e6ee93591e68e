"""Options may name the levels of a pandas index."""

import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from tests.faults import normal
from tests.widgets.driving import request, settle

DAYS = pd.date_range("2020-01-01", periods=60)
PANEL = pd.MultiIndex.from_product([list("abcdefghijklmno"), range(2000, 2004)], names=["firm", "year"])


def indexed(index, seed=0):
    """Return three columns with this index, of which two are dependent, in shuffled rows."""
    table = normal(len(index), np.random.default_rng(seed), 3).set_axis(index)
    return table.assign(x1=table.x0.to_numpy() + table.x1.to_numpy() / 2).sample(frac=1, random_state=0)


@pytest.mark.parametrize(
    ("index", "options"),
    [
        (DAYS.rename("day"), {"time": "day"}),
        (DAYS, {"time": "index"}),
        (DAYS.tz_localize("UTC").rename("day"), {"time": "day"}),
        (DAYS.to_period().rename("day"), {"time": "day"}),
        (pd.RangeIndex(60, name=7), {"time": 7}),
        (PANEL, {"subject": "firm", "time": "year"}),
        (PANEL.set_names([None, None]), {"subject": "level_0", "time": "level_1"}),
        (PANEL.droplevel("year"), {"subject": "firm"}),
        (PANEL.droplevel("firm"), {"given": ["year"]}),
        (pd.Index([1, 2, 3] * 20, name="n"), {"counts": "n"}),
    ],
)
def test_a_level_does_what_the_same_column_would(index, options):
    table = indexed(index)
    flat = table.reset_index()
    pd.testing.assert_frame_equal(*(mv.detect(data, rng=0, **options).to_frame() for data in (table, flat)))
    assert len({mv.independence_test(data, rng=0, **options).pvalue for data in (table, flat)}) == 1
    pd.testing.assert_frame_equal(table, indexed(index))


def test_a_level_that_no_option_names_is_unused():
    assert list(mv.detect(indexed(PANEL), subject="firm").variables) == ["x0", "x1", "x2"]


def test_a_column_wins_over_a_level_of_its_name():
    table = indexed(DAYS.rename("day")).assign(day=range(60))
    assert not any("sorted" in note for note in mv.detect(table, time="day").notes)


def test_a_misspelt_level_is_suggested():
    with pytest.raises(ValueError, match=r"unknown column 'yaer'.*'year'"):
        mv.detect(indexed(PANEL), time="yaer")


def test_the_explorer_takes_a_level_later_and_gives_it_up_again():
    table = indexed(PANEL)
    widget = mv.explore(table)
    widget.subject = "firm"
    widget.time = "year"
    copied = {"table": table}
    exec(settle(widget).to_code(), copied)
    assert (settle(copied["w"]).subject, copied["w"].time) == ("firm", "year")
    widget.data = indexed(PANEL, seed=1)
    assert (settle(widget).subject, widget.time) == ("firm", "year")
    request(widget, "column", name="year", edit={"role": "left out"})
    widget.subject = None
    assert list(settle(widget).result.variables) == ["x0", "x1", "x2"]


def test_a_study_of_power_takes_a_level():
    def generator(n_samples, rng):
        return normal(n_samples, rng, 2).set_axis(DAYS.rename("day"))

    def flat(n_samples, rng):
        return generator(n_samples, rng).reset_index()

    studies = [mv.power(make, 60, n_runs=3, time="day", workers=1, rng=0) for make in (generator, flat)]
    pd.testing.assert_frame_equal(*studies)


def test_kinds_may_name_a_level_that_has_a_role():
    table, options = indexed(PANEL.droplevel("firm")), {"given": ["year"], "kinds": {"year": "nominal"}}
    pd.testing.assert_frame_equal(*(mv.detect(data, **options).to_frame() for data in (table, table.reset_index())))
