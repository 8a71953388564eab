"""Unit-reduction deadhead chains: the deficit-function heuristic that Ceder describes.

A terminal needs one vehicle fewer if a deadhead reaches it before its first peak. The terminal
that sends it must have a vehicle to spare for good, after its own last peak, or else be sent one
in turn before the hollow ends.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

from snowroute.chains import Trip, deficit_functions
from snowroute.chains.deficit import Interval
from snowroute.fleet.deadheads.times import DeadheadTimes


class DeadheadRule(StrEnum):
    """Network flow, or Ceder's rules 1, 2 and 3 for which deadhead to try first."""

    EXACT = "exact"  # the best deadheads, by network flow
    SHORTEST = "shortest"  # the one that takes the least time
    LATEST_START = "latest-start"  # from the hollow that starts farthest to the right
    LATEST_END = "latest-end"  # from the hollow that ends farthest to the right


class _Candidate(NamedTuple):
    origin: str
    destination: str
    seconds: float
    hollow: Interval  # the origin's; the deadhead leaves in it
    depart: float


def unit_reduction_deadheads(
    trips: Sequence[Trip], times: DeadheadTimes, rule: DeadheadRule, lower_bound: int = 0
) -> list[Trip]:
    """Insert chains of deadheads until none is left, or the fleet is down to `lower_bound`."""
    touching: dict[str, list[Trip]] = defaultdict(list)
    hollows: dict[str, list[Interval]] = {}
    needs: dict[str, int] = {}

    def insert(added: Sequence[Trip]) -> None:
        changed: dict[str, None] = {}
        for trip in added:
            for terminal in dict.fromkeys((trip.origin, trip.destination)):
                touching[terminal].append(trip)
                changed[terminal] = None
        for terminal in changed:
            deficit = deficit_functions(touching[terminal])[terminal]
            hollows[terminal], needs[terminal] = deficit.hollows(), deficit.maximum

    insert(trips)
    deadheads: list[Trip] = []
    while sum(needs.values()) > lower_bound:
        # The next-terminal rule: the longest first hollow leaves most room for a deadhead.
        order = sorted((t for t in needs if needs[t]), key=lambda t: -hollows[t][0][1])
        tried: set[tuple[str, Interval]] = set()
        chain = next(filter(None, (_find_chain(t, hollows, times, rule, tried) for t in order)), [])
        if not chain:
            break
        added = [leg for c in chain for leg in times.legs(c.origin, c.destination, int(c.depart))]
        insert(added)
        deadheads += added
    return deadheads


def _find_chain(
    terminal: str,
    hollows: dict[str, list[Interval]],
    times: DeadheadTimes,
    rule: DeadheadRule,
    tried: set[tuple[str, Interval]],
) -> list[_Candidate]:
    """Depth first: when a chain is blocked, back up and take the next candidate."""
    chain: list[_Candidate] = []
    choices = [_candidates(terminal, hollows[terminal][0][1], hollows, times, rule)]
    while choices:
        candidate = next((c for c in choices[-1] if (c.origin, c.hollow) not in tried), None)
        if candidate is None:
            choices.pop()
            del chain[-1:]
            continue
        chain.append(candidate)
        if candidate.hollow[1] == math.inf:
            break
        tried.add((candidate.origin, candidate.hollow))
        choices.append(_candidates(candidate.origin, candidate.hollow[1], hollows, times, rule))
    return chain


def _candidates(
    destination: str,
    deadline: float,
    hollows: dict[str, list[Interval]],
    times: DeadheadTimes,
    rule: DeadheadRule,
) -> Iterator[_Candidate]:
    """From each other terminal, the last hollow that a deadhead can leave in time."""
    found = []
    for origin, own in hollows.items():
        seconds = times.between(origin, destination)
        started = bisect_right(own, (deadline - seconds, math.inf))
        # The first hollow holds no vehicle that has worked yet, so it has none to spare.
        if origin != destination and started and own[started - 1][0] > -math.inf:
            hollow = own[started - 1]
            depart = min(deadline - seconds, hollow[1])
            found.append(_Candidate(origin, destination, seconds, hollow, depart))
    found.sort(key=lambda candidate: candidate.seconds)
    if rule is not DeadheadRule.SHORTEST:
        edge = 0 if rule is DeadheadRule.LATEST_START else 1
        found.sort(key=lambda candidate: -candidate.hollow[edge])
    return iter(found)
