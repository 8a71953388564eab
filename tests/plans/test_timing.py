"""Plans of the small town, against figures worked out by hand."""

import pytest
from support.town import OUT_AND_BACK, PLACES, at

from snowroute.plans.plan import COLUMNS
from snowroute.tasks.itinerary import Bounds

TIMED_TURNS = {"left_seconds": 30, "u_turn_seconds": 120}


def test_legs_follow_one_another_in_the_driving_direction(town):
    legs = town().plan("A=B-C=B-A").legs
    assert list(legs["seq"]) == [1, 2, 3, 4]
    assert list(legs["action"]) == ["service", "deadhead", "service", "deadhead"]
    assert list(legs["road_name"]) == ["AB Street", "BC Street", "BC Street", "AB Street"]
    assert list(legs["start_min"]) == pytest.approx([0, 2, 3, 5])
    assert list(legs["end_min"]) == pytest.approx([2, 3, 5, 6])
    for line, start in zip(legs.geometry, "ABCB", strict=True):
        assert line.coords[0] == pytest.approx(PLACES[start])


def test_speed_falls_in_mid_road(town):
    # BC: 500 m at 30 km/h until minute 3, then 500 m at 15 km/h.
    small = town(main={"service_speed": [30, 15]}, period_minutes=3)
    plan = small.plan(OUT_AND_BACK)
    assert list(plan.legs["end_min"]) == pytest.approx([2, 5, 9, 13])
    assert not small.faults(plan)


def test_a_turn_is_spent_at_the_start_of_its_leg(town):
    small = town(turns=TIMED_TURNS)
    plan = small.plan("A=B=C-G-C=B-E-B=A", "A-B-E-D-A")
    turns = ["", "ahead", "ahead", "dead-end", "ahead", "near-side", "u-turn", "near-side"]
    # The corner at D is a bend, since there is no other way on.
    assert list(plan.legs["turn"]) == [*turns, "", "across", "across", "ahead"]
    assert list(plan.routes["minutes"]) == pytest.approx([8 + 4 + 2 * 2, 4 + 2 * 0.5])
    assert [plan.summary[k] for k in ("left_turns", "u_turns", "unforced_u_turns")] == [2, 2, 1]
    assert not small.faults(plan)


def test_no_turn_is_timed_across_a_reload(town):
    small = town(turns=TIMED_TURNS, stores={"dome": at("C", reload_minutes=5)})
    plan = small.plan("A=B=C*=B=A")
    assert list(plan.legs["end_min"]) == pytest.approx([2, 4, 9, 11, 13])
    reload = plan.legs.iloc[2]
    assert (reload["action"], reload["site"], reload["piece"]) == ("reload", "dome", -1)
    assert list(reload.geometry.coords) == [pytest.approx(PLACES["C"])] * 2
    assert plan.summary["u_turns"] == 0
    assert not small.faults(plan)


@pytest.mark.parametrize(("opening", "ready"), [("00:10", 10), ("00:05", 6)])
def test_a_wait_holds_the_turn(town, opening, ready):
    # The truck is at C at minute 4, and its U-turn takes 2.
    windows = [("00:00", "00:03"), (opening, "00:20")]
    small = town(main={"service": "either-direction", "windows": windows}, turns=TIMED_TURNS)
    plan = small.plan("A=0B=0C=1B=1A")
    assert list(plan.legs["action"]) == ["service", "service", "wait", "service", "service"]
    assert list(plan.legs["end_min"]) == pytest.approx([2, 4, ready, ready + 2, ready + 4])
    assert list(plan.legs["turn_seconds"]) == [0, 0, 120, 0, 0]
    assert not small.faults(plan)


def test_a_late_departure_shortens_the_route(town):
    small = town(main={"windows": [("00:30", "01:00")]}, max_route_minutes=8)
    plan = small.plan(small.route("A=0B=0C=0B=0A", depart=30))
    assert plan.routes.loc[0, ["start_min", "end_min", "minutes"]].tolist() == pytest.approx(
        [30, 38, 8]
    )
    assert not small.faults(plan)


def test_an_echelon_counts_time_and_cost_for_each_truck_and_distance_once(town):
    small = town(
        roads={"BC": {"lanes": 6}},
        main={"lanes": "echelon", "salt_rate": 100},
        trucks={"truck": {"cost_per_truck": 50, "cost_per_hour": 60, "cost_per_distance": 2}},
        salt_price=80,
        spare_ratio=0.2,
    )
    plan = small.plan(small.route(OUT_AND_BACK, trucks=3))
    assert list(plan.legs["salt"]) == pytest.approx([100, 300, 300, 100])
    summary = plan.summary
    assert (summary["routes"], summary["trucks"], summary["spare_trucks"]) == (1, 3, 1)
    assert (summary["total_minutes"], summary["longest_route_minutes"]) == (24, 8)
    assert summary["service_distance"] == 4
    assert summary["cost"] == 3 * (50 + 8 + 2 * 4) + 0.8 * 80
    assert not small.faults(plan)


def test_us_units(town):
    # Each road is now a mile, at 30 mph; 4 miles at 250 lb are half a ton.
    small = town(units="us", main={"salt_rate": 250}, salt_price=80)
    plan = small.plan(OUT_AND_BACK)
    figures = [plan.summary[k] for k in ("total_minutes", "service_distance", "salt", "cost")]
    assert figures == [8, 4, 1000, 40]
    assert not small.faults(plan)


def test_the_summary_of_two_depots(town):
    small = town(depots={"west": at("A"), "east": at("G"), "north": at("E")})
    east = small.route("G-C=B-C-G", depot="east")
    summary = small.plan("A=B=A", east, unserved=["BC"], bounds=Bounds(360, 1, False)).summary
    counts = ("routes", "trucks", "trucks_by_type")
    assert {name: {key: own[key] for key in counts} for name, own in summary["depots"].items()} == {
        "west": {"routes": 1, "trucks": 1, "trucks_by_type": {"truck": 1}},
        "east": {"routes": 1, "trucks": 1, "trucks_by_type": {"truck": 1}},
        "north": {"routes": 0, "trucks": 0, "trucks_by_type": {}},
    }
    assert (summary["total_minutes"], summary["deadhead_minutes"], summary["gap"]) == (9, 3, 0.5)
    assert (summary["deadhead_distance"], summary["served_share"]) == (3, 0.75)
    assert summary["unserved_reasons"] == {"too far": 1}
    assert summary["classes"]["main"]["clear_minutes"] == 4
    assert summary["overlap"] == pytest.approx(1 / 3, abs=1e-4)  # B, of A, B and C
    assert summary["imbalance"] == 0.1  # 4.5 against 5


def test_area_overlap_is_the_share_of_the_hulls_covered_twice(town):
    small = town(roads={ends: {"kind": "main"} for ends in ("AD", "BE", "CF")})
    both_blocks, west_block = "A=D-E-F=C-B-A", "A-B=E-D=A"
    summary = small.plan(both_blocks, west_block).summary
    assert summary["area_overlap"] == pytest.approx(1 / 3, abs=1e-4)


def test_routes_that_could_follow_one_another_still_take_a_truck_each(town):
    small = town(main={"windows": [("00:00", "00:10"), ("01:00", "01:10")]})
    plan = small.plan("A=0B=0C=0B=0A", small.route("A=1B=1C=1B=1A", depart=60))
    assert plan.summary["trucks"] == 2
    assert not small.faults(plan)


def test_kept_names_are_not_given_out_again(town):
    small = town()
    plan = small.plan("A=B=A", small.route("A-B=C=B-A", name="1"), small.route("A"))
    assert plan.routes[["route", "name"]].to_numpy().tolist() == [[1, "2"], [2, "1"]]


def test_a_plan_without_routes_has_every_column(town):
    plan = town().plan(unserved=["AB", "BA", "BC", "CB"])
    for name, columns in COLUMNS.items():
        assert list(getattr(plan, name).columns) == [*columns, "geometry"]
    assert (plan.summary["trucks"], plan.summary["served_share"]) == (0, 0)
    assert plan.unserved.geometry[1].coords[0] == pytest.approx(PLACES["B"])
