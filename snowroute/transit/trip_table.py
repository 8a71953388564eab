"""Trips from a CSV or Excel table, and the vehicle types of a feed's routes."""

import logging
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from snowroute.chains import Trip
from snowroute.common.phrases import listed
from snowroute.errors import InputError, did_you_mean
from snowroute.files.tables import DAY, HOUR, Row, format_clock, read_table
from snowroute.transit.route_names import RouteColumn
from snowroute.transit.timetable import (
    FILTERED,
    MAX_SECONDS,
    MAX_TRIPS,
    NO_TIME,
    RouteNames,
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
    "km": ("distance", "length"),
}
_OPTIONAL = ("kind", "from_name", "to_name")
_SMALL_HOURS_END = 4 * HOUR
_EVENING = 18 * HOUR
_NIGHT_BREAK = 2 * HOUR  # the least pause in departures that shows where a day of service ends


def read_trip_table(
    path: Path, routes: tuple[str, ...] = (), *, lengths: bool = False
) -> Timetable:
    """The timetable in a table with a row for each trip. Given `routes`, only theirs are kept.

    With `lengths`, each trip must state its own.
    """
    table = read_table(
        path,
        ["from", "depart", "to", "arrive", *["km"] * lengths],
        {key: names for key, names in _ALIASES.items() if lengths or key != "km"},
        optional=_OPTIONAL,
        units=dict.fromkeys(("tolerance", "early", "late"), "min"),
        most_rows=MAX_TRIPS,
    )
    lines = {row.get("route").casefold(): row.get("route") for row in table.rows}
    for route in routes:
        if route.casefold() not in lines:
            hint = did_you_mean(route, filter(None, lines.values()))
            raise InputError(f"{path} has no '{route}' in a column 'route'.{hint}")

    timetable = Timetable(path, [], {}, credits=[f"Timetable: {path.name}"])
    first_line: dict[str, int] = {}
    for row in table.rows:
        if row.get("kind") in ("deadhead", "pull-out", "pull-in"):  # as in a blocks.csv
            timetable.leave_out(f"row {row.line}", f"a {row.get('kind')}")
            continue
        name = row.text("trip_id") if "trip_id" in table.headings else f"row {row.line}"
        if first_line.setdefault(name, row.line) != row.line:
            raise row.error("trip_id", f"'{name}' is also in row {first_line[name]}. Rename one.")
        if routes and row.get("route").casefold() not in map(str.casefold, routes):
            timetable.leave_out(name, FILTERED)
        else:
            _add_trip(timetable, name, row, row.number("km", 0) * 1000 if lengths else 0)
    if not timetable.trips:
        raise InputError(
            f"{path} has no trips. Each needs a row, and must arrive after it departs."
        )
    _warn_of_near_twins(timetable)
    _query_small_hours(timetable, first_line)
    return timetable


def _add_trip(timetable: Timetable, name: str, row: Row, metres: float) -> None:
    origin, destination = row.text("from"), row.text("to")
    depart, arrive = row.clock("depart"), row.clock("arrive")
    if arrive > MAX_SECONDS:
        raise row.error("arrive", f"times may run to {MAX_SECONDS // 3600} hours at most.")
    if arrive < depart:
        fix = f"If it ends after midnight, write {format_clock(arrive + DAY)}."
        raise row.error("arrive", f"the trip arrives before it departs, {row.get('depart')}. {fix}")
    if arrive == depart:
        timetable.leave_out(name, NO_TIME)
        return
    trip = Trip(name, origin, depart, destination, arrive, line=row.get("route"), metres=metres)
    timetable.trips.append(replace(trip, vehicle_type=row.get("vehicle_type")))
    for terminal, column in ((origin, "from_name"), (destination, "to_name")):
        timetable.terminals.setdefault(terminal, Terminal(row.get(column) or terminal))
    if row.get("block"):
        timetable.agency_blocks[name] = row.get("block")
    timetable.tolerances[name] = _tolerance(row, "early"), _tolerance(row, "late")


def _tolerance(row: Row, side: str) -> int | None:
    column = side if row.get(side) else "tolerance"
    return round(row.number(column, 0, 1440) * 60) if row.get(column) else None


def _query_small_hours(timetable: Timetable, rows: dict[str, int]) -> None:
    """12:05 AM counts as the day's first trip, though it is often meant as the evening's last."""
    trips = timetable.trips
    doubted: list[Trip] = []
    for before, trip in pairwise(trips):
        soon_after = trip.depart + DAY - before.depart <= _NIGHT_BREAK
        small = trip.depart < _SMALL_HOURS_END
        follows = before.depart >= _EVENING and (small or soon_after)
        if follows or (small and before in doubted[-1:]):
            doubted.append(trip)
    # In a table sorted by the clock they come first, and the night's break follows them.
    times = sorted(trip.depart for trip in trips)
    breaks = [(after - at, at) for at, after in pairwise(times) if at < _SMALL_HOURS_END]
    pause, last = max(breaks, default=(0, 0))
    if not doubted and times[-1] < DAY and times[0] + DAY - times[-1] <= _NIGHT_BREAK < pause:
        doubted = [trip for trip in trips if trip.depart <= last]
    if doubted:
        log.warning(
            "%s, row %s: a trip at %s counts as early in the morning, before the evening's trips. "
            "If it follows them, write %s, and its arrival likewise.",
            timetable.source,
            listed(rows[trip.id] for trip in doubted),
            format_clock(doubted[0].depart).removesuffix(":00"),
            format_clock(doubted[0].depart + DAY).removesuffix(":00"),
        )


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
    table = read_table(path, list(aliases), aliases)
    column, types = RouteColumn(table, timetable), dict[RouteNames, str]()
    for row in table.rows:
        if row.text("route") and not column.named(row):
            log.warning("%s", column.unknown(row))
        types |= dict.fromkeys(column.named(row), row.text("vehicle_type"))
    timetable.trips = [
        replace(trip, vehicle_type=types.get(column.route_of(trip), trip.vehicle_type))
        for trip in timetable.trips
    ]
