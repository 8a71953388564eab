"""The transit job on one page: timetable, trips, blocks, check, report."""

import datetime as dt
import logging
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from snowroute.chains import ChainRule
from snowroute.errors import InputError
from snowroute.fleet.arrays import Floats
from snowroute.fleet.blocking import build_schedule
from snowroute.fleet.check import check_schedule
from snowroute.fleet.deadheads import DeadheadTimes
from snowroute.fleet.effort import Deadline
from snowroute.fleet.reduction import DeadheadRule
from snowroute.fleet.rules import Rules
from snowroute.outputs import check_folder, output_folder
from snowroute.reports.fleet import write_fleet_report
from snowroute.transit import options
from snowroute.transit.gtfs_writer import write_feed
from snowroute.transit.result_tables import Record, block_rows, shift_rows, write_tables
from snowroute.transit.solution import Solution
from snowroute.transit.terminals import great_circle_metres, positions, read_deadheads
from snowroute.transit.timetable import Timetable
from snowroute.transit.trip_table import read_route_types

log = logging.getLogger(__name__)

_FAR_METRES = 1000

_Path = str | os.PathLike[str]


@dataclass(frozen=True)
class FleetResult:
    summary: dict[str, Any]  # as in fleet.json
    blocks: list[Record]  # the rows of blocks.csv
    shifts: list[Record]  # the rows of shifts.csv


def schedule_fleet(
    timetable: _Path,
    out: _Path | None = None,
    *,
    date: dt.date | str | None = None,
    routes: Iterable[str] = (),
    modes: Iterable[str] = (),
    terminals: str | float = "stop",
    stops: _Path | None = None,
    layover: float = 0,
    deadhead_speed: float | None = None,
    deadheads: _Path | None = None,
    roads: _Path | None = None,
    deadhead_rule: str = "exact",
    shift: float = 0,
    maintain_at: str | None = None,
    maintenance: float = 90,
    period: float | None = None,
    twins: bool = False,
    centre: Iterable[str] = (),
    vehicle_costs: Mapping[str, float | str] | None = None,
    route_types: _Path | None = None,
    deadhead_cost: float = 0,
    chains: str = "hollow",
    seconds: float = 40,
    seed: int = 0,
) -> FleetResult:
    """Find the fewest vehicles that can run a GTFS feed or a table of trips, and their blocks.

    The options are those of `snowroute fleet`: `layover`, `shift` and `maintenance` in minutes,
    `period` in hours, `deadhead_speed` in km/h. With `out`, the results go into that folder.
    """
    if out is not None:
        check_folder(Path(out), "fleet")
    limit = options.amount("--seconds", seconds)
    table = options.read_timetable(
        Path(timetable), date, options.names(routes), options.names(modes), terminals, _path(stops)
    )
    options.allow_shifts(table, options.minutes("--shift", shift))
    if route_types:
        read_route_types(Path(route_types), table)
    rules = Rules(
        layover=options.minutes("--layover", layover),
        deadheads=_deadhead_times(table, deadhead_speed, _path(deadheads), _path(roads)),
        home=None
        if maintain_at is None
        else table.find_terminal(str(maintain_at), "--maintain-at"),
        maintenance=options.minutes("--maintenance", maintenance),
        period=None
        if period is None
        else round(options.amount("--period", period, 0.1, 744) * 3600),
        twins=twins,
        centre=frozenset(table.find_terminal(name, "--centre") for name in options.names(centre)),
        costs=options.assign_types(table, vehicle_costs or {}),
        deadhead_cost=options.amount("--deadhead-cost", deadhead_cost, 0, 1e9) / 3600,
        chain_rule=options.choice("--chains", chains, ChainRule),
        deadhead_rule=options.choice("--deadhead-rule", deadhead_rule, DeadheadRule),
        seed=int(options.amount("--seed", seed)),
    )
    options.check_rules(rules)

    log.info("Scheduling %s trips at %s terminals.", f"{len(table.trips):,}", len(table.terminals))
    if rules.costs or any(trip.early or trip.late for trip in table.trips):
        log.info("Searching for up to %g seconds.", limit)
    schedule = build_schedule(table.trips, rules, Deadline.after(limit))
    check_schedule(table.trips, rules, schedule)
    solution = Solution(table, rules, schedule)
    for note in solution.summary["notes"]:
        log.warning("%s", note)

    if out is not None:
        with output_folder(Path(out), "fleet") as folder:
            write_tables(solution, folder)
            write_fleet_report(solution, folder / "report.html")
            if table.date:
                write_feed(solution, folder)
    return FleetResult(solution.summary, list(block_rows(solution)), list(shift_rows(solution)))


def _path(given: _Path | None) -> Path | None:
    return None if given is None else Path(given)


def _deadhead_times(
    timetable: Timetable, kmh: float | None, table: Path | None, roads: Path | None
) -> DeadheadTimes | None:
    """From the table where it has the pair, and else at the speed: by road, or in a line."""
    seconds = None
    if kmh is not None:
        speed = options.amount("--deadhead-speed", kmh, 0.1, 2000) / 3.6
        if roads:
            seconds = _road_metres(timetable, roads) / speed
        else:
            seconds = great_circle_metres(positions(timetable, "A deadhead speed")) / speed
    elif roads:
        raise InputError("--roads gives distances. Add --deadhead-speed to make times of them.")
    if table:
        return read_deadheads(table, timetable, seconds)
    if seconds is None:
        return None
    return DeadheadTimes(list(timetable.terminals), seconds, direct=not roads)


def _road_metres(timetable: Timetable, path: Path) -> Floats:
    """By the shortest legal way, and in a straight line between a terminal and its road."""
    # GDAL is slow to load, and seldom needed here.
    from snowroute.network.distances import driving_metres
    from snowroute.scenario.schema import Roads
    from snowroute.survey.columns import open_road_file

    places = positions(timetable, "--roads")
    roads = open_road_file(Roads(file=path))
    metres, away = driving_metres(roads.pieces(), places)
    far = [
        t.name
        for t, gap in zip(timetable.terminals.values(), away, strict=True)
        if gap > _FAR_METRES
    ]
    if len(far) == len(places):
        raise InputError(f"No terminal is near a road of {path}. Give the roads of their area.")
    if far:
        log.warning(
            "%s terminals are over %s m from the roads of %s, such as %s. Their times are rough.",
            *(len(far), _FAR_METRES, path, far[0]),
        )
    timetable.credits.append(roads.roads.credit)
    # Stops that meet the roads at one node are simply neighbours.
    return np.where(metres > 0, metres + away[:, None] + away, great_circle_metres(places))
