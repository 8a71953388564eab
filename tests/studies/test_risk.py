"""Risk against cases worked out by hand. Phi is the standard normal distribution function."""

import math
import re
import shutil
from pathlib import Path

import pytest
from support.networks import CLASSES
from support.studies import write_star

from snowroute import InputError, plan_routes, replan_routes
from snowroute.studies.risk import assess_risk

MANY = 40_000  # draws, for a standard error of at most 0.0025


def planned(folder, spokes, out=None, **keys):
    return plan_routes(write_star(folder, spokes, **keys), out, generations=1, threads=1)


def test_one_route(tmp_path):
    # 40 minutes fit into 50 at 0.8 of the speed: Phi(ln 1.25 / 0.2) = Phi(1.116) = 0.868.
    plan = planned(tmp_path, "n", max_route_minutes=50)
    (route,) = assess_risk(plan, spread=0.2, draws=MANY).routes
    assert route.chance == pytest.approx(0.868, abs=0.007)
    assert route.median_minutes == pytest.approx(40, abs=0.2)
    assert route.p90_minutes == pytest.approx(40 * math.exp(0.2 * 1.2816), abs=0.3)


@pytest.mark.parametrize(("correlation", "both"), [(1, 1 / 2), (0.5, 1 / 3), (0, 1 / 4)])
def test_two_routes_in_one_storm(tmp_path, correlation, both):
    # Each is on time in half the storms, and both in 1/4 + asin(correlation) / (2 pi) of them.
    plan = planned(tmp_path, "ns", max_route_minutes=40.001)
    found = assess_risk(plan, correlation=correlation, draws=MANY)
    assert [route.chance for route in found.routes] == pytest.approx([0.5, 0.5], abs=0.008)
    assert found.chance == pytest.approx(both, abs=0.008)


def test_a_deadline_under_falling_speeds(tmp_path):
    # By minute 60, 30 and then 20 km/h cover 25 km. The 20 km need 0.8 of that: 0.868 again.
    plow = CLASSES["plow"] | {"service_speed": [30, 20], "deadline_minutes": 60}
    plan = planned(tmp_path, "n", classes={"plow": plow}, period_minutes=30, max_route_minutes=999)
    assert assess_risk(plan, spread=0.2, draws=MANY).chance == pytest.approx(0.868, abs=0.007)


def test_a_window(tmp_path):
    # The pass back must start by minute 25, after 20 minutes out: 0.8 of the speed, so 0.868.
    plow = CLASSES["plow"] | {"windows": [["00:00", "00:25"]]}
    plan = planned(tmp_path, "n", classes={"plow": plow}, max_route_minutes=999)
    assert assess_risk(plan, spread=0.2, draws=MANY).chance == pytest.approx(0.868, abs=0.007)


def test_planning_to_a_percentile(tmp_path, command):
    # At exp(-0.2 x 1.2816) of the speed a spoke takes 51.7 minutes, so two no longer fit into 81.
    # One is then late only past Phi(ln(81 / 40) / 0.2) = Phi(3.5).
    planned(tmp_path, "ns", tmp_path / "plan", risk={"spread": 0.2, "percentile": 90})
    found = command("risk", tmp_path / "plan", "--out", tmp_path / "risk.csv")
    minutes = [(route["planned_minutes"], route["median_minutes"]) for route in found["routes"]]
    assert minutes == [(pytest.approx(51.69, abs=0.01), pytest.approx(40, abs=0.7))] * 2
    assert found["chance"] > 0.995
    assert len((tmp_path / "risk.csv").read_text(encoding="utf-8").splitlines()) == 3


def test_the_page_goes_among_the_exports_or_where_it_is_asked_for(tmp_path, command):
    # Two spokes take 80 of the 81 minutes: on time in Phi(ln(81 / 80) / 0.2) = 52% of storms.
    folder = tmp_path / "plan"
    planned(tmp_path, "ns", folder)
    terms = ["--spread", 0.2, "--correlation", 1, "--draws", MANY]
    page = Path(command("risk", folder, *terms)["page"])
    assert page == folder / "exports" / "risk.html"
    text = page.read_text(encoding="utf-8")
    assert re.search("All routes keep their limits in 5[23]% of storms", text)
    assert "81 min" in text
    assert "<td>the route limit</td>" in text
    command("risk", folder, *terms, "--out", tmp_path / "Risk.HTML")
    assert (tmp_path / "Risk.HTML").read_text(encoding="utf-8") == text

    shutil.rmtree(folder / "exports")
    (folder / "exports").touch()
    blocked = command("risk", folder)
    assert blocked["page"] is None
    assert "There is no page" in blocked["stderr"]


def test_without_spread_every_rule_gives_the_plans_times(root, tmp_path):
    plow = CLASSES["plow"] | {"service_speed": [30, 20], "salt_rate": 100}
    keys = {"trucks": {"small": {"salt_capacity": 2001}}, "turns": {"u_turn_seconds": 45}}
    reloading = planned(tmp_path, "ne", classes={"plow": plow}, max_route_minutes=999, **keys)
    assert reloading.summary["reloads"] == 1
    for plan in (reloading, plan_routes(root / "scenarios/probe-vehicles.toml", generations=1)):
        for route in assess_risk(plan, spread=0, draws=1).routes:
            assert route.median_minutes == pytest.approx(route.planned_minutes)
            assert route.chance == 1


@pytest.mark.parametrize("option", [{"spread": 15}, {"correlation": -1}, {"draws": 0}])
def test_bad_options_are_named(tmp_path, option):
    with pytest.raises(InputError, match=next(iter(option))):
        assess_risk(planned(tmp_path, "n"), **option)


def test_in_mid_storm_only_the_rest_is_left_to_chance(tmp_path):
    # Each truck is at its spoke's end at minute 20, where one fails. The other's way home, the
    # way out to the first and its spoke take 20 + 10 + 20 minutes more, and 60 are left.
    planned(tmp_path, "ns", tmp_path / "plan", max_route_minutes=79.99)
    plan = replan_routes(tmp_path / "plan", "00:20", trucks_out=1, generations=1, threads=1)
    (route,) = assess_risk(plan, spread=0.2, correlation=1, draws=MANY).routes
    assert (route.route, route.planned_minutes) == ("2", pytest.approx(70))
    assert route.p90_minutes == pytest.approx(20 + 50 * math.exp(0.2 * 1.2816), abs=0.4)
    assert route.chance == pytest.approx(0.819, abs=0.007)  # Phi(ln(60 / 50) / 0.2)


def test_a_route_well_within_its_limit_says_that_it_is_late_for_a_deadline(tmp_path):
    classes = {"plow": CLASSES["plow"] | {"deadline_minutes": 41}}
    plan = planned(tmp_path, "n", classes=classes, max_route_minutes=400)
    assert assess_risk(plan).misses == {"1": "a deadline or window"}
