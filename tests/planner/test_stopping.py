"""A run that is stopped leaves a valid plan."""

import ctypes
import random
import signal
import subprocess
import sys
from _thread import interrupt_main
from contextlib import nullcontext
from pkgutil import resolve_name
from threading import Event

import numba
import pulp
import pytest
from support.mixes import mixed_scenario
from support.planning import planned, run
from support.sketches import sketch

from snowroute import planner, schedule_fleet
from snowroute.check import check_folder
from snowroute.common import milp
from snowroute.common.stopping import keeping_its_result, stoppable
from snowroute.plans.store import load_plan
from snowroute.routing.jit import first_use
from snowroute.routing.solve import Settings
from snowroute.scenario import load_scenario

# Dies with no chance to clean up, once the GeoPackage is written and before the map is.
KILLED_IN_MID_WRITE = """
import os, sys
from snowroute import planner
planner.write_map = lambda *_: os._exit(9)
planner.plan_routes(sys.argv[1], sys.argv[2])
"""


@pytest.fixture(autouse=True)
def heeding_ctrl_c():
    """A shell starts its background jobs deaf to Ctrl-C."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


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


def test_ctrl_c_in_a_fleet_search_saves_the_best_blocks_so_far(root, tmp_path, monkeypatch):
    def press_ctrl_c(trips, deadline):
        interrupt_main()
        assert deadline.stop.wait(60)
        return trips

    monkeypatch.setattr("snowroute.fleet.sizing.perturb", press_ctrl_c)
    timetable = root / "network_data" / "eighteen-trips.csv"
    stopped = schedule_fleet(timetable, tmp_path / "fleet", shift=10, seconds=600)
    assert stopped.summary["stopped_early"]
    assert stopped.blocks == schedule_fleet(timetable).blocks
    assert (tmp_path / "fleet" / "blocks.csv").is_file()


@pytest.mark.parametrize(
    ("bounce", "ends"), [(60, nullcontext()), (-1, pytest.raises(KeyboardInterrupt))]
)
def test_a_second_ctrl_c_gives_up_unless_it_follows_at_once(monkeypatch, bounce, ends):
    monkeypatch.setattr("snowroute.common.stopping._BOUNCE_SECONDS", bounce)
    stop, done, presses = Event(), Event(), [KeyboardInterrupt] * 2

    def tick():
        if presses:
            raise presses.pop()
        done.set()

    with ends:
        assert stoppable(lambda: done.wait(60), stop, tick)
    done.set()
    assert stop.is_set()


@pytest.mark.parametrize("kernels_left", [0, 1])
def test_ctrl_c_inside_a_callback_of_the_compiler_is_not_lost(kernels_left):
    @ctypes.CFUNCTYPE(None)
    def callback():
        signal.raise_signal(signal.SIGINT)

    def compile_kernels():
        with first_use("a test's kernel"):
            callback()
            for _ in range(kernels_left):
                double(1)

    double = numba.njit(lambda number: 2 * number)
    with pytest.raises(KeyboardInterrupt):
        compile_kernels()
    assert not double.signatures
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_stopped_solver_keeps_its_start_and_claims_no_proof():
    """Any 20 of these 40 odd weights add up to an even number, which the solver cannot see."""
    rng, model, stop = random.Random(1), pulp.LpProblem("subset", pulp.LpMaximize), Event()
    picks = [model.add_variable(f"x{k}", cat="Binary") for k in range(40)]
    weights = [2 * rng.randrange(10**5) + 1 for _ in picks]
    model += pulp.lpDot(weights, picks)
    model += pulp.lpDot(weights, picks) <= sum(sorted(weights)[10:30]) + 1
    model += pulp.lpSum(picks) == 20
    stop.set()
    lightest = sorted(picks, key=dict(zip(picks, weights, strict=True)).get)[:20]
    outcome = milp.solve(model, start=dict.fromkeys(lightest, 1), stop=stop)
    assert outcome is milp.Outcome.FEASIBLE
    assert sum(pick.varValue for pick in picks) == 20


@pytest.fixture
def earlier(tmp_path):
    """A saved plan's folder, with its files' contents."""
    planned(sketch(tmp_path / "earlier", "O=E"), out=tmp_path / "plan")
    return tmp_path / "plan", {path: path.read_bytes() for path in (tmp_path / "plan").iterdir()}


def pressing_ctrl_c(monkeypatch, name, times=1):
    """Press Ctrl-C whenever the function of this dotted name is called. Returns its calls."""
    function, calls = resolve_name(name), []

    def press_and_go_on(*arguments, **keywords):
        calls.append(name)
        for _ in range(times):
            signal.raise_signal(signal.SIGINT)
        return function(*arguments, **keywords)

    monkeypatch.setattr(name, press_and_go_on)
    return calls


@pytest.mark.parametrize("stage", ["build_plan", "check_plan", "write_map"])
def test_ctrl_c_after_the_search_keeps_the_new_plan(tmp_path, monkeypatch, earlier, stage):
    folder, _ = earlier
    calls = pressing_ctrl_c(monkeypatch, f"snowroute.planner.{stage}")
    status, summary = run("plan", sketch(tmp_path, "O=E O=W"), "--out", folder, "--generations=1")
    assert (len(calls), status, summary["stopped_early"]) == (1, 0, False)
    assert load_plan(folder).summary["service_distance"] == 4
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_before_the_search_ends_the_command(tmp_path, monkeypatch):
    pressing_ctrl_c(monkeypatch, "snowroute.planner.build_network")
    assert run("plan", sketch(tmp_path, "O=E"), "--out", tmp_path / "plan")[0] == 130
    assert not (tmp_path / "plan").exists()


@pytest.mark.parametrize(
    ("command", "stage", "file"),
    [
        ("edit plan --apply edits.csv", "planner.write_map", "plan.json"),
        ("replan plan --at 00:01 --generations 1", "midstorm.job.check_plan", "plan.json"),
        ("fleet {data}/eighteen-trips.csv", "scheduler.check_schedule", "blocks.csv"),
        (
            "track {data}/../scenarios/town.toml {data}/town-generated-fixes.csv",
            "tracking.job.write_tracking",
            "track.gpkg",
        ),
        (
            "compare {data}/../scenarios/five-junctions.toml --seeds 1",
            "studies.comparison.write_comparison",
            "comparison.html",
        ),
    ],
)
def test_ctrl_c_lets_each_command_save_its_result(root, earlier, monkeypatch, command, stage, file):
    data, folder = root / "network_data", earlier[0].parent
    monkeypatch.chdir(folder)
    (folder / "edits.csv").write_text("action,road,route\n", encoding="utf-8")
    calls = pressing_ctrl_c(monkeypatch, f"snowroute.{stage}")
    status, _ = run(*(word.format(data=data) for word in command.split()), "--out", "new")
    assert (len(calls), status) == (1, 0)
    assert (folder / "new" / file).is_file()


def test_ctrl_c_between_two_searches_ends_the_second():
    first, second = Event(), Event()
    with keeping_its_result():
        stoppable(lambda: None, first)
        signal.raise_signal(signal.SIGINT)
        assert stoppable(lambda: second.wait(60), second)
    assert not first.is_set()


def test_a_second_ctrl_c_in_mid_write_leaves_the_earlier_plan(tmp_path, monkeypatch, earlier):
    folder, contents = earlier
    monkeypatch.setattr("snowroute.common.stopping._BOUNCE_SECONDS", -1)
    pressing_ctrl_c(monkeypatch, "snowroute.planner.write_map", times=2)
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
