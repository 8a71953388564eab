"""The graph on which trucks deadhead, with the network's turn rules built in.

Where turns are free its vertices are the junctions. Otherwise a vertex is the end of an arc, and
an edge is a turn and the arc after it; service starts at a vertex that lies just past the turn.
With drivers' preferences it also ends at a vertex of its own, where the blade may be lifted.
"""

import copy
from functools import cached_property
from typing import Self

import numpy as np

from snowroute.network.geometry import groups
from snowroute.network.model import Network
from snowroute.routing.model.problem import Edges, GraphSites, ServiceParts, make_graph
from snowroute.routing.model.records import Array
from snowroute.scenario import Rules
from snowroute.scenario.rules import TruckRules
from snowroute.tasks.preferences import (
    blade_penalties,
    leaving_penalties,
    turn_penalties,
    wrong_way_penalties,
)


class DeadheadGraph:
    """The solver's `Graph` of a network, and the ways between its arcs and the graph's vertices.

    Speed profile 0 is that of a move that drives nowhere; then come each kind of road's for
    deadhead, and then each kind's for service. A kind is one of `Network.road_kinds`.
    """

    def __init__(self, network: Network, rules: Rules, served: Array, preferences: float) -> None:
        """`served` lists the arcs that may be served. `preferences` scales drivers' dislikes."""
        self.network, kinds = network, network.road_kinds
        self._kinds = list(dict.fromkeys([*((name, np.inf, ()) for name in rules.classes), *kinds]))
        numbers = {kind: number for number, kind in enumerate(self._kinds)}
        self._kind = np.array([numbers[kind] for kind in kinds])[network.arcs.piece]
        self.site_names = [*network.depots, *network.stores]
        nodes = np.array([site.node for site in (network.depots | network.stores).values()])
        self.sites = GraphSites.new(len(nodes), entry=nodes, exit=nodes)
        arcs = network.arcs
        self.entry, self.exit = arcs.tail, arcs.head  # by arc: where its service starts and ends
        self.preferences = preferences
        self._turns_are_free = network.turns.free and not (network.from_table or preferences)
        if self._turns_are_free:
            every = np.arange(len(arcs.piece))
            vertices, moves = len(network.nodes), [self._drives(arcs.tail, arcs.head, every)]
        else:
            vertices, moves = self._with_turns(nodes, served, rules)
        self._ends, closing = self._route_ends(rules, served, vertices)
        vertices = max(vertices, *(end + 1 for end in self._ends.values()))
        moves.append((closing, np.full(len(closing), -1)))
        unsorted = np.concatenate([edges for edges, _ in moves])
        order = np.argsort(unsorted["tail"], kind="stable")
        self.edge_arc = np.concatenate([arcs for _, arcs in moves])[order]  # -1 for a mere turn
        edges = Edges.new(len(order), **{name: unsorted[name][order] for name in Edges.fields})
        self._wrong_way = np.append(wrong_way_penalties(network, rules), 0)[self.edge_arc].round(2)
        edges.penalty = edges.penalty.round(2) + self._wrong_way
        self.graph = make_graph(vertices, edges, _speeds(rules, self._kinds), rules.period)

    def end_of(self, depot: str) -> int:
        """The vertex at which the routes of a depot end."""
        return self._ends[depot]

    def vertex_at(self, node: int, state: int, site: str) -> int | None:
        """The vertex of a truck at a node: in a site, or else in a turn state, if that is not -1.

        A truck in neither is taken to have come the way that leaves it most turns; None if no
        open road leads there.
        """
        if site:
            return int(self.sites.exit[self.site_names.index(site)])
        if self._turns_are_free or state >= 0:
            return node if self._turns_are_free else state
        turns = self.network.turns
        states = np.flatnonzero(self.network.arcs.head[turns.state_arc] == node).tolist()
        return max(states, key=lambda each: (turns.source == each).sum(), default=None)

    def _route_ends(self, rules: Rules, served: Array, first: int) -> tuple[dict[str, int], Edges]:
        """Each depot's `end_of`, and the edges into the vertices that stand for a choice of ends.

        Those vertices are numbered from `first`.
        """
        vertex_of: dict[tuple[str, ...], int] = {}
        pairs: list[tuple[int, int]] = []
        # After a last road; or, for a truck under way that serves no more, wherever it stands.
        standing = first if self._turns_are_free else len(self.network.turns.state_arc)
        anywhere = np.concatenate([self.exit[served], np.arange(standing), self.sites.exit])
        for ends in dict.fromkeys(depot.ends for depot in rules.depots.values()):
            entries = self.sites.entry[[self.site_names.index(name) for name in ends]]
            if len(ends) == 1:
                vertex_of[ends] = int(entries[0])
                continue
            vertex_of[ends], first = first, first + 1
            tails = np.unique(entries if ends else anywhere).tolist()
            pairs += [(tail, vertex_of[ends]) for tail in tails]
        edges = Edges.new(len(pairs), tail=[a for a, _ in pairs], head=[b for _, b in pairs])
        return {name: vertex_of[depot.ends] for name, depot in rules.depots.items()}, edges

    def without_penalties(self, edges: Array | slice = slice(None)) -> Self:
        """The same graph, in which these edges cost only their time."""
        other = copy.copy(self)
        other.graph = self.graph._replace(edges=self.graph.edges.copy())
        other.graph.edges.penalty[edges] = 0.0
        return other

    def without_preferences(self) -> Self:
        """The same graph, with only the penalties that are there for safety."""
        other = self.without_penalties()
        other.graph.edges.penalty = np.minimum(self.graph.edges.penalty, self._wrong_way)
        other.preferences = 0.0
        return other

    @cached_property
    def junctions(self) -> Array:
        """By vertex: the network's node at which it lies, or else a number of its own."""
        edges, arcs, drives = self.graph.edges, self.network.arcs, self.edge_arc >= 0
        nodes = len(self.network.nodes) + np.arange(len(self.graph.first) - 1)
        nodes[edges.tail[drives]] = arcs.tail[self.edge_arc[drives]]
        nodes[edges.head[drives]] = arcs.head[self.edge_arc[drives]]
        return np.unique(nodes, return_inverse=True)[1]

    def speed_profiles(self, truck: TruckRules) -> Array:
        """By speed profile: whether a truck type may use it."""
        allowed = [n in truck.drives and truck.name not in barred for n, _, barred in self._kinds]
        return np.array([True, *allowed, *allowed])

    def service(self, arcs: Array) -> ServiceParts:
        """The parts that serve `arcs`, without the turns into them."""
        metres, seconds = self._lengths(arcs, "service_seconds")
        speed_profile = 1 + len(self._kinds) + self._kind[arcs]
        return ServiceParts.new(
            len(arcs), speed_profile=speed_profile, metres=metres, seconds=seconds
        )

    def distance_costs(self, arcs: Array) -> Array:
        """What a price for distance is charged on: the arcs' metres, or a table's own costs."""
        roads = self.network.roads
        column = "cost" if self.network.from_table and "cost" in roads else "metres"
        return roads[column].to_numpy(float)[self.network.arcs.piece[arcs]]

    def turn_seconds(self, before: Array, after: Array) -> Array:
        """From serving one arc straight on to serving another; NaN where that is not allowed."""
        if self._turns_are_free:
            return np.zeros(len(before))
        found = self.turn_edges(before, after)
        return np.where(found >= 0, self.graph.edges.seconds[found], np.nan)

    def turn_edges(self, before: Array, after: Array) -> Array:
        """The edges of those same turns; -1 where there is none, as where turns are free."""
        edges, turns = self.graph.edges, np.flatnonzero(self.edge_arc < 0)
        if self._turns_are_free:
            return np.full(len(before), -1)
        keys = (edges.tail[turns].astype(np.int64) << 32) + edges.head[turns]
        order, wanted = np.argsort(keys), (self.exit[before] << 32) + self.entry[after]
        found = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
        return np.where(keys[found] == wanted, turns[found], -1)

    def _lengths(self, arcs: Array, table_column: str) -> tuple[Array, Array]:
        column = table_column if self.network.from_table else "metres"
        values = self.network.roads[column].to_numpy(float)[self.network.arcs.piece[arcs]]
        return (np.zeros(len(arcs)), values) if self.network.from_table else (values, 0 * values)

    def _drives(
        self, tails: Array, heads: Array, arcs: Array, **turn: Array
    ) -> tuple[Edges, Array]:
        metres, seconds = self._lengths(arcs, "deadhead_seconds")
        edges = Edges.new(len(arcs), tail=tails, head=heads, metres=metres, **turn)
        edges.seconds += seconds
        edges.speed_profile, edges.distance_cost = 1 + self._kind[arcs], self.distance_costs(arcs)
        drivable = ~np.isnan(seconds)
        return edges[drivable], arcs[drivable]

    def _with_turns(
        self, nodes: Array, served: Array, rules: Rules
    ) -> tuple[int, list[tuple[Edges, Array]]]:
        arcs, turns = self.network.arcs, self.network.turns
        states, sites = len(turns.state_arc), np.arange(len(nodes))
        serving = _serving_states(self.network)
        self.entry, self.exit = np.full(len(arcs.piece), -1), serving.copy()
        self.entry[served] = states + np.arange(len(served))
        own_exits = served if self.preferences else served[:0]
        self.exit[own_exits] = states + len(served) + np.arange(len(own_exits))
        self.sites.exit = states + len(served) + len(own_exits) + sites
        self.sites.entry = self.sites.exit + len(nodes)
        # An exit of its own has a copy of each move from the state in which its arc is served.
        exit_of = np.full(states, -1)
        exit_of[serving[own_exits]] = self.exit[own_exits]
        copied = np.flatnonzero(exit_of[turns.source] >= 0)
        penalties = np.zeros(len(turns.source))
        if self.preferences:
            penalties = turn_penalties(self.network, rules)
            after_service = penalties + leaving_penalties(self.network, rules)
            penalties = self.preferences * np.append(penalties, after_service[copied])
        # Leaving a site is a turn that is always allowed and takes no time.
        site, leaving = np.nonzero(arcs.tail == nodes[:, None])
        sources = np.concatenate(
            [turns.source, exit_of[turns.source[copied]], self.sites.exit[site]]
        )
        targets = np.concatenate([turns.target, turns.target[copied], leaving])
        turn = {
            "seconds": np.concatenate([turns.seconds, turns.seconds[copied], 0 * site]),
            "penalty": np.append(penalties, 0 * site),
        }
        lifts = np.zeros(int(self.sites.entry[-1]) + 1)  # by vertex
        if self.preferences:
            lifts[self.exit[served]] = blade_penalties(self.network, rules)[served]
        blade = self.preferences * lifts[sources]
        arc = turns.state_arc[targets]
        starts = (self.entry[arc] >= 0) & (serving[arc] == targets)
        ends = np.append(np.arange(states), self.exit[own_exits])
        site, arriving = np.nonzero(
            arcs.head[np.append(turns.state_arc, own_exits)] == nodes[:, None]
        )
        here, same = np.nonzero(nodes == nodes[:, None])
        standing = [
            Edges.new(
                int(starts.sum()),
                tail=sources[starts],
                head=self.entry[arc[starts]],
                **{name: column[starts] for name, column in turn.items()},
            ),
            Edges.new(len(site), tail=ends[arriving], head=self.sites.entry[site]),
            Edges.new(len(here), tail=self.sites.exit[here], head=self.sites.entry[same]),
        ]
        moves = [self._drives(sources, targets, arc, **turn | {"penalty": turn["penalty"] + blade})]
        moves += [(edges, np.full(len(edges), -1)) for edges in standing]
        return len(lifts), moves


def _serving_states(network: Network) -> Array:
    """For each arc, the state in which it is served: itself, unless a copy is better connected.

    A route may end in any state at its depot and start afresh, so the depots connect states too.
    """
    turns, arcs, count = network.turns, network.arcs, len(network.arcs.piece)
    yards = np.array([depot.node for depot in network.depots.values()])[:, None]
    first_yard = len(turns.state_arc)
    left, leaving = np.nonzero(arcs.tail == yards)
    reached, arriving = np.nonzero(arcs.head[turns.state_arc] == yards)
    sources = np.concatenate([turns.source, first_yard + left, arriving])
    targets = np.concatenate([turns.target, leaving, first_yard + reached])
    part = groups(first_yard + len(yards), sources, targets, "strong")
    size, states = np.bincount(part)[part], np.arange(count)
    for state in range(count, len(turns.state_arc)):
        if size[state] > size[states[turns.state_arc[state]]]:
            states[turns.state_arc[state]] = state
    return states


def _speeds(rules: Rules, kinds: list[tuple[str, float, tuple[str, ...]]]) -> Array:
    deadhead = [rules.speeds(name, False, limit) for name, limit, _ in kinds]
    service = [
        rules.speeds(name, rules.classes[name].service != "none", limit) for name, limit, _ in kinds
    ]
    speeds = np.array([np.ones_like(deadhead[0]), *deadhead, *service])
    speeds = np.where(speeds > 0, speeds, 1.0)  # a travel table has none
    changes = np.flatnonzero(np.diff(speeds).any(axis=0))
    return speeds[:, : changes.max(initial=-1) + 2]
