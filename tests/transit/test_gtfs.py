import datetime as dt
import random
import re
import zipfile
from collections import Counter

import pytest
from support.feeds import FEED, rows_of, write_feed

from snowroute import InputError, schedule_fleet
from snowroute.files.tables import format_clock
from snowroute.transit import timetable as timetable_module
from snowroute.transit.gtfs import feed as feed_module
from snowroute.transit.gtfs.dates import Calendar, parse_date
from snowroute.transit.gtfs.trips import read_gtfs

DATE = dt.date(2025, 5, 22)
WEEKDAY = [
    ("out", "P1", "06:00:00", "NA", "06:30:00"),
    ("back", "NA", "06:28:00", "P2", "07:00:00"),
    ("night", "P1", "24:30:00", "NA", "25:10:00"),
    ("loop@07:00:00", "F", "07:00:00", "F", "07:30:00"),
    ("loop@07:20:00", "F", "07:20:00", "F", "07:50:00"),
    ("loop@07:40:00", "F", "07:40:00", "F", "08:10:00"),
]


def listed(path, date=DATE, **filters):
    return [
        (t.id, t.origin, format_clock(t.depart), t.destination, format_clock(t.arrive))
        for t in read_gtfs(path, date, **filters).trips
    ]


@pytest.fixture
def feed(tmp_path):
    return lambda *changes, **options: write_feed(tmp_path / "feed.zip", *changes, **options)


def test_a_weekdays_trips_and_those_left_out(feed):
    assert listed(feed()) == WEEKDAY
    left_out = read_gtfs(feed(), DATE).left_out
    assert left_out == {"no stop times": ["empty"], "not running on the date": ["sunday"]}


def test_stop_times_of_an_unlisted_trip_are_not_dropped_silently(feed):
    left_out = read_gtfs(feed({"stop_times.txt": ("night", "Night")}), DATE).left_out
    assert left_out["in stop_times.txt but not in trips.txt"] == ["Night"]


@pytest.mark.parametrize(
    ("changes", "reason", "trip"),
    [
        ({"frequencies.txt": ("loop", "Loop")}, "in frequencies.txt but not in trips.txt", "Loop"),
        ({"trips.txt": ("week,night", "Week,night")}, "a service_id with no calendar", "night"),
    ],
)
def test_an_id_that_matches_nothing_is_reported(feed, changes, reason, trip):
    assert read_gtfs(feed(changes), DATE).left_out[reason] == [trip]


def test_the_first_busiest_and_last_dates_match_a_walk_through_every_day(feed):
    rng, days = random.Random(4), [DATE + dt.timedelta(k) for k in range(30)]
    header, trips = FEED["calendar.txt"].splitlines()[0], Counter(a=1, b=2, c=4)
    for _ in range(8):
        weekly = [
            [service, *rng.choices("01", k=7), *map(str, rng.sample(days, 2))] for service in "ab"
        ]
        single = [[rng.choice("abc"), str(day), rng.choice("12")] for day in rng.sample(days, 6)]
        changes = {
            name: "\n".join([top, *map(",".join, rows)])
            for name, top, rows in (
                ("calendar.txt", header, weekly),
                ("calendar_dates.txt", "service_id,date,exception_type", single),
            )
        }
        calendar = Calendar(feed_module.Feed(feed(changes)))
        counts = {day: sum(trips[s] for s in calendar.services_on(day)) for day in days}
        served = [day for day in days if counts[day]]
        assert calendar.service_dates(trips) == (served[0], max(days, key=counts.get), served[-1])


def test_exceptions_override_the_week_and_the_first_busiest_date_is_the_default(feed):
    assert [trip[0] for trip in listed(feed(), dt.date(2025, 5, 19))] == ["sunday"]
    assert read_gtfs(feed()).date == dt.date(2025, 5, 20)
    assert read_gtfs(feed({"calendar.txt": None})).date == dt.date(2025, 5, 19)


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "code page": lambda text: text.encode("cp1252"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "padding": lambda text: text.replace(",", " , ").encode(),
    "semicolons": lambda text: text.replace(",", ";").encode(),
    "empty rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "commas at the ends": lambda text: text.replace("\n", ",\n").encode(),
    "old Mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "whole numbers with a point": lambda text: re.sub(
        r"(?<=,)(\d|\d{8})\b(?![:.])", r"\1.0", text
    ).encode(),
    "a decomposed letter": lambda text: text.replace("é", "e\u0301").encode(),
    "quotes": lambda text: ('"' + text.replace(",", '","').replace("\n", '"\n"')[:-1]).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_feeds_as_people_save_them(feed, form):
    path = feed(form=FORMS[form], inside="export 2025/")
    assert listed(path) == WEEKDAY
    assert read_gtfs(path, DATE).terminals["NA"].name == "Nordallée"


def test_an_unzipped_feed(feed, tmp_path):
    with zipfile.ZipFile(feed()) as archive:
        archive.extractall(tmp_path / "folder")
    assert listed(tmp_path / "folder") == WEEKDAY


@pytest.mark.parametrize(
    ("filters", "count"),
    [({"routes": ["1"]}, 3), ({"routes": ["r2", "1"]}, 6), ({"modes": ["Tram"]}, 3)],
)
def test_filters(feed, filters, count):
    assert len(listed(feed(), **filters)) == count


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (("25:10:00", "24:30:00"), "zero duration"),
        (("25:10:00", "01:10:00"), "arrival before departure"),
        (("25:10:00", ""), "no time at the first or last stop"),
        (("night,25:10:00,25:10:00,NA,2\n", ""), "only one stop"),
        (("25:10:00,NA", "25:10:00,"), "a zone"),
    ],
)
def test_a_trip_that_cannot_be_run_is_explained(feed, change, reason):
    left_out = read_gtfs(feed({"stop_times.txt": change}), DATE).left_out
    assert [ids for why, ids in left_out.items() if why.startswith(reason)] == [["night"]]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"trips.txt": None}, "no trips.txt"),
        ({"stops.txt": None}, "has no stops.txt"),
        ({"calendar.txt": None, "calendar_dates.txt": None}, "when its trips run"),
        ({"trips.txt": ("service_id", "service")}, "no column 'service_id'"),
        ({"trips.txt": ("back", "out")}, "trips.txt, row 3, trip_id 'out' is used twice"),
        ({"stop_times.txt": ("24:30:00", "late")}, "stop_times.txt, row 7, column"),
        ({"trips.txt": (",b1", ',"b1')}, "quote that is not closed"),
        ({"frequencies.txt": ("1200", "0")}, "row 2, column 'headway_secs'"),
        ({"frequencies.txt": ("1200", "1.200")}, "whole seconds"),
        ({"trips.txt": ("night", "")}, "row 4, trip_id is empty"),
        ({"stops.txt": "stop_id" + "," * 500}, "limit of 500 columns"),
        ({"stops.txt": "stop_id\n" + "x" * 2_000_000}, "a row of over 1 MB"),
        ({"calendar.txt": ("20991231", "20991331")}, "'20991331' is not a date"),
        ({"calendar.txt": ("20250519", "20260101")}, "no trips on Thursday 2025-05-22"),
    ],
)
def test_faults_name_the_file_and_row(feed, changes, words):
    with pytest.raises(InputError, match=words):
        read_gtfs(feed(changes), DATE)


def test_limits_on_the_archive_and_the_timetable(feed, monkeypatch):
    monkeypatch.setattr(timetable_module, "MAX_TRIPS", 5)
    with pytest.raises(InputError, match="the limit is 5"):
        read_gtfs(feed())
    monkeypatch.setattr(feed_module, "MAX_FEED_ROWS", 10)
    with pytest.raises(InputError, match=r"stop_times\.txt is over the limit of 10 rows"):
        read_gtfs(feed())
    monkeypatch.setattr(feed_module, "MAX_FEED_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to more"):
        read_gtfs(feed())


@pytest.mark.parametrize(
    "text",
    [
        *("2025-05-22", "20250522", "2025/5/22", "22.5.2025", "5/22/2025", "22/05/25"),
        *("22 May 2025", "May 22nd, 2025", "Thursday, 22-May-25", "2025-05-22 00:00:00"),
    ],
)
def test_dates_in_the_usual_spellings(text):
    assert parse_date(text) == DATE


def test_an_ambiguous_date_is_not_guessed():
    with pytest.raises(ValueError, match="2025-05-06 or 2025-06-05"):
        parse_date("5/6/2025")


def test_the_feed_written_back(feed, tmp_path):
    transfers = "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type\n"
    source = feed({"transfers.txt": transfers + "P1,P2,,,2\nNA,F,out,loop,1\nNA,NA,out,back,4\n"})
    result = schedule_fleet(source, tmp_path / "out", date=DATE, shift=1, terminals="station")
    written = tmp_path / "out" / "gtfs-2025-05-22.zip"
    assert result.summary["vehicles"] == 3

    blocks = {row["trip_id"]: row["block_id"] for row in rows_of(written, "trips.txt")}
    assert (blocks.pop("sunday"), blocks.pop("empty")) == ("20250522-1", "")
    assert blocks == {row["trip_id"]: row["block"] for row in result.blocks}
    assert "20250522-1" not in blocks.values()
    assert rows_of(written, "frequencies.txt") == []
    assert [row["transfer_type"] for row in rows_of(written, "transfers.txt")] == ["2", "4"]
    assert zipfile.Path(written, "stops.txt").read_text(encoding="utf-8") == FEED["stops.txt"]

    calls = [list(row.values())[:4] for row in rows_of(written, "stop_times.txt")]
    assert [call for call in calls if call[0] == "out"] == [
        ["out", "05:58:00", "05:59:00", "P1"],
        ["out", "", "", "007"],
        ["out", "06:29:00", "06:29:00", "NA"],
    ]
    assert ["sunday", "09:00:00", "09:00:00", "P1"] in calls
    assert listed(written)[2:] == WEEKDAY[2:]
    again = schedule_fleet(written, date=DATE, terminals="station").summary
    assert (again["vehicles"], again["agency"]["undrivable_links"]) == (3, 0)


def test_translations_and_flexible_stops_follow_a_frequency_trips_runs(feed, tmp_path):
    windows = "start_pickup_drop_off_window,end_pickup_drop_off_window"
    stop_times = FEED["stop_times.txt"].replace("stop_sequence", f"stop_sequence,{windows}")
    translations = "table_name,field_name,language,translation,record_id\n"
    changes = {
        "stop_times.txt": stop_times.replace(
            "00:30:00,F,2", "00:30:00,F,3\nloop,,,,2,0:05:00,0:25:00"
        ),
        "translations.txt": translations
        + "trips,trip_headsign,fr,Rond,loop\nstops,stop_name,fr,X,loop\n",
    }
    schedule_fleet(feed(changes), tmp_path / "out", date=DATE)
    written = tmp_path / "out" / "gtfs-2025-05-22.zip"
    runs = [trip[0] for trip in WEEKDAY[3:]]
    assert [row["record_id"] for row in rows_of(written, "translations.txt")] == [*runs, "loop"]
    ends = [row["end_pickup_drop_off_window"] for row in rows_of(written, "stop_times.txt")]
    assert list(filter(None, ends)) == ["07:25:00", "07:45:00", "08:05:00"]


def test_damaged_feeds_give_only_clear_errors(feed):
    rng, refused = random.Random(2), 0
    for _ in range(60):
        name = rng.choice(list(FEED))
        text = FEED[name]
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(text))
            scrap = rng.choice(['"', ",", "\n", "", "-", "9" * 20, "\0", ":", " "])
            text = text[:place] + scrap + text[place + rng.randint(0, 6) :]
        path = feed({name: text})
        if rng.random() < 0.2:
            data = bytearray(path.read_bytes())
            data[rng.randrange(len(data))] ^= 255
            path.write_bytes(data)
        try:
            schedule_fleet(path, terminals="station", deadhead_speed=20)
        except InputError:
            refused += 1
    assert 0 < refused < 60
