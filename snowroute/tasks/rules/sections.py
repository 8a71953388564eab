"""Sections, and both directions together: passes that stay on one route."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from snowroute.errors import InputError
from snowroute.network.geometry import groups
from snowroute.routing.model.problem import Problem
from snowroute.scenario import Rules, Scenario
from snowroute.tasks.rules.rule import (
    OperatingRule,
    with_task_fields,
)

if TYPE_CHECKING:
    from snowroute.tasks.task_set import TaskSet


class Sections(OperatingRule):
    """Numbers each pass's `section` and `pair`. Passes that share either ride on one route.

    A pair is the passes of one piece of road, and -1 is none.
    """

    alike = ("section",)

    def on_passes(self, passes: pd.DataFrame, rules: Rules) -> pd.DataFrame:
        together = rules.both_directions_together
        keys = ["section", "window"] if together else ["section", "first_direction", "window"]
        section = passes.groupby(keys).ngroup().where(passes["section"] != "", -1)
        pair = passes.groupby(["piece", "window"]).ngroup() if together else -1
        return passes.assign(section=section, pair=pair)

    def on_problem(self, problem: Problem, tasks: TaskSet) -> Problem:
        passes = tasks.task_passes
        firsts = [
            passes.groupby(key)["task"].transform("first").where(passes[key] >= 0, passes["task"])
            for key in ("section", "pair")
        ]
        group = groups(problem.size, np.tile(passes["task"], 2), np.concatenate(firsts))
        has_mates = np.bincount(group)[group] > 1
        return with_task_fields(problem, same_route_group=np.where(has_mates, group, -1))

    def validate(self, scenario: Scenario, tasks: TaskSet) -> None:
        group = tasks.problem.tasks.same_route_group
        by_group = pd.DataFrame(tasks.problem.may_serve).groupby(group).all()
        possible = by_group.any(axis=1).drop(-1, errors="ignore")
        if not possible.all():
            piece = tasks.only(group == possible.idxmin()).served["piece"].iloc[0]
            section = tasks.deadhead_graph.network.roads.loc[piece, "section"]
            raise InputError(
                f"{scenario.name}: no one truck may serve all of the section '{section}', whose "
                "roads lie in several sectors or need several truck types. Split the section."
            )
