"""Gathering what the page draws. Its scripts draw only what is in view, for fleets may be huge."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from snowroute.chains import DeficitFunction, Trip, deficit_functions
from snowroute.chains.deficit import Interval
from snowroute.fleet.rules import FleetRules
from snowroute.reports.colours import PALETTE
from snowroute.reports.fleet.figures import (
    BOUNDS,
    comparison,
    headline,
    mix_in_words,
    options_in_words,
)
from snowroute.reports.page import write_page
from snowroute.transit.gtfs.dates import spell_date
from snowroute.transit.result_tables import shift_rows
from snowroute.transit.scheduled_timetable import ScheduledTimetable

_MOST_ROWS = 500  # of a table; the CSV files hold them all


def write_fleet_report(scheduled: ScheduledTimetable, path: Path) -> None:
    """Write the page of the figures, the blocks and each terminal's deficit function to `path`."""
    timetable, schedule, summary = scheduled.timetable, scheduled.schedule, scheduled.summary
    number = {terminal: k for k, terminal in enumerate(timetable.terminals)}
    runs = [trip for block in schedule.blocks for trip in block]
    stays = schedule.upkeep.stays if schedule.upkeep else [[] for _ in schedule.blocks]
    times = [time for trip in (*runs, *timetable.trips) for time in (trip.depart, trip.arrive)]
    span = (min(times) - 900) // 3600 * 3600, math.ceil((max(times) + 2700) / 3600) * 3600
    lines = Counter(trip.line for trip in timetable.trips)
    data = {
        "span": span,
        "colours": list(zip((line for line, _ in lines.most_common()), PALETTE, strict=False)),
        "terminals": _terminals(scheduled, runs, span),
        "blocks": [
            {
                "name": scheduled.block_names[k],
                "number": k + 1,
                "type": schedule.types[k] if schedule.types else "",
                "next": scheduled.block_names[schedule.following[k]] if schedule.following else "",
                "stays": stays[k],
                "trips": [
                    (
                        *(t.id, number[t.origin], t.depart, number[t.destination], t.arrive),
                        *(t.kind, t.line, schedule.shifts.get(t.id, 0)),
                    )
                    for t in block
                ],
            }
            for k, block in enumerate(schedule.blocks)
        ],
        "types": summary["vehicle_types"],
    }
    date = f", {spell_date(timetable.date)}" if timetable.date else ""
    write_page(
        path,
        "fleet/report.html",
        title=timetable.source.resolve().stem + date,
        kind="Fleet report",
        units="vehicles and minutes; times past 24:00 are on the next day",
        credit=". ".join(timetable.credits) + ".",
        data=data,
        scheduled=scheduled,
        summary=summary,
        headline=list(headline(summary)),
        comparison=comparison(summary),
        options="; ".join(options_in_words(scheduled.options)),
        bounds={BOUNDS[name]: value for name, value in schedule.bounds.items()},
        shifts=list(shift_rows(scheduled)),
        rotations=schedule.rotations(),
        has_places=any(terminal.position for terminal in timetable.terminals.values()),
        mix_in_words=mix_in_words,
        most_rows=_MOST_ROWS,
    )


def _terminals(
    scheduled: ScheduledTimetable, runs: list[Trip], span: Interval
) -> list[dict[str, Any]]:
    """Each terminal's deficit function as timetabled, and as run with deadheads and shifts."""
    rules = scheduled.rules
    # A link that is taken as it is cuts the layover short.
    spare = {
        a.id: min(rules.rest(a), b.depart - a.arrive)
        for block in scheduled.schedule.blocks
        for a, b in pairwise(block)
    }
    before = _deficits(scheduled.timetable.trips, rules)
    as_run = replace(rules, layovers={**rules.layovers, **spare})
    after = _deficits((trip for trip in runs if not trip.kind.startswith("pull")), as_run)
    pulls = _deficits((trip for trip in runs if trip.kind.startswith("pull")), rules)
    garages = {garage.terminal for garage in rules.garages}
    after |= {garage: pulls[garage] for garage in garages}
    names = Counter(terminal.name for terminal in scheduled.timetable.terminals.values())

    def within_span(intervals: list[Interval]) -> list[Interval]:
        return [(max(start, span[0]), min(end, span[1])) for start, end in intervals]

    return [
        {
            "name": terminal.name if names[terminal.name] == 1 else f"{terminal.name} ({key})",
            "garage": key in garages,
            "place": terminal.position and terminal.position[::-1],
            "before": _steps(before[key]),
            "after": _steps(after[key]),
            "peaks": within_span(after[key].peaks()),
            "hollows": within_span(after[key].hollows()),
        }
        for key, terminal in scheduled.timetable.terminals.items()
    ]


def _deficits(trips: Iterable[Trip], rules: FleetRules) -> dict[str, DeficitFunction]:
    rested = (
        replace(trip, arrive=rules.ready(trip)) if rules.rest(trip) else trip for trip in trips
    )
    return defaultdict(lambda: DeficitFunction((), ()), deficit_functions(rested))


def _steps(deficit: DeficitFunction) -> dict[str, Any]:
    return {"times": deficit.times, "levels": deficit.levels, "maximum": deficit.maximum}
