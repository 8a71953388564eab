"""From a route's passes in order to its legs: joined by legal ways, reloaded and timed exactly."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from snowroute.existing_routes.distances import DeadheadEstimates
from snowroute.existing_routes.routes import GivenPass, GivenRoute
from snowroute.existing_routes.under_way import Onward, Past
from snowroute.plans.build import StormTimer
from snowroute.plans.moves import AT_REST, LegalMoves
from snowroute.plans.timing import TimedLeg
from snowroute.routing.evaluation.evaluator import RouteEvaluation, RouteEvaluator
from snowroute.routing.evaluation.reloads import least_detour_reloads
from snowroute.routing.model.problem import NEVER, TOLERANCE, Problem, Route
from snowroute.routing.model.records import Array
from snowroute.scenario import Scenario
from snowroute.tasks.itinerary import Itinerary, Step
from snowroute.tasks.task_set import TaskSet

BREACH_PRICE = 1_000  # for a second or a kilogram over a limit
_CLEARING_PRICE = 10  # for a second by which a class is cleared later, under `clear`
_NEAR, _EXACT = 0.01, 1e-8  # seconds, between two departures


class JoinedRoute(NamedTuple):
    """A route with nothing left open. One without passes has no steps and no legs."""

    given: GivenRoute
    itinerary: Itinerary
    legs: tuple[TimedLeg, ...]
    past: Past | None = None  # of a truck that was under way when the plan was made

    @property
    def to_come(self) -> tuple[TimedLeg, ...]:
        """The legs after its past, which are those of `given` and `itinerary`."""
        return self.legs[len(self.past.legs) :] if self.past else self.legs


def as_given(problem: Problem) -> Problem:
    """The problem in which sections, sectors and truck types are as the given routes have them."""
    tasks = problem.tasks.copy()
    tasks.same_route_group = -1
    return replace(problem, tasks=tasks, assignment_costs=np.zeros_like(problem.assignment_costs))


class Joiner:
    """Joins up and times single routes, whatever limits they pass."""

    def __init__(
        self, scenario: Scenario, singles: TaskSet, cleared: Mapping[str, float] | None = None
    ) -> None:
        """`singles` has a task for each pass. `cleared` is by class: the second at which the other
        routes have served it, which a route should not put off under the objective `clear`."""
        self.singles, self.passes = singles, singles.passes
        self.network = singles.deadhead_graph.network
        self.problem = as_given(singles.problem)
        self.estimates = DeadheadEstimates(self.problem)
        self.timer = StormTimer(scenario, self.network)
        self.onward = Onward(singles, self.timer, singles.trucks.starts[0].ready)
        self.pasts: dict[int, Past] = {}  # by the vehicle type of a truck under way
        self._evaluator = RouteEvaluator(self.problem)
        self._sites = singles.deadhead_graph.site_names
        self._first = {row: (2 * task, arc) for task, ((row, arc),) in enumerate(singles.runs)}
        rows = self.passes[["lane", "window"]].itertuples()
        self._lane_and_window = {row: (lane, window) for row, lane, window in rows}
        self.cleared = np.full(self.problem.priorities, np.inf)  # by priority, in seconds
        if cleared and self.problem.objective == "clear":
            by_task = singles.first_passes["class"].map(cleared).fillna(0.0)
            self.cleared = by_task.groupby(self.problem.tasks.priority).max().to_numpy()
        self._paths = lru_cache(maxsize=64)(self._deadheads)

    def orientation(self, stop: GivenPass) -> int:
        """The orientation of `problem` that makes the pass on its arc."""
        first, arc = self._first[stop.row]
        return first + (stop.arc != arc)

    def vehicle_type(self, given: GivenRoute) -> int:
        """The number of the route's depot and truck type, or of its truck that is under way."""
        if given.under_way >= 0:
            return given.under_way
        return self.singles.trucks.pairs.index((given.depot, given.truck))

    def route(self, given: GivenRoute) -> Route:
        """The route as one of `problem`."""
        reloads = [
            (before, self._sites.index(stop.reload))
            for before, stop in enumerate(given.stops)
            if stop.reload in self._sites
        ]
        orientations = tuple(map(self.orientation, given.stops))
        return Route(self.vehicle_type(given), orientations, tuple(reloads))

    def reaches(self, given: GivenRoute, stop: GivenPass) -> bool:
        """Whether the route's truck can get from its depot to the pass, and back."""
        if self.network.from_table:  # a segment may lie only beyond other segments
            return True
        problem, estimates = self.problem, self.estimates
        vehicle_type = problem.vehicle_types[self.vehicle_type(given)]
        depot, served = (
            problem.sites[vehicle_type.site],
            problem.orientations[self.orientation(stop)],
        )
        there = estimates.onward(vehicle_type.access, depot.exit)[served.entry]
        back = estimates.toward(vehicle_type.access, depot.entry)[served.exit]
        return bool(there + back < NEVER)

    def drivable(self, given: GivenRoute) -> bool:
        """Whether there is a legal way from each of the route's stops to the next."""
        return not given.stops or self._evaluation(self.route(given)).seconds < NEVER

    def carries_its_salt(self, given: GivenRoute) -> bool:
        """Whether no load of the route is more than its truck holds."""
        return not self._evaluation(self.route(given)).overload

    def price(self, given: GivenRoute) -> float:
        """The route's cost, with a high price on whatever limit it passes. Lower is better."""
        found = self._evaluation(self.route(given))
        later = np.maximum(np.array(found.finish) - self.cleared, 0).sum()
        return found.cost + BREACH_PRICE * found.violation + _CLEARING_PRICE * float(later)

    def reloaded(self, given: GivenRoute) -> GivenRoute:
        """The route with its own reloads, or with those of least detour if they are better."""
        if not given.stops:
            return given
        route = self.route(given)
        if not (route.reloads or self._evaluation(route).overload):
            return given
        bare = route._replace(reloads=())
        best = least_detour_reloads(self.problem, bare, self._detours(bare))
        sites = {before: self._sites[site] for before, site in best.reloads}
        stops = (stop._replace(reload=sites.get(n, "")) for n, stop in enumerate(given.stops))
        return min(given, replace(given, stops=tuple(stops)), key=self.price)

    def gap_seconds(self, route: Route) -> Array:
        """As `estimates` counts it: the deadhead before each task or reload, and back home."""
        if not route.orientations:
            return np.zeros(1)
        by_edge = self.estimates.by_edge(self.problem.vehicle_types.access[route.vehicle_type])
        return np.array([by_edge[edges].sum() for edges in self._paths(route)])

    def join(self, given: GivenRoute) -> JoinedRoute:
        """The route on the best ways between its stops. It must be `drivable`."""
        if not given.stops:
            if given.under_way >= 0:
                home, start = (
                    self.way_home(given.under_way),
                    self.singles.trucks.starts[given.under_way],
                )
                return self._joined(
                    given, Itinerary(given.depot, given.truck, 1, start.ready, home)
                )
            return JoinedRoute(given, Itinerary(given.depot, given.truck, 0, 0.0, ()), ())
        route, steps = self.route(given), list[Step]()
        stops = [Step("service", s.arc, *self._lane_and_window[s.row]) for s in given.stops]
        for before, site in reversed(route.reloads):
            stops.insert(before, Step("reload", site=self._sites[site]))
        edge_arc = self.singles.deadhead_graph.edge_arc
        for number, edges in enumerate(self._paths(route)):
            steps += [Step("deadhead", arc) for arc in edge_arc[edges].tolist() if arc >= 0]
            steps += stops[number : number + 1]
        found = self._evaluation(route)
        itinerary = Itinerary(given.depot, given.truck, found.trucks, found.depart, tuple(steps))
        return self._joined(given, itinerary)

    def way_home(self, vehicle_type: int) -> tuple[Step, ...]:
        """The steps of a truck under way that serves no more."""
        ready = self.problem.vehicle_types.ready[vehicle_type]
        (edges,) = self._evaluator.paths(Route(vehicle_type, ()), float(ready))
        arcs = self.singles.deadhead_graph.edge_arc[edges].tolist()
        return tuple(Step("deadhead", arc) for arc in arcs if arc >= 0)

    def _joined(self, given: GivenRoute, itinerary: Itinerary) -> JoinedRoute:
        if (past := self.pasts.get(given.under_way)) is None:
            return JoinedRoute(given, itinerary, tuple(self.timer.legs(itinerary)))
        legs = past.legs + self.onward.legs(past, itinerary.steps, itinerary.depart)
        itinerary = replace(itinerary, trucks=max(itinerary.trucks, past.trucks))
        return JoinedRoute(given, itinerary, legs, past)

    def on_its_own_way(self, given: GivenRoute) -> JoinedRoute | None:
        """The route on its own `steps`, if those are a legal way through its stops."""
        served = [step.arc for step in given.steps if step.action == "service"]
        if not served or served != [stop.arc for stop in given.stops] or not self.is_legal(given):
            return None
        passes = (self._lane_and_window[stop.row] for stop in given.stops)
        steps = tuple(
            Step("service", step.arc, *next(passes)) if step.action == "service" else step
            for step in given.steps
        )
        found = self._evaluation(self.route(given))
        at_once = Itinerary(given.depot, given.truck, found.trucks, 0.0, steps)
        later = replace(at_once, depart=self._latest_departure(given, at_once, found.depart))
        return JoinedRoute(given, later, tuple(self.timer.legs(later)))

    def _latest_departure(self, given: GivenRoute, at_once: Itinerary, guess: float) -> float:
        """When a route on its own way can leave, and neither end later nor make a pass later than
        is due. `guess` is the evaluator's answer, which holds for the evaluator's own paths."""

        def timed(depart: float) -> tuple[Array, Array, bool]:
            legs = list(self.timer.legs(replace(at_once, depart=depart)))
            service = [leg for leg in legs if leg.action == "service"]
            ends = np.array([*(leg.end for leg in service), legs[-1].end])
            waits = any(leg.action == "wait" for leg in legs)
            return np.array([leg.start for leg in service]), ends, waits

        starts, ends, waits = timed(0.0)
        if not waits:
            return 0.0
        tasks = self.problem.tasks[self.route(given).tasks]
        due = np.minimum(tasks.due, self.cleared[tasks.priority])
        start_by, end_by = np.maximum(starts, tasks.latest), np.maximum(ends, np.append(due, 0.0))

        def in_time(depart: float, slack: float) -> bool:
            starts, ends, _ = timed(depart)
            return bool((starts <= start_by + slack).all() and (ends <= end_by + slack).all())

        if in_time(guess, TOLERANCE) and not in_time(guess + _NEAR, TOLERANCE):
            return guess
        early, late = 0.0, float(ends[-1])
        while late - early > _EXACT:
            middle = (early + late) / 2
            early, late = (middle, late) if in_time(middle, 0.0) else (early, middle)
        return early

    def is_legal(self, given: GivenRoute, origin: tuple[int, int] | None = None) -> bool:
        """Whether its `steps` may be driven, from its depot or from this node and turn state."""
        network, moves = self.network, LegalMoves(self.network.turns)
        access = self.problem.vehicle_types.access[self.vehicle_type(given)]
        edge_arc = self.singles.deadhead_graph.edge_arc
        open_arcs = set(edge_arc[np.isfinite(self.estimates.by_edge(access))].tolist())
        sites = network.depots | network.stores
        node, state = origin or (sites[given.depot].node, AT_REST)
        for step in given.steps:
            if step.action == "reload":
                if step.site not in self.singles.rules.reloads or sites[step.site].node != node:
                    return False
                state = AT_REST
                continue
            move = moves.onto(step.arc, state)
            barred = step.action == "deadhead" and step.arc not in open_arcs
            if move is None or barred or step.arc < 0 or network.arcs.tail[step.arc] != node:
                return False
            node, state = network.arcs.head[step.arc], move.state
        ends = self.singles.rules.depots[given.depot].ends
        return not ends or node in [sites[end].node for end in ends]

    def _evaluation(self, route: Route) -> RouteEvaluation:
        known = np.isfinite(self.cleared).all()
        return self._evaluator.evaluate_route(route, tuple(self.cleared) if known else None)

    def _deadheads(self, route: Route) -> list[Array]:
        return self._evaluator.paths(route, self._evaluation(route).depart)

    def _detours(self, route: Route) -> Array:
        """By site and task: the seconds that a reload before it adds to a route without any."""
        problem, estimates = self.problem, self.estimates
        access = problem.vehicle_types.access[route.vehicle_type]
        served = problem.orientations[list(route.orientations)]
        start = problem.sites.exit[problem.vehicle_types.site[route.vehicle_type]]
        by_site = [
            estimates.toward(access, site.entry)[np.append(start, served.exit[:-1])]
            + site.reload_seconds
            + estimates.onward(access, site.exit)[served.entry]
            for site in problem.sites
        ]
        return np.array(by_site) - self.gap_seconds(route)[:-1]
