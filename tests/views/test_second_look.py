"""The plainer test that the summary asks before it says that a variable has no link."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mvwidget as mv
from mvwidget.result import record_of
from mvwidget.views import second_look
from tests.tables import real


def pvalues(data, **options):
    return second_look._pvalues(record_of(mv.detect(data, max_order=2, **options)))


def test_it_is_the_textbook_test_for_each_pair_of_kinds():
    rng, n = np.random.default_rng(0), 300
    x = rng.normal(size=n)
    a, b = (np.array(list("uvw"))[np.digitize(x + 3 * rng.normal(size=n), [-1, 1])] for _ in range(2))
    y = (x + 5 * rng.normal(size=n)).round()
    found = pvalues(pd.DataFrame({"x": x, "y": y, "a": a, "b": b}))

    rho = stats.spearmanr(x, y).statistic
    assert found[0, 1] == pytest.approx(stats.chi2.sf(n * rho**2, 1))
    h = stats.kruskal(*(y[a == label] for label in "uvw")).statistic
    assert found[1, 2] == pytest.approx(stats.chi2.sf(h * n / (n - 1), 2))
    assert found[2, 3] == pytest.approx(stats.chi2_contingency(pd.crosstab(a, b)).pvalue)


def test_it_holds_its_level_with_shared_gaps_and_skips_two_rare_events():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(200, 40))
    data[:100, :30] = np.nan
    found = pvalues(data, missing="pairwise")[np.triu_indices(40, 1)]
    assert 0.03 < np.mean(found < 0.05) < 0.07
    rare = np.arange(200) < 3
    assert pvalues({"a": rare * 1.0, "b": rare * 2.0, "x": data[:, -1]})[0, 1] == 1


def test_a_pair_that_outliers_hide_gets_a_second_look():
    x, noise, z, w = np.random.default_rng(0).normal(size=(4, 200))
    data = pd.DataFrame({"x": x, "y": x + noise, "z": z, "copy": z + 0.5 * noise[::-1], "w": w})
    data.loc[0, "x"] = data.loc[1, "y"] = 1e9
    text = mv.detect(data, max_order=2).summary()
    assert "confirmed no link for x, y and w, but see the second look below." in text
    assert f"points to x × y (rank correlation {data.x.corr(data.y, method='spearman'):+.2f})" in text
    on_ranks = mv.detect(data, max_order=2, transform="rank").summary()
    assert "confirmed no link for w." in on_ranks
    assert "plainer test" not in on_ranks


def test_an_effect_in_one_label_of_a_real_table_gets_a_second_look():
    assert "Attrition × BusinessTravel" in mv.detect(real("modeldata/attrition"), max_order=2).summary()


def test_it_is_not_used_where_the_search_held_something_fixed():
    z, x, y = np.random.default_rng(0).normal(size=(3, 300))
    assert "plainer test" not in mv.detect({"z": z, "x": z + x, "y": z + y}, given="z").summary()


def test_a_sparse_result_also_gets_the_weak_pairs_of_linked_variables():
    assert "smoke × bwt (−0.20)" in mv.detect(real("MASS/birthwt"), max_order=2).summary()
