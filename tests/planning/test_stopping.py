"""A run that is stopped leaves a valid plan."""

import subprocess
import sys
from _thread import interrupt_main

import pytest
from support.mixes import mixed_scenario
from support.planning import planned
from support.sketches import sketch

from snowroute import planner
from snowroute.plans.check import check_folder
from snowroute.plans.store import load_plan
from snowroute.routing.solve import Settings
from snowroute.scenario import load_scenario

# Dies with no chance to clean up, once the GeoPackage is written and before the map is.
KILLED_IN_MID_WRITE = """
import os, sys
from snowroute import planner
planner.write_map = lambda *_: os._exit(9)
planner.plan_routes(sys.argv[1], sys.argv[2])
"""


def test_ctrl_c_in_mid_search_saves_the_best_plan_so_far(tmp_path):
    scenario = load_scenario(mixed_scenario(tmp_path, 1, large=True))
    pressed = []

    def press_ctrl_c(progress, best):
        if best and best.feasible and not pressed:
            pressed.append(progress)
            interrupt_main()

    settings = Settings(seconds=600, threads=1)
    planner.plan_scenario(scenario, settings, tmp_path / "plan", press_ctrl_c)
    assert check_folder(tmp_path / "plan").ok
    assert load_plan(tmp_path / "plan").summary["stopped_early"]


@pytest.fixture
def earlier(tmp_path):
    """A saved plan's folder, with its files' contents."""
    planned(sketch(tmp_path / "earlier", "O=E"), out=tmp_path / "plan")
    return tmp_path / "plan", {path: path.read_bytes() for path in (tmp_path / "plan").iterdir()}


def test_ctrl_c_in_mid_write_leaves_the_earlier_plan(tmp_path, monkeypatch, earlier):
    def press_ctrl_c(*_):
        raise KeyboardInterrupt

    folder, contents = earlier
    monkeypatch.setattr(planner, "write_map", press_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        planned(sketch(tmp_path, "O=E O=W"), out=folder)
    assert {path: path.read_bytes() for path in folder.iterdir()} == contents


def test_a_run_killed_in_mid_write_leaves_the_earlier_plan(tmp_path, earlier):
    (folder, contents), scenario = earlier, sketch(tmp_path, "O=E O=W")
    command = [sys.executable, "-c", KILLED_IN_MID_WRITE, scenario, folder]
    assert subprocess.run(command, check=False).returncode == 9
    assert all(path.read_bytes() == content for path, content in contents.items())
    assert check_folder(folder).ok
    assert planned(scenario, out=folder).summary["service_distance"] == 4
