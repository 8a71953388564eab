"""Each rule, with a plan that just keeps it and one that breaks it and nothing else."""

from dataclasses import replace

import pytest
from support.town import OUT_AND_BACK, at

from snowroute.check import check_plan
from snowroute.tasks.itinerary import Unserved

TWO_DEPOTS = {"west": at("A"), "east": at("C")}
EITHER = {"service": "either-direction"}
BY_ROAD = ("A=B=A", "A-B=C=B-A")
BY_DIRECTION = ("A=B=C-B-A", "A-B-C=B=A")


def under(plan, other):
    """The same legs, read against another town's roads and rules."""
    return check_plan(replace(plan, scenario=other.scenario), other.network).faults


def test_a_pass_left_out_is_named(town):
    small = town()
    assert not small.faults(small.plan(OUT_AND_BACK))
    (fault,) = small.faults(small.plan("A=B=C-B=A"))
    assert (fault.rule, fault.road_id, fault.road_name) == ("missing-pass", "BC", "BC Street")
    assert "against the way it is drawn" in fault.message


def test_a_pass_made_twice(town):
    small = town()
    (fault,) = small.faults(small.plan(OUT_AND_BACK, "A-B=A"))
    assert str(fault) == "Route 2, leg 2, AB Street (AB): this pass has been made already."


def test_a_road_that_is_only_driven_is_not_served(town):
    small = town()
    assert "extra-pass" in small.broken(small.plan("A=B=C=G-C=B=A"))


def test_either_direction_takes_one_pass(town):
    small = town(main=EITHER)
    assert not small.faults(small.plan("A=B-C=B-A"))
    assert small.broken(small.plan("A=B=C=B-A")) == {"extra-pass"}


def test_a_pass_for_each_lane(town):
    small = town(roads={"AB": {"lanes": 4}}, main={"lanes": "each"})
    assert not small.faults(small.plan(OUT_AND_BACK, "A=B=A"))
    assert small.broken(small.plan(OUT_AND_BACK, "A=B-A")) == {"missing-pass"}


def test_either_direction_lanes_may_be_served_from_either_end(town):
    small = town(roads={"AB": {"lanes": 4}}, main={"lanes": "each", **EITHER})
    assert not small.faults(small.plan("A=B=C-B=A"))
    assert small.broken(small.plan("A=B=C-B-A")) == {"missing-pass"}


def test_one_ways(town):
    two_way, one_way = town(), town(roads={"BC": {"oneway": True}})
    assert not one_way.faults(one_way.plan("A=B=C-F-E-B=A"))
    faults = under(two_way.plan("A=B=C-B=A"), one_way)
    assert [(f.seq, f.road_id) for f in faults if f.rule == "one-way"] == [(3, "BC")]


def test_closed_roads(town):
    closed = town(closures={"works": {"match": {"id": ["BC"]}}})
    assert not closed.faults(closed.plan("A=B-E-B=A", unserved=["BC", "CB"]))
    assert closed.broken(closed.plan("A=B-E-B=A")) == {"missing-pass"}
    faults = under(town().plan(OUT_AND_BACK), closed)
    assert [f.seq for f in faults if f.rule == "closed"] == [2, 3]


def test_a_route_starts_and_ends_at_its_own_depot(town):
    small = town(main=EITHER, depots=TWO_DEPOTS)
    assert small.broken(small.plan("A=B=C")) == {"join"}
    assert small.broken(small.plan("C=B=A")) == {"join"}


@pytest.mark.parametrize(
    ("u_turns", "route", "allowed"),
    [
        ("anywhere", "A=B=C-F-C=B=A", True),
        ("intersections", "A=B=C-F-C=B=A", False),
        ("intersections", OUT_AND_BACK, True),
        ("dead-ends", OUT_AND_BACK, False),
        ("dead-ends", "A=B=C-G-C=B=A", True),
        ("dead-ends", "A-D-E-B=A=B=C-G-C=B-A", True),  # at the depot
    ],
)
def test_u_turns(town, u_turns, route, allowed):
    small = town(turns={"u_turns": u_turns})
    assert small.broken(small.plan(route)) == (set() if allowed else {"turn"})


def test_a_banned_turn(town):
    small = town(turns={"banned": [{"from_road": "AB", "to_road": "BE"}]})
    assert not small.faults(small.plan(OUT_AND_BACK, "A-D-E-B-A"))
    (fault,) = small.faults(small.plan(OUT_AND_BACK, "A-B-E-D-A"))
    assert (
        str(fault)
        == "Route 2, leg 2, BE Street (BE): the turn onto it from AB Street is not allowed."
    )


def test_a_turn_banned_via_a_road(town):
    small = town(turns={"banned": [{"from_road": "AB", "via": ["BE"], "to_road": "DE"}]})
    assert not small.faults(small.plan("A=B=C=B-E-D-A", "A-D-E-B=A"))
    (fault,) = small.faults(small.plan(OUT_AND_BACK, "A-B-E-D-A"))
    assert (fault.rule, fault.route, fault.seq) == ("turn", 2, 3)


def test_turn_times_must_be_on_the_clock(town):
    faults = under(town().plan(OUT_AND_BACK), town(turns={"u_turn_seconds": 60}))
    (fault,) = (fault for fault in faults if fault.rule == "clock")
    assert (fault.seq, fault.message) == (3, "too fast: this service takes 180.00 s, not 120.00.")


@pytest.mark.parametrize(("limit", "broken"), [(8, set()), (7.99, {"route-limit"})])
def test_the_route_limit(town, limit, broken):
    small = town(max_route_minutes=limit)
    assert small.broken(small.plan(OUT_AND_BACK)) == broken


@pytest.mark.parametrize(("deadline", "broken"), [(4, set()), (3.99, {"deadline"})])
def test_a_deadline_bounds_the_end_of_service_and_not_the_way_home(town, deadline, broken):
    small = town(main={"deadline_minutes": deadline, **EITHER})
    assert small.broken(small.plan("A=B=C-B-A")) == broken


@pytest.mark.parametrize(("turn", "broken"), [(0, set()), (1, {"window"})])
def test_a_window_bounds_the_start_of_service_after_its_turn(town, turn, broken):
    small = town(main={"windows": [("00:00", "00:06")]}, turns={"u_turn_seconds": turn})
    assert small.broken(small.plan("A=0B=0C=0B=0A")) == broken


def test_each_window_has_a_pass_of_its_own(town):
    small = town(main={"windows": [("00:00", "00:30"), ("00:00", "01:00")], **EITHER})
    assert not small.faults(small.plan("A=0B=0C=1B=1A"))
    assert small.broken(small.plan("A=0B=0C=1B=0A")) == {"extra-pass", "missing-pass"}


def test_a_route_leaves_late_only_for_a_window(town):
    small = town()
    assert small.broken(small.plan(small.route(OUT_AND_BACK, depart=1))) == {"clock"}
    small = town(main={"windows": [("00:30", "01:00")], **EITHER})
    assert not small.faults(small.plan(small.route("A-B=0C-B=0A", depart=29)))
    assert small.broken(small.plan(small.route("A-B=0C-B=0A", depart=30))) == {"clock"}


@pytest.mark.parametrize("depart", [0, 12.5, 29])
def test_a_route_may_leave_early_and_wait_on_the_road(town, depart):
    small = town(main={"windows": [("00:30", "01:00")], **EITHER}, objective="clear")
    assert not small.faults(small.plan(small.route("A-B=0C-B=0A", depart=depart)))


def test_salt_lasts_until_the_next_reload(town):
    small = town(
        main={"salt_rate": 100}, trucks={"truck": {"salt_capacity": 200}}, depots=TWO_DEPOTS
    )
    assert not small.faults(small.plan("A=B=C*=B=A"))
    (fault,) = small.faults(small.plan(OUT_AND_BACK))
    assert (fault.rule, fault.seq) == ("load", 3)
    assert "reload" in small.broken(with_reload_moved_to_b(small))


def with_reload_moved_to_b(small):
    first, second, reload, *rest = (route := small.route("A=B=C*=B=A")).steps
    return small.plan(replace(route, steps=(first, reload, second, *rest)))


def test_an_echelon_is_as_wide_as_its_widest_pass_and_each_truck_has_its_own_load(town):
    small = town(
        roads={"BC": {"lanes": 4}},
        main={"lanes": "echelon", "salt_rate": 100},
        trucks={"truck": {"salt_capacity": 200}},
    )
    narrow, wide = BY_ROAD
    assert not small.faults(small.plan(narrow, small.route(wide, trucks=2)))
    assert small.broken(small.plan(narrow, wide)) == {"echelon"}
    assert small.broken(small.plan(narrow, small.route(wide, trucks=3))) == {"echelon"}


@pytest.mark.parametrize(
    "limited",
    [
        lambda n: {"max_trucks": n},
        lambda n: {"depots": {"west": at("A", trucks=n)}},
        lambda n: {"trucks": {"truck": {"count": n}}},
        lambda n: {
            "trucks": {"truck": {}, "grader": {}},
            "depots": {"west": at("A", trucks={"truck": n, "grader": 5})},
        },
    ],
    ids=["fleet", "depot", "type", "type at depot"],
)
@pytest.mark.parametrize(("limit", "broken"), [(2, set()), (1, {"truck-limit"})])
def test_limits_count_trucks_and_not_routes(town, limited, limit, broken):
    small = town(roads={"BC": {"lanes": 4}}, main={"lanes": "echelon"}, **limited(limit))
    assert small.broken(small.plan(small.route(OUT_AND_BACK, trucks=2))) == broken


def test_a_type_serves_and_drives_only_its_classes(town):
    types = {"wide": {"drives": ["main"]}, "pickup": {"serves": [], "drives": ["main", "other"]}}
    small = town(trucks=types)

    def broken(route, truck):
        return small.broken(small.plan(small.route(route, truck=truck)))

    assert not broken(OUT_AND_BACK, "wide")
    assert broken("A=B=C-G-C=B=A", "wide") == {"truck-type"}
    assert broken(OUT_AND_BACK, "pickup") == {"truck-type"}


def test_a_sector_is_served_from_its_depot_but_anyone_may_drive_it(town):
    small = town(roads={"BC": {"sector": "east"}}, depots=TWO_DEPOTS)
    assert not small.faults(small.plan("A=B-C-B=A", small.route("C=B=C", depot="east")))
    assert small.broken(small.plan(OUT_AND_BACK)) == {"sector"}


def test_a_section_stays_whole_a_direction_at_a_time(town):
    sections = {"AB": {"section": "S"}, "BC": {"section": "S"}}
    small = town(roads=sections)
    assert not small.faults(small.plan(*BY_DIRECTION))
    assert small.broken(small.plan(*BY_ROAD)) == {"section"}
    small = town(roads=sections, both_directions_together=True)
    assert not small.faults(small.plan(OUT_AND_BACK))
    assert small.broken(small.plan(*BY_DIRECTION)) == {"section"}
    small = town(roads=sections, main=EITHER)
    assert small.broken(small.plan("A=B-A", "A-B-C=B-A")) == {"section"}


def test_both_directions_together(town):
    small = town(both_directions_together=True)
    assert not small.faults(small.plan(*BY_ROAD))
    assert small.broken(small.plan(*BY_DIRECTION)) == {"together"}


def test_an_unserved_pass_is_not_also_served_and_has_a_reason(town):
    small = town(max_route_minutes=4.5)
    assert small.broken(small.plan("A=B=A", unserved=["BC", "CB", "CB"])) == {"unserved"}
    silent = Unserved(*small.way("BC"), " ")
    assert small.broken(small.plan("A=B=A", unserved=[silent, "CB"])) == {"unserved"}


@pytest.mark.parametrize(
    "cause",
    [
        {"max_route_minutes": 4.9},  # a truck of its own takes 5 minutes
        {"roads": {"BC": {"metres": 9000}}, "main": {"deadline_minutes": 10}},
        {
            "roads": {"BC": {"metres": 9000}},
            "main": {"salt_rate": 100},
            "trucks": {"truck": {"salt_capacity": 800}},
        },
        {"roads": {"BC": {"lanes": 4}}, "main": {"lanes": "echelon"}, "max_trucks": 1},
        {"roads": {"BC": {"sector": "east"}}, "depots": TWO_DEPOTS | {"east": at("C", trucks=0)}},
        {"max_route_minutes": 6, "turns": {"u_turn_seconds": 120}, "stores": {"dome": at("B")}},
    ],
    ids=["time", "deadline", "salt", "width", "sector", "turns"],
)
def test_a_pass_may_be_unserved_for_a_cause(town, cause):
    small = town(**cause)
    assert not small.faults(small.plan("A=B=A", unserved=["BC", "CB"]))


def test_a_pass_that_a_truck_could_make_may_not_be_unserved(town):
    small = town(max_route_minutes=5.1)
    faults = small.faults(small.plan("A=B=A", unserved=["BC", "CB"]))
    assert [(fault.rule, fault.road_id) for fault in faults] == [("servable", "BC")] * 2
