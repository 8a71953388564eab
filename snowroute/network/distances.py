"""Shortest ways over the roads, heeding one-ways but not turns."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from snowroute.common.arrays import Floats
from snowroute.network.arcs import arcs_of
from snowroute.network.geometry import best_of_each, groups, numbered
from snowroute.network.model import Arcs
from snowroute.network.topology.pieces import Pieces


def node_graph(arcs: Arcs, weights: Floats, nodes: int) -> csr_array:
    """A sparse matrix of the arcs' `weights` from node to node, for SciPy's shortest paths.

    Of parallel arcs, which a sparse matrix would add up, only the lightest is kept.
    """
    kept = best_of_each(numbered(arcs.tail, arcs.head), weights)
    return csr_array((weights[kept], (arcs.tail[kept], arcs.head[kept])), shape=(nodes, nodes))


def driving_metres(pieces: Pieces, points: Floats) -> tuple[Floats, Floats]:
    """Metres by road from each point (lon, lat) to each, and metres from each to the roads.

    A point counts from the nearest node of the main network, so every distance is finite.
    """
    arcs, count = arcs_of(pieces.roads), len(pieces.nodes)
    graph = node_graph(arcs, pieces.roads["metres"].to_numpy()[arcs.piece], count)
    part = groups(count, arcs.tail, arcs.head, "strong")
    main = np.flatnonzero(part == np.bincount(part).argmax())
    tree = KDTree(pieces.plane.to_metres(pieces.nodes[main]))
    away, nearest = tree.query(pieces.plane.to_metres(points))
    nodes = main[nearest]
    return np.array([dijkstra(graph, indices=node)[nodes] for node in nodes]), away
