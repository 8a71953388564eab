"""Truck types: which classes of road each may serve, and which it may drive."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from snowroute.routing.model.problem import FORBIDDEN, Problem
from snowroute.tasks.rules.rule import (
    OperatingRule,
    with_vehicle_type_fields,
)

if TYPE_CHECKING:
    from snowroute.tasks.task_set import TaskSet


class TruckTypes(OperatingRule):
    """Forbids the assignments, and closes the deadhead, that a type is not fit for."""

    def on_problem(self, problem: Problem, tasks: TaskSet) -> Problem:
        types = tasks.trucks.truck_rules
        drives = list(dict.fromkeys(truck_type.drives for truck_type in types))
        access = np.array([tasks.deadhead_graph.speed_profiles(classes) for classes in drives])
        problem = with_vehicle_type_fields(problem, access=[drives.index(t.drives) for t in types])
        labels, classes = pd.factorize(tasks.first_passes["class"])
        serves = [[name in truck_type.serves for truck_type in types] for name in classes]
        problem = problem.with_assignment_costs(labels, np.where(serves, 0.0, FORBIDDEN))
        return replace(problem, access=access)
