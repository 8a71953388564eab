"""Saying where: at a cross street, or so far past the last one."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from snowroute.reports.directions.streets import Streets, Way

_SAME_JUNCTION_METRES = 20
_SAME_NAME_METRES = 250  # a slip road or a crescent that meets again within this is no landmark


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
        left_behind, onto = streets.names[arriving.piece], streets.names[leaving.piece]
        crossing = streets.cross_street(arriving, leaving)
        if crossing and (crossing != last.name or metres > _SAME_NAME_METRES):
            last, metres = Landmark(crossing, 0.0), 0.0
        # The far side of a wide junction is still that junction.
        is_there = metres <= _SAME_JUNCTION_METRES and last.name != onto
        if (
            not (crossing or is_there)
            and left_behind != onto
            and _joins(streets, arriving, leaving)
        ):
            found.append(Landmark(onto, 0.0))
        else:
            found.append(last._replace(distance=0.0) if is_there else last)
        if not crossing and leaving == arriving.reversed():
            last, metres = Landmark("the U-turn", 0.0), math.inf
        elif not crossing and left_behind != onto:
            last, metres = Landmark(streets.signs[arriving.piece] or "the turn", 0.0), math.inf
    return found


def entrances_passed(streets: Streets, ways: Sequence[Way]) -> int:
    """How often a truck on these ways could have turned, to the same side, into the last's road."""
    *before, into = ways
    name, to_the_right = streets.signs[into.piece], streets.angle(before[-1], into) > 0
    count, metres = 0, 0.0  # back from the last entrance counted
    for arriving, leaving in reversed(list(pairwise(before))):
        metres += streets.metres[leaving.piece]
        if metres > _SAME_JUNCTION_METRES and any(
            streets.signs[way.piece] == name != streets.names[leaving.piece]
            and streets.is_legal(way)
            and (streets.angle(arriving, way) > 0) == to_the_right
            for way in streets.side_roads(arriving, leaving)
        ):
            count, metres = count + 1, 0.0
    return count if name else 0


def _joins(streets: Streets, arriving: Way, leaving: Way) -> bool:
    """Whether the truck runs into a named road that also comes from elsewhere, as off a ramp."""
    name = streets.signs[leaving.piece]
    others = streets.side_roads(arriving, leaving)
    return bool(name) and any(streets.signs[way.piece] == name for way in others)
