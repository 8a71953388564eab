"""Exact timing: an itinerary, arc by arc, in seconds, metres and kilograms."""

from typing import NamedTuple

import numpy as np

from snowroute.common.speeds import arrival_time
from snowroute.network.model import Network
from snowroute.plans.moves import AT_REST, LegalMoves, Move
from snowroute.plans.plan import TURN_WORDS
from snowroute.scenario.rules import Rules
from snowroute.tasks.itinerary import Itinerary, Step

_INSTANT = 1e-6  # a wait shorter than this is rounding in a late departure


class TimedLeg(NamedTuple):
    """One arc driven, or one reload or wait, on the clock."""

    action: str  # "service", "deadhead", "reload" or "wait"
    start: float  # seconds from the scenario's start
    end: float
    node: int  # where it starts
    piece: int = -1  # -1 if the truck stands still
    forward: bool = True  # whether it runs the way the piece is drawn
    metres: float = 0.0
    salt: float = 0.0  # kilograms, on all its lanes
    lane: int = 0  # which lane's pass it is, from 0
    window: int = -1  # which of its class's windows it serves, from 0; -1 for none
    turn: str = ""  # one of `TURN_WORDS`, for the turn into it; empty from rest
    turn_seconds: float = 0.0  # the part of its time that the turn takes
    site: str = ""  # the depot or store of a reload


class LegTimer:
    """Times itineraries on one network. It judges nothing: that is the check's job."""

    def __init__(self, network: Network, rules: Rules) -> None:
        roads, arcs = network.roads, network.arcs
        self._network, self._rules = network, rules
        self._moves = LegalMoves(network.turns)
        self._arcs = list(zip(*(column.tolist() for column in arcs), strict=True))
        self._metres = roads["metres"].tolist()
        self._classes = roads["class"].tolist()
        self._limits = [limit for _, limit, _ in network.road_kinds]
        widest = np.zeros(len(roads), dtype=np.int64)
        np.maximum.at(widest, arcs.piece, arcs.lanes)
        self._widest = widest.tolist()
        self._table_seconds = {
            action: roads[f"{action}_seconds"].tolist()
            for action in (("service", "deadhead") if network.from_table else ())
        }

    def legs(self, itinerary: Itinerary) -> list[TimedLeg]:
        """The itinerary's legs in driving order, with a wait wherever it is early for a window."""
        legs: list[TimedLeg] = []
        clock = itinerary.depart
        node, state = itinerary.origin or (self._network.depots[itinerary.depot].node, AT_REST)
        for step in itinerary.steps:
            if step.action == "reload":
                end = clock + self._rules.reloads[step.site]
                legs.append(TimedLeg("reload", clock, end, node, site=step.site))
                state = AT_REST
            else:
                move = self._moves.onto(step.arc, state) or Move(step.arc)
                legs += self._drive(step, move, clock)
                node, state = self._network.arcs.head.item(step.arc), move.state
            clock = legs[-1].end
        return legs

    def _drive(self, step: Step, move: Move, clock: float) -> list[TimedLeg]:
        """The leg along one arc, after a wait if the truck is early for its window."""
        piece, forward, tail, _, lanes = self._arcs[step.arc]
        legs, turn_seconds = [], move.seconds
        if step.window >= 0:
            opening = self._rules.classes[self._classes[piece]].windows[step.window][0]
            if clock < opening - _INSTANT:
                ready = max(opening, clock + turn_seconds)
                legs.append(TimedLeg("wait", clock, ready, tail, turn_seconds=turn_seconds))
                clock, turn_seconds = ready, 0.0
        leg = TimedLeg(
            action=step.action,
            start=clock,
            end=self._arrival(step.action, piece, clock + turn_seconds),
            node=tail,
            piece=piece,
            forward=forward,
            metres=self._metres[piece],
            salt=self._salt(piece, lanes) if step.action == "service" else 0.0,
            lane=step.lane,
            window=step.window,
            turn="" if move.turn is None else TURN_WORDS[move.turn],
            turn_seconds=turn_seconds,
        )
        return [*legs, leg]

    def _arrival(self, action: str, piece: int, depart: float) -> float:
        if self._table_seconds:
            return depart + self._table_seconds[action][piece]
        speeds = self._rules.speeds(self._classes[piece], action == "service", self._limits[piece])
        return float(arrival_time(depart, self._metres[piece], speeds, self._rules.period))

    def _salt(self, piece: int, lanes: int) -> float:
        road = self._rules.classes[self._classes[piece]]
        if road.lanes != "echelon":
            lanes = 1
        elif road.service == "either-direction":
            lanes = self._widest[piece]
        return road.salt_per_metre * self._metres[piece] * lanes
