"""Searching for routes from scratch, and what any search's result amounts to."""

import logging
from dataclasses import replace

from snowroute.common.stopping import stoppable
from snowroute.network.model import Network
from snowroute.routing.bounds import Bounder
from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.evaluation.splitting import split_to_fit
from snowroute.routing.solve import Settings, SolverResult, Watcher, solve
from snowroute.scenario import Scenario
from snowroute.tasks.advice import second_try
from snowroute.tasks.finishing import finished
from snowroute.tasks.itinerary import Bounds, Draft
from snowroute.tasks.preparation import Prepared, for_search, merged, open_passes, servable
from snowroute.tasks.task_set import TaskSet

log = logging.getLogger(__name__)

_ROUNDING = 1e-9
_BOUND_SHARE = 0.2  # of the budget, at most


def draft_anew(
    scenario: Scenario, network: Network, settings: Settings, watch: Watcher | None
) -> Draft:
    """Routes for a scenario that starts from none. Raises `NoPlanError` if none are found."""
    prepared = servable(scenario, open_passes(scenario, network))
    tasks = for_search(scenario, merged(scenario, prepared.tasks))
    bounder, settings = bounded(prepared.tasks, tasks, settings)
    least = bounder.trucks
    result = solve(tasks.problem, settings, least_trucks=least, watch=watch)
    if result.proven and len(tasks.runs) < len(prepared.tasks.runs):
        # That took no time, and merging may have ruled out the best plan, or the only one.
        singles = for_search(scenario, prepared.tasks)
        start = singles.refined(result.solution.routes if result.solution else (), tasks)
        tasks = singles
        result = solve(tasks.problem, settings, start=start, least_trucks=least, watch=watch)
    tasks, result = within_limits(tasks, result, settings, least)
    solution = solution_or_advice(result, tasks, prepared, settings)
    proven = result.proven and tasks.loses_nothing and not (tasks.compactness or tasks.preferences)
    if result.interrupted:
        bounder.stop.set()
    bounds = Bounds.of(stoppable(lambda: bounder.bounds(solution.trucks), bounder.stop))
    if proven:
        bounds = with_proof(bounds, scenario.objective, solution)
    itineraries = finished(tasks, sorted(solution.routes, key=tasks.bearing))
    return Draft(itineraries, prepared.unserved, bounds, stopped_early=result.interrupted)


def with_proof(bounds: Bounds, objective: str, best: Solution) -> Bounds:
    """The bounds, raised to what a solution that is proven `best` shows."""
    seconds = best.seconds * (1 - _ROUNDING)
    if objective in ("time", "cover"):
        bounds = bounds._replace(seconds=seconds)
    elif objective == "fleet":
        bounds = bounds._replace(trucks=best.trucks, fleet_seconds=seconds)
    return bounds._replace(proven_optimal=True)


def bounded(singles: TaskSet, tasks: TaskSet, settings: Settings) -> tuple[Bounder, Settings]:
    """The bounds of the single passes, and the settings less the seconds that those take."""
    allowed = _BOUND_SHARE * settings.seconds_for(tasks.problem)
    bounder = Bounder(singles.problem, allowed, timed=settings.generations is None)
    try:
        bounder.tighten()
    except KeyboardInterrupt:
        bounder.stop.set()
        raise
    taken = min(bounder.spent + bounder.seconds_to_come, _BOUND_SHARE * settings.seconds)
    return bounder, replace(settings, seconds=settings.seconds - taken)


def within_limits(
    tasks: TaskSet, result: SolverResult, settings: Settings, least_trucks: int
) -> tuple[TaskSet, SolverResult]:
    """If drivers' preferences may be why the result passes a limit, search on without them."""
    if not tasks.preferences or result.interrupted or split_to_fit(tasks.problem, result.solution):
        return tasks, result
    plain, brief = tasks.without_preferences(), replace(settings, seconds=settings.seconds / 2)
    start = result.solution.routes if result.solution else ()
    result = solve(plain.problem, brief, start=start, least_trucks=least_trucks)
    if result.solution and result.solution.feasible:
        log.warning(
            "The limits left no room for drivers' preferences, so the routes were planned without "
            "them. Allow more trucks or time, or lower `driver_preferences`."
        )
    return plain, result


def solution_or_advice(
    result: SolverResult, tasks: TaskSet, prepared: Prepared, settings: Settings
) -> Solution:
    """The result's solution, or a `NoPlanError` that says which limit to relax."""
    solution = split_to_fit(tasks.problem, result.solution)
    return solution or second_try(tasks, prepared.too_slow, result, settings)
