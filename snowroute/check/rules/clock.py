"""The legs keep the clock: each takes what its turn, speeds, reload or wait give."""

import math
from collections.abc import Iterator
from itertools import pairwise

from snowroute.check.evidence import DrivenRoute, Evidence, PlacedLeg
from snowroute.check.faults import SLACK_SECONDS, Fault, as_minute, differs

_DEPARTURE_SLACK = 1.0  # a late departure is found by a search, not by a formula


class _Clock:
    def __init__(self, evidence: Evidence) -> None:
        self._rules, self._from_table = evidence.rules, evidence.road_map.from_table
        self._speedometer = evidence.speedometer

    def end(self, leg: PlacedLeg, start: float) -> float:
        """When a drive or a reload that begins at `start`, after its turn, ends; NaN if unknown."""
        if leg.action == "reload":
            return start + self._rules.reloads.get(leg.saved.site, math.nan)
        if leg.road is None or (leg.action == "service" and leg.served_class is None):
            return math.nan
        if self._from_table:
            return start + getattr(leg.road, f"{leg.action}_seconds")
        road = leg.road
        return self._speedometer.arrival(
            road.class_name, leg.action, start, road.metres, road.speed_limit
        )

    def earliest_end(self, route: DrivenRoute) -> float:
        """The second at which the route would end if it left at the start."""
        now = 0.0
        for leg in route.legs:
            now += leg.turn_seconds
            if leg.action != "wait":
                now = self.end(leg, max(now, leg.window[0]) if leg.window else now)
        return now


def times_kept(evidence: Evidence) -> Iterator[Fault]:
    """The rule `clock`."""
    clock = _Clock(evidence)
    for route in evidence.routes:
        if evidence.replanning is None:  # in mid-storm, a truck leaves when it can
            yield from _departure(route, clock)
        for before, leg in pairwise(route.legs):
            if differs(leg.start, before.end, SLACK_SECONDS):
                times = f"{as_minute(leg.start)}, but the last leg ended at {as_minute(before.end)}"
                yield leg.fault("clock", f"it starts at {times}.")
        for leg, following in zip(route.legs, [*route.legs[1:], None], strict=True):
            ready = leg.start + leg.turn_seconds
            if not math.isfinite(leg.start + leg.end):
                yield leg.fault("clock", "it has no start or end time.")
            elif leg.past:  # it took what it took, at the speeds of then
                if not -SLACK_SECONDS <= leg.start <= leg.end + SLACK_SECONDS:
                    yield leg.fault(
                        "clock", "it ends before it starts, or starts before the storm."
                    )
            elif leg.action != "wait":
                yield from _duration(leg, clock.end(leg, ready))
            elif following and following.window:
                yield from _duration(leg, max(ready, following.window[0]))
            else:
                yield leg.fault("clock", "it waits, but not for a window to open.")


def _departure(route: DrivenRoute, clock: _Clock) -> Iterator[Fault]:
    """A route may leave at any time that does not make it end later, and wait on the road."""
    first, last = route.legs[0], route.legs[-1]
    leaves = f"the route leaves at {as_minute(first.start)}"
    if first.start < -SLACK_SECONDS:
        yield first.fault("clock", f"{leaves}, before the scenario's start.")
    elif first.start > SLACK_SECONDS:
        windowed = any(leg.window for leg in route.legs)
        if not windowed or clock.earliest_end(route) < last.end - _DEPARTURE_SLACK:
            yield first.fault("clock", f"{leaves}, later than any window calls for.")


def _duration(leg: PlacedLeg, due: float) -> Iterator[Fault]:
    if abs(leg.end - due) > SLACK_SECONDS:  # not so for NaN, whose cause another rule names
        verdict = "too fast" if leg.end < due else "too slow"
        took, takes = leg.end - leg.start, due - leg.start
        yield leg.fault(
            "clock", f"{verdict}: this {leg.action} takes {takes:.2f} s, not {took:.2f}."
        )
