"""Links that are allowed whatever the layover and deadhead time, where trips may also shift.

The search for shifts knows no such links, and its bounds do not hold with them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from snowroute.chains import Trip, most_at_once
from snowroute.fleet.deadheads.times import service_trips
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.linking.search import fewest_linked, link_trips
from snowroute.fleet.rules import FleetRules


def links_to_hold(trips: Sequence[Trip], rules: FleetRules) -> dict[str, str]:
    """By trip id, the allowed links that the unshifted blocks use and no other rule would allow.

    If those trips shift together, no shift costs a vehicle.
    """
    times, held = rules.deadheads, {}
    for block in link_trips(trips, _unrestricted(rules), Deadline()).blocks:
        for before, after in pairwise(service_trips([block])):
            way = 0 if before.destination == after.origin else math.inf
            way = times.between(before.destination, after.origin) if times else way
            if rules.ready(before) + way > after.depart:
                held[before.id] = after.id
    return held


def bounds_with_links(trips: Sequence[Trip], rules: FleetRules) -> dict[str, int]:
    """Lower bounds on the vehicles under any shifts, by the method's name.

    Each trip is shortened to the time for which it is under way however it shifts.
    """
    certain = [(trip.depart + trip.late, trip.arrive - trip.early) for trip in trips]
    bounds = {"trips_at_once": max(1, most_at_once(certain))}
    if all(depart < arrive for depart, arrive in certain):
        shortened = [
            replace(trip, depart=depart, arrive=arrive)
            for trip, (depart, arrive) in zip(trips, certain, strict=True)
        ]
        bounds["shortened_trips_flow"] = fewest_linked(shortened, _unrestricted(rules)) or 1
    return bounds


def _unrestricted(rules: FleetRules) -> FleetRules:
    return replace(rules, garages=(), max_wait=math.inf, max_span=math.inf, max_metres=math.inf)
