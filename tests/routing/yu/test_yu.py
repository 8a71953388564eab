"""Yu's method. In the sketches, a road takes 2 minutes to serve and 1 to drive."""

import random
from dataclasses import replace

import numpy as np
import pytest
from support.mixes import mixed_scenario, plain_scenario
from support.sketches import sketch

from snowroute.check import check_plan
from snowroute.errors import InputError
from snowroute.network import build_network
from snowroute.plans.build import build_plan
from snowroute.routing.budget import Budget
from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.instances.carp import Instance, Link
from snowroute.routing.model.problem import FORBIDDEN, Route, VehicleTypes
from snowroute.routing.yu import column_generation, savings
from snowroute.routing.yu.column_generation import Breeder, Columns, search_as_yu
from snowroute.routing.yu.route_builder import RouteBuilder
from snowroute.scenario import load_scenario
from snowroute.tasks.itinerary import Bounds
from snowroute.tasks.preparation import for_search, open_passes, servable


def generations(count):
    return Budget(1_000 * count, timed=False)


def search(problem, budget, seed=0):
    return search_as_yu(problem, budget, seed, lambda _: None)


def prepare(path, *overrides):
    scenario = load_scenario(path, overrides)
    network = build_network(scenario)
    prepared = servable(scenario, open_passes(scenario, network))
    return scenario, network, for_search(scenario, prepared.tasks), prepared.unserved


def checked_summary(path, *overrides, count=3):
    scenario, network, tasks, unserved = prepare(path, *overrides)
    itineraries = tasks.itineraries(search(tasks.problem, generations(count)).routes)
    plan = build_plan(scenario, network, itineraries, unserved, Bounds(0, 1, False))
    assert check_plan(plan, network).faults == ()
    return plan.summary


def spokes(stem, loads, capacity):
    """Roads of length 1 that all leave one junction, which is `stem` from the depot."""
    required = [Link(1, 2 + number, 1, load) for number, load in enumerate(loads)]
    return Instance(required, [Link(0, 1, stem, 0)], capacity, 0).problem()


def test_the_search_packs_loads_that_savings_cannot():
    # Savings pairs the two loads of 4, which leaves each 6 a truck of its own.
    problem, reported = spokes(10, [4, 4, 6, 6], 10), []
    best = search_as_yu(problem, generations(40), 0, reported.append)
    assert [each.cost for each in reported] == [3 * 20 + 8, 2 * 20 + 8]
    assert reported[-1] is best


def test_savings_are_weighed_by_the_clock(tmp_path):
    # One truck serves O-E and back in 4 minutes. The second road would then take it 4 minutes
    # each way, while a truck of its own is done before the speed falls.
    falling = {"service_speed": [30, 15]}
    summary = checked_summary(sketch(tmp_path, "O=E O=W", plow=falling, period_minutes=4), count=1)
    assert (summary["trucks"], summary["total_minutes"]) == (2, pytest.approx(8))


@pytest.mark.parametrize("keys", [{"objective": "fleet"}, {"max_trucks": 1}])
def test_trucks_come_before_time_when_asked(tmp_path, keys):
    path = sketch(tmp_path, "O=E O=W", plow={"service_speed": [30, 15]}, period_minutes=4, **keys)
    summary = checked_summary(path)
    assert (summary["trucks"], summary["total_minutes"]) == (1, pytest.approx(12))


def test_the_master_keeps_to_each_depots_trucks(tmp_path):
    # Both roads are nearest to O, which has one truck. The other starts a minute away, at N.
    depots = {"near": {"at": "O", "trucks": 1}, "far": {"at": "N", "trucks": 1}}
    summary = checked_summary(sketch(tmp_path, "O=E O=W O-N", depots=depots, max_route_minutes=6))
    assert summary["total_minutes"] == pytest.approx(4 + 6)


def test_what_is_forbidden_stays_so_at_a_weight_of_zero():
    # Only the dear vehicle type may serve the road, although the cheap one would pay nothing.
    problem = replace(
        spokes(10, [1], 2),
        vehicle_types=VehicleTypes.new(2, per_second=[1, 5]),
        assignment_costs=np.array([[FORBIDDEN, 0]]),
        quota_types=np.ones((1, 2), dtype=bool),
    )
    problem.tasks.assignment_weight = 0
    best = search(problem, generations(2))
    assert (best.routes[0].vehicle_type, best.feasible, best.cost) == (1, True, 5 * 22)


@pytest.mark.parametrize("few_routes", [0, 100])
def test_the_evaluator_overrules_an_estimate_that_is_too_low(monkeypatch, few_routes):
    # A route takes 20 seconds and 2 more for each road, so the limit allows it two roads.
    monkeypatch.setattr(savings, "_FEW_ROUTES", few_routes)
    monkeypatch.setattr(RouteBuilder, "estimate", lambda *_: 1.0)
    best = search(replace(spokes(10, [1] * 4, 9), max_seconds=25), generations(5))
    assert (best.feasible, best.cost) == (True, 2 * 24)


def test_a_chromosome_becomes_the_best_order_or_nothing():
    ring = Instance([Link(0, 1, 2, 1), Link(2, 1, 3, 1), Link(2, 0, 4, 2)], [], 3, 0).problem()
    builder = RouteBuilder(ring)
    breeder, parent = Breeder(builder, generations(1)), Route(0, (0,))
    both = breeder.encode(Route(0, (2, 0)))
    assert (sum(both), len(both)) == (2, 3)
    assert breeder.encode(parent).fitness.values == (1 / 4,)
    assert builder.evaluate_route(breeder.decode(both, [parent])).seconds == 2 + 3 + 4
    assert breeder.decode(bytearray([1, 1, 1]), [parent]) is None  # too heavy
    assert breeder.decode(bytearray(3), [parent]) is None


def test_reduced_cost_is_what_a_route_saves_on_the_columns():
    builder = RouteBuilder(spokes(10, [1, 1], 2))
    alone = [Route(0, (0,)), Route(0, (2,))]
    columns = Columns(builder, generations(1), builder.evaluator.evaluate(alone))
    columns.add(alone)
    columns.update_prices()
    assert columns.reduced_cost(Route(0, (0, 2))) == pytest.approx(24 - 2 * 22)


def test_the_estimate_is_exact_while_deadhead_speeds_hold(tmp_path):
    path = sketch(tmp_path, "O-E E=F O=N", plow={"service_speed": [30, 20, 10]}, period_minutes=2.5)
    problem = prepare(path)[2].problem
    for orientations in (
        np.random.default_rng(0).permuted(np.tile([0, 2, 4, 6], (5, 1)), axis=1).tolist()
    ):
        route = Route(0, tuple(orientations))
        exact = RouteEvaluator(problem).evaluate_route(route).seconds
        assert RouteBuilder(problem).estimate(route) == pytest.approx(exact)


@pytest.mark.parametrize("few_routes", [0, 100])
@pytest.mark.parametrize("seed", range(3))
def test_plans_under_a_storm_pass_the_check(tmp_path, monkeypatch, seed, few_routes):
    monkeypatch.setattr(savings, "_FEW_ROUTES", few_routes)
    assert checked_summary(plain_scenario(tmp_path, seed))["routes"] > 0


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6])  # no plan meets the limits of 5
def test_plans_under_mixed_rules_pass_the_check(tmp_path, seed):
    path = mixed_scenario(tmp_path, seed, large=False)
    assert checked_summary(path, 'objective="time"')["routes"] > 0


def test_generations_repeat_and_leave_the_global_random_alone():
    problem, budget = spokes(10, [3, 4, 4, 5, 6, 6, 7], 10), generations(5)
    state = random.getstate()
    assert search(problem, budget, 7) == search(problem, generations(5), 7)
    assert budget.steps == 5 * column_generation.POPULATION
    assert random.getstate() == state


def test_a_stop_still_gives_a_valid_plan():
    budget = Budget(60, timed=True)
    budget.stop.set()
    solution = search(spokes(10, [1, 1, 1], 2), budget)
    assert solution.feasible
    assert sorted(task for route in solution.routes for task in route.tasks) == [0, 1, 2]
    assert budget.steps == 0


def test_what_it_lacks_is_refused_by_name(tmp_path, monkeypatch):
    clear = prepare(sketch(tmp_path, "O=E", objective="clear", max_trucks=1))[2].problem
    with pytest.raises(InputError, match=r"objective `clear`.*annealing"):
        search(clear, generations(1))
    monkeypatch.setattr(column_generation, "MOST_TASKS", 2)
    with pytest.raises(InputError, match="at most 2 tasks, and these roads make 3"):
        search(spokes(1, [1, 1, 1], 2), generations(1))
