"""Searching for routes from scratch, and what any search's result amounts to."""

from snowroute.network.model import Network
from snowroute.routing.bounds import lower_bound
from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.evaluation.splitting import split_to_fit
from snowroute.routing.solve import Settings, SolverResult, Watcher, solve
from snowroute.scenario import Scenario
from snowroute.tasks.advice import second_try
from snowroute.tasks.itinerary import Bounds, Draft
from snowroute.tasks.preparation import Prepared, for_search, merged, open_passes, servable
from snowroute.tasks.task_set import TaskSet

_ROUNDING = 1e-9


def draft_anew(
    scenario: Scenario, network: Network, settings: Settings, watch: Watcher | None
) -> Draft:
    """Routes for a scenario that starts from none. Raises `NoPlanError` if none are found."""
    prepared = servable(scenario, open_passes(scenario, network))
    tasks = for_search(scenario, merged(scenario, prepared.tasks))
    bound = lower_bound(prepared.tasks.problem)
    result = solve(tasks.problem, settings, least_trucks=bound.trucks, watch=watch)
    if result.proven and len(tasks.runs) < len(prepared.tasks.runs):
        # That took no time, and merging may have ruled out the best plan, or the only one.
        singles = for_search(scenario, prepared.tasks)
        start = singles.refined(result.solution.routes if result.solution else (), tasks)
        tasks = singles
        result = solve(tasks.problem, settings, start=start, least_trucks=bound.trucks, watch=watch)
    solution = solution_or_advice(result, tasks, prepared, settings)
    proven = result.proven and tasks.loses_nothing and not tasks.compactness
    bounds = Bounds(bound.seconds, bound.trucks, proven)
    if proven and scenario.objective == "time":
        bounds = bounds._replace(seconds=solution.seconds * (1 - _ROUNDING))
    elif proven and scenario.objective == "fleet":
        bounds = bounds._replace(trucks=solution.trucks)
    itineraries = tasks.itineraries(sorted(solution.routes, key=tasks.bearing))
    return Draft(itineraries, prepared.unserved, bounds, stopped_early=result.interrupted)


def solution_or_advice(
    result: SolverResult, tasks: TaskSet, prepared: Prepared, settings: Settings
) -> Solution:
    """The result's solution, or a `NoPlanError` that says which limit to relax."""
    solution = split_to_fit(tasks.problem, result.solution)
    return solution or second_try(tasks, prepared.too_slow, result, settings)
