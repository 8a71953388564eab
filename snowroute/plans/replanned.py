"""What a plan that was made in mid-storm says of that, under `replan` in its summary."""

import math
from collections.abc import Iterable, Mapping
from typing import Literal

from pydantic import BaseModel, Field, ValidationError

from snowroute.errors import InputError
from snowroute.plans.plan import Plan

INSTANT = 1e-3  # seconds: a leg that starts less than this before the re-planning is still to come


class Lateness(BaseModel):
    """By how much one route passes one kind of limit, at its worst."""

    route: str  # its name
    rule: Literal["route-limit", "deadline", "window", "cycle"]
    minutes: float = Field(ge=0, allow_inf_nan=False)


def lateness(route: str, rule: str, seconds: float) -> list[Lateness]:
    """The record of a route that is so many seconds late, rounded up to 0.1 minute; or none."""
    if seconds <= INSTANT / 2:
        return []
    minutes = math.ceil((seconds - INSTANT / 2) / 6) / 10
    return [Lateness.model_validate({"route": route, "rule": rule, "minutes": minutes})]


class Replanning(BaseModel):
    """Legs that start before `at_min` are the past: they tell what was driven, and bind nobody.

    With cycles, the past is the runs that left before then, and the roster's trucks are named in
    place of routes.
    """

    at_min: float = Field(ge=0, allow_inf_nan=False)  # from the scenario's start
    out: list[str] = []  # the names of the routes whose trucks are out of service
    changed: list[str] = []  # and of those whose drivers need a new sheet
    late: list[Lateness] = []
    trucks_out: list[int] = []  # with cycles: the numbers of the trucks that are out of service
    trucks_changed: list[int] = []  # and of those whose drivers need a new timetable

    @property
    def at(self) -> float:
        """`at_min` in seconds."""
        return self.at_min * 60

    def is_past(self, start: float) -> bool:
        """Whether a leg that starts at this second had begun when the plan was made."""
        return start < self.at - INSTANT

    def grace(self, route: str, rule: str) -> float:
        """The seconds by which the plan says that a route passes a limit."""
        own = (each.minutes for each in self.late if (each.route, each.rule) == (route, rule))
        return 60 * max(own, default=0.0)

    def edited(self, names: Mapping[str, str], changed: Iterable[str]) -> "Replanning":
        """After edits that have `changed` more routes. `names` has each old name's new one."""
        return Replanning(
            at_min=self.at_min,
            trucks_out=self.trucks_out,
            trucks_changed=self.trucks_changed,
            out=[names.get(name, name) for name in self.out],
            changed=list(dict.fromkeys([*(names.get(n, n) for n in self.changed), *changed])),
            late=[e.model_copy(update={"route": names.get(e.route, e.route)}) for e in self.late],
        )


def replanning_of(plan: Plan) -> Replanning | None:
    """None unless the plan was made by `replan`."""
    if (stated := plan.summary.get("replan")) is None:
        return None
    try:
        return Replanning.model_validate(stated)
    except ValidationError as error:
        raise InputError(
            f"The plan is damaged at `summary.replan`: {error.errors()[0]['msg']}. Restore the "
            "folder from a copy, or plan again."
        ) from error
