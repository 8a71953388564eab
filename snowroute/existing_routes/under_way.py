"""Trucks in mid-storm: what each has driven, and how its route goes on from there."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from snowroute.existing_routes.routes import Claims, arcs_by_direction
from snowroute.network.model import Network
from snowroute.plans.build import StormTimer
from snowroute.plans.moves import AT_REST, LegalMoves, Move
from snowroute.plans.plan import Plan
from snowroute.plans.replanned import INSTANT
from snowroute.plans.timing import TimedLeg
from snowroute.scenario import units_of
from snowroute.tasks.itinerary import Itinerary, Step, Unserved
from snowroute.tasks.task_set import TaskSet
from snowroute.tasks.trucks import Start


@dataclass(frozen=True)
class Past:
    """What one route's truck has driven. An active truck ends the leg that it is on."""

    name: str
    depot: str
    truck: str  # the type
    trucks: int  # side by side
    legs: tuple[TimedLeg, ...]
    out: bool = False  # of service
    leaves: float = 0.0  # the second at which it is to leave, if it has not yet


class Position(NamedTuple):
    """Where a truck stands."""

    node: int
    state: int  # of the network's `TurnTable`, or `AT_REST`
    site: str  # the depot or store in which it stands, if any


class Onward:
    """Carries routes on from their pasts, at the second `at`."""

    def __init__(self, singles: TaskSet, timer: StormTimer, at: float) -> None:
        self._singles, self._timer, self.at = singles, timer, at
        self._network = singles.deadhead_graph.network
        self._arc_of, self._moves = (
            arcs_by_direction(self._network),
            LegalMoves(self._network.turns),
        )

    def arc(self, leg: TimedLeg) -> int:
        """The arc that a leg drives; -1 if it stands still, or if its road has been closed."""
        return self._arc_of.item(leg.piece, int(leg.forward)) if leg.piece >= 0 else -1

    def position(self, past: Past) -> Position:
        """Where the truck is after its past. One that is back in a depot may leave it any way."""
        depots, roads = self._network.depots, self._network.roads
        state, site = AT_REST, past.depot
        for leg in past.legs:
            if leg.site:
                state, site = AT_REST, leg.site
            elif leg.piece >= 0:
                arc, site = self.arc(leg), ""
                state = (self._moves.onto(arc, state) or Move(arc)).state if arc >= 0 else AT_REST
        if not past.legs:
            return Position(depots[past.depot].node, state, site)
        last = past.legs[-1]
        node = last.node if last.piece < 0 else roads["v" if last.forward else "u"].iat[last.piece]
        here = [name for name, depot in depots.items() if depot.node == node]
        if here and last.end < self.at - INSTANT:
            return Position(int(node), AT_REST, here[0])
        return Position(int(node), state, site)

    def start(self, past: Past) -> Start | None:
        """How the truck goes on; None if it is out, or where no open road leads."""
        vertex = self._singles.deadhead_graph.vertex_at(*self.position(past))
        if past.out or vertex is None:
            return None
        ready = max(self.at, past.legs[-1].end if past.legs else past.leaves)
        spent = ready - past.legs[0].start if past.legs else 0.0
        return Start(
            past.depot, past.truck, ready, spent, self.missing_salt(past, past.legs), vertex
        )

    def missing_salt(self, past: Past, legs: Sequence[TimedLeg]) -> float:
        """The kilograms that the truck lacks of a full load after these legs of its route."""
        rules, metres = self._singles.rules, self._network.roads["metres"].to_numpy()
        classes = self._network.roads["class"].to_numpy()
        missing = 0.0 if rules.depots[past.depot].salt else math.inf
        for leg in legs:
            if leg.action == "reload":
                missing = 0.0
            elif leg.action == "service":
                missing += rules.classes[classes[leg.piece]].salt_per_metre * metres[leg.piece]
        return missing

    def legs(self, past: Past, steps: Sequence[Step], depart: float) -> tuple[TimedLeg, ...]:
        """The legs that follow the past: a wait until `depart`, if it has ended, and the steps."""
        if not steps:
            return ()
        node, state, site = self.position(past)
        itinerary = replace(itinerary_of(past), depart=depart, steps=tuple(steps))
        legs = self._timer.legs(replace(itinerary, origin=(node, state)))
        if past.legs and past.legs[-1].end < depart - INSTANT:
            legs.insert(0, TimedLeg("wait", past.legs[-1].end, depart, node, site=site))
        return tuple(legs)

    def steps(self, legs: Iterable[TimedLeg]) -> list[Step]:
        """Timed legs as steps again. A step on a road that has been closed has the arc -1."""
        return [
            Step(leg.action, self.arc(leg), leg.lane, leg.window, leg.site)  # type: ignore[arg-type]
            for leg in legs
            if leg.action != "wait"
        ]

    def claim(self, pasts: Iterable[Past], claims: Claims) -> set[int]:
        """Take the passes on open roads that have been made, and return their rows."""
        made = (leg for past in pasts for leg in past.legs if leg.action == "service")
        rows = (claims.take(self.arc(leg), leg.window, leg.lane) for leg in made)
        return {row for row in rows if row is not None}

    def not_made(self, pasts: Iterable[Past], closed: Sequence[Unserved]) -> list[Unserved]:
        """The passes on closed roads, less those that were made before the roads were closed."""
        rules, classes = self._singles.rules, self._network.roads["class"].to_numpy()

        def key(each: TimedLeg | Unserved) -> tuple[int, bool, int]:
            either = rules.classes[classes[each.piece]].service == "either-direction"
            return each.piece, each.forward or either, each.window

        made = Counter(key(leg) for past in pasts for leg in past.legs if leg.action == "service")
        left = []
        for each in closed:
            made[key(each)] -= 1
            if made[key(each)] < 0:
                left.append(each)
        return left


def itinerary_of(past: Past) -> Itinerary:
    """The route's name and crew, without steps."""
    return Itinerary(past.depot, past.truck, past.trucks, past.leaves, (), past.name)


def by_the_clock(legs: Sequence[TimedLeg], at: float, *, out: bool) -> tuple[TimedLeg, ...]:
    """The legs that are past at that second. A truck that is out never ends the one that it is on.

    A wait at the end is left off, since the truck may now have something else to do.
    """
    past = [leg for leg in legs if (leg.end <= at + INSTANT if out else leg.start < at - INSTANT)]
    while past and past[-1].action == "wait":
        past.pop()
    return tuple(past)


def saved_legs(plan: Plan, network: Network) -> Iterator[tuple[int, tuple[TimedLeg, ...]]]:
    """Each route's number, and its legs in seconds, metres and kilograms."""
    legs, units = plan.legs, units_of(plan.scenario)
    ends, moves = network.roads[["u", "v"]].to_numpy()[legs["piece"]], legs["piece"] >= 0
    tails, heads = (
        pd.Series(np.where(legs["forward"], *pair), legs.index).where(moves)
        for pair in (ends.T, ends.T[::-1])
    )
    table = pd.DataFrame(legs).assign(
        start=legs["start_min"] * 60,
        end=legs["end_min"] * 60,
        node=tails.fillna(heads.groupby(legs["route"]).ffill()).bfill().ffill().astype(int),
        metres=legs["distance"] * units.metres,
        salt=legs["salt"] * units.kilograms,
    )
    for number, own in table.groupby("route"):
        yield number, tuple(map(TimedLeg, *(own[field].tolist() for field in TimedLeg._fields)))
