"""From trips and rules to a schedule: size the fleet, link the trips, then see to maintenance."""

from collections.abc import Sequence
from dataclasses import replace

from snowroute.chains import Chain, Trip
from snowroute.fleet.bounds import lower_bounds
from snowroute.fleet.connections import best_deadheads
from snowroute.fleet.deadheads import service_trips
from snowroute.fleet.effort import Deadline
from snowroute.fleet.maintenance import maintain, review
from snowroute.fleet.rotations import joining_deadheads, require_balance, rotate
from snowroute.fleet.rules import Rules
from snowroute.fleet.schedule import Schedule
from snowroute.fleet.sizing import Sizing, chain_up, size_fleet
from snowroute.fleet.vehicle_types import cheapest_mix, type_of


def build_schedule(
    trips: Sequence[Trip], rules: Rules, deadline: Deadline | None = None
) -> Schedule:
    """Trips need different ids. Maintenance needs a period of a day or none; types need none."""
    deadline = deadline or Deadline()
    search_time = deadline.share(0.8 if rules.home else 1)
    # A layover is part of the trip for as long as vehicles are being counted.
    padded = _lengthened(trips, rules.layover)
    bounds = lower_bounds(padded, rules.deadheads, rules.period)
    sizing = Sizing(padded, max(bounds.values()), True)
    schedule = Schedule([], {}, bounds)
    if rules.costs:
        schedule.blocks, bound, schedule.trade_off = cheapest_mix(padded, rules, search_time)
        sizing = Sizing(service_trips(schedule.blocks), bound, False)
        schedule.types = [type_of(block, rules) for block in schedule.blocks]
    else:
        if rules.period:
            _balancing_deadheads(padded, rules)  # shifts cannot balance it, so fail before them
        if any(trip.early or trip.late for trip in trips):
            sizing = size_fleet(padded, rules, search_time)
        if not rules.period:
            schedule.blocks = chain_up(sizing.trips, rules)
    if sizing.lower_bound > schedule.lower_bound:
        bounds["exact_model"] = sizing.lower_bound
    if rules.period:
        _rotate(schedule, sizing.trips, rules, rules.period)

    departs = {trip.id: trip.depart for trip in trips}
    moves = ((trip.id, trip.depart - departs[trip.id]) for trip in sizing.trips)
    schedule.shifts = {name: seconds for name, seconds in moves if seconds}
    schedule.least_shifts = sizing.least_shifts or not schedule.shifts
    schedule.blocks = [_lengthened(block, -rules.layover) for block in schedule.blocks]
    if rules.home:
        _maintain(schedule, rules, deadline)
    return schedule


def _lengthened(trips: Sequence[Trip], seconds: int) -> Chain:
    return [
        replace(trip, arrive=trip.arrive + seconds) if seconds and trip.kind == "service" else trip
        for trip in trips
    ]


def _balancing_deadheads(trips: Sequence[Trip], rules: Rules) -> list[Trip]:
    deadheads = best_deadheads(trips, rules.deadheads, rules.period) if rules.deadheads else []
    require_balance([*trips, *deadheads], rules.deadheads is not None)
    return deadheads


def _rotate(schedule: Schedule, trips: list[Trip], rules: Rules, period: int) -> None:
    everything = trips + _balancing_deadheads(trips, rules)
    if rules.deadheads and (rules.twins or rules.centre):
        centre = [] if rules.twins else sorted(rules.centre)
        everything += joining_deadheads(everything, rules.deadheads, period, centre)
    rotations = rotate(everything, period, twins=rules.twins, centre=rules.centre)
    for group in rotations.groups:
        first = len(schedule.blocks)
        schedule.blocks += group
        schedule.following += [*range(first + 1, first + len(group)), first]
    schedule.core = rotations.core
    # Other shifts or deadheads might join the rotations for nothing.
    fixed = not rules.deadheads and not any(trip.early or trip.late for trip in trips)
    if rotations.core and rotations.core_is_smallest and fixed:
        schedule.bounds["core_set"] = schedule.vehicles


def _maintain(schedule: Schedule, rules: Rules, deadline: Deadline) -> None:
    """Twins and centres fix the order of the blocks, so there the gaps are only reported."""
    if not (rules.twins or rules.centre) and all(schedule.blocks):
        kinds = schedule.types or [""] * schedule.vehicles
        blocks: list[Chain] = []
        following: list[int] = []
        types: list[str] = []
        for kind in dict.fromkeys(kinds):
            own = [block for block, k in zip(schedule.blocks, kinds, strict=True) if k == kind]
            own, order = maintain(own, rules, deadline)
            following += [len(blocks) + place for place in order]
            blocks += own
            types += [kind] * len(own)
        new = review(blocks, following, rules)
        if not rules.period or (
            new.faults() < review(schedule.blocks, schedule.following, rules).faults()
        ):
            schedule.blocks, schedule.following = blocks, following
            schedule.types = types if schedule.types else []
    schedule.upkeep = review(schedule.blocks, schedule.following, rules)
