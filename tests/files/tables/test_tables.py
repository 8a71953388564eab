import datetime as dt
import random

import openpyxl
import pytest

from snowroute.errors import InputError
from snowroute.files.tables import (
    format_clock,
    grids,
    parse_clock,
    parse_number,
    read_table,
    write_csv,
)
from snowroute.transit.gtfs.dates import parse_date

CLEAN = "id,stop,leaves,km\n007,Åland,06:05:00,1.5\n8,NA,25:10:00,12\n"
EXPECTED = [("007", "Åland", 21_900, 1.5), ("8", "NA", 90_600, 12)]


def values(path):
    rows = read_table(path, ["id", "stop", "leaves", "km"]).rows
    return [(r.text("id"), r.text("stop"), r.clock("leaves"), r.number("km")) for r in rows]


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        path = tmp_path / "my tablé.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(saved, encoding, caplog):
    assert values(saved(CLEAN, encoding)) == EXPECTED
    assert ("code page" in caplog.text) == (encoding == "cp1252")


def test_one_stray_byte_does_not_spoil_the_other_letters(saved):
    rows = values(saved(CLEAN.encode().replace(b"NA", b"Caf\xe9")))
    assert [row[1] for row in rows] == ["Åland", "Café"]


FORMS = {
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal comma": CLEAN.replace("1.5", '"1,5"'),
    "tabs": CLEAN.replace(",", "\t"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "a title": "Winter timetable, 2025\n\n" + CLEAN,
    "a separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "headers in any case": CLEAN.replace("id,stop,leaves,km", " ID ,Stop,LEAVES\xa0, Km"),
    "padded cells": CLEAN.replace(",", " , "),
    "a repeated header": CLEAN.replace("\n8", "\nid,stop,leaves,km\n8"),
    "short times": CLEAN.replace("06:05:00", "6:05").replace("25:10:00", "25:10"),
    "twelve-hour times": CLEAN.replace("06:05:00", "6:05 AM"),
    "zeros kept by a formula": CLEAN.replace("007", '="007"'),
    "a decomposed letter": CLEAN.replace("Å", "A\u030a"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_in_which_people_save_tables(saved, form):
    assert values(saved(FORMS[form])) == EXPECTED


@pytest.mark.parametrize(
    "late", [dt.timedelta(hours=25, minutes=10), dt.datetime(1900, 1, 1, 1, 10), "25:10"]
)
def test_a_workbook_with_its_own_time_cells(tmp_path, late):
    book = openpyxl.Workbook()
    book.active.append(["Notes", "on another sheet"])
    sheet = book.create_sheet("Trips")
    for row in (["Title"], [], [None, "ID", "Stop", "Leaves", "km"]):
        sheet.append(row)
    sheet.append([None, 7, "Åland", dt.time(6, 5), 1.5])
    sheet.append([None, 8.0, "NA", late, 12])
    sheet["B4"].number_format = "000"
    book.save(tmp_path / "t.XLSX")
    assert values(tmp_path / "t.XLSX") == EXPECTED


@pytest.mark.parametrize(
    ("text", "clock"),
    [
        ("6:05 PM", "18:05:00"),
        ("12:10 a.m.", "00:10:00"),
        ("12:10pm", "12:10:00"),
        ("6\u202fPM", "18:00:00"),
        ("6h05", "06:05:00"),
        ("9:05:07.0", "09:05:07"),
    ],
)
def test_clock_times(text, clock):
    assert format_clock(parse_clock(text)) == clock


@pytest.mark.parametrize("text", ["605", "6.05", "6:65", "13:00 PM", "-1:00", "noon"])
def test_what_is_no_clock_time(text):
    with pytest.raises(ValueError, match="6:05"):
        parse_clock(text)


@pytest.mark.parametrize(
    ("text", "number"),
    [("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234", 1234), ("\u22120,125", -0.125)],
)
def test_numbers(text, number):
    assert parse_number(text) == number


def test_other_cells_settle_what_a_comma_means(saved):
    def first(text):
        return read_table(saved(text), ["km"]).rows[0].number("km")

    assert first('id,km\n1,"1,234"\n2,0.5') == 1234
    assert first('id,km\n1,"1,234"\n2,"0,5"') == 1.234
    with pytest.raises(InputError, match=r"ambiguous. Write 1234 or 1.234"):
        first('id,km\n1,"1,234"')


def test_a_name_may_start_with_a_number_sign(saved):
    assert values(saved(CLEAN.replace("NA", "#2 Yard")))[1][1] == "#2 Yard"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("leaves", "leafs"), "no column 'leaves'. Rename 'leafs'"),
        (CLEAN.replace("1.5", "nan"), "row 2, column 'km': 'nan' is not a number"),
        ("Title\n" + CLEAN.replace("25:10:00", "late"), "row 4, column 'leaves'"),
        (CLEAN.replace("NA", ""), "row 3, column 'stop': the cell is empty"),
        (CLEAN.replace("NA", "#N/A"), "row 3, column 'stop': #N/A is a spreadsheet's error"),
        (CLEAN.replace("007", "#REF!"), "row 2, column 'id': #REF! is a spreadsheet's error"),
        (CLEAN.replace("1.5", "#DIV/0!"), "row 2, column 'km': #DIV/0! is a spreadsheet's error"),
        (CLEAN.replace("1.5", "1,5"), "row 2 has more cells"),
        (CLEAN.replace("km", "km,KM"), "two columns"),
        (CLEAN.replace("Åland", '"Åland'), "quote that is not closed"),
        ("", "is empty"),
        pytest.param(CLEAN + "," * 2_000_000, "a row of over 1 MB", id="an endless row"),
        (b"\xd0\xcf\x11\xe0 old", "Save it as .xlsx"),
        (b"PK\3\4 cut short", "not a readable workbook"),
        (b"\x89PNG\r\n\0\0\0\rIHDR and so on and so on", "not a text file"),
    ],
)
def test_faults_name_the_file_the_place_and_the_fix(saved, content, words):
    with pytest.raises(InputError, match=r"my tablé\.csv") as caught:
        values(saved(content))
    assert words in str(caught.value)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_table(tmp_path / "none.csv")


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("limit", "words"), [("BYTES", " MB"), ("ROWS", "of 2 rows"), ("CELLS", "of 2 cells")]
)
def test_an_oversized_table(saved, monkeypatch, kind, limit, words):
    path = saved(CLEAN)
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for line in CLEAN.splitlines():
            book.active.append(line.split(","))
        book.save(path)
    assert values(path) == EXPECTED
    monkeypatch.setattr(grids, f"MAX_TABLE_{limit}", 2)
    with pytest.raises(InputError, match=f"over the limit.*{words}"):
        read_table(path)


def test_reading_stops_at_the_callers_limit(saved):
    assert len(read_table(saved(CLEAN), most_rows=2).rows) == 2
    with pytest.raises(InputError, match="limit of 1 rows"):
        read_table(saved(CLEAN + "a,row,that,is,too,long\n"), ["id"], most_rows=1)


def test_written_text_is_inert_and_reads_back(tmp_path):
    names = ["=1+1", "@x", "-2+3", 'Åland, & "Sons"']
    write_csv(tmp_path / "t.csv", ["name", "n"], [[name, -2] for name in names])
    assert (tmp_path / "t.csv").read_text(encoding="utf-8-sig").splitlines()[1] == "'=1+1,-2"
    assert [row.get("name") for row in read_table(tmp_path / "t.csv").rows] == names


def test_damaged_tables_give_only_clear_errors(saved):
    rng, refused = random.Random(1), 0
    for _ in range(400):
        data = bytearray(CLEAN.encode(rng.choice(["utf-8", "utf-16", "cp1252"])))
        for _ in range(rng.randint(1, 4)):
            place = rng.randrange(len(data))
            data[place : place + rng.randint(0, 3)] = rng.choices(b'\0\n\r",;:.-9e\xff', k=2)
        try:
            values(saved(bytes(data)))
        except InputError:
            refused += 1
    assert 0 < refused < 400


@pytest.mark.parametrize("parse", [parse_clock, parse_number, parse_date])
def test_any_typing_is_read_or_gets_a_fix(parse):
    rng, messages = random.Random(3), []
    scraps = [*"0123456789:.,-/ hpame_²٣", "12", "2025", "may", "9" * 30, "9" * 5000]
    for _ in range(3000):
        try:
            parse("".join(rng.choices(scraps, k=rng.randint(0, 6))))
        except ValueError as problem:
            messages.append(str(problem))
    assert 0 < len(messages) < 3000
    assert [message for message in messages if ". Write " not in message] == []
