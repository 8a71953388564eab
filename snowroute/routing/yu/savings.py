"""The start of Yu's method: Clarke and Wright's savings, on true time-dependent times."""

import heapq
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from snowroute.routing.budget import Budget
from snowroute.routing.model.problem import NEVER, Route
from snowroute.routing.yu.route_builder import RouteBuilder

_PARTNERS = 12  # that each route's end is offered in one sweep
# From here on the `RouteEvaluator` weighs each join. It takes milliseconds a route in a county.
_FEW_ROUTES = 100


class _Known(IntEnum):
    """How well a saving is known. Only the best of each stage is worth the next one's work."""

    BY_EVALUATOR = 0
    BY_ESTIMATE = 1  # of the whole joined route, under changing speeds
    BY_MATRIX = 2  # from the deadhead at the join alone, at the fastest speeds


class _Join(NamedTuple):
    """A proposal to drive one route and then another, with no visit to the depot between."""

    loss: float  # the seconds saved, negated for the heap
    known: _Known
    last: int  # the orientation that ends one route
    first: int  # the orientation that starts another
    size: int = 0  # the tasks of both when it was weighed, which tells if either has grown


class _End(NamedTuple):
    """A route, in one of the directions in which it can be joined."""

    route: Route
    orientations: tuple[int, ...]  # its own, or the same backwards


class Savings:
    """Joins short routes end to start into longer ones."""

    def __init__(self, builder: RouteBuilder, routes: list[Route], budget: Budget) -> None:
        self.builder, self.budget = builder, budget
        # Every route that it has held, with those from which it was joined.
        self.met: dict[Route, tuple[Route, ...]] = dict.fromkeys(routes, ())
        self._routes: dict[Route, float] = {}  # with their estimated seconds
        self._by_last: dict[int, _End] = {}
        self._by_first: dict[int, _End] = {}
        for route in routes:
            self._add(route)
        problem = builder.problem
        by_type = np.where(problem.quota_types, problem.quotas[:, None], np.inf).min(axis=0)
        # Above so many routes, even a join that saves nothing is made.
        self._trucks = 0 if problem.objective == "fleet" else min(problem.quotas[0], by_type.sum())

    def run(self) -> list[Route]:
        """Join the pair of routes that saves most, until none can be joined or time is up."""
        count = 0
        while count != len(self._routes) and self._goes_on():
            count, joins = len(self._routes), self._likely_joins()
            while joins and self._goes_on():
                if weighed := self._advance(heapq.heappop(joins)):
                    heapq.heappush(joins, weighed)
        return [part for route in self._routes for part in self._valid_parts(route)]

    def _goes_on(self) -> bool:
        """When time is up, joining many routes on estimates is still quicker than timing them."""
        on_estimates = len(self._routes) > _FEW_ROUTES and not self.builder.problem.has_windows
        return on_estimates or self.budget.left > 0

    def _likely_joins(self) -> list[_Join]:
        travel, depots = self.builder.travel, self.builder.depots
        firsts = np.array(list(self._by_first))
        out = travel[np.ix_(depots, firsts)].min(axis=0)
        joins = []
        for last in self._by_last:
            losses = travel[last, firsts] - travel[last, depots].min() - out
            for index in np.argsort(losses, kind="stable")[:_PARTNERS]:
                loss, first = float(losses[index]), int(firsts[index])
                joins.append(_Join(loss, _Known.BY_MATRIX, last, first))
        return sorted(joins)

    def _advance(self, join: _Join) -> _Join | None:
        """Weigh the join more exactly, or make it if it is the best on true times."""
        builder = self.builder
        one, two = self._by_last.get(join.last), self._by_first.get(join.first)
        if one is None or two is None or one.route == two.route:
            return None
        parts = one.route, two.route
        joined = builder.from_nearest_depot(one.orientations + two.orientations)
        if joined is None:
            return None
        if join.size != len(joined.orientations):
            seconds, each = builder.estimate(joined), [self._routes[part] for part in parts]
            # A route with no path to its depot takes for ever, and a join may mend it.
            if builder.is_hopeless(seconds) and max(each) < NEVER:
                return None
            size = len(joined.orientations)
            return join._replace(loss=seconds - sum(each), known=_Known.BY_ESTIMATE, size=size)
        worthwhile = join.loss < 0
        if len(self._routes) <= _FEW_ROUTES:
            whole = builder.evaluate_route(joined)
            apart = [builder.evaluate_route(part) for part in parts]
            broken = sum(each.violation for each in apart)
            if whole.violation and whole.violation >= broken:
                return None
            if join.known is not _Known.BY_EVALUATOR:
                loss = whole.seconds - sum(each.seconds for each in apart)
                return join._replace(loss=loss, known=_Known.BY_EVALUATOR)
            worthwhile = broken > 0 or whole.cost < sum(each.cost for each in apart)
        elif not builder.seems_valid(joined):
            return None
        if worthwhile or len(self._routes) > self._trucks:
            for part in parts:
                self._remove(part)
            self._add(joined)
            self.met[joined] = parts
        return None

    def _valid_parts(self, route: Route) -> list[Route]:
        """The route, or if an estimate hid that it passes a limit, those it was joined from."""
        valid, waiting = [], [route]
        while waiting:
            part = waiting.pop()
            if self.met[part] and self.builder.evaluate_route(part).violation:
                waiting += self.met[part]
            else:
                valid.append(part)
        return valid

    def _ends(self, route: Route) -> list[_End]:
        directions = route.orientations, self.builder.backwards(route.orientations)
        return [_End(route, orientations) for orientations in directions if orientations]

    def _add(self, route: Route) -> None:
        self._routes[route] = self.builder.estimate(route)
        for end in self._ends(route):
            self._by_first[end.orientations[0]] = self._by_last[end.orientations[-1]] = end

    def _remove(self, route: Route) -> None:
        del self._routes[route]
        for end in self._ends(route):
            del self._by_first[end.orientations[0]], self._by_last[end.orientations[-1]]
