"""From a scenario that selects its roads or depots to routes."""

import math
from collections.abc import Iterator
from dataclasses import replace

from snowroute.common.phrases import listed
from snowroute.common.stopping import stoppable
from snowroute.errors import NoPlanError
from snowroute.network.model import Network
from snowroute.routing.bounds import Bounder
from snowroute.routing.effort import Effort
from snowroute.routing.solve import Settings, SolverResult, Watcher
from snowroute.scenario import Scenario
from snowroute.scenario.selection import chooses_depots
from snowroute.selection.cover import covered
from snowroute.selection.depots import depots_used, from_best_depots, with_only
from snowroute.selection.spare_trucks import at_hand
from snowroute.selection.trial import Trial, within_reach
from snowroute.tasks import unservable
from snowroute.tasks.finishing import finished
from snowroute.tasks.itinerary import Bounds, Draft
from snowroute.tasks.preparation import Prepared, for_search, merged, open_passes, servable
from snowroute.tasks.solving import solution_or_advice, with_proof, within_limits
from snowroute.tasks.task_set import TaskSet

LEFT_FOR_LATER = "the trucks are too few, so it is left for later"
TOO_FEW_DEPOTS = "no truck can serve it from the depots that max_depots leaves open"

_BOUND_SHARE = 0.1  # of the effort
_IDLE_SHARE = 0.02  # of the effort, on top, for trucks that the search left idle


def selects(scenario: Scenario) -> bool:
    """Whether the scenario leaves it to the planner which roads to serve or depots to keep."""
    return scenario.objective == "cover" or bool(chooses_depots(scenario))


def draft_selection(
    scenario: Scenario, network: Network, settings: Settings, watch: Watcher | None
) -> Draft:
    """Routes for a scenario that `selects`. Raises `NoPlanError` if none are found."""
    prepared = servable(scenario, open_passes(scenario, network))
    singles, covers = prepared.tasks, scenario.objective == "cover"
    tasks = for_search(scenario, merged(scenario, singles))
    # One search's best so far may have spare trucks or too many depots, and is no plan to show.
    effort = Effort(settings, watch and (lambda done, _: watch(done, None)))
    if chooses_depots(scenario):
        best = from_best_depots(scenario, tasks, effort, 1 - _BOUND_SHARE)
    else:
        best = covered(tasks, effort, 1 - _BOUND_SHARE)
    if not covers:
        best = _feasible(best, prepared, effort)
    if not best.solution:
        raise NoPlanError(
            "These trucks can serve no road: each needs more trucks abreast than there are, or "
            "belongs to a section that is too long for one route. Raise the limits on trucks or "
            "max_route_minutes."
        )
    trials = [best, *_for_idle_trucks(singles, best, effort)]
    rows = {row for trial in trials for row in trial.tasks.served.index}
    left = singles.served[~singles.served.index.isin(rows)]
    trucks = sum(trial.solution.trucks for trial in trials if trial.solution)
    bounds = _bounds(singles.of_passes(rows), trucks, settings.seconds_for(tasks.problem), effort)
    if best.proven and tasks.loses_nothing and not (tasks.compactness or tasks.preferences):
        bounds = with_proof(bounds, scenario.objective, best.solution)
    return Draft(
        [each for t in trials for each in finished(t.tasks, sorted(t.routes, key=t.tasks.bearing))],
        prepared.unserved + unservable.unserved(left, LEFT_FOR_LATER if covers else TOO_FEW_DEPOTS),
        bounds,
        stopped_early=effort.interrupted,
    )


def _feasible(trial: Trial, prepared: Prepared, effort: Effort) -> Trial:
    """The trial if it keeps the limits; else one of the last resorts, or advice in an error."""
    if trial.solution and trial.solution.feasible:
        return trial
    result = SolverResult(trial.solution, trial.proven, interrupted=effort.interrupted)
    tasks, result = within_limits(trial.tasks, result, effort.settings, 1)
    try:
        return Trial(tasks, solution_or_advice(result, tasks, prepared, effort.settings))
    except NoPlanError as error:
        staffed = [name for name, depot in tasks.rules.depots.items() if depot.trucks]
        more = "; a higher max_depots may also do." if tasks.rules.max_depots < math.inf else "."
        raise NoPlanError(
            f"{error} That is with trucks at {listed(staffed, 8)}" + more,
            proven=error.proven,
        ) from None


def _for_idle_trucks(singles: TaskSet, best: Trial, effort: Effort) -> Iterator[Trial]:
    """More routes, until no truck stands idle that could make one of the passes that are left."""
    trials, rules = [best], singles.rules
    while rows := set(singles.served.index).difference(*(t.tasks.served.index for t in trials)):
        used = frozenset().union(*map(depots_used, trials))
        options = [used | {name} for name in rules.depots if name not in used]
        if rules.max_depots >= len(rules.depots):
            options = [frozenset(rules.depots)]
        elif len(used) >= rules.max_depots:
            options = [used]
        for depots in options:
            left = _without_trucks_of(trials, with_only(singles.of_passes(rows), depots))
            if not at_hand(left.problem).any():
                continue
            if (more := covered(within_reach(left), effort, _IDLE_SHARE)).solution:
                trials.append(more)
                yield more
                break
        else:
            return


def _without_trucks_of(trials: list[Trial], tasks: TaskSet) -> TaskSet:
    trucks = tasks.trucks
    for trial in trials:
        for route in trial.routes:
            trucks = trucks.without(route.vehicle_type, trial.tasks.problem.trucks_abreast(route))
    return replace(tasks, trucks=trucks)


def _bounds(served: TaskSet, trucks: int, seconds: float, effort: Effort) -> Bounds:
    """The bounds of the `served` passes, from any of the depots. `seconds` is the whole budget."""
    allowed = 0.0 if effort.interrupted else _BOUND_SHARE * seconds
    bounder = Bounder(served.problem, allowed, timed=effort.settings.generations is None)

    def work() -> Bounds:
        bounder.tighten()
        return Bounds.of(bounder.bounds(trucks))

    return stoppable(work, bounder.stop)
