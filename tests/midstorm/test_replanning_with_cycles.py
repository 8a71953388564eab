"""A truck fails in a plan with cycles. Each route is one road out and back, in 4 minutes."""

import json
import random

import pandas as pd
import pytest
from support.planning import planned
from support.sketches import sketch

from snowroute import edit_plan, export_plan, load_plan, replan_routes
from snowroute.check import check_folder
from snowroute.errors import InputError, NoPlanError


def policy(folder, roads, every, storm, **keys):
    """A route for each road, named after the road's far end."""
    columns = {road[0] + road[2]: {"route": road[2]} for road in roads.split()}
    keys |= {"objective": "fleet", "start": "06:00", "storm_minutes": storm}
    first, today = {"cycle_minutes": every}, {"column": "route"}
    path = sketch(folder, roads, columns=columns, first=first, today=today, **keys)
    planned(path, out=folder / "plan")
    return folder / "plan"


def runs(plan):
    return plan.roster[["truck", "route_name", "depart_min", "return_min"]].to_numpy().tolist()


def late(plan):
    return {each["route"]: each["minutes"] for each in plan.summary["replan"]["late"]}


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    """One truck runs E without a break, and another W once, at the start."""
    folder = policy(tmp_path_factory.mktemp("busy"), "O!E O=W", 4, 14)
    assert runs(load_plan(folder)) == [
        *([1, "E", minute, minute + 4] for minute in (0, 4, 8)),
        [2, "W", 0, 4],
    ]
    return folder


def test_an_idle_truck_takes_over_and_the_cut_run_is_driven_again(busy, tmp_path):
    plan = replan_routes(busy, "06:05", tmp_path / "rest", trucks_out="E")
    # The way out was made at minute 2, and is next made at 7; the way back at 4, and at 9.
    assert runs(plan) == [
        [1, "E", 0, 4],
        [1, "E", 4, 5],
        [2, "W", 0, 4],
        [2, "E", 5, 9],
        [2, "E", 9, 13],
    ]
    assert late(plan) == {"E": 1}
    assert plan.summary["classes"]["first"]["longest_wait_minutes"] == 5
    assert plan.summary["notes"][:2] == [
        "Planned again at 06:05, with truck 1 out. The timetable of truck 2 changed.",
        "Roads will wait longer than their cycle, by up to 1 minutes, on route E.",
    ]
    assert plan.legs.equals(load_plan(busy).legs)
    assert check_folder(tmp_path / "rest").ok


def test_the_lesser_road_waits_for_the_urgent_one(busy):
    plan = replan_routes(busy, "06:01", trucks_out="truck 2")
    assert [run for run in runs(plan) if run[1] == "W"] == [[1, "W", 12, 16], [2, "W", 0, 1]]
    assert late(plan) == {"W": 2}


def test_one_more_truck_goes_only_if_a_limit_is_raised(busy):
    plan = replan_routes(busy, "06:01", trucks_out="W", overrides=["max_trucks=3"])
    assert runs(plan)[-1] == [3, "W", 1, 5]
    assert late(plan) == {}
    with pytest.raises(NoPlanError, match="max_trucks"):
        replan_routes(busy, "06:01", trucks_out=["E", "W"])


def test_with_nothing_new_no_run_changes(busy):
    assert runs(replan_routes(busy, "06:05")) == runs(load_plan(busy))


def test_no_route_is_given_up(tmp_path):
    """One truck keeps its route, and the other takes two in turn: each every 8 minutes."""
    plan = replan_routes(policy(tmp_path, "O!E O!W O!N", 4, 60), "06:04", trucks_out="N")
    assert list(late(plan).values()) == [4, 4]


def test_what_would_rewrite_the_past_is_refused(busy):
    with pytest.raises(InputError, match=r"today\.plan"):
        replan_routes(busy, "06:05", overrides=["storm.snowfall=heavy"])
    with pytest.raises(InputError, match="--fixes"):
        replan_routes(busy, "06:05", fixes="log.csv")
    with pytest.raises(InputError, match="no truck 9"):
        replan_routes(busy, "06:05", trucks_out="truck 9")


def test_the_check_holds_the_plan_to_its_word(busy, tmp_path):
    folder = tmp_path / "rest"
    replan_routes(busy, "06:05", folder, trucks_out="E")
    document = json.loads((folder / "plan.json").read_text("utf-8"))

    def rules_broken(**record):
        summary = document["summary"] | {"replan": document["summary"]["replan"] | record}
        (folder / "plan.json").write_text(json.dumps(document | {"summary": summary}), "utf-8")
        return {fault.rule for fault in check_folder(folder).faults}

    assert rules_broken(late=[]) == {"cycle"}
    assert rules_broken(trucks_out=[1, 2]) == {"truck-out"}
    assert "roster" in rules_broken(trucks_out=[])


def test_the_result_is_exported_from_now_on(busy, tmp_path):
    replan_routes(busy, "06:05", tmp_path / "rest", trucks_out="E")
    export_plan(tmp_path / "rest", "csv")
    roster = pd.read_csv(tmp_path / "rest" / "exports" / "csv" / "roster.csv")
    assert roster[["truck", "leave"]].to_numpy().tolist() == [[2, "06:05"], [2, "06:09"]]


def test_only_routes_that_have_not_been_run_can_be_edited(tmp_path):
    folder = policy(tmp_path, "O!E O=W O=N O=S", 4, 14)
    before = replan_routes(folder, "06:01", tmp_path / "rest")
    assert runs(edit_plan(tmp_path / "rest", [])) == runs(before)
    waiting = [route for _, route, depart, _ in runs(before) if depart > 1 and route != "E"]
    with pytest.raises(InputError, match="a run of it has left"):
        edit_plan(tmp_path / "rest", [{"action": "merge", "route": waiting[0], "to": "E"}])
    edits = [
        {"action": "merge", "route": waiting[0], "to": waiting[1]},
        {"action": "rename", "route": "E", "to": "Main"},
    ]
    plan = edit_plan(tmp_path / "rest", edits, tmp_path / "edited")
    assert runs(plan)[0] == [1, "Main", 0, 4]
    assert runs(plan)[-1] == [2, waiting[1], 4, 12]
    assert plan.summary["notes"][0].startswith("Planned again at 06:01")
    assert check_folder(tmp_path / "edited").ok


@pytest.mark.parametrize("seed", range(6))
def test_trucks_fail_one_after_another(tmp_path, seed):
    rng = random.Random(seed)
    roads = "O!E E!F O!W" + "".join(f" O{rng.choice('!=')}{end}" for end in "NS")
    keys = {"service_gap_minutes": rng.choice([0, 1.5]), "plow": {"deadline_minutes": 12}}
    folder, minute, out = policy(tmp_path, roads, rng.choice([5, 6, 7]), 40, **keys), 0, []
    before = load_plan(folder)
    for truck in rng.sample(sorted(set(before.roster["truck"])), 2):
        minute, out = minute + rng.randint(1, 15), [*out, truck]
        plan = replan_routes(folder, f"06:{minute:02}", folder, trucks_out=f"truck {truck}")
        assert check_folder(folder).ok
        past, now = ([run[:3] for run in runs(p) if run[2] < minute] for p in (before, plan))
        assert past == now
        assert all(back <= minute for number, _, _, back in runs(plan) if number in out)
        before = plan
