"""Two lines of one road that run side by side, and the way that traffic takes on each.

A direction is 1 for the way a piece is drawn, -1 for the other way, and 0 for both. Here traffic
keeps right, so that a driver has the other carriageway on the left.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.files.gis.features import Shapes
from snowroute.network.divided_roads.ends import Ends
from snowroute.network.geometry import best_of_each

_STRIDE_METRES = 25  # a line looks to its sides at least this often
_PARALLEL = np.cos(np.radians(15))
_NARROWEST_METRES = 2
_STREET_GAP_METRES = 30  # lines further apart may have houses between them, unless they are long
_LENGTH_PER_GAP = 15
_NEAR_METRES, _FAR_METRES = 60, 250  # how far a street looks, and a highway
_HIGHWAY_METRES = 1500  # of a road's lines must be paired nearby, before it looks far
_SHORTEST_METRES = 50
_PAIRED_SHARE, _AGREED_SHARE, _ANSWERED_SHARE = 0.8, 0.8, 0.5


class Sightings(NamedTuple):
    """The parallel lines of its own road that are seen from short strides of each piece."""

    stride: Ints  # for each sighting, the stride from which it is made
    other: Ints  # the piece that is seen
    left: Floats  # the metres to it: above 0 to the left of the drawn direction
    alike: Ints  # 1 if both are drawn the same way, and -1 if not
    piece: Ints  # for each stride, its piece
    metres: Floats  # and its length

    def share(self, strides: Ints, count: int) -> Floats:
        """For each of `count` pieces, the share of its length that these strides make up."""
        chosen = np.unique(strides)
        whole = np.bincount(self.piece, self.metres, count)
        return np.bincount(self.piece[chosen], self.metres[chosen], count) / np.maximum(whole, 1e-9)


def sightings_of(flat: Shapes, road: Ints, run: Ints, freeway: Flags) -> Sightings:
    """Look square to both sides of the lines `flat`, for other runs of the same `road`."""
    near = _look(flat, road, run, road >= 0, _NEAR_METRES)
    seeing = np.unique(near.stride)
    paired = np.bincount(road[near.piece[seeing]] + 1, near.metres[seeing], road.max() + 2)
    highway = np.isin(road, road[freeway]) | (paired[road + 1] >= _HIGHWAY_METRES)
    far = _look(flat, road, run, highway & (road >= 0), _FAR_METRES)
    kept = ~highway[near.piece[near.stride]]
    return Sightings(
        np.concatenate([near.stride[kept], far.stride + len(near.piece)]),
        np.concatenate([near.other[kept], far.other]),
        np.concatenate([near.left[kept], far.left]),
        np.concatenate([near.alike[kept], far.alike]),
        np.concatenate([near.piece, far.piece]),
        np.concatenate([near.metres * ~highway[near.piece], far.metres]),
    )


def _look(flat: Shapes, road: Ints, run: Ints, chosen: Flags, reach: float) -> Sightings:
    lines = shapely.segmentize(shapely.simplify(flat[chosen], 0.5), _STRIDE_METRES)
    points, line = shapely.get_coordinates(lines, return_index=True)
    places = points[:, 0] + 1j * points[:, 1]
    steps = np.diff(places)
    real = np.flatnonzero((np.diff(line) == 0) & (steps != 0))
    piece, step = np.flatnonzero(chosen)[line[real]], steps[real]
    middle, metres = places[real] + step / 2, np.abs(step)
    # Each road lies in a plane of its own, out of reach of the others.
    tree = KDTree(np.column_stack([middle.real, middle.imag, road[piece] * 2.0 * reach]))
    pairs = tree.query_pairs(reach, output_type="ndarray")
    pairs = pairs[run[piece[pairs[:, 0]]] != run[piece[pairs[:, 1]]]]
    here, there = np.concatenate([pairs, pairs[:, ::-1]]).T
    ahead = (step[here] / metres[here]).conj()
    offset, other_step = (middle[there] - middle[here]) * ahead, step[there] * ahead
    seen = (
        (np.abs(other_step.real) >= _PARALLEL * metres[there])
        & (np.abs(offset.real) <= np.abs(other_step.real) / 2 + 0.01)
        & (np.abs(offset.imag) >= _NARROWEST_METRES)
    )
    alike = np.sign(other_step.real[seen]).astype(np.int64)
    return Sightings(here[seen], piece[there[seen]], offset.imag[seen], alike, piece, metres)


def paired_directions(seen: Sightings, run: Ints, along: Ints) -> Ints:
    """The direction of each piece whose run has a partner on one side for most of its length."""
    nearest = best_of_each(seen.stride, np.abs(seen.left))
    stride, count = seen.stride[nearest], len(seen.piece)
    left, right = (np.bincount(seen.stride, side * seen.left > 0, count) > 0 for side in (1, -1))
    piece, metres = seen.piece[stride], seen.metres[stride]
    # With a line on each side, such as a ramp and the other carriageway, a stride has no vote.
    vote = (left.astype(int) - right)[stride] * along[piece] * metres
    strides = {"paired": metres, "vote": vote, "votes": np.abs(vote)}
    strides["gap"] = np.abs(seen.left[nearest]) * metres
    runs = pd.DataFrame(strides).groupby(run[piece]).sum()
    length = np.bincount(run[seen.piece], seen.metres, run.max() + 1)[runs.index]
    widest = np.maximum(_STREET_GAP_METRES, runs["paired"] / _LENGTH_PER_GAP)
    sure = (
        (runs["votes"] >= np.maximum(_SHORTEST_METRES, runs["paired"] / 2))
        & (runs["paired"] >= _PAIRED_SHARE * length)
        & (runs["vote"].abs() >= _AGREED_SHARE * runs["votes"])
        & (runs["gap"] <= widest * runs["paired"])
    )
    way = np.sign(runs["vote"][sure]).reindex(run, fill_value=0).to_numpy(np.int64)
    direction = way * along
    # A service road or a slip lane runs beside a road that has other partners, or none.
    opposed = direction[piece] * (direction[seen.other] * seen.alike)[nearest] < 0
    answered = np.bincount(run[piece], metres * opposed, run.max() + 1)
    return (
        direction
        * (answered >= _ANSWERED_SHARE * np.bincount(run[piece], metres, len(answered)))[run]
    )


def carried_on(ends: Ends, direction: Ints, kin: Flags, may_follow: Flags) -> Ints:
    """Pass directions on to the pieces that `may_follow`, nearest first.

    A piece follows when all that are in line with one of its ends agree. So a ramp follows its
    carriageway, but the road into which two carriageways merge stays two-way. `kin` tells which
    pairs of ends count.
    """
    direction, counts = direction.copy(), kin & ends.in_line
    in_line = ends.total(counts)
    while True:
        arrives = -(direction[ends.piece] * ends.outward)[ends.second] * counts
        total = ends.total(arrives)
        implied = np.sign(total) * (np.abs(total) == in_line) * ends.outward
        new = np.sign(np.add(*np.split(implied, 2))).astype(np.int64)
        new *= may_follow & (direction == 0)
        if not new.any():
            return direction
        direction += new


def facing_traffic(seen: Sightings, direction: Ints) -> Flags:
    """The one-way pieces whose nearest neighbour on the left mostly runs the other way."""
    own = direction[seen.piece[seen.stride]]
    on_left = np.flatnonzero(seen.left * own > 0)
    nearest = on_left[best_of_each(seen.stride[on_left], np.abs(seen.left[on_left]))]
    opposed = (own * direction[seen.other] * seen.alike)[nearest] < 0
    strides, count = seen.stride[nearest], len(direction)
    return seen.share(strides[opposed], count) > seen.share(strides[~opposed], count)
