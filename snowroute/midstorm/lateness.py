"""The limits that a route will pass, and by how much."""

from collections.abc import Sequence

from snowroute.network.model import Network
from snowroute.plans.replanned import Lateness, lateness
from snowroute.plans.timing import TimedLeg
from snowroute.scenario import Rules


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
        late
        for rule, seconds in excess.items()
        for late in lateness(name, rule, max(seconds, default=0.0))
    ]
