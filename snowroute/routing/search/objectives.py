"""The stages for what comes before cost: the limits, fewer trucks, an earlier end of service.

Each anneals under limits that the routes do not yet keep, so that the penalties squeeze the work
into them. A solution that fits replaces `search.best`; if none is found, nothing is lost.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.model.problem import FORBIDDEN, NEVER, Route, tasks_of
from snowroute.routing.search.annealer import Limits
from snowroute.routing.search.driver import AnnealingJob
from snowroute.routing.search.penalties import HOT, LENIENT, SQUEEZING
from snowroute.routing.search.state import SearchState

_ATTEMPTS = (0.08, 0.22)  # of the budget: a first attempt, and another if that fails
_SUBPROBLEM_ATTEMPT = 0.12  # of the budget, for one attempt in every area
_LAST_START, _LAST_END = 0.6, 0.7  # of the budget: when attempts at fewer trucks start and end
_MAKESPAN_SHARE = 0.7  # of the budget, for all priorities together
_TEMPERATURE = 0.4
_FEW_TASKS = 200  # among which one truck fewer is worth a try even where there seems no room


def fit_limits(search: SearchState) -> None:
    """If the best solution passes a limit, move its work to the routes that have room."""
    for share in _ATTEMPTS:
        if not search.best.feasible:
            search.anneal(squeeze(search, search.best.routes, search.limits(), share))


def minimise_fleet(search: SearchState, least: int) -> None:
    """Take routes away and anneal until the rest hold their work, for as long as that succeeds.

    It ends at `least` trucks, a lower bound; after two failures in a row; or when its part of the
    budget is spent.
    """
    failures, budget = 0, search.budget
    subproblems = search.driver.subproblems_for(search.problem.size, search.workers)
    while failures < len(_ATTEMPTS) and budget.progress < _LAST_START:
        before = search.best
        if before.trucks <= least or not before.feasible:
            return
        if subproblems > 1:
            _minimise_fleet_by_subproblem(search, subproblems)
        elif routes_to_remove := _routes_to_remove(search, before, failures):
            share = min(_ATTEMPTS[failures], _LAST_END - budget.progress)
            search.anneal(
                _squeeze_without(search, before, routes_to_remove, search.limits(), share)
            )
        failures = 0 if search.best.trucks < before.trucks else failures + 1


def _minimise_fleet_by_subproblem(search: SearchState, count: int) -> None:
    """Where no matrix holds all the tasks: take routes away in each of `count` areas at once."""

    def job_for_area(part: Solution, limits: Limits) -> AnnealingJob:
        routes_to_remove = _routes_to_remove(search, part, 0)
        job = _squeeze_without(
            search, part, routes_to_remove, limits, _SUBPROBLEM_ATTEMPT * search.workers / count
        )
        # A subproblem's matrix is too dear to drop as soon as the truck is gone.
        return replace(
            job, until_feasible=False, schedule=SQUEEZING if routes_to_remove else LENIENT
        )

    search.anneal_by_area(search.best, count, job_for_area)


def squeeze(
    search: SearchState, routes: Sequence[Route], limits: Limits, share: float
) -> AnnealingJob:
    """A job that anneals until the routes keep `limits`, for at most a `share` of the budget."""
    effort = search.budget.share(share)
    return AnnealingJob(
        routes, limits, _TEMPERATURE, effort, search.seed(), schedule=SQUEEZING, until_feasible=True
    )


def _squeeze_without(
    search: SearchState,
    solution: Solution,
    routes_to_remove: Sequence[Route],
    limits: Limits,
    share: float,
) -> AnnealingJob:
    """A job that gives the tasks of `routes_to_remove` to the other routes.

    The quota on all trucks falls by one for each route, so that the fleet must shrink. The other
    trucks of an echelon may come back on a new route.
    """
    quotas = limits.quotas.copy()
    quotas[0] = solution.trucks - len(routes_to_remove)
    others = [route for route in solution.routes if route not in routes_to_remove]
    job = squeeze(search, others, limits._replace(quotas=quotas), share)
    return replace(job, unassigned=tasks_of(routes_to_remove))


def _routes_to_remove(search: SearchState, solution: Solution, failures: int) -> Sequence[Route]:
    """The routes to take away next: those with the least service for the room that others have.

    At first that is several, if much time is to spare. After a failure it is the second in line.
    There are none if, among many tasks, no route's service fits into the others' room.
    """
    problem, routes = search.problem, solution.routes
    limit = min(problem.max_seconds, NEVER)
    seconds = np.array([evaluation.seconds for evaluation in solution.evaluations])
    service = np.array([problem.service_seconds[route.orientations, 0].sum() for route in routes])
    vehicle_types = [route.vehicle_type for route in routes]
    # By two routes: the share of the first's assignment rows that the second's truck may serve.
    may_take = np.array(
        [
            (
                problem.assignment_costs[np.unique(problem.tasks.assignment_row[route.tasks])][
                    :, vehicle_types
                ]
                < FORBIDDEN
            ).mean(axis=0)
            for route in routes
        ]
    )
    np.fill_diagonal(may_take, 0)
    # By route: the seconds that those others have to spare, and a little of their deadhead.
    room = may_take @ (limit - seconds + 0.15 * np.maximum(seconds - service, 0))
    order = np.argsort((service + 1e-9) / (room + 1e-9), kind="stable")
    if problem.size > _FEW_TASKS:
        order = order[service[order] <= room[order]]
    if failures:
        return [routes[index] for index in order[: failures + 1][-1:]]
    has_deadlines = np.isfinite(problem.tasks.due).any() or np.isfinite(problem.tasks.latest).any()
    # As many as 60% of the spare time would hold; but deadlines, and trucks that may not serve
    # each other's tasks, can make spare time useless.
    at_once = 0 if has_deadlines else int(0.6 * (limit - seconds).sum() / limit)
    if (may_take + np.eye(len(routes)) < 1).any():
        at_once = 0
    return [routes[index] for index in order[: max(at_once, 1)]]


def minimise_makespan(search: SearchState) -> None:
    """For each priority in turn, anneal under a deadline that tightens whenever it is met.

    More urgent priorities keep the ends that they have won, and less urgent ones have no deadline.
    """
    priorities = search.problem.priorities
    for priority in range(priorities):
        limits = search.limits()
        limits.deadlines[priority + 1 :] = np.inf
        effort, seed = search.budget.share(_MAKESPAN_SHARE / priorities), search.seed()
        search.anneal(
            AnnealingJob(
                search.best.routes,
                limits,
                HOT,
                effort,
                seed,
                schedule=SQUEEZING,
                makespan_priority=priority,
            )
        )
