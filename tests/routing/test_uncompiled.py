"""With NUMBA_DISABLE_JIT=1 the kernels run as plain Python, for debugging and coverage."""

import json
import os
import subprocess
import sys

import pytest
from support.instances import optimum, random_instance
from support.sketches import sketch

PROGRAM = """
import inspect, json, sys
from support.instances import random_instance
from support.planning import planned
from snowroute.routing.paths import travel_times
from snowroute.routing.search.kernels.anneal import anneal
from snowroute.routing.solve import Settings

assert inspect.isfunction(anneal)
exact = sys.argv[2] == "exact"
summary = planned(sys.argv[1], generations=1, exact=exact).summary
travel_times._LARGE = 0  # so that the contraction hierarchy runs too
instance = random_instance(0, vertices=5, required=4, capacity=8)
result = instance.solve(Settings(generations=1, threads=1, exact=exact))
print(json.dumps([summary["total_minutes"], result.cost, result.proven_optimal]))
"""


@pytest.mark.parametrize("method", ["exact", "search"])
def test_both_methods_find_the_optimum_with_no_warning(root, tmp_path, method):
    # A truck serves a road there and back in 4 minutes, and then the speed halves. So each of the
    # two roads gets a truck of its own.
    path = sketch(tmp_path, "O=E O=W", plow={"service_speed": [30, 15]}, period_minutes=4)
    done = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", PROGRAM, path, method],
        env=os.environ
        | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": f"{root}{os.pathsep}{root / 'tests'}"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, done.stderr) == (0, "")
    best = optimum(random_instance(0, vertices=5, required=4, capacity=8))
    assert json.loads(done.stdout) == [pytest.approx(8), best, method == "exact"]
