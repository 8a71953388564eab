"""Time windows: each pass of a class is made once in each of them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from snowroute.routing.model.problem import Problem
from snowroute.scenario import Rules
from snowroute.tasks.rules.rule import (
    OperatingRule,
    with_task_fields,
)

if TYPE_CHECKING:
    from snowroute.tasks.task_set import TaskSet


class Windows(OperatingRule):
    """Gives each pass its `window`, from 0 or -1, and the `earliest` and `latest` start."""

    alike = ("window",)

    def on_passes(self, passes: pd.DataFrame, rules: Rules) -> pd.DataFrame:
        rows = [
            (name, window, float(opens), float(closes))
            for name, road_class in rules.classes.items()
            for window, (opens, closes) in list(enumerate(road_class.windows))
            or [(-1, (0, np.inf))]
        ]
        windows = pd.DataFrame(rows, columns=["class", "window", "earliest", "latest"])
        return passes.merge(windows, on="class")

    def on_problem(self, problem: Problem, tasks: TaskSet) -> Problem:
        first = tasks.first_passes
        return with_task_fields(problem, earliest=first["earliest"], latest=first["latest"])
