"""Saying where: at a cross street, or so far past the last one."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from snowroute.reports.directions.streets import Streets, Way

_SAME_JUNCTION_METRES = 20


class Landmark(NamedTuple):
    """What a driver last passed, or is at."""

    name: str  # a street, or words such as "the depot"
    distance: float  # driven since, in the scenario's unit; 0 at the place itself

    def phrase(self, prompt: str, in_words: Callable[[float], str]) -> str:
        """The prompt with this place, such as "U-turn at Elm" or "U-turn, 200 m past Elm"."""
        if not self.distance:
            return f"{prompt} at {self.name}"
        return f"{prompt}, {in_words(self.distance)} past {self.name}"


def landmarks(
    streets: Streets, ways: Sequence[Way], distances: Sequence[float], origin: str
) -> list[Landmark]:
    """The landmark at the start of each of `ways`, which are driven in a row from `origin`."""
    last, metres = Landmark(origin, 0.0), math.inf  # since the last cross street
    found = [last]
    for arriving, leaving, distance in zip(ways, ways[1:], distances, strict=False):
        last = last._replace(distance=last.distance + distance)
        metres += streets.metres[arriving.piece]
        if crossing := streets.cross_street(arriving, leaving):
            last, metres = Landmark(crossing, 0.0), 0.0
        left_behind, onto = streets.names[arriving.piece], streets.names[leaving.piece]
        # The far side of a wide junction is still that junction.
        is_there = metres <= _SAME_JUNCTION_METRES and last.name != onto
        found.append(last._replace(distance=0.0) if is_there else last)
        if not crossing and leaving == arriving.reversed():
            last, metres = Landmark("the U-turn", 0.0), math.inf
        elif not crossing and left_behind != onto:
            last, metres = Landmark(streets.signs[arriving.piece] or "the turn", 0.0), math.inf
    return found
