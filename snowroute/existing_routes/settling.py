"""Filling in what today's routes leave open: the best order, depot, truck and reloads.

Each route keeps its passes, whatever limits that breaks.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from snowroute.errors import InputError
from snowroute.existing_routes.effort import Effort
from snowroute.existing_routes.routes import GivenRoute, Layout, rows_of
from snowroute.routing.evaluation.evaluator import Timer
from snowroute.routing.evaluation.reach import Obstacle
from snowroute.routing.evaluation.reloads import with_best_reloads
from snowroute.routing.master import Master
from snowroute.routing.model.problem import FORBIDDEN, NEVER, Array, Problem, Route
from snowroute.routing.search.decomposition import trucks_used
from snowroute.tasks import unservable
from snowroute.tasks.itinerary import Itinerary
from snowroute.tasks.task_set import Transformation

log = logging.getLogger(__name__)

_MOST_EXACT_TASKS = 8  # a proof for more may take longer than a route's share of the time
_BREACH_PRICE = 1_000  # for a second over a limit, when depots are shared out
_MASTER_NODES = 1_000
_DEPOT_SHARES = (0.5, 0.25, 0.25)  # of a route's effort, for its nearest depots


class Settled(NamedTuple):
    route: GivenRoute  # with nothing left open
    itinerary: Itinerary
    kind: int
    breaks_a_limit: bool


def without_time_limits(problem: Problem) -> Problem:
    tasks = problem.tasks.copy()
    tasks.due = tasks.latest = np.inf
    return replace(problem, tasks=tasks, max_seconds=np.inf)


def settle(
    singles: Transformation,
    routes: Sequence[GivenRoute],
    effort: Effort,
    share: float,
) -> list[Settled]:
    """The routes, without the passes that their trucks cannot get to. `share` is of the effort."""
    crews = _Crews(singles)
    crewed = [pair for pair in map(crews.choose, routes) if pair[0].stops]
    if not crewed:
        return []
    routes, kinds = zip(*crewed, strict=True)
    # No passes are merged, since that would rule out some orders, which may be the best.
    layout = Layout(singles.of_passes(rows_of(routes)), routes)
    settler = _Settler(layout, routes, effort, share)
    best = settler.choose([settler.options(*each) for each in enumerate(kinds)])
    timed = [settler.timer.time(route) for route in best]
    for route, each in zip(routes, timed, strict=True):
        if each.seconds >= NEVER:
            raise InputError(
                f"Today's route '{route.name}' cannot be driven: there is no way from one of its "
                "roads to the next. Check its steps, and the pairs in the travel table."
            )
    drives = zip(routes, best, layout.tasks.itineraries(best), timed, strict=True)
    return [
        Settled(
            layout.given(given.name, route),
            replace(itinerary, name=given.name),
            route.kind,
            bool(times.violation),
        )
        for given, route, itinerary, times in drives
    ]


class _Crews:
    """Which depots and truck types suit a route."""

    def __init__(self, singles: Transformation) -> None:
        problem, self._pairs = singles.problem, singles.trucks.pairs
        self._task = {run[0][0]: task for task, run in enumerate(singles.runs)}
        self._open = ~problem.quota_kinds[problem.quotas == 0].any(axis=0)
        self._allowed = problem.fees[problem.tasks.group].T < FORBIDDEN  # by kind and task
        lenient = replace(without_time_limits(problem), quotas=np.full(len(problem.quotas), np.inf))
        everything = np.ones(problem.size, dtype=bool)
        alone = (_part(lenient, everything, [kind]) for kind in range(len(problem.kinds)))
        found = [unservable.find(singles, each) for each in alone]
        self._able = np.array([each.obstacles for each in found]) == Obstacle.NONE
        self._round_trips = np.array([each.seconds for each in found])

    def choose(self, route: GivenRoute) -> tuple[GivenRoute, list[int]]:
        """The route without what cannot be reached, and the kinds that suit it, nearest first."""
        tasks = [self._task[stop.row] for stop in route.stops]
        able, allowed = self._able[:, tasks], self._allowed[:, tasks]
        merits = [
            (self._open[kind], depot == route.depot, truck == route.truck, able[kind].sum(), fits)
            for kind, ((depot, truck), fits) in enumerate(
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
        kinds = [
            kind
            for kind, merit in enumerate(merits)
            if merit == merits[first] and (able[kind] == able[first]).all()
        ]
        kinds.sort(key=lambda kind: self._round_trips[kind, tasks].min())
        reached = {stop.row for stop, can in zip(route.stops, able[first], strict=True) if can}
        return route.only(reached), kinds


class _Settler:
    def __init__(
        self, layout: Layout, routes: Sequence[GivenRoute], effort: Effort, share: float
    ) -> None:
        self._layout, self._routes, self._effort = layout, routes, effort
        problem = layout.tasks.problem
        tasks = problem.tasks.copy()
        tasks.bundle = -1  # sections and sectors are as today's routes have them
        self._problem = replace(problem, tasks=tasks, fees=np.zeros_like(problem.fees))
        self.timer = Timer(self._problem)
        self._owners = np.array(layout.owners)
        unordered = np.array([not route.ordered for route in routes])[self._owners]
        self._share_a_task = share / max(unordered.sum(), 1)

    def options(self, number: int, kinds: list[int]) -> list[Route]:
        """One route as each of `kinds` would drive it, the best first."""
        if self._routes[number].ordered:
            options = [self._loaded(self._layout.route(number, kind)) for kind in kinds]
            return sorted(options, key=self._price)
        # The search seldom moves a whole route to another depot, so each has a search of its own.
        by_depot: dict[int, list[int]] = {}
        for kind in kinds:
            by_depot.setdefault(self._problem.kinds.site[kind], []).append(kind)
        shares = np.array(_DEPOT_SHARES[: len(by_depot)])
        searched = [
            self._best_order(self._owners == number, here, share)
            for here, share in zip(by_depot.values(), shares / shares.sum(), strict=False)
        ]
        options = [
            min((self._loaded(route._replace(kind=kind)) for route in searched), key=self._price)
            for kind in kinds
        ]
        return sorted(options, key=self._price)

    def choose(self, options: list[list[Route]]) -> list[Route]:
        """Each route's best option; but if trucks are short, those give way that lose least."""
        problem, best = self._problem, [each[0] for each in options]
        quotas = np.append(np.inf, problem.quotas[1:])  # no choice changes the total
        if (trucks_used(problem, best) <= quotas).all():
            return best
        prices = {option: self._price(option) for each in options for option in each}
        chosen = Master(problem, prices, quotas).choose(nodes=_MASTER_NODES).routes
        return sorted(chosen or best, key=lambda route: self._owners[route.tasks[0]])

    def _price(self, route: Route) -> float:
        timed = self.timer.time(route)
        return timed.cost + _BREACH_PRICE * (timed.overtime + timed.late)

    def _loaded(self, route: Route) -> Route:
        overloaded = self.timer.time(route).overload
        return with_best_reloads(self._problem, route) if overloaded else route

    def _best_order(self, own: Array, kinds: list[int], portion: float) -> Route:
        """Least late, and then quickest, which also passes the time limit by least."""
        part = _part(self._problem, own, kinds)
        part = replace(
            part,
            max_seconds=np.inf,
            objective="clear" if part.objective == "clear" else "cost",
            quota_kinds=np.ones((1, len(kinds)), dtype=bool),
            quotas=np.array([float(part.tasks.width.max())]),
        )
        share, exact = portion * self._share_a_task * part.size, part.size <= _MOST_EXACT_TASKS
        solution = self._effort.solve(part, share, exact=exact, whole=False).solution
        solution = solution or self._effort.solve(part, share, exact=False, whole=False).solution
        assert solution is not None
        numbers = np.flatnonzero(own).tolist()
        ways = [2 * numbers[way >> 1] + (way & 1) for each in solution.routes for way in each.ways]
        first = solution.routes[0]
        return self._loaded(Route(kinds[first.kind], tuple(ways), first.reloads))


def _part(problem: Problem, tasks: Array, kinds: list[int]) -> Problem:
    """The problem of some tasks and some kinds, any of which may serve any."""
    return replace(
        problem,
        tasks=problem.tasks[tasks],
        ways=problem.ways[tasks.repeat(2)],
        kinds=problem.kinds[kinds],
        fees=np.zeros((len(problem.fees), len(kinds))),
        quota_kinds=problem.quota_kinds[:, kinds],
    )
