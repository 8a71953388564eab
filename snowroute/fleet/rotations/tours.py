"""Twins and centres where vehicles may deadhead: a travelling-salesman problem over the trips.

Any trip may follow any other, if need be some periods later, so each link costs a number of
vehicles. Cycles are patched together two links at a time, and a small case is then solved exactly.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
import pulp

from snowroute.chains import Chain, Trip
from snowroute.common import milp
from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.fleet.deadheads.times import DeadheadTimes
from snowroute.fleet.deadline import Deadline

MAX_TRIPS = 120  # with more, the exact model is not tried
_MOST_LINKS = 600  # of one cycle that a patch tries


class Tour(NamedTuple):
    """Cycles of trips, by what holds for each trip."""

    following: Ints  # the next trip of its vehicle
    by_centre: Flags  # whether the vehicle goes there by way of the centre

    def cycles(self) -> list[list[int]]:
        """The trips of each cycle, in driving order."""
        cycles, unseen = [], set(range(len(self.following)))
        while unseen:
            cycle = [min(unseen)]
            while (then := int(self.following[cycle[-1]])) != cycle[0]:
                cycle.append(then)
            cycles.append(cycle)
            unseen.difference_update(cycle)
        return cycles


class TourSearch:
    """For trips that repeat every `period` seconds: one cycle, or any that pass the `centre`."""

    def __init__(
        self, trips: Sequence[Trip], times: DeadheadTimes, period: int, centre: Collection[str]
    ) -> None:
        self._trips, self._times, self._period = trips, times, period
        self._origin = np.array([times.index[trip.origin] for trip in trips])
        self._destination = np.array([times.index[trip.destination] for trip in trips])
        self._depart = np.array([trip.depart % period for trip in trips])
        self._arrive = self._depart + [trip.duration for trip in trips]
        self._centre = [times.index[terminal] for terminal in sorted(centre)]
        self._central = np.isin([self._origin, self._destination], self._centre).any(axis=0)
        self._vehicle = 2 * len(trips) * times.seconds[np.isfinite(times.seconds)].max() + 1

    def _ways(self, first: Any, second: Any, by_centre: bool) -> Floats:
        """The deadhead seconds between trips, broadcast, for each way that the vehicle may take."""
        seconds, here, there = self._times.seconds, self._destination[first], self._origin[second]
        if by_centre:
            return np.array([seconds[here, k] + seconds[k, there] for k in self._centre])
        return seconds[here, there][None]

    def _costs(self, first: Any, second: Any, by_centre: bool = False) -> Floats:
        """Of links: the periods that end between the two departures, then the deadhead."""
        way = self._ways(first, second, by_centre).min(axis=0)
        laps = np.ceil((self._arrive[first] + way - self._depart[second]) / self._period)
        return laps * self._vehicle + way

    def cost(self, tour: Tour) -> tuple[int, int]:
        """The vehicles, and the seconds of deadhead."""
        costs = self._costs(np.arange(len(self._trips)), tour.following)
        if len(by_centre := np.flatnonzero(tour.by_centre)):
            costs[by_centre] = self._costs(by_centre, tour.following[by_centre], True)
        return divmod(int(costs.sum()), int(self._vehicle))

    def tour_of(self, groups: Sequence[Sequence[Chain]]) -> Tour:
        """The cycles in which groups of twins run the trips, with the quickest deadheads."""
        place = {trip.id: k for k, trip in enumerate(self._trips)}
        following = np.zeros(len(place), dtype=int)
        for group in groups:
            cycle = [place[t.id] for block in group for t in block if t.kind == "service"]
            following[cycle] = np.roll(cycle, -1)
        return Tour(following, np.zeros(len(place), dtype=bool))

    def _apart(self, tour: Tour) -> list[list[int]]:
        """The cycles that break the rule, the shortest first."""
        cycles = sorted(tour.cycles(), key=len)
        if self._centre:
            return [c for c in cycles if not (self._central | tour.by_centre)[c].any()]
        return cycles if len(cycles) > 1 else []

    def patched(self, tour: Tour) -> Tour | None:
        """The tour with its cycles joined as the rule asks, or None if no patch does that."""
        following, by_centre = tour = Tour(tour.following.copy(), tour.by_centre.copy())
        while apart := self._apart(tour):
            patches = []
            for cycle in apart:
                patches.append(self._best_patch(tour, cycle))
                if patches[-1][0] < self._vehicle / 2:  # it costs no vehicle
                    break
            cost, one, other = min(patches)
            if cost == np.inf:
                return None
            by_centre[one] = one == other
            following[[one, other]] = following[[other, one]]
        return tour

    def _best_patch(self, tour: Tour, cycle: list[int]) -> tuple[float, int, int]:
        """What it adds, and the trips that trade successors; one trip twice goes by the centre."""
        own = np.array(cycle[:: len(cycle) // _MOST_LINKS + 1])
        others, then = np.setdiff1d(np.flatnonzero(~tour.by_centre), cycle), tour.following
        now, patches = self._costs(own, then[own]), [(np.inf, 0, 0)]
        if len(others):
            added = self._costs(own[:, None], then[others]) + self._costs(others, then[own, None])
            added -= now[:, None] + self._costs(others, then[others])
            row, column = np.unravel_index(added.argmin(), added.shape)
            patches.append((added.min(), int(own[row]), int(others[column])))
        if self._centre:
            added = self._costs(own, then[own], True) - now
            patches.append((added.min(), int(own[added.argmin()]), int(own[added.argmin()])))
        return min(patches)

    def solved(self, best: Tour | None, deadline: Deadline) -> tuple[Tour | None, int]:
        """The `best` tour or a better one, and a lower bound on the vehicles.

        The model links the trips one to one. Each cycle of its answer that breaks the rule is then
        forbidden, until the answer, once patched, needs no more vehicles than it did.
        """
        count, bound = len(self._trips), 0
        if count > MAX_TRIPS:
            return best, bound
        model, costs = pulp.LpProblem("twins"), []
        links: dict[tuple[int, int, bool], Any] = {}
        ends: dict[tuple[int, bool], list[Any]] = defaultdict(list)
        for by_centre in (False, True)[: 1 + bool(self._centre)]:
            table = self._costs(np.arange(count)[:, None], np.arange(count), by_centre)
            for first, second in np.argwhere(np.isfinite(table)).tolist():
                link = model.add_variable(f"x{len(links)}", cat="Binary")
                links[first, second, by_centre] = link
                costs.append((link, table[first, second] / self._vehicle))
                ends[first, False].append(link)
                ends[second, True].append(link)
        model.setObjective(pulp.LpAffineExpression(costs))
        for own in ends.values():
            model += pulp.lpSum(own) == 1
        while best is None or self.cost(best)[0] > bound:
            outcome = milp.solve(model, seconds=deadline.left(), stop=deadline.stop)
            if outcome is not milp.Outcome.OPTIMAL:
                break
            _, *columns = zip(*sorted(k for k, link in links.items() if link.varValue), strict=True)
            tour = Tour(*map(np.array, columns))
            bound = self.cost(tour)[0]
            best = min(filter(None, (best, self.patched(tour))), key=self.cost, default=None)
            for inside in map(set, self._apart(tour)):
                within = (links.get((a, b, False), 0) for a in inside for b in inside)
                model += pulp.lpSum(within) <= len(inside) - 1
        return best, bound

    def chains(self, tour: Tour) -> list[Chain]:
        """Each cycle's trips with their deadheads, which leave at once."""
        times, chains = self._times, []
        for cycle in tour.cycles():
            chain: Chain = []
            for index in cycle:
                then, stops = tour.following[index], []
                if tour.by_centre[index]:
                    stops = [self._centre[self._ways(index, then, True).argmin()]]
                chain.append(self._trips[index])
                for stop in (*stops, self._origin[then]):
                    last = chain[-1]
                    chain += times.legs(last.destination, times.terminals[stop], last.arrive)
            chains.append(chain)
        return chains
