"""From restrictions that name roads to the runs of arcs that they ban."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from snowroute.common.arrays import Floats
from snowroute.files.gis.features import Texts, as_code
from snowroute.network.geometry import metres_between
from snowroute.network.model import Arcs
from snowroute.network.readers.source import Restriction
from snowroute.network.turns import AHEAD_DEGREES, ArcRun, Moves
from snowroute.scenario.turns_schema import BannedTurn

_NEAR_METRES = 100  # from a stated junction to the real one
_MAX_RUN_ARCS = 60
_MAX_RUNS_TRIED = 10_000


def stated_restriction(turn: BannedTurn) -> Restriction:
    """One of the scenario's `turns.banned`, in the form that OpenStreetMap's are read into."""
    at = None if turn.lon is None or turn.lat is None else (turn.lon, turn.lat)
    return Restriction(
        tuple(map(as_code, (turn.from_road, *turn.via, turn.to_road))), at, turn.turn
    )


class RunFinder:
    """Finds restrictions on a network whose pieces go by `piece_ids`."""

    def __init__(self, piece_ids: Texts, nodes: Floats, arcs: Arcs, moves: Moves) -> None:
        self._nodes, self._arcs, self._moves = nodes, arcs, moves
        self._road = piece_ids[arcs.piece]
        self._arcs_of = pd.Series(self._road).groupby(self._road).indices
        self._first_move = np.searchsorted(moves.source, np.arange(len(arcs.piece) + 1))

    def banned(
        self, restrictions: Iterable[Restriction], *, strict_turn: bool
    ) -> tuple[set[ArcRun], list[Restriction]]:
        """The banned runs, and the restrictions that fit no turn.

        Without `strict_turn`, the named turn only tells apart several runs that fit.
        """
        banned: set[ArcRun] = set()
        required: set[ArcRun] = set()
        unplaced = []
        for restriction in restrictions:
            runs = self._nearest(list(self._runs(restriction.roads)), restriction.at)
            named = [run for run in runs if restriction.turn in (None, self._turn(run))]
            runs = named if named or strict_turn else runs
            (required if restriction.only else banned).update(runs)
            if not runs:
                unplaced.append(restriction)
        followed = {run[:length] for run in required for length in range(2, len(run) + 1)}
        detours = {(*run[:-1], other) for run in followed for other in self._after(run[-2])}
        return banned | (detours - followed), unplaced

    def _after(self, arc: int) -> list[int]:
        return self._moves.target[self._first_move[arc] : self._first_move[arc + 1]].tolist()

    def _runs(self, roads: tuple[str, ...]) -> Iterator[ArcRun]:
        """The last arc of the first road, all of those between, and the first of the last."""
        piece, between = self._arcs.piece, set(roads[1:-1])
        stack: list[ArcRun] = [(int(arc),) for arc in self._arcs_of.get(roads[0], ())]
        for _ in range(_MAX_RUNS_TRIED):
            if not stack:
                return
            run = stack.pop()
            passed = set(self._road[list(run[1:])]) == between
            for arc in self._after(run[-1]):
                reverses = piece[arc] == piece[run[-1]]
                # From a road to itself means turning round.
                wanted = reverses == (len(roads) == 2 and roads[0] == roads[1])
                if self._road[arc] == roads[-1] and passed and wanted:
                    yield (*run, arc)
                elif self._road[arc] in between and len(run) < _MAX_RUN_ARCS:
                    stack += [(*run, arc)] * (piece[arc] not in piece[list(run)])

    def _nearest(self, runs: list[ArcRun], at: tuple[float, float] | None) -> list[ArcRun]:
        if at is None or not runs:
            return runs
        away = metres_between(self._nodes[self._arcs.head[[run[0] for run in runs]]], np.array(at))
        return [
            run for run, m in zip(runs, away, strict=True) if m <= min(away.min(), _NEAR_METRES)
        ]

    def _turn(self, run: ArcRun) -> str:
        moves = [self._first_move[a] + self._after(a).index(b) for a, b in pairwise(run)]
        degrees = self._moves.degrees[moves].sum()
        if abs(degrees) > 180 - AHEAD_DEGREES:
            return "u-turn"
        return "straight" if abs(degrees) <= AHEAD_DEGREES else "left" if degrees > 0 else "right"
