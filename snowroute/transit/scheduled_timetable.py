"""A timetable with its schedule, and the figures that describe the two."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from snowroute.chains import most_at_once
from snowroute.fleet.deadheads.times import deadhead_seconds, service_trips
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.schedule import Schedule
from snowroute.fleet.vehicle_types.mixes import TradeOff
from snowroute.transit.block_figures import AgencyBlocks, BlockFigures, long_wait, waits
from snowroute.transit.notes import result_notes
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
    def agency(self) -> AgencyBlocks:
        """The blocks that the agency runs today. There may be none."""
        return AgencyBlocks(self.timetable.agency_chains(), self.rules)

    @cached_property
    def figures(self) -> BlockFigures:
        """The totals of the new blocks."""
        return BlockFigures.of(self.schedule.blocks, self.schedule.vehicles, self.rules)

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

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The figures of fleet.json."""
        timetable, schedule = self.timetable, self.schedule
        shifts = [abs(seconds) for seconds in schedule.shifts.values()]
        longest = max((wait for block in schedule.blocks for wait in waits(block)), default=0)
        return {
            "format": FORMAT,
            "timetable": timetable.source.name,
            "date": timetable.date and timetable.date.isoformat(),
            "options": self.options,
            "trips": len(timetable.trips),
            "left_out": {reason: len(ids) for reason, ids in timetable.left_out.items()},
            "terminals": len({end for t in timetable.trips for end in (t.origin, t.destination)}),
            "peak_trips": most_at_once((trip.depart, trip.arrive) for trip in timetable.trips),
            "vehicles": schedule.vehicles,
            "lower_bound": schedule.lower_bound,
            "proven_optimal": schedule.vehicles == schedule.lower_bound,
            "bounds": schedule.bounds,
            "saved": schedule.saved and dict(zip(_SAVINGS, schedule.saved, strict=True)),
            "deadheads": sum(trip.kind == "deadhead" for b in schedule.blocks for trip in b),
            "deadhead_minutes": self.figures.deadhead_minutes,
            "route_changes": self.figures.route_changes,
            **self._cost(),
            "platform_hours": self.figures.platform_hours,
            "long_waits": self.figures.long_waits,
            "long_wait_minutes": long_wait(self.rules) / 60,
            "longest_wait_minutes": round(longest / 60, 2),
            "pools": self._pools(),
            "garages": self._garages(),
            "shifted_trips": len(shifts),
            "shift_minutes": round(sum(shifts) / 60, 2),
            "proven_least_shift": schedule.least_shifts,
            "agency": self._agency() if self.agency.blocks else None,
            "rotations": self._rotations() if self.rules.period else None,
            "maintenance": self._maintenance(),
            "vehicle_types": schedule.trade_off and _types(schedule.trade_off),
            "stopped_early": schedule.stopped_early,
            "notes": [*timetable.notes, *result_notes(self)],
        }

    def _agency(self) -> dict[str, Any]:
        agency, figures = self.agency, self.agency.figures()
        trips = sum(map(len, agency.blocks.values()))
        saved: dict[str, float | None] = {
            key: round(theirs - ours, 2)
            for key, theirs, ours in zip(figures._fields, figures, self.figures, strict=True)
        }
        if len(self.timetable.dates) > 1:  # our blocks last the period, and theirs a day
            saved |= dict.fromkeys(figures._fields[1:])
        return {
            "blocks": len(agency.blocks),
            "peak_blocks": agency.peak_blocks(),
            "trips": trips,
            "undrivable_links": sum(agency.faults(b).total() for b in agency.blocks.values()),
            "overlapping_blocks": agency.overlapping,
            **figures._asdict(),
            "saved": saved if trips == len(self.timetable.trips) else None,
        }

    def _pools(self) -> list[dict[str, Any]]:
        """Empty unless there are several."""
        timetable = self.timetable
        trips = Counter(trip.pool for trip in timetable.trips)
        pool_of = {
            k: t.pool for k, b in enumerate(self.schedule.blocks) for t in service_trips([b])
        }
        for rotation in self.schedule.rotations():  # in which a block may be empty
            pool_of |= dict.fromkeys(rotation, next(pool_of[k] for k in rotation if k in pool_of))
        vehicles = Counter(pool_of.values())
        return [
            {
                "mode": timetable.pools[key].mode,
                "agency": timetable.pools[key].agency_name,
                "trips": count,
                "vehicles": vehicles[key],
            }
            for key, count in (trips.most_common() if len(trips) > 1 else ())
        ]

    def _garages(self) -> list[dict[str, Any]]:
        based = Counter(block[0].origin for block in self.schedule.blocks if block)
        runs = (trip for block in self.schedule.blocks for trip in block)
        pull_outs = Counter(trip.origin for trip in runs if trip.kind == "pull-out")
        return [
            {
                "garage": self.timetable.terminals[garage.terminal].name,
                "vehicles": based[garage.terminal],
                "capacity": int(garage.capacity) if garage.capacity < math.inf else None,
                "midday_returns": pull_outs[garage.terminal] - based[garage.terminal],
            }
            for garage in self.rules.garages
        ]

    def _cost(self) -> dict[str, Any]:
        """Deadhead with the price of the changes of route, and its bound for this many vehicles."""
        price, bound = self.rules.line_change_cost or 0, self.schedule.cost_bound
        seconds = deadhead_seconds(self.schedule.blocks) + price * self.figures.route_changes
        return {
            "cost_minutes": round(seconds / 60, 2),
            "cost_bound_minutes": None if bound is None else round(bound / 60, 2),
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


def _types(trade_off: TradeOff) -> dict[str, Any]:
    return {
        "cost": trade_off.chosen.cost,
        "by_type": trade_off.chosen.by_type,
        "proven_cheapest": trade_off.proven_cheapest,
        "one_type": trade_off.one_type._asdict(),
        "separate_fleets": trade_off.separate_fleets._asdict(),
        "trade_off": [mix._asdict() for mix in trade_off.frontier],
    }
