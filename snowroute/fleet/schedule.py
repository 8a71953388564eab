"""The blocks that run a timetable, and what is known about them."""

from dataclasses import dataclass, field

from snowroute.chains import Chain, Trip
from snowroute.fleet.maintenance.stays import Upkeep
from snowroute.fleet.vehicle_types.mixes import TradeOff


@dataclass
class Schedule:
    """Which vehicle runs which trips. A block is one vehicle's trips in one day or period.

    Blocks are numbered by their place in `blocks`.
    """

    blocks: list[Chain]  # one for each vehicle; in a rotation, a block may be a period off
    # By the id of each trip that moved: seconds later, or sooner if negative.
    shifts: dict[str, int]
    bounds: dict[str, int]  # lower bounds on the vehicles under these rules, by the method's name
    least_shifts: bool = False  # proven to move as few trips as little as possible
    types: list[str] = field(default_factory=list)  # of each block's vehicle, if they differ
    # If the schedule repeats: for each block, the one that its vehicle runs next.
    following: list[int] = field(default_factory=list)
    core: list[str] = field(default_factory=list)  # terminals that hold a vehicle to join rotations
    upkeep: Upkeep | None = None  # the stays for maintenance, if the rules name a home
    out_of_reach: bool = False  # proven: no blocks of these trips, as timed, meet the two-day rule
    trade_off: TradeOff | None = None  # the other mixes of vehicle types, if types have costs
    # The vehicles saved by deadheads, and then by shifts. Known only for one day and one type.
    saved: tuple[int, int] | None = None
    stopped_early: bool = False  # by Ctrl-C
    # Seconds of deadhead, with the price of the changes of line, below which no blocks of these
    # trips, as timed, can go with this many vehicles. None if it is not known.
    cost_bound: int | None = None
    # Under the manual rule: the deadheads that would save more vehicles.
    suggested: list[Trip] = field(default_factory=list)

    @property
    def vehicles(self) -> int:
        """The size of the fleet."""
        return len(self.blocks)

    @property
    def lower_bound(self) -> int:
        """The best of the bounds: no schedule under these rules has fewer vehicles."""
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
