"""A plan on a ready travel table, whose times and costs replace speeds and rates."""

from dataclasses import replace

import pytest
from support.networks import arc_of, write_toml

from snowroute.check import check_folder, check_plan
from snowroute.network import build_network
from snowroute.plans.build import build_plan
from snowroute.plans.store import write_plan
from snowroute.scenario import load_scenario
from snowroute.tasks.itinerary import Bounds, Itinerary, Step, Unserved

TABLE = """from,to,minutes,cost
p,p,10,4
q,q,20,7
yard,p,5,1
p,q,3,2
q,yard,6,3
p,yard,5,1
"""


@pytest.fixture
def table(tmp_path):
    (tmp_path / "travel.csv").write_text(TABLE, encoding="utf-8")
    keys = {
        "units": "us",
        "roads": {"table": "travel.csv"},
        "classes": {"plow": {}},
        "depots": {"yard": {}},
        "trucks": {"truck": {"cost_per_truck": 50, "cost_per_hour": 999}},
    }
    scenario = load_scenario(write_toml(tmp_path / "table.toml", keys))
    return scenario, build_network(scenario)


def plan_of(scenario, network, *roads, unserved=()):
    steps = tuple(Step("deadhead" if " to " in r else "service", arc_of(network, r)) for r in roads)
    route = Itinerary("yard", "truck", 1, 0, steps)
    return build_plan(scenario, network, [route], unserved, Bounds(0, 0, False))


def test_times_and_costs_come_from_the_table(table, tmp_path):
    plan = plan_of(*table, "yard to p", "p", "p to q", "q", "q to yard")
    assert list(plan.legs["end_min"]) == pytest.approx([5, 15, 18, 38, 44])
    assert (plan.summary["cost"], plan.summary["served_share"]) == (50 + 1 + 4 + 2 + 7 + 3, 1)
    write_plan(plan, tmp_path)
    assert check_folder(tmp_path).ok
    (tmp_path / "travel.csv").unlink()
    verdict = check_folder(tmp_path)
    assert (verdict.ok, verdict.against) == (True, "saved")


def test_a_segment_cannot_be_driven_without_serving_it(table):
    plan = plan_of(*table, "yard to p", "p", "p to q", "q", "q to yard")
    driven = replace(plan, legs=plan.legs.assign(action="deadhead"))
    assert {f.road_id for f in check_plan(driven).faults if f.rule == "road"} == {"p", "q"}


def test_a_segment_that_can_be_reached_only_by_serving_another_is_not_plainly_servable(table):
    plan = plan_of(*table, "yard to p", "p", "p to yard", unserved=[Unserved(1, True, "cut off")])
    assert check_plan(plan).ok
    assert plan.summary["served_share"] == 0.5
