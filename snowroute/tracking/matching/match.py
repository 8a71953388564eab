"""All trucks' fixes to legs, steps and stops."""

import math
from dataclasses import astuple, dataclass, fields
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from snowroute.common.arrays import Floats, Ints
from snowroute.tracking.matching.legs import DrivenLeg, StepPart, legs_of
from snowroute.tracking.matching.roads import RoadIndex
from snowroute.tracking.matching.sightings import sightings_of, spikes
from snowroute.tracking.matching.viterbi import likeliest_path, search_radius

MATCHED, STANDING, OFF_ROAD, JUMP = "matched", "standing", "off the roads", "impossible jump"

_NOISE_METRES = (6.0, 25.0)  # the least and the most that is assumed
_NOISE_SAMPLE = 20_000  # fixes
_STRAY_SECONDS = 70  # a lone fix off the roads is bridged if its neighbours are no further apart


@dataclass(frozen=True)
class Matched:
    """What the fixes show. Times are seconds since 1970, and `working` is 1, 0 or NaN for unknown.

    - `legs`: in each truck's driving order, with `truck`, `trail` (the legs of one join up),
      `piece`, `forward`, `from_metres` and `to_metres` (along the piece in that direction),
      `metres`, `start`, `end`, `working` and the line in EPSG:4326.
    - `steps`: a row for each piece driven between two fixes of a moving truck, with `step` (a
      number), `piece`, `metres`, and the whole step's `truck`, `start`, `seconds` and `working`,
      which is -1 where the blade was raised or lowered about then.
    - `stops`: `truck`, `start` and `end` of each halt of a minute or more.
    - `fixes`: as given, with a `status`: `MATCHED`, `STANDING`, `OFF_ROAD` or `JUMP`.
    """

    legs: gpd.GeoDataFrame
    steps: pd.DataFrame
    stops: pd.DataFrame
    fixes: pd.DataFrame
    noise: float  # the standard deviation of a fix about its road, in metres


class _Truck(NamedTuple):
    legs: pd.DataFrame
    steps: pd.DataFrame
    stops: pd.DataFrame
    status: pd.Series


def match_fixes(roads: gpd.GeoDataFrame, fixes: pd.DataFrame) -> Matched:
    """Match `fixes`, as `read_fixes` gives them, to a plan's layer `roads`."""
    index = RoadIndex(roads)
    # A fix on the far side of the Earth is infinitely far in the plane.
    points = np.nan_to_num(index.plane.to_metres(fixes[["lon", "lat"]].to_numpy())).clip(-1e8, 1e8)
    noise = _noise(index, points, fixes["time"].to_numpy())
    placed = fixes.assign(x=points[:, 0], y=points[:, 1])
    trucks = [_match_truck(index, own, noise) for _, own in placed.groupby("truck", sort=False)]
    trucks = trucks or [_match_truck(index, placed, noise)]  # no fixes give empty tables
    legs, steps, stops, status = (pd.concat(tables) for tables in zip(*trucks, strict=True))
    steps = steps.assign(step=steps.groupby(["truck", "step"]).ngroup().to_numpy())
    return Matched(
        _with_lines(legs.reset_index(drop=True), roads, index),
        steps.reset_index(drop=True),
        stops.reset_index(drop=True),
        fixes.assign(status=status),
        noise,
    )


def _noise(index: RoadIndex, points: Floats, times: Floats) -> float:
    """From how far the fixes of moving trucks lie from their nearest roads."""
    least, most = _NOISE_METRES
    interval = np.median(abs(np.diff(times))) if len(times) > 1 else 1
    lag = math.ceil(15 / max(interval, 1))  # fixes in which a moving truck outruns the noise
    moving = points[lag:][np.hypot(*(points[lag:] - points[:-lag]).T) > 2 * most]
    away = index.metres_to_road(moving[:: len(moving) // _NOISE_SAMPLE + 1], 3 * most)
    away = away[np.isfinite(away)]
    if len(away) < 20:
        return 2 * least
    # Four in five normal errors are within 1.28 standard deviations.
    return float(np.clip(np.quantile(away, 0.8) / 1.28, least, most))


def _match_truck(index: RoadIndex, fixes: pd.DataFrame, noise: float) -> _Truck:
    points, times = fixes[["x", "y"]].to_numpy(), fixes["time"].to_numpy()
    status = np.full(len(fixes), JUMP, dtype=object)
    kept = np.flatnonzero(~spikes(points, times, noise))
    status[kept] = OFF_ROAD
    seen = sightings_of(points[kept], times[kept], noise)
    places = index.places_near(np.array([each[:2] for each in seen]), search_radius(noise))
    strays = {
        k
        for k in range(1, len(seen) - 1)
        if places[k - 1] and places[k + 1] and not places[k]
        if seen[k + 1].arrives - seen[k - 1].leaves <= _STRAY_SECONDS and not seen[k].is_stop
    }
    seen = [each for k, each in enumerate(seen) if k not in strays]
    places = [each for k, each in enumerate(places) if k not in strays]
    path = likeliest_path(index, seen, places, noise)
    for sighting, state in zip(seen, path, strict=True):
        if sighting.is_stop or state.arc >= 0:
            status[kept[sighting.first : sighting.end]] = STANDING if sighting.is_stop else MATCHED

    driven, parts = legs_of(index, seen, path)
    legs = _table([astuple(leg) for leg in driven], [field.name for field in fields(DrivenLeg)])
    working = fixes["working"].to_numpy()
    legs["working"] = _working_between(times, working, *legs[["start", "end"]].to_numpy().T)
    steps = _table(parts, StepPart._fields).astype({"step": int, "piece": int})
    fix_of = kept[np.array([each.first for each in seen], int)]
    first, last = fix_of[steps["step"] - 1], fix_of[steps["step"]]
    steps["start"], steps["seconds"] = times[first], times[last] - times[first]
    steps["working"] = _steady_state(working, first, last)
    stops = _table([(each.arrives, each.leaves) for each in seen if each.is_stop], ["start", "end"])
    truck = next(iter(fixes["truck"]), "")
    legs, steps, stops = (table.assign(truck=truck) for table in (legs, steps, stops))
    return _Truck(legs, steps, stops, pd.Series(status, fixes.index))


def _table(rows: Any, columns: Any) -> pd.DataFrame:
    return pd.DataFrame(np.array(rows, float).reshape(-1, len(columns)), columns=columns)


def _steady_state(working: Floats, first: Ints, last: Ints) -> Floats:
    """The state from fix `first` to `last`; -1 if it changes then, or a fix before or after.

    Near one change there is often another, unseen between two fixes.
    """
    changes = np.r_[0, np.cumsum(abs(np.diff(working)) > 0)]
    before, after = np.maximum(first - 1, 0), np.minimum(last + 1, len(working) - 1)
    return np.where(changes[after] > changes[before], -1, working[last])


def _working_between(times: Floats, working: Floats, starts: Floats, ends: Floats) -> Floats:
    """Whether the truck worked for most of each span. A state holds halfway to the next fix."""
    known = np.isfinite(working)
    if not known.any():
        return np.full(len(starts), np.nan)
    first, last, times = times[0], times[-1], times[known]
    edges = np.r_[first - 1, (times[1:] + times[:-1]) / 2, last + 1]
    worked = np.r_[0, np.cumsum(working[known] * np.diff(edges))]
    ends = np.maximum(ends, starts + 0.01)
    share = (np.interp(ends, edges, worked) - np.interp(starts, edges, worked)) / (ends - starts)
    return (share >= 0.5).astype(float)


def _with_lines(legs: pd.DataFrame, roads: gpd.GeoDataFrame, index: RoadIndex) -> gpd.GeoDataFrame:
    arcs = legs["arc"].to_numpy(int)
    piece, forward = arcs // 2, arcs % 2 == 0
    first, last = legs["start_along"].to_numpy(), legs["end_along"].to_numpy()
    lines = roads.geometry.to_numpy()[piece]
    lines[~forward] = shapely.reverse(lines[~forward])
    partial = np.flatnonzero((first > 0) | (last < np.array(index.metres)[arcs]))
    flat = index.plane.flatten(lines[partial])
    flat[:] = list(map(substring, flat, first[partial], last[partial]))
    lines[partial] = shapely.transform(flat, index.plane.to_degrees)
    columns = {
        "truck": legs["truck"],
        "trail": legs.groupby(["truck", "trail"], sort=False).ngroup(),
        "piece": piece,
        "forward": forward,
        "from_metres": first,
        "to_metres": last,
        "metres": last - first,
        **{name: legs[name] for name in ("start", "end", "working")},
    }
    return gpd.GeoDataFrame(columns, geometry=lines, crs=roads.crs)
