"""The roster can be driven, and with it no road waits longer than its class's cycle."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from snowroute.check.evidence import DrivenRoute, Evidence, PlacedLeg
from snowroute.check.faults import SLACK_SECONDS, Fault, as_minute, differs
from snowroute.check.rules.salt import spread_on


def roster_drivable(evidence: Evidence) -> Iterator[Fault]:
    """The rule `roster`: each run has its trucks, and each truck has time for its runs."""
    scenario, rows = evidence.plan.scenario, _rows(evidence)
    if not scenario.storm_minutes:
        return
    routes = {route.saved.route: route for route in evidence.routes}
    by_truck = defaultdict(list)
    for row in rows:
        if route := routes.get(row.route):
            by_truck[row.truck].append(row)
            yield from _run(row, route, may_stop=row.truck in _trucks_out(evidence))
        else:
            yield Fault("roster", f"Truck {row.truck} runs route {row.route}, which is not there.")
    for route in evidence.routes:
        leaving = Counter(row.depart_min for row in rows if row.route == route.saved.route)
        if not leaving:
            yield route.fault("roster", "no truck runs it.")
        for minute, trucks in leaving.items():
            if trucks != route.saved.trucks:
                message = f"at minute {minute:g} it has {trucks} trucks, not {route.saved.trucks}."
                yield route.fault("roster", message)
    for truck, runs in by_truck.items():
        for before, row in pairwise(sorted(runs, key=lambda row: row.depart_min)):
            last, route = routes[before.route], routes[row.route]
            pause = scenario.service_gap_minutes
            pause += scenario.reload_minutes * any(map(spread_on, last.legs))
            ready = (before.depart_min + pause) * 60 + _seconds(last)
            if row.depart_min * 60 < ready - SLACK_SECONDS:
                times = f"minute {row.depart_min:g}, but is ready only at {as_minute(ready)}"
                yield route.fault("roster", f"truck {truck} leaves on it at {times}.")
            if (last.saved.depot, last.saved.truck) != (route.saved.depot, route.saved.truck):
                message = f"truck {truck} is of another type or depot, as on route {before.route}."
                yield route.fault("roster", message)


def cycles_kept(evidence: Evidence) -> Iterator[Fault]:
    """The rule `cycle`, and with a roster `deadline`. A pass is made at the moment that it ends."""
    scenario, routes = evidence.plan.scenario, {r.saved.route: r for r in evidence.routes}
    for leg, name, times in _passes_rostered(evidence):
        if not times:
            yield leg.fault("roster", "its only run is cut short before it.")
            continue
        kind, route = scenario.classes[name], routes[leg.saved.route]
        slack = {
            rule: evidence.grace(route, rule) + SLACK_SECONDS for rule in ("deadline", "cycle")
        }
        if kind.deadline_minutes and times[0] > kind.deadline_minutes * 60 + slack["deadline"]:
            deadline = f"the deadline of class {name} at minute {kind.deadline_minutes:g}"
            yield leg.fault("deadline", f"service ends at {as_minute(times[0])}, after {deadline}.")
        since, until = longest_wait(evidence, name, times)
        if kind.cycle_minutes:
            limit, words = kind.cycle_minutes, f"the cycle of class {name} is"
        else:
            limit, words = kind.deadline_minutes or scenario.storm_minutes or 0, "storm_minutes is"
        judged = kind.cycle_minutes or not kind.deadline_minutes
        if judged and until - since > limit * 60 + slack["cycle"]:
            waits = f"it waits from {as_minute(since)} to {as_minute(until)}"
            yield leg.fault("cycle", f"{waits}, and {words} {limit:g} minutes.")


def passes_made(evidence: Evidence) -> Iterator[tuple[PlacedLeg, str, list[float]]]:
    """Each service leg that the roster makes, its class, and the seconds at which it does."""
    for leg, name, times in _passes_rostered(evidence):
        if times:
            yield leg, name, times


def _passes_rostered(evidence: Evidence) -> Iterator[tuple[PlacedLeg, str, list[float]]]:
    """A run makes no pass after one of its trucks has failed."""
    leaves, stops = departures(evidence), dict[tuple[int, float], float]()
    for row in _rows(evidence):
        if row.truck in _trucks_out(evidence):
            run = row.route, row.depart_min * 60
            stops[run] = min(stops.get(run, math.inf), row.return_min * 60 + SLACK_SECONDS)
    for route, leg, _, served_class in evidence.services():
        if own := leaves.get(number := route.saved.route):
            offset = leg.end - route.legs[0].start
            runs = (
                second for second in own if second + offset <= stops.get((number, second), math.inf)
            )
            yield leg, served_class.name, [second + offset for second in runs]


def longest_wait(evidence: Evidence, class_name: str, times: list[float]) -> tuple[float, float]:
    """From when to when. A class without a cycle waits only for its first pass."""
    scenario = evidence.plan.scenario
    if not scenario.classes[class_name].cycle_minutes:
        return 0.0, times[0]
    moments = [0.0, *times, (scenario.storm_minutes or 0) * 60]
    return max(pairwise(moments), key=lambda pair: pair[1] - pair[0])


def departures(evidence: Evidence) -> dict[int, list[float]]:
    """By route: the seconds at which its runs leave, in order."""
    leaves = defaultdict(set)
    for row in _rows(evidence):
        leaves[row.route].add(row.depart_min * 60)
    return {route: sorted(own) for route, own in leaves.items()}


def fleet(evidence: Evidence) -> Counter[tuple[str, str]]:
    """By depot and truck type, the trucks of the roster; without cycles, those of the routes."""
    routes = {route.saved.route: route.saved for route in evidence.routes}
    if evidence.plan.scenario.storm_minutes:
        rows = (row for row in _rows(evidence) if row.route in routes)
        trucks = {row.truck: routes[row.route] for row in rows}
        return Counter((route.depot, route.truck) for route in trucks.values())
    counts: Counter[tuple[str, str]] = Counter()
    for route in routes.values():
        counts[route.depot, route.truck] += route.trucks
    return counts


def _rows(evidence: Evidence) -> list[Any]:
    roster = evidence.plan.roster
    return [] if roster is None else list(roster.itertuples())


def _seconds(route: DrivenRoute) -> float:
    return route.legs[-1].end - route.legs[0].start


def _trucks_out(evidence: Evidence) -> list[int]:
    return evidence.replanning.trucks_out if evidence.replanning else []


def _run(row: Any, route: DrivenRoute, *, may_stop: bool) -> Iterator[Fault]:
    run, back = f"truck {row.truck}'s run", row.depart_min * 60 + _seconds(route)
    if may_stop and row.depart_min < row.return_min:
        back = min(back, row.return_min * 60)
    if not 0 <= row.depart_min < math.inf:
        yield route.fault("roster", f"{run} leaves at minute {row.depart_min:g}, before the start.")
    elif differs(row.return_min * 60, back, SLACK_SECONDS):
        yield route.fault("roster", f"{run} is back at {as_minute(back)}, not {row.return_min:g}.")
