"""Parting the roads that share a vertex on paper but pass over one another on the ground."""

import numpy as np

from snowroute.network.geometry import Plane, best_of_each, numbered
from snowroute.network.mesh import Mesh
from snowroute.network.model import Ints

_ALONGSIDE = np.cos(np.radians(45))
_ONE_SIDED = np.cos(np.radians(45))  # for the mean of directions that lie within a right angle


def with_levels_apart(mesh: Mesh) -> Mesh:
    """Levels don't meet, but a line that simply ends, as a bridge does, joins the nearest."""
    vertex, level = mesh.halves("u", "v"), mesh.halves("u_level", "v_level")
    if not level.any():
        return mesh
    storey = numbered(vertex, level)
    lone = np.bincount(storey)[storey] == 1
    # Storeys are numbered upwards, so at a vertex the nearest are the numbers on either side.
    sample = best_of_each(storey)
    solid = np.flatnonzero(~lone[sample])
    target = np.where(lone, storey[best_of_each(vertex, level)][numbered(vertex)], storey)
    gap = np.where(lone, np.inf, 0)
    for side in (-1, 0) if len(solid) else ():
        other = solid[np.clip(np.searchsorted(solid, storey) + side, 0, len(solid) - 1)]
        rise = np.abs(level[sample[other]] - level)
        nearer = (vertex[sample[other]] == vertex) & (rise < gap)
        target, gap = np.where(nearer, other, target), np.where(nearer, rise, gap)
    return _regrouped(mesh, target)


def with_limited_access(mesh: Mesh, plane: Plane) -> Mesh:
    """Where a limited-access road runs on through a vertex, only ramps that end there join it."""
    limited = mesh.halves("limited_access") & ~mesh.halves("ramp")
    if not limited.any():
        return mesh
    vertex, ends = mesh.halves("u", "v"), mesh.halves("first", "last")
    flat = plane.to_metres(mesh.points) @ (1, 1j)
    direction = np.exp(1j * np.angle(flat[mesh.halves("v", "u")] - flat[vertex]))

    def total(values: np.ndarray) -> np.ndarray:
        sums = np.zeros(len(flat), np.result_type(values, int))
        np.add.at(sums, vertex, values)
        return sums[vertex]

    # Two carriageways that merge into an ordinary road both leave the vertex to one side.
    runs_on = np.abs(total(direction * limited)) < _ONE_SIDED * total(limited)
    axis = np.zeros(len(flat), complex)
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
