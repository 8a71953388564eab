"""A file or folder of fixes as one table, in order of truck and time."""

import datetime as dt
import logging
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from snowroute.common.phrases import counted, listed
from snowroute.errors import InputError
from snowroute.files.tables import HOUR, is_table
from snowroute.tracking.fixes.clock import LocalClock, instants_of
from snowroute.tracking.fixes.gpx import gpx_rows
from snowroute.tracking.fixes.rows import MAX_FIXES, LoggedFix
from snowroute.tracking.fixes.table import table_rows

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class FixLog:
    """The fixes of some trucks.

    `fixes` has `truck`, `time` (seconds since 1970), `lon`, `lat` and `working`: 1 with the blade
    down or the spreader on, 0 without, and NaN where the truck has not told.
    """

    fixes: pd.DataFrame
    clock: LocalClock  # with the log's own offset, where that is surer than a guess
    repeated: int  # rows left out, since the truck has another at that second
    unusable: int  # rows left out for want of a truck, a time or a place


def read_fixes(path: Path, clock: LocalClock) -> FixLog:
    """Read a table, a GPX file, or all those in a folder."""
    files = [path]
    if path.is_dir():
        files = sorted(p for p in path.iterdir() if is_table(p) or p.suffix.lower() == ".gpx")
    tables, unusable = [], 0
    for file in files:
        rows = gpx_rows(file) if file.suffix.lower() == ".gpx" else table_rows(file)
        if rows.unusable:
            log.warning(
                "%s: left out for want of a truck, a time or a place: %s (%s).",
                *(file, counted(len(rows.unusable), "row"), listed(rows.unusable)),
            )
        unusable += len(rows.unusable)
        tables += [_timed(rows.fixes, clock, file)] if rows.fixes else []
        if sum(map(len, tables)) > MAX_FIXES:
            raise InputError(f"{path} is over the limit of {MAX_FIXES:,} fixes. Split it by storm.")
    if not tables:
        raise InputError(f"{path} has no fixes. Give a truck, a time, a latitude and a longitude.")
    fixes = pd.concat(tables).sort_values(["truck", "time", "lon", "lat"], ignore_index=True)
    distinct = fixes.drop_duplicates(["truck", "time"], ignore_index=True)
    _refuse_coarse_times(path, fixes, distinct)
    # Some systems log the blade only when it moves.
    distinct = distinct.assign(working=distinct.groupby("truck")["working"].ffill())
    clock = _with_surest_zone(clock, distinct)
    return FixLog(distinct.drop(columns="offset"), clock, len(fixes) - len(distinct), unusable)


def _timed(fixes: list[LoggedFix], clock: LocalClock, file: Path) -> pd.DataFrame:
    lines, trucks, moments, lons, lats, working = zip(*fixes, strict=True)
    times = instants_of(moments, trucks, clock, str(file))
    for row in np.flatnonzero(np.isnan(times))[:1].tolist():
        date = moments[row].date
        problem = f"'{date}' is not a date since 1990" if date else "the time has no date"
        raise InputError(f"{file}, row {lines[row]}: {problem}. Write it like 2026-01-10 16:05:30.")
    offsets = np.array([moment.offset for moment in moments], float)
    columns = {"truck": trucks, "time": times, "lon": lons, "lat": lats, "working": working}
    return pd.DataFrame(columns | {"offset": offsets})


def _refuse_coarse_times(path: Path, fixes: pd.DataFrame, distinct: pd.DataFrame) -> None:
    """Times that a spreadsheet has cut to the minute would leave most fixes out as repeats."""
    places = len(fixes.drop_duplicates(["truck", "time", "lon", "lat"]))
    if places > 1.5 * len(distinct) and not (distinct["time"] % 60).any():
        raise InputError(
            f"{path}: many fixes of one truck have the same time and different places, since the "
            "times have no seconds. Export them with seconds, or head the right column 'time'."
        )


def _with_surest_zone(clock: LocalClock, fixes: pd.DataFrame) -> LocalClock:
    """An offset near the guessed zone's is the depots' own. Any other is turned into the guess."""
    stated = fixes.dropna(subset="offset")
    if not clock.is_guessed or stated.empty:
        return clock
    first = stated.loc[stated["time"].idxmin()]
    local = clock.local(first["time"])
    apart = abs((local.utcoffset() or dt.timedelta()).total_seconds() - first["offset"])
    if apart and first["offset"] and apart <= HOUR:
        return replace(clock, zone=dt.timezone(dt.timedelta(seconds=first["offset"])))
    if apart:
        log.warning(
            "The fixes are in another time zone than the roads, whose own is guessed to be %s: the "
            "first is at %s local time. If it is not, give --timezone.",
            *(clock.zone, f"{local:%Y-%m-%d %H:%M}"),
        )
    return clock
