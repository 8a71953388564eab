"""One annealing run on one thread: the bridge between `Route`s and the compiled kernels."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from snowroute.routing.model.problem import NEVER, TOLERANCE, Route
from snowroute.routing.model.records import Array, RecordArray
from snowroute.routing.search.kernels import anneal as kernel
from snowroute.routing.search.kernels.records import (
    LATE,
    OVERTIME,
    PRICES,
    AllRouteTotals,
    AnnealingState,
    Control,
    Detour,
    Journal,
    Offer,
    Penalties,
    Prefixes,
    QuotaUse,
    Visit,
)
from snowroute.routing.search.penalties import LOWEST_SCALE, PenaltyState, tasks_per_route_scale
from snowroute.routing.search.subproblem import Subproblem

_ESTIMATE_MARGIN = 0.2  # of a typical task's cost: by how much an estimate may be too high
_MATRIX_ROUNDING = 2.0**-24  # the share by which a travel time may be off in single precision


class Limits(NamedTuple):
    """The limits of one run, which may be tighter than the problem's."""

    quotas: Array  # the most trucks, by quota; quota 0 counts every truck
    deadlines: Array  # seconds, by priority: when its service must have ended
    margin: float = 0.0  # seconds kept in hand on each limit, for the travel matrix's error


class Annealer:
    """Routes that are being annealed, and the best feasible solution among those met.

    Routes and tasks come and go with the problem's numbers. Feasible means by the travel matrix.
    """

    def __init__(
        self,
        subproblem: Subproblem,
        routes: Sequence[Route],
        unassigned: Array,
        limits: Limits,
        seed: int,
        penalty_scales: Mapping[Route, Array],
        default_scale: float,
    ) -> None:
        """Start from `routes`, with the `unassigned` tasks inserted in their order.

        `penalty_scales` has the scales that routes ended an earlier run with. Other routes get the
        least of those, or `default_scale` if there are none.
        """
        self.subproblem, self.arrays = subproblem, subproblem.arrays
        self._base_prices = _base_prices(subproblem)
        capacity = self.arrays.vehicle_types.capacity.max()
        self._limit_sizes = np.maximum([subproblem.problem.max_seconds, capacity, np.inf], 1e-9)
        orientations = np.array(
            [orientation for route in routes for orientation in route.orientations], dtype=np.int64
        )
        orientations = 2 * subproblem.local_task[orientations >> 1] + (orientations & 1)
        unassigned = subproblem.local_task[unassigned]
        self.state = _new_state(
            subproblem, np.concatenate([orientations >> 1, unassigned]), len(routes), limits, seed
        )
        self._first_routes = len(routes)
        self._set_prices([penalty_scales.get(route) for route in routes], default_scale)
        vehicle_types = np.array([route.vehicle_type for route in routes], dtype=np.int64)
        ends = np.cumsum([len(route.orientations) for route in routes], dtype=np.int64)
        kernel.load_routes((self.arrays, self.state), vehicle_types, ends, orientations, unassigned)

    def _set_prices(self, by_route: list[Array | None], default_scale: float) -> None:
        known = {index: scale for index, scale in enumerate(by_route) if scale is not None}
        least = (
            np.min(list(known.values()), axis=0) if known else np.full(len(PRICES), default_scale)
        )
        self.state.penalties.price = self._base_prices * least
        self.state.penalties.lowest = self._base_prices * LOWEST_SCALE
        scales = np.tile(least, (len(self.state.routes), 1))
        for index, scale in known.items():
            scales[index] = scale
        for name, prices in zip(PRICES, (scales * self._base_prices).T, strict=True):
            self.state.routes[name] = prices

    @property
    def size(self) -> int:
        """The number of tasks in the run."""
        return len(self.state.active_tasks)

    @property
    def improvements(self) -> int:
        """How often a better feasible solution has been met."""
        return int(self.state.control.improvements)

    def run(self, steps: int, penalty_state: PenaltyState) -> int:
        """Take up to `steps` steps at one temperature, and return how many were taken."""
        typical_cost, rules = self.subproblem.typical_cost, self.arrays.rules
        control, penalties = self.state.control, self.state.penalties
        changes = np.multiply(penalty_state.rates, kernel.STEPS_PER_ADAPTATION).clip(-0.5, 0.5)
        control.rise, control.fall, control.own_rise, control.own_fall = np.exp(changes)
        control.tolerated = penalty_state.tolerated * self._first_routes
        penalties["threshold"] = penalty_state.threshold * typical_cost / self._base_prices
        penalties["curvature"] = penalty_state.curvature / self._limit_sizes
        penalties["highest"] = penalty_state.highest_scale * self._base_prices
        if penalty_state.shared_scale is not None:
            penalties["price"] = penalty_state.shared_scale * self._base_prices
        estimate_margin = _ESTIMATE_MARGIN * typical_cost + rules.typical_reload * float(
            self.arrays.vehicle_types["rate"].max()
        )
        if rules.distance_costs or rules.windows:
            estimate_margin = np.inf
        return kernel.anneal(
            (self.arrays, self.state),
            steps,
            penalty_state.temperature * typical_cost,
            estimate_margin,
        )

    def penalty_scales(self) -> dict[Route, Array]:
        """The present routes, each with its penalty scales for time, load and lateness."""
        routes = self._read(self.state.visits, self.state.routes.vehicle_type)
        prices = np.column_stack([self.state.routes[name][: len(routes)] for name in PRICES])
        scales = zip(routes, prices / self._base_prices, strict=True)
        return {route: scale for route, scale in scales if route.orientations}

    def forget_best(self) -> None:
        """Let the next feasible solution become the best, whatever it costs."""
        self.state.control.best, self.state.control.improvements = np.inf, 0

    def pause_on_improvement(self) -> None:
        """Let `run` return as soon as it meets a better feasible solution."""
        self.state.control.pause_on_improvement = True

    def tighten_deadline(self, priority: int) -> None:
        """Ask for a priority's service to end a little sooner than on the present routes.

        Routes leave as late as the deadlines allow, to spare waiting. So their end is read as
        the evaluator reads it: with each leaving as early as its time limit allows.
        """
        control, active_tasks = self.state.control, self.state.active_tasks
        if self.arrays.rules.windows:
            control.leave_early = True
            self._measure_all()
            control.leave_early = False
        of_priority = active_tasks[self.arrays.tasks.priority[active_tasks] == priority]
        finish = float(self.state.prefixes.clock[of_priority].max(initial=0)) + control.margin
        self.state.deadlines[priority] = finish * 0.999 - 0.01
        self._measure_all()

    def _measure_all(self) -> None:
        """Time every route anew, and let the next feasible solution replace the best."""
        nothing = np.empty(0, dtype=np.int64)
        kernel.load_routes((self.arrays, self.state), nothing, nothing, nothing, nothing)

    def current(self) -> dict[Route, float]:
        """The present routes and their costs, which are infinite where they break a rule."""
        costs = np.empty(self.state.control.route_slots)
        kernel.route_costs((self.arrays, self.state), costs)
        routes = self._read(self.state.visits, self.state.routes.vehicle_type)
        return {
            route: cost
            for route, cost in zip(routes, costs.tolist(), strict=True)
            if route.orientations
        }

    def best(self) -> list[Route] | None:
        """The best feasible solution that was met, or None if there was none."""
        if not self.improvements:
            return None
        routes = self._read(self.state.best_visits, self.state.best_vehicle_types)
        return [route for route in routes if route.orientations]

    def _read(self, visits: RecordArray[Visit], vehicle_types: Array) -> list[Route]:
        """The route in each slot, which has no tasks if the slot is free."""
        depots = len(self.arrays.tasks) + np.arange(self.state.control.route_slots)
        orientations, reloads = np.empty((2, self.size), dtype=np.int64)
        ends = np.empty_like(depots)
        kernel.unload(visits, depots, orientations, reloads, ends)
        row, routes, start = self.subproblem.orientations[orientations].tolist(), [], 0
        firsts = visits["reload"][depots].tolist()
        for vehicle_type, end, first in zip(
            vehicle_types[: len(ends)].tolist(), ends.tolist(), firsts, strict=True
        ):
            stops: tuple[tuple[int, int], ...] = ()
            if self.subproblem.problem.reloads:
                after = np.flatnonzero(reloads[start:end] >= 0).tolist()
                stops = tuple((index + 1, int(reloads[start + index])) for index in after)
                stops = ((0, first), *stops) if first >= 0 else stops
            routes.append(Route(vehicle_type, tuple(row[start:end]), stops))
            start = end
        return routes


def _base_prices(subproblem: Subproblem) -> Array:
    """Prices at which passing a limit costs about as much as the work that passes it."""
    arrays = subproblem.arrays
    rate, loads = float(arrays.vehicle_types.rate.mean()), arrays.tasks.load
    per_load = subproblem.typical_cost * len(loads) / max(float(loads.sum()), 1e-9)
    return np.array([rate, per_load, rate])


def _tolerances(subproblem: Subproblem, limits: Limits) -> Array:
    """By limit: the excess that counts as none, so that a route may meet a limit exactly.

    The matrix's rounding gets the benefit of the doubt, until the evaluator has refused a
    solution and so caused a margin.
    """
    tasks = subproblem.arrays.tasks
    deadlines = np.concatenate([tasks.latest, tasks.due, limits.deadlines])
    seconds = np.zeros(len(PRICES))
    if not limits.margin:
        seconds[OVERTIME] = np.nan_to_num(subproblem.problem.max_seconds, posinf=0)
        seconds[LATE] = deadlines[deadlines < NEVER].max(initial=0)
    return TOLERANCE / 2 + _MATRIX_ROUNDING * seconds


def _new_state(
    subproblem: Subproblem, active_tasks: Array, routes: int, limits: Limits, seed: int
) -> AnnealingState:
    """A state without routes yet, for the `active_tasks` and about so many `routes`."""
    problem, arrays = subproblem.problem, subproblem.arrays
    tasks, route_slots = len(arrays.tasks), len(active_tasks) + 1
    size = tasks + route_slots
    control = Control.array(1)[0]
    control.seed, control.margin = seed | 1, limits.margin
    control.max_seconds = min(problem.max_seconds - limits.margin, NEVER / 2)
    # Long routes gain most by swapping whole segments, and only beside their few deadheads.
    length = tasks_per_route_scale(len(active_tasks), routes)
    control.exchange_share, control.redraws = 0.35 + 0.5 * length, int(6 * length)
    control.reversal_share = (0.1 - 0.05 * length) * arrays.rules.two_way
    if problem.objective == "fleet":
        control.fleet_weight = subproblem.typical_cost * len(active_tasks) * 10
    itself = np.arange(size)
    visits = Visit.array(size, next=itself, prev=itself, route=-1, reload=-1)
    journal = Journal(
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        visits.copy(),
        np.zeros(route_slots, np.int64),
        np.zeros(route_slots, np.int64),
        AllRouteTotals.new(route_slots),
    )
    return AnnealingState(
        control=control,
        active_tasks=active_tasks,
        visits=visits,
        prefixes=Prefixes.new(size),
        detours=Detour.array(size, profile=-1),
        routes=AllRouteTotals.new(route_slots),
        offers=Offer.array(route_slots),
        quotas=QuotaUse.array(len(limits.quotas), limit=limits.quotas),
        penalties=Penalties.new(len(PRICES), tolerance=_tolerances(subproblem, limits)),
        deadlines=np.array(limits.deadlines, dtype=np.float64),
        journal=journal,
        removed=np.zeros(route_slots, np.int64),
        last_predecessors=np.full(tasks, -1),
        scratch_floats=np.zeros((2, size)),
        scratch_integers=np.zeros((2, size), np.int64),
        best_visits=visits.copy(),
        best_vehicle_types=np.zeros(route_slots, np.int64),
        unsaved=np.ones(route_slots, dtype=bool),
    )
