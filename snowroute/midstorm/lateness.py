"""What will be late, as figures for the summary and in words."""

import math
from collections.abc import Iterator, Sequence

from snowroute.common.phrases import listed
from snowroute.network.model import Network
from snowroute.plans.replanned import INSTANT, Lateness
from snowroute.plans.timing import TimedLeg
from snowroute.scenario import Rules

_WORDS = {
    "deadline": "Deadlines will be missed",
    "window": "Windows will be missed",
    "route-limit": "max_route_minutes will be passed",
}


def lateness_of(
    name: str, legs: Sequence[TimedLeg], rules: Rules, network: Network
) -> list[Lateness]:
    """Each kind of limit that a route with these legs passes. Minutes are rounded up to tenths."""
    if not legs:
        return []
    classes = network.roads["class"].to_numpy()
    served = [(leg, rules.classes[classes[leg.piece]]) for leg in legs if leg.action == "service"]
    excess = {
        "deadline": [leg.end - road.deadline for leg, road in served],
        "window": [
            leg.start + leg.turn_seconds - road.windows[leg.window][1]
            for leg, road in served
            if leg.window >= 0
        ],
        "route-limit": [legs[-1].end - legs[0].start - rules.max_route_seconds],
    }
    return [
        Lateness.model_validate({"route": name, "rule": rule, "minutes": minutes})
        for rule, seconds in excess.items()
        if max(seconds, default=0.0) > INSTANT / 2
        for minutes in [math.ceil((max(seconds) - INSTANT / 2) / 6) / 10]
    ]


def in_words(late: Sequence[Lateness]) -> Iterator[str]:
    """A sentence for each kind of limit, with its latest route first."""
    for rule, words in _WORDS.items():
        if own := sorted((e for e in late if e.rule == rule), key=lambda each: -each.minutes):
            routes = listed([each.route for each in own], 8)
            yield f"{words}, by up to {own[0].minutes:g} minutes, on route {routes}."
