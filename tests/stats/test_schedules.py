"""`time` with schedules, gaps, uneven steps and panels: what is held fixed, and that a note names it."""

import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from mvwidget.data.options import ReadOptions
from mvwidget.data.prepare import prepare
from mvwidget.stats.nulls.timeline import Timeline
from tests.dependent_rows import SERIES, options_for
from tests.stats.test_level import is_valid
from tests.tables import real


def pair_test(data):
    return mv.independence_test({name: data[name] for name in data if name != "W"}, **options_for(data))


def notes_of(data, **options):
    return " ".join(mv.detect(data, max_order=2, **options).notes)


@pytest.mark.parametrize(
    ("name", "n_rows", "named"),
    [
        ("working hours", 720, "the time of day"),
        ("springs only", 1100, "11 gaps of more than 10 usual steps"),
        ("uneven steps", 300, "the time since the row before"),
    ],
)
def test_the_clock_gives_no_false_links_and_is_named(name, n_rows, named):
    rng = np.random.default_rng(0)
    assert is_valid(np.array([pair_test(SERIES[name](n_rows, 0, rng)).pvalue for _ in range(30)]))
    result = pair_test(SERIES[name](n_rows, 0.5, rng))
    assert result.pvalue < 0.001
    assert named in " ".join(result.notes)


def test_a_schedule_is_found_without_dates_and_keeps_its_phase_over_dropped_rows():
    data = pd.DataFrame(SERIES["working hours"](720, 0, np.random.default_rng(0))).drop(columns="T")
    data.loc[[100, 101, 400], "X"] = np.nan
    assert "a pattern that repeats every 24 steps" in notes_of(data, time=True)


def test_series_with_no_schedule_seldom_get_one():
    rng = np.random.default_rng(0)
    assert sum("repeats" in notes_of(SERIES["random walks"](200, 0, rng), time="T") for _ in range(40)) <= 3


def test_stretches_of_electricity_demand_share_their_week_and_little_else():
    demand, n_rows = real("fpp2/elecdemand").Demand.to_numpy(), 3 * 336
    dates = pd.date_range("2014-01-01", periods=n_rows, freq="30min")
    stretches = demand[: 17 * n_rows].reshape(17, n_rows)
    results = [pair_test({"X": stretches[k], "Y": stretches[k + 5], "T": dates}) for k in range(12)]
    assert sum(result.pvalue <= 0.05 for result in results) <= 4
    assert "the time of the week" in " ".join(results[0].notes)


def test_a_season_that_makes_far_rows_alike_is_allowed_for():
    """The second half of each series nearly repeats the first. That is too seldom for a schedule to be found."""
    rng = np.random.default_rng(0)

    def series():
        return np.tile(rng.normal(size=100), 2) + rng.normal(size=200) / 10

    tables = ({"X": series(), "Y": series(), "T": np.arange(200)} for _ in range(150))
    assert is_valid(np.array([pair_test(table).pvalue for table in tables]))


def test_lags_cross_a_weekend_but_not_a_long_gap():
    dates = pd.bdate_range("2020-01-06", periods=15).append(pd.bdate_range("2020-06-01", periods=15))
    data = {"a": np.arange(30.0) ** 2, "b": np.sin(np.arange(30)), "T": dates}
    timeline = Timeline(prepare(data, ReadOptions(time="T")).sampling)
    assert timeline.place.tolist() == [*range(15), *range(15)]
    assert timeline.steps[:7].tolist() == [1, 1, 1, 1, 1, 3, 1]
    assert (timeline.ticks % 7).tolist() == [0, 1, 2, 3, 4] * 6
    assert timeline.lagged(np.arange(30.0)[:, None], 2)[14:18].tolist() == [[13, 12], [15, 15], [15, 15], [16, 15]]


def test_months_are_even_steps():
    data = {"a": np.arange(40.0) ** 2, "b": np.sin(np.arange(40)), "T": pd.date_range("2020", periods=40, freq="MS")}
    timeline = Timeline(prepare(data, ReadOptions(time="T")).sampling)
    assert (timeline.ticks.tolist(), set(timeline.steps)) == (list(range(40)), {1})


def panel(n_firms, n_years, rng, effect=0.0):
    firm, year = np.indices((n_firms, n_years)).reshape(2, -1)
    shock, noise, more = rng.normal(size=n_years)[year], *rng.normal(size=(2, len(firm)))
    own = rng.normal(size=(2, n_firms))[:, firm]
    return {"X": own[0] + shock + noise, "Y": own[1] + shock + more + effect * noise, "S": firm, "T": year}


@pytest.mark.parametrize(("n_firms", "n_years"), [(3, 60), (11, 30), (12, 30), (60, 2), (60, 3)])
def test_a_panel_of_any_size_holds_what_all_share_at_a_time_fixed(n_firms, n_years):
    rng = np.random.default_rng(0)
    assert is_valid(np.array([pair_test(panel(n_firms, n_years, rng)).pvalue for _ in range(40)]))
    result = pair_test(panel(n_firms, n_years, rng, effect=2))
    assert result.pvalue < 0.01
    assert "the mean of all subjects at each time" in " ".join(result.notes)
