"""Rosters worked out by hand. A spoke of the star is a route of 40 minutes."""

import csv
from itertools import pairwise

import pytest
from support.browser import PHONE, open_page
from support.networks import CLASSES, write_scenario
from support.studies import write_star

from snowroute import InputError, plan_routes, replan_routes
from snowroute.studies.roster import RosterOptions, build_roster


def planned(path, out=None):
    return plan_routes(path, out, generations=1, threads=1)


@pytest.fixture(scope="module")
def star(tmp_path_factory):
    return planned(write_star(tmp_path_factory.mktemp("star"), "ns", max_route_minutes=41))


@pytest.mark.parametrize(
    ("every", "service", "runs", "trucks"),
    [(60, 0, 8, 2), (60, 20, 8, 2), (60, 21, 8, 4), (15, 0, 32, 6), (500, 0, 2, 2)],
)
def test_a_route_takes_as_many_trucks_as_intervals_it_spans(star, every, service, runs, trucks):
    roster = build_roster(star, RosterOptions(4, {"plow": every}, service))
    assert (roster.runs, roster.chosen.trucks, roster.chosen.lower_bound) == (runs, trucks, trucks)


def test_small_shifts_save_trucks(star):
    # Busy for 62 minutes, every 60: the second runs leave 2 minutes late, and the third 4.
    roster = build_roster(star, RosterOptions(3, {"plow": 60}, service_minutes=22, shift_minutes=4))
    assert [saving.trucks for saving in roster.savings] == [4, 2]
    shifts = [duty.shift for duty in roster.duties if duty.action == "route"]
    assert shifts == [0, 120, 240] * 2


def test_salt_needs_a_reload_and_echelons_a_truck_a_lane(tmp_path):
    plow = CLASSES["plow"] | {"salt_rate": 10, "lanes": "echelon", "deadline_minutes": 50}
    junctions, roads = {"o": (0, 0), "n": (0, 10_000)}, [("o", "n", {"lanes": 4})]
    plan = planned(write_scenario(tmp_path, junctions, roads, classes={"plow": plow}))
    # Two side by side, busy for 40 + 15 minutes, every 50.
    roster = build_roster(plan, RosterOptions(2.5, {}, shift_minutes=30))
    assert (roster.runs, roster.chosen.trucks) == (6, 4)
    assert {(d.start, d.end) for d in roster.duties if d.action == "reload"} == {(2400, 3300)}


def test_a_move_between_depots_saves_a_truck(tmp_path, command):
    # West's route leaves at 0, 35 and 70, so it needs a second truck at 35. East's only run ends
    # at 20, and its truck is at west by 30.
    junctions = {"a": (-10_000, 0), "w": (0, 0), "e": (10_000, 0), "b": (15_000, 0)}
    roads = [("a", "w"), ("w", "e", {"kind": "link"}), ("e", "b", {"kind": "lane"})]
    classes = CLASSES | {"{{5}} <b>": {"match": {"kind": ["lane"]}, "service_speed": 30}}
    classes["other"] = classes.pop("other")
    keys = {"classes": classes, "depots": {"=west": "w", "</script>": "e"}}
    planned(write_scenario(tmp_path, junctions, roads, **keys), tmp_path / "plan")
    arguments = ["roster", tmp_path / "plan", "--out", tmp_path / "out", "--hours", 1.5]
    assert "--every plow=MINUTES" in command(*arguments, status=2)["error"]
    arguments += ["--every", "plow=35", "--every", "{{5}} <b>=90"]
    staying = command(*arguments)
    assert (staying["trucks"], [each["trucks"] for each in staying["savings"]]) == (3, [3, 2])
    assert command(*arguments, "--moves")["trucks"] == 2

    with (tmp_path / "out" / "roster.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    moves = [(r["from"], r["start"], r["to"], r["end"]) for r in rows if r["action"] == "move"]
    assert moves == [("</script>", "00:20", "'=west", "00:30")]
    for before, after in pairwise(rows):
        if before["truck"] == after["truck"]:
            assert before["to"] == after["from"]
            assert float(before["end_min"]) <= float(after["start_min"])
    with open_page(tmp_path / "out" / "roster.html", PHONE) as page:
        assert "Move from </script> to =west" in page.inner_text("#timetables")
        assert page.locator("#gantt .bar.route").count() == 4
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


@pytest.mark.parametrize(
    ("hours", "every", "words"),
    [(0, {}, "--hours"), (4, {"plough": 60}, "Did you mean 'plow'"), (240, {"plow": 1}, "limit")],
)
def test_bad_terms_are_named(star, hours, every, words):
    with pytest.raises(InputError, match=words):
        build_roster(star, RosterOptions(hours, every))


def test_a_plan_made_in_mid_storm_is_not_repeated(tmp_path):
    planned(write_star(tmp_path, "ns", max_route_minutes=41), tmp_path / "plan")
    plan = replan_routes(tmp_path / "plan", "00:20", trucks_out=1, generations=1, threads=1)
    with pytest.raises(InputError, match="mid-storm"):
        build_roster(plan, RosterOptions(4, {}))
