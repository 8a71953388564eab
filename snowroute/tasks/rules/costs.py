"""Costs: the prices of trucks, time and distance, under the objective `cost`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from snowroute.routing.model.problem import Problem
from snowroute.tasks.rules.rule import (
    OperatingRule,
    with_vehicle_type_fields,
)

if TYPE_CHECKING:
    from snowroute.tasks.task_set import TaskSet

_TIE_BREAKER = 1e-7  # of a truck's price, for each second


class Costs(OperatingRule):
    """Sets the vehicle types' prices. Under any other objective a second costs 1."""

    def on_problem(self, problem: Problem, tasks: TaskSet) -> Problem:
        if tasks.rules.objective != "cost":
            return problem
        types, network = tasks.trucks.truck_rules, tasks.deadhead_graph.network
        fixed = np.array([truck_type.cost_per_truck for truck_type in types])
        per_second = np.array([truck_type.cost_per_second for truck_type in types])
        per_distance = np.array([truck_type.cost_per_metre for truck_type in types])
        if network.from_table and "cost" in network.roads:
            per_second[:], per_distance[:] = 0.0, 1.0
        elif not (per_second.any() or per_distance.any()):
            per_second[:] = _TIE_BREAKER * max(fixed.max(), 1.0)
        return with_vehicle_type_fields(
            problem, fixed=fixed, per_second=per_second, per_distance=per_distance
        )
