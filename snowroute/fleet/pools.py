"""Trips that never share a vehicle are scheduled apart, and their schedules put together."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import product

from snowroute.chains import Trip
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.schedule import Schedule
from snowroute.fleet.vehicle_types.mixes import Mix, TradeOff, frontier_of


def each_pool(trips: Sequence[Trip], deadline: Deadline) -> Iterator[tuple[list[Trip], Deadline]]:
    """Each pool's trips with its share of the time that is then left, the smallest first."""
    pools: dict[str, list[Trip]] = {}
    for trip in trips:
        pools.setdefault(trip.pool, []).append(trip)
    waiting = len(trips)
    for own in sorted(pools.values(), key=len):
        yield own, deadline.share(len(own) / waiting)
        waiting -= len(own)


def added_bounds(parts: Sequence[Mapping[str, int]]) -> dict[str, int]:
    """The bounds for all pools together, from those of each."""
    shared = [name for name in parts[0] if all(name in part for part in parts)]
    bounds = {name: sum(part[name] for part in parts) for name in shared}
    if (total := sum(max(part.values()) for part in parts)) > max(bounds.values(), default=-1):
        bounds["separate_pools"] = total
    return bounds


def merged(parts: Sequence[Schedule]) -> Schedule:
    """One schedule with the blocks of all, the largest pool's first. Its upkeep is left to find."""
    if len(parts) == 1:
        return parts[0]
    whole = Schedule([], {}, added_bounds([part.bounds for part in parts]))
    for part in reversed(parts):
        whole.following += [whole.vehicles + number for number in part.following]
        whole.blocks += part.blocks
        whole.types += part.types
        whole.shifts |= part.shifts
        whole.core += part.core
        whole.suggested += part.suggested
    whole.least_shifts = all(part.least_shifts for part in parts)
    whole.out_of_reach = any(part.out_of_reach for part in parts)
    if all(part.cost_bound is not None for part in parts):
        whole.cost_bound = sum(part.cost_bound or 0 for part in parts)
    if len(saved := [part.saved for part in parts if part.saved]) == len(parts):
        whole.saved = sum(first for first, _ in saved), sum(second for _, second in saved)
    if trade_offs := [part.trade_off for part in parts if part.trade_off]:
        whole.trade_off = reduce(_both, trade_offs)
    return whole


def _both(one: TradeOff, other: TradeOff) -> TradeOff:
    return TradeOff(
        _added(one.chosen, other.chosen),
        _added(one.one_type, other.one_type),
        _added(one.separate_fleets, other.separate_fleets),
        frontier_of(_added(*pair) for pair in product(one.frontier, other.frontier)),
        one.proven_cheapest and other.proven_cheapest,
    )


def _added(one: Mix, other: Mix) -> Mix:
    by_type = Counter(one.by_type)
    by_type.update(other.by_type)
    return Mix(one.vehicles + other.vehicles, round(one.cost + other.cost, 9), dict(by_type))
