"""Trips that must follow one another on one vehicle, scheduled as a single trip."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from snowroute.chains import Chain, Trip
from snowroute.fleet.deadheads.times import deadhead_seconds, hurried, line_changes
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.schedule import Schedule


class ThroughRuns:
    """`trips` and `rules` are those given, with each run of linked trips as one.

    It has the id of its last trip, whose layover it takes. Its trips shift together.
    """

    def __init__(self, trips: Sequence[Trip], rules: FleetRules) -> None:
        by_id, later = {trip.id: trip for trip in trips}, set(rules.linked.values())
        self._runs: dict[str, Chain] = {}
        self.trips = []
        renamed = {}
        for trip in (trip for trip in trips if trip.id not in later):
            run = [trip]
            while run[-1].id in rules.linked:
                then = by_id[rules.linked[run[-1].id]]
                run += [*hurried(run[-1], then, rules.deadheads), then]
            if len(run) > 1:
                self._runs[run[-1].id], renamed[trip.id] = run, run[-1].id
            self.trips.append(_as_one(run, rules) if len(run) > 1 else trip)
        allowed = {a: renamed.get(b, b) for a, b in rules.allowed_links.items() if b not in later}
        self.rules = replace(rules, allowed_links=allowed, linked={})

    def restore(self, schedule: Schedule) -> None:
        """Put each run's own trips into the `schedule`, in place of the one that stood for them."""
        schedule.blocks = [
            [part for trip in block for part in self._parts(trip)] for block in schedule.blocks
        ]
        for name in self._runs.keys() & schedule.shifts.keys():
            own = (trip.id for trip in self._runs[name] if trip.kind == "service")
            schedule.shifts |= dict.fromkeys(own, schedule.shifts[name])
        if self._runs and schedule.shifts:
            schedule.least_shifts = False  # the proof took each run for one trip
        if schedule.cost_bound is not None:
            runs, price = self._runs.values(), self.rules.line_change_cost or 0
            schedule.cost_bound += deadhead_seconds(runs) + price * line_changes(runs)

    def _parts(self, trip: Trip) -> Chain:
        run = self._runs.get(trip.id) if trip.kind == "service" else None
        return [part.shifted(trip.depart - run[0].depart) for part in run] if run else [trip]


def _as_one(run: Chain, rules: FleetRules) -> Trip:
    service = [trip for trip in run if trip.kind == "service"]
    assert all(a.arrive <= b.depart for a, b in pairwise(service))
    types = {trip.vehicle_type for trip in service}
    return replace(
        run[0],
        id=run[-1].id,
        destination=run[-1].destination,
        arrive=run[-1].arrive,
        early=min(trip.early for trip in service),
        late=min(trip.late for trip in service),
        vehicle_type=next((name for name in rules.costs if name in types), run[0].vehicle_type),
        metres=sum(t.metres for t in service) + deadhead_seconds([run]) * rules.deadhead_speed,
        last_line=run[-1].line,
    )
