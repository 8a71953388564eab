"""The legal directions of the open pieces."""

import geopandas as gpd
import numpy as np

from snowroute.common.arrays import Ints
from snowroute.network.model import Arcs


def arcs_of(roads: gpd.GeoDataFrame) -> Arcs:
    """An arc for each direction in which an open piece of `roads` may be driven."""
    legal = roads[["forward", "backward"]].to_numpy() & ~roads[["closed"]].to_numpy()
    piece, side = np.nonzero(legal)
    ends = roads[["u", "v"]].to_numpy(np.int64)
    lanes = roads[["lanes_forward", "lanes_backward"]].to_numpy(np.int64)
    return Arcs(piece, side == 0, ends[piece, side], ends[piece, 1 - side], lanes[piece, side])


def successions(arcs: Arcs) -> tuple[Ints, Ints]:
    """Every pair of an arc and one that leaves its head, sorted by the first."""
    by_tail = np.argsort(arcs.tail, kind="stable")
    first, last = (
        np.searchsorted(arcs.tail[by_tail], arcs.head, side) for side in ("left", "right")
    )
    counts = last - first
    source = np.repeat(np.arange(len(counts)), counts)
    return source, by_tail[np.arange(len(source)) + (last - np.cumsum(counts))[source]]
