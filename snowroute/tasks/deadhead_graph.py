"""The graph on which trucks deadhead, with the network's turn rules built in.

Where turns are free its vertices are the junctions. Otherwise a vertex is the end of an arc, and
an edge is a turn and the arc after it; service starts at a vertex that lies just past the turn.
"""

import numpy as np

from snowroute.network.geometry import groups
from snowroute.network.model import Network, Turn
from snowroute.routing.model.problem import Edges, GraphSites, ServiceParts, make_graph
from snowroute.routing.model.records import Array
from snowroute.scenario import Rules
from snowroute.scenario.rules import TruckRules


class DeadheadGraph:
    """The solver's `Graph` of a network, and the ways between its arcs and the graph's vertices.

    Speed profile 0 is that of a move that drives nowhere; then come each kind of road's for
    deadhead, and then each kind's for service. A kind is one of `Network.road_kinds`.
    """

    def __init__(
        self, network: Network, rules: Rules, served: Array, u_turn_penalty: float
    ) -> None:
        """`served` lists the arcs that may be served. `u_turn_penalty` is in seconds."""
        self.network, kinds = network, network.road_kinds
        self._kinds = list(dict.fromkeys([*((name, np.inf, ()) for name in rules.classes), *kinds]))
        numbers = {kind: number for number, kind in enumerate(self._kinds)}
        self._kind = np.array([numbers[kind] for kind in kinds])[network.arcs.piece]
        self.site_names = [*network.depots, *network.stores]
        nodes = np.array([site.node for site in (network.depots | network.stores).values()])
        self.sites = GraphSites.new(len(nodes), entry=nodes, exit=nodes)
        arcs = network.arcs
        self.entry, self.exit = arcs.tail, arcs.head  # by arc: where its service starts and ends
        self._turns_are_free = network.turns.free and not network.from_table
        if self._turns_are_free:
            every = np.arange(len(arcs.piece))
            vertices, moves = len(network.nodes), [self._drives(arcs.tail, arcs.head, every)]
        else:
            vertices, moves = self._with_turns(nodes, served, u_turn_penalty)
        unsorted = np.concatenate([edges for edges, _ in moves])
        order = np.argsort(unsorted["tail"], kind="stable")
        self.edge_arc = np.concatenate([arcs for _, arcs in moves])[order]  # -1 for a mere turn
        edges = Edges.new(len(order), **{name: unsorted[name][order] for name in Edges.fields})
        self.graph = make_graph(vertices, edges, _speeds(rules, self._kinds), rules.period)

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
        edges = self.graph.edges
        if self._turns_are_free:
            return np.zeros(len(before))
        turns = np.flatnonzero(self.edge_arc < 0)
        keys = (edges.tail[turns].astype(np.int64) << 32) + edges.head[turns]
        order, wanted = np.argsort(keys), (self.exit[before] << 32) + self.entry[after]
        found = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
        return np.where(keys[found] == wanted, edges.seconds[turns[found]], np.nan)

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
        self, nodes: Array, served: Array, u_turn_penalty: float
    ) -> tuple[int, list[tuple[Edges, Array]]]:
        arcs, turns = self.network.arcs, self.network.turns
        states, sites = len(turns.state_arc), np.arange(len(nodes))
        self.exit = _serving_states(self.network)
        self.entry = np.full(len(arcs.piece), -1)
        self.entry[served] = states + np.arange(len(served))
        self.sites.exit = states + len(served) + sites
        self.sites.entry = self.sites.exit + len(nodes)
        # Leaving a site is a turn that is always allowed and takes no time.
        site, leaving = np.nonzero(arcs.tail == nodes[:, None])
        sources, targets = (
            np.append(turns.source, self.sites.exit[site]),
            np.append(turns.target, leaving),
        )
        turn = {
            "seconds": np.append(turns.seconds, 0 * site),
            "turn_penalty": np.append(u_turn_penalty * (turns.kind == Turn.U_TURN), 0 * site),
        }
        arc = turns.state_arc[targets]
        starts = (self.entry[arc] >= 0) & (self.exit[arc] == targets)
        site, arriving = np.nonzero(arcs.head[turns.state_arc] == nodes[:, None])
        here, same = np.nonzero(nodes == nodes[:, None])
        standing = [
            Edges.new(
                int(starts.sum()),
                tail=sources[starts],
                head=self.entry[arc[starts]],
                **{name: column[starts] for name, column in turn.items()},
            ),
            Edges.new(len(site), tail=arriving, head=self.sites.entry[site]),
            Edges.new(len(here), tail=self.sites.exit[here], head=self.sites.entry[same]),
        ]
        moves = [self._drives(sources, targets, arc, **turn)]
        moves += [(edges, np.full(len(edges), -1)) for edges in standing]
        return int(self.sites.entry[-1]) + 1, moves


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
    for copy in range(count, len(turns.state_arc)):
        if size[copy] > size[states[turns.state_arc[copy]]]:
            states[turns.state_arc[copy]] = copy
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
