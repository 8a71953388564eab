"""A scenario's rules in metres, seconds and kilograms, with every default filled in.

Times count from the scenario's `start`. A limit that is not set is infinite.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

from snowroute.common.arrays import Floats
from snowroute.files.tables import DAY, parse_clock
from snowroute.scenario.schema import ANY_DEPOT, LAST_ROAD, OWN_DEPOT, Scenario, Truck
from snowroute.scenario.storm import caution, first_due, seconds_between, speed_profiles
from snowroute.scenario.units import units_of

# Assumed: a loaded two-axle plow truck with its blade angled, in kilograms and metres.
_ORDINARY_TRUCK = {"weight": 18_000, "height": 3.5, "width": 3, "length": 10}


@dataclass(frozen=True)
class ClassRules:
    """How one class of roads is served and driven."""

    name: str  # as in [classes.NAME]
    service: str  # "each-direction", "either-direction", or "none" if it is only driven
    lanes: str  # "single", "each" (a pass a lane) or "echelon" (trucks abreast)
    service_speeds: Floats  # metres a second in each period; all profiles have one length
    deadhead_speeds: Floats  # likewise, while only driving
    salt_per_metre: float  # kilograms, on one lane
    deadline: float  # seconds by which its service must end; with cycles, its first
    priority: int  # 0 is cleared first: by `priority`, else by deadline, else by order in the file
    windows: tuple[tuple[float, float], ...]  # seconds at which each opens and closes
    main: bool  # a main road, on which turning round is dangerous; see `_is_main`
    cycle: float = math.inf  # the most seconds that a pass may wait, while the storm lasts


@dataclass(frozen=True)
class TruckRules:
    """What one type of truck carries, costs and may do."""

    name: str  # as in [trucks.NAME]
    capacity: float  # kilograms of salt
    count: float  # the most that may be used
    cost_per_truck: float  # money, for each that is used
    cost_per_second: float  # money
    cost_per_metre: float  # money
    serves: frozenset[str]  # the classes that it may serve
    drives: frozenset[str]  # the classes that it may drive on, those that it serves among them
    size: dict[str, float]  # its weight in kilograms, and its height, width and length in metres


@dataclass(frozen=True)
class DepotRules:
    """How many trucks one depot may send out, with what, and where they end."""

    name: str  # as in [depots.NAME]
    trucks: float  # the most, of all types together
    trucks_by_type: dict[str, float]  # the most of each type; it has every type
    ends: tuple[str, ...]  # the depots at which its routes may end; none for the last road
    salt: bool  # whether its trucks start full, or else empty
    cost: float = 0.0  # money, if it is used

    @property
    def round_trips(self) -> bool:
        """Whether its routes must come back to it."""
        return self.ends == (self.name,)


@dataclass(frozen=True)
class Rules:
    """All that a plan must keep to. Classes, truck types and depots go by their names."""

    objective: str  # what is minimised: the scenario's `objective`
    period: float  # seconds for which each speed of a profile holds
    max_route_seconds: float  # seconds that a route may take
    max_trucks: float  # the most trucks, of all depots together
    both_directions_together: bool  # a piece's two directions must be on one route
    classes: dict[str, ClassRules]  # in the scenario's order
    trucks: dict[str, TruckRules]  # never empty: a scenario without types has one, "truck"
    depots: dict[str, DepotRules]  # in the scenario's order
    reloads: dict[str, float]  # seconds that a reload takes at each store, and depot with salt
    caution: float = 1.0  # the share of a speed that is counted on, for the scenario's `risk`
    storm: float = 0.0  # seconds for which the cycles must be kept; 0 without any
    service_gap: float = 0.0  # seconds after each run of a roster
    depot_reload: float = 0.0  # seconds that a reload takes at a depot
    max_depots: float = math.inf  # the most depots that may be used

    def with_only(self, depots: Collection[str]) -> Self:
        """These rules, with no trucks and no salt at any other depot."""
        closed = {
            name: replace(depot, trucks=0.0, trucks_by_type=dict.fromkeys(self.trucks, 0.0))
            for name, depot in self.depots.items()
            if name not in depots
        }
        reloads = {name: seconds for name, seconds in self.reloads.items() if name not in closed}
        return replace(self, depots=self.depots | closed, reloads=reloads)

    def turnaround(self, salts: bool) -> float:
        """The seconds from a run's return until its truck may leave again."""
        return self.service_gap + self.depot_reload * salts

    def speeds(self, class_name: str, serves: bool, limit: float = math.inf) -> Floats:
        """Metres a second in each period, on a road whose speed limit is `limit` of those."""
        kind = self.classes[class_name]
        speeds = kind.service_speeds if serves else kind.deadhead_speeds
        return speeds if limit == math.inf else speeds.clip(max=limit * self.caution)


def rules_of(scenario: Scenario) -> Rules:
    """A scenario's rules, converted from its own units, with every default filled in."""
    trucks = scenario.trucks or {"truck": Truck()}
    with_salt = (name for name, depot in scenario.depots.items() if depot.salt)
    reloads = dict.fromkeys(with_salt, scenario.reload_minutes * 60)
    for name, store in scenario.stores.items():
        own = store.reload_minutes
        reloads[name] = (scenario.reload_minutes if own is None else own) * 60
    return Rules(
        objective=scenario.objective,
        period=scenario.period_minutes * 60,
        max_route_seconds=_limit(scenario.max_route_minutes) * 60,
        max_trucks=_limit(scenario.max_trucks),
        both_directions_together=scenario.both_directions_together,
        classes=_class_rules(scenario),
        trucks={name: _truck_rules(scenario, name, truck) for name, truck in trucks.items()},
        depots={name: _depot_rules(scenario, name, list(trucks)) for name in scenario.depots},
        reloads=reloads,
        caution=caution(scenario),
        storm=(scenario.storm_minutes or 0) * 60,
        service_gap=scenario.service_gap_minutes * 60,
        depot_reload=scenario.reload_minutes * 60,
        max_depots=_limit(scenario.max_depots),
    )


def _limit(value: float | None) -> float:
    return math.inf if value is None else float(value)


def _class_rules(scenario: Scenario) -> dict[str, ClassRules]:
    def urgency(name: str) -> tuple[bool, float, float]:
        kind = scenario.classes[name]
        return kind.service == "none", _limit(kind.priority), first_due(scenario, kind)

    # Classes given the same priority share a rank; the others follow one by one.
    ranks: dict[str, int] = {}
    tiers: dict[int | str, int] = {}
    for name in sorted(scenario.classes, key=urgency):
        priority = scenario.classes[name].priority
        ranks[name] = tiers.setdefault(name if priority is None else priority, len(tiers))
    profiles = speed_profiles(scenario)
    return {
        name: ClassRules(
            name=name,
            service=kind.service,
            lanes=kind.lanes,
            service_speeds=profiles[name][0],
            deadhead_speeds=profiles[name][1],
            salt_per_metre=kind.salt_rate * units_of(scenario).kilograms_per_metre,
            deadline=first_due(scenario, kind),
            priority=ranks[name],
            windows=tuple(_window(scenario.start, *window) for window in kind.windows),
            main=_is_main(scenario, name),
            cycle=_limit(kind.cycle_minutes) * 60,
        )
        for name, kind in scenario.classes.items()
    }


def _is_main(scenario: Scenario, name: str) -> bool:
    """Whether anything that the scenario says of a class marks it as one of main roads."""
    kind, turns = scenario.classes[name], scenario.turns.classes.get(name)
    if turns and turns.u_turns:
        return turns.u_turns == "dead-ends"
    if kind.road_type:
        return kind.road_type != "residential"
    deadlines = [first_due(scenario, c) for c in scenario.classes.values() if c.service != "none"]
    urgent = first_due(scenario, kind) < max(deadlines, default=0)
    return bool(kind.limited_access or urgent or kind.lanes != "single")


def _window(start: str, opens: str, closes: str) -> tuple[float, float]:
    """The window that is open at the start, or else the next one; 25:00 names tomorrow's."""
    first = seconds_between(start, opens)
    last = first + seconds_between(opens, closes)
    if parse_clock(opens) < DAY <= last and first > 0:
        return 0.0, float(last - DAY)
    return float(first), float(last)


def _truck_rules(scenario: Scenario, name: str, truck: Truck) -> TruckRules:
    units = units_of(scenario)
    drives = frozenset(scenario.classes if truck.drives is None else truck.drives)
    serves = drives if truck.serves is None else frozenset(truck.serves)
    return TruckRules(
        name=name,
        capacity=_limit(truck.salt_capacity) * units.kilograms,
        count=_limit(truck.count),
        cost_per_truck=truck.cost_per_truck,
        cost_per_second=truck.cost_per_hour / 3600,
        cost_per_metre=truck.cost_per_distance / units.metres,
        serves=serves,
        drives=drives | serves,
        size={
            name: getattr(truck, name) * scale if getattr(truck, name) else ordinary
            for name, ordinary in _ORDINARY_TRUCK.items()
            for scale in [units.kilograms if name == "weight" else units.size_metres]
        },
    )


def _depot_rules(scenario: Scenario, name: str, types: list[str]) -> DepotRules:
    depot = scenario.depots[name]
    end = depot.route_end or scenario.route_end
    ends = {OWN_DEPOT: (name,), ANY_DEPOT: tuple(scenario.depots), LAST_ROAD: ()}.get(end, (end,))
    if isinstance(depot.trucks, dict):
        by_type = {kind: float(depot.trucks.get(kind, 0)) for kind in types}
        return DepotRules(name, sum(by_type.values()), by_type, ends, depot.salt, depot.cost)
    most = _limit(depot.trucks)
    return DepotRules(name, most, dict.fromkeys(types, most), ends, depot.salt, depot.cost)
