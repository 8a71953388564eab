"""The search for the cheapest mix: Ceder's steps, then exchanges, then the exact model."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from snowroute.chains import Chain, Trip
from snowroute.common.arrays import Floats, Ints
from snowroute.fleet import exact
from snowroute.fleet.arrays import TripArrays
from snowroute.fleet.deadheads.times import deadhead_seconds
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.linking.search import MAX_TRIPS_FOR_TIES, link_trips
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.shifts.links import (
    NONE,
    Cut,
    RelinkingRules,
    chain_count,
    cut_moments,
    exchange_tails,
    links_of,
    paths_of,
    without_one_chain,
)
from snowroute.fleet.sizing import chain_up, minimise_shifts, save_vehicles, shifted_to_fit
from snowroute.fleet.vehicle_types.mixes import Mix, TradeOff, frontier_of, mix_of, type_of

_FRUITLESS_SWEEPS = 12
_TRIES = 4


def cheapest_mix(
    trips: Sequence[Trip], rules: FleetRules, deadline: Deadline
) -> tuple[list[Chain], int, TradeOff]:
    """The cheapest chains found, a lower bound on their number, and the other choices."""
    search = _Search(trips, rules)
    together, bound = save_vehicles(trips, rules, deadline.share(0.2))
    one_type = links_of(trips, chain_up(together, rules))
    apart: list[Chain] = []
    for own in _by_type(trips):
        shifted, _ = save_vehicles(own, rules, deadline.share(0.25 * len(own) / len(trips)))
        apart += chain_up(shifted, rules)
    separate = links_of(trips, apart)

    search.record(one_type)
    search.explore(search.reduce(separate, deadline.share(0.2)), one_type, deadline.share(0.6))
    proven = rules.exact and search.solve_exactly(bound, deadline.share(0.7))
    chains = search.finish(deadline)

    chosen = mix_of([type_of(chain, rules) for chain in chains], deadhead_seconds(chains), rules)
    dearest = [next(iter(rules.costs))] * chain_count(one_type)
    frontier = frontier_of([chosen, *map(search.mix, search.best.values())])
    bounding = mix_of(dearest, search.deadhead(one_type), rules), search.mix(separate)
    return chains, bound, TradeOff(chosen, *bounding, frontier, proven)


def _by_type(trips: Sequence[Trip]) -> list[list[Trip]]:
    names = dict.fromkeys(trip.vehicle_type for trip in trips)
    return [[trip for trip in trips if trip.vehicle_type == name] for name in names]


class _Search:
    def __init__(self, trips: Sequence[Trip], rules: FleetRules) -> None:
        self._trips, self._rules = trips, rules
        self._arrays = TripArrays.of(trips, rules.deadheads)
        self._names = list(rules.costs)
        self._prices = np.array(list(rules.costs.values()))
        self._ranks = np.array([self._names.index(trip.vehicle_type) for trip in trips])
        self._rng = np.random.default_rng(rules.seed)
        self.best: dict[int, Ints] = {}  # the cheapest links for each fleet size

    def deadhead(self, links: Ints) -> float:
        linked = np.flatnonzero(links != NONE)
        return float(self._arrays.deadhead(linked, links[linked]).sum())

    def mix(self, links: Ints) -> Mix:
        types = [self._names[self._ranks[path].min()] for path in paths_of(links)]
        return mix_of(types, self.deadhead(links), self._rules)

    def record(self, links: Ints) -> float:
        count, cost, _ = self.mix(links)
        if count not in self.best or cost < self.mix(self.best[count]).cost:
            self.best[count] = links
        return cost

    def cheapest(self) -> Ints:
        return min(self.best.values(), key=lambda links: (self.mix(links).cost, chain_count(links)))

    def reduce(self, links: Ints, deadline: Deadline) -> Ints:
        """Steps 5 to 8: save one vehicle at a time, the dearest first, while that lowers the cost.

        Condition 6(c), which includes 6(a) and 6(b), lets a trip of type v follow one of type u
        to save a vehicle of type w. It weighs one link alone, and a chain may upgrade several
        vehicles, so step 7 looks at the whole cost.
        """
        cost = self.record(links)
        for rank, saving in enumerate(self._prices):
            may_follow = self._prices - (saving + self._prices[:, None]) < 0
            failures = 0
            while failures < _TRIES and not deadline.passed():
                ends = np.zeros(len(links), dtype=bool)
                ends[[p[-1] for p in paths_of(links) if self._ranks[p].min() == rank]] = True
                allowed = RelinkingRules(ends, self._ranks, may_follow)
                found = without_one_chain(self._arrays, links, self._rng, None, allowed)
                if found is not None and (new_cost := self.record(found)) < cost:
                    links, cost, failures = found, new_cost, 0
                else:
                    failures += 1
        return links

    def explore(self, reduced: Ints, one_type: Ints, deadline: Deadline) -> None:
        """Improve on both ends of the trade-off, and fill in the fleet sizes between."""
        self._improve(reduced, 2, deadline.share(0.35))
        self._improve(self._improve(one_type, 0, deadline.share(0.35)), 2, deadline.share(0.5))
        links: Ints | None = self.cheapest()
        while links is not None and chain_count(links) > min(self.best) and not deadline.passed():
            links = without_one_chain(self._arrays, links, self._rng)
            if links is not None:
                links = self._improve(links, 0, deadline.share(0.3))

    def _improve(self, links: Ints, spare: int, deadline: Deadline) -> Ints:
        """Exchange tails through the day, so that the demanding trips gather on few vehicles."""
        best, best_cost, fruitless = links, self.record(links), 0
        while fruitless < _FRUITLESS_SWEEPS and not deadline.passed():
            gather = self._rng.choice([0.003, 0.03, 0.1])
            for moment in cut_moments(self._arrays, links, self._rng):
                price = partial(self._price, links, gather)
                links = exchange_tails(self._arrays, links, moment, price, self._rng, spare)
            self.record(links)
            if spare:
                links = self.reduce(links, deadline)
            cost, fruitless = self.record(links), fruitless + 1
            if cost < best_cost:
                best, best_cost, fruitless = links, cost, 0
        return best

    def _price(self, links: Ints, gather: float, cut: Cut) -> Floats:
        # One row more, of zeros, for NONE to index.
        needs = np.vstack([self._ranks[:, None] <= np.arange(len(self._names)), 0 * self._prices])
        so_far, to_come = needs.copy(), needs.copy()
        for path in paths_of(links):
            so_far[path] = np.cumsum(needs[path], axis=0)
            to_come[path[::-1]] = np.cumsum(needs[path[::-1]], axis=0)
        demanding = so_far[cut.heads, None] + to_come[cut.tails]
        steps = self._prices - np.append(self._prices[1:], 0)  # what each type costs over the next
        price = ((demanding > 0) + gather * np.sqrt(demanding)) @ steps
        noise = 0.2 * gather * self._prices[-1] * self._rng.random(price.shape)
        return price + noise + self._rules.deadhead_cost * cut.deadhead

    def solve_exactly(self, bound: int, deadline: Deadline) -> bool:
        """Find the cheapest fleet, then each smaller one. True if the first is proven."""
        rules, most = self._rules, len(self._trips)
        proofs: list[bool] = []
        while most >= bound and all(proofs):
            solved = exact.cheapest_fleet(
                self._trips, rules.deadheads, rules.costs, rules.deadhead_cost, most, deadline
            )
            proofs.append(solved.proven)
            if solved.trips is None:
                break
            fleets = _by_type(solved.trips)
            chains = [c for own in fleets for c in self._chain_up(own, own[0].vehicle_type)]
            self.record(links_of(self._trips, chains))
            most = min(most, len(chains)) - 1
        return proofs[0]

    def _chain_up(self, trips: Sequence[Trip], vehicle_type: str) -> list[Chain]:
        """Chains for one type's work, without the deadheads that cost more than they save."""
        rules = self._rules
        worth = rules.costs[vehicle_type] / rules.deadhead_cost if rules.deadhead_cost else None
        return chain_up(trips, rules, worth)

    def finish(self, deadline: Deadline) -> list[Chain]:
        """The cheapest links as chains, with each type's trips moved no more than they must be."""
        links = self.cheapest()
        shifted = shifted_to_fit(self._trips, self._arrays, links)
        fleets: dict[int, list[int]] = {}
        for path in paths_of(links):
            fleets.setdefault(self._ranks[path].min(), []).extend(path)
        chains = []
        for rank, own in sorted(fleets.items()):
            trips = [shifted[index] for index in own]
            if not self._rules.deadhead_cost:  # else a smaller shift might buy a longer deadhead
                original = [self._trips[index] for index in own]
                trips, _ = minimise_shifts(original, trips, self._rules, deadline.share(0.5))
            priced = self._rules.prices_links and not self._rules.deadhead_cost
            if priced and len(trips) <= MAX_TRIPS_FOR_TIES:
                rested = replace(self._rules, layover=0, layovers={})  # it is part of these trips
                chains += link_trips(trips, rested, deadline).blocks
            else:
                chains += self._chain_up(trips, self._names[rank])
        return chains
