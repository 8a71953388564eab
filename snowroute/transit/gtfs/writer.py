"""The feed written back with the new blocks and times. All else in it stays as it was."""

import csv
import io
import logging
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path

from snowroute.common.phrases import counted
from snowroute.files.tables import DAY, format_clock
from snowroute.transit.gtfs.feed import Feed, Frame
from snowroute.transit.gtfs.stops import CLOCKS, WINDOWS, feed_seconds, stop_order
from snowroute.transit.gtfs.transfers import TransferRewriter
from snowroute.transit.scheduled_timetable import ScheduledTimetable

log = logging.getLogger(__name__)

_RUNS_FOR_ZIP64 = 50_000  # more may pass 2 GB; some readers of feeds cannot open that format

_Rows = Iterable[Sequence[str]]


def write_feeds(scheduled: ScheduledTimetable, folder: Path) -> None:
    """Write a copy of the feed into `folder` for each date, with its new blocks and times.

    A trip has one block in a feed, which on other dates may not hold.
    """
    for day in sorted({run.day for run in scheduled.timetable.runs.values()}):
        rewriter, date = _Rewriter(scheduled, day), scheduled.timetable.dates[day]
        feed, path = rewriter.feed, folder / f"gtfs-{date}.zip"
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.comment = f"Blocks and times for {date}".encode()
            for name in sorted(feed.members):
                rewritten = rewriter.table(name)
                with archive.open(name, "w", force_zip64=rewriter.huge) as member:
                    if rewritten is None:
                        member.writelines(feed.chunks(name))
                        continue
                    with io.TextIOWrapper(member, encoding="utf-8", newline="") as text:
                        csv.writer(text).writerows(rewritten)


class _Rewriter:
    """For one day of the timetable. Its trips go by their written ids."""

    def __init__(self, scheduled: ScheduledTimetable, day: int) -> None:
        self._timetable, shifts = scheduled.timetable, scheduled.schedule.shifts
        self.feed = Feed(self._timetable.source)
        own = {name: run for name, run in self._timetable.runs.items() if run.day == day}
        carried = set(scheduled.carried_over)
        self._runs: dict[str, list[str]] = {}  # the new trips of each in the feed
        self._departs, self._blocks = {}, {}
        for name, run in own.items():
            self._runs.setdefault(run.listed, []).append(run.written)
            self._departs[run.written] = scheduled.departures[name] - day * DAY
            self._blocks[run.written] = scheduled.block_of[name] + "-next" * (name in carried)
        self._shifts = {own[name].written: shifts[name] for name in own.keys() & shifts.keys()}
        self._templates = {run.listed for run in own.values() if run.listed != run.written}
        self._retimed = self._templates | {own[name].listed for name in own.keys() & shifts.keys()}
        self.huge = len(own) - len(self._runs) > _RUNS_FOR_ZIP64
        blocks = defaultdict(list)
        for name in sorted(self._departs, key=self._departs.__getitem__):
            blocks[self._blocks[name]].append(name)
        self._in_order = list(blocks.values())

    def table(self, name: str) -> _Rows | None:
        """A file's new rows, the header first, or None if it needs no change."""
        if name == "trips.txt":
            return self._trips(self.feed.table(name, [], None))
        if name == "stop_times.txt":
            return self._stop_times(self.feed.table(name, [], None))
        if name in ("frequencies.txt", "attributions.txt") and self._templates:
            return self._without_templates(name)
        if name == "translations.txt" and self._templates:
            return self._translations(self.feed.table(name, [], None))
        if name == "transfers.txt":
            rows, dropped = TransferRewriter(
                self.feed, self._timetable, self._runs, self._in_order, self._shifts
            ).rows()
            _warn_of_dropped(dropped, name)
            return rows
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

    def _stop_times(self, frame: Frame) -> _Rows | None:
        frame = frame.assign(**{column: "" for column in CLOCKS if column not in frame})
        handovers = self._handovers(frame)
        changed = self._retimed | {trip for trip, _ in handovers if trip in self._runs}
        return self._rewritten_calls(frame, changed, handovers) if changed else None

    def _handovers(self, frame: Frame) -> dict[tuple[str, bool], int]:
        """Where a trip still stands at its last stop as the next is at its first: a time between.

        Validators take that for one vehicle on two trips. The key is a trip and whether it is the
        end at which it arrives.
        """
        calls = frame.loc[frame.trip_id.isin(self._runs), ["trip_id", "stop_sequence", *CLOCKS]]
        calls = stop_order(self.feed, calls)
        ends: dict[str, list[int]] = defaultdict(list)  # the two times at each
        for keep in ("first", "last"):
            rows = calls.drop_duplicates("trip_id", keep=keep)
            clocks = (self.feed.parsed("stop_times.txt", rows[c], feed_seconds) for c in CLOCKS)
            for trip, *both in zip(rows.trip_id, *clocks, strict=True):
                given = [seconds for seconds in both if seconds is not None]
                ends[trip] += [given[0], given[-1]]
        times = {
            run: [seconds - ends[trip][1] + self._departs[run] for seconds in ends[trip]]
            for trip, runs in self._runs.items()
            for run in runs
        }
        handovers = {}
        for before, after in (pair for block in self._in_order for pair in pairwise(block)):
            (*_, arrives, stands_until), (stands_from, *_) = times[before], times[after]
            if stands_until > stands_from:
                handovers[before, True] = handovers[after, False] = max(arrives, stands_from)
        return handovers

    def _rewritten_calls(
        self, frame: Frame, trips: set[str], handovers: dict[tuple[str, bool], int]
    ) -> Iterator[Sequence[str]]:
        header, retimed = list(frame), frame.trip_id.isin(trips)
        yield header
        yield from frame[~retimed].to_numpy().tolist()
        frame = stop_order(self.feed, frame[retimed])
        columns = [*CLOCKS, *(column for column in WINDOWS if column in frame)]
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
                for last, place in ((False, arrival_at), (True, departure_at)):
                    row = own[-1 if last else 0][0]
                    if row[place] and (name, last) in handovers:
                        row[place] = clock(handovers[name, last])
                yield from (row for row, _ in own)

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

    def _without_templates(self, name: str) -> _Rows | None:
        frame = self.feed.table(name, [], None)
        if "trip_id" not in frame or not (gone := frame.trip_id.isin(self._templates)).any():
            return None
        _warn_of_dropped(0 if name == "frequencies.txt" else gone.sum(), name)
        return [list(frame), *frame[~gone].to_numpy().tolist()]


def _warn_of_dropped(count: int, name: str) -> None:
    if count:
        rows = counted(count, "row")
        log.warning("The written %s lacks %s that would no longer be true.", name, rows)
