"""The fixes of one storm, read and matched, with the instant from which its minutes count."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from snowroute.errors import InputError
from snowroute.files.tables import DAY, HOUR
from snowroute.scenario import Scenario
from snowroute.tracking.fixes import FixLog, LocalClock, local_clock, read_fixes
from snowroute.tracking.matching import Matched, match_fixes

log = logging.getLogger(__name__)

_MARGIN_DEGREES = 0.01  # about a kilometre
_LEFT_DEGREES = 0.005  # a truck so far from its first fix has left its yard
_LATE_SECONDS = 6 * HOUR


@dataclass(frozen=True)
class StormLog:
    """A log on the roads. `start` and `end` are in seconds since 1970."""

    read: FixLog  # all that the file holds
    matched: Matched  # the fixes of this storm
    start: float
    end: float  # of the storm, or else of the log

    @property
    def clock(self) -> LocalClock:
        """The depots' own."""
        return self.read.clock

    def minutes(self, instants: pd.Series) -> pd.Series:
        """Instants as minutes from the start."""
        return (instants - self.start) / 60


def storm_log(
    scenario: Scenario,
    roads: gpd.GeoDataFrame,
    path: Path,
    timezone: str | None = None,
    *,
    start: str | None = None,
    end: str | None = None,
    until: float | None = None,
) -> StormLog:
    """Read the fixes in `path`, and match them to a plan's layer `roads`.

    `start` and `end` are local dates and times, outside which fixes are left out. `until` gives the
    end in minutes from the start instead. Without `start`, the scenario's counts.
    """
    west, south, east, north = roads.total_bounds
    clock = local_clock(scenario, ((west + east) / 2, (south + north) / 2), timezone)
    opens = clock.instant(start, "--start") if start else -np.inf
    closes = clock.instant(end, "--end") if end else np.inf
    if start:
        clock = replace(clock, day=clock.local(opens).date())
    read = read_fixes(path, clock)
    fixes, clock = read.fixes, read.clock
    _refuse_other_place(path, fixes, roads)
    if start:
        opens = origin = clock.instant(start, "--start")  # in the zone that the log has settled
    else:
        origin = _scenarios_start(fixes, clock)
        opens = origin - DAY / 2 if clock.day else opens
    closes = clock.instant(end, "--end") if end else closes
    kept = fixes[fixes["time"].between(opens, closes)]
    if kept.empty or (clock.day and kept["time"].min() > origin + DAY):
        first, last = (
            f"{clock.local(at):%Y-%m-%d %H:%M}" for at in fixes["time"].agg(["min", "max"])
        )
        raise InputError(
            f"{path} runs from {first} to {last}, and has no fix in the storm. Check --start and "
            "--end, or `storm.date`."
        )
    if until is not None:
        closes = origin + until * 60
        kept = kept[kept["time"] <= closes]
    matched = match_fixes(roads, kept.reset_index(drop=True))
    return StormLog(read, matched, origin, closes if closes < np.inf else kept["time"].max())


def _refuse_other_place(path: Path, fixes: pd.DataFrame, roads: gpd.GeoDataFrame) -> None:
    low, high = roads.total_bounds.reshape(2, 2) + np.c_[[-_MARGIN_DEGREES, _MARGIN_DEGREES]]
    points = fixes[["lon", "lat"]].to_numpy()
    if not ((low <= points) & (points <= high)).all(axis=1).any():
        here, there = (f"{p[1]:.2f}, {p[0]:.2f}" for p in ((low + high) / 2, np.median(points, 0)))
        raise InputError(
            f"No fix of {path} is near the roads: they lie about latitude and longitude {here}, "
            f"and the fixes about {there}. Check the files, the two headings and the minus signs."
        )


def _scenarios_start(fixes: pd.DataFrame, clock: LocalClock) -> float:
    """The scenario's `start` on the day on which the first truck left its yard."""
    places = fixes[["lon", "lat"]]
    away = (places - places.groupby(fixes["truck"]).transform("first")).abs().max(axis=1)
    left = fixes.loc[away >= min(_LEFT_DEGREES, away.max()), "time"].min()
    start = clock.start_before(left)
    if not clock.day and left - start > _LATE_SECONDS:
        log.warning(
            "Waits count from the scenario's start, %s, but the first truck left at %s. Give "
            "--start if the storm began at another time.",
            *(f"{clock.local(at):%Y-%m-%d %H:%M}" for at in (start, left)),
        )
    return start
