"""A solution's tables: the blocks, the shifted trips, the agency's blocks and the rest."""

import json
from collections.abc import Iterator
from pathlib import Path

from snowroute.files.tables import format_clock, write_csv
from snowroute.transit.solution import Solution

Record = dict[str, str | int | float]


def write_tables(solution: Solution, folder: Path) -> None:
    summary = json.dumps(solution.summary, indent=2, ensure_ascii=False)
    (folder / "fleet.json").write_text(summary + "\n", encoding="utf-8")
    tables: dict[str, Iterator[Record]] = {
        "blocks.csv": block_rows(solution),
        "vehicles.csv": _vehicle_rows(solution),
        "shifts.csv": shift_rows(solution),
        "agency.csv": _agency_rows(solution),
        "left_out.csv": (
            {"trip_id": trip_id, "reason": reason}
            for reason, ids in solution.timetable.left_out.items()
            for trip_id in ids
        ),
    }
    for name, records in tables.items():
        if rows := list(records):
            write_csv(folder / name, list(rows[0]), (row.values() for row in rows))


def block_rows(solution: Solution) -> Iterator[Record]:
    schedule, terminals = solution.schedule, solution.timetable.terminals
    for number, block in enumerate(schedule.blocks):
        for trip in block:
            yield {
                "block": solution.block_names[number],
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


def shift_rows(solution: Solution) -> Iterator[Record]:
    for trip in sorted(solution.timetable.trips, key=lambda trip: trip.depart):
        if seconds := solution.schedule.shifts.get(trip.id):
            yield {
                "trip_id": trip.id,
                "route": trip.line,
                "from": trip.origin,
                "to": trip.destination,
                "old_depart": format_clock(trip.depart),
                "new_depart": format_clock(trip.depart + seconds),
                "shift_minutes": round(seconds / 60, 2),
                "block": solution.block_of[trip.id],
            }


def _vehicle_rows(solution: Solution) -> Iterator[Record]:
    schedule, names = solution.schedule, solution.block_names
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
        }


def _agency_rows(solution: Solution) -> Iterator[Record]:
    for name, block in solution.agency_blocks.items():
        yield {
            "agency_block": name,
            "start": format_clock(block[0].depart),
            "end": format_clock(max(trip.arrive for trip in block)),
            "trips": len(block),
            "undrivable_links": solution.undrivable_links(block),
            "new_blocks": "; ".join(dict.fromkeys(solution.block_of[trip.id] for trip in block)),
        }
