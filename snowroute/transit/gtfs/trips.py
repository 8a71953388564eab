"""One date's trips from a GTFS feed."""

import datetime as dt
import logging
import math
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from snowroute.chains import Trip
from snowroute.errors import InputError, did_you_mean
from snowroute.files.tables import format_clock, parse_clock, parse_number
from snowroute.transit.gtfs.dates import Calendar, spell_date
from snowroute.transit.gtfs.feed import Feed, Frame
from snowroute.transit.timetable import (
    FILTERED,
    MAX_SECONDS,
    NO_TIME,
    OTHER_DATE,
    Terminal,
    Timetable,
    check_size,
)

log = logging.getLogger(__name__)

# The reference's route types, and the extended ones that many European feeds use.
MODES: dict[str, Sequence[int]] = {
    "tram": (0, *range(900, 1000)),
    "subway": (1, *range(400, 405)),
    "rail": (2, *range(100, 200), *range(300, 400)),
    "bus": (3, *range(200, 300), *range(700, 800)),
    "ferry": (4, *range(1000, 1100), 1200),
    "cable-tram": (5,),
    "aerial-lift": (6, *range(1300, 1400)),
    "funicular": (7, 1400),
    "trolleybus": (11, 800),
    "monorail": (12, 405),
}


class _Ends(NamedTuple):
    origin: str
    depart: int | None
    destination: str
    arrive: int | None
    stops: int


def read_gtfs(
    path: Path,
    date: dt.date | None = None,
    routes: Sequence[str] = (),
    modes: Sequence[str] = (),
    *,
    stations: bool = False,
) -> Timetable:
    """The trips of `date`, or of the first of the busiest dates. Frequencies become trips.

    Given `routes` or `modes`, only those are kept. With `stations`, the stops of one station count
    as one terminal.
    """
    feed = Feed(path)
    listed = _listed_trips(feed)
    lines = _chosen_routes(feed, listed, routes, modes)
    ends, frequencies = _trip_ends(feed), _frequencies(feed)
    faults = {trip: _fault(ends.get(trip), frequencies.get(trip)) for trip in listed.trip_id}

    per_service: Counter[str] = Counter()
    for trip, route, service in zip(
        listed.trip_id, listed.route_id, listed.service_id, strict=True
    ):
        if route in lines and not faults[trip]:
            per_service[service] += sum(map(len, frequencies[trip])) if trip in frequencies else 1
    calendar = Calendar(feed)
    date = _service_date(path, calendar, per_service, date)
    running = calendar.services_on(date)
    check_size(sum(per_service[service] for service in running), path)

    agencies = feed.table("agency.txt", [], ["agency_name"]).agency_name
    credit = f"Timetable: {', '.join(filter(None, dict.fromkeys(agencies))) or path.name}"
    timetable = Timetable(
        path, [], {}, date=date, feed_blocks=set(listed.block_id), credits=[credit]
    )
    for trip, route, service, block in listed.itertuples(index=False):
        if service in running:
            reason = "" if route in lines else FILTERED
        else:
            reason = OTHER_DATE if service in calendar.services else "a service_id with no calendar"
        if reason := reason or faults[trip]:
            timetable.leave_out(trip, reason)
            continue
        origin, depart, destination, arrive, _ = ends[trip]
        assert depart is not None  # else it had a fault
        assert arrive is not None
        for name, start in _runs(trip, depart, frequencies.get(trip), faults):
            end = start + arrive - depart
            timetable.trips.append(Trip(name, origin, start, destination, end, line=lines[route]))
            if name != trip:
                timetable.templates[name] = trip
            elif block:
                timetable.agency_blocks[trip] = block
    for file, named in (("stop_times.txt", ends.keys()), ("frequencies.txt", frequencies.keys())):
        for trip in sorted(named - faults.keys()):
            timetable.leave_out(trip, f"in {file} but not in trips.txt")
    _describe_stops(feed, timetable, stations)
    return timetable


def _listed_trips(feed: Feed) -> Frame:
    for name in ("stop_times.txt", "stops.txt"):
        if name not in feed.members:
            raise InputError(f"{feed.path} has no {name}. GTFS requires it; export the feed again.")
    columns = ["trip_id", "route_id", "service_id", "block_id"]
    listed = feed.table("trips.txt", columns[:3], columns[3:])[columns]
    for row in listed.index[listed.trip_id.duplicated() | (listed.trip_id == "")][:1]:
        fault = f"'{listed.trip_id[row]}' is used twice" if listed.trip_id[row] else "is empty"
        raise feed.error("trips.txt", row, f"trip_id {fault}. Give each trip one of its own.")
    return listed


def feed_seconds(text: str) -> int | None:
    """A time of stop_times.txt in seconds, or None if it is blank."""
    return parse_clock(text) if text else None


def stop_order(feed: Feed, stop_times: Frame) -> Frame:
    """The rows of stop_times.txt in order of stop_sequence, which the file need not be in."""
    sequence = feed.parsed("stop_times.txt", stop_times.stop_sequence, parse_number).astype(float)
    return stop_times.loc[sequence.sort_values(kind="stable").index]


def _trip_ends(feed: Feed) -> dict[str, _Ends]:
    name, clocks = "stop_times.txt", ["arrival_time", "departure_time"]
    rows = stop_order(feed, feed.table(name, ["trip_id", "stop_sequence"], ["stop_id", *clocks]))
    counts = rows.trip_id.value_counts().to_dict()

    def calls(keep: str, preferred: str, other: str) -> dict[str, tuple[str, int | None]]:
        chosen = rows.drop_duplicates("trip_id", keep=keep)
        times = (feed.parsed(name, chosen[column], feed_seconds) for column in (preferred, other))
        return {
            trip: (stop, second if first is None else first)
            for trip, stop, first, second in zip(
                chosen.trip_id, chosen.stop_id, *times, strict=True
            )
        }

    firsts, lasts = calls("first", *reversed(clocks)), calls("last", *clocks)
    return {trip: _Ends(*firsts[trip], *lasts[trip], counts[trip]) for trip in firsts}


def _frequencies(feed: Feed) -> dict[str, list[range]]:
    """The departures of each frequency-based trip. A period's end time is not one of them."""
    name = "frequencies.txt"
    rows = feed.table(name, ["trip_id", "start_time", "end_time", "headway_secs"])

    def headway(text: str) -> int:
        seconds = parse_number(text)
        if not (1 <= seconds <= MAX_SECONDS and seconds.is_integer()):
            raise ValueError(f"'{text}' is no headway. Give the whole seconds between departures.")
        return int(seconds)

    periods = defaultdict(list)
    for trip, start, end, step in zip(
        rows.trip_id,
        feed.parsed(name, rows.start_time, parse_clock),
        feed.parsed(name, rows.end_time, parse_clock),
        feed.parsed(name, rows.headway_secs, headway),
        strict=True,
    ):
        periods[trip].append(range(start, end, step))
    return dict(periods)


def _fault(ends: _Ends | None, periods: list[range] | None) -> str:
    """Why no vehicle can be scheduled for the trip; empty if one can."""
    if ends is None:
        return "no stop times"
    if ends.stops < 2:
        return "only one stop"
    if ends.depart is None or ends.arrive is None:
        return "no time at the first or last stop"
    if not ends.origin or not ends.destination:
        return "a zone in place of the first or last stop"
    if ends.arrive > MAX_SECONDS:
        return f"times past {MAX_SECONDS // 3600} hours"
    if ends.arrive == ends.depart:
        return NO_TIME
    if ends.arrive < ends.depart:
        return "arrival before departure (times after midnight are written like 25:10:00)"
    return "frequencies that end before they start" if periods and not any(periods) else ""


def _runs(
    trip: str, depart: int, periods: list[range] | None, taken: dict[str, str]
) -> Iterator[tuple[str, int]]:
    """The id and departure of each run. New ids differ from all those `taken`."""
    if periods is None:
        yield trip, depart
        return
    repeats: Counter[int] = Counter()  # periods may overlap
    for start in sorted(start for period in periods for start in period):
        repeats[start] += 1
        name = f"{trip}@{format_clock(start)}" + (f"#{repeats[start]}" * (repeats[start] > 1))
        while name in taken:
            name += "_"
        yield name, start


def _chosen_routes(
    feed: Feed, trips: Frame, routes: Sequence[str], modes: Sequence[str]
) -> dict[str, str]:
    """The name that riders know, for each route id that passes the filters."""
    table = feed.table(
        "routes.txt", ["route_id"], ["route_short_name", "route_long_name", "route_type"]
    )
    known = {row.route_id: row for row in table.itertuples()}
    names = {route: [route] for route in trips.route_id}
    for route in names.keys() & known.keys():
        names[route] = [known[route].route_short_name, route, known[route].route_long_name]
    chosen = set(names)
    if routes:
        chosen = set().union(*(_routes_called(text, names, feed.path) for text in routes))
    if modes:
        types = {str(number) for mode in modes for number in _route_types(mode)}
        chosen = {
            r for r in chosen if r in known and known[r].route_type.removesuffix(".0") in types
        }
        if not chosen:
            found = ", ".join(sorted(set(table.route_type)))
            raise InputError(
                f"{feed.path} has no such route of the mode {' or '.join(modes)}. "
                f"Its route types are: {found}."
            )
    else:
        _warn_of_mixed_modes({known[route].route_type for route in chosen & known.keys()})
    return {route: names[route][0] or route for route in chosen}


def _warn_of_mixed_modes(types: set[str]) -> None:
    modes = [mode for mode, numbers in MODES.items() if types & set(map(str, numbers))]
    if len(modes) > 1:
        log.warning(
            "The routes are of several modes (%s), and any vehicle may run any of them. To keep "
            "them apart, take one at a time with --mode.",
            ", ".join(modes),
        )


def _routes_called(text: str, names: dict[str, list[str]], path: Path) -> set[str]:
    """Riders' names come before ids, for route 12 is often not the one with the id 12."""
    for place in range(3):
        found = {
            route
            for route, own in names.items()
            if own[place : place + 1] and own[place].casefold() == text.strip().casefold()
        }
        if found:
            return found
    choices = (name for own in names.values() for name in own if name)
    raise InputError(f"{path} has no route '{text}'.{did_you_mean(text, choices)}")


def _route_types(mode: str) -> Sequence[int]:
    key = mode.strip().lower().replace("metro", "subway").replace(" ", "-")
    if key.isdecimal() and len(key) < 9:
        return [int(key)]
    if key not in MODES:
        raise InputError(f"There is no mode '{mode}'.{did_you_mean(mode, MODES)}")
    return MODES[key]


def _service_date(
    path: Path, calendar: Calendar, per_service: Counter[str], date: dt.date | None
) -> dt.date:
    if date and any(per_service[service] for service in calendar.services_on(date)):
        return date
    dates = calendar.service_dates(per_service)
    if dates is None:
        raise InputError(
            f"{path} has no trip that runs on any date and has times at two stops. Check that "
            "the ids in trips.txt match those in stop_times.txt and the calendar."
        )
    first, busiest, last = dates
    if date:
        raise InputError(
            f"{path} has no trips on {spell_date(date)}. Its service runs from {first} to "
            f"{last}; leave the date out to take the busiest, {busiest}."
        )
    log.info("Using the busiest date, %s.", spell_date(busiest))
    return busiest


def _describe_stops(feed: Feed, timetable: Timetable, stations: bool) -> None:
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
        places = filter(None, (_position(row.stop_lon, row.stop_lat) for row in described))
        name = next((row.stop_name for row in described if row.stop_name), way_up[-1])
        timetable.terminals[way_up[-1]] = Terminal(
            unicodedata.normalize("NFC", name), next(places, None)
        )
        if way_up[-1] != stop:
            timetable.merged[stop] = way_up[-1]


def _position(longitude: str, latitude: str) -> tuple[float, float] | None:
    """A faulty place matters only to the options that use places, and they say so."""
    try:
        x, y = parse_number(longitude, ","), parse_number(latitude, ",")
    except ValueError:
        return None
    return (x, y) if abs(x) <= 180 and abs(y) <= 90 and math.hypot(x, y) > 0 else None
