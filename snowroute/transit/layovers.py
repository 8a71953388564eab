"""The least rest after each trip: by its terminal, by its route, or as a share of it."""

import logging
import math
from pathlib import Path

from snowroute.errors import InputError, did_you_mean
from snowroute.files.tables import Row, read_table
from snowroute.transit.timetable import Timetable

log = logging.getLogger(__name__)

MAX_LAYOVER_ROWS = 50_000

_ALIASES = {
    "terminal": ("stop", "stop_id", "stop_name", "at"),
    "route": ("line", "route_id"),
    "minutes": ("layover", "min", "layover_minutes", "recovery"),
    "percent": ("%", "share", "percentage", "layover_percent"),
}

_Rules = dict[tuple[str, str], tuple[float, float]]  # by terminal and route: seconds and percent


def trip_layovers(
    timetable: Timetable, seconds: int, percent: float, table: Path | None
) -> dict[str, int]:
    """The seconds of rest by trip id, where they differ from the usual `seconds`.

    A trip rests for the longer of a time and a `percent` of its own duration. A row of the `table`
    sets both: first one for its last terminal and its route, then the terminal, then the route.
    """
    rules: _Rules = {("", ""): (seconds, percent)} | (_read(table, timetable) if table else {})
    rests = {}
    for trip in timetable.trips:
        end, line = trip.destination, trip.line.casefold()
        least, share = next(
            rules[k] for k in ((end, line), (end, ""), ("", line), ("", "")) if k in rules
        )
        rest = max(round(least), math.ceil(round(trip.duration * share / 100, 6)))
        if rest != seconds:
            rests[trip.id] = rest
    return rests


def _read(path: Path, timetable: Timetable) -> _Rules:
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
    lines = {trip.line.casefold(): trip.line for trip in timetable.trips}
    rules: _Rules = {}
    set_in: dict[tuple[str, str], int] = {}
    unused = []
    for row in table.rows:
        name, line = row.get("terminal"), row.get("route").casefold()
        line = line if line in lines else line.removesuffix(".0")  # as data frames write numbers
        seconds, percent = _rest(row)
        ends = (
            timetable.matching(name) or timetable.matching(name.removesuffix(".0"))
            if name
            else [""]
        )
        if not ends:
            unused.append(row.error("terminal", timetable.no_such_terminal(name)))
        elif line and line not in lines:
            hint = did_you_mean(line, lines.values())
            unused.append(row.error("route", f"no trip is of route '{row.get('route')}'.{hint}"))
        for end in ends:
            if rules.setdefault((end, line), (seconds, percent)) != (seconds, percent):
                other = set_in[end, line]
                raise row.error("minutes", f"row {other} gives another layover here. Delete one.")
            set_in[end, line] = row.line
    if len(unused) == len(table.rows):
        raise unused[0] if unused else InputError(f"{path} has no layovers. Add a row.")
    if unused:
        log.warning("%s Such rows are not used; there are %s.", unused[0], len(unused))
    return rules


def _rest(row: Row) -> tuple[float, float]:
    """The seconds and the percent, of which one may be empty."""
    if not (text := row.get("percent")):
        return row.number("minutes", 0, 1440) * 60, 0
    percent = Row(row.table, row.line, {"percent": text.rstrip("% ")}).number("percent", 0, 1000)
    if 0 < percent < 1 and not text.endswith("%"):
        raise row.error("percent", f"{text} may be a fraction. Write {100 * percent:g} or {text}%.")
    return row.number("minutes", 0, 1440) * 60 if row.get("minutes") else 0, percent
