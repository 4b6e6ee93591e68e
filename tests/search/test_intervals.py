import numpy as np
import pytest

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.data.table import Sampling
from mvwidget.result import record_of
from mvwidget.search import intervals
from mvwidget.stats.jackknife import groups_of
from tests.interval_designs import interval_for, numbers

PENGUINS = mv.examples.penguins()[["species", "bill_length_mm", "bill_depth_mm", "body_mass_g", "sex"]]
SEARCHES = {
    "clusters": lambda: mv.detect(PENGUINS),
    "Direct": lambda: mv.detect(PENGUINS.iloc[:, :3], structure="direct"),
    "gaps": lambda: mv.detect(PENGUINS.iloc[:, 2:], missing="pairwise", structure="full"),
    "given": lambda: mv.detect(PENGUINS.iloc[:, :4], given="species", structure="full"),
    "interactions": lambda: mv.detect(mv.examples.titanic(), counts="Freq", target="Survived"),
    "leads": lambda: mv.detect(mv.examples.economy()[["quarter", "consumption", "invest"]], time="quarter", lags=2),
}


@pytest.mark.parametrize("case", SEARCHES)
def test_each_finding_has_an_interval_about_its_strength(case):
    result = SEARCHES[case]()
    frame = result.intervals()
    assert frame.columns.tolist() == ["variables", "strength", "low", "high"]
    assert frame[["variables", "strength"]].equals(result.to_frame()[["variables", "strength"]])
    assert ((frame.low < frame.strength) & (frame.strength < frame.high) & (frame.high - frame.low < 0.45)).all()


def test_findings_that_share_their_work_get_the_intervals_that_each_would_alone():
    record = record_of(mv.detect(PENGUINS.iloc[:, :4], structure="full", max_order=2))
    tests = record.found[::-2]
    alone = [finish(intervals.of_test(record, test)) for test in tests]
    assert np.array(finish(intervals.of_tests(record, tests))) == pytest.approx(np.array(alone))


def test_the_interval_is_fishers_where_the_strength_is_pearsons_correlation():
    rng, ratios = np.random.default_rng(0), []
    for _ in range(10):
        data, _ = numbers(400, 0.6, rng)
        (row,) = mv.detect(data, psi=mv.psi.power(2)).intervals(level=0.9).itertuples()
        ratios.append((np.arctanh(row.high) - np.arctanh(row.low)) / (2 * 1.645 / 397**0.5))
    assert np.mean(ratios) == pytest.approx(1.05, abs=0.15)


def test_repeating_each_row_within_a_subject_does_not_narrow_the_interval():
    data, _ = numbers(100, 0.6, np.random.default_rng(0))
    repeated = {name: values.repeat(9) for name, values in data.items()}
    once, as_rows = interval_for(data, {}), interval_for(repeated, {})
    as_subjects = interval_for(repeated | {"s": np.arange(900) // 9}, {"subject": "s"})
    assert np.ptp(as_rows) < 0.6 * np.ptp(once) < np.ptp(as_subjects)


def test_a_series_leaves_out_stretches_of_time():
    assert groups_of(Sampling(times=np.arange(100)), 100).tolist() == np.repeat(np.arange(20), 5).tolist()


def test_a_strength_of_0_still_has_room_above_it():
    x = np.arange(100) % 2
    low, high = interval_for({"x": x, "y": np.arange(100) // 50}, {})
    assert (low, 0.15 < high < 0.35) == (0, True)


def test_no_findings_give_no_rows_and_a_bad_level_is_refused():
    result = mv.detect({"x": np.arange(100) % 2, "y": np.arange(100) // 50})
    assert result.intervals().shape == (0, 4)
    with pytest.raises(ValueError, match="level"):
        result.intervals(level=95)
