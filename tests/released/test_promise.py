"""A program written against a release keeps working. Later releases may add, but not change."""

import json
from functools import cache
from pathlib import Path

import pytest

from tests.released import observe

RELEASES = {
    commit: json.loads((Path(__file__).parent / f"{commit}.json").read_text(encoding="utf-8"))
    for commit in ("e27d779", "216e1b5")
}


def spell_out_options(signatures):
    """Replace a release's `**options` of the explorer by the keywords that it took, each with its default."""
    own = {"labels": "'order'", "graph_layout": "'force'", "layout": "None"}
    if "mvwidget.MatrixView" in signatures:  # The choice of a picture came with the matrix.
        own["picture"] = "'auto'"
    keywords = signatures["mvwidget.detect"][1:] + [[name, "KEYWORD_ONLY", default] for name, default in own.items()]
    for name in ("mvwidget.explore", "mvwidget.Explorer"):
        if signatures[name][-1][1] == "VAR_KEYWORD":
            signatures[name][-1:] = keywords


for release in RELEASES.values():
    spell_out_options(release["signatures"])


def entries(section):
    """Each release's entries in a section, by commit and name."""
    return {
        f"{commit} {name}": then
        for commit, record in RELEASES.items()
        for name, then in record.get(section, {}).items()
    }


@cache
def observed(section):
    return observe.as_json(getattr(observe, section)())


def same(now, then):
    """Equal, but for the last digits of floats."""
    if isinstance(then, dict):
        return now.keys() >= then.keys() and all(same(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(same, now, then))
    return now == (pytest.approx(then, rel=1e-6, abs=1e-300) if isinstance(then, float) else then)


def changed(section, holds):
    now, broken = observed(section), {}
    for entry, then in entries(section).items():
        name = entry.partition(" ")[2]
        if name not in now or not holds(now[name], then):
            broken[entry] = now.get(name)
    return broken


def test_every_name_is_still_there():
    assert changed("names", lambda now, then: set(now) >= set(then)) == {}


def accepts_the_same_calls(now, then):
    def positional(parameters):
        return [parameter for parameter in parameters if parameter[1].startswith("POSITIONAL")]

    kept = all(parameter in now for parameter in then) and positional(now)[: len(positional(then))] == positional(then)
    return kept and all(
        default or kind.startswith("VAR") for name, kind, default in now if [name, kind, default] not in then
    )


def test_every_call_still_means_the_same():
    assert changed("signatures", accepts_the_same_calls) == {}


def test_a_changed_default_order_or_demand_is_noticed():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    assert accepts_the_same_calls([a, b, ["c", "KEYWORD_ONLY", "0"]], [a, b])
    for now in ([a], [b, a], [a, [*b[:2], "2"]], [a, b, ["c", "KEYWORD_ONLY", None]]):
        assert not accepts_the_same_calls(now, [a, b])


def test_every_trait_keeps_its_default():
    assert changed("traits", same) == {}


def test_new_columns_come_after_the_released_ones():
    assert changed("columns", lambda now, then: now[: len(then)] == then) == {}


@pytest.mark.parametrize("section", ["searches", "numbers", "answers"])
def test_seeded_results_are_the_same(section):
    assert changed(section, same) == {}


@pytest.mark.parametrize("case", entries("sources"))
def test_copied_code_still_gives_the_same_explorer(case):
    source, state = entries("sources")[case]
    scope = {"quine": observe.QUINE}
    exec(source, scope)
    assert same(observe.as_json(observe.state(scope["w"])), state)


@pytest.mark.parametrize("case", entries("textbook_sources"))
def test_copied_code_still_gives_the_textbook_answer(case):
    source, answer = entries("textbook_sources")[case]
    scope = observe.textbook_tables()
    exec(source, scope)
    assert observe.as_json(observe.answer(scope["w"].result)) == answer


@pytest.mark.parametrize("section", ["sources", "textbook_sources"])
def test_the_same_explorer_is_still_copied_as_the_same_code(section):
    for entry, (source, _) in entries(section).items():
        assert observed(section)[int(entry.partition(" ")[2])][0] == source
