"""The exact method against brute force, and the search against the exact method."""

import math
import random

import pytest
from support import brute_force
from support.mixes import grid, mixed_scenario, plain_scenario
from support.networks import write_scenario
from support.planning import planned, score

from snowroute.errors import NoPlanError


def tiny_case(seed):
    rng = random.Random(seed)
    junctions, pairs = grid(rng, 3, 2, extra=0.9, one_way=0.35)
    kinds = ["both", "once", rng.choice(["both", "once"])] + ["other"] * (len(pairs) - 3)
    rng.shuffle(kinds)
    salted = rng.random() < 0.3 and kinds.count("both") == 1
    return junctions, brute_force.Case(
        roads=[
            (a, b, rng.randint(5, 30) / 10, one_way, kind)
            for (a, b, one_way), kind in zip(pairs, kinds, strict=True)
        ],
        depots={
            name: rng.randint(n == 0, 2) for n, name in enumerate(rng.sample(sorted(junctions), 2))
        },
        service_speeds=[30, 21, 13],
        deadhead_speeds=rng.choice([[50], [60, 35], [30, 55, 40]]),
        period=rng.randint(4, 9),
        limit=rng.randint(14, 50),
        u_turn_minutes=rng.choice([0, 1.5]),
        u_turns_anywhere=rng.random() < 0.5,
        capacity=rng.randint(20, 45) / 10 if salted else math.inf,
        reload_minutes=2,
        objective=rng.choice(["time", "fleet", "clear"]),
    )


def as_scenario(folder, junctions, case):
    speeds = {"service_speed": case.service_speeds, "deadhead_speed": case.deadhead_speeds}
    served = {"salt_rate": 1, "priority": 1, **speeds}
    return write_scenario(
        folder,
        junctions,
        [
            (a, b, {"metres": 1000 * km, "oneway": one_way, "kind": kind})
            for a, b, km, one_way, kind in case.roads
        ],
        classes={
            "both": {"match": {"kind": "both"}, **served},
            "once": {"match": {"kind": "once"}, "service": "either-direction", **served},
            "other": {"service": "none", **speeds},
        },
        depots={name: {"at": name, "trucks": count} for name, count in case.depots.items()},
        trucks={"truck": {"salt_capacity": min(case.capacity, 1000)}},
        turns={
            "u_turns": "anywhere" if case.u_turns_anywhere else "dead-ends",
            "u_turn_seconds": 60 * case.u_turn_minutes,
        },
        objective=case.objective,
        period_minutes=case.period,
        max_route_minutes=case.limit,
        reload_minutes=case.reload_minutes,
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_exact_method_equals_brute_force(tmp_path, seed):
    junctions, case = tiny_case(seed)
    unserved, best = brute_force.best(case)
    path = as_scenario(tmp_path, junctions, case)
    if best is None:
        with pytest.raises(NoPlanError, match=r"No plan meets the limits|No road can be served"):
            planned(path)
        return
    summary = planned(path).summary
    goal = {"time": 0, "fleet": summary["trucks"], "clear": summary["clear_minutes"]}
    assert summary["proven_optimal"]
    assert summary["unserved_passes"] == unserved
    assert (goal[case.objective], summary["total_minutes"]) == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_the_optimum_with_one_ways_and_falling_speeds(tmp_path, seed):
    path = plain_scenario(tmp_path, seed)
    exact, searched = planned(path), planned(path, exact=False, generations=20)
    assert exact.summary["proven_optimal"]
    assert not searched.summary["proven_optimal"]
    assert score(searched) == pytest.approx(score(exact), abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_the_search_finds_the_optimum_under_any_mix_of_rules(tmp_path, seed):
    path = mixed_scenario(tmp_path, seed, large=False)
    try:
        exact = planned(path)
    except NoPlanError:
        with pytest.raises(NoPlanError):
            planned(path, exact=False)
        return
    searched = planned(path, exact=False, generations=20)
    assert score(searched) == pytest.approx(score(exact), abs=1e-3)
    assert searched.summary["lower_bound_minutes"] <= exact.summary["total_minutes"] + 1e-3
    assert searched.summary["lower_bound_trucks"] <= exact.summary["trucks"]
