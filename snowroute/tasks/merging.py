"""Merging passes between which there is no real choice into runs, each of which is one task.

A junction is absorbed when at most two of its required roads lead anywhere, and the rest are
cul-de-sacs. A truck that comes in serving then takes the road nearest the kerb. Both directions
of a road break at the same junctions, so one truck can still serve it out and back.
"""

import heapq
from collections import defaultdict

import numpy as np
import pandas as pd

from snowroute.network.geometry import Plane
from snowroute.network.model import Turn
from snowroute.network.turns import moves_of
from snowroute.routing.problem import Array
from snowroute.tasks.driving import Driving

Run = list[tuple[int, int]]  # passes in driving order, each with the arc on which it is made

# Passes merge only if these agree, as must any column that `alike` adds.
_ALIKE = ["class", "width", "sector", "window"]


def singly(passes: pd.DataFrame) -> list[Run]:
    return [[pair] for pair in zip(passes.index.tolist(), passes["arc"].tolist(), strict=True)]


def merge(
    passes: pd.DataFrame, driving: Driving, sizes: Array, *, keep_left: bool, alike: list[str]
) -> list[Run]:
    """Runs in which the `sizes` of the passes, both directions together, add up to at most 1."""
    kind = passes.groupby([*_ALIKE, *alike, "section", passes["other_arc"] >= 0]).ngroup()
    passes = passes.assign(kind=kind)
    junctions = _Junctions(passes, driving, keep_left)
    successor = junctions.absorb(
        pd.Series(sizes).groupby(passes["piece"].to_numpy()).sum().to_dict()
    )
    on_arc: dict[int, list[int]] = defaultdict(list)
    for column in ("arc", "other_arc"):
        for index, arc in zip(passes.index.tolist(), passes[column].tolist(), strict=True):
            on_arc[arc].append(index)
    del on_arc[-1]
    runs, done, followers = [], set(), set(successor.values())
    for arc in sorted(on_arc, key=lambda arc: arc in followers):
        if on_arc[arc][0] in done and all(index in done for index in on_arc[arc]):
            continue
        chain = [arc]
        while successor.get(chain[-1], arc) != arc:
            chain.append(successor[chain[-1]])
        for lane in zip(*(on_arc[arc] for arc in chain), strict=True):
            runs.append(list(zip(lane, chain, strict=True)))
            done.update(lane)
    return runs


class _Junctions:
    def __init__(self, passes: pd.DataFrame, driving: Driving, keep_left: bool) -> None:
        network = driving.network
        arcs, self.network = network.arcs, network
        # By arc: what its passes are like, which must be the same on both sides of a link.
        label = np.full(len(arcs.piece), -1)
        either = passes[passes["other_arc"] >= 0]
        both = pd.concat([passes, either.assign(arc=either["other_arc"])])
        by_arc = both.groupby("arc").agg(
            low=("kind", "min"),
            high=("kind", "max"),
            count=("kind", "size"),
            window=("window", "max"),
        )
        label[by_arc.index] = by_arc.groupby(["low", "count"]).ngroup()
        unlinkable = np.zeros(len(label), dtype=bool)
        unlinkable[by_arc.index] = (by_arc["low"] != by_arc["high"]) | (by_arc["window"] >= 0)

        moves = moves_of(network.roads, arcs, Plane(network.nodes))
        required = np.flatnonzero((label[moves.source] >= 0) & (label[moves.target] >= 0))
        kerbward = np.where(moves.reverses, 999, -moves.degrees if keep_left else moves.degrees)
        required = required[np.lexsort((kerbward[required], moves.source[required]))]
        chosen = required[np.unique(moves.source[required], return_index=True)[1]]
        source, target = moves.source[chosen], moves.target[chosen]
        seconds = driving.turn_seconds(source, target)
        turns, reversible = network.turns, np.isin(source, [*either["arc"], *either["other_arc"]])
        forced = np.isin(source, turns.source[turns.kind == Turn.DEAD_END]) | turns.free
        fine = (label[source] == label[target]) & ~unlinkable[source] & ~np.isnan(seconds)
        fine &= ~moves.reverses[chosen] | (forced & ~reversible)

        self.links: dict[int, dict[int, int]] = defaultdict(dict)
        for node, before, after in zip(
            *(a[fine].tolist() for a in (arcs.head[source], source, target)), strict=True
        ):
            self.links[node][before] = after
        nodes = len(network.nodes)
        self.entering = np.bincount(arcs.head[label >= 0], minlength=nodes)
        self.leaving = np.bincount(arcs.tail[label >= 0], minlength=nodes)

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
        candidates = {node for node in touching if node not in sites and self._is_simple(node)}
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
