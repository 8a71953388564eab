"""Cutting the time of a fleet into slots: places on the roster that a route may fill.

The most urgent routes get theirs first, and each lesser tier gets what is left, such as the slack
between two urgent runs. Any routes that keep within their slots can be run by that fleet.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from snowroute.cycles.pool import Departures, Rhythm, TruckPool
from snowroute.cycles.rostering import whole_seconds
from snowroute.scenario import Rules

_MARGIN = 1.002  # on the work for which a slot is cut to size
_ROOMY = 0.4  # of a whole slot: slack that is worth keeping where it is
_ELSEWHERE = 1.25  # how much longer work is taken to last, from another pool
_SHORT_SLOT_WORTH = 0.75  # of its time, since more of that goes on getting there and back


class Tier(NamedTuple):
    """How urgent a road is, or a route by the most urgent of its roads. Less is more urgent."""

    due: float  # the second by which it must first be served
    cycle: float  # seconds; infinite if once is enough


class Load(NamedTuple):
    """A route for which a slot is wanted."""

    pool: int  # its vehicle type
    tier: Tier
    seconds: float
    trucks: int  # side by side
    salts: bool
    pools: frozenset[int]  # those that may serve any of its roads


class Slot(NamedTuple):
    """One truck's time for the runs of one route."""

    pool: int
    tier: Tier
    seconds: float  # the longest that the route may take
    salts: bool  # whether there is time to reload after each run
    departures: Departures


class Carving(NamedTuple):
    """The slots of one fleet, and how likely they are to hold the work."""

    slots: tuple[Slot, ...]
    spare: float  # estimated seconds of room, below 0 if the work seems not to fit


def carve(
    rules: Rules,
    trucks: Mapping[int, int],
    loads: Sequence[Load],
    shortest: float,
    squeeze: float | None,
) -> Carving:
    """Slots of at least `shortest` seconds for the `loads`, on so many `trucks` in each pool.

    With no `squeeze`, urgent routes get all the time that they can use, and so room to take on
    lesser roads. Otherwise their slack goes to lesser routes, and that share of what lies scattered
    over the pools is gathered in one of them.
    """
    carver = _Carver(rules, trucks, shortest)
    tiers = sorted({load.tier for load in loads})
    for tier in tiers:
        own = [load for load in loads if load.tier == tier]
        carver.add(own, None if tier == tiers[-1] else squeeze, last=tier == tiers[-1])
    return Carving(tuple(carver.slots), carver.missing or carver.spare)


def longest_alone(rules: Rules, tier: Tier, salts: bool) -> float:
    """The seconds of the longest route of a tier that one truck can run on its own."""
    return min(rules.max_route_seconds, tier.cycle - rules.turnaround(salts))


class _Carver:
    def __init__(self, rules: Rules, trucks: Mapping[int, int], shortest: float) -> None:
        self._rules, self._shortest = rules, shortest
        self._pools = {pool: TruckPool(count) for pool, count in trucks.items() if count}
        self.slots: list[Slot] = []
        self.spare = 0.0  # seconds of room in the last tier, and in those that may take its roads
        self.missing = 0.0  # seconds, below 0, that the tiers before it lack

    def add(self, loads: list[Load], squeeze: float | None, *, last: bool) -> None:
        """Cut the slots of one tier. The `last` may have all the time that is left."""
        tier, salts = loads[0].tier, any(load.salts for load in loads)
        alone = longest_alone(self._rules, tier, salts)
        whole = min(alone, max(tier.due, *(load.seconds for load in loads)) * _MARGIN)
        able = [pool for pool in self._pools if any(pool in load.pools for load in loads)]
        first, work = len(self.slots), defaultdict[int, float](float)
        for load in sorted(loads, key=lambda load: (-load.trucks, -load.seconds)):
            if load.trucks > 1 or load.seconds > alone + 1e-3:
                self._cut_for(load, salts, whole, stretched=squeeze is None)
            else:
                work[load.pool] += load.seconds
        wanted = work if squeeze is None else _gathered(work, whole, squeeze)
        unmet = sum(
            max(self._fill(pool, tier, salts, whole, seconds, trim=squeeze is not None), 0)
            for pool, seconds in wanted.items()
        )
        if last:
            for pool in able:
                self._fill(pool, tier, salts, whole, 2 * unmet + whole, trim=False)
        else:
            unmet *= _ELSEWHERE
            for pool in sorted(able, key=lambda p: self._pools[p].most_out - self._pools[p].trucks):
                unmet = self._fill(pool, tier, salts, whole, unmet, trim=squeeze is not None)
        cut = [slot.seconds for slot in self.slots[first:]]
        need = sum(load.seconds * load.trucks for load in loads)
        if last:
            short = sum(seconds for seconds in cut if seconds < whole / 2)
            self.spare += sum(cut) - (1 - _SHORT_SLOT_WORTH) * short - need
        elif sum(cut) < need:
            self.missing += sum(cut) - need
        elif squeeze is None:
            self.spare += _SHORT_SLOT_WORTH * (sum(cut) - need)

    def _cut_for(self, load: Load, salts: bool, whole: float, *, stretched: bool) -> None:
        """Slots for a route that takes several trucks: side by side, or one behind the other."""
        rules, cycle = self._rules, load.tier.cycle
        if load.seconds > whole:
            turnaround = rules.turnaround(salts)
            whole = math.ceil((load.seconds + turnaround) / cycle) * cycle - turnaround
        most = min(whole if stretched else load.seconds * _MARGIN, whole, rules.max_route_seconds)
        for pool in sorted(load.pools & self._pools.keys(), key=lambda pool: pool != load.pool):
            if self._cut(pool, load.tier, salts, min(load.seconds, most), most, load.trucks):
                return

    def _fill(
        self, pool: int, tier: Tier, salts: bool, whole: float, seconds: float, *, trim: bool
    ) -> float:
        """Cut the longest slots until they hold so many seconds. Returns those still wanted."""
        while seconds > 0 and pool in self._pools:
            most = min(whole, seconds) if trim else whole
            if not (whole := self._cut(pool, tier, salts, self._shortest, most)):
                break
            seconds -= whole
        return seconds

    def _cut(
        self, pool: int, tier: Tier, salts: bool, least: float, most: float, trucks: int = 1
    ) -> float:
        """Book the longest slot that fits, and return its seconds; 0 if none of `least` does."""
        rules, own = self._rules, self._pools[pool]
        turnaround = rules.turnaround(salts)

        def rhythm(seconds: float) -> Rhythm:
            busy = max(whole_seconds(seconds + turnaround), 1)
            first_by = max(-whole_seconds(seconds - tier.due), 0)
            if math.isinf(tier.cycle):
                return Rhythm(busy, trucks, first_by)
            last_from = whole_seconds(rules.storm - tier.cycle)
            return Rhythm(busy, trucks, first_by, -whole_seconds(-tier.cycle), last_from)

        if most < least:
            return 0.0
        seconds, departures = most, own.fit(rhythm(most))
        if not departures:
            seconds, departures = least, own.fit(rhythm(least))
            low, high = rhythm(least).busy, rhythm(most).busy
            while departures and high - low > 1:
                middle = (low + high) // 2
                if found := own.fit(rhythm(middle - turnaround)):
                    low, seconds, departures = middle, middle - turnaround, found
                else:
                    high = middle
        if not departures:
            return 0.0
        own.book(rhythm(seconds), departures)
        self.slots += [Slot(pool, tier, seconds, salts, departures)] * trucks
        return seconds


def _gathered(work: Mapping[int, float], whole: float, squeeze: float) -> dict[int, float]:
    """By pool: the seconds of slots that it is to have for this work.

    A pool with little slack keeps it, and so can take over work from the one with the most.
    """
    slack = {pool: -seconds % whole for pool, seconds in work.items()}
    if not slack:
        return {}
    host = max(slack, key=slack.__getitem__)
    full = [pool for pool in work if pool != host and slack[pool] < _ROOMY * whole]
    wanted = {
        pool: min(seconds * (math.inf if pool in full else _MARGIN), seconds + slack[pool])
        for pool, seconds in work.items()
    }
    wanted[host] -= squeeze * sum(slack[pool] for pool in full)
    return wanted
