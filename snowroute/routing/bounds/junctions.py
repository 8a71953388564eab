"""The problem as every bound sees it: roads between junctions, with free turns and any truck."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from snowroute.routing.model.problem import Problem
from snowroute.routing.model.records import Array


class JunctionMoves(NamedTuple):
    """One-way moves between junctions: deadhead, or the service of an orientation."""

    tails: Array  # the junction that each leaves
    heads: Array  # the junction that it reaches
    fixed: Array  # the seconds that no speed changes
    seconds: Array  # by move and period: its other seconds, if that period's speeds hold

    @property
    def fastest(self) -> Array:
        """By move: its seconds in its quickest period."""
        return self.fixed + self.seconds.min(axis=1)

    def lengths(self, slowdown: Array) -> Array:
        """By move: the most that, times `slowdown` (by period), never overstates any part of it."""
        return self.fixed / slowdown.max(axis=1) + (self.seconds / slowdown).min(axis=1)

    @classmethod
    def steady(cls, tails: Array, heads: Array, seconds: Array) -> Self:
        """Moves whose times never change."""
        return cls(tails.astype(np.int64), heads.astype(np.int64), seconds, 0 * seconds[:, None])

    def turned(self) -> Self:
        """The same, each driven the other way as time runs backwards."""
        return self._replace(tails=self.heads, heads=self.tails, seconds=self.seconds[:, ::-1])


@dataclass(frozen=True)
class JunctionGraph:
    """Every solution of the problem is a set of round trips on this graph, and no slower here."""

    count: int  # of junctions
    roads: JunctionMoves  # deadhead
    service: JunctionMoves  # by orientation, with the turn into it where every way in takes time
    kinds: Array  # by orientation: its row of `slowdown`
    slowdown: Array  # by kind and period: time against the fastest. The last kind is deadhead.
    depots: Array  # junctions
    stores: Array  # the junctions at which trucks may reload


def junction_graph(problem: Problem) -> JunctionGraph:
    """Any merging of vertices only adds ways to drive, so `problem.junctions` need not be exact."""
    graph, sites, ends = problem.graph, problem.sites, problem.orientations
    edges, vertices = graph.edges, len(graph.first) - 1
    turns = (np.diff(graph.first) == 0)[edges.head] & (edges.metres == 0)
    free = turns | ((edges.metres == 0) & (edges.seconds == 0))
    labels = np.arange(vertices) if problem.junctions is None else problem.junctions
    # The two orientations of a task must run between the same two junctions.
    reversible = np.flatnonzero(problem.tasks.orientation_count.repeat(2) == 2)
    junction = components(
        int(labels.max()) + 1,
        labels[np.concatenate([edges.tail[free], sites.entry, ends.entry[reversible]])],
        labels[np.concatenate([edges.head[free], sites.exit, ends.exit[reversible ^ 1]])],
    )[labels]
    turn_in = np.full(vertices, np.inf)
    np.minimum.at(turn_in, edges.head, edges.seconds * turns)
    turn_in[np.append(ends.exit, sites.exit)] = 0.0
    speeds = speeds_in_reach(problem)
    parts, profiles = problem.parts, problem.parts.speed_profile
    seconds = problem.sum_by_orientation(parts.metres[:, None] / speeds[profiles])
    fixed = problem.sum_by_orientation(parts.seconds) + np.nan_to_num(turn_in[ends.entry], posinf=0)
    # Each of several parts may meet its own best period.
    fastest = problem.sum_by_orientation(parts.metres / speeds.max(axis=1)[profiles])
    seconds = np.where((ends.end_part - ends.first_part > 1)[:, None], fastest[:, None], seconds)
    service = JunctionMoves(junction[ends.entry], junction[ends.exit], fixed, seconds)
    driven = edges[problem.access.max(axis=0)[edges.speed_profile] & ~free]
    seconds = driven.metres[:, None] / speeds[driven.speed_profile]
    roads = JunctionMoves(junction[driven.tail], junction[driven.head], driven.seconds, seconds)
    if problem.tasks.trucks_abreast.max() > 1:  # a partner drives along with every task
        roads = joined(roads, service)
    roads = quickest(roads)
    shapes, kinds = np.unique(_slowdown(service.seconds).round(7), axis=0, return_inverse=True)
    return JunctionGraph(
        int(junction.max()) + 1,
        roads,
        service,
        kinds.ravel(),
        np.vstack([shapes, _common_slowdown(roads)]),
        np.unique(junction[sites.exit[problem.vehicle_types.site]]),
        np.unique(junction[sites.exit[np.isfinite(sites.reload_seconds)]]),
    )


def _slowdown(seconds: Array) -> Array:
    """By move and period: its seconds against its fastest, or 1 if it drives nowhere."""
    fastest = seconds.min(axis=1, keepdims=True)
    return np.divide(seconds, fastest, out=np.ones_like(seconds), where=fastest > 0)


def _common_slowdown(roads: JunctionMoves) -> Array:
    """By period: the slowdown that nearly all deadhead has, at least."""
    seconds = roads.seconds[roads.seconds[:, 0] > 0]
    if not len(seconds):
        return np.ones(seconds.shape[1])
    slowdown = np.quantile(_slowdown(seconds), 0.1, axis=0)
    return slowdown / slowdown.min()


def speeds_in_reach(problem: Problem) -> Array:
    """By profile and period: the speeds that a route can meet, the last holding from then on.

    Where a route may leave after second 0, there is one period with the fastest speeds.
    """
    speeds = problem.graph.speeds
    if problem.last_departure:
        return speeds.max(axis=1, keepdims=True)
    return speeds[:, : math.ceil(min(problem.max_seconds / problem.graph.period, speeds.shape[1]))]


def components(count: int, tails: Array, heads: Array) -> Array:
    """For each of `count` vertices, the number of its connected part, ignoring direction."""
    links = sparse.coo_array((np.ones(len(tails), bool), (tails, heads)), (count, count))
    return csgraph.connected_components(links, directed=False)[1].astype(np.int64)


def joined(first: JunctionMoves, second: JunctionMoves) -> JunctionMoves:
    """Both sets of moves as one."""
    return JunctionMoves(*(np.concatenate(pair) for pair in zip(first, second, strict=True)))


def quickest(moves: JunctionMoves) -> JunctionMoves:
    """One move for each set of parallel ones, as quick in each period as any. Loops are dropped."""
    keys = (moves.tails << 32) + moves.heads
    order = np.flatnonzero(moves.tails != moves.heads)
    order = order[np.argsort(keys[order], kind="stable")]
    first = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return JunctionMoves(*(np.minimum.reduceat(column[order], first) for column in moves))


def distances(count: int, moves: JunctionMoves, sources: Array) -> Array:
    """By junction: the least seconds from any of `sources`, or infinity where there is no way."""
    moves = quickest(moves)
    network = sparse.csr_array((moves.fastest + 1e-12, (moves.tails, moves.heads)), (count, count))
    return csgraph.dijkstra(network, indices=sources, min_only=True)
