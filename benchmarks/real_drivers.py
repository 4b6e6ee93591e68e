"""Drivers on real tables, beside a spline regression and an EBM: python -m benchmarks.real_drivers [table ...]

The regression is statsmodels', on the same drivers: least squares, or logistic for two values, with a natural cubic
spline of 4 degrees of freedom for each number. Its effect is the mean change in its predictions between the same two
values. It agrees if that lies within our interval. A direction clashes if its effect has the other sign.

For the share explained, four fifths of the rows choose the drivers and fit their sum, and the rest judge it, five times
over. interpret's explainable boosting machine (EBM) gets the same rows, all the columns, and no interactions.
"""

import sys
import warnings
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
from interpret.glassbox import ExplainableBoostingClassifier, ExplainableBoostingRegressor

import mvwidget as mv
from mvwidget._steps import finish, without_bars
from mvwidget.result import record_of
from mvwidget.search.drivers import Drivers
from mvwidget.search.questions import analysis_of
from mvwidget.search.record import Record
from mvwidget.stats.kernels.generalized import Family, coefficients
from mvwidget.stats.outcome_model import OutcomeModel

from .common import in_parallel, real_table, record

#: Each table's target, and the columns that are left out because they are derived from it or only name the row.
#: None of these tables was used in making the method.
TABLES = {
    "ISLR/Wage": ("wage", ["logwage", "region"]),
    "ISLR/Carseats": ("Sales", []),
    "ISLR/Auto": ("mpg", ["name"]),
    "ISLR/College": ("Grad.Rate", []),
    "AER/CPS1985": ("wage", []),
    "AER/HousePrices": ("price", []),
    "AER/SwissLabor": ("participation", []),
    "AER/PhDPublications": ("articles", []),
    "MASS/Pima.te": ("type", []),
    "modeldata/concrete": ("compressive_strength", []),
}
N_FOLDS = 5
#: A number with fewer values than this is a factor in the regression.
VALUES_OF_A_SPLINE = 10


def searched(data: pd.DataFrame, target: str) -> tuple[Record, Drivers]:
    found = record_of(mv.detect(data, target=target, structure="full", max_order=2))
    assert found.drivers is not None
    return found, found.drivers


def spline_effects(data: pd.DataFrame, y: pd.Series, drivers: Drivers) -> list[float]:
    """Return the regression's effect for each driver."""
    frame = pd.DataFrame({f"x{k}": data[driver.name] for k, driver in enumerate(drivers.drivers)})
    terms = []
    for name, column in frame.items():
        is_spline = pd.api.types.is_numeric_dtype(column) and column.nunique() >= VALUES_OF_A_SPLINE
        terms.append(f"cr({name}, df=4, constraints='center')" if is_spline else f"C({name})")
    family = sm.families.Gaussian() if drivers.event is None else sm.families.Binomial()
    model = smf.glm(f"y ~ {' + '.join(terms)}", frame.assign(y=y), family=family).fit()
    effects = []
    for name, driver in zip(frame, drivers.drivers, strict=True):
        curve = driver.effect.curve
        assert curve is not None
        values = curve.texts if curve.has_labels else curve.at.astype(frame[name].dtype)
        start, end = (model.predict(frame.assign(**{name: values[k]})).mean() for k in (curve.start, curve.end))
        effects.append(end - start)
    return effects


def our_predictions(whole: Record, part: Record, is_training: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return predictions for all rows, from the drivers, forms and family that the training rows chose.

    The product predicts no new rows. So the columns are those of the whole table, which takes no value of the target.
    """
    target, drivers = str(part.settings.target), part.drivers
    assert drivers is not None
    chosen = finish(analysis_of(part.questions).interactions(target)).additive
    predictors = finish(analysis_of(whole.questions).interactions(target)).additive.predictors
    blocks = [np.ones((len(y), 1))]
    for driver in drivers.drivers:
        index = whole.names.index(driver.name)
        last = len(predictors.block(index).forms) - 1
        forms = chosen.forms.get(driver.index, [chosen.predictors.block(driver.index).curve])
        blocks.append(predictors.effect(index, [min(form, last) for form in forms]))
    design = np.hstack(blocks)
    family = Family.LOGISTIC
    if drivers.event is None:
        family = OutcomeModel(chosen, [driver.index for driver in drivers.drivers], None).family
    unit = 1 if family is Family.LOGISTIC else np.abs(y[is_training]).mean()
    fitted = coefficients(family, y[is_training] / unit, design[is_training])
    return np.clip(unit * family.mean(design @ fitted), y[is_training].min(), y[is_training].max())


def ebm_predictions(columns: pd.DataFrame, is_training: np.ndarray, y: np.ndarray, *, is_event: bool) -> np.ndarray:
    options: dict[str, Any] = {"interactions": 0, "outer_bags": 4, "n_jobs": 1, "random_state": 0}
    if is_event:
        classifier = ExplainableBoostingClassifier(**options).fit(columns[is_training], y[is_training])
        return classifier.predict_proba(columns)[:, 1]
    return ExplainableBoostingRegressor(**options).fit(columns[is_training], y[is_training]).predict(columns)


def compared(name: str) -> dict[str, object]:
    target, left_out = TABLES[name]
    data = real_table(name)
    assert data is not None
    data = data.drop(columns=left_out).dropna().reset_index(drop=True)
    with without_bars(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        whole, drivers = searched(data, target)
        y = data[target].astype(float) if drivers.event is None else 1.0 * (data[target] == drivers.event)
        effects = spline_effects(data, y, drivers)
        folds = np.random.default_rng(0).permutation(len(data)) % N_FOLDS
        ours, theirs = np.empty((2, len(data)))
        for fold in range(N_FOLDS):
            is_training = folds != fold
            part, _ = searched(data[is_training], target)
            ours[~is_training] = our_predictions(whole, part, is_training, y.to_numpy())[~is_training]
            boosted = ebm_predictions(
                data.drop(columns=target), is_training, y.to_numpy(), is_event=bool(drivers.event)
            )
            theirs[~is_training] = boosted[~is_training]
    pairs = list(zip(drivers.drivers, effects, strict=True))
    apart = [
        f"{driver.name}: {driver.effect.size:.3g} against {theirs:.3g}"
        for driver, theirs in pairs
        if not driver.effect.low <= theirs <= driver.effect.high
    ]
    return {
        "table": name,
        "target": target,
        "drivers": len(pairs),
        "effects agree": len(pairs) - len(apart),
        "directions clash": sum(driver.effect.direction * theirs < 0 for driver, theirs in pairs),
        "share, as stated": drivers.share,
        "share, held out": float(1 - np.mean((y - ours) ** 2) / y.var(ddof=0)),
        "EBM": float(1 - np.mean((y - theirs) ** 2) / y.var(ddof=0)),
        "apart": "; ".join(apart),
    }


if __name__ == "__main__":
    record("real_drivers", in_parallel(compared, ([name] for name in sys.argv[1:] or TABLES)), is_full=not sys.argv[1:])
