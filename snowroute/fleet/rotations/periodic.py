"""The schedule of a timetable that repeats, for the trips as they are timed."""

from collections.abc import Sequence
from contextlib import suppress

from snowroute.chains import Chain, Trip
from snowroute.errors import NoPlanError
from snowroute.files.tables import DAY
from snowroute.fleet.deadheads.connections import best_deadheads
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.rotations.balance import require_balance
from snowroute.fleet.rotations.tours import TourSearch
from snowroute.fleet.rotations.twins import rotate, twin_blocks
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.schedule import Schedule


def rotated(trips: list[Trip], rules: FleetRules, deadline: Deadline) -> Schedule:
    """The trips, which include their layover, in rotations with the fewest vehicles found.

    Its bounds are only those that twins or a centre add.
    """
    period, times = rules.period or DAY, rules.deadheads
    everything = trips + (best_deadheads(trips, times, period) if times else [])
    require_balance(everything, times is not None, rules.labels)
    passed = {end for trip in trips for end in (trip.origin, trip.destination)}
    if rules.twins and rules.centre and not rules.centre & passed:
        raise NoPlanError(
            f"The twins that run trip {trips[0].id} cannot pass the centre, for no trip of their "
            "mode and agency ends there. Add a --centre for them."
        )
    if times and (rules.twins or rules.centre):
        return _with_tours(trips, everything, rules, deadline)
    rotations = rotate(everything, period, twins=rules.twins, centre=rules.centre)
    schedule = _schedule_of(rotations.groups)
    schedule.core = rotations.core
    if rotations.core and rotations.core_is_smallest:
        schedule.bounds["core_set"] = schedule.vehicles
    return schedule


def _with_tours(
    trips: list[Trip], balanced: list[Trip], rules: FleetRules, deadline: Deadline
) -> Schedule:
    assert rules.deadheads is not None
    period = rules.period or DAY
    search = TourSearch(trips, rules.deadheads, period, () if rules.twins else rules.centre)
    free = search.tour_of(rotate(balanced, period).groups)
    tours = [search.patched(free)]
    with suppress(NoPlanError):  # the terminals need not be joined yet
        joined = rotate(balanced, period, twins=rules.twins, centre=rules.centre)
        tours.append(search.patched(search.tour_of(joined.groups)))
    best, bound = min(filter(None, tours), key=search.cost, default=None), 0
    if rules.exact and (best is None or search.cost(best)[0] > search.cost(free)[0]):
        best, bound = search.solved(best, deadline)
    if best is None:
        aim = "one group of twins" if rules.twins else "every vehicle pass the centre"
        raise NoPlanError(
            f"No way was found to make {aim}: the deadhead times do not join all the terminals. "
            "Add the missing ones, or schedule those routes on their own."
        )
    groups = [twin_blocks(chain, period) for chain in search.chains(best)]
    schedule = _schedule_of(sorted(groups, key=len, reverse=True))
    if bound > search.cost(free)[0]:
        schedule.bounds["exact_model"] = bound
    return schedule


def _schedule_of(groups: Sequence[Sequence[Chain]]) -> Schedule:
    schedule = Schedule([], {}, {})
    for group in groups:
        first = len(schedule.blocks)
        schedule.blocks += group
        schedule.following += [*range(first + 1, first + len(group)), first]
    return schedule
