"""The exact clock and cost of routes. The search may approximate; this has the last word."""

import threading
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from snowroute.routing.jit import arrival_time, compiled, inline
from snowroute.routing.model.problem import (
    FORBIDDEN,
    NEVER,
    TOLERANCE,
    Graph,
    Orientation,
    Problem,
    Route,
    ServiceParts,
    Tasks,
)
from snowroute.routing.model.records import Array, Record, RecordArray, integer, real
from snowroute.routing.paths.shortest import Trail, drive, new_trail


class _Stop(Record):
    """A place on a route: a task, a reload, or the depot at either end. Times are in seconds."""

    entry = integer()  # these four are as in an `Orientation`
    exit = integer()
    first_part = integer()
    end_part = integer()
    edges_before = integer()  # the route's deadhead edges before those that lead here
    earliest = real()
    pause = real()  # for a reload
    arrive = real()
    start = real()
    end = real()


class _Stops(_Stop, RecordArray[_Stop]):
    """A route's stops in driving order."""


@inline
def serve(
    graph: Graph, parts: ServiceParts, orientation: Orientation | _Stop, clock: float
) -> float:
    """When service that starts at `clock` ends."""
    for index in range(orientation.first_part, orientation.end_part):
        part = parts[index]
        speeds = graph.speeds[part.speed_profile]
        clock = arrival_time(clock + part.seconds, part.metres, speeds, graph.period)
    return clock


@compiled
def _drive_stops(
    graph: Graph, allowed: Array, trail: Trail, parts: ServiceParts, stops: _Stops, depart: float
) -> Array:
    """Fill in the stops' times, and return the deadhead edges in driving order."""
    edges = [np.int32(0) for _ in range(0)]
    clock = depart
    for index in range(1, len(stops)):
        stop, source = stops[index], stops[index - 1].exit
        arrival = drive(graph, allowed, trail, source, stop.entry, clock)
        stop.edges_before = len(edges)
        vertex = stop.entry
        while vertex != source and arrival < np.inf:
            edges.insert(stop.edges_before, trail.edge[vertex])
            vertex = graph.edges[trail.edge[vertex]].tail
        stop.arrive = min(arrival, clock + NEVER)
        stop.start = max(stop.arrive, stop.earliest)
        clock = stop.end = serve(graph, parts, stop, stop.start + stop.pause)
    return np.array(edges, dtype=np.int32)


class RouteEvaluation(NamedTuple):
    cost: float
    trucks: int
    depart: float
    seconds: float
    finish: tuple[float, ...]  # the end of service of each rank
    overtime: float
    late: float
    overload: float
    forbidden: bool  # it takes a task that it may not, parts a bundle, or has no way to go

    @property
    def violation(self) -> float:
        return self.overtime + self.late + self.overload + self.forbidden * NEVER


class Solution(NamedTuple):
    routes: tuple[Route, ...]
    evaluations: tuple[RouteEvaluation, ...]
    score: tuple[float, ...]  # less is better: the violation, the objective's goals, the cost

    @property
    def feasible(self) -> bool:
        return self.score[0] == 0

    @property
    def cost(self) -> float:
        return self.score[-1]

    @property
    def trucks(self) -> int:
        return sum(evaluation.trucks for evaluation in self.evaluations)

    @property
    def seconds(self) -> float:
        return sum(evaluation.trucks * evaluation.seconds for evaluation in self.evaluations)

    @property
    def finish(self) -> Array:
        return np.max([evaluation.finish for evaluation in self.evaluations], axis=0)


def _beyond(excess: float) -> float:
    return float(excess) if excess > TOLERANCE else 0.0


class RouteEvaluator:
    """Times routes on true time-dependent shortest paths. Threads may share one."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._local = threading.local()
        self.evaluate_route = lru_cache(maxsize=2_000)(self._evaluate_route)

    def evaluate(self, routes: Iterable[Route]) -> Solution:
        problem, routes = self.problem, tuple(routes)
        evaluation = tuple(self.evaluate_route(route) for route in routes)
        trucks = np.bincount(
            [route.vehicle_type for route in routes],
            [each.trucks for each in evaluation],
            len(problem.vehicle_types),
        )
        excess = np.maximum(problem.quota_types @ trucks - problem.quotas, 0).sum()
        violation = sum(each.violation for each in evaluation) + float(excess) * NEVER
        goals: list[float] = []
        if problem.objective == "fleet":
            goals = [float(trucks.sum())]
        elif problem.objective == "clear":
            goals = np.max([each.finish for each in evaluation], axis=0).round(2).tolist()
        return Solution(
            routes, evaluation, (violation, *goals, sum(each.cost for each in evaluation))
        )

    def paths(self, route: Route) -> list[Array]:
        """The deadhead edges before each task or reload, and those back to the depot."""
        stops, _ = self._stops(route)
        edges = self._drive(route, stops, self.evaluate_route(route).depart)
        return np.split(edges, stops.edges_before[2:])

    def _evaluate_route(self, route: Route) -> RouteEvaluation:
        problem, vehicle_type = self.problem, self.problem.vehicle_types[route.vehicle_type]
        stops, served = self._stops(route)
        depart, edges = 0.0, self._drive(route, stops, 0.0)
        if (stops.start > stops.arrive).any():
            depart = self._latest_departure(route, stops, served)
            edges = self._drive(route, stops, depart)
        seconds = float(stops.end[-1] - depart)
        tasks, driven = problem.tasks[route.tasks], problem.graph.edges[edges]
        finish = np.zeros(problem.priorities)
        np.maximum.at(finish, tasks.priority, stops.end[served])
        trips = np.add.reduceat(tasks.load, [0, *(before for before, _ in route.reloads)])
        assignment_costs = problem.assignment_costs[tasks.assignment_row, route.vehicle_type]
        distance_cost = (
            driven.distance_cost.sum()
            + problem.orientations.distance_cost[list(route.orientations)].sum()
        )
        each = vehicle_type.fixed + vehicle_type.per_second * (seconds + driven.turn_penalty.sum())
        trucks = int(tasks.trucks_abreast.max())
        cost = (
            trucks * (each + vehicle_type.per_distance * distance_cost)
            + assignment_costs @ tasks.assignment_weight
            + self._split_penalty(route)
        )
        parted = not np.isin(problem.mates[route.tasks], route.tasks).all()
        return RouteEvaluation(
            cost=float(cost),
            trucks=trucks,
            depart=depart,
            seconds=seconds,
            finish=tuple(finish.tolist()),
            overtime=_beyond(seconds - problem.max_seconds),
            late=_beyond(_lateness(tasks, stops[served])),
            overload=_beyond(np.maximum(trips - vehicle_type.capacity, 0).sum()),
            forbidden=bool(parted or assignment_costs.max() >= FORBIDDEN or seconds >= NEVER),
        )

    def _split_penalty(self, route: Route) -> float:
        """Half of the bonds that the route's border cuts; the routes beyond pay the other half."""
        if self.problem.split_penalties is None:
            return 0.0
        split_penalties = self.problem.split_penalties[route.tasks]
        return float(split_penalties.data[~np.isin(split_penalties.indices, route.tasks)].sum()) / 2

    def _latest_departure(self, route: Route, stops: _Stops, served: Array) -> float:
        """The latest start that neither ends the route later nor makes it later for a task."""
        tasks, end = self.problem.tasks[route.tasks], stops.end[-1]
        late = max(_lateness(tasks, stops[served]), 0.0)
        early, too_late = 0.0, float(end)
        while too_late - early > 1e-6:
            middle = (early + too_late) / 2
            self._drive(route, stops, middle)
            if stops.end[-1] <= end + 1e-7 and _lateness(tasks, stops[served]) <= late + 1e-7:
                early = middle
            else:
                too_late = middle
        return early

    def _stops(self, route: Route) -> tuple[_Stops, Array]:
        """The route's stops, and which of them are tasks."""
        problem, depot = self.problem, self.problem.vehicle_types.site[route.vehicle_type]
        at_site = [0, *(before + n + 1 for n, (before, _) in enumerate(route.reloads)), -1]
        sites = problem.sites[[depot, *(site for _, site in route.reloads), depot]]
        orientations = problem.orientations[list(route.orientations)]
        stops = _Stops.new(len(orientations) + len(sites))
        served = np.ones(len(stops), dtype=bool)
        served[at_site] = False
        for name in ("entry", "exit"):
            stops[name][at_site] = sites[name]
        for name in ("entry", "exit", "first_part", "end_part"):
            stops[name][served] = orientations[name]
        stops.pause[at_site[1:-1]] = sites.reload_seconds[1:-1]
        stops.earliest[served] = problem.tasks.earliest[route.tasks]
        return stops, served

    def _drive(self, route: Route, stops: _Stops, depart: float) -> Array:
        problem = self.problem
        if not hasattr(self._local, "trail"):
            self._local.trail = new_trail(problem.graph)
        allowed = problem.access[problem.vehicle_types.access[route.vehicle_type]]
        return _drive_stops(problem.graph, allowed, self._local.trail, problem.parts, stops, depart)


def _lateness(tasks: Tasks, stops: _Stops) -> float:
    return float(np.maximum(stops.start - tasks.latest, stops.end - tasks.due).max())
