"""Sectors: roads that only the trucks of one depot may serve."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from snowroute.routing.model.problem import FORBIDDEN, Problem
from snowroute.tasks.rules.rule import (
    OperatingRule,
)

if TYPE_CHECKING:
    from snowroute.tasks.task_set import TaskSet


class Sectors(OperatingRule):
    """A pass's `sector` is the name of its depot, or empty if any depot may serve it."""

    alike = ("sector",)

    def on_problem(self, problem: Problem, tasks: TaskSet) -> Problem:
        labels, sectors = pd.factorize(tasks.first_passes["sector"])
        serves = [[sector in ("", depot) for depot, _ in tasks.trucks.pairs] for sector in sectors]
        return problem.with_assignment_costs(labels, np.where(serves, 0.0, FORBIDDEN))
