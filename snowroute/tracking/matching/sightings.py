"""One truck's fixes as sightings: a stop is one, and so are fixes too close to tell apart."""

import math
from typing import NamedTuple

import numpy as np

from snowroute.common.arrays import Flags, Floats

GAP_SECONDS = 300  # over a longer silence, no path is guessed
STOP_SECONDS = 60  # a shorter halt, as at a traffic light, is part of driving
TOP_SPEED = 42.0  # metres a second: 150 km/h

_LEAST_STOP_RADIUS = 20.0
_LONGEST_SPIKE = 3  # fixes


class Sighting(NamedTuple):
    """Where a truck was seen. Times are seconds since 1970."""

    x: float  # in the plane's metres
    y: float
    arrives: float
    leaves: float  # later than `arrives` only at a stop
    first: int  # the truck's fixes that it stands for are `first:end`
    end: int

    @property
    def is_stop(self) -> bool:
        """Whether the truck stood here."""
        return self.leaves > self.arrives


def spikes(points: Floats, times: Floats, noise: float) -> Flags:
    """The fixes to which no truck could have jumped, and after which it is back on its way."""

    def reachable(first: int, second: int) -> bool:
        most = TOP_SPEED * (times[second] - times[first]) + 6 * noise
        return math.dist(points[first], points[second]) <= most

    spiked = np.zeros(len(times), bool)
    jumps = np.hypot(*np.diff(points, axis=0).T) > TOP_SPEED * np.diff(times) + 6 * noise
    for before in np.flatnonzero(jumps).tolist():
        later = range(before + 2, min(before + 2 + _LONGEST_SPIKE, len(times)))
        if not spiked[before]:
            back = next((fix for fix in later if reachable(before, fix)), before)
            spiked[before + 1 : back] = True
    return spiked


def sightings_of(points: Floats, times: Floats, noise: float) -> list[Sighting]:
    """The sightings of one truck's fixes, which are in order of time and `noise` metres off."""
    radius = max(_LEAST_STOP_RADIUS, 3 * noise)
    places, clock = points.tolist(), times.tolist()
    sightings: list[Sighting] = []
    first = 0
    while first < len(places):
        end, (x, y) = _stay(places, first, radius)
        last = sightings[-1] if sightings else None
        if clock[end - 1] - clock[first] >= STOP_SECONDS:
            if last and last.is_stop and math.dist((x, y), last[:2]) <= radius:
                sightings[-1] = last._replace(leaves=clock[end - 1], end=end)
            else:
                sightings.append(Sighting(x, y, clock[first], clock[end - 1], first, end))
            first = end
            continue
        x, y = places[first]
        is_near = last and not last.is_stop and math.dist((x, y), last[:2]) < 2 * noise
        if last and is_near and clock[first] - last.leaves < 10:
            sightings[-1] = last._replace(end=first + 1)
        else:
            sightings.append(Sighting(x, y, clock[first], clock[first], first, first + 1))
        first += 1
    return sightings


def _stay(places: list[list[float]], first: int, radius: float) -> tuple[int, tuple[float, float]]:
    """The end of the run of fixes from `first` that stay near their middle, and that middle.

    A lone fix that strays a little does not end a run of three or more.
    """
    (x, y), count, end = places[first], 1, first + 1
    while end < len(places):
        away = math.dist(places[end], (x, y))
        if away <= radius:
            count += 1
            x, y = x + (places[end][0] - x) / count, y + (places[end][1] - y) / count
        else:
            returns = end + 1 < len(places) and math.dist(places[end + 1], (x, y)) <= radius
            if not (returns and count >= 3 and away <= 2 * radius):
                break
        end += 1
    return end, (x, y)
