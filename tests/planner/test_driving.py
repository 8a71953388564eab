"""Routes as a driver would have drawn them, worked out by hand. `support.sketches` has the map."""

from dataclasses import replace
from pathlib import Path

import pytest
from support.networks import CLASSES, FREE_TURNS, tiny_network, write_scenario
from support.planning import planned
from support.sketches import drives, sketch

from snowroute.check import check_plan
from snowroute.network import build_network
from snowroute.plans.build import build_plan
from snowroute.routing.solve import Settings
from snowroute.scenario import load_scenario
from snowroute.tasks.preparation import open_passes
from snowroute.tasks.solving import draft_anew

CASES = Path(__file__).parent / "cases"
BLOCK = "O=E E-Q Q-N N-O"
MAIN = {"lanes": "each"}  # which marks a class as one of main roads


def minutes(plan):
    return pytest.approx(plan.summary["total_minutes"], abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "scale"),
    [
        ({"objective": "fleet"}, 1),
        ({"objective": "clear", "max_trucks": 2}, 1),
        ({"objective": "time"}, 0),
        ({"objective": "cost"}, 0),
        ({"objective": "time", "driver_preferences": 2}, 2),
        ({"objective": "fleet", "driver_preferences": 0}, 0),
    ],
)
def test_preferences_are_on_unless_the_objective_is_pure(tmp_path, keys, scale):
    junctions = {f"j{n}": (500 * n, 0) for n in range(11)}
    roads = [(f"j{n}", f"j{n + 1}") for n in range(10)]
    trucks = {"plain": {"cost_per_hour": 100}}
    tasks = open_passes(*tiny_network(tmp_path, junctions, roads, trucks=trucks, **keys)).tasks
    assert tasks.deadhead_graph.preferences == scale
    assert tasks.problem.has_penalties == bool(scale)


@pytest.mark.parametrize(("side", "route"), [("right", "O=N=Q=E=O"), ("left", "O=E=Q=N=O")])
def test_turns_across_traffic_are_avoided_at_no_time_on_the_clock(plan, side, route):
    result = plan(
        "O=E E=Q Q=N N=O E-F",
        plow={"service": "either-direction"},
        turns={"drive_on": side},
        driver_preferences=1,
    )
    assert (drives(result), minutes(result)) == ({"1": route}, 8)
    assert not result.summary["proven_optimal"]


def test_a_truck_turns_round_on_a_side_street_but_leaves_a_main_road_to_do_so(plan):
    assert minutes(plan(BLOCK, driver_preferences=1)) == 4
    short = {road: {"metres": 200} for road in ("EQ", "QN", "NO")}
    main = plan(BLOCK, plow=MAIN, columns=short, driver_preferences=1)
    assert drives(main) == {"1": "O=E-Q-E=O"}


@pytest.mark.parametrize("limit", [4, 4.2])
def test_preferences_never_cost_a_road_or_break_a_limit(plan, limit):
    short = {road: {"metres": 200} for road in ("EQ", "QN", "NO")}
    keys = {"max_route_minutes": limit, "max_trucks": 1, "driver_preferences": 1}
    result = plan(BLOCK, plow=MAIN, columns=short, **keys)
    assert drives(result) == {"1": "O=E=O"}


def test_the_blade_is_down_the_first_time_and_the_inner_lane_comes_first():
    plan = planned(CASES / "blade-up" / "s.toml")
    served = plan.legs[plan.legs["action"] == "service"]
    # Five blocks of 200 m have four lanes, and one has two.
    assert served["distance"].sum() == pytest.approx(4.4, abs=0.01)
    for _, legs in plan.legs.groupby(["piece", "forward"]):
        assert legs["action"].tolist() == sorted(legs["action"], reverse=True)
    for _, legs in served.groupby(["piece", "forward"]):
        assert legs["lane"].tolist() == list(range(len(legs)))


def test_a_ramps_merge_is_no_place_to_turn_back():
    plan = planned(CASES / "hairpin" / "s.toml")
    # On to the highway's end, 3 km beyond the merge, and back.
    assert plan.legs["distance"].sum() == pytest.approx(8.3, abs=0.05)
    assert (plan.summary["u_turns"], plan.summary["unforced_u_turns"]) == (1, 0)


def test_turning_back_at_a_merge_is_counted_and_timed_as_a_u_turn():
    plan = planned(CASES / "hairpin" / "s.toml", "turns.u_turns=intersections")
    (turn,) = plan.legs[plan.legs["turn"] == "u-turn"].itertuples()
    assert (turn.road_name, plan.summary["unforced_u_turns"]) == ("Main Hwy", 1)


@pytest.mark.parametrize(
    ("metres", "keys", "served"),
    [(60, {}, 2 * 2.06), (60, {"turning_lane_metres": 0}, 4 + 4 * 0.06), (300, {}, 4 + 4 * 0.3)],
)
def test_a_short_turning_lane_has_no_pass_of_its_own(tmp_path, metres, keys, served):
    junctions = {"a": (0, 0), "b": (1000, 0), "c": (1000 + metres, 0), "d": (2000 + metres, 0)}
    roads = [("a", "b", {"lanes": 2}), ("b", "c", {"lanes": 4}), ("c", "d", {"lanes": 2})]
    classes = CLASSES | {"plow": CLASSES["plow"] | MAIN}
    path = write_scenario(tmp_path, junctions, roads, classes=classes, turns=FREE_TURNS, roads=keys)
    plan = planned(path)
    assert plan.legs.query("action == 'service'")["distance"].sum() == pytest.approx(served)
    told = any("2 short turning lanes" in note for note in plan.summary["notes"])
    assert told == (metres == 60 and not keys)
    assert len(build_network(plan.scenario, as_first_read=True).roads.query("lanes_forward == 2"))


@pytest.mark.parametrize(
    ("roads", "route"),
    [("O-E E=F E-Q Q-N N-O", "O-N-Q-E=F=E-Q-N-O"), ("O-E E=F", "O-E=F=E-O")],
)
def test_a_carriageway_of_unknown_direction_is_the_last_resort(tmp_path, roads, route):
    scenario = load_scenario(sketch(tmp_path, roads))
    network = build_network(scenario)
    unknown = network.roads["road_id"] == "O-E"
    network = replace(network, roads=network.roads.assign(direction_unknown=unknown))
    draft = draft_anew(scenario, network, Settings(generations=2, threads=1), None)
    plan = build_plan(scenario, network, draft.itineraries, draft.unserved, draft.bounds)
    assert drives(plan) == {"1": route}
    assert check_plan(plan, network).ok
    assert plan.summary["total_minutes"] >= draft.bounds.seconds / 60
    assert not plan.summary["proven_optimal"]
