"""A feed's stops, and the calls that its trips make at them."""

import logging
import math
import unicodedata
from typing import NamedTuple

from snowroute.files.tables import parse_clock, parse_number
from snowroute.transit.gtfs.feed import Feed, Frame
from snowroute.transit.timetable import Terminal, Timetable

log = logging.getLogger(__name__)

CLOCKS = ("arrival_time", "departure_time")
WINDOWS = ("start_pickup_drop_off_window", "end_pickup_drop_off_window")  # of on-demand calls


class TripEnds(NamedTuple):
    """A trip's first and last call. A stop may be empty, and a time None."""

    origin: str  # a stop's id
    depart: int | None  # seconds
    destination: str  # a stop's id
    arrive: int | None  # seconds
    stops: int  # its number of calls
    on_demand: bool  # whether an end has a window of time (GTFS-Flex)


def feed_seconds(text: str) -> int | None:
    """A time of stop_times.txt in seconds, or None if it is blank."""
    return parse_clock(text) if text else None


def stop_order(feed: Feed, stop_times: Frame) -> Frame:
    """The rows of stop_times.txt in order of stop_sequence, which the file need not be in."""
    sequence = feed.parsed("stop_times.txt", stop_times.stop_sequence, parse_number).astype(float)
    return stop_times.loc[sequence.sort_values(kind="stable").index]


def trip_ends(feed: Feed) -> dict[str, TripEnds]:
    """The ends of each trip that has stop times, by its id."""
    name = "stop_times.txt"
    rows = feed.table(name, ["trip_id", "stop_sequence"], ["stop_id", *CLOCKS, WINDOWS[0]])
    rows = stop_order(feed, rows)
    counts, flexible = rows.trip_id.value_counts().to_dict(), set()

    def calls(keep: str, preferred: str, other: str) -> dict[str, tuple[str, int | None]]:
        chosen = rows.drop_duplicates("trip_id", keep=keep)
        flexible.update(chosen.trip_id[chosen[WINDOWS[0]] != ""])
        times = (feed.parsed(name, chosen[column], feed_seconds) for column in (preferred, other))
        return {
            trip: (stop, second if first is None else first)
            for trip, stop, first, second in zip(
                chosen.trip_id, chosen.stop_id, *times, strict=True
            )
        }

    firsts, lasts = calls("first", *reversed(CLOCKS)), calls("last", *CLOCKS)
    return {t: TripEnds(*firsts[t], *lasts[t], counts[t], t in flexible) for t in firsts}


def describe_stops(feed: Feed, timetable: Timetable, stations: bool) -> None:
    """Give the trips' end stops their names and places, and note the station of each."""
    columns = ["stop_name", "stop_lon", "stop_lat", "parent_station"]
    table = feed.table("stops.txt", ["stop_id"], columns)
    stops = {row.stop_id: row for row in table.itertuples()}
    used = sorted({end for trip in timetable.trips for end in (trip.origin, trip.destination)})
    if lacking := [stop for stop in used if stop not in stops]:
        log.warning(
            "%s: stops.txt lacks %s end stops, such as '%s'.", feed.path, len(lacking), lacking[0]
        )
    for stop in used:
        way_up = [stop]  # a boarding area has a platform, and a platform a station
        while stations and way_up[-1] in stops and len(way_up) < 3:
            if not stops[way_up[-1]].parent_station:
                break
            way_up.append(stops[way_up[-1]].parent_station)
        described = [stops[known] for known in reversed(way_up) if known in stops]
        places = filter(None, (feed_position(row.stop_lon, row.stop_lat) for row in described))
        name = next((row.stop_name for row in described if row.stop_name), way_up[-1])
        timetable.terminals[way_up[-1]] = Terminal(
            unicodedata.normalize("NFC", name), next(places, None)
        )
        if way_up[-1] != stop:
            timetable.merged[stop] = way_up[-1]


def feed_position(longitude: str, latitude: str) -> tuple[float, float] | None:
    """The place, or None if it is faulty, which only the options that use places report."""
    try:
        x, y = parse_number(longitude, ","), parse_number(latitude, ",")
    except ValueError:
        return None
    return (x, y) if abs(x) <= 180 and abs(y) <= 90 and math.hypot(x, y) > 0 else None
