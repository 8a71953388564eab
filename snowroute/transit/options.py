"""Checking a scheduler's options, and turning them into trips and rules in seconds."""

import datetime as dt
import logging
import math
from collections.abc import Mapping
from dataclasses import replace
from enum import StrEnum
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeVar

from snowroute.errors import InputError, did_you_mean
from snowroute.files.tables import DAY, parse_number
from snowroute.transit.gtfs.dates import parse_date
from snowroute.transit.gtfs.feed import is_feed
from snowroute.transit.gtfs.lengths import measure_trips
from snowroute.transit.gtfs.trips import read_gtfs
from snowroute.transit.terminals import apply_merges, merge_nearby, read_positions
from snowroute.transit.timetable import FILTERED, OTHER_DATE, Timetable
from snowroute.transit.trip_table import read_trip_table

log = logging.getLogger(__name__)

_Choice = TypeVar("_Choice", bound=StrEnum)


class Filters(NamedTuple):
    """The trips to keep, by names as the user typed them. None given keeps all."""

    routes: tuple[str, ...]
    modes: tuple[str, ...]
    agencies: tuple[str, ...]


def amount(option: str, value: float | str, low: float = 0, high: float = math.inf) -> float:
    """An option's value as a number. `InputError` unless it is from `low` to `high`."""
    try:
        number = parse_number(value) if isinstance(value, str) else float(value)
    except ValueError as problem:
        raise InputError(f"{option}: {problem}") from None
    if not (low <= number <= high and math.isfinite(number)):
        limits = f"from {low:g} to {high:g}" if high < math.inf else f"{low:g} or more"
        raise InputError(f"{option} must be {limits}, not {value}.")
    return number


def minutes(option: str, value: float) -> int:
    """An option that is given in minutes, up to a day's, as whole seconds."""
    return round(60 * amount(option, value, 0, 1440))


def limit(option: str, value: float | None, unit: float, low: float, high: float) -> float:
    """A limit that is given in `unit`s of seconds or metres, in those; infinite if it is None."""
    return math.inf if value is None else round(unit * amount(option, value, low, high))


def choice(option: str, text: str, choices: type[_Choice]) -> _Choice:
    """The one of `choices` that an option's text names, in upper or lower case."""
    try:
        return choices(text.strip().lower())
    except ValueError:
        raise InputError(f"{option} cannot be '{text}'.{did_you_mean(text, choices)}") from None


def terminal_kind(given: str | float) -> str | float:
    """What `--terminals` says: "stop", "station", or the metres within which stops are joined."""
    kind = str(given).strip().lower().removesuffix("s")
    if kind in ("stop", "station"):
        return kind
    if not kind[:1].isdigit():
        raise InputError(f"--terminals must be stop, station or some metres, not '{given}'.")
    return amount("--terminals", kind.removesuffix("m"))


def read_timetable(
    path: Path,
    date: dt.date | str | None,
    filters: Filters,
    terminals: str | float,
    stops: Path | None,
    *,
    period: int | None = None,
    lengths: bool = False,
) -> Timetable:
    """The trips of a feed or table, between terminals of the kind asked for.

    Of a feed, as many days are read as the `period` has. With `lengths`, the trips are measured.
    """
    if is_feed(path):
        try:
            day = parse_date(str(date)) if date else None
        except ValueError as problem:
            raise InputError(f"--date: {problem}") from None
        days, rest = divmod(max(period or DAY, DAY), DAY)
        if rest:
            raise InputError(
                "--period: a feed's trips go by dates, so a period of over 24 hours must be whole "
                f"days. Give {24 * days} or {24 * days + 24}."
            )
        timetable = read_gtfs(path, day, *filters, stations=terminals == "station", days=days)
        if lengths:
            measure_trips(timetable)
    elif filters.modes or filters.agencies:
        what, option = ("modes", "--mode") if filters.modes else ("agencies", "--agency")
        raise InputError(f"{path} is a table of trips, which has no {what}. Leave {option} out.")
    else:
        timetable = read_trip_table(path, filters.routes, lengths=lengths)
        if date:
            log.warning("%s is a table of trips, which has no calendar: --date is not used.", path)
    if stops:
        read_positions(stops, timetable)
    if not isinstance(terminals, str):
        merge_nearby(timetable, terminals)
    apply_merges(timetable)
    for reason, ids in timetable.left_out.items():
        level = logging.INFO if reason in (OTHER_DATE, FILTERED) else logging.WARNING
        log.log(level, "Left out %s of the trips: %s.", f"{len(ids):,}", reason)
    return timetable


def allow_shifts(timetable: Timetable, seconds: int) -> None:
    """Let each trip move by `seconds` either way, unless it states a tolerance of its own.

    None may leave before 00:00.
    """
    for place, trip in enumerate(timetable.trips):
        own = timetable.tolerances.get(trip.id, (None, None))
        early, late = (seconds if stated is None else stated for stated in own)
        if early or late:
            midnight = timetable.runs[trip.id].day * DAY if timetable.runs else 0
            early = min(early, trip.depart - midnight)
            timetable.trips[place] = replace(trip, early=early, late=late)


def pool_all(timetable: Timetable) -> None:
    """Let any vehicle run any trip, whatever its mode and agency."""
    if len(timetable.pools) > 1:
        timetable.trips = [replace(trip, pool="") for trip in timetable.trips]
    timetable.pools = {}


def agency_links(timetable: Timetable) -> dict[str, str]:
    """By trip id, the next trip of its block today, where one vehicle can be on both."""
    links = (pair for block in timetable.agency_chains().values() for pair in pairwise(block))
    return {a.id: b.id for a, b in links if a.arrive <= b.depart and a.pool == b.pool}


def empty_speed(timetable: Timetable, kmh: float | None) -> float:
    """The metres a second that give a deadhead its length: `kmh`, or else the trips' average."""
    if kmh is not None:
        return amount("--deadhead-speed", kmh) / 3.6
    return sum(t.metres for t in timetable.trips) / sum(t.duration for t in timetable.trips)


def assign_types(timetable: Timetable, given: Mapping[str, float | str]) -> dict[str, float]:
    """The costs, dearest first, with each trip given one of their types: the cheapest if none."""
    used = {trip.vehicle_type for trip in timetable.trips} - {""}
    if not given:
        if len(used) > 1:
            example = " ".join(f"--vehicle-cost {name}=COST" for name in sorted(used)[:5])
            log.warning("All vehicles count as alike, for their types have no costs: %s", example)
        return {}
    costs = {
        name: amount(f"--vehicle-cost {name}", cost, 1e-3, 1e9) for name, cost in given.items()
    }
    if len(set(costs.values())) < len(costs):
        raise InputError(
            "--vehicle-cost: two types cost the same, but a dearer type is what may stand in for "
            "a cheaper one. Make their costs differ, or make them one type."
        )
    costs = dict(sorted(costs.items(), key=lambda item: -item[1]))
    spellings = {name.casefold(): name for name in costs} | {"": list(costs)[-1]}
    for name in sorted(used):
        if name.casefold() not in spellings:
            raise InputError(
                f"Some trips need the vehicle type '{name}', which has no cost. Add "
                f"--vehicle-cost {name}=COST.{did_you_mean(name, costs)}"
            )
    if not used:
        log.warning("No trip names a vehicle type, so the cheapest runs them all.")
    timetable.trips = [
        replace(trip, vehicle_type=spellings[trip.vehicle_type.casefold()])
        for trip in timetable.trips
    ]
    return costs
