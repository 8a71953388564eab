"""Searching for routes from scratch, and what any search's result amounts to."""

from snowroute.errors import NoPlanError
from snowroute.network.model import Network
from snowroute.routing.bounds import lower_bound
from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.evaluation.splitting import feasible
from snowroute.routing.solve import Settings, SolverResult, Watcher, solve
from snowroute.scenario import Scenario
from snowroute.tasks.advice import why_no_plan
from snowroute.tasks.itinerary import Bounds, Draft
from snowroute.tasks.preparation import Prepared, for_search, merged, open_passes, servable
from snowroute.tasks.task_set import TaskSet

_ROUNDING = 1e-9


def draft_anew(
    scenario: Scenario, network: Network, settings: Settings, watch: Watcher | None
) -> Draft:
    prepared = servable(scenario, open_passes(scenario, network))
    tasks = for_search(scenario, merged(scenario, prepared.tasks))
    bound = lower_bound(prepared.tasks.problem)
    result = solve(tasks.problem, settings, least_trucks=bound.trucks, watch=watch)
    solution = within_limits(result, tasks, prepared, settings)
    # A pass inside a restriction via a way is only served in one of the ways to enter it.
    complete = len(network.turns.state_arc) == len(network.arcs.piece)
    proven = result.proven and complete and not tasks.compactness
    bounds = Bounds(bound.seconds, bound.trucks, proven)
    if proven and scenario.objective == "time":
        bounds = bounds._replace(seconds=solution.seconds * (1 - _ROUNDING))
    elif proven and scenario.objective == "fleet":
        bounds = bounds._replace(trucks=solution.trucks)
    itineraries = tasks.itineraries(sorted(solution.routes, key=tasks.bearing))
    return Draft(itineraries, prepared.unserved, bounds, stopped_early=result.interrupted)


def within_limits(
    result: SolverResult, tasks: TaskSet, prepared: Prepared, settings: Settings
) -> Solution:
    """The result's solution, or a `NoPlanError` that says which limit to relax."""
    solution = feasible(tasks.problem, result.solution)
    if solution is None:
        raise NoPlanError(why_no_plan(tasks, prepared.too_slow, result, settings))
    return solution
