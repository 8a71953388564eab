"""Distances, headings and connected groups."""

import numpy as np
import shapely
from pyproj import Geod, Proj
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from snowroute.common.arrays import Floats, Ints
from snowroute.files.gis.features import Shapes

_EARTH = Geod(ellps="WGS84")
_HEADING_METRES = 15  # long enough to see past a kink at the kerb


class Plane:
    """A map in metres, true in angle, around the middle of some longitudes and latitudes."""

    def __init__(self, points: Floats) -> None:
        lon, lat = np.quantile(points, 0.5, axis=0, method="lower")
        self._projection = Proj(proj="stere", lon_0=lon, lat_0=lat, ellps="WGS84")

    def to_metres(self, points: Floats) -> Floats:
        """Rows of (lon, lat) as rows of metres east and north of the middle."""
        return np.column_stack(self._projection(*points.T))

    def to_degrees(self, points: Floats) -> Floats:
        """Rows of metres east and north of the middle as rows of (lon, lat)."""
        return np.column_stack(self._projection(points[:, 0], points[:, 1], inverse=True))

    def flatten(self, shapes: Shapes) -> Shapes:
        """Shapes in longitude and latitude as shapes in this plane's metres."""
        return shapely.transform(np.asarray(shapes), self.to_metres)


def metres_between(first: Floats, second: Floats) -> Floats:
    """Metres over the Earth between points (lon, lat), row by row; either may be one point."""
    first, second = np.broadcast_arrays(np.atleast_2d(first), np.atleast_2d(second))
    return np.asarray(_EARTH.inv(*first.T.copy(), *second.T.copy())[2])


def headings_from_ends(flat_lines: Shapes) -> tuple[Floats, Floats]:
    """Degrees anticlockwise from east, looking into each line from its start and from its end."""
    lengths = shapely.length(flat_lines)
    reach = np.minimum(lengths / 2, _HEADING_METRES)

    def heading(here: Floats, ahead: Floats) -> Floats:
        start, end = (
            shapely.get_coordinates(shapely.line_interpolate_point(flat_lines, along))
            for along in (here, ahead)
        )
        return np.degrees(np.arctan2(end[:, 1] - start[:, 1], end[:, 0] - start[:, 0]))

    return heading(0 * reach, reach), heading(lengths, lengths - reach)


def deflection(back: Floats, onward: Floats) -> Floats:
    """Degrees turned to the left, given the headings of two roads as seen from their junction."""
    return (onward - back) % 360 - 180


def groups(count: int, first: Ints, second: Ints, connection: str = "weak") -> Ints:
    """A label for each of `count` items, the same for those that the pairs connect."""
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, connection=connection)[1].astype(np.int64)


def numbered(*columns: np.ndarray) -> Ints:
    """A number from 0 for each distinct row of these columns."""
    order = np.lexsort(columns[::-1])
    differs = np.zeros(len(order), bool)
    for column in columns:
        differs[1:] |= column[order[1:]] != column[order[:-1]]
    numbers = np.empty(len(order), np.int64)
    numbers[order] = np.cumsum(differs)
    return numbers


def best_of_each(group: Ints, *scores: np.ndarray) -> Ints:
    """For each group in rising order, its first row with the lowest scores."""
    order = np.lexsort((*scores[::-1], group))
    return order[np.unique(group[order], return_index=True)[1]]
