"""Routes over a limit are cut up. `support.sketches` has the map."""

import pytest
from support.networks import arc_of
from support.sketches import sketch

from snowroute.network import build_network
from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.evaluation.splitting import split_to_fit
from snowroute.routing.model.problem import Route
from snowroute.scenario import load_scenario
from snowroute.tasks.preparation import open_passes


@pytest.fixture
def split(tmp_path):
    """The minutes of the routes into which "O=E=O=W=O", from the first depot, is cut."""

    def split(**keys):
        scenario = load_scenario(sketch(tmp_path, "O=E O=W", **keys))
        network = build_network(scenario)
        tasks = open_passes(scenario, network).tasks
        task_on = {run[0][1]: task for task, run in enumerate(tasks.runs)}
        arcs = [arc_of(network, road, out) for road in ("O-E", "O-W") for out in (True, False)]
        whole = RouteEvaluator(tasks.problem).evaluate(
            [Route(0, tuple(2 * task_on[arc] for arc in arcs))]
        )
        solution = split_to_fit(tasks.problem, whole)
        return solution and [
            round(evaluation.seconds / 60, 3) for evaluation in solution.evaluations
        ]

    return split


@pytest.mark.parametrize(("limit", "minutes"), [(8, [8]), (7, [7, 3]), (4, [4, 4]), (3, [3] * 4)])
def test_each_part_is_as_long_as_the_limit_allows(split, limit, minutes):
    assert split(max_route_minutes=limit) == minutes


def test_a_pass_that_is_too_far_goes_to_another_depot(split):
    assert split(max_route_minutes=4, depots={"east": "E", "west": "W"}) == [3, 3, 3, 3]


def test_no_more_trucks_are_used_than_there_are(split):
    assert split(max_route_minutes=4, max_trucks=1) is None
