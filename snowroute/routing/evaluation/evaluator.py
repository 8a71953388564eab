"""The exact clock and cost of routes. The search may estimate; this has the last word."""

import threading
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from snowroute.routing.evaluation.reloads import least_detour_reloads
from snowroute.routing.evaluation.schedule import Stops, drive_stops, replay_stops
from snowroute.routing.model.problem import (
    NEVER,
    TOLERANCE,
    Graph,
    Problem,
    Route,
    ServiceParts,
)
from snowroute.routing.model.records import Array
from snowroute.routing.paths.shortest import new_trail

_PRECISION = 1e-6  # seconds, of a departure
_SAME_TIME = 1e-7  # seconds


class RouteEvaluation(NamedTuple):
    """What one route takes and costs, and by how much it passes each limit (0 if it keeps it)."""

    cost: float  # of all its trucks, with its assignment costs and its share of split penalties
    trucks: int  # that drive it abreast
    depart: float  # seconds from the start of the storm
    seconds: float  # from its start to its end, with those that its truck had spent before
    finish: tuple[float, ...]  # by priority: the second at which its service ends; 0 without any
    waits: bool  # whether it would wait for a window if it left at once
    overtime: float  # seconds over `Problem.max_seconds`
    late: float  # seconds by which its latest task misses a deadline or a window
    overload: float  # kilograms over the capacity, summed over its loads
    forbidden: bool  # it takes a task that it may not, parts a same-route group, or has no way

    @property
    def violation(self) -> float:
        """One figure for all the limits, which is 0 only if the route keeps them.

        It adds seconds and kilograms unweighted, since it only ranks routes that are at fault.
        """
        return self.overtime + self.late + self.overload + self.forbidden * NEVER


class Solution(NamedTuple):
    """Routes with their evaluations. Of two solutions, the one with the lower `score` is better."""

    routes: tuple[Route, ...]
    evaluations: tuple[RouteEvaluation, ...]  # by route
    # The violation; then the trucks under `fleet`, or each priority's end under `clear`; the cost.
    score: tuple[float, ...]

    @property
    def feasible(self) -> bool:
        """Whether it keeps every limit, the quotas of trucks included."""
        return self.score[0] == 0

    @property
    def cost(self) -> float:
        """The sum of the routes' costs."""
        return self.score[-1]

    @property
    def trucks(self) -> int:
        """The trucks of all routes."""
        return sum(evaluation.trucks for evaluation in self.evaluations)

    @property
    def seconds(self) -> float:
        """The time that its trucks are out, summed over the trucks."""
        return sum(evaluation.trucks * evaluation.seconds for evaluation in self.evaluations)

    @property
    def finish(self) -> Array:
        """By priority: the second at which the last of its service ends."""
        return np.max([evaluation.finish for evaluation in self.evaluations], axis=0)


def _beyond(excess: float) -> float:
    return float(excess) if excess > TOLERANCE else 0.0


class RouteEvaluator:
    """Times routes on true time-dependent paths, of least time and penalty. Threads may share one.

    A route leaves at once unless it would then wait for a window. In that case it leaves as late
    as it can without coming back later or being later for a task. Under the objective `clear` it
    also puts off no priority's end, except as far as it must to keep its time limit.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._local = threading.local()
        self._cached = lru_cache(maxsize=2_000)(self._evaluate_route)

    def evaluate_route(
        self, route: Route, finish_by: tuple[float, ...] | None = None
    ) -> RouteEvaluation:
        """One route on its own.

        Under `clear`, `finish_by` gives the second at which other routes end each priority. Up to
        then, this one may be late at no loss.
        """
        return self._cached(route, finish_by)

    def evaluate(self, routes: Iterable[Route]) -> Solution:
        """Routes that go out together, and so share the quotas and the priorities' ends."""
        problem, routes = self.problem, tuple(routes)
        evaluations = tuple(self.evaluate_route(route) for route in routes)
        trucks = np.bincount(
            [route.vehicle_type for route in routes],
            [each.trucks for each in evaluations],
            len(problem.vehicle_types),
        )
        goals: list[float] = []
        if problem.objective == "fleet":
            goals = [float(trucks.sum())]
        elif problem.objective == "clear":
            finish = np.max([each.finish for each in evaluations], axis=0)
            goals, finish_by = finish.round(2).tolist(), tuple(finish.tolist())
            evaluations = tuple(
                self.evaluate_route(route, finish_by) if each.waits else each
                for route, each in zip(routes, evaluations, strict=True)
            )
        excess = np.maximum(problem.quota_types @ trucks - problem.quotas, 0).sum()
        violation = sum(each.violation for each in evaluations) + float(excess) * NEVER
        cost = sum(each.cost for each in evaluations)
        return Solution(routes, evaluations, (violation, *goals, cost))

    def with_best_reloads(self, solution: Solution) -> Solution:
        """The same tasks in the same order, with reloads moved wherever that is better."""
        for index, route in enumerate(solution.routes if self.problem.reloads else ()):
            if route.reloads or solution.evaluations[index].overload:
                routes = list(solution.routes)
                routes[index] = least_detour_reloads(self.problem, route)
                solution = min(solution, self.evaluate(routes), key=lambda each: each.score)
        return solution

    def paths(self, route: Route, depart: float) -> list[Array]:
        """The deadhead edges before each task or reload, and then those back to the depot."""
        stops, _ = self._stops(route)
        edges, _ = self._drive(route, stops, depart)
        return np.split(edges, stops.edges_before[2:])

    def idle_end(self, vehicle_type: int) -> float:
        """The second at which a truck that serves nothing is at its end; from NEVER if never."""
        route = Route(vehicle_type, ())
        stops, _ = self._stops(route)
        self._drive(route, stops, float(self.problem.vehicle_types.ready[vehicle_type]))
        return float(stops.end[-1])

    def alone(self, vehicle_type: int, orientation: int) -> Route:
        """The route of a single task, which loads first if its truck starts with too little."""
        problem, route = self.problem, Route(vehicle_type, (orientation,))
        truck = problem.vehicle_types[vehicle_type]
        short = truck.missing + problem.tasks.load[orientation >> 1] > truck.capacity + TOLERANCE
        if not (short and truck.missing and problem.reloads):
            return route
        sites = np.flatnonzero(np.isfinite(problem.sites.reload_seconds)).tolist()
        options = [route._replace(reloads=((0, site),)) for site in sites]
        found = dict(zip(options, map(self.evaluate_route, options), strict=True))
        return min(options, key=lambda each: (found[each].violation, found[each].seconds))

    def task_ends(self, route: Route, depart: float) -> Array:
        """The second at which each of the route's tasks ends."""
        stops, served = self._stops(route)
        self._drive(route, stops, depart)
        return stops.end[served]

    def _evaluate_route(self, route: Route, finish_by: tuple[float, ...] | None) -> RouteEvaluation:
        problem = self.problem
        vehicle_type, tasks = problem.vehicle_types[route.vehicle_type], problem.tasks[route.tasks]
        stops, served = self._stops(route)
        depart = float(vehicle_type.ready)
        edges, late = self._drive(route, stops, depart)
        waits = not depart and bool((stops.start > stops.arrive).any())
        if waits:
            depart = self._departure(route, stops, served, late, finish_by)
            edges, late = self._drive(route, stops, depart)
        seconds = float(vehicle_type.spent + stops.end[-1] - depart)
        spread = np.cumsum(np.append(vehicle_type.missing, tasks.load))
        loads = np.diff(spread[[*(before for before, _ in route.reloads), -1]], prepend=0)
        trucks = int(tasks.trucks_abreast.max())
        parted = not np.isin(problem.mates[route.tasks], route.tasks).all()
        may_serve = problem.may_serve[route.tasks, route.vehicle_type].all()
        return RouteEvaluation(
            cost=trucks * self._truck_cost(route, seconds, edges) + self._task_costs(route),
            trucks=trucks,
            depart=depart,
            seconds=seconds,
            finish=tuple(self._finish(route, stops, served).tolist()),
            waits=waits,
            overtime=_beyond(seconds - problem.max_seconds),
            late=_beyond(late),
            overload=_beyond(np.maximum(loads - vehicle_type.capacity, 0).sum()),
            forbidden=bool(parted or not may_serve or seconds >= NEVER),
        )

    def _truck_cost(self, route: Route, seconds: float, edges: Array) -> float:
        """What one of the route's trucks costs."""
        problem = self.problem
        prices, driven = problem.vehicle_types[route.vehicle_type], problem.graph.edges[edges]
        served = problem.orientations.distance_cost[list(route.orientations)]
        cost = prices.fixed + prices.per_second * (seconds + driven.penalty.sum())
        return float(cost + prices.per_distance * (driven.distance_cost.sum() + served.sum()))

    def _task_costs(self, route: Route) -> float:
        """Its assignment costs, and half of each split penalty; the other route pays the rest."""
        problem = self.problem
        cost = float(problem.task_assignment_costs[route.tasks, route.vehicle_type].sum())
        if problem.split_penalties is None:
            return cost
        penalties = problem.split_penalties[route.tasks]
        return cost + float(penalties.data[~np.isin(penalties.indices, route.tasks)].sum()) / 2

    def _finish(self, route: Route, stops: Stops, served: Array) -> Array:
        finish = np.zeros(self.problem.priorities)
        np.maximum.at(finish, self.problem.tasks.priority[route.tasks], stops.end[served])
        return finish

    def _departure(
        self,
        route: Route,
        stops: Stops,
        served: Array,
        late: float,
        finish_by: tuple[float, ...] | None,
    ) -> float:
        """When a route that would wait leaves. `stops` and `late` are those of leaving at once."""
        back = float(stops.end[-1])
        finish = np.maximum(self._finish(route, stops, served), finish_by or 0.0)

        def harmless(depart: float) -> bool:
            _, then_late = self._drive(route, stops, depart)
            no_later = stops.end[-1] <= back + _SAME_TIME and then_late <= late + _SAME_TIME
            return bool(no_later) and _held_by_a_window(stops)

        def clears_as_soon(depart: float) -> bool:
            self._drive(route, stops, depart)
            return bool((self._finish(route, stops, served) <= finish + _SAME_TIME).all())

        latest = _last_moment(harmless, back)
        if self.problem.objective != "clear" or clears_as_soon(latest):
            return latest
        within_limit = back - self.problem.max_seconds
        depart = min(max(_last_moment(clears_as_soon, latest), within_limit), latest)
        self._drive(route, stops, depart)
        return depart if _held_by_a_window(stops) else latest

    def _stops(self, route: Route) -> tuple[Stops, Array]:
        """The route's stops, and which of them are tasks."""
        problem, depot = self.problem, self.problem.vehicle_types.site[route.vehicle_type]
        at_site = [0, *(before + n + 1 for n, (before, _) in enumerate(route.reloads)), -1]
        sites = problem.sites[[depot, *(site for _, site in route.reloads), depot]]
        orientations = problem.orientations[list(route.orientations)]
        stops = Stops.new(len(orientations) + len(sites))
        served = np.ones(len(stops), dtype=bool)
        served[at_site] = False
        for name in ("entry", "exit"):
            stops[name][at_site] = sites[name]
        for name in ("entry", "exit", "first_part", "end_part"):
            stops[name][served] = orientations[name]
        tasks = route.tasks
        for name in ("earliest", "latest", "due"):
            stops[name][served] = problem.tasks[name][tasks]
        stops.pause[at_site[1:-1]] = sites.reload_seconds[1:-1]
        return stops, served

    def _drive(self, route: Route, stops: Stops, depart: float) -> tuple[Array, float]:
        problem = self.problem
        if not hasattr(self._local, "trail"):
            self._local.trail = new_trail(problem.graph)
        allowed = problem.access[problem.vehicle_types.access[route.vehicle_type]]
        return drive_stops(problem.graph, allowed, self._local.trail, problem.parts, stops, depart)


class FixedRoute(NamedTuple):
    """A route whose every road is settled, as in a saved plan. Each leg is a stop with one part."""

    stops: Stops
    parts: ServiceParts
    roads: Array  # by stop: its row of the slowness that `evaluate_in_storms` is given
    depart: float  # seconds from the start of the storm


def evaluate_in_storms(
    graph: Graph, route: FixedRoute, slowness: Array, max_seconds: float
) -> tuple[Array, Array]:
    """For each storm: the route's seconds, and whether it keeps its time limits.

    `slowness` is by road and storm, and divides the speeds of `graph`.
    """
    back, late = replay_stops(graph, route.parts, route.stops, route.depart, slowness, route.roads)
    seconds = back - route.depart
    return seconds, np.maximum(seconds - max_seconds, late) <= TOLERANCE


def _held_by_a_window(stops: Stops) -> bool:
    """Whether leaving earlier on the same roads would only mean waiting.

    Ending no later does not show that: with penalties, a later truck may take a quicker way.
    """
    return bool((stops.arrive <= stops.earliest + TOLERANCE)[stops.earliest > 0].any())


def _last_moment(holds: Callable[[float], bool], too_late: float) -> float:
    """Bisect for the last second at which something holds that holds at 0 and then stops."""
    early = 0.0
    while too_late - early > _PRECISION:
        middle = (early + too_late) / 2
        if holds(middle):
            early = middle
        else:
            too_late = middle
    return early
