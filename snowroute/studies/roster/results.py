"""A storm roster: each truck's timetable, and the trucks that each freedom would save."""

from dataclasses import dataclass
from typing import NamedTuple

from snowroute.plans.plan import Plan

BOUND_IS_FOR = (
    "The lower bound is for these routes, leaving at these times. Routes that are planned with "
    "cycle_minutes and storm_minutes may need fewer trucks."
)


class Duty(NamedTuple):
    """A line of a truck's timetable. Times are in seconds from the scenario's start."""

    truck: int  # its number, from 1
    truck_type: str  # as in [trucks.NAME]
    action: str  # "route", "reload", "service" or "move"
    origin: str  # the depot at which it starts
    start: int  # seconds
    destination: str  # the depot at which it ends: another only for a move
    end: int  # seconds
    route: str = ""  # the route's name, if the action is "route"
    run: int = 0  # of that route, from 1
    shift: int = 0  # seconds by which the run leaves late; negative if early


class Saving(NamedTuple):
    """The trucks that a roster needs, given some freedom."""

    shift_minutes: float  # by which a run may leave early or late
    moves: bool  # whether a truck may go on from another depot
    trucks: int  # the fewest found
    lower_bound: int  # no roster on these terms has fewer

    @property
    def label(self) -> str:
        """The terms in words, for a table."""
        shifts = [f"shifts of up to {self.shift_minutes:g} min"] * bool(self.shift_minutes)
        freedoms = " and ".join(shifts + ["moves between depots"] * self.moves)
        return f"With {freedoms}" if freedoms else "On the dot, each from its own depot"


@dataclass(frozen=True)
class Roster:
    """Which truck drives each run of each route through a long storm."""

    plan: Plan  # whose routes are repeated
    hours: float  # for which routes keep leaving
    intervals: dict[str, float]  # minutes, by class
    savings: list[Saving]  # one for each set of terms that was tried
    chosen: Saving  # the allowed terms that need the fewest trucks
    duties: list[Duty]  # on the chosen terms

    @property
    def runs(self) -> int:
        """How many times a truck goes out on a route."""
        return sum(duty.action == "route" for duty in self.duties)
