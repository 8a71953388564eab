"""Routes that start without salt or end elsewhere. `support.sketches` has the map."""

from dataclasses import replace

import pytest
from support.planning import planned
from support.sketches import drives, sketch

from snowroute.check import check_plan
from snowroute.errors import InputError
from snowroute.network import build_network
from snowroute.reports.directions import directions
from snowroute.routing.bounds import lower_bound
from snowroute.scenario import load_scenario
from snowroute.tasks.preparation import open_passes
from snowroute.tasks.trucks import Trucks

both_methods = pytest.mark.parametrize("exact", [True, False])


def at(place, **keys):
    return {"at": place, **keys}


@pytest.fixture
def line(tmp_path):
    """The one truck, at O, serves O to E one way. Depots without trucks lie at F and W."""
    depots = {"O": at("O", trucks=1), "F": at("F", trucks=0), "W": at("W", trucks=0)}
    return sketch(tmp_path, "O>E E-F O-W E-Q Q-N N-O", depots=depots)


@both_methods
@pytest.mark.parametrize(
    ("end", "drive", "minutes", "last_line"),
    [
        ("own-depot", "O=E-Q-N-O", 5, ("Back at depot", "O")),
        ("W", "O=E-Q-N-O-W", 6, ("End at depot", "W")),
        ("any-depot", "O=E-F", 3, ("End at depot", "F")),
        ("last-road", "O=E", 2, ("End of route", None)),
    ],
)
def test_a_route_ends_where_the_scenario_says(line, exact, end, drive, minutes, last_line):
    plan = planned(line, f"route_end={end}", "objective=fleet", exact=exact)
    assert drives(plan) == {"1": drive}
    assert plan.summary["total_minutes"] == pytest.approx(minutes, abs=0.01)
    *_, before, last = directions(plan)[1]
    assert (last.prompt.text, last.road) == (last_line[0], last_line[1] or before.road)
    if end != "own-depot":  # a round trip's deadhead must not be in the bound
        assert plan.summary["lower_bound_minutes"] == pytest.approx(2, abs=0.01)


def test_a_road_is_served_if_only_the_way_home_would_pass_the_limit(line):
    plan = planned(
        line, "depots.O.route_end=last-road", "max_route_minutes=2.5", "turns.left_seconds=5"
    )
    assert plan.unserved.empty


@pytest.mark.parametrize("end", ["own-depot", "any-depot", "W"])
def test_the_check_faults_a_route_that_ends_too_soon(line, end):
    plan = planned(line, "route_end=last-road")
    stricter = replace(plan, scenario=load_scenario(line, [f"route_end={end}"]))
    assert [fault.rule for fault in check_plan(stricter).faults] == ["join"]


@pytest.fixture
def from_home(tmp_path):
    """A truck at O holds salt for 2 km, and the salt lies at W. Loading takes 10 minutes."""
    return sketch(
        tmp_path,
        "O=E O-W O!N",
        plow={"salt_rate": 100},
        first={"salt_rate": 0},
        depots={"home": at("O", trucks=1, salt=False)},
        stores={"dome": at("W")},
        trucks={"small": {"salt_capacity": 201}},
        reload_minutes=10,
    )


@both_methods
def test_a_truck_that_starts_empty_loads_before_it_salts(from_home, exact):
    plan = planned(from_home, "classes.first.salt_rate=100", exact=exact)
    assert drives(plan)["1"] in ("O-W*-O=E=O-W*-O=N=O", "O-W*-O=N=O-W*-O=E=O")


@both_methods
def test_it_may_plow_on_its_way_to_the_salt(from_home, exact):
    plan = planned(from_home, "classes.first.deadline_minutes=5", exact=exact)
    assert drives(plan) == {"1": "O=N=O-W*-O=E=O"}


def test_the_way_to_the_salt_counts_against_the_time_limit(from_home):
    # Loading, with the way there and back, takes 12 minutes, and the road 3 more.
    assert len(planned(from_home, "max_route_minutes=14").unserved) == 2


def test_the_check_faults_salt_that_was_never_loaded(from_home):
    plan = planned(from_home, "depots.home.salt=true", "classes.first.salt_rate=100")
    faults = check_plan(
        replace(plan, scenario=load_scenario(from_home, ["classes.first.salt_rate=100"]))
    ).faults
    assert {fault.rule for fault in faults} == {"load", "reload"}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["route_end=hom"], "Did you mean 'home'"),
        (["remove=stores"], "no other site has salt"),
        (["remove=trucks"], "salt_capacity"),
        (["storm_minutes=600", "classes.plow.cycle_minutes=60"], "load at their depot"),
        (["storm_minutes=60", "classes.plow.cycle_minutes=60", "route_end=last-road"], "route_end"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(from_home, overrides, message):
    with pytest.raises(InputError, match=message):
        load_scenario(from_home, overrides)


def test_the_bound_holds_for_a_truck_that_sets_off_when_roads_are_quicker(tmp_path):
    keys = {"plow": {"service_speed": [10, 30]}, "max_route_minutes": 30}
    scenario = load_scenario(sketch(tmp_path, "O=E", **keys))
    tasks = open_passes(scenario, build_network(scenario)).tasks
    late = replace(tasks, trucks=Trucks(tasks.rules, now=3600))
    assert lower_bound(tasks.problem).seconds == pytest.approx(12 * 60, rel=1e-4)
    assert lower_bound(late.problem).seconds == pytest.approx(4 * 60, rel=1e-4)
