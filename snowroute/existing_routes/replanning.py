"""Searching on from today's routes, at a price for each pass that changes its route."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from snowroute.routing.effort import Effort
from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.model.problem import Problem, Route
from snowroute.routing.model.records import Array
from snowroute.routing.solve import SolverResult

_TIGHTENINGS = 4
_FIRST_STEP = 0.03  # of the clearing times


def replan(
    problem: Problem, start: Sequence[Route], prices: Array, effort: Effort, least_trucks: int
) -> SolverResult:
    """Search from `start`, with what is left of the effort.

    `prices` are by task: what it costs to move it to another route.
    """
    share = max(1 - effort.spent, 0.0)
    start = [route for route in (permitted(problem, each) for each in start) if route.orientations]
    if not (prices.any() and start):
        return effort.solve(problem, share, start=start, least_trucks=least_trucks)
    priced, vehicle_types = _priced(problem, start, prices)
    own = [
        route._replace(vehicle_type=len(problem.vehicle_types) + n) for n, route in enumerate(start)
    ]
    trucks = max(least_trucks, sum(map(problem.trucks_abreast, start)))
    rounds = 1 + _TIGHTENINGS * (problem.objective == "clear")
    result = effort.solve(priced, share / rounds, start=own, least_trucks=trucks)
    best = result.solution
    if best is None:
        return result
    if best.feasible and rounds > 1:
        best = _cleared_sooner(priced, best, effort, share / rounds)
    routes = tuple(
        route._replace(vehicle_type=int(vehicle_types[route.vehicle_type])) for route in best.routes
    )
    return result._replace(solution=best._replace(routes=routes), interrupted=effort.interrupted)


def permitted(problem: Problem, route: Route) -> Route:
    """The route without the tasks that its truck may not serve, or whose section it splits."""
    tasks = problem.tasks[route.tasks]
    allowed = problem.may_serve[route.tasks, route.vehicle_type]
    elsewhere = np.delete(problem.tasks.same_route_group, route.tasks[allowed])
    allowed &= (tasks.same_route_group < 0) | ~np.isin(tasks.same_route_group, elsewhere)
    return (
        route
        if allowed.all()
        else Route(route.vehicle_type, tuple(compress(route.orientations, allowed)))
    )


def _priced(problem: Problem, start: Sequence[Route], prices: Array) -> tuple[Problem, Array]:
    """The problem with one more vehicle type for each of today's routes, and what each copies.

    A task pays on any vehicle type but that of its own route. Goals that come before cost would
    override any price, so they become costs too.
    """
    usual = len(problem.vehicle_types)
    copies = np.array([*range(usual), *(route.vehicle_type for route in start)])
    home = np.full(problem.size, -1)
    for number, route in enumerate(start):
        home[route.tasks] = usual + number
    tasks = problem.tasks.copy()
    tasks.assignment_weight = prices
    homes = np.arange(-1, len(copies))[:, None]
    moved = (homes >= 0) & (homes != np.arange(len(copies)))
    vehicle_types = problem.vehicle_types[copies]
    if problem.objective == "fleet":  # a truck beyond today's is the last resort
        vehicle_types.fixed[:usual] = problem.slowest_service.sum()
    priced = replace(
        problem,
        tasks=tasks,
        vehicle_types=vehicle_types,
        assignment_costs=problem.assignment_costs[:, copies],
        quota_types=np.vstack(
            [problem.quota_types[:, copies], np.eye(len(copies), dtype=bool)[usual:]]
        ),
        quotas=np.append(problem.quotas, [problem.trucks_abreast(route) for route in start]),
        objective="cost",
    )
    return priced.with_assignment_costs(home + 1, moved.astype(float)), copies


def _cleared_sooner(problem: Problem, best: Solution, effort: Effort, share: float) -> Solution:
    """Tighten the clearing times for as long as that is worth its cost, changes included.

    A minute off a class's clearing time counts as a minute saved by every truck.
    """
    trucks, step = best.trucks, _FIRST_STEP

    def worth(solution: Solution) -> float:
        return solution.cost + trucks * float(solution.finish.sum())

    for _ in range(_TIGHTENINGS):
        if effort.interrupted:
            break
        tasks = problem.tasks.copy()
        tasks.due = np.minimum(tasks.due, (1 - step) * best.finish[tasks.priority])
        sooner = replace(problem, tasks=tasks)
        found = effort.solve(sooner, share, start=best.routes).solution
        if found and found.feasible and worth(found) < worth(best):
            best, step = found, 2 * step
        else:
            step /= 2
    return best
