"""From trips and rules to a schedule: size the fleet, link the trips, then see to maintenance."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from snowroute.chains import Chain, Trip, fleet_size, most_at_once
from snowroute.errors import NoPlanError
from snowroute.fleet.bounds import lower_bounds
from snowroute.fleet.deadheads.reduction import DeadheadRule
from snowroute.fleet.deadheads.times import service_trips
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.linking.allowed_links import bounds_with_links, links_to_hold
from snowroute.fleet.linking.search import MAX_TRIPS_FOR_TIES, house_blocks, link_trips
from snowroute.fleet.linking.through_runs import ThroughRuns
from snowroute.fleet.maintenance.stays import maintain, review
from snowroute.fleet.pools import each_pool, merged
from snowroute.fleet.rotations.periodic import rotated
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.schedule import Schedule
from snowroute.fleet.sizing import Sizing, chain_up, further_deadheads, size_fleet, vehicles_needed
from snowroute.fleet.vehicle_types.mixes import type_of
from snowroute.fleet.vehicle_types.search import cheapest_mix


def build_schedule(
    trips: Sequence[Trip], rules: FleetRules, deadline: Deadline | None = None
) -> Schedule:
    """The blocks that run `trips` with the fewest vehicles found, or the cheapest mix of types.

    The trips need different ids. With maintenance the period must be a day or none, and with
    vehicle types it must be none. Garages, limits on a block and allowed links are for one day and
    one type, and inserted deadheads for one pool. At the `deadline` the best blocks so far are
    returned.
    """
    deadline = deadline or Deadline()
    runs = ThroughRuns(trips, rules)
    rules, search_time = runs.rules, deadline.share(0.8 if rules.home else 1)
    if rules.garages or rules.limits_blocks or rules.allowed_links or rules.max_wait < math.inf:
        schedule = _restricted(runs.trips, rules, search_time)
    else:
        schedule = _by_pool(runs.trips, rules, search_time)
    if rules.home:
        _maintain(schedule, rules, deadline)
    runs.restore(schedule)
    return schedule


def _by_pool(trips: Sequence[Trip], rules: FleetRules, deadline: Deadline) -> Schedule:
    return merged([_one_pool(own, rules, allowed) for own, allowed in each_pool(trips, deadline)])


def _one_pool(trips: Sequence[Trip], rules: FleetRules, deadline: Deadline) -> Schedule:
    """Without garages or limits on a block."""
    # A layover is part of the trip for as long as vehicles are being counted.
    padded = _with_layover(trips, rules, +1)
    bounds = lower_bounds(padded, rules.deadheads, rules.period)
    sizing = Sizing(padded, max(bounds.values()), True)
    schedule = Schedule([], {}, bounds)
    if rules.costs:
        schedule.blocks, bound, schedule.trade_off = cheapest_mix(padded, rules, deadline)
        sizing = Sizing(service_trips(schedule.blocks), bound, False)
        schedule.types = [type_of(block, rules) for block in schedule.blocks]
    elif rules.period:
        schedule, sizing = _periodic(sizing, bounds, rules, deadline)
    else:
        sizing = size_fleet(padded, rules, deadline) if _flexible(padded) else sizing
        _link_day(schedule, sizing.trips, rules)
        unshifted = schedule.vehicles if sizing.trips == padded else vehicles_needed(padded, rules)
        schedule.saved = fleet_size(padded) - unshifted, unshifted - schedule.vehicles
    if sizing.lower_bound > schedule.lower_bound:
        schedule.bounds["exact_model"] = sizing.lower_bound

    departs = {trip.id: trip.depart for trip in trips}
    moves = ((trip.id, trip.depart - departs[trip.id]) for trip in sizing.trips)
    schedule.shifts = {name: seconds for name, seconds in moves if seconds}
    schedule.least_shifts = sizing.least_shifts or not schedule.shifts
    schedule.blocks = [_with_layover(block, rules, -1) for block in schedule.blocks]
    return schedule


def _link_day(schedule: Schedule, padded: list[Trip], rules: FleetRules) -> None:
    worth_it = rules.line_change_cost or len(padded) <= MAX_TRIPS_FOR_TIES
    if rules.prices_links and worth_it and not rules.home:  # maintenance links them anew
        rested = replace(rules, layover=0, layovers={})
        schedule.blocks, _, bound = link_trips(padded, rested, Deadline())
        schedule.cost_bound = None if _flexible(padded) else bound
    else:
        schedule.blocks = chain_up(padded, rules)
    if rules.deadhead_rule is DeadheadRule.MANUAL:
        schedule.suggested = further_deadheads(padded, rules, DeadheadRule.SHORTEST)


def _restricted(trips: list[Trip], rules: FleetRules, deadline: Deadline) -> Schedule:
    """With garages, limits or allowed links. Any shifts are found first, and then the links."""
    heuristic = rules.deadhead_rule is not DeadheadRule.EXACT
    if not heuristic and not _flexible(trips):
        blocks, bounds, cost_bound = link_trips(trips, rules, deadline)
        at_once = most_at_once((trip.depart, trip.arrive) for trip in trips)
        return Schedule(
            blocks, {}, {"trips_at_once": at_once, **bounds}, True, cost_bound=cost_bound
        )
    free = _as_if_free(trips, rules, deadline.share(0.5))
    shifted = [trip.shifted(free.shifts.get(trip.id, 0)) for trip in trips]
    if heuristic:
        return replace(free, blocks=house_blocks(shifted, free.blocks, rules))
    choices: list[Schedule] = []
    failure = None
    for own, shifts in [(shifted, free.shifts)] * bool(free.shifts) + [(trips, {})]:
        # Shifts stay only if they still save a vehicle.
        if choices and free.saved and choices[0].vehicles < free.vehicles + free.saved[1]:
            break
        try:
            blocks = link_trips(own, rules, deadline.share(0.7 if shifts else 1)).blocks
            choices.append(Schedule(blocks, shifts, free.bounds, not shifts))
        except NoPlanError as error:
            failure = error
    if failure and not choices:
        raise NoPlanError(f"With the shifts that were found, and with none: {failure}")
    return min(reversed(choices), key=lambda schedule: schedule.vehicles)


def _as_if_free(trips: list[Trip], rules: FleetRules, deadline: Deadline) -> Schedule:
    """The shifts and bounds without garages or limits."""
    if not rules.allowed_links:
        return _by_pool(trips, replace(rules, line_change_cost=None), deadline)
    held = links_to_hold(trips, rules)
    runs = ThroughRuns(trips, replace(rules, line_change_cost=None, linked=held, allowed_links={}))
    schedule = _by_pool(runs.trips, runs.rules, deadline)
    runs.restore(schedule)
    return replace(schedule, bounds=bounds_with_links(trips, rules))


def _with_layover(trips: Sequence[Trip], rules: FleetRules, sign: int) -> Chain:
    rests = ((trip, sign * rules.rest(trip)) for trip in trips)
    return [replace(trip, arrive=trip.arrive + rest) if rest else trip for trip, rest in rests]


def _flexible(trips: Sequence[Trip]) -> bool:
    return any(trip.early or trip.late for trip in trips)


def _periodic(
    fixed: Sizing, bounds: dict[str, int], rules: FleetRules, deadline: Deadline
) -> tuple[Schedule, Sizing]:
    """Shifts may part rotations that twins must join again, so they stay only if they gain."""
    if not _flexible(fixed.trips):
        schedule = rotated(fixed.trips, rules, deadline)
        return replace(schedule, bounds=bounds | schedule.bounds), fixed
    # What is proven of the trips at some times does not hold for all.
    unshifted = replace(rotated(fixed.trips, rules, deadline.share(0.2)), bounds=bounds)
    joins = bool(rules.deadheads and (rules.twins or rules.centre))
    sizing = size_fleet(fixed.trips, rules, deadline.share(0.8 if joins else 1))
    with suppress(NoPlanError):
        shifted = replace(rotated(sizing.trips, rules, deadline), bounds=bounds)
        if shifted.vehicles < unshifted.vehicles:
            joined_for_nothing = shifted.vehicles == vehicles_needed(sizing.trips, rules)
            return shifted, sizing._replace(least_shifts=sizing.least_shifts and joined_for_nothing)
    return unshifted, fixed._replace(lower_bound=sizing.lower_bound)


def _maintain(schedule: Schedule, rules: FleetRules, deadline: Deadline) -> None:
    """Twins and centres fix the order of the blocks, so there the gaps are only reported."""
    if not (rules.twins or rules.centre) and all(schedule.blocks):
        # A vehicle keeps its type, its pool and its garage from day to day.
        fleets = defaultdict(list)
        kinds = schedule.types or [""] * schedule.vehicles
        for block, kind in zip(schedule.blocks, kinds, strict=True):
            garage = block[0].origin if rules.garages else ""
            fleets[kind, service_trips([block])[0].pool, garage].append(block)
        blocks: list[Chain] = []
        following: list[int] = []
        types: list[str] = []
        for (kind, *_), chains in fleets.items():
            own, order, out_of_reach = maintain(chains, rules, deadline)
            schedule.out_of_reach |= out_of_reach and not schedule.types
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
