"""Planning again under rules that are mixed at random."""

import os
import random
from collections import Counter

import pandas as pd
import pytest
from support.mixes import mixed_scenario
from support.planning import planned

from snowroute import NoPlanError, edit_plan, replan_routes
from snowroute.reports.handout import select

CASES = int(os.environ.get("SNOWROUTE_REPLAN_CASES", "3"))


def passes(plan):
    served = plan.legs[plan.legs["action"] == "service"]
    return Counter(served["piece"]) + Counter(plan.unserved["piece"])


@pytest.mark.parametrize("seed", range(CASES))
def test_the_past_stands_and_no_pass_is_lost(tmp_path, seed):
    rng, path = random.Random(seed), mixed_scenario(tmp_path, seed, large=False)
    end = rng.choice(["own-depot", "any-depot", "last-road"])
    try:
        before = planned(path, f"route_end={end}", out=tmp_path / "before", exact=False)
    except NoPlanError:
        pytest.skip("these limits cannot be kept")
    minute = max(int(rng.uniform(0.1, 0.7) * before.routes["end_min"].max()), 1)
    out = rng.sample(before.routes["name"].tolist(), int(len(before.routes) > 1))
    overrides = ["driver_preferences=1", "storm.snowfall=heavy"]
    if rng.random() < 0.4:
        overrides.append(f"max_trucks={before.summary['trucks'] + 2}")
    options = {"trucks_out": out, "overrides": overrides, "generations": 2, "threads": 1}
    # It raises unless the new plan passes the check.
    at = f"{minute // 60}:{minute % 60:02}"
    after = replan_routes(tmp_path / "before", at, tmp_path / "after", **options)
    old, new = (plan.legs.set_index(["route", "seq"]) for plan in (before, after))
    past = old[(old["end_min"] <= minute) & (old["action"] != "wait")]
    pd.testing.assert_frame_equal(new.loc[past.index], past, check_dtype=False)
    assert passes(after) == passes(before)
    assert select(after).directions
    if (new["start_min"][new["action"] == "service"] >= minute).any():
        edited = edit_plan(tmp_path / "after", [{"action": "improve"}])
        assert passes(edited) == passes(before)
