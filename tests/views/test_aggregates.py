"""Charts from counts and quartiles: they show the dependence, and no single row."""

import numpy as np
import pytest

from mvwidget.views import aggregates, axes

RNG = np.random.default_rng(0)
X = RNG.normal(size=200)
Y = X + RNG.normal(size=200)


def labels(codes, names="abc"):
    return axes.categorical("label", np.asarray(codes), tuple(names), is_ordered=False)


def numbers_in(chart):
    """Return every coordinate of a chart, and the places of its ticks."""
    marks = [chart["cells"], chart["rules"], *([series["line"], *series["bands"]] for series in chart["series"])]
    ticks = [tick["at"] for side in "xy" for tick in chart[side]["ticks"]]
    return np.concatenate([ticks, *(np.ravel(part) for mark in marks for part in mark)])


@pytest.mark.parametrize("across", ["number", "label"])
def test_the_least_and_the_greatest_value_leave_no_trace(across):
    def drawn(y):
        x = axes.continuous("x", X) if across == "number" else labels(np.arange(200) % 20 // 19, "ab")
        (chart,) = aggregates.pair(x, axes.continuous("y", y)).charts
        assert not chart["points"]
        return numbers_in(chart)

    stretched = Y.copy()
    stretched[[Y.argmin(), Y.argmax()]] = -1000, 1000
    assert drawn(stretched) == pytest.approx(drawn(Y), abs=2e-3)


def test_a_band_follows_the_median():
    (chart,) = aggregates.pair(axes.continuous("x", X), axes.continuous("y", X**2)).charts
    heights = [y for _, y in chart["series"][0]["line"]]
    assert min(heights[0], heights[-1]) > heights[len(heights) // 2] + 0.4


@pytest.mark.parametrize("is_upright", [True, False])
def test_a_tiny_group_has_no_box_and_is_not_named(is_upright):
    both = [labels(np.repeat([0, 1, 2], [95, 9, 96])), axes.continuous("y", Y)]
    (chart,), hint = aggregates.pair(*(both if is_upright else both[::-1]))
    assert [tick["texts"][0] for tick in chart["x" if is_upright else "y"]["ticks"]] == ["a", "c"]
    assert (len(chart["cells"]), "left out" in hint) == (2, True)


def test_small_counts_are_rounded():
    counts = [20, 1, 4, 20]
    (chart,), hint = aggregates.pair(labels(np.repeat([0, 0, 1, 1], counts)), labels(np.repeat([0, 1, 0, 1], counts)))
    assert [name["title"] for name in chart["names"]] == ["a, a: 20 of 20", "b, a: 5 of 25", "b, b: 20 of 25"]
    assert "rounded" in hint


def test_too_few_rows_give_no_chart():
    assert not aggregates.pair(axes.continuous("x", X[:19]), axes.continuous("y", Y[:19])).charts
