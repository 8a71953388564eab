"""Transfers between trips: those that link them on one vehicle, and those that become false."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, product

from snowroute.chains import Trip
from snowroute.common.phrases import counted, listed
from snowroute.files.tables import DAY
from snowroute.transit.gtfs.feed import Feed, Frame
from snowroute.transit.gtfs.stops import CLOCKS, feed_seconds, stop_order
from snowroute.transit.timetable import OTHER_DATE, Timetable

_NAME = "transfers.txt"
_LINKS = ("4", "5")  # riders stay seated, or must get off; either way the vehicle goes on
_CONNECTIONS = ("", "0", "1")  # recommended and timed: riders can make them
_COLUMNS = ["from_trip_id", "to_trip_id", "transfer_type", "from_stop_id", "to_stop_id"]


def _transfers(frame: Frame) -> Frame:
    rows = frame.reindex(columns=_COLUMNS, fill_value="")
    return rows.assign(transfer_type=[kind.removesuffix(".0") for kind in rows.transfer_type])


def read_links(feed: Feed, timetable: Timetable) -> None:
    """Fill `timetable.linked` with the trips that one vehicle must run in a row.

    A vehicle can be in one place only, so where trains join or part, the first row holds. A linked
    trip takes the pool of the one before it.
    """
    rows = _transfers(feed.table(_NAME, [], _COLUMNS))
    rows = rows[rows.transfer_type.isin(_LINKS)]
    if rows.empty:
        return
    runs: dict[str, list[Trip]] = defaultdict(list)
    in_order = sorted(timetable.trips, key=lambda trip: trip.depart)
    for trip in in_order:
        runs[timetable.runs[trip.id].listed].append(trip)
    idle = set(timetable.left_out.get(OTHER_DATE, ()))
    linked, followers, broken = timetable.linked, set(), []
    for first, second in dict.fromkeys(zip(rows.from_trip_id, rows.to_trip_id, strict=True)):
        count = len(linked)
        waiting = [trip for trip in runs[first] if trip.id not in linked]
        for then in (trip for trip in runs[second] if trip.id not in followers):
            place = bisect_right(waiting, then.depart, key=lambda trip: trip.arrive)
            if (
                place
                and then.depart - waiting[place - 1].depart < DAY + waiting[place - 1].duration
            ):
                linked[waiting.pop(place - 1).id] = then.id
                followers.add(then.id)
        if len(linked) == count and (runs[first] or runs[second]) and not {first, second} & idle:
            broken.append(f"{first} to {second}")
    pools = {trip.id: trip.pool for trip in in_order}
    crossing = [f"{a} to {b}" for a, b in linked.items() if pools[a] != pools[b]]
    for trip in (trip for trip in in_order if trip.id in linked):
        pools[linked[trip.id]] = pools[trip.id]
    timetable.trips = [replace(trip, pool=pools[trip.id]) for trip in timetable.trips]
    if crossing:
        timetable.notes.append(
            f"{_NAME} links trips of different modes or agencies: {listed(crossing)}. The first "
            "one's vehicle runs both. If riders change vehicles there, give it transfer_type 1."
        )
    if broken:
        timetable.notes.append(
            f"The blocks do not keep {counted(len(broken), 'link')} of {_NAME}: {listed(broken)}. "
            "One of the two trips is left out or already linked, or the second leaves before the "
            "first arrives."
        )


class TransferRewriter:
    """The transfers of one date's written feed.

    `runs` gives the written ids of each of the feed's trips that is scheduled, `blocks` those ids
    in each vehicle's order, and `shifts` the seconds by which any of them moved.
    """

    def __init__(
        self,
        feed: Feed,
        timetable: Timetable,
        runs: Mapping[str, Sequence[str]],
        blocks: Sequence[Sequence[str]],
        shifts: Mapping[str, int],
    ) -> None:
        self._feed, self._runs, self._shifts = feed, runs, shifts
        self._next = dict(pair for block in blocks for pair in pairwise(block))
        self._followers = set(self._next.values())
        self._idle = set(timetable.left_out.get(OTHER_DATE, ()))
        self._idle |= {run.listed for run in timetable.runs.values()} - runs.keys()
        origins = ((timetable.runs[trip.id], trip.depart) for trip in timetable.trips)
        self._departs = {run.listed: depart - run.day * DAY for run, depart in origins}

    def rows(self) -> tuple[list[list[str]] | None, int]:
        """The new rows, the header first, or None if none changes; and how many were dropped."""
        frame = self._feed.table(_NAME, [], None)
        if not {"from_trip_id", "to_trip_id"} & set(frame):
            return None, 0
        transfers, header = _transfers(frame), list(frame)
        missed, rows, dropped = self._missed(transfers), [], 0
        for row, transfer in zip(frame.to_numpy().tolist(), transfers.itertuples(), strict=True):
            first, second = transfer.from_trip_id, transfer.to_trip_id
            pairs = list(self._pairs(first, second, transfer.transfer_type in _LINKS))
            pairs = [] if transfer.Index in missed else pairs
            dropped += not pairs
            for pair in pairs:
                ids = dict(zip(_COLUMNS, pair, strict=False))
                rows.append([ids.get(key, cell) for key, cell in zip(header, row, strict=True)])
        return (None if rows == frame.to_numpy().tolist() else [header, *rows]), dropped

    def _pairs(self, first: str, second: str, is_link: bool) -> Iterator[tuple[str, str]]:
        """The written trips for which a row about these two of the feed's still holds."""
        firsts, seconds = (self._runs.get(trip, [trip]) for trip in (first, second))
        as_listed = [*firsts, *seconds] == [first, second]
        if not is_link:
            # Between two frequency trips a row for each pair of runs would say nothing true.
            yield from product(firsts, seconds) if as_listed or not (first and second) else ()
        elif as_listed and ({first, second} & self._idle or self._may_be_overnight(first, second)):
            yield first, second  # no block of this date contradicts it
        else:
            later = set(seconds)
            yield from ((run, self._next[run]) for run in firsts if self._next.get(run) in later)

    def _may_be_overnight(self, first: str, second: str) -> bool:
        """Whether a vehicle can end a day with the one trip, and start the next with the other."""
        is_sooner = self._departs.get(second, -math.inf) < self._departs.get(first, math.inf)
        return is_sooner and first not in self._next and second not in self._followers

    def _missed(self, transfers: Frame) -> set[int]:
        """The rows whose connection riders could make before the shifts, and now cannot."""
        at_risk = [
            (row, lost)
            for row in transfers[transfers.transfer_type.isin(_CONNECTIONS)].itertuples()
            if (lost := self._shifts.get(row.from_trip_id, 0) - self._shifts.get(row.to_trip_id, 0))
            > 0
            and row.from_trip_id
            and row.to_trip_id
        ]
        if not at_risk:
            return set()
        name, trips = "stop_times.txt", {trip for row, _ in at_risk for trip in row[1:3]}
        calls = self._feed.table(name, ["trip_id", "stop_sequence"], ["stop_id", *CLOCKS])
        calls = stop_order(self._feed, calls[calls.trip_id.isin(trips)])
        stops = self._feed.table("stops.txt", ["stop_id"], ["parent_station"])
        station = dict(zip(stops.stop_id, stops.parent_station, strict=True))
        times: dict[tuple[str, str], list[list[int]]] = defaultdict(list)
        clocks = (self._feed.parsed(name, calls[column], feed_seconds) for column in CLOCKS)
        for trip, stop, *both in zip(calls.trip_id, calls.stop_id, *clocks, strict=True):
            if given := [seconds for seconds in both if seconds is not None]:
                for place in {stop, station.get(stop) or stop}:
                    times[trip, place].append(given)
        missed = set()
        for row, lost in at_risk:
            ends = times[row.from_trip_id, row.from_stop_id], times[row.to_trip_id, row.to_stop_id]
            spare = [off[-1] - on[0] for on, off in product(*ends) if off[-1] >= on[0]]
            if not all(ends) or (spare and max(spare) < lost):
                missed.add(row.Index)
        return missed
