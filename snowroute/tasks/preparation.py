"""From a scenario and its network to the tasks that the search is given."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from snowroute.errors import InputError, NoPlanError
from snowroute.network.model import Network
from snowroute.routing.evaluation.reach import Obstacle, reach
from snowroute.routing.exact.optimum import MOST_TASKS
from snowroute.scenario import Scenario, rules_of
from snowroute.tasks import unservable
from snowroute.tasks.deadhead_graph import DeadheadGraph
from snowroute.tasks.itinerary import Unserved
from snowroute.tasks.merging import PassOnArc, PassRun, merge, singly
from snowroute.tasks.passes import required_passes
from snowroute.tasks.rules import OPERATING_RULES
from snowroute.tasks.task_set import TaskSet
from snowroute.tasks.trucks import Trucks

DEFAULT_COMPACTNESS = 40.0
_RUN_SHARE = 0.05  # of a route's time, at most, in one merged run; and twice that of its load
_FEW_PASSES = 150  # up to which nothing is merged, and compactness is not sought
_PLEASANT = ("fleet", "clear", "cover")  # objectives that give a little time for drivers' sake


class Prepared(NamedTuple):
    """A scenario's passes, sorted into those that can be served and those that cannot."""

    tasks: TaskSet  # one for each pass
    unserved: list[Unserved]
    too_slow: Sequence[PassRun] = ()  # those of the unserved that more time might bring in reach


def open_passes(scenario: Scenario, network: Network) -> Prepared:
    """Every required pass on an open road."""
    rules = rules_of(scenario)
    passes = required_passes(network, rules)
    if passes.empty:
        raise InputError(
            f"{scenario.name}: no road needs service. Check each class's `match` and `service`; "
            "`snowroute inspect` shows the values in the road file."
        )
    closed, passes = passes[passes["arc"] < 0], passes[passes["arc"] >= 0]
    if passes.empty:
        raise NoPlanError(
            "Every required road is closed. Remove a closure from the scenario.", proven=True
        )
    served = np.setdiff1d(passes[["arc", "other_arc"]], [-1])
    deadhead_graph = DeadheadGraph(network, rules, served, _preferences(scenario, network, passes))
    tasks = TaskSet(deadhead_graph, Trucks(rules), passes, singly(passes))
    return Prepared(tasks, unservable.unserved(closed, unservable.why_closed(closed, network)))


def servable(scenario: Scenario, prepared: Prepared) -> Prepared:
    """Without the passes that not even a truck of their own could make."""
    tasks, found = unservable.find_despite_penalties(prepared.tasks)
    able = found.obstacles == Obstacle.NONE
    if not able.any():
        message = unservable.why_none(scenario, tasks.problem, found)
        raise NoPlanError(message, proven=tasks.loses_nothing)
    lost = tasks.only(~able).served
    reasons = [unservable.REASONS[each] for each in found.obstacles[~able]]
    too_slow = tasks.only(np.isin(found.obstacles, [Obstacle.OVER_TIME_LIMIT, Obstacle.TOO_LATE]))
    return Prepared(
        tasks.only(able), prepared.unserved + unservable.unserved(lost, reasons), too_slow.runs
    )


def for_search(scenario: Scenario, tasks: TaskSet) -> TaskSet:
    """The tasks with the costs of parting them, once every rule finds that they make sense."""
    for rule in OPERATING_RULES:
        rule.validate(scenario, tasks)
    many = len(tasks.passes) > _FEW_PASSES
    default = DEFAULT_COMPACTNESS * (many and scenario.objective in _PLEASANT)
    given = scenario.compactness
    return replace(
        tasks,
        compactness=default if given is None else given,
        preferences=tasks.deadhead_graph.preferences,
    )


def merged(scenario: Scenario, tasks: TaskSet) -> TaskSet:
    """Merge passes into runs that are small beside a route, and that a truck can still serve."""
    if len(tasks.runs) <= _FEW_PASSES:
        return tasks
    problem = tasks.problem
    seconds = problem.slowest_service
    allowed = np.minimum(problem.max_seconds, problem.tasks.due)
    longest = np.minimum(_RUN_SHARE * allowed, seconds.sum() / _FEW_PASSES)
    heaviest = 2 * _RUN_SHARE * problem.vehicle_types.capacity.min()
    sizes = np.maximum(seconds / longest.clip(min=1e-9), problem.tasks.load / heaviest)
    keep_left = scenario.turns.drive_on == "left"
    joined = replace(
        tasks, runs=merge(tasks.served, tasks.deadhead_graph, sizes, keep_left=keep_left)
    )
    able = reach(joined.problem).obstacles == Obstacle.NONE
    if able.all():
        return joined
    parted: list[PassOnArc] = [visit for run in joined.only(~able).runs for visit in run]
    return replace(tasks, runs=[*joined.only(able).runs, *([visit] for visit in parted)])


def _preferences(scenario: Scenario, network: Network, passes: pd.DataFrame) -> float:
    """The scale of drivers' preferences. Unasked, they never stand in the way of a proof."""
    if network.from_table:  # it has no turns or streets
        return 0.0
    if scenario.driver_preferences is not None:
        return scenario.driver_preferences
    return float(len(passes) > MOST_TASKS and scenario.objective in _PLEASANT)
