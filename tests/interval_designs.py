"""Tables for the intervals of strengths. Each design takes a number of rows, a link from 0 to 1, and a generator.

It returns the columns, which form one set to test, and the options of `detect`.
"""

import numpy as np

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.result import record_of
from mvwidget.search import intervals


def _linked(x, link, rng):
    return link * x + (1 - link**2) ** 0.5 * rng.normal(size=len(x))


def _copied(codes, n_labels, link, rng):
    return np.where(rng.random(len(codes)) < link, codes, rng.integers(n_labels, size=len(codes)))


def _words(codes):
    return np.array(list("abcdef"))[codes]


def numbers(n, link, rng):
    x = rng.normal(size=n)
    return {"x": x, "y": _linked(x, link, rng)}, {}


def skewed(n, link, rng):
    return {name: np.exp(values) for name, values in numbers(n, link, rng)[0].items()}, {}


def labels(n, link, rng):
    codes = rng.integers(4, size=n)
    return {"x": _words(codes), "y": _words(_copied(codes, 4, link, rng))}, {}


def number_and_label(n, link, rng):
    codes = rng.integers(2, size=n)
    return {"x": _words(codes), "y": _linked(2.0 * codes - 1, link, rng)}, {}


def coins(n, link, rng):
    x, y = rng.integers(2, size=(2, n))
    return {"x": _words(x), "y": _words(y), "w": _words(_copied(x ^ y, 2, link, rng))}, {}


def triple_of_numbers(n, link, rng):
    x, y = rng.choice([-1, 1], size=(2, n))
    return {name: _linked(signs, link, rng) for name, signs in {"x": x, "y": y, "w": x * y}.items()}, {}


def covariate(n, link, rng):
    z = rng.normal(size=n)
    return {name: values + z for name, values in numbers(n, link, rng)[0].items()} | {"z": z}, {"given": "z"}


def triple_and_covariate(n, link, rng):
    z = rng.integers(3, size=n)
    return {name: x + 3 * z for name, x in triple_of_numbers(n, link, rng)[0].items()} | {"z": _words(z)}, {
        "given": "z"
    }


def subjects(n, link, rng):
    subject = np.arange(n) // 4
    of_subject, of_row = numbers(n // 4, link, rng)[0], numbers(n, link, rng)[0]
    return {name: of_subject[name][subject] + of_row[name] for name in "xy"} | {"s": subject}, {"subject": "s"}


def series(n, link, rng):
    return {name: steps.cumsum() for name, steps in numbers(n, link, rng)[0].items()}, {"time": True}


DESIGNS = {
    design.__name__.replace("_", " "): design
    for design in (
        *(numbers, skewed, labels, number_and_label, coins, triple_of_numbers),
        *(covariate, triple_and_covariate, subjects, series),
    )
}


def whole_set(data, options):
    """The record of a search, and its test of all the variables together, significant or not."""
    record = record_of(mv.detect(data, structure="full", max_order=2, **options))
    return record, finish(record.examined(tuple((i,) for i in range(len(record.names)))))


def interval_for(data, options):
    return finish(intervals.of_test(*whole_set(data, options)))
