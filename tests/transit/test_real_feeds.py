from functools import partial

import pytest
from support.feeds import rows_of

from snowroute import schedule_fleet


@pytest.mark.parametrize("name", ["redding", "samtrans", "intercity", "umich", "swu_ulm", "cdmx"])
def test_the_expected_trip_counts_and_fleet_sizes(shared_data, name):
    (case,) = (row for row in rows_of(shared_data / "gtfs/expected.csv") if row["feed"] == name)

    def summary(**options):
        return schedule_fleet(
            shared_data / f"gtfs/{name}.zip", date=case["date"], pool_modes=True, **options
        ).summary

    by_stop = summary(terminals="stop")
    found = {
        "trips": by_stop["trips"],
        "peak_trips": by_stop["peak_trips"],
        "agency_peak_blocks": (by_stop["agency"] or {}).get("peak_blocks"),
        "vehicles_by_stop": by_stop["vehicles"],
        "vehicles_by_station": summary(terminals="station")["vehicles"],
    }
    if case["vehicles_deadheading_20kmh"]:
        found["vehicles_deadheading_20kmh"] = summary(deadhead_speed=20)["vehicles"]
    expected = {key: int(case[key]) for key in found if case[key]}
    assert {key: found[key] for key in expected} == expected


def test_intercity_with_deadheads_and_shifts(shared_data):
    feed = shared_data / "gtfs/intercity.zip"
    summary = schedule_fleet(feed, date="2016-02-24", deadhead_speed=20, shift=3).summary
    assert summary["lower_bound"] <= summary["vehicles"] <= 56


@pytest.mark.parametrize(
    ("name", "date", "middle"),
    [("intercity", "2016-02-24", "47.04,-122.85"), ("umich", "2022-01-10", "42.285,-83.725")],
)
def test_a_garage_costs_few_vehicles_and_routes_stay_together(
    shared_data, tmp_path, name, date, middle
):
    (tmp_path / "garages.csv").write_text(f"garage,lat,lon\nMiddle,{middle}\n", encoding="utf-8")
    run = partial(schedule_fleet, shared_data / f"gtfs/{name}.zip", date=date, deadhead_speed=25)
    housed = run(garages=tmp_path / "garages.csv", route_change_cost=5, max_wait=45).summary
    assert housed["vehicles"] <= run().summary["vehicles"] + 2
    assert housed["route_changes"] <= housed["agency"]["route_changes"]
    starter = run(terminals="station", layover=3, agency_links=True).summary
    assert starter["vehicles"] <= starter["agency"]["peak_blocks"]
