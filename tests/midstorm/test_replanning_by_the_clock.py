"""Planning again in mid-storm, without fixes. `support.sketches` has the map."""

from dataclasses import replace
from itertools import permutations, product

import networkx as nx
import pandas as pd
import pytest
from support.planning import planned, run
from support.sketches import drives, sketch

from snowroute import InputError, edit_plan, export_plan, load_plan, replan_routes
from snowroute.check import check_plan
from snowroute.reports.handout import select

BEATS = {"OE": "east", "EF": "east", "OW": "west", "ON": "north", "NQ": "north"}
ROADS = "O=E E=F O=W O=N N=Q Q-E"


def saved(tmp_path, roads=ROADS, **keys):
    """At 00:00 "east" drives O=E=F=E=O, "west" O=W=O and "north" O=N=Q=N=O, at 2 minutes a road."""
    columns = {road: {"beat": beat} for road, beat in BEATS.items()}
    path = sketch(tmp_path, roads, columns=columns, today={"column": "beat"}, **keys)
    planned(path, out=tmp_path / "plan")
    return tmp_path / "plan"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("three"), max_route_minutes=9)


def replanned(folder, at, *overrides, out=None, **options):
    options = {"generations": 3, "threads": 1} | options
    return replan_routes(folder, at, out, overrides=overrides, **options)


def rules_broken(plan):
    return {fault.rule for fault in check_plan(plan).faults}


def test_with_nothing_changed_the_plan_comes_back(folder):
    before, after = load_plan(folder), replanned(folder, "00:03")
    pd.testing.assert_frame_equal(after.legs, before.legs, check_like=True, check_dtype=False)
    lists = ("out", "changed", "late", "trucks_out", "trucks_changed")
    assert after.summary["replan"] == {"at_min": 3} | {key: [] for key in lists}


def brute_force(starts, passes, limit):
    """The fewest steps of 5 minutes over the limit, and then the least minutes with the changes.

    `starts` has each truck's place and minute, and `passes` each pass's ends and truck. A pass
    takes 2 minutes, and to move it costs five times that.
    """
    roads = nx.Graph(road.replace("=", "-").split("-") for road in ROADS.split())
    minutes = dict(nx.all_pairs_shortest_path_length(roads))

    def back(truck, order):
        place, clock = starts[truck]
        for tail, head, _ in order:
            place, clock = head, clock + minutes[place][tail] + 2
        return clock + minutes[place]["O"]

    def score(takers):
        own = {
            t: [p for p, taker in zip(passes, takers, strict=True) if taker == t] for t in starts
        }
        ends = [min(back(t, order) for order in permutations(own[t])) for t in starts]
        moved = sum(
            10 for each, taker in zip(passes, takers, strict=True) if each[2] not in (taker, None)
        )
        return -((limit - max(*ends, limit)) // 5), sum(ends) + moved

    return min(map(score, product(starts, repeat=len(passes))))


@pytest.mark.parametrize("limit", [9, 14, 30])
@pytest.mark.parametrize("preferences", [0, 1e-3])  # which take the search, not the exact method
def test_a_lost_trucks_roads_are_shared_as_brute_force_shares_them(folder, limit, preferences):
    overrides = f"max_route_minutes={limit}", f"driver_preferences={preferences}"
    plan = replanned(folder, "00:03", *overrides, trucks_out="east")
    # "east" has served O to E, and breaks down before F. The others end their second road.
    passes = [("E", "F", None), ("F", "E", None), ("E", "O", None)]
    passes += [("Q", "N", "north"), ("N", "O", "north")]
    steps, cost = brute_force({"west": ("O", 4), "north": ("Q", 4)}, passes, limit)
    late = max((each["minutes"] for each in plan.summary["replan"]["late"]), default=0)
    moved = 10 * (2 - sum(way in drives(plan)["north"] for way in ("Q=N", "N=O")))
    assert (-(-late // 5), plan.summary["total_minutes"] - 2 + moved) == (
        steps,
        pytest.approx(cost),
    )
    assert drives(plan)["east"] == "O=E"
    assert drives(plan)["north"].startswith("O=N=Q")
    assert plan.unserved.empty


def test_a_truck_that_is_back_goes_out_again(folder):
    plan = replanned(folder, "00:07", "max_route_minutes=30", trucks_out=["east", "north"])
    assert drives(plan)["west"] in ("O=W=O.-E=O-N=O", "O=W=O.-N=O-E=O")
    assert plan.routes.set_index("name").at["west", "end_min"] == pytest.approx(13)


def test_a_route_that_never_leaves_takes_no_other_routes_number(folder):
    before, after = load_plan(folder), replanned(folder, "00:00", trucks_out="east")
    kept = before.routes[before.routes["name"] != "east"]
    assert (
        after.routes[["route", "name"]].to_numpy().tolist()
        == kept[["route", "name"]].to_numpy().tolist()
    )


def test_one_more_truck_leaves_the_depot_at_that_time(folder):
    plan = replanned(folder, "00:03", "max_trucks=4", trucks_out="east")
    assert drives(plan)["4"] == "O-E=F=E=O"
    assert plan.routes["start_min"].tolist() == [0, 0, 0, 3]
    assert plan.summary["replan"]["late"] == []


def test_a_closed_road_is_driven_round_and_what_was_served_of_it_stands(folder):
    plan = replanned(folder, "00:03", 'closures.tree.match={id="N-Q"}', "turns.left_seconds=1")
    assert drives(plan)["north"] == "O=N=Q-E-O-N=O"
    assert plan.unserved[["road_id", "reason"]].to_numpy().tolist() == [
        ["N-Q", "the road is closed"]
    ]


def test_a_truck_that_is_cut_off_counts_as_out(folder):
    plan = replanned(folder, "00:03", 'closures.tree.match={id="E-F"}')
    assert plan.summary["replan"]["out"] == ["east"]


def test_a_truck_that_need_not_go_home_is_never_cut_off(folder):
    overrides = "route_end=last-road", "driver_preferences=1", 'closures.tree.match={id="O-N"}'
    plan = replanned(folder, "00:05", *overrides)
    assert (plan.summary["replan"]["out"], drives(plan)["north"]) == ([], "O=N=Q=N")


def test_new_speeds_hold_from_then_on(folder):
    plan = replanned(folder, "00:03", "classes.plow.service_speed=15", "max_route_minutes=30")
    assert plan.legs[plan.legs["route"] == 1]["end_min"].round(3).tolist() == [2, 4, 8, 12]


@pytest.mark.parametrize("preferences", [0, 1e-3])
def test_a_truck_goes_on_with_the_salt_that_it_has(tmp_path, preferences):
    keys = {"plow": {"salt_rate": 100}, "trucks": {"t": {"salt_capacity": 201}}}
    folder = saved(tmp_path, "O=E O=W", reload_minutes=10, **keys)
    plan = replanned(folder, "00:03", f"driver_preferences={preferences}", trucks_out="east")
    assert drives(plan)["west"] == "O=W=O*-E=O"


def test_the_most_urgent_class_is_late_last(tmp_path):
    keys = {"first": {"deadline_minutes": 9}, "plow": {"deadline_minutes": 10}}
    folder = saved(tmp_path, "O!E E!F O=N N=Q Q-E", **keys)
    plan = replanned(folder, "00:05", trucks_out="east")
    # From N at minute 6, F is 3 minutes away, and O is served by minute 13: one step late. To serve
    # N to O first would end that at 14, which is the same step, and keep the other deadline.
    assert drives(plan)["north"] == "O=N=Q=N=O-E-F=E=O"
    assert plan.summary["replan"]["late"] == [{"route": "north", "rule": "deadline", "minutes": 5}]
    plan = replanned(folder, "00:05", "classes.first.deadline_minutes=8.5", trucks_out="east")
    assert drives(plan)["north"].endswith("F=E=O-N=O")


@pytest.fixture(scope="module")
def second(folder):
    """The folder of a plan in which "east" is out from 00:03, and some route is late."""
    replanned(folder, "00:03", trucks_out="east", out=folder.parent / "second")
    return folder.parent / "second"


def test_the_check_passes_only_the_lateness_that_is_declared(second):
    status, verdict = run("check", second)
    assert status == 0
    assert any("route-limit" in note for note in verdict["notes"])
    plan = load_plan(second)

    def told(**record):
        return replace(plan, summary=plan.summary | {"replan": plan.summary["replan"] | record})

    assert rules_broken(told(late=[])) == {"route-limit"}
    assert rules_broken(told(out=[])) == {"join"}
    assert rules_broken(told(out=["east", "north"])) == {"truck-out"}


def test_each_sheet_starts_with_the_road_that_the_truck_is_on(second):
    handout = select(load_plan(second))
    first = handout.plan.legs.drop_duplicates("route")
    assert handout.plan.routes["name"].tolist() == ["north", "west"]
    assert first[["road_id", "start_min"]].round(3).to_numpy().tolist() == [["N-Q", 2], ["O-W", 2]]
    assert all(export_plan(second, form) for form in ("pdf", "gpx", "xlsx"))


def test_edits_change_only_what_is_to_come(second):
    plan = load_plan(second)
    pd.testing.assert_frame_equal(edit_plan(second, []).legs, plan.legs, check_dtype=False)
    edited = edit_plan(second, [{"action": "move", "road": "N-Q", "route": "west"}])
    assert "Q=N" in drives(edited)["west"]
    assert drives(edited)["north"].startswith("O=N=Q")
    assert rules_broken(edited) <= {"route-limit"}
    with pytest.raises(InputError, match="is out"):
        edit_plan(second, [{"action": "move", "road": "N-Q", "route": "east"}])
    with pytest.raises(InputError, match="under way"):
        edit_plan(second, [{"action": "remove", "route": "west"}])


def test_a_second_truck_may_fail_later(second, tmp_path):
    arguments = "--at", "00:05", "--truck-out", "north", "--generations=2", "--out", tmp_path / "p"
    status, summary = run("replan", second, *arguments)
    assert (status, summary["replan"]["out"], summary["unserved_passes"]) == (
        0,
        ["east", "north"],
        0,
    )


def test_with_no_truck_left_the_rest_is_listed(folder):
    plan = replanned(folder, "00:03", trucks_out=["east", "west", "north"])
    assert plan.summary["unserved_reasons"] == {"none of the trucks that remain can serve it": 7}


@pytest.mark.parametrize(
    ("at", "options", "message"),
    [
        ("soon", {}, "not a time of day"),
        ("23:00", {}, "during the storm"),
        ("00:03", {"trucks_out": "eats"}, "Did you mean 'east'"),
        ("00:03", {"overrides": ["classes.plow.salt_rate=5"]}, "cannot change in mid-storm"),
        ("00:03", {"overrides": ["max_trucks=2"]}, "--truck-out"),
    ],
)
def test_bad_input_is_refused_by_name(folder, at, options, message):
    with pytest.raises(InputError, match=message):
        replan_routes(folder, at, **options)


def test_trucks_in_echelon_stay_together_on_narrow_roads(tmp_path):
    # At minute 3 the pair is on its way back from N. Apart, they would be done by minute 7.
    columns = {"ON": {"beat": "wide", "lanes": 4}, "OE": {"beat": "east"}, "OW": {"beat": "west"}}
    keys = {"first": {"lanes": "echelon"}, "today": {"column": "beat"}, "max_route_minutes": 9}
    planned(sketch(tmp_path, "O!N O=E O=W", columns=columns, **keys), out=tmp_path / "plan")
    plan = replanned(tmp_path / "plan", "00:03", trucks_out=["east", "west"])
    wide = plan.routes.set_index("name").loc["wide"]
    assert (wide["trucks"], wide["minutes"]) == (2, pytest.approx(4 + 3 + 3))
    assert plan.unserved.empty
