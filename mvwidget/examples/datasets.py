"""Real data."""

from collections.abc import Hashable
from importlib.resources import files
from typing import Any

import pandas as pd


def quine() -> pd.DataFrame:
    """Quine's survey of absence from school in Walgett, New South Wales: 146 children.

    `Eth` is Aboriginal (A) or not (N), `Sex` is F or M, `Age` is the ordered form F0 to F3, `Lrn`
    is average (AL) or slow (SL) learner, and `Days` is the days absent in a school year.

    The data are S. Quine's, published by M. Aitkin (1978), "The analysis of unbalanced cross
    classifications", JRSS A 141, and given here as in R's MASS (Venables and Ripley 2002).
    """
    ages = pd.CategoricalDtype(["F0", "F1", "F2", "F3"], ordered=True)
    types: dict[Hashable, Any] = {"Eth": "category", "Sex": "category", "Age": ages, "Lrn": "category"}
    with files(__package__).joinpath("quine.csv").open() as file:
        return pd.read_csv(file, dtype=types)
