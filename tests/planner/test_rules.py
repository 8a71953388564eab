"""Each rule changes the best plan as worked out by hand. `support.sketches` has the map."""

import pytest
from support.networks import lon_lat
from support.sketches import drives

from snowroute.errors import InputError

BLOCK = "O=E E-Q Q-N N-O"  # one road to serve, on a block of four
ONCE = {"service": "either-direction"}


def minutes(plan):
    return pytest.approx(plan.summary["total_minutes"], abs=1e-3)


def test_a_u_turn_in_mid_road_is_made_only_where_allowed(plan):
    assert minutes(plan(BLOCK, turns={"u_turns": "anywhere"})) == 4
    # Otherwise once round the block in each direction: 2 x (2 + 3).
    assert minutes(plan(BLOCK, turns={"u_turns": "intersections"})) == 10


def test_dead_ends_only_sends_the_truck_on_to_the_dead_end(plan):
    assert minutes(plan(f"{BLOCK} E-F", turns={"u_turns": "intersections"})) == 4
    strict = plan(f"{BLOCK} E-F", turns={"u_turns": "dead-ends"})
    assert drives(strict) == {"1": "O=E-F-E=O"}
    assert (strict.summary["u_turns"], strict.summary["unforced_u_turns"]) == (1, 0)


@pytest.mark.parametrize(("seconds", "total", "u_turns"), [(300, 9, 1), (420, 10, 0)])
def test_a_u_turn_is_made_while_it_is_quicker_than_the_block(plan, seconds, total, u_turns):
    result = plan(BLOCK, turns={"u_turns": "anywhere", "u_turn_seconds": seconds})
    assert (minutes(result), result.summary["u_turns"]) == (total, u_turns)


@pytest.mark.parametrize(("side", "route"), [("right", "O=N=Q=E=O"), ("left", "O=E=Q=N=O")])
def test_the_truck_circles_the_way_that_crosses_no_traffic(plan, side, route):
    result = plan("O=E E=Q Q=N N=O E-F", plow=ONCE, turns={"left_seconds": 30, "drive_on": side})
    assert drives(result) == {"1": route}
    assert minutes(result) == 8


def test_a_banned_turn_is_driven_around(plan):
    roads = "O-E E>Q Q-N N-O E-F"
    assert minutes(plan(roads)) == 5
    banned = plan(roads, turns={"banned": [{"from_road": "O-E", "to_road": "E-Q"}]})
    assert drives(banned) == {"1": "O-E-F-E=Q-N-O"}


def test_a_ban_via_a_road_binds_only_those_who_came_that_way(plan):
    ban = {"from_road": "O-E", "via": ["E-Q"], "to_road": "Q-N"}
    result = plan("O-E E-Q Q>N N-O E-F", turns={"banned": [ban]})
    assert drives(result) == {"1": "O-E-F-E-Q=N-O"}


def test_a_no_go_area_is_driven_around(plan):
    corners = [lon_lat(x, y) for x, y in ((400, -50), (600, -50), (500, 50))]
    result = plan("O-E E=F E-Q Q-N N-O", closures={"works": {"polygon": corners}})
    assert drives(result) == {"1": "O-N-Q-E=F=E-Q-N-O"}


def test_a_pass_for_each_lane(plan):
    result = plan("O=E", columns={"OE": {"lanes": 4}}, plow={"lanes": "each"})
    assert (minutes(result), result.summary["service_distance"]) == (8, 4)


def test_a_truck_keeps_its_lane_along_a_road(plan):
    wide = {"OE": {"lanes": 4}, "EF": {"lanes": 4}}
    legs = plan("O=E E=F", columns=wide, plow={"lanes": "each"}, max_route_minutes=8).legs
    by_way = legs[legs["action"] == "service"].groupby(["road_id", "forward"])["lane"]
    assert by_way.agg(list).tolist() == [[0, 1]] * 4


def test_an_echelon_counts_every_truck(plan):
    keys = {"columns": {"OE": {"lanes": 6}}, "plow": {"lanes": "echelon"}, "spare_ratio": 0.2}
    # Three trucks for both roads, 3 x 8; or a fourth for the narrow one, 3 x 4 + 4.
    fewest, quickest = (plan("O=E O=W", objective=goal, **keys) for goal in ("fleet", "time"))
    assert (fewest.summary["trucks"], fewest.summary["spare_trucks"], minutes(fewest)) == (3, 1, 24)
    assert (quickest.summary["trucks"], minutes(quickest)) == (4, 16)
    assert minutes(plan("O=E O=W", depots={"yard": {"at": "O", "trucks": 3}}, **keys)) == 24


def test_the_truck_reloads_where_it_loses_least(plan):
    keys = {
        "plow": {"salt_rate": 100},
        "trucks": {"truck": {"salt_capacity": 200, "count": 1}},
        "reload_minutes": 5,
    }
    # 8 to serve, 5 to reload, and 2 to drive O-E and back for the far road.
    assert minutes(plan("O=E E=F", **keys)) == 15
    assert drives(plan("O=E E=F", stores={"barn": "F"}, **keys)) == {"1": "O=E=F*=E=O"}


def test_a_deadline_puts_its_class_first(plan):
    roads, keys = "O=E E!F", {"max_trucks": 1}
    assert minutes(plan(roads, **keys)) == 8
    hurried = plan(roads, first={"deadline_minutes": 5}, **keys)
    assert drives(hurried)["1"].startswith("O-E=F=E")
    assert (hurried.summary["classes"]["first"]["clear_minutes"], minutes(hurried)) == (5, 10)


def test_clear_ends_the_highest_priority_first(plan):
    # Both trucks set out on the first class; one serves O-E and the other drives to serve E-O.
    classes = plan("O!E O=W", objective="clear", max_trucks=2).summary["classes"]
    assert classes["first"]["clear_minutes"] == 3
    # Both are back at minute 3: one serves O-W, the other drives out and serves W-O.
    assert classes["plow"]["clear_minutes"] == 6


def test_clear_needs_a_limit_on_trucks(plan):
    with pytest.raises(InputError, match="needs a limit on trucks"):
        plan("O=E", objective="clear")


def test_each_type_keeps_to_its_roads(plan):
    trucks = {"big": {"serves": ["first"], "drives": ["other"]}, "small": {"serves": ["plow"]}}
    result = plan("O=E E!F E-Q Q-N N-O", trucks=trucks)
    routes = dict(zip(result.routes["truck"], drives(result).values(), strict=True))
    assert routes == {"big": "O-N-Q-E=F=E-Q-N-O", "small": "O=E=O"}


def test_cost_takes_the_cheap_type_as_far_as_it_goes(plan):
    trucks = {
        "own": {"cost_per_hour": 60, "count": 1},
        "hired": {"cost_per_hour": 120, "cost_per_truck": 10, "cost_per_distance": 0.5},
    }
    # Our own for the 8 minutes east; the hired for the 4 minutes and 2 km west: 8 + (10 + 8 + 1).
    result = plan("O=E E=F O=W", objective="cost", trucks=trucks, max_route_minutes=8)
    assert result.summary["cost"] == pytest.approx(27)


def test_a_sector_ties_a_road_to_its_depot(plan):
    depots = {"west": "O", "east": "E"}
    assert minutes(plan("O-E E=F", depots=depots)) == 4
    tied = plan("O-E E=F", depots=depots, columns={"EF": {"sector": "west"}})
    assert drives(tied) == {"1": "O-E=F=E-O"}


def test_a_section_stays_whole_a_direction_at_a_time(plan):
    section = {"OE": {"section": "1"}, "OW": {"section": "1"}}
    assert minutes(plan("O=E O=W", max_route_minutes=6)) == 8
    whole = plan("O=E O=W", columns=section, max_route_minutes=6)
    # Each truck goes to both ends, to serve both roads one way: 2 x (4 + 2).
    assert (whole.summary["routes"], minutes(whole)) == (2, 12)


def test_a_section_in_two_sectors_is_refused(plan):
    columns = {"OE": {"section": "7", "sector": "a"}, "EF": {"section": "7", "sector": "b"}}
    with pytest.raises(InputError, match="section '7'"):
        plan("O=E E=F", columns=columns, depots={"a": "O", "b": "F"})


def test_both_directions_together(plan):
    ring, keys = "O=E E=Q Q=N N=O", {"max_route_minutes": 8}
    result = plan(ring, both_directions_together=True, **keys)
    assert sorted(drives(result).values()) == ["O=E=Q=E=O", "O=N=Q=N=O"]


def test_windows_make_a_truck_leave_late_and_wait(plan):
    windows = {"windows": [["00:10", "00:12"], ["00:20", "00:25"]], **ONCE}
    result = plan("O=E", plow=windows, max_trucks=1)
    # Out at the last moment of the first window, and back at the first of the second.
    assert drives(result) == {"1": "O=E.=O"}
    assert result.routes.loc[0, ["start_min", "end_min"]].tolist() == pytest.approx([12, 22], 1e-4)


def test_falling_speeds_put_the_service_before_the_deadhead(plan):
    result = plan("O=E", plow={"service_speed": [30, 10], **ONCE}, period_minutes=2)
    assert (drives(result), minutes(result)) == ({"1": "O=E-O"}, 3)


@pytest.mark.parametrize(("seconds", "total", "overlap"), [(30, 8, 1 / 3), (90, 9, 0)])
def test_compactness_gives_its_seconds_to_keep_routes_from_meeting(plan, seconds, total, overlap):
    # A truck from each end takes 4 minutes, and they meet at E. One alone comes back at the
    # slower speed, 2.5 minutes a road, and so takes a minute longer.
    slowing = {"service_speed": [30, 24]}
    keys = {"depots": {"west": "O", "east": "F"}}
    result = plan("O=E E=F", plow=slowing, period_minutes=4, compactness=seconds, **keys)
    assert (minutes(result), result.summary["overlap"]) == (total, pytest.approx(overlap, abs=1e-3))
