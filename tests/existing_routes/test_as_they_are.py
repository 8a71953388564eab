"""Timing today's routes. `support.sketches` has the map."""

import geopandas as gpd
import pytest
from support.mixes import mixed_scenario
from support.planning import planned, run
from support.sketches import drives, sketch

from snowroute.errors import InputError

COLUMN = {"column": "beat"}


def beats(**names):
    return {road: {"beat": name} for road, name in names.items()}


def with_steps(folder, roads, text, steps=None, **keys):
    path = sketch(folder, roads, today={"steps": {"file": "steps.csv", **(steps or {})}}, **keys)
    (folder / "steps.csv").write_text("\n".join(text.split()), encoding="utf-8")
    return path


def test_a_column_gets_each_route_its_best_order_and_depot(tmp_path):
    columns, depots = beats(OW="10", OE="2", EF="2"), {"west": "W", "east": "F"}
    path = sketch(tmp_path, "O=W O=E E=F", columns=columns, depots=depots, today=COLUMN)
    plan = planned(path)
    assert list(drives(plan).items()) == [("2", "F=E=O=E=F"), ("10", "W=O=W")]
    assert plan.summary["breaches"] == []
    assert drives(planned(path, "today.depots.10=east"))["10"] == "F-E-O=W=O-E-F"


def test_the_route_that_loses_least_gives_way_at_a_full_depot(tmp_path):
    depots = {"near": {"at": "O", "trucks": 1}, "far": {"at": "F", "trucks": 1}}
    columns = beats(OW="west", OE="east")
    plan = planned(sketch(tmp_path, "O=W O=E E-F", columns=columns, depots=depots, today=COLUMN))
    assert drives(plan) == {"east": "F-E=O=E-F", "west": "O=W=O"}


def test_a_limit_that_they_pass_is_reported_and_the_check_says_so_too(tmp_path):
    columns = beats(OE="A", EF="A", OW="B")
    keys = {"max_route_minutes": 5, "max_trucks": 1, "today": COLUMN}
    path = sketch(tmp_path, "O=E E=F O=W", columns=columns, **keys)
    status, summary = run("plan", path, "--out", tmp_path / "plan", "--generations", 1)
    breaches = {breach["rule"]: breach["routes"] for breach in summary["breaches"]}
    assert (status, summary["total_minutes"]) == (0, 12)
    assert breaches == {"route-limit": ["A"], "truck-limit": []}
    assert "Today's routes take longer than max_route_minutes: route A." in summary["notes"]
    status, verdict = run("check", tmp_path / "plan")
    assert (status, {fault["rule"] for fault in verdict["faults"]}) == (1, set(breaches))


@pytest.mark.parametrize(("deadline", "breaches"), [(5, []), (4, ["deadline"])])
def test_the_best_order_is_the_least_late(tmp_path, deadline, breaches):
    keys = {"columns": beats(OE="A", EF="A"), "first": {"deadline_minutes": deadline}}
    summary = planned(sketch(tmp_path, "O=E E!F", today=COLUMN, **keys)).summary
    assert summary["classes"]["first"]["clear_minutes"] == 5
    assert [breach["rule"] for breach in summary["breaches"]] == breaches


def test_roads_that_they_leave_out_or_cannot_reach_are_listed(tmp_path):
    path = sketch(tmp_path, "O=E O=W F>E", columns=beats(OE="A", FE="A"), today=COLUMN)
    unserved = planned(path).unserved.set_index("road_id")["reason"]
    assert unserved["O-W"].tolist() == ["none of today's routes serves it"] * 2
    assert "cannot get there" in unserved["F-E"]


def test_steps_keep_their_order_and_get_the_legs_that_they_lack(tmp_path):
    steps = "route,road A,E-Q A,E-F A,E-F A,E-Q"
    assert drives(planned(with_steps(tmp_path, "O-E E=F E=Q", steps))) == {"A": "O-E-Q=E=F=E=Q-E-O"}


def test_steps_with_typos(tmp_path, caplog):
    steps = """Run;No;Asset;Doing;Season
        a;2;E-F;plow;winter   a;;e-f;Plow;winter   a;1;O-E;Dedhead;winter   a;3;X-Y;plow;winter
        A;4;O-E;plow;winter   B;1;O-E;plow;summer  C;1;E-F;plow;winter"""
    keys = {"route": "run", "order": "no", "road": "asset", "action": "doing"}
    plan = planned(with_steps(tmp_path, "O=E E=F", steps, keys | {"keep": {"season": "winter"}}))
    assert drives(plan) == {"a": "O-E=F=E=O"}
    assert "1 steps are skipped" in caplog.text
    assert "numbers 5" in caplog.text
    assert "read as deadhead: dedhead" in caplog.text
    assert "not made: C" in caplog.text


def test_steps_from_a_gis_layer_go_by_their_lines_where_their_ids_are_wrong(tmp_path):
    path = sketch(tmp_path, "O=E E=F", today={"steps": {"file": "steps.gpkg", "road": "id"}})
    roads = gpd.read_file(tmp_path / "roads.geojson")
    steps = roads.iloc[[0, 1, 1, 0]].assign(route=7, id=["O-E", "retired", "O-E", "O-E"])
    steps.to_file(tmp_path / "steps.gpkg", index=False)
    assert drives(planned(path)) == {"7": "O=E=F=E=O"}


def test_steps_reload_where_they_lose_least(tmp_path):
    keys = {"plow": {"salt_rate": 1}, "trucks": {"truck": {"salt_capacity": 3}}}
    path = with_steps(tmp_path, "O=E O=W", "route,road A,O-E A,O-E A,O-W A,O-W", **keys)
    ordered = drives(planned(path))["A"]
    assert ordered == "O=E=O*=W=O"


@pytest.fixture
def saved(tmp_path):
    """A scenario whose plan is saved beside it: "O=E=F=E=O" and "O=W=O"."""
    path = sketch(tmp_path, "O=E E=F O=W", objective="fleet", max_route_minutes=8)
    planned(path, out=tmp_path / "plan")
    return path


def test_a_saved_plan_under_a_worse_storm(saved):
    plan = planned(
        saved, "today.plan=plan", "classes.plow.service_speed=[30, 15]", "period_minutes=4"
    )
    assert drives(plan) == {"1": "O=E=F=E=O", "2": "O=W=O"}
    assert plan.routes["minutes"].tolist() == pytest.approx([4 + 8, 4])
    assert [breach["routes"] for breach in plan.summary["breaches"]] == [["1"]]


def test_a_saved_plan_fits_roads_that_a_new_depot_splits(saved, tmp_path):
    depots = {"new": (1500, 0)}
    path = sketch(tmp_path, "O=E E=F O=W", depots=depots, today={"plan": "plan"})
    plan = planned(path)
    assert plan.unserved.empty
    assert plan.routes["service_distance"].tolist() == pytest.approx([4, 2])
    assert plan.routes["depot"].tolist() == ["new", "new"]


@pytest.mark.parametrize("seed", [1, 2])
def test_a_saved_plan_under_its_own_storm_is_the_same_plan(tmp_path, seed):
    path = mixed_scenario(tmp_path, seed, large=True)
    first = planned(path, out=tmp_path / "plan", generations=1)
    again = planned(path, "today.plan=plan")
    assert again.summary["breaches"] == []
    assert drives(again) == drives(first)


@pytest.mark.parametrize(
    ("today", "words"),
    [
        ({"column": "baet"}, r"`today.column` names. Did you mean 'beat'\?"),
        ({"column": "beat", "keep": "Nort"}, r"`today.keep` names 'Nort'.*mean 'North'\?"),
        ({"column": "beat", "depots": {"North": "yrad"}}, r"`today.depots`.*mean 'yard'\?"),
        ({"column": "beat", "plan": "plan"}, "exactly one of"),
        ({"column": "beat", "out": "North", "replan": False}, "must be planned again"),
        ({"plan": "nowhere"}, "nowhere is not a folder"),
        ({"steps": {"file": "roads.geojson", "route": "beat"}}, "`today.steps.road` names"),
        ({"column": "empty"}, "gives no route"),
    ],
)
def test_bad_input_names_the_key_and_the_fix(tmp_path, today, words):
    with pytest.raises(InputError, match=words):
        planned(
            sketch(tmp_path, "O=E", columns={"OE": {"beat": "North", "empty": ""}}, today=today)
        )
