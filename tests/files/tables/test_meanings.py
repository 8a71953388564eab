"""Units, places, sheets, totals and unused columns, which every table gets from the one reader."""

import logging
import random
import zipfile

import openpyxl
import pytest

from snowroute.errors import InputError
from snowroute.files.tables import is_table, read_table


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return tmp_path / "t.csv"

    return save


@pytest.mark.parametrize(
    ("heading", "cell", "minutes"),
    [
        ("minutes", "90", 90),
        ("Time", "90", 90),
        ("Time (s)", "90", 1.5),
        ("time_sec", "90", 1.5),
        ("TimeSec", "90", 1.5),
        ("Time [hrs.]", "1.5", 90),
        ("Time in hours", "1.5", 90),
        ("Time, min", "90", 90),
        ("Seconds", "90", 1.5),
        ("Time (h)", "30 min", 30),
    ],
)
def test_a_unit_is_obeyed(saved, caplog, heading, cell, minutes):
    table = read_table(saved(f"id;{heading}\na;{cell}"), ["id", "minutes"], {"minutes": ["time"]})
    assert table.rows[0].number("minutes") == pytest.approx(minutes)
    assert not caplog.text


@pytest.mark.parametrize("unit", ["fortnights", "km", "mm:ss"])
def test_another_unit_is_refused_by_name(saved, unit):
    with pytest.raises(InputError, match=f"'{unit}' is not known as a unit of 'minutes'"):
        read_table(saved(f"id,Time ({unit})\na,1"), ["id", "minutes"], {"minutes": ["time"]})


def test_a_unit_is_not_passed_over_where_none_is_expected(saved):
    row = read_table(saved("cost (h),leaves (h)\n1,6.5"), ["cost", "leaves"]).rows[0]
    assert row.clock("leaves") == 6.5 * 3600
    with pytest.raises(InputError, match="'h' is no unit of this column"):
        row.number("cost")


@pytest.mark.parametrize(("corner", "minutes"), [("", 90), ("seconds", 1.5), ("Time (h)", 5400)])
def test_a_matrix_has_its_unit_in_its_corner(saved, corner, minutes):
    matrix = read_table(saved(f"{corner},A,B\nA,0,90"), corner="from", units={"from": "min"})
    assert matrix.rows[0].number("b") == pytest.approx(minutes)


def test_unused_columns_are_named_unless_empty(saved, caplog):
    path = saved("name,Colour,Notes,Number of trucks,kind\na,red,,2,x")
    read_table(path, ["name"], optional=["trucks", "kind"])
    assert [message.split(": ", 1)[1] for message in caplog.messages] == [
        "the column 'Number of trucks' is not used. Did you mean 'trucks'? If so, give it that "
        "heading.",
        "the column 'Colour' is not used.",
    ]


# 93°05'24" is 93 + 5/60 + 24/3600 = 93.09, and 44°57' is 44.95.
@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("lon|lat", "93.09 W|44.95 N"),
        ("lon|lat", "W93.09|n44.95"),
        ("lon|lat", "-93,09°|44,95°"),
        ("lon|lat", "-93.09° W|44.95 degrees North"),
        ("lon|lat", "93°05'24\"W|44°57'00\"N"),
        ("lon|lat", "93º 5\u2032 24\u2033 W|44º 57\u2032 N"),
        ("lon|lat", "W 93° 05.4'|N 44 57.0"),
        ("lon|lat", "-93 05 24|44:57:00"),
        ("lon|lat", "093-05-24.0W|44d57m00sN"),
        ("Longitude (°W)|Latitude (°N)", "93.09|44.95"),
        ("Long_DD|Lat_DD", "-93.09|44.95"),
        ("Longitude (WGS84)|Latitude (decimal degrees)", "-93.09|44.95"),
        ("POINT_X|POINT_Y", "-93.09|44.95"),
        ("XCoord|YCoord", "-93.09|44.95"),
        ("Coordinates", "44.95, -93.09"),
        ("Where", "(44.95,-93.09)"),
        ("GPS", "44,95; -93,09"),
        ("GPS", "-93.09 44.95"),
        ("Lat/Long", "44°57'00.0\"N 93°05'24.0\"W"),
        ("Place", "W 93 05 24 N 44 57 00"),
        ("WKT", "POINT (-93.09 44.95)"),
    ],
)
def test_places(saved, caplog, headings, cells):
    row = read_table(saved(f"name|{headings}\na|{cells}"), ["name", "lon", "lat"]).rows[0]
    assert (row.number("lon"), row.number("lat")) == pytest.approx((-93.09, 44.95))
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]


def test_a_heading_gives_the_order_in_one_cell(saved):
    row = read_table(saved('name,Lon/Lat\na,"26.94, 60.52"'), ["name", "lon", "lat"]).rows[0]
    assert (row.number("lon"), row.number("lat")) == (26.94, 60.52)


@pytest.mark.parametrize(
    ("cell", "words"), [("44.95 N", "is no longitude"), ("93°75'W", "not a number of degrees")]
)
def test_what_is_no_longitude(saved, cell, words):
    with pytest.raises(InputError, match=f"row 2, column 'lon'.*{words}"):
        read_table(saved(f"lon,lat\n{cell},1"), ["lon", "lat"]).rows[0].number("lon")


def test_any_typing_of_a_place_or_time_is_read_or_gets_a_fix(saved):
    rng, scraps = random.Random(1), [*"0159:.,-/ °'NWSEzTdm", "12", "2026-01-10", "POINT(", "utc"]
    cells = ["".join(rng.choices(scraps, k=rng.randint(1, 8))) for _ in range(1500)]
    rows = read_table(saved("id|lon\n" + "\n".join(f"a|{c}" for c in cells)), ["id", "lon"]).rows
    refused = 0
    for read in (read for row in rows for read in (row.number, row.moment)):
        try:
            read("lon")
        except InputError:
            refused += 1
    assert 0 < refused < 2 * len(rows)


@pytest.mark.parametrize(
    ("last", "kept"),
    [
        ("Total,,,5", False),
        ("GRAND TOTAL:,,,5", False),
        (",,Total,5", False),
        ("District total,,,5", False),
        (",,,5", False),
        (",,,4", True),
        ("North,,,5", True),
        ("Total,4,6,5", False),
        ("Total,5,6,5", True),
    ],
)
def test_only_a_totals_row_is_left_out(saved, last, kept):
    path = saved(f"name,lon,lat,trucks\nWest,1,2,3\nEast,3,4,2\n{last}")
    assert len(read_table(path, ["name", "lon", "lat"], optional=["trucks"]).rows) == 2 + kept


def test_a_sheet_is_named_and_may_be_chosen(tmp_path, caplog):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Only", "some notes"])
    for name in ("Old", "Sunday", "Week day"):
        book.create_sheet(name).append(["id"])
        book[name].append([name])
    book["Old"].sheet_state = "hidden"
    book.save(path)
    assert read_table(path, ["id"]).rows[0].get("id") == "Sunday"
    assert "'Sunday' was read, and not 'Week day'" in caplog.text
    assert '"book.xlsx#Week day"' in caplog.text
    caplog.clear()
    chosen = tmp_path / "book.xlsx#week day"
    assert is_table(chosen)
    assert read_table(chosen, ["id"]).rows[0].get("id") == "Week day"
    assert read_table(path, ["id"], sheet="Old").rows[0].get("id") == "Old"
    assert not caplog.text
    with pytest.raises(InputError, match=r"no sheet 'Sundy'\. Did you mean 'Sunday'"):
        read_table(path, ["id"], sheet="Sundy")


def test_an_opendocument_workbook(tmp_path):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )

    def cell(text, attribute=""):
        return f"<table:table-cell {attribute}><text:p>{text}</text:p></table:table-cell>"

    rows = [
        cell("id") + cell("lon") + cell("lat") + cell("leaves"),
        cell("007", 'office:value="7"')
        + cell("26,9", 'office:value="26.94" table:number-columns-repeated="2"')
        + cell("01:10", 'office:time-value="PT25H10M00S"')
        + '<table:table-cell table:number-columns-repeated="16380"/>',
    ]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    body += '<table:table-row table:number-rows-repeated="2000000"/>'
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        sheet = f'<table:table table:name="a">{body}</table:table>'
        archive.writestr("content.xml", f"<office:document {spaces}>{sheet}</office:document>")
    (row,) = read_table(tmp_path / "t.ods", ["id", "lon", "lat", "leaves"]).rows
    assert (row.get("id"), row.number("lat"), row.clock("leaves")) == ("007", 26.94, 90_600)
