"""Which way traffic must run on divided roads and roundabouts, from their shape alone."""

import numpy as np
import shapely

from snowroute.common.arrays import Floats, Ints
from snowroute.files.gis.features import Shapes, Texts

_MEDIAN_METRES = (3, 40)  # between the middles of two carriageways
_PARALLEL = np.cos(np.radians(15))
_SHORTEST_CARRIAGEWAY_METRES = 25
_LONGEST_RING_METRES = 350
_ROUND = 0.93  # of the area of a circle with the same perimeter; a square has 0.79


def inner_sides(flat: Shapes, names: Texts) -> Ints:
    """For each line in metres, the side of its median or its roundabout's island, as drawn.

    1 is left, -1 is right and 0 is neither. Where traffic keeps right, that side is to its left.
    """
    lengths = shapely.length(flat)
    step = np.minimum(lengths / 4, 5)
    before, middle, after = (_at(flat, lengths / 2 + k * step) for k in (-1, 0, 1))
    ahead = (after - before) / np.maximum(np.hypot(*(after - before).T), 1e-9)[:, None]
    left = ahead[:, ::-1] * [-1, 1]
    tree, islands = shapely.STRtree(flat), shapely.STRtree(_islands(flat, lengths))
    median, island = np.zeros(len(flat), np.int64), np.zeros(len(flat), np.int64)
    for side in (1, -1):
        probes = np.stack([middle + side * reach * left for reach in _MEDIAN_METRES], axis=1)
        own, other = tree.query(shapely.linestrings(probes), "intersects")
        fits = (own != other) & (names[own] == names[other])
        own, other = own[fits], other[fits]
        along = shapely.line_locate_point(flat[other], shapely.points(middle[own]))
        span = _at(flat[other], along + 5) - _at(flat[other], np.maximum(along - 5, 0))
        parallel = np.abs((span * ahead[own]).sum(1)) > _PARALLEL * np.hypot(*span.T)
        median[np.unique(own[parallel])] += side
        island[islands.query(shapely.points(middle + side * left), "within")[0]] += side
    return np.where(island != 0, island, median * (lengths >= _SHORTEST_CARRIAGEWAY_METRES))


def _at(flat: Shapes, metres: Floats) -> Floats:
    return shapely.get_coordinates(shapely.line_interpolate_point(flat, metres))


def _islands(flat: Shapes, lengths: Floats) -> Shapes:
    faces = shapely.get_parts(shapely.polygonize(flat[lengths < _LONGEST_RING_METRES]))
    around = shapely.length(faces)
    is_round = 4 * np.pi * shapely.area(faces) > _ROUND * around**2
    return faces[is_round & (around < _LONGEST_RING_METRES)]
