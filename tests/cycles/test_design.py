"""Routes and roster together, on sketches that can be worked out by hand or by brute force."""

import pytest
from support.brute_force.cycles import best_roster
from support.planning import planned, remedies
from support.sketches import drives, sketch

from snowroute.check import check_folder
from snowroute.errors import InputError, NoPlanError


def result(plan):
    return plan.summary["trucks"], pytest.approx(plan.summary["storm"]["total_minutes"], abs=0.01)


def test_a_truck_fills_the_slack_between_urgent_runs(cycled, tmp_path):
    # 4 of every 10 minutes go on O-E, and each other road fits into one of the three gaps.
    plan = cycled("O!E O=W O=N O=S", 10, 30)
    assert result(plan) == (1, 3 * 4 + 3 * 4)
    assert plan.summary["storm"]["runs"] == 6
    assert plan.summary["classes"]["first"]["longest_wait_minutes"] == 10
    assert (plan.legs["action"] == "service").sum() == 8
    header = (tmp_path / "plan" / "roster.csv").read_text(encoding="utf-8").splitlines()[0]
    assert header.startswith("truck,route,depart_min,return_min,")
    assert check_folder(tmp_path / "plan").ok


def test_an_urgent_route_takes_a_lesser_road_where_that_saves_a_truck(cycled):
    # Alone, E-F takes 6 minutes and the gaps have 4. On the way, it adds 4.
    plan = cycled("O!E E=F", 8, 32, plow={"cycle_minutes": 16})
    assert drives(plan) == {"1": "O=E=F=E=O"}
    assert result(plan) == (1, 4 * 8)


def test_it_does_not_where_the_gap_holds_that_road(cycled):
    assert result(cycled("O!E E=F", 12, 48)) == (1, 4 * 4 + 6)


def test_trucks_follow_each_other_round_a_long_route(cycled):
    # Out and back takes 6 minutes, with service over after 5. A route a direction would take 10.
    plan = cycled("O-E E!F", 5, 20)
    assert drives(plan) == {"1": "O-E=F=E-O"}
    assert plan.roster.sort_values("depart_min")["truck"].tolist() == [1, 2, 1, 2]
    assert result(plan) == (2, 4 * 6)


@pytest.mark.parametrize(
    ("keys", "trucks"),
    [
        ({"service_gap_minutes": 2}, 1),
        ({"service_gap_minutes": 3}, 2),
        ({"reload_minutes": 3}, 1),
        ({"reload_minutes": 3, "first": {"salt_rate": 10}}, 2),
        ({"reload_minutes": 1, "service_gap_minutes": 1, "first": {"salt_rate": 10}}, 1),
    ],
)
def test_gaps_and_reloads_count_between_runs(cycled, keys, trucks):
    assert cycled("O!E", 6, 60, **keys).summary["trucks"] == trucks


def test_a_truck_reloads_in_mid_route_and_after_it(cycled):
    # A load is two passes. Each of two roads takes 4 minutes and a reload of 1.
    keys = {"first": {"salt_rate": 10}, "trucks": {"t": {"salt_capacity": 20}}, "reload_minutes": 1}
    assert cycled("O!E O!W", 10, 50, **keys).summary["trucks"] == 1
    assert cycled("O!E O!W", 9, 50, **keys).summary["trucks"] == 2


def test_turns_take_their_time(cycled):
    turns = {"u_turns": "anywhere", "u_turn_seconds": 60}
    assert result(cycled("O!E", 10, 30, turns=turns)) == (1, 3 * 5)


@pytest.mark.parametrize(("lanes", "trucks"), [("each", 1), ("echelon", 2)])
def test_lanes(cycled, lanes, trucks):
    plan = cycled("O!E O=W", 12, 36, columns={"OE": {"lanes": 4}}, first={"lanes": lanes})
    assert result(plan) == (trucks, 3 * 2 * 4 + 4)
    assert plan.summary["lower_bound_trucks"] == trucks


def test_a_truck_keeps_its_type(cycled):
    types = {"big": {"serves": ["first"]}, "small": {"serves": ["plow"]}}
    plan = cycled("O!E O=W", 10, 30, trucks=types)
    assert plan.summary["depots"]["yard"]["trucks_by_type"] == {"big": 1, "small": 1}


def test_a_truck_keeps_its_depot_and_sector(cycled):
    keys = {"depots": {"a": "O", "b": "W"}}
    assert cycled("O!E O=W", 10, 30, **keys).summary["trucks"] == 1
    sectors = {"OE": {"sector": "a"}, "OW": {"sector": "b"}}
    assert cycled("O!E O=W", 10, 30, columns=sectors, **keys).summary["trucks"] == 2


def test_limits_count_trucks_and_not_routes(cycled):
    depots = {"a": {"at": "O", "trucks": 1}, "b": {"at": "W", "trucks": 0}}
    plan = cycled("O!E O=W O=N", 10, 30, max_trucks=1, max_route_minutes=4, depots=depots)
    assert (plan.summary["routes"], plan.summary["trucks"]) == (3, 1)


def test_work_goes_to_another_depot_where_one_has_too_few_trucks(cycled):
    # From O, one truck has time for two of the roads. The third takes 6 minutes from F.
    depots = {"a": {"at": "O", "trucks": 1}, "b": {"at": "F", "trucks": 2}}
    plan = cycled("O!N O!S O!E E-F", 8, 40, depots=depots)
    assert [depot["trucks"] for depot in plan.summary["depots"].values()] == [1, 1]


def test_too_few_trucks_get_advice_that_works(cycled, tmp_path):
    with pytest.raises(NoPlanError, match="fewer than 2 trucks") as caught:
        cycled("O!E O!W", 5, 30, max_trucks=1)
    assert remedies(str(caught.value))[0] == ["max_trucks=2"]
    assert planned(tmp_path / "scenario.toml", "max_trucks=2").summary["trucks"] == 2


def test_a_deadline_brings_the_first_pass_forward(cycled):
    plan = cycled("O!E O=W", 10, 30, plow={"deadline_minutes": 4})
    assert plan.summary["trucks"] == 1
    assert plan.summary["classes"]["plow"]["clear_minutes"] == pytest.approx(4, abs=0.01)


def test_a_road_beyond_its_cycle_is_listed(cycled):
    plan = cycled("O!E E!F", 3.5, 20)
    assert plan.unserved["reason"].str.contains("first cycle").tolist() == [True]


def test_the_least_time_may_take_more_trucks(cycled):
    assert result(cycled("O!E E=F", 8, 32, plow={"cycle_minutes": 16}, objective="time")) == (
        2,
        4 * 4 + 2 * 6,
    )


@pytest.mark.parametrize(("price", "cost"), [(2, 2 * 2 + 28), (20, 20 + 32)])
def test_a_truck_is_paid_for_once_and_each_run_by_the_hour(cycled, price, cost):
    trucks = {"t": {"cost_per_truck": price, "cost_per_hour": 60}}
    plan = cycled("O!E E=F", 8, 32, plow={"cycle_minutes": 16}, objective="cost", trucks=trucks)
    assert plan.summary["storm"]["cost"] == pytest.approx(cost, abs=0.01)


@pytest.mark.parametrize(
    ("keys", "minutes"),
    [
        # The last speed comes only when the storm is over.
        ({"first": {"service_speed": [30, 15, 20, 5]}}, 8),
        # 1 cm falls in a cycle, though 3 fall in the storm.
        ({"storm": {"snowfall": 1, "slowdown": [[1, 0.8], [2, 0.5]]}}, 5),
        # The worst hour is the second.
        ({"storm": {"snowfall": [0, 2, 1], "slowdown": [[1, 0.8], [2, 0.5], [3, 0.1]]}}, 8),
        ({"storm": {"slow_hours": [{"start": "02:00", "end": "03:00", "factor": 0.5}]}}, 8),
        ({"storm": {"slow_hours": [{"start": "03:00", "end": "04:00", "factor": 0.5}]}}, 4),
    ],
)
def test_a_route_is_timed_for_its_slowest_run(cycled, keys, minutes):
    plan = cycled("O!E", 60, 180, **keys)
    assert plan.routes["minutes"].sum() == pytest.approx(minutes)


@pytest.mark.parametrize(
    ("roads", "cycles", "storm", "gap"),
    [
        ("O=E E=Q O!N", (6, 12), 14, 0),
        ("O!E E=Q O!N", (8, 11), 11, 0),
        ("O=E E!Q O=N", (4, 7), 12, 0),
        ("O!E E!F E=Q", (6, 9), 14, 1),
    ],
)
def test_against_brute_force(cycled, roads, cycles, storm, gap):
    either = {"service": "either-direction"}
    plow = either | {"cycle_minutes": cycles[1]}
    plan = cycled(roads, cycles[0], storm, first=either, plow=plow, service_gap_minutes=gap)
    listed = [(a, b, cycles[mark == "="]) for a, mark, b in roads.split()]
    trucks, minutes = best_roster(listed, storm, gap=gap)
    assert plan.summary["lower_bound_trucks"] <= trucks == plan.summary["trucks"]
    # The search proves nothing: in the last case it takes 18 minutes, where 17 would do.
    assert minutes - 0.01 <= plan.summary["storm"]["total_minutes"] <= 1.1 * minutes


@pytest.mark.parametrize("at_once", [4_000, 0], ids=["all tiers at once", "tier by tier"])
def test_the_town(root, monkeypatch, at_once):
    monkeypatch.setattr("snowroute.cycles.slot_problem._MOST_TASKS_AT_ONCE", at_once)
    policy = (
        "storm_minutes=720",
        "classes.main.cycle_minutes=120",
        "classes.local.cycle_minutes=720",
    )
    plan = planned(root / "scenarios" / "town.toml", *policy, generations=10)
    # At the slowest speeds, 17.8 km six times and 52 km once are 454 minutes of service.
    assert plan.summary["trucks"] == plan.summary["lower_bound_trucks"] == 1


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"first": {"cycle_minutes": 10}}, "classes.first.cycle_minutes` needs `storm_minutes"),
        ({"service_gap_minutes": 5}, "service_gap_minutes"),
        ({"storm_minutes": 60}, "needs a class with `cycle_minutes`"),
    ],
)
def test_half_a_policy_is_refused(tmp_path, keys, named):
    with pytest.raises(InputError, match=named):
        planned(sketch(tmp_path, "O!E", **keys))


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"objective": "clear", "max_trucks": 2}, "objective `clear`"),
        ({"plow": {"windows": [["01:00", "02:00"]]}}, "classes.plow.windows"),
        ({"search": {"method": "yu"}}, "search.method"),
        ({"today": {"column": "name", "replan": True}}, "today.replan"),
        ({"storm_minutes": 1e6}, "storm_minutes"),
        ({"first": {"cycle_minutes": 0.5}}, "classes.first.cycle_minutes"),
    ],
)
def test_senseless_combinations_are_refused_by_name(cycled, keys, named):
    with pytest.raises(InputError, match=named):
        cycled("O!E O=W", 10, 30, **keys)
