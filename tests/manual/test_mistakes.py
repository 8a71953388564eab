"""A new user's likely mistakes exit 2, and the message names the cause and the fix."""

import shutil

import pytest
from support.planning import run
from support.sketches import sketch

WEST = "lon = 26.9431\nlat = 60.5262"


@pytest.fixture
def scenario(root, tmp_path):
    shutil.copytree(root / "network_data", tmp_path / "network_data")
    return shutil.copytree(root / "scenarios", tmp_path / "scénarios à moi") / "town.toml"


@pytest.mark.parametrize(
    ("right", "wrong", "cause", "fix"),
    [
        ("max_route_minutes", "max_rout_minutes", "`max_rout_minutes`", "'max_route_minutes'"),
        ("[35, 30, 26]", "0", "`classes.main.service_speed`", "greater than 0"),
        (WEST, "lon = -26.9431\nlat = 60.5262", "west", "lon = 26.9431"),
        (WEST, "lon = 60.5262\nlat = 26.9431", "west", "swapped"),
        (WEST, "lon = -84.5\nlat = 38.2", "west", "lon"),
        ('{ highway = ["secondary"', '{ higway = ["secondary"', "'higway'", "'highway'"),
    ],
)
def test_a_mistake_in_a_scenario(scenario, tmp_path, right, wrong, cause, fix):
    text = scenario.read_text(encoding="utf-8")
    scenario.write_text(text.replace(right, wrong), encoding="utf-8")
    status, answer = run("plan", scenario, "--out", tmp_path / "plan")
    assert status == 2
    assert cause in answer["error"]
    assert fix in answer["error"]
    assert not (tmp_path / "plan").exists()


def test_too_large_a_network_is_refused_before_the_search(scenario, tmp_path, monkeypatch):
    monkeypatch.setattr("snowroute.tasks.passes.MAX_PASSES", 10)
    status, answer = run("plan", scenario, "--out", tmp_path / "plan")
    assert status == 2
    assert "over the limit of 10. Plan one district" in answer["error"]


@pytest.mark.parametrize(
    ("limit", "fix"),
    [
        ("network.topology.mesh.MAX_VERTICES", "Simplify the lines"),
        ("scenario.consistency.MAX_SITES", "2 depots and stores"),
        ("scenario.consistency.MAX_CLASSES", "classes"),
    ],
)
def test_other_sizes_are_refused(scenario, tmp_path, monkeypatch, limit, fix):
    monkeypatch.setattr(f"snowroute.{limit}", 1)
    status, answer = run("plan", scenario, "--out", tmp_path / "plan")
    assert status == 2
    assert "over the limit of 1." in answer["error"]
    assert fix in answer["error"]


def test_lanes_and_windows_count_towards_the_limit_on_passes(tmp_path, monkeypatch):
    """Two lanes each way and one each way, in two windows, are twelve passes."""
    plow = {"lanes": "each", "windows": [["0:00", "1:00"], ["2:00", "3:00"]]}
    lanes = {"OE": {"lanes": 4}, "OW": {"lanes": 2}}
    path = sketch(tmp_path, "O=E O=W O-N", plow=plow, columns=lanes)
    monkeypatch.setattr("snowroute.tasks.passes.MAX_PASSES", 11)
    _, answer = run("plan", path, "--out", tmp_path / "plan", "--set", "roads.lanes=lanes")
    assert "asks for 12 passes" in answer["error"]
