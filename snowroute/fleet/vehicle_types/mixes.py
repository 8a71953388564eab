"""Fleets of several vehicle types, and what they cost."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from snowroute.chains import Chain
from snowroute.fleet.rules import FleetRules

_PENNY = 1e-6


class Mix(NamedTuple):
    """A fleet, by its size, its cost and its vehicle types."""

    vehicles: int  # of all types together
    cost: float  # of the vehicles and their deadheads, in the unit of `FleetRules.costs`
    by_type: dict[str, int]  # the number of vehicles, by the type's name


@dataclass(frozen=True)
class TradeOff:
    """The cheapest fleet found, and the others that a planner may weigh against it."""

    chosen: Mix  # the fleet of the schedule
    one_type: Mix  # Ceder's (N1, C1): the fewest vehicles, all of the dearest type
    separate_fleets: Mix  # his (N2, C2): each type runs only its own trips
    frontier: list[Mix]  # by fleet size; each is cheaper than the one before
    proven_cheapest: bool  # whether the exact model showed that none costs less than `chosen`


def frontier_of(mixes: Iterable[Mix]) -> list[Mix]:
    """By fleet size, those that are cheaper than every smaller one."""
    frontier: list[Mix] = []
    for mix in sorted(mixes, key=lambda mix: mix[:2]):
        if not frontier or mix.cost < frontier[-1].cost - _PENNY:
            frontier.append(mix)
    return frontier


def type_of(chain: Chain, rules: FleetRules) -> str:
    """The cheapest type that may run the whole chain."""
    needed = {trip.vehicle_type for trip in chain}
    return next((name for name in rules.costs if name in needed), "")


def mix_of(types: list[str], deadhead: float, rules: FleetRules) -> Mix:
    """The fleet with one vehicle for each of `types`, which drives `deadhead` seconds empty."""
    cost = sum(rules.costs[name] for name in types) + rules.deadhead_cost * deadhead
    return Mix(len(types), round(cost, 9), {name: types.count(name) for name in rules.costs})
