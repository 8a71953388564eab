"""Planning again from generated fixes. `support.sketches` has the map."""

import pandas as pd
import pytest
from support.networks import lon_lat
from support.planning import planned
from support.sketches import PLACES, drives, sketch

from snowroute import InputError, replan_routes


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """From 05:00, "east" drives O=E=F=E=O and "north" O=N=Q=N=O, at 2 minutes a road."""
    home = tmp_path_factory.mktemp("two")
    beats = {"OE": "east", "EF": "east", "ON": "north", "NQ": "north"}
    columns = {road: {"beat": beat} for road, beat in beats.items()}
    keys = {"start": "05:00", "today": {"column": "beat"}}
    planned(sketch(home, "O=E E=F O=N N=Q Q-E", columns=columns, **keys), out=home / "plan")
    return home / "plan"


def replanned(folder, tmp_path, at, trucks, **options):
    """`trucks` has each one's junctions, and the minutes that it takes for a road."""
    rows = []
    for truck, (way, minutes) in trucks.items():
        for second in range(0, int(60 * minutes * (len(way) - 1)), 10):
            road, share = divmod(second / 60 / minutes, 1)
            a, b = (complex(*PLACES[place]) for place in way[int(road) : int(road) + 2])
            here = a + share * (b - a)
            time = pd.Timestamp("2026-01-10 05:00") + pd.Timedelta(seconds=second)
            rows.append((truck, time, *lon_lat(here.real, here.imag)))
    fixes = tmp_path / "fixes.csv"
    pd.DataFrame(rows, columns=["truck", "time", "lon", "lat"]).to_csv(fixes, index=False)
    return replan_routes(folder, at, fixes=fixes, generations=2, threads=1, **options)


def test_trucks_that_are_on_time_keep_the_plans_times(folder, tmp_path):
    plan = replanned(folder, tmp_path, "05:03", {"a": ("OEFEO", 2), "b": ("ONQNO", 2)})
    assert plan.legs["end_min"].round(3).tolist() == [2, 4, 6, 8] * 2
    assert plan.summary["replan"]["changed"] == []


def test_a_slow_truck_goes_on_from_where_it_is(folder, tmp_path):
    plan = replanned(folder, tmp_path, "05:06", {"a": ("OEFEO", 4), "b": ("ONQNO", 2)})
    # It is half way from E to F, and then takes the planned minute for the other half.
    assert drives(plan)["east"] == "O=E=F=E=O"
    assert plan.routes["end_min"].tolist() == pytest.approx([11, 8], abs=0.2)


def test_the_roads_of_a_slow_truck_that_fails_go_to_another(folder, tmp_path):
    trucks = {"a": ("OEFEO", 4), "b": ("ONQNO", 2)}
    plan = replanned(folder, tmp_path, "05:07", trucks, trucks_out="east")
    assert drives(plan) == {"east": "O=E", "north": "O=N=Q=N=O-E=F=E=O"}


def test_a_truck_off_its_route_starts_from_its_real_place(folder, tmp_path):
    plan = replanned(folder, tmp_path, "05:05", {"a": ("OEFEO", 2), "b": ("ONQEO", 2)})
    assert drives(plan)["north"] == "O=N=Q-E-Q=N=O"


def test_a_route_on_which_no_truck_was_seen_is_still_to_be_served(folder, tmp_path, caplog):
    plan = replanned(folder, tmp_path, "05:03", {"a": ("OEFEO", 2)})
    assert plan.routes["start_min"].tolist() == [0, 3]
    assert "No truck was seen on route north" in caplog.text


def test_fixes_that_show_no_route_are_refused(folder, tmp_path):
    with pytest.raises(InputError, match="shows no truck"):
        replanned(folder, tmp_path, "05:03", {"a": ("WSW", 2)})
