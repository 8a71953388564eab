"""A piece of work that takes one vehicle from one terminal to another, or back to the same."""

from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True, slots=True)
class Trip:
    """One vehicle's journey between two terminals, at set times.

    Times are whole seconds from the start of the day. A vehicle may leave again at the very second
    of its arrival.
    """

    id: str  # empty for a deadhead
    origin: str  # the id of the terminal that it leaves
    depart: int  # seconds
    destination: str  # the id of the terminal that it reaches
    arrive: int  # seconds
    # All but service only move the vehicle: between terminals, out of its garage, or into it.
    kind: Literal["service", "deadhead", "pull-out", "pull-in"] = "service"
    early: int = 0  # its tolerance: the seconds by which it may leave sooner
    late: int = 0  # and the seconds by which it may leave later
    line: str = ""  # vehicles stay on one line where that costs nothing
    vehicle_type: str = ""  # the cheapest type that may run it
    pool: str = ""  # trips of different pools never share a vehicle
    metres: float = 0.0  # the length of a service trip, where a range makes it matter
    last_line: str | None = None  # the line on which it ends, if it stands for several trips

    def __post_init__(self) -> None:
        # A service trip of no duration could follow itself, and would need no vehicle.
        if self.duration < 0 or (self.duration == 0 and self.kind == "service"):
            raise ValueError(f"trip {self.id} must arrive after it departs")

    @property
    def duration(self) -> int:
        """The seconds from departure to arrival."""
        return self.arrive - self.depart

    def shifted(self, seconds: int) -> "Trip":
        """The same trip at another time, with what is left of its tolerance."""
        if not seconds:
            return self
        return replace(
            self,
            depart=self.depart + seconds,
            arrive=self.arrive + seconds,
            early=self.early + seconds,
            late=self.late - seconds,
        )


Chain = list[Trip]  # one vehicle's trips, in order
