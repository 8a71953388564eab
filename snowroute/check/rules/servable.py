"""No pass is listed as unserved that a truck of its own plainly could make.

"Plainly" means out, over the pass and home again on one load, within every limit, even at the
slowest speeds of the storm. So this rule may miss a needless omission, but blames no true one.
Under the objective `cover`, only a truck that is on no route counts. The same holds for a depot
that `max_depots` still has room for; any other that is not used has no trucks.
"""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache, cached_property, partial

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from snowroute.check.bans import Bans, Manoeuvre
from snowroute.check.evidence import Evidence
from snowroute.check.faults import Fault
from snowroute.check.junctions import DirectedPiece, Junctions
from snowroute.check.road_map import Road
from snowroute.check.rules.cycles import fleet
from snowroute.check.rules.depots import depots_used
from snowroute.check.rules.echelon import trucks_abreast
from snowroute.common.arrays import Floats, Ints
from snowroute.scenario.rules import ClassRules, DepotRules, Rules, TruckRules

_MARGIN = 1.01  # the search may round its times up


def unserved_with_cause(evidence: Evidence) -> Iterator[Fault]:
    """The rule `servable`."""
    if not (evidence.omissions and evidence.junctions and evidence.bans):
        return
    if evidence.replanning:  # there may be no truck left to send from a depot
        return
    scout = _Scout(evidence, evidence.junctions, evidence.bans)
    for omission in evidence.omissions:
        road = omission.road
        served_class = evidence.road_map.served_class(road) if road else None
        # A pass that must share a route with others may be lost through no fault of its own.
        if not road or not served_class or road.section or evidence.rules.both_directions_together:
            continue
        if road.closed:
            continue
        if depot := scout.depot_for(road, served_class, omission.forward, omission.saved.window):
            yield omission.fault(
                "servable",
                f"a pass is listed as unserved ({omission.saved.reason}), "
                f"but a truck from {depot} could make it.",
            )


class _TurnGraph:
    """The turns that are surely legal. A state is a piece, with any begun ban before it."""

    def __init__(self, roads: list[Road], junctions: Junctions, bans: Bans) -> None:
        recents: list[Manoeuvre] = [
            ((road.piece, forward),)
            for road in roads
            if not road.closed
            for forward in road.directions
        ]
        number = {recent: state for state, recent in enumerate(recents)}
        self.from_rest = {recent[0]: state for recent, state in number.items()}
        self.states: dict[DirectedPiece, list[int]] = {}
        turns = []
        for state, recent in enumerate(recents):  # the list grows meanwhile
            last = recent[-1]
            self.states.setdefault(last, []).append(state)
            for onto in junctions.exits(junctions.end_of(last)):
                kinds, onward = junctions.kinds(last, onto), bans.follow(recent, onto)
                if onward and all(junctions.allows(last, onto, kind) for kind in kinds):
                    if onward not in number:
                        number[onward] = len(recents)
                        recents.append(onward)
                    seconds = max(junctions.seconds(last, onto, kind) for kind in kinds)
                    turns.append((state, number[onward], seconds))
        table = np.reshape(turns, (-1, 3))
        self.before, self.after = table[:, :2].astype(np.int64).T
        self.seconds = table[:, 2]
        self.piece = np.array([recent[-1][0] for recent in recents], dtype=np.int64)
        self.end_node = np.array([junctions.end_of(recent[-1]) for recent in recents])


class _Scout:
    """Tries a truck of its own on a pass."""

    def __init__(self, evidence: Evidence, junctions: Junctions, bans: Bans) -> None:
        self._rules, self._road_map = evidence.rules, evidence.road_map
        self._junctions, self._bans = junctions, bans
        self._at_hand = _at_hand(evidence)
        openings = [first for road in self._rules.classes.values() for first, _ in road.windows]
        until = max(openings, default=0) + self._rules.max_route_seconds
        if not evidence.edition.storm_outlasts_limits:
            until = math.inf  # never stricter than that edition was
        self._slowest_speed = cache(partial(evidence.speedometer.slowest, until=until))
        self._round_trips = cache(self._out_and_back)

    @cached_property
    def _graph(self) -> _TurnGraph:
        return _TurnGraph(self._road_map.roads, self._junctions, self._bans)

    def depot_for(
        self, road: Road, served_class: ClassRules, forward: bool, window: int
    ) -> str | None:
        """A depot from which a truck could make this pass, if there plainly is one."""
        either = served_class.service == "either-direction"
        abreast = trucks_abreast(road, served_class, forward)
        ways = road.directions if either else [forward]
        states = [state for way in ways for state in self._graph.states.get((road.piece, way), [])]
        opening, closing = (
            served_class.windows[window]
            if 0 <= window < len(served_class.windows)
            else (0, math.inf)
        )
        service = _MARGIN * self._slowest(road, "service")
        for depot, truck in _crews(self._rules, self._at_hand, road, served_class, abreast):
            out, back = self._round_trips(depot.name, truck.name)
            for state in states:
                begun, whole = max(out[state], opening), out[state] + service + back[state]
                in_time = begun <= closing and begun + service <= served_class.deadline
                if in_time and math.isfinite(whole) and whole <= self._rules.max_route_seconds:
                    return depot.name
        return None

    def _slowest(self, road: Road, action: str) -> float:
        if self._road_map.from_table:
            return getattr(road, f"{action}_seconds")
        return road.metres / self._slowest_speed(road.class_name, action, limit=road.speed_limit)

    def _out_and_back(self, depot: str, truck: str) -> tuple[Floats, Floats]:
        """By state: the seconds from the depot to its start, and from its end to the route's."""
        turns, node = self._graph, self._road_map.sites[depot]
        barred = self._rules.classes.keys() - self._rules.trucks[truck].drives
        by_piece = [
            math.nan
            if road.class_name in barred or truck in road.barred
            else self._slowest(road, "deadhead")
            for road in self._road_map.roads
        ]
        driving = np.array(by_piece)[turns.piece]

        def spread(starts: Ints, origin: Ints, reached: Ints) -> Floats:
            seconds = driving[origin] + turns.seconds + 1e-9  # a zero would be no edge
            legal = np.isfinite(seconds)
            edges = (seconds[legal], (origin[legal], reached[legal]))
            graph = csr_array(edges, shape=(len(driving), len(driving)))
            return _MARGIN * dijkstra(graph, indices=starts, min_only=True)

        leaving = np.array([turns.from_rest[onto] for onto in self._junctions.exits(node)], int)
        ends = [self._road_map.sites[end] for end in self._rules.depots[depot].ends]
        arriving = np.flatnonzero(np.isin(turns.end_node, ends or turns.end_node))
        out = spread(leaving, turns.before, turns.after)
        back = spread(arriving, turns.after, turns.before)
        return out, back


def _at_hand(evidence: Evidence) -> dict[tuple[str, str], float]:
    """By depot and truck type: the trucks that could be sent out for one more pass."""
    rules, used, on_routes = evidence.rules, depots_used(evidence), fleet(evidence)
    trucks = {}
    for name, depot in rules.depots.items():
        chosen = name in used or rules.max_depots >= len(rules.depots)
        busy = Counter() if chosen and rules.objective != "cover" else on_routes
        for kind, truck in rules.trucks.items():
            free = min(
                rules.max_trucks - busy.total(),
                truck.count - sum(busy[other, kind] for other in rules.depots),
                depot.trucks - sum(busy[name, other] for other in rules.trucks),
                depot.trucks_by_type[kind] - busy[name, kind],
            )
            trucks[name, kind] = free if chosen or len(used) < rules.max_depots else 0
    return trucks


def _crews(
    rules: Rules,
    at_hand: dict[tuple[str, str], float],
    road: Road,
    served_class: ClassRules,
    abreast: int,
) -> Iterator[tuple[DepotRules, TruckRules]]:
    """The depots and truck types that may make a pass, have the trucks, and carry its salt."""
    for depot in rules.depots.values():
        for truck in rules.trucks.values():
            if (
                road.sector in ("", depot.name)
                and served_class.name in truck.serves
                and truck.name not in road.barred
                and abreast <= at_hand[depot.name, truck.name]
                and (depot.salt or not served_class.salt_per_metre)
                and served_class.salt_per_metre * road.metres <= truck.capacity
            ):
                yield depot, truck
