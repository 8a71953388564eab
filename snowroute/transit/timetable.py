"""A day's trips as read from a feed or a table, with an account of those left out."""

import datetime as dt
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from snowroute.chains import Trip
from snowroute.errors import InputError, did_you_mean

MAX_TRIPS = 200_000  # in one timetable
MAX_SECONDS = 31 * 86_400  # the latest time of a trip

# Why a trip is left out. The first two are the user's own choice.
OTHER_DATE = "not running on the date"
FILTERED = "another route or mode"
NO_TIME = "zero duration"


@dataclass(frozen=True)
class Terminal:
    """A stop, a station or a group of nearby stops at which trips start or end; or a garage."""

    name: str  # as riders know it; several may share one
    position: tuple[float, float] | None = None  # longitude, latitude


class Pool(NamedTuple):
    """The vehicles of one mode and agency, which run no other trips. What is not known is empty."""

    mode: str  # such as "bus"; a route type of no known mode is its number
    agency: str  # its id
    agency_name: str  # or its id again, if it has none

    @property
    def key(self) -> str:
        """What `Trip.pool` holds."""
        return f"{self.mode}/{self.agency}"


class RouteNames(NamedTuple):
    """What a route is called, in the order in which a user's name for it is tried."""

    short: str  # as riders know it; empty if it has none
    id: str  # in routes.txt
    long: str  # empty if it has none


class FeedRun(NamedTuple):
    """Where in a feed a trip comes from."""

    listed: str  # its id in trips.txt
    written: str  # and in the written feed, where each run of a frequency has its own
    day: int  # its service date's place in `Timetable.dates`
    route: RouteNames  # of the route that trips.txt gives it


@dataclass
class Timetable:
    """The trips to be scheduled, with all else that was read about them."""

    source: Path  # the feed or table
    trips: list[Trip]  # service trips only
    terminals: dict[str, Terminal]  # by id
    left_out: dict[str, list[str]] = field(default_factory=dict)  # trip ids by reason
    # Each trip's block today, by trip id.
    agency_blocks: dict[str, str] = field(default_factory=dict)
    # By trip id: the seconds by which it says it may be early and late; None where it is silent.
    tolerances: dict[str, tuple[int | None, int | None]] = field(default_factory=dict)
    merged: dict[str, str] = field(default_factory=dict)  # the terminal of a stop that is not one
    dates: list[dt.date] = field(default_factory=list)  # feeds only; times count from the first
    runs: dict[str, FeedRun] = field(default_factory=dict)  # feeds only, by trip id
    pools: dict[str, Pool] = field(default_factory=dict)  # by key; empty if all vehicles are alike
    agencies: dict[str, str] = field(default_factory=dict)  # the names of all a feed's, by id
    linked: dict[str, str] = field(default_factory=dict)  # as `FleetRules.linked`
    feed_blocks: set[str] = field(default_factory=set)  # the block ids of all dates
    credits: list[str] = field(default_factory=list)  # for the data that was used
    notes: list[str] = field(default_factory=list)  # on faults in it, and how they were read

    @property
    def date(self) -> dt.date | None:
        """A feed's service date, or the first of them."""
        return self.dates[0] if self.dates else None

    def agency_chains(self) -> dict[str, list[Trip]]:
        """The blocks that the agency runs today, by their ids, each in order of departure."""
        blocks: dict[str, list[Trip]] = {}
        for trip in sorted(self.trips, key=lambda trip: trip.depart):
            if trip.id in self.agency_blocks:
                blocks.setdefault(self.agency_blocks[trip.id], []).append(trip)
        return blocks

    def leave_out(self, trip_id: str, reason: str) -> None:
        """Note a trip that will not be scheduled, so that it is reported with its reason."""
        self.left_out.setdefault(reason, []).append(trip_id)

    def label(self, terminal: str) -> str:
        """The name with the id, for two stops often share a name."""
        name = self.terminals[terminal].name
        return name if name == terminal else f"{name} [{terminal}]"

    def matching(self, text: str) -> list[str]:
        """The terminal with this id, or the one that holds this stop, or those of this name."""
        text = unicodedata.normalize("NFC", text.strip())
        terminal = self.merged.get(text, text)
        if terminal in self.terminals:
            return [terminal]
        wanted = text.casefold()
        return [k for k, t in self.terminals.items() if wanted in (k.casefold(), t.name.casefold())]

    def find_terminal(self, text: str, where: str) -> str:
        """The id of the one terminal that `text` names. An error cites the option `where`."""
        found = self.matching(text)
        if len(found) > 1:
            raise InputError(
                f"{where}: several terminals are called '{text}'. Give one of their ids: "
                f"{', '.join(found)}."
            )
        if not found:
            raise InputError(f"{where}: {self.no_such_terminal(text)}")
        return found[0]

    def no_such_terminal(self, text: str) -> str:
        """The message for a name that fits no terminal, with a guess at what was meant."""
        names = [terminal.name for terminal in self.terminals.values()]
        partly = [name for name in names if text.strip().casefold() in name.casefold()]
        hint = did_you_mean(text, partly or [*names, *self.terminals])
        return f"no trip starts or ends at '{text}'.{hint}"


def check_size(count: int, source: Path) -> None:
    """Refuse a timetable whose `count` of trips is over the limit."""
    if count > MAX_TRIPS:
        raise InputError(
            f"{source} has {count:,} trips to schedule, and the limit is {MAX_TRIPS:,}. "
            "Take some routes at a time."
        )
