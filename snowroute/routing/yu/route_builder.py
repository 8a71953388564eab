"""Building one route for Yu's method: the order of its tasks, and its vehicle type."""

from collections.abc import Sequence

import numpy as np

from snowroute.common.speeds import arrival_time
from snowroute.routing.evaluation.evaluator import RouteEvaluation, RouteEvaluator
from snowroute.routing.model.problem import NEVER, TOLERANCE, Problem, Route
from snowroute.routing.model.records import Array
from snowroute.routing.paths.shortest import edge_seconds, fill_matrix, weigh

_ESTIMATE_OVER, _ESTIMATE_UNDER = 0.01, 0.15  # the errors allowed for, as shares of a limit


class RouteBuilder:
    """Orders and sifts routes by estimates, from a matrix of travel at the fastest speeds.

    An estimate only saves work. No route becomes a column or part of a solution on anything but the
    verdict of `evaluate_route`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.evaluator = problem, RouteEvaluator(problem)
        self._evaluations: dict[Route, RouteEvaluation] = {}
        sites = problem.sites[problem.vehicle_types.site]
        # The matrix's places are the orientations, and then the depot of each vehicle type.
        self.depots = 2 * problem.size + np.arange(len(sites))
        self.travel = _quickest_travel(  # seconds, from the end of a place to the start of another
            problem,
            np.append(problem.orientations.exit, sites.exit),
            np.append(problem.orientations.entry, sites.entry),
        )
        self._service: list[list[float]] = problem.service_seconds.tolist()
        self._speed_shares = _deadhead_speed_shares(problem)
        self._deadlines = np.minimum(problem.tasks.due, problem.tasks.latest)
        self._loads, self._capacities = problem.tasks["load"], problem.vehicle_types["capacity"]
        self._reversible = problem.tasks["orientation_count"] == 2
        has_trucks = ~problem.quota_types[problem.quotas < 1].any(axis=0)
        self._may_serve = problem.may_serve & has_trucks
        self._urgency = list(zip(problem.tasks.earliest, problem.tasks.due, strict=True))

    def evaluate_route(self, route: Route) -> RouteEvaluation:
        """The evaluator's verdict on a route, remembered for the whole search."""
        if route not in self._evaluations:
            self._evaluations[route] = self.evaluator.evaluate_route(route)
        return self._evaluations[route]

    def vehicle_types_for(self, tasks: Array) -> Array:
        """The vehicle types that have trucks, may serve all of `tasks`, and hold their load."""
        holds = self._capacities + TOLERANCE >= self._loads[tasks].sum()
        return np.flatnonzero(holds & self._may_serve[tasks].all(axis=0))

    def from_nearest_depot(self, orientations: tuple[int, ...]) -> Route | None:
        """The route with the able vehicle type of least deadhead, or None if none is able."""
        vehicle_types = self.vehicle_types_for(np.array(orientations) >> 1)
        if not len(vehicle_types):
            return None
        depots = self.depots[vehicle_types]
        away = self.travel[depots, orientations[0]] + self.travel[orientations[-1], depots]
        return Route(int(vehicle_types[away.argmin()]), orientations)

    def estimate(self, route: Route) -> float:
        """The route's seconds by the clock, with no waits and with all deadhead slowing alike."""
        depot, length = self.depots[route.vehicle_type], self.problem.graph.period
        gaps = self.travel[(depot, *route.orientations), (*route.orientations, depot)].tolist()
        clock, last = 0.0, len(self._speed_shares) - 1
        for orientation, gap in zip(route.orientations, gaps, strict=False):
            period = min(int(clock / length), last)
            end = clock + gap / self._speed_shares[period] + self._service[orientation][period]
            steady = period == last or end <= (period + 1) * length
            clock = end if steady else self._serve(orientation, self._drive(gap, clock))
        return self._drive(gaps[-1], clock)

    def is_hopeless(self, seconds: float) -> bool:
        """Whether a route estimated at so many seconds is not worth evaluating."""
        return seconds > (1 + _ESTIMATE_OVER) * self.problem.max_seconds

    def seems_valid(self, route: Route) -> bool:
        """A guess at whether a route keeps its time limits, given that its vehicle type is able.

        Only a route that comes near a limit, or may have to wait, goes to the evaluator.
        """
        limit = min(self.problem.max_seconds, self._deadlines[route.tasks].min(), NEVER)
        if self.estimate(route) < (1 - _ESTIMATE_UNDER) * limit and not self.problem.has_windows:
            return True
        return not self.evaluate_route(route).violation

    def _drive(self, gap: float, clock: float) -> float:
        return float(
            arrival_time(clock, gap, np.array(self._speed_shares), self.problem.graph.period)
        )

    def _serve(self, orientation: int, clock: float) -> float:
        graph, span = self.problem.graph, self.problem.orientations[orientation]
        parts = self.problem.parts[span.first_part : span.end_part]
        for speed_profile, metres, seconds in parts.tolist():
            clock = arrival_time(clock + seconds, metres, graph.speeds[speed_profile], graph.period)
        return float(clock)

    def backwards(self, orientations: tuple[int, ...]) -> tuple[int, ...] | None:
        """The same tasks served in reverse, or None if one has a single orientation."""
        if not self._reversible[np.array(orientations) >> 1].all():
            return None
        return tuple(orientation ^ 1 for orientation in reversed(orientations))

    def by_urgency(self, orientations: Sequence[int]) -> tuple[int, ...]:
        """The same order, except that earlier windows and deadlines come first."""
        return tuple(sorted(orientations, key=lambda orientation: self._urgency[orientation >> 1]))

    def order(
        self, vehicle_type: int, orientations: Sequence[int], more: Sequence[int]
    ) -> tuple[int, ...]:
        """Add the tasks `more` by cheapest insertion, then give each task one chance to move."""
        depot = int(self.depots[vehicle_type])
        stops = [depot, *orientations, depot]
        for task in more:
            self._insert(stops, task)
        for orientation in stops[1:-1]:
            stops.remove(orientation)
            self._insert(stops, orientation >> 1)
        return tuple(stops[1:-1])

    def _insert(self, stops: list[int], task: int) -> None:
        places, travel = np.array(stops), self.travel
        before, after = places[:-1], places[1:]
        orientations = np.arange(2 * task, 2 * task + 1 + self._reversible[task])[:, None]
        detours = travel[before, orientations] + travel[orientations, after] - travel[before, after]
        turned, place = divmod(int(detours.argmin()), len(before))
        stops.insert(place + 1, 2 * task + turned)


def _deadhead_speed_shares(problem: Problem) -> list[float]:
    """By period: the network's mean deadhead speed, as a share of the fastest."""
    graph = problem.graph
    metres = np.bincount(graph.edges.speed_profile, graph.edges.metres, len(graph.speeds)) + 1e-9
    return (metres @ (1 / graph.speeds.max(axis=1)) / (metres @ (1 / graph.speeds))).tolist()


def _quickest_travel(problem: Problem, exits: Array, entries: Array) -> Array:
    graph = problem.graph
    roads = weigh(graph, edge_seconds(graph, graph.speeds.max(axis=1), problem.access.max(axis=0)))
    sources, rows = np.unique(exits, return_inverse=True)
    targets, columns = np.unique(entries, return_inverse=True)
    matrix = np.empty((len(sources), len(targets)), np.float32)
    fill_matrix(roads, sources, targets, matrix)
    return matrix[np.ix_(rows, columns)]
