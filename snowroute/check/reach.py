"""No pass is listed as unserved that a truck of its own plainly could make.

"Plainly" means out, over the pass and home again on one load, within every limit, even at the
slowest speeds of the storm. So this rule may miss a needless omission, but blames no true one.
"""

import math
from collections.abc import Iterator
from functools import cache, partial

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from snowroute.check.evidence import Evidence
from snowroute.check.faults import Fault
from snowroute.check.ground import Road
from snowroute.common.arrays import Floats, Ints
from snowroute.network.model import Network
from snowroute.scenario.rules import ClassRules, DepotRules, Rules, TruckRules

_MARGIN = 1.01  # the search may round its times up


def unserved_with_cause(evidence: Evidence) -> Iterator[Fault]:
    if evidence.ground.network is None or not evidence.omissions:
        return
    scout = _Scout(evidence, evidence.ground.network)
    for omission in evidence.omissions:
        road = omission.road
        duty = evidence.ground.duty(road) if road else None
        # A pass that must share a route with others may be lost through no fault of its own.
        if not road or not duty or road.section or evidence.rules.both_directions_together:
            continue
        if depot := scout.depot_for(road, duty, omission.forward, omission.saved.window):
            yield omission.fault(
                "servable",
                f"a pass is listed as unserved ({omission.saved.reason}), "
                f"but a truck from {depot} could make it.",
            )


class _Scout:
    def __init__(self, evidence: Evidence, network: Network) -> None:
        self._rules, self._ground, self._network = evidence.rules, evidence.ground, network
        openings = [first for road in self._rules.classes.values() for first, _ in road.windows]
        until = max(openings, default=0) + self._rules.max_route
        if not evidence.edition.storm_outlasts_limits:
            until = math.inf  # never stricter than that edition was
        self._slowest_speed = cache(partial(evidence.speedometer.slowest, until=until))
        self._round_trips = cache(self._out_and_back)
        self._states: dict[tuple[int, bool], list[int]] = {}
        arcs, state_arc = network.arcs, network.turns.state_arc
        ways = zip(arcs.piece[state_arc].tolist(), arcs.forward[state_arc].tolist(), strict=True)
        for state, way in enumerate(ways):
            self._states.setdefault(way, []).append(state)

    def depot_for(self, road: Road, duty: ClassRules, forward: bool, window: int) -> str | None:
        """A depot from which a truck could make this pass, if there plainly is one."""
        either = duty.service == "either-direction"
        width = road.lanes(None if either else forward) if duty.lanes == "echelon" else 1
        ways = road.directions if either else [forward]
        states = [state for way in ways for state in self._states.get((road.piece, way), [])]
        opening, closing = (
            duty.windows[window] if 0 <= window < len(duty.windows) else (0, math.inf)
        )
        service = _MARGIN * self._slowest(road, "service")
        for depot, truck in _crews(self._rules, road, duty, width):
            out, back = self._round_trips(depot.name, truck.name)
            for state in states:
                begun, whole = max(out[state], opening), out[state] + service + back[state]
                in_time = begun <= closing and begun + service <= duty.deadline
                if in_time and math.isfinite(whole) and whole <= self._rules.max_route:
                    return depot.name
        return None

    def _slowest(self, road: Road, action: str) -> float:
        if self._ground.from_table:
            return getattr(road, f"{action}_seconds")
        return road.metres / self._slowest_speed(road.class_name, action)

    def _out_and_back(self, depot: str, truck: str) -> tuple[Floats, Floats]:
        """For each state, the seconds from the depot to its start, and from its end back."""
        arcs, turns, node = self._network.arcs, self._network.turns, self._ground.sites[depot]
        barred = self._rules.classes.keys() - self._rules.trucks[truck].drives
        by_piece = [
            math.nan if road.class_name in barred else self._slowest(road, "deadhead")
            for road in self._ground.roads
        ]
        driving = np.array(by_piece)[arcs.piece[turns.state_arc]]

        def spread(starts: Ints, origin: Ints, reached: Ints) -> Floats:
            seconds = driving[origin] + turns.seconds + 1e-9  # a zero would be no edge
            legal = np.isfinite(seconds)
            edges = (seconds[legal], (origin[legal], reached[legal]))
            graph = csr_array(edges, shape=(len(driving), len(driving)))
            return _MARGIN * dijkstra(graph, indices=starts, min_only=True)

        leaving = np.flatnonzero(arcs.tail == node)
        arriving = np.flatnonzero(arcs.head[turns.state_arc] == node)
        out = spread(leaving, turns.source, turns.target)
        back = spread(arriving, turns.target, turns.source)
        return out, back


def _crews(
    rules: Rules, road: Road, duty: ClassRules, width: int
) -> Iterator[tuple[DepotRules, TruckRules]]:
    """The depots and truck types that may make a pass, have the trucks, and carry its salt."""
    for depot in rules.depots.values():
        for truck in rules.trucks.values():
            at_hand = min(
                rules.max_trucks, truck.count, depot.trucks, depot.trucks_by_type[truck.name]
            )
            if (
                road.sector in ("", depot.name)
                and duty.name in truck.serves
                and width <= at_hand
                and duty.salt_per_metre * road.metres <= truck.capacity
            ):
                yield depot, truck
