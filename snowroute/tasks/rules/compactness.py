"""Compactness: a preference for routes that do not meet at junctions."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from snowroute.routing.model.problem import Problem
from snowroute.tasks.rules.rule import (
    OperatingRule,
)

if TYPE_CHECKING:
    from snowroute.tasks.task_set import TaskSet


class Compactness(OperatingRule):
    """Two routes that share a junction's tasks evenly pay `compactness` seconds for it."""

    def on_problem(self, problem: Problem, tasks: TaskSet) -> Problem:
        if not tasks.compactness:
            return problem
        passes, arcs = tasks.task_passes, tasks.deadhead_graph.network.arcs
        nodes = np.append(arcs.tail[passes["arc"]], arcs.head[passes["arc"]])
        spots = pd.factorize((nodes << 16) + np.tile(passes["window"], 2))[0]
        cells = (np.tile(passes["task"], 2), spots)
        meets = sparse.csr_array((np.ones(len(spots), dtype=bool), cells)).astype(float)
        price = tasks.compactness * float(problem.vehicle_types.per_second.mean())
        penalties = sparse.csr_array(meets.multiply(4 * price / meets.sum(axis=0) ** 2) @ meets.T)
        penalties.setdiag(0)
        penalties.eliminate_zeros()
        return replace(problem, split_penalties=penalties)
