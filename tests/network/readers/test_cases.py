"""Small files that snowroute 0.1.0 misread, each from `init` to the roads that a plan serves."""

from pathlib import Path

import pytest

from snowroute import plan_routes
from snowroute.network import build_network
from snowroute.network.diagnostics.starter import write_starter
from snowroute.scenario import load_scenario
from snowroute.scenario.roads_schema import Roads

CASES = Path(__file__).with_name("cases")


@pytest.fixture
def started(tmp_path):
    def written(name, **keys):
        write_starter(
            Roads(file=CASES / name, **keys), tmp_path / "s.toml", units=None, depots=None
        )
        return tmp_path / "s.toml"

    return written


def planned(scenario, *overrides):
    """The names of the roads that are served and of those that are driven at all, and the plan."""
    plan = plan_routes(scenario, overrides=overrides, generations=1, threads=1)
    served = plan.legs[plan.legs["action"] == "service"]
    return set(served["road_name"]), set(plan.legs["road_name"]), plan


def roads_of(scenario):
    return build_network(load_scenario(scenario)).roads


def one_ways(roads):
    return set(roads["road_name"][roads["forward"] & ~roads["backward"]])


def test_winter_closures_are_neither_served_nor_driven(started):
    _, driven, plan = planned(started("osm-winter.osm"))
    assert driven == {"Spine"}
    counts = {rule: tally["roads"] for rule, tally in plan.summary["left_out"].items()}
    assert counts == {"winter_service": 1, "seasonal": 2}


def test_limits_and_a_bollard_stop_the_truck(started):
    _, driven, plan = planned(started("osm-trucks.osm"))
    assert driven == {"Spine", "node barrier=bollard"}, "it is plowed up to the bollard"
    assert set(plan.summary["left_out"]) == {"hgv", "height", "weight", "barrier"}


def test_a_private_road_is_only_driven(started):
    served, driven, _ = planned(started("osm-private.osm"))
    assert (served, driven - served) == ({"Spine", "beyond access=private"}, {"access=private"})


def test_all_tags(started):
    served, driven, _ = planned(started("osm-all-tags.osm"))
    passable = {"oneway=alternating", "access=no + hgv=yes", "lanes=2;3"}
    passable |= {"node highway=mini_roundabout", "oneway:conditional=yes @ (07:00-09:00)"}
    only_driven = {"access=private", "highway=service + service=driveway"}
    to_the_barrier = {f"node barrier={k}" for k in ("bollard", "gate", "block", "jersey_barrier")}
    beyond = {f"beyond {name}" for name in passable | only_driven}
    assert served == {"Spine"} | passable | to_the_barrier | beyond
    assert driven - served == only_driven


def test_a_turn_ban_for_bicycles_is_none_for_trucks(started):
    yard = "depots.central.lon=-74.9916", "depots.central.lat=44.006"
    assert planned(started("turn-bicycle-only.osm"), *yard)[0] == {"Main", "Left Rd", "Ring"}


def test_tags_as_columns(started):
    roads = roads_of(started("osm-columns.geojson"))
    assert one_ways(roads) == {"Row 1 St", "Ring"}
    assert set(roads["road_name"][roads["closed"]]) == {"Tidal Rd"}
    assert "Shut Rd" not in set(roads["road_name"])


@pytest.mark.parametrize("name", ["osm-other-tags.geojson", "overture.geojson"])
def test_nested_one_ways_and_names(started, name):
    roads = roads_of(started(name))
    assert one_ways(roads) == {"Row 1 St"}
    assert set(roads["road_name"]) == {f for n in "012" for f in (f"Row {n} St", f"Col {n} Ave")}


def test_a_cpg_that_says_ansi(started):
    names = set(roads_of(started("shapefile-cpg-ansi-1250.shp"))["road_name"])
    assert names >= {"Příčná", "Łódzka", "Žižkova"}


def test_a_guessed_encoding_is_warned_of_until_it_is_named(started, caplog):
    name = "shapefile-cp1251-no-cpg.shp"
    assert "улица Ленина" in set(roads_of(started(name, encoding="cp1251"))["road_name"])
    assert "code page" not in caplog.text
    started(name)
    assert "code page 1252" in caplog.text
