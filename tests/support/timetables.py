"""Small timetables for the fleet tests, and brute-force answers that share no code with them."""

import math
from itertools import product

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from snowroute.chains import Trip
from snowroute.fleet.blocking import build_schedule
from snowroute.fleet.check import check_schedule
from snowroute.fleet.deadheads.times import DeadheadTimes
from snowroute.fleet.rules import FleetRules

TERMINALS = "abcd"


def trips_of(text, **fields):
    """From 'a 0 b 10, b 12 a 20'. The ids are 1, 2 and so on."""
    rows = (part.split() for part in text.split(","))
    return [Trip(str(n), a, int(s), b, int(e), **fields) for n, (a, s, b, e) in enumerate(rows, 1)]


def times_of(**seconds):
    """From ab=5: both ways, and no way between the other terminals."""
    table = np.full((4, 4), np.inf)
    for (a, b), value in seconds.items():
        table[TERMINALS.index(a), TERMINALS.index(b)] = value
    return DeadheadTimes(TERMINALS, np.minimum(table, table.T))


def solved(trips, **rules):
    """A schedule that has passed the independent check."""
    schedule = build_schedule(trips, FleetRules(**rules))
    check_schedule(trips, FleetRules(**rules), schedule)
    return schedule


@st.composite
def timetables(draw, most=12, tolerance=0, types=("",), horizon=30):
    """Crowded, with ties, loops, and trips that are shorter than their tolerance."""
    terminal = st.sampled_from(TERMINALS[: draw(st.integers(1, 4))])
    trips = []
    for number in range(draw(st.integers(1, most))):
        depart = draw(st.integers(0, horizon))
        trips.append(
            Trip(
                str(number),
                draw(terminal),
                depart,
                draw(terminal),
                depart + draw(st.integers(1, 10)),
                early=min(depart, draw(st.integers(0, tolerance))),
                late=draw(st.integers(0, tolerance)),
                vehicle_type=draw(st.sampled_from(types)),
            )
        )
    return trips


@st.composite
def balanced_timetables(draw, period, longest, tours=4):
    """Closed tours at random times, so that each terminal has as many arrivals as departures."""
    trips = []
    for _ in range(draw(st.integers(1, tours))):
        tour = draw(st.lists(st.sampled_from(TERMINALS), min_size=1, max_size=3))
        for here, there in zip(tour, tour[1:] + tour[:1], strict=True):
            depart = draw(st.integers(0, 23)) * period // 24
            arrive = depart + draw(st.integers(1, longest)) * period // 24
            trips.append(Trip(str(len(trips)), here, depart, there, arrive))
    return trips


def deadhead_tables():
    """One-way, with gaps and zeros, and with no regard for the triangle inequality."""
    cells = st.lists(st.sampled_from([0, 1, 2, 3, 5, 9, math.inf]), min_size=16, max_size=16)
    return cells.map(lambda values: DeadheadTimes(TERMINALS, np.reshape(values, (4, 4)) * 1.0))


def travel(times, before, after):
    if before.destination == after.origin:
        return 0
    return times.between(before.destination, after.origin) if times else math.inf


def by_matching(trips, times=None, layover=0):
    """The fewest vehicles and then the least deadhead, by assigning each trip its successor."""
    vehicle = 10**7
    cost = np.full((len(trips), len(trips)), vehicle)
    for (i, a), (j, b) in product(enumerate(trips), repeat=2):
        if a.arrive + layover + travel(times, a, b) <= b.depart:
            cost[i, j] = max(travel(times, a, b), a.destination != b.origin)
    return divmod(int(cost[linear_sum_assignment(cost)].sum()), vehicle)


def periodic_by_matching(trips, period, times=None):
    """The fewest vehicles: all the time that is spent, over the period. None if unbalanced."""
    never = 10**9
    cost = np.full((len(trips), len(trips)), never)
    for (i, a), (j, b) in product(enumerate(trips), repeat=2):
        if (way := travel(times, a, b)) < math.inf:
            cost[i, j] = a.duration + way + (b.depart - a.arrive - way) % period
    total = cost[linear_sum_assignment(cost)].sum()
    return total // period if total < never else None


def retimings(trips):
    """Every way to shift the trips by whole seconds, with how many move and how far in all."""
    for shifts in product(*(range(-trip.early, trip.late + 1) for trip in trips)):
        moved = [trip.shifted(shift) for trip, shift in zip(trips, shifts, strict=True)]
        yield moved, sum(map(bool, shifts)), sum(map(abs, shifts))
