"""Supertasks, which stand in for the tasks of a network too large for one travel matrix."""

from dataclasses import replace

import pytest
from support.mixes import mixed_scenario
from support.planning import planned, remedies

from snowroute.check import check_plan
from snowroute.errors import NoPlanError
from snowroute.network import build_network
from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.instances.carp import Instance, Link
from snowroute.routing.model.problem import Route, tasks_of
from snowroute.routing.search import coarsening, driver
from snowroute.routing.search.coarsening import coarsened
from snowroute.routing.solve import Settings, solve
from snowroute.scenario import load_scenario
from snowroute.tasks.preparation import for_search, open_passes, servable

# A road 0-1-2-3-4-5 from the depot, whose block 2-3 needs no service. Each block takes 10.
ROAD = Instance([Link(n, n + 1, 10, 1) for n in (0, 1, 3, 4)], [Link(2, 3, 10, 0)], 100, 0)
OUTWARD = Route(0, (0, 2, 4, 6))


def supertasks_of(problem):
    return coarsened(RouteEvaluator(problem), [OUTWARD], 1).rows[::2]


def test_a_supertask_ends_at_deadhead_and_has_its_tasks_load_and_time():
    coarse = coarsened(RouteEvaluator(ROAD.problem()), [OUTWARD], 1)
    assert coarse.rows == [(0, 2), (3, 1), (4, 6), (7, 5)]
    assert coarse.problem.tasks.load.tolist() == [2, 2]
    assert coarse.refined(coarse.routes) == [OUTWARD]
    assert coarse.refined([Route(0, (2, 0))]) == [Route(0, (4, 6, 0, 2))]
    # Out to 3, two blocks served, back to 0, two more served, and back from 2.
    assert RouteEvaluator(coarse.problem).evaluate_route(Route(0, (2, 0))).seconds == 140
    # Out to 5, and then all four served on the way back.
    assert RouteEvaluator(coarse.problem).evaluate_route(Route(0, (3, 1))).seconds == 100


def test_a_supertask_with_a_one_way_task_has_one_direction():
    problem = ROAD.problem()
    problem.tasks.orientation_count[0] = 1
    coarse = coarsened(RouteEvaluator(problem), [OUTWARD], 1)
    assert coarse.rows == [(0, 2), (0, 2), (4, 6), (7, 5)]
    assert coarse.problem.tasks.orientation_count.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("rule", "value"), [("priority", 1), ("due", 900), ("earliest", 1), ("same_route_group", 0)]
)
def test_a_task_with_a_rule_of_its_own_stays_alone_and_can_be_turned(rule, value):
    problem = ROAD.problem()
    problem.tasks[rule][1] = value
    coarse = coarsened(RouteEvaluator(problem), [OUTWARD], 1)
    assert coarse.rows[::2] == [(0,), (2,), (4, 6)]
    assert coarse.refined([Route(0, (3, 1))]) == [Route(0, (3, 1))]


def test_a_supertask_is_at_most_a_twentieth_of_a_route():
    assert len(supertasks_of(replace(ROAD.problem(), max_seconds=400))) == 2
    assert len(supertasks_of(replace(ROAD.problem(), max_seconds=399))) == 4


@pytest.mark.parametrize("seed", range(4))
def test_routes_take_as_long_in_supertasks_as_task_by_task_under_any_rules(tmp_path, seed):
    scenario = load_scenario(mixed_scenario(tmp_path, seed, large=True))
    prepared = servable(scenario, open_passes(scenario, build_network(scenario)))
    problem = for_search(scenario, prepared.tasks).problem
    fine = solve(problem, Settings(generations=1)).solution
    coarse = coarsened(RouteEvaluator(problem), fine.routes, 1)
    assert coarse.refined(coarse.routes) == list(fine.routes)
    assert sorted(tasks_of(coarse.routes)) == list(range(coarse.problem.size))
    turned = [
        route._replace(orientations=tuple(each ^ 1 for each in route.orientations))
        for route in coarse.routes
    ]
    for routes in (coarse.routes, turned):
        ours = RouteEvaluator(coarse.problem).evaluate(routes).evaluations
        theirs = RouteEvaluator(problem).evaluate(coarse.refined(routes)).evaluations
        for one, other in zip(ours, theirs, strict=True):
            assert (one.seconds, one.overload, one.trucks, *one.finish) == pytest.approx(
                (other.seconds, other.overload, other.trucks, *other.finish)
            )


@pytest.mark.parametrize("seed", range(2))
def test_a_search_in_supertasks_gives_a_plan_that_passes_the_check(tmp_path, monkeypatch, seed):
    made = []
    monkeypatch.setattr(driver, "SUBPROBLEM_TASKS", 80)
    monkeypatch.setattr(driver, "_WHOLE_MATRIX_TASKS", 0)
    monkeypatch.setattr(driver.AnnealingDriver, "most_tasks", 1_000)
    monkeypatch.setattr(coarsening, "coarsened", lambda *a: made.append(coarsened(*a)) or made[-1])
    path = mixed_scenario(tmp_path, seed, large=True)
    try:
        plan = planned(path, generations=2)
    except NoPlanError as refusal:
        plan = planned(path, *remedies(str(refusal))[0], generations=4)
    assert made
    assert check_plan(plan).ok
