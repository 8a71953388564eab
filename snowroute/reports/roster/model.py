"""What a storm roster shows. `studies` computes it."""

from dataclasses import dataclass
from typing import NamedTuple

from snowroute.plans.plan import Plan


class Duty(NamedTuple):
    """A line of a truck's timetable. Times are in seconds from the scenario's start."""

    truck: int
    truck_type: str
    action: str  # "route", "reload", "service" or "move"
    origin: str
    start: int
    destination: str
    end: int
    route: str = ""
    run: int = 0  # of that route, from 1
    shift: int = 0


class Saving(NamedTuple):
    """The trucks that a roster needs, given some freedom."""

    shift_minutes: float
    moves: bool
    trucks: int
    lower_bound: int

    @property
    def label(self) -> str:
        shifts = [f"shifts of up to {self.shift_minutes:g} min"] * bool(self.shift_minutes)
        freedoms = " and ".join(shifts + ["moves between depots"] * self.moves)
        return f"With {freedoms}" if freedoms else "On the dot, each from its own depot"


@dataclass(frozen=True)
class Roster:
    plan: Plan
    hours: float
    intervals: dict[str, float]  # minutes, by class
    savings: list[Saving]
    chosen: Saving
    duties: list[Duty]  # on the chosen terms

    @property
    def runs(self) -> int:
        return sum(duty.action == "route" for duty in self.duties)
