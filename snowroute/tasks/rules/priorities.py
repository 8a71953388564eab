"""Priorities: the order in which classes are cleared, and their deadlines."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from snowroute.routing.model.problem import Problem
from snowroute.scenario import Rules
from snowroute.tasks.rules.rule import (
    OperatingRule,
    of_class,
    with_task_fields,
)

if TYPE_CHECKING:
    from snowroute.tasks.task_set import TaskSet


class Priorities(OperatingRule):
    """Gives each pass its `priority`, and the second at which it is `due` to be finished."""

    def on_passes(self, passes: pd.DataFrame, rules: Rules) -> pd.DataFrame:
        return passes.assign(
            due=of_class(passes, rules, "deadline"), priority=of_class(passes, rules, "priority")
        )

    def on_problem(self, problem: Problem, tasks: TaskSet) -> Problem:
        first = tasks.first_passes
        without_gaps = np.unique(first["priority"], return_inverse=True)[1]
        return with_task_fields(problem, due=first["due"], priority=without_gaps)
