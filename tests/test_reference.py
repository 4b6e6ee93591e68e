"""Agreement with the R package `multivariance` 2.4.1. Each value's R call is in measures.csv."""

import json
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import mvwidget as mv

FOLDER = Path(__file__).parent / "reference"
GROUPS = {"a": ["X1", "X2"], "b": ["X3", "X4"]}
total, correlation = mv.total_multivariance, mv.multicorrelation
CALLS = {
    "multivariance": mv.multivariance,
    "total": total,
    "m2": partial(mv.m_multivariance, m=2),
    "m3": partial(mv.m_multivariance, m=3),
    "first_three": lambda x: mv.multivariance(x.iloc[:, :3]),
    "unnormalized": partial(mv.multivariance, normalize=False),
    "total_unnormalized": partial(total, normalize=False),
    "total_lambda_0.5": partial(total, lam=0.5),
    "total_lambda_4": partial(total, lam=4),
    "grouped": lambda x: mv.multivariance(x.iloc[:, :5], groups=GROUPS),
    "grouped_minkowski_1.5": lambda x: mv.multivariance(x.iloc[:, :5], groups=GROUPS, psi=mv.psi.minkowski(1.5)),
    "total_power_0.5": partial(total, psi=mv.psi.power(0.5)),
    "total_bounded": partial(total, psi=mv.psi.bounded(1, 1)),
    "total_log": partial(total, psi=mv.psi.log()),
    "total_copula_continuous": partial(total, transform="rank"),
    "multicorrelation": correlation,
    "mcor": partial(correlation, normalize=False),
    "multicorrelation_2": partial(correlation, kind=2),
    "multicorrelation_3": partial(correlation, kind=3),
    "total_multicorrelation_lower": partial(correlation, kind="total_lower"),
    "total_multicorrelation_upper": partial(correlation, kind="total_upper"),
    "bias_corrected_pairwise": partial(correlation, kind=2, bias_corrected=True),
    "bias_corrected_total_upper": partial(correlation, kind="total_upper", bias_corrected=True),
    "bias_corrected_total_lower": partial(correlation, kind="total_lower", bias_corrected=True),
}
MEASURES = list(pd.read_csv(FOLDER / "measures.csv").itertuples())
STRUCTURES = json.loads((FOLDER / "structures.json").read_text())


@pytest.mark.parametrize("case", MEASURES, ids=lambda case: f"{case.input}-{case.quantity}")
def test_measure_equals_r(case):
    data = pd.read_csv(FOLDER / f"{case.input}.csv")
    assert CALLS[case.quantity](data) == pytest.approx(case.value, rel=1e-9), case.r_call


@pytest.mark.parametrize("case", STRUCTURES, ids=lambda c: f"{c['input']}-{c['structure']}-{c['method']}")
def test_structure_equals_r(case):
    options = {name: case[name] for name in ("structure", "method", "alpha")}
    result = mv.detect(FOLDER / f"{case['input']}.csv", standardize=False, **options)
    assert [list(map(list, f.parts)) for f in result.findings] == [f["parts"] for f in case["findings"]]
    expected = [f["statistic"] for f in case["findings"]]
    assert [f.statistic for f in result.findings] == pytest.approx(expected, rel=1e-9)
    assert result.complete
