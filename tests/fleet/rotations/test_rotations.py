from collections import Counter
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st
from support.timetables import (
    balanced_timetables,
    deadhead_tables,
    periodic_by_matching,
    retimings,
    solved,
    times_of,
    timetables,
    trips_of,
)

from snowroute.errors import InputError, NoPlanError
from snowroute.fleet.deadheads.times import DeadheadTimes
from snowroute.fleet.rotations.linis_graph import linis_graph
from snowroute.transit.trip_table import read_trip_table

DAY = 86_400


@pytest.fixture
def six(root):
    return read_trip_table(root / "network_data/six-daily-trips.csv").trips


def groups(schedule):
    return sorted(map(len, schedule.rotations()), reverse=True)


def best_successors(trips, period, acceptable):
    """The fewest vehicles over every choice of successors whose cycles are acceptable."""
    fleets = []
    for order in permutations(range(len(trips))):
        pairs = [(a, trips[k]) for a, k in zip(trips, order, strict=True)]
        if any(a.destination != b.origin for a, b in pairs):
            continue
        cycles = set()
        for start in order:
            members = {start}
            while not members >= (following := {order[k] for k in members}):
                members |= following
            cycles.add(frozenset(trips[k] for k in members))
        if acceptable(cycles):
            fleets.append(sum(a.duration + (b.depart - a.arrive) % period for a, b in pairs))
    return min(fleets) // period if fleets else None


def test_example_1_has_two_hollows_at_b_and_groups_of_three_and_two(six):
    assert Counter(h.terminal for h in linis_graph(six, DAY)) == {"a": 1, "b": 2, "c": 1, "e": 1}
    assert groups(solved(six, period=DAY)) == [3, 2]


def test_example_1_needs_one_dummy_trip_at_b_for_the_papers_master_chain(six):
    schedule = solved(six, period=DAY, twins=True)
    assert (groups(schedule), schedule.core, schedule.lower_bound) == ([6], ["b"], 6)
    chain = " ".join(trip.id for block in schedule.blocks * 2 for trip in block)
    assert "psi phi beta gamma delta alpha" in chain


@pytest.mark.parametrize(("centre", "vehicles"), [("b", 5), ("e", 6), ("ae", 5)])
def test_the_centre_of_example_1(six, centre, vehicles):
    assert solved(six, period=DAY, centre=frozenset(centre)).vehicles == vehicles


def test_the_core_set_is_the_one_terminal_that_all_components_share():
    # As in the paper's Example 2: a joins all three components, and b and c each join two.
    trips = trips_of("a 1 b 2, b 3 a 24, a 9 b 10, b 11 c 12, c 13 a 32, a 17 c 18, c 19 a 40")
    assert len(groups(solved(trips, period=24))) == 3
    assert solved(trips, period=24, twins=True).core == ["a"]


@given(balanced_timetables(24, longest=40), st.integers(0, 2))
def test_the_twins_cover_every_trip_once_a_period_with_the_fewest_vehicles(trips, layover):
    schedule = solved(trips, period=24, layover=layover)
    padded = [replace(trip, arrive=trip.arrive + layover) for trip in trips]
    assert schedule.vehicles == schedule.lower_bound == periodic_by_matching(padded, 24)
    at = list(range(schedule.vehicles))
    for _ in range(3):
        assert sorted(t.id for k in at for t in schedule.blocks[k]) == sorted(t.id for t in trips)
        at = [schedule.following[k] for k in at]


@settings(max_examples=60)
@given(balanced_timetables(24, longest=30, tours=3), st.sampled_from(["twins", "centre"]))
def test_twins_and_centres_match_brute_force(trips, aim):
    assume(len(trips) <= 7)
    centre = trips[0].origin
    if aim == "twins":
        rules, fewest = {"twins": True}, best_successors(trips, 24, lambda cycles: len(cycles) == 1)
    else:
        rules = {"centre": frozenset(centre)}
        fewest = best_successors(
            trips, 24, lambda cycles: all(centre in {t.origin for t in c} for c in cycles)
        )
    if fewest is None:
        with pytest.raises(NoPlanError, match="no trip joins"):
            solved(trips, period=24, **rules)
    else:
        assert solved(trips, period=24, **rules).vehicles == fewest


@given(timetables(most=10), deadhead_tables(), st.sampled_from([7, 24, 50]))
def test_deadheads_balance_a_timetable_with_the_fewest_vehicles(trips, times, period):
    fewest = periodic_by_matching(trips, period, times)
    if fewest is None:
        with pytest.raises(InputError, match="do not join"):
            solved(trips, period=period, deadheads=times)
    else:
        assert solved(trips, period=period, deadheads=times).vehicles == fewest


@settings(max_examples=40)
@given(timetables(most=4, tolerance=2, horizon=12), deadhead_tables())
def test_shifts_reach_across_the_end_of_the_period(trips, times):
    assume(periodic_by_matching(trips, 12, times))
    best = min((periodic_by_matching(moved, 12, times), *size) for moved, *size in retimings(trips))
    schedule = solved(trips, period=12, deadheads=times)
    shifts = schedule.shifts.values()
    assert (schedule.vehicles, len(shifts), sum(map(abs, shifts))) == best


def test_an_unbalanced_timetable_names_its_terminals_and_the_deadheads():
    with pytest.raises(InputError) as caught:
        solved(trips_of("a 0 b 5, a 6 b 9, b 10 c 12"), period=24)
    for words in (
        "than leave at b (1), c (1)",
        "than arrive at a (2)",
        "1 from b to a, 1 from c to a",
    ):
        assert words in str(caught.value)


def test_deadheads_join_routes_that_share_no_terminal():
    trips = trips_of("a 6 a 10, c 14 c 18")
    schedule = solved(trips, period=24, twins=True, deadheads=times_of(ac=1))
    assert groups(schedule) == [1]
    trips = trips_of("a 6 a 10, c 6 c 10")
    schedule = solved(trips, period=24, twins=True, deadheads=times_of(ac=1))
    assert groups(schedule) == [2]


@settings(max_examples=50)
@given(timetables(most=8), deadhead_tables())
def test_twins_with_deadheads_are_one_drivable_group(trips, times):
    assume(np.isfinite(times.seconds).all())
    terminals = sorted({t.origin for t in trips} | {t.destination for t in trips})
    rows = [times.index[terminal] for terminal in terminals]
    own = DeadheadTimes(terminals, times.seconds[np.ix_(rows, rows)])
    (group,) = groups(solved(trips, period=24, twins=True, deadheads=own))
    assert group >= periodic_by_matching(trips, 24, own)


@settings(max_examples=30)
@given(balanced_timetables(24, longest=12, tours=3))
def test_shifts_never_cost_a_twin(trips):
    try:
        fixed = solved(trips, period=24, twins=True)
    except NoPlanError:
        reject()
    flexible = [replace(trip, late=2) for trip in trips]
    assert solved(flexible, period=24, twins=True).vehicles <= fixed.vehicles
