"""Following one truck through the network's table of legal turns."""

from typing import NamedTuple

import numpy as np

from snowroute.network.model import Turn, TurnTable

AT_REST = -1  # the state of a truck that leaves its depot or a reload: no turn rule applies


class Move(NamedTuple):
    """One legal step of a truck onto an arc."""

    state: int  # of the `TurnTable`, after the move
    turn: Turn | None = None  # None for a truck that was at rest
    seconds: float = 0.0  # what the turn takes


class LegalMoves:
    """Looks up single moves in a `TurnTable`."""

    def __init__(self, turns: TurnTable) -> None:
        states = np.arange(len(turns.state_arc) + 1)
        self._first = np.searchsorted(turns.source, states).tolist()
        self._onto = turns.state_arc[turns.target].tolist()
        self._turns = turns

    def onto(self, arc: int, state: int) -> Move | None:
        """The move onto `arc` of a truck in `state`, if there is a legal one."""
        if state == AT_REST:
            return Move(arc)
        turns = self._turns
        for move in range(self._first[state], self._first[state + 1]):
            if self._onto[move] == arc:
                kind = Turn(turns.kind.item(move))
                return Move(turns.target.item(move), kind, turns.seconds.item(move))
        return None
