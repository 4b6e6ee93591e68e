from itertools import combinations as listed

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.data.prepare import prepare
from mvwidget.stats import correlation
from mvwidget.stats.distances import points
from mvwidget.stats.distances.members import Members
from mvwidget.stats.kernels import blocks, cost, scan, subsets
from mvwidget.stats.kernels.products import product_sums
from mvwidget.stats.kernels.tuples import combinations, extensions
from tests import baseline
from tests.tables import column, found, mixed, quick, seeds

KINDS = {
    scan.BINARY: ("binary",),
    scan.TABLE: ("binary", "tied", "nominal"),
    scan.TILES: ("binary", "tied", "nominal", "skewed", "vector"),
}


@quick
@given(seeds, st.sampled_from(list(KINDS)), st.integers(2, 4), st.sampled_from([1, 0.5]))
def test_each_path_equals_the_definition_on_shuffled_rows(seed, path, order, exponent):
    data, distances = mixed(seed, n_variables=6, kinds=KINDS[path])
    members = Members(prepare(data, screen=False), psi=mv.psi.power(exponent))
    centred, tuples = finish(members.centred(members.singles)), combinations(6, order)
    rows = np.random.default_rng(seed).permuted(np.tile(np.arange(members.n_samples), (6, 3, 1)), axis=2)
    codes = [matrix.metric.codes[r] for matrix, r in zip(centred, rows, strict=True)]
    result = finish(scan.scan(centred, tuples, np.full(len(tuples), path), codes))
    for k in range(3):
        matrices = [baseline.centred(d[r[k]][:, r[k]] ** exponent) for d, r in zip(distances, rows, strict=True)]
        assert result[k] == pytest.approx(baseline.statistics(matrices, tuples), rel=1e-9, abs=1e-12)


@quick
@given(seeds, st.sampled_from([20, 2**23]), st.sampled_from([1, 0.5]))
def test_a_block_of_pairs_equals_the_definition_across_strips_and_rows(seed, at_once, exponent):
    data, distances = mixed(seed, n_variables=7, kinds=KINDS[scan.TABLE])
    members = Members(prepare(data, screen=False), psi=mv.psi.power(exponent))
    pairs = combinations(7, 2)[np.random.default_rng(seed).permutation(21)[:15]]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "_STRIP", 4)
        patch.setattr(blocks, "_VALUES_AT_ONCE", at_once)
        result = finish(scan.scan(finish(members.centred(members.singles)), pairs, np.full(15, scan.BLOCK)))
    matrices = [baseline.centred(d**exponent) for d in distances]
    assert result[0] == pytest.approx(baseline.statistics(matrices, pairs), rel=1e-9, abs=1e-12)


def test_the_few_valued_pairs_of_a_mixed_table_go_as_a_block():
    rng = np.random.default_rng(0)
    members = Members(prepare(np.c_[rng.integers(3, size=(500, 40)), rng.normal(size=500)]))
    pairs = combinations(41, 2)
    paths = cost.plan_scan(finish(members.metrics(members.singles)), pairs).paths
    assert ((paths == scan.BLOCK) == (pairs[:, 1] < 40)).all()


def awkward(rng, n):
    """Columns on a line, with ties, large offsets and heavy tails."""
    x = rng.normal(size=n)
    return [
        x,
        (2 * x + rng.normal(size=n)).round(),
        2.0**40 + rng.integers(10**4, size=n) / 64,
        rng.standard_cauchy(n) ** 3,
        np.where(rng.random(n) < 0.8, 0, rng.lognormal(0, 3, n)) + (np.arange(n) == 0),
    ]


@quick
@given(seeds, st.integers(4, 700), st.sampled_from([scan.LINES, scan.FACTORS]))
def test_pairs_with_a_line_equal_the_definition_on_shuffled_rows(seed, n, path):
    rng = np.random.default_rng(seed)
    data = dict(enumerate(awkward(rng, n)))
    distances, pairs = [baseline.distances(values) for values in data.values()], combinations(5, 2)
    if path == scan.FACTORS:
        for k, kind in enumerate(("nominal", "binary"), 5):
            data[k], own = column(kind, n, rng)
            distances.append(own)
    members = Members(prepare(data, screen=False))
    centred = finish(members.centred(members.singles))
    if path == scan.FACTORS:
        pairs = np.array([[a, b] for a in range(5) for b in (5, 6) if a == 0 or centred[a].metric.n_levels > 4])
        pairs = pairs[(n > 4) | (pairs[:, 1] == 6)]
    rows = rng.permuted(np.tile(np.arange(n), (len(data), 3, 1)), axis=2)
    rows[:, 0] = np.arange(n)
    codes = [matrix.metric.codes[r] for matrix, r in zip(centred, rows, strict=True)]
    result = finish(scan.scan(centred, pairs, np.full(len(pairs), path), codes))
    for k in range(3):
        matrices = [baseline.centred(d[r[k]][:, r[k]]) for d, r in zip(distances, rows, strict=True)]
        assert result[k] == pytest.approx(baseline.statistics(matrices, pairs), rel=1e-9, abs=1e-11)


@quick
@given(seeds, st.booleans())
@example(seed=14990, bias_corrected=True)
def test_the_distance_correlation_of_a_pair_equals_the_general_one(seed, bias_corrected):
    # The closed form gets the U-centred sums by subtraction, and as little as 1% of each norm may be left. That can
    # magnify a rounding error of 1e-13 by 100², however near to 0 the correlation is.
    tolerance = 1e-9 if bias_corrected else 1e-12
    columns = awkward(np.random.default_rng(seed), 300)
    for a, b in listed(columns, 2):
        options = {"bias_corrected": bias_corrected, "scale": "squared"}
        quickly = mv.multicorrelation({"a": a, "b": b}, **options)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(correlation, "_suits_closed_norms", lambda *_: False)
            assert quickly == pytest.approx(mv.multicorrelation({"a": a, "b": b}, **options), rel=1e-9, abs=tolerance)


@quick
@given(seeds, st.booleans(), st.sampled_from([1, 0.5]), st.sampled_from([0, 10**9]))
def test_a_large_cluster_by_products_equals_the_definition(seed, standardize, exponent, most_stored):
    rng = np.random.default_rng(seed)
    columns = awkward(rng, 200)
    for values in columns:  # two rows that hardly differ
        values[1] = values[2]
    columns[0][1] += 1e-9
    labels, apart = column("nominal", 200, rng)
    data = dict(enumerate([*columns, labels, columns[0] + rng.normal(size=200)]))
    members = Members(prepare(data, screen=False), standardize=standardize, psi=mv.psi.power(exponent))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(points, "_MOST_STORED", most_stored)
        patch.setattr(points, "_MOST_KEPT", most_stored)
        centred = finish(members.centred([tuple(range(6)), (6,)]))
    assert centred[0].metric.block_gaps is not None
    joint = np.sqrt(
        sum((d / (d.mean() if standardize else 1)) ** 2 for d in [*map(baseline.distances, columns), apart])
    )
    matrices = [baseline.centred(d**exponent) for d in (joint, baseline.distances(data[6]))]
    codes = centred[0].metric.codes
    np.testing.assert_allclose(centred[0].strip(slice(None))[np.ix_(codes, codes)], matrices[0], rtol=1e-9, atol=1e-10)
    statistic = finish(scan.scan(centred, np.array([[0, 1]]), np.array([scan.TILES])))[0, 0]
    assert statistic == pytest.approx(baseline.statistic(matrices), rel=1e-9)


@quick
@given(seeds, st.integers(3, 5))
def test_high_orders_of_few_variables_equal_the_definition(seed, order):
    rng = np.random.default_rng(seed)
    columns = [*awkward(rng, 260), *awkward(rng, 260)]
    members, tuples = Members(prepare(dict(enumerate(columns)), screen=False)), combinations(10, order)
    result = finish(scan.scan(finish(members.centred(members.singles)), tuples, np.full(len(tuples), scan.TILES)))[0]
    matrices, some = [baseline.centred(baseline.distances(values)) for values in columns], rng.choice(len(tuples), 20)
    assert result[some] == pytest.approx(baseline.statistics(matrices, tuples[some]), rel=1e-9, abs=1e-11)


def test_the_pairs_of_very_many_variables_equal_the_definition():
    data = np.random.default_rng(0).normal(size=(20, 520))
    tests = mv.detect(data, structure="full", max_order=2, adjust="none").tests().iloc[::1999]
    for row in tests.itertuples():
        alone = mv.detect(data[:, [int(name[1:]) - 1 for name in row.variables]], method="conservative").tests()
        assert [row.statistic, row.strength] == pytest.approx([alone.statistic[0], alone.strength[0]], rel=1e-9)


@quick
@given(seeds, st.booleans(), st.sampled_from([scan.TABLE, scan.TILES]))
def test_a_cluster_is_at_the_root_of_the_summed_squares(seed, standardize, path):
    data, distances = mixed(seed, 300 if path == scan.TILES else 60, 5, KINDS[path])
    members = Members(prepare(data, screen=False), standardize=standardize)
    centred = finish(members.centred([(0, 2, 3), (1,), (4,)]))
    joint = np.sqrt(sum((distances[i] / (distances[i].mean() if standardize else 1)) ** 2 for i in (0, 2, 3)))
    expected = baseline.statistic([baseline.centred(d) for d in (joint, distances[1], distances[4])])
    assert finish(scan.scan(centred, np.array([[0, 1, 2]]), np.array([path])))[0, 0] == pytest.approx(
        expected, rel=1e-9
    )


@quick
@given(seeds, st.integers(2, 7), st.sampled_from([0.02, 0.4, 1.0]))
def test_products_by_pivot_equal_plain_products_for_any_set_of_tuples(seed, order, share):
    rng = np.random.default_rng(seed)
    everything = combinations(14, order)
    tuples = everything[(rng.random(len(everything)) < share) | (np.arange(len(everything)) == 0)]
    values = rng.normal(size=(14, 2, 150))
    sums = product_sums(tuples, 14, 2, 10**6)
    list(sums.add(values, 2.0))
    assert sums.result() == pytest.approx(2 * values[tuples].prod(1).sum(-1).T, rel=1e-9, abs=1e-9)


@quick
@given(seeds, st.sampled_from([0.01, 1, 300]), st.booleans())
def test_the_recurrences_equal_sums_over_subsets(seed, lam, weighted):
    data, distances = mixed(seed, 170, 5)
    members = Members(prepare(data, screen=False))
    centred = finish(members.centred(members.singles))
    logs = np.random.default_rng(seed).normal(size=5) * weighted
    matrices = [np.exp(log) * baseline.centred(d) for log, d in zip(logs, distances, strict=True)]
    by_size = {m: 170 * baseline.statistics(matrices, listed(range(5), m)).sum() for m in range(2, 6)}
    for average, expected in (
        (subsets.of_all(logs, lam), sum(lam ** (5 - m) * value for m, value in by_size.items())),
        (subsets.of_sizes(logs, 2, 3), by_size[2] + by_size[3]),
        (subsets.of_sizes(logs, 4, 4), by_size[4]),
        (subsets.of_sizes(logs, 5, 5), by_size[5]),
    ):
        result = finish(subsets.average_sum(centred, average))
        assert np.exp(result.log[0] + average.log_weight) == pytest.approx(expected, rel=1e-9)


@quick
@given(seeds)
def test_extensions_are_the_tuples_with_no_barred_subset(seed):
    rng = np.random.default_rng(seed)
    barred = [sorted(rng.choice(9, rng.integers(2, 4), replace=False).tolist()) for _ in range(4)]

    def clean(order):
        return [list(t) for t in listed(range(9), order) if not any(set(b) <= set(t) for b in barred)]

    count, tuples = extensions(np.array(clean(3)), 9, [np.array([b]) for b in barred], 1000)
    assert (count, tuples.tolist()) == (len(clean(4)), clean(4))


def test_long_few_valued_tables_are_exact():
    short = np.random.default_rng(0).integers(4, size=(70, 3))
    result = mv.detect(np.tile(short, (1100, 1)), structure="full", max_order=2)
    expected = 1100 * baseline.statistics(baseline.matrices(short), listed(range(3), 2))
    assert result.tests().statistic.tolist() == pytest.approx(expected, rel=1e-9)
    assert not any("bin" in note for note in result.notes)


def test_a_long_table_is_binned_says_so_and_finds_a_planted_triple():
    data = np.random.default_rng(0).normal(size=(30_000, 5))
    data[:, 2] = np.abs(data[:, 2]) * np.sign(data[:, 0] * data[:, 1])
    result = mv.detect(data, alpha=1e-4)
    assert found(result) == [("X1", "X2", "X3")]
    assert "32 quantile bins" in result.notes[0]
    assert "'X1 + X2 + X3' was binned" in result.notes[0]


def test_exact_refuses_the_binning():
    data = np.random.default_rng(0).normal(size=(16_000, 2))
    exact, binned = (mv.detect(data, exact=flag) for flag in (True, False))
    assert exact.notes == []
    assert exact.tests().statistic[0] == pytest.approx(mv.multivariance(data), rel=1e-9)
    assert binned.tests().statistic[0] != pytest.approx(exact.tests().statistic[0], rel=1e-6)


def test_binning_keeps_the_rare_values_of_a_column_of_zeros():
    rng = np.random.default_rng(0)
    x = np.where(rng.random(30_000) < 0.01, rng.exponential(size=30_000), 0)
    assert Members(prepare({"x": x, "y": x + 1}), exact=False).metric((0,)).n_levels == 32
