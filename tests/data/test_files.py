import pandas as pd
import pytest

import mvwidget as mv
from mvwidget.data.io import reading

CLEAN = pd.DataFrame(
    {
        "Größe": [1.5, 2.25, 1200.5, -4.0, None, 6.125],
        "town": ["Köln", "a, b", "None", "Köln", "None", "a, b"],
        "count": pd.array([1, 20, 3000, None, 5, 6], dtype="Int64"),
        "day": pd.to_datetime(["2024-01-02", "2024-03-25", "2023-12-01", "2024-02-29", "2024-05-06", "2024-07-08"]),
    }
)
TEXT = CLEAN.to_csv(index=False, lineterminator="\n")
GERMAN = (
    CLEAN.to_csv(index=False, sep=";", decimal=",", date_format="%d.%m.%Y")
    .replace("1200,5", "1.200,5")
    .replace("3000", "3.000")
)


def read(tmp_path, content, name="t.csv", **options):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return mv.read_table(tmp_path / name, **options)


def assert_clean(frame):
    def cells(table):
        return {name: [None if pd.isna(cell) else cell for cell in column] for name, column in table.items()}

    assert cells(frame) == cells(CLEAN)


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        *(TEXT.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        TEXT.replace("\n", "\r"),
        TEXT.encode().replace("Köln".encode(), "Köln".encode("cp1252"), 1),
        TEXT.replace("Köln", "Ko\u0308ln", 1).replace("3000", "３０００").replace("-4.0", "4.0-"),
        CLEAN.assign(count=CLEAN["count"].astype("string") + " kg").to_csv(index=False),
        GERMAN.encode("cp1252"),
        "sep=;\n" + GERMAN,
        f"```csv\n{TEXT}```\n",
        CLEAN.to_csv(index=False, sep="\t", na_rep="NA", date_format="%m/%d/%Y"),
        CLEAN.to_csv(index=False, sep="|", na_rep="#N/A", date_format="%d %B %Y"),
        CLEAN.to_csv(index=False, na_rep="-", date_format="%b %d, %Y"),
        "Survey of 2024\n\n" + TEXT + "\nSource: the town hall\n",
        "Survey,,,\nExported by,me,,\n,,,\n" + TEXT + "Total,,3032,\n",
        TEXT.replace("\n", "\n\n,,,\n"),
        TEXT.replace("\n", ",\n"),
        TEXT + "Total 2024,,3032,\nMean,,606,\nSD,,1338,\n",
        GERMAN.replace(";", " ; "),
        TEXT.replace("1200.5", '"$1,200.50"').replace("-4.0", "−4"),
    ],
)
def test_a_file_as_people_save_it_reads_as_the_clean_one(tmp_path, content):
    assert_clean(read(tmp_path, content))


def test_workbooks_and_parquet_read_as_the_clean_file(tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        pd.DataFrame(["Read me"]).to_excel(book, sheet_name="about", index=False, header=False)
        CLEAN.to_excel(book, sheet_name="data", index=False, startrow=2, startcol=1)
        book.sheets["data"]["A1"] = "A title"
    CLEAN.to_parquet(tmp_path / "t.parquet")
    assert_clean(mv.read_table(tmp_path / "t.xlsx"))
    assert_clean(mv.read_table(tmp_path / "t.parquet"))
    assert "Read the sheet 'data'" in " ".join(mv.detect(tmp_path / "t.xlsx").notes)


def test_what_reading_skipped_or_guessed_reaches_the_notes(tmp_path):
    read(tmp_path, ("A title\n" + TEXT.replace("6.125", "lost") + "7,Köln,8,2024-01-01\n").encode("cp1252"))
    notes = " ".join(mv.detect(tmp_path / "t.csv").notes)
    assert all(
        words in notes for words in ("read as cp1252", "above the table, from 'A title'", "'lost', treated as missing")
    )


def test_a_file_with_no_header_keeps_its_first_row_and_years_are_a_header(tmp_path):
    assert read(tmp_path, "1.5,2\n3,4\n5,7\n").shape == (3, 2)
    assert list(read(tmp_path, "2019,2020\n3,4\n5,7\n")) == ["2019", "2020"]


def test_a_long_file_is_read_exactly(tmp_path):
    frame = mv.examples.dependogram(1500, rng=0).assign(big=range(2**62, 2**62 + 1500))
    assert read(tmp_path, frame.to_csv(index=False)).to_dict("list") == frame.to_dict("list")


@pytest.mark.parametrize(
    ("content", "message", "option", "expected"),
    [
        (
            "a,b\n01/02/2024,1\n03/04/2024,2\n",
            "'a' is ambiguous: '01/02/2024'.*dayfirst",
            {"dayfirst": True},
            pd.Timestamp("2024-02-01"),
        ),
        ("a;b\n1.234;1\n56;2\n", "'a' is ambiguous.*'1.234'.*decimal", {"decimal": ","}, 1234),
    ],
)
def test_an_ambiguous_file_names_the_cause_and_the_option(tmp_path, content, message, option, expected):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)
    assert read(tmp_path, content, **option).a[0] == expected


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("", "t.csv", "is empty"),
        ("a\n1\n2\n", "t.csv", "at least two variables"),
        ("a,b\n1,2\n3,4\n5,6,7\n8,9\n", "t.csv", "Line 4 .* more cells"),
        ('a,b\n1,"2\n3,4\n', "t.csv", "open quote"),
        ('{"a": [1, 2]}', "t.json", "not a table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(128, 256)), "t.png", "not a table"),
        ("nonsense", "t.xlsx", "could not be read as a workbook"),
        ("nonsense", "t.parquet", "could not be read as Parquet"),
    ],
)
def test_a_broken_file_gets_a_clear_error(tmp_path, content, name, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content, name)


def test_a_missing_reader_names_its_extra(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "find_spec", lambda module: None)
    for name, extra in (("t.xlsx", "excel"), ("t.parquet", "parquet")):
        with pytest.raises(ImportError, match=rf"mvwidget\[{extra}\]"):
            read(tmp_path, "x", name)


def test_a_huge_or_absent_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(reading.MOST_BYTES + 1)
    with pytest.raises(ValueError, match="past the limit of 1,000,000,000"):
        mv.detect(tmp_path / "huge.csv")
    with pytest.raises(FileNotFoundError, match="no file"):
        mv.detect("absent.csv")
