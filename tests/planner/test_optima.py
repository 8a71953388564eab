"""The exact method and the search against brute force, and against each other.

SNOWROUTE_BRUTE_FORCE_CASES=352 runs that many generated cases, in place of one block of 32.
"""

import os
from itertools import product

import pytest
from support.mixes import mixed_scenario, plain_scenario
from support.planning import planned, score
from support.tiny_cases import BLOCK, OBJECTIVES, RULES, tiny_case, write_case

from snowroute.errors import NoPlanError

SEEDS = range(max(int(os.environ.get("SNOWROUTE_BRUTE_FORCE_CASES", "0")), BLOCK))
CLOSE = 1e-3  # minutes or money


def outcome(path, **settings):
    """The plan's summary, or the error that says there is none."""
    try:
        return planned(path, **settings).summary
    except NoPlanError as refusal:
        return refusal


def goals(case, summary):
    """What the objective minimises, in order. Classes of one priority count as one."""
    ends = [0] * len(set(case.ranks.values()))
    for name, rank in case.ranks.items():
        ends[rank] = max(ends[rank], summary["classes"][name]["clear_minutes"] or 0)
    return {
        "time": [summary["total_minutes"]],
        "fleet": [summary["trucks"], summary["total_minutes"]],
        "clear": [*ends, summary["total_minutes"]],
        "cost": [summary["cost"]],
    }[summary["objective"]]


def beats(these, those):
    pairs = zip(these, those, strict=True)
    return next((this < that for this, that in pairs if abs(this - that) > CLOSE), False)


def proof_is_due(case):
    """Whether the exact method sees every way that a truck might take."""
    by_distance = case.keys["objective"] == "cost" and "price for distance" in case.rules
    return bool(case.table) or not (by_distance or "turns banned via a road" in case.rules)


def test_every_objective_meets_every_rule_in_a_case_that_has_a_plan():
    cases = [case for case, best in map(tiny_case, range(BLOCK)) if best]
    met = {(case.keys["objective"], rule) for case in cases for rule in case.rules}
    assert met == set(product(OBJECTIVES, RULES))


@pytest.mark.parametrize("seed", SEEDS)
def test_proofs_and_bounds_hold_against_brute_force(tmp_path, record_property, seed):
    case, best = tiny_case(seed)
    path = write_case(tmp_path, case)
    results = {"exact": outcome(path), "search": outcome(path, exact=False, generations=10)}
    for method, result in results.items():
        if isinstance(result, NoPlanError):
            record_property(method, "proven none" if result.proven else "found none")
            assert best is None or not result.proven, method
            assert result.proven or method == "search" or not proof_is_due(case)
            continue
        assert best, f"{method} found a plan where brute force has none"
        found = goals(case, result)
        assert result["unserved_passes"] == best.unserved, method
        assert not beats(found, best.score), method
        assert result["lower_bound_trucks"] <= best.least_trucks, method
        assert result["lower_bound_minutes"] <= best.least_minutes + CLOSE, method
        if result["proven_optimal"]:
            assert found == pytest.approx(best.score, abs=CLOSE), method
        else:
            assert method == "search" or not proof_is_due(case)
        verdict = "worse" if beats(best.score, found) else "equal"
        record_property(method, "proven" if result["proven_optimal"] else verdict)
    exact, searched = results.values()
    if isinstance(exact, dict) and exact["proven_optimal"] and isinstance(searched, dict):
        assert not beats(goals(case, searched), goals(case, exact))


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
