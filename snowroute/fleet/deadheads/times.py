"""How long an empty vehicle takes between terminals, and the deadhead trips that join a chain."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from snowroute.chains import Chain, Trip
from snowroute.common.arrays import Floats


class DeadheadTimes:
    """Whole seconds from terminal to terminal; infinite where there is no way.

    Where going by way of other terminals is quicker, or the only way, the vehicle does that.
    `direct` says that this never happens, as with straight lines, and skips the search.

    The matrix `given` holds the times as stated and `seconds` the quickest ones. `index` gives a
    terminal's row and column in both.
    """

    def __init__(self, terminals: Sequence[str], seconds: Floats, *, direct: bool = False) -> None:
        self.terminals = list(terminals)
        self.index = {terminal: k for k, terminal in enumerate(terminals)}
        self.given = np.ceil(np.round(seconds, 6))
        np.fill_diagonal(self.given, 0)
        self.seconds, self._before = self.given, None
        if not direct:
            graph = csgraph_from_dense(self.given, null_value=np.inf)
            self.seconds, self._before = shortest_path(graph, return_predecessors=True)

    def between(self, origin: str, destination: str) -> float:
        """The seconds of the quickest way from one terminal to another."""
        return float(self.seconds[self.index[origin], self.index[destination]])

    def legs(self, origin: str, destination: str, depart: int) -> list[Trip]:
        """The deadhead trips of the quickest way: none from a terminal to itself."""
        start, stops = self.index[origin], [self.index[destination]]
        while stops[-1] != start:
            last = stops[-1]
            direct = self._before is None or self.given[start, last] == self.seconds[start, last]
            stops.append(start if direct or self._before is None else self._before[start, last])
        legs = []
        for here, there in pairwise(reversed(stops)):
            arrive = depart + int(self.given[here, there])
            legs.append(
                Trip("", self.terminals[here], depart, self.terminals[there], arrive, "deadhead")
            )
            depart = arrive
        return legs


def service_trips(chains: Iterable[Chain]) -> list[Trip]:
    """The trips of all the chains in one list, without the deadheads."""
    return [trip for chain in chains for trip in chain if trip.kind == "service"]


def deadhead_seconds(chains: Iterable[Chain]) -> int:
    """The total time of the chains' deadheads, with those from and to a garage."""
    return sum(trip.duration for chain in chains for trip in chain if trip.kind != "service")


def line_changes(chains: Iterable[Chain]) -> int:
    """How often a vehicle's next service trip is of another line."""
    return sum(a.line != b.line for chain in chains for a, b in pairwise(service_trips([chain])))


def hurried(before: Trip, after: Trip, times: DeadheadTimes | None) -> list[Trip]:
    """The deadhead of a link that is taken as it is: it leaves at once, and is never late.

    Where its time is not known, it takes none.
    """
    if before.destination == after.origin:
        return []
    seconds = times.between(before.destination, after.origin) if times else np.inf
    arrive = min(before.arrive + int(seconds), after.depart) if seconds < np.inf else before.arrive
    return [Trip("", before.destination, before.arrive, after.origin, arrive, "deadhead")]


def joined(chain: Chain, times: DeadheadTimes | None) -> Chain:
    """The chain's service trips with just the deadheads that they need, each leaving at once."""
    result: Chain = []
    for trip in service_trips([chain]):
        if result and times:
            result += times.legs(result[-1].destination, trip.origin, result[-1].arrive)
        result.append(trip)
    return result
