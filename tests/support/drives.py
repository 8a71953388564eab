"""Fixes of made-up drives through the town of `support.town`."""

import datetime as dt
import math
from itertools import pairwise

import numpy as np

from support.networks import lon_lat
from support.town import GRID

START = dt.datetime(2026, 1, 10, 5)


def drive(*way, truck="7", minute=0, kmh=30, every=15, noise=0, blade=""):
    """Rows of (truck, time, lat, lon, blade), from so many minutes after 05:00.

    `way` has junctions ("ABC"), points in metres, and numbers: the seconds for which it stands.
    """
    knots = []
    for item in (x for each in way for x in (each if isinstance(each, str) else [each])):
        if isinstance(item, int):
            knots.append((knots[-1][0] + item, *knots[-1][1:]))
            continue
        point = tuple(1000 * x for x in GRID[item]) if isinstance(item, str) else item
        seconds = knots[-1][0] + math.dist(knots[-1][1:], point) * 3.6 / kmh if knots else 0
        knots.append((seconds, *point))
    assert all(a[0] < b[0] for a, b in pairwise(knots))
    clock, xs, ys = np.array(knots).T
    times = np.arange(0, clock[-1] + 0.01, every)
    errors = np.random.default_rng(1).normal(0, noise, (2, len(times)))
    lons, lats = lon_lat(
        np.interp(times, clock, xs) + errors[0], np.interp(times, clock, ys) + errors[1]
    )
    return [
        (truck, START + dt.timedelta(minutes=minute, seconds=seconds), lat, lon, blade)
        for seconds, lat, lon in zip(times.tolist(), lats.tolist(), lons.tolist(), strict=True)
    ]


def write_fixes(path, rows):
    lines = ["truck,time,lat,lon,blade", *(",".join(map(str, row)) for row in rows)]
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def driven(legs, least=0.05):
    """The legs of over `least` km, as in "AB BC CB"."""
    legs = legs[legs["distance"] > least]
    return " ".join(leg.road_id[:: 1 if leg.forward else -1] for leg in legs.itertuples())
