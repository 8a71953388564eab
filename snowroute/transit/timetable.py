"""A day's trips as read from a feed or a table, with an account of those left out."""

import datetime as dt
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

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
    """A stop, a station or a group of nearby stops at which trips start or end."""

    name: str  # as riders know it; several may share one
    position: tuple[float, float] | None = None  # longitude, latitude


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
    date: dt.date | None = None  # feeds only
    templates: dict[str, str] = field(default_factory=dict)  # a frequency trip's id in the feed
    feed_blocks: set[str] = field(default_factory=set)  # the block ids of all dates
    credits: list[str] = field(default_factory=list)  # for the data that was used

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
            f"{source} has {count:,} trips in a day, and the limit is {MAX_TRIPS:,}. "
            "Take some routes at a time."
        )
