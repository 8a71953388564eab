"""What a schedule may and must do, and how hard to look for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from snowroute.chains import ChainRule, Trip
from snowroute.fleet.deadheads.reduction import DeadheadRule
from snowroute.fleet.deadheads.times import DeadheadTimes


@dataclass(frozen=True)
class FleetRules:
    """The options under which vehicles are given their trips.

    Each trip carries its own tolerance and vehicle type.
    """

    layover: int = 0  # seconds that a vehicle rests after each service trip
    deadheads: DeadheadTimes | None = None  # None forbids empty trips between terminals
    home: str | None = None  # the terminal at which vehicles are maintained, if they are
    maintenance: int = 90 * 60  # seconds: the shortest stay at home that counts
    period: int | None = None  # seconds after which the timetable repeats; None for a single day
    twins: bool = False  # whether all vehicles must run all the blocks in turn, in one rotation
    centre: frozenset[str] = frozenset()  # every rotation must pass one of these terminals
    costs: Mapping[str, float] = field(default_factory=dict)  # of a vehicle, the dearest type first
    deadhead_cost: float = 0.0  # of a second of deadhead, in the unit of `costs`
    chain_rule: ChainRule = ChainRule.HOLLOW  # which waiting vehicle takes a departure
    deadhead_rule: DeadheadRule = DeadheadRule.EXACT  # how the deadheads are chosen
    exact: bool = True  # whether to try the exact models on small cases
    seed: int = 0  # of the searches' random numbers
    labels: Mapping[str, str] = field(default_factory=dict)  # what messages call the terminals

    def ready(self, trip: Trip) -> int:
        """The time in seconds at which the trip's vehicle may leave again."""
        return trip.arrive + (self.layover if trip.kind == "service" else 0)
