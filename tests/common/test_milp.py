"""HiGHS solves whatever the calling program has done with it, and never fails in silence."""

import subprocess
import sys

import highspy
import pulp
import pytest

from snowroute.common import milp

BESIDE_A_CALLER = """
import sys
import highspy, pulp
from snowroute.common import milp

def caller():
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 3)
    count = highs.addIntegral(0, 9)
    highs.addConstr(2 * count <= 5)
    highs.setObjective(-count)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

def snowroute():
    model = pulp.LpProblem("halves", pulp.LpMaximize)
    count = model.add_variable("count", 0, cat=pulp.LpInteger)
    model += count
    model += 2 * count <= 5
    assert (milp.solve(model), count.varValue) == (milp.Outcome.OPTIMAL, 2)

for name in sys.argv[1:]:
    globals()[name]()
"""


@pytest.fixture
def model():
    """The most whole twos in five."""
    model = pulp.LpProblem("halves", pulp.LpMaximize)
    count = model.add_variable("count", 0, cat=pulp.LpInteger)
    model += count
    model += 2 * count <= 5
    return model


@pytest.mark.parametrize("order", ["caller snowroute caller", "snowroute caller snowroute"])
def test_a_caller_may_use_highspy_with_another_number_of_threads(order):
    command = [sys.executable, "-c", BESIDE_A_CALLER, *order.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("start", "outcome"), [(None, milp.Outcome.UNKNOWN), (1, milp.Outcome.FEASIBLE)]
)
def test_a_failed_run_is_reported_and_proves_nothing(model, monkeypatch, caplog, start, outcome):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    assert milp.solve(model, start=start and {model.variables()[0]: start}) is outcome
    assert "HiGHS failed on the model 'halves': its status is 'Not Set'" in caplog.text


def test_a_solution_that_breaks_a_constraint_is_reported(model, monkeypatch, caplog):
    wrong = highspy.HighsSolution()
    wrong.col_value, wrong.value_valid = [3.0], True
    monkeypatch.setattr(highspy.Highs, "getSolution", lambda _: wrong)
    assert milp.solve(model) is milp.Outcome.UNKNOWN
    assert "breaks a constraint" in caplog.text


def test_an_error_inside_highs_reaches_the_caller(model, monkeypatch):
    def run_out_of_memory(_):
        raise MemoryError

    monkeypatch.setattr(highspy.Highs, "run", run_out_of_memory)
    with pytest.raises(MemoryError):
        milp.solve(model)


@pytest.mark.parametrize("limit", [{"seconds": 0}, {"nodes": 0}, {"seconds": 0, "relaxed": True}])
def test_a_limit_is_no_failure(caplog, limit):
    model = pulp.LpProblem("knapsack", pulp.LpMaximize)
    picks = [model.add_variable(f"x{k}", cat="Binary") for k in range(30)]
    model += pulp.lpDot([k * k % 17 + 20 for k in range(30)], picks)
    for step in (7, 11):
        model += pulp.lpDot([k * step % 31 + 20 for k in range(30)], picks) <= 333
    assert milp.solve(model, **limit) in (milp.Outcome.UNKNOWN, milp.Outcome.FEASIBLE)
    assert not caplog.records
