from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from support.timetables import deadhead_tables, solved, times_of, timetables, travel, trips_of

from snowroute.fleet.deadheads.times import DeadheadTimes

COSTS = {"intercity": 1.6, "peripheral": 1.3, "urban": 1.0}  # Ceder's


def typed(text, types):
    return [replace(t, vehicle_type=k) for t, k in zip(trips_of(text), types.split(), strict=True)]


def cheapest_by_size(trips, times, costs, deadhead_cost):
    """Brute force: put each trip at each place of each chain."""

    def price(chain):
        free, deadhead = -99, 0
        for before, trip in zip([None, *chain], chain, strict=False):
            way = travel(times, before, trip) if before else 0
            depart = max(free + way, trip.depart - trip.early)
            if depart > trip.depart + trip.late:
                return float("inf")
            free, deadhead = depart + trip.duration, deadhead + way
        return max(costs[trip.vehicle_type] for trip in chain) + deadhead_cost * deadhead

    splits = [[]]
    for trip in trips:
        splits = [[*split, [trip]] for split in splits] + [
            [*split[:k], [*chain[:place], trip, *chain[place:]], *split[k + 1 :]]
            for split in splits
            for k, chain in enumerate(split)
            for place in range(len(chain) + 1)
        ]
    best = {}
    for split in splits:
        best[len(split)] = min(best.get(len(split), float("inf")), sum(map(price, split)))
    return best


def test_both_bounding_solutions_and_a_mix_that_beats_them():
    trips = typed("a 0 a 10, a 10 a 20, a 10 a 20", "intercity urban urban")
    result = solved(trips, costs=COSTS, exact=False).trade_off
    assert result.one_type[:2] == (2, 3.2)
    assert result.separate_fleets[:2] == (3, 3.6)
    assert result.chosen == (2, 2.6, {"intercity": 1, "peripheral": 0, "urban": 1})


def test_a_larger_fleet_can_be_cheaper():
    # Two coaches can run all four trips, but then each has a coach trip.
    trips = typed("a 0 b 5, c 0 d 5, b 10 a 15, c 10 a 15", "coach van van coach")
    seconds = np.full((4, 4), np.inf)
    seconds[1, 2] = seconds[3, 2] = 5  # only from b and d to c
    times = DeadheadTimes("abcd", seconds)
    result = solved(trips, costs={"coach": 5, "van": 1}, deadheads=times).trade_off
    assert [mix[:2] for mix in result.frontier] == [(2, 10), (3, 7)]


def test_a_deadhead_that_costs_more_than_a_vehicle_is_not_made():
    trips = typed("a 0 b 10, a 30 b 40", "urban urban")
    rules = {"costs": COSTS, "deadheads": times_of(ab=10)}
    assert solved(trips, **rules, deadhead_cost=0.09).vehicles == 1
    assert solved(trips, **rules, deadhead_cost=0.11).vehicles == 2


@settings(max_examples=16)
@given(
    timetables(most=6, tolerance=2, types=tuple(COSTS)),
    st.none() | deadhead_tables(),
    st.sampled_from([0, 0.25]),
)
def test_the_exact_model_matches_brute_force_and_the_heuristic_lies_above(trips, times, rate):
    cheapest = min(cheapest_by_size(trips, times, COSTS, rate).values())
    rules = {"costs": COSTS, "deadheads": times, "deadhead_cost": rate}
    exact, heuristic = (solved(trips, **rules, exact=flag).trade_off for flag in (True, False))
    assert exact.proven_cheapest
    assert abs(exact.chosen.cost - cheapest) < 1e-6
    bounding = min(heuristic.one_type.cost, heuristic.separate_fleets.cost)
    assert cheapest - 1e-6 <= heuristic.chosen.cost <= bounding + 1e-6


def test_maintenance_keeps_each_vehicle_to_its_type():
    trips = typed("a 0 b 9000, b 0 a 9000, a 0 a 9000", "intercity intercity urban")
    schedule = solved(trips, costs=COSTS, home="a")
    assert schedule.upkeep.met
    assert [schedule.types[k] for k in schedule.following] == schedule.types
