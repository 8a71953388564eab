"""Checking a scheduler's options, and turning them into trips and rules in seconds."""

import datetime as dt
import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TypeVar

from snowroute.errors import InputError, did_you_mean
from snowroute.files.tables import DAY, parse_number
from snowroute.fleet.deadheads.reduction import DeadheadRule
from snowroute.fleet.rules import FleetRules
from snowroute.transit.gtfs.dates import parse_date
from snowroute.transit.gtfs.feed import is_feed
from snowroute.transit.gtfs.trips import read_gtfs
from snowroute.transit.terminals import apply_merges, merge_nearby, read_positions
from snowroute.transit.timetable import FILTERED, OTHER_DATE, Timetable
from snowroute.transit.trip_table import read_trip_table

log = logging.getLogger(__name__)

_Choice = TypeVar("_Choice", bound=StrEnum)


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
    routes: Sequence[str],
    modes: Sequence[str],
    terminals: str | float,
    stops: Path | None,
) -> Timetable:
    """The trips of a feed or table, between terminals of the kind asked for."""
    if is_feed(path):
        try:
            day = parse_date(str(date)) if date else None
        except ValueError as problem:
            raise InputError(f"--date: {problem}") from None
        timetable = read_gtfs(path, day, routes, modes, stations=terminals == "station")
    elif modes:
        raise InputError(f"{path} is a table of trips, which has no modes. Leave --mode out.")
    else:
        timetable = read_trip_table(path, tuple(routes))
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
            timetable.trips[place] = replace(trip, early=min(early, trip.depart), late=late)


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


def check_rules(rules: FleetRules) -> None:
    """Refuse options that do not go together."""
    heuristic = rules.deadhead_rule is not DeadheadRule.EXACT
    for at_fault, message in (
        (
            (rules.twins or rules.centre) and not rules.period,
            "--twins and --centre are for a timetable that repeats. Add --period 24, or its hours.",
        ),
        (
            rules.home and rules.period not in (None, DAY),
            "--maintain-at counts days, so it needs --period 24 or none. For other periods, "
            "--centre sends every vehicle past a terminal.",
        ),
        (
            rules.costs and rules.period,
            "Vehicle types are planned for one day. Leave out --period or --vehicle-cost.",
        ),
        (
            heuristic and not rules.deadheads,
            "--deadhead-rule needs deadhead times. Add --deadhead-speed or --deadheads.",
        ),
        (
            heuristic and (rules.period or rules.costs),
            "--deadhead-rule is for one day and one vehicle type. Leave it out.",
        ),
        (
            rules.deadhead_cost and not rules.costs,
            "--deadhead-cost is weighed against the cost of a vehicle. Add --vehicle-cost.",
        ),
    ):
        if at_fault:
            raise InputError(message)
