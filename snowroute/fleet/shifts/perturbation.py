"""The perturbation algorithm of Ankolekar, Patel and Saha (1980).

One terminal at a time, it delays departures and advances arrivals out of the peaks, as far as
that can go without raising the peak at each trip's other end.
"""

from collections import defaultdict
from collections.abc import Sequence

from snowroute.chains import DeficitFunction, Trip
from snowroute.fleet.bounds import PeakDistance
from snowroute.fleet.deadline import Deadline


def perturb(trips: Sequence[Trip], deadline: Deadline) -> list[Trip]:
    """The same trips, in order, shifted where that lowers the fleet without deadheads."""
    timetable = _Timetable(trips)
    saved = True
    while saved:
        saved = False
        for terminal in timetable.ceiling:
            while not deadline.passed() and timetable.lower(terminal):
                saved = True
    return timetable.trips


class _Timetable:
    def __init__(self, trips: Sequence[Trip]) -> None:
        self.trips = list(trips)
        self._leaving: dict[str, list[int]] = defaultdict(list)
        self._arriving: dict[str, list[int]] = defaultdict(list)
        for index, trip in enumerate(trips):
            self._leaving[trip.origin].append(index)
            self._arriving[trip.destination].append(index)
        terminals = sorted({*self._leaving, *self._arriving})
        self.ceiling = {terminal: self._deficit(terminal).maximum for terminal in terminals}
        self._rooms: dict[str, PeakDistance] = {}

    def lower(self, terminal: str) -> bool:
        """Save one vehicle at the terminal, or else change nothing."""
        if not self.ceiling[terminal]:
            return False
        self._set_ceiling(terminal, -1)
        originals: dict[int, Trip] = {}
        while too_high := self._deficit(terminal).reaching(self.ceiling[terminal] + 1):
            index, seconds = self._best_move(terminal, *too_high[0])
            if not seconds:
                for index, trip in originals.items():
                    self._replace(index, trip)
                self._set_ceiling(terminal, +1)
                return False
            originals.setdefault(index, self.trips[index])
            self._replace(index, self.trips[index].shifted(seconds))
        return True

    def _best_move(self, terminal: str, start: float, end: float) -> tuple[int, int]:
        """The trip and shift that clear most of the peak [start, end), and then move least."""
        moves = [(0.0, 0.0, 0, 0.0)]
        for index in self._leaving[terminal]:
            trip = self.trips[index]
            if trip.depart <= start < trip.depart + trip.late:
                room = self._room(trip.destination).after(trip.arrive)
                delay = min(trip.late, room, end - trip.depart)
                moves.append((trip.depart + delay - start, -delay, index, delay))
        for index in self._arriving[terminal]:
            trip = self.trips[index]
            if trip.arrive - trip.early < end <= trip.arrive:
                room = self._room(trip.origin).before(trip.depart)
                advance = min(trip.early, room, trip.arrive - start)
                moves.append((end - trip.arrive + advance, -advance, index, -advance))
        *_, index, seconds = max(moves)
        return index, int(seconds)

    def _deficit(self, terminal: str) -> DeficitFunction:
        return DeficitFunction(
            [self.trips[index].depart for index in self._leaving[terminal]],
            [self.trips[index].arrive for index in self._arriving[terminal]],
        )

    def _room(self, terminal: str) -> PeakDistance:
        if terminal not in self._rooms:
            self._rooms[terminal] = PeakDistance(self._deficit(terminal), self.ceiling[terminal])
        return self._rooms[terminal]

    def _replace(self, index: int, trip: Trip) -> None:
        self.trips[index] = trip
        self._rooms.pop(trip.origin, None)
        self._rooms.pop(trip.destination, None)

    def _set_ceiling(self, terminal: str, change: int) -> None:
        self.ceiling[terminal] += change
        self._rooms.pop(terminal, None)
