"""Garages, prices, limits, maintenance and twins on random tiny timetables."""

import math
import os
import random
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from support.brute_force.blocks import best_day, best_upkeep, fewest_twins

from snowroute.chains import Trip
from snowroute.errors import NoPlanError
from snowroute.fleet.blocking import build_schedule
from snowroute.fleet.check import check_schedule
from snowroute.fleet.deadheads.times import DeadheadTimes, deadhead_seconds, line_changes
from snowroute.fleet.garages.garage import Garage
from snowroute.fleet.rules import FleetRules
from snowroute.transit.block_figures import waits

CASES = int(os.environ.get("SNOWROUTE_CASES", "40"))  # of each kind
PLACES = "abcGHJ"  # terminals, and then garages


def random_trips(rng, most=7, horizon=60, longest=10, unit=1):
    trips = []
    for number in range(rng.randint(2, most)):
        depart, duration = rng.randint(10, horizon) * unit, rng.randint(1, longest) * unit
        origin, destination = rng.choices("abc", k=2)
        extras = {"line": rng.choice("xyz"), "metres": rng.randint(1, 8)}
        trips.append(Trip(str(number), origin, depart, destination, depart + duration, **extras))
    return trips


def random_times(rng, seconds=(0, 1, 2, 3, 5, 9, math.inf)):
    """One-way, and with no regard for the triangle inequality."""
    return DeadheadTimes(PLACES, np.reshape(rng.choices(seconds, k=36), (6, 6)) * 1.0)


def prices(rng, trips):
    one, other = rng.sample(trips, 2)
    return {
        "deadheads": random_times(rng),
        "line_change_cost": rng.choice([0, 0, 2, 7]),
        "layover": rng.choice([0, 0, 2]),
        "layovers": {rng.choice(trips).id: rng.choice([0, 4])},
        "allowed_links": {one.id: other.id} if rng.random() < 0.3 else {},
    }


def garages(rng, trips):
    homes = [Garage(name, rng.choice([1, 2, math.inf])) for name in "GHJ"[: rng.randint(1, 3)]]
    waiting = {"max_wait": rng.choice([3, 10, math.inf]), "garage_stay": rng.choice([0, 4])}
    return prices(rng, trips) | waiting | {"garages": homes}


def limits(rng, trips):
    span, metres = rng.choice([(25, math.inf), (math.inf, 18), (40, 22)])
    rules = {"max_span": span, "max_metres": metres, "deadhead_speed": 1.0}
    return rng.choice([prices, garages])(rng, trips) | rules


def checked(trips, rules):
    schedule = build_schedule(trips, rules)
    check_schedule(trips, rules, schedule)
    return schedule


@pytest.mark.parametrize("kind", [prices, garages, limits])
def test_a_days_blocks_are_the_best(kind):
    for seed in range(CASES):
        rng = random.Random(seed)
        trips = random_trips(rng)
        rules = FleetRules(**kind(rng, trips))
        best = best_day(trips, rules)
        if best is None:
            with pytest.raises(NoPlanError):
                build_schedule(trips, rules)
            continue
        schedule = checked(trips, rules)
        changes = line_changes(schedule.blocks)
        cost = deadhead_seconds(schedule.blocks) + rules.line_change_cost * changes
        assert (schedule.vehicles, cost, changes) == best[:3], seed
        assert (schedule.lower_bound, schedule.cost_bound) == best[:2], seed
        if kind is prices:
            assert sum(sum(waits(block)) for block in schedule.blocks) == best[3], seed


def test_shifts_with_allowed_links_cost_no_vehicle_and_their_bound_holds():
    gained = 0
    for seed in range(CASES):
        rng = random.Random(seed)
        trips = random_trips(rng, most=4, horizon=25, longest=6)
        in_order = pairwise(sorted(trips, key=lambda trip: trip.depart))
        allowed = {one.id: other.id for one, other in in_order if rng.random() < 0.6}
        rules = FleetRules(**prices(rng, trips) | {"allowed_links": allowed, "layover": 4})
        fleets = [
            best_day(list(map(Trip.shifted, trips, shifts)), rules)[0]
            for shifts in product(range(3), repeat=len(trips))
        ]
        schedule = checked([replace(trip, late=2) for trip in trips], rules)
        assert schedule.lower_bound <= min(fleets) <= schedule.vehicles <= fleets[0], seed
        gained += schedule.vehicles < fleets[0]
    assert gained


def test_twins_with_deadheads_take_the_fewest_vehicles():
    for seed in range(CASES):
        rng = random.Random(seed)
        trips = random_trips(rng, most=6, horizon=33, longest=20)
        times = random_times(rng, (1, 2, 3, 5, 9))
        rules = FleetRules(deadheads=times, period=24, twins=True, layover=rng.choice([0, 1]))
        schedule = checked(trips, rules)
        assert schedule.vehicles == schedule.lower_bound == fewest_twins(trips, rules), seed


def test_maintenance_with_deadheads_is_shared_out_best():
    compared = 0
    for seed in range(CASES):
        rng = random.Random(seed)
        trips = random_trips(rng, most=6, horizon=56, longest=14, unit=1800)
        times = random_times(rng, (600, 1800, 3600, 7200))
        hours = rng.choice([1.5, 6, 10, 14])
        rules = FleetRules(deadheads=times, home=rng.choice("aG"), maintenance=int(hours * 3600))
        schedule = checked(trips, rules)
        best, faults = best_upkeep(trips, rules, schedule.vehicles), schedule.upkeep.faults()
        assert faults == (0, 0, *best) if best else faults[0], seed
        compared += bool(best and best[1])
    assert compared > CASES / 10  # where some vehicle must go without
