"""The feed written back with the new blocks and times. All else in it stays as it was."""

import csv
import io
import logging
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

from snowroute.files.tables import format_clock
from snowroute.transit.gtfs.feed import Feed, Frame
from snowroute.transit.gtfs.trips import feed_seconds, stop_order
from snowroute.transit.scheduled_timetable import ScheduledTimetable

log = logging.getLogger(__name__)

_CLOCKS = ("arrival_time", "departure_time")
_WINDOWS = ("start_pickup_drop_off_window", "end_pickup_drop_off_window")  # of flexible stops
_RUNS_FOR_ZIP64 = 50_000  # more may pass 2 GB; some readers of feeds cannot open that format
_IN_SEAT_TRANSFERS = ("4", "5")

_Rows = Iterable[Sequence[str]]


def write_feed(scheduled: ScheduledTimetable, folder: Path) -> None:
    """Write a copy of the feed into `folder`, with the new blocks and times.

    The file is named for the date, because on others its blocks may not hold.
    """
    rewriter = _Rewriter(scheduled)
    feed, path = rewriter.feed, folder / f"gtfs-{scheduled.timetable.date}.zip"
    huge = len(scheduled.timetable.templates) > _RUNS_FOR_ZIP64
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.comment = f"Blocks and times for {scheduled.timetable.date}".encode()
        for name in sorted(feed.members):
            rewritten = rewriter.table(name)
            with archive.open(name, "w", force_zip64=huge) as member:
                if rewritten is None:
                    member.writelines(feed.chunks(name))
                    continue
                with io.TextIOWrapper(member, encoding="utf-8", newline="") as text:
                    csv.writer(text).writerows(rewritten)


class _Rewriter:
    def __init__(self, scheduled: ScheduledTimetable) -> None:
        timetable, shifts = scheduled.timetable, scheduled.schedule.shifts
        self.feed = Feed(timetable.source)
        self._departs = scheduled.departures
        self._templates = set(timetable.templates.values())
        self._runs: dict[str, list[str]] = defaultdict(list)  # the new trips of each in the feed
        for name in self._departs:
            self._runs[timetable.templates.get(name, name)].append(name)
        self._retimed = self._templates | {timetable.templates.get(name, name) for name in shifts}
        carried = {name: f"{scheduled.block_of[name]}-next" for name in scheduled.carried_over}
        self._blocks = scheduled.block_of | carried

    def table(self, name: str) -> _Rows | None:
        """A file's new rows, the header first, or None if it needs no change."""
        if name == "trips.txt":
            return self._trips(self.feed.table(name, [], None))
        if name == "stop_times.txt" and self._retimed:
            return self._stop_times(self.feed.table(name, [], None))
        if name in ("frequencies.txt", "attributions.txt") and self._templates:
            return self._without(name, lambda rows: rows.trip_id.isin(self._templates))
        if name == "translations.txt" and self._templates:
            return self._translations(self.feed.table(name, [], None))
        if name == "transfers.txt":
            return self._without(name, self._outdated_transfers)
        return None

    def _trips(self, frame: Frame) -> Iterator[Sequence[str]]:
        header = list(dict.fromkeys([*frame, "block_id"]))
        yield header
        for row in frame.to_dict("records"):
            changes = [
                {"trip_id": name, "block_id": self._blocks[name]}
                for name in self._runs.get(row["trip_id"], ())
            ]
            for change in changes or [{}]:
                yield [change.get(column, row.get(column, "")) for column in header]

    def _stop_times(self, frame: Frame) -> Iterator[Sequence[str]]:
        frame = frame.assign(**{column: "" for column in _CLOCKS if column not in frame})
        header, retimed = list(frame), frame.trip_id.isin(self._retimed)
        yield header
        yield from frame[~retimed].to_numpy().tolist()
        frame = stop_order(self.feed, frame[retimed])
        columns = [*_CLOCKS, *(column for column in _WINDOWS if column in frame)]
        times = (self.feed.parsed("stop_times.txt", frame[c], feed_seconds) for c in columns)
        trip_at, *clocks_at = map(header.index, ("trip_id", *columns))
        arrival_at, departure_at, *_ = clocks_at
        calls = defaultdict(list)
        for row, *seconds in zip(frame.to_numpy().tolist(), *times, strict=True):
            given = [pair for pair in zip(clocks_at, seconds, strict=True) if pair[1] is not None]
            calls[row[trip_at]].append((row, given))
        clock = cache(lambda seconds: format_clock(max(0, seconds)))
        for listed, own in calls.items():
            first = dict(own[0][1])
            start = first[departure_at if departure_at in first else arrival_at]
            for name in self._runs[listed]:
                shift = self._departs[name] - start
                for row, given in own:
                    row[trip_at] = name
                    for place, seconds in given:
                        row[place] = clock(seconds + shift)
                    yield row

    def _translations(self, frame: Frame) -> _Rows | None:
        """Those of a frequency trip hold for each of its runs."""
        if not {"table_name", "record_id"} <= set(frame):
            return None
        named = frame.table_name.isin(["trips", "stop_times"]) & frame.record_id.isin(
            self._templates
        )
        if not named.any():
            return None
        frame.loc[named, "record_id"] = frame.record_id[named].map(self._runs)
        return [list(frame), *frame.explode("record_id").to_numpy().tolist()]

    def _outdated_transfers(self, rows: Frame) -> Frame:
        """Those that name a trip that is gone, or keep riders seated from one trip to another."""
        ends = rows[["from_trip_id", "to_trip_id"]]
        parted = ends.from_trip_id.map(self._blocks.get) != ends.to_trip_id.map(self._blocks.get)
        rescheduled = ends.isin(list(self._blocks)).any(axis=1)
        in_seat = rows.transfer_type.isin(_IN_SEAT_TRANSFERS) & rescheduled & parted
        return in_seat | ends.isin(list(self._templates)).any(axis=1)

    def _without(self, name: str, outdated: Callable[[Frame], Frame]) -> _Rows | None:
        frame = self.feed.table(name, [], None)
        named = ["trip_id", "from_trip_id", "to_trip_id", "transfer_type"]
        gone = outdated(frame.reindex(columns=named, fill_value=""))
        if not gone.any():
            return None
        if name != "frequencies.txt":
            log.warning(
                "%s rows of %s no longer fit their trips, and are left out.", gone.sum(), name
            )
        return [list(frame), *frame[~gone].to_numpy().tolist()]
