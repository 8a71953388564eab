"""Deadhead times between terminals: from a table, in a straight line, or over roads."""

import logging
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np

from snowroute.chains import Trip
from snowroute.common.arrays import Floats
from snowroute.errors import InputError
from snowroute.files.tables import Row, read_table
from snowroute.fleet.deadheads.times import DeadheadTimes
from snowroute.transit.options import amount
from snowroute.transit.terminals import check_terminal_count, great_circle_metres, positions
from snowroute.transit.timetable import MAX_TRIPS, Timetable

log = logging.getLogger(__name__)

_ALIASES = {
    "from": ("origin", "from_stop", "from_stop_id"),
    "to": ("destination", "to_stop", "to_stop_id"),
    "minutes": ("min", "time", "duration", "deadhead", "deadhead_minutes"),
}
_NO_ENTRY = ("", "-", "\u2013", "\u2014", "x", "X")  # in a matrix


def deadhead_times(
    timetable: Timetable, kmh: float | None, table: Path | None, roads: Callable[[], Floats] | None
) -> DeadheadTimes | None:
    """The deadhead times between the timetable's terminals, or None if no option gives any.

    A pair takes its time from `table` if it is there. Otherwise it is driven at `kmh`: over the
    metres that `roads` returns, or else in a straight line.
    """
    seconds = None
    if kmh is not None:
        speed = amount("--deadhead-speed", kmh, 0.1, 2000) / 3.6
        if roads:
            seconds = roads() / speed
        else:
            seconds = great_circle_metres(positions(timetable, "A deadhead speed")) / speed
    elif roads:
        raise InputError("--roads gives distances. Add --deadhead-speed to make times of them.")
    if table:
        return DeadheadTimes(list(timetable.terminals), _from_table(table, timetable, seconds))
    if seconds is None:
        return None
    return DeadheadTimes(list(timetable.terminals), seconds, direct=not roads)


def inserted_deadheads(path: Path, timetable: Timetable, times: DeadheadTimes | None) -> list[Trip]:
    """The user's own deadheads, from a table with from, to and depart."""
    if times is None:
        raise InputError(
            "--insert-deadheads needs their times. Add --deadhead-speed or --deadheads."
        )
    aliases = {"from": _ALIASES["from"], "to": _ALIASES["to"], "depart": ("departure", "time")}
    ignored = ("arrive", "from_name", "to_name")  # as in suggested_deadheads.csv
    deadheads = []
    for row in read_table(path, list(aliases), aliases, optional=ignored, most_rows=MAX_TRIPS).rows:
        where = f"{path}, row {row.line}"
        origin, destination = (timetable.find_terminal(row.text(k), where) for k in ("from", "to"))
        if origin == destination or np.isinf(times.between(origin, destination)):
            raise row.error("to", "no deadhead leads there. Give its time, or delete the row.")
        deadheads += times.legs(origin, destination, row.clock("depart"))
    return deadheads


def _from_table(path: Path, timetable: Timetable, others: Floats | None) -> Floats:
    """A pair given one way only takes as long the other way; those not given are as in `others`."""
    check_terminal_count(timetable)
    number = {terminal: k for k, terminal in enumerate(timetable.terminals)}
    given = np.full((len(number), len(number)), np.inf)
    matching = cache(timetable.matching)
    unknown: dict[str, int] = {}
    for row, column, *names in _entries(path):
        seconds = row.number(column, 0, 1440) * 60
        unknown |= {name: row.line for name in names if name not in unknown and not matching(name)}
        # A name stands for all its stops, such as those on the two sides of a street.
        for origin, destination in product(*map(matching, names)):
            pair = number[origin], number[destination]
            given[pair] = min(given[pair], seconds)
    for name, line in list(unknown.items())[:1]:
        problem = f"{path}, row {line}: {timetable.no_such_terminal(name)}"
        if np.isinf(given).all():
            raise InputError(problem)
        log.warning("%s Times for %s such names are not used.", problem, len(unknown))
    if np.isinf(given).all():
        raise InputError(f"{path} has no deadhead times. Add a row with from, to and minutes.")
    given = np.where(np.isfinite(given), given, given.T)
    return given if others is None else np.where(np.isfinite(given), given, others)


def _entries(path: Path) -> Iterator[tuple[Row, str, str, str]]:
    """Each time's row and column, and its two ends, from a list of pairs or from a matrix."""
    try:
        rows = read_table(path, list(_ALIASES), _ALIASES).rows
    except InputError as not_a_list:
        try:
            matrix = read_table(path, corner="from", units={"from": "min"})
        except InputError:
            raise not_a_list from None
        targets = {key: name for key, name in matrix.headings.items() if key != "from"}
        starts = {row.get("from").casefold() for row in matrix.rows}
        if not any(name.casefold() in starts for name in targets.values()):
            raise
        for row in matrix.rows:
            for key, name in targets.items():
                if row.get(key) not in _NO_ENTRY:
                    yield row, key, row.text("from"), name
    else:
        yield from ((row, "minutes", row.text("from"), row.text("to")) for row in rows)
