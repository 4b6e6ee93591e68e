import math
from functools import partial, reduce
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.stats import special_ortho_group

import mvwidget as mv
from tests import baseline
from tests.peers import dcor
from tests.tables import mixed, quick, seeds

close = partial(pytest.approx, rel=1e-9)
#: For identities of all the measures on `vectors`, whose seed changes the values but not the shapes or the kinds.
few = settings(quick, max_examples=6)
RAW = [partial(f, normalize=False) for f in (mv.multivariance, mv.total_multivariance, mv.m_multivariance)]
CORRELATIONS = [partial(mv.multicorrelation, kind=k, normalize=n) for k in ("joint", "total", 2) for n in (True, False)]
SCALED = [mv.multivariance, mv.total_multivariance, mv.m_multivariance, mv.total_m_multivariance, *CORRELATIONS]


def vectors(seed, count=3, n=25):
    rng = np.random.default_rng(seed)
    shared = rng.normal(size=(n, 1))
    return {f"X{i}": rng.exponential(size=(n, 2)) + shared for i in range(count)}


@quick
@given(seeds)
def test_totals_are_sums_over_subsets(seed):
    data, distances = mixed(seed, n_variables=5)
    raw = [baseline.centred(d, normalize=False) for d in distances]
    sums = {m: baseline.statistics(raw, combinations(range(5), m)).sum() for m in range(2, 6)}
    assert mv.m_multivariance(data, m=4, normalize=False) == close(sums[4])
    assert mv.total_m_multivariance(data, m=3, normalize=False) == close(sums[2] + sums[3])
    assert mv.total_multivariance(data, lam=2, normalize=False) == close(sum(2 ** (5 - m) * sums[m] for m in sums))
    assert mv.total_multivariance(data) == close(baseline.total([baseline.centred(d) for d in distances]))
    assert mv.total_multivariance(data, lam=0) == close(mv.multivariance(data))


@pytest.mark.parametrize("measure", [mv.multivariance, mv.total_multivariance, mv.m_multivariance, *RAW])
def test_the_three_scales_differ_by_n_and_a_root(measure):
    data = vectors(0)
    assert measure(data) == close(25 * measure(data, scale="squared")) == close(25 * measure(data, scale="root") ** 2)


@few
@given(seeds)
def test_measures_ignore_order_shifts_reflections_and_rotations(seed):
    data, rng = vectors(seed), np.random.default_rng(seed)
    rows = rng.permutation(25)
    moved = {name: -data[name][rows] @ special_ortho_group.rvs(2, random_state=rng) + 7 for name in reversed(data)}
    for measure in [*RAW, *SCALED]:
        assert measure(moved, psi=mv.psi.bounded()) == close(measure(data, psi=mv.psi.bounded()))


@few
@given(seeds)
def test_only_scaled_measures_ignore_units(seed):
    data, psi = vectors(seed), mv.psi.power(0.7)
    scaled = {name: values * factor for (name, values), factor in zip(data.items(), (2, -30, 0.5), strict=True)}
    for measure in SCALED:
        assert measure(scaled, psi=psi) == close(measure(data, psi=psi))
    assert mv.multivariance(scaled, psi=psi, normalize=False) == close(
        30**0.7 * mv.multivariance(data, psi=psi, normalize=False)
    )


def test_only_totals_characterize_independence():
    grid = np.array(np.meshgrid([0, 1, 5], [0, 2], [1, 2, 4, 9])).reshape(3, -1).T
    pair_and_other, parity = grid[:, [0, 0, 1]], np.array([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]])
    for measure in [*RAW, *SCALED]:
        assert 0 <= measure(grid) < 1e-7
    assert mv.multivariance(pair_and_other) < 1e-12 < mv.total_multivariance(pair_and_other)
    assert mv.m_multivariance(parity) < 1e-12 < mv.multicorrelation(parity, kind="total")


@quick
@given(seeds)
def test_similar_variables_reach_the_reference_value_as_the_axioms_say(seed):
    x = np.random.default_rng(seed).exponential(size=20)
    three, four = np.c_[x, 3 * x + 1, -x], np.c_[x, 3 * x + 1, -x, x / 7]
    for kind in ("joint", "total", 2):
        assert mv.multicorrelation(three, kind=kind, normalize=False) == close(1)
    assert mv.multicorrelation(four) == close(1)
    assert mv.multicorrelation(three) < 1
    assert mv.multicorrelation(three, kind="total") < 1


@few
@given(seeds)
def test_multicorrelations_are_bounded_ordered_and_continuous(seed):
    data = vectors(seed, 4)
    lower, exact, upper = (mv.multicorrelation(data, kind=kind) for kind in ("total_lower", "total", "total_upper"))
    assert 0 <= lower <= exact <= min(upper, 1)
    assert mv.multicorrelation(data) == close(mv.multicorrelation(data, normalize=False))
    nudged = {
        name: values + 1e-9 * np.random.default_rng(seed).normal(size=values.shape) for name, values in data.items()
    }
    for measure in [*RAW, *SCALED]:
        assert measure(nudged) == pytest.approx(measure(data), rel=1e-6)


@quick
@given(seeds)
def test_bias_corrected_multicorrelation_equals_its_definition(seed):
    data, distances = mixed(seed, 20, 3, ("skewed", "tied", "vector", "nominal"))
    matrices = [-dcor.u_centered(d) for d in distances]

    def squared(some):
        return (
            reduce(np.multiply, [a / (np.sum(np.abs(a) ** len(some)) / 340) ** (1 / len(some)) for a in some]).sum()
            / 340
        )

    expected = np.mean([squared(some) for m in (2, 3) for some in combinations(matrices, m)])
    assert mv.multicorrelation(data, kind="total", bias_corrected=True, scale="squared") == close(expected)


def test_mcor_of_an_odd_number_of_fair_coins_is_zero_as_the_paper_defines():
    assert mv.multicorrelation([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]], normalize=False) == 0


def test_two_variables_give_dcor_hsic_pearson_and_rv():
    data = vectors(3, 2)
    x, y = data.values()
    assert mv.multivariance(data, normalize=False, scale="root") == close(dcor.distance_covariance(x, y))
    assert mv.multicorrelation(data, psi=mv.psi.power(0.5)) == close(dcor.distance_correlation(x, y, exponent=0.5))
    assert mv.multicorrelation(data, bias_corrected=True, scale="squared") == close(
        dcor.u_distance_correlation_sqr(x, y)
    )
    centring = np.eye(25) - 1 / 25
    k, m = (centring @ np.exp(-0.3 * baseline.distances(v) ** 2) for v in (x, y))
    assert mv.multivariance(data, psi=mv.psi.bounded(0.3, 2), normalize=False, scale="squared") == close(
        np.trace(k @ m) / 625
    )
    assert mv.multicorrelation(np.c_[x[:, 0], -y[:, 0]], psi=mv.psi.power(2)) == close(
        abs(np.corrcoef(x[:, 0], y[:, 0])[0, 1])
    )
    s, t = (centring @ v @ v.T @ centring for v in (x, y))
    assert mv.multicorrelation(data, psi=mv.psi.power(2), scale="squared") == close(
        np.sum(s * t) / np.sqrt(np.sum(s * s) * np.sum(t * t))
    )


def test_the_total_of_2000_variables_is_right():
    data = np.random.default_rng(0).normal(size=(12, 2000))
    factors = (1 + np.array(baseline.matrices(data))) / 2
    assert mv.total_multivariance(data) == pytest.approx(factors.prod(0).sum() / 12, rel=1e-9, abs=0)
    coins = np.tile([[0], [0], [1], [1]], 2000)
    assert mv.total_multivariance(coins) == close(2)


def test_a_value_past_the_floating_point_range_is_reported():
    copies = np.tile([[0], [0], [0], [1]], 2000)
    with pytest.warns(RuntimeWarning, match=r"1e\+601, outside the floating-point range"):
        assert mv.total_multivariance(copies) == math.inf
    assert math.log2(mv.total_multivariance(copies, scale="root")) == close(998)
    assert mv.multicorrelation(copies) == close(1)
    with pytest.warns(RuntimeWarning, match="1e-600"):
        assert (
            mv.multivariance(1e-200 * np.array([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]]) * 1.26, normalize=False)
            == 0
        )


def test_raw_sums_keep_their_digits_in_tiny_and_mixed_units():
    data = np.random.default_rng(0).normal(size=(30, 3))
    pairs = mv.m_multivariance(data, normalize=False)
    assert mv.total_multivariance(data * 1e-100, normalize=False) == pytest.approx(1e-200 * pairs, rel=1e-9, abs=0)
    assert mv.m_multivariance(data * [1e200, 1e-200, 0], normalize=False) == close(
        mv.multivariance(data[:, :2], normalize=False)
    )


def test_psi_can_differ_by_variable_be_a_function_or_be_precomputed():
    data = vectors(0)
    a, b, c = map(baseline.distances, data.values())
    expected = baseline.statistic([baseline.centred(d) for d in (np.sqrt(a), b, np.tanh(c))])
    assert mv.multivariance(data, psi=[mv.psi.power(0.5), None, np.tanh]) == close(expected)
    assert mv.multivariance(data | {"X0": np.sqrt(a)}, kinds={"X0": "precomputed"}, psi={"X2": np.tanh}) == close(
        expected
    )


def test_transforms_equal_transforming_first():
    data = np.random.default_rng(0).standard_cauchy((40, 3))
    assert mv.multivariance(data, transform="arctan") == close(mv.multivariance(np.arctan(data)))
    assert mv.multivariance(data, transform="copula") == close(mv.multivariance(data.argsort(0).argsort(0)))


def test_the_copula_transform_spreads_ties_independently_and_by_seed():
    tied = np.zeros((400, 2))
    first, again, other = (mv.multicorrelation(tied, transform="copula", rng=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert 0 < first < 0.25


def test_dropped_rows_are_announced_at_the_callers_line():
    with pytest.warns(UserWarning, match="Dropped 1 of 5 rows") as caught:
        mv.multivariance({"a": [1, 2, 3, 4, None], "b": [1, 3, 2, 5, 4]})
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"psi": lambda d: d.sum()}, "shape"),
        ({"psi": lambda d: np.where(d > 1, np.nan, d)}, "'X0'.*NaN"),
        ({"psi": lambda d: -d}, "negative distance"),
        ({"psi": lambda d: d + 1}, "0 at distance 0"),
        ({"psi": math.sqrt}, "applied to an array"),
        ({"psi": "log"}, "mv.psi"),
        ({"psi": mv.psi.log}, "Call the function"),
        ({"psi": [None]}, "1 entries for 3 variables"),
        ({"transform": "cupola"}, "Did you mean 'copula'"),
        ({"scale": "square"}, "Did you mean 'squared'"),
        ({"lam": -1}, r"lam must be a number in \[0"),
        ({"normalise": True}, "Unknown option"),
        ({"rng": "a"}, "rng must be"),
    ],
)
def test_a_bad_option_gets_a_clear_error(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mv.total_multivariance(vectors(0), **options)


@pytest.mark.parametrize(
    "call",
    [
        lambda: mv.psi.power(0),
        lambda: mv.psi.power(2.5),
        lambda: mv.psi.power(math.nan),
        lambda: mv.psi.bounded(0),
        lambda: mv.psi.minkowski(3),
        lambda: mv.m_multivariance(vectors(0), m=4),
        lambda: mv.multicorrelation(vectors(0), kind=1),
    ],
)
def test_a_parameter_out_of_range_is_refused_with_its_range(call):
    with pytest.raises(ValueError, match=r"must be a number in|Choose from 2 to 3|at least 2"):
        call()
