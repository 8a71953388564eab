"""The stages for what comes before cost: the limits, fewer trucks, an earlier end of service.

Each anneals under limits that the routes do not yet keep, so that the penalties squeeze the work
into them. A solution that fits replaces `search.best`; if none is found, nothing is lost.
`polish` ends the search of a large network, in place of the evolution.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.model.problem import NEVER, Route, tasks_of
from snowroute.routing.search.annealer import Limits
from snowroute.routing.search.driver import AnnealingJob, AnnealingResult
from snowroute.routing.search.fitting import (
    MEND_SHARE,
    NEARLY,
    TEMPERATURE,
    attempt,
    by_ease_of_removal,
    fit,
    has_deadlines,
    is_limited_by_time,
    overtime_share,
    relaxes,
    squeeze,
    trucks_for_loads,
    with_truck_moved,
)
from snowroute.routing.search.penalties import (
    FIRM,
    HOT,
    LENIENT,
    SQUEEZING,
    WARM,
    Schedule,
    conservative_schedule,
)
from snowroute.routing.search.state import SearchState

# Ever more thorough attempts: the share of the budget, and the temperature at the start.
_ATTEMPTS = ((0.015, 0.3), (0.08, 1.5), (0.2, 1.5))
_FAR = 0.04  # of the routes' seconds: with more overtime, a longer attempt is hopeless
_SUBPROBLEM_ATTEMPT = 0.12  # of the budget, for one attempt in every area
_LAST_START, _LAST_END = 0.6, 0.75  # of the budget: when attempts at fewer trucks start and end
_MAKESPAN_SHARE = 0.7  # of the budget, for all priorities together
_FEW_TASKS = 200  # among which one truck fewer is worth a try even where there seems no room


def fit_limits(search: SearchState) -> None:
    """If the best solution passes a limit, move its work to the routes that have room."""
    # The briefest attempt would not even outlast the building of its areas' matrices.
    for share, temperature in _ATTEMPTS[0 if search.driver.whole_problem else 1 :]:
        if not search.best.feasible:
            fit(search, attempt(search, search.best.routes, search.limits(), share, temperature))
        if not search.best.feasible and relaxes(search):
            search.anneal(squeeze(search, search.best.routes, search.limits(), share / 3))


def minimise_fleet(search: SearchState, least: int) -> None:
    """Take routes away and anneal until the rest hold their work, for as long as that succeeds.

    Each failure makes the attempts longer. It ends at `least` trucks, a lower bound; when the
    longest attempt has failed; or when its part of the budget is spent.
    """
    failures, budget, least = 0, search.budget, max(least, trucks_for_loads(search.problem))
    subproblems = search.driver.subproblems_for(search.problem.size, search.workers)
    if subproblems == 1 and search.best.feasible and relaxes(search):
        failures = 1
        rough = _descend_roughly(search, least)
        if rough.trucks < search.best.trucks:
            failures += not _attempt_fewer(search, rough, [], failures).succeeded
    first = search.best.trucks
    while failures < len(_ATTEMPTS) and budget.progress < _LAST_START:
        before = search.best
        if before.trucks <= least or not before.feasible:
            return
        if subproblems > 1:
            _minimise_fleet_by_subproblem(search, subproblems)
        elif leaving := _routes_to_remove(search, before, failures, first - before.trucks):
            leaving = leaving[: before.trucks - least]
            result = _attempt_fewer(search, before, leaving, failures)
            if relaxes(search) and len(leaving) == 1 and overtime_share(result.solution) > _FAR:
                return
        failures += search.best.trucks >= before.trucks


def _descend_roughly(search: SearchState, least: int) -> Solution:
    """The fewest trucks whose routes nearly fit after brief runs. None is made to fit exactly."""
    current = search.best
    while current.trucks > least and search.budget.progress < _LAST_START / 2:
        leaving = _routes_to_remove(search, current, 0)[: current.trucks - least]
        if not leaving:
            break
        job = attempt(search, current.routes, search.limits(), *_ATTEMPTS[0])
        found = search.anneal(_without(job, current, leaving)).solution
        if found.trucks >= current.trucks or overtime_share(found) > NEARLY:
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
    job = attempt(search, solution.routes, search.limits(), share, temperature)
    job = _without(job, solution, leaving)
    result = fit(search, job)
    if not result.succeeded and relaxes(search):
        _give_trucks_back(search, job, result.solution)
    return result


def _give_trucks_back(search: SearchState, failed: AnnealingJob, found: Solution) -> None:
    """Mend a failed attempt's routes with one more truck at a time, until they fit.

    After a rough descent the best plan has several trucks more, so this must not give up early.
    """
    quotas, effort = failed.limits.quotas, MEND_SHARE * failed.effort
    most = search.best.trucks - (overtime_share(found) > _FAR)
    while quotas[0] < most and search.budget.left:
        quotas = np.append(quotas[0] + 1, quotas[1:])
        limits = failed.limits._replace(quotas=quotas)
        job = AnnealingJob(found.routes, limits, WARM, effort, search.seed(), schedule=FIRM)
        result = search.anneal(with_truck_moved(search, job, found))
        if result.succeeded:
            return
        found = result.solution


def _minimise_fleet_by_subproblem(search: SearchState, count: int) -> None:
    """Where no matrix holds all the tasks: take routes away in each of `count` areas at once."""

    def job_for_area(part: Solution, limits: Limits) -> AnnealingJob:
        routes_to_remove = _routes_to_remove(search, part, 0)
        share = max(_SUBPROBLEM_ATTEMPT, search.driver.least_pass / search.budget.total)
        share = min(share, 1 - search.budget.progress) * search.workers / count
        job = attempt(search, part.routes, limits, share, TEMPERATURE)
        if not routes_to_remove:
            job = replace(job, schedule=LENIENT)
        # A subproblem's matrix is too dear to drop as soon as the truck is gone.
        return replace(_without(job, part, routes_to_remove), until_feasible=False)

    search.anneal_by_area(search.best, count, job_for_area)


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


def _routes_to_remove(
    search: SearchState, solution: Solution, failures: int, removed: int = 0
) -> Sequence[Route]:
    """The routes to take away next, when so many trucks have been `removed` already.

    That is several if much time is to spare, and fewer after each failure. A single one is further
    down the line after each. There are none if, among many tasks, no route's service fits into the
    others' room.
    """
    problem, (routes, fitting, alike) = search.problem, by_ease_of_removal(search, solution)
    if problem.size > _FEW_TASKS:
        routes = list(compress(routes, fitting))
    limit = min(problem.max_seconds, NEVER)
    spare = sum(limit - evaluation.seconds for evaluation in solution.evaluations)
    at_once = int(0.6 * spare / limit) >> failures  # as many as 60% of the spare time would hold
    if has_deadlines(problem) or not alike:  # which can make spare time useless, so feel the way
        at_once = 0 if failures else min(at_once // 2, removed)
    return routes[:at_once] if at_once > 1 else routes[: failures + 1][-1:]


def polish(search: SearchState, solution: Solution) -> None:
    """Spend the rest of the budget on annealing `solution` warm, subproblem by subproblem."""
    problem, driver, budget = search.problem, search.driver, search.budget
    count = driver.subproblems_for(problem.size, search.workers)
    schedule: Schedule = conservative_schedule(problem.size, len(solution.routes))
    if problem.objective != "clear" and is_limited_by_time(search):
        schedule = FIRM

    def job_for_area(effort: float, part: Solution, limits: Limits) -> AnnealingJob:
        effort *= search.workers * len(tasks_of(part.routes)) / problem.size
        return AnnealingJob(part.routes, limits, WARM, effort, search.seed(), schedule=schedule)

    for passes in range(driver.passes_for(budget.left, search.workers), 0, -1):
        if budget.left:
            plan = partial(job_for_area, budget.left / passes)
            solution = search.anneal_by_area(solution, count, plan)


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
