"""Scenarios that are large enough to merge passes, under rules mixed at random."""

import pytest
from support.mixes import mixed_scenario
from support.planning import planned, remedies

from snowroute.check import check_plan
from snowroute.errors import NoPlanError


@pytest.mark.parametrize("seed", range(4))
def test_any_mix_gives_a_plan_that_passes_the_check(tmp_path, seed):
    path = mixed_scenario(tmp_path, seed, large=True)
    try:
        plan = planned(path, generations=1)
    except NoPlanError as refusal:
        plan = planned(path, *remedies(str(refusal))[0], generations=4)
    summary = plan.summary
    assert check_plan(plan).ok
    assert (plan.legs["action"] == "service").sum() > 150
    assert 0 < summary["lower_bound_minutes"] <= summary["total_minutes"]
    assert 0 < summary["lower_bound_trucks"] <= summary["trucks"]


def test_the_same_seed_gives_the_same_plan_on_any_number_of_threads(tmp_path):
    path = mixed_scenario(tmp_path, 1, large=True)
    one, two, other = (
        planned(path, generations=1, threads=threads, seed=seed).legs
        for threads, seed in ((1, 7), (2, 7), (1, 8))
    )
    assert one.equals(two)
    assert not one.equals(other)
