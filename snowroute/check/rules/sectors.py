"""Roads that are tied to a depot."""

from collections.abc import Iterator

from snowroute.check.evidence import Evidence
from snowroute.check.faults import Fault


def sectors_kept(evidence: Evidence) -> Iterator[Fault]:
    """The rule `sector`: only that depot serves the road, though any may drive it."""
    for route, leg, road, _ in evidence.services():
        if road.sector and road.sector != route.saved.depot:
            message = f"the road belongs to depot {road.sector}, not to {route.saved.depot}."
            yield leg.fault("sector", message)
