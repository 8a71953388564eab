"""What an operating rule can do on the way from a scenario to a `Problem`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from snowroute.routing.model.problem import Problem
from snowroute.scenario import Rules, Scenario

if TYPE_CHECKING:
    from snowroute.tasks.task_set import TaskSet


class OperatingRule:
    """Something that an agency asks of its routes. A rule overrides the steps that it needs."""

    alike: tuple[str, ...] = ()  # columns in which passes must agree to be merged, besides `class`

    def on_passes(self, passes: pd.DataFrame, rules: Rules) -> pd.DataFrame:
        """The table of required passes, with this rule's columns and any rows that it adds."""
        return passes

    def on_problem(self, problem: Problem, tasks: "TaskSet") -> Problem:
        """The problem with this rule written into its records, from the passes of `tasks`."""
        return problem

    def validate(self, scenario: Scenario, tasks: "TaskSet") -> None:
        """Raise an `InputError` if no search could make sense of the rule as it is given."""


def of_class(passes: pd.DataFrame, rules: Rules, field: str) -> pd.Series:
    """For each pass, a field of its road class's `ClassRules`."""
    return passes["class"].map({name: getattr(each, field) for name, each in rules.classes.items()})


def with_task_fields(problem: Problem, **columns: Any) -> Problem:
    """The problem with these fields of `Task` set, each from one value for each task."""
    tasks = problem.tasks.copy()
    for name, values in columns.items():
        tasks[name] = values
    return replace(problem, tasks=tasks)


def with_vehicle_type_fields(problem: Problem, **columns: Any) -> Problem:
    """The problem with these fields of `VehicleType` set, each from one value for each type."""
    vehicle_types = problem.vehicle_types.copy()
    for name, values in columns.items():
        vehicle_types[name] = values
    return replace(problem, vehicle_types=vehicle_types)
