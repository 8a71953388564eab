"""One-ways that are given by the compass point towards which they run."""

import re
from collections.abc import Iterable

import numpy as np

from snowroute.common.arrays import Ints
from snowroute.files.gis import Features
from snowroute.network.evidence.node_ids import line_ends
from snowroute.network.standards.profiles import plain

_POINT = re.compile(
    r"(?:oneway)?(?:(n|north|nord)|(s|south|sud))?(?:(e|east|est)|(w|west|ouest))?(?:b|bound)?"
)


def heading(value: str) -> complex:
    """East + north * 1j for a value such as "N", "SW" or "Eastbound"; 0 for any other."""
    found = _POINT.fullmatch(plain(value).replace(" ", ""))
    north, south, east, west = map(bool, found.groups()) if found else [False] * 4
    return complex(east - west, north - south)


def runs_as_drawn(features: Features, column: str, values: Iterable[object]) -> Ints:
    """For each line with one of `values`, 1 if it is drawn towards that point, and -1 if away."""
    rows = np.flatnonzero(features.holds(column, values))
    start, end = np.split(line_ends(features.subset(rows)), 2)
    east, north = (end - start).T
    drawn = east * np.cos(np.radians(start[:, 1])) + 1j * north
    signed = np.array([heading(value) for value in features.text(column)[rows]], complex)
    runs = np.zeros(len(features), np.int64)
    runs[rows] = np.where((drawn * signed.conj()).real >= 0, 1, -1)
    return runs
