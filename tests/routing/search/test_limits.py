"""The annealing keeps the rules as the evaluator reads them. Values are worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from snowroute.routing.instances.carp import Instance, Link
from snowroute.routing.model.problem import FORBIDDEN, Route, VehicleTypes
from snowroute.routing.paths.travel_times import TravelTimes
from snowroute.routing.search.annealer import Annealer, Limits
from snowroute.routing.search.subproblem import Subproblem
from snowroute.routing.solve import Settings, solve

SEARCH = Settings(generations=20, threads=1, exact=False)


def roads(required, others=()):
    """A problem from links of (tail, head, seconds), with its depot at vertex 0."""
    links = [[Link(*link, 0) for link in group] for group in (required, others)]
    return Instance(*links, 1, 0).problem()


@pytest.mark.parametrize("weight", [0, 1e-3, 5_000])
def test_what_is_forbidden_is_so_at_any_weight(weight):
    """Six roads in a row belong to two trucks in turn. One truck could serve them for less."""
    problem = roads([(n, n + 1, 10) for n in range(6)])
    problem.tasks.assignment_row, problem.tasks.assignment_weight = np.arange(6) % 2, weight
    problem = replace(
        problem,
        vehicle_types=VehicleTypes.new(2),
        assignment_costs=FORBIDDEN * (1 - np.eye(2)),
        quota_types=np.ones((1, 2), dtype=bool),
        quotas=np.array([2.0]),
    )
    solution = solve(problem, SEARCH).solution
    assert (solution.feasible, solution.trucks, solution.seconds) == (True, 2, 100 + 120)


@pytest.mark.parametrize(
    ("way", "spare", "trucks"),
    [(16_400.001, 0, 1), (16_400.0009, -0.001, 2)],
    ids=["rounded up, and met exactly", "rounded down, and passed"],
)
def test_single_precision_does_not_decide_a_limit(way, spare, trucks):
    """Two dead ends are so long that single precision times the way back in steps of 0.002 s."""
    problem = roads([(0, 1, way), (0, 2, way)])
    problem = replace(problem, max_seconds=4 * way + spare, objective="fleet")
    solution = solve(problem, SEARCH).solution
    assert (solution.feasible, solution.trucks) == (True, trucks)


@pytest.mark.parametrize("storm", [False, True])
@pytest.mark.parametrize(("max_seconds", "finish"), [(np.inf, 10), (730, 310)])
def test_a_priority_ends_as_early_as_the_time_limit_allows(storm, max_seconds, finish):
    """The second road opens at 1,000 s, so the truck is back at 1,030 s whenever it leaves."""
    problem = roads([(0, 1, 10), (1, 2, 10)])
    problem.tasks.priority, problem.tasks.earliest = [0, 1], [0, 1_000]
    speeds = problem.graph.speeds[:, :1] * [1, 0.5 if storm else 1]
    graph = problem.graph._replace(speeds=speeds, period=5_000.0)
    problem = replace(problem, graph=graph, objective="clear", max_seconds=max_seconds)
    subproblem = Subproblem(TravelTimes(problem), np.arange(2))
    limits = Limits(problem.quotas, np.full(2, np.inf))
    annealer = Annealer(subproblem, [Route(0, (0, 2))], np.arange(0), limits, 1, {}, 1.0)
    annealer.tighten_deadline(0)
    assert 0.99 * finish < annealer.state.deadlines[0] < finish


@pytest.mark.parametrize(
    ("max_seconds", "finish", "seconds"), [(np.inf, 10, 1_020), (730, 300, 730)]
)
def test_the_search_does_not_put_off_a_priority_for_a_window(max_seconds, finish, seconds):
    """The second road opens at 1,000 s and is served homewards, so the truck is back at 1,020 s."""
    problem = roads([(0, 1, 10), (1, 2, 10)])
    problem.tasks.priority, problem.tasks.earliest = [0, 1], [0, 1_000]
    problem = replace(problem, objective="clear", max_seconds=max_seconds, quotas=np.ones(1))
    solution = solve(problem, SEARCH).solution
    assert solution.feasible
    assert [*solution.finish, solution.seconds] == pytest.approx([finish, 1_010, seconds], abs=0.01)


def test_work_that_outlasts_a_period_slows_down_with_it():
    """Out along 100 m: 40 m and 20 m in the first two periods, and 160 s more. Back: 400 s."""
    problem = roads([(0, 1, 100)])
    for moves in (problem.graph.edges, problem.parts):
        moves.metres, moves.seconds = moves.metres + moves.seconds, 0
    speeds = np.array([[1, 0.5, 0.25]])
    problem = replace(problem, graph=problem.graph._replace(speeds=speeds, period=40.0))
    subproblem = Subproblem(TravelTimes(problem), np.arange(1))
    limits = Limits(problem.quotas, np.full(1, np.inf))
    for route in (Route(0, (0,)), Route(0, (1,))):
        annealer = Annealer(subproblem, [route], np.arange(0), limits, 1, {}, 1.0)
        assert annealer.current() == {route: pytest.approx(80 + 160 + 400)}
