"""The lower bound, on one road that takes 2 minutes to serve and 1 to drive."""

import numpy as np
import pytest
from scipy import optimize

from snowroute.routing.bounds import lower_bound
from snowroute.routing.instances.carp import Instance, Link


@pytest.fixture
def problem():
    """Two passes away from the depot, so that a truck must twice drive back."""
    problem = Instance([Link(0, 1, 60, 0)] * 2, [], np.inf, 0).problem()
    problem.tasks.orientation_count = 1
    problem.orientations[1::2] = problem.orientations[::2]
    problem.parts.seconds = 120
    return problem


def test_each_junction_is_left_as_often_as_it_is_entered(problem, caplog):
    assert lower_bound(problem).seconds == pytest.approx(2 * 120 + 2 * 60)
    assert not caplog.records


def test_a_failure_of_highs_is_reported_and_leaves_a_weaker_bound(problem, monkeypatch, caplog):
    failed = optimize.OptimizeResult(status=4, success=False, fun=None, message="Solve error")
    monkeypatch.setattr(optimize, "linprog", lambda *_, **__: failed)
    assert lower_bound(problem).seconds == pytest.approx(2 * 120)
    assert "HiGHS failed (Solve error)" in caplog.text
