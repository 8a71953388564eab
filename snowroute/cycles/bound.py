"""A lower bound on trucks that holds for the policy, whatever the routes and the roster."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from snowroute.scenario import Rules


class ClassWork(NamedTuple):
    """The service of one class, with each pass made once."""

    seconds: float  # summed over the trucks, without turns
    longest: float  # the seconds of its longest pass
    abreast: int  # the trucks of its widest pass


def least_trucks(rules: Rules, work: Mapping[str, ClassWork]) -> int:
    """The fewest trucks that have time, by every moment, for the service that is due by then."""
    moments = {rules.storm, *(rules.classes[name].deadline for name in work)}
    for name in work:
        moments.update(_surely_due(rules, name))

    def have_time(trucks: int, moment: float) -> bool:
        due = sum(_due_by(rules, name, own, moment, trucks) for name, own in work.items())
        return due <= trucks * moment * (1 + 1e-6)

    trucks = max((own.abreast for own in work.values()), default=0)
    for moment in moments:
        while not have_time(trucks, moment):
            trucks += 1
    return trucks


def _surely_due(rules: Rules, name: str) -> list[float]:
    """The latest moments of the passes that a road needs even if each is put off to the last."""
    kind = rules.classes[name]
    repeats = math.ceil((rules.storm - kind.deadline) / kind.cycle - 1e-9) - 1
    return [kind.deadline, *(kind.deadline + n * kind.cycle for n in range(1, repeats + 1))]


def _due_by(rules: Rules, name: str, work: ClassWork, moment: float, trucks: int) -> float:
    kind, due = rules.classes[name], _surely_due(rules, name)
    seconds = work.seconds * sum(each <= moment for each in due)
    if moment >= rules.storm > kind.cycle:
        # A road is spared one more pass only if its first ends in the last `span` of the time that
        # it has, and the trucks can do only so much then.
        span = max(due[-1] + kind.cycle - rules.storm, 0)
        seconds += max(work.seconds - trucks * (span + work.longest), 0)
    return seconds
