"""The stages for what comes before cost: the limits, fewer trucks, an earlier end of service.

Each anneals under limits that the routes do not yet keep, so that the penalties squeeze the work
into them. A solution that fits replaces `search.best`; if none is found, nothing is lost.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.model.problem import FORBIDDEN, NEVER, TOLERANCE, Problem, Route, tasks_of
from snowroute.routing.model.records import Array
from snowroute.routing.search.annealer import Limits
from snowroute.routing.search.driver import AnnealingJob, AnnealingResult
from snowroute.routing.search.penalties import (
    FIRM,
    HOT,
    LENIENT,
    MENDING,
    RELAXED,
    RELAXED_THEN_FIRM,
    SQUEEZING,
    WARM,
    has_long_routes,
)
from snowroute.routing.search.state import SearchState

# Ever more thorough attempts: the share of the budget, and the temperature at the start.
_ATTEMPTS = ((0.015, 0.3), (0.08, 1.5), (0.2, 1.5))
_MENDS, _MEND = 4, 0.2  # the most runs that mend a failed one, and each one's share of its effort
_NEARLY = 0.01  # of the routes' seconds: with more overtime than this, mending is hopeless
_FAR = 0.04  # and with more than this, so is a longer attempt
_SHORT_OF_A_TRUCK = 0.02  # of the time limit: a route so far over it has no neighbour with room
_SUBPROBLEM_ATTEMPT = 0.12  # of the budget, for one attempt in every area
_LAST_START, _LAST_END = 0.6, 0.75  # of the budget: when attempts at fewer trucks start and end
_MAKESPAN_SHARE = 0.7  # of the budget, for all priorities together
_TEMPERATURE = 0.4
_FEW_TASKS = 200  # among which one truck fewer is worth a try even where there seems no room


def fit_limits(search: SearchState) -> None:
    """If the best solution passes a limit, move its work to the routes that have room."""
    for share, temperature in _ATTEMPTS:
        if not search.best.feasible:
            fit(search, _attempt(search, search.best.routes, search.limits(), share, temperature))
        if not search.best.feasible and relaxes(search):
            search.anneal(squeeze(search, search.best.routes, search.limits(), share / 3))


def fit(search: SearchState, job: AnnealingJob) -> AnnealingResult:
    """Run a job. If it is relaxed and ends a little over its limits, mend it a few times."""
    result = search.anneal(job)
    for mends in range(_MENDS if job.schedule is RELAXED else 0):
        found = result.solution
        if result.succeeded or _overtime_share(found) > _NEARLY or not search.budget.left:
            break
        overtime = [evaluation.overtime for evaluation in found.evaluations]
        far_over = max(overtime) > _SHORT_OF_A_TRUCK * search.problem.max_seconds
        limits, effort = job.limits._replace(margin=result.margin), _MEND * job.effort
        schedule = MENDING if far_over else FIRM
        mend = AnnealingJob(found.routes, limits, WARM, effort, search.seed(), schedule=schedule)
        if mends % 2 and (far_over or mends > 1):
            mend = _with_truck_moved(search, mend, found)
        result = search.anneal(mend)
    return result


def _overtime_share(solution: Solution) -> float:
    """The routes' overtime, as a share of their time."""
    overtime = sum(evaluation.trucks * evaluation.overtime for evaluation in solution.evaluations)
    return overtime / max(solution.seconds, 1e-9)


def _with_truck_moved(search: SearchState, job: AnnealingJob, solution: Solution) -> AnnealingJob:
    """A job on `solution` in which the longest route is cut in two. If need be, another goes.

    Steps cannot send one more truck to a remote area, since the way there costs too much at once.
    """
    route = solution.routes[np.argmax([each.seconds for each in solution.evaluations])]
    half = len(route.orientations) // 2
    halves = [Route(route.vehicle_type, route.orientations[:half])]
    halves.append(Route(route.vehicle_type, route.orientations[half:]))
    others = [each for each in _by_ease_of_removal(search, solution)[0] if each != route]
    if not (half and others):
        return job
    leaving = others[: int(solution.trucks >= job.limits.quotas[0])]
    routes = [*others[len(leaving) :], *halves]
    if (search.problem.trucks_used(routes) > job.limits.quotas).any():
        return job
    return replace(job, routes=routes, unassigned=tasks_of(leaving), start_temperature=_TEMPERATURE)


def minimise_fleet(search: SearchState, least: int) -> None:
    """Take routes away and anneal until the rest hold their work, for as long as that succeeds.

    Each failure makes the attempts longer. It ends at `least` trucks, a lower bound; when the
    longest attempt has failed; or when its part of the budget is spent.
    """
    failures, budget, least = 0, search.budget, max(least, _trucks_for_loads(search.problem))
    subproblems = search.driver.subproblems_for(search.problem.size, search.workers)
    if subproblems == 1 and search.best.feasible and relaxes(search):
        failures = 1
        rough = _descend_roughly(search, least)
        if rough.trucks < search.best.trucks:
            failures += not _attempt_fewer(search, rough, [], failures).succeeded
    while failures < len(_ATTEMPTS) and budget.progress < _LAST_START:
        before = search.best
        if before.trucks <= least or not before.feasible:
            return
        if subproblems > 1:
            _minimise_fleet_by_subproblem(search, subproblems)
        elif leaving := _routes_to_remove(search, before, failures)[: before.trucks - least]:
            result = _attempt_fewer(search, before, leaving, failures)
            if relaxes(search) and len(leaving) == 1 and _overtime_share(result.solution) > _FAR:
                return
        failures += search.best.trucks >= before.trucks


def _trucks_for_loads(problem: Problem) -> int:
    """The fewest trucks that can carry all loads."""
    loads = problem.tasks.load.sum() / problem.vehicle_types.capacity.max()
    return 1 if problem.reloads else math.ceil(loads - TOLERANCE)


def _descend_roughly(search: SearchState, least: int) -> Solution:
    """The fewest trucks whose routes nearly fit after brief runs. None is made to fit exactly."""
    current = search.best
    while current.trucks > least and search.budget.progress < _LAST_START / 2:
        leaving = _routes_to_remove(search, current, 0)[: current.trucks - least]
        if not leaving:
            break
        job = _attempt(search, current.routes, search.limits(), *_ATTEMPTS[0])
        found = search.anneal(_without(job, current, leaving)).solution
        if found.trucks >= current.trucks or _overtime_share(found) > _NEARLY:
            break
        current = found
    return current


def _attempt_fewer(
    search: SearchState, solution: Solution, leaving: Sequence[Route], failures: int
) -> AnnealingResult:
    """Try to fit the work of `solution` into its routes but those `leaving`.

    A relaxed attempt that fails is not thrown away. Routes that nearly fit have little deadhead,
    and fit with ease once they get one more truck.
    """
    share, temperature = _ATTEMPTS[failures]
    share = min(share, _LAST_END - search.budget.progress)
    job = _attempt(search, solution.routes, search.limits(), share, temperature)
    job = _without(job, solution, leaving)
    result = fit(search, job)
    if not result.succeeded and relaxes(search) and _overtime_share(result.solution) < _FAR:
        quotas = job.limits.quotas.copy()
        quotas[0] += 1
        limits, effort = job.limits._replace(quotas=quotas), _MEND * job.effort
        found = result.solution
        salvage = AnnealingJob(found.routes, limits, WARM, effort, search.seed(), schedule=FIRM)
        search.anneal(_with_truck_moved(search, salvage, found))
    return result


def _minimise_fleet_by_subproblem(search: SearchState, count: int) -> None:
    """Where no matrix holds all the tasks: take routes away in each of `count` areas at once."""

    def job_for_area(part: Solution, limits: Limits) -> AnnealingJob:
        routes_to_remove = _routes_to_remove(search, part, 0)
        share = _SUBPROBLEM_ATTEMPT * search.workers / count
        job = _attempt(search, part.routes, limits, share, _TEMPERATURE)
        if relaxes(search):
            job = replace(job, schedule=RELAXED_THEN_FIRM)
        elif not routes_to_remove:
            job = replace(job, schedule=LENIENT)
        # A subproblem's matrix is too dear to drop as soon as the truck is gone.
        return replace(_without(job, part, routes_to_remove), until_feasible=False)

    search.anneal_by_area(search.best, count, job_for_area)


def relaxes(search: SearchState) -> bool:
    """Whether the `RELAXED` schedule suits: routes are long, and what limits them is their time."""
    problem = search.problem
    timed = np.isfinite(problem.max_seconds) and not _has_deadlines(problem)
    return bool(timed and has_long_routes(problem.size, len(search.best.routes)))


def _attempt(
    search: SearchState, routes: Sequence[Route], limits: Limits, share: float, temperature: float
) -> AnnealingJob:
    """A job that fits routes into `limits`: by a whole relaxed run, or else by squeezing."""
    job = squeeze(search, routes, limits, share)
    if not relaxes(search):
        return job
    return replace(job, start_temperature=temperature, schedule=RELAXED, until_feasible=False)


def squeeze(
    search: SearchState, routes: Sequence[Route], limits: Limits, share: float
) -> AnnealingJob:
    """A job that anneals until the routes keep `limits`, for at most a `share` of the budget."""
    effort = search.budget.share(share)
    return AnnealingJob(
        routes, limits, _TEMPERATURE, effort, search.seed(), schedule=SQUEEZING, until_feasible=True
    )


def _without(
    job: AnnealingJob, solution: Solution, routes_to_remove: Sequence[Route]
) -> AnnealingJob:
    """A job on `solution`, changed to give the tasks of `routes_to_remove` to the other routes.

    The quota on all trucks falls by one for each route, so that the fleet must shrink. The other
    trucks of an echelon may come back on a new route.
    """
    quotas = job.limits.quotas.copy()
    quotas[0] = solution.trucks - len(routes_to_remove)
    return replace(
        job,
        routes=[route for route in solution.routes if route not in routes_to_remove],
        limits=job.limits._replace(quotas=quotas),
        unassigned=tasks_of(routes_to_remove),
    )


def _by_ease_of_removal(search: SearchState, solution: Solution) -> tuple[list[Route], Array, bool]:
    """The routes, with first the short ones near a depot whose work the others have room for.

    With them come whether each one's service fits into that room, and whether all trucks may serve
    all tasks.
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
    # Deadhead counts twice: a remote route has little service, but no other can take it over.
    order = np.argsort((2 * seconds - service + 1e-9) / (room + 1e-9), kind="stable")
    alike = bool((may_take + np.eye(len(routes)) >= 1).all())
    return [routes[index] for index in order], (service <= room)[order], alike


def _routes_to_remove(search: SearchState, solution: Solution, failures: int) -> Sequence[Route]:
    """The routes to take away next.

    That is several if much time is to spare, and fewer after each failure. A single one is further
    down the line after each. There are none if, among many tasks, no route's service fits into the
    others' room.
    """
    problem, (routes, fitting, alike) = search.problem, _by_ease_of_removal(search, solution)
    if problem.size > _FEW_TASKS:
        routes = list(compress(routes, fitting))
    limit = min(problem.max_seconds, NEVER)
    spare = sum(limit - evaluation.seconds for evaluation in solution.evaluations)
    # As many as 60% of the spare time would hold; but deadlines, and trucks that may not serve
    # each other's tasks, can make spare time useless.
    at_once = int(0.6 * spare / limit) >> failures if alike and not _has_deadlines(problem) else 0
    return routes[:at_once] if at_once > 1 else routes[: failures + 1][-1:]


def _has_deadlines(problem: Problem) -> bool:
    return bool(np.isfinite(problem.tasks.due).any() or np.isfinite(problem.tasks.latest).any())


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
