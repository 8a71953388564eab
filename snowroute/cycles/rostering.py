"""When each route's runs leave, and which truck takes each, for the fewest trucks."""

import math
import random
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple, get_args

from snowroute.chains import Trip
from snowroute.cycles.pool import Departures, Rhythm, Timing, TruckPool
from snowroute.errors import InputError
from snowroute.fleet.blocking import build_schedule
from snowroute.fleet.check import check_schedule
from snowroute.fleet.rules import FleetRules
from snowroute.scenario import Rules

MAX_RUNS = 10_000
_ROUNDING = 6e-4  # seconds: between what the search and the check let a time pass a limit by
_EFFORT = 60_000  # over a pool's routes times its runs: how many orders of its routes are tried
_MOST_ORDERS = 120


class RepeatedRoute(NamedTuple):
    """A route as the roster sees it."""

    pool: Hashable  # its depot and its type of truck
    rhythm: Rhythm
    known: Departures = ()  # times that suited it before, which are kept unless others do better


class TruckRun(NamedTuple):
    """One truck's drive of one route."""

    truck: int  # its number, from 1
    route: int  # its place among the routes that were given
    run: int  # of that route, from 1
    depart: int  # seconds from the start of the storm


def whole_seconds(seconds: float) -> int:
    """Rounded up, but not for a mere error of rounding."""
    return math.ceil(seconds - _ROUNDING)


def rhythm_of(
    rules: Rules, seconds: float, trucks: int, salts: bool, ends: Mapping[str, tuple[float, float]]
) -> Rhythm:
    """The rhythm of a route that takes `seconds`, and spreads salt or not.

    `ends` has, for each class that it serves, the seconds from leaving until its first and its last
    pass are made. A route that is late even if it leaves at once does leave at once.
    """
    first_by, every, last_from = math.inf, math.inf, 0
    for name, (first, last) in ends.items():
        kind = rules.classes[name]
        first_by = min(first_by, -whole_seconds(last - kind.deadline))
        if kind.cycle < rules.storm:
            every = min(every, max(-whole_seconds(-kind.cycle), 1))
            last_from = max(last_from, whole_seconds(rules.storm - kind.cycle - first))
    busy = max(whole_seconds(seconds + rules.turnaround(salts)), 1)
    return Rhythm(busy, trucks, int(max(first_by, 0)) if ends else 0, every, last_from)


def timetable(routes: Sequence[RepeatedRoute]) -> list[Departures]:
    """Each route's departures: for the fewest trucks found, and then for the least time."""
    if (
        runs := sum(route.rhythm.runs_from(0) * route.rhythm.trucks for route in routes)
    ) > MAX_RUNS:
        raise InputError(
            f"The cycles make {runs:,} runs, and a roster's limit is {MAX_RUNS:,}. "
            "Lower storm_minutes, or raise the shortest cycle_minutes."
        )
    found: dict[int, Departures] = {}
    for members in _by_pool(routes).values():
        found.update(zip(members, _pool_timetable(tuple(routes[n] for n in members)), strict=True))
    return [found[index] for index in range(len(routes))]


def trucks_by_pool(
    routes: Sequence[RepeatedRoute], times: Sequence[Departures]
) -> dict[Hashable, int]:
    """The trucks that each pool needs for these departures."""
    return {
        pool: _score((routes[index].rhythm, times[index]) for index in members)[0]
        for pool, members in _by_pool(routes).items()
    }


def deal_out(routes: Sequence[RepeatedRoute], times: Sequence[Departures]) -> list[TruckRun]:
    """The runs truck by truck. A truck stays on its route where that costs nothing."""
    terminals = {pool: str(number) for number, pool in enumerate(_by_pool(routes))}
    trips = [
        Trip(f"{index}.{run}.{mate}", at, depart, at, depart + route.rhythm.busy, line=str(index))
        for index, route in enumerate(routes)
        for at in [terminals[route.pool]]
        for run, depart in enumerate(times[index], 1)
        for mate in range(route.rhythm.trucks)
    ]
    schedule = build_schedule(trips, FleetRules())
    check_schedule(trips, FleetRules(), schedule)
    blocks = sorted(
        schedule.blocks, key=lambda own: (int(own[0].origin), own[0].depart, int(own[0].line))
    )
    return [
        TruckRun(truck, int(trip.line), int(trip.id.split(".")[1]), trip.depart)
        for truck, block in enumerate(blocks, 1)
        for trip in block
    ]


def _by_pool(routes: Sequence[RepeatedRoute]) -> dict[Hashable, list[int]]:
    members = defaultdict(list)
    for index, route in enumerate(routes):
        members[route.pool].append(index)
    return members


def _score(booked: Iterable[tuple[Rhythm, Departures]]) -> tuple[int, int]:
    """The trucks, and the seconds for which they are busy."""
    pool, seconds = TruckPool(0), 0
    for rhythm, departures in booked:
        pool.book(rhythm, departures)
        seconds += rhythm.busy * rhythm.trucks * len(departures)
    return pool.most_out, seconds


@lru_cache(maxsize=10_000)
def _pool_timetable(routes: tuple[RepeatedRoute, ...]) -> list[Departures]:
    """Start from the known times, and take a truck away for as long as the runs still fit."""
    rhythms = [route.rhythm for route in routes]
    best = [
        rhythm.thinned(known) if rhythm.allows(known) else rhythm.regular(0)
        for _, rhythm, known in routes
    ]
    score = _score(zip(rhythms, best, strict=True))
    trucks, least = score[0], _least_trucks(rhythms)
    orders = _orders(routes, sum(map(len, best)))
    while trucks >= least:
        # With no truck saved, only fewer runs would be a gain.
        timings = get_args(Timing)[: 1 if trucks == score[0] else None]
        tries = (_placed(rhythms, order, trucks, each) for each in timings for order in orders)
        if found := next(filter(None, tries), None):
            if (new := _score(zip(rhythms, found, strict=True))) < score:
                best, score = found, new
        elif trucks < score[0]:
            break
        trucks = min(trucks, score[0]) - 1
    return best


def _least_trucks(rhythms: list[Rhythm]) -> int:
    """Enough for the first runs that must be over by each moment."""
    ends = [rhythm.first_by + rhythm.busy for rhythm in rhythms]
    needs = (
        sum(r.busy * r.trucks for r, own in zip(rhythms, ends, strict=True) if own <= end) / end
        for end in set(ends)
    )
    return max(math.ceil(max(needs)), *(rhythm.trucks for rhythm in rhythms))


def _orders(routes: Sequence[RepeatedRoute], runs: int) -> list[list[int]]:
    """Orders in which to place the routes: the hardest to place first, and shuffles of that."""

    def ordered(keys: Sequence[tuple[float, ...]]) -> list[int]:
        return sorted(range(len(routes)), key=keys.__getitem__)

    rhythms, rng = [route.rhythm for route in routes], random.Random(0)
    urgency = [min(r.every, r.first_by + r.busy) for r in rhythms]
    orders = [
        ordered([(r.every, -r.trucks, -r.busy) for r in rhythms]),
        ordered([(r.first_by, -r.trucks) for r in rhythms]),
        ordered([(route.rhythm.every, *route.known[:1]) for route in routes]),
    ]
    count = min(_EFFORT // (len(routes) * runs), _MOST_ORDERS)
    if math.factorial(min(len(routes), 10)) <= count:
        orders, count = [*orders, *map(list, permutations(range(len(routes))))], 0
    for turn in range(count):
        spread = (0.1, 0.5, 3)[turn % 3]
        keys = [
            (due / math.sqrt(r.busy) * rng.lognormvariate(0, spread),)
            for due, r in zip(urgency, rhythms, strict=True)
        ]
        orders.append(ordered(keys))
    return list(map(list, dict.fromkeys(map(tuple, orders))))


def _placed(
    rhythms: list[Rhythm], order: list[int], trucks: int, timing: Timing
) -> list[Departures] | None:
    pool, times = TruckPool(trucks), [Departures()] * len(rhythms)
    for index in order:
        if (departures := pool.fit(rhythms[index], timing)) is None:
            return None
        pool.book(rhythms[index], departures)
        times[index] = departures
    return times
