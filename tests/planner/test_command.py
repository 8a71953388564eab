"""`snowroute plan` on the thesis's examples, whose optima come from brute force."""

import pytest
from support.planning import remedies, run

from snowroute import InputError, load_plan, plan_routes


@pytest.fixture
def plan_example(root, tmp_path):
    def plan(name, *overrides):
        options = [word for override in overrides for word in ("--set", override)]
        scenario = root / "scenarios" / f"{name}.toml"
        return run("plan", scenario, "--out", tmp_path / "plan", "--threads", 1, *options)

    return plan


@pytest.mark.parametrize(
    ("four", "five", "minutes"), [(1, 1, 171.5), (2, 0, 218.33), (0, 2, 213.5)]
)
def test_five_junctions(plan_example, tmp_path, four, five, minutes):
    trucks = f"depots.four.trucks={four}", f"depots.five.trucks={five}"
    status, summary = plan_example("five-junctions", *trucks)
    assert status == 0
    assert summary["total_minutes"] == pytest.approx(minutes, abs=0.005)
    assert summary["proven_optimal"]
    assert run("check", tmp_path / "plan")[0] == 0
    assert (tmp_path / "plan" / "map.html").is_file()


def test_one_truck_is_too_few_for_five_junctions_and_either_remedy_works(plan_example, tmp_path):
    status, answer = plan_example("five-junctions", "depots.five.trucks=0")
    assert status == 3
    assert not (tmp_path / "plan").exists()
    more_trucks, more_time = remedies(answer["error"])
    assert more_trucks == ["depots.four.trucks=2"]
    assert more_time[0].startswith("max_route_minutes=")
    assert plan_example("five-junctions", "depots.five.trucks=0", *more_time)[0] == 0


def test_probe_vehicles_need_five_and_cost_402_60(plan_example):
    status, summary = plan_example("probe-vehicles")
    assert (status, summary["trucks"], summary["cost"]) == (0, 5, pytest.approx(402.60))


def test_four_probe_vehicles_are_too_few(plan_example):
    status, answer = plan_example("probe-vehicles", "depots.campus.trucks=4")
    assert status == 3
    assert "No plan meets the limits" in answer["error"]
    assert remedies(answer["error"])[0] == ["depots.campus.trucks=5"]


def test_the_function_does_what_the_command_does(root, tmp_path):
    plan = plan_routes(root / "scenarios" / "five-junctions.toml", tmp_path / "plan")
    assert plan.summary["total_minutes"] == pytest.approx(171.5)
    assert load_plan(tmp_path / "plan").summary == plan.summary


@pytest.mark.parametrize(
    ("options", "words"),
    [({"seconds": 5, "generations": 5}, "not both"), ({"seconds": 0}, "above 0")],
)
def test_a_senseless_budget_is_refused(root, options, words):
    with pytest.raises(InputError, match=words):
        plan_routes(root / "scenarios" / "five-junctions.toml", **options)
