"""Applying a guess, less those parts of it that would cut a road off."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from snowroute.common.arrays import Flags, Ints
from snowroute.network.divided_roads.guess import Guess
from snowroute.network.geometry import best_of_each, groups
from snowroute.network.graph import graph_of
from snowroute.network.readers.source import Source
from snowroute.network.topology.pieces import Pieces
from snowroute.scenario.turns_schema import Turns

_MOST_ROUNDS = 30


class _Reach(NamedTuple):
    """For each piece, forward and backward."""

    legal: Flags
    part: Ints  # the part of the network in which a truck can drive it again and again, or -1


def applied(pieces: Pieces, guess: Guess) -> Pieces:
    """The pieces with their directions, bridges on nodes of their own, and crossovers closed."""
    roads = pieces.roads
    node = np.concatenate([roads["u"], roads["v"]])
    shared, copy = np.unique(node[guess.bridge], return_inverse=True)
    node[guess.bridge] = len(pieces.nodes) + copy
    forward, backward = guess.direction >= 0, guess.direction <= 0
    roads = roads.assign(
        u=node[: len(roads)],
        v=node[len(roads) :],
        forward=roads["forward"] & forward,
        backward=roads["backward"] & backward,
        lanes_forward=roads["lanes_forward"] * forward,
        lanes_backward=roads["lanes_backward"] * backward,
        closed=roads["closed"] | guess.crossover,
    )
    return replace(pieces, roads=roads, nodes=np.vstack([pieces.nodes, pieces.nodes[shared]]))


def without_cuts(
    source: Source,
    pieces: Pieces,
    guess: Guess,
    needed: Flags,
    rules: Turns,
    driven: Collection[str],
) -> Guess:
    """Take back the guess wherever it parts a `needed` piece from the network that it was in.

    That is judged for a truck that may drive the classes `driven`. A street that would lead nowhere
    stays two-way too, but a freeway may, as it does from its last exit to the edge of the file.
    """
    roads = pieces.roads
    ends, metres = roads[["u", "v"]].to_numpy(), roads["metres"].to_numpy()
    before = _reach(source, pieces, rules, driven)
    rings = 0
    for _ in range(_MOST_ROUNDS):
        cut_off = _cut_off(before, _reach(source, applied(pieces, guess), rules, driven), metres)
        stranded = cut_off & ~guess.freeway & (guess.direction != 0)
        if stranded.any():
            guess = guess._replace(direction=guess.direction * ~stranded)
            continue
        if not (cut_off & needed).any():
            return guess
        area = groups(len(pieces.nodes), *ends[cut_off].T)[ends[:, 0]]
        undone = cut_off & np.isin(area, area[cut_off & needed])
        # If the fault does not lie in what is cut off, it lies ever further around it.
        for _ in range(rings):
            undone = np.logical_or(*np.isin(ends, ends[undone]).T)
        rest = _without(guess, undone, ends)
        if all(map(np.array_equal, rest, guess)):
            rings = 2 * rings + 1
        guess = rest
    return _without(guess, np.ones(len(roads), bool), ends)


def _without(guess: Guess, undone: Flags, ends: Ints) -> Guess:
    """Directions go first: bridges and crossovers only where none is left to take back."""
    if guess.direction[undone].any() and not undone.all():
        return guess._replace(direction=guess.direction * ~undone)
    touched = np.isin(ends, ends[undone])
    return guess._replace(
        direction=guess.direction * ~undone,
        crossover=guess.crossover & ~touched.any(axis=1),
        bridge=guess.bridge & ~touched.T.ravel(),
    )


def _reach(source: Source, pieces: Pieces, rules: Turns, driven: Collection[str]) -> _Reach:
    roads = pieces.roads
    roads = roads.assign(closed=roads["closed"] | ~roads["class"].isin(driven))
    arcs, turns, *_ = graph_of(source, replace(pieces, roads=roads), rules)
    label = groups(len(turns.state_arc), turns.source, turns.target, "strong")
    size = np.bincount(label)[label]
    best = best_of_each(turns.state_arc, -size)
    reach = _Reach(np.zeros((len(roads), 2), bool), np.full((len(roads), 2), -1))
    place = arcs.piece, np.where(arcs.forward, 0, 1)
    reach.legal[place], reach.part[place] = True, np.where(size[best] > 1, label[best], -1)
    return reach


def _cut_off(before: _Reach, after: _Reach, metres: np.ndarray) -> Flags:
    """The pieces with a direction that is no longer in the bulk of the part that it was in."""
    piece, side = np.nonzero((before.part >= 0) & after.legal)
    arcs = pd.DataFrame({"old": before.part[piece, side], "new": after.part[piece, side]})
    sizes = arcs.assign(metres=metres[piece]).query("new >= 0").groupby(["old", "new"]).sum()
    bulk = sizes.reset_index().sort_values("metres").groupby("old")["new"].last()
    return np.isin(np.arange(len(metres)), piece[arcs["new"] != arcs["old"].map(bulk)])
