import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.timetables import by_matching, deadhead_tables, solved, times_of, timetables, trips_of

from snowroute.chains import fleet_size
from snowroute.errors import InputError
from snowroute.fleet.deadheads import connections
from snowroute.fleet.deadheads.reduction import DeadheadRule, unit_reduction_deadheads

CEDERS_RULES = [rule for rule in DeadheadRule if rule is not DeadheadRule.EXACT]


def moves(trips):
    return [(t.origin, t.destination) for t in trips if t.kind == "deadhead"]


@given(timetables(most=20), deadhead_tables(), st.integers(0, 3))
def test_the_flow_gives_the_fewest_vehicles_and_then_the_least_deadhead(trips, times, layover):
    schedule = solved(trips, deadheads=times, layover=layover)
    vehicles, deadhead = by_matching(trips, times, layover)
    assert schedule.vehicles == schedule.lower_bound == vehicles
    driven = [t.duration for block in schedule.blocks for t in block if t.kind == "deadhead"]
    assert sum(driven) <= deadhead <= sum(driven) + driven.count(0)
    assert schedule.bounds["trips_at_once"] <= schedule.bounds["extended_trips"] <= vehicles


@pytest.mark.parametrize("rule", CEDERS_RULES)
@given(trips=timetables(most=20), times=deadhead_tables())
def test_ceders_chains_lie_between_the_optimum_and_no_deadheads(rule, trips, times):
    schedule = solved(trips, deadheads=times, deadhead_rule=rule)
    assert by_matching(trips, times)[0] <= schedule.vehicles <= fleet_size(trips)


def test_a_chain_of_two_deadheads_saves_one_vehicle():
    # The vehicle at b goes to a, and the one that reaches c later takes its place.
    trips = trips_of("d 0 b 10, d 0 c 20, a 15 d 40, b 30 d 40")
    added = unit_reduction_deadheads(trips, times_of(ab=5, bc=5), DeadheadRule.SHORTEST)
    assert moves(added) == [("b", "a"), ("c", "b")]
    assert (fleet_size(trips), fleet_size(trips + added)) == (3, 2)


@pytest.mark.parametrize(("rule", "origin"), [("shortest", "b"), ("latest-start", "c")])
def test_the_rules_choose_among_candidates(rule, origin):
    trips = trips_of("d 0 b 10, d 0 c 20, a 40 a 50")
    added = unit_reduction_deadheads(trips, times_of(ab=2, ac=3), DeadheadRule(rule))
    assert moves(added) == [(origin, "a")]


def test_the_third_rule_prefers_a_hollow_that_never_ends():
    trips = trips_of("d 0 b 20, d 0 c 10, a 40 a 70, b 60 d 70")
    added = unit_reduction_deadheads(trips, times_of(ab=2, ac=3), DeadheadRule.LATEST_END)
    assert moves(added) == [("c", "a")]


def test_extending_trips_improves_on_the_trips_at_once():
    bounds = solved(trips_of("a 0 b 10, a 12 b 20"), deadheads=times_of(ab=5)).bounds
    assert (bounds["trips_at_once"], bounds["extended_trips"]) == (1, 2)


def test_a_deadhead_goes_by_way_of_another_terminal_and_after_the_layover():
    trips = trips_of("a 0 a 10, c 20 c 30")
    (block,) = solved(trips, deadheads=times_of(ab=3, bc=4), layover=3).blocks
    assert [(t.origin, t.depart, t.arrive) for t in block[1:3]] == [("a", 13, 16), ("b", 16, 20)]
    assert solved(trips, deadheads=times_of(ab=3, bc=4), layover=4).vehicles == 2


def test_too_many_possible_deadheads_are_refused(monkeypatch):
    monkeypatch.setattr(connections, "MAX_ARCS", 3)
    with pytest.raises(InputError, match="--terminals"):
        solved(trips_of("a 0 b 10, a 20 b 30"), deadheads=times_of(ab=5))
