"""Random edits under random rules. The independent check judges each plan that comes of them."""

import random
from collections import Counter

import pytest
from support.editing import legs_by_name
from support.mixes import mixed_scenario
from support.planning import planned

from snowroute import edit_plan, export_plan, load_plan
from snowroute.errors import InputError, NoPlanError
from snowroute.existing_routes.edits import Edit, EditError, EditSession

ACTIONS = (
    *["move"] * 8,
    *("drop", "new", "remove", "merge", "split", "rename", "depot", "truck", "lock", "unlock"),
    *("earlier", "later", "first", "last", "before", "after", "improve"),
)


def some_plan(folder, seed, large):
    """The first plan from this seed on, saved and opened again."""
    for number in range(100 * seed, 100 * seed + 100):
        try:
            path = mixed_scenario(folder / str(number), number, large=large)
            planned(path, out=folder / "plan", generations=1, exact=False)
        except (NoPlanError, InputError):
            continue
        return load_plan(folder / "plan")
    raise AssertionError("no scenario has a plan")


def random_edit(rng, session):
    plan, names = session.plan, list(session.routing.routes)
    required = plan.roads[plan.roads["required"]]
    action, route = rng.choice(ACTIONS), rng.choice(names)
    first, last = rng.choices(required["piece"].tolist(), k=2)
    pieces = rng.choice([[first], session.pieces_between(first, last)])
    served = [leg.piece for leg in session.timed_legs(route) if leg.action == "service"] or [first]
    other_road = plan.roads["road_id"][rng.choice(served)]
    keys = {
        "move": {"pieces": pieces},
        "drop": {"pieces": pieces, "route": ""},
        "new": {"pieces": pieces, "route": ""},
        "merge": {"to": rng.choice(names)},
        "rename": {"to": f"r{rng.randrange(99)}"},
        "depot": {"depot": rng.choice(list(plan.scenario.depots))},
        "truck": {"truck": rng.choice(list(plan.scenario.trucks))},
        "split": {},
    }.get(action, {"pieces": [rng.choice(served)], "to": other_road})
    return Edit(**{"action": action, "route": route} | keys)


def passes(plan):
    """Each pass that is served or listed, whichever way and on whichever lane."""
    served = plan.legs[plan.legs["action"] == "service"]
    return Counter(
        pair
        for rows in (served, plan.unserved)
        for pair in zip(rows["piece"], rows["window"], strict=True)
    )


@pytest.mark.parametrize(("seed", "large"), [(n, n < 3) for n in range(2, 6)])
def test_no_pass_is_lost_no_other_route_changes_and_all_can_be_undone(tmp_path, seed, large):
    plan, rng = some_plan(tmp_path, seed, large), random.Random(seed)
    session, before = EditSession(plan), legs_by_name(plan)
    edited, changed = plan, set()
    while len(session.edits) < 10:
        routing = session.routing
        try:
            result = session.apply(random_edit(rng, session))
        except EditError:
            assert session.routing is routing
            continue
        if not session.routing.owners:
            session.undo()
            continue
        edited = session.to_plan()  # raises for any fault that is no breach
        assert passes(edited) == passes(plan)
        touched, now = {route.name for route in result.routes}, legs_by_name(edited)
        changed |= touched
        for name in now.keys() - touched:
            lanes = {"lane": 0} if name in changed else {}  # changed routes share theirs out
            assert [leg | lanes for leg in now[name]] == [leg | lanes for leg in before[name]]
        shown = [
            b for route in session.figures() for b in route.breaches
        ] + session.fleet_breaches()
        checked = {breach["rule"] for breach in edited.summary["breaches"]}
        assert {breach["rule"] for breach in shown} - {"servable"} == checked - {"servable"}
        before = now

    replay = EditSession(plan)
    for edit in session.edits:
        replay.apply(Edit.model_validate_json(edit.model_dump_json()))
    assert legs_by_name(replay.to_plan()) == legs_by_name(edited)
    while session.undo():
        pass
    first = session.to_plan()
    assert legs_by_name(first) == legs_by_name(plan)
    assert first.summary == plan.summary | {"locked_routes": []}
    while session.redo():
        pass
    assert legs_by_name(session.to_plan()) == legs_by_name(edited)


@pytest.mark.parametrize(("seed", "large"), [(n, n < 21) for n in range(20, 24)])
def test_unedited_exports_give_the_same_plan(tmp_path, seed, large):
    plan, folder = some_plan(tmp_path, seed, large), tmp_path / "plan"
    kind = ("csv", "xlsx", "shp", "geojson")[seed % 4]
    files = export_plan(folder, kind)
    tables = [f for f in files if f.suffix == f".{kind}" and f.stem in ("legs", "roads", "plan")]
    assert tables
    for path in tables:
        assert legs_by_name(edit_plan(folder, path)) == legs_by_name(plan)
    (scenario,) = sorted(tmp_path.glob("*/scenario.toml"))[-1:]
    again = planned(scenario, f"today.steps.file={tables[0].as_posix()}")
    columns = ["route", "action", "piece", "forward", "lane", "window", "site"]
    assert again.legs[columns].equals(plan.legs[columns])
    assert again.routes["minutes"].tolist() == pytest.approx(plan.routes["minutes"].tolist())
    assert again.routes[["name", "depot", "truck"]].equals(plan.routes[["name", "depot", "truck"]])
