"""The benchmark's judge, on cases worked by hand.

    0 --2-- 1 --3-- 2
     \\             /
      ------4------

The depot is 0. The roads 0-1 and 1-2 are tasks, with loads of 1 and 2, served either way.
"""

from dataclasses import replace

import pytest
from support.networks import tiny_network

from benchmarks.routing.instances import read_carp, steady_county
from benchmarks.routing.judge import Arc, Instance, InvalidAnswerError, Task, Tour, judge
from benchmarks.routing.timed_judge import judge_timed, read_timed


def both_ways(tail, head, cost):
    return Arc(tail, head, cost), Arc(head, tail, cost)


TRIANGLE = Instance(
    roads=[*both_ways(0, 1, 2), *both_ways(1, 2, 3), *both_ways(0, 2, 4)],
    tasks=[Task(both_ways(0, 1, 2), 1), Task(both_ways(1, 2, 3), 2)],
    depots=[0],
)
ROUND = [Tour(0, [(0, 0), (1, 0)])]


@pytest.mark.parametrize(
    ("tours", "total", "deadhead"),
    [
        (ROUND, 9, 4),
        ([Tour(0, [(1, 1), (0, 1)])], 9, 4),
        ([Tour(0, [(0, 0), (1, 1)])], 10, 5),  # out to 2 and back by 1
        ([Tour(0, [(0, 0)]), Tour(0, [(1, 0)])], 13, 8),
    ],
)
def test_costs(tours, total, deadhead):
    assert judge(TRIANGLE, tours) == (total, deadhead)


def test_deadhead_takes_the_cheaper_parallel_road_and_service_its_own():
    instance = replace(TRIANGLE, roads=[Arc(2, 0, 1), Arc(0, 1, 1), *TRIANGLE.roads])
    assert judge(instance, ROUND) == (6, 1)


def test_deadhead_keeps_to_one_ways():
    instance = replace(TRIANGLE, roads=[arc for arc in TRIANGLE.roads if arc[:2] != (2, 0)])
    assert judge(instance, ROUND) == (10, 5)


def test_a_route_returns_to_its_own_depot():
    assert judge(replace(TRIANGLE, depots=[0, 1]), [Tour(1, [(0, 0), (1, 0)])]) == (10, 5)


def test_limits_may_be_reached():
    assert judge(replace(TRIANGLE, capacity=3, longest=9), ROUND).total == 9


@pytest.mark.parametrize(
    ("changes", "tours", "fault"),
    [
        ({}, [], "task 0 is served 0 times"),
        ({}, [*ROUND, Tour(0, [(1, 1)])], "task 1 is served 2 times"),
        ({}, [*ROUND, Tour(0, [(-1, 0)])], "there is no task -1"),
        ({}, [Tour(0, [(0, 0), (1, 2)])], "task 1 has no orientation 2"),
        ({"depots": [1]}, ROUND, "junction 0 is no depot"),
        ({"capacity": 2}, ROUND, "carries 3, above 2"),
        ({"longest": 8.9}, ROUND, "takes 9, above 8.9"),
        ({"roads": [Arc(0, 1, 2), Arc(1, 2, 3)]}, ROUND, "no path from one stop to the next"),
    ],
)
def test_faults(changes, tours, fault):
    with pytest.raises(InvalidAnswerError, match=fault):
        judge(replace(TRIANGLE, **changes), tours)


def test_reading_an_instance(tmp_path):
    path = tmp_path / "triangle.dat"
    path.write_text(
        "NOMBRE : triangle\nCAPACIDAD : 3\nLISTA_ARISTAS_REQ :\n"
        "( 0, 1)  coste 2  demanda 1\n( 1, 2)  coste 3  demanda 2\n"
        "LISTA_ARISTAS_NOREQ :\n( 0, 2)  coste 4\nDEPOSITO :   0\n",
        encoding="utf-8",
    )
    assert read_carp(path) == replace(TRIANGLE, capacity=3)


def test_a_county_leaves_out_the_passes_that_no_truck_could_make(tmp_path):
    # A kilometre takes 2 minutes to serve and 1 to drive, so a pass of b-c needs 5 in all.
    junctions = {"a": (0, 0), "b": (1000, 0), "c": (2000, 0)}
    county = tiny_network(tmp_path, junctions, [("a", "b"), ("b", "c")], max_route_minutes=4.5)
    instance = steady_county(*county).instance
    (depot,) = instance.depots
    assert len(instance.tasks) == 2
    alone = [Tour(depot, [(task, 0)]) for task in range(2)]
    assert judge(instance, alone) == pytest.approx((360, 120))


def test_a_mixed_instance_has_one_ways_costs_of_service_and_a_cost_for_each_route(tmp_path):
    path = tmp_path / "mixed.txt"
    path.write_text(
        "CAPACITY : 3\nDUMPING_COST : 100\nLIST_REQ_EDGES :\n"
        "( 0, 1)  serv_cost 20  trav_cost 2  demand 1\nLIST_REQ_ARCS :\n"
        "( 1, 2)  serv_cost 30  trav_cost 3  demand 2\nLIST_NOREQ_ARCS :\n"
        "( 2, 0)  cost 9\nDEPOT : 0\n",
        encoding="utf-8",
    )
    instance = read_carp(path)
    assert judge(instance, ROUND) == (20 + 30 + 9 + 100, 9)
    with pytest.raises(InvalidAnswerError, match="task 1 has no orientation 1"):
        judge(instance, [Tour(0, [(0, 0), (1, 1)])])


@pytest.fixture
def timed(tmp_path):
    path = tmp_path / "timed.dat"
    path.write_text(
        "EDG_REQ : 1\nVEHICLES : 1\nCAPACITY : 5\nDEPOT : 0\nSTARTTIME : 0\nENDTIME : 40\n"
        "SERVICE_SPEED_FACTOR : 0.5\n"
        "0 1 10 5 2 [ 10 ] [ 1 2 ]\n1 0 10 5 2 [ 15 ] [ 5 0.1 ]\n"
        "1 2 4 0 1 [ ] [ 1 ]\n2 1 4 0 1 [ ] [ 1 ]\n2 0 4 0 1 [ ] [ 1 ]\n0 2 4 0 1 [ ] [ 1 ]\n",
        encoding="utf-8",
    )
    return read_timed(path)


def test_speed_changes_in_mid_edge_and_the_way_home_suits_the_hour(timed):
    # Service does 5 in the first 10, and the other 5 in 5. By then the way round by 2 is quicker.
    assert judge_timed(timed, [Tour(0, [(0, 0)])]) == (23, 8)
    # Out by 2, which takes 8 against 10, and served homewards at 2.5.
    assert judge_timed(timed, [Tour(0, [(0, 1)])]) == (12, 8)


@pytest.mark.parametrize(
    ("changes", "fault"), [({"end": 22}, "back at 23, after 22"), ({"vehicles": 0}, "1 routes")]
)
def test_faults_by_the_clock(timed, changes, fault):
    with pytest.raises(InvalidAnswerError, match=fault):
        judge_timed(replace(timed, **changes), [Tour(0, [(0, 0)])])
