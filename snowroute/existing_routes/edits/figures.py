"""What a route takes and which limits it passes, quickly enough to show after every edit.

The check has the last word when the plan is saved. Breaches here go by the names of its rules.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from snowroute.check.faults import SLACK_SECONDS
from snowroute.common.arrays import Ints
from snowroute.common.phrases import listed
from snowroute.cycles.pool import Departures
from snowroute.cycles.rostering import timetable, trucks_by_pool
from snowroute.existing_routes.edits.routing import DROPPED, Routing
from snowroute.existing_routes.joining import JoinedRoute
from snowroute.plans.roster import repeated_route
from snowroute.scenario import Units
from snowroute.tasks.task_set import TaskSet

_SLACK_KILOGRAMS = 0.001


@dataclass(frozen=True)
class RouteFigures:
    """One route, in the scenario's units and JSON's types. A limit that is not set is None."""

    name: str
    depot: str
    truck: str  # the type
    trucks: int  # side by side
    locked: bool
    passes: int
    start_min: float
    end_min: float
    minutes: float
    max_minutes: float | None
    service_distance: float
    deadhead_distance: float
    salt: float  # of all its trucks and loads
    heaviest_load: float  # the most that one truck spreads between reloads
    salt_capacity: float | None
    reloads: int
    classes: dict[str, dict[str, float | None]]  # each one's `clear_minutes`, `deadline_minutes`
    breaches: list[dict[str, str]]  # each one's `rule` and `message`


class Assessor:
    """Works out the figures of routes on one scenario's passes."""

    def __init__(
        self,
        singles: TaskSet,
        units: Units,
        runs: Mapping[str, Departures],
        in_use: pd.DataFrame | None,
    ) -> None:
        """With cycles, `runs` has the seconds at which each route left in the saved plan.

        In mid-storm, `in_use` is its roster, whose trucks are all that there are.
        """
        self._network, self._runs, self._in_use = singles.deadhead_graph.network, runs, in_use
        self._rules, self._units, self._trucks = singles.rules, units, singles.trucks
        passes = singles.passes
        self._passes = {
            row.Index: row for row in passes.rename(columns={"class": "kind"}).itertuples()
        }
        self._mates: dict[tuple[str, int], list[int]] = defaultdict(list)
        for column in ("section", "pair"):
            for row, group in passes[column][passes[column] >= 0].items():
                self._mates[column, group].append(row)

    def figures(self, routing: Routing, name: str) -> RouteFigures:
        """The figures of one of the routes."""
        route, rules, units = routing.routes[name], self._rules, self._units
        given, legs = route.given, route.legs
        start, end = (legs[0].start, legs[-1].end) if legs else (0.0, 0.0)
        metres: dict[str, float] = defaultdict(float)
        for leg in legs:
            metres[leg.action] += leg.metres
        cleared = self.cleared(route)
        breaches = [*self._own_breaches(route), *self._parted(routing, name)]
        return RouteFigures(
            name=name,
            depot=given.depot,
            truck=given.truck,
            trucks=int(route.itinerary.trucks),
            locked=name in routing.locked,
            passes=len(given.stops),
            start_min=start / 60,
            end_min=end / 60,
            minutes=(end - start) / 60,
            max_minutes=_limit(rules.max_route_seconds / 60),
            service_distance=metres["service"] / units.metres,
            deadhead_distance=metres["deadhead"] / units.metres,
            salt=sum(leg.salt for leg in legs) / units.kilograms,
            heaviest_load=self._heaviest_load(route) / units.kilograms,
            salt_capacity=_limit(rules.trucks[given.truck].capacity / units.kilograms),
            reloads=sum(leg.action == "reload" for leg in legs),
            classes={
                kind: {
                    "clear_minutes": cleared[kind] / 60,
                    "deadline_minutes": _limit(road.deadline / 60),
                }
                for kind, road in rules.classes.items()
                if kind in cleared
            },
            breaches=[{"rule": rule, "message": message} for rule, message in breaches],
        )

    def cleared(self, route: JoinedRoute) -> dict[str, float]:
        """By class: the second at which the route ends its service."""
        services = (leg for leg in route.to_come if leg.action == "service")
        served = zip(route.given.stops, services, strict=True)
        return {self._passes[stop.row].kind: leg.end for stop, leg in served}

    def trucks(self, routing: Routing) -> Ints:
        """By vehicle type: the trucks that the routes take. With cycles, those of a new roster."""
        pairs, routes = self._trucks.pairs, routing.routes.values()
        if self._in_use is not None:
            counts = self._in_use.groupby(["depot", "type"])["truck"].nunique()
            return np.array([counts.get(pair, 0) for pair in pairs])
        if self._rules.storm:
            repeated = [
                repeated_route(self._rules, self._network, replace(itinerary, runs=runs), legs)
                for given, itinerary, legs, _ in routes
                for runs in [self._runs.get(given.name, ())]
                if legs
            ]
            by_pool = trucks_by_pool(repeated, timetable(repeated))
            return np.array([by_pool.get(pair, 0) for pair in pairs])
        used = np.zeros(len(pairs), dtype=int)
        for given, itinerary, legs, _ in routes:
            used[pairs.index((given.depot, given.truck))] += itinerary.trucks * bool(legs)
        return used

    def fleet_breaches(self, routing: Routing) -> list[dict[str, str]]:
        """The limits that no one route is to blame for."""
        used = self.trucks(routing)
        found = [
            ("truck-limit", f"The routes need {count} trucks, and {quota.key} is {quota.limit:g}.")
            for quota in self._trucks.quotas
            if (count := used[quota.vehicle_types].sum()) > quota.limit
        ]
        if dropped := [row for row, reason in routing.unserved.items() if reason == DROPPED]:
            length = sum(self._passes[row].metres for row in dropped) / self._units.metres
            found.append(
                ("servable", f"Edits leave {length:,.2f} {self._units.distance} unserved.")
            )
        return [{"rule": rule, "message": message} for rule, message in found]

    def _heaviest_load(self, route: JoinedRoute) -> float:
        start = self._trucks.starts[route.given.under_way] if route.given.under_way >= 0 else None
        loads = [start.missing if start and math.isfinite(start.missing) else 0.0]
        for stop in route.given.stops:
            if stop.reload:
                loads.append(0.0)
            loads[-1] += self._passes[stop.row].load
        return max(loads)

    def _own_breaches(self, route: JoinedRoute) -> Iterator[tuple[str, str]]:
        rules, units, (given, _, legs, _) = self._rules, self._units, route
        truck, passes = rules.trucks[given.truck], [self._passes[s.row] for s in given.stops]
        over = legs[-1].end - legs[0].start - rules.max_route_seconds if legs else 0.0
        if over > SLACK_SECONDS:
            limit = rules.max_route_seconds / 60
            yield "route-limit", f"It takes {_minutes(over)} more than the limit of {limit:g}."
        cleared = self.cleared(route)
        for kind, end in cleared.items():
            if (late := end - rules.classes[kind].deadline) > SLACK_SECONDS:
                yield "deadline", f"It clears the class {kind} {_minutes(late)} late."
        starts = (leg.start + leg.turn_seconds for leg in route.to_come if leg.action == "service")
        late = max((at - each.latest for at, each in zip(starts, passes, strict=True)), default=0)
        if late > SLACK_SECONDS:
            yield "window", f"It misses a window by {_minutes(late)}."
        if (short := self._heaviest_load(route) - truck.capacity) > _SLACK_KILOGRAMS:
            yield "load", f"It runs {short / units.kilograms:,.0f} {units.mass} short of salt."
        if sectors := sorted({each.sector for each in passes} - {"", given.depot}):
            yield "sector", f"It serves roads that belong to {listed(sectors)}."
        if barred := sorted(cleared.keys() - truck.serves):
            yield "truck-type", f"Its truck, {truck.name}, may not serve {listed(barred)}."

    def _parted(self, routing: Routing, name: str) -> Iterator[tuple[str, str]]:
        passes = [self._passes[stop.row] for stop in routing.routes[name].given.stops]
        for column, rule, what in (
            ("section", "section", "a section"),
            ("pair", "together", "a road"),
        ):
            # The check counts a road of a section under the section alone.
            own = (each for each in passes if column == "section" or each.section < 0)
            groups = {getattr(each, column) for each in own}
            rows = (row for group in groups for row in self._mates.get((column, group), ()))
            if others := {routing.owners.get(row, name) for row in rows} - {name}:
                yield rule, f"It shares {what} with route {listed(sorted(others))}."


def _limit(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _minutes(seconds: float) -> str:
    return f"{max(seconds / 60, 0.1):,.1f} minutes"
