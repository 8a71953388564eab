"""Trips from a CSV or Excel table, and the vehicle types of a feed's routes."""

import logging
from dataclasses import replace
from pathlib import Path

from snowroute.chains import Trip
from snowroute.errors import InputError, did_you_mean
from snowroute.files.tables import Row, format_clock, read_table
from snowroute.transit.timetable import (
    FILTERED,
    MAX_SECONDS,
    MAX_TRIPS,
    NO_TIME,
    Terminal,
    Timetable,
)

log = logging.getLogger(__name__)

_ALIASES = {
    "trip_id": ("trip", "id", "trip_number", "trip_no"),
    "from": ("origin", "from_stop", "from_terminal", "start_terminal"),
    "depart": ("departure", "departure_time", "departs", "start_time", "start", "dep"),
    "to": ("destination", "to_stop", "to_terminal", "end_terminal"),
    "arrive": ("arrival", "arrival_time", "arrives", "end_time", "end", "arr"),
    "tolerance": ("shift", "tolerance_min"),
    "early": ("tolerance_early", "max_early"),
    "late": ("tolerance_late", "max_late"),
    "vehicle_type": ("type", "bus_type"),
    "route": ("line", "route_id"),
    "block": ("block_id",),
}
_HALF_DAY = 12 * 3600


def read_trip_table(path: Path, routes: tuple[str, ...] = ()) -> Timetable:
    """The timetable in a table with a row for each trip. Given `routes`, only theirs are kept."""
    table = read_table(path, ["from", "depart", "to", "arrive"], _ALIASES, most_rows=MAX_TRIPS)
    for key in table.headings.keys() - {*_ALIASES, "kind", "from_name", "to_name"}:
        if (hint := did_you_mean(key, _ALIASES)).endswith("?"):
            log.warning("%s: the column '%s' is not used.%s", path, table.headings[key], hint)
    lines = {row.get("route").casefold(): row.get("route") for row in table.rows}
    for route in routes:
        if route.casefold() not in lines:
            hint = did_you_mean(route, filter(None, lines.values()))
            raise InputError(f"{path} has no '{route}' in a column 'route'.{hint}")

    timetable = Timetable(path, [], {}, credits=[f"Timetable: {path.name}"])
    first_line: dict[str, int] = {}
    for row in table.rows:
        if row.get("kind") == "deadhead":  # so that a blocks.csv can be read again
            timetable.leave_out(f"row {row.line}", "a deadhead")
            continue
        name = row.text("trip_id") if "trip_id" in table.headings else f"row {row.line}"
        if first_line.setdefault(name, row.line) != row.line:
            raise row.error("trip_id", f"'{name}' is also in row {first_line[name]}. Rename one.")
        if routes and row.get("route").casefold() not in map(str.casefold, routes):
            timetable.leave_out(name, FILTERED)
        else:
            _add_trip(timetable, name, row)
    if not timetable.trips:
        raise InputError(
            f"{path} has no trips. Each needs a row, and must arrive after it departs."
        )
    _warn_of_near_twins(timetable)
    return timetable


def _add_trip(timetable: Timetable, name: str, row: Row) -> None:
    origin, destination = row.text("from"), row.text("to")
    depart, arrive = row.clock("depart"), row.clock("arrive")
    if arrive > MAX_SECONDS:
        raise row.error("arrive", f"times may run to {MAX_SECONDS // 3600} hours at most.")
    if arrive < depart:
        fix = f"If it ends after midnight, write {format_clock(arrive + 2 * _HALF_DAY)}."
        raise row.error("arrive", f"the trip arrives before it departs, {row.get('depart')}. {fix}")
    if arrive == depart:
        timetable.leave_out(name, NO_TIME)
        return
    line, vehicle_type = row.get("route"), row.get("vehicle_type")
    timetable.trips.append(
        Trip(name, origin, depart, destination, arrive, line=line, vehicle_type=vehicle_type)
    )
    for terminal, column in ((origin, "from_name"), (destination, "to_name")):
        timetable.terminals.setdefault(terminal, Terminal(row.get(column) or terminal))
    if row.get("block"):
        timetable.agency_blocks[name] = row.get("block")
    timetable.tolerances[name] = _tolerance(row, "early"), _tolerance(row, "late")


def _tolerance(row: Row, side: str) -> int | None:
    column = side if row.get(side) else "tolerance"
    return round(row.number(column, 0, 1440) * 60) if row.get(column) else None


def _warn_of_near_twins(timetable: Timetable) -> None:
    """'Main St' and 'main st' would silently cost vehicles."""
    seen: dict[str, str] = {}
    for terminal in timetable.terminals:
        twin = seen.setdefault(" ".join(terminal.casefold().split()), terminal)
        if twin != terminal:
            log.warning(
                "%s: '%s' and '%s' count as two terminals. If they are one, spell them alike.",
                timetable.source,
                twin,
                terminal,
            )


def read_route_types(path: Path, timetable: Timetable) -> None:
    """Give each trip its route's vehicle type, from a table with route and vehicle_type."""
    aliases = {key: _ALIASES[key] for key in ("route", "vehicle_type")}
    rows = read_table(path, list(aliases), aliases).rows
    types = {row.text("route").casefold(): row.text("vehicle_type") for row in rows}
    lines = {trip.line.casefold(): trip.line for trip in timetable.trips}
    for row in rows:
        if row.get("route").casefold() not in lines:
            hint = did_you_mean(row.get("route"), lines.values())
            log.warning(
                "%s", row.error("route", f"no trip is of route '{row.get('route')}'.{hint}")
            )
    timetable.trips = [
        replace(trip, vehicle_type=types.get(trip.line.casefold(), trip.vehicle_type))
        for trip in timetable.trips
    ]
