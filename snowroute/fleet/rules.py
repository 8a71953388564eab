"""What a schedule may and must do, and how hard to look for it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from snowroute.chains import ChainRule, Trip
from snowroute.fleet.deadheads.reduction import DeadheadRule
from snowroute.fleet.deadheads.times import DeadheadTimes
from snowroute.fleet.garages.garage import Garage


@dataclass(frozen=True)
class FleetRules:
    """The options under which vehicles are given their trips.

    Each trip carries its own tolerance and vehicle type.
    """

    layover: int = 0  # seconds that a vehicle rests after each service trip
    layovers: Mapping[str, int] = field(default_factory=dict)  # by trip id, in place of `layover`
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

    # The deadhead seconds that a change of line is worth; 0 makes it break ties only. None leaves
    # the links to `chain_rule`.
    line_change_cost: int | None = None
    garages: Sequence[Garage] = ()  # each is a terminal of `deadheads`
    max_wait: float = math.inf  # seconds that a vehicle may stand outside a garage between trips
    garage_stay: int = 0  # seconds: the shortest stay in a garage between trips
    max_span: float = math.inf  # seconds from a block's start to its end
    max_metres: float = math.inf  # driven between visits to a garage; with none, in a block
    deadhead_speed: float = 0.0  # metres a second, which gives a deadhead its length
    # By trip id: the trip that its vehicle must run next, whatever the layover and deadhead time.
    linked: Mapping[str, str] = field(default_factory=dict)
    # Likewise, a trip that its vehicle may run next.
    allowed_links: Mapping[str, str] = field(default_factory=dict)
    inserted: Sequence[Trip] = ()  # the user's own deadheads, for Ceder's rules to start from

    @property
    def limits_blocks(self) -> bool:
        """Whether a block's hours or distance are limited."""
        return self.max_span < math.inf or self.max_metres < math.inf

    @property
    def prices_links(self) -> bool:
        """Whether a day's links are left to `linking`, and not to a rule of the papers."""
        return (
            self.line_change_cost is not None
            and self.chain_rule is ChainRule.HOLLOW
            and self.deadhead_rule is DeadheadRule.EXACT
        )

    def rest(self, trip: Trip) -> int:
        """The seconds of layover after the trip."""
        return self.layovers.get(trip.id, self.layover) if trip.kind == "service" else 0

    def ready(self, trip: Trip) -> int:
        """The time in seconds at which the trip's vehicle may leave again."""
        return trip.arrive + self.rest(trip)
