import datetime as dt
from zoneinfo import ZoneInfo

import pytest

from snowroute import InputError
from snowroute.tracking.fixes import LocalClock, gpx, read_fixes, table

NEW_YORK = ZoneInfo("America/New_York")
CLOCK = LocalClock(NEW_YORK, False, NEW_YORK, 16 * 3600, None, 1)
INSTANT = dt.datetime(2026, 1, 10, 21, 5, 30, tzinfo=dt.UTC).timestamp()  # 16:05:30 in New York
GPX = """<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1">
<metadata><name>Log</name><time>2020-01-01T00:00:00Z</time></metadata>
<trk>{}<trkseg><trkpt lat="42" lon="-75"><name>p</name><time>2026-01-10T21:05:30Z</time></trkpt>
<trkpt lat="42.1" lon="-75"/></trkseg></trk></gpx>"""


@pytest.fixture
def read(tmp_path):
    def log(text, name="fixes.csv", clock=CLOCK):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_fixes(tmp_path / name, clock)

    return log


@pytest.mark.parametrize(
    "text",
    [
        "truck,time,lat,lon\n007,2026-01-10 16:05:30,42,-75",
        "Vehicle ID;GPS Time;Latitude;Longitude\n007;10.1.2026 16:05:30;42,0;-75,0",
        "Unit,Date,Time,Y,X\n007,1/10/2026,4:05:30 PM,42,-75",
        "asset,Time (UTC),lat,lng\n007,2026-01-10 21:05:30,42,-75",
        "asset,timestamp_utc,lat,lng\n007,2026-01-10 21:05:30,42,-75",
        "deviceId,timestamp,location.latitude,location.longitude\n007,1768079130,42,-75",
        "truck,timestamp,lat,lon\n007,1768079130000,42,-75",
        "Vehicle Label,time,Lat_DD,Lon_DD\n007,20260110160530,42,-75",
        "id,tracker_id,observed_at,position_lat,position_long\n1,007,2026-01-10 16:05:30,42,-75",
        'AVL ID,Time Stamp,lat,lon\n007,"Sat, 10 Jan 2026 21:05:30 GMT",42,-75',
        'truck,time,position\n007,2026-01-10T15:05:30.2-06:00,"42.0, -75.0"',
        "truck,time,tz,lat,lon\n007,2026-01-10 15:05:30,CST,42°N,75°W",
        "id,datetime,messageTime,truck_name,driver,lat,lon\n"
        "1,2026-01-10 17:00,2026-01-10T21:05:30Z,007,Kim,42,-75",
    ],
)
def test_usual_headings_and_times_give_one_fix_and_no_other_column(read, text):
    fixes = read(text).fixes
    assert list(fixes) == ["truck", "time", "lon", "lat", "working"]
    assert fixes.iloc[0].tolist()[:4] == ["007", INSTANT, -75, 42]


def test_times_of_day_alone_run_on_past_midnight(read):
    times = read("truck,time,lat,lon\n1,00:00:10,42,-75\n1,23:59:50,42,-75").fixes["time"]
    assert times.diff().iloc[1] == 20


def test_the_hour_that_the_clocks_repeat_keeps_its_order(read):
    rows = (f"1,2026-11-01 {time},42,-75" for time in ("01:59:50", "01:00:10", "02:00:10"))
    times = read("\n".join(["truck,time,lat,lon", *rows])).fixes["time"]
    assert times.diff().tolist()[1:] == [20, 3600]


def test_an_offset_an_hour_from_the_guessed_zone_is_the_local_one(read):
    guess = LocalClock(NEW_YORK, True, NEW_YORK, 0, None, 1)
    log = read("truck,time,lat,lon\n1,2026-01-10T15:05:30-06:00,42,-87", clock=guess)
    assert log.clock.local(INSTANT).hour == 15


@pytest.mark.parametrize(
    ("headings", "cells", "working"),
    [
        ("Blade", ["Down", "UP", ""], [1, 0, 0]),
        ("plow_up", ["true", "false", "1"], [0, 1, 0]),
        ("Spread rate", ["250", "0", "12.5"], [1, 0, 1]),
        ("plow,spreader", ["up,on", "down,off", "up,off"], [1, 1, 0]),
        ("blade", ["down", "fault", "Up."], [1, 1, 0]),
        ("plow", ["1", "12", "13"], [-1, -1, -1]),
    ],
)
def test_a_truck_is_at_work_with_its_blade_down_or_its_spreader_on(read, headings, cells, working):
    rows = (f"1,16:00:0{k},42,-75,{cell}" for k, cell in enumerate(cells))
    fixes = read("\n".join([f"truck,time,lat,lon,{headings}", *rows])).fixes
    assert fixes["working"].fillna(-1).tolist() == working


def test_rows_without_a_place_are_counted_and_named(read, caplog):
    log = read("truck,time,lat,lon\n1,16:00,42,-75\n1,16:01,0,0\n1,16:02,,\n1,16:03,NULL,NULL")
    assert (len(log.fixes), log.unusable) == (1, 3)
    assert "3 rows (3, 4, 5)" in caplog.text


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("", "has no fixes"),
        ("1,soon,42,-75", "row 2, column 'time': 'soon' is not a time"),
        ("1,2026-02-30 10:00,42,-75", "row 2: '2026-02-30' is not a date"),
        ("1,16:00,4650000,500000", "not in degrees"),
        ("1,16:00,42,-75\n1,16:00,42.1,-75\n1,16:00,42.2,-75", "no seconds"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(read, rows, words):
    with pytest.raises(InputError, match=words):
        read(f"truck,time,lat,lon\n{rows}")


@pytest.mark.parametrize(("name", "truck"), [("<name>Big Blue</name>", "Big Blue"), ("", "12")])
def test_a_gpx_track_is_a_truck(read, name, truck):
    log = read(GPX.format(name), "12.gpx")
    assert log.fixes.iloc[0].tolist()[:4] == [truck, INSTANT, -75, 42]
    assert (len(log.fixes), log.unusable) == (1, 1)


def test_a_folder_is_read_whole(read, tmp_path):
    read(GPX.format(""), "12.gpx")
    read("truck,time,lat,lon\n13,2026-01-10 16:00,42,-75")
    assert read_fixes(tmp_path, CLOCK).fixes["truck"].tolist() == ["12", "13"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (GPX[:-20], "not readable as GPX"),
        ("<gpx><wpt lat='1' lon='1'/></gpx>", "no track points with times"),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx/>', "entities"),
        (GPX.replace('"42"', '"north"'), "line 3"),
    ],
)
def test_a_bad_gpx_file_is_refused_with_the_cause(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text, "log.gpx")


def test_too_many_fixes_are_refused(read, monkeypatch):
    for module in (gpx, table):
        monkeypatch.setattr(module, "MAX_FIXES", 1)
    with pytest.raises(InputError, match="limit of 1 fixes"):
        read(GPX, "log.gpx")
    with pytest.raises(InputError, match="limit of 1 rows"):
        read("truck,time,lat,lon\n1,16:00,42,-75\n1,16:01,42,-75")
