import json
import re

import numpy as np
import pytest

import mvwidget as mv
from tests.widgets.driving import settle

AGE, WAGE, TURNED = "גיל 2", "الأجر", "x\u2069\u202ey"


def table():
    a, b, c = np.random.default_rng(0).normal(size=(3, 120))
    return {AGE: a, WAGE: b - a, TURNED: np.where(c + a > 0, "כן", "לא")}


def outside_isolates(text):
    return re.sub("\u2068[^\u2068\u2069]*\u2069", "", text)


def texts_in(content):
    if isinstance(content, dict | list):
        for item in content.values() if isinstance(content, dict) else content:
            yield from texts_in(item)
    elif isinstance(content, str):
        yield content


@pytest.mark.parametrize("options", [{"structure": "direct"}, {"target": WAGE}], ids=["direct", "target"])
def test_no_name_or_label_stands_in_a_sentence_unless_isolated(options, tmp_path):
    widget = settle(mv.explore(table(), **options))
    result, state = widget.result, widget.get_state()
    widget.save(tmp_path / "handout.html")
    handout = json.loads(
        re.search(r'type="application/json"[^>]*>(.*?)</script>', (tmp_path / "handout.html").read_text())[1]
    )
    payloads = [handout, *(state[name] for name in ("_summary", "_drivers", "_evidence", "_matrix"))]
    texts = {result.summary(), repr(result), result._repr_html_(), *texts_in(payloads)} - {*table(), "כן", "לא"}
    assert f"\u2068{AGE}\u2069" in result.summary()
    assert [text for text in texts if re.search("[\u0590-\u06ff\u202e]", outside_isolates(text))] == []
    assert result.variables == (AGE, WAGE, TURNED)


def test_other_names_are_left_alone():
    a, b = np.random.default_rng(0).normal(size=(2, 50))
    assert "\u2068" not in repr(mv.detect({"Größe": a, "身長": a + b}))
