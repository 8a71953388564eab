"""The blocks that run a timetable, and what is known about them."""

from dataclasses import dataclass, field

from snowroute.chains import Chain
from snowroute.fleet.maintenance.stays import Upkeep
from snowroute.fleet.vehicle_types.mixes import TradeOff


@dataclass
class Schedule:
    blocks: list[Chain]  # one for each vehicle; in a rotation, a block may be a period off
    shifts: dict[str, int]  # seconds, for each trip that moved
    bounds: dict[str, int]  # the lower bounds that hold under the rules, by name
    least_shifts: bool = False  # proven to move as few trips as little as possible
    types: list[str] = field(default_factory=list)  # of each block's vehicle, if they differ
    following: list[int] = field(default_factory=list)  # each block's next, if the schedule repeats
    core: list[str] = field(default_factory=list)  # terminals that hold a vehicle to join rotations
    upkeep: Upkeep | None = None
    out_of_reach: bool = False  # proven: no blocks of these trips, as timed, meet the two-day rule
    trade_off: TradeOff | None = None
    saved: tuple[int, int] | None = None  # by deadheads, then by shifts; for one day and one type
    stopped_early: bool = False  # by Ctrl-C

    @property
    def vehicles(self) -> int:
        return len(self.blocks)

    @property
    def lower_bound(self) -> int:
        return max(self.bounds.values())

    def rotations(self) -> list[list[int]]:
        """The blocks that each group of twins runs in turn."""
        cycles: list[list[int]] = []
        seen: set[int] = set()
        for first in range(len(self.following)):
            if first not in seen:
                cycles.append([first])
                while self.following[cycles[-1][-1]] != first:
                    cycles[-1].append(self.following[cycles[-1][-1]])
                seen.update(cycles[-1])
        return cycles
