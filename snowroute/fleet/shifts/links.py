"""Chains of flexible trips, held as links, and the two moves that rearrange them.

A link array gives each trip's successor. Trips have no fixed times here: links are feasible as
long as some departure times within the tolerances make them so.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from snowroute.chains import Chain, Trip, follow_links
from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.fleet.arrays import TripArrays
from snowroute.fleet.deadheads.times import service_trips

NONE = -1  # in place of a trip: before a chain's first, or after its last
_MAX_CUT_CHAINS = 200
_MAX_CUTS = 100
_MAX_PINNINGS = 30


class ShiftWindows(NamedTuple):
    """The times between which each trip may depart."""

    earliest: Floats  # seconds
    latest: Floats  # seconds


class Cut(NamedTuple):
    """Chains cut at one moment, and what joining each head (row) to each tail (column) means."""

    heads: Ints  # the last trip before the moment, or NONE
    tails: Ints  # the first after it, or NONE
    slack: Floats  # seconds to spare at best; infinite where either is NONE
    deadhead: Floats  # seconds; zero where either is NONE


class RelinkingRules(NamedTuple):
    """Which chain to save, and which classes of trip may follow which on the way."""

    ends: Flags  # the last trips of the chains that may be saved
    classes: Ints  # each trip's class, such as its vehicle type, numbered from 0
    may_follow: Flags  # by the class of the first trip, then of the second


def links_of(trips: Sequence[Trip], chains: Sequence[Chain]) -> Ints:
    """The link array of `chains`: for each of `trips`, the place of the next in its chain."""
    number = {trip.id: index for index, trip in enumerate(trips)}
    links = np.full(len(trips), NONE)
    for chain in chains:
        for first, second in pairwise(service_trips([chain])):
            links[number[first.id]] = number[second.id]
    return links


def paths_of(links: Ints) -> list[list[int]]:
    """The chains of a link array, each as the places of its trips in driving order."""
    return follow_links(len(links), {k: n for k, n in enumerate(links.tolist()) if n != NONE})


def chain_count(links: Ints) -> int:
    """The number of chains, and so of vehicles."""
    return int((links == NONE).sum())


def predecessors(links: Ints) -> Ints:
    """For each trip, the one before it in its chain, or NONE."""
    before = np.full(len(links), NONE)
    linked = np.flatnonzero(links != NONE)
    before[links[linked]] = linked
    return before


def windows(trips: TripArrays, links: Ints, limits: ShiftWindows | None = None) -> ShiftWindows:
    """The `limits` on each departure, narrowed by the trips before and after it in its chain.

    Where the links are infeasible, some trip's earliest time comes out after its latest.
    """
    earliest, latest = limits or (trips.earliest, trips.latest)
    first = np.flatnonzero(links != NONE)
    second = links[first]
    spacing = trips.spacing(first, second)
    return ShiftWindows(
        _pushed(earliest, trips.latest + 1, first, second, spacing),
        -_pushed(-latest, 1 - trips.earliest, second, first, spacing),
    )


def _pushed(times: Floats, caps: Floats, first: Ints, second: Ints, spacing: Floats) -> Floats:
    times, caps = times.copy(), caps[second]
    while True:
        needed = np.minimum(times[first] + spacing, caps)
        moved = needed > times[second]
        if not moved.any():
            return times
        times[second[moved]] = needed[moved]


def without_one_chain(
    trips: TripArrays,
    links: Ints,
    rng: np.random.Generator,
    limits: ShiftWindows | None = None,
    allowed: RelinkingRules | None = None,
) -> Ints | None:
    """Links with one chain fewer, if an augmenting path is found.

    The path hands each vehicle on to another's next trip, until one takes a chain's first trip: a
    unit-reduction deadhead chain, blended with shifts. It is sought as if every trip could both
    leave late and arrive early. Where it then counts on both, the trip is pinned to one time and
    the search repeats.
    """
    limits = limits or ShiftWindows(trips.earliest, trips.latest)
    allowed = allowed or RelinkingRules(
        links == NONE, np.zeros_like(links), np.ones((1, 1), dtype=bool)
    )
    pinned = limits
    for _ in range(_MAX_PINNINGS):
        pinned = windows(trips, links, pinned)
        found = _augmented(trips, links, pinned, rng, allowed)
        if found is None:
            return None
        needed = windows(trips, found, limits)
        clashes = np.flatnonzero(needed.earliest > needed.latest)
        if not len(clashes):
            return found
        loose = clashes[pinned.earliest[clashes] < pinned.latest[clashes]]
        if not len(loose):
            return None
        trip = rng.choice(loose)
        pinned.earliest[trip] = pinned.latest[trip] = pinned[rng.integers(2)][trip]
    return None


def _augmented(
    trips: TripArrays,
    links: Ints,
    window: ShiftWindows,
    rng: np.random.Generator,
    allowed: RelinkingRules,
) -> Ints | None:
    """Breadth first from the chains' last trips, a whole level of freed vehicles at a time."""
    before = predecessors(links)
    arrive = window.earliest + trips.duration
    unreached = np.ones(len(trips), dtype=bool)
    level_of = np.zeros(len(trips), dtype=int)
    ends, classes, may_follow = allowed
    levels = [np.flatnonzero(ends)]
    while True:
        able = [levels[-1][column[classes[levels[-1]]]] for column in may_follow.T]
        reach = np.array([trips.reach(freed, arrive[freed]) for freed in able])
        reached = np.flatnonzero(unreached & (window.latest >= reach[classes, trips.origin]))
        if not len(reached):
            return None
        unreached[reached], level_of[reached] = False, len(levels) - 1
        firsts = reached[before[reached] == NONE]
        if len(firsts):
            break
        levels.append(before[reached])

    found, trip = links.copy(), rng.choice(firsts)
    while trip != NONE:
        freed = levels[level_of[trip]]
        freed = freed[may_follow[classes[freed], classes[trip]]]
        deadhead = trips.deadhead(freed, trip)
        slack = window.latest[trip] - arrive[freed] - deadhead
        giver = freed[np.argmax((slack + 1) * rng.uniform(0.01, 1, len(freed)) ** 2)]
        found[giver], trip = trip, links[giver]
    return found


def exchange_tails(
    trips: TripArrays,
    links: Ints,
    moment: float,
    cost: Callable[[Cut], Floats],
    rng: np.random.Generator,
    spare: int = 0,
) -> Ints:
    """Cut the chains at `moment`, and join heads to tails again in the cheapest feasible way.

    `cost` prices each pair. `spare` empty chains let chains split.
    """
    window = windows(trips, links)
    done = window.earliest + window.latest < 2 * moment
    heads = np.flatnonzero(done & ((links == NONE) | ~done[links]))
    starts = np.flatnonzero(~done & (predecessors(links) == NONE))
    heads, tails = (
        np.concatenate([heads, np.full(len(starts) + spare, NONE)]),
        np.concatenate([links[heads], starts, np.full(spare, NONE)]),
    )
    if len(heads) > _MAX_CUT_CHAINS:
        some = rng.choice(len(heads), _MAX_CUT_CHAINS, replace=False)
        heads, tails = heads[some], tails[some]
    rows = heads[:, None]
    unlinked = (rows == NONE) | (tails == NONE)
    deadhead = np.where(unlinked, 0, trips.deadhead(rows, tails))
    slack = window.latest[tails] - (window.earliest + trips.duration)[rows] - deadhead
    slack[unlinked] = np.inf
    cut = Cut(heads, tails, np.maximum(slack, 0), np.where(slack >= 0, deadhead, 0))
    prices = np.where(slack >= 0, cost(cut), np.inf)
    _, chosen = linear_sum_assignment(prices)
    result = links.copy()
    result[heads[heads != NONE]] = tails[chosen][heads != NONE]
    return result


def cut_moments(trips: TripArrays, links: Ints, rng: np.random.Generator) -> Floats:
    """Moments through the day, two for each trip of an average chain."""
    count = min(2 * len(trips) // chain_count(links) + 2, _MAX_CUTS)
    return np.sort(rng.choice(trips.depart, count) + rng.choice([-1, 1], count))
