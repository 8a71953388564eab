"""The lower bounds: by hand, against brute force, and against the search on larger networks."""

import os
from dataclasses import replace

import highspy
import numpy as np
import pytest
from support.brute_force.plans import optimum
from support.mixes import mixed_scenario
from support.tiny_cases import BLOCK, tiny_case, write_case

from snowroute.errors import NoPlanError
from snowroute.network import build_network
from snowroute.routing.bounds import Bounder, lower_bound
from snowroute.routing.instances.carp import Clock, Instance, Link
from snowroute.routing.solve import Settings, solve
from snowroute.scenario import load_scenario
from snowroute.tasks.preparation import open_passes, servable

SEEDS = range(int(os.environ.get("SNOWROUTE_BRUTE_FORCE_CASES", "0"))) or range(0, BLOCK, 3)


def tightened(problem, trucks=np.inf, junctions=None):
    bounder = Bounder(problem, 10.0, timed=False)
    if junctions:
        bounder._junctions_for = lambda _: junctions
    bounder.tighten()
    return bounder.bounds(trucks)


def problem_of(path):
    scenario = load_scenario(path, [])
    return servable(scenario, open_passes(scenario, build_network(scenario))).tasks.problem


@pytest.fixture
def one_way_out():
    """Two passes of 2 minutes away from the depot, so that a truck must twice drive back in 1."""
    return Instance([Link(0, 1, 60, 0, 120, True)] * 2, [Link(0, 1, 60, 0)], np.inf, 0).problem()


def test_each_junction_is_left_as_often_as_it_is_entered(one_way_out, caplog):
    assert lower_bound(one_way_out).seconds == pytest.approx(2 * 120 + 2 * 60)
    assert not caplog.records


def test_a_failure_of_highs_is_reported_and_leaves_a_weaker_bound(one_way_out, monkeypatch, caplog):
    failed = highspy.HighsModelStatus.kSolveError
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: failed)
    assert lower_bound(one_way_out).seconds == pytest.approx(2 * 120)
    assert "HiGHS failed" in caplog.text


def test_whole_trucks_drive_out_to_far_work():
    """Five loops of 30 s lie 100 s out. In 300 s a truck serves three, so two trucks must go."""
    problem = Instance([Link(1, 1, 30, 0)] * 5, [Link(0, 1, 100, 0)], np.inf, 0).problem()
    bound = tightened(replace(problem, max_seconds=300))
    assert (bound.seconds, bound.trucks) == (pytest.approx(150 + 2 * 200, rel=1e-5), 2)


def test_pieces_apart_are_each_driven_to():
    """A loop of 10 s at each corner of a square of 100 s, but for the depot's."""
    sides = [Link(corner, (corner + 1) % 4, 100, 0) for corner in range(4)]
    problem = Instance([Link(c, c, 10, 0) for c in (1, 2, 3)], sides, np.inf, 0).problem()
    assert tightened(problem).seconds == pytest.approx(430, rel=1e-5)


def test_few_trucks_must_work_on_as_speeds_fall():
    """Four loops of 100 m at the depot, at 1 m/s for 100 s and then at half that."""
    speeds = np.tile([1.0, 0.5], (4, 2, 1))
    problem = Instance([Link(0, 0, 100, 0)] * 4, [], np.inf, 0, 0, Clock(speeds, 100, 1, 700, 4))
    least = [tightened(problem.problem(), trucks).fleet_seconds for trucks in (1, 2, 4)]
    assert least == pytest.approx([100 + 600, 2 * (100 + 200), 400], rel=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bounds_hold_against_brute_force_as_speeds_rise_and_fall(tmp_path, seed):
    case, _ = tiny_case(seed)
    rng = np.random.default_rng(seed)
    for keys in case.keys["classes"].values():
        for name in sorted(keys.keys() & {"service_speed", "deadhead_speed"}):
            keys[name] = (np.ravel(keys[name])[0] * rng.uniform(0.6, 1.6, 6)).round(1).tolist()
    if not (best := optimum(case)):
        return
    problem = problem_of(write_case(tmp_path, case))
    for trucks, minutes in best.minutes_by_trucks.items():
        for junctions in (None, 2):
            bound = tightened(replace(problem, objective="fleet"), trucks, junctions)
            assert bound.fleet_seconds <= 60 * minutes + 0.01
            assert bound.trucks <= best.least_trucks
    assert (
        0 < tightened(replace(problem, objective="cost")).seconds <= 60 * best.least_minutes + 0.01
    )


@pytest.mark.parametrize("seed", range(2))
def test_the_bounds_stay_below_the_search_on_a_shrunk_network(tmp_path, seed):
    try:
        problem = problem_of(mixed_scenario(tmp_path, seed, large=True))
    except NoPlanError:
        pytest.skip("nothing can be served")
    found = solve(problem, Settings(generations=5, threads=1)).solution
    bound = tightened(replace(problem, objective="fleet"), found.trucks, junctions=40)
    assert lower_bound(problem).seconds <= bound.seconds <= bound.fleet_seconds
    assert not found.feasible or bound.fleet_seconds <= found.seconds
    assert not found.feasible or bound.trucks <= found.trucks
