"""A plan's routes repeated through a long storm, as trips, and the fewest trucks to run them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from snowroute.chains import Chain, Trip
from snowroute.cycles.rostering import MAX_RUNS
from snowroute.errors import InputError, did_you_mean
from snowroute.fleet.blocking import build_schedule
from snowroute.fleet.check import check_schedule
from snowroute.fleet.deadheads.times import DeadheadTimes
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.rules import FleetRules
from snowroute.network.arcs import arcs_of
from snowroute.network.distances import node_graph
from snowroute.plans.layers import saved_speed_limits
from snowroute.plans.plan import Plan
from snowroute.plans.replanned import replanning_of
from snowroute.scenario import rules_of, units_of
from snowroute.studies.roster.results import Duty, Roster, Saving

MAX_HOURS = 240
_SEARCH_SECONDS = 30


@dataclass(frozen=True)
class RosterOptions:
    """How long the routes are repeated, and on what terms."""

    hours: float  # for which routes keep leaving
    every: Mapping[str, float]  # minutes between passes, by class
    service_minutes: float = 0  # after each run, for fuel, checks or a change of driver
    shift_minutes: float = 0  # by which a run may leave early or late
    moves: bool = False  # whether a truck may go on from another depot

    def __post_init__(self) -> None:
        if not 0 < self.hours <= MAX_HOURS:
            raise InputError(f"--hours is {self.hours:g}. Give above 0 and up to {MAX_HOURS}.")
        for option, minutes in (("service", self.service_minutes), ("shift", self.shift_minutes)):
            if not 0 <= minutes <= 24 * 60:
                raise InputError(f"--{option} is {minutes:g}. Give minutes, from 0 to 1440.")
        for name, minutes in self.every.items():
            if not 1 <= minutes <= MAX_HOURS * 60:
                raise InputError(f"--every {name}: give minutes, from 1 to {MAX_HOURS * 60}.")


class _Round(NamedTuple):
    """One truck's drive of one route, in seconds. Its trip lasts until the truck is ready again."""

    route: str
    number: int
    driving: int
    reload: int
    trip: Trip


def build_roster(plan: Plan, options: RosterOptions) -> Roster:
    """Repeat a plan's routes through the storm, and chain the runs onto as few trucks as it can."""
    if replanning_of(plan):
        raise InputError(
            "This plan was made in mid-storm, so its routes cannot be repeated. Give the plan "
            "that it was made from."
        )
    if not all(
        depot.round_trips and depot.salt for depot in rules_of(plan.scenario).depots.values()
    ):
        raise InputError(
            "A roster repeats routes that load at their depot and come back to it. Plan again "
            "without `route_end`, and with salt at every depot."
        )
    intervals = _intervals(plan, options)
    rounds = {each.trip.id: each for each in _rounds(plan, options, intervals)}
    leeways = [0, options.shift_minutes] if options.shift_minutes else [0]
    several_depots = plan.routes["depot"].nunique() > 1
    blocks_of: dict[Saving, list[Chain]] = {}
    for moves, leeway in product([False, True] if several_depots else [False], leeways):
        trips = [each.trip for each in rounds.values()]
        if not leeway:
            trips = [replace(trip, early=0, late=0) for trip in trips]
        blocks, bound = _blocks(plan, trips, moves)
        blocks_of[Saving(leeway, moves, len(blocks), bound)] = blocks
    # The first of the smallest, so that nothing is shifted or moved unless it saves a truck.
    chosen = min((s for s in blocks_of if options.moves or not s.moves), key=lambda s: s.trucks)
    blocks = sorted(blocks_of[chosen], key=lambda block: (block[0].origin, block[0].depart))
    duties = [duty for truck, own in enumerate(blocks, 1) for duty in _duties(truck, own, rounds)]
    return Roster(plan, options.hours, intervals, list(blocks_of), chosen, duties)


def _intervals(plan: Plan, options: RosterOptions) -> dict[str, float]:
    """Minutes for each class that is served, but for those whose windows set their times."""
    scenario = plan.scenario
    served = set(plan.legs.loc[plan.legs["action"] == "service", "class"])
    classes = {n: kind for n, kind in scenario.classes.items() if n in served and not kind.windows}
    for name in options.every.keys() - classes.keys():
        raise InputError(
            f"--every: the plan repeats no class '{name}'.{did_you_mean(name, classes)}"
        )
    intervals = {}
    for name, kind in classes.items():
        own = kind.cycle_minutes or kind.deadline_minutes or scenario.storm_minutes
        minutes = options.every.get(name) or own or scenario.max_route_minutes
        if not minutes:
            raise InputError(f"Say how often the class '{name}' is served: --every {name}=MINUTES.")
        intervals[name] = minutes
    return intervals


def _rounds(plan: Plan, options: RosterOptions, intervals: dict[str, float]) -> list[_Round]:
    """A route leaves as often as the most urgent of its classes needs, while the storm lasts."""
    service = plan.legs[plan.legs["action"] == "service"]
    every = service["class"].map(intervals).astype(float).groupby(service["route"]).min()
    windowed = set(service.loc[service["window"] >= 0, "route"])
    counts = np.ceil((options.hours * 60 / every).round(9)).fillna(1).clip(lower=1).astype(int)
    if (total := (plan.routes["route"].map(counts) * plan.routes["trucks"]).sum()) > MAX_RUNS:
        raise InputError(
            f"That makes {total:,.0f} runs, and a roster's limit is {MAX_RUNS:,}. "
            "Lower --hours, or raise --every."
        )
    rounds = []
    for route in plan.routes.itertuples():
        driving = max(math.ceil(round(route.minutes * 60, 6)), 1)
        reload = math.ceil(plan.scenario.reload_minutes * 60) if route.salt else 0
        busy = driving + reload + math.ceil(options.service_minutes * 60)
        # Trucks side by side must leave together, and a window leaves no leeway.
        fixed = route.trucks > 1 or route.route in windowed
        leeway = 0 if fixed else int(options.shift_minutes * 60)
        for number in range(counts.get(route.route, 1)):
            depart = round((route.start_min + (number and number * every[route.route])) * 60)
            trip = Trip("", route.depot, depart, route.depot, depart + busy, line=route.name)
            trip = replace(trip, early=min(leeway, depart), late=leeway, vehicle_type=route.truck)
            for truck in range(route.trucks):
                own = replace(trip, id=f"{route.route}.{number}.{truck}")
                rounds.append(_Round(route.name, number + 1, driving, reload, own))
    return rounds


def _blocks(plan: Plan, trips: list[Trip], moves: bool) -> tuple[list[Chain], int]:
    """Each truck's trips, and a lower bound. A route keeps its type of truck."""
    blocks, bound = [], 0
    for kind in dict.fromkeys(trip.vehicle_type for trip in trips):
        own = [trip for trip in trips if trip.vehicle_type == kind]
        rules = FleetRules(deadheads=_between_depots(plan, kind) if moves else None)
        schedule = build_schedule(own, rules, Deadline.after(_SEARCH_SECONDS))
        check_schedule(own, rules, schedule)
        blocks += schedule.blocks
        bound += schedule.lower_bound
    return blocks, bound


def _between_depots(plan: Plan, truck: str) -> DeadheadTimes:
    """By road, at each class's slowest deadhead speed, heeding one-ways but not turns."""
    rules, roads = rules_of(plan.scenario), plan.roads
    if "deadhead_seconds" in roads:
        seconds = roads["deadhead_seconds"]
    else:
        speeds = {n: rules.classes[n].deadhead_speeds.min() for n in rules.trucks[truck].drives}
        allowed = roads["class"].map(speeds).clip(upper=saved_speed_limits(plan) * rules.caution)
        if "barred" in roads:
            allowed = allowed.mask([truck in str(names).split("|") for names in roads["barred"]])
        seconds = roads["distance"] * units_of(plan.scenario).metres / allowed
    arcs = arcs_of(roads.assign(closed=roads["closed"] | seconds.isna()))
    depots = plan.depots[plan.depots["kind"] == "depot"]
    nodes = depots["node"].to_numpy()
    count = int(max(roads["u"].max(), roads["v"].max(), nodes.max())) + 1
    graph = node_graph(arcs, seconds.to_numpy()[arcs.piece], count)
    return DeadheadTimes(depots["name"].tolist(), dijkstra(graph, indices=nodes)[:, nodes])


def _duties(truck: int, block: Chain, rounds: dict[str, _Round]) -> Iterator[Duty]:
    kind = next(trip.vehicle_type for trip in block if trip.kind == "service")
    for trip in block:
        duty = Duty(truck, kind, "move", trip.origin, trip.depart, trip.destination, trip.arrive)
        if trip.kind == "deadhead":
            yield duty
            continue
        own = rounds[trip.id]
        back, shift = trip.depart + own.driving, trip.depart - own.trip.depart
        yield duty._replace(action="route", end=back, route=own.route, run=own.number, shift=shift)
        if trip is not block[-1]:
            gaps = ("reload", back, back + own.reload), ("service", back + own.reload, trip.arrive)
            for action, start, end in gaps:
                if end > start:
                    yield duty._replace(action=action, start=start, end=end)
