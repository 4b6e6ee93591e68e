"""Every format gives the same values under the same options, at any length. The sample files have invented values."""

import gzip
import io
import json
import zipfile
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import mvwidget as mv
from mvwidget.data.io import delimited, sheets
from mvwidget.data.io.files import NOTES
from tests.data.test_files import read

FILES = Path(__file__).with_name("files_by_format")


def ods_row(content, repeats=1):
    return f'<table:table-row table:style-name="ro1" table:number-rows-repeated="{repeats}">{content}</table:table-row>'


def ods_blanks(repeats):
    return f'<table:table-cell table:number-columns-repeated="{repeats}"/>'


def write_ods(frame, path, row_end="", below=""):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        if pd.isna(value):
            return "<table:table-cell/>"
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = "".join(ods_row("".join(map(cell, row)) + row_end) for row in [frame, *frame.values]) + below
    with zipfile.ZipFile(FILES / "mid.ods") as model, zipfile.ZipFile(path, "w") as target:
        for name in model.namelist():
            text = model.read(name).decode()
            if name == "content.xml":
                text = text[: text.index("<table:table-row")] + rows + text[text.index("</table:table>") :]
            target.writestr(name, text)


#: Each writes a frame to a path. A text file also takes the decimal mark of its numbers.
WRITERS = {
    "csv": lambda frame, path, mark: frame.to_csv(path, index=False, sep=";", decimal=mark),
    "tsv.gz": lambda frame, path, mark: frame.to_csv(path, index=False, sep="\t", decimal=mark),
    "csv.zip": lambda frame, path, mark: frame.to_csv(path, index=False, decimal=mark),
    "json": lambda frame, path, _: frame.to_json(path, orient="records"),
    "jsonl": lambda frame, path, _: frame.to_json(path, orient="records", lines=True),
    "xlsx": lambda frame, path, _: frame.to_excel(path, index=False),
    "ods": lambda frame, path, _: write_ods(frame, path),
    "parquet": lambda frame, path, _: frame.to_parquet(path),
    "feather": lambda frame, path, _: frame.to_feather(path),
    "dta": lambda frame, path, _: frame.to_stata(path, write_index=False, version=118),
    "sav": lambda frame, path, _: pyreadstat.write_sav(frame, str(path)),
}


def cells(frame):
    return {name: [None if pd.isna(cell) else cell for cell in column] for name, column in frame.items()}


def table_for(option, n_rows, rng):
    """A table as it is written, the options to read it with, and the table that should come back."""
    written = pd.DataFrame(
        {
            "count": rng.choice([-99, 1, 2, 3000], n_rows),
            "size": np.where(
                rng.random(n_rows) < 0.3, rng.choice([-99, np.nan], n_rows), rng.integers(9999, size=n_rows) / 8
            ),
            "answer": rng.choice(["yes", "no", "refused"], n_rows).astype(object),
        }
    )
    if option == "missing_values":
        return written, {option: [-99, "refused"]}, written.mask(written.isin([-99, "refused"]))
    if option == "decimal":
        prices = rng.integers(8000, 9999, size=n_rows) / 8
        spelled = [f"{price:,.3f}".translate(str.maketrans(",.", ".,")) for price in prices]
        return written.assign(price=spelled), {option: ","}, written.assign(price=prices)
    if option == "dayfirst":
        days = pd.to_datetime({"year": 2024, "month": rng.integers(1, 13, n_rows), "day": rng.integers(1, 13, n_rows)})
        return written.assign(day=days.dt.strftime("%d/%m/%Y")), {option: True}, written.assign(day=days)
    return written, {}, written


@pytest.mark.parametrize("form", WRITERS)
def test_one_table_comes_back_from_every_format_short_and_long_under_each_option(form, tmp_path, monkeypatch):
    # With these, 150 rows are past the sample that the layout is judged from.
    monkeypatch.setattr(delimited, "_HEAD_BYTES", 700)
    monkeypatch.setattr(sheets, "_HEAD_CELLS", 200)
    rng, path = np.random.default_rng(list(form.encode())), tmp_path / f"table.{form}"
    for n_rows in (12, 150):
        for option in (None, "missing_values", "decimal", "dayfirst"):
            written, options, expected = table_for(option, n_rows, rng)
            WRITERS[form](written, path, options.get("decimal", "."))
            assert cells(mv.read_table(path, **options)) == cells(expected), (n_rows, option)


@pytest.mark.parametrize("code", [-99, -99.0, "-99", np.float64(-99)], ids=repr)
def test_a_missing_number_matches_however_it_is_written(tmp_path, code):
    frame = read(tmp_path, "a,b,c\n-99.0,-99,x\n1.5,2,-99\n2.5,3,y\n", missing_values=[code])
    assert cells(frame) == {"a": [None, 1.5, 2.5], "b": [None, 2, 3], "c": ["x", None, "y"]}


@pytest.mark.parametrize("n_rows", [4, 200])
def test_a_missing_number_may_have_the_decimal_comma_of_its_file(tmp_path, monkeypatch, n_rows):
    monkeypatch.setattr(delimited, "_HEAD_BYTES", 700)
    frame = read(tmp_path, "a;b\n-99,9;1\n" + "1,5;2\n" * n_rows, missing_values=["-99,9"])
    assert cells(frame)["a"][:2] == [None, 1.5]


def test_a_missing_value_matches_in_a_column_of_any_type(tmp_path):
    columns = {
        "single": np.float32([-99.9, 1]),
        "category": pd.Categorical([-99.0, 1.5]),
        "decimal": [Decimal("-99.00"), Decimal("1.50")],
        "day": pd.to_datetime(["1900-01-01", "2024-02-03"]),
    }
    pd.DataFrame(columns).to_feather(tmp_path / "t.feather")
    frame = mv.read_table(tmp_path / "t.feather", missing_values=[-99.9, -99, "0000-00-00", "1900-01-01"])
    assert frame.isna().to_numpy().tolist() == [[True] * 4, [False] * 4]
    assert mv.read_table(tmp_path / "t.feather", missing_values=pd.Timestamp("1900-01-01")).day.isna().sum() == 1


def test_missing_dates_and_labelled_codes_are_taken_out_of_typed_files(tmp_path):
    frame = pd.DataFrame({"day": pd.to_datetime(["1900-01-01", "2024-02-03", "2024-02-04"]), "q": [1, 9, 2]})
    labels = {"q": {1: "no", 2: "yes", 9: "refused"}}
    pyreadstat.write_sav(frame, str(tmp_path / "t.sav"), variable_value_labels=labels)
    for code in (9, "refused"):
        found = mv.read_table(tmp_path / "t.sav", missing_values=[code, np.datetime64("1900-01-01")])
        assert cells(found) == {"day": [None, *frame.day[1:]], "q": ["no", None, "yes"]}
        assert list(found.q.cat.categories) == ["no", "yes"]


@pytest.mark.parametrize(
    ("name", "options", "shape", "column", "last", "words"),
    [
        ("duration.sav", {}, (60, 2), "stay", pd.Timedelta(hours=95.7), ""),
        ("m.json", {"missing_values": [-99]}, (40, 3), "q0", 5, "4 cells with '-99'"),
        ("m.sav", {"missing_values": [-99]}, (40, 3), "q0", 5, "4 cells with '-99"),
        ("open_quote.csv", {}, (15, 3), "a", 39, "runs over 26 lines, which look like rows"),
        ("self.dta", {}, (30, 3), "self", "a", ""),
        ("lab1252.sav", {"encoding": "cp1252"}, (30, 3), "y", "Köln", ""),
        ("preamble.xlsx", {}, (20, 5), "age", 39, "Skipped 3 lines above"),
        ("preamble.xlsx", {"skip_rows": 3}, (20, 5), "age", 39, "Skipped 3 lines above"),
        ("o_index.json", {}, (30, 5), "a", -0.4427738728, "outer keys are taken for rows"),
        ("b.xlsx", {"decimal": ","}, (30, 3), "x", 0.2201951234700494, ""),
        ("mustard.csv", {}, (29, 2), "price", 3, ""),
        ("lic.zip", {}, (30, 3), "y", 3, ""),
    ],
)
def test_a_file_that_is_easy_to_misread(name, options, shape, column, last, words):
    frame = mv.read_table(FILES / name, **options)
    assert (frame.shape, frame[column].iloc[-1]) == (shape, last)
    assert words in " ".join(frame.attrs[NOTES])


@pytest.mark.parametrize(
    ("name", "cause"),
    [("mid.ods", "about row 90,022"), ("far.ods", "stray cell"), ("cut.sav", "could not be read as SPSS")],
)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(name, cause):
    with pytest.raises(ValueError, match=cause):
        mv.read_table(FILES / name)


def test_the_blanks_with_which_libreoffice_fills_a_sheet_take_no_room(tmp_path):
    frame = pd.DataFrame({"a": [1, 2, 3, 4, 5], "b": list("vwxyz")})
    write_ods(frame, tmp_path / "t.ods", row_end=ods_blanks(16382), below=ods_row(ods_blanks(16384), 1048570))
    assert cells(mv.read_table(tmp_path / "t.ods")) == cells(frame)


ODS_VALUE = '<table:table-cell office:value-type="float" office:value="1"/>'


@pytest.mark.parametrize(
    "far_row",
    [
        ods_blanks(20) * 10 + ODS_VALUE,
        ODS_VALUE * 200,
        ODS_VALUE.replace("/>", ' table:number-columns-repeated="200"/>'),
    ],
    ids=["several gaps", "written out", "repeated value"],
)
def test_an_ods_sheet_is_as_wide_as_its_widest_row(tmp_path, monkeypatch, far_row):
    monkeypatch.setattr(sheets, "MOST_CELLS", 10**5)
    below = ods_row(ods_blanks(1), 1000) + ods_row(far_row)
    write_ods(pd.DataFrame({"a": [1, 2], "b": [3, 4]}), tmp_path / "t.ods", below=below)
    with pytest.raises(ValueError, match="about row 1,004"):
        mv.read_table(tmp_path / "t.ods")


@pytest.mark.filterwarnings("error")
def test_a_long_sheet_gives_no_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "_HEAD_CELLS", 200)
    pd.DataFrame({"a": range(600), "b": np.arange(600) / 8}).to_excel(tmp_path / "t.xlsx", index=False)
    assert mv.read_table(tmp_path / "t.xlsx").shape == (600, 2)


@pytest.mark.parametrize(
    "text",
    [
        'a,b\n1,x\n2,"open\n3,x\n4,x\n5,"shut"\n6,x\n',
        'a,b,c,d\nx,1,2,3\n"open,1,2,3\nx,1,2,3\n"shut",1,2,3\nx,4,5,6\n',
        'a,b,c\n1,2,x\n1,3,x\n3,4,"open\n5,6,"shut"',
    ],
    ids=["two columns", "first column", "no last line end"],
)
def test_an_open_quote_is_noted_wherever_it_stands(tmp_path, text):
    assert "which look like rows" in " ".join(read(tmp_path, text).attrs[NOTES])


def test_a_cell_of_several_lines_of_prose_gets_no_note(tmp_path):
    frame = read(tmp_path, 'a,b,remark\n1,2,"Dear all,\nthank you, truly.\nYours"\n3,4,fine\n5,6,fine\n')
    assert (len(frame), frame.attrs[NOTES]) == (3, [])


def test_skip_rows_settles_where_the_names_are(tmp_path):
    text = "made,by\nthe,office\n\na,b\n1,2\n3,4\n5,6\n"
    assert cells(read(tmp_path, text, skip_rows=3)) == {"a": [1, 3, 5], "b": [2, 4, 6]}
    pd.read_csv(io.StringIO(text)).to_excel(tmp_path / "t.xlsx", index=False, startrow=4)
    assert list(mv.read_table(tmp_path / "t.xlsx", skip_rows=6)) == ["a", "b"]


def test_skipped_rows_have_no_say_in_the_layout(tmp_path, monkeypatch):
    assert list(read(tmp_path, "made, by\n" * 40 + "a;b\n1;2\n3;4\n", skip_rows=40)) == ["a", "b"]
    monkeypatch.setattr(sheets, "_HEAD_CELLS", 10)
    rows = [["made", "by"]] * 40 + [["a", "b"], [1, 2], [3, 4]]
    pd.DataFrame(rows).to_excel(tmp_path / "t.xlsx", index=False, header=False)
    assert list(mv.read_table(tmp_path / "t.xlsx", skip_rows=40)) == ["a", "b"]


@pytest.mark.parametrize("start", ["ORC\tb", "$FL2\tb"])
def test_names_that_begin_like_a_binary_format_are_text(tmp_path, start):
    assert read(tmp_path, f"{start}\n1\t2\n3\t4\n").shape == (2, 2)


def test_a_table_of_licences_beside_a_readme_is_read(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        for name, text in {"licenses.csv": "a,b\n1,2\n3,4\n", "README": "Hello", "LICENSE.txt": "MIT"}.items():
            archive.writestr(name, text)
    assert mv.read_table(tmp_path / "t.zip").shape == (2, 2)


def test_south_dakota_is_no_summary(tmp_path):
    assert read(tmp_path, "state,n\nND,1\nOH,2\nSD,3\n").state.tolist() == ["ND", "OH", "SD"]


@pytest.mark.parametrize("dates", [("25/03/60", "25/03/49"), ("25 Mar 60", "Mar 25, 49")])
def test_two_digit_years_follow_a_fixed_rule_that_the_note_names(tmp_path, dates):
    frame = read(tmp_path, "born;n\n" + "".join(f"{date};1\n" for date in dates))
    assert frame.born.dt.year.tolist() == [1960, 2049]
    assert "read as 1950 to 2049" in frame.attrs[NOTES][0]


def test_a_packed_file_of_one_endless_line_is_refused_with_that_cause(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "_MOST_LINE_BYTES", 10**5)
    with pytest.raises(ValueError, match="has a line of over 100,000 bytes"):
        read(tmp_path, gzip.compress(b"1," * 10**6), "t.csv.gz")


def test_an_object_of_named_rows_or_columns_says_which_it_took(tmp_path):
    by_person = {f"p{k}": {"age": k, "size": 2 * k} for k in range(5)}
    assert list(read(tmp_path, json.dumps(by_person), "t.json")) == ["age", "size"]
    by_column = read(tmp_path, pd.DataFrame(by_person).T.to_json(), "t.json")
    assert (list(by_column), "taken for columns" in by_column.attrs[NOTES][0]) == (["age", "size"], True)


def test_values_under_a_limit_are_the_lowest_and_keep_their_rows():
    rng = np.random.default_rng(0)
    level = rng.lognormal(size=90).round(2)
    spelled = np.where(level < 0.8, "<0.8", level.astype(str))
    result = mv.detect({"level": spelled, "y": rng.normal(size=90) + 2 * (level >= 0.8)})
    assert (result.n_samples, [finding.direction for finding in result.findings]) == (90, [1])
    assert any("past a limit, marked '<'" in note for note in result.notes)


def test_bands_with_signs_stay_labels(tmp_path):
    frame = read(tmp_path, "age,pay\n" + "<18,<=50K\n18-64,>50K\n>64,>50K\n" * 3)
    assert (frame.age[0], frame.pay[0]) == ("<18", "<=50K")


def test_numbers_in_brackets_are_negative_with_a_note():
    codes = np.arange(100) % 20 + 1
    result = mv.detect({"code": [f"({code})" for code in codes], "y": codes})
    assert any("in brackets, such as '(1)', read as negative" in note for note in result.notes)
