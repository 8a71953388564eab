"""The colours of every map and chart."""

import geopandas as gpd
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter
from scipy.sparse import csr_array

from snowroute.common.arrays import Floats

# Any two stay apart with each of the three kinds of colour blindness.
PALETTE = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#882255",
    "#56b4e9",
    "#6a51e6",
    "#ee6677",
    "#999933",
    "#332288",
    "#8c510a",
)
# From early to late. It darkens steadily, so it also reads in grey.
TIME_RAMP = ("#e3c51c", "#7ac74f", "#22a884", "#2a788e", "#414487", "#440154")
INK = "#16232e"  # text and outlines
BRAND = "#12344d"  # the background of headings
MUTED = "#566573"  # text that matters less
ROAD = "#c5ccd3"  # roads in the background, and light rules
ALERT = "#d0021b"  # unserved roads and faults

_CELLS_ACROSS = 40
_BLUR_CELLS = 2


def route_colours(legs: gpd.GeoDataFrame, roads: gpd.GeoDataFrame) -> dict[int, str]:
    """A colour for each route, unlike those of the routes that it meets or nears while serving.

    Where the colours run out, a route shares with the one that it meets least, or is furthest from.
    """
    routes = np.unique(legs["route"])
    served = legs[legs["action"] == "service"]
    owners = np.searchsorted(routes, served["route"])
    meetings = _meetings(owners, roads[["u", "v"]].to_numpy()[served["piece"]], len(routes))
    nearness = _nearness(owners, served, len(routes))
    chosen = np.zeros((len(routes), len(PALETTE)))  # a 1 for each route's colour

    def choose(route: int) -> None:
        chosen[route] = 0
        clashes = (chosen.sum(axis=0), nearness[route] @ chosen, meetings[route] @ chosen)
        chosen[route, np.lexsort(clashes)[0]] = 1

    for _ in routes:  # the route with the fewest colours left goes first
        ruled_out = np.count_nonzero(meetings @ chosen, axis=1)
        urgency = ruled_out * len(routes) + np.count_nonzero(meetings, axis=1)
        choose(int(np.where(chosen.any(axis=1), -1, urgency).argmax()))
    for route in range(len(routes)):  # again, now that each knows all its neighbours
        choose(route)
    return {
        route: PALETTE[colour]
        for route, colour in zip(routes.tolist(), chosen.argmax(axis=1), strict=True)
    }


def text_colour_on(background: str) -> str:
    """Dark or white, whichever is easier to read on a `background` given as "#rrggbb"."""
    red, green, blue = bytes.fromhex(background.lstrip("#"))
    return INK if 0.3 * red + 0.59 * green + 0.11 * blue > 135 else "#ffffff"


def _meetings(owners: NDArray[np.intp], ends: NDArray[np.intp], routes: int) -> Floats:
    """The number of junctions that each two routes share."""
    rows, nodes = np.unique([owners.repeat(2), ends.ravel()], axis=1).astype(int)
    visits = csr_array((np.ones(len(rows)), (rows, nodes)), (routes, nodes.max(initial=0) + 1))
    return (visits @ visits.T).toarray()


def _nearness(owners: NDArray[np.intp], lines: gpd.GeoDataFrame, routes: int) -> Floats:
    """How much each two routes overlap on a coarse, blurred map."""
    covered = np.zeros((routes, _CELLS_ACROSS + 1, _CELLS_ACROSS + 1))
    if len(lines):
        corners = lines.bounds.to_numpy()[:, :2]
        side = np.ptp(corners, axis=0).max() / _CELLS_ACROSS or 1
        across, up = ((corners - corners.min(axis=0)) // side).astype(int).T
        covered[owners, across, up] = 1
    blurred = gaussian_filter(covered, (0, _BLUR_CELLS, _BLUR_CELLS), mode="constant")
    return np.tensordot(covered, blurred, axes=((1, 2), (1, 2)))
