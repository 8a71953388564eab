"""Parting the roads that share a vertex on paper but pass over one another on the ground."""

import numpy as np
import pandas as pd

from snowroute.common.arrays import Ints
from snowroute.network.geometry import Plane, numbered
from snowroute.network.topology.mesh import Mesh

_ALONGSIDE = np.cos(np.radians(45))
_ONE_SIDED = np.cos(np.radians(45))  # for the mean of directions that lie within a right angle


def with_levels_apart(mesh: Mesh) -> Mesh:
    """Levels don't meet, but a line that simply ends, as a bridge does, joins the nearest."""
    vertex, level = mesh.halves("u", "v"), mesh.halves("u_level", "v_level")
    if not level.any():
        return mesh
    halves = pd.DataFrame({"vertex": vertex, "level": level}).sort_values("level", kind="stable")
    running_on = halves[halves.duplicated()].assign(deck=lambda rows: rows["level"])
    nearest = pd.merge_asof(halves, running_on, on="level", by="vertex", direction="nearest")
    deck = nearest["deck"].fillna(0).set_axis(halves.index).sort_index()
    return _regrouped(mesh, numbered(vertex, deck.to_numpy()))


def with_limited_access(mesh: Mesh, plane: Plane) -> Mesh:
    """Where a limited-access road runs on through a vertex, only ramps that end there join it."""
    limited = mesh.halves("limited_access") & ~mesh.halves("ramp")
    if not limited.any():
        return mesh
    vertex, ends = mesh.halves("u", "v"), mesh.halves("first", "last")
    direction = mesh.directions(plane.to_metres(mesh.points))

    def total(values: np.ndarray) -> np.ndarray:
        return mesh.totals(values)[vertex]

    # Two carriageways that merge into an ordinary road both leave the vertex to one side.
    runs_on = np.abs(total(direction * limited)) < _ONE_SIDED * total(limited)
    axis = np.zeros(len(mesh.points), complex)
    axis[vertex[limited]] = direction[limited]
    alongside = np.abs((direction * axis[vertex].conj()).real) > _ALONGSIDE
    ramp = mesh.halves("may_enter") & ~limited
    # A pair of ends that lies across the road is a bridge drawn in two parts.
    joins = ramp & ends & (alongside | (total(ramp) % 2 == 1))
    crossing = limited & ~alongside & (total(limited & ~alongside) == 2) & (total(limited) == 4)
    deck = np.select([~runs_on, crossing, limited | joins], [0, 2, 1], 0)
    return _regrouped(mesh, numbered(vertex, deck))


def _regrouped(mesh: Mesh, new_vertex: Ints) -> Mesh:
    points = np.zeros((new_vertex.max() + 1, 2))
    points[new_vertex] = mesh.points[mesh.halves("u", "v")]
    u, v = np.split(new_vertex, 2)
    return Mesh(points, mesh.segments.assign(u=u, v=v))
