"""The passes that no truck can make, and why."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from snowroute.network.access.left_out import RULE_WORDS
from snowroute.network.geometry import groups
from snowroute.network.model import Network
from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.evaluation.reach import Obstacle, Reach, reach, solo_seconds
from snowroute.routing.model.problem import Problem
from snowroute.routing.model.records import Array
from snowroute.scenario import Scenario
from snowroute.tasks.itinerary import Unserved
from snowroute.tasks.task_set import TaskSet

CLOSED = "the road is closed"
REASONS = {
    Obstacle.NO_TRUCK: "no depot has a truck that may serve it",
    Obstacle.NO_WAY_THERE: "no truck can reach it from a depot",
    Obstacle.NO_WAY_BACK: "no truck can get back from it to its depot",
    Obstacle.TOO_HEAVY: "it takes more salt than a truck holds",
    Obstacle.OVER_TIME_LIMIT: "no truck can serve it and return within the time limit",
    Obstacle.TOO_LATE: "no truck can reach it in time for its deadline or window",
}


def find(tasks: TaskSet, problem: Problem) -> Reach:
    """What stands in the way of each task, under the limits of `problem`."""
    found = reach(problem)
    if tasks.deadhead_graph.network.from_table:
        # A table need not list the direct way: a segment may lie only beyond other segments.
        indirect = np.isin(found.obstacles, [Obstacle.NO_WAY_THERE, Obstacle.NO_WAY_BACK])
        found.obstacles[indirect & _linked_by_service(problem)] = Obstacle.NONE
    return found


def find_despite_penalties(tasks: TaskSet) -> tuple[TaskSet, Reach]:
    """As `find`, but a way round a penalty never puts a task out of reach.

    Where it would, the returned tasks have no penalties on the quickest way there and back.
    """
    found = find(tasks, tasks.problem)
    slow = np.isin(found.obstacles, [Obstacle.OVER_TIME_LIMIT, Obstacle.TOO_LATE])
    if not (slow.any() and tasks.problem.has_penalties):
        return tasks, found
    quickest = tasks.deadhead_graph.without_penalties()
    problem = replace(tasks.only(slow), deadhead_graph=quickest).problem
    again, evaluator = find(tasks, problem), RouteEvaluator(problem)
    found.obstacles[slow], found.seconds[slow] = again
    types = np.flatnonzero(~problem.quota_types[problem.quotas == 0].any(axis=0)).tolist()
    edges = [np.empty(0, np.int32)]
    for task in np.flatnonzero(again.obstacles == Obstacle.NONE).tolist():
        orientations = range(2 * task, 2 * task + problem.tasks.orientation_count[task])
        for route in (
            evaluator.alone(v, o) for v in types if problem.may_serve[task, v] for o in orientations
        ):
            alone = evaluator.evaluate_route(route)
            if not (alone.overtime or alone.late or alone.overload):
                edges += evaluator.paths(route, alone.depart)
    excused = tasks.deadhead_graph.without_penalties(np.concatenate(edges))
    return replace(tasks, deadhead_graph=excused), found


def unserved(passes: pd.DataFrame, reasons: str | Sequence[str]) -> list[Unserved]:
    """The passes as the plan lists them, with one reason for all or one for each."""
    rows = passes.assign(reason=reasons)[list(Unserved._fields)]
    return [Unserved(*row) for row in rows.astype(object).to_numpy().tolist()]


def why_closed(passes: pd.DataFrame, network: Network) -> list[str]:
    """The reason for each pass on a closed road, with what its tags say, if they closed it."""
    signs = network.roads.get("signs", [()] * len(network.roads))
    words = ([RULE_WORDS[rule] for rule in signs[piece]] for piece in passes["piece"])
    return [f"{CLOSED} ({'; '.join(said)})" if said else CLOSED for said in words]


def why_none(scenario: Scenario, problem: Problem, found: Reach) -> str:
    """The message for when no pass at all can be made."""
    obstacle = Obstacle(found.obstacles.max())
    advice = {
        Obstacle.NO_TRUCK: "Raise depots.NAME.trucks or max_trucks to at least 1.",
        Obstacle.TOO_HEAVY: "Raise trucks.NAME.salt_capacity, or lower the salt_rate.",
        Obstacle.OVER_TIME_LIMIT: "Raise max_route_minutes, and the deadlines or windows too.",
        Obstacle.TOO_LATE: "Raise deadline_minutes, widen the windows, or start earlier.",
    }.get(obstacle, "Check the depots' positions, the one-ways and what the trucks may drive.")
    if obstacle == Obstacle.OVER_TIME_LIMIT and (seconds := solo_seconds(problem)):
        nearest, farthest = np.ceil(np.array(seconds) / 60 - 1e-6)
        advice = (
            f"Raise max_route_minutes from {scenario.max_route_minutes:g} to at least "
            f"{nearest:.0f} for the nearest road, and {farthest:.0f} for the farthest."
        )
    return f"No road can be served; even for the likeliest, {REASONS[obstacle]}. {advice}"


def _linked_by_service(problem: Problem) -> Array:
    edges, orientations, sites = problem.graph.edges, problem.orientations, problem.sites
    tails = np.concatenate([edges.tail, orientations.entry, sites.entry])
    heads = np.concatenate([edges.head, orientations.exit, sites.exit])
    part = groups(len(problem.graph.first) - 1, tails, heads, "strong")
    return np.isin(part[orientations.entry[::2]], part[sites.exit[problem.vehicle_types.site]])
