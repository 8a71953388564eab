"""The objective `cover`. On a sketch, a road's two passes from O take 4 minutes."""

from dataclasses import replace

import pytest
from support.brute_force.selection import best_cover
from support.mixes import mixed_scenario
from support.planning import planned, run
from support.sketches import drives, sketch
from support.tiny_cases import tiny_case, write_case

from snowroute.check import check_plan
from snowroute.errors import InputError, NoPlanError
from snowroute.selection.drafting import LEFT_FOR_LATER

ONE_TRUCK = {"objective": "cover", "max_trucks": 1, "max_route_minutes": 8.5}
BOTH_METHODS = pytest.mark.parametrize("exact", [True, False])


def left_out(plan):
    return set(plan.unserved["road_id"])


@BOTH_METHODS
def test_the_most_length_is_served_and_the_rest_is_listed(tmp_path, exact):
    # West and north take 8.4 minutes for 4.2 km. East alone takes 6 for 3 km, and leaves no room.
    columns = {"OE": {"metres": 1500}, "ON": {"metres": 1100}}
    path = sketch(
        tmp_path, "O=E O=W O=N", columns=columns, **ONE_TRUCK, both_directions_together=True
    )
    plan = planned(path, exact=exact, generations=10)
    assert left_out(plan) == {"O-E"}
    assert plan.summary["unserved_reasons"] == {LEFT_FOR_LATER: pytest.approx(3)}
    assert plan.summary["total_minutes"] == pytest.approx(8.4)
    assert plan.summary["proven_optimal"] == exact


@BOTH_METHODS
def test_a_higher_priority_beats_any_length_of_a_lower_one(tmp_path, exact):
    # The short road beyond E takes 2 + 2.4 minutes, which leaves room for one road of the two.
    columns = {"EF": {"metres": 600}, "OW": {"metres": 1050}}
    path = sketch(tmp_path, "O-E E!F O=W O=N", columns=columns, **ONE_TRUCK)
    plan = planned(path, exact=exact, generations=10)
    assert left_out(plan) == {"O-W"}
    assert plan.summary["service_distance"] == pytest.approx(3.2)


@BOTH_METHODS
def test_enough_trucks_serve_all_in_the_least_time(tmp_path, exact):
    path = sketch(tmp_path, "O=E E=F O=W", **ONE_TRUCK | {"max_trucks": 5})
    summary = planned(path, exact=exact, generations=10).summary
    assert (summary["served_share"], summary["total_minutes"]) == (1, pytest.approx(12))


def test_the_bounds_are_for_the_passes_served(tmp_path):
    summary = planned(sketch(tmp_path, "O=E O=W O=N O=S", **ONE_TRUCK), exact=False).summary
    assert summary["lower_bound_trucks"] == 1
    assert summary["lower_bound_minutes"] == pytest.approx(8, abs=0.01)


@pytest.mark.parametrize("seed", [0, 8, 12, 16, 28])
def test_one_truck_covers_what_brute_force_does(tmp_path, seed):
    case, _ = tiny_case(seed)
    case = replace(case, keys=case.keys | {"objective": "cover", "max_trucks": 1})
    *left, minutes = best_cover(case)
    for exact in (True, False):
        summary = planned(write_case(tmp_path, case), exact=exact, generations=10).summary
        found = [0.0] * len(left)
        for name, rank in case.ranks.items():
            found[rank] += summary["classes"][name]["unserved_distance"]
        assert found == pytest.approx(left, abs=1e-3)
        assert summary["lower_bound_minutes"] <= minutes + 1e-3
        assert summary["total_minutes"] == pytest.approx(minutes, abs=1e-3) or not exact


def test_whole_streets_are_left_under_a_mix_of_rules(tmp_path):
    path = mixed_scenario(tmp_path, 2, large=True)
    plan = planned(path, "objective=cover", "max_trucks=2", "max_route_minutes=60")
    served = set(plan.legs["piece"][plan.legs["action"] == "service"])
    later = set(plan.unserved["piece"][plan.unserved["reason"] == LEFT_FOR_LATER])
    assert plan.summary["trucks"] == 2
    assert len(served & later) <= 0.05 * len(served) < len(later)


def test_the_check_finds_an_idle_truck_beside_a_road_that_is_left(tmp_path):
    plan = planned(sketch(tmp_path, "O=E O=W O=N", **ONE_TRUCK))
    assert len(drives(plan)) == 1
    for change in ({"max_trucks": 2}, {"objective": "time"}):
        other = replace(plan, scenario=plan.scenario.model_copy(update=change))
        assert {fault.rule for fault in check_plan(other).faults} == {"servable"}


def test_too_few_trucks_point_to_cover(tmp_path):
    with pytest.raises(NoPlanError, match="objective `cover` serves what these trucks can"):
        planned(sketch(tmp_path, "O=E O=W O=N", **ONE_TRUCK | {"objective": "time"}))


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"storm_minutes": 60, "plow": {"cycle_minutes": 30}}, "storm_minutes"),
        ({"search": {"method": "yu"}}, "search.method"),
        ({"today": {"column": "name", "replan": True}}, "today.replan"),
    ],
)
def test_what_does_not_go_with_cover_is_refused_by_name(tmp_path, keys, named):
    with pytest.raises(InputError, match=f"`cover`.*{named}|{named}.*`cover`"):
        planned(sketch(tmp_path, "O=E", **ONE_TRUCK | keys))


def test_a_comparison_shows_what_each_truck_adds(tmp_path):
    path = sketch(tmp_path, "O=E O=W O=N", **ONE_TRUCK)
    options = "--seeds", 1, "--generations", 1, "--threads", 1, "--out", tmp_path / "out"
    status, result = run("compare", path, "--sweep", "max_trucks=1,2", *options)
    assert (status, [row["service_distance"] for row in result["scenarios"]]) == (0, [4, 6])
