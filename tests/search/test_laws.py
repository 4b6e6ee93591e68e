"""What must always hold, on random tables and on real ones. `benchmarks.laws` runs the same laws on many more."""

import numpy as np
import pandas as pd
import pytest

from tests.designs import random_graph
from tests.laws import LAWS
from tests.tables import real

each_law = pytest.mark.parametrize("law", LAWS.values(), ids=lambda law: law.__name__)


def random_table(rng):
    """Numbers, two values, labels of equal counts and of very many values, and an exact copy."""
    data = pd.DataFrame(random_graph("mixed", 280, rng)[0][:, :7], columns=list("abcdefg"))
    for name, n_labels in (("b", 4), ("d", 70)):
        data[name] = [f"label {k}" for k in pd.qcut(data[name], n_labels, labels=False)]
    return data.assign(copy=data.e)


@each_law
@pytest.mark.parametrize("seed", range(3))
def test_the_laws_hold_on_random_tables(law, seed):
    rng = np.random.default_rng(seed)
    assert law(random_table(rng), rng) == []


@each_law
@pytest.mark.parametrize("name", ["ISLR/Credit", "Stat2Data/ThreeCars", "MASS/birthwt"])
def test_the_laws_hold_on_real_tables(law, name):
    assert law(real(name), np.random.default_rng(0)) == []
