"""Tags against the ordinary plow truck: 18,000 kg, 3.5 m high, 3 m wide and 10 m long."""

import pytest
from support.osm import network_for, osm_xml, scenario_for

from snowroute import plan_routes


@pytest.fixture
def keys_for(tmp_path):
    """`roads` for the crossroads, with tags on its east arm 15 and on the node at its end."""

    def written(tags=None, node=None, **roads):
        ways = {12: [2, 1], 15: [1, 5], 56: [5, 6]}
        xml = osm_xml({15: tags or {}}, ways=ways, node_tags={5: node or {}})
        (tmp_path / "r.osm").write_text(xml, encoding="utf-8")
        return {"file": "r.osm", **roads}

    return written


@pytest.mark.parametrize(
    ("tags", "rule"),
    [
        ({"maxweight": "17.5"}, "weight"),
        ({"maxweight": "18"}, None),
        ({"maxweight": "19 st"}, "weight"),
        ({"maxweight": "40,000 lbs"}, None),
        ({"maxweight": "7,5"}, "weight"),
        ({"maxweight": "3.5", "maxweight:conditional": "none @ destination"}, None),
        ({"maxweight:conditional": "5 @ (Mar-May)"}, None),
        ({"maxweightrating:hgv": "7.5"}, "weight"),
        ({"maxaxleload": "8"}, "weight"),
        ({"maxheight": "11'5\""}, "height"),
        ({"maxheight": "11'6\""}, None),
        ({"maxheight": "default"}, None),
        ({"maxheight": "below_default"}, None),
        ({"maxwidth:physical": "2.5 m"}, "width"),
        ({"maxlength": "9"}, "length"),
        ({"hgv": "no"}, "hgv"),
        ({"hgv": "destination"}, None),
        ({"access": "no", "hgv": "designated"}, None),
        ({"vehicle": "no", "bus": "yes"}, "access"),
        ({"access": "customers"}, "private"),
        ({"snowplowing": "no"}, "winter_service"),
        ({"winter_service": "limited"}, None),
        ({"seasonal": "winter"}, None),
        ({"seasonal": "spring;summer"}, "seasonal"),
        ({"access:conditional": "no @ (Dec 01-Mar 31)"}, "seasonal"),
        ({"access:conditional": "no @ (May-Sep)"}, None),
        ({"access": "no", "access:conditional": "yes @ (May-Oct)"}, "access"),
        ({"motor_vehicle:conditional": "no @ (17:00-18:00)"}, "conditional"),
        ({"motor_vehicle:conditional": "no @ (Mo-Fr 07:00-09:00)"}, None),
        ({"bicycle:conditional": "no @ winter"}, None),
        ({"ford": "no"}, None),
        ({"seasonal": "not_winter"}, "seasonal"),
        ({"motor_vehicle:winter": "no"}, "seasonal"),
        ({"opening_hours": "May-Oct 06:00-22:00"}, "seasonal"),
        ({"opening_hours": "24/7; Nov-Apr off"}, "seasonal"),
        ({"opening_hours": "Mo-Fr 06:00-12:00"}, None),
        ({"ownership": "private"}, "private"),
        ({"4wd_only": "yes"}, "impassable"),
    ],
)
def test_a_ways_tags(tmp_path, keys_for, tags, rule):
    network = network_for(tmp_path, keys_for(tags), start="16:00", max_route_minutes=180)
    assert list(network.left_out) == [rule] * bool(rule)
    lifted = keys_for(tags, overrule={rule or "access": True})
    roads = network_for(tmp_path, lifted, start="16:00", max_route_minutes=180).roads
    assert list(roads["ours"] & ~roads["closed"]) == [True] * 3


@pytest.mark.parametrize(
    ("node", "rule"),
    [
        ({"barrier": "bollard"}, "barrier"),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, None),
        ({"barrier": "lift_gate"}, "gate"),
        ({"barrier": "gate", "access": "permissive"}, None),
        ({"barrier": "cattle_grid"}, None),
        ({"barrier": "toll_booth"}, None),
        ({"barrier": "height_restrictor", "maxheight": "2.1"}, "height"),
        ({"barrier": "height_restrictor", "maxheight": "4"}, None),
        ({"barrier": "height_restrictor"}, "barrier"),
        ({"ford": "yes"}, "ford"),
    ],
)
def test_a_nodes_tags(tmp_path, keys_for, node, rule):
    assert list(network_for(tmp_path, keys_for(node=node)).left_out) == [rule] * bool(rule)


def test_a_closure_at_night_matters_only_in_a_storm_that_lasts_until_then(tmp_path, keys_for):
    keys = keys_for({"access:conditional": "no @ (23:00-05:00)"})
    for storm, rules in ((60, []), (480, ["conditional"])):
        classes = {"all": {"service_speed": 20, "cycle_minutes": 60}}
        times = {"start": "16:00", "max_route_minutes": 60, "storm_minutes": storm}
        assert list(network_for(tmp_path, keys, classes=classes, **times).left_out) == rules


def test_a_rule_can_be_lifted_on_some_roads(tmp_path, keys_for):
    for name, rules in (("Mill Rd", []), ("Elm St", ["ford"])):
        keys = keys_for({"ford": "yes", "name": "Mill Rd"}, overrule={"ford": {"name": [name]}})
        assert list(network_for(tmp_path, keys).left_out) == rules


def test_only_the_truck_that_fits_crosses_a_weak_bridge(tmp_path, keys_for):
    trucks = {"tandem": {"weight": 26_000}, "pickup": {"weight": 4500, "count": 1}}
    scenario = scenario_for(tmp_path, keys_for({"maxweight": "5"}), trucks=trucks)
    plan = plan_routes(scenario, generations=1, threads=1)
    crossing = plan.legs[plan.legs["road_id"] == "15"]["route"]
    assert set(plan.routes[plan.routes["route"].isin(crossing)]["truck"]) == {"pickup"}
    assert plan.unserved.empty


@pytest.mark.parametrize(("asked", "minutes"), [(False, 0.6), (True, 1.2)])
def test_a_speed_limit_caps_speeds_when_asked(tmp_path, keys_for, asked, minutes):
    scenario = scenario_for(tmp_path, keys_for({"maxspeed": "10"}, speed_limit=asked))
    legs = plan_routes(scenario, generations=1, threads=1).legs
    leg = legs[(legs["road_id"] == "15") & (legs["action"] == "service")].iloc[0]
    assert leg["end_min"] - leg["start_min"] == pytest.approx(minutes, abs=0.01)


def test_a_column_of_speed_limits_is_in_the_scenarios_units(build):
    junctions = {"a": (0, 0), "b": (1000, 0), "c": (2000, 0)}
    roads = [("a", "b", {"LIMIT": 18}), ("b", "c", {"LIMIT": 0})]
    network = build(junctions, roads, roads={"speed_limit": "LIMIT"})
    assert list(network.roads["speed_limit"]) == pytest.approx([5, float("inf")])
