"""The fewest vehicles of one type: the papers' heuristics, then a search, then the exact model.

Trips here already include their layover. A solution is the same trips, in order, at new times.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from snowroute.chains import Chain, Trip, build_chains, fleet_size
from snowroute.common.arrays import Ints
from snowroute.fleet import exact
from snowroute.fleet.arrays import TripArrays
from snowroute.fleet.bounds import extended_trips_bound, lower_bounds
from snowroute.fleet.deadheads.connections import best_deadheads, fewest_vehicles
from snowroute.fleet.deadheads.reduction import (
    DeadheadRule,
    shifted_for_chains,
    unit_reduction_deadheads,
)
from snowroute.fleet.deadheads.times import joined
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.shifts.least_shifts import best_shifts, relink_for_less_shift
from snowroute.fleet.shifts.links import chain_count, links_of
from snowroute.fleet.shifts.perturbation import perturb
from snowroute.fleet.shifts.relinking import fewer_chains


class Sizing(NamedTuple):
    """The trips at the times that need the fewest vehicles found, and what is proven of them."""

    trips: list[Trip]  # in their given order, shifted
    lower_bound: int  # vehicles: no shifts can make do with fewer
    least_shifts: bool  # proven to move as few trips as little as possible


def chain_up(
    trips: Sequence[Trip], rules: FleetRules, vehicle_worth: float | None = None
) -> list[Chain]:
    """One day's chains, with their deadheads, for the trips as they are timed.

    `vehicle_worth` is the most deadhead seconds that saving a vehicle justifies.
    """
    times = rules.deadheads
    if times is None:
        return build_chains(trips, rules.chain_rule)

    def chains_with(deadheads: list[Trip]) -> list[Chain]:
        chains = build_chains([*trips, *deadheads], rules.chain_rule)
        return list(filter(None, (joined(chain, times) for chain in chains)))

    if rules.deadhead_rule is DeadheadRule.EXACT:
        return chains_with(best_deadheads(trips, times, None, vehicle_worth))
    if rules.deadhead_rule is DeadheadRule.MANUAL:
        return chains_with(list(rules.inserted))
    return chains_with([*rules.inserted, *further_deadheads(trips, rules, rules.deadhead_rule)])


def further_deadheads(trips: Sequence[Trip], rules: FleetRules, rule: DeadheadRule) -> list[Trip]:
    """The deadheads that one of Ceder's rules adds to those that the user has inserted."""
    assert rules.deadheads is not None
    bound = extended_trips_bound(TripArrays.of(trips, rules.deadheads))
    given = [*trips, *rules.inserted]
    return unit_reduction_deadheads(given, rules.deadheads, rule, bound, rules.garages)


def size_fleet(trips: Sequence[Trip], rules: FleetRules, deadline: Deadline) -> Sizing:
    """Shift trips for the fewest vehicles, and then as few and as little as that allows."""
    result, bound, least, waiting = list(trips), 0, True, len(trips)
    for part in _independent_parts(trips, rules):
        own = [trips[index] for index in part]
        allowed = deadline.share(len(own) / waiting)
        shifted, own_bound = save_vehicles(own, rules, allowed.share(0.65))
        shifted, own_least = minimise_shifts(own, shifted, rules, allowed)
        for index, trip in zip(part, shifted, strict=True):
            result[index] = trip
        bound, least, waiting = bound + own_bound, least and own_least, waiting - len(own)
    return Sizing(result, bound, least)


def save_vehicles(
    trips: Sequence[Trip], rules: FleetRules, deadline: Deadline
) -> tuple[list[Trip], int]:
    """The trips shifted for the fewest vehicles found, and a lower bound."""
    bound = max(lower_bounds(trips, rules.deadheads, rules.period).values())
    best, fewest = list(trips), vehicles_needed(trips, rules)

    def keep_if_better(shifted: list[Trip]) -> None:
        nonlocal best, fewest
        if shifted != best and (count := vehicles_needed(shifted, rules)) < fewest:
            best, fewest = shifted, count

    if fewest > bound:
        keep_if_better(perturb(trips, deadline.share(0.25)))
    if rules.deadhead_rule is not DeadheadRule.EXACT:
        rule, times = rules.deadhead_rule, rules.deadheads
        for given in ([*best, *rules.inserted], [*trips, *rules.inserted]):
            if times and rule is not DeadheadRule.MANUAL and fewest > bound:
                blended = shifted_for_chains(given, times, rule, rules.garages, deadline)
                keep_if_better(blended[: len(trips)])
        return best, bound
    arrays, rng = TripArrays.of(trips, rules.deadheads), np.random.default_rng(rules.seed)
    enough = 1 if rules.period else bound  # the links are one day's, which may need fewer
    for start in (best, trips):  # a search that is stuck often does better afresh
        if fewest > bound and not deadline.passed():
            links = links_of(trips, chain_up(start, rules))
            keep_if_better(
                shifted_to_fit(trips, arrays, fewer_chains(arrays, links, enough, rng, deadline))
            )
    if fewest > bound and rules.exact:
        solved = exact.fewest_vehicles_below(trips, rules.deadheads, rules.period, fewest, deadline)
        keep_if_better(solved.trips or best)
        bound = fewest if solved.proven else bound
    return best, bound


def minimise_shifts(
    trips: Sequence[Trip], shifted: list[Trip], rules: FleetRules, deadline: Deadline
) -> tuple[list[Trip], bool]:
    """Smaller shifts that need no more vehicles, and whether they are proven the least."""
    if shifted == list(trips):
        return shifted, True

    def score(solution: list[Trip]) -> tuple[int, int, int]:
        moves = [abs(new.depart - old.depart) for new, old in zip(solution, trips, strict=True)]
        return vehicles_needed(solution, rules), sum(map(bool, moves)), sum(moves)

    arrays, links = TripArrays.of(trips, rules.deadheads), links_of(trips, chain_up(shifted, rules))
    links = relink_for_less_shift(arrays, links, np.random.default_rng(rules.seed), deadline)
    relinked = shifted_to_fit(trips, arrays, links)
    # The links are one day's; only rotations and Ceder's rules can come out worse for them.
    exact_flow = rules.deadhead_rule is DeadheadRule.EXACT
    best = relinked if exact_flow and not rules.period else min(relinked, shifted, key=score)
    if not (rules.exact and exact_flow):
        return best, False
    vehicles = vehicles_needed(best, rules) if rules.period else chain_count(links)
    solved = exact.least_shifts(trips, rules.deadheads, rules.period, vehicles, deadline)
    if solved.trips is None:
        return best, False
    return min(best, solved.trips, key=score), solved.proven


def shifted_to_fit(trips: Sequence[Trip], arrays: TripArrays, links: Ints) -> list[Trip]:
    """The trips, moved as little as lets one vehicle run each chain of `links`."""
    shifts = best_shifts(arrays, links)
    return [trip.shifted(int(shift)) for trip, shift in zip(trips, shifts, strict=True)]


def vehicles_needed(trips: Sequence[Trip], rules: FleetRules) -> int:
    """The size of the fleet for the trips as they are timed, with any deadheads allowed."""
    if not rules.period and not rules.deadheads:
        return fleet_size(trips)
    if not rules.period and rules.deadhead_rule is not DeadheadRule.EXACT:
        return len(chain_up(trips, rules))
    arrays = TripArrays.of(trips, rules.deadheads)
    return fewest_vehicles(arrays, arrays.depart, arrays.depart + arrays.duration, rules.period)


def _independent_parts(trips: Sequence[Trip], rules: FleetRules) -> list[list[int]]:
    """Groups of trips that can never share a vehicle, the smallest first."""
    if rules.deadheads:
        return [list(range(len(trips)))]
    arrays = TripArrays.of(trips, None)
    shape = (len(arrays.terminals),) * 2
    graph = coo_array((np.ones(len(trips)), (arrays.origin, arrays.destination)), shape=shape)
    part = connected_components(graph, directed=False)[1][arrays.origin]
    return sorted((np.flatnonzero(part == k).tolist() for k in np.unique(part)), key=len)
