"""Fixes from a CSV file or a workbook, under the headings that telematics systems use."""

import logging
import math
import re
from collections import Counter
from pathlib import Path
from unicodedata import normalize

from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.files.tables import Row, Table, column_key, parse_number, read_table
from snowroute.files.tables.coordinates import AXIS_ALIASES
from snowroute.files.tables.moments import Moment, zone_offset
from snowroute.tracking.fixes.clock import moment_of
from snowroute.tracking.fixes.rows import MAX_FIXES, LoggedFix, LoggedRows

log = logging.getLogger(__name__)

_TRUCKS = ("truck", "vehicle", "veh", "unit", "asset", "equipment", "device", "fleet", "plow")
_LOGGERS = ("tracker", "avl", "modem", "gps_unit")
_IDS = ("name", "id", "number", "no", "#", "num", "nbr", "label", "code")
_MOMENTS = ("recorded", "observed", "reported", "captured", "logged", "located")
_EVENTS = ("gps", "fix", "message", "position", "location", "event", "record", "report", "log")
_STAMPS = ("time", "timestamp", "date_time", "date/time")
_STATES = ("", "_down", "_on", "_state", "_status", "_position", "_active")
_BLADES = ("blade", "plow", "plough", "front_plow", "front_blade")
_SPREADERS = ("spreader", "salter", "sander", "gritter")
# In each, the likelier heading comes first: a `datetime` beside a `messageTime` may be a summary.
_ALIASES = {
    "truck": (
        *(f"{word}_{tail}" for tail in _IDS for word in _TRUCKS),
        *(word for word in _TRUCKS if word != "plow"),
        *("snowplow", "vin", "registration", "plate", "call_sign"),
        *(f"{word}_{tail}" for tail in (*_IDS, "") for word in _LOGGERS),
        *("imei", "route", "name", "id"),
    ),
    "time": (
        *(f"{event}_{stamp}" for event in _EVENTS for stamp in _STAMPS),
        *("timestamp", "local_time", "date_time", "date/time", "date_and_time"),
        *(f"{word}_{tail}" for tail in ("at", "time") for word in _MOMENTS),
        *("utc", "gmt", "utc_time", "unix_time", "epoch", "ts", "date"),
        *(f"{event}_date" for event in _EVENTS),
    ),
    "date": ("day", *(f"{event}_date" for event in _EVENTS)),
    "time_zone": ("tz",),
    "blade": (*(word + state for word in _BLADES for state in _STATES), "plowing", "ploughing"),
    "blade_up": tuple(f"{word}_{state}" for word in _BLADES for state in ("up", "raised")),
    "spreader": (
        *(word + state for word in _SPREADERS for state in (*_STATES, "_rate")),
        *("spreading", "salting", "gritting", "spread_rate", "salt_rate", "application_rate"),
    ),
    **{
        axis: tuple(
            f"{event}{joint}{name}"
            for event in _EVENTS
            for joint in "._"
            for name in (axis, *AXIS_ALIASES[axis][:2])
        )
        for axis in ("lon", "lat")
    },
}
_NOTHING = {"", "null", "none", "nan", "n/a", "na", "#n/a", "-", "unknown"}
_YES = {"on", "yes", "y", "true", "t", "active", "engaged", "plowing", "ploughing", "spreading"}
_NO = {"off", "no", "n", "false", "f", "inactive", "disengaged", "idle"}
_POSITIONS = {"down": 1.0, "lowered": 1.0, "up": 0.0, "raised": 0.0}


def table_rows(path: Path) -> LoggedRows:
    """The truck, time, place and blade or spreader of each row. No other column is kept."""
    required = ["truck", "time", "lat", "lon"]
    table = read_table(path, required, _ALIASES, most_rows=MAX_FIXES, warn_of_unused=False)
    states = {key: _states(table, key) for key in ("blade", "blade_up", "spreader")}
    states = {key: known for key, known in states.items() if known}
    used = dict.fromkeys(table.headings[key] for key in (*required, *states))
    log.info("%s: the fixes are read from %s.", table.name, ", ".join(f"'{h}'" for h in used))
    zones = (table.remarks.get("time", ""), *re.split("_", column_key(table.headings["time"])))
    in_heading = next((z for z in map(zone_offset, zones) if z is not None), None)
    rows = LoggedRows()
    for row in table.rows:
        if any(row.get(key).casefold() in _NOTHING for key in ("time", "lat", "lon")):
            rows.unusable.append(row.line)
            continue
        lon, lat = _degrees(row, "lon", 180), _degrees(row, "lat", 90)
        if not row.get("truck") or not (lon or lat):  # a receiver without a fix reports 0, 0
            rows.unusable.append(row.line)
            continue
        known = [state[row.get(key)] for key, state in states.items() if row.get(key) in state]
        working = max(known, default=math.nan)
        moment = _moment(row, in_heading)
        rows.fixes.append(LoggedFix(row.line, row.text("truck"), moment, lon, lat, working))
    return rows


def _degrees(row: Row, axis: str, most: float) -> float:
    try:
        degrees = float(row.get(axis))  # a tenth of the time of `Row.number`
    except ValueError:
        degrees = math.nan
    if not math.isfinite(degrees) or row.table.remarks.get(axis):
        degrees = row.number(axis)
    if abs(degrees) > most:
        raise row.error(
            axis,
            f"{row.get(axis)} is not in degrees. Export the fixes as latitude and longitude "
            "(WGS 84), and check that the two headings are not swapped.",
        )
    return degrees


def _moment(row: Row, in_heading: int | None) -> Moment:
    try:
        date, seconds, offset = moment_of(row.get("time"))
    except ValueError:
        raise row.error(
            "time", f"'{row.get('time')}' is not a time. Write it like 2026-01-10 16:05:30."
        ) from None
    if offset is None:
        offset = zone_offset(row.get("time_zone")) if row.get("time_zone") else in_heading
        if offset is None and row.get("time_zone"):
            raise InputError(
                f"{row.table.name}, row {row.line}: '{row.get('time_zone')}' is not known as an "
                "offset, such as EST or -05:00. Delete that column, and give --timezone."
            )
    return Moment(date or row.get("date"), seconds, offset)


def _states(table: Table, key: str) -> dict[str, float]:
    """By each text of a column that is understood, whether it means at work.

    It is empty if most cells are not understood, since the column is then about something else.
    """
    counts = Counter(row.get(key) for row in table.rows) if key in table.headings else Counter()
    states = {
        text: _state(normalize("NFKC", text).casefold().rstrip("."), key, table.decimal_mark)
        for text in counts
        if text.casefold() not in _NOTHING
    }
    known = {text: state for text, state in states.items() if not math.isnan(state)}
    odd = sorted(states.keys() - known.keys())
    is_used = sum(counts[text] for text in known) > sum(counts[text] for text in odd)
    if odd:
        log.warning(
            "%s, column '%s': %s is not understood, so %s. Write up or down, on or off, or 1 or 0.",
            table.name,
            table.headings[key],
            listed((f"'{text[:40]}'" for text in odd), 3),
            "those cells count as empty" if is_used else "the column is not used",
        )
    return known if is_used else {}


def _state(text: str, key: str, decimal_mark: str | None) -> float:
    if text in _POSITIONS:
        return _POSITIONS[text]
    try:
        figure = 1 if text in _YES else 0 if text in _NO else parse_number(text, decimal_mark)
    except ValueError:
        return math.nan
    if figure not in (0, 1) and (key != "spreader" or figure < 0):  # a spreader may log its rate
        return math.nan
    return float((figure > 0) != (key == "blade_up"))
