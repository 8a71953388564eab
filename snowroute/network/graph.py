"""The pieces as a directed graph with turns, and the parts of it that a truck can drive."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from snowroute.common.arrays import Ints
from snowroute.files.gis.features import as_code
from snowroute.network.arcs import arcs_of
from snowroute.network.geometry import groups
from snowroute.network.model import Arcs, TurnTable
from snowroute.network.readers.source import Restriction, Source
from snowroute.network.restrictions import RunFinder, stated_restriction
from snowroute.network.topology.pieces import Pieces
from snowroute.network.turns import ArcRun, moves_of, turns_of
from snowroute.scenario.turns_schema import Turns


class RoadGraph(NamedTuple):
    """Where a truck may drive: the arcs, and the turns between them."""

    arcs: Arcs
    turns: TurnTable
    banned: tuple[ArcRun, ...]  # the runs that no truck may drive, which `turns` leaves out
    unplaced: list[Restriction]  # the scenario's banned turns that fit no turn


def graph_of(
    source: Source, pieces: Pieces, rules: Turns, turning_places: Collection[int] = ()
) -> RoadGraph:
    """The arcs and legal turns. A truck may always turn round at the nodes `turning_places`."""
    roads = pieces.roads
    arcs = arcs_of(roads)
    moves = moves_of(roads, arcs, pieces.plane)
    runs: set[ArcRun] = set()
    unplaced: list[Restriction] = []
    if source.restrictions:
        ways = source.features.text("osm_id")[roads["feature"]]
        finder = RunFinder(ways, pieces.nodes, arcs, moves)
        runs, _ = finder.banned(source.restrictions, strict_turn=False)
    if rules.banned:
        finder = RunFinder(roads["road_id"].map(as_code).to_numpy(), pieces.nodes, arcs, moves)
        stated, unplaced = finder.banned(map(stated_restriction, rules.banned), strict_turn=True)
        runs |= stated

    def is_approved(run: ArcRun) -> bool:
        return arcs.piece[run[-2]] == arcs.piece[run[-1]] and arcs.head[run[-2]] in turning_places

    banned = tuple(sorted(run for run in runs if not is_approved(run)))
    return RoadGraph(
        arcs, turns_of(roads, arcs, moves, rules, turning_places, banned), banned, unplaced
    )


def drivable_parts(
    source: Source, pieces: Pieces, rules: Turns, turning_places: Collection[int] = ()
) -> Ints:
    """For each piece, the largest part in which a truck can drive it again and again.

    It is -1 for a piece that a truck cannot come back to.
    """
    arcs, turns, *_ = graph_of(source, pieces, rules, turning_places)
    label = groups(len(turns.state_arc), turns.source, turns.target, "strong")
    size = np.bincount(label)[label]
    states = np.flatnonzero(size > 1)
    states = states[np.argsort(size[states], kind="stable")]
    part = np.full(len(pieces.roads), -1)
    part[arcs.piece[turns.state_arc[states]]] = label[states]
    return part
