"""Files of format 1 open in every later release. Never edit `format-1/` to make a test pass.

Its plan names its roads by a Windows path that does not exist, as after a move to another computer.
"""

import shutil
import tomllib
from pathlib import Path

import pytest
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


def leaves(value, path=()):
    if not isinstance(value, dict | list):
        yield path, value
        return
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield from leaves(item, (*path, key))


def test_every_key_of_the_variant_keeps_its_value(saved):
    stated = tomllib.loads((saved / "variant.toml").read_text(encoding="utf-8"))
    del stated["extends"], stated["remove"]
    stated["today"]["plan"] = str((saved / "plan").resolve())
    scenario = load_scenario(saved / "variant.toml").model_dump(mode="json", by_alias=True)
    read = dict(leaves(scenario))
    for path, value in leaves(stated):
        assert read.get(path, read.get((*path, 0))) == value, path  # one value may stand for a list
    assert list(scenario["depots"]) == ["four"]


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
