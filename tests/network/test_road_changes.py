"""`road_changes`, on the town of `support.town`: AB and BC are served, 1 km each."""

import pytest

from snowroute.check import check_plan
from snowroute.errors import InputError
from snowroute.planner import plan_scenario
from snowroute.routing.solve import Settings


def plan_of(made):
    return plan_scenario(made.scenario, Settings(generations=1, threads=1))


def served(plan):
    legs = plan.legs[plan.legs["action"] == "service"]
    return sorted(zip(legs["road_id"], legs["forward"], strict=True))


def test_a_road_that_is_not_ours_is_driven_at_its_own_speed_and_not_served(town):
    plan = plan_of(town(road_changes={"state": {"ids": ["AB"], "ours": False}}))
    assert served(plan) == [("BC", False), ("BC", True)]
    assert plan.summary["total_minutes"] == pytest.approx(1 + 2 + 2 + 1, rel=0.01)
    assert plan.roads.loc[plan.roads["required"], "road_id"].tolist() == ["BC"]
    assert plan.unserved.empty


def test_the_check_refuses_service_on_a_road_that_is_not_ours(town):
    made = town(road_changes={"state": {"ids": ["BC"], "ours": False}})
    assert made.broken(made.plan("A=B=A")) == set()
    assert "extra-pass" in made.broken(made.plan("A=B=C=B=A"))


def test_the_check_knows_whose_a_road_is_without_the_road_file(town):
    made = town(road_changes={"state": {"ids": ["BC"], "ours": False}})
    plan = made.plan("A=B=A")
    made.scenario.roads.file.unlink()
    verdict = check_plan(plan)
    assert (verdict.ok, verdict.against) == (True, "saved")


def test_class_direction_and_closure_and_the_later_change_wins(town):
    changes = {
        "all": {"match": {"kind": ["main"]}, "ours": False},
        "but": {"ids": ["AB"], "ours": True, "direction": "backward"},
        "add": {"ids": ["AD"], "to_class": "main"},
        "shut": {"ids": ["CG"], "closed": True},
    }
    plan = plan_of(town(road_changes=changes))
    assert served(plan) == [("AB", False), ("AD", False), ("AD", True)]
    assert plan.roads.loc[plan.roads["closed"], "road_id"].tolist() == ["CG"]


def test_an_id_that_is_not_there_is_named(town, caplog):
    town(road_changes={"typo": {"ids": ["AB", "ZZ"], "closed": True}})
    assert "`road_changes.typo.ids` names roads that are not there: ZZ." in caplog.text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ours": False}, "exactly one of `ids` and `match`"),
        ({"ids": ["AB"]}, "changes nothing"),
        ({"ids": ["AB"], "to_class": "mian"}, "Did you mean 'main'"),
        ({"ids": ["AB", "BC"], "ours": False}, "no road to serve"),
    ],
)
def test_a_change_that_cannot_be_meant_is_refused(town, change, message):
    with pytest.raises(InputError, match=message):
        town(road_changes={"bad": change})
