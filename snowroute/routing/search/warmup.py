"""Compiling the search before its clock starts."""

from functools import cache

import numpy as np
from scipy.sparse import csr_array

from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.jit import first_use
from snowroute.routing.model.problem import (
    NEVER,
    Edges,
    GraphSites,
    Orientations,
    Problem,
    ServiceParts,
    Tasks,
    VehicleTypes,
    make_graph,
)
from snowroute.routing.paths.functions import Grid, sample_functions
from snowroute.routing.paths.hierarchy import Hierarchy
from snowroute.routing.paths.travel_times import TravelTimes
from snowroute.routing.search.annealer import Annealer, Limits
from snowroute.routing.search.penalties import LENIENT
from snowroute.routing.search.subproblem import Subproblem


@cache
def compile_search() -> None:
    """Run every kernel once, on a single loop of road."""
    problem = Problem(
        graph=make_graph(1, Edges.new(1, metres=1), np.ones((1, 1)), NEVER),
        tasks=Tasks.new(1),
        orientations=Orientations.new(2, end_part=1),
        parts=ServiceParts.new(1, metres=1),
        sites=GraphSites.new(1),
        vehicle_types=VehicleTypes.new(1),
        access=np.ones((1, 1), dtype=bool),
        assignment_costs=np.zeros((1, 1)),
        quota_types=np.ones((1, 1), dtype=bool),
        quotas=np.array([np.inf]),
    )
    with first_use("the search"):
        tasks, limits = np.arange(1), Limits(problem.quotas, np.array([np.inf]))
        annealer = Annealer(Subproblem(TravelTimes(problem), tasks), [], tasks, limits, 1, {}, 1.0)
        annealer.run(1, LENIENT.penalty_state(1.0, 0.0, 1, 1))
        RouteEvaluator(problem).evaluate(annealer.current())
        sample_functions(problem, Grid(2, 1.0), tasks, tasks)


@cache
def compile_hierarchy() -> None:
    """Run the contraction hierarchy's kernels once, on two junctions."""
    with first_use("the travel tables"):
        ends = np.arange(2)
        hierarchy = Hierarchy(2, ends, ends[::-1])
        hierarchy.matrix(hierarchy.weigh(csr_array(1 - np.eye(2))), ends, ends)
