"""Putting depots, stores and turnarounds on the roads."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import geopandas as gpd
import numpy as np
import shapely

from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.files.gis.features import Shapes
from snowroute.network.geometry import metres_between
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
    if not places:
        return pieces, {}
    main, island = fit_for_a_site(pieces.roads, part)
    flat = pieces.plane.flatten(pieces.roads.geometry)
    points = shapely.points(pieces.plane.to_metres(np.array(list(places.values()))))
    beside, nearest_metres = [], []
    for (key, place), point in zip(places.items(), points, strict=True):
        away = np.nan_to_num(shapely.distance(flat, point), nan=np.inf)
        if away.min() > TOO_FAR_METRES:
            raise InputError(_misplaced(key, place, pieces.nodes))
        fit = main if away[main].min() <= _NO_ISLAND_METRES else main | island
        beside.append(np.flatnonzero(fit)[away[fit].argmin()])
        nearest_metres.append(away.min())
    pieces, nodes = _with_nodes(pieces, np.array(beside), points)
    sites = {}
    for (key, place), node, nearest in zip(places.items(), nodes, nearest_metres, strict=True):
        metres = float(metres_between(place, pieces.nodes[node])[0])
        sites[key] = Site(node, float(place[0]), float(place[1]), metres)
        if metres > FAR_METRES:
            cut_off = " Nearer roads are closed, cut off or of limited access."
            log.warning(
                "`%s` is %.0f m from the road that its trucks will use.%s Check its lon and lat.",
                key,
                metres,
                cut_off * bool(nearest < metres / 2),
            )
    return pieces, sites


def with_turnarounds(
    pieces: Pieces, turnarounds: Sequence[Turnaround]
) -> tuple[Pieces, tuple[int, ...]]:
    """Put each turnaround on a node, as `placed` does. Returns the new pieces and those nodes."""
    if not turnarounds:
        return pieces, ()
    places = np.array([(each.lon, each.lat) for each in turnarounds])
    points = shapely.points(pieces.plane.to_metres(places))
    near, piece = shapely.STRtree(pieces.plane.flatten(pieces.roads.geometry)).query_nearest(
        points, max_distance=_TURNAROUND_METRES, all_matches=False
    )
    pieces, found = _with_nodes(pieces, piece, points[near])
    far = (turnarounds[row] for row in np.setdiff1d(np.arange(len(places)), near))
    lost = [each.name or f"lon {each.lon} lat {each.lat}" for each in far]
    if lost:
        log.warning(
            "Turnarounds more than %d m from any road are not used: %s. Check their lon and lat.",
            _TURNAROUND_METRES,
            listed(lost, 5),
        )
    return pieces, tuple(sorted(set(found)))


def _with_nodes(pieces: Pieces, beside: Ints, points: Shapes) -> tuple[Pieces, list[int]]:
    """A node for each of the flat `points` on the piece `beside` it, which is cut if none is close.

    The parts of a piece that is cut follow one another in its place.
    """
    roads, plane, nodes, found = pieces.roads, pieces.plane, pieces.nodes.tolist(), []
    u, v = roads["u"].tolist(), roads["v"].tolist()
    flat = dict(zip(beside.tolist(), plane.flatten(roads.geometry.iloc[beside]), strict=True))
    stops = {piece: {0.0: u[piece], line.length: v[piece]} for piece, line in flat.items()}
    for piece, point in zip(beside.tolist(), points, strict=True):
        along, own = flat[piece].project(point), stops[piece]  # its nodes, by the metres along it
        gap, at = min((abs(at - along), at) for at in own)
        if gap > _CLOSE_NODE_METRES:
            at, own[along] = along, len(nodes)
            cut = shapely.get_coordinates(flat[piece].interpolate(along))
            nodes.append(plane.to_degrees(cut)[0].tolist())
        found.append(own[at])
    if len(nodes) == len(pieces.nodes):
        return pieces, found
    parts = np.ones(len(roads), np.int64)
    parts[list(stops)] = [len(own) - 1 for own in stops.values()]
    roads = roads.iloc[np.repeat(np.arange(len(roads)), parts)].reset_index(drop=True)
    columns = {name: roads[name].to_numpy().copy() for name in ("u", "v", "metres", "geometry")}
    first_row = np.cumsum(parts) - parts
    for piece, own in stops.items():
        drawn, line = shapely.get_coordinates(columns["geometry"][first_row[piece]]), flat[piece]
        steps = np.hypot(*np.diff(shapely.get_coordinates(line), axis=0).T)
        inner, along_inner = drawn[1:-1], np.cumsum(steps)[:-1]
        ends = {at: nodes[node] for at, node in own.items()} | {
            0.0: drawn[0],
            line.length: drawn[-1],
        }
        for row, (start, end) in enumerate(pairwise(sorted(own)), first_row[piece]):
            between = inner[(start < along_inner) & (along_inner < end)]
            columns["geometry"][row] = shapely.LineString([ends[start], *between, ends[end]])
            columns["u"][row], columns["v"][row] = own[start], own[end]
            columns["metres"][row] *= (end - start) / line.length
    columns["geometry"] = gpd.GeoSeries(columns["geometry"], crs=roads.crs)
    return replace(pieces, roads=roads.assign(**columns), nodes=np.array(nodes)), found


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
