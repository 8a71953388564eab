"""A timetable with its schedule, and the figures that describe the two."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

from snowroute.chains import Chain, most_at_once
from snowroute.fleet.deadheads.times import deadhead_seconds, service_trips
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.schedule import Schedule
from snowroute.fleet.vehicle_types.mixes import TradeOff
from snowroute.transit.timetable import Timetable

FORMAT = 1  # the version of fleet.json
_SAVINGS = ("by_deadheads", "by_shifts")


@dataclass(frozen=True)
class ScheduledTimetable:
    """All that the output files and the report are made from."""

    timetable: Timetable  # the trips at their old times
    rules: FleetRules  # under which they were scheduled
    schedule: Schedule  # the blocks, with the trips at their new times
    options: dict[str, Any]  # those that decide which vehicle may take which trip, as given

    @cached_property
    def block_prefix(self) -> str:
        """What comes before the number in a block's name.

        A feed's new block ids carry the date, and differ from all its own.
        """
        date, taken = self.timetable.date, self.timetable.feed_blocks
        prefix = f"{date:%Y%m%d}-" if date else ""
        while any(name.startswith(prefix) for name in taken):
            prefix = f"n{prefix}"
        return prefix

    @cached_property
    def block_names(self) -> list[str]:
        """What the files call each of the schedule's blocks."""
        return [f"{self.block_prefix}{number}" for number in range(1, self.schedule.vehicles + 1)]

    @cached_property
    def block_of(self) -> dict[str, str]:
        """The name of each trip's new block, by the trip's id."""
        named = zip(self.block_names, self.schedule.blocks, strict=True)
        return {trip.id: name for name, block in named for trip in block if trip.kind == "service"}

    @cached_property
    def agency_blocks(self) -> dict[str, Chain]:
        """The blocks that the agency runs today, by their ids, each in order of departure."""
        blocks = defaultdict(list)
        for trip in sorted(self.timetable.trips, key=lambda trip: trip.depart):
            if trip.id in self.timetable.agency_blocks:
                blocks[self.timetable.agency_blocks[trip.id]].append(trip)
        return dict(blocks)

    @cached_property
    def departures(self) -> dict[str, int]:
        """Each trip's departure in seconds after its shift, by the trip's id."""
        shifts = self.schedule.shifts
        return {trip.id: trip.depart + shifts.get(trip.id, 0) for trip in self.timetable.trips}

    @cached_property
    def carried_over(self) -> list[str]:
        """The trips that a rotation runs only after some trip of the next period."""
        runs = service_trips(self.schedule.blocks)
        return [trip.id for trip in runs if trip.depart != self.departures[trip.id]]

    def undrivable_links(self, block: Chain) -> int:
        """How many of a block's connections the rules given would not allow."""
        times, count = self.rules.deadheads, 0
        for before, after in pairwise(block):
            spare = after.depart - self.rules.ready(before)
            if times:
                count += spare < times.between(before.destination, after.origin)
            else:
                count += spare < 0 or before.destination != after.origin
        return count

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The figures of fleet.json."""
        timetable, schedule = self.timetable, self.schedule
        shifts = [abs(seconds) for seconds in schedule.shifts.values()]
        return {
            "format": FORMAT,
            "timetable": timetable.source.name,
            "date": timetable.date and timetable.date.isoformat(),
            "options": self.options,
            "trips": len(timetable.trips),
            "left_out": {reason: len(ids) for reason, ids in timetable.left_out.items()},
            "terminals": len(timetable.terminals),
            "peak_trips": most_at_once((trip.depart, trip.arrive) for trip in timetable.trips),
            "vehicles": schedule.vehicles,
            "lower_bound": schedule.lower_bound,
            "proven_optimal": schedule.vehicles == schedule.lower_bound,
            "bounds": schedule.bounds,
            "saved": schedule.saved and dict(zip(_SAVINGS, schedule.saved, strict=True)),
            "deadheads": sum(trip.kind == "deadhead" for b in schedule.blocks for trip in b),
            "deadhead_minutes": round(deadhead_seconds(schedule.blocks) / 60, 2),
            "shifted_trips": len(shifts),
            "shift_minutes": round(sum(shifts) / 60, 2),
            "proven_least_shift": schedule.least_shifts,
            "agency": self._agency() if self.agency_blocks else None,
            "rotations": self._rotations() if self.rules.period else None,
            "maintenance": self._maintenance(),
            "vehicle_types": schedule.trade_off and _types(schedule.trade_off),
            "stopped_early": schedule.stopped_early,
            "notes": self._notes(),
        }

    def _agency(self) -> dict[str, int]:
        blocks = self.agency_blocks.values()
        return {
            "blocks": len(blocks),
            "peak_blocks": most_at_once((b[0].depart, max(t.arrive for t in b)) for b in blocks),
            "trips": sum(map(len, blocks)),
            "undrivable_links": sum(map(self.undrivable_links, blocks)),
        }

    def _rotations(self) -> dict[str, Any]:
        return {
            "period_hours": (self.rules.period or 0) / 3600,
            "groups": sorted(map(len, self.schedule.rotations()), reverse=True),
            "core_set": self.schedule.core,
        }

    def _maintenance(self) -> dict[str, Any] | None:
        upkeep = self.schedule.upkeep
        if upkeep is None:
            return None
        return {
            "terminal": self.rules.home,
            "minutes": self.rules.maintenance / 60,
            "met": upkeep.met,
            "maintained_daily": upkeep.daily,
            "gaps": sum(map(len, upkeep.stays)),
            "overdue_blocks": [self.block_names[number] for number in upkeep.overdue],
            "overnight_moves": len(upkeep.moved),
        }

    def _notes(self) -> list[str]:
        """What a reader of the blocks must not miss."""
        upkeep, notes = self.schedule.upkeep, []
        if self.schedule.stopped_early:
            notes.append("The search was stopped early. These are the best blocks so far.")
        agency = self._agency()
        if agency["undrivable_links"] and agency["peak_blocks"] < self.schedule.vehicles:
            fix = "a shorter --layover or faster deadheads"
            if not self.rules.deadheads:
                fix = "--terminals 150 or --deadhead-speed 25"
            notes.append(
                f"The agency has at most {agency['peak_blocks']:,} blocks out at once, but makes "
                f"{agency['undrivable_links']:,} links that these options forbid. Try {fix}."
            )
        if self.carried_over:
            notes.append(
                f"The departures span more than the period, so {len(self.carried_over)} trips are "
                "in a later period's block, and show there a whole number of periods sooner."
            )
        if upkeep and upkeep.overdue:
            notes.append(self._why_overdue(sum(map(len, upkeep.stays)), upkeep.overdue))
        if upkeep and upkeep.late:
            notes.append(
                f"The maintenance rule is not met: {len(upkeep.late)} blocks end too late for any "
                "block of the next day. Add --period 24 for a fleet that can run day after day."
            )
        if upkeep and upkeep.moved:
            notes.append(
                f"The timetable is unbalanced: each night {len(upkeep.moved)} vehicles must go to "
                "another terminal for their next block. The blocks leave those moves out; give "
                "deadhead times to have them in."
            )
        return notes

    def _why_overdue(self, gaps: int, overdue: list[int]) -> str:
        vehicles, home = self.schedule.vehicles, self.timetable.terminals[self.rules.home or ""]
        stay = f"{self.rules.maintenance / 60:g} minutes at {home.name}"
        more = f" and {len(overdue) - 1} more" if len(overdue) > 1 else ""
        if self.rules.twins or self.rules.centre:
            cause = "Twins and centres fix the order of the blocks; try without them."
        elif 2 * gaps < vehicles:
            cause = f"A day has only {gaps} such gaps, and {(vehicles + 1) // 2} are needed."
        elif self.schedule.out_of_reach:
            cause = f"A day has {gaps} such gaps, and no blocks at these times can share them out."
        else:
            cause = f"A day has {gaps} such gaps, but no way was found to share them out."
        return (
            f"The maintenance rule is not met with {vehicles} vehicles: after block "
            f"{self.block_names[overdue[0]]}{more}, a vehicle goes a second day without {stay}. "
            f"{cause} Allow deadheads, a shorter gap or another terminal, or keep a spare vehicle."
        )


def _types(trade_off: TradeOff) -> dict[str, Any]:
    return {
        "cost": trade_off.chosen.cost,
        "by_type": trade_off.chosen.by_type,
        "proven_cheapest": trade_off.proven_cheapest,
        "one_type": trade_off.one_type._asdict(),
        "separate_fleets": trade_off.separate_fleets._asdict(),
        "trade_off": [mix._asdict() for mix in trade_off.frontier],
    }
