"""Merging passes between which there is no real choice into runs, each of which is one task.

A junction is absorbed when at most two of its roads lead anywhere, and the rest are
cul-de-sacs. A truck that comes in serving then takes the road nearest the kerb. Both directions
of a road break at the same junctions, so one truck can still serve it out and back.
With drivers' preferences, a run also goes straight on past side roads that need no service.
"""

import heapq
from collections import defaultdict

import numpy as np
import pandas as pd

from snowroute.network.geometry import Plane
from snowroute.network.model import Network, Turn
from snowroute.network.turns import moves_of
from snowroute.routing.model.records import Array
from snowroute.tasks.deadhead_graph import DeadheadGraph
from snowroute.tasks.rules import OPERATING_RULES

PassOnArc = tuple[int, int]  # a row of the passes, and the arc on which that pass is made
PassRun = list[PassOnArc]  # in driving order

# Passes merge only if these agree.
_ALIKE = ["class", *(column for rule in OPERATING_RULES for column in rule.alike)]
_LAST_CHOICE = 999  # degrees: turning round


def singly(passes: pd.DataFrame) -> list[PassRun]:
    """A run for each pass: nothing merged."""
    return [[pair] for pair in zip(passes.index.tolist(), passes["arc"].tolist(), strict=True)]


def merge(
    passes: pd.DataFrame, deadhead_graph: DeadheadGraph, sizes: Array, *, keep_left: bool
) -> list[PassRun]:
    """Runs in which the `sizes` of the passes, both directions together, add up to at most 1."""
    likeness = passes.groupby([*_ALIKE, passes["other_arc"] >= 0]).ngroup()
    passes = passes.assign(likeness=likeness)
    junctions = _Junctions(passes, deadhead_graph, keep_left)
    successor = junctions.absorb(
        pd.Series(sizes).groupby(passes["piece"].to_numpy()).sum().to_dict()
    )
    on_arc: dict[int, list[int]] = defaultdict(list)
    for column in ("arc", "other_arc"):
        for index, arc in zip(passes.index.tolist(), passes[column].tolist(), strict=True):
            on_arc[arc].append(index)
    on_arc.pop(-1, None)
    runs: list[PassRun] = []
    done: set[int] = set()
    followers = set(successor.values())
    for arc in sorted(on_arc, key=lambda arc: arc in followers):
        if done.issuperset(on_arc[arc]):
            continue
        chain = [arc]
        while successor.get(chain[-1], arc) != arc:
            chain.append(successor[chain[-1]])
        for lane in zip(*(on_arc[arc] for arc in chain), strict=True):
            runs.append(list(zip(lane, chain, strict=True)))
            done.update(lane)
    return runs


def _labels(passes: pd.DataFrame, arcs: int) -> tuple[Array, Array]:
    """By arc: what its passes are like (-1 without any), and whether they may join a run."""
    either = passes[passes["other_arc"] >= 0]
    both = pd.concat([passes, either.assign(arc=either["other_arc"])])
    by_arc = both.groupby("arc").agg(
        low=("likeness", "min"),
        high=("likeness", "max"),
        count=("likeness", "size"),
        window=("window", "max"),
    )
    label, linkable = np.full(arcs, -1), np.zeros(arcs, dtype=bool)
    label[by_arc.index] = by_arc.groupby(["low", "count"]).ngroup()
    # A window bounds the start of each pass, which a task could only do for its first.
    linkable[by_arc.index] = (by_arc["low"] == by_arc["high"]) & (by_arc["window"] < 0)
    return label, linkable


def _kerbward_moves(network: Network, served: Array, keep_left: bool) -> tuple[Array, Array, Array]:
    """From each `served` arc onto the one nearest the kerb: both arcs, and if that turns round."""
    moves = moves_of(network.roads, network.arcs, Plane(network.nodes))
    degrees = np.where(moves.reverses, _LAST_CHOICE, -moves.degrees if keep_left else moves.degrees)
    options = np.flatnonzero(served[moves.source] & served[moves.target])
    options = options[np.lexsort((degrees[options], moves.source[options]))]
    chosen = options[np.unique(moves.source[options], return_index=True)[1]]
    return moves.source[chosen], moves.target[chosen], moves.reverses[chosen]


def _side_road_ends(network: Network, required: list[int], sites: set[int]) -> set[int]:
    """Where a truck could leave by a road that needs no service but leads somewhere."""
    ends = network.roads[["u", "v"]].to_numpy()
    anchored = np.zeros(len(network.nodes), dtype=bool)
    anchored[[*ends[required].ravel(), *sites]] = True
    ends = np.delete(ends, required, axis=0)
    while True:
        loose = (np.bincount(ends.ravel(), minlength=len(anchored)) == 1) & ~anchored
        if not loose.any():
            return set(ends.ravel().tolist())
        ends = ends[~loose[ends].any(axis=1)]


class _Junctions:
    def __init__(
        self, passes: pd.DataFrame, deadhead_graph: DeadheadGraph, keep_left: bool
    ) -> None:
        network = self.network = deadhead_graph.network
        arcs, turns = network.arcs, network.turns
        label, linkable = _labels(passes, len(arcs.piece))
        source, target, reverses = _kerbward_moves(network, label >= 0, keep_left)
        either = passes.loc[passes["other_arc"] >= 0, ["arc", "other_arc"]]
        forced = np.isin(source, turns.source[turns.kind == Turn.DEAD_END])
        forced |= turns.free and not deadhead_graph.preferences
        fine = (label[source] == label[target]) & linkable[source] & linkable[target]
        fine &= ~np.isnan(deadhead_graph.turn_seconds(source, target))
        self.straight_through: set[int] = set()  # junctions at which no truck need turn off
        if deadhead_graph.preferences:
            moves, chosen = (
                (turns.source << 32) + turns.state_arc[turns.target],
                (source << 32) + target,
            )
            fine &= ~np.isin(chosen, moves[turns.kind == Turn.U_TURN])  # the search's to choose
            turning = ~np.isin(chosen, moves[turns.kind == Turn.AHEAD])
            nodes = arcs.head[source]
            self.straight_through = set(np.setdiff1d(nodes, nodes[turning]).tolist())
        fine &= ~reverses | (forced & ~np.isin(source, either))

        self.links: dict[int, dict[int, int]] = defaultdict(dict)  # by junction and arc into it
        for before, after in zip(source[fine].tolist(), target[fine].tolist(), strict=True):
            self.links[arcs.head.item(before)][before] = after
        self.entering = np.bincount(arcs.head[label >= 0], minlength=len(network.nodes))
        self.leaving = np.bincount(arcs.tail[label >= 0], minlength=len(network.nodes))

    def _is_simple(self, node: int) -> bool:
        """Whether every pass into the junction has a pass of its own to go on with."""
        links = self.links.get(node, {})
        return bool(
            len(links) == len(set(links.values())) == self.entering[node] == self.leaving[node]
        )

    def absorb(self, sizes: dict[int, float]) -> dict[int, int]:
        """Absorb junctions, the smallest results first; return the arc that follows each arc."""
        roads, network = self.network.roads, self.network
        sites = {site.node for site in (network.depots | network.stores).values()}
        u, v = roads["u"].tolist(), roads["v"].tolist()
        # A cluster is a set of merged pieces; it has one end if it is a cul-de-sac, or else two.
        ends = {piece: {u[piece], v[piece]} for piece in sizes}
        touching: dict[int, set[int]] = defaultdict(set)
        for piece in sizes:
            for node in ends[piece]:
                touching[node].add(piece)
        choices = sites | (_side_road_ends(network, list(sizes), sites) - self.straight_through)
        candidates = {node for node in touching if node not in choices and self._is_simple(node)}
        queue = [(0.0, node) for node in sorted(candidates)]
        successor: dict[int, int] = {}
        while queue:
            known, node = heapq.heappop(queue)
            clusters = sorted(touching[node])
            size = sum(sizes[cluster] for cluster in clusters)
            beyond = [end for cluster in clusters for end in ends[cluster] if end != node]
            simple = 1 <= len(set(beyond)) == len(beyond) <= 2
            if node not in candidates or size > 1 or not simple:
                continue
            if size > known:
                heapq.heappush(queue, (size, node))
                continue
            candidates.remove(node)
            successor.update(self.links[node])
            sizes[clusters[0]], ends[clusters[0]] = size, set(beyond)
            for end in beyond:
                touching[end] = (touching[end] - set(clusters)) | {clusters[0]}
                heapq.heappush(queue, (0.0, end))
        return successor
