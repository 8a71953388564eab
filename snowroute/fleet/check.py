"""An independent check of finished blocks against the trips and rules. It calls no solver code."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from snowroute.chains import Trip
from snowroute.errors import CheckError
from snowroute.files.tables import DAY
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.schedule import Schedule


def check_schedule(trips: Sequence[Trip], rules: FleetRules, schedule: Schedule) -> None:
    """Raise `CheckError` unless the schedule runs each trip once and keeps the rules."""
    faults = [
        *_trip_faults(trips, rules, schedule),
        *_driving_faults(rules, schedule),
        *_rotation_faults(rules, schedule),
        *_maintenance_faults(rules, schedule),
    ]
    if schedule.lower_bound > schedule.vehicles:
        faults.append(f"the lower bound {schedule.lower_bound} is above the fleet")
    if faults:
        raise CheckError(
            f"The blocks failed their check, so nothing was written: {'; '.join(faults[:5])}. "
            "This is a fault in snowroute. Please report it, with the timetable and the options."
        )


def _trip_faults(trips: Sequence[Trip], rules: FleetRules, schedule: Schedule) -> Iterator[str]:
    wanted = {trip.id: trip for trip in trips}
    runs: Counter[str] = Counter()
    for number, block in enumerate(schedule.blocks):
        for run in (trip for trip in block if trip.kind == "service"):
            runs[run.id] += 1
            trip, shift = wanted.get(run.id, run), schedule.shifts.get(run.id, 0)
            drift = run.depart - trip.depart - shift
            if (run.origin, run.destination) != (trip.origin, trip.destination):
                yield f"trip {run.id} has other terminals"
            if run.duration != trip.duration or (drift % rules.period if rules.period else drift):
                yield f"trip {run.id} has other times"
            if not -trip.early <= shift <= trip.late:
                yield f"trip {run.id} is shifted too far"
            if rules.costs and rules.costs[schedule.types[number]] < rules.costs[trip.vehicle_type]:
                yield f"trip {run.id} has too cheap a vehicle"
    for name in sorted(wanted.keys() | runs.keys()):
        if runs[name] != (name in wanted):
            yield f"trip {name} is run {runs[name]} times"


def _can_follow(before: Trip, after: Trip, rules: FleetRules, later: int = 0) -> bool:
    rest = rules.layover if before.kind == "service" else 0
    return before.destination == after.origin and before.arrive + rest <= after.depart + later


def _driving_faults(rules: FleetRules, schedule: Schedule) -> Iterator[str]:
    times = rules.deadheads
    for number, block in enumerate(schedule.blocks, 1):
        for before, after in pairwise(block):
            if not _can_follow(before, after, rules):
                yield f"block {number} cannot be at {after.origin} in time for '{after.id}'"
        for trip in (trip for trip in block if trip.kind == "deadhead"):
            ends = (times.index[trip.origin], times.index[trip.destination]) if times else ()
            if times is None or trip.duration < times.given[ends]:
                yield f"block {number} has an impossible deadhead from {trip.origin}"


def _rotation_faults(rules: FleetRules, schedule: Schedule) -> Iterator[str]:
    if not rules.period and not rules.home:
        return
    if sorted(schedule.following) != list(range(schedule.vehicles)):
        yield "some block has no vehicle in the next period"
        return
    rotations = schedule.rotations()
    if rules.twins and len(rotations) > 1:
        yield "the twins are not one group"
    excused = {*schedule.upkeep.late, *schedule.upkeep.moved} if schedule.upkeep else set()
    for rotation in rotations:
        passed = {trip.origin for number in rotation for trip in schedule.blocks[number]}
        if rules.centre and not passed & rules.centre:
            yield f"block {rotation[0] + 1} never passes the centre"
        working = [(lap, k) for lap, k in enumerate(rotation * 2) if schedule.blocks[k]]
        for (lap, one), (next_lap, other) in pairwise(working):
            later = (next_lap - lap) * (rules.period or DAY)
            fits = _can_follow(schedule.blocks[one][-1], schedule.blocks[other][0], rules, later)
            if not fits and (rules.period or one not in excused):
                yield f"block {other + 1} cannot follow block {one + 1}"


def _maintenance_faults(rules: FleetRules, schedule: Schedule) -> Iterator[str]:
    if not schedule.upkeep or not schedule.upkeep.met:
        return
    for rotation in schedule.rotations():
        run = [
            (day, trip.depart + day * DAY, trip.arrive + day * DAY, trip.destination)
            for day, number in enumerate(rotation * 4)
            for trip in schedule.blocks[number]
        ]
        served: set[int] = set()
        for (day, _, arrive, terminal), (next_day, depart, *_) in pairwise(run):
            if terminal == rules.home and depart - arrive >= rules.maintenance:
                served.update(range(day, max(day + 1, next_day)))
        for day in range(len(rotation), 2 * len(rotation)):
            if not served & {day, day + 1}:
                yield f"block {rotation[day - len(rotation)] + 1} and the next have no maintenance"
