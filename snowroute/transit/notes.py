"""What a reader of the blocks must not miss. Advice is given only where it would help."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from snowroute.common.phrases import counted, listed
from snowroute.fleet.deadheads.reduction import DeadheadRule
from snowroute.fleet.linking.search import MAX_TRIPS_FOR_TIES, fewest_linked
from snowroute.fleet.linking.through_runs import ThroughRuns
from snowroute.transit.block_figures import long_wait
from snowroute.transit.options import agency_links

if TYPE_CHECKING:
    from snowroute.transit.scheduled_timetable import ScheduledTimetable


def result_notes(scheduled: "ScheduledTimetable") -> Iterator[str]:
    """The warnings about a schedule, each in a few sentences."""
    schedule, rules = scheduled.schedule, scheduled.rules
    if schedule.stopped_early:
        yield "The search was stopped early. These are the best blocks so far."
    yield from _agency_notes(scheduled)
    if rules.garages and rules.max_wait == math.inf and scheduled.figures.long_waits:
        minutes = f"{long_wait(rules) / 60:g}"
        yield (
            f"The blocks have {counted(scheduled.figures.long_waits, 'wait')} of over {minutes} "
            f"minutes outside a garage. --max-wait {minutes} sends such vehicles home."
        )
    if rules.max_wait < math.inf and not rules.garages:
        yield (
            "With no garage to wait in, a vehicle's day ends where it would pass --max-wait. With "
            "--garages it could come out again."
        )
    if schedule.suggested:
        yield (
            "More deadheads would save vehicles. Add those of suggested_deadheads.csv that you "
            "want to the table of --insert-deadheads."
        )
    if scheduled.carried_over:
        yield (
            f"The departures span more than the period, so {len(scheduled.carried_over)} trips are "
            "in a later period's block, and show there a whole number of periods sooner."
        )
    yield from _maintenance_notes(scheduled)


def _agency_notes(scheduled: "ScheduledTimetable") -> Iterator[str]:
    agency, timetable, rules = scheduled.agency, scheduled.timetable, scheduled.rules
    if agency.overlapping:
        yield (
            f"Some of the agency's blocks overlap themselves: {listed(agency.overlapping)}. No one "
            "vehicle can run two trips at once, under any options, so each counts as several."
        )
    causes = sum(map(agency.faults, agency.pieces), Counter[str]())
    if not causes or agency.figures().vehicles >= scheduled.schedule.vehicles:
        return
    fixes = ["--pool-modes"] * bool(causes["pool"])
    if causes["deadhead"] + causes["layover"] and (fewer := _with_agency_links(scheduled)):
        plain = not (rules.period or rules.costs or (rules.home and not rules.garages))
        if plain and rules.prices_links:
            fixes.append(f"--agency-links, with which {counted(fewer, 'vehicle')} may do")
        if causes["layover"]:
            fixes.append("a shorter layover")
        if causes["deadhead"] and rules.deadheads:
            fixes.append("faster deadheads")
        elif causes["deadhead"]:
            placed = all(terminal.position for terminal in timetable.terminals.values())
            fixes.append("--deadhead-speed 25" + " with --stops, or --deadheads" * (not placed))
    if fixes:
        yield (
            f"The agency has at most {counted(agency.figures().vehicles, 'vehicle')} out at once, "
            f"but makes {counted(causes.total(), 'link')} that these options forbid. Try "
            f"{'; or '.join(fixes)}."
        )


def _with_agency_links(scheduled: "ScheduledTimetable") -> int | None:
    """The vehicles if the agency's links were allowed; None unless known to be fewer."""
    timetable = scheduled.timetable
    if len(timetable.trips) > MAX_TRIPS_FOR_TIES:
        return None
    rules = replace(scheduled.rules, allowed_links=agency_links(timetable))
    runs = ThroughRuns(timetable.trips, rules)
    fewest = fewest_linked(runs.trips, runs.rules)
    without = scheduled.schedule.bounds.get("time_space_flow", scheduled.schedule.vehicles)
    if rules.period or rules.costs or rules.deadhead_rule is not DeadheadRule.EXACT:
        without = fewest_linked(runs.trips, replace(runs.rules, allowed_links={})) or 0
    if (
        fewest is None
        or fewest >= without
        or scheduled.schedule.bounds.get("block_limits", 0) > fewest
    ):
        return None
    return fewest


def _maintenance_notes(scheduled: "ScheduledTimetable") -> Iterator[str]:
    upkeep, rules = scheduled.schedule.upkeep, scheduled.rules
    if upkeep and upkeep.overdue:
        yield _why_overdue(scheduled, sum(map(len, upkeep.stays)), upkeep.overdue)
    if upkeep and upkeep.late:
        fix = " Add --period 24 for a fleet that can run day after day."
        yield (
            f"The maintenance rule is not met: {len(upkeep.late)} blocks end too late for any "
            f"block of the next day.{fix * (not rules.garages and not rules.costs)}"
        )
    if upkeep and upkeep.moved:
        yield (
            f"The timetable is unbalanced: each night {len(upkeep.moved)} vehicles must go to "
            "another terminal for their next block. The blocks leave those moves out; give "
            f"{'their ' * bool(rules.deadheads)}deadhead times to have them in."
        )


def _why_overdue(scheduled: "ScheduledTimetable", gaps: int, overdue: list[int]) -> str:
    schedule, rules = scheduled.schedule, scheduled.rules
    vehicles, home = schedule.vehicles, scheduled.timetable.terminals[rules.home or ""]
    stay = f"{rules.maintenance / 60:g} minutes at {home.name}"
    more = f" and {len(overdue) - 1} more" if len(overdue) > 1 else ""
    if rules.twins or rules.centre:
        cause = "Twins and centres fix the order of the blocks; try without them."
    elif len({trip.pool for trip in scheduled.timetable.trips}) > 1:
        cause = (
            "Each mode and agency may need a place of its own; take one with --mode or --agency."
        )
    elif 2 * gaps < vehicles:
        cause = f"A day has only {gaps} such gaps, and {(vehicles + 1) // 2} are needed."
    elif schedule.out_of_reach:
        cause = f"A day has {gaps} such gaps, and no blocks at these times can share them out."
    else:
        cause = f"A day has {gaps} such gaps, but no way was found to share them out."
    return (
        f"The maintenance rule is not met with {counted(vehicles, 'vehicle')}: after block "
        f"{scheduled.block_names[overdue[0]]}{more}, a vehicle goes a second day without {stay}. "
        f"{cause} Allow {'deadheads, ' * (not rules.deadheads)}a shorter gap or another terminal, "
        "or keep a spare vehicle."
    )
