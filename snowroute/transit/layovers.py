"""The least rest after each trip: by its terminal, by its route, or as a share of it."""

import logging
import math
import re
from collections.abc import Sequence
from functools import cache
from itertools import product
from pathlib import Path

from snowroute.errors import InputError
from snowroute.files.tables import Row, read_table
from snowroute.transit.route_names import RouteColumn
from snowroute.transit.timetable import RouteNames, Timetable

log = logging.getLogger(__name__)

MAX_LAYOVER_ROWS = 50_000

_ALIASES = {
    "terminal": ("stop", "stop_id", "stop_name", "at"),
    "route": ("line", "route_short_name", "route_name", "route_id"),
    "minutes": (
        *("layover", "min", "layover_minutes", "layover_time", "min_layover", "minimum_layover"),
        *("recovery", "recovery_time"),
    ),
    "percent": ("%", "share", "percentage", "layover_percent"),
}
_CLOCK = re.compile(r"0?0:([0-5]\d)(?::([0-5]\d))?")  # under an hour, as a spreadsheet shows it

_Rest = tuple[float, float]  # the least seconds, and the least percent of the trip
_Where = tuple[str, RouteNames | None]  # a terminal and a route; one that is empty stands for any


def trip_layovers(
    timetable: Timetable, seconds: int, percent: float, table: Path | None
) -> dict[str, int]:
    """The seconds of rest by trip id, where they differ from the usual `seconds`.

    A trip rests for the longer of a time and a `percent` of its own duration. A row of the `table`
    sets both: first one for its last terminal and its route, then the terminal, then the route.
    """
    stated, rests = _read(table, timetable) if table else {}, {}
    for trip in timetable.trips:
        least, share = stated.get(trip.id, (seconds, percent))
        rest = max(round(least), math.ceil(round(trip.duration * share / 100, 6)))
        if rest != seconds:
            rests[trip.id] = rest
    return rests


def _read(path: Path, timetable: Timetable) -> dict[str, _Rest]:
    """By the id of each trip that some row holds for."""
    table = read_table(
        path,
        (),
        _ALIASES,
        optional=list(_ALIASES),
        units={"minutes": "min"},
        most_rows=MAX_LAYOVER_ROWS,
    )
    table.warn_of_unused(_ALIASES)
    for needed in ({"terminal", "route"}, {"minutes", "percent"}):
        if not needed & table.headings.keys():
            raise InputError(f"{path} needs a column {' or '.join(sorted(needed))}.")
    column, matching = RouteColumn(table, timetable), cache(timetable.matching)
    rules: dict[_Where, _Rest] = {}
    set_in: dict[_Where, int] = {}
    unused = []
    for row in table.rows:
        name, rest = row.get("terminal"), _rest(row)
        ends = (matching(name) or matching(name.removesuffix(".0"))) if name else [""]
        routes: Sequence[RouteNames | None] = column.named(row) if row.get("route") else [None]
        if not (ends and routes):
            unused.append((row, bool(ends)))
        for where in product(ends, routes):
            if rules.setdefault(where, rest) != rest:
                other = set_in[where]
                raise row.error("minutes", f"row {other} gives another layover here. Delete one.")
            set_in[where] = row.line
    if not table.rows:
        raise InputError(f"{path} has no layovers. Add a row.")
    for row, has_terminal in unused[:1]:  # a guess at what was meant is slow, so make only one
        unknown = timetable.no_such_terminal(row.get("terminal"))
        problem = column.unknown(row) if has_terminal else row.error("terminal", unknown)
        if not rules:
            raise problem
        log.warning("%s Such rows are not used; there are %s.", problem, len(unused))
    stated = {}
    for trip in timetable.trips:
        fitting = product((trip.destination, ""), (column.route_of(trip), None))
        if best := next((where for where in fitting if where in rules), None):
            stated[trip.id] = rules[best]
    return stated


def _rest(row: Row) -> _Rest:
    """The seconds and the percent, of which one may be empty."""
    if not row.get("percent"):  # one column may hold both kinds
        is_share = row.get("minutes").endswith("%")
        return (0, _percent(row, "minutes")) if is_share else (_seconds(row), 0)
    return _seconds(row) if row.get("minutes") else 0, _percent(row, "percent")


def _seconds(row: Row) -> float:
    if clock := _CLOCK.fullmatch(row.get("minutes")):
        return 60 * int(clock[1]) + int(clock[2] or 0)
    return row.number("minutes", 0, 1440) * 60


def _percent(row: Row, column: str) -> float:
    text = row.get(column)
    bare = Row(row.table, row.line, {column: text.rstrip("% ") or text})
    percent = bare.number(column, 0, 1000) / row.table.factors.get(column, 1)
    if 0 < percent < 1 and not text.endswith("%"):
        raise row.error(column, f"{text} may be a fraction. Write {100 * percent:g} or {text}%.")
    return percent
