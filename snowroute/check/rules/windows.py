"""Service starts within its window, and ends by its class's deadline."""

from collections.abc import Iterator

from snowroute.check.evidence import Evidence
from snowroute.check.faults import SLACK_SECONDS, Fault, as_minute


def windows_kept(evidence: Evidence) -> Iterator[Fault]:
    """The rule `window`: it bounds the start of service, after the turn."""
    for _, leg, _, _ in evidence.services():
        if leg.window:
            opening, closing = leg.window
            begun = leg.start + leg.turn_seconds
            if not opening - SLACK_SECONDS <= begun <= closing + SLACK_SECONDS:
                window = f"its window, {as_minute(opening)} to {as_minute(closing)}"
                yield leg.fault(
                    "window", f"service starts at {as_minute(begun)}, outside {window}."
                )


def deadlines_kept(evidence: Evidence) -> Iterator[Fault]:
    """The rule `deadline`: it bounds the end of service, and not the way home."""
    if evidence.plan.scenario.storm_minutes:
        return  # the roster says when service ends: see `cycles`
    for _, leg, _, rules in evidence.services():
        if leg.end > rules.deadline + SLACK_SECONDS:
            deadline = f"the deadline of class {rules.name} at {as_minute(rules.deadline)}"
            yield leg.fault("deadline", f"service ends at {as_minute(leg.end)}, after {deadline}.")
