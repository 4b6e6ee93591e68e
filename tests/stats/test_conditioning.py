"""The scores and the regressions behind `given`: what they see, what they choose, and the quick ways to their terms."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mvwidget as mv
from mvwidget.data.options import ReadOptions
from mvwidget.data.prepare import prepare
from mvwidget.search.analysis import Analysis
from mvwidget.stats.kernels.cells import Cells
from mvwidget.stats.kernels.signs import Terms, summarized
from mvwidget.stats.nulls import terms
from tests.designs import GIVEN
from tests.stats.test_level import is_valid
from tests.tables import quick, seeds

PAIR = [(0,), (1,)]


def conditioning_on(data, covariates, **options):
    return Analysis(prepare(data, ReadOptions(given=covariates, **options))).covariates.holding(())


def words(codes):
    return np.char.add("label ", codes.astype(str))


def pvalue(data, covariates="z", **options):
    return mv.independence_test(data, given=covariates, **options).pvalue


@pytest.mark.parametrize("slope", [0, 1], ids=["idle", "acting"])
@pytest.mark.parametrize("options", [{}, {"subject": "s"}], ids=["rows", "subjects"])
def test_dependence_in_the_rarest_labels_is_found(options, slope):
    rng = np.random.default_rng(0)
    codes = rng.permutation(np.repeat(np.arange(12), [60] * 10 + [30] * 2))
    y = rng.normal(size=660) + 3 * (codes == 10) - 3 * (codes == 11)
    z = rng.normal(size=660)
    data = {"g": words(codes), "y": y + slope * z, "z": z} | ({"s": np.arange(660) // 3} if options else {})
    assert pvalue(data, **options) < 1e-5


@pytest.mark.parametrize("n_labels", [20, 100])
def test_equal_groups_have_one_p_value_in_any_order_and_spelling(n_labels):
    rng = np.random.default_rng(0)
    codes = np.arange(1000) % n_labels
    y, z = rng.normal(size=(2, 1000))
    y += z / 2 + 1.5 * (codes % 20 == 0) - 1.5 * (codes % 20 == 1)
    tables = (pd.DataFrame({"g": words(rng.permutation(n_labels)[codes]), "y": y, "z": z}) for _ in range(4))
    first, *others = (pvalue(table.sample(frac=1, random_state=rng)) for table in tables)
    assert first < 1e-6
    assert others == pytest.approx([first] * 3, rel=1e-6)


def test_a_triple_sees_all_the_contrasts_of_a_label_or_says_that_it_does_not():
    rng = np.random.default_rng(0)
    codes = rng.permutation(np.repeat(np.arange(10), [90] * 8 + [60] * 2))
    x, y, z = rng.normal(size=(3, 840))
    y = np.where(codes == 8, x, np.where(codes == 9, -x, y)) + z / 2
    result = mv.independence_test({"g": words(codes), "x": x, "y": y, "z": z}, given="z", kind="joint")
    assert (result.pvalue < 1e-4, result.notes) == (True, ())
    many = {"g": words(np.arange(840) % 30), "x": x, "y": y, "z": z}
    assert "only the main contrasts" in mv.detect(many, given="z").notes[0]
    assert mv.detect(many, given="z", max_order=2).notes == []


def test_labels_that_are_pooled_or_not_all_held_fixed_get_a_note():
    rng = np.random.default_rng(0)
    data = {name: words(rng.integers(count, size=3000)) for name, count in zip("abcd", (70, 80, 300, 400), strict=True)}
    data["d"] = np.where(data["a"] == "label 0", "label 0", data["d"])
    pooled, capped = mv.detect(data, given=["c", "d"]).notes
    assert pooled.startswith("'a' and 'b' each have very many labels")
    assert capped == "Only the 256 commonest labels of 'c' are held fixed one by one."


def quick_waves(rng):
    x = rng.random(1000)
    return {"x": x, "y": np.cos(8 * np.pi * x) + rng.normal(size=1000) / 5}


def shared_outliers(rng):
    x, y = rng.normal(size=(2, 300))
    x[:6], y[:6] = 40 + x[:6], 40 + y[:6]
    return {"x": x, "y": y}


@pytest.mark.parametrize("design", [quick_waves, shared_outliers])
def test_a_covariate_of_noise_nearly_always_leaves_the_plain_tests_and_says_so(design):
    rng, n_plain = np.random.default_rng(0), 0
    for _ in range(20):
        data = design(rng)
        plain = mv.detect(data).tests().pvalue[0]
        data["z"] = rng.normal(size=len(data["x"]))
        result = mv.detect(data, given="z")
        is_plain = any("No variable is seen to depend on 'z'" in note for note in result.notes)
        assert (
            (result.tests().pvalue[0] == plain) == is_plain == (pvalue(data) == pytest.approx(plain, rel=1e-9, abs=0))
        )
        assert result.tests().given[0] == ("z",)
        n_plain += is_plain
    assert n_plain >= 15


@pytest.mark.parametrize("effect", ["rough", "on a few extremes"])
def test_a_covariate_that_is_hard_to_notice_is_seldom_taken_for_idle(effect):
    rng, n_idle = np.random.default_rng(0), 0
    for _ in range(30):
        z, x, y = rng.normal(size=(3, 200))
        if effect == "rough":
            shared = np.sin(12 * z)
        else:
            z[:2] += 30
            shared = z * (z > 10)
        n_idle += not Analysis(prepare({"x": x + shared, "y": y + shared, "z": z}, ReadOptions(given="z"))).flips
    assert n_idle <= 2


@pytest.mark.parametrize("n_rows", [30, 60, 100])
def test_a_product_of_covariates_is_not_taken_for_idle_however_few_the_rows(n_rows):
    rng, n_idle = np.random.default_rng(0), 0
    for _ in range(20):
        z, e = rng.normal(size=(2, 2, n_rows))
        data = {"x": z.prod(0) + e[0], "y": z.prod(0) + e[1], "a": z[0], "b": z[1]}
        n_idle += not Analysis(prepare(data, ReadOptions(given=["a", "b"]))).flips
    assert n_idle <= 1


def test_a_covariate_that_is_too_weak_to_notice_does_no_harm():
    tables = np.random.default_rng(0).normal(size=(200, 3, 60))
    assert is_valid(np.array([pvalue({"x": x + z / 4, "y": y + z / 4, "z": z}) for z, x, y in tables]))


@quick
@given(seeds, st.sampled_from([[], ["z"], ["z", "w"]]))
def test_a_table_of_counts_gives_what_the_rows_do(seed, covariates):
    rng = np.random.default_rng(seed)
    z, w, x, y = rng.integers([[3], [2], [4], [3]], size=(4, 200))
    data = {"x": words((x + z) // 2) if seed % 2 else x + z, "y": y + x // 3, "z": words(z), "w": w}
    conditioning = conditioning_on(data, covariates)
    assert terms._suits_a_table(conditioning, PAIR)
    by_table, repeats = terms._by_table(conditioning, *PAIR)
    by_rows = terms._by_rows(conditioning, PAIR)
    assert summarized(by_table.terms, repeats) == pytest.approx(summarized(by_rows.terms), rel=1e-8)
    assert by_table[1:] == pytest.approx(by_rows[1:], rel=1e-8)


@quick
@given(seeds, st.sampled_from(["z", "g"]))
def test_sums_by_label_give_the_statistic_and_nearly_the_p_value_of_the_definition(seed, covariate):
    rng = np.random.default_rng(seed)
    z, noise = rng.normal(size=(2, 900))
    codes = np.digitize(z + 2 * rng.normal(size=900), np.linspace(-4, 4, 40))
    group = np.digitize(z, [-0.5, 0.5])
    data = {"x": words(codes), "y": group + noise + 0.2 * (codes % 2), covariate: z if covariate == "z" else group}
    conditioning = conditioning_on(data, [covariate])
    labels = Cells(conditioning.factors.codes(0))
    by_label = terms._by_label(conditioning, labels, conditioning[1,]).terms
    by_rows = terms._by_rows(conditioning, PAIR).terms
    if conditioning[0,].regression.n_regressors <= conditioning[1,].regression.n_regressors:
        mean_distance = 1 - np.sum((labels.sizes / 900) ** 2)
        assert by_label.total @ by_label.total / mean_distance == pytest.approx(by_rows.total @ by_rows.total)
        ours, defined = summarized(by_label), summarized(by_rows)
        assert ours.statistic == pytest.approx(defined.statistic, rel=0.05)
        assert ours.model_variance == pytest.approx(defined.model_variance, rel=0.15)
    dense = Terms(by_label.total, by_label.rows.toarray(), by_label.model)
    assert summarized(by_label) == pytest.approx(summarized(dense), rel=1e-8)


@pytest.mark.parametrize("case", ["two labels a cell", "one common label", "subjects"])
@pytest.mark.slow
def test_sums_by_label_hold_their_level(case):
    rng, rows = np.random.default_rng(0), np.arange(600)

    def table():
        if case == "two labels a cell":
            return {
                "x": words(rows // 4),
                "y": rng.normal(size=75)[rows // 8] + rng.normal(size=600),
                "z": words(rows // 8),
            }
        z, noise = rng.normal(size=(2, 600))
        if case == "subjects":
            y = z + noise + rng.normal(size=300)[rows // 2]
            return {"x": words(rng.integers(70, size=300)[rows // 2]), "y": y, "z": z, "s": rows // 2}
        return {
            "x": words(np.where(z + rng.normal(size=600) > 0, rng.integers(80, size=600), 80)),
            "y": z + noise,
            "z": z,
        }

    options = {"subject": "s"} if case == "subjects" else {}
    assert is_valid(np.array([pvalue(table(), **options) for _ in range(200)]))


def test_the_model_of_subjects_is_its_sum_of_kronecker_products():
    rng, subject = np.random.default_rng(0), np.repeat(np.arange(20), np.arange(20) % 4 + 1)
    data = {"x": rng.normal(size=20)[subject] + rng.normal(size=50), "y": rng.normal(size=50), "s": subject}
    conditioning = conditioning_on(data, [], subject="s")
    a, b = (conditioning[member].scores for member in PAIR)
    together = (subject[:, None] == subject) & ~np.eye(50, dtype=bool)
    within = np.kron(a.T @ a / 50, b.T @ b / 50)
    between = np.kron(a.T @ together @ a, b.T @ together @ b) / together.sum() / 50
    expected = [np.linalg.matrix_power(within + between, power).trace() for power in (1, 2, 3)]
    assert terms._model_of_subjects(conditioning.units, [a, b]) == pytest.approx(expected)


def test_labels_with_two_rows_each_have_power():
    rng, codes = np.random.default_rng(0), np.arange(100) % 50
    tables = (
        {"x": words(codes), "y": rng.normal(size=100) + 0.7 * (-1) ** codes, "z": rng.normal(size=100)}
        for _ in range(100)
    )
    assert np.mean([pvalue(table) <= 0.05 for table in tables]) > 0.6


def test_each_variable_mostly_gets_the_regression_that_it_needs():
    rng = np.random.default_rng(0)

    def n_regressors():
        u, v, *noise = rng.random((5, 2000))
        patches = rng.normal(size=(30, 30))[(30 * u).astype(int), (30 * v).astype(int)]
        data = {"none": noise[0], "curved": np.sin(9 * u) + noise[1], "rough": patches + noise[2], "u": u, "v": v}
        conditioning = conditioning_on(data, ["u", "v"])
        return [conditioning[index,].regression.n_regressors for index in range(3)]

    none, curved, rough = np.median([n_regressors() for _ in range(11)], axis=0)
    assert none == 3
    assert 50 < curved < 100
    assert rough > 300


def test_a_sum_of_covariates_is_held_fixed_by_a_curve_in_the_own_fit():
    rng = np.random.default_rng(0)

    def table():
        *covariates, noise_x, noise_y = rng.normal(size=(6, 500))
        return {
            "x": sum(covariates) + noise_x / 2,
            "y": sum(covariates) + noise_y / 2,
            **dict(zip("abcd", covariates, strict=True)),
        }

    assert is_valid(np.array([pvalue(table(), list("abcd")) for _ in range(60)]))


def test_a_rough_map_is_held_fixed():
    rng = np.random.default_rng(0)

    def table():
        u, v, *noise = rng.random((4, 1000))
        place = 0.3 * np.sin(12 * u) * np.sin(12 * v)
        return {"x": place + noise[0], "y": place + noise[1], "u": u, "v": v}

    assert is_valid(np.array([pvalue(table(), ["u", "v"]) for _ in range(60)]))


@pytest.mark.parametrize("name", ["waves in a tail", "mostly zero"])
@pytest.mark.slow
def test_a_skewed_covariate_is_held_fixed_in_its_tail(name):
    rng = np.random.default_rng(0)
    tables = ({k: v for k, v in GIVEN[name](400, 0, rng).items() if k != "W"} for _ in range(1000))
    assert np.mean([pvalue(table, "Z0") <= 0.05 for table in tables]) <= 0.075


@quick
@given(seeds, st.integers(1, 3))
def test_fine_cells_nest_keep_ties_together_and_ignore_every_order(seed, n_coordinates):
    rng = np.random.default_rng(seed)
    groups, points = rng.integers(3, size=300), rng.random((n_coordinates, 300)).round(2) * 0.99
    fine = Cells(groups).refined(list(points), 3)
    assert 3 < len(fine) <= 100
    assert len(fine.crossed(groups)) == len(fine)
    distinct = Cells(np.unique(np.c_[groups, points.T], axis=0, return_inverse=True)[1].ravel())
    assert len(distinct.crossed(fine.codes)) == len(distinct)
    rows = rng.permutation(300)
    other = Cells(groups[rows]).refined(list(points[::-1, rows]), 3)
    assert len(other.crossed(fine.codes[rows])) == len(other) == len(fine)


@pytest.mark.parametrize("role", ["given", "time", "subject"])
def test_gaps_in_a_covariate_or_a_time_cost_no_complete_column(role):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 6)), columns=list("abcdef"))
    data["z"] = np.where(data.index < 90, data.index // 2 if role == "subject" else data.index, np.nan)
    data.loc[20:, "f"] = np.nan
    result = mv.detect(data, **{role: "z"}, max_order=2)
    assert (result.variables, result.n_samples) == (tuple("abcde"), 90)


def test_stability_works_where_a_subsample_lacks_the_rare_outcome():
    a, b, noise = np.random.default_rng(0).normal(size=(3, 60))
    data = {"a": a, "b": b, "c": a + noise / 2, "y": np.where(np.arange(60) < 2, "yes", "no")}
    assert mv.detect(data, target="y").stability(n_subsamples=20, fraction=0.4, rng=0).stability.max() > 0.5
