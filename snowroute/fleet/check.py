"""An independent check of finished blocks against the trips and rules. It calls no solver code."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from snowroute.chains import Chain, Trip
from snowroute.errors import CheckError
from snowroute.files.tables import DAY
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.schedule import Schedule

_MILLIMETRE = 1e-3  # for rounding


def check_schedule(trips: Sequence[Trip], rules: FleetRules, schedule: Schedule) -> None:
    """Raise `CheckError` unless the schedule runs each trip once and keeps the rules."""
    faults = [
        *_trip_faults(trips, rules, schedule),
        *_driving_faults(rules, schedule),
        *_link_faults(trips, rules, schedule),
        *_garage_faults(rules, schedule),
        *_limit_faults(trips, rules, schedule),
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


def _rest(trip: Trip, rules: FleetRules) -> int:
    return rules.layovers.get(trip.id, rules.layover) if trip.kind == "service" else 0


def _can_follow(before: Trip, after: Trip, rest: int, later: int = 0) -> bool:
    return before.destination == after.origin and before.arrive + rest <= after.depart + later


def _links(block: Chain) -> Iterator[Chain]:
    """Each two service trips in a row, with all that lies between them."""
    places = [place for place, trip in enumerate(block) if trip.kind == "service"]
    return (block[one : other + 1] for one, other in pairwise(places))


def _is_given(link: Chain, rules: FleetRules) -> bool:
    """Whether the user has vouched for the link, so that it needs no layover or deadhead time."""
    given = link[-1].id in (rules.linked.get(link[0].id), rules.allowed_links.get(link[0].id))
    return given and all(trip.kind == "deadhead" for trip in link[1:-1])


def _driving_faults(rules: FleetRules, schedule: Schedule) -> Iterator[str]:
    times = rules.deadheads
    for number, block in enumerate(schedule.blocks, 1):
        excused = {trip for link in _links(block) if _is_given(link, rules) for trip in link[:-1]}
        for before, after in pairwise(block):
            if not _can_follow(before, after, 0 if before in excused else _rest(before, rules)):
                yield f"block {number} cannot be at {after.origin} in time for '{after.id}'"
        for trip in (trip for trip in block if trip.kind != "service" and trip not in excused):
            ends = (times.index[trip.origin], times.index[trip.destination]) if times else ()
            if times is None or trip.duration < times.seconds[ends]:
                yield f"block {number} has an impossible {trip.kind} from {trip.origin}"


def _link_faults(trips: Sequence[Trip], rules: FleetRules, schedule: Schedule) -> Iterator[str]:
    pool_of, successor = {trip.id: trip.pool for trip in trips}, {}
    cost = 0
    for number, block in enumerate(schedule.blocks, 1):
        if len({pool_of.get(trip.id) for trip in block if trip.kind == "service"}) > 1:
            yield f"block {number} has trips that may not share a vehicle"
        cost += sum(trip.duration for trip in block if trip.kind != "service")
        for link in _links(block):
            first, *between, last = link
            cost += (rules.line_change_cost or 0) * (first.line != last.line)
            if all(trip.kind == "deadhead" for trip in between):
                successor[first.id] = last.id
            waited, inside = 0, False
            for before, after in pairwise(link):
                inside = inside if before.kind == "deadhead" else before.kind == "pull-in"
                waited += 0 if inside else after.depart - before.arrive
            too_long = waited > max(rules.max_wait, _rest(first, rules))
            if too_long and rules.linked.get(first.id) != last.id:
                yield f"block {number} waits too long after trip {first.id}"
    for first_id, last_id in rules.linked.items():
        if successor.get(first_id) != last_id:
            yield f"the linked trips {first_id} and {last_id} are parted"
    if (schedule.cost_bound or 0) > cost:
        yield "the lower bound on deadhead is above the blocks' own"


def _garage_faults(rules: FleetRules, schedule: Schedule) -> Iterator[str]:
    garages = {garage.terminal: garage for garage in rules.garages}
    for number, block in enumerate(schedule.blocks if garages else (), 1):
        home, inside, came_in = block[0].origin, True, -math.inf
        for trip in block:
            if trip.kind == "pull-out" and trip.depart - came_in < rules.garage_stay:
                yield f"block {number} leaves its garage too soon"
            if trip.kind != "deadhead" and inside != (trip.kind == "pull-out"):
                yield f"block {number} lacks a pull-out or a pull-in"
            if {"pull-out": trip.origin, "pull-in": trip.destination}.get(trip.kind, home) != home:
                yield f"block {number} uses another garage than its own"
            if trip.kind == "service" and not (home in garages and garages[home].takes(trip.pool)):
                yield f"block {number} is not based at a garage that takes it"
            inside = inside if trip.kind == "deadhead" else trip.kind == "pull-in"
            came_in = trip.arrive if trip.kind == "pull-in" else came_in
        if not inside or block[-1].destination != home:
            yield f"block {number} does not end in its garage"
    for home, count in Counter(block[0].origin for block in schedule.blocks if block).items():
        if home in garages and count > garages[home].capacity:
            yield f"the garage {home} is over its capacity"


def _limit_faults(trips: Sequence[Trip], rules: FleetRules, schedule: Schedule) -> Iterator[str]:
    lengths = {trip.id: trip.metres for trip in trips}
    for number, block in enumerate(schedule.blocks if rules.limits_blocks else (), 1):
        end = max(trip.arrive for trip in block if trip.kind != "deadhead")
        if end - block[0].depart > rules.max_span:
            yield f"block {number} lasts too long"
        metres, inside = 0.0, False
        for trip in block:
            empty = trip.duration * rules.deadhead_speed
            metres += lengths.get(trip.id, 0) if trip.kind == "service" else empty
            if metres > rules.max_metres + _MILLIMETRE:
                yield f"block {number} drives too far without a visit to its garage"
            # A vehicle that only passes its garage on a deadhead is not refuelled.
            inside = inside if trip.kind == "deadhead" else trip.kind == "pull-in"
            metres = 0 if inside and trip.destination == block[0].origin else metres


def _rotation_faults(rules: FleetRules, schedule: Schedule) -> Iterator[str]:
    if not rules.period and not rules.home:
        return
    if sorted(schedule.following) != list(range(schedule.vehicles)):
        yield "some block has no vehicle in the next period"
        return
    rotations = schedule.rotations()
    pools = [
        {t.pool for k in rotation for t in schedule.blocks[k] if t.kind == "service"}
        for rotation in rotations
    ]
    if any(len(own) > 1 for own in pools):
        yield "a vehicle runs trips of another pool in the next period"
    if rules.twins and len(rotations) > len(set().union(*pools)):
        yield "the twins are not one group"
    excused = {*schedule.upkeep.late, *schedule.upkeep.moved} if schedule.upkeep else set()
    for rotation in rotations:
        passed = {trip.origin for number in rotation for trip in schedule.blocks[number]}
        if rules.centre and not passed & rules.centre:
            yield f"block {rotation[0] + 1} never passes the centre"
        working = [(lap, k) for lap, k in enumerate(rotation * 2) if schedule.blocks[k]]
        for (lap, one), (next_lap, other) in pairwise(working):
            later = (next_lap - lap) * (rules.period or DAY)
            last, first = schedule.blocks[one][-1], schedule.blocks[other][0]
            fits = _can_follow(last, first, _rest(last, rules), later)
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
