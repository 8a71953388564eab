"""Service starts within its window, and ends by its class's deadline."""

from collections.abc import Iterator

from snowroute.check.evidence import Evidence
from snowroute.check.faults import SLACK_SECONDS, Fault, as_minute


def windows_kept(evidence: Evidence) -> Iterator[Fault]:
    """The rule `window`: it bounds the start of service, after the turn."""
    for route, leg, _, _ in evidence.services():
        if leg.window:
            opening, closing = leg.window
            latest = closing + evidence.grace(route, "window")
            begun = leg.start + leg.turn_seconds
            if not opening - SLACK_SECONDS <= begun <= latest + SLACK_SECONDS:
                window = f"its window, {as_minute(opening)} to {as_minute(closing)}"
                yield leg.fault(
                    "window", f"service starts at {as_minute(begun)}, outside {window}."
                )


def deadlines_kept(evidence: Evidence) -> Iterator[Fault]:
    """The rule `deadline`: it bounds the end of service, and not the way home."""
    if evidence.plan.scenario.storm_minutes:
        return  # the roster says when service ends: see `cycles`
    for route, leg, _, rules in evidence.services():
        if leg.end > rules.deadline + evidence.grace(route, "deadline") + SLACK_SECONDS:
            deadline = f"the deadline of class {rules.name} at {as_minute(rules.deadline)}"
            yield leg.fault("deadline", f"service ends at {as_minute(leg.end)}, after {deadline}.")
