"""Compiling the search before its clock starts."""

from functools import cache

import numpy as np
from scipy.sparse import csr_array

from snowroute.routing.evaluation.evaluator import Timer
from snowroute.routing.jit import first_use
from snowroute.routing.model import problem as layout
from snowroute.routing.model.problem import NEVER, Problem, make_graph, records
from snowroute.routing.paths.hierarchy import Hierarchy
from snowroute.routing.paths.travel_times import Atlas
from snowroute.routing.search.annealer import Annealer, Limits
from snowroute.routing.search.penalties import LENIENT
from snowroute.routing.search.subproblem import District


@cache
def compile_search() -> None:
    """Run every kernel once, on a single loop of road."""
    problem = Problem(
        graph=make_graph(1, records(layout.EDGE, 1, metres=1), np.ones((1, 1)), NEVER),
        tasks=records(layout.TASK, 1),
        ways=records(layout.WAY, 2, end_part=1),
        parts=records(layout.PART, 1, metres=1),
        sites=records(layout.SITE, 1),
        kinds=records(layout.KIND, 1),
        access=np.ones((1, 1), dtype=bool),
        fees=np.zeros((1, 1)),
        quota_kinds=np.ones((1, 1), dtype=bool),
        quotas=np.array([np.inf]),
    )
    with first_use("the search"):
        tasks, limits = np.arange(1), Limits(problem.quotas, np.array([np.inf]))
        annealer = Annealer(District(Atlas(problem), tasks), [], tasks, limits, 1, {}, 1.0)
        annealer.run(1, LENIENT.course(1.0, 0.0, 1, 1))
        Timer(problem).judge(annealer.current())


@cache
def compile_hierarchy() -> None:
    with first_use("the travel tables"):
        ends = np.arange(2)
        hierarchy = Hierarchy(2, ends, ends[::-1])
        hierarchy.table(hierarchy.weigh(csr_array(1 - np.eye(2))), ends, ends)
