"""The summary's sentences, with their figures checked against pandas."""

import re

import numpy as np
import pandas as pd
import pytest

import mvwidget as mv
from mvwidget.result import record_of
from mvwidget.views import contrasts, groups, matrix, summary, thumbnails, ties
from mvwidget.views.notes import notes
from tests.tables import real

QUINE, PENGUINS = mv.examples.quine(), mv.examples.penguins()


def said(data, **options):
    return mv.detect(data, **{"max_order": 2} | options).summary()


def under(topic, result):
    return [sentence for sentence in summary.sentences(record_of(result)) if sentence.topic == topic]


def strongest_names(result):
    return [set(record_of(result).finding(one.test).variables) for one in under("Strongest", result) if one.test]


def numbers(pattern, text):
    """The numbers that stand where the pattern has #."""
    match = re.search(re.escape(pattern).replace(r"\#", r"(−?[\d,]+(?:\.\d+)?)"), text)
    assert match, text
    return [float(number.replace(",", "").replace("−", "-")) for number in match.groups()]


@pytest.fixture
def normal():
    return np.random.default_rng(0).normal(size=(6, 400))


def test_it_begins_with_the_five_traits_of_a_questionnaire_and_the_rows_used():
    first = summary.sentences(record_of(mv.detect(real("psych/bfi"), max_order=2)))[0].text
    traits = "; ".join(f"{t}1, {t}2, {t}3, {t}4 and {t}5" for t in "ACENO")
    assert first.startswith(f"25 of the 28 variables form 5 related groups: {traits}.")
    assert "564 of 2,800 rows were dropped" in first


def test_one_common_cause_is_not_split_into_groups():
    rng = np.random.default_rng(0)
    assert said(rng.normal(size=(300, 12)) + rng.normal(size=(300, 1))).startswith("All 66 pairs of the 12 variables")


def test_the_three_strongest_are_told_and_the_rest_are_counted():
    result = mv.detect(PENGUINS.assign(constant=1), max_order=2)
    *strongest, closing = under("Strongest", result)
    assert [sentence.test.strength for sentence in strongest[:3]] == result.to_frame().strength.nlargest(3).tolist()
    assert numbers("# more pairs hold", closing.text) == [record_of(result).n_holding - len(strongest)]
    assert "constant was left out" in result.summary()


def test_means_are_those_of_the_rows_that_were_used():
    text, rows = said(PENGUINS), PENGUINS.dropna()
    pattern = "body_mass_g averages # where flipper_length_mm is # or less, and # where it is # or more"
    at_low, low, at_high, high = numbers(pattern, text)
    assert at_low == round(rows.body_mass_g[rows.flipper_length_mm <= low].mean())
    assert at_high == round(rows.body_mass_g[rows.flipper_length_mm >= high].mean())
    means = rows.groupby("species", observed=True).flipper_length_mm.mean().round()
    assert numbers("it averages # for Gentoo, against # for Adelie", text) == [means.Gentoo, means.Adelie]


def test_dates_are_cut_at_days(normal):
    data = pd.DataFrame({"day": pd.date_range("2020-01-01", periods=400), "y": np.arange(400) / 100 + normal[0]})
    text = said(data)
    mean, day = re.search(r"y averages ([\d.]+) where day is (\S+) or earlier", text).groups()
    assert float(mean) == pytest.approx(data.y[data.day <= day].mean(), abs=0.005)


def test_with_gaps_the_figures_are_those_of_the_pairs_own_rows():
    slid = real("carData/SLID")[["wages", "sex", "language"]]
    text, means = said(slid, missing="pairwise"), slid.groupby("sex").wages.mean().round(1)
    assert "wages is higher where sex is Male" in text
    assert numbers("it averages #, against #", text) == [means.Male, means.Female]


def test_two_valued_labels_have_a_direction_and_shares():
    text = said(real("modeldata/attrition")[["Attrition", "OverTime", "Age"]])
    assert "Attrition is more often Yes where OverTime is Yes (0.24): 31% of the time, against 10%." in text


def test_shares_count_the_cases_of_a_frequency_table():
    table = mv.examples.titanic()[["Sex", "Survived", "Freq"]]
    cases = table.loc[table.index.repeat(table.Freq)]
    shares = (100 * (cases.Survived == "Yes").groupby(cases.Sex, observed=True).mean()).round()
    assert numbers("#% of the time, against #%", said(table, counts="Freq")) == [shares.Female, shares.Male]


def test_labels_that_differ_only_in_spread_get_no_direction(normal):
    wide = normal[0] > 0
    text = said({"group": np.where(wide, "a", "b"), "y": normal[1] * np.where(wide, 5, 1)})
    assert text.startswith("group and y depend on each other (")


@pytest.mark.parametrize("options", [{"given": "size"}, {"structure": "direct"}])
def test_a_held_fixed_pair_has_its_own_direction_and_no_plain_means(normal, options):
    size = normal[0]
    treated = size + normal[1] > 0.2
    data = pd.DataFrame(
        {"size": size, "treated": np.where(treated, "yes", "no"), "y": 3 * size - treated + normal[2] / 3}
    )
    assert data.y[treated].mean() > data.y[~treated].mean()
    assert re.search(r"y is lower where treated is 'yes', given size \(0\.\d\d\)\.", said(data, **options))


def test_with_subjects_no_plain_means_are_quoted():
    assert "averages" not in said(real("datasets/ChickWeight"), subject="Chick")


def test_copies_are_named_once_and_their_pairs_are_not_repeated(normal):
    x = normal[0]
    data = {"x": x, "grown": np.exp(x / 4), "minus": -x, "y": x + normal[1], "z": normal[2]}
    result = mv.detect(data, max_order=2)
    assert result.summary().count("x, grown and minus are near copies") == 1
    assert sum(sentence.test is not None for sentence in under("Strongest", result)) == 1


def test_relabelled_columns_are_copies():
    data = QUINE.assign(school=QUINE.Age.map({"F0": "w", "F1": "z", "F2": "x", "F3": "y"}))
    assert "Age and school are the same but for their labels." in said(data)


def test_a_column_that_determines_another_is_said_to():
    text = said(real("dslabs/gapminder").query("year % 5 == 0")[["country", "continent", "year"]])
    assert "In these rows, country determines continent." in text
    births = said(real("MASS/birthwt"))
    assert "bwt determines low, which is 1 just where bwt is under 2500." in births
    assert births.count("low is") + births.count("where low") <= 1


def test_a_cut_point_counts_its_exceptions():
    x = np.random.default_rng(0).uniform(0, 100, 1000)
    is_high = x >= 40
    is_high[x.argmin()] = True
    assert "x nearly determines high, which is False just where x is under 40, but for 1 row." in said(
        {"x": x, "high": is_high}
    )


def test_values_that_never_repeat_determine_nothing(normal):
    rare = np.where(normal[0] > 1.5, normal[1], 0)
    data = {
        "x": normal[2],
        "y": normal[2] + normal[3],
        "rare": rare,
        "label": pd.cut(rare + normal[4] * (rare != 0), 5),
    }
    assert "determines" not in said(data)


def test_one_repeated_value_does_not_make_a_lookup(normal):
    first, second = np.maximum(normal[:2] + normal[2], 0)
    assert "determines" not in said({"total": first + second, "no_first": first == 0, "other": normal[3]})


def test_a_pair_on_a_handful_of_rows_says_so_and_is_not_among_the_strongest():
    rng = np.random.default_rng(0)
    x, noise = rng.normal(size=(2, 1000))
    pool = np.arange(1000) < 8
    data = {"area": pool * rng.uniform(5, 9, 1000), "grade": pool * rng.integers(1, 4, 1000), "x": x, "y": x + noise}
    result = mv.detect(data | {"area": data["area"] * (np.arange(1000) > 0)}, max_order=2)
    assert strongest_names(result) == [{"x", "y"}]
    assert under("Tied together", result)[-1].text.endswith("area is 0 in all but 7 rows.")


def test_it_tells_what_a_correlation_misses(normal):
    data = pd.DataFrame({"x is -1 to 1": normal[0], "square": normal[0] ** 2 + 0.2 * normal[1]})
    text = said(data)
    assert numbers("their correlation is only #", text) == [round(data.corr().iloc[0, 1], 2)]
    assert text.count("square first falls and then rises as x is -1 to 1 grows") == 1


def test_it_says_how_firm_a_joint_finding_is():
    assert mv.detect(mv.examples.coins(100, rng=0), alpha=0.001).summary().endswith("found to be. It is firm.")
    text = mv.detect(QUINE, structure="full", alpha=0.003, adjust="none").summary()
    assert "It is fragile: Age × Days was a near miss" in text


def test_a_fragile_finding_never_comes_first():
    x, noise = np.random.default_rng(0).normal(size=(2, 200))
    two_rows = {"a": np.arange(200) < 2, "b": np.arange(200) < 20}
    result = mv.detect({"x": x, "y": x + 2.5 * noise, **two_rows}, max_order=2, alpha=0.1, adjust="none")
    assert [one.topic for one in summary.sentences(record_of(result)) if one.test][:2] == ["Strongest", "Fragile"]
    assert mv.detect(two_rows).summary().startswith("No finding is firm")


def test_what_does_not_hold_is_only_counted():
    rng = np.random.default_rng(1)
    result = mv.detect(
        real("MASS/birthwt").apply(lambda column: rng.permutation(column.values)), alpha=0.9, max_order=3
    )
    assert result.findings
    assert result.summary().startswith("Nothing holds over the whole search")
    assert summary.lead(record_of(result)) is None


def test_with_nothing_strong_enough_it_names_the_closest():
    assert "minimum strength of 0.9. Closest: Age × Lrn" in mv.detect(QUINE, min_strength=0.9).summary()


def test_a_small_mean_beside_a_huge_one_keeps_its_digits(normal):
    is_total = normal[0] > 0
    data = pd.DataFrame(
        {"kind": np.where(is_total, "total", "rate"), "y": np.where(is_total, 1e8, 1) * (2 + normal[1])}
    )
    figures = re.search(r"it averages ([\d,.]+), against ([\d,.]+\d)", said(data)).groups()
    means = sorted(float(figure.replace(",", "")) for figure in figures)
    assert means == pytest.approx(data.groupby("kind").y.mean().tolist(), rel=0.05)


def test_a_design_gets_no_advice_on_codes_or_subjects_and_its_numbering_does_not_lead():
    result = mv.detect(real("Stat2Data/FruitFlies"), max_order=2)
    assert not {"missing_values", "subject"} & {advice.kind for advice in result.advice}
    assert strongest_names(result)[0] == {"Thorax", "Longevity"}
    assert {"Type", "Partners"} not in strongest_names(result)
    assert "ID" not in result.summary()


def test_the_waves_of_a_panel_still_have_subjects(normal):
    level = np.tile(normal[0, :100], 4)
    data = {"id": np.tile(np.arange(100), 4), "a": level + normal[1], "b": level + normal[2]}
    assert mv.detect(data, max_order=2).advice[0].options["subject"] == "id"


def test_the_matrix_frames_the_summarys_groups_and_no_slider_moves_them():
    data, orders = real("Ecdat/Workinghours"), set()
    for options in ({"alpha": 1e-6}, {"min_strength": 0.3}, {}):
        record = record_of(mv.detect(data, max_order=2, **options))
        shown = matrix.cells(record)
        assert sorted(sorted(shown.variables[a:b]) for a, b in shown.blocks) == sorted(groups.groups(record))
        orders.add(tuple(shown.variables))
    assert (len(shown.blocks), len(orders)) == (2, 1)


@pytest.mark.parametrize(
    ("table", "pair", "text"),
    [
        ("Ecdat/Workinghours", {"mortgage", "owned"}, "mortgage is 1 only where owned is 1."),
        ("modeldata/attrition", {"JobRole", "Department"}, "JobRole determines Department in 97% of the rows."),
        ("modeldata/ames", {"Exterior_1st", "Exterior_2nd"}, "are the same in 85% of the rows."),
    ],
)
def test_a_loose_tie_is_not_among_the_strongest(table, pair, text):
    result = mv.detect(real(table)[sorted(pair)], max_order=2)
    assert text in result.summary()
    assert not strongest_names(result)


def test_a_total_is_a_tie():
    data = real("carData/Depredations")
    result = mv.detect(data, max_order=2)
    assert "number is a sum or mean that includes early and late." in result.summary()
    assert not {"number"} & set.union(*strongest_names(result))


def test_a_correlation_that_goes_against_the_ranks_is_told(normal):
    data = pd.DataFrame({"x": normal[0], "y": normal[1] - normal[0]})
    data.loc[0] = 30
    assert f"their plain correlation is {data.x.corr(data.y):+.2f}." in said(data)


def test_a_chain_of_near_copies_is_not_among_the_strongest():
    rng = np.random.default_rng(0)
    years = rng.normal(size=(400, 1)) + 0.1 * rng.normal(size=(400, 10)).cumsum(axis=1)
    result = mv.detect(years, max_order=2)
    assert "A chain of near copies links 10 variables" in result.summary()
    assert not strongest_names(result)


def test_the_strongest_are_not_all_about_one_variable_and_the_advice_counts_the_same_pairs():
    result = mv.detect(real("datasets/mtcars"), max_order=2)
    assert not set.intersection(*strongest_names(result))
    assert numbers("# pairs of these", result.advice[-1].text) == numbers("# of the 55 pairs", result.summary())


def test_weak_pairs_are_counted():
    noise = np.random.default_rng(0).normal(size=(5000, 16))
    data = pd.DataFrame(noise[:, :1] * np.repeat([0.5, 0.2], 8) + noise).add_prefix("v")
    assert "are weak (under 0.1)" in said(data)


def test_in_direct_a_reversal_comes_first_and_a_strong_undecided_pair_is_among_the_strongest():
    result = mv.detect(real("ISLR/Credit"), structure="direct", max_order=2)
    first, second = [one for one in summary.sentences(record_of(result)) if one.test][:2]
    assert (first.topic, second.topic) == ("Reversed", "Strongest")
    assert second.text.startswith("Limit and Balance rise together (0.85), but the link is undecided")


def test_the_sliders_do_not_look_at_the_rows_again(monkeypatch):
    widget = mv.explore(PENGUINS, max_order=2)
    before = widget.result.summary()
    for module, name in ((ties, "_search"), (groups, "_search"), (contrasts, "_contrast")):
        monkeypatch.setattr(module, name, None)
    widget.alpha, widget.min_strength = 0.01, 0.3
    assert widget.result.summary() != before


def test_no_sentence_or_note_has_our_own_words():
    for result in (mv.detect(PENGUINS, missing="pairwise", max_order=2), mv.detect(QUINE, alpha=1e-9)):
        advice = [f"{one.text} {one.action}" for one in result.advice]
        assert not re.search("tuple|kinds|batch", " ".join([result.summary(), *notes(record_of(result)), *advice]))


def test_ties_come_after_the_strongest_pairs_and_copies_before():
    said = summary.sentences(record_of(mv.detect(real("modeldata/mlc_churn").head(1000), max_order=2)))
    topics = list(dict.fromkeys(sentence.topic for sentence in said))
    assert topics[:3] == ["The table", "Strongest", "Tied together"]
    assert "are near copies" in said[1].text


def test_a_group_that_is_cut_short_is_named_by_its_most_central_variables():
    noise = np.random.default_rng(0).normal(size=(500, 13))
    loadings = [0.9] * 6 + [3, 4] + [0] * 4
    data = pd.DataFrame(noise[:, :1] * loadings + noise[:, 1:]).add_prefix("v")
    assert "a related group: v7, v6, " in said(data)


def test_the_caution_says_how_the_rows_depend_on_each_other():
    rng = np.random.default_rng(0)
    walks = rng.normal(size=(200, 3)).cumsum(axis=0)
    assert "as in a time series" in under("Caution", mv.detect(walks))[0].text
    people = rng.permutation(np.arange(400) % 40)
    visits = pd.DataFrame(3 * rng.normal(size=(40, 3))[people] + rng.normal(size=(400, 3))).add_prefix("v")
    visits["person"] = [f"p{person}" for person in people]
    assert "Rows with the same person are alike" in under("Caution", mv.detect(visits, max_order=2))[0].text


def test_series_that_share_a_trend_are_named_once_and_stay_out_of_the_strongest():
    data = real("AER/USMacroG").dropna()
    result = mv.detect(data, max_order=2)
    with_order = data.corrwith(pd.Series(range(len(data)), data.index), method="spearman")
    trending = set(data.columns[with_order.abs() > 0.95])
    assert numbers("and # more all follow a trend", result.summary()) == [len(trending) - 2]
    assert strongest_names(result)
    assert not trending & set.union(*strongest_names(result))


def test_codes_along_which_the_means_zigzag_are_compared_one_by_one():
    data = real("plm/EmplUK")
    result = mv.detect(data, max_order=2)
    means = data.wage.groupby(data.sector).mean()
    assert "wage differs by sector" in result.summary()
    told = numbers("it averages # for sector #, against # for sector #", result.summary())
    assert told == pytest.approx([means.max(), means.idxmax(), means.min(), means.idxmin()], abs=0.5)
    assert "firm" not in set.union(*strongest_names(result))


def test_a_thumbnail_draws_upwards_the_amount_that_its_sentence_averages(normal):
    record = record_of(mv.detect({"fine": normal[0] + normal[1], "coarse": normal[0].round(1)}))
    (sentence,) = (one for one in summary.sentences(record) if one.test)
    assert "fine averages" in sentence.text
    assert thumbnails._as_told(record, sentence.test) == ((1,), (0,))


def test_an_outcome_with_many_weak_links_takes_the_place_of_a_repetitive_pair():
    data = real("modeldata/attrition")
    result = mv.detect(data, max_order=2)
    *_, last = told = [sentence.text for sentence in under("Strongest", result) if sentence.test]
    links = [finding for finding in result.findings if "Attrition" in finding.variables]
    assert len(told) == 3
    assert last.startswith(f"Attrition has {len(links)} links, and this is its strongest.")
    assert "OverTime" in max(links, key=lambda finding: finding.strength).variables
    shares = (data.Attrition == "Yes").groupby(data.OverTime).mean()
    assert last.endswith(f"{shares['Yes']:.0%} of the time, against {shares['No']:.0%}.")


@pytest.mark.parametrize(
    ("sign", "claim"), [(1, "mostly rises and then falls as x grows"), (-1, "mostly falls and then rises as x grows")]
)
def test_a_hump_is_not_said_to_rise_and_its_means_are_a_groupbys(normal, sign, claim):
    data = pd.DataFrame({"x": normal[0], "y": sign * (0.3 * normal[1] - np.abs(normal[0] - 0.35))})
    text = said(data)
    assert f"y {claim}" in text
    at_start, start, at_turn, low, high, at_end, end = numbers(
        "averages # where x is # or less, # where that is over # and up to #, and # where it is over #.", text
    )
    groups = [data.x <= start, data.x.between(low, high, inclusive="right"), data.x > end]
    assert [at_start, at_turn, at_end] == pytest.approx([data.y[rows].mean() for rows in groups], abs=0.05)


@pytest.mark.parametrize("curve", [np.tanh, np.exp, lambda x: np.maximum(x, 0)])
def test_a_curve_that_only_levels_off_has_no_turn(normal, curve):
    assert "rise together" in said({"x": normal[0], "y": curve(normal[0]) + 0.3 * normal[1]})


def test_a_driver_that_was_cut_from_the_target_is_pointed_out():
    assert "low is tied to bwt" in said(real("MASS/birthwt"), target="bwt")


def test_a_turn_over_three_values_names_each(normal):
    year = np.arange(400) % 5 // 2 + 2000
    assert re.search(
        r"year is 2000, .* that is 2001, .* it is 2002\.",
        said({"year": year, "y": 3 * (year == 2001) + year + normal[0]}),
    )


def test_a_logarithm_is_a_near_copy_however_skewed_the_amount_is(normal):
    mass = np.exp(2 * normal[0])
    assert "mass and log are near copies" in said({"mass": mass, "log": np.log(mass), "other": normal[1]})
