"""Routes as the arcs that they drive, ready to be timed."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

from snowroute.routing.bounds import LowerBound


class Step(NamedTuple):
    """One arc that is served or driven, or a reload."""

    action: Literal["service", "deadhead", "reload"]
    arc: int = -1  # none for a reload
    lane: int = 0  # which of an arc's passes this is, from 0, where each lane has its own
    window: int = -1  # which of its class's windows it serves
    site: str = ""  # where it reloads


@dataclass(frozen=True)
class Itinerary:
    """One route, step by step from its depot and back."""

    depot: str
    truck: str  # the type
    trucks: int  # side by side
    depart: float  # seconds from the scenario's start
    steps: tuple[Step, ...]
    name: str = ""  # kept from an earlier plan; otherwise the plan numbers its routes
    runs: tuple[int, ...] = ()  # with cycles: seconds at which its runs may leave, if any are known
    origin: tuple[int, int] | None = None  # for a truck under way: its node, and its turn state


class Unserved(NamedTuple):
    """One required pass that no truck can make."""

    piece: int  # its row of the network's roads
    forward: bool  # whether it runs as the piece is drawn
    reason: str  # in words for the planner
    lane: int = 0  # these two are as in a `Step`
    window: int = -1


class Bounds(NamedTuple):
    """No plan that serves the same passes does better than these."""

    seconds: float  # summed over the trucks
    trucks: int
    proven_optimal: bool  # the plan is proven best, for the scenario as it was given
    fleet_seconds: float = 0.0  # as `seconds`, for plans with no more trucks than this one

    @classmethod
    def of(cls, bound: LowerBound, proven_optimal: bool = False) -> Self:
        """The solver's bounds, as a plan's."""
        return cls(bound.seconds, bound.trucks, proven_optimal, bound.fleet_seconds)


class Draft(NamedTuple):
    """What a plan is made from."""

    itineraries: list[Itinerary]
    unserved: list[Unserved]
    bounds: Bounds
    given: Collection[str] = ()  # the routes that are left as they are, and so may pass limits
    stopped_early: bool = False
    unchanged_share: float | None = None  # of the length of today's routes
