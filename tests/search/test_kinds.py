"""Each kind of finding is declared once, and only a few files know any by name."""

import copy
import pickle
import re
from pathlib import Path

import numpy as np
import pytest

import mvwidget as mv
from mvwidget.result import record_of
from mvwidget.search.finding import from_key, key
from mvwidget.search.kinds import KINDS
from mvwidget.views import matrix, summary
from mvwidget.views.scene import GraphOptions, scene_of

ROOT = Path(__file__).parents[2]
SOURCES = [*ROOT.glob("mvwidget/**/*.py"), *ROOT.glob("js/src/**/*.ts"), *ROOT.glob("js/src/**/*.css")]
#: These declare the kinds, run their searches, and document `Finding.kind`.
MAY_NAME_ANY = {"mvwidget/search/kinds.py", "mvwidget/search/searches.py", "mvwidget/search/finding.py"}
#: These have the kind of the structure as a default.
MAY_NAME_THE_DEFAULT = {"mvwidget/search/batches.py", "mvwidget/views/drawing.py"}
each_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=list(KINDS))


@each_kind
def test_only_a_few_files_name_a_kind(kind):
    """A file names a kind by its constant, by its name in quotes, or by a CSS class or selector. Prose is free."""
    name = kind.name
    naming = re.compile(rf"""\b{name.upper()}(\b|_)|["'](?i:{name})["']|mvw-{name}\b|kind={name}\b""")
    files = {path.relative_to(ROOT).as_posix() for path in SOURCES if naming.search(path.read_text(encoding="utf-8"))}
    allowed = MAY_NAME_ANY | MAY_NAME_THE_DEFAULT if kind.is_structural else MAY_NAME_ANY
    assert "mvwidget/search/kinds.py" in files
    assert files - allowed == set()


@each_kind
def test_a_key_tells_its_kind(kind):
    parts = ((0, 2), (11,))
    assert from_key(key(parts, kind)) == (parts, kind)


@each_kind
def test_a_kind_stays_itself_when_pickled_or_copied(kind):
    assert pickle.loads(pickle.dumps(kind)) is kind
    assert copy.deepcopy(kind) is kind


@each_kind
def test_a_further_kind_has_words_a_colour_and_orders(kind):
    assert kind.is_structural or (kind.words and kind.mark.colour and kind.orders)


def test_the_payloads_carry_the_words_and_the_mark_of_a_kind():
    a, b, noise = np.random.default_rng(0).normal(size=(3, 300))
    product = record_of(mv.detect({"a": a, "b": b, "y": a + b + a * b + noise / 2}, target="y", structure="full"))
    scene = scene_of(product, GraphOptions())
    assert [(entry["label"], entry["shape"]) for entry in scene["kinds"]] == [("interaction", "circle")]
    assert [finding["kind"] for finding in scene["findings"] if finding["shape"] == "circle"] == ["interaction"]
    assert matrix.payload(product)["beyondHeading"] == "Interactions"
    assert summary.payload(product)["targetRemark"] == ""

    additive = record_of(mv.detect({"a": a, "b": b, "y": a + b + noise}, target="y", alpha=0.001))
    assert scene_of(additive, GraphOptions())["kinds"] == []
    assert matrix.payload(additive)["beyondHeading"] == "Beyond pairs"
    assert summary.payload(additive)["targetRemark"] == "No interaction on y was found in 1 pair."
