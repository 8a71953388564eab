"""The check's turns and the planner's turn table are written apart, and must agree."""

import random

import pytest
from support.networks import lon_lat, tiny_network

from snowroute.check.bans import Bans
from snowroute.check.editions import Edition
from snowroute.check.junctions import Junctions
from snowroute.check.road_map import RoadMap
from snowroute.network import build_network
from snowroute.plans.build import build_plan
from snowroute.plans.moves import LegalMoves
from snowroute.plans.plan import TURN_WORDS
from snowroute.scenario import load_scenario, rules_of
from snowroute.tasks.itinerary import Bounds


def compare(scenario, network):
    """Try every turn from every state. Returns the kinds met, with "banned" and "forbidden"."""
    plan = build_plan(scenario, network, [], [], Bounds(0, 0, False))
    road_map = RoadMap(plan, network, rules_of(scenario), 1)
    junctions = Junctions(road_map, scenario.turns, Edition())
    bans, table = Bans(road_map, junctions, scenario.turns), LegalMoves(network.turns)
    pieces = zip(network.arcs.piece.tolist(), network.arcs.forward.tolist(), strict=True)
    arc_of = {directed: arc for arc, directed in enumerate(pieces)}
    waiting = [((directed,), arc) for directed, arc in arc_of.items()]
    seen, met = set(waiting), set()
    for recent, state in waiting:
        last = recent[-1]
        for onto in junctions.exits(junctions.end_of(last)):
            move, kinds = table.onto(arc_of[onto], state), junctions.kinds(last, onto)
            onward = bans.follow(recent, onto)
            if move is None:
                assert not (onward and all(junctions.allows(last, onto, kind) for kind in kinds))
                met.add("forbidden" if onward else "banned")
                continue
            kind = TURN_WORDS[move.turn]
            assert kind in kinds
            assert onward
            assert junctions.allows(last, onto, kind)
            assert junctions.seconds(last, onto, kind) == move.seconds
            met.add(kind)
            if (onward, move.state) not in seen:
                seen.add((onward, move.state))
                waiting.append((onward, move.state))
    return met


def random_town(folder, chance):
    """A skewed grid with kinks, one-ways, long streets and bans of every form."""
    places = {
        f"{x}{y}": (100 * x + chance.uniform(-45, 45), 100 * y + chance.uniform(-45, 45))
        for x in range(4)
        for y in range(4)
    }
    roads = []
    for a, b in ((a, b) for a in places for b in places if int(b) - int(a) in (1, 10, 11)):
        if a == "00" or chance.random() < 0.7:
            kink = [tuple(at + chance.uniform(-9, 9) for at in places[a])] * (chance.random() < 0.3)
            oneway = a != "00" and chance.random() < 0.4
            own = {"name": chance.choice("PQRSTU"), "kind": chance.choice(["plow", "other"])}
            roads.append((a, b, own | {"via": kink, "oneway": oneway}))

    def ban():
        first, *via, last = chance.choices("PQRSTU", k=chance.randint(2, 4))
        keys = {"from_road": first, "via": via, "to_road": last}
        if chance.random() < 0.5:
            keys["turn"] = chance.choice(["left", "right", "straight", "u-turn"])
        if chance.random() < 0.5:
            keys["lon"], keys["lat"] = lon_lat(chance.uniform(0, 300), chance.uniform(0, 300))
        return keys

    rules = ["anywhere", "intersections", "dead-ends"]
    lon, lat = lon_lat(chance.uniform(0, 300), chance.uniform(0, 300))
    turns = {
        "u_turns": chance.choice(rules),
        "classes": {
            "other": {"u_turns": chance.choice(rules), "left_seconds": chance.choice([0, 9])}
        },
        "turnarounds": [{"lon": lon, "lat": lat}],
        "drive_on": chance.choice(["left", "right"]),
        "left_seconds": 7,
        "u_turn_seconds": 31,
        "banned": [ban() for _ in range(6)],
    }
    return tiny_network(folder, places, roads, turns=turns, roads={"id": "name"})


def test_they_agree_in_random_towns(tmp_path):
    chance = random.Random(1)
    met = set().union(*(compare(*random_town(tmp_path / str(n), chance)) for n in range(25)))
    assert met == {*TURN_WORDS.values(), "banned", "forbidden"}


def test_they_agree_on_a_travel_table(root):
    scenario = load_scenario(root / "scenarios" / "probe-vehicles.toml")
    assert compare(scenario, build_network(scenario)) == {"ahead", "forbidden"}


@pytest.mark.parametrize("name", ["liechtenstein", "scott"])
def test_they_agree_on_real_roads(shared_data, name):
    path = shared_data.parent / "scenarios" / f"{name}.toml"
    if not path.is_file():
        pytest.skip(f"no scenario at {path}")
    scenario = load_scenario(path, ["turns.left_seconds=7", "turns.u_turn_seconds=31"])
    assert compare(scenario, build_network(scenario)) >= set(TURN_WORDS.values())
