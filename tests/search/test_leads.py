"""Leads: their level, their lags, and what each structure holds fixed."""

import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from tests.dependent_rows import PANELS, SERIES, ar
from tests.designs import f1
from tests.lead_designs import AT_THE_SAME_TIME, leads_of, system, two_series, x_leads_y
from tests.stats.test_level import is_valid
from tests.tables import real


def search(data, **options):
    roles = {"time": "T" if "T" in data else True, "subject": "S" if "S" in data else None}
    return mv.detect(data, **roles | {"lags": 3, "max_order": 2, "structure": "full"} | options)


def lead_tests(result):
    return result.tests().query("kind == 'lead'").set_index("variables")


def least_pvalue(data):
    return lead_tests(search(data)).adjusted_pvalue.min()


@pytest.mark.parametrize("design", [SERIES["random walks"], SERIES["season of 12"], PANELS["many, common shocks"]])
def test_a_batch_of_leads_holds_its_level(design):
    rng = np.random.default_rng(0)
    assert is_valid(np.array([least_pvalue(design(300, 0, rng)) for _ in range(40)]))


@pytest.mark.parametrize("name", ["shared shocks", "a noisy copy", "a curved effect"])
def test_series_that_only_move_together_do_not_lead(name):
    rng = np.random.default_rng(0)
    assert is_valid(np.array([least_pvalue(two_series(AT_THE_SAME_TIME[name], 1, 600, rng)) for _ in range(30)]))


@pytest.mark.parametrize("shape", [(1, 400), (4, 100), (80, 10)])
@pytest.mark.parametrize("structure", ["clustered", "full", "direct"])
def test_a_lead_is_found_one_way_in_series_and_panels(shape, structure):
    result = search(two_series(x_leads_y, *shape, np.random.default_rng(0)), structure=structure, alpha=0.005)
    assert leads_of(result) == {("X", "Y", 1)}
    assert any("In series this short" in note for note in result.notes) == (shape == (80, 10))


@pytest.mark.parametrize("is_curved", [False, True])
def test_the_links_of_a_system_are_found_at_their_lags(is_curved):
    rng = np.random.default_rng(0)
    systems = [system(500, rng, is_curved=is_curved) for _ in range(3)]
    assert np.mean([f1(leads_of(search(data, structure="direct")), true) for data, true in systems]) > 0.85


def test_direct_and_given_hold_a_common_leader_fixed():
    driver, first, second = np.random.default_rng(0).normal(size=(3, 800))
    data = {"driver": driver, "early": np.roll(driver, 1) + first / 2, "late": np.roll(driver, 3) + second / 2}
    true = {("driver", "early", 1), ("driver", "late", 3)}
    assert leads_of(search(data, alpha=0.005)) == true | {("early", "late", 2)}
    direct = search(data, structure="direct", alpha=0.005)
    assert leads_of(direct) == true
    assert lead_tests(direct).given[[("early", "late")]].item() == ("driver",)
    assert leads_of(search(data, given="driver", alpha=0.005)) == set()


def test_no_lag_reaches_from_one_subject_into_the_next():
    rng = np.random.default_rng(0)
    subjects, times = np.indices((200, 4))
    x, noise = rng.normal(size=(2, 200, 4))
    # Each subject's first y is the last x of the subject before.
    y = np.where(times == 0, np.roll(x, 1), noise)
    data = {"X": x.ravel(), "Y": y.ravel(), "S": subjects.ravel(), "T": times.ravel()}
    assert leads_of(search(data, lags=1, alpha=0.005)) == set()


def test_the_order_of_rows_and_columns_changes_no_lead():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(system(300, rng, n_series=4, n_links=4)[0]).assign(T=np.arange(300))
    tests = lead_tests(search(table, structure="direct")).sort_index()
    other = lead_tests(search(table.iloc[rng.permutation(300), ::-1], structure="direct")).sort_index()
    assert other.lag.tolist() == tests.lag.tolist()
    np.testing.assert_allclose(other.pvalue, tests.pvalue, rtol=1e-5)


def test_consumption_leads_investment_by_a_quarter():
    result = search(real("AER/USMacroG")[["consumption", "invest"]], lags=4)
    assert leads_of(result) == {("consumption", "invest", 1)}


def test_ridership_leads_its_own_lagged_copy_by_two_weeks():
    result = search(real("modeldata/Chicago")[["date", "ridership", "Clark_Lake"]], time="date", lags=21)
    assert ("ridership", "Clark_Lake", 14) in leads_of(result)


def test_lags_that_cannot_be_tested_are_refused_with_a_remedy():
    x, y = ar(np.random.default_rng(0).normal(size=(2, 60)), 0.5)
    with pytest.raises(ValueError, match="lags=2 needs time"):
        mv.detect({"x": x, "y": y}, lags=2)
    with pytest.raises(ValueError, match=r"lags=30 is too many.*Use lags=\d+ or fewer"):
        search({"x": x, "y": y}, lags=30)
    with pytest.raises(ValueError, match="Use missing='drop'"):
        search({"x": np.where(np.arange(60) == 9, np.nan, x), "y": y}, missing="pairwise")
