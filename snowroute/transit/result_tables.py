"""The result as tables: the blocks, the shifted trips, the agency's blocks and the rest."""

import json
import math
from collections.abc import Iterator
from pathlib import Path

from snowroute.chains import Chain
from snowroute.files.tables import format_clock, write_csv
from snowroute.fleet.deadheads.times import line_changes
from snowroute.fleet.rules import FleetRules
from snowroute.transit.block_figures import platform_seconds, waits
from snowroute.transit.scheduled_timetable import ScheduledTimetable

CsvRow = dict[str, str | int | float]  # values by column heading


def write_tables(scheduled: ScheduledTimetable, folder: Path) -> None:
    """Write fleet.json into `folder`, and each CSV file that has any rows."""
    summary = json.dumps(scheduled.summary, indent=2, ensure_ascii=False)
    (folder / "fleet.json").write_text(summary + "\n", encoding="utf-8")
    tables: dict[str, Iterator[CsvRow]] = {
        "blocks.csv": block_rows(scheduled),
        "vehicles.csv": _vehicle_rows(scheduled),
        "shifts.csv": shift_rows(scheduled),
        "agency.csv": _agency_rows(scheduled),
        "suggested_deadheads.csv": _suggested_rows(scheduled),
        "left_out.csv": (
            {"trip_id": trip_id, "reason": reason}
            for reason, ids in scheduled.timetable.left_out.items()
            for trip_id in ids
        ),
    }
    for name, records in tables.items():
        if rows := list(records):
            write_csv(folder / name, list(rows[0]), (row.values() for row in rows))


def block_rows(scheduled: ScheduledTimetable) -> Iterator[CsvRow]:
    """The rows of blocks.csv: each block's trips and deadheads, in driving order."""
    schedule, terminals = scheduled.schedule, scheduled.timetable.terminals
    for number, block in enumerate(schedule.blocks):
        for trip in block:
            yield {
                "block": scheduled.block_names[number],
                "trip_id": trip.id,
                "from": trip.origin,
                "depart": format_clock(trip.depart),
                "to": trip.destination,
                "arrive": format_clock(trip.arrive),
                "kind": trip.kind,
                "route": trip.line,
                "from_name": terminals[trip.origin].name,
                "to_name": terminals[trip.destination].name,
                "vehicle_type": schedule.types[number] if schedule.types else "",
            }


def shift_rows(scheduled: ScheduledTimetable) -> Iterator[CsvRow]:
    """The rows of shifts.csv: the trips that moved, in order of their old departure."""
    for trip in sorted(scheduled.timetable.trips, key=lambda trip: trip.depart):
        if seconds := scheduled.schedule.shifts.get(trip.id):
            yield {
                "trip_id": trip.id,
                "route": trip.line,
                "from": trip.origin,
                "to": trip.destination,
                "old_depart": format_clock(trip.depart),
                "new_depart": format_clock(trip.depart + seconds),
                "shift_minutes": round(seconds / 60, 2),
                "block": scheduled.block_of[trip.id],
            }


def _vehicle_rows(scheduled: ScheduledTimetable) -> Iterator[CsvRow]:
    schedule, names = scheduled.schedule, scheduled.block_names
    terminals = scheduled.timetable.terminals
    rotation = {k: n for n, cycle in enumerate(schedule.rotations(), 1) for k in cycle}
    for number, block in enumerate(schedule.blocks):
        service = [trip.duration for trip in block if trip.kind == "service"]
        stays = schedule.upkeep.stays[number] if schedule.upkeep else []
        yield {
            "block": names[number],
            "vehicle_type": schedule.types[number] if schedule.types else "",
            "from": block[0].origin if block else "",
            "start": format_clock(block[0].depart) if block else "",
            "to": block[-1].destination if block else "",
            "end": format_clock(block[-1].arrive) if block else "",
            "trips": len(service),
            "service_minutes": round(sum(service) / 60, 2),
            "deadhead_minutes": round((sum(t.duration for t in block) - sum(service)) / 60, 2),
            "rotation": rotation.get(number, ""),
            "next_block": names[schedule.following[number]] if schedule.following else "",
            "maintenance": "; ".join(f"{format_clock(a)} to {format_clock(b)}" for a, b in stays),
            "garage": terminals[block[0].origin].name if scheduled.rules.garages else "",
            "platform_hours": round(platform_seconds(block) / 3600, 2),
            "route_changes": line_changes([block]),
            "longest_wait_minutes": round(max(waits(block), default=0) / 60, 2),
            "km_between_garage_visits": _most_km(block, scheduled.rules),
        }


def _most_km(block: Chain, rules: FleetRules) -> float | str:
    """Trips have lengths only under a limit on distance."""
    most, metres, inside = 0.0, 0.0, False
    for trip in block:
        metres += trip.metres if trip.kind == "service" else trip.duration * rules.deadhead_speed
        most = max(most, metres)
        inside = inside if trip.kind == "deadhead" else trip.kind == "pull-in"
        if inside and trip.destination == block[0].origin:
            metres = 0
    return round(most / 1000, 2) if rules.max_metres < math.inf else ""


def _suggested_rows(scheduled: ScheduledTimetable) -> Iterator[CsvRow]:
    terminals = scheduled.timetable.terminals
    for trip in scheduled.schedule.suggested:
        yield {
            "from": trip.origin,
            "depart": format_clock(trip.depart),
            "to": trip.destination,
            "arrive": format_clock(trip.arrive),
            "from_name": terminals[trip.origin].name,
            "to_name": terminals[trip.destination].name,
        }


def _agency_rows(scheduled: ScheduledTimetable) -> Iterator[CsvRow]:
    for name, block in scheduled.agency.blocks.items():
        yield {
            "agency_block": name,
            "start": format_clock(block[0].depart),
            "end": format_clock(max(trip.arrive for trip in block)),
            "trips": len(block),
            "undrivable_links": scheduled.agency.faults(block).total(),
            "new_blocks": "; ".join(dict.fromkeys(scheduled.block_of[trip.id] for trip in block)),
        }
