"""Lower bounds on the fleet. Each holds for some options only, and is offered only for those."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from snowroute.chains import DeficitFunction, Trip, fleet_size, most_at_once
from snowroute.fleet.arrays import TripArrays
from snowroute.fleet.covers import smallest_cover
from snowroute.fleet.deadheads.connections import fewest_vehicles
from snowroute.fleet.deadheads.times import DeadheadTimes


def lower_bounds(
    trips: Sequence[Trip], times: DeadheadTimes | None, period: int | None = None
) -> dict[str, int]:
    """Numbers of vehicles below which the trips cannot be run, by the name of the method.

    Only those are given that hold for the trips' tolerances, these deadhead `times` and this
    `period`, which is in seconds.
    """
    arrays = TripArrays.of(trips, times)
    flexible = any(trip.early or trip.late for trip in trips)
    bounds = {}
    if period:
        bounds["working_time"] = math.ceil(sum(trip.duration for trip in trips) / period)
    else:
        certain = ((trip.depart + trip.late, trip.arrive - trip.early) for trip in trips)
        bounds["trips_at_once"] = max(1, most_at_once(certain))
        if times:
            bounds["extended_trips"] = extended_trips_bound(arrays)
        elif flexible:
            bounds["shortened_trips_and_cover"] = sum(shortened_trips_bound(trips))
        else:
            bounds["deficit_formula"] = fleet_size(trips)
    if times or period:
        shortened = arrays.latest, arrays.earliest + arrays.duration
        name = "shortened_trips_flow" if flexible else "network_flow"
        bounds[name] = max(0, fewest_vehicles(arrays, *shortened, period))
    return bounds


def extended_trips_bound(trips: TripArrays) -> int:
    """Stern and Ceder's improved bound: a trip holds its vehicle until the first that may follow.

    With tolerances, it holds it from its latest departure to the soonest such moment.
    """
    arrive = trips.earliest + trips.duration
    freed = np.full(len(trips), trips.latest.max() + 1)
    for terminal in np.unique(trips.origin):
        leaving = np.flatnonzero(trips.origin == terminal)
        leaving = leaving[np.argsort(trips.latest[leaving])]
        soonest = np.append(np.minimum.accumulate(trips.earliest[leaving][::-1])[::-1], np.inf)
        ready = arrive + trips.deadhead(np.arange(len(trips)), leaving[:1])
        first_open = np.searchsorted(trips.latest[leaving], ready)
        freed = np.minimum(freed, np.maximum(ready, soonest[first_open]))
    return most_at_once(zip(map(int, trips.latest), map(int, freed), strict=True))


def shortened_trips_bound(trips: Sequence[Trip]) -> tuple[int, int]:
    """F* and Z* of Ankolekar and Patel (1985). Their sum holds only without deadheads.

    F* is the fleet if each trip leaves at its latest and yet arrives at its earliest, which may be
    before it leaves. A trip that cannot have its length back without reaching into a peak needs
    one more vehicle at one of its two terminals, and Z* is the fewest that serve all such trips.
    """
    events: dict[str, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for trip in trips:
        events[trip.origin][0].append(trip.depart + trip.late)
        events[trip.destination][1].append(trip.arrive - trip.early)
    deficits = {terminal: DeficitFunction(*times) for terminal, times in events.items()}
    slack = {terminal: PeakDistance(deficit) for terminal, deficit in deficits.items()}
    interference = {
        frozenset((trip.origin, trip.destination))
        for trip in trips
        if trip.early + trip.late
        > slack[trip.origin].before(trip.depart + trip.late)
        + slack[trip.destination].after(trip.arrive - trip.early)
    }
    cover, proven = smallest_cover(interference)
    shortened_fleet = sum(deficit.maximum for deficit in deficits.values())
    return shortened_fleet, len(cover) if proven else 1


class PeakDistance:
    """How far a trip can move before it raises a terminal's deficit above `level`.

    The default level is the deficit's maximum. `critical` holds the intervals that are already at
    that level.
    """

    def __init__(self, deficit: DeficitFunction, level: int | None = None) -> None:
        self.critical = deficit.reaching(deficit.maximum if level is None else level)
        self._starts = [start for start, _ in self.critical]
        self._ends = [end for _, end in self.critical]

    def before(self, departure: int) -> float:
        """The seconds by which a departure at this time can be made earlier."""
        started = bisect_left(self._starts, departure)
        return max(0, departure - self._ends[started - 1]) if started else math.inf

    def after(self, arrival: int) -> float:
        """The seconds by which an arrival at this time can be made later."""
        ended = bisect_right(self._ends, arrival)
        return max(0, self._starts[ended] - arrival) if ended < len(self._starts) else math.inf
