"""A truck can drive the legs: they lie on roads, join up, and go only where it is legal to go."""

import math
from collections.abc import Iterator
from itertools import pairwise

from snowroute.check.evidence import MOVING, STANDING, Evidence, PlacedLeg
from snowroute.check.faults import Fault
from snowroute.check.road_map import SAME_PLACE

_METRES_IN_A_DEGREE = 111_195


def on_the_roads(evidence: Evidence) -> Iterator[Fault]:
    """The rule `road`: a leg follows one piece, or stands still."""
    for leg in evidence.legs():
        if leg.action in MOVING:
            if leg.road is None:
                yield leg.fault("road", "its line does not follow one piece of road.")
        elif leg.action not in STANDING:
            actions = ", ".join(MOVING + STANDING)
            yield leg.fault("road", f"its action '{leg.action}' is not one of {actions}.")
        elif leg.line is None or leg.line.length > SAME_PLACE:
            yield leg.fault("road", f"a {leg.action} must be a line of no length.")


def joined_up(evidence: Evidence) -> Iterator[Fault]:
    """The rule `join`: a route is unbroken, from its depot to where `route_end` lets it end."""
    for route in evidence.routes:
        depot, first, last = route.saved.depot, route.legs[0], route.legs[-1]
        home = evidence.road_map.sites.get(depot)
        if _elsewhere(first.ends[0], home):
            yield first.fault("join", f"the route does not start at its depot, {depot}.")
        for before, leg in pairwise(route.legs):
            if math.dist(before.last_point, leg.first_point) > SAME_PLACE:
                gap = _metres_apart(before.last_point, leg.first_point)
                yield leg.fault("join", f"it starts {gap:,.1f} m from where the last leg ended.")
            elif _elsewhere(leg.ends[0], leg.node):
                yield leg.fault("join", "its road does not meet that of the last leg.")
        rules = evidence.rules.depots.get(depot)
        ends, node = (
            rules.ends if rules else (),
            last.node if last.action in STANDING else last.ends[1],
        )
        if evidence.replanning and route.saved.name in evidence.replanning.out:
            continue
        if ends and all(_elsewhere(node, evidence.road_map.sites.get(end)) for end in ends):
            where = f"its depot, {depot}" if ends == (depot,) else " or ".join(ends)
            yield last.fault("join", f"the route does not end at {where}.")


def legal_directions(evidence: Evidence) -> Iterator[Fault]:
    """The rules `closed` and `one-way`, and `road` for what a travel table lacks."""
    for leg in evidence.legs():
        if leg.road is None:
            continue
        if leg.road.closed:
            yield leg.fault("closed", "the road is closed.")
        if leg.forward not in leg.road.directions:
            yield leg.fault("one-way", "it runs the wrong way along a one-way road.")
        if evidence.road_map.from_table and _not_in_table(leg):
            yield leg.fault("road", f"the travel table has no time for {leg.action} here.")


def _not_in_table(leg: PlacedLeg) -> bool:
    return math.isnan(getattr(leg.road, f"{leg.action}_seconds"))


def _elsewhere(node: int | None, other: int | None) -> bool:
    """An unknown node is some other rule's fault."""
    return node is not None and other is not None and node != other


def _metres_apart(a: tuple[float, float], b: tuple[float, float]) -> float:
    east = (a[0] - b[0]) * math.cos(math.radians(a[1]))
    return math.hypot(east, a[1] - b[1]) * _METRES_IN_A_DEGREE
