import math
from itertools import pairwise

import pytest
from hypothesis import given
from support.timetables import by_matching, timetables, trips_of

from snowroute.chains import (
    ChainRule,
    DeficitFunction,
    Trip,
    build_chains,
    deficit_functions,
    fleet_by_terminal,
    fleet_size,
    most_at_once,
)
from snowroute.transit.trip_table import read_trip_table


def ids(chains):
    return [[trip.id for trip in chain] for chain in chains]


def test_the_1980_example_has_the_surpluses_of_its_table_3(root):
    trips = read_trip_table(root / "network_data/eighteen-trips.csv").trips
    assert fleet_by_terminal(trips) == {"1": 2, "2": 2, "3": 0, "4": 0}
    deficit = deficit_functions(trips)["2"]
    surpluses = [deficit.maximum - level for level in deficit.levels]
    assert surpluses == [3, 2, 3, 2, 3, 2, 3, 4, 3, 2, 1, 2, 1, 0, 1, 2]


def test_peaks_and_hollows_alternate_and_a_hollow_may_be_a_point():
    deficit = DeficitFunction(departures=[1, 5, 9], arrivals=[3, 9, 12])
    assert deficit.peaks() == [(1, 3), (5, 9), (9, 12)]
    assert deficit.hollows() == [(-math.inf, 1), (3, 5), (9, 9), (12, math.inf)]
    assert [deficit.at(time) for time in (0, 1, 3, 9, 12)] == [0, 1, 0, 1, 0]


def test_a_terminal_that_needs_no_vehicle_starts_in_a_peak():
    deficit = DeficitFunction(departures=[4], arrivals=[2])
    assert deficit.maximum == 0
    assert deficit.peaks() == [(-math.inf, 2), (4, math.inf)]
    assert deficit.hollows() == [(2, 4)]


def test_each_rule_picks_its_own_vehicle():
    trips = [
        Trip("first", "a", 0, "b", 1, line="x"),
        Trip("same line", "a", 0, "b", 2, line="y"),
        Trip("last", "a", 0, "b", 3, line="z"),
        Trip("next", "b", 5, "a", 6, line="y"),
    ]
    assert ["first", "next"] in ids(build_chains(trips, ChainRule.FIFO))
    assert ["last", "next"] in ids(build_chains(trips, ChainRule.LIFO))
    assert ["same line", "next"] in ids(build_chains(trips, ChainRule.HOLLOW))


def test_plow_routes_share_a_truck_only_one_after_another():
    routes = trips_of("yard 0 yard 60, yard 0 yard 50, yard 50 yard 90, barn 70 barn 80")
    assert fleet_by_terminal(routes) == {"yard": 2, "barn": 1}
    assert most_at_once((route.depart, route.arrive) for route in routes) == 2


def test_a_trip_must_take_time():
    with pytest.raises(ValueError, match="must arrive after"):
        Trip("1", "a", 5, "a", 5)


@given(timetables(most=25))
def test_the_deficit_formula_equals_maximum_matching(trips):
    assert fleet_size(trips) == by_matching(trips)[0]


@pytest.mark.parametrize("rule", ChainRule)
@given(trips=timetables(most=20))
def test_every_rule_gives_the_minimum_and_links_within_hollows(rule, trips):
    chains, deficits = build_chains(trips, rule), deficit_functions(trips)
    assert len(chains) == fleet_size(trips)
    assert sorted(t.id for chain in chains for t in chain) == sorted(t.id for t in trips)
    for before, after in (pair for chain in chains for pair in pairwise(chain)):
        assert before.destination == after.origin
        hollows = deficits[after.origin].hollows()
        assert any(start <= before.arrive <= after.depart <= end for start, end in hollows)
