"""Limits on trucks: in all, of each type and at each depot."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from snowroute.errors import InputError
from snowroute.routing.model.problem import Problem
from snowroute.scenario import Scenario
from snowroute.tasks.rules.rule import (
    OperatingRule,
)

if TYPE_CHECKING:
    from snowroute.tasks.task_set import TaskSet


class TruckLimits(OperatingRule):
    """Writes the quotas of `Trucks`, less the trucks that other routes have taken."""

    def on_problem(self, problem: Problem, tasks: TaskSet) -> Problem:
        quotas = tasks.trucks.quotas
        return replace(
            problem,
            quota_types=np.array([quota.vehicle_types for quota in quotas]),
            quotas=np.array([max(quota.limit - quota.taken, 0) for quota in quotas], dtype=float),
        )

    def validate(self, scenario: Scenario, tasks: TaskSet) -> None:
        counted = [quota.vehicle_types & np.isfinite(quota.limit) for quota in tasks.trucks.quotas]
        limited = np.any(counted, axis=0)
        if scenario.objective == "clear" and not limited.all():
            depot, _ = tasks.trucks.pairs[int(limited.argmin())]
            raise InputError(
                f"{scenario.name}: the objective `clear` needs a limit on trucks, or every road "
                f"would get its own. Set max_trucks, or depots.{depot}.trucks and those of the "
                "other depots."
            )
