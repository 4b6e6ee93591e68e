"""False alarms of `given` on real covariates: python -m benchmarks.real_covariates [runs]

Any real table can be made into one in which two outcomes are independent given some covariates. Fit a boosted model of
each outcome on the covariates, and add its residuals back in a random order. The covariates keep their real ties, skew
and clusters, and their effects are as rough as the model found them.
"""

import sys
import zlib
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.ensemble import GradientBoostingRegressor

import mvwidget as mv
from tests.tables import real

from .common import in_parallel, record

ALPHA = 0.05
#: Each run takes so many of a table's rows at most.
MOST_ROWS = 1000
FULL_RUNS = 400


class Case(NamedTuple):
    table: str
    outcomes: tuple[str, str]
    covariates: tuple[str, ...]


#: The method was developed on these.
SEEN = [
    Case("modeldata/ames", ("Sale_Price", "Year_Built"), ("Longitude", "Latitude")),
    Case("datasets/quakes", ("depth", "stations"), ("lat", "long")),
    Case("ggplot2/diamonds", ("price", "x"), ("carat",)),
    Case("ISLR/Wage", ("wage", "year"), ("age", "education")),
    Case("modeldata/concrete", ("compressive_strength", "superplasticizer"), ("cement", "water", "age")),
    Case("MASS/Boston", ("medv", "crim"), ("dis", "nox")),
    Case("ISLR/College", ("Outstate", "Grad.Rate"), ("Expend", "Top10perc", "Private")),
    Case("modeldata/ames", ("Sale_Price", "Garage_Area"), ("Year_Built",)),
    Case("modeldata/Sacramento", ("price", "sqft"), ("latitude", "longitude")),
]
#: No choice in the method was made on these.
UNSEEN = [
    Case("dplyr/storms", ("wind", "pressure"), ("lat", "long")),
    Case("nycflights13/airports", ("alt", "tz"), ("lat", "lon")),
    Case("modeldata/ames", ("Lot_Area", "Gr_Liv_Area"), ("Longitude", "Latitude", "Year_Built")),
    Case("mosaicData/SaratogaHouses", ("price", "rooms"), ("livingArea", "landValue")),
    Case("carData/SLID", ("wages", "education"), ("age", "sex", "language")),
    Case("modeldata/credit_data", ("Amount", "Income"), ("Price", "Assets")),
    Case("nycflights13/weather", ("temp", "humid"), ("month", "hour")),
    Case("ggplot2/txhousing", ("sales", "median"), ("city", "date")),
    Case("ISLR/Auto", ("mpg", "acceleration"), ("weight", "horsepower", "year")),
    Case("AER/CPS1988", ("wage", "education"), ("experience",)),
    Case("modeldata/hpc_data", ("input_fields", "iterations"), ("compounds",)),
    Case("AER/NMES1988", ("visits", "hospital"), ("income", "chronic", "health")),
]


def false_alarms(case: Case, runs: int) -> dict[str, object]:
    """Return the case's row of results, with the share of runs in which the two outcomes seem dependent."""
    table = real(case.table)[[*case.outcomes, *case.covariates]].dropna().reset_index(drop=True)
    covariates = table[list(case.covariates)]
    features = pd.get_dummies(covariates)
    fitted = {}
    for outcome in case.outcomes:
        model = GradientBoostingRegressor(random_state=0).fit(features, table[outcome])
        fitted[outcome] = model.predict(features)

    rng = np.random.default_rng(zlib.crc32(repr(case).encode()))
    n_rows = min(len(table), MOST_ROWS)
    n_alarms = 0
    for _ in range(runs):
        made = covariates.copy()
        for outcome, fit in fitted.items():
            made[outcome] = fit + rng.permutation(table[outcome].to_numpy() - fit)
        rows = rng.choice(len(table), n_rows, replace=False)
        n_alarms += mv.independence_test(made.iloc[rows], given=list(case.covariates)).pvalue <= ALPHA
    return {
        "table": case.table,
        "outcomes": " and ".join(case.outcomes),
        "covariates": " and ".join(case.covariates),
        "tuned on": case in SEEN,
        "N": n_rows,
        f"false at {ALPHA}": n_alarms / runs,
    }


if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else FULL_RUNS
    rows = in_parallel(false_alarms, [(case, runs) for case in SEEN + UNSEEN])
    record("real_covariates", rows, is_full=runs == FULL_RUNS)
