import random
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment
from support.timetables import (
    balanced_timetables,
    deadhead_tables,
    periodic_by_matching,
    solved,
    times_of,
    timetables,
    trips_of,
)

from snowroute.chains import build_chains, fleet_size
from snowroute.files.tables import DAY, HOUR
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.maintenance.exact_gaps import better_gaps
from snowroute.fleet.maintenance.nights import link_overnight
from snowroute.fleet.maintenance.stays import review
from snowroute.fleet.maintenance.swapping import Swapper, link_greedily
from snowroute.fleet.rules import FleetRules
from snowroute.transit.trip_table import read_trip_table


def in_hours(text):
    return [replace(t, depart=t.depart * HOUR, arrive=t.arrive * HOUR) for t in trips_of(text)]


def test_the_1980_example_meets_the_rule_with_two_gaps_for_three_vehicles(root):
    trips = read_trip_table(root / "network_data/eighteen-trips.csv").trips
    schedule = solved([replace(trip, early=300, late=300) for trip in trips], home="1")
    assert (schedule.vehicles, schedule.upkeep.met, schedule.upkeep.daily) == (3, True, 2)


@given(timetables(most=25), st.integers(1, 12))
def test_the_greedy_linking_has_as_many_gaps_as_the_best_assignment(trips, gap):
    assume(any(trip.origin == "a" for trip in trips))
    chains = link_greedily(build_chains(trips), FleetRules(home="a", maintenance=gap))
    assert len(chains) == fleet_size(trips)
    waits = [b.depart - a.arrive for c in chains for a, b in pairwise(c) if b.origin == "a"]
    assert min(waits, default=0) >= 0
    arrivals = np.array([trip.arrive for trip in trips if trip.destination == "a"])
    wait = np.array([trip.depart for trip in trips if trip.origin == "a"]) - arrivals[:, None]
    worth = 1000 * (wait >= 0) + (wait >= gap)
    best = worth[linear_sum_assignment(worth, maximize=True)].sum()
    assert divmod(best, 1000) == (len(waits), sum(wait >= gap for wait in waits))


def test_swapping_shares_out_a_rich_supertrips_gaps():
    # Kept to their lines, one vehicle has both gaps and the other none. They meet at b at noon.
    trips = in_hours("b 6 a 7, a 9 b 10, b 13 a 14, a 16 b 17, b 6 b 11, b 12 b 18")
    trips = [
        replace(trip, line="long" if trip.origin == trip.destination else "") for trip in trips
    ]
    upkeep = solved(trips, home="a").upkeep
    assert [len(stays) for stays in upkeep.stays] == [1, 1]


def test_vehicles_go_back_to_their_lines_where_that_costs_no_gap():
    x1, x2, y1, y2 = (
        replace(trip, line=line)
        for trip, line in zip(in_hours("a 6 b 7, b 9 a 10, a 6 b 8, b 9 a 11"), "xxyy", strict=True)
    )
    swapper = Swapper([[x1, y2], [y1, x2]], FleetRules(home="a"), random.Random(0))
    assert swapper.regroup_lines()
    assert swapper.chains == [[x1, x2], [y1, y2]]
    assert not swapper.regroup_lines()


def test_a_line_that_never_comes_home_is_overdue_unless_it_may_deadhead():
    trips = in_hours("a 6 b 7, b 8 a 20, c 6 c 20")
    upkeep = solved(trips, home="a").upkeep
    assert (upkeep.met, len(upkeep.overdue)) == (False, 1)
    schedule = solved(trips, home="a", deadheads=times_of(ac=HOUR))
    assert (schedule.vehicles, schedule.upkeep.met, schedule.upkeep.daily) == (2, True, 2)


def test_a_short_night_at_home_is_no_gap():
    assert solved(in_hours("a 0 a 22"), home="a").upkeep.met
    assert not solved(in_hours("a 0 a 23"), home="a").upkeep.met


def test_a_vehicle_waits_at_home_before_it_deadheads():
    schedule = solved(in_hours("b 6 a 7, b 12 b 20"), home="a", deadheads=times_of(ab=HOUR))
    assert schedule.upkeep.stays == [[(7 * HOUR, 11 * HOUR)]]


def rule_can_be_met(trips, gap):
    """By trying every choice of successors that needs no more than the day's minimum fleet."""
    for order in permutations(trips):
        pairs = list(zip(trips, order, strict=True))
        nights = {a for a, b in pairs if b.depart < a.arrive}
        if any(a.destination != b.origin for a, b in pairs) or len(nights) > fleet_size(trips):
            continue
        following = dict(pairs)

        def days_to_gap(trip, following=following, nights=nights):
            days = 0
            for _ in range(2 * len(trips)):
                after = following[trip]
                wait = after.depart + DAY * (trip in nights) - trip.arrive
                if trip.destination == "a" and wait >= gap:
                    return days
                days, trip = days + (trip in nights), after
            return 9

        if all(days_to_gap(following[night]) < 2 for night in nights) and nights:
            return True
    return False


@settings(max_examples=80)
@given(balanced_timetables(DAY * 2 // 3, longest=5, tours=3))
def test_the_rule_is_met_whenever_brute_force_can_meet_it(trips):
    assume(len(trips) <= 7 and any(trip.origin == "a" for trip in trips))
    schedule = solved(trips, home="a")
    assert schedule.vehicles == fleet_size(trips)
    possible, rules = rule_can_be_met(trips, 90 * 60), FleetRules(home="a")
    assert schedule.upkeep.met == possible
    # The exact model alone, with nothing known.
    chains, out_of_reach = better_gaps(build_chains(trips), (len(trips), 9), rules, Deadline())
    assert (len(chains), out_of_reach) == (schedule.vehicles, not possible)
    assert review(*link_overnight(chains, rules), rules).met == possible


@settings(max_examples=40)
@given(timetables(most=14), st.none() | deadhead_tables(), st.booleans(), st.integers(0, 1))
def test_maintenance_never_costs_a_vehicle(trips, times, periodic, layover):
    trips = [replace(t, depart=t.depart * 2700, arrive=t.arrive * 2700) for t in trips]
    assume(not periodic or periodic_by_matching(trips, DAY, times))
    rules = {"deadheads": times, "period": DAY if periodic else None, "layover": layover * 2700}
    maintained = solved(trips, home=trips[0].origin, **rules)
    assert maintained.vehicles == solved(trips, **rules).vehicles
