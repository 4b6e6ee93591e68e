"""The shared array operations agree with SciPy and pandas."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata

from mvwidget._arrays import centred_within_runs, mid_ranks


@pytest.mark.parametrize(("shape", "axis"), [((1,), -1), ((50,), -1), ((7, 30), -1), ((7, 30), 0)])
def test_mid_ranks_are_scipys_average_ranks_scaled(shape, axis):
    values = np.random.default_rng(0).normal(size=shape).round(1)
    np.testing.assert_array_equal(mid_ranks(values, axis), (rankdata(values, axis=axis) - 0.5) / shape[axis])


def test_a_gap_stays_a_gap_and_counts_towards_the_length():
    values = np.array([2, np.nan, np.inf, 2, np.nan, -1])
    np.testing.assert_array_equal(mid_ranks(values), (pd.Series(values).rank() - 0.5) / len(values))


def test_runs_are_centred_along_either_axis():
    values = np.random.default_rng(0).normal(size=(9, 3))
    runs = np.repeat([0, 1, 2], [3, 1, 5])
    expected = values - pd.DataFrame(values).groupby(runs).transform("mean").to_numpy()
    np.testing.assert_allclose(centred_within_runs(values, runs, axis=0), expected, atol=1e-14)
    np.testing.assert_allclose(centred_within_runs(values.T, runs, axis=1), expected.T, atol=1e-14)
