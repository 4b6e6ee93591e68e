"""Files as people really export them. The values in files/ are invented."""

import gzip
import io
import json
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given, settings

import mvwidget as mv
from mvwidget import _steps
from mvwidget.data.io import body, delimited, formats, parser
from mvwidget.data.io.files import NOTES, read_bytes
from tests.data.test_files import read
from tests.tables import found, quick, seeds
from tests.widgets.driving import request, settle

FILES = Path(__file__).with_name("files")
PAIR, FOUR = [("age", "income")], ["age", "income", "group", "z"]
MONKEY = ["Respondent ID", "Collector ID", "Start Date", "Age?", "Income?"]
MONKEY += [*(f"Rate these {x}" for x in ("Maths", "Art", "Sport")), "Which do you own? Car", "Which do you own? Bike"]
#: Each file's rows, names and findings, and some words of its notes.
EXPECTED = {
    "r_table_blank_na.tsv": (40, ["row names", *FOUR], PAIR, "row_names=False"),
    "r_table_quote.txt": (40, ["row names", *FOUR], PAIR, ""),
    "numpy_header.txt": (40, ["age", "income", "z"], PAIR, ""),
    "aligned_gap.txt": (40, ["age", "income", "z", "q"], PAIR, "missing values in 'income' (5)."),
    "aligned_labels.txt": (40, ["city", "age", "income"], PAIR, "their places"),
    "uci_tabs.txt": (40, ["X1", "X2", "X3", "X4"], [("X1", "X2")], "uneven numbers of tabs"),
    "uci_labels.data": (40, ["X1", "X2", "X3", "X4"], [], "header=True"),
    "qualtrics_likert.csv": (30, ["Q1", "Q2", "Q3", "Q4"], [], "Skipped 2 rows under the names"),
    "surveymonkey.csv": (40, MONKEY, [("Age?", "Income?")], "joined from two rows"),
    "merged.xlsx": (
        40,
        ["Group", "Before age", "Before income", "After score", "After z"],
        [("Before age", "Before income")],
        "",
    ),
    "merged_labels.xlsx": (30, ["class", "age", "income"], PAIR, ""),
    "cover.xlsx": (40, FOUR, PAIR, "the sheet 'Data'"),
    "stray_XFD2000.xlsx": (20, ["age", "income", "z"], PAIR, "stray cell XFD2000"),
    "stray_XFD1048576.xlsx": (20, ["age", "income", "z"], PAIR, "stray cell XFD1048576"),
    "times.xlsx": (40, ["clock", "dur", "flag", "pct"], [("dur", "pct")], ""),
    "mmss.csv": (30, ["time", "age"], [("time", "age")], "minutes and seconds"),
    "gforms_est.csv": (40, ["Timestamp", "Age?", "Income?"], [("Age?", "Income?")], ""),
    "eurostat.tsv": (
        40,
        ["freq,unit,geo\\TIME_PERIOD", "2019", "2020", "2021"],
        [("2019", "2020"), ("2019", "2021"), ("2020", "2021")],
        "flags 'e' and 'p'",
    ),
    "eurostat_sdmx.csv": (
        40,
        ["DATAFLOW", "LAST UPDATE", "freq", "geo", "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG"],
        [],
        "",
    ),
    "indexed.parquet": (30, ["age", "income", "z"], PAIR, ""),
    "survey.sav": (40, [*FOUR, "sat"], PAIR, "missing values in 'sat' (4)"),
    **dict.fromkeys(["table.feather", "table.csv.gz", "records.json"], (40, FOUR, PAIR, "")),
}
OPTIONS = {"structure": "full", "max_order": 2, "alpha": 0.01}


def cells(frame):
    return [[None if pd.isna(cell) else cell for cell in row] for row in frame.astype(object).to_numpy().tolist()]


def notes(frame):
    return " ".join(frame.attrs[NOTES])


@pytest.mark.parametrize("path", sorted(FILES.iterdir()), ids=lambda path: path.name)
def test_an_exported_file_is_read_rightly_by_path_and_when_dropped(path):
    n_rows, names, findings, words = EXPECTED[path.name]
    frame, result, widget = mv.read_table(path), mv.detect(path, **OPTIONS), mv.explore(**OPTIONS)
    assert (len(frame), list(frame), found(result)) == (n_rows, names, findings)
    assert words in " ".join(result.notes)
    assert len(set(result.notes)) == len(result.notes)
    request(widget, "upload", [memoryview(path.read_bytes())], name=path.name, size=path.stat().st_size, start=0)
    assert settle(widget).result.tests().equals(result.tests())


def test_their_values_are_right():
    def first(name, column, row=0):
        return mv.read_table(FILES / name)[column][row]

    assert first("r_table_quote.txt", "group", 1) == 'say "hi" now'
    assert first("aligned_labels.txt", "city", 1) == "New York"
    assert first("merged_labels.xlsx", "class", 5) == "A"
    assert first("times.xlsx", "dur") == pd.Timedelta(hours=61)
    assert first("gforms_est.csv", "Timestamp", 2) == pd.Timestamp("2024-03-03 00:48")
    assert first("eurostat.tsv", "2021") == 3220.4


@pytest.mark.parametrize(
    ("text", "names", "rows", "words"),
    [
        ("170,65\n182,80\n165,60\n", ["X1", "X2"], [[170, 65], [182, 80], [165, 60]], "header=True"),
        ("1,2\n2,1\n3,5\n", ["X1", "X2"], [[1, 2], [2, 1], [3, 5]], "header=True"),
        ("?,5,a\n1,6,b\n2,7,a\n", ["X1", "X2", "X3"], [[None, 5, "a"], [1, 6, "b"], [2, 7, "a"]], "header=True"),
        ("a,b,\n1,2,3\n4,5,6\n", ["a", "b", ""], [[1, 2, 3], [4, 5, 6]], ""),
        ("a,b\n1,2,\n4,5,\n", ["a", "b"], [[1, 2], [4, 5]], ""),
        ('"a" "b"\n"1" 5 6\n"1.1" 7 8\n', ["row names", "a", "b"], [[1, 5, 6], [1.1, 7, 8]], "row_names=False"),
        ("a,b\nx,2,3\nx,5,6\n", ["a", "b", ""], [["x", 2, 3], ["x", 5, 6]], "row_names=True"),
        ("# made today\n# a,b\n1,2.5\n3,4.5\n", ["a", "b"], [[1, 2.5], [3, 4.5]], "made today"),
        ("# of kids,age\n1,30\n0,25\n", ["# of kids", "age"], [[1, 30], [0, 25]], ""),
        (
            '18.0   8  307.0\t"ford torino"\n15.0   6  350.0\t"vw"\n',
            ["X1", "X2", "X3", "X4"],
            [[18, 8, 307, "ford torino"], [15, 6, 350, "vw"]],
            "",
        ),
        ("PAR1,b\n1,2\n3,4\n", ["PAR1", "b"], [[1, 2], [3, 4]], ""),
        ("a,b,c\n1,2,3\n4,5\n7,8,9\n", ["a", "b", "c"], [[1, 2, 3], [4, 5, None], [7, 8, 9]], "Line 3"),
        ("h,w\ncm,kg\n" + "1,2\n3,4\n" * 2, ["h", "w"], [[1, 2], [3, 4]] * 2, "header=2"),
        (
            "id,Pre,,Post,\n,a,b,a,b\n" + "1,2,3,4,5\n" * 3,
            ["id", "Pre a", "Pre b", "Post a", "Post b"],
            [[1, 2, 3, 4, 5]] * 3,
            "header=1",
        ),
        ("land,2019,2020\nx,1,2\ny,3,4\n", ["land", "2019", "2020"], [["x", 1, 2], ["y", 3, 4]], ""),
        ("zip,n\n05580,1\n10115,2\n", ["zip", "n"], [["05580", 1], ["10115", 2]], ""),
        ("       a  b\nNew Y  1  2\nRome   3  4\n", ["", "a", "b"], [["New Y", 1, 2], ["Rome", 3, 4]], ""),
    ],
)
def test_a_name_or_a_value_never_moves_without_a_note(tmp_path, text, names, rows, words):
    frame = read(tmp_path, text)
    assert ([name or "" for name in frame], cells(frame)) == (names, rows)
    assert words in notes(frame)


def test_spaces_that_do_not_show_which_cell_is_missing_are_refused(tmp_path):
    with pytest.raises(ValueError, match=r"Line 3 .* has 2 cells, where others have 3"):
        read(tmp_path, "a b c\n1 2 3\n4 6\n7 8 9\n1 2 3\n")


def test_the_options_settle_what_the_notes_say(tmp_path):
    regions = "region,n\nEU,1\nNA,2\nAPAC,3\n"
    assert "missing_values=[]" in notes(read(tmp_path, regions))
    assert read(tmp_path, regions, missing_values=[]).region.tolist() == ["EU", "NA", "APAC"]
    assert cells(read(tmp_path, regions, missing_values=["EU", 3])) == [[None, 1], ["NA", 2], ["APAC", None]]
    assert list(read(tmp_path, "h,w\ncm,kg\n1,2\n3,4\n", header=2)) == ["h cm", "w kg"]
    assert list(read(tmp_path, "a,b\n1,2,3\n4,5,6\n", row_names=False)) == ["a", "b", ""]


def test_short_times_among_longer_ones_are_minutes(tmp_path):
    assert read(tmp_path, "t,n\n59:30,1\n48:00,3\n1:02:10,2\n").t.dt.total_seconds().tolist() == [3570, 2880, 3730]


@pytest.mark.parametrize(
    ("codec", "words"),
    [
        ("cp1251", "Возраст Город Москва Казань Омск"),
        ("koi8-r", "Возраст Город Москва Казань Омск"),
        ("cp1250", "Wiek Miejscowość Łódź Gdańsk Kraków"),
        ("cp1250", "Věk Město Přerov Třebíč Plzeň"),
        ("cp1252", "Âge Ville Sète Besançon Orléans"),
        ("cp1252", "Alder By Århus Køge Næstved"),
        ("cp1254", "Yaş Şehir İzmir Muğla Çorum"),
        ("cp1253", "Ηλικία Πόλη Αθήνα Πάτρα Λάρισα"),
        ("cp1255", "גיל עיר חיפה ירושלים אילת"),
        ("cp1256", "العمر المدينة القاهرة دمشق بيروت"),
        ("big5", "年齡 城市 台北 高雄 新竹"),
        ("gb18030", "年龄 城市 北京 上海 广州"),
        ("cp932", "年齢 都市 東京 さいたま 大阪"),
        ("cp949", "나이 도시 서울 부산 대구"),
    ],
)
def test_the_common_code_pages_are_recognized(tmp_path, codec, words):
    age, city, *cities = words.split()
    table = pd.DataFrame({age: range(60), city: cities * 20})
    assert read(tmp_path, table.to_csv(index=False).encode(codec)).to_dict("list") == table.to_dict("list")


def random_table(rng):
    n = int(rng.choice([6, 40, 300]))
    words = ["red", "a, b", 'say "hi"', "two\nlines", "semi;colon", "Köln", "x|y", "tab\there"]
    makers = [
        lambda: rng.integers(-50, 10**6, n),
        lambda: (rng.normal(size=n) * 100).round(rng.choice([1, 2, 5])),
        lambda: rng.integers(2**60, size=n),
        lambda: rng.choice(words, n),
        lambda: pd.Timestamp("2001-01-01") + pd.to_timedelta(rng.integers(9000, size=n), "D"),
    ]
    kinds = [0, *rng.integers(len(makers), size=rng.integers(1, 6))]
    table = pd.DataFrame({f"col {k}" if k % 2 else f"v{k}": makers[kind]() for k, kind in enumerate(kinds)})
    gaps = (rng.random(table.shape) < rng.choice([0, 0.1])) & (np.arange(len(kinds)) > 0) & (np.arange(n) > 1)[:, None]
    return table.astype({name: "Int64" for name in table if table[name].dtype.kind == "i"}).mask(gaps)


@settings(quick, max_examples=200)
@given(seeds)
def test_a_random_table_in_a_random_dialect_comes_back_or_is_refused_with_its_cause(seed):
    rng = np.random.default_rng(seed)
    table, delimiter = random_table(rng), str(rng.choice(list(",;\t|")))
    text = table.to_csv(
        index=False,
        sep=delimiter,
        decimal="," if delimiter == ";" and rng.random() < 0.7 else ".",
        na_rep=rng.choice(["", "NA", "null", "#N/A"]),
        quoting=int(rng.choice([0, 0, 1])),
        lineterminator=str(rng.choice(["\n", "\r\n"])),
        date_format=str(rng.choice(["%Y-%m-%d", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y"])),
    )
    text = rng.choice(["", "A title\n\n"]) + text + rng.choice(["", "\nSource: the office\n"])
    raw = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    with pytest.MonkeyPatch.context() as patch:
        # With a short head, pandas reads the numbers itself.
        patch.setattr(delimited, "_HEAD_BYTES", int(rng.choice([200, 10**6])))
        patch.setattr(parser, "PIECE", int(rng.choice([700, 10**6])))
        try:
            frame = read_bytes("t.csv", gzip.compress(raw) if rng.random() < 0.2 else raw)
        except ValueError as error:
            frame = str(error)
    if isinstance(frame, str):
        assert "may give the day or the month first" in frame
    else:
        assert (list(frame), cells(frame)) == (list(table), cells(table))


@pytest.mark.parametrize(
    ("line", "outcome"),
    [
        ("7,0.5,x,", [7, 0.5, "x"]),
        ("7,refused,x", [7, None, "x"]),
        ('"1,234",0.5,x', [1234, 0.5, "x"]),
        ("7.25,0.5,Köln", [7.25, 0.5, "Köln"]),
        (f"{2**62 + 1},,x", [2**62 + 1, None, "x"]),
        ("7,0.5", [7, 0.5, None]),
        ("7,0.5,x,9", "Line 25002 .* more cells"),
    ],
)
@pytest.mark.parametrize("starts_a_piece", [False, True])
def test_a_surprise_far_down_a_long_file_is_dealt_with(tmp_path, monkeypatch, line, outcome, starts_a_piece):
    half = "".join(f"{k},{k / 8},label\n" for k in range(25_000))
    if starts_a_piece:
        monkeypatch.setattr(parser, "PIECE", len(half) - 1)
    content = f"a,b,c\n{half}{line}\n{half}Total,,\n".encode("cp1252")
    if isinstance(outcome, str):
        with pytest.raises(ValueError, match=outcome):
            read(tmp_path, content)
    else:
        frame = read(tmp_path, content)
        assert (frame.shape, cells(frame.iloc[25_000:25_002])) == ((50_001, 3), [outcome, [0, 0, "label"]])
        assert ("Line 25002" in notes(frame)) == (line == "7,0.5")


def test_labels_that_look_like_numbers_for_a_long_stretch_keep_their_spelling(tmp_path):
    labels = ["red", "blue", "green", "pink"] * 400_000 + ["007"] * 1_400_000
    frame = read(tmp_path, "k,label\n" + "".join(f"1,{label}\n" for label in labels))
    assert frame["label"].value_counts().to_dict() == Counter(labels)


@quick
@given(seeds)
def test_delimiters_are_counted_outside_quotes(seed):
    rng = np.random.default_rng(seed)
    text = rng.choice(
        np.frombuffer(b',"a', np.uint8), rng.choice([1, 64, 999, 2**20 + 70]), p=[0.3, 0.02, 0.68]
    ).tobytes()
    plain = sum(part.count(b",") for part in text.split(b'"')[::2])
    assert parser.Body(io.BytesIO(text), ",", 0, len(text), [], 1).n_delimiters() == plain


def test_a_long_read_shows_progress(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(_steps, "BAR_DELAY", -1)
    read(tmp_path, "a,b\n1,2\n3,5\n")
    assert "Reading t.csv" in "".join(capsys.readouterr())


def test_what_would_not_fit_is_refused_before_it_is_read(tmp_path, monkeypatch):
    text = "a,b\n" + "1,2\n" * 600_000
    monkeypatch.setattr(body, "MOST_MEMORY", 10**7)
    with pytest.raises(ValueError, match="once it is read"):
        read(tmp_path, text)
    monkeypatch.setattr(formats, "MOST_BYTES", 10**6)
    for content in (gzip.compress(text.encode()), zipped({"t.csv": text})):
        with pytest.raises(ValueError, match="once unpacked, past the limit"):
            read(tmp_path, content)


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def test_a_zip_has_one_table_or_is_asked_which(tmp_path):
    files = {"a.csv": "a,b\n1,2\n3,5\n", "README.txt": "Hello", "__MACOSX/._a.csv": "x"}
    assert list(read(tmp_path, zipped(files), "t.zip")) == ["a", "b"]
    both = zipped(files | {"c.csv": "c,d\n1,2\n3,5\n"})
    with pytest.raises(ValueError, match=r"'c\.csv'.*sheet="):
        read(tmp_path, both, "t.zip")
    assert list(read(tmp_path, both, "t.zip", sheet="c.csv")) == ["c", "d"]


def test_json_in_its_usual_shapes(tmp_path):
    records = [{"a": 1, "b": {"c": "x"}, "day": "2024-03-25"}, {"a": None, "b": {"c": "y"}, "day": "2024-04-26"}]
    expected = [[1, pd.Timestamp("2024-03-25"), "x"], [None, pd.Timestamp("2024-04-26"), "y"]]
    for text in (
        json.dumps(records, indent=2),
        "\n".join(map(json.dumps, records)),
        json.dumps({"n": 2, "data": records}),
    ):
        assert cells(read(tmp_path, text, "t.json")[["a", "day", "b.c"]]) == expected
    assert cells(read(tmp_path, '{"a": [1, 2], "b": [3, 4]}', "t.json")) == [[1, 3], [2, 4]]


@pytest.mark.parametrize("form", ["sav", "dta"])
def test_value_labels_their_order_and_missing_codes_carry_over(tmp_path, form):
    path, labels = tmp_path / f"t.{form}", {"sat": {1: "low", 2: "fair", 3: "high"}, "age": {90: "90 or more"}}
    table = pd.DataFrame({"sat": [3, 1, 99, 2], "age": [30, 90, 41, 52]})
    if form == "sav":
        pyreadstat.write_sav(table, str(path), variable_value_labels=labels, missing_ranges={"sat": [99]})
    else:
        table.replace(99, np.nan).to_stata(path, write_index=False, value_labels=labels)
    frame = mv.read_table(path)
    assert cells(frame) == [["high", 30], ["low", 90], [None, 41], ["fair", 52]]
    assert (list(frame.sat.cat.categories), frame.sat.cat.ordered) == (["low", "fair", "high"], True)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (gzip.compress(b"X\n\0\0\0\x03" + bytes(20), mtime=0), "R data file.*pyreadr"),
        (b"SQLite format 3\0" + bytes(20), "SQLite.*read_sql"),
        (b"\x80\x04\x95" + bytes(20), "pickle"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\x1f\x8b\x08broken", "could not be read as a packed file"),
    ],
)
def test_any_other_binary_format_is_named(tmp_path, content, words):
    with pytest.raises(ValueError, match=words):
        read(tmp_path, content, "t.bin")


def test_a_hidden_sheet_a_merged_title_and_remarks_beside_the_table(tmp_path):
    book = openpyxl.Workbook()
    hidden, shown = book.active, book.create_sheet("shown")
    shown.append(["A title"])
    for row in [["a", "b"], *([k, k * k + 0.125] for k in range(20))]:
        hidden.append([cell * 2 for cell in row])
        shown.append(row)
    shown.merge_cells("A1:B1")
    shown["C5"], shown["E2"], hidden.sheet_state, book.active = "check this", "Updated in May", "hidden", 1
    book.save(tmp_path / "t.xlsx")
    frame = mv.read_table(tmp_path / "t.xlsx")
    assert (list(frame), cells(frame)[3], len(frame)) == (["a", "b"], [3, 9.125], 20)
    assert "beside the table: 'check this' and 'Updated in May'" in notes(frame)
