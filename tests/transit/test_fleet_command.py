import datetime as dt
import json
import random
from itertools import groupby, pairwise

import openpyxl
import pytest
from support.feeds import rows_of, write_feed
from typer.testing import CliRunner

from snowroute import InputError, schedule_fleet
from snowroute.cli import app

HEADER = "trip_id,from,depart,to,arrive"
THERE_TWICE = f"{HEADER}\n1,a,6:00,b,6:30\n2,a,6:50,b,7:20\n"


@pytest.fixture
def fleet(tmp_path, root, monkeypatch):
    """Run the command in a folder that holds the examples, and any files given as name=text."""
    monkeypatch.chdir(tmp_path)
    write_feed(tmp_path / "feed.zip")

    def run(arguments, status=0, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        timetable, *options = arguments.split()
        example = root / "network_data" / timetable
        timetable = str(example) if example.exists() else timetable
        result = CliRunner().invoke(app, ["fleet", timetable, "--out", "out", "--json", *options])
        assert result.exit_code == status, result.output
        return json.loads(result.stdout)

    return run


def test_the_blocks_and_shifts_of_the_1980_example(fleet, tmp_path):
    summary = fleet("eighteen-trips.csv --shift 5 --maintain-at 1")
    assert (summary["trips"], summary["vehicles"], summary["lower_bound"]) == (18, 3, 3)
    assert summary["maintenance"]["met"]
    assert summary == json.loads((tmp_path / "out/fleet.json").read_text(encoding="utf-8"))
    rows = rows_of(tmp_path / "out/blocks.csv")
    assert list(rows[0])[:7] == ["block", "trip_id", "from", "depart", "to", "arrive", "kind"]
    assert sorted(int(row["trip_id"]) for row in rows) == list(range(1, 19))
    for _, block in groupby(rows, key=lambda row: row["block"]):
        assert all(a["to"] == b["from"] and a["arrive"] <= b["depart"] for a, b in pairwise(block))
    shifts = [(row["trip_id"], row["new_depart"]) for row in rows_of(tmp_path / "out/shifts.csv")]
    assert shifts == [("5", "16:25:00"), ("6", "17:25:00")]


def test_the_rotations_of_the_daily_example(fleet):
    assert fleet("six-daily-trips.csv --period 24")["rotations"]["groups"] == [3, 2]
    assert fleet("six-daily-trips.csv --period 24 --twins")["rotations"]["groups"] == [6]


def test_the_summary_for_people(root, tmp_path):
    arguments = ["fleet", str(root / "network_data/eighteen-trips.csv"), "--out", str(tmp_path)]
    assert "Vehicles 4 proven optimal" in " ".join(
        CliRunner().invoke(app, arguments).stdout.split()
    )


@pytest.mark.parametrize(
    ("options", "vehicles"),
    [("", 5), ("--terminals station", 4), ("--terminals 50", 5), ("--terminals 60", 4)],
)
def test_platforms_56_metres_apart(fleet, options, vehicles):
    assert fleet(f"feed.zip --date 22.5.2025 {options}")["vehicles"] == vehicles


def test_a_straight_line_deadhead_is_rounded_up_to_a_second(fleet, tmp_path):
    # A tenth of a degree of latitude is 11,119.5 m, which takes 1,111.95 s at 36 km/h.
    stops = "stop,lat,lon\na,46,7\nb,46.1,7\n"
    options = "trips.csv --stops stops.csv --deadhead-speed 36"
    assert fleet(f"{options} --layover 1", trips=THERE_TWICE, stops=stops)["vehicles"] == 1
    deadhead = list(rows_of(tmp_path / "out/blocks.csv")[1].values())[2:7]
    assert deadhead == ["b", "06:31:00", "a", "06:49:32", "deadhead"]
    assert fleet(f"{options} --layover 2")["vehicles"] == 2


def test_a_deadhead_table_holds_both_ways_unless_it_says_otherwise(fleet):
    options = "trips.csv --deadheads times.csv"
    assert fleet(options, trips=THERE_TWICE, times="From;To;Minutes\na;b;19,5\n")["vehicles"] == 1
    assert fleet(options, times="from,to,minutes\na,b,5\nb,a,21\n")["vehicles"] == 2


@pytest.mark.parametrize(
    "matrix",
    [
        ",a,b\na,0,5\nb,{},0\n",
        "Deadhead minutes\n\n;From / to;A;B\n;A;-;5\n;B;{};-\n",
        ",,a,b\n,a,,{}\n",
    ],
)
def test_a_deadhead_matrix_is_read_from_row_to_column(fleet, matrix):
    options = "trips.csv --deadheads times.csv"
    assert fleet(options, trips=THERE_TWICE, times=matrix.format(20))["deadhead_minutes"] == 20
    assert fleet(options, times=matrix.format(21))["vehicles"] == 2


@pytest.mark.parametrize(
    ("times", "words"),
    [
        ("from,to,minuts\na,b,5\n", "Rename 'minuts'"),
        ("from,to,minutes\n", "has no deadhead times"),
        ("from,to,minutes\na,bb,5\n", "row 2: no trip starts or ends at 'bb'. Did you mean 'b'?"),
        (",a,b\na,0,soon\n", "row 2, column 'b': 'soon' is not a number"),
    ],
)
def test_bad_deadhead_tables(fleet, times, words):
    failed = fleet("trips.csv --deadheads times.csv", status=2, trips=THERE_TWICE, times=times)
    assert words in failed["error"]


def test_the_summary_says_what_saved_each_vehicle(fleet):
    summary = fleet("eighteen-trips.csv --shift 15")
    assert (summary["vehicles"], summary["saved"]) == (2, {"by_deadheads": 0, "by_shifts": 2})
    summary = fleet("trips.csv --deadheads times.csv", trips=THERE_TWICE, times=",b\nb,0\na,20\n")
    assert (summary["vehicles"], summary["saved"]) == (1, {"by_deadheads": 1, "by_shifts": 0})
    assert summary["options"]["deadheads"] == "times.csv"


def test_a_fleet_above_the_agencys_comes_with_a_hint(fleet):
    trips = f"{HEADER},block\n1,a,6:00,b,6:30,x\n2,a,6:50,b,7:20,x\n"
    assert "--deadhead-speed" in fleet("trips.csv", trips=trips)["notes"][0]


def test_deadheads_over_roads_go_round_the_corner(tmp_path):
    # 1,112 m north and then 772 m east, where a straight line is 1,354 m.
    line = {"type": "LineString", "coordinates": [[7, 46], [7, 46.01], [7.01, 46.01]]}
    roads = {"type": "Feature", "properties": {}, "geometry": line}
    for name, text in {
        "roads.geojson": json.dumps({"type": "FeatureCollection", "features": [roads]}),
        "stops.csv": "terminal,lat,lon\na,46,7\nb,46.01,7.01\n",
        "trips.csv": THERE_TWICE,
    }.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    files = {"stops": tmp_path / "stops.csv", "roads": tmp_path / "roads.geojson"}
    summary = schedule_fleet(tmp_path / "trips.csv", deadhead_speed=6, **files).summary
    assert summary["deadhead_minutes"] == pytest.approx(18.85, abs=0.1)


def test_a_trips_own_tolerance_comes_first_and_none_leaves_before_midnight(fleet):
    trips = f"{HEADER},tolerance,late\n1,a,0:01,b,0:30,,\n2,b,0:26,a,1:00,%s,%s\n"
    assert fleet("trips.csv --shift 5", trips=trips % ("", ""))["vehicles"] == 1
    assert fleet("trips.csv --shift 5", trips=trips % (2, ""))["vehicles"] == 2
    assert fleet("trips.csv", trips=trips % (0, 4))["vehicles"] == 1


def test_vehicle_types_by_route(fleet):
    options = "--route-types types.csv --vehicle-cost Tram=3 --vehicle-cost bus=1"
    types = fleet(f"feed.zip {options}", types="route,vehicle_type\nT,tram\n")["vehicle_types"]
    assert (types["by_type"], types["cost"]) == ({"Tram": 2, "bus": 3}, 9)


def test_maintenance_that_cannot_be_had_is_said_plainly(fleet):
    summary = fleet("eighteen-trips.csv --maintain-at 3")
    assert not summary["maintenance"]["met"]
    assert "not met with 4 vehicles" in summary["notes"][0]
    assert "only 0 such gaps" in summary["notes"][0]


def test_our_own_blocks_can_be_read_again(fleet, tmp_path):
    first = fleet("feed.zip --deadhead-speed 30")
    again = schedule_fleet(tmp_path / "out/blocks.csv").summary
    assert (again["trips"], again["agency"]["blocks"]) == (first["trips"], first["vehicles"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("nothing.zip", "does not exist"),
        ("feed.zip --date 1999-01-01", "the busiest, 2025-05-20"),
        ("feed.zip --date soon", "--date: 'soon' is not a date"),
        ("feed.zip --route TT", "Did you mean 'T'?"),
        ("feed.zip --mode ferry", "no such route"),
        ("feed.zip --terminals platform", "stop, station or some metres"),
        ("feed.zip --maintain-at Nordalee", "Did you mean 'Nordallée'?"),
        ("feed.zip --maintain-at nord", "Nordallée"),
        ("feed.zip --shift -1", "--shift must be from 0"),
        ("feed.zip --shift nan", "--shift must be"),
        ("feed.zip --deadhead-speed 0", "--deadhead-speed must be"),
        ("feed.zip --twins", "Add --period"),
        ("feed.zip --chains fifi", "Did you mean 'fifo'?"),
        ("feed.zip --vehicle-cost 3", "minibus=0.7"),
        ("feed.zip --roads roads.shp", "Add --deadhead-speed"),
        ("feed.zip --period 24", "1 from Nordallée [NA] to Central 1 [P1]"),
        ("eighteen-trips.csv --deadhead-speed 20", "--stops"),
    ],
)
def test_bad_options_exit_2_with_the_fix(fleet, tmp_path, arguments, words):
    assert words in fleet(arguments, status=2)["error"]
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("1,a,23:30,b,0:10", "row 2, column 'arrive': the trip arrives before"),
        ("1,a,23:30,b,0:10", "write 24:10:00"),
        ("1,a,6:00,b,7:00\n1,b,7:00,a,8:00", "row 3, column 'trip_id': '1' is also in row 2"),
        ("", "has no trips"),
    ],
)
def test_bad_rows_exit_2_with_the_fix(fleet, rows, words):
    assert words in fleet("trips.csv", status=2, trips=f"{HEADER}\n{rows}\n")["error"]


def test_a_schedulers_workbook_gives_the_clean_tables_blocks(root, tmp_path):
    clean = root / "network_data/eighteen-trips.csv"
    book = openpyxl.Workbook()
    for row in (
        ["Winter"],
        [],
        [None, " Trip ID", "Origin", "DEPARTURE", "Destination", "Arrival"],
    ):
        book.active.append(row)
    for trip in rows_of(clean):
        depart, arrive = (dt.time(*map(int, trip[key].split(":"))) for key in ("depart", "arrive"))
        cells = [int(trip["trip_id"]), int(trip["from"]), depart, trip["to"], f"{arrive:%I:%M %p}"]
        book.active.append([None, *cells])
    book.save(tmp_path / "horaire d'été.xlsx")
    found = schedule_fleet(tmp_path / "horaire d'été.xlsx", tmp_path / "mes blocs à voir")
    assert found.blocks == schedule_fleet(clean).blocks


def test_damaged_trip_and_deadhead_tables_give_only_clear_errors(tmp_path):
    rng, refused = random.Random(5), 0
    clean = {"trips.csv": THERE_TWICE, "times.csv": ",a,b\na,0,5\nb,20,0\n"}
    for _ in range(150):
        damaged = rng.choice(list(clean))
        for name, text in clean.items():
            place = rng.randrange(len(text))
            scrap = rng.choice(['"', ",", "\n", "", "-", "9" * 20, "\0", ":", "a", "1"])
            saved = text[:place] + scrap + text[place + 1 :] if name == damaged else text
            (tmp_path / name).write_text(saved, encoding="utf-8")
        try:
            schedule_fleet(tmp_path / "trips.csv", deadheads=tmp_path / "times.csv")
        except InputError:
            refused += 1
    assert 0 < refused < 150
