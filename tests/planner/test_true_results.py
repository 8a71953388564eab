"""What a plan claims is true: its times, its proofs, and the advice when there is no plan.

The inputs in `cases` are generated. `support.sketches` has the map of the others.
"""

import re
from pathlib import Path

import pytest
from support.planning import planned, remedies
from support.sketches import sketch

from snowroute.errors import NoPlanError
from snowroute.routing.solve import SolverResult

CASES = Path(__file__).parent / "cases"
EXACT_AND_SEARCH = pytest.mark.parametrize("exact", [True, False])
SCHOOL = {"priority": 2, "windows": [["05:00", "05:30"]]}


def cleared(plan):
    return {name: figures["clear_minutes"] for name, figures in plan.summary["classes"].items()}


@EXACT_AND_SEARCH
def test_a_window_does_not_put_off_the_first_priority(exact):
    plan = planned(CASES / "clear-window/s.toml", exact=exact, generations=20)
    assert cleared(plan) == pytest.approx({"main": 10, "school": 182})
    assert (plan.summary["trucks"], plan.summary["proven_optimal"]) == (2, exact)


@EXACT_AND_SEARCH
@pytest.mark.parametrize(("limit", "first_cleared"), [(999, 4), (30, 38)])
def test_one_truck_leaves_only_as_late_as_its_time_limit_demands(
    tmp_path, exact, limit, first_cleared
):
    # It serves O-E in 4 minutes, and O-W from minute 60 to 64: for 30 minutes it must leave at 34.
    keys = {"objective": "clear", "max_trucks": 1, "max_route_minutes": limit, "start": "04:00"}
    path = sketch(tmp_path, "O!E O=W", first={"priority": 1}, plow=SCHOOL, **keys)
    found = cleared(planned(path, exact=exact))
    assert (found["first"], found["plow"]) == pytest.approx((first_cleared, 64), abs=1e-3)


def test_a_route_leaves_as_late_as_the_other_routes_clear(tmp_path):
    # The far yard's truck clears Q-N at 40 minutes, so the other need not end O-E any sooner.
    columns = {
        "QN": {"metres": 10_000, "sector": "far"},
        "OE": {"sector": "near"},
        "OW": {"sector": "near"},
    }
    keys = {"objective": "clear", "max_trucks": 2, "start": "04:00", "columns": columns}
    depots = {"near": "O", "far": "Q"}
    path = sketch(
        tmp_path, "O!E O=W Q!N O-N", first={"priority": 1}, plow=SCHOOL, depots=depots, **keys
    )
    plan = planned(path)
    assert plan.summary["total_minutes"] == pytest.approx(40 + (64 - 36), abs=1e-3)
    assert plan.summary["proven_optimal"]


def test_no_proof_of_cost_where_a_slower_way_is_cheaper():
    path = CASES / "cost-proven/s.toml"
    quickest, shortest = planned(path), planned(path, 'closures.x={match={id="Long"}}')
    assert shortest.summary["cost"] == pytest.approx(58)
    assert shortest.summary["proven_optimal"]
    assert quickest.summary["cost"] > 58
    assert not quickest.summary["proven_optimal"]


@pytest.mark.parametrize("overrides", [(), ("max_trucks=2",)])
def test_merging_proves_nothing(overrides):
    plan = planned(CASES / "merged-proven/s.toml", *overrides, generations=20)
    assert not plan.summary["proven_optimal"]
    assert plan.summary["lower_bound_minutes"] <= 123.54 + 0.01  # a plan of 2 trucks takes that
    assert plan.summary["trucks"] == 2


@EXACT_AND_SEARCH
def test_a_proof_that_no_plan_exists_is_told_from_a_failed_search(tmp_path, exact):
    with pytest.raises(NoPlanError) as refusal:
        planned(sketch(tmp_path, "O=E O=W", max_trucks=1, max_route_minutes=5), exact=exact)
    assert refusal.value.proven == exact
    assert str(refusal.value).startswith("No plan meets the limits") == exact


@pytest.mark.parametrize("table", ["table.csv", "table-with-distance.csv"])
def test_what_is_forbidden_stays_so_without_distances(table):
    plan = planned(CASES / "table-no-distance/s.toml", f"roads.table={table}", generations=20)
    assert (plan.summary["trucks"], plan.summary["total_minutes"]) == (2, pytest.approx(162))


@EXACT_AND_SEARCH
@pytest.mark.parametrize(("price", "trucks"), [(18, 1), (20, 2)])
def test_a_change_has_its_price_without_distances(tmp_path, exact, price, trucks):
    # One truck for both segments saves 10 + 10 - 1 minutes, and moves one pass.
    rows = ["a,a,5", "b,b,5", "a,b,1", *(f"{pair},10" for pair in ("y,a", "a,y", "y,b", "b,y"))]
    (tmp_path / "table.csv").write_text("\n".join(["from,to,minutes", *rows]))
    path = tmp_path / "s.toml"
    path.write_text(
        'units="metric"\nobjective="time"\nroads.table="table.csv"\n[classes.all]\n[depots.y]'
    )
    apart = planned(path, "max_route_minutes=25", out=tmp_path / "apart")
    assert apart.summary["trucks"] == 2
    again = planned(path, "today.plan=apart", f"today.change_price={price}", exact=exact)
    assert again.summary["trucks"] == trucks


@EXACT_AND_SEARCH
def test_the_solver_is_no_more_lenient_than_the_check(exact):
    assert planned(CASES / "tolerance-gap/s.toml", exact=exact).summary["trucks"] == 2


@pytest.fixture
def slowing(tmp_path):
    """A storm in which speeds fall to a quarter, on the sketch's roads."""
    slower = {"service_speed": [30, 15, 7.5], "deadhead_speed": [60, 30, 15]}
    return lambda **keys: sketch(tmp_path, "O=E E=F O=W", plow=slower, period_minutes=2, **keys)


def test_more_time_is_advised_at_the_speeds_that_the_storm_then_has(slowing):
    path = slowing(max_trucks=1, max_route_minutes=15)
    with pytest.raises(NoPlanError) as refusal:
        planned(path)
    # 1 km in the first 2 minutes, 0.5 km in the next 2, and 4.5 km at 7.5 km/h.
    assert remedies(str(refusal.value))[1] == ["max_route_minutes=40"]
    assert planned(path, "max_route_minutes=40").unserved.empty


def test_the_limit_that_is_advised_for_the_farthest_road_reaches_it(slowing):
    path = slowing(max_route_minutes=1)
    with pytest.raises(NoPlanError) as refusal:
        planned(path)
    nearest, farthest = map(int, re.findall(r"(\d+) for the", str(refusal.value)))
    assert planned(path, f"max_route_minutes={nearest}").summary["trucks"]
    assert planned(path, f"max_route_minutes={farthest}").unserved.empty
    assert not planned(path, f"max_route_minutes={farthest - 1}").unserved.empty


def test_a_plan_that_the_search_for_advice_finds_within_the_limits_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr("snowroute.tasks.solving.solve", lambda *_, **__: SolverResult(None, False))
    plan = planned(sketch(tmp_path, "O=E O=W", max_trucks=1, max_route_minutes=8))
    assert plan.summary["total_minutes"] == pytest.approx(8)


def test_a_road_inside_a_ban_is_served_if_it_leads_to_the_depot(plan):
    # N-O can be entered only from Q-N, and from there a truck may not go on to E. It need not.
    turns = {"banned": [{"from_road": "Q-N", "via": ["N-O"], "to_road": "O-E"}]}
    result = plan("O>E E>Q Q>N N>O", turns=turns)
    assert result.unserved.empty
    assert result.summary["total_minutes"] == pytest.approx(8)
