import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import mvwidget as mv
from tests.wide_designs import plant, wide


@parametrize_with_checks([mv.FeatureSelector()])
@pytest.mark.filterwarnings("ignore:No features were selected")
def test_it_passes_the_checks_of_scikit_learn(estimator, check):
    check(estimator)


def parity(n_columns, kind="genotypes"):
    rng = np.random.default_rng(0)
    data = wide(kind, 600, n_columns, rng).assign(y=rng.integers(2, size=600))
    data = plant(data, ("x1", "x7", "y"), 1, rng)
    return data.drop(columns="y"), data.y


@pytest.mark.parametrize("n_columns", [8, 45, 400])
def test_a_pipeline_keeps_the_pair_that_acts_together_by_name(n_columns):
    X, y = parity(n_columns)
    pipeline = make_pipeline(mv.FeatureSelector(alpha=0.01), HistGradientBoostingClassifier(max_iter=10))
    pipeline.set_output(transform="pandas").fit(X[:500], y[:500])
    assert pipeline[0].transform(X).columns.tolist() == ["x1", "x7"]
    assert pipeline.score(X[500:], y[500:]) > 0.95


def test_it_keeps_the_drivers_of_a_messy_frame_and_matches_rows_by_position():
    X = mv.examples.penguins().rename(columns={"island": "target"})
    y = X.pop("body_mass_g")
    before = X.copy()
    selector = mv.FeatureSelector().fit(X, y.set_axis(y.index[::-1]))
    expected = mv.detect(X.assign(y=y), target="y", missing="pairwise").drivers()
    pd.testing.assert_frame_equal(selector.drivers_, expected)
    assert set(selector.get_feature_names_out()) == set(expected.variable) >= {"sex", "species"}
    pd.testing.assert_frame_equal(X, before)


def test_it_takes_a_polars_frame_of_labels():
    X, y = parity(8, "labels")
    selector = mv.FeatureSelector(alpha=0.01).fit(pl.DataFrame(X.to_dict("list")), y.map({0: "no", 1: "yes"}).tolist())
    assert selector.get_feature_names_out().tolist() == ["x1", "x7"]


def test_scikit_learn_is_not_imported_with_the_package_and_its_absence_is_explained():
    script = (
        "import sys; from mvwidget import *; import mvwidget as mv; assert 'sklearn' not in sys.modules;"
        "sys.modules['sklearn'] = None; mv.FeatureSelector"
    )
    error = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False).stderr
    assert "ImportError: mv.FeatureSelector needs scikit-learn" in error
