"""The table of garages."""

import math
import re
import unicodedata
from pathlib import Path

import numpy as np

from snowroute.errors import InputError
from snowroute.files.tables import Row, read_table
from snowroute.fleet.garages.garage import Garage
from snowroute.transit.gtfs.routes import agencies_called, mode_called
from snowroute.transit.terminals import metres_between
from snowroute.transit.timetable import Terminal, Timetable

MAX_GARAGES = 50

_FAR_METRES = 300_000  # from every terminal: the place must be wrong
_SAME_METRES = 100  # from the terminal of its own name: it is that terminal
_NO_LIMIT = ("", "-", "\u2013", "\u2014", "unlimited", "no limit", "none", "n/a")
_ALIASES = {
    "garage": (
        *("garage_name", "depot", "depot_name", "yard", "yard_name", "facility", "facility_name"),
        *("name", "garage_id", "depot_id", "id"),
    ),
    "lat": ("stop_lat", "garage_lat"),
    "lon": ("stop_lon", "garage_lon"),
    "capacity": (
        *("vehicles", "buses", "max_vehicles", "max_buses", "spaces", "places"),
        *(f"{word}_capacity" for word in ("vehicle", "bus", "garage", "depot", "parking", "max")),
    ),
    "mode": ("modes",),
    "agency": ("agencies", "agency_id"),
}


def read_garages(path: Path, timetable: Timetable, *, placed: bool) -> list[Garage]:
    """The garages of a table, which join the timetable's terminals.

    Each must have a place if they are to be `placed`; otherwise a table of times names them.
    """
    required = ["garage", *["lat", "lon"] * placed]
    rows = read_table(path, required, _ALIASES, most_rows=MAX_GARAGES).rows
    if not rows:
        raise InputError(f"{path} has no garages. Add a row with garage, lat and lon.")
    stops = np.reshape([t.position for t in timetable.terminals.values() if t.position], (-1, 2))
    garages, first_line = [], dict[str, int]()
    for row in rows:
        name = unicodedata.normalize("NFC", row.text("garage"))
        if (line := first_line.setdefault(name.casefold(), row.line)) != row.line:
            raise row.error("garage", f"'{name}' is also in row {line}. Rename one.")
        place = None
        if placed or row.get("lat") or row.get("lon"):
            place = row.number("lon", -180, 180), row.number("lat", -90, 90)
            away = metres_between(np.array(place), stops).min(initial=math.inf)
            if _FAR_METRES < away < math.inf:
                raise row.error(
                    "lat",
                    f"{name} is {away / 1000:,.0f} km from the nearest terminal. Check the signs "
                    "of lat and lon, and that they are not swapped.",
                )
        terminal = _add_terminal(timetable, Terminal(name, place))
        garages.append(Garage(terminal, _capacity(row), _pools(row, timetable)))
    return garages


def _add_terminal(timetable: Timetable, garage: Terminal) -> str:
    """Its id is its name, unless a stop somewhere else has that."""
    key = garage.name
    if known := timetable.terminals.get(key):
        places = known.position, garage.position
        if None in places or metres_between(*map(np.array, places)) <= _SAME_METRES:
            timetable.terminals[key] = Terminal(known.name, known.position or garage.position)
            return key
    while key in timetable.terminals or key in timetable.merged:
        key = f"garage {key}"
    timetable.terminals[key] = garage
    return key


def _capacity(row: Row) -> float:
    if row.get("capacity").casefold() in _NO_LIMIT:
        return math.inf
    vehicles = row.number("capacity", 0, 1e6)
    if not vehicles.is_integer():
        raise row.error("capacity", f"{row.get('capacity')} is no whole number of vehicles.")
    return vehicles


def _pools(row: Row, timetable: Timetable) -> frozenset[str] | None:
    """Those of the row's modes and agencies. A garage of others takes no vehicle of these trips."""
    if not timetable.pools or not (row.get("mode") or row.get("agency")):
        return None
    try:
        modes = {mode_called(text) for text in re.split(r"[,;/|]", row.get("mode")) if text.strip()}
    except InputError as error:
        raise row.error("mode", str(error)) from None
    where = f"{row.table.name}, row {row.line}"
    texts = [text for text in re.split(r"[;|]", row.get("agency")) if text.strip()]
    agencies = set().union(*(agencies_called(text, timetable.agencies, where) for text in texts))
    return frozenset(
        key
        for key, pool in timetable.pools.items()
        if (not modes or pool.mode in modes) and (not agencies or pool.agency in agencies)
    )
