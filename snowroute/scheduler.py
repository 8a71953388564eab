"""The transit job on one page: timetable, trips, blocks, check, report."""

import datetime as dt
import logging
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from snowroute.chains import ChainRule, Trip
from snowroute.common.arguments import as_texts
from snowroute.common.arrays import Floats
from snowroute.common.phrases import counted
from snowroute.common.stopping import keeping_its_result, result_in_hand, stoppable
from snowroute.errors import InputError
from snowroute.files.outputs import check_destination, output_folder
from snowroute.fleet.blocking import build_schedule
from snowroute.fleet.check import check_schedule
from snowroute.fleet.deadheads.reduction import DeadheadRule
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.schedule import Schedule
from snowroute.reports.fleet import write_fleet_report
from snowroute.transit import options
from snowroute.transit.combinations import check_rules
from snowroute.transit.deadhead_times import deadhead_times, inserted_deadheads
from snowroute.transit.garages import read_garages
from snowroute.transit.gtfs.writer import write_feeds
from snowroute.transit.layovers import trip_layovers
from snowroute.transit.result_tables import CsvRow, block_rows, shift_rows, write_tables
from snowroute.transit.scheduled_timetable import ScheduledTimetable
from snowroute.transit.terminals import great_circle_metres, positions
from snowroute.transit.timetable import Timetable
from snowroute.transit.trip_table import read_route_types

log = logging.getLogger(__name__)

_FAR_METRES = 1000

_Path = str | os.PathLike[str]


@dataclass(frozen=True)
class FleetResult:
    """What `schedule_fleet` found, with the keys and columns of the files that it writes."""

    summary: dict[str, Any]  # as in fleet.json
    blocks: list[CsvRow]  # the rows of blocks.csv
    shifts: list[CsvRow]  # the rows of shifts.csv


@keeping_its_result()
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
    agencies: Iterable[str] = (),
    pool_modes: bool = False,
    layover_percent: float = 0,
    layovers: _Path | None = None,
    agency_links: bool = False,
    route_change_cost: float = 0,
    garages: _Path | None = None,
    max_wait: float | None = None,
    garage_stay: float = 0,
    max_hours: float | None = None,
    max_km: float | None = None,
    insert_deadheads: _Path | None = None,
) -> FleetResult:
    """Find the fewest vehicles that can run a GTFS feed or a table of trips, and their blocks.

    The options are those of `snowroute fleet`: `period` and `max_hours` in hours, `deadhead_speed`
    in km/h, and other times in minutes. With `out`, the results go into that folder.
    """
    if out is not None:
        check_destination(Path(out), "fleet")
    limit = options.amount("--seconds", seconds)
    filters = options.Filters(as_texts(routes), as_texts(modes), as_texts(agencies))
    terminals = options.terminal_kind(terminals)
    repeat = None if period is None else round(options.amount("--period", period, 0.1, 744) * 3600)
    table = options.read_timetable(
        *(Path(timetable), date, filters, terminals, _path(stops)),
        period=repeat,
        lengths=max_km is not None,
    )
    sizes = counted(len(table.trips), "trip"), counted(len(table.terminals), "terminal")
    if pool_modes:
        options.pool_all(table)
    options.allow_shifts(table, options.minutes("--shift", shift))
    if route_types:
        read_route_types(Path(route_types), table)
    rest = options.minutes("--layover", layover)
    percent = options.amount("--layover-percent", layover_percent, 0, 1000)
    rests = trip_layovers(table, rest, percent, _path(layovers))
    placed = deadhead_speed is not None
    homes = read_garages(Path(garages), table, placed=placed) if garages else []
    by_road = partial(_road_metres, table, Path(roads)) if roads else None
    times = deadhead_times(table, deadhead_speed, _path(deadheads), by_road)
    rules = FleetRules(
        layover=rest,
        layovers=rests,
        deadheads=times,
        home=None
        if maintain_at is None
        else table.find_terminal(str(maintain_at), "--maintain-at"),
        maintenance=options.minutes("--maintenance", maintenance),
        period=repeat,
        twins=twins,
        centre=frozenset(table.find_terminal(name, "--centre") for name in as_texts(centre)),
        costs=options.assign_types(table, vehicle_costs or {}),
        deadhead_cost=options.amount("--deadhead-cost", deadhead_cost, 0, 1e9) / 3600,
        chain_rule=options.choice("--chains", chains, ChainRule),
        deadhead_rule=options.choice("--deadhead-rule", deadhead_rule, DeadheadRule),
        labels={terminal: table.label(terminal) for terminal in table.terminals},
        seed=int(options.amount("--seed", seed)),
        line_change_cost=options.minutes("--route-change-cost", route_change_cost),
        garages=homes,
        max_wait=options.limit("--max-wait", max_wait, 60, 0, 44_640),
        garage_stay=options.minutes("--garage-stay", garage_stay),
        max_span=options.limit("--max-hours", max_hours, 3600, 0.01, 744),
        max_metres=options.limit("--max-km", max_km, 1000, 0.01, 1e6),
        deadhead_speed=options.empty_speed(table, deadhead_speed),
        linked=table.linked,
        allowed_links=options.agency_links(table) if agency_links else {},
        inserted=inserted_deadheads(Path(insert_deadheads), table, times)
        if insert_deadheads
        else (),
    )
    check_rules(rules, len({trip.pool for trip in table.trips}))
    if agency_links and not table.agency_blocks:
        log.warning("%s gives no blocks, so --agency-links allows nothing.", timetable)

    log.info("Scheduling %s at %s.", *sizes)
    schedule = _schedule(table.trips, rules, limit)
    result_in_hand()
    check_schedule(table.trips, rules, schedule)
    given: dict[str, Any] = {
        **{key: list(names) for key, names in filters._asdict().items()},
        "pool_modes": bool(pool_modes),
        "terminals": terminals,
        "layover": rules.layover / 60,
        "layover_percent": percent,
        "agency_links": bool(agency_links),
        "deadhead_speed": deadhead_speed and options.amount("--deadhead-speed", deadhead_speed),
        "shift": options.amount("--shift", shift),
        "route_change_cost": options.amount("--route-change-cost", route_change_cost),
        "garage_stay": rules.garage_stay / 60,
    }
    for key, value in {"max_wait": max_wait, "max_hours": max_hours, "max_km": max_km}.items():
        given[key] = None if value is None else options.amount(key, value)
    files = {"deadheads": deadheads, "roads": roads, "layovers": layovers, "garages": garages}
    given |= {key: file and Path(file).name for key, file in files.items()}
    scheduled = ScheduledTimetable(table, rules, schedule, given)
    for note in scheduled.summary["notes"]:
        log.warning("%s", note)

    if out is not None:
        with output_folder(Path(out), "fleet") as folder:
            write_tables(scheduled, folder)
            write_fleet_report(scheduled, folder / "report.html")
            write_feeds(scheduled, folder)
    return FleetResult(scheduled.summary, list(block_rows(scheduled)), list(shift_rows(scheduled)))


def _schedule(trips: list[Trip], rules: FleetRules, seconds: float) -> Schedule:
    deadline = Deadline.after(seconds)
    build = partial(build_schedule, trips, rules, deadline)
    searched = rules.costs or rules.home or len(rules.garages) > 1 or rules.limits_blocks
    if not (searched or rules.twins or rules.centre or any(t.early or t.late for t in trips)):
        return build()
    log.info("Searching for up to %g seconds.", seconds)
    schedule = stoppable(build, deadline.stop)
    schedule.stopped_early = deadline.stop.is_set()
    return schedule


def _path(given: _Path | None) -> Path | None:
    return None if given is None else Path(given)


def _road_metres(timetable: Timetable, path: Path) -> Floats:
    """By the shortest legal way, and in a straight line between a terminal and its road."""
    # GDAL is slow to load, and seldom needed here.
    from snowroute.network.diagnostics.columns import open_road_file
    from snowroute.network.distances import driving_metres
    from snowroute.scenario.roads_schema import Roads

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
