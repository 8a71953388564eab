"""Solving PuLP models on HiGHS: the only module that knows the solver's quirks."""

import threading
from collections.abc import Mapping
from enum import Enum
from typing import Any

import highspy
import pulp

_TOLERANCE = 1e-5


class Outcome(Enum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"  # stopped by a limit, with a solution in hand
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"  # stopped by a limit, with none

    @property
    def has_solution(self) -> bool:
        return self in (Outcome.OPTIMAL, Outcome.FEASIBLE)


class _StartedHighs(pulp.HiGHS):
    """PuLP ignores `warmStart` for HiGHS, so the start goes to highspy directly."""

    start: Mapping[Any, float] | None = None
    stop: threading.Event | None = None

    def callSolver(self, lp: pulp.LpProblem) -> None:  # noqa: N802
        if self.start is not None:
            values = [0.0] * lp.solverModel.getNumCol()
            for variable, value in self.start.items():
                values[variable.index] = value
            solution = highspy.HighsSolution()
            solution.col_value = values
            lp.solverModel.setSolution(solution)
        if stop := self.stop:
            lp.solverModel.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
        lp.solverModel.run()


def solve(
    model: pulp.LpProblem,
    *,
    seconds: float | None = None,
    nodes: int | None = None,
    start: Mapping[Any, float] | None = None,
    relaxed: bool = False,
    stop: threading.Event | None = None,
) -> Outcome:
    """Solve `model` and leave the values on its variables (and duals on its constraints).

    `start` maps variables to a known solution; those left out are zero. A limit on `nodes`
    gives repeatable results, which one on `seconds` does not. `relaxed` drops integrality.
    Setting `stop` ends the branching as a limit would.
    """
    options = {} if nodes is None else {"mip_max_nodes": nodes}
    if seconds is not None:
        seconds = min(max(seconds, 0.0), 1e9)  # HiGHS would take a negative limit for none
    # Always one thread: HiGHS silently refuses to solve once the number changes in a process.
    solver = _StartedHighs(
        mip=not relaxed, msg=False, threads=1, gapRel=0.0, timeLimit=seconds, **options
    )
    solver.start, solver.stop = start, stop
    solver.createAndConfigureSolver(model)
    solver.buildSolverModel(model)
    solver.callSolver(model)
    return _read_back(model, relaxed)


def _read_back(model: pulp.LpProblem, relaxed: bool) -> Outcome:
    """PuLP calls a run stopped by its limit optimal, so ask HiGHS, and verify its answer."""
    highs, statuses = model.solverModel, highspy.HighsModelStatus
    status = highs.getModelStatus()
    if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
        return Outcome.INFEASIBLE
    solution = highs.getSolution()
    if not solution.value_valid and status != statuses.kModelEmpty:
        return Outcome.UNKNOWN
    values, duals = list(solution.col_value), list(solution.row_dual)
    for variable in model.variables():
        value = values[variable.index]
        whole = variable.cat == pulp.LpInteger and not relaxed
        variable.varValue = round(value) if whole else value
    for constraint in model.constraints():
        if solution.dual_valid:
            constraint.pi = duals[constraint.index]
        scale = max(map(abs, constraint.values()), default=0.0)
        if not constraint.valid(_TOLERANCE * max(1.0, scale)):
            return Outcome.INFEASIBLE if status == statuses.kModelEmpty else Outcome.UNKNOWN
    proven = status in (statuses.kOptimal, statuses.kModelEmpty)
    return Outcome.OPTIMAL if proven else Outcome.FEASIBLE
