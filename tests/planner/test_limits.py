"""Roads that cannot be served, and limits that cannot be met."""

import pytest
from support.planning import planned, remedies
from support.sketches import sketch

from snowroute.errors import InputError, NoPlanError

FAR = {"EF": {"metres": 5000}}


@pytest.mark.parametrize(
    ("roads", "keys", "reason"),
    [
        ("O=E E=F", {"closures": {"works": {"match": {"id": "E-F"}}}}, "the road is closed"),
        ("O=E O-W F>E", {}, "no truck can reach it from a depot"),
        ("O=E O-W E>F", {}, "no truck can get back from it"),
        ("O=E E!F", {"trucks": {"small": {"serves": ["plow"]}}}, "no depot has a truck that may"),
        ("O=E E=F", {"columns": FAR, "max_route_minutes": 16}, "within the time limit"),
        ("O=E E!F", {"first": {"deadline_minutes": 2.9}}, "in time for its deadline"),
        (
            "O=E E=F",
            {"columns": FAR, "plow": {"salt_rate": 1}, "trucks": {"t": {"salt_capacity": 4}}},
            "more salt than a truck holds",
        ),
    ],
)
def test_a_road_that_cannot_be_served_is_listed_with_its_reason(plan, caplog, roads, keys, reason):
    result = plan(roads, **keys)
    assert set(result.unserved["road_id"]) <= {"E-F", "F-E"}
    assert [reason in given for given in result.summary["unserved_reasons"]] == [True]
    assert result.summary["service_distance"] == 2
    assert reason in caplog.text


def test_a_road_that_just_fits_the_limit_is_served(plan):
    # 1 + 10 + 5 + 1 minutes for each direction.
    assert plan("O=E E=F", columns=FAR, max_route_minutes=17).unserved.empty


def test_when_no_road_can_be_served_the_least_limit_is_named(plan):
    with pytest.raises(
        NoPlanError, match="at least 3 for the nearest road, and 5 for the farthest"
    ):
        plan("O=E E=F", max_route_minutes=2)


def test_a_scenario_with_nothing_to_serve_is_bad_input(plan):
    with pytest.raises(InputError, match="nothing to serve"):
        plan("O-E")


@pytest.mark.parametrize(
    ("keys", "trucks"),
    [
        ({"max_trucks": 1, "max_route_minutes": 5}, "max_trucks=2"),
        ({"max_trucks": 1, "plow": {"deadline_minutes": 4}}, "max_trucks=2"),
        ({"trucks": {"big": {"count": 1}}, "max_route_minutes": 5}, "trucks.big.count=2"),
        (
            {
                "trucks": {"big": {}, "small": {}},
                "depots": {"yard": {"at": "O", "trucks": {"big": 1}}},
                "max_route_minutes": 5,
            },
            "depots.yard.trucks.big=2",
        ),
    ],
)
def test_each_remedy_works(tmp_path, keys, trucks):
    path = sketch(tmp_path, "O=E O=W", **keys)
    with pytest.raises(NoPlanError) as refusal:
        planned(path)
    more_trucks, more_time = remedies(str(refusal.value))
    assert more_trucks == [trucks]
    assert [change.split("=")[1] for change in more_time] == ["8"]
    assert planned(path, *more_trucks).summary["trucks"] == 2
    assert planned(path, *more_time).summary["trucks"] == 1


def test_more_time_allows_for_the_roads_that_it_brings_within_reach(tmp_path):
    # The near roads need 8 minutes, but by then E-F can be served too, and all of it takes 14.
    columns = {"EF": {"metres": 1500}}
    path = sketch(tmp_path, "O=E O=W E=F", columns=columns, max_trucks=1, max_route_minutes=5)
    with pytest.raises(NoPlanError) as refusal:
        planned(path)
    assert remedies(str(refusal.value))[1] == ["max_route_minutes=14"]
