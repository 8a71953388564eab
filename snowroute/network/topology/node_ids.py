"""Joining and parting lines as the ids of their end nodes say."""

import numpy as np
import pandas as pd

from snowroute.common.arrays import Ints
from snowroute.network.geometry import best_of_each, metres_between, numbered
from snowroute.network.topology.mesh import Mesh

_FARTHEST_METRES = 25  # an end farther than this from the others of its id has a stale one


def with_node_ids(mesh: Mesh, attributes: pd.DataFrame) -> Mesh:
    """Ends with one id meet, and roads that run through a point under other ids pass over it.

    `start_node` and `end_node` number the ids, with -1 for none. An end that is alone with its id
    still joins what it touches: ids go stale when lines are edited.
    """
    if (attributes[["start_node", "end_node"]].to_numpy() < 0).all():
        return mesh
    node = _node_of_halves(mesh, attributes)
    vertex = _gathered(mesh, node)
    is_end = mesh.halves("first", "last")
    # Between its ends a line meets nothing, so it is a road of its own there.
    road = numbered(vertex, is_end, np.where(is_end, node, mesh.halves("line")))
    runs_on = (np.bincount(road)[road] > 1) & (~is_end | (node >= 0))
    first_road = road[best_of_each(vertex, ~runs_on, ~is_end)]
    at_vertex = first_road[np.unique(vertex, return_inverse=True)[1]]
    new = numbered(np.where(runs_on, road, at_vertex))
    points = np.zeros((new.max() + 1, 2))
    points[new] = mesh.points[vertex]
    u, v = np.split(new, 2)
    return Mesh(points, mesh.segments.assign(u=u, v=v)[u != v].reset_index(drop=True))


def _node_of_halves(mesh: Mesh, attributes: pd.DataFrame) -> Ints:
    """A line of several parts has its ids only at its very first and last point."""
    segments = mesh.segments
    feature = segments["feature"].to_numpy()
    starts = segments["first"].to_numpy() & (np.diff(feature, prepend=-1) != 0)
    ends = segments["last"].to_numpy() & (np.diff(feature, append=-1) != 0)
    ids = np.concatenate([attributes[c].to_numpy()[feature] for c in ("start_node", "end_node")])
    return np.where(np.concatenate([starts, ends]), ids, -1)


def _gathered(mesh: Mesh, node: Ints) -> Ints:
    """Each half segment's vertex, with loose ends moved to the busiest vertex of their id."""
    vertex, line = mesh.halves("u", "v").copy(), mesh.halves("line")
    degree = mesh.degrees()[vertex]
    named = np.flatnonzero(node >= 0)
    number = np.unique(node[named], return_inverse=True)[1]
    anchor = named[best_of_each(number, -degree[named])][number]
    gap = metres_between(mesh.points[vertex[named]], mesh.points[vertex[anchor]])
    moved = (degree[named] == 1) & (gap <= _FARTHEST_METRES) & (line[named] != line[anchor])
    vertex[named[moved]] = vertex[anchor[moved]]
    return vertex
