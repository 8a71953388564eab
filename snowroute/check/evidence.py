"""A plan's legs placed on the roads, in metres, seconds and kilograms, for the rules to judge."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import geopandas as gpd
import shapely

from snowroute.check.editions import Edition
from snowroute.check.faults import Fault
from snowroute.check.ground import Ground, Road, plain_lines
from snowroute.check.speeds import Speedometer
from snowroute.network.model import Network
from snowroute.plans.moves import AT_REST, LegalMoves, Move
from snowroute.plans.plan import COLUMNS, TURN_WORDS, Plan
from snowroute.scenario.rules import ClassRules, Rules, TruckRules, rules_of
from snowroute.scenario.units import Units, units_of

MOVING = ("service", "deadhead")
STANDING = ("reload", "wait")


@dataclass(slots=True)
class Leg:
    saved: Any  # its row, with `class` as `class_name`
    start: float
    end: float
    line: shapely.LineString | None
    first_point: tuple[float, float]
    last_point: tuple[float, float]
    road: Road | None  # None if it stands still, or follows no road
    forward: bool
    duty: ClassRules | None  # its road's class, if it serves a road that must be served
    node: int | None = None  # where the legs before it left the truck
    turn: str = ""
    turn_banned: bool = False
    turn_seconds: float = 0.0  # spent in this leg, which may be the wait before the turn's own

    @property
    def action(self) -> str:
        return self.saved.action

    @property
    def ends(self) -> tuple[int, int] | tuple[None, None]:
        if self.road is None:
            return None, None
        return (self.road.u, self.road.v) if self.forward else (self.road.v, self.road.u)

    @property
    def window(self) -> tuple[float, float] | None:
        windows = self.duty.windows if self.duty else ()
        return windows[self.saved.window] if 0 <= self.saved.window < len(windows) else None

    @property
    def width(self) -> int:
        """How many trucks side by side this leg takes."""
        if not (self.road and self.duty and self.duty.lanes == "echelon"):
            return 1
        return self.road.lanes(None if self.duty.service == "either-direction" else self.forward)

    def fault(self, rule: str, message: str) -> Fault:
        road = self.road or self.saved
        return Fault(rule, message, self.saved.route, self.saved.seq, road.road_id, road.road_name)


class Route(NamedTuple):
    saved: Any  # its row
    legs: list[Leg]  # at least one
    truck: TruckRules | None  # None if the scenario has no such type

    def fault(self, rule: str, message: str) -> Fault:
        return Fault(rule, message, self.saved.route)


class Omission(NamedTuple):
    """A pass that the plan lists as unserved."""

    saved: Any
    road: Road | None
    forward: bool

    def fault(self, rule: str, message: str) -> Fault:
        road = self.road or self.saved
        return Fault(rule, message, road_id=road.road_id, road_name=road.road_name)


@dataclass(frozen=True)
class Evidence:
    plan: Plan
    rules: Rules
    units: Units
    edition: Edition
    speedometer: Speedometer
    ground: Ground
    routes: list[Route]  # those that have both a row and legs
    omissions: list[Omission]

    def legs(self) -> Iterator[Leg]:
        return (leg for route in self.routes for leg in route.legs)

    def services(self) -> Iterator[tuple[Route, Leg, Road, ClassRules]]:
        """The legs that serve a road that must be served."""
        for route in self.routes:
            for leg in route.legs:
                if leg.road and leg.duty:
                    yield route, leg, leg.road, leg.duty


def gather(plan: Plan, network: Network | None, edition: Edition) -> Evidence:
    rules, units = rules_of(plan.scenario), units_of(plan.scenario)
    ground = Ground(plan, network, rules, units.metres)
    legs_of = defaultdict(list)
    for leg in _placed_legs(plan.legs, ground):
        legs_of[leg.saved.route].append(leg)
    routes = [
        Route(row, legs_of.pop(row.route), rules.trucks.get(row.truck))
        for row in _rows(plan.routes, "routes")
        if row.route in legs_of
    ]
    for route in routes:
        _trace_nodes(route.legs, ground.sites.get(route.saved.depot))
    if network:
        _trace_turns(routes, network)
    else:
        _trust_turns(routes)
    places = ground.locate(plan.unserved)
    omissions = [
        Omission(row, *place)
        for row, place in zip(_rows(plan.unserved, "unserved"), places, strict=True)
    ]
    speedometer = Speedometer(plan.scenario, edition)
    return Evidence(plan, rules, units, edition, speedometer, ground, routes, omissions)


def _rows(layer: gpd.GeoDataFrame, name: str) -> list[Any]:
    table = layer[list(COLUMNS[name])].rename(columns={"class": "class_name"})
    return list(table.astype(object).itertuples(index=False))


def _placed_legs(layer: gpd.GeoDataFrame, ground: Ground) -> Iterator[Leg]:
    lines = plain_lines(layer)
    firsts, lasts = (_coordinates(shapely.get_point(lines, index)) for index in (0, -1))
    places = iter(ground.locate(layer[layer["action"].isin(MOVING)]))
    for row, line, first, last in zip(_rows(layer, "legs"), lines, firsts, lasts, strict=True):
        road, forward = next(places) if row.action in MOVING else (None, True)
        duty = ground.duty(road) if road and row.action == "service" else None
        yield Leg(row, row.start_min * 60, row.end_min * 60, line, first, last, road, forward, duty)


def _coordinates(points: Any) -> Iterator[tuple[float, float]]:
    return zip(shapely.get_x(points).tolist(), shapely.get_y(points).tolist(), strict=True)


def _trace_nodes(legs: list[Leg], node: int | None) -> None:
    for leg in legs:
        leg.node = node
        if leg.action not in STANDING:
            node = leg.ends[1]


def _trace_turns(routes: list[Route], network: Network) -> None:
    moves = LegalMoves(network.turns)
    ways = zip(network.arcs.piece.tolist(), network.arcs.forward.tolist(), strict=True)
    arc_of = {way: arc for arc, way in enumerate(ways)}
    for route in routes:
        state = AT_REST
        for leg in route.legs:
            if leg.action == "wait":
                continue
            arc = arc_of.get((leg.road.piece, leg.forward)) if leg.road else None
            if arc is None:  # a reload, or a leg whose fault is not its turn
                state = AT_REST
                continue
            move = moves.onto(arc, state)
            leg.turn_banned = move is None and leg.node == leg.ends[0]
            state, turn, leg.turn_seconds = move or Move(arc)
            leg.turn = "" if turn is None else TURN_WORDS[turn]
        for before, leg in pairwise(route.legs):
            if before.action == "wait":
                before.turn_seconds, leg.turn_seconds = leg.turn_seconds, 0.0


def _trust_turns(routes: list[Route]) -> None:
    for route in routes:
        for leg in route.legs:
            leg.turn, leg.turn_seconds = leg.saved.turn, leg.saved.turn_seconds
