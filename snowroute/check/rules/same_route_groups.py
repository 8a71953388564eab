"""Passes that must share a route: a section's, and a road's two directions."""

from collections import defaultdict
from collections.abc import Iterator

from snowroute.check.evidence import Evidence, PlacedLeg
from snowroute.check.faults import Fault


def groups_whole(evidence: Evidence) -> Iterator[Fault]:
    """The rules `section` and `together`."""
    together = evidence.rules.both_directions_together
    # For each group of passes that must share a route, the first leg of each route that has some.
    groups: dict[tuple[str | int, bool, int], dict[int, PlacedLeg]] = defaultdict(dict)
    for route, leg, road, served_class in evidence.services():
        if (road.section or together) and not leg.past:
            either = together or served_class.service == "either-direction"
            first_direction = either or leg.forward == road.along_section
            group = (road.section or road.piece, first_direction, leg.saved.window)
            groups[group].setdefault(route.saved.route, leg)
    for (name, _, _), legs in groups.items():
        owner, *others = legs
        for leg in map(legs.__getitem__, others):
            if isinstance(name, str):
                yield leg.fault("section", f"the rest of section {name} is on route {owner}.")
            else:
                yield leg.fault("together", f"the road's other pass is on route {owner}.")
