"""The colours of every map and chart."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from itertools import permutations

import geopandas as gpd
import numpy as np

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
INK = "#16232e"
BRAND = "#12344d"
MUTED = "#566573"
ROAD = "#c5ccd3"
ALERT = "#d0021b"

_CELLS_ACROSS = 40


def route_colours(legs: gpd.GeoDataFrame, roads: gpd.GeoDataFrame) -> dict[int, str]:
    """A colour for each route, unlike those of the routes that it meets or passes while serving.

    Where the colours run out, a route shares with one that it only passes, or else meets least.
    """
    served = legs[legs["action"] == "service"]
    routes = served["route"].tolist()
    ends = roads[["u", "v"]].to_numpy()[served["piece"]]
    meetings = _shared_places(routes * 2, ends.T.ravel().tolist())
    passings = _shared_places(routes, _cells(served))
    waiting = sorted(legs["route"].unique().tolist())
    chosen: dict[int, str] = {}

    def clashes(shared: Counter[int]) -> Counter[str]:
        by_colour: Counter[str] = Counter()
        for other in shared.keys() & chosen.keys():
            by_colour[chosen[other]] += shared[other]
        return by_colour

    while waiting:  # the route with the fewest colours left goes first
        route = max(waiting, key=lambda r: (len(clashes(meetings[r])), len(meetings[r])))
        waiting.remove(route)
        met, passed = clashes(meetings[route]), clashes(passings[route])
        uses = Counter(chosen.values())
        chosen[route] = min(PALETTE, key=lambda colour: (met[colour], passed[colour], uses[colour]))
    return dict(sorted(chosen.items()))


def text_colour_on(background: str) -> str:
    red, green, blue = bytes.fromhex(background.lstrip("#"))
    return INK if 0.3 * red + 0.59 * green + 0.11 * blue > 135 else "#ffffff"


def _cells(lines: gpd.GeoDataFrame) -> list[Hashable]:
    """The square of a coarse grid in which each line lies."""
    if lines.empty:
        return []
    corners = lines.bounds.to_numpy()[:, :2]
    side = np.ptp(corners, axis=0).max() / _CELLS_ACROSS or 1
    return list(map(tuple, (corners // side).tolist()))


def _shared_places(routes: list[int], places: list[Hashable]) -> dict[int, Counter[int]]:
    """For each route, the number of places that it shares with each other route."""
    routes_at = defaultdict(set)
    for route, place in zip(routes, places, strict=True):
        routes_at[place].add(route)
    shared: dict[int, Counter[int]] = defaultdict(Counter)
    for together in routes_at.values():
        for route, other in permutations(together, 2):
            shared[route][other] += 1
    return shared
