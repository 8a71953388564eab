"""The legs keep the clock, their windows, the deadlines and the limit on a route's time."""

import math
from collections.abc import Iterator
from itertools import pairwise

from snowroute.check.evidence import Evidence, Leg, Route
from snowroute.check.faults import Fault, differs

_SLACK = 0.001  # seconds
_DEPARTURE_SLACK = 1.0  # a late departure is found by a search, not by a formula


class _Clock:
    def __init__(self, evidence: Evidence) -> None:
        self._rules, self._from_table = evidence.rules, evidence.ground.from_table
        self._speedometer = evidence.speedometer

    def end(self, leg: Leg, start: float) -> float:
        """When a drive or a reload that begins at `start`, after its turn, ends; NaN if unknown."""
        if leg.action == "reload":
            return start + self._rules.reloads.get(leg.saved.site, math.nan)
        if leg.road is None or (leg.action == "service" and leg.duty is None):
            return math.nan
        if self._from_table:
            return start + getattr(leg.road, f"{leg.action}_seconds")
        return self._speedometer.arrival(leg.road.class_name, leg.action, start, leg.road.metres)

    def earliest_end(self, route: Route) -> float:
        now = 0.0
        for leg in route.legs:
            now += leg.turn_seconds
            if leg.action != "wait":
                now = self.end(leg, max(now, leg.window[0]) if leg.window else now)
        return now


def times_kept(evidence: Evidence) -> Iterator[Fault]:
    clock = _Clock(evidence)
    for route in evidence.routes:
        yield from _departure(route, clock)
        for before, leg in pairwise(route.legs):
            if differs(leg.start, before.end, _SLACK):
                times = f"{_minute(leg.start)}, but the last leg ended at {_minute(before.end)}"
                yield leg.fault("clock", f"it starts at {times}.")
        for leg, following in zip(route.legs, [*route.legs[1:], None], strict=True):
            ready = leg.start + leg.turn_seconds
            if not math.isfinite(leg.start + leg.end):
                yield leg.fault("clock", "it has no start or end time.")
            elif leg.action != "wait":
                yield from _duration(leg, clock.end(leg, ready))
            elif following and following.window:
                yield from _duration(leg, max(ready, following.window[0]))
            else:
                yield leg.fault("clock", "it waits, but not for a window to open.")


def windows_kept(evidence: Evidence) -> Iterator[Fault]:
    for _, leg, _, _ in evidence.services():
        if leg.window:
            opening, closing = leg.window
            begun = leg.start + leg.turn_seconds
            if not opening - _SLACK <= begun <= closing + _SLACK:
                window = f"its window, {_minute(opening)} to {_minute(closing)}"
                yield leg.fault("window", f"service starts at {_minute(begun)}, outside {window}.")


def limits_kept(evidence: Evidence) -> Iterator[Fault]:
    limit = evidence.rules.max_route
    for route in evidence.routes:
        seconds = route.legs[-1].end - route.legs[0].start
        if seconds > limit + _SLACK:
            yield route.fault(
                "route-limit",
                f"it takes {seconds / 60:.2f} minutes; max_route_minutes is {limit / 60:g}.",
            )
    for _, leg, _, duty in evidence.services():
        if leg.end > duty.deadline + _SLACK:
            deadline = f"the deadline of class {duty.name} at {_minute(duty.deadline)}"
            yield leg.fault("deadline", f"service ends at {_minute(leg.end)}, after {deadline}.")


def _departure(route: Route, clock: _Clock) -> Iterator[Fault]:
    first, last = route.legs[0], route.legs[-1]
    leaves = f"the route leaves at {_minute(first.start)}"
    if first.start < -_SLACK:
        yield first.fault("clock", f"{leaves}, before the scenario's start.")
    elif first.start > _SLACK:
        windowed = any(leg.window for leg in route.legs)
        if not windowed or clock.earliest_end(route) < last.end - _DEPARTURE_SLACK:
            yield first.fault("clock", f"{leaves}, later than any window calls for.")


def _duration(leg: Leg, due: float) -> Iterator[Fault]:
    if abs(leg.end - due) > _SLACK:  # not so for NaN, whose cause another rule names
        verdict = "too fast" if leg.end < due else "too slow"
        took, takes = leg.end - leg.start, due - leg.start
        yield leg.fault(
            "clock", f"{verdict}: this {leg.action} takes {takes:.2f} s, not {took:.2f}."
        )


def _minute(seconds: float) -> str:
    return f"minute {round(seconds / 60, 3):g}"
