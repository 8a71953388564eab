"""The colours of every map and chart."""

from collections import Counter
from itertools import permutations

import numpy as np
import pandas as pd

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


def route_colours(legs: pd.DataFrame, roads: pd.DataFrame) -> dict[int, str]:
    """A colour for each route, unlike those of the routes that it meets while serving.

    Where a route has more neighbours than there are colours, it shares with the one it meets least.
    """
    meetings = _meetings(legs, roads)
    chosen: dict[int, str] = {}
    uses: Counter[str] = Counter()

    def urgency(route: int) -> tuple[int, int]:
        taken = {chosen[other] for other in meetings[route] if other in chosen}
        return len(taken), len(meetings[route])

    while len(chosen) < len(meetings):
        route = max((route for route in meetings if route not in chosen), key=urgency)
        clashes: Counter[str] = Counter()
        for other in meetings[route].keys() & chosen.keys():
            clashes[chosen[other]] += meetings[route][other]
        chosen[route] = min(PALETTE, key=lambda colour: (clashes[colour], uses[colour]))
        uses[chosen[route]] += 1
    return dict(sorted(chosen.items()))


def text_colour_on(background: str) -> str:
    red, green, blue = bytes.fromhex(background.lstrip("#"))
    return INK if 0.3 * red + 0.59 * green + 0.11 * blue > 135 else "#ffffff"


def _meetings(legs: pd.DataFrame, roads: pd.DataFrame) -> dict[int, Counter[int]]:
    """For each route, the number of junctions that it shares with each other route."""
    served = legs[legs["action"] == "service"]
    ends = roads.set_index("piece").loc[served["piece"], ["u", "v"]].to_numpy()
    routes_at: dict[int, set[int]] = {}
    for node, route in zip(
        ends.ravel().tolist(), np.repeat(served["route"].to_numpy(), 2).tolist(), strict=True
    ):
        routes_at.setdefault(node, set()).add(route)
    meetings = {route: Counter[int]() for route in legs["route"].unique().tolist()}
    for routes in routes_at.values():
        for route, other in permutations(routes, 2):
            meetings[route][other] += 1
    return meetings
