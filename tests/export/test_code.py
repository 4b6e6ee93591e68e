"""The Python source that reopens an explorer."""

import numpy as np

from mvwidget.export.code import literal


def test_numbers_that_are_not_finite_are_written_as_source_that_runs():
    values = [np.inf, -np.inf, np.nan, np.float32("inf"), 1.5]
    np.testing.assert_array_equal(eval(literal(values), {}), values)
