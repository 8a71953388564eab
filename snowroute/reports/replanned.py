"""What a plan that was made in mid-storm says of that, in words."""

from collections.abc import Iterator

from snowroute.common.phrases import listed
from snowroute.plans.plan import Plan
from snowroute.plans.replanned import replanning_of
from snowroute.reports.wording import Wording

_WORDS = {
    "deadline": "Deadlines will be missed",
    "window": "Windows will be missed",
    "cycle": "Roads will wait longer than their cycle",
    "route-limit": "max_route_minutes will be passed",
}


def replanning_notes(plan: Plan) -> Iterator[str]:
    """When the plan was made, who needs new sheets, and what will be late, the latest first."""
    if (record := replanning_of(plan)) is None:
        return
    out = f", with the truck of route {listed(record.out, 8)} out" if record.out else ""
    if record.trucks_out:
        out = f", with truck {listed(record.trucks_out, 8)} out"
    # Every one is named, since each of those drivers needs a new sheet.
    changes = [
        f"{subject} {listed(names, len(names))} changed."
        for subject, names in (
            ("Route", record.changed),
            ("The timetable of truck", record.trucks_changed),
        )
        if names
    ]
    when = Wording(plan.scenario).clock(record.at_min)
    yield f"Planned again at {when}{out}. {' '.join(changes) or 'No route changed.'}"
    for rule, words in _WORDS.items():
        if own := sorted((e for e in record.late if e.rule == rule), key=lambda e: -e.minutes):
            routes = listed([each.route for each in own], 8)
            yield f"{words}, by up to {own[0].minutes:g} minutes, on route {routes}."
