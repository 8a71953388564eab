"""What a schedule may and must do, and how hard to look for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from snowroute.chains import ChainRule, Trip
from snowroute.fleet.deadheads.reduction import DeadheadRule
from snowroute.fleet.deadheads.times import DeadheadTimes


@dataclass(frozen=True)
class FleetRules:
    """Times are in seconds. Each trip carries its own tolerance and vehicle type."""

    layover: int = 0  # after each service trip
    deadheads: DeadheadTimes | None = None
    home: str | None = None  # where vehicles are maintained
    maintenance: int = 90 * 60
    period: int | None = None
    twins: bool = False
    centre: frozenset[str] = frozenset()  # every rotation must pass one of these terminals
    costs: Mapping[str, float] = field(default_factory=dict)  # of a vehicle, the dearest type first
    deadhead_cost: float = 0.0  # of a second
    chain_rule: ChainRule = ChainRule.HOLLOW
    deadhead_rule: DeadheadRule = DeadheadRule.EXACT
    exact: bool = True  # whether to try the exact models on small cases
    seed: int = 0
    labels: Mapping[str, str] = field(default_factory=dict)  # what messages call the terminals

    def ready(self, trip: Trip) -> int:
        """When the trip's vehicle may leave again."""
        return trip.arrive + (self.layover if trip.kind == "service" else 0)
