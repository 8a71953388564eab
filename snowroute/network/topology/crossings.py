"""Lines that cross with no junction: a bridge, or a junction that was never drawn."""

import numpy as np
import pandas as pd
import shapely

from snowroute.common.arrays import Flags, Floats
from snowroute.network.geometry import Plane, groups, numbered
from snowroute.network.topology.loose_ends import cut_at
from snowroute.network.topology.mesh import Mesh

_AT_A_VERTEX_METRES = 0.05


def crossings_of(mesh: Mesh, plane: Plane) -> pd.DataFrame:
    """The crossings that neither levels, limited access nor parted vertices explain.

    For the two roads, the columns are `segment` and `other`, how far along each (`along`,
    `other_along`, from 0 to 1), and their `feature` and `other_feature`; `lon` and `lat` say where.
    """
    segments, flat = mesh.segments, plane.to_metres(mesh.points)
    u, v = segments["u"].to_numpy(), segments["v"].to_numpy()
    lines = shapely.linestrings(np.stack([flat[u], flat[v]], axis=1))
    first, second = shapely.STRtree(lines).query(lines)
    place = numbered(*mesh.points.T)
    level = (segments["u_level"] + segments["v_level"]).to_numpy()
    free = ~(segments["limited_access"] | segments["ramp"]).to_numpy()
    kept = (first < second) & free[first] & free[second] & (level[first] == level[second])
    for own, other in ((u, u), (u, v), (v, u), (v, v)):
        kept &= place[own[first]] != place[other[second]]
    first, second = first[kept], second[kept]
    span, apart = flat[v] - flat[u], flat[u[second]] - flat[u[first]]
    with np.errstate(divide="ignore", invalid="ignore"):
        turn = _cross(span[first], span[second])
        along, other_along = _cross(apart, span[second]) / turn, _cross(apart, span[first]) / turn
    feature = segments["feature"].to_numpy()
    found = pd.DataFrame(
        {
            "segment": first,
            "other": second,
            "along": along,
            "other_along": other_along,
            "feature": feature[first],
            "other_feature": feature[second],
        }
    )[(np.abs(along - 0.5) <= 0.5 + 1e-9) & (np.abs(other_along - 0.5) <= 0.5 + 1e-9)]
    at = flat[u[found["segment"]]] + found[["along"]].to_numpy() * span[found["segment"]]
    lon, lat = plane.to_degrees(at).T
    # A line that crosses at one of its own vertices is found with both segments there.
    once = ~pd.DataFrame(at.round(1)).assign(f=found["feature"].to_numpy()).duplicated().to_numpy()
    return found.assign(lon=lon, lat=lat)[once].reset_index(drop=True)


def with_crossings_joined(mesh: Mesh, plane: Plane, joinable: Flags) -> Mesh:
    """Make a junction of each crossing between two features that are `joinable`."""
    if not joinable.any():
        return mesh
    found = crossings_of(mesh, plane)
    found = found[joinable[found["feature"]] & joinable[found["other_feature"]]]
    segment = np.concatenate([found["segment"], found["other"]])
    along = np.concatenate([found["along"], found["other_along"]])
    u, v = (mesh.segments[end].to_numpy()[segment] for end in ("u", "v"))
    flat = plane.to_metres(mesh.points)
    inside = np.minimum(along, 1 - along) * np.hypot(*(flat[v] - flat[u]).T) > _AT_A_VERTEX_METRES
    vertex = np.where(along < 0.5, u, v)
    vertex[inside] = len(mesh.points) + np.arange(inside.sum())
    cut = cut_at(mesh, plane, segment[inside], along[inside])
    # Where three lines cross in one point, each is cut there twice.
    spot = numbered(*plane.to_metres(cut.points[vertex]).round(1).T)
    same_spot = vertex[np.unique(spot, return_index=True)[1]][spot]
    partner = np.roll(vertex, len(found))
    group = groups(len(cut.points), np.tile(vertex, 2), np.concatenate([partner, same_spot]))
    anchor = np.unique(group, return_index=True)[1][group]
    segments = cut.segments.assign(u=anchor[cut.segments["u"]], v=anchor[cut.segments["v"]])
    return Mesh(cut.points, segments[segments["u"] != segments["v"]].reset_index(drop=True))


def _cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
