"""A plan's legs placed on the roads, in metres, seconds and kilograms, for the rules to judge."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import geopandas as gpd
import shapely

from snowroute.check.bans import Bans, Manoeuvre
from snowroute.check.editions import Edition
from snowroute.check.faults import Fault
from snowroute.check.junctions import Junctions
from snowroute.check.road_map import Road, RoadMap, plain_lines
from snowroute.check.signs import Signposts
from snowroute.check.speeds import Speedometer
from snowroute.network.model import Network
from snowroute.plans.plan import COLUMNS, Plan
from snowroute.plans.replanned import Replanning, replanning_of
from snowroute.scenario.rules import ClassRules, Rules, TruckRules, rules_of
from snowroute.scenario.units import Units, units_of

MOVING = ("service", "deadhead")
STANDING = ("reload", "wait")


@dataclass(slots=True)
class PlacedLeg:
    """A leg of the plan, and what the check has worked out about it."""

    saved: Any  # its row in the layer `legs`, with `class` as `class_name`
    start: float  # seconds from the scenario's start, as the plan says
    end: float
    line: shapely.LineString | None  # None if it has no proper line
    first_point: tuple[float, float]  # lon and lat
    last_point: tuple[float, float]
    road: Road | None  # None if it stands still, or follows no road
    forward: bool  # whether its line runs the way the road is drawn
    served_class: ClassRules | None  # its road's class, if it serves a road that must be served
    node: int | None = None  # where the legs before it left the truck
    turn: str = ""  # the kind of the turn into it; empty where no turn rule applies
    turn_banned: bool = False  # whether any rule forbids that turn
    turn_seconds: float = 0.0  # spent in this leg, which may be the wait before the turn's own
    past: bool = False  # whether it had begun when the plan was made, in mid-storm

    @property
    def action(self) -> str:
        """One of `MOVING` and `STANDING`, unless the plan was edited."""
        return self.saved.action

    @property
    def ends(self) -> tuple[int, int] | tuple[None, None]:
        """The nodes at which it starts and ends, if it follows a road."""
        if self.road is None:
            return None, None
        return (self.road.u, self.road.v) if self.forward else (self.road.v, self.road.u)

    @property
    def window(self) -> tuple[float, float] | None:
        """The seconds between which its service must start, if it has a window."""
        windows = self.served_class.windows if self.served_class else ()
        return windows[self.saved.window] if 0 <= self.saved.window < len(windows) else None

    def fault(self, rule: str, message: str) -> Fault:
        """A fault that names this leg, its route and its road."""
        road = self.road or self.saved
        return Fault(rule, message, self.saved.route, self.saved.seq, road.road_id, road.road_name)


class DrivenRoute(NamedTuple):
    """A route of the plan, with its legs in driving order."""

    saved: Any  # its row in the layer `routes`
    legs: list[PlacedLeg]  # at least one
    truck: TruckRules | None  # None if the scenario has no such type

    def fault(self, rule: str, message: str) -> Fault:
        return Fault(rule, message, self.saved.route)


class Omission(NamedTuple):
    """A pass that the plan lists as unserved."""

    saved: Any  # its row in the layer `unserved`
    road: Road | None  # None if its line follows no road
    forward: bool  # whether its line runs the way the road is drawn

    def fault(self, rule: str, message: str) -> Fault:
        road = self.road or self.saved
        return Fault(rule, message, road_id=road.road_id, road_name=road.road_name)


@dataclass(frozen=True)
class Evidence:
    """All that a rule may look at."""

    plan: Plan
    rules: Rules  # never read its speeds, which are the search's: ask `speedometer`
    units: Units
    edition: Edition  # of the check
    speedometer: Speedometer
    road_map: RoadMap
    junctions: Junctions | None  # these two are None without the source roads
    bans: Bans | None
    routes: list[DrivenRoute]  # those that have both a row and legs
    omissions: list[Omission]
    signposts: Signposts | None = None  # None unless the source roads have OpenStreetMap's tags
    replanning: Replanning | None = None  # None unless the plan was made in mid-storm

    def grace(self, route: DrivenRoute, rule: str) -> float:
        """The seconds by which a plan that was made in mid-storm says that the route is late."""
        return self.replanning.grace(route.saved.name, rule) if self.replanning else 0.0

    def legs(self) -> Iterator[PlacedLeg]:
        """The legs of every route."""
        return (leg for route in self.routes for leg in route.legs)

    def services(self) -> Iterator[tuple[DrivenRoute, PlacedLeg, Road, ClassRules]]:
        """The legs that serve a road that must be served."""
        for route in self.routes:
            for leg in route.legs:
                if leg.road and leg.served_class:
                    yield route, leg, leg.road, leg.served_class


def gather(plan: Plan, network: Network | None, edition: Edition) -> Evidence:
    """Place the legs on the roads of `network`, or else on the plan's own copy of them."""
    rules, units = rules_of(plan.scenario), units_of(plan.scenario)
    road_map = RoadMap(plan, network, rules, units.metres)
    legs_of = defaultdict(list)
    replanning = replanning_of(plan)
    for leg in _placed_legs(plan.legs, road_map):
        # With cycles, a leg's times count from its run's departure.
        leg.past = plan.roster is None and replanning is not None and replanning.is_past(leg.start)
        legs_of[leg.saved.route].append(leg)
    routes = [
        DrivenRoute(row, legs_of.pop(row.route), rules.trucks.get(row.truck))
        for row in _rows(plan.routes, "routes")
        if row.route in legs_of
    ]
    for route in routes:
        _trace_nodes(route.legs, road_map.sites.get(route.saved.depot))
    junctions = bans = None
    if road_map.from_source:
        junctions = Junctions(road_map, plan.scenario.turns, edition)
        bans = Bans(road_map, junctions, plan.scenario.turns)
        for route in routes:
            _trace_turns(route.legs, junctions, bans)
    else:
        _trust_turns(routes)
    places = road_map.locate(plan.unserved)
    omissions = [
        Omission(row, *place)
        for row, place in zip(_rows(plan.unserved, "unserved"), places, strict=True)
    ]
    speedometer = Speedometer(plan.scenario, edition)
    signposts = None
    if network and network.has_tags and edition.signs_hold:
        signposts = Signposts(network, road_map, plan.scenario)
    return Evidence(
        plan,
        rules,
        units,
        edition,
        speedometer,
        road_map,
        junctions,
        bans,
        routes,
        omissions,
        signposts,
        replanning,
    )


def _rows(layer: gpd.GeoDataFrame, name: str) -> list[Any]:
    table = layer[list(COLUMNS[name])].rename(columns={"class": "class_name"})
    return list(table.astype(object).itertuples(index=False))


def _placed_legs(layer: gpd.GeoDataFrame, road_map: RoadMap) -> Iterator[PlacedLeg]:
    lines = plain_lines(layer)
    firsts, lasts = (_coordinates(shapely.get_point(lines, index)) for index in (0, -1))
    places = iter(road_map.locate(layer[layer["action"].isin(MOVING)]))
    for row, line, first, last in zip(_rows(layer, "legs"), lines, firsts, lasts, strict=True):
        road, forward = next(places) if row.action in MOVING else (None, True)
        served_class = road_map.served_class(road) if road and row.action == "service" else None
        yield PlacedLeg(
            row,
            row.start_min * 60,
            row.end_min * 60,
            line,
            first,
            last,
            road,
            forward,
            served_class,
        )


def _coordinates(points: Any) -> Iterator[tuple[float, float]]:
    return zip(shapely.get_x(points).tolist(), shapely.get_y(points).tolist(), strict=True)


def _trace_nodes(legs: list[PlacedLeg], node: int | None) -> None:
    for leg in legs:
        leg.node = node
        if leg.action not in STANDING:
            node = leg.ends[1]


def _trace_turns(legs: list[PlacedLeg], junctions: Junctions, bans: Bans) -> None:
    recent: Manoeuvre = ()  # empty at rest: no turn rule applies from a depot or a reload
    for leg in legs:
        if leg.action == "wait" and not (leg.past and leg.saved.site):  # that one is in a depot
            continue
        road = leg.road
        if road is None or road.closed or leg.forward not in road.directions:
            recent = ()  # a reload, or a leg whose fault is not its turn
            continue
        onto, onward = (road.piece, leg.forward), None
        if recent and leg.node == leg.ends[0]:
            kinds = junctions.kinds(recent[-1], onto)
            kind = leg.saved.turn if leg.saved.turn in kinds else kinds[0]
            allowed = junctions.allows(recent[-1], onto, kind)
            onward = bans.follow(recent, onto) if allowed else None
            leg.turn_banned = onward is None
            # A forbidden turn is one fault, whatever the plan says of its kind and time.
            leg.turn = kind if onward else leg.saved.turn
            leg.turn_seconds = junctions.seconds(recent[-1], onto, leg.turn)
        recent = onward or (onto,)
    for before, leg in pairwise(legs):
        if before.action == "wait" and not before.past:
            before.turn_seconds, leg.turn_seconds = leg.turn_seconds, 0.0
    for leg in (leg for leg in legs if leg.past):
        leg.turn, leg.turn_seconds = leg.saved.turn, leg.saved.turn_seconds


def _trust_turns(routes: list[DrivenRoute]) -> None:
    for route in routes:
        for leg in route.legs:
            leg.turn, leg.turn_seconds = leg.saved.turn, leg.saved.turn_seconds
