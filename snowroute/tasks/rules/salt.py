"""Salt: what each pass spreads, what a truck holds, and where it can reload."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from snowroute.routing.model.problem import Problem
from snowroute.scenario import Rules
from snowroute.tasks.rules.rule import (
    OperatingRule,
    of_class,
    with_task_fields,
    with_vehicle_type_fields,
)

if TYPE_CHECKING:
    from snowroute.tasks.task_set import TaskSet


class Salt(OperatingRule):
    """Gives each pass its `load`: the kilograms that each of its trucks spreads."""

    def on_passes(self, passes: pd.DataFrame, rules: Rules) -> pd.DataFrame:
        return passes.assign(load=passes["metres"] * of_class(passes, rules, "salt_per_metre"))

    def on_problem(self, problem: Problem, tasks: TaskSet) -> Problem:
        sites, names = problem.sites.copy(), tasks.deadhead_graph.site_names
        sites.reload_seconds = [tasks.rules.reloads.get(name, math.inf) for name in names]
        problem = with_task_fields(problem, load=tasks.task_passes.groupby("task")["load"].sum())
        capacity = [truck_type.capacity for truck_type in tasks.trucks.truck_rules]
        return replace(with_vehicle_type_fields(problem, capacity=capacity), sites=sites)
