"""Lanes: a pass for each lane, or trucks side by side in echelon."""

from __future__ import annotations

from typing import TYPE_CHECKING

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


class Lanes(OperatingRule):
    """Gives each pass its `lane`, from 0, and the `trucks_abreast` that make it together."""

    alike = ("trucks_abreast",)

    def on_passes(self, passes: pd.DataFrame, rules: Rules) -> pd.DataFrame:
        one_by_one = of_class(passes, rules, "lanes") == "each"
        passes = passes.loc[passes.index.repeat(passes["lanes"].where(one_by_one, 1))]
        passes = passes.assign(lane=passes.groupby(level=0).cumcount()).reset_index(drop=True)
        in_echelon = of_class(passes, rules, "lanes") == "echelon"
        return passes.assign(trucks_abreast=passes["lanes"].where(in_echelon, 1))

    def on_problem(self, problem: Problem, tasks: TaskSet) -> Problem:
        return with_task_fields(problem, trucks_abreast=tasks.first_passes["trucks_abreast"])
