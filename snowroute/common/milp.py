"""PuLP models and sparse linear programs on HiGHS: the only module that knows its quirks."""

import logging
import threading
from collections.abc import Mapping
from concurrent.futures import Future
from enum import Enum
from typing import Any, NamedTuple

import highspy
import numpy as np
import pulp
from scipy import sparse

from snowroute.common.arrays import Floats, Ints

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
        _warn_of_failure(model.name, f"its status is '{highs.modelStatusToString(status)}'")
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
                _warn_of_failure(model.name, "its solution breaks a constraint")
            return Outcome.INFEASIBLE if status == _STATUS.kModelEmpty else Outcome.UNKNOWN
    return Outcome.OPTIMAL if status in _SOLVED else Outcome.FEASIBLE


class LinearOptimum(NamedTuple):
    """The solution of a `LinearProgram`."""

    cost: float
    values: Floats  # by column
    reduced_costs: Floats  # by column
    duals: Floats  # by row


class LinearProgram:
    """A program given as arrays, for when PuLP's objects would take longer than the solve.

    Its columns are at least 0, and its cost is minimised. A solve goes on from the last one.
    """

    def __init__(self, name: str, costs: Floats, most: Floats | float, once: bool = False) -> None:
        """`most` is each column's upper limit, and `name` is for a warning.

        A program that is solved only `once` takes the interior-point method, which is far quicker
        on a large one, but leaves nothing to go on from.
        """
        self._name, self._highs = name, highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        if once:
            self._highs.setOptionValue("solver", "ipm")
            self._highs.setOptionValue("run_crossover", "choose")
        self._highs.addVars(len(costs), np.zeros(len(costs)), np.full(len(costs), most, float))
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def add_rows(self, rows: sparse.sparray, least: Floats | float, most: Floats | float) -> None:
        """Require that `least <= rows @ columns <= most`."""
        rows = sparse.csr_array(rows)
        rows.sum_duplicates()
        count = rows.shape[0]
        limits = (np.full(count, limit, float) for limit in (least, most))
        self._highs.addRows(count, *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def drop_rows(self, rows: Ints) -> None:
        """Drop the rows with these numbers. Later ones move up."""
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def solve(
        self, seconds: float = np.inf, stop: threading.Event | None = None
    ) -> LinearOptimum | None:
        """None if it is infeasible, out of time or stopped. If HiGHS fails, a warning is logged."""
        highs = self._highs
        if seconds <= 0:
            return None
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)  # it counts all runs
        highs.clearCallbacks()
        for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt) if stop else ():
            callback.subscribe(lambda event: event.interrupt(stop and stop.is_set()))
        _run_on_new_thread(highs)
        status = highs.getModelStatus()
        if status not in _SOLVED + _STOPPED + _INFEASIBLE:
            _warn_of_failure(self._name, f"its status is '{highs.modelStatusToString(status)}'")
        if status not in _SOLVED:
            return None
        solution = highs.getSolution()
        columns = (solution.col_value, solution.col_dual, solution.row_dual)
        return LinearOptimum(highs.getInfo().objective_function_value, *map(np.array, columns))


def _warn_of_failure(name: str, reason: str) -> None:
    log.warning(
        "The solver HiGHS failed on the model '%s': %s. The result may be poorer for it, or lack "
        "a proof. If this recurs, upgrade the package highspy.",
        name,
        reason,
    )
