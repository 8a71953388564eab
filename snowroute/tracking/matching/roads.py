"""The roads as the matcher sees them: both directions of every piece, and places on them.

A truck goes where its driver takes it, so closed roads, banned turns and the wrong way of a one-way
road can all be matched. Arc `2 * piece` runs the way the piece is drawn, and `arc ^ 1` against it.
"""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from snowroute.common.arrays import Floats, Ints
from snowroute.network.geometry import Plane

_WRONG_WAY = 4.0  # a metre against a one-way road counts as so many
_CLOSED = 1.5  # and one on a closed road
_MOST_PLACES = 10  # near one point
_POINTS_AT_ONCE = 20_000


class RoadPlace(NamedTuple):
    """The point of a piece that is nearest to a fix. A hairpin may have two."""

    piece: int
    along: float  # metres from the piece's drawn start
    away: float  # metres from the fix


class RoadIndex:
    """The pieces of a plan's layer `roads`, in a plane's metres."""

    def __init__(self, roads: gpd.GeoDataFrame) -> None:
        self.plane = Plane(shapely.get_coordinates(roads.geometry.array))
        self.lines = self.plane.flatten(roads.geometry.to_numpy())
        points, owner = shapely.get_coordinates(self.lines, return_index=True)
        joined = (owner[1:] == owner[:-1]) & np.diff(points, axis=0).any(axis=1)
        self._starts, ends = points[:-1][joined], points[1:][joined]
        self._vectors, self._piece = ends - self._starts, owner[1:][joined]
        self._lengths = np.hypot(*self._vectors.T)
        before = np.cumsum(self._lengths) - self._lengths
        self._along = before - before[np.searchsorted(self._piece, self._piece)]
        self._tree = shapely.STRtree(shapely.linestrings(np.stack([self._starts, ends], axis=1)))

        tails = roads[["u", "v"]].to_numpy().ravel()
        heads = roads[["v", "u"]].to_numpy().ravel()
        legal = roads[["forward", "backward"]].to_numpy().ravel()
        closed = roads["closed"].to_numpy().repeat(2)
        head_points = [shapely.get_point(self.lines, end) for end in (-1, 0)]
        # Lists, since the search reads them one item at a time.
        self.metres: list[float] = shapely.length(self.lines).repeat(2).tolist()
        self.legal: list[bool] = legal.tolist()
        self.weight: list[float] = np.where(
            legal, np.where(closed, _CLOSED, 1), _WRONG_WAY
        ).tolist()
        self.head_xy: list[list[float]] = shapely.get_coordinates(
            np.stack(head_points, axis=1).ravel()
        ).tolist()
        leaving: dict[int, list[int]] = {}
        for arc, tail in enumerate(tails.tolist()):
            leaving.setdefault(tail, []).append(arc)
        self.onward: list[list[int]] = [leaving[head] for head in heads.tolist()]

    def metres_to_road(self, points: Floats, most: float) -> Floats:
        """Each point's distance from the nearest road; infinite beyond `most` metres."""
        pairs, metres = self._tree.query_nearest(
            shapely.points(points), most, return_distance=True, all_matches=False
        )
        away = np.full(len(points), np.inf)
        away[pairs[0]] = metres
        return away

    def places_near(self, points: Floats, radius: float) -> list[list[RoadPlace]]:
        """For each point, the nearest few places within `radius` metres, the nearest first."""
        places: list[list[RoadPlace]] = [[] for _ in points]
        for first in range(0, len(points), _POINTS_AT_ONCE):
            found = self._nearest_places(points[first : first + _POINTS_AT_ONCE], radius)
            for point, *place in zip(*(column.tolist() for column in found), strict=True):
                if len(places[first + point]) < _MOST_PLACES:
                    places[first + point].append(RoadPlace(*place))
        return places

    def _nearest_places(self, points: Floats, radius: float) -> tuple[Ints, Ints, Floats, Floats]:
        boxes = shapely.box(*(points - radius).T, *(points + radius).T)
        point, segment = self._tree.query(boxes)
        order = np.lexsort((segment, point))
        point, segment = point[order], segment[order]
        offset, vector = points[point] - self._starts[segment], self._vectors[segment]
        share = ((offset * vector).sum(axis=1) / self._lengths[segment] ** 2).clip(0, 1)
        away = np.hypot(*(offset - share[:, None] * vector).T)
        piece = self._piece[segment]
        # Along a piece, keep each segment that is nearer than those before and after it.
        follows = (np.diff(point) == 0) & (np.diff(segment) == 1) & (np.diff(piece) == 0)
        kept = away <= radius
        kept[1:] &= ~follows | (away[1:] < away[:-1])
        kept[:-1] &= ~follows | (away[:-1] <= away[1:])
        rows = np.flatnonzero(kept)
        rows = rows[np.argsort(away[rows], kind="stable")]
        along = self._along[segment] + share * self._lengths[segment]
        return point[rows], piece[rows], along[rows], away[rows]
