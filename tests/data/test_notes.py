"""Notes are told apart by their kind, and reach users as plain text."""

import numpy as np
import pytest

import mvwidget as mv
from mvwidget._notes import Note, NoteKind
from mvwidget.data import columns
from mvwidget.data.io.files import NOTES
from mvwidget.data.options import ReadOptions
from mvwidget.data.prepare import prepare

OTHER = np.arange(30) % 7


def test_text_that_stays_labels_keeps_only_the_note_that_says_why():
    # The reader also notes that "NA" is missing, which is untrue of a column that is kept as it came.
    cells = [*map(str, range(20)), "NA", *"abcdefghi"]
    report = prepare({"a": cells, "b": OTHER}, screen=False).reports[0]
    assert [remark.kind for remark in report.remarks] == [NoteKind.TAKEN_FOR_LABELS]
    assert report.n_missing == 0


def test_that_note_is_found_by_its_kind_whatever_its_words(monkeypatch):
    def interpret(name, cells, notes, **options):
        notes += [Note(NoteKind.TAKEN_FOR_LABELS, "is reworded"), Note(NoteKind.MISSING, "is taken for labels")]
        return cells

    monkeypatch.setattr(columns, "interpret", interpret)
    assert prepare({"a": list(map(str, range(30))), "b": OTHER}, screen=False).notes == ("'a' is reworded.",)


def test_a_report_says_why_its_column_is_left_out():
    sparse = np.where(np.arange(30) < 25, np.nan, OTHER)
    data = {"flat": np.r_[np.inf, np.ones(29)], "sparse": sparse, "excluded": OTHER, "a": OTHER, "b": OTHER**2}
    flat, sparse, excluded, kept, _ = prepare(data, ReadOptions(exclude=["excluded"])).reports
    assert flat.why_left_out == "is left out: it is constant where it is not missing"
    assert flat.notes == ["has 1 infinite value, treated as missing", flat.why_left_out]
    assert sparse.has_note(NoteKind.TOO_SPARSE)
    assert not flat.has_note(NoteKind.TOO_SPARSE)
    assert excluded.why_left_out == kept.why_left_out == ""


def test_users_get_plain_strings(tmp_path):
    (tmp_path / "t.csv").write_text("A title\n\na,b\n" + "".join(f"{k % 5} kg,{k % 7}\n" for k in range(30)))
    frame = mv.read_table(tmp_path / "t.csv")
    assert [type(note) for note in frame.attrs[NOTES]] == [str, str]
    assert prepare(frame).notes == tuple(frame.attrs[NOTES])
    with pytest.warns(UserWarning, match="^(Skipped 1 line above|'a' is read without its unit)"):
        mv.multivariance(frame)
