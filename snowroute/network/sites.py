"""Putting depots and stores on the roads."""

import logging
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely
from shapely.ops import substring

from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.errors import InputError
from snowroute.network.geometry import metres_between
from snowroute.network.model import Site
from snowroute.network.topology.pieces import Pieces

log = logging.getLogger(__name__)

FAR_METRES = 500
TOO_FAR_METRES = 50_000
_CLOSE_NODE_METRES = 20
# A part is weighed by its required length. One that is neither the main network nor an island is
# taken for a fault in the drawing.
_MAIN_SHARE = 1 / 3  # of the largest part
_ISLAND_SHARE = 0.05
_ISLAND_METRES = 2000
_NO_ISLAND_METRES = 1000  # a site this near the main network belongs to it


def placed(pieces: Pieces, part: Ints, places: dict[str, Floats]) -> tuple[Pieces, dict[str, Site]]:
    """Put each depot and store on a node, splitting a piece where no node is close.

    `places` holds (lon, lat) by scenario key, such as "depots.north". `part` is each piece's
    drivable part of the network, or -1. Returns the new pieces, and the sites by the same keys.
    """
    roads, nodes, plane = pieces.roads, pieces.nodes, pieces.plane
    main, island = fit_for_a_site(roads, part)
    flat = plane.flatten(roads.geometry)
    sites = {}
    for key, place in places.items():
        point = shapely.Point(plane.to_metres(place[None])[0])
        away = np.nan_to_num(shapely.distance(flat, point), nan=np.inf)
        if away.min() > TOO_FAR_METRES:
            raise InputError(_misplaced(key, place, nodes))
        fit = main if away[main].min() <= _NO_ISLAND_METRES else main | island
        piece = int(np.flatnonzero(fit)[away[fit].argmin()])
        along, length = flat[piece].project(point), flat[piece].length
        if min(along, length - along) <= _CLOSE_NODE_METRES:
            node = int(roads["u" if along < length / 2 else "v"].iloc[piece])
        else:
            node = len(nodes)
            cut = plane.to_degrees(shapely.get_coordinates(flat[piece].interpolate(along)))
            nodes = np.vstack([nodes, cut])
            rows = np.insert(np.arange(len(roads)), piece, piece)
            roads = _split(roads.iloc[rows], piece, flat[piece], along, node, cut)
            main, island, flat = main[rows], island[rows], flat[rows]
            flat[piece : piece + 2] = plane.flatten(roads.geometry[piece : piece + 2])
        metres = float(metres_between(place, nodes[node])[0])
        sites[key] = Site(node, float(place[0]), float(place[1]), metres)
        if metres > FAR_METRES:
            cut_off = " Nearer roads are closed, cut off or of limited access."
            log.warning(
                "`%s` is %.0f m from the road that its trucks will use.%s Check its lon and lat.",
                key,
                metres,
                cut_off * bool(away.min() < metres / 2),
            )
    return replace(pieces, roads=roads, nodes=nodes), sites


def fit_for_a_site(roads: gpd.GeoDataFrame, part: Ints) -> tuple[Flags, Flags]:
    """The pieces of the main network, and those of smaller parts that could have a depot."""
    is_open = ~roads["closed"].to_numpy()
    if not is_open.any():
        raise InputError("Every road is closed. Check `closures`.")
    metres = roads["metres"].to_numpy() * (part >= 0)
    work = np.bincount(part + 1, metres * roads["required"])[part + 1]
    size = work if work.any() else np.bincount(part + 1, metres)[part + 1]
    main = is_open & (size >= _MAIN_SHARE * size.max())
    ordinary = ~(roads["limited_access"] | roads["ramp"]).to_numpy()
    island = (work > 0) & (work >= min(_ISLAND_METRES, _ISLAND_SHARE * work.max()))
    return main & ordinary if (main & ordinary).any() else main, island & ordinary


def _split(
    roads: gpd.GeoDataFrame,
    piece: int,
    flat: shapely.LineString,
    along: float,
    node: int,
    cut: Floats,
) -> gpd.GeoDataFrame:
    """Make the rows `piece` and `piece + 1`, which are copies, into its two parts."""
    roads = roads.reset_index(drop=True)
    points = shapely.get_coordinates(roads.geometry[piece])
    before = shapely.get_num_coordinates(substring(flat, 0, along)) - 1
    share = along / flat.length
    roads.loc[piece, "geometry"] = shapely.LineString(np.vstack([points[:before], cut]))
    roads.loc[piece + 1, "geometry"] = shapely.LineString(np.vstack([cut, points[before:]]))
    roads.loc[piece, "v"] = roads.loc[piece + 1, "u"] = node
    roads.loc[[piece, piece + 1], "metres"] *= np.array([share, 1 - share])
    return roads


def _misplaced(key: str, place: Floats, nodes: Floats) -> str:
    lon, lat = place
    slips = {
        "Its lon has the wrong sign (west is negative)": (-lon, lat),
        "Its lat has the wrong sign (south is negative)": (lon, -lat),
        "Its lon and lat both have the wrong sign": (-lon, -lat),
        "Its lon and lat are swapped": (lat, lon),
        "Its lon and lat are swapped, and its lon has the wrong sign": (-lat, lon),
        "Its lon and lat are swapped, and its lat has the wrong sign": (lat, -lon),
    }
    problem = f"`{key}` is {metres_between(nodes, place).min() / 1000:,.0f} km from the roads."
    for slip, meant in slips.items():
        if abs(meant[1]) <= 90 and metres_between(nodes, np.array(meant)).min() <= TOO_FAR_METRES:
            return f"{problem} {slip}: write lon = {meant[0]}, lat = {meant[1]}."
    middle = np.median(nodes, axis=0)
    return (
        f"{problem} They lie around lon = {middle[0]:.3f}, lat = {middle[1]:.3f}. Correct its lon "
        "and lat or, if the roads are in the wrong place, set `roads.crs`."
    )
