from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.timetables import (
    by_matching,
    deadhead_tables,
    retimings,
    solved,
    times_of,
    timetables,
    trips_of,
)

from snowroute.chains import fleet_size
from snowroute.fleet.blocking import build_schedule
from snowroute.fleet.bounds import lower_bounds, shortened_trips_bound
from snowroute.fleet.check import check_schedule
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.shifts.perturbation import perturb
from snowroute.transit.trip_table import read_trip_table


def eighteen(root, minutes):
    trips = read_trip_table(root / "network_data/eighteen-trips.csv").trips
    return [replace(trip, early=60 * minutes, late=60 * minutes) for trip in trips]


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize(("minutes", "vehicles"), [(0, 4), (4, 4), (5, 3), (15, 2)])
def test_the_1980_example(root, minutes, vehicles, exact):
    assert solved(eighteen(root, minutes), exact=exact).vehicles == vehicles


def test_the_perturbation_alone_finds_the_papers_saving(root):
    trips = eighteen(root, 10)
    assert fleet_size(perturb(trips, Deadline())) == 3


def test_one_trip_moves_where_one_is_enough(root):
    # Trip 5 arrives ten minutes after trip 6 leaves.
    assert list(map(abs, solved(eighteen(root, 10)).shifts.values())) == [600]
    assert solved(eighteen(root, 5)).shifts == {"5": -300, "6": 300}


@settings(max_examples=60)
@given(timetables(most=5, tolerance=2, horizon=12), st.none() | deadhead_tables())
def test_small_cases_match_brute_force_in_vehicles_trips_moved_and_seconds(trips, times):
    best = min((by_matching(moved, times)[0], *size) for moved, *size in retimings(trips))
    schedule = solved(trips, deadheads=times)
    shifts = schedule.shifts.values()
    assert (schedule.vehicles, len(shifts), sum(map(abs, shifts))) == best
    assert schedule.lower_bound == schedule.vehicles
    assert schedule.least_shifts


@settings(max_examples=25)
@given(timetables(most=14, tolerance=6), st.none() | deadhead_tables(), st.integers(0, 2))
def test_lower_bounds_then_the_optimum_then_the_heuristic_then_no_shifts(trips, times, layover):
    exact = solved(trips, deadheads=times, layover=layover)
    heuristic = solved(trips, deadheads=times, layover=layover, exact=False)
    assert exact.lower_bound == exact.vehicles
    fixed = by_matching(trips, times, layover)[0]
    assert heuristic.lower_bound <= exact.vehicles <= heuristic.vehicles <= fixed


@given(timetables(most=20, tolerance=6))
def test_the_perturbation_keeps_the_tolerances_and_never_costs_a_vehicle(trips):
    shifted = perturb(trips, Deadline())
    assert all(trip.early >= 0 and trip.late >= 0 for trip in shifted)
    assert sum(shortened_trips_bound(trips)) <= fleet_size(shifted) <= fleet_size(trips)


def test_the_node_cover_adds_to_the_shortened_fleet():
    # Shortened, the middle trip fits between the others. At its real length it misses one.
    first, middle, last = trips_of("a 0 b 12, b 10 c 20, c 18 d 30")
    assert shortened_trips_bound([first, replace(middle, early=2, late=2), last]) == (1, 1)


def test_a_negative_loop_feeds_itself_in_the_1985_bound_so_another_bound_steps_in():
    trips = trips_of("a 10 a 12", early=5, late=5)
    assert shortened_trips_bound(trips) == (0, 0)
    assert max(lower_bounds(trips, None).values()) == 1


def test_the_1985_bound_is_not_offered_with_deadheads():
    trips = trips_of("a 0 b 10, a 20 b 30", late=1)
    assert sum(shortened_trips_bound(trips)) == 2
    assert max(lower_bounds(trips, times_of(ab=5)).values()) == 1


def test_a_search_with_no_time_still_gives_valid_blocks(root):
    trips = eighteen(root, 15)
    schedule = build_schedule(trips, FleetRules(), Deadline.after(0))
    check_schedule(trips, FleetRules(), schedule)
    assert schedule.vehicles == 4
