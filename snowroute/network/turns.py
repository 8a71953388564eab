"""The turn graph: which arc may follow which, what kind of turn that is, and what it costs."""

from collections.abc import Collection
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.network.arcs import successions
from snowroute.network.geometry import Plane, best_of_each, deflection, headings_from_ends
from snowroute.network.model import Arcs, Turn, TurnTable
from snowroute.scenario.turns_schema import Turns

AHEAD_DEGREES = 40  # up to this, a truck goes straight on
_BEND_DEGREES = 70  # a road that keeps its name may bend this far at a junction
_HAIRPIN_DEGREES = 150
_FEWEST_ARMS = {"anywhere": 0, "intersections": 3, "dead-ends": np.inf}  # to turn round at

ArcRun = tuple[int, ...]  # arcs that are driven one straight after the other


class Moves(NamedTuple):
    """Every way from one arc into the next, legal or not, sorted by `source`."""

    source: Ints  # the arc before
    target: Ints  # the arc after
    degrees: Floats  # turned to the left, from -180 to 180
    reverses: Flags  # back along the same piece


def moves_of(roads: gpd.GeoDataFrame, arcs: Arcs, plane: Plane) -> Moves:
    """Every pair of arcs that meet, with its angle as measured on `plane`."""
    source, target = successions(arcs)
    at_u, at_v = (h[arcs.piece] for h in headings_from_ends(plane.flatten(roads.geometry)))
    back, onward = np.where(arcs.forward, at_v, at_u), np.where(arcs.forward, at_u, at_v)
    reverses = arcs.piece[source] == arcs.piece[target]
    return Moves(source, target, deflection(back[source], onward[target]), reverses)


def turns_of(
    roads: gpd.GeoDataFrame,
    arcs: Arcs,
    moves: Moves,
    rules: Turns,
    turning_places: Collection[int],
    banned: Collection[ArcRun],
) -> TurnTable:
    """The moves that `rules` allow and that end no `banned` run, with their kinds and seconds.

    A truck may always turn round at the nodes `turning_places`.
    """
    node = arcs.head[moves.source]
    open_ends = roads.loc[~roads["closed"], ["u", "v"]].to_numpy().ravel()
    arms = np.bincount(open_ends)[node]
    kind = _kinds(roads, arcs, moves, arms > 2, rules.drive_on)
    by_arc = _class_rules(roads, rules)[arcs.piece]
    fewest_arms, left, u_turn = np.maximum(by_arc[moves.source], by_arc[moves.target]).T
    gentler_ways = np.bincount(moves.source, kind < Turn.U_TURN)[moves.source]
    only_way_on = (gentler_ways == 0) & ~moves.reverses
    legal = (kind != Turn.U_TURN) | (arms >= fewest_arms) | only_way_on
    legal |= np.isin(node, list(turning_places))
    seconds = np.select([kind == Turn.ACROSS, kind >= Turn.U_TURN], [left, u_turn], 0.0)
    state_arc, source, target, move = _states(
        len(arcs.piece), moves.source[legal], moves.target[legal], set(banned)
    )
    kind, seconds = kind[legal][move], seconds[legal][move]
    free = bool(legal.all() and not banned and not seconds.any())
    return TurnTable(state_arc, source, target, kind, seconds, free)


def _class_rules(roads: gpd.GeoDataFrame, rules: Turns) -> Floats:
    """By piece: the fewest arms of a junction to turn round at, and a left and U-turn's seconds."""
    table = np.empty((len(roads), 3))
    table[:] = _FEWEST_ARMS[rules.u_turns], rules.left_seconds, rules.u_turn_seconds
    for name, own in rules.classes.items():
        stated = own.u_turns and _FEWEST_ARMS[own.u_turns], own.left_seconds, own.u_turn_seconds
        for column, value in enumerate(stated):
            if value is not None:
                table[(roads["class"] == name).to_numpy(), column] = value
    return table


def _kinds(
    roads: gpd.GeoDataFrame, arcs: Arcs, moves: Moves, intersection: Flags, drive_on: str
) -> Ints:
    """The `Turn` of each move. `check.junctions` works these out again, and must change too."""
    before, after = arcs.piece[moves.source], arcs.piece[moves.target]
    angle = np.where(moves.reverses, 180, np.abs(moves.degrees))
    only_way = np.bincount(moves.source)[moves.source] == 1
    straightest = np.zeros(len(angle), bool)
    straightest[best_of_each(moves.source, angle)] = True
    circle, feature = roads["roundabout"].to_numpy(), roads["feature"].to_numpy()
    name = pd.factorize(roads["road_name"].replace("", None))[0]
    same_road = ((name[before] == name[after]) & (name[before] >= 0)) | (
        feature[before] == feature[after]
    )
    on_circle = circle[before] | circle[after]
    hairpin = (angle >= _HAIRPIN_DEGREES) & intersection & ~on_circle
    bend = ~intersection | (same_road & straightest & (angle <= _BEND_DEGREES))
    across = (moves.degrees > 0) == (drive_on == "right")
    cases = {
        Turn.DEAD_END: moves.reverses & only_way,
        Turn.U_TURN: moves.reverses | hairpin,
        Turn.AHEAD: bend | (angle <= AHEAD_DEGREES) | (circle[before] & circle[after]),
        Turn.ACROSS: across & ~on_circle,
    }
    return np.select(list(cases.values()), list(cases), Turn.NEAR_SIDE).astype(np.int64)


def _states(
    count: int, source: Ints, target: Ints, banned: set[ArcRun]
) -> tuple[Ints, Ints, Ints, Ints]:
    """Take the banned runs out of the moves, with a state for each run that is partly driven.

    Returns each state's arc and, for each new move, its two states and the move that it copies.
    """
    begun = sorted({run[:length] for run in banned for length in range(2, len(run))})
    state_of = {run: count + index for index, run in enumerate(begun)}
    watched = sorted({run[:1] for run in banned})
    plain = np.flatnonzero(~np.isin(source, [arc for (arc,) in watched]))
    rows = []
    for driven in watched + begun:
        for move in range(*np.searchsorted(source, [driven[-1], driven[-1] + 1])):
            run = (*driven, int(target[move]))
            tails = [run[start:] for start in range(len(driven))]
            if banned.isdisjoint(tails):
                after = next((state_of[tail] for tail in tails if tail in state_of), run[-1])
                rows.append((state_of.get(driven, driven[0]), after, move))
    table = np.vstack(
        [np.column_stack([source[plain], target[plain], plain]), np.reshape(rows, (-1, 3))]
    ).astype(np.int64)
    new_source, new_target, move = table[np.argsort(table[:, 0], kind="stable")].T.copy()
    state_arc = np.array([*range(count), *(run[-1] for run in begun)], np.int64)
    return state_arc, new_source, new_target, move
