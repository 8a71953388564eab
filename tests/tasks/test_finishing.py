"""The last touches to given routes. `support.sketches` has the map."""

from dataclasses import replace
from itertools import pairwise

import pytest
from support.networks import arc_of
from support.sketches import drives, sketch

from snowroute.network import build_network
from snowroute.plans.build import build_plan
from snowroute.routing.model.problem import Route
from snowroute.scenario import load_scenario
from snowroute.tasks.finishing import finished
from snowroute.tasks.itinerary import Bounds
from snowroute.tasks.preparation import for_search, open_passes


@pytest.fixture
def finish(tmp_path):
    """Finishes routes that are written as the passes they serve, such as "OE EO".

    "OEQ" is a merged run of two passes.
    """

    def run(roads, *routes, **keys):
        scenario = load_scenario(sketch(tmp_path, roads, **keys))
        network = build_network(scenario)
        tasks = for_search(scenario, open_passes(scenario, network).tasks)
        pass_on = {arc: (row, arc) for ((row, arc),) in tasks.runs}
        ids = set(network.roads["road_id"])

        def one_pass(a, b):
            forward = f"{a}-{b}" in ids
            return pass_on[arc_of(network, f"{a}-{b}" if forward else f"{b}-{a}", forward)]

        runs = " ".join(routes).split()
        tasks = replace(tasks, runs=[[one_pass(*ends) for ends in pairwise(run)] for run in runs])
        given = [Route(0, tuple(2 * runs.index(run) for run in each.split())) for each in routes]
        itineraries = finished(tasks, given)
        return list(
            drives(build_plan(scenario, network, itineraries, [], Bounds(0, 0, False))).values()
        )

    return run


def test_a_pass_is_served_when_it_is_first_driven(finish):
    assert finish("O=E E=F", "EF FE EO OE") == ["O=E=F=E=O"]


@pytest.mark.parametrize(
    ("limit", "expected"), [(12, "O=W=O=E=Q-N-O"), (14, "O=W=O=E-F-E=Q-N-O")], ids=["full", "roomy"]
)
def test_a_route_with_no_time_to_go_round_a_left_turn_still_gets_its_blade_down(
    finish, limit, expected
):
    # As given it takes 12 minutes. The blade down saves 2, and turning round at F adds 4.
    assert finish(
        "O=W O>E E>Q Q-N N-O E-F",
        "WO OW OEQ",
        columns={"EF": {"metres": 2000}},
        driver_preferences=10,
        max_route_minutes=limit,
    ) == [expected]


def test_a_deadline_may_keep_the_blade_up(finish):
    # Serving O to E on the way would end the urgent road at minute 6, and not 5.
    assert finish("O=E E!F", "EF FE EO OE", first={"deadline_minutes": 5}) == ["O-E=F=E=O=E-O"]


@pytest.mark.parametrize(
    ("early", "late", "way"), [("E", "N", "W=O-E-Q"), ("N", "E", "W=O-N-Q")], ids=["east", "north"]
)
def test_deadhead_takes_the_road_that_is_cleared_already(finish, early, late, way):
    # Two equal ways lead to Q. One is served at once, and the other from minute 8.
    found = finish(
        "O=E O=N O=W O=S E-Q N-Q Q>F F-E",
        *(f"O{early} {early}O", f"OS SO O{late} {late}O", "OW WO QF"),
        columns={"OS": {"metres": 2000}},
        driver_preferences=1,
    )
    assert way in found[2]


@pytest.mark.parametrize(
    ("metres", "rate", "early"), [(200, 100, False), (800, 100, True), (200, 0, True)]
)
def test_a_run_of_salt_is_not_broken_up_for_a_short_patch(finish, metres, rate, early):
    # The truck crosses E to Q on its way out, and serves it later between two other passes.
    (route,) = finish(
        "O-E E>Q Q-N N>W W>S S>E Q>F F-E",
        "NW WS SE EQ QF",
        columns={"EQ": {"metres": metres}},
        plow={"salt_rate": rate},
        driver_preferences=1,
    )
    assert route == ("O-E=Q-N=W=S=E-Q=F-E-O" if early else "O-E-Q-N=W=S=E=Q=F-E-O")
