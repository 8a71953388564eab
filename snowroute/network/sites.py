"""Putting depots, stores and turnarounds on the roads."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely
from shapely.ops import substring

from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.files.gis.features import Shapes
from snowroute.network.geometry import Plane, metres_between
from snowroute.network.model import Site
from snowroute.network.topology.pieces import Pieces
from snowroute.scenario.turns_schema import Turnaround

log = logging.getLogger(__name__)

FAR_METRES = 500
TOO_FAR_METRES = 50_000
_CLOSE_NODE_METRES = 20
_TURNAROUND_METRES = 100  # from its road, at most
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
        node, roads, nodes, flat = _node_on(roads, nodes, flat, plane, piece, point)
        if len(roads) > len(main):
            main, island = (np.insert(each, piece, each[piece]) for each in (main, island))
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


def with_turnarounds(
    pieces: Pieces, turnarounds: Sequence[Turnaround]
) -> tuple[Pieces, tuple[int, ...]]:
    """Put each turnaround on a node, as `placed` does. Returns the new pieces and those nodes."""
    if not turnarounds:
        return pieces, ()
    roads, nodes, plane = pieces.roads, pieces.nodes, pieces.plane
    flat, found, lost = plane.flatten(roads.geometry), set(), []
    for each in turnarounds:
        point = shapely.Point(plane.to_metres(np.array([[each.lon, each.lat]]))[0])
        away = np.nan_to_num(shapely.distance(flat, point), nan=np.inf)
        piece = int(away.argmin())
        if away[piece] > _TURNAROUND_METRES:
            lost.append(each.name or f"lon {each.lon} lat {each.lat}")
            continue
        node, roads, nodes, flat = _node_on(roads, nodes, flat, plane, piece, point)
        found.add(node)
    if lost:
        log.warning(
            "Turnarounds more than %d m from any road are not used: %s. Check their lon and lat.",
            _TURNAROUND_METRES,
            listed(lost, 5),
        )
    return replace(pieces, roads=roads, nodes=nodes), tuple(sorted(found))


def _node_on(
    roads: gpd.GeoDataFrame,
    nodes: Floats,
    flat: Shapes,
    plane: Plane,
    piece: int,
    point: shapely.Point,
) -> tuple[int, gpd.GeoDataFrame, Floats, Shapes]:
    """The piece's node beside `point`; and the roads, nodes and flat lines, cut there if needed."""
    along, length = flat[piece].project(point), flat[piece].length
    if min(along, length - along) <= _CLOSE_NODE_METRES:
        return int(roads["u" if along < length / 2 else "v"].iloc[piece]), roads, nodes, flat
    cut = plane.to_degrees(shapely.get_coordinates(flat[piece].interpolate(along)))
    rows = np.insert(np.arange(len(roads)), piece, piece)
    roads = _split(roads.iloc[rows], piece, flat[piece], along, len(nodes), cut)
    flat = flat[rows]
    flat[piece : piece + 2] = plane.flatten(roads.geometry[piece : piece + 2])
    return len(nodes), roads, np.vstack([nodes, cut]), flat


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
