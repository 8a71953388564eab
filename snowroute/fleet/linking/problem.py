"""The trips and rules of one day as arrays, and blocks as links between those trips."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from snowroute.chains import Chain, Trip
from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.fleet.arrays import TripArrays
from snowroute.fleet.deadheads.times import hurried
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.shifts.links import NONE, paths_of, predecessors


class Links(NamedTuple):
    """Blocks, by what holds for each trip."""

    following: Ints  # the trip that its vehicle runs next, or NONE
    by_garage: Flags  # whether the vehicle goes home on the way to that one
    home: Ints  # its vehicle's garage

    def firsts(self) -> Ints:
        """The first trip of each block."""
        return np.flatnonzero(predecessors(self.following) == NONE)


class LinkScore(NamedTuple):
    """How good some blocks are. The less the better, and the first field matters most."""

    vehicles: int
    cost: int  # seconds of deadhead, with the price of the changes of line
    changes: int  # of line
    waiting: int  # seconds between trips, outside a garage


@dataclass(frozen=True)
class LinkingProblem:
    """Trips at fixed times, given by their place in `trips`. Times are in seconds.

    Without garages there is one that stands for none: it is no distance from anywhere.
    """

    trips: Sequence[Trip]  # without their layover
    rules: FleetRules
    arrays: TripArrays
    ready: Floats  # when the vehicle may leave again
    pool: Ints  # a number that the trips of one pool share
    first_line: Ints  # likewise, of the line on which it starts
    last_line: Ints  # and of that on which it ends, which differs only for a through run
    metres: Floats  # its length; 0 unless distance is limited
    allowed_next: Ints  # the trip that may follow whatever the layover and deadhead time, or NONE
    out: Floats  # from each garage (row) to each trip's start; infinite if it may not serve it
    back: Floats  # likewise, from each trip's end to each garage
    capacity: Floats  # of each garage

    @classmethod
    def of(cls, trips: Sequence[Trip], rules: FleetRules) -> Self:
        """The problem of linking `trips`, as they are timed, under `rules`."""
        count, times = len(trips), rules.deadheads
        place = {trip.id: k for k, trip in enumerate(trips)}
        last_lines = (t.line if t.last_line is None else t.last_line for t in trips)
        lines = _numbered([*(trip.line for trip in trips), *last_lines])
        out = back = np.zeros((1, count))
        if times and rules.garages:
            homes = np.array([[times.index[garage.terminal]] for garage in rules.garages])
            barred = [[0 if g.takes(t.pool) else np.inf for t in trips] for g in rules.garages]
            out = times.seconds[homes, [times.index[trip.origin] for trip in trips]] + barred
            back = times.seconds[[times.index[trip.destination] for trip in trips], homes] + barred
        return cls(
            trips,
            rules,
            TripArrays.of(trips, times),
            np.array([rules.ready(trip) for trip in trips], dtype=float),
            _numbered(trip.pool for trip in trips),
            lines[:count],
            lines[count:],
            np.array([trip.metres for trip in trips]),
            np.array([place.get(rules.allowed_links.get(t.id, ""), NONE) for t in trips]),
            out,
            back,
            np.array([garage.capacity for garage in rules.garages] or [np.inf], dtype=float),
        )

    def __len__(self) -> int:
        return len(self.trips)

    @property
    def depart(self) -> Floats:
        """When each trip leaves."""
        return self.arrays.depart

    @property
    def arrive(self) -> Floats:
        """When each trip arrives."""
        return self.arrays.depart + self.arrays.duration

    @property
    def change_cost(self) -> int:
        """The seconds of deadhead that a change of line is worth."""
        return self.rules.line_change_cost or 0

    @property
    def visits_garages(self) -> bool:
        """Whether a vehicle can have a reason to go home between trips."""
        rules = self.rules
        return bool(rules.garages) and min(rules.max_wait, rules.max_metres) < np.inf

    def housed(self, home: Ints) -> Self:
        """The same problem with each trip bound to a garage, which a flow solves exactly."""
        barred = np.where(np.arange(len(self.capacity))[:, None] == home, 0, np.inf)
        pool = self.pool * len(self.capacity) + home
        return replace(self, pool=pool, out=self.out + barred, back=self.back + barred)

    def direct(self, first: Ints, second: Ints) -> Floats:
        """The deadhead seconds from each `first` trip straight to each `second`, broadcast.

        Infinite where the link is not allowed.
        """
        arrive, ready, depart = self.arrive[first], self.ready[first], self.depart[second]
        seconds, gap = self.arrays.deadhead(first, second), depart - arrive
        fits = ready + seconds <= depart
        if self.rules.allowed_links:
            given = (self.allowed_next[first] == second) & (gap >= 0)
            seconds = np.where(given, np.minimum(np.nan_to_num(seconds, posinf=0), gap), seconds)
            fits |= given
        fits &= gap - seconds <= np.maximum(self.rules.max_wait, ready - arrive)
        return np.where(fits & (self.pool[first] == self.pool[second]), seconds, np.inf)

    def score(self, links: Links) -> LinkScore:
        """The totals of blocks that keep the rules."""
        linked, home = np.flatnonzero(links.following != NONE), links.home
        stay_out = linked[~links.by_garage[linked]]
        then = links.following[stay_out]
        leave = np.setdiff1d(np.arange(len(self)), then)
        come_back = np.setdiff1d(np.arange(len(self)), stay_out)
        between = self.direct(stay_out, then).sum()
        seconds = between + self.out[home[leave], leave].sum()
        seconds += self.back[home[come_back], come_back].sum()
        changes = int((self.last_line[linked] != self.first_line[links.following[linked]]).sum())
        return LinkScore(
            len(self) - len(linked),
            int(seconds) + self.change_cost * changes,
            changes,
            int((self.depart[then] - self.arrive[stay_out]).sum() - between),
        )

    def blocks(self, links: Links) -> list[Chain]:
        """The blocks with all their empty trips, in order of first departure."""
        blocks = []
        for path in sorted(paths_of(links.following), key=lambda path: self.depart[path[0]]):
            block = self._pull_out(path[0], links)
            for index in path:
                block.append(self.trips[index])
                then = links.following[index]
                if then != NONE and not links.by_garage[index]:
                    block += self._deadheads(self.trips[index], self.trips[then])
                    continue
                block += self._pull_in(index, links)
                block += self._pull_out(then, links) if then != NONE else []
            blocks.append(block)
        return blocks

    def _deadheads(self, before: Trip, after: Trip) -> list[Trip]:
        times, ready = self.rules.deadheads, self.rules.ready(before)
        if times and ready + times.between(before.destination, after.origin) <= after.depart:
            return times.legs(before.destination, after.origin, ready)
        return hurried(before, after, times)

    def _pull_out(self, index: int, links: Links) -> list[Trip]:
        if not self.rules.garages:
            return []
        trip, home = self.trips[index], links.home[index]
        garage, depart = self.rules.garages[home].terminal, trip.depart - int(self.out[home, index])
        return [Trip("", garage, depart, trip.origin, trip.depart, "pull-out")]

    def _pull_in(self, index: int, links: Links) -> list[Trip]:
        if not self.rules.garages:
            return []
        trip, home, depart = self.trips[index], links.home[index], int(self.ready[index])
        garage, arrive = self.rules.garages[home].terminal, depart + int(self.back[home, index])
        return [Trip("", trip.destination, depart, garage, arrive, "pull-in")]


def _numbered(names: Iterable[Hashable]) -> Ints:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(name, len(numbers)) for name in names])
