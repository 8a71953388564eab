"""A saved plan with cycles in the check, the editor, the exports, the map and the studies."""

import json
import shutil

import pandas as pd
import pypdfium2
import pytest
from support.browser import open_page
from support.planning import planned, run
from support.sketches import sketch

from snowroute import edit_plan, export_plan, load_plan
from snowroute.check import check_folder
from snowroute.errors import InputError
from snowroute.existing_routes.edits import Edit, EditSession
from snowroute.studies.risk import assess_risk

ROUTES = {"OE": {"route": "A"}, "OW": {"route": "B"}}
POLICY = {
    "first": {"cycle_minutes": 10, "salt_rate": 10},
    "plow": {"cycle_minutes": 30},
    "storm_minutes": 30,
    "reload_minutes": 1,
    "objective": "fleet",
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """One truck runs A at 0, 10 and 20, and B at 5. Each takes 4 minutes, and A a reload of 1."""
    folder = tmp_path_factory.mktemp("project")
    path = sketch(folder, "O!E O=W", columns=ROUTES, today={"column": "route"}, **POLICY)
    plan = planned(path, out=folder / "plan")
    runs = plan.roster[["truck", "route_name", "depart_min"]].to_numpy().tolist()
    assert runs == [[1, "A", 0], [1, "B", 5], [1, "A", 10], [1, "A", 20]]
    return folder


@pytest.fixture
def saved(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy") / "plan"


def broken(folder):
    return {fault.rule for fault in check_folder(folder).faults}


def changed(folder, change):
    roster = pd.read_csv(folder / "roster.csv")
    change(roster).to_csv(folder / "roster.csv", index=False)
    return folder


def moved(row, minutes):
    def change(roster):
        roster.loc[row, ["depart_min", "return_min"]] += minutes
        return roster

    return change


@pytest.mark.parametrize(
    ("change", "rule", "words"),
    [
        (moved(2, 0.1), "cycle", "waits from minute 2 to minute 12.1"),
        (moved(1, 22), "cycle", "waits from minute 0 to minute 31"),
        (lambda roster: roster.drop(3), "cycle", "waits from minute 12 to minute 30"),
        (moved(1, -0.5), "roster", "ready only at minute 5"),
        (moved(0, -1), "roster", "before the start"),
        (lambda roster: roster.drop(1), "roster", "no truck runs it"),
        (lambda roster: roster.assign(return_min=roster["return_min"] - 1), "roster", "is back at"),
        (lambda roster: roster.replace({"route": {2: 9}}), "roster", "route 9"),
        (lambda roster: pd.concat([roster, roster.assign(truck=2)]), "roster", "has 2 trucks"),
        (lambda roster: roster.assign(truck=[1, 2, 1, 1]), "summary", "`trucks` is 1"),
    ],
)
def test_the_check_catches_a_changed_roster(saved, change, rule, words):
    faults = check_folder(changed(saved, change)).faults
    assert any(fault.rule == rule and words in fault.message for fault in faults), faults


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda plan: plan["scenario"].update(service_gap_minutes=0.5), "roster"),
        (lambda plan: plan["scenario"].update(storm_minutes=33), "cycle"),
        (lambda plan: plan["scenario"]["classes"]["plow"].update(deadline_minutes=8), "deadline"),
        (lambda plan: plan["scenario"]["classes"]["first"].update(service_speed=[30, 20]), None),
        (lambda plan: plan["scenario"]["storm"].update(snowfall="heavy"), "clock"),
        (
            lambda plan: plan["summary"]["classes"]["first"].update(longest_wait_minutes=9),
            "summary",
        ),
        (lambda plan: plan["summary"]["storm"].update(runs=3), "summary"),
        (lambda plan: plan["scenario"].update(max_trucks=0), "truck-limit"),
        (lambda plan: plan["scenario"].update(max_trucks=1), None),
    ],
)
def test_the_check_catches_a_changed_policy(saved, change, rule):
    document = json.loads((saved / "plan.json").read_text(encoding="utf-8"))
    change(document)
    (saved / "plan.json").write_text(json.dumps(document), encoding="utf-8")
    assert rule in broken(saved) if rule else not broken(saved)


def test_the_check_catches_a_truck_at_two_depots(cycled, tmp_path):
    sectors = {"OE": {"sector": "a"}, "OW": {"sector": "b"}}
    cycled("O!E O=W", 10, 30, columns=sectors, depots={"a": "O", "b": "W"})
    faults = check_folder(changed(tmp_path / "plan", lambda roster: roster.assign(truck=1))).faults
    assert any("another type or depot" in fault.message for fault in faults)


def test_a_lost_or_damaged_roster_is_named(saved):
    changed(saved, lambda roster: roster.assign(depart_min="soon"))
    with pytest.raises(InputError, match=r"roster\.csv, row 2, column 'depart_min'"):
        load_plan(saved)
    (saved / "roster.csv").unlink()
    with pytest.raises(InputError, match=r"roster\.csv is missing"):
        load_plan(saved)


def test_no_edits_give_the_same_roster(saved, tmp_path):
    edit_plan(saved, [], tmp_path / "same")
    assert (tmp_path / "same" / "roster.csv").read_bytes() == (saved / "roster.csv").read_bytes()
    assert load_plan(tmp_path / "same").summary["storm"] == load_plan(saved).summary["storm"]


def test_an_edit_is_put_on_a_new_roster(saved, tmp_path):
    plan = edit_plan(saved, [{"action": "move", "road": "O-W", "route": "A"}], tmp_path / "new")
    assert plan.roster["route_name"].tolist() == ["A"] * 3
    assert plan.summary["storm"]["total_minutes"] == pytest.approx(3 * 8)
    assert not broken(tmp_path / "new")


def test_an_edit_may_need_another_truck_or_break_a_cycle(cycled, tmp_path):
    routes = {"OE": {"route": "A"}, "OW": {"route": "B"}, "EF": {"route": "B"}}
    routes["OW"]["route"] = "C"
    cycled("O!E O=W E=F", 10, 30, columns=routes, today={"column": "route"}, max_trucks=1)
    session = EditSession(load_plan(tmp_path / "plan"))
    assert (session.trucks(), session.fleet_breaches()) == (1, [])
    session.apply(Edit(action="move", road="O-W", route="B"))  # 10 minutes, in gaps of 6
    assert session.trucks() == 2
    assert [breach["rule"] for breach in session.to_plan().summary["breaches"]] == ["truck-limit"]


def test_todays_routes_may_break_their_cycle(cycled):
    routes = {road: {"route": "A"} for road in ("OE", "OW")}
    plan = cycled("O!E O!W", 7, 30, columns=routes, today={"column": "route"})
    assert [breach["rule"] for breach in plan.summary["breaches"]] == ["cycle"]
    assert plan.summary["classes"]["first"]["longest_wait_minutes"] == pytest.approx(8)


def test_the_book_has_each_timetable_and_the_clock_of_the_first_run(saved):
    (path,) = export_plan(saved, "pdf", route="B")
    with pypdfium2.PdfDocument(path) as book:
        text = " ".join(" ".join(page.get_textpage().get_text_range().split()) for page in book)
    assert "Truck 1, from yard" in text
    assert "00:05 00:09 Route B 1 of 1" in text
    assert "00:20 00:24 Route A 3 of 3 Done" in text
    export_plan(saved, "csv")
    assert pd.read_csv(saved / "exports/csv/routes.csv")["leave"].tolist() == ["00:00", "00:05"]
    assert len(pd.read_csv(saved / "exports/csv/roster.csv")) == 4


def test_the_slider_covers_the_storm_and_shows_the_waits(saved):
    with open_page(saved / "map.html") as page:
        assert page.locator("#time").get_attribute("max") == "30"
        page.locator("#time").fill("21")
        # O-E was last served at minute 12, and O-W at minute 7.
        assert page.locator("#progress").inner_text() == (
            "00:21 · 1 run under way · longest wait: first 9 min, plow 14 min"
        )
        assert page.locator("#colour-by").input_value() == "wait"
        page.locator("#road-search").fill("O-W")
        assert "At 00:21 it has waited 14 min" in page.locator("#results").inner_text()


def test_risk_counts_being_back_for_the_next_run(saved):
    # A has no time to spare before B, so any storm that is slower than the median makes it late.
    chances = [route.chance for route in assess_risk(load_plan(saved), spread=0.05).routes]
    assert chances == pytest.approx([0.5, 1], abs=0.04)


def test_roster_takes_the_cycles_and_says_what_its_bound_is_for(saved, tmp_path):
    status, report = run("roster", saved, "--hours", 1, "--out", tmp_path / "roster")
    assert (status, report["every"]) == (0, {"first": 10, "plow": 30})
    assert "is for these routes" in (tmp_path / "roster" / "roster.html").read_text("utf-8")


def test_compare_counts_every_run(tmp_path):
    path, out = sketch(tmp_path, "O!E O=W", **POLICY), tmp_path / "out"
    sweep = "--sweep", "classes.first.cycle_minutes=10,15"
    assert run("compare", path, *sweep, "--generations", 1, "--threads", 1, "--out", out)[0] == 0
    table = pd.read_csv(out / "comparison.csv")
    assert (table["truck_hours"] * 60).tolist() == pytest.approx([16, 12], abs=0.01)
    assert table["first_longest_wait_minutes"].tolist() == [10, 15]


def test_hire_counts_the_roster_and_pays_for_the_storm(tmp_path):
    storms = {"a": {"count": 1}, "b": {"count": 2, "set": ["classes.first.cycle_minutes=4.5"]}}
    prices = {"retainer": 0, "hired_per_hour": 100, "shortfall_per_hour": 900}
    season = {"owned_trucks": 1, "storms": storms, **prices}
    path, out = sketch(tmp_path, "O!E O=W", season=season, **POLICY), tmp_path / "out"
    assert run("hire", path, "--generations", 1, "--threads", 1, "--out", out)[0] == 0
    # In b, a run and its reload outlast the cycle: a second truck, twice for half an hour.
    assert pd.read_csv(out / "hiring.csv")["total"].tolist() == [900, 100]
