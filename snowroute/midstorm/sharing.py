"""Sharing the passes that are left among the trucks that remain, with few changes."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from snowroute.errors import NoPlanError
from snowroute.existing_routes.joining import Joiner
from snowroute.existing_routes.replanning import permitted
from snowroute.existing_routes.routes import Claims, GivenPass, GivenRoute, Layout, rows_of
from snowroute.existing_routes.settling import without_time_limits
from snowroute.existing_routes.under_way import Onward, Past
from snowroute.midstorm.lateness import lateness_of
from snowroute.midstorm.least_late import least_late
from snowroute.plans.plan import Plan
from snowroute.plans.timing import TimedLeg
from snowroute.routing.effort import Effort
from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.evaluation.reach import Obstacle
from snowroute.routing.model.problem import FORBIDDEN, TOLERANCE, Problem
from snowroute.routing.model.records import Array
from snowroute.scenario import Scenario
from snowroute.tasks import unservable
from snowroute.tasks.finishing import finished
from snowroute.tasks.itinerary import Itinerary, Unserved
from snowroute.tasks.preparation import Prepared, for_search, merged
from snowroute.tasks.task_set import TaskSet
from snowroute.tasks.trucks import Quota, Start, Trucks

log = logging.getLogger(__name__)

NO_TRUCK_LEFT = "none of the trucks that remain can serve it"
_CHANGE_PRICE = 5  # for moving a pass to another truck, in times what it costs to serve

Legs = tuple[TimedLeg, ...]


class Future(NamedTuple):
    """How one route goes on."""

    past: Past
    legs: Legs
    changed: bool  # whether its driver needs a new sheet


class SharedRest(NamedTuple):
    """The rest of the storm."""

    futures: list[Future]  # by route of the plan, and then those of further trucks, without names
    unserved: list[Unserved]
    unchanged_share: float  # of the length that was still to be served


class _Crew(NamedTuple):
    """A truck that remains."""

    place: int  # of its route in the plan
    past: Past
    start: Start
    planned: Legs  # what the plan has it drive after its past
    route: GivenRoute  # and the passes of that which are still to be made


class Sharer:
    """Plans the rest of one storm."""

    def __init__(
        self, plan: Plan, scenario: Scenario, prepared: Prepared, onward: Onward, effort: Effort
    ) -> None:
        """`scenario` and its `prepared` passes are as things stand now."""
        self._plan, self._scenario, self._onward, self._effort = plan, scenario, onward, effort
        self._singles, self._closed = prepared.tasks, prepared.unserved
        self._passes, self._rules = prepared.tasks.passes, prepared.tasks.rules
        self._network = prepared.tasks.deadhead_graph.network

    def share(
        self, pasts: Sequence[Past], planned: Sequence[Legs], further: Sequence[Quota]
    ) -> SharedRest:
        """`pasts` and the `planned` legs go by route. `further` limits trucks from the depots."""
        claims = Claims(self._passes)
        done = self._onward.claim(pasts, claims)
        left_out = self._left_out(claims)
        crews = [
            self._crew(place, past, start, legs, claims)
            for place, (past, legs) in enumerate(zip(pasts, planned, strict=True))
            if (start := self._onward.start(past))
        ]
        rows = set(self._passes.index) - done - left_out.keys()
        counts = [crew.past.trucks for crew in crews]
        trucks = Trucks(self._rules, self._onward.at, [crew.start for crew in crews])
        trucks = trucks.limited_by(further, counts)
        lost = self._out_of_reach(replace(self._singles, trucks=trucks), rows, crews)
        rows, left_out = rows - lost, left_out | dict.fromkeys(lost, NO_TRUCK_LEFT)
        crews = [crew._replace(route=crew.route.only(rows)) for crew in crews]
        joiner = Joiner(self._scenario, replace(self._singles, trucks=trucks))
        as_planned = [self._as_planned(crew, joiner) for crew in crews]
        all_is_well = rows == rows_of([crew.route for crew in crews]) and all(
            legs is not None and not self._late(crew.past, legs)
            for crew, legs in zip(crews, as_planned, strict=True)
        )
        found = [] if all_is_well or not rows else self._search(rows, crews, trucks)
        futures = [Future(past, (), changed=False) for past in pasts]
        first, kept = len(trucks.pairs) - len(crews), set[int]()
        own = {vehicle_type: (made, itinerary) for vehicle_type, made, itinerary in found}
        for vehicle_type, (crew, old) in enumerate(zip(crews, as_planned, strict=True), first):
            before = rows_of([crew.route])
            made, itinerary = own.get(vehicle_type, (before if all_is_well else set(), None))
            steps = itinerary.steps if itinerary else joiner.way_home(vehicle_type)
            depart = itinerary.depart if itinerary else crew.start.ready
            legs = self._onward.legs(crew.past, steps * bool(itinerary or crew.past.legs), depart)
            if old is not None and made == before and (all_is_well or self._does(crew, old, legs)):
                legs = old
            changed = self._onward.steps(legs) != self._onward.steps(crew.planned)
            futures[crew.place], kept = Future(crew.past, legs, changed), kept | (made & before)
        for vehicle_type, _, each in found:
            if vehicle_type < first:
                past = Past("", each.depot, each.truck, each.trucks, ())
                legs = self._onward.legs(past, each.steps, each.depart)
                futures.append(Future(past, legs, changed=True))
        missed = unservable.unserved(self._passes.loc[list(left_out)], list(left_out.values()))
        metres = self._passes["metres"].clip(lower=1e-9)
        share = metres[sorted(kept)].sum() / metres[sorted(rows)].sum() if rows else 1.0
        return SharedRest(
            futures, self._onward.not_made(pasts, self._closed) + missed, float(share)
        )

    def _left_out(self, claims: Claims) -> dict[int, str]:
        """By row: the reasons for which the plan left passes out, where they still hold."""
        plan, reasons = self._plan, {}
        was_closed = plan.roads["closed"].to_numpy()
        for each in plan.unserved.itertuples():
            if each.reason != NO_TRUCK_LEFT and not was_closed[each.piece]:
                arc = self._onward.arc(TimedLeg("service", 0, 0, 0, each.piece, each.forward))
                if (row := claims.take(arc, each.window, each.lane)) is not None:
                    reasons[row] = each.reason
        return reasons

    def _crew(self, place: int, past: Past, start: Start, legs: Legs, claims: Claims) -> _Crew:
        """Passes that the truck has skipped or left for later are still its own."""
        ways = [[(leg.piece, leg.forward) for leg in each] for each in (past.legs, legs)]
        on_route = ways[0] == ways[1][: len(past.legs)]
        planned = legs[len(past.legs) :] if on_route else legs
        stops = []
        for leg in legs[len(past.legs) :] + legs[: len(past.legs)] if on_route else legs:
            arc = self._onward.arc(leg)
            if (
                leg.action == "service"
                and (row := claims.take(arc, leg.window, leg.lane)) is not None
            ):
                stops.append(GivenPass(row, arc))
        return _Crew(place, past, start, planned, GivenRoute(past.name, tuple(stops)))

    def _out_of_reach(self, singles: TaskSet, rows: set[int], crews: list[_Crew]) -> set[int]:
        """The passes that no truck could make, however long it took."""
        if not rows:
            return set()
        left = singles.of_passes(rows)
        problem = without_time_limits(_within_crews(left.problem, crews))
        able = unservable.find(left, problem).obstacles == Obstacle.NONE
        return set(left.only(~able).served.index)

    def _as_planned(self, crew: _Crew, joiner: Joiner) -> Legs | None:
        """The rest of the route as it was planned, timed anew; None if that will not do now."""
        past, steps = crew.past, self._onward.steps(crew.planned)
        served = [step.arc for step in steps if step.action == "service"]
        if served != [stop.arc for stop in crew.route.stops]:
            return None
        node, state, _ = self._onward.position(past)
        route = replace(crew.route, depot=past.depot, truck=past.truck, steps=tuple(steps))
        if not joiner.is_legal(route, (node, state)):
            return None
        legs = self._onward.legs(past, steps, crew.start.ready)
        whole, capacity = past.legs + legs, self._rules.trucks[past.truck].capacity
        loads = [n for n, leg in enumerate(whole) if leg.action == "reload"] + [len(whole)]
        salts = any(leg.salt for leg in legs) and np.isfinite(capacity)
        short = (self._onward.missing_salt(past, whole[:n]) for n in loads if n > len(past.legs))
        return (
            None if salts and any(capacity + TOLERANCE < each < np.inf for each in short) else legs
        )

    def _late(self, past: Past, legs: Legs) -> dict[str, float]:
        """By rule: the minutes by which the route is late with these legs to come."""
        late = lateness_of("", past.legs[:1] + legs, self._rules, self._network) if legs else []
        return {each.rule: each.minutes for each in late}

    def _does(self, crew: _Crew, old: Legs, new: Legs) -> bool:
        """Whether the old way to make the same passes is at most a minute later than the new."""
        before, after = self._late(crew.past, old), self._late(crew.past, new)
        return all(rule in after and minutes <= after[rule] + 1 for rule, minutes in before.items())

    def _search(
        self, rows: set[int], crews: list[_Crew], trucks: Trucks
    ) -> list[tuple[int, set[int], Itinerary]]:
        """For each new route: its vehicle type, its passes and its way."""
        scenario, first = self._scenario, len(trucks.pairs) - len(crews)
        layout = Layout(merged(scenario, self._singles.of_passes(rows)), [c.route for c in crews])
        tasks = for_search(scenario, layout.tasks)
        tasks = replace(tasks, trucks=trucks)
        problem = _priced(_within_crews(tasks.problem, crews), np.array(layout.owners), len(crews))
        if scenario.objective == "clear":
            problem = _due_as_planned(problem, tasks, self._plan.summary["classes"])
        start = (permitted(problem, layout.route(n, first + n)) for n in range(len(crews)))
        eased = least_late(problem, [route for route in start if route.orientations], self._effort)
        if eased is None:
            raise NoPlanError(
                "The trucks that remain cannot serve the rest, however long they take. Check the "
                "sections and truck types, or send out another with --set max_trucks=N."
            )
        # The last touches must not buy time for a lesser priority from a more urgent one.
        routes, passes, by_task = eased.routes, tasks.passes.copy(), tasks.task_passes
        for limit in ("due", "latest"):
            passes.loc[by_task["row"], limit] = eased.problem.tasks[limit][by_task["task"]]
        tasks = replace(tasks, passes=passes)
        return [
            (
                route.vehicle_type,
                {row for task in route.tasks for row, _ in tasks.runs[task]},
                itinerary,
            )
            for route, itinerary in zip(routes, finished(tasks, routes), strict=True)
        ]


def _within_crews(problem: Problem, crews: Sequence[_Crew]) -> Problem:
    """The problem in which each crew drives one route, and no road that needs more trucks."""
    abreast, sizes = np.full(len(problem.vehicle_types), np.inf), [c.past.trucks for c in crews]
    first = len(abreast) - len(crews)
    abreast[first:] = sizes
    widths, labels = np.unique(problem.tasks.trucks_abreast, return_inverse=True)
    if max(sizes, default=1) > 1:
        # The search counts a route's trucks by its widest road, and so would split an echelon
        # among narrow ones. It counts whole crews instead; further ones are as wide as is needed.
        abreast[:first] = widths.max() if widths.max() > max(sizes) else 1
        tasks, types = problem.tasks.copy(), problem.vehicle_types.copy()
        tasks.trucks_abreast[:] = 1
        for price in ("fixed", "per_second", "per_distance"):
            types[price] *= abreast
        quotas = np.floor(problem.quotas / (problem.quota_types * abreast).max(axis=1, initial=1))
        problem = replace(problem, tasks=tasks, vehicle_types=types, quotas=quotas)
    return problem.with_assignment_costs(labels, FORBIDDEN * (widths[:, None] > abreast))


def _priced(problem: Problem, owners: Array, crews: int) -> Problem:
    """The problem of least further cost, with a price on moving a task to another truck.

    The last `crews` vehicle types are under way, and `owners` has each task's place among them.
    """
    types, tasks, evaluator = (
        problem.vehicle_types.copy(),
        problem.tasks.copy(),
        RouteEvaluator(problem),
    )
    first = len(types) - crews
    for index in range(first, len(types)):
        truck = types[index]
        if truck.spent:  # it has cost that much, and must go home, even if it serves no more
            anyway = truck.spent + evaluator.idle_end(index) - truck.ready
            truck.fixed = -truck.per_second * anyway
    served = problem.orientations.distance_cost[::2]
    tasks.assignment_weight = _CHANGE_PRICE * (
        types.per_second.mean() * problem.slowest_service + types.per_distance.mean() * served
    )
    homes = np.arange(-1, crews)[:, None]
    moved = (homes >= 0) & (first + homes != np.arange(len(types)))
    priced = replace(problem, tasks=tasks, vehicle_types=types, objective="cost")
    return priced.with_assignment_costs(owners + 1, moved.astype(float))


def _due_as_planned(
    problem: Problem, tasks: TaskSet, classes: Mapping[str, Mapping[str, float | None]]
) -> Problem:
    """Under `clear`, the times at which the plan cleared each class take the place of deadlines."""
    cleared = {name: 60 * (each["clear_minutes"] or np.inf) + 1 for name, each in classes.items()}
    due = problem.tasks.copy()
    due.due = np.fmin(due.due, tasks.first_passes["class"].map(cleared).to_numpy(float))
    return replace(problem, tasks=due)
