"""Bridges that are drawn as junctions, and told only by columns under unusual headings."""

import pytest

OVERPASS = (600, 600)  # where Oak St passes over Grant Ave


def on_the_bridge(line, at):
    return line.body == "Oak" and at == OVERPASS


def is_bridge(line):
    return on_the_bridge(line, line.start) or on_the_bridge(line, line.end)


def node(line, at):
    return "deck" if on_the_bridge(line, at) else f"n{at}"


def oak_meets_grant(town):
    roads = town.network.roads
    oak, grant = (roads[roads["road_name"] == name] for name in ("Oak St", "Grant Ave"))
    return bool({*oak["u"], *oak["v"]} & {*grant["u"], *grant["v"]})


@pytest.mark.parametrize(
    "columns",
    [
        {"K1": lambda line: node(line, line.start), "K2": lambda line: node(line, line.end)},
        {
            "Z_FROM": lambda line: 1 + on_the_bridge(line, line.start),
            "Z_TO": lambda line: 1 + on_the_bridge(line, line.end),
        },
        {"BRIDGE": lambda line: "Y" if is_bridge(line) else "N"},
        {"STRUCTURE": lambda line: "Overpass" if is_bridge(line) else ""},
    ],
)
def test_no_truck_turns_off_the_bridge(streets, columns):
    town = streets(**columns)
    assert not oak_meets_grant(town)
    assert len(town.network.nodes) == 7 * 7 + 7 + 1  # junctions, dead ends and the deck


def test_a_bridge_over_a_river_parts_no_roads(streets):
    town = streets(BRIDGE=lambda line: int(line.body == "Oak" and line.end == OVERPASS))
    assert (oak_meets_grant(town), town.scenario.roads.level) == (True, None)


def test_a_level_of_service_is_no_bridge(streets):
    town = streets(NIVEAU=lambda line: int(line.body == "Oak"))
    assert (oak_meets_grant(town), town.scenario.roads.level) == (True, None)
