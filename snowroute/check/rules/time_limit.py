"""The limit on a route's time, `max_route_minutes`."""

from collections.abc import Iterator

from snowroute.check.evidence import Evidence
from snowroute.check.faults import SLACK_SECONDS, Fault


def time_limit_kept(evidence: Evidence) -> Iterator[Fault]:
    """The rule `route-limit`: from departure to return, waits and reloads included."""
    limit = evidence.rules.max_route_seconds
    for route in evidence.routes:
        seconds = route.legs[-1].end - route.legs[0].start
        if seconds > limit + evidence.grace(route, "route-limit") + SLACK_SECONDS:
            yield route.fault(
                "route-limit",
                f"it takes {seconds / 60:.2f} minutes; max_route_minutes is {limit / 60:g}.",
            )
