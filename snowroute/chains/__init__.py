"""Trips, deficit functions and chains: the core that counts both buses and plow trucks.

Start at `trip.Trip`. `deficit` counts the vehicles that some trips need, and `linking` deals the
trips out to them. A terminal is any place where trips start or end.
"""

from snowroute.chains.deficit import (
    DeficitFunction,
    deficit_functions,
    fleet_by_terminal,
    fleet_size,
    most_at_once,
)
from snowroute.chains.linking import ChainRule, build_chains, follow_links
from snowroute.chains.trip import Chain, Trip

__all__ = [
    "Chain",
    "ChainRule",
    "DeficitFunction",
    "Trip",
    "build_chains",
    "deficit_functions",
    "fleet_by_terminal",
    "fleet_size",
    "follow_links",
    "most_at_once",
]
