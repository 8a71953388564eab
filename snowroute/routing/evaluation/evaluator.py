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
    Array,
    Graph,
    Problem,
    Records,
    Route,
    records,
)
from snowroute.routing.paths.shortest import Trail, drive, new_trail

# A place on a route: a task, a reload, or the depot at either end.
_STOP = np.dtype(
    [
        *[(name, "i4") for name in ("entry", "exit", "first_part", "end_part", "edges_before")],
        *[(name, "f8") for name in ("earliest", "pause", "arrive", "start", "end")],
    ],
    align=True,
)


@inline
def serve(graph: Graph, parts: Records, way: Records, clock: float) -> float:
    """When service that starts at `clock` ends."""
    for index in range(way.first_part, way.end_part):
        part = parts[index]
        speeds = graph.speeds[part.profile]
        clock = arrival_time(clock + part.seconds, part.metres, speeds, graph.period)
    return clock


@compiled
def _drive_stops(
    graph: Graph, allowed: Array, trail: Trail, parts: Records, stops: Records, depart: float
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
    return np.array(edges)


class Timed(NamedTuple):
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
    timed: tuple[Timed, ...]
    score: tuple[float, ...]  # less is better: the violation, the objective's goals, the cost

    @property
    def feasible(self) -> bool:
        return self.score[0] == 0

    @property
    def cost(self) -> float:
        return self.score[-1]

    @property
    def trucks(self) -> int:
        return sum(timed.trucks for timed in self.timed)

    @property
    def seconds(self) -> float:
        return sum(timed.trucks * timed.seconds for timed in self.timed)

    @property
    def finish(self) -> Array:
        return np.max([timed.finish for timed in self.timed], axis=0)


def _beyond(excess: float) -> float:
    return float(excess) if excess > TOLERANCE else 0.0


class Timer:
    """Times routes on true time-dependent shortest paths. Threads may share one."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._local = threading.local()
        self.time = lru_cache(maxsize=2_000)(self._time)

    def judge(self, routes: Iterable[Route]) -> Solution:
        problem, routes = self.problem, tuple(routes)
        timed = tuple(self.time(route) for route in routes)
        trucks = np.bincount(
            [route.kind for route in routes], [each.trucks for each in timed], len(problem.kinds)
        )
        excess = np.maximum(problem.quota_kinds @ trucks - problem.quotas, 0).sum()
        violation = sum(each.violation for each in timed) + float(excess) * NEVER
        goals: list[float] = []
        if problem.objective == "fleet":
            goals = [float(trucks.sum())]
        elif problem.objective == "clear":
            goals = np.max([each.finish for each in timed], axis=0).round(2).tolist()
        return Solution(routes, timed, (violation, *goals, sum(each.cost for each in timed)))

    def paths(self, route: Route) -> list[Array]:
        """The deadhead edges before each task or reload, and those back to the depot."""
        stops, _ = self._stops(route)
        edges = self._drive(route, stops, self.time(route).depart)
        return np.split(edges, stops.edges_before[2:])

    def _time(self, route: Route) -> Timed:
        problem, kind = self.problem, self.problem.kinds[route.kind]
        stops, served = self._stops(route)
        depart, edges = 0.0, self._drive(route, stops, 0.0)
        if (stops.start > stops.arrive).any():
            depart = self._latest_departure(route, stops, served)
            edges = self._drive(route, stops, depart)
        seconds = float(stops.end[-1] - depart)
        tasks, driven = problem.tasks[route.tasks], problem.graph.edges[edges]
        finish = np.zeros(problem.ranks)
        np.maximum.at(finish, tasks.rank, stops.end[served])
        trips = np.add.reduceat(tasks.load, [0, *(before for before, _ in route.reloads)])
        fees = problem.fees[tasks.group, route.kind]
        toll = driven.toll.sum() + problem.ways.toll[list(route.ways)].sum()
        each = kind.fixed + kind.per_second * (seconds + driven.dislike.sum())
        trucks = int(tasks.width.max())
        cost = trucks * (each + kind.per_toll * toll) + fees @ tasks["size"] + self._strain(route)
        parted = not np.isin(problem.mates[route.tasks], route.tasks).all()
        return Timed(
            cost=float(cost),
            trucks=trucks,
            depart=depart,
            seconds=seconds,
            finish=tuple(finish.tolist()),
            overtime=_beyond(seconds - problem.max_seconds),
            late=_beyond(_lateness(tasks, stops[served])),
            overload=_beyond(np.maximum(trips - kind.capacity, 0).sum()),
            forbidden=bool(parted or fees.max() >= FORBIDDEN or seconds >= NEVER),
        )

    def _strain(self, route: Route) -> float:
        """Half of the bonds that the route's border cuts; the routes beyond pay the other half."""
        if self.problem.bonds is None:
            return 0.0
        bonds = self.problem.bonds[route.tasks]
        return float(bonds.data[~np.isin(bonds.indices, route.tasks)].sum()) / 2

    def _latest_departure(self, route: Route, stops: Records, served: Array) -> float:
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

    def _stops(self, route: Route) -> tuple[Records, Array]:
        """The route's stops, and which of them are tasks."""
        problem, depot = self.problem, self.problem.kinds.site[route.kind]
        at_site = [0, *(before + n + 1 for n, (before, _) in enumerate(route.reloads)), -1]
        sites = problem.sites[[depot, *(site for _, site in route.reloads), depot]]
        ways = problem.ways[list(route.ways)]
        stops = records(_STOP, len(ways) + len(sites))
        served = np.ones(len(stops), dtype=bool)
        served[at_site] = False
        for name in ("entry", "exit"):
            stops[name][at_site] = sites[name]
        for name in ("entry", "exit", "first_part", "end_part"):
            stops[name][served] = ways[name]
        stops.pause[at_site[1:-1]] = sites.reload_seconds[1:-1]
        stops.earliest[served] = problem.tasks.earliest[route.tasks]
        return stops, served

    def _drive(self, route: Route, stops: Records, depart: float) -> Array:
        problem = self.problem
        if not hasattr(self._local, "trail"):
            self._local.trail = new_trail(problem.graph)
        allowed = problem.access[problem.kinds.access[route.kind]]
        return _drive_stops(problem.graph, allowed, self._local.trail, problem.parts, stops, depart)


def _lateness(tasks: Records, stops: Records) -> float:
    return float(np.maximum(stops.start - tasks.latest, stops.end - tasks.due).max())
