"""Feeds with several fleets, linked trips, odd frequencies and other things that real ones have."""

import datetime as dt

import pytest
from support.feeds import rows_of, small_feed

from snowroute import InputError, NoPlanError, schedule_fleet

OUT_AND_BACK = "A 8:00 B 8:30 r1 b1, B 8:40 A 9:10 r2 b2"
THREE = "A 8:00 B 8:30 r1 b1, B 8:40 A 9:10 r1 b2, C 8:10 B 8:35 r2 b2"


@pytest.fixture
def run(tmp_path):
    def result(trips, files=None, **options):
        feed = small_feed(tmp_path / "feed", trips, **(files or {}))
        return schedule_fleet(feed, tmp_path / "out", **options)

    return result


@pytest.fixture
def written(tmp_path):
    def rows(name, date="2027-01-04"):
        table = rows_of(tmp_path / f"out/gtfs-{date}.zip", f"{name}.txt")
        return [",".join(row.values()) for row in table]

    return rows


def chains(result):
    blocks = {}
    for row in (row for row in result.blocks if row["kind"] == "service"):
        blocks.setdefault(row["block"], []).append(row["trip_id"])
    return sorted(map(" ".join, blocks.values()))


@pytest.mark.parametrize(
    ("second", "vehicles"), [("x,2,4", 2), ("y,1,3", 2), ("x,2,704", 1), ("x,2,3.0", 1)]
)
def test_modes_and_agencies_share_no_vehicle_unless_asked(run, second, vehicles):
    files = {"routes": f"r1,x,1,3\nr2,{second}"}
    summary = run(OUT_AND_BACK, files).summary
    assert (summary["vehicles"], summary["lower_bound"]) == (vehicles, vehicles)
    assert run(OUT_AND_BACK, files, pool_modes=True).summary["vehicles"] == 1


def test_two_agencies_routes_of_one_name(run):
    files = {"routes": "r1,x,1,3\nr2,y,1,3"}
    assert "add --agency" in run(OUT_AND_BACK, files, routes="1").summary["notes"][0]
    assert chains(run(OUT_AND_BACK, files, routes="1", agencies="other coach")) == ["t2"]
    assert chains(run(OUT_AND_BACK, files, agencies=["x"])) == ["t1"]
    with pytest.raises(InputError, match="Did you mean 'Town Bus'"):
        run(OUT_AND_BACK, files, agencies="Town Buses")


def test_twins_of_a_mode_that_never_meets_the_centre(run):
    trips, files = "A 8:00 A 8:30 r1, B 8:40 B 9:10 r2", {"routes": "r1,x,1,3\nr2,x,2,4"}
    with pytest.raises(NoPlanError, match="Add a --centre"):
        run(trips, files, period=24, twins=True, centre="A", deadhead_speed=20)


def test_a_trip_whose_route_is_missing_is_reported(run):
    files = {"routes": "r1,x,1,3"}
    result = run(OUT_AND_BACK, files)
    assert chains(result) == ["t1 t2"]
    assert "routes.txt lacks 1 route that trips name: 'r2'" in result.summary["notes"][0]
    left_out = run(OUT_AND_BACK, files, modes="bus").summary["left_out"]
    assert left_out == {"a route that is not in routes.txt": 1}


@pytest.mark.parametrize("kind", ["4", "5"])
@pytest.mark.parametrize("options", [{}, {"layover": 20}, {"shift": 3}, {"chains": "fifo"}])
def test_linked_trips_stay_linked(run, written, kind, options):
    assert chains(run(THREE, {"transfers": f"B,B,t3,t2,{kind}"}, **options)) == ["t1", "t3 t2"]
    assert written("transfers") == [f"B,B,t3,t2,{kind}"]


def test_of_two_trains_that_join_the_first_holds(run, written):
    result = run(THREE, {"transfers": "B,B,t3,t2,4\nB,B,t1,t2,4"})
    assert "do not keep 1 link of transfers.txt: t1 to t2" in result.summary["notes"][0]
    assert written("transfers") == ["B,B,t3,t2,4"]


@pytest.mark.parametrize(("second", "kept"), [("23:29 A 23:50", []), ("0:10 A 0:40", ["t1,t2"])])
def test_a_link_back_in_time_is_written_only_if_it_is_overnight(run, written, second, kept):
    run(f"C 23:00 B 23:30 r1, B {second} r1", {"transfers": "B,B,t1,t2,4"})
    assert written("transfers") == [f"B,B,{pair},4" for pair in kept]


def test_the_runs_of_linked_frequencies_are_linked(run, written):
    files = {
        "frequencies": "t1,06:00:00,07:00:00,1800\nt2,06:35:00,07:35:00,1800",
        "transfers": "B,B,t1,t2,4",
    }
    assert len(chains(run(OUT_AND_BACK, files, layover=10))) == 2
    links = ["B,B,t1@06:00:00,t2@06:35:00,4", "B,B,t1@06:30:00,t2@07:05:00,4"]
    assert written("transfers") == links


@pytest.mark.parametrize(("leaves", "kept"), [("8:31", []), ("8:34", ["B,B,t1,t3,1"])])
def test_a_connection_that_a_shift_breaks_is_not_written(run, written, leaves, kept):
    # t1 must leave 3 minutes later to follow t2, which cannot leave before midnight.
    trips = f"A 1:00 B 8:30 r1, C 0:00 A 1:03 r1, B {leaves} C 9:00 r2"
    files = {"routes": "r1,x,1,3\nr2,x,2,4", "transfers": "B,B,t1,t3,1"}
    assert [row["shift_minutes"] for row in run(trips, files, shift=3).shifts] == [3]
    assert written("transfers") == kept


def test_dwell_that_would_overlap_in_a_block_is_trimmed(run, written):
    assert chains(run("A 8:00 B 8:30-8:36 r1, B 8:33-8:40 A 9:10 r1")) == ["t1 t2"]
    assert written("stop_times")[1:3] == ["t1,08:30:00,08:33:00,B,1", "t2,08:33:00,08:40:00,B,0"]


@pytest.mark.parametrize(
    ("second", "departures", "words"),
    [
        ("22:00:00,01:00:00,3600", "06:00 06:30 22:00 23:00 24:00", "after midnight"),
        ("06:00:00,07:00:00,1800", "06:00 06:30", "overlap or are repeated"),
        ("06:30:00,07:10:00,1200", "06:00 06:30 06:50", "overlap or are repeated"),
        ("07:00:00,07:30:00,1800", "06:00 06:30 07:00", None),
    ],
)
def test_odd_frequencies(run, written, second, departures, words):
    files = {"frequencies": f"t1,06:00:00,07:00:00,1800\nt1,{second}"}
    notes = run("A 8:00 A 8:10 r1", files).summary["notes"]
    assert " ".join(row.split("@")[1][:5] for row in written("trips")) == departures
    assert [words in note for note in notes] == [True] * bool(words)


@pytest.mark.parametrize("end", ["14:00:00", "15:00:00"])
def test_a_period_with_no_departure_is_listed(run, tmp_path, end):
    run("A 8:00 A 8:10 r1", {"frequencies": f"t1,06:00:00,07:00:00,1800\nt1,15:00:00,{end},600"})
    assert [row["trip_id"] for row in rows_of(tmp_path / "out/left_out.csv")] == ["t1@15:00:00"]


def test_a_feed_of_trips_on_demand_says_so(tmp_path):
    feed = small_feed(tmp_path, OUT_AND_BACK)
    (feed / "stop_times.txt").write_text(
        "trip_id,location_id,stop_sequence,start_pickup_drop_off_window,"
        "end_pickup_drop_off_window\nt1,z,1,08:00:00,17:00:00\nt1,z,2,08:00:00,17:00:00\n",
        encoding="utf-8",
    )
    with pytest.raises(InputError, match=r"on demand \(GTFS-Flex\), with no fixed times"):
        schedule_fleet(feed)


def test_a_weekly_period_reads_the_week(run, written):
    trips = "A 6:00 B 20:00 r1, B 21:00 A 35:00 r1"
    summary = run(trips, period=168).summary
    assert (summary["trips"], summary["vehicles"], summary["lower_bound"]) == (10, 2, 2)
    # Each vehicle is back at 11:00 the next day, too late for that day's first trip.
    blocks = [written("trips", dt.date(2027, 1, day))[0].split(",")[-1] for day in (4, 5, 6)]
    assert blocks[0] == blocks[2] != blocks[1]
    assert run(trips, period=168, date="2027-01-09").summary["trips"] == 10
    assert "5 days of the period" in run(trips, period=168, date="2027-01-28").summary["notes"][0]
    with pytest.raises(InputError, match="Give 24 or 48"):
        run(trips, period=36)


def test_an_agency_block_that_overlaps_itself_gets_no_advice(run):
    summary = run("A 8:00 B 8:30 r1 b1, B 8:40 A 9:10 r1 b1, C 8:10 B 8:35 r2 b1").summary
    assert (summary["agency"]["vehicles"], summary["agency"]["overlapping_blocks"]) == (2, ["b1"])
    assert ["overlap themselves: b1" in note for note in summary["notes"]] == [True]


def test_advice_names_only_what_forbids_the_agencys_links(run):
    trips = "A 8:00 B 8:30 r1 b1, B 8:31 A 9:10 r1 b1"
    (note,) = run(trips, layover=3).summary["notes"]
    assert note.endswith("Try --agency-links, with which 1 vehicle may do; or a shorter layover.")
    summary = run(trips, layover=3, agency_links=True).summary
    assert (summary["vehicles"], summary["notes"]) == (1, [])


def test_lengths_come_from_shapes_or_else_from_stops(run, tmp_path):
    result = run(OUT_AND_BACK, max_km=11.2)
    assert (chains(result), "no shape for 2 trips" in result.summary["notes"][0]) == (
        ["t1 t2"],
        True,
    )
    feed = tmp_path / "feed"
    listed = "route_id,service_id,trip_id,shape_id\nr1,wk,t1,s\nr2,wk,t2,\n"
    points = "s,45.05,-93,30\ns,45,-93,1\ns,45.06,-93,4\n"  # 0.07 degrees, or 7,784 m
    header = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
    (feed / "trips.txt").write_text(listed, encoding="utf-8")
    (feed / "shapes.txt").write_text(header + points, encoding="utf-8")
    assert [schedule_fleet(feed, max_km=km).summary["vehicles"] for km in (13.3, 13.4)] == [2, 1]


def test_a_garage_takes_only_its_own_modes(run, tmp_path):
    table = tmp_path / "garages.csv"
    table.write_text(
        "garage,lat,lon,mode\nQuay,45,-93,ferry\nB,45.1,-93,bus;tram\n", encoding="utf-8"
    )
    result = run(OUT_AND_BACK, {"routes": "r1,x,1,3\nr2,x,2,4"}, garages=table, deadhead_speed=20)
    homes = [(row["from"], row["to"]) for row in result.blocks if row["kind"] == "pull-out"]
    assert homes == [("garage B", "A"), ("Quay", "B")]


def test_a_link_between_modes_is_kept_with_a_warning(run):
    result = run(OUT_AND_BACK, {"routes": "r1,x,1,3\nr2,x,2,4", "transfers": "B,B,t1,t2,4"})
    assert chains(result) == ["t1 t2"]
    assert "different modes or agencies: t1 to t2" in result.summary["notes"][0]


# Each route's id is the other's short name.
CROSSED = "A 8:00 B 8:30 1, B 8:40 A 9:10 2", {"routes": "1,x,2,3\n2,x,1,3"}


@pytest.mark.parametrize(
    ("rows", "vehicles"),
    [
        ("route,minutes\n2,15", 2),
        ("route,minutes\n1,15", 1),
        ("route_id,minutes\n1,15", 2),
        ("Route ID,minutes\n2.0,15", 1),
    ],
)
def test_layovers_name_a_route_by_its_id_under_that_heading(run, tmp_path, rows, vehicles):
    (tmp_path / "layovers.csv").write_text(rows, encoding="utf-8")
    assert run(*CROSSED, layovers=tmp_path / "layovers.csv").summary["vehicles"] == vehicles


def test_route_types_name_a_route_by_its_id_too(run, tmp_path):
    (tmp_path / "types.csv").write_text("route,vehicle_type\nr2,coach", encoding="utf-8")
    costs = {"coach": 3, "van": 1}
    result = run(OUT_AND_BACK, route_types=tmp_path / "types.csv", vehicle_costs=costs)
    assert result.summary["vehicle_types"]["by_type"] == {"coach": 1, "van": 0}


def test_a_pull_out_before_midnight_is_written_as_a_time(run, tmp_path):
    (tmp_path / "garages.csv").write_text("garage\nYard", encoding="utf-8")
    (tmp_path / "times.csv").write_text("from,to,minutes\nYard,A,15", encoding="utf-8")
    run("A 0:05 A 0:30 r1", garages=tmp_path / "garages.csv", deadheads=tmp_path / "times.csv")
    assert rows_of(tmp_path / "out/blocks.csv")[0]["depart"] == "-00:10:00"
