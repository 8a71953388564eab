"""Giving each snow section a first direction, whichever way its pieces were drawn."""

from itertools import combinations

import geopandas as gpd
import numpy as np
import shapely

from snowroute.common.arrays import Flags, Ints
from snowroute.files.gis.features import Shapes
from snowroute.network.geometry import Plane, deflection, groups, headings_from_ends

_AHEAD_DEGREES = 60
_CORNER_DEGREES = 135


def along_section(roads: gpd.GeoDataFrame, plane: Plane) -> Flags:
    """Whether each piece is drawn in its section's first direction; true if it has no section."""
    along = np.ones(len(roads), bool)
    named = roads[roads["section"] != ""]
    if len(named):
        flat = plane.flatten(named.geometry)
        stroke, forward = _strokes(named, flat)
        for rows in named.groupby("section").indices.values():
            forward[rows] = _aligned(flat[rows], stroke[rows], forward[rows])
        along[named.index] = forward
    return along


def _strokes(roads: gpd.GeoDataFrame, flat: Shapes) -> tuple[Ints, Flags]:
    """Chain a section's pieces that run on into each other; and say which run with the chain."""
    count = len(roads)
    heading = np.concatenate(headings_from_ends(flat))
    one_way = np.tile(roads["forward"] != roads["backward"], 2)
    # End `i` is the start of piece `i`, and end `i + count` is its finish.
    meeting: dict[tuple[str, int], list[int]] = {}
    for end, place in enumerate(
        zip([*roads["section"]] * 2, [*roads["u"], *roads["v"]], strict=True)
    ):
        meeting.setdefault(place, []).append(end)
    links = []
    for ends in meeting.values():
        # A corner is followed, but not into the link between two carriageways.
        plain_corner = len(ends) == 2 and one_way[ends[0]] == one_way[ends[1]]
        limit = _CORNER_DEGREES if plain_corner else _AHEAD_DEGREES
        free = set(ends)
        bends = ((abs(deflection(heading[a], heading[b])), a, b) for a, b in combinations(ends, 2))
        for bend, a, b in sorted(bends):
            if bend <= limit and {a, b} <= free:
                free -= {a, b}
                links.append((a, b))
    # Entering one piece at an end goes with entering the next at the far side of their link.
    here, there = np.array(links, np.int64).reshape(-1, 2).T
    far = np.roll(np.arange(2 * count), count)
    entry = groups(2 * count, far[np.concatenate([here, there])], np.concatenate([there, here]))
    return np.minimum(entry[:count], entry[count:]), entry[:count] <= entry[count:]


def _aligned(flat: Shapes, stroke: Ints, forward: Flags) -> Flags:
    """Turn each shorter chain to run like the nearest parts of the longer ones."""
    starts, ends = (shapely.get_coordinates(shapely.get_point(flat, i)) for i in (0, -1))
    chords = np.where(forward[:, None], ends - starts, starts - ends)
    strokes, member = np.unique(stroke, return_inverse=True)
    settled = np.zeros(len(flat), bool)
    for index in np.argsort(-np.bincount(member, shapely.length(flat)), kind="stable"):
        rows = stroke == strokes[index]
        if settled.any():
            nearest = shapely.STRtree(flat[settled]).nearest(shapely.centroid(flat[rows]))
            guide = np.exp(1j * np.angle(chords[settled][nearest] @ (1, 1j)))
            if ((chords[rows] @ (1, 1j)) * guide.conj()).real.sum() < 0:
                forward[rows], chords[rows] = ~forward[rows], -chords[rows]
        settled |= rows
    return forward
