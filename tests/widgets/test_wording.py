"""The words of our own trade stay off the screen."""

import re

import numpy as np
import pytest

import mvwidget as mv
from mvwidget.views.panels import FIRST_QUERY
from tests.widgets.driving import settle

JARGON = re.compile(r"\b(tuples?|kinds|batch(es)?)\b", re.IGNORECASE)
#: These hold the values of options, such as scope="batch", which the browser shows in other words.
NOT_SHOWN = ("_applied", "_esm", "_css")

NOISE = np.random.default_rng(0).normal(size=(40, 5))
EXPLORERS = {
    "chance": lambda: mv.explore(mv.examples.quine(), structure="full", alpha=0.015),
    "nothing": lambda: mv.explore(NOISE, alpha=1e-4, max_order=3),
    "resampled": lambda: mv.explore(NOISE, method="permutation", n_resamples=9, rng=0),
    "clusters": lambda: mv.explore(mv.examples.star(100, rng=0)),
    "direct": lambda: mv.explore(mv.examples.penguins(), structure="direct", max_order=2),
    "target": lambda: mv.explore(mv.examples.titanic(), counts="Freq", target="Survived"),
    "leads": lambda: mv.explore(mv.examples.economy(), time="quarter", lags=1, max_order=2),
}


def texts_in(value):
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts_in(item)


@pytest.mark.parametrize("name", EXPLORERS)
def test_no_payload_has_jargon(name):
    widget = EXPLORERS[name]()
    texts = []
    for selected in (None, "0|1|2"):
        widget.set_state({"_query": FIRST_QUERY, "_selected": selected})
        state = settle(widget).get_state()
        texts += texts_in([value for trait, value in state.items() if trait[0] == "_" and trait not in NOT_SHOWN])
    assert {text for text in texts if JARGON.search(text)} == set()
