"""The trips of one date, or of several in a row, from a GTFS feed."""

import datetime as dt
import logging
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from pathlib import Path

from snowroute.chains import Trip
from snowroute.common.phrases import counted
from snowroute.errors import InputError
from snowroute.files.tables import DAY, format_clock
from snowroute.transit.gtfs.dates import Calendar, spell_date
from snowroute.transit.gtfs.feed import Feed, Frame
from snowroute.transit.gtfs.frequencies import NO_DEPARTURE, Frequencies
from snowroute.transit.gtfs.routes import FeedRoutes
from snowroute.transit.gtfs.stops import TripEnds, describe_stops, trip_ends
from snowroute.transit.gtfs.transfers import read_links
from snowroute.transit.timetable import (
    MAX_SECONDS,
    NO_TIME,
    OTHER_DATE,
    FeedRun,
    Timetable,
    check_size,
)

log = logging.getLogger(__name__)

_ON_DEMAND = "on demand (GTFS-Flex), with no fixed times"


def read_gtfs(
    path: Path,
    date: dt.date | None = None,
    routes: Sequence[str] = (),
    modes: Sequence[str] = (),
    agencies: Sequence[str] = (),
    *,
    stations: bool = False,
    days: int = 1,
) -> Timetable:
    """The trips of so many `days` from `date`, or from the first date of the busiest such spell.

    Frequencies become trips. Given `routes`, `modes` or `agencies`, only those are kept. With
    `stations`, the stops of one station count as one terminal.
    """
    feed = Feed(path)
    listed = _listed_trips(feed)
    wanted = FeedRoutes(feed, set(listed.route_id), routes, modes, agencies)
    ends, frequencies = trip_ends(feed), Frequencies(feed)
    faults = {t: _fault(ends.get(t), frequencies.periods.get(t)) for t in listed.trip_id}

    per_service: Counter[str] = Counter()
    reasons = [wanted.why_not(row.route_id) or faults[row.trip_id] for row in listed.itertuples()]
    for trip, service, reason in zip(listed.trip_id, listed.service_id, reasons, strict=True):
        per_service[service] += 0 if reason else frequencies.most_runs(trip)
    if reasons and all(reasons):
        counts = (f"{reason} ({count:,})" for reason, count in Counter(reasons).items())
        fix = "Check that the ids in trips.txt match those in stop_times.txt, and their times."
        if _ON_DEMAND in reasons:
            fix = "Only trips with a timetable can be put into blocks."
        raise InputError(f"{path} has no trip that can be scheduled: {'; '.join(counts)}. {fix}")
    calendar = Calendar(feed)
    dates, notes = _service_dates(path, calendar, per_service, date, days)
    running = [calendar.services_on(day) for day in dates]
    check_size(sum(per_service[service] for own in running for service in own), path)

    credit = ", ".join(filter(None, dict.fromkeys(wanted.agencies.values()))) or path.name
    timetable = Timetable(
        path,
        [],
        {},
        dates=dates,
        feed_blocks=set(listed.block_id),
        credits=[f"Timetable: {credit}"],
    )
    for (trip, route, service, block), reason in zip(listed.to_numpy(), reasons, strict=True):
        own_days = [day for day, services in enumerate(running) if service in services]
        idle = OTHER_DATE if service in calendar.services else "a service_id with no calendar"
        if reason or not own_days:
            timetable.leave_out(trip, reason if own_days else idle)
            continue
        for start in frequencies.empty.get(trip, ()):
            timetable.leave_out(f"{trip}@{format_clock(start)}", NO_DEPARTURE)
        origin, depart, destination, arrive, *_ = ends[trip]
        assert depart is not None  # else it had a fault
        assert arrive is not None
        names, pool = wanted.names(route), wanted.pool(route)
        line = names.short or route
        timetable.pools[key := pool.key] = pool
        for written, start in _runs(trip, depart, frequencies, faults):
            for day in own_days:
                dated, leaves = f"@{dates[day]}" * (days > 1), start + day * DAY
                name, end = written + dated, leaves + arrive - depart
                timetable.trips.append(
                    Trip(name, origin, leaves, destination, end, line=line, pool=key)
                )
                timetable.runs[name] = FeedRun(trip, written, day, names)
                if block and written == trip:
                    timetable.agency_blocks[name] = block + dated
    for file, named in (("stop_times.txt", ends), ("frequencies.txt", frequencies.periods)):
        for trip in sorted(named.keys() - faults.keys()):
            timetable.leave_out(trip, f"in {file} but not in trips.txt")
    repeated = {run.listed for run in timetable.runs.values()} & frequencies.periods.keys()
    timetable.agencies = wanted.agencies | {
        p.agency: p.agency_name for p in timetable.pools.values()
    }
    timetable.notes += [*notes, *wanted.notes, *frequencies.notes(repeated)]
    describe_stops(feed, timetable, stations)
    read_links(feed, timetable)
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


def _fault(ends: TripEnds | None, periods: list[range] | None) -> str:
    """Why no vehicle can be scheduled for the trip; empty if one can."""
    if ends is None:
        return "no stop times"
    if ends.on_demand and (ends.depart is None or ends.arrive is None):
        return _ON_DEMAND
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
    return NO_DEPARTURE if periods == [] else ""


def _runs(
    trip: str, depart: int, frequencies: Frequencies, taken: Container[str]
) -> Iterator[tuple[str, int]]:
    """The id and departure of each run in a day. New ids differ from all those `taken`."""
    if trip not in frequencies.periods:
        yield trip, depart
        return
    for start in frequencies.departures(trip):
        name = f"{trip}@{format_clock(start)}"
        while name in taken:
            name += "_"
        yield name, start


def _service_dates(
    path: Path, calendar: Calendar, per_service: Counter[str], date: dt.date | None, days: int
) -> tuple[list[dt.date], list[str]]:
    """The dates to read, and a note if the feed's service does not span them."""

    def spell_from(start: dt.date) -> list[dt.date]:
        return [start + dt.timedelta(k) for k in range(min(days, (dt.date.max - start).days + 1))]

    given = spell_from(date) if date else []
    served = any(per_service[service] for day in given for service in calendar.services_on(day))
    if served and days == 1:
        return given, []
    found = calendar.service_dates(per_service, days)
    if found is None:
        raise InputError(
            f"{path} has no trip that runs on any date and has times at two stops. Check that "
            "the ids in trips.txt match those in stop_times.txt and the calendar."
        )
    first, busiest, last = found
    if date and not served:
        raise InputError(
            f"{path} has no trips on {spell_date(date)}. Its service runs from {first} to "
            f"{last}; leave the date out to take the busiest, {busiest}."
        )
    if not date:
        which = "date," if days == 1 else f"{days} days, from"
        log.info("Using the busiest %s %s.", which, spell_date(busiest))
    dates = given or spell_from(busiest)
    outside = sum(not first <= day <= last for day in dates)
    note = (
        f"The feed's trips run from {first} to {last}, so {counted(outside, 'day')} of the period "
        "had none to read."
    )
    return dates, [note] * bool(outside)
