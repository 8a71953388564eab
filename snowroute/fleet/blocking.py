"""From trips and rules to a schedule: size the fleet, link the trips, then see to maintenance."""

from collections.abc import Sequence
from dataclasses import replace

from snowroute.chains import Chain, Trip, fleet_size
from snowroute.files.tables import DAY
from snowroute.fleet.bounds import lower_bounds
from snowroute.fleet.deadheads.connections import best_deadheads
from snowroute.fleet.deadheads.times import service_trips
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.maintenance.stays import maintain, review
from snowroute.fleet.rotations.balance import joining_deadheads, require_balance
from snowroute.fleet.rotations.twins import rotate
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.schedule import Schedule
from snowroute.fleet.sizing import Sizing, chain_up, size_fleet, vehicles_needed
from snowroute.fleet.vehicle_types.mixes import type_of
from snowroute.fleet.vehicle_types.search import cheapest_mix


def build_schedule(
    trips: Sequence[Trip], rules: FleetRules, deadline: Deadline | None = None
) -> Schedule:
    """The blocks that run `trips` with the fewest vehicles found, or the cheapest mix of types.

    The trips need different ids. With maintenance the period must be a day or none, and with
    vehicle types it must be none. At the `deadline` the best blocks so far are returned.
    """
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
    elif rules.period:
        schedule, sizing = _periodic(sizing, bounds, rules, search_time)
    else:
        sizing = size_fleet(padded, rules, search_time) if _flexible(padded) else sizing
        schedule.blocks = chain_up(sizing.trips, rules)
        unshifted = schedule.vehicles if sizing.trips == padded else vehicles_needed(padded, rules)
        schedule.saved = fleet_size(padded) - unshifted, unshifted - schedule.vehicles
    if sizing.lower_bound > schedule.lower_bound:
        schedule.bounds["exact_model"] = sizing.lower_bound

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


def _flexible(trips: Sequence[Trip]) -> bool:
    return any(trip.early or trip.late for trip in trips)


def _periodic(
    fixed: Sizing, bounds: dict[str, int], rules: FleetRules, deadline: Deadline
) -> tuple[Schedule, Sizing]:
    """Shifts may part rotations that twins must join again, so they stay only if they gain."""
    unshifted = _rotated(fixed.trips, bounds, rules)
    if not _flexible(fixed.trips):
        return unshifted, fixed
    sizing = size_fleet(fixed.trips, rules, deadline)
    shifted = _rotated(sizing.trips, bounds, rules)
    if shifted.vehicles < unshifted.vehicles:
        return shifted, sizing._replace(least_shifts=sizing.least_shifts and not shifted.core)
    return unshifted, fixed._replace(lower_bound=sizing.lower_bound)


def _rotated(trips: list[Trip], bounds: dict[str, int], rules: FleetRules) -> Schedule:
    period, times = rules.period or DAY, rules.deadheads
    everything = trips + (best_deadheads(trips, times, period) if times else [])
    require_balance(everything, times is not None, rules.labels)
    if times and (rules.twins or rules.centre):
        centre = [] if rules.twins else sorted(rules.centre)
        everything += joining_deadheads(everything, times, period, centre)
    rotations = rotate(everything, period, twins=rules.twins, centre=rules.centre)
    schedule = Schedule([], {}, dict(bounds), core=rotations.core)
    for group in rotations.groups:
        first = len(schedule.blocks)
        schedule.blocks += group
        schedule.following += [*range(first + 1, first + len(group)), first]
    # Other shifts or deadheads might join the rotations for nothing.
    if rotations.core and rotations.core_is_smallest and not times and not _flexible(trips):
        schedule.bounds["core_set"] = schedule.vehicles
    return schedule


def _maintain(schedule: Schedule, rules: FleetRules, deadline: Deadline) -> None:
    """Twins and centres fix the order of the blocks, so there the gaps are only reported."""
    if not (rules.twins or rules.centre) and all(schedule.blocks):
        kinds = schedule.types or [""] * schedule.vehicles
        blocks: list[Chain] = []
        following: list[int] = []
        types: list[str] = []
        for kind in dict.fromkeys(kinds):
            own = [block for block, k in zip(schedule.blocks, kinds, strict=True) if k == kind]
            own, order, out_of_reach = maintain(own, rules, deadline)
            schedule.out_of_reach = out_of_reach and not schedule.types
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
