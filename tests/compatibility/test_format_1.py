"""Files of format 1 open in every later release. Never edit `format-1/` to make a test pass.

Its plan names its roads by a Windows path that does not exist, as after a move to another computer.
"""

import shutil
import tomllib
from pathlib import Path

import pytest
from compatibility.stored import unread_keys
from support.planning import run

import snowroute
from snowroute.scenario import load_scenario

BEST_MINUTES = 171.5  # by brute force
SERVED_MILES = 2 * (6 + 9 + 10)


@pytest.fixture
def saved(tmp_path):
    return shutil.copytree(Path(__file__).parent / "format-1", tmp_path / "saved")


def test_the_scenario_gives_its_plan(saved):
    summary = snowroute.plan_routes(saved / "scenario.toml").summary
    assert summary["total_minutes"] == pytest.approx(BEST_MINUTES)


def test_every_key_of_the_variant_keeps_its_value(saved):
    stated = tomllib.loads((saved / "variant.toml").read_text(encoding="utf-8"))
    del stated["extends"], stated["remove"]
    stated["today"]["plan"] = str((saved / "plan").resolve())
    scenario = load_scenario(saved / "variant.toml")
    assert unread_keys(stated, scenario) == []
    assert list(scenario.depots) == ["four"]


def test_the_plan_opens_whole(saved):
    plan = snowroute.load_plan(str(saved / "plan"))
    assert plan.routes["minutes"].sum() == pytest.approx(BEST_MINUTES)
    assert plan.legs["salt"].sum() == pytest.approx(200 * SERVED_MILES)
    assert plan.summary["service_distance"] == SERVED_MILES
    assert (len(plan.roads), list(plan.depots["name"])) == (6, ["four", "five"])


def test_the_plan_can_be_checked_exported_timed_again_and_replaced(saved):
    status, verdict = run("check", saved / "plan")
    assert (status, verdict["against"], verdict["notes"]) == (0, "source", [])
    assert snowroute.export_plan(saved / "plan", "pdf")[0].read_bytes().startswith(b"%PDF")
    again = snowroute.plan_routes(
        saved / "scenario.toml", saved / "plan", overrides=["today.plan=plan"], generations=1
    )
    assert again.summary["total_minutes"] == pytest.approx(BEST_MINUTES)


def test_the_plan_can_be_edited_and_planned_on_from_in_mid_storm(saved):
    edits = [{"action": "move", "road": "1-2", "route": "1"}]
    legs = snowroute.edit_plan(saved / "plan", edits).legs.query("action == 'service'")
    assert legs["route"][legs["road_id"] == "1-2"].tolist() == [1, 1]
    rest = snowroute.replan_routes(saved / "plan", "16:10", trucks_out=1, generations=1, threads=1)
    assert rest.summary["service_distance"] == SERVED_MILES
