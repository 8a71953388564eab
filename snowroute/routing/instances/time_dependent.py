"""The time-dependent format of Vidal, Martinelli, Pham and Ha, "Arc routing with time-dependent
travel times and paths" (2021)."""

import math
import re
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from snowroute.errors import InputError
from snowroute.routing.instances.carp import Clock, Instance, Link
from snowroute.routing.instances.header import NUMBER, Header

MOST_PERIODS = 500

_LINE = re.compile(
    rf"(\d{{1,9}})\s+(\d{{1,9}})\s+({NUMBER})\s+({NUMBER})\s+(\d{{1,9}})\s*\[(.*)\]\s*\[(.*)\]",
    re.ASCII,
)


class _Direction(NamedTuple):
    """One line: an edge in one of its directions."""

    row: int
    link: Link
    changes: list[Fraction]  # the times at which the speed changes, after STARTTIME or before
    speeds: list[float]  # one more than `changes`


def read_time_dependent(header: Header, lines: list[str]) -> Instance:
    """Each edge has two lines in a row, one for each direction, and the required come first."""
    start = Fraction(str(header.figure("STARTTIME", default=0)))
    directions = [
        _direction(f"{header.path}, line {row}", row, line.strip(), start)
        for row, line in enumerate(lines, 1)
        if line.strip()[:1].isdigit()
    ]
    for there, back in zip(directions[::2], [*directions[1::2], None], strict=False):
        if not back or back.link != there.link._replace(start=there.link.end, end=there.link.start):
            raise InputError(
                f"{header.path}, line {there.row}: the next line must give the same edge in its "
                "other direction, with the same length and demand."
            )
    links, count = [each.link for each in directions[::2]], int(header.figure("EDG_REQ"))
    header.require_count(links[:count], "EDG_REQ")
    header.require_count(links[count:], "EDG_NONREQ")
    end, factor = header.figure("ENDTIME") - start, header.figure("SERVICE_SPEED_FACTOR")
    vehicles = int(header.figure("VEHICLES"))
    for key, value in (("ENDTIME", end), ("SERVICE_SPEED_FACTOR", factor), ("VEHICLES", vehicles)):
        if value <= 0:
            raise InputError(f"{header.path}: {key} leaves no way to serve anything. Raise it.")
    changes = [time for each in directions for time in each.changes if 0 < time < end]
    scale = math.lcm(*(time.denominator for time in changes))
    period = Fraction(math.gcd(*(int(time * scale) for time in changes)), scale) or Fraction(end)
    periods = int(max(changes, default=0) / period) + 1
    if periods > MOST_PERIODS:
        raise InputError(
            f"{header.path}: the times at which speeds change make {periods:,} equal periods, and "
            f"the most is {MOST_PERIODS}. Round them to multiples of one step."
        )
    middles = float(period) * (np.arange(periods) + 0.5)
    speeds = [
        np.take(each.speeds, np.searchsorted([float(time) for time in each.changes], middles))
        for each in directions
    ]
    clock = Clock(np.reshape(speeds, (-1, 2, periods)), float(period), factor, end, vehicles)
    capacity, depot = header.figure("CAPACITY"), int(header.figure("DEPOT"))
    return Instance(links[:count], links[count:], capacity, depot, clock=clock)


def _direction(place: str, row: int, line: str, start: Fraction) -> _Direction:
    match = _LINE.fullmatch(line)
    times, speeds = (match[6].split(), match[7].split()) if match else ([], [])
    if not match or not all(re.fullmatch(NUMBER, each, re.ASCII) for each in times + speeds):
        raise InputError(f"{place}: write an edge as '0 27 33 85 3 [ 21 63 ] [ 0.45 0.73 1.04 ]'.")
    changes = [Fraction(time) - start for time in times]
    if not int(match[5]) == len(speeds) == len(changes) + 1 or changes != sorted(changes):
        raise InputError(
            f"{place}: give {match[5]} speeds, and one time fewer at which they change, in order."
        )
    if min(map(float, speeds)) == 0:
        raise InputError(f"{place}: a speed is 0. Give a number above 0.")
    link = Link(int(match[1]), int(match[2]), float(match[3]), float(match[4]))
    return _Direction(row, link, changes, [float(speed) for speed in speeds])
