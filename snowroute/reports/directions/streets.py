"""The roads as a driver meets them: which way each leads, and what else meets at its ends."""

import re
from collections import defaultdict
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

_SIGHT_METRES = 20  # a road's heading is judged over this length, past any kink at the junction
_FAR_SIGHT_METRES = 100  # and over this, past the curves into and out of a large junction
_NO_NAME = re.compile(r"unnamed|unknown|no ?name", re.IGNORECASE)
_SLIVER_METRES = 6  # a shorter piece is part of the junction, not a road to be announced


class Way(NamedTuple):
    """One direction of one piece of road."""

    piece: int  # its row of `Plan.roads`; negative for a stop, which is on no road
    forward: bool  # whether it is driven in the direction in which it is drawn

    def reversed(self) -> "Way":
        """The other direction of the same piece."""
        return Way(self.piece, not self.forward)


def local_crs(roads: gpd.GeoDataFrame) -> str:
    """A projection in metres, with north up, that is true around these roads."""
    west, south, east, north = roads.total_bounds
    return f"+proj=tmerc +lon_0={(west + east) / 2} +lat_0={(south + north) / 2} +datum=WGS84"


def is_signed(name: str) -> bool:
    """Whether a street sign could bear this name, which is no stand-in such as "Unnamed Rd 12"."""
    return not _NO_NAME.match(name)


def road_names(roads: gpd.GeoDataFrame) -> list[str]:
    """What to call each piece: its name, or its id where the file names no road at all."""
    if roads["road_name"].any():
        return roads["road_name"].tolist()
    return [road_id and f"Road {road_id}" for road_id in roads["road_id"].tolist()]


class Streets:
    """The names, headings and junctions of a plan's roads. Headings are compass degrees.

    These lists are indexed by piece: `names` as in the road file, `labels` as shown to a driver,
    `signs` for the names that a street sign could bear, `on_roundabout`, the length in `metres`,
    and `is_sliver` for one too short to be announced.
    """

    def __init__(self, roads: gpd.GeoDataFrame) -> None:
        lines = roads.geometry.to_crs(local_crs(roads)).to_numpy()
        self.names: list[str] = roads["road_name"].tolist()
        self.signs = [name * is_signed(name) for name in self.names]
        self.labels = road_names(roads)
        self.on_roundabout: list[bool] = roads["roundabout"].tolist()
        self.metres: list[float] = shapely.length(lines).tolist()
        self.is_sliver = [metres < _SLIVER_METRES for metres in self.metres]
        self._starts = {True: roads["u"].tolist(), False: roads["v"].tolist()}
        self._legal = {True: roads["forward"].tolist(), False: roads["backward"].tolist()}
        self._lanes = {
            True: roads["lanes_forward"].tolist(),
            False: roads["lanes_backward"].tolist(),
        }
        drawn = {True: lines, False: shapely.reverse(lines)}
        self._headings, self._far_headings = (
            {forward: _headings(own, sight) for forward, own in drawn.items()}
            for sight in (_SIGHT_METRES, _FAR_SIGHT_METRES)
        )
        self._branches: dict[int, list[Way]] = defaultdict(list)
        for forward, nodes in self._starts.items():
            for piece, node in enumerate(nodes):
                self._branches[node].append(Way(piece, forward))

    def heading(self, way: Way) -> float:
        """The direction in which a truck sets off along `way`."""
        return self._headings[way.forward][way.piece]

    def angle(self, arriving: Way, leaving: Way) -> float:
        """The degrees turned between two ways: to the right above 0, to the left below."""
        return (self.heading(leaving) - self.heading(arriving.reversed())) % 360 - 180

    def far_angle(self, arriving: Way, leaving: Way) -> float:
        """As `angle`, but between the roads' courses before and after their junction's curves."""
        back, on = (self._far_headings[w.forward][w.piece] for w in (arriving.reversed(), leaving))
        return (on - back) % 360 - 180

    def lanes(self, way: Way) -> int:
        """The number of lanes in this direction."""
        return self._lanes[way.forward][way.piece]

    def is_legal(self, way: Way) -> bool:
        """Whether traffic may go in this direction."""
        return self._legal[way.forward][way.piece]

    def cross_street(self, arriving: Way, leaving: Way) -> str:
        """The name of the other street that meets most squarely between two ways, if any does."""
        own = {"", self.names[arriving.piece], self.names[leaving.piece]}
        others = [w for w in self.side_roads(arriving, leaving) if self.signs[w.piece] not in own]
        if not others:
            return ""
        return self.names[min(others, key=lambda w: abs(abs(self.angle(arriving, w)) - 90)).piece]

    def side_roads(self, arriving: Way, leaving: Way) -> list[Way]:
        """The other ways out of the junction between two ways, legal or not."""
        back = arriving.reversed()
        nodes = dict.fromkeys(self._starts[way.forward][way.piece] for way in (back, leaving))
        return [
            way
            for node in nodes
            for way in self._branches[node]
            if way not in (back, leaving) and not (len(nodes) > 1 and self.is_sliver[way.piece])
        ]


def _headings(lines: np.ndarray, metres: float) -> list[float]:
    sight = np.minimum(shapely.length(lines) / 2, metres)
    start = shapely.get_coordinates(shapely.get_point(lines, 0))
    east, north = (shapely.get_coordinates(shapely.line_interpolate_point(lines, sight)) - start).T
    return np.degrees(np.arctan2(east, north)).tolist()
