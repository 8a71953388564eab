"""Which tasks a truck could serve if it had nothing else to do."""

from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.model.problem import NEVER, TOLERANCE, Problem
from snowroute.routing.model.records import Array
from snowroute.routing.paths.shortest import edge_seconds, fill_matrix, weigh


class Obstacle(IntEnum):
    """Why a task cannot be served. The vehicle type that gets furthest down this list counts."""

    NO_TRUCK = 0  # none may serve it, or there are none of those that may
    NO_WAY_THERE = 1
    NO_WAY_BACK = 2
    TOO_HEAVY = 3  # it takes more salt than one load
    OVER_TIME_LIMIT = 4  # from here on the obstacle is one of time, which speeds may change
    TOO_LATE = 5  # for its deadline or window
    NONE = 6


class Reach(NamedTuple):
    """What a truck of its own could do for each task."""

    obstacles: Array  # by task: an `Obstacle`
    seconds: Array  # by task: no route that serves it is quicker


class _Trips(NamedTuple):
    """Seconds at fixed speeds."""

    there: Array  # by vehicle type and orientation; by way of a reload, where it takes one
    service: Array  # by orientation
    back: Array  # as `there`


def reach(problem: Problem) -> Reach:
    """Judge most tasks by the fastest and slowest speeds, and time the doubtful ones exactly."""
    speeds = problem.graph.speeds
    fastest = _trips(problem, speeds.max(axis=1))
    certain = problem.steady and not problem.has_penalties
    slowest = fastest if certain else _trips(problem, speeds.min(axis=1), with_penalties=True)
    at_best, at_worst = _obstacles(problem, fastest), _obstacles(problem, slowest)
    obstacles = at_worst.reshape(-1, problem.size, 2).max(axis=(0, 2))
    seconds = fastest.there + fastest.service + fastest.back
    evaluator = RouteEvaluator(problem)
    doubtful = (at_best == Obstacle.NONE) & (obstacles != Obstacle.NONE).repeat(2)
    doubtful[:, 1::2] &= problem.tasks.orientation_count == 2
    for vehicle_type, orientation in np.argwhere(doubtful).tolist():
        if obstacles[orientation >> 1] != Obstacle.NONE:
            evaluation = evaluator.evaluate_route(evaluator.alone(vehicle_type, orientation))
            seconds[vehicle_type, orientation] = evaluation.seconds
            if not (evaluation.overtime or evaluation.late):
                obstacles[orientation >> 1] = Obstacle.NONE
    seconds[at_best < Obstacle.OVER_TIME_LIMIT] = np.inf
    return Reach(obstacles, seconds.reshape(-1, problem.size, 2).min(axis=(0, 2)))


def solo_seconds(problem: Problem) -> tuple[float, float] | None:
    """Time limits under which a truck of its own serves the nearest task, and the farthest.

    Tasks that more time would not bring within reach do not count; None if there are no others.
    """
    unlimited = replace(problem, max_seconds=np.inf)
    able = (reach(unlimited).obstacles == Obstacle.NONE).repeat(2)
    speeds, evaluator = problem.graph.speeds, RouteEvaluator(replace(unlimited, objective="cost"))
    possible = able & (_obstacles(unlimited, _trips(problem, speeds.max(axis=1))) == Obstacle.NONE)
    if not possible.any():
        return None
    at_most = np.where(possible, sum(_trips(problem, speeds.min(axis=1))), np.inf)

    def seconds(task: int) -> float:
        options = np.argwhere(possible[:, 2 * task : 2 * task + 2]).tolist()
        timed = [evaluator.evaluate_route(evaluator.alone(v, 2 * task + o)) for v, o in options]
        return min(each.seconds for each in timed if not each.late)

    by_task = at_most.reshape(-1, problem.size, 2).min(axis=(0, 2))
    order = [task for task in np.argsort(-by_task).tolist() if by_task[task] < np.inf]
    farthest = 0.0
    for task in order:
        if by_task[task] <= farthest:
            break
        farthest = max(farthest, seconds(task))
    return seconds(order[-1]), farthest


def _trips(problem: Problem, speeds: Array, *, with_penalties: bool = False) -> _Trips:
    """A way that avoids penalties takes no longer than any other `with_penalties` added."""
    graph, sites, orientations, parts = (
        problem.graph,
        problem.sites,
        problem.orientations,
        problem.parts,
    )
    there, back = np.empty((2, len(problem.access), len(sites), len(orientations)))
    between = np.empty((len(problem.access), len(sites), len(sites)))
    trucks = problem.vehicle_types
    for row, allowed in enumerate(problem.access):
        seconds = edge_seconds(graph, speeds, allowed) + with_penalties * graph.edges.penalty
        out, home = weigh(graph, seconds), weigh(graph, seconds, backward=True)
        fill_matrix(out, sites.exit, orientations.entry, there[row])
        fill_matrix(home, sites.entry, orientations.exit, back[row])
        if trucks.missing.any():
            fill_matrix(out, sites.exit, sites.entry, between[row])
    vehicle_types = (trucks.access, trucks.site)
    direct = there[vehicle_types]
    for index in np.flatnonzero(trucks.missing):
        truck = trucks[index]
        loaded = between[truck.access, truck.site] + sites.reload_seconds
        short = truck.missing + problem.tasks.load.repeat(2) > truck.capacity + TOLERANCE
        direct[index, short] = (loaded[:, None] + there[truck.access]).min(axis=0)[short]
    service = problem.sum_by_orientation(parts.seconds + parts.metres / speeds[parts.speed_profile])
    return _Trips(direct.clip(max=NEVER), service, back[vehicle_types])


def _obstacles(problem: Problem, trips: _Trips) -> Array:
    """By vehicle type and orientation: the first `Obstacle` at the speeds of `trips`."""
    tasks = problem.tasks.repeat(2)
    ready, spent = problem.vehicle_types.ready[:, None], problem.vehicle_types.spent[:, None]
    start = np.maximum(ready + trips.there, tasks.earliest)
    closed = (problem.quota_types & (problem.quotas == 0)[:, None]).any(axis=0)
    faults = {
        Obstacle.NO_TRUCK: ~problem.may_serve.T.repeat(2, axis=1) | closed[:, None],
        Obstacle.NO_WAY_THERE: trips.there >= NEVER,
        Obstacle.NO_WAY_BACK: trips.back >= NEVER,
        Obstacle.TOO_HEAVY: tasks.load > problem.vehicle_types.capacity[:, None] + TOLERANCE / 2,
        Obstacle.OVER_TIME_LIMIT: spent + trips.there + trips.service + trips.back
        > problem.max_seconds + 1e-6,
        Obstacle.TOO_LATE: start > np.minimum(tasks.latest, tasks.due - trips.service) + 1e-6,
    }
    return np.select(list(faults.values()), list(faults), Obstacle.NONE)
