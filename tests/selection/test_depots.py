"""`max_depots` and depots' costs. A sketch's road takes 2 minutes to serve and 1 to drive."""

from dataclasses import replace

import pytest
from support.brute_force.case import Case, Road
from support.brute_force.selection import best_depots
from support.networks import write_scenario
from support.planning import planned, run, score
from support.sketches import PLACES, drives, sketch
from support.tiny_cases import write_case

from snowroute.check import check_plan
from snowroute.errors import InputError, NoPlanError
from snowroute.selection.drafting import TOO_FEW_DEPOTS

# The two ends must be served: 8 minutes from W and F. Each truck from O or E drives 2 more to one.
ENDS = "W=O O-E E=F"
FOUR = {"west": "W", "centre": "O", "east": "E", "far": "F"}
BY_THE_MINUTE = {"objective": "cost", "trucks": {"plow": {"cost_per_hour": 60}}}
BOTH_METHODS = pytest.mark.parametrize("exact", [True, False])


def used(plan):
    return {name for name, own in plan.summary["depots"].items() if own["used"]}


@BOTH_METHODS
def test_the_one_depot_that_needs_the_least_time_is_kept(tmp_path, exact):
    # Routes of 8.5 minutes: from E, 8 for Q and F and 6 for W. From O, 4 and twice 6.
    depots = {"centre": "O", "east": "E", "west": "W"}
    path = sketch(tmp_path, f"{ENDS} E=Q", depots=depots, max_depots=1, max_route_minutes=8.5)
    plan = planned(path, exact=exact, generations=20)
    assert (used(plan), plan.summary["total_minutes"]) == ({"east"}, pytest.approx(14))
    assert plan.summary["depots"]["east"]["service_distance"] == pytest.approx(6)
    assert (plan.summary["depots_used"], plan.summary["proven_optimal"]) == (1, exact)


@BOTH_METHODS
@pytest.mark.parametrize(
    ("price", "kept", "cost"), [(1.5, {"centre", "far"}, 10.5), (2.5, {"centre"}, 11)]
)
def test_a_second_depot_opens_if_it_saves_more_than_it_costs(tmp_path, exact, price, kept, cost):
    depots = {"centre": {"at": "O", "cost": 1}, "far": {"at": "F", "cost": price}}
    plan = planned(sketch(tmp_path, ENDS, depots=depots, **BY_THE_MINUTE), exact=exact)
    assert (used(plan), plan.summary["cost"]) == (kept, pytest.approx(cost))


def test_under_other_objectives_a_depots_cost_is_only_counted(tmp_path):
    depots = {"centre": "O", "far": {"at": "F", "cost": 500}}
    summary = planned(sketch(tmp_path, ENDS, depots=depots)).summary
    assert (summary["total_minutes"], summary["cost"]) == (pytest.approx(8), 500)


@BOTH_METHODS
def test_no_truck_reloads_at_a_depot_that_is_closed(tmp_path, exact):
    # A load lasts for one road both ways, and a reload is quicker than a second truck's drive.
    keys = {
        "depots": {"west": "W", "east": {"at": "E", "trucks": 0}},
        "plow": {"salt_rate": 100},
        "trucks": {"plow": {"salt_capacity": 200}},
        "reload_minutes": 0,
    }
    path = sketch(tmp_path, "W-O O-E E=F E=Q", **keys)
    both, one = planned(path, exact=exact), planned(path, "max_depots=1", exact=exact)
    assert (used(both), both.summary["total_minutes"]) == ({"west", "east"}, pytest.approx(12))
    assert (used(one), one.summary["total_minutes"]) == ({"west"}, pytest.approx(16))
    tighter = replace(both, scenario=one.scenario)
    assert {fault.rule for fault in check_plan(tighter).faults} == {"depot-limit"}


@BOTH_METHODS
def test_the_depot_that_reaches_the_higher_priority_stays(tmp_path, exact):
    depots = {"west": "W", "far": "F"}
    path = sketch(tmp_path, "W=O O-E E!F O=S", depots=depots, max_depots=1, max_route_minutes=6)
    plan = planned(path, exact=exact)
    assert list(drives(plan).values()) == ["F=E=F"]
    assert plan.summary["unserved_reasons"] == {TOO_FEW_DEPOTS: pytest.approx(4)}
    roomier = replace(plan, scenario=plan.scenario.model_copy(update={"max_depots": 2}))
    assert {fault.rule for fault in check_plan(roomier).faults} == {"servable"}


@BOTH_METHODS
def test_cover_keeps_the_depot_from_which_its_truck_serves_most(tmp_path, exact):
    keys = {"objective": "cover", "max_route_minutes": 8.5, "max_depots": 1}
    depots = {"west": {"at": "W", "trucks": 1}, "far": {"at": "F", "trucks": 1}}
    plan = planned(sketch(tmp_path, f"{ENDS} E=Q", depots=depots, **keys), exact=exact)
    assert (used(plan), plan.summary["service_distance"]) == ({"far"}, pytest.approx(4))


def test_the_master_finds_the_best_two_of_many_sites(tmp_path):
    # Two combs at the ends of a long road. Only from their own junctions is there no deadhead.
    spine = {f"s{n}": (1000 * n, 0) for n in range(12)}
    teeth = {f"t{n}{k}": (1000 * n + 100 * k, 300) for n in (2, 9) for k in range(-2, 3)}
    roads = [(f"s{n}", f"s{n + 1}", {"kind": "other"}) for n in range(11)]
    roads += [(f"s{name[1]}", name, {"metres": 500}) for name in teeth]
    keys = {"depots": {name: name for name in spine}, "turns": {"u_turns": "anywhere"}}
    plan = planned(write_scenario(tmp_path, spine | teeth, roads, max_depots=2, **keys))
    assert (used(plan), plan.summary["total_minutes"]) == ({"s2", "s9"}, pytest.approx(20))


@pytest.mark.parametrize("objective", ["time", "fleet", "clear", "cost"])
def test_two_of_four_depots_are_as_good_as_by_brute_force(tmp_path, objective):
    places = {name: PLACES[name] for name in "WOEFQ"}
    roads = [Road("W", "O", 1.5, "plow"), Road("O", "E", 2, "other")]
    roads += [Road("E", "F", 0.7, "plow"), Road("E", "Q", 1.1, "plow")]
    prices = {"W": 1, "O": 2, "E": 6, "Q": 0.5}
    keys = {
        "units": "metric",
        "objective": objective,
        "period_minutes": 4,
        "max_route_minutes": 14,
        "max_trucks": 3,
        "reload_minutes": 0,
        "classes": {
            "plow": {"match": {"kind": "plow"}, "service_speed": [30, 20], "deadhead_speed": 60},
            "other": {"service": "none", "deadhead_speed": 60},
        },
        "trucks": {"plow": {"cost_per_hour": 60}},
        "depots": {name: {"at": name, "cost": price} for name, price in prices.items()},
        "turns": {"u_turns": "anywhere"},
    }
    case = Case(places, roads, keys, {}, frozenset())
    plan = planned(write_case(tmp_path, case), "max_depots=2")
    assert score(plan) == pytest.approx(best_depots(case, 2), abs=1e-3)
    assert plan.summary["proven_optimal"]


def test_the_check_counts_each_depots_cost(tmp_path):
    depots = {"centre": {"at": "O", "cost": 7}}
    plan = planned(sketch(tmp_path, "O=E", depots=depots, **BY_THE_MINUTE))
    assert score(plan) == [pytest.approx(11)]
    cheaper = replace(plan, summary=plan.summary | {"cost": 4.0})
    assert [fault.rule for fault in check_plan(cheaper).faults] == ["summary"]


def test_todays_routes_from_too_many_depots_are_a_breach(tmp_path):
    today = {"column": "name", "depots": {"W-O": "west", "E-F": "far"}}
    plan = planned(sketch(tmp_path, ENDS, depots=FOUR, max_depots=1, today=today))
    assert [breach["rule"] for breach in plan.summary["breaches"]] == ["depot-limit"]


def test_too_few_trucks_at_any_one_depot_name_the_best(tmp_path):
    depots = {"centre": {"at": "O", "trucks": 1}, "east": {"at": "E", "trucks": 1}}
    path = sketch(tmp_path, ENDS, depots=depots, max_depots=1, max_route_minutes=6.5)
    with pytest.raises(NoPlanError, match=r"trucks from 1 to 2.*max_depots") as refusal:
        planned(path)
    assert refusal.value.proven


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"storm_minutes": 60, "plow": {"cycle_minutes": 30}}, "storm_minutes"),
        ({"search": {"method": "yu"}}, "search.method"),
        ({"today": {"column": "name", "replan": True}}, "today.replan"),
        ({"route_end": "any-depot"}, "route_end"),
        ({"columns": {"WO": {"sector": "west"}, "EF": {"sector": "far"}}}, "sectors"),
    ],
)
def test_what_does_not_go_with_a_choice_is_refused_by_name(tmp_path, keys, named):
    with pytest.raises(InputError, match=f"`max_depots`.*{named}|{named}.*`max_depots`"):
        planned(sketch(tmp_path, ENDS, depots=FOUR, max_depots=1, **keys))


def test_hiring_keeps_to_the_depots_and_counts_trucks_for_every_road(tmp_path):
    prices = {"owned_trucks": 1, "retainer": 1, "hired_per_hour": 1, "shortfall_per_hour": 1000}
    season = prices | {"storms": {"any": {"count": 1}}}
    keys = {"objective": "cover", "max_trucks": 1, "max_route_minutes": 8.5, "season": season}
    path = sketch(tmp_path, ENDS, depots=FOUR, max_depots=1, **keys)
    options = "--seeds", 1, "--generations", 1, "--threads", 1, "--out", tmp_path / "out"
    assert run("hire", path, *options)[0] == 0
    assert (tmp_path / "out" / "hiring.csv").read_text().count("\n") == 3  # for 0 and 1 contracts
