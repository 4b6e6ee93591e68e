"""`time` and `subject`."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mvwidget as mv
from mvwidget.data.options import ReadOptions
from mvwidget.data.prepare import prepare
from mvwidget.search.analysis import Analysis
from mvwidget.stats.kernels.signs import summarized
from mvwidget.stats.nulls.flips import flipped
from tests.dependent_rows import PANELS, SERIES, SUBJECTS, ar, options_for
from tests.tables import found

DESIGNS = SERIES | SUBJECTS | PANELS


def pvalues(data, **options):
    return mv.detect(data, structure="full", max_order=2, **options).tests().pvalue.to_numpy()


def null_of(data):
    return Analysis(prepare(data, ReadOptions(**options_for(data)))).null


@pytest.mark.parametrize(
    "name", ["random walks", "season of 12", "given a series", "30 subjects", "many walks", "few walks with drift"]
)
def test_false_alarms_are_rare_where_shuffling_gives_many_and_a_real_link_is_found(name):
    rng = np.random.default_rng(0)
    tables = [DESIGNS[name](300, 0, rng) for _ in range(25)]
    ours = np.concatenate([pvalues(data, **options_for(data)) for data in tables])
    assert stats.binomtest(int((ours < 0.05).sum()), len(ours), 0.05, "greater").pvalue > 0.001
    shuffled = np.concatenate([pvalues({name: data[name] for name in "XYW"}) for data in tables])
    assert stats.binomtest(int((shuffled < 0.05).sum()), len(shuffled), 0.05, "greater").pvalue < 0.001
    data = DESIGNS[name](300, 1, rng)
    assert pvalues(data, **options_for(data))[0] < 0.005


def test_the_cumulants_are_those_of_all_flips_of_whole_subjects():
    rng = np.random.default_rng(0)
    terms = null_of({"X": rng.normal(size=40), "Y": rng.normal(size=40), "S": np.arange(40) % 8}).terms([(0,), (1,)])
    drawn = flipped(terms, np.array(list(product([-1.0, 1.0], repeat=8))))
    mean, variance, third = summarized(terms)[1:4]
    assert [variance / mean**2, third / mean**3] == pytest.approx([drawn.var(), stats.moment(drawn, 3)])


def test_a_subjects_fixed_trait_stays_testable_and_given_asks_within_subjects():
    rng, subject = np.random.default_rng(0), np.repeat(np.arange(60), 5)
    trait = rng.normal(size=60)[subject]
    data = {"trait": trait, "y": trait + rng.normal(size=300), "S": subject}
    assert found(mv.detect(data, subject="S")) == [("trait", "y")]
    assert "'trait' is determined" in " ".join(mv.detect(data, given="S", kinds={"S": "nominal"}).notes)


def test_independent_traits_are_weak_however_often_they_are_repeated():
    rng, subject = np.random.default_rng(0), np.repeat(np.arange(15), 20)
    tables = [{"a": rng.normal(size=15)[subject], "b": rng.normal(size=15)[subject], "S": subject} for _ in range(20)]
    assert np.mean([mv.detect(data, subject="S").tests().strength[0] for data in tables]) < 0.2


def test_time_sorts_by_its_column_and_says_so():
    data = pd.DataFrame(SERIES["random walks"](200, 1, np.random.default_rng(0)))
    dated = data.assign(T=np.datetime64("2020-01-01") + data["T"].to_numpy()).sample(frac=1, random_state=0)
    result = mv.detect(dated, time="T")
    assert result.tests().equals(mv.detect(data.drop(columns="T"), time=True).tests())
    assert result.notes == ["The rows were sorted by 'T'."]


def test_repeated_and_missing_times_are_noted():
    data = pd.DataFrame(SERIES["random walks"](100, 0, np.random.default_rng(0)))
    notes = " ".join(mv.detect(data.assign(T=(data["T"] // 2).mask(data["T"] < 2)), time="T").notes)
    assert "Dropped 2 of 100 rows for missing values in 'T'" in notes
    assert "49 rows had the 'T' of another" in notes


def test_what_time_determines_gets_a_note_and_no_finding():
    data = pd.DataFrame(SERIES["random walks"](120, 0, np.random.default_rng(0)))
    result = mv.detect(data.assign(copy=3.7 * data["T"], square=data["T"] ** 2), time="T", structure="full")
    assert "'copy' and 'square' are determined by time" in " ".join(result.notes)
    assert {row.pvalue for row in result.tests().itertuples() if {"copy", "square"} & set(row.variables)} == {1}


@pytest.mark.parametrize("name", ["random walks", "30 subjects", "many, given a series", "few walks with drift"])
def test_every_structure_method_and_the_global_test_agree_on_a_clear_link(name, tmp_path):
    data = DESIGNS[name](300, 1.5, np.random.default_rng(0))
    options = options_for(data) | {"exclude": ["W"]}
    for structure, method in (("clustered", "moments"), ("full", "permutation"), ("direct", "moments")):
        result = mv.detect(data, structure=structure, method=method, rng=0, **options)
        assert found(result) == [("X", "Y")]
    assert mv.independence_test(data, kind="joint", **options).pvalue == pytest.approx(pvalues(data, **options)[0])
    assert mv.independence_test(data, method="permutation", rng=0, **options).pvalue < 0.01
    assert result.stability(n_subsamples=3, rng=0).stability.item() == 1
    result.save(tmp_path / "report.html", include_data=True)
    assert "taken to be independent" not in (tmp_path / "report.html").read_text()


def test_direct_explains_a_chain_of_series():
    shocks = np.random.default_rng(0).normal(size=(3, 600)).cumsum(0)
    result = mv.detect(dict(zip("abc", ar(shocks, 0.9), strict=True)), time=True, structure="direct", alpha=0.001)
    assert found(result) == [("a", "b"), ("b", "c")]


def test_interactions_allow_for_subjects():
    rng, tables = np.random.default_rng(0), []
    for _ in range(40):
        data = SUBJECTS["30 subjects"](300, 0, rng)
        tables.append(data | {"W": data["W"] + data["X"] - data["Y"]})
    ours, plain = (
        [mv.detect(data, target="W", max_order=2, **options).tests().pvalue.iloc[-1] < 0.05 for data in tables]
        for options in ({"subject": "S"}, {"exclude": ["S"]})
    )
    assert stats.binomtest(sum(ours), 40, 0.05, "greater").pvalue > 0.001
    assert sum(plain) > sum(ours)


def test_a_subsample_has_whole_subjects_or_one_stretch():
    rng = np.random.default_rng(0)
    data = SUBJECTS["30 subjects"](300, 0, rng)
    assert sorted(set(np.bincount(data["S"][null_of(data).subsample(0.8, rng)]))) == [0, 10]
    rows = null_of(SERIES["trends"](100, 0, rng)).subsample(0.8, rng)
    assert rows.tolist() == list(range(rows[0], rows[0] + 80))


@pytest.mark.parametrize("name", ["AR(0.95)", "30 subjects"])
def test_shuffling_for_a_study_keeps_each_variables_pattern_and_breaks_the_link(name):
    options = options_for(DESIGNS[name](300, 0, np.random.default_rng(0)))
    study = mv.power(lambda n, rng: DESIGNS[name](n, 2, rng), 300, test=2, n_runs=20, shuffle=True, rng=0, **options)
    assert study.rate.item() <= 0.25


@pytest.mark.parametrize(
    ("n", "options", "note"),
    [(30, {"time": "T"}, "With only 30 times"), (60, {"subject": "S"}, "With only 8 subjects in 'S'")],
)
def test_few_times_or_subjects_are_noted(n, options, note):
    data = SERIES["trends"](n, 0, np.random.default_rng(0)) | {"S": np.arange(n) % 8}
    assert note in " ".join(mv.detect(data, **options).notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": "few"}, "Too few times: there are 3"),
        ({"subject": "few"}, "Too few subjects: 'few' has 3.*given='few'"),
        ({"time": "word"}, "'word' cannot be the time"),
        ({"time": "T", "subject": "T"}, "'T' is both the time and the subject"),
        ({"time": "T", "exclude": ["T"]}, "'T' is both excluded and the time"),
        ({"time": "Time"}, "unknown column 'Time'"),
        ({"time": "T", "target": "X"}, "target cannot be combined with time"),
        ({"subject": "T", "target": "T"}, "'T' cannot be the target: it is the subject"),
        ({"time": True, "counts": "few"}, "no order in time"),
        ({"time": True, "method": "bootstrap"}, "time is tested by sign flips"),
        ({"subject": "T", "tester": print}, "which subject needs"),
        ({"subject": ["T"]}, "name of one column"),
    ],
)
def test_what_cannot_work_is_refused_with_its_reason(options, message):
    data = SERIES["trends"](60, 0, np.random.default_rng(0)) | {"few": np.arange(60) % 3, "word": list("ab") * 30}
    with pytest.raises((ValueError, TypeError), match=message):
        mv.detect(data, **options)


def test_subjects_need_nine_rows():
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(9, 2))).assign(who=np.arange(9) % 5)
    assert mv.detect(data, subject="who").n_samples == 9
    with pytest.raises(ValueError, match=r"Too few rows to allow for subjects: there are 8\. Use 9 or more"):
        mv.detect(data[:8], subject="who")


def test_too_few_variables_names_the_columns_with_other_roles():
    data = {"who": np.arange(90) // 30, "day": np.arange(90) % 30, "y": np.random.default_rng(0).random(90)}
    with pytest.raises(ValueError, match=r"only 'y' .* 'who' \(subject\) and 'day' \(time\)"):
        mv.detect(data, subject="who", time="day")
