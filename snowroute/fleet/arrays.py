"""Trips as arrays, for the searches that look at thousands at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from snowroute.chains import Trip
from snowroute.common.arrays import Floats, Ints
from snowroute.fleet.deadheads.times import DeadheadTimes


@dataclass(frozen=True)
class TripArrays:
    """Trips as columns, in their given order. The methods take trips by their place in it."""

    terminals: list[str]  # the ids of those that the trips use, sorted
    origin: Ints  # a place in `terminals`
    destination: Ints  # a place in `terminals`
    depart: Floats  # seconds, as timetabled
    duration: Floats  # seconds
    earliest: Floats  # seconds: the soonest departure that the tolerance allows
    latest: Floats  # seconds: the last departure that it allows
    travel: Floats | None  # deadhead seconds between `terminals`, if deadheads are allowed

    @classmethod
    def of(cls, trips: Sequence[Trip], times: DeadheadTimes | None) -> Self:
        """The arrays of `trips`. Without `times`, no deadhead is allowed."""
        terminals = sorted({trip.origin for trip in trips} | {trip.destination for trip in trips})
        number = {terminal: k for k, terminal in enumerate(terminals)}
        rows = [times.index[terminal] for terminal in terminals] if times else []
        return cls(
            terminals,
            np.array([number[trip.origin] for trip in trips]),
            np.array([number[trip.destination] for trip in trips]),
            np.array([trip.depart for trip in trips], dtype=float),
            np.array([trip.duration for trip in trips], dtype=float),
            np.array([trip.depart - trip.early for trip in trips], dtype=float),
            np.array([trip.depart + trip.late for trip in trips], dtype=float),
            times.seconds[np.ix_(rows, rows)] if times else None,
        )

    def __len__(self) -> int:
        return len(self.depart)

    @property
    def widest_window(self) -> float:
        """The most seconds between a trip's earliest and latest departure, and at least 1."""
        return max(1.0, (self.latest - self.earliest).max())

    def deadhead(self, first: Ints, second: Ints) -> Floats:
        """Seconds from the end of each `first` trip to the start of each `second`, broadcast."""
        here, there = self.destination[first], self.origin[second]
        if self.travel is None:
            return np.where(here == there, 0.0, np.inf)
        return self.travel[here, there]

    def spacing(self, first: Ints, second: Ints) -> Floats:
        """The fewest seconds between the departures of two trips if one vehicle runs both."""
        return self.duration[first] + self.deadhead(first, second)

    def reach(self, trips: Ints, arrive: Floats) -> Floats:
        """The soonest that a vehicle from one of these arrivals can be at each terminal."""
        soonest = np.full(len(self.terminals), np.inf)
        np.minimum.at(soonest, self.destination[trips], arrive)
        if self.travel is None or not len(trips):
            return soonest
        held = np.isfinite(soonest)
        return (soonest[held, None] + self.travel[held]).min(axis=0)
