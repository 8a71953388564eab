"""One annealing run on some of a district's routes, as Python sees it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from snowroute.routing.model.problem import NEVER, Array, Records, Route, records
from snowroute.routing.search.kernels import anneal as kernel
from snowroute.routing.search.kernels import records as layout
from snowroute.routing.search.kernels.records import PRICES, Journal, State
from snowroute.routing.search.penalties import LAXEST, Course, length_of_routes
from snowroute.routing.search.subproblem import District

_HOPE = 0.2  # of a typical task: by how much an estimate may be too high


class Limits(NamedTuple):
    """The limits of one run, which may be tighter than the problem's."""

    quotas: Array
    deadlines: Array  # by rank
    margin: float = 0.0  # seconds kept in hand, where the tables are not exact


class Annealer:
    def __init__(
        self,
        district: District,
        routes: Sequence[Route],
        loose: Array,
        limits: Limits,
        seed: int,
        strictness: Mapping[Route, Array],
        usual: float,
    ) -> None:
        """Start from `routes`, with the `loose` tasks inserted in their order.

        `strictness` scales each route's prices for passing limits; if it has none, `usual` does.
        """
        self.district, self.area = district, district.area
        self._base_prices = _base_prices(district)
        ways = np.array([way for route in routes for way in route.ways], dtype=np.int64)
        ways = 2 * district.number[ways >> 1] + (ways & 1)
        loose = district.number[loose]
        self.state = _new_state(
            district, np.concatenate([ways >> 1, loose]), len(routes), limits, seed
        )
        self._first_routes = len(routes)
        self._set_prices([strictness.get(route) for route in routes], usual)
        kinds = np.array([route.kind for route in routes], dtype=np.int64)
        ends = np.cumsum([len(route.ways) for route in routes], dtype=np.int64)
        kernel.load((self.area, self.state), kinds, ends, ways, loose)

    def _set_prices(self, by_route: list[Array | None], usual: float) -> None:
        known = {index: scale for index, scale in enumerate(by_route) if scale is not None}
        least = np.min(list(known.values()), axis=0) if known else np.full(len(PRICES), usual)
        self.state.penalties.price = self._base_prices * least
        self.state.penalties.lowest = self._base_prices * LAXEST
        scales = np.tile(least, (len(self.state.routes), 1))
        for index, scale in known.items():
            scales[index] = scale
        for name, prices in zip(PRICES, (scales * self._base_prices).T, strict=True):
            self.state.routes[name] = prices

    @property
    def size(self) -> int:
        return len(self.state.members)

    @property
    def found(self) -> int:
        """How often a better feasible solution has been met."""
        return int(self.state.control.found)

    def run(self, steps: int, course: Course) -> int:
        """Take up to `steps` steps, and return how many were taken."""
        unit, rules = self.district.unit, self.area.rules
        control, penalties = self.state.control, self.state.penalties
        changes = np.multiply(course.rates, kernel.STEPS_PER_ADAPTATION).clip(-0.5, 0.5)
        control.rise, control.fall, control.own_rise, control.own_fall = np.exp(changes)
        control.tolerated = course.tolerated * self._first_routes
        penalties["threshold"] = course.threshold * unit / self._base_prices
        penalties["highest"] = course.strictest * self._base_prices
        hope = _HOPE * unit + rules.reload_guess * float(self.area.kinds["rate"].max())
        if rules.tolls or rules.windows:
            hope = np.inf
        return kernel.anneal((self.area, self.state), steps, course.temperature * unit, hope)

    def strictness(self) -> dict[Route, Array]:
        """The present routes, and how their prices stand to the base."""
        routes = self._read(self.state.visits, self.state.routes.kind)
        prices = np.column_stack([self.state.routes[name][: len(routes)] for name in PRICES])
        scales = zip(routes, prices / self._base_prices, strict=True)
        return {route: scale for route, scale in scales if route.ways}

    def forget_best(self) -> None:
        self.state.control.best, self.state.control.found = np.inf, 0

    def pause_when_found(self) -> None:
        """Let `run` return as soon as it meets a better feasible solution."""
        self.state.control.stop_when_found = True

    def finish(self, rank: int) -> float:
        """When the present routes end their service of a rank."""
        members = self.state.members
        ranked = members[self.area.tasks.rank[members] == rank]
        return float(self.state.marks.clock[ranked].max(initial=0))

    def set_deadline(self, rank: int, seconds: float) -> None:
        """Change a rank's deadline, and forget the best solution so far."""
        self.state.deadlines[rank] = seconds
        nothing = np.empty(0, dtype=np.int64)
        kernel.load((self.area, self.state), nothing, nothing, nothing, nothing)

    def current(self) -> dict[Route, float]:
        """The present routes and their costs, which are infinite where they pass a limit."""
        costs = np.empty(self.state.control.slots)
        kernel.route_costs((self.area, self.state), costs)
        routes = self._read(self.state.visits, self.state.routes.kind)
        return {
            route: cost for route, cost in zip(routes, costs.tolist(), strict=True) if route.ways
        }

    def best(self) -> list[Route] | None:
        """The last of the better and better feasible solutions that were met."""
        if not self.found:
            return None
        routes = self._read(self.state.best_visits, self.state.best_kinds)
        return [route for route in routes if route.ways]

    def _read(self, visits: Records, kinds: Array) -> list[Route]:
        depots = len(self.area.tasks) + np.arange(self.state.control.slots)
        ways, reloads = np.empty((2, self.size), dtype=np.int64)
        ends = np.empty_like(depots)
        kernel.unload(visits, depots, ways, reloads, ends)
        row, routes, start = self.district.ways[ways].tolist(), [], 0
        for kind, end in zip(kinds[: len(ends)].tolist(), ends.tolist(), strict=True):
            stops: tuple[tuple[int, int], ...] = ()
            if self.district.problem.reloads:
                after = np.flatnonzero(reloads[start:end] >= 0).tolist()
                stops = tuple((index + 1, int(reloads[start + index])) for index in after)
            routes.append(Route(kind, tuple(row[start:end]), stops))
            start = end
        return routes


def _base_prices(district: District) -> Array:
    """Prices at which passing a limit costs about as much as the work that passes it."""
    area = district.area
    rate, loads = float(area.kinds.rate.mean()), area.tasks.load
    per_load = district.unit * len(loads) / max(float(loads.sum()), 1e-9)
    return np.array([rate, per_load, rate])


def _new_state(district: District, members: Array, routes: int, limits: Limits, seed: int) -> State:
    problem, area = district.problem, district.area
    tasks, slots = len(area.tasks), len(members) + 1
    size = tasks + slots
    control = records(layout.CONTROL, 1)[0]
    control.seed, control.margin = seed | 1, limits.margin
    control.max_seconds = min(problem.max_seconds - limits.margin, NEVER / 2)
    # Long routes gain most by swapping whole stretches, and only beside their few deadheads.
    length = length_of_routes(len(members), routes)
    control.exchanges, control.focus = 0.35 + 0.5 * length, int(6 * length)
    control.reversals = (0.1 - 0.05 * length) * area.rules.two_way
    if problem.objective == "fleet":
        control.truck_worth = district.unit * len(members) * 10
    ring = np.arange(size)
    visits = records(layout.VISIT, size, next=ring, prev=ring, route=-1, reload=-1)
    journal = Journal(
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        visits.copy(),
        np.zeros(slots, np.int64),
        np.zeros(slots, np.int64),
        records(layout.ROUTE, slots),
    )
    return State(
        control=control,
        members=members,
        visits=visits,
        marks=records(layout.MARK, size),
        detours=records(layout.DETOUR, size, layer=-1),
        routes=records(layout.ROUTE, slots),
        offers=records(layout.OFFER, slots),
        quotas=records(layout.QUOTA, len(limits.quotas), limit=limits.quotas),
        penalties=records(layout.PENALTY, len(PRICES)),
        deadlines=np.array(limits.deadlines, dtype=np.float64),
        journal=journal,
        removed=np.zeros(slots, np.int64),
        holes=np.full(tasks, -1),
        numbers=np.zeros((3, max(size, len(area.periods)))),
        indexes=np.zeros((2, size), np.int64),
        best_visits=visits.copy(),
        best_kinds=np.zeros(slots, np.int64),
        unsaved=np.ones(slots, dtype=bool),
    )
