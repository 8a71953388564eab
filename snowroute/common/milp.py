"""Solving PuLP models on HiGHS: the only module that knows the solver's quirks."""

import logging
import threading
from collections.abc import Mapping
from concurrent.futures import Future
from enum import Enum
from typing import Any

import highspy
import pulp

log = logging.getLogger(__name__)

_TOLERANCE = 1e-5  # by which a solution may miss a constraint, for a unit of its largest factor
_STATUS = highspy.HighsModelStatus
_SOLVED = (_STATUS.kOptimal, _STATUS.kModelEmpty)
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_STOPPED = (_STATUS.kTimeLimit, _STATUS.kIterationLimit, _STATUS.kSolutionLimit, _STATUS.kInterrupt)


class Outcome(Enum):
    """How a solve ended. Only OPTIMAL and INFEASIBLE are proofs."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"  # stopped by a limit or a failure, with a solution in hand
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"  # stopped by a limit or a failure, with none

    @property
    def has_solution(self) -> bool:
        """Whether the model's variables now hold values that meet every constraint."""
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
        _run_on_new_thread(lp.solverModel)


def _run_on_new_thread(highs: highspy.Highs) -> None:
    """HiGHS keeps a pool of workers for each thread, and refuses a run that wants another size.

    On a new thread, the calling program's own use of highspy cannot break ours, nor ours its.
    """
    done: Future[object] = Future()

    def run() -> None:
        try:
            done.set_result(highs.run())
        except BaseException as error:
            done.set_exception(error)
        finally:
            highs.resetGlobalScheduler(False)  # as highspy does, lest Windows hang as a thread ends

    threading.Thread(target=run).start()
    done.result()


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
    Setting `stop` ends the branching as a limit would. If HiGHS fails, a warning is logged.
    """
    options = {} if nodes is None else {"mip_max_nodes": nodes}
    if seconds is not None:
        seconds = min(max(seconds, 0.0), 1e9)  # HiGHS would take a negative limit for none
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
    highs = model.solverModel
    status = highs.getModelStatus()
    if status in _INFEASIBLE:
        return Outcome.INFEASIBLE
    if status not in _SOLVED + _STOPPED:
        _warn_of_failure(model, f"its status is '{highs.modelStatusToString(status)}'")
    solution = highs.getSolution()
    if not solution.value_valid and status != _STATUS.kModelEmpty:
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
            if status == _STATUS.kOptimal:
                _warn_of_failure(model, "its solution breaks a constraint")
            return Outcome.INFEASIBLE if status == _STATUS.kModelEmpty else Outcome.UNKNOWN
    return Outcome.OPTIMAL if status in _SOLVED else Outcome.FEASIBLE


def _warn_of_failure(model: pulp.LpProblem, reason: str) -> None:
    log.warning(
        "The solver HiGHS failed on the model '%s': %s. The result may be poorer for it, or lack "
        "a proof. If this recurs, upgrade the package highspy.",
        model.name,
        reason,
    )
