"""Joining the ends that stop just short of another line, or just past it."""

import numpy as np
import pandas as pd
import shapely

from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.network.geometry import Plane, best_of_each, groups, numbered
from snowroute.network.topology.mesh import Mesh

_TOUCHING_METRES = 0.25  # an end that is not loose joins the middle of a line only this close
_ONE_DIRECTION = np.cos(np.radians(1))


def near_misses(mesh: Mesh, plane: Plane, metres: float) -> pd.DataFrame:
    """Each line end, paired with the nearest point of each road within `metres` that it could join.

    The columns are the `end`, its `feature`, whether it is `loose`, the `gap`, and for the point
    its `segment`, how far `along` that (0 to 1), and its `vertex` (-1 if it lies between two).
    """
    flat, degree, line_end = plane.to_metres(mesh.points), mesh.degrees(), mesh.line_ends()
    u, v = mesh.segments["u"].to_numpy(), mesh.segments["v"].to_numpy()
    place = numbered(*mesh.points.T)
    parted = np.bincount(place, degree > 0)[place] > 1  # an overpass, not to be joined again
    ends = np.flatnonzero(line_end & ~parted)
    tree = shapely.STRtree(shapely.linestrings(np.stack([flat[u], flat[v]], axis=1)))
    found, segment = tree.query(shapely.points(flat[ends]), "dwithin", distance=metres)
    end, u, v = ends[found], u[segment], v[segment]

    own_road, road = _local_roads(flat, end, u, v, 2 * metres)
    span = flat[v] - flat[u]
    along = ((flat[end] - flat[u]) * span).sum(1) / np.maximum((span**2).sum(1), 1e-12)
    along = np.clip(along, 0, 1)
    gap = np.hypot(*(flat[u] + along[:, None] * span - flat[end]).T)
    corner = np.where(along < 0.5, u, v)
    reach = np.hypot(*(flat[corner] - flat[end]).T)
    # A vertex within reach, above all a junction or an end, is a better place than a new one.
    vertex = np.where(reach <= metres, corner, -1)
    at_node = (line_end | (degree > 2))[corner] & (vertex >= 0)
    # The end of a road drawn twice is loose too, though two lines leave it.
    is_loose = np.abs(mesh.totals(mesh.directions(flat))) >= _ONE_DIRECTION * degree
    loose = is_loose[end]
    half = mesh.a_half_at()[end]
    allowed = (
        (road != own_road)
        & (loose | at_node | (gap <= _TOUCHING_METRES))
        & _may_join(mesh, half, segment, along, loose, at_node & is_loose[corner])
    )
    pairs = pd.DataFrame(
        {
            "end": end,
            "feature": mesh.halves("feature")[half],
            "loose": loose,
            "gap": gap,
            "segment": segment,
            "along": along,
            "vertex": vertex,
        }
    )[allowed]
    return pairs.iloc[best_of_each(road[allowed], ~at_node[allowed], gap[allowed])]


def joined(mesh: Mesh, plane: Plane, misses: pd.DataFrame) -> Mesh:
    """Move each end onto the road that it missed, with a new vertex there if need be."""
    target = misses["vertex"].to_numpy().copy()
    cuts = misses[target < 0]
    target[target < 0] = len(mesh.points) + np.arange(len(cuts))
    cut = cut_at(mesh, plane, cuts["segment"].to_numpy(), cuts["along"].to_numpy())
    group = groups(len(cut.points), misses["end"].to_numpy(), target)
    anchor = best_of_each(group, -cut.degrees())[group]
    segments = cut.segments.assign(u=anchor[cut.segments["u"]], v=anchor[cut.segments["v"]])
    return Mesh(cut.points, segments[segments["u"] != segments["v"]].reset_index(drop=True))


def _local_roads(flat: Floats, end: Ints, u: Ints, v: Ints, metres: float) -> tuple[Ints, Ints]:
    """Segments near an end are one road if they hang together within `metres` of it.

    For each pair of an end and a segment, returns the end's own road and the segment's.
    """
    ends, vertices = np.tile(end, 3), np.concatenate([end, u, v])
    far = np.hypot(*(flat[vertices] - flat[ends]).T) > metres
    own, at_u, at_v = np.split(numbered(ends, vertices, np.cumsum(far) * far), 3)
    road = groups(len(ends), at_u, at_v)
    return road[own], road[at_u]


def _may_join(
    mesh: Mesh, own: Ints, segment: Ints, along: Floats, loose: Flags, target_loose: Flags
) -> Flags:
    """Whether levels and limited access let the half segment `own` join. Two loose ends may."""
    other = segment + len(mesh.segments) * (along >= 0.5)
    level, ramp = mesh.halves("u_level", "v_level"), mesh.halves("ramp")
    limited = mesh.halves("limited_access") & ~ramp
    may_enter = mesh.halves("may_enter") | limited
    enters_well = ~limited[other] | target_loose | (loose & may_enter[own]) | ramp[own]
    leaves_well = ~limited[own] | loose | (target_loose & may_enter[other])
    return ((level[own] == level[other]) | (loose & target_loose)) & enters_well & leaves_well


def cut_at(mesh: Mesh, plane: Plane, segment: Ints, along: Floats) -> Mesh:
    """The mesh with a new vertex, numbered after the old ones, so far `along` each `segment`."""
    old, count = mesh.segments, len(mesh.segments)
    start, end = (plane.to_metres(mesh.points[old[c].to_numpy()[segment]]) for c in ("u", "v"))
    points = np.vstack([mesh.points, plane.to_degrees(start + along[:, None] * (end - start))])
    parent = np.concatenate([np.arange(count), segment])
    begins = np.concatenate([np.zeros(count), along])
    u = np.concatenate([old["u"], np.arange(len(mesh.points), len(points))])
    order = np.lexsort((begins, parent))
    parent, begins, u = parent[order], begins[order], u[order]
    last = np.diff(parent, append=-1) != 0
    parts = old.iloc[parent].reset_index(drop=True)
    share = np.where(last, 1, np.roll(begins, -1)) - begins
    segments = parts.assign(
        u=u,
        v=np.where(last, parts["v"], np.roll(u, -1)),
        first=parts["first"] & (order < count),
        last=parts["last"] & last,
        metres=parts["metres"] * share,
    )
    return Mesh(points, segments)
