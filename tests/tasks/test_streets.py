"""What it costs to part a street between routes. `support.sketches` has the map."""

import pytest
from support.networks import arc_of
from support.sketches import sketch

from snowroute.network import build_network
from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.model.problem import Route
from snowroute.scenario import load_scenario
from snowroute.tasks.preparation import for_search, open_passes
from snowroute.tasks.rules.streets import SIDES_A_METRE, STREET


@pytest.mark.parametrize(
    ("west", "routes", "seconds"),
    [
        ("High St", ["OE EO OW WO"], 0),
        ("High St", ["OE EO", "OW WO"], STREET),
        ("Low St", ["OE EO", "OW WO"], 0),
        ("Low St", ["OE", "EO OW WO"], 1000 * SIDES_A_METRE),
    ],
)
def test_a_street_and_its_two_sides_belong_on_one_route(tmp_path, west, routes, seconds):
    names = {"OE": {"name": "High St"}, "OW": {"name": west}}
    scenario = load_scenario(sketch(tmp_path, "O=E O=W", columns=names, driver_preferences=2))
    network = build_network(scenario)
    passes = open_passes(scenario, network).tasks
    task_on = {arc: task for task, ((_, arc),) in enumerate(passes.runs)}

    def orientation(way):
        return 2 * task_on[arc_of(network, f"O-{way.strip('O')}", way[0] == "O")]

    given = [Route(0, tuple(map(orientation, route.split()))) for route in routes]
    parted, plain = (
        RouteEvaluator(tasks.problem).evaluate(given).cost
        for tasks in (for_search(scenario, passes), passes)
    )
    assert parted - plain == pytest.approx(2 * seconds)
