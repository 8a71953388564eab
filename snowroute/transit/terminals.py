"""Where terminals are, and which stops count as one."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from snowroute.common.arrays import Floats
from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.files.tables import read_table
from snowroute.transit.timetable import Terminal, Timetable

MAX_TERMINALS = 5_000  # where a table of all pairs is needed
_EARTH_RADIUS = 6_371_000.0


def read_positions(path: Path, timetable: Timetable) -> None:
    """Give terminals the places, and names, of a table with terminal, lat and lon."""
    aliases = {
        "terminal": ("stop", "stop_id", "id", "name"),
        "lat": ("latitude", "stop_lat", "y"),
        "lon": ("longitude", "stop_lon", "lng", "long", "x"),
        "name": ("stop_name",),
    }
    for row in read_table(path, ["terminal", "lat", "lon"], aliases).rows:
        terminal = row.text("terminal")
        if terminal in timetable.terminals:
            name = row.get("name") or timetable.terminals[terminal].name
            place = row.number("lon", -180, 180), row.number("lat", -90, 90)
            timetable.terminals[terminal] = Terminal(name, place)


def positions(timetable: Timetable, purpose: str) -> Floats:
    """Longitude and latitude of each terminal, in order.

    If any has none, the error names the `purpose` that needed them.
    """
    check_terminal_count(timetable)
    lacking = [key for key, terminal in timetable.terminals.items() if not terminal.position]
    if lacking:
        raise InputError(
            f"{purpose} needs each terminal's place, but {timetable.source} gives no valid one for "
            f"{listed(lacking)}. Give --stops a table with the columns terminal, lat "
            "and lon, or --deadheads a table with from, to and minutes."
        )
    return np.array([terminal.position for terminal in timetable.terminals.values()])


def great_circle_metres(places: Floats) -> Floats:
    """The distance between each two `places`, which are rows of longitude and latitude."""
    return metres_between(places[:, None], places)


def metres_between(here: Floats, there: Floats) -> Floats:
    """Along the great circle, broadcast. The last axis holds a longitude and a latitude."""
    (lon, lat), (to_lon, to_lat) = (np.moveaxis(np.radians(end), -1, 0) for end in (here, there))
    across = np.cos(lat) * np.cos(to_lat) * np.sin((lon - to_lon) / 2) ** 2
    haversine = np.sin((lat - to_lat) / 2) ** 2 + across
    return 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def merge_nearby(timetable: Timetable, metres: float) -> None:
    """Join stops into terminals in which every two are within `metres`, named for the busiest.

    Joining every stop to any neighbour would string a whole high street into one terminal.
    """
    from scipy.cluster.hierarchy import fcluster, linkage

    distances = great_circle_metres(positions(timetable, "Joining stops by distance"))
    if len(distances) < 2:
        return
    tree = linkage(distances[np.triu_indices(len(distances), 1)], method="complete")
    group = dict(zip(timetable.terminals, fcluster(tree, metres, "distance"), strict=True))
    use = Counter(end for trip in timetable.trips for end in (trip.origin, trip.destination))
    busiest = {group[stop]: stop for stop in sorted(group, key=use.__getitem__)}
    timetable.merged |= {stop: busiest[g] for stop, g in group.items() if busiest[g] != stop}
    timetable.terminals = {stop: timetable.terminals[stop] for stop in sorted(busiest.values())}


def apply_merges(timetable: Timetable) -> None:
    """Make the trips name terminals in place of the stops in them."""
    merged = timetable.merged
    timetable.trips = [
        replace(
            trip,
            origin=merged.get(trip.origin, trip.origin),
            destination=merged.get(trip.destination, trip.destination),
        )
        for trip in timetable.trips
    ]


def check_terminal_count(timetable: Timetable) -> None:
    """Refuse a timetable with too many terminals for a table of all pairs."""
    if len(timetable.terminals) > MAX_TERMINALS:
        raise InputError(
            f"{timetable.source} has {len(timetable.terminals):,} terminals, and the limit with "
            f"distances or deadheads is {MAX_TERMINALS:,}. Take some routes at a time."
        )
