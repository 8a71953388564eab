"""What 0.2.0 stored opens in every later release. Never edit `release-0.2.0/` to make a test pass.

That release wrote the plans, the unsaved edits and `scenario-edited.toml`, on the five junctions of
`format-1`. The maps were then deleted, and the roads given a Windows path that does not exist.
"""

import json
import shutil
import tomllib
from contextlib import closing
from pathlib import Path

import pytest
from compatibility.stored import unread_keys
from support.planning import run

import snowroute
from snowroute.editor.workspace import Workspace
from snowroute.scenario import load_scenario

PLANS = ("cycles", "cycles-replanned", "cover", "edited", "replanned")


@pytest.fixture
def saved(tmp_path):
    return shutil.copytree(Path(__file__).parent / "release-0.2.0", tmp_path / "saved")


@pytest.mark.parametrize("name", ["cycles", "cover", "keys", "scenario-edited"])
def test_every_key_of_a_scenario_keeps_its_value(saved, name):
    stated = tomllib.loads((saved / f"{name}.toml").read_text(encoding="utf-8"))
    del stated["extends"]
    scenario = load_scenario(saved / f"{name}.toml")
    if stated.get("turns", {}).pop("turnarounds_file", None):
        assert [place.name for place in scenario.turns.turnarounds] == ["Church", "School"]
    assert unread_keys(stated, scenario) == []


@pytest.mark.parametrize("name", PLANS)
def test_a_plan_passes_the_check_and_comes_back_whole_from_no_edits(saved, name):
    status, verdict = run("check", saved / name)
    assert (status, verdict["against"]) == (0, "source")
    stated = json.loads((saved / name / "plan.json").read_bytes())
    plan = snowroute.edit_plan(saved / name, [])
    assert plan.routes["minutes"].tolist() == pytest.approx(
        [route["minutes"] for route in stated["routes"]]
    )
    assert plan.summary.get("replan") == stated["summary"].get("replan")
    assert "1-5" in snowroute.export_plan(saved / name, "kml")[0].read_text(encoding="utf-8")


def test_a_roster_opens_and_keeps_the_truck_that_failed(saved):
    # Two routes leave every 240 minutes for 480. Truck 1 failed at minute 120.
    before, after = (snowroute.load_plan(saved / name).roster for name in PLANS[:2])
    runs = ["truck", "route", "depart_min"]
    assert before[runs].to_numpy().tolist() == [[1, 1, 0], [1, 1, 240], [2, 2, 0], [2, 2, 240]]
    assert after[runs].to_numpy().tolist() == [[1, 1, 0], [2, 2, 0], [2, 2, 240], [3, 1, 240]]


def test_a_plan_keeps_its_unserved_roads_and_the_roads_that_it_was_given(saved):
    (saved / "roads.geojson").unlink()
    assert run("check", saved / "cover")[1]["against"] == "source"
    # Half an hour at 20 mph and half an hour at 18 serve 19 of the 50 miles.
    assert snowroute.load_plan(saved / "cover").unserved["distance"].sum() == pytest.approx(31)


def test_a_truck_that_is_out_stays_out(saved):
    again = snowroute.replan_routes(saved / "replanned", "17:00", generations=1, threads=1)
    assert again.summary["replan"]["out"] == ["1"]
    assert again.routes["end_min"].iloc[0] <= 45


def test_the_editor_finds_its_locks_and_its_unsaved_edits(saved):
    assert snowroute.load_plan(saved / "edited").summary["locked_routes"] == ["North"]
    with closing(Workspace(saved / "edited")) as workspace:
        desk = workspace.open_desk()
        assert [route.name for route in desk.session.figures()] == ["North", "South"]
        desk.redo()  # leaves 1-2 unserved: 6 miles, both ways
        assert desk.session.to_plan().summary["unserved_distance"] == pytest.approx(12)


def test_the_editor_goes_on_from_its_variant(saved):
    with closing(Workspace(saved / "scenario.toml")) as workspace:
        assert list(workspace.open_setup().scenario.stores) == ["Dome"]
