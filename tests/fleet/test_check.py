from dataclasses import replace

import pytest
from support.timetables import solved, times_of, trips_of

from snowroute.errors import CheckError
from snowroute.fleet.check import check_schedule
from snowroute.fleet.garages.garage import Garage
from snowroute.fleet.rules import FleetRules

TRIPS = trips_of("a 0 b 10, a 20 b 30, c 0 c 40")
RULES = FleetRules(deadheads=times_of(ab=5), layover=2)


@pytest.mark.parametrize(
    ("tamper", "words"),
    [
        (lambda block: block[:2], "trip 2 is run 0 times"),
        (lambda block: [*block, block[2]], "trip 2 is run 2 times"),
        (lambda block: [block[0], block[2]], "cannot be at a in time"),
        (lambda block: [block[0], block[1].shifted(-1), block[2]], "cannot be at b in time"),
        (lambda block: [block[0], replace(block[1], arrive=16), block[2]], "impossible deadhead"),
        (lambda block: [*block[:2], block[2].shifted(1)], "trip 2 has other times"),
        (lambda block: [*block[:2], replace(block[2], destination="d")], "other terminals"),
    ],
)
def test_a_tampered_block_is_caught(tamper, words):
    schedule = solved(TRIPS, deadheads=RULES.deadheads, layover=2)
    schedule.blocks = [tamper(block) if len(block) > 1 else block for block in schedule.blocks]
    with pytest.raises(CheckError, match=words):
        check_schedule(TRIPS, RULES, schedule)


def test_a_shift_beyond_the_tolerance_is_caught():
    schedule = solved(trips_of("a 0 a 10, a 8 a 20", late=2))
    with pytest.raises(CheckError, match="shifted too far"):
        check_schedule(trips_of("a 0 a 10, a 8 a 20", late=1), FleetRules(), schedule)


def test_a_broken_rotation_is_caught():
    trips = trips_of("a 0 b 20, b 5 a 22")
    schedule = solved(trips, period=24)
    schedule.following = [0, 1]
    with pytest.raises(CheckError, match="cannot follow"):
        check_schedule(trips, FleetRules(period=24), schedule)


def test_a_false_claim_of_maintenance_is_caught():
    trips = trips_of("a 0 a 80000")
    with pytest.raises(CheckError, match="no maintenance"):
        check_schedule(trips, FleetRules(home="a", maintenance=7000), solved(trips, home="a"))


# One vehicle leaves c at 5, goes home between the trips, from 25 to 55, and is back at 75.
DAY = trips_of("a 10 a 20, a 60 a 70", metres=30)
HOUSED = FleetRules(deadheads=times_of(ac=5, ad=5), garages=[Garage("c", 1)], max_wait=10)


@pytest.mark.parametrize(
    ("stricter", "words"),
    [
        ({"garages": [Garage("c", 0)]}, "over its capacity"),
        ({"garages": [Garage("d")]}, "not based at a garage"),
        ({"garages": [Garage("c", pools=frozenset({"tram"}))]}, "not based at a garage"),
        ({"garage_stay": 31}, "leaves its garage too soon"),
        ({"max_span": 69}, "lasts too long"),
        ({"max_metres": 39, "deadhead_speed": 1}, "drives too far"),
        ({"layovers": {"1": 1}}, "cannot be at a in time"),
        ({"linked": {"1": "2"}}, "are parted"),
    ],
)
def test_each_rule_of_a_day_is_checked(stricter, words):
    schedule = solved(DAY, **vars(HOUSED))
    just_kept = {"garage_stay": 30, "max_span": 70, "max_metres": 40, "deadhead_speed": 1}
    check_schedule(DAY, replace(HOUSED, **just_kept), schedule)
    with pytest.raises(CheckError, match=words):
        check_schedule(DAY, replace(HOUSED, **stricter), schedule)


@pytest.mark.parametrize(
    ("tamper", "words"),
    [
        (lambda block: block[1:], "lacks a pull-out"),
        (lambda block: block[:-1], "does not end in its garage"),
        (lambda block: [*block[:2], *block[4:]], "waits too long"),
        (lambda block: [*block[:-1], replace(block[-1], destination="d")], "another garage"),
        (lambda block: [replace(block[0], depart=6), *block[1:]], "impossible pull-out"),
    ],
)
def test_a_tampered_way_home_is_caught(tamper, words):
    schedule = solved(DAY, **vars(HOUSED))
    schedule.blocks = [tamper(schedule.blocks[0])]
    with pytest.raises(CheckError, match=words):
        check_schedule(DAY, HOUSED, schedule)


def test_a_vehicle_of_two_pools_is_caught():
    apart = [DAY[0], replace(DAY[1], pool="ferry")]
    with pytest.raises(CheckError, match="may not share"):
        check_schedule(apart, FleetRules(), solved(DAY))
