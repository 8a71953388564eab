"""Planning on from today's routes. `support.sketches` has the map."""

import pytest
from support.mixes import mixed_scenario
from support.planning import planned, remedies
from support.sketches import drives, sketch

from snowroute.errors import NoPlanError


@pytest.fixture
def scenario(tmp_path):
    """Today, "inner" serves O-E, "outer" drives out to serve E-F, and "west" serves O-W.

    That takes 4 + 6 + 4 minutes. One route for both eastern roads would save 2.
    """
    columns = {"OE": {"beat": "inner"}, "EF": {"beat": "outer"}, "OW": {"beat": "west"}}
    keys = {"max_route_minutes": 8, "today": {"column": "beat"}}
    return sketch(tmp_path, "O=E E=F O=W", columns=columns, **keys)


def test_replanning_improves_the_routes_and_keeps_their_names(scenario):
    plan = planned(scenario, "today.replan=true")
    routes = drives(plan)
    assert routes.pop("west") == "O=W=O"
    assert routes in ({"inner": "O=E=F=E=O"}, {"outer": "O=E=F=E=O"})
    assert plan.summary["unchanged_share"] == pytest.approx(4 / 6, abs=1e-4)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize(("price", "minutes"), [(0.9, 12), (1.1, 14)])
def test_a_change_is_made_only_if_it_saves_its_price(scenario, exact, price, minutes):
    # The saving of 2 minutes moves 2 km of passes.
    plan = planned(scenario, f"today.change_price={price}", exact=exact)
    assert plan.summary["total_minutes"] == pytest.approx(minutes)
    assert (plan.summary["unchanged_share"] == 1) == (minutes == 14)


def test_at_a_price_the_fleet_is_not_cut_for_its_own_sake(scenario):
    assert planned(scenario, "objective=fleet", "today.replan=true").summary["trucks"] == 2
    assert planned(scenario, "objective=fleet", "today.change_price=5").summary["trucks"] == 3


def test_a_new_truck_is_used_to_clear_sooner_if_that_is_worth_the_change(tmp_path):
    columns = {road: {"beat": "1"} for road in ("OE", "OW", "ON")}
    keys = {"objective": "clear", "max_trucks": 2, "today": {"column": "beat"}}
    path = sketch(tmp_path, "O=E O=W O=N", columns=columns, **keys)
    cheap, dear = (planned(path, f"today.change_price={price}") for price in (1, 10))
    assert (cheap.routes["name"].tolist(), cheap.summary["clear_minutes"]) == (["1", "2"], 8)
    assert (dear.routes["name"].tolist(), dear.summary["clear_minutes"]) == (["1"], 12)


def test_a_kept_route_stays_even_if_it_passes_a_limit(scenario):
    plan = planned(scenario, "today.keep=outer", "max_route_minutes=4")
    assert drives(plan) == {"inner": "O=E=O", "outer": "O-E=F=E-O", "west": "O=W=O"}
    assert plan.unserved.empty
    assert [breach["routes"] for breach in plan.summary["breaches"]] == [["outer"]]


def test_a_kept_route_takes_its_truck(scenario):
    assert planned(scenario, "today.keep=outer", "max_trucks=2").summary["trucks"] == 2
    with pytest.raises(NoPlanError, match="max_trucks from 1 to 2"):
        planned(scenario, "today.keep=outer", "max_trucks=1")


@pytest.mark.parametrize("tie", [{"section": "7"}, {"sector": "far"}])
def test_replanning_mends_what_todays_routes_breach(tmp_path, tie):
    columns = {"OE": {"beat": "A", **tie}, "EF": {"beat": "B", **tie}}
    today = {"column": "beat", "depots": {"A": "near", "B": "near"}}
    path = sketch(
        tmp_path, "O=E E=F", columns=columns, depots={"near": "O", "far": "F"}, today=today
    )
    assert [breach["rule"] for breach in planned(path).summary["breaches"]] == list(tie)
    assert planned(path, "today.change_price=5", exact=False).summary["breaches"] == []


def test_every_route_may_be_kept(scenario):
    plan = planned(scenario, 'today.keep=["inner", "outer", "west"]')
    assert (plan.summary["total_minutes"], plan.summary["unchanged_share"]) == (14, 1)


def test_the_others_take_the_roads_of_a_truck_that_is_out(scenario):
    plan = planned(scenario, "today.out=inner", "today.change_price=5")
    assert drives(plan) == {"outer": "O=E=F=E=O", "west": "O=W=O"}


def test_with_too_many_trucks_out_each_remedy_works(scenario):
    out = 'today.out=["inner", "west"]'
    with pytest.raises(NoPlanError) as refusal:
        planned(scenario, out)
    assert remedies(str(refusal.value)) == [["max_trucks=4"], ["max_route_minutes=12"]]
    assert drives(planned(scenario, out, "max_trucks=4")).keys() == {"outer", "1"}
    assert drives(planned(scenario, out, "max_route_minutes=12")).keys() == {"outer"}


@pytest.mark.parametrize("seed", [1, 2])
def test_a_high_price_holds_a_saved_plan_under_any_mix_of_rules(tmp_path, seed):
    path = mixed_scenario(tmp_path, seed, large=True)
    first = planned(path, out=tmp_path / "plan", generations=1)
    again = planned(path, "today.plan=plan", "today.keep=1", "today.change_price=10000", seed=5)
    assert again.summary["unchanged_share"] == 1
    assert again.summary["breaches"] == []
    assert drives(again)["1"] == drives(first)["1"]
