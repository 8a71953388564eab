"""No more depots are used than `max_depots` allows."""

from collections.abc import Iterator

from snowroute.check.evidence import Evidence
from snowroute.check.faults import Fault


def depots_used(evidence: Evidence) -> list[str]:
    """The depots at which a route starts or reloads, in the scenario's order."""
    named = {route.saved.depot for route in evidence.routes}
    named |= {leg.saved.site for leg in evidence.legs() if leg.action == "reload"}
    return [name for name in evidence.rules.depots if name in named]


def few_enough(evidence: Evidence) -> Iterator[Fault]:
    """The rule `depot-limit`."""
    used, most = depots_used(evidence), evidence.rules.max_depots
    if len(used) > most:
        message = f"{len(used)} depots are used ({', '.join(used)}), where the limit is {most:g}."
        yield Fault("depot-limit", message)
