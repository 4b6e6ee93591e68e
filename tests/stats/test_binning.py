from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import mvwidget as mv
from mvwidget.data.table import Column
from mvwidget.stats.distances import binning
from mvwidget.stats.distances.joining import joined
from mvwidget.stats.distances.metric import of_column
from mvwidget.stats.distances.points import DistanceCache
from tests.tables import quick, seeds


def half_one_label(rng, n=16_000):
    return np.where(rng.random(n) < 0.5, 0, rng.integers(1, 250, n))


@pytest.mark.parametrize("groups", [None, {"place": ["label", "coin"]}])
def test_binning_keeps_the_contrast_between_a_common_label_and_the_rare_ones(groups):
    rng = np.random.default_rng(0)
    label = half_one_label(rng)
    data = {
        "label": label,
        "y": rng.random(len(label)) < 0.5 + 0.05 * (label > 0),
        "coin": rng.integers(2, size=len(label)),
    }
    options = {"kinds": {"label": "nominal"}, "groups": groups, "structure": "full", "max_order": 2}
    binned, exact = (mv.detect(data, exact=flag, **options) for flag in (False, True))
    assert "binned" in repr(binned)
    assert np.log(binned.tests().pvalue[0]) == pytest.approx(np.log(exact.tests().pvalue[0]), rel=0.25)


@quick
@given(seeds)
def test_a_rare_label_never_joins_a_common_one(seed):
    rng = np.random.default_rng(seed)
    labels = rng.choice(
        300, 5000, p=rng.dirichlet(np.full(300, rng.choice([0.1, 1, 30])) + 20 * (rng.random(300) < 0.02))
    )
    column = Column("label", "nominal", labels.astype(float))
    bins = binning.by_frequency(column).values
    assert len(np.unique(bins)) <= binning.MOST_LEVELS
    for label in np.flatnonzero(np.bincount(labels) >= len(labels) / binning.MOST_LEVELS):
        assert np.array_equal(bins == bins[labels == label][0], labels == label)


def test_a_value_as_far_from_all_landmarks_does_not_join_the_commonest():
    labels = half_one_label(np.random.default_rng(0))
    codes = binning.by_landmark(of_column(Column("label", "nominal", labels.astype(float)))).codes
    assert np.array_equal(codes == codes[labels == 0][0], labels == 0)


def test_joined_levels_do_not_overflow_32_bit_codes():
    # With 2¹⁷ levels each, the rows k and k + 2¹⁵ of the first column would get one key.
    n = 2**17
    first, second = np.r_[np.arange(n), 2**15], np.r_[np.arange(n), 0]
    parts = [of_column(Column("x", "numeric", values.astype(float))) for values in (first, second)]
    narrow_parts = [replace(part, codes=part.codes.astype(np.int32)) for part in parts]
    assert joined(narrow_parts, cache=DistanceCache()).n_levels == n + 1
