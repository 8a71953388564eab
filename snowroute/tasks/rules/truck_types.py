"""Truck types: which roads each may serve and drive, by their classes and their limits."""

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

    alike = ("barred",)

    def on_problem(self, problem: Problem, tasks: TaskSet) -> Problem:
        types = tasks.trucks.truck_rules
        drives = [tuple(tasks.deadhead_graph.speed_profiles(t).tolist()) for t in types]
        distinct = list(dict.fromkeys(drives))
        problem = with_vehicle_type_fields(problem, access=list(map(distinct.index, drives)))
        first = tasks.first_passes
        labels, kinds = pd.Series(zip(first["class"], first["barred"], strict=True)).factorize()
        serves = [[n in t.serves and t.name not in barred for t in types] for n, barred in kinds]
        problem = problem.with_assignment_costs(labels, np.where(serves, 0.0, FORBIDDEN))
        return replace(problem, access=np.array(distinct))
