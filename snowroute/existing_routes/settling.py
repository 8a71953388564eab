"""Filling in what today's routes leave open: the best order, depot, truck and reloads.

Each route keeps its passes, whatever limits that breaks.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from snowroute.errors import InputError
from snowroute.existing_routes.insertion import with_loose_placed
from snowroute.existing_routes.joining import BREACH_PRICE, Joiner, as_given
from snowroute.existing_routes.routes import GivenRoute, Layout, rows_of
from snowroute.routing.effort import Effort
from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.evaluation.reach import Obstacle
from snowroute.routing.master import Master
from snowroute.routing.model.problem import NEVER, Problem, Route
from snowroute.routing.model.records import Array
from snowroute.scenario import Scenario
from snowroute.tasks import unservable
from snowroute.tasks.itinerary import Itinerary
from snowroute.tasks.task_set import TaskSet

log = logging.getLogger(__name__)

_MOST_EXACT_TASKS = 8  # a proof for more may take longer than a route's share of the time
_MASTER_NODES = 1_000
_DEPOT_SHARES = (0.5, 0.25, 0.25)  # of a route's effort, for its nearest depots


class Settled(NamedTuple):
    """One of today's routes, ready to be driven."""

    route: GivenRoute  # with nothing left open
    itinerary: Itinerary
    vehicle_type: int
    breaks_a_limit: bool


def without_time_limits(problem: Problem) -> Problem:
    """The problem with no route limit, no deadline and no end to a window."""
    tasks = problem.tasks.copy()
    tasks.due = tasks.latest = np.inf
    return replace(problem, tasks=tasks, max_seconds=np.inf)


def settle(
    singles: TaskSet,
    routes: Sequence[GivenRoute],
    effort: Effort,
    share: float,
) -> list[Settled]:
    """The routes, without the passes that their trucks cannot get to. `share` is of the effort."""
    crews = _Crews(singles)
    crewed = [pair for pair in map(crews.choose, routes) if pair[0].stops]
    if not crewed:
        return []
    routes, vehicle_types = zip(*crewed, strict=True)
    # No passes are merged, since that would rule out some orders, which may be the best.
    layout = Layout(singles.of_passes(rows_of(routes)), routes)
    settler = _Settler(layout, routes, effort, share)
    best = settler.choose([settler.options(*each) for each in enumerate(vehicle_types)])
    evaluations = [settler.evaluator.evaluate_route(route) for route in best]
    for route, each in zip(routes, evaluations, strict=True):
        if each.seconds >= NEVER:
            raise InputError(
                f"Today's route '{route.name}' cannot be driven: there is no way from one of its "
                "roads to the next. Check its steps, and the pairs in the travel table."
            )
    drives = zip(routes, best, layout.tasks.itineraries(best), evaluations, strict=True)
    return [
        Settled(
            layout.given(given.name, route),
            replace(itinerary, name=given.name),
            route.vehicle_type,
            bool(times.violation),
        )
        for given, route, itinerary, times in drives
    ]


def as_listed(
    scenario: Scenario, singles: TaskSet, routes: Sequence[GivenRoute], settled: list[Settled]
) -> list[Settled]:
    """The `settled` routes on the ways that `routes` give them, with their loose passes placed."""
    listed = {route.name: route for route in routes if route.steps or route.loose}
    if not listed:
        return settled
    joiner = Joiner(scenario, singles)

    def restored(each: Settled) -> Settled:
        if (given := listed.get(each.route.name)) is None:
            return each
        route = replace(each.route, steps=given.steps, loose=given.loose)
        if route.loose:
            joined = joiner.join(with_loose_placed(joiner, route))
        elif route.stops != given.stops or not (own_way := joiner.on_its_own_way(route)):
            return each
        else:
            joined = own_way
        itinerary = replace(joined.itinerary, name=route.name)
        # Only the bound depends on this, and the lenient one is always true.
        differs = itinerary.steps != each.itinerary.steps
        return Settled(joined.given, itinerary, each.vehicle_type, each.breaks_a_limit or differs)

    return list(map(restored, settled))


class _Crews:
    """Which depots and truck types suit a route."""

    def __init__(self, singles: TaskSet) -> None:
        problem, self._pairs = singles.problem, singles.trucks.pairs
        self._task = {run[0][0]: task for task, run in enumerate(singles.runs)}
        self._open = ~problem.quota_types[problem.quotas == 0].any(axis=0)
        self._allowed = problem.may_serve.T  # by vehicle type and task
        lenient = replace(without_time_limits(problem), quotas=np.full(len(problem.quotas), np.inf))
        everything = np.ones(problem.size, dtype=bool)
        alone = (
            _part(lenient, everything, [vehicle_type])
            for vehicle_type in range(len(problem.vehicle_types))
        )
        found = [unservable.find(singles, each) for each in alone]
        self._able = np.array([each.obstacles for each in found]) == Obstacle.NONE
        self._round_trips = np.array([each.seconds for each in found])

    def choose(self, route: GivenRoute) -> tuple[GivenRoute, list[int]]:
        """The route without what cannot be reached, and its vehicle types, nearest first."""
        tasks = [self._task[stop.row] for stop in route.stops]
        able, allowed = self._able[:, tasks], self._allowed[:, tasks]
        merits = [
            (
                self._open[vehicle_type],
                depot == route.depot,
                truck == route.truck,
                able[vehicle_type].sum(),
                fits,
            )
            for vehicle_type, ((depot, truck), fits) in enumerate(
                zip(self._pairs, allowed.sum(axis=1), strict=True)
            )
        ]
        first = merits.index(max(merits))
        if route.depot not in ("", self._pairs[first][0]):
            log.warning(
                "Route %s moves to another depot: %s is gone or has no trucks.",
                route.name,
                route.depot,
            )
        vehicle_types = [
            vehicle_type
            for vehicle_type, merit in enumerate(merits)
            if merit == merits[first] and (able[vehicle_type] == able[first]).all()
        ]
        vehicle_types.sort(key=lambda vehicle_type: self._round_trips[vehicle_type, tasks].min())
        reached = {stop.row for stop, can in zip(route.stops, able[first], strict=True) if can}
        return route.only(reached), vehicle_types


class _Settler:
    def __init__(
        self, layout: Layout, routes: Sequence[GivenRoute], effort: Effort, share: float
    ) -> None:
        self._layout, self._routes, self._effort = layout, routes, effort
        self._problem = as_given(layout.tasks.problem)
        self.evaluator = RouteEvaluator(self._problem)
        self._owners = np.array(layout.owners)
        unordered = np.array([not route.ordered for route in routes])[self._owners]
        self._share_a_task = share / max(unordered.sum(), 1)

    def options(self, number: int, vehicle_types: list[int]) -> list[Route]:
        """One route as each of `vehicle_types` would drive it, the best first."""
        if self._routes[number].ordered:
            options = [
                self._loaded(self._layout.route(number, vehicle_type))
                for vehicle_type in vehicle_types
            ]
            return sorted(options, key=self._price)
        # The search seldom moves a whole route to another depot, so each has a search of its own.
        by_depot: dict[int, list[int]] = {}
        for vehicle_type in vehicle_types:
            by_depot.setdefault(self._problem.vehicle_types.site[vehicle_type], []).append(
                vehicle_type
            )
        shares = np.array(_DEPOT_SHARES[: len(by_depot)])
        searched = [
            self._best_order(self._owners == number, here, share)
            for here, share in zip(by_depot.values(), shares / shares.sum(), strict=False)
        ]
        options = [
            min(
                (self._loaded(route._replace(vehicle_type=vehicle_type)) for route in searched),
                key=self._price,
            )
            for vehicle_type in vehicle_types
        ]
        return sorted(options, key=self._price)

    def choose(self, options: list[list[Route]]) -> list[Route]:
        """Each route's best option; but if trucks are short, those give way that lose least."""
        problem, best = self._problem, [each[0] for each in options]
        quotas = np.append(np.inf, problem.quotas[1:])  # no choice changes the total
        if (problem.trucks_used(best) <= quotas).all():
            return best
        prices = {option: self._price(option) for each in options for option in each}
        chosen = Master(problem, prices, quotas).choose(nodes=_MASTER_NODES).routes
        return sorted(chosen or best, key=lambda route: self._owners[route.tasks[0]])

    def _price(self, route: Route) -> float:
        evaluation = self.evaluator.evaluate_route(route)
        return evaluation.cost + BREACH_PRICE * (evaluation.overtime + evaluation.late)

    def _loaded(self, route: Route) -> Route:
        """The route with its own reloads if they suffice, and otherwise with the best."""
        if not self.evaluator.evaluate_route(route).overload:
            return route
        return self.evaluator.with_best_reloads(self.evaluator.evaluate([route])).routes[0]

    def _best_order(self, own: Array, vehicle_types: list[int], portion: float) -> Route:
        share = portion * self._share_a_task * own.sum()
        return self._loaded(best_order(self._problem, own, vehicle_types, self._effort, share))


def best_order(
    problem: Problem,
    own: Array,
    vehicle_types: list[int],
    effort: Effort,
    share: float,
    start: Route | None = None,
) -> Route:
    """One route for the tasks that `own` marks, on the best of `vehicle_types`.

    It is least late, and then quickest, which also passes the time limit by least. `share` is of
    the effort. A `start` must serve all of the problem's tasks.
    """
    part = _part(problem, own, vehicle_types)
    part = replace(
        part,
        max_seconds=np.inf,
        objective="clear" if part.objective == "clear" else "cost",
        quota_types=np.ones((1, len(vehicle_types)), dtype=bool),
        quotas=np.array([float(part.tasks.trucks_abreast.max())]),
    )
    starts = [start._replace(vehicle_type=vehicle_types.index(start.vehicle_type))] if start else []
    search = partial(effort.solve, part, share, start=starts, whole=False)
    solution = search(exact=part.size <= _MOST_EXACT_TASKS).solution or search(exact=False).solution
    assert solution is not None
    numbers = np.flatnonzero(own).tolist()
    orientations = [
        2 * numbers[orientation >> 1] + (orientation & 1)
        for each in solution.routes
        for orientation in each.orientations
    ]
    first = solution.routes[0]
    return Route(vehicle_types[first.vehicle_type], tuple(orientations), first.reloads)


def _part(problem: Problem, tasks: Array, vehicle_types: list[int]) -> Problem:
    """The problem of some tasks and some vehicle types, any of which may serve any."""
    return replace(
        problem,
        tasks=problem.tasks[tasks],
        orientations=problem.orientations[tasks.repeat(2)],
        vehicle_types=problem.vehicle_types[vehicle_types],
        assignment_costs=np.zeros((len(problem.assignment_costs), len(vehicle_types))),
        quota_types=problem.quota_types[:, vehicle_types],
    )
