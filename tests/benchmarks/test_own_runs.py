"""The benchmarks call the solver's inner functions, and must keep up with them."""

import pytest
from support.sketches import sketch

from benchmarks import steps
from benchmarks.routing import own
from benchmarks.routing.runs import Run
from snowroute.network import build_network
from snowroute.scenario import load_scenario


def test_a_county_is_planned(tmp_path):
    scenario = load_scenario(sketch(tmp_path, "O=E", max_route_minutes=60))  # 2 minutes each way
    run = Run(case="sketch", solver="snowroute", seconds=0.1, seed=0, threads=1)
    plan, figures = own.plan_county(run, scenario, build_network(scenario))
    assert (figures["trucks"], plan.summary["total_minutes"]) == (1, pytest.approx(4))


def test_steps_are_counted_for_each_seed(tmp_path, capsys):
    assert steps.measure(sketch(tmp_path, "O=E O=W"), generations=5, seeds=2) > 0
    assert capsys.readouterr().out.count("CPU seconds") == 2
