"""Jobs that fit routes into limits which they do not yet keep: by squeezing, or relaxed."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.model.problem import FORBIDDEN, NEVER, TOLERANCE, Problem, Route, tasks_of
from snowroute.routing.model.records import Array
from snowroute.routing.search.annealer import Limits
from snowroute.routing.search.driver import AnnealingJob, AnnealingResult
from snowroute.routing.search.penalties import (
    FIRM,
    MENDING,
    RELAXED,
    SQUEEZING,
    WARM,
    WARY,
    has_long_routes,
)
from snowroute.routing.search.state import SearchState

_MENDS = 4  # the most runs that mend a failed one
MEND_SHARE = 0.2  # of its effort, for each
NEARLY = 0.01  # of the routes' seconds: with more overtime than this, mending is hopeless
_SHORT_OF_A_TRUCK = 0.02  # of the time limit: a route so far over it has no neighbour with room
_FULL = 0.9  # of all trucks' capacity
TEMPERATURE = 0.4  # at which a route's tasks find new places


def relaxes(search: SearchState) -> bool:
    """Whether the `RELAXED` schedule suits: routes are long, and what limits them is their time.

    Without one matrix for all tasks it does not: runs are then too brief, and too dear to mend.
    """
    return is_limited_by_time(search) and search.driver.whole_problem is not None


def is_limited_by_time(search: SearchState) -> bool:
    """Whether routes are long and have a time limit, and no task has a deadline."""
    problem = search.problem
    timed = np.isfinite(problem.max_seconds) and not has_deadlines(problem)
    return bool(timed and has_long_routes(problem.size, len(search.best.routes)))


def is_limited_by_load(search: SearchState) -> bool:
    """Whether there are hardly more trucks than the loads need, and nowhere to reload."""
    return trucks_for_loads(search.problem) >= max(_FULL * search.best.trucks, 2)


def trucks_for_loads(problem: Problem) -> int:
    """The fewest trucks that can carry all loads."""
    loads = problem.tasks.load.sum() / problem.vehicle_types.capacity.max()
    return 1 if problem.reloads else math.ceil(loads - TOLERANCE)


def has_deadlines(problem: Problem) -> bool:
    """Whether any task must start or end by some time."""
    return bool(np.isfinite(problem.tasks.due).any() or np.isfinite(problem.tasks.latest).any())


def squeeze(
    search: SearchState, routes: Sequence[Route], limits: Limits, share: float
) -> AnnealingJob:
    """A job that anneals until the routes keep `limits`, for at most a `share` of the budget."""
    effort = search.budget.share(share)
    return AnnealingJob(
        routes, limits, TEMPERATURE, effort, search.seed(), schedule=SQUEEZING, until_feasible=True
    )


def attempt(
    search: SearchState, routes: Sequence[Route], limits: Limits, share: float, temperature: float
) -> AnnealingJob:
    """A job that fits routes into `limits`: by a whole relaxed run, or else by squeezing."""
    job = squeeze(search, routes, limits, share)
    if not relaxes(search):
        return job
    return replace(job, start_temperature=temperature, schedule=RELAXED, until_feasible=False)


def fit(search: SearchState, job: AnnealingJob) -> AnnealingResult:
    """Run a job. If it is relaxed and ends a little over its limits, mend it a few times."""
    result = search.anneal(job)
    for mends in range(_MENDS if job.schedule is RELAXED else 0):
        found = result.solution
        if result.succeeded or overtime_share(found) > NEARLY or not search.budget.left:
            break
        overtime = [evaluation.overtime for evaluation in found.evaluations]
        far_over = max(overtime) > _SHORT_OF_A_TRUCK * search.problem.max_seconds
        limits, effort = job.limits._replace(margin=result.margin), MEND_SHARE * job.effort
        schedule = MENDING if far_over else FIRM
        mend = AnnealingJob(found.routes, limits, WARM, effort, search.seed(), schedule=schedule)
        if mends % 2 and (far_over or mends > 1):
            mend = with_truck_moved(search, mend, found)
        result = search.anneal(mend)
    return result


def fit_loads(search: SearchState, job: AnnealingJob) -> AnnealingResult:
    """Run a job. If it ends with a truck overloaded, mend that at prices that tolerate none.

    Unlike time, load is not used up by a jam, and another truck may take what is too much.
    """
    result = search.anneal(job)
    if result.succeeded:
        return result
    routes, effort = result.solution.routes, MEND_SHARE * job.effort
    return search.anneal(
        AnnealingJob(routes, job.limits, WARM, effort, search.seed(), schedule=WARY)
    )


def overtime_share(solution: Solution) -> float:
    """The routes' overtime, as a share of their time."""
    overtime = sum(evaluation.trucks * evaluation.overtime for evaluation in solution.evaluations)
    return overtime / max(solution.seconds, 1e-9)


def with_truck_moved(search: SearchState, job: AnnealingJob, solution: Solution) -> AnnealingJob:
    """A job on `solution` in which the longest route is cut in two. If need be, another goes.

    Steps cannot send one more truck to a remote area, since the way there costs too much at once.
    """
    route = solution.routes[np.argmax([each.seconds for each in solution.evaluations])]
    half = len(route.orientations) // 2
    halves = [Route(route.vehicle_type, route.orientations[:half])]
    halves.append(Route(route.vehicle_type, route.orientations[half:]))
    others = [each for each in by_ease_of_removal(search, solution)[0] if each != route]
    if not (half and others):
        return job
    leaving = others[: int(solution.trucks >= job.limits.quotas[0])]
    routes = [*others[len(leaving) :], *halves]
    if (search.problem.trucks_used(routes) > job.limits.quotas).any():
        return job
    return replace(job, routes=routes, unassigned=tasks_of(leaving), start_temperature=TEMPERATURE)


def by_ease_of_removal(search: SearchState, solution: Solution) -> tuple[list[Route], Array, bool]:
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
