"""Getting from one place to another, on roads or by a travel table.

A place is a site's name, for a truck at rest there, or else the last arcs driven. A truck that
drives to such a place stops just short of its last arc, past the turn, ready to serve it.
A way is a path that is kept to at any time; None is whichever is quickest at the time.
"""

import heapq
import math
from functools import cache
from itertools import count

import numpy as np

from support.brute_force.case import arcs_of, minute, road_id

_HORIZON = 600  # minutes, by which every storm here has done its worst


def speeds_of(keys, kind, action):
    """A class's speed in each period; the last holds from then on."""
    own, storm, period = keys["classes"][kind], keys.get("storm", {}), keys["period_minutes"]
    stated = np.atleast_1d(own[f"{action}_speed"]).tolist()
    speeds = []
    for index, start in enumerate(range(0, _HORIZON, period)):
        speed = stated[min(index, len(stated) - 1)]
        if action == "service" and "snowfall" in storm:
            depths, shares = zip((0, 1), *storm["slowdown"], strict=True)
            speed = stated[0] * float(np.interp(storm["snowfall"] * start / 60, depths, shares))
        for slow in storm.get("slow_hours", ()):
            inside = min(start + period, minute(slow["end"])) - max(start, minute(slow["start"]))
            if inside > 0 and kind in slow["classes"]:
                speed *= 1 - (1 - slow["factor"]) * inside / period
        speeds.append(speed)
    while len(speeds) > 1 and speeds[-1] == speeds[-2]:
        speeds.pop()
    return speeds


class RoadDriver:
    """Drives a truck that may use the classes `kinds`, on a grid whose turns are right angles."""

    def __init__(self, case, kinds):
        self.case, self.kinds, self.turns = case, kinds, case.keys["turns"]
        self.arcs = [arc for road in case.open_roads for arc in arcs_of(road)]
        self.banned = [
            (turn["from_road"], *turn.get("via", ()), turn["to_road"])
            for turn in self.turns.get("banned", ())
        ]
        self.period = case.keys["period_minutes"]
        self._speeds = cache(lambda kind, action: speeds_of(case.keys, kind, action))
        self._moves, self._paths = cache(self._moves), cache(self._paths)
        self.places = cache(self.places)

    def places(self, arc):
        """Where serving an arc can leave a truck: it matters if it has begun a banned turn."""
        before = [other for other in self.arcs if other.head == arc.tail]
        return [(arc,), *((other, arc) for other in before if self._begins_ban(other, arc))]

    def serve(self, arc, clock):
        """When service ends, and its km."""
        return self._along(arc, clock, "service"), arc.road.km

    def ways(self, place, clock, goal, *, shorter):
        """The quickest way, and with `shorter` each other that none beats in both time and km."""
        found = self._paths(place, clock, shorter).get(goal, [])
        return [None, *(path for _, _, path in found if shorter)] if found else []

    def drive(self, place, clock, goal, way):
        """The time of arrival, and the km."""
        if way is None:
            return self._paths(place, clock, False)[goal][0][:2]
        km = 0
        for turn, arc in way:
            clock += turn
            if arc:
                clock, km = self._along(arc, clock, "deadhead"), km + arc.road.km
        return clock, km

    def _paths(self, start, clock, shorter):
        """By goal, (arrival, km, path) from the quickest on. A path has (turn, arc) pairs."""
        goals, shortest, order = {}, {}, count()
        waiting = [(clock, 0, next(order), start, ())]
        while waiting:
            now, km, _, place, path = heapq.heappop(waiting)
            if place in shortest and (not shorter or km > shortest[place] - 1e-9):
                continue
            shortest[place] = km
            sites, moves = self._moves(place)
            for site in sites:
                goals.setdefault(site, []).append((now, km, path))
            for turn, arc, after in moves:
                goals.setdefault(after, []).append((now + turn, km, (*path, (turn, None))))
                if arc.road.kind in self.kinds:
                    end = self._along(arc, now + turn, "deadhead")
                    step = (end, km + arc.road.km, next(order), after, (*path, (turn, arc)))
                    heapq.heappush(waiting, step)
        return {goal: _unbeaten(found) for goal, found in goals.items()}

    def _moves(self, place):
        """The sites at a place, and (turn minutes, arc, next place) for each legal move."""
        at_rest = isinstance(place, str)
        junction = self.case.sites[place]["at"] if at_rest else place[-1].head
        sites = [name for name, site in self.case.sites.items() if site["at"] == junction]
        leaving = [arc for arc in self.arcs if arc.tail == junction]
        if at_rest:
            return sites, [(0, arc, (arc,)) for arc in leaving]
        came, moves = place[-1], []
        crossing = sum(junction in (road.start, road.end) for road in self.case.open_roads) > 2
        anywhere = {"anywhere": True, "intersections": crossing, "dead-ends": False}
        for arc in leaving:
            roads = tuple(road_id(each.road) for each in (*place, arc))
            if roads in self.banned or roads[-2:] in self.banned:
                continue
            if arc.road != came.road:
                seconds = self.turns.get("left_seconds", 0) * (crossing and self._across(came, arc))
            elif anywhere[self.turns["u_turns"]] or sites or len(leaving) == 1:
                seconds = self.turns.get("u_turn_seconds", 0)
            else:
                continue
            moves.append(
                (seconds / 60, arc, (came, arc) if self._begins_ban(came, arc) else (arc,))
            )
        return sites, moves

    def _begins_ban(self, first, second):
        roads = road_id(first.road), road_id(second.road)
        return any(ban[:-1] == roads for ban in self.banned)

    def _across(self, came, onto):
        a, b, c = (complex(*self.case.junctions[at]) for at in (came.tail, came.head, onto.head))
        leftward = ((c - b) / (b - a)).imag
        return leftward < 0 if self.turns.get("drive_on") == "left" else leftward > 0

    def _along(self, arc, clock, action):
        km, speeds = arc.road.km, self._speeds(arc.road.kind, action)
        for index in range(int(clock // self.period), len(speeds) - 1):
            left = (index + 1) * self.period - clock
            if km <= speeds[index] * left / 60:
                return clock + 60 * km / speeds[index]
            km, clock = km - speeds[index] * left / 60, clock + left
        return clock + 60 * km / speeds[-1]


def _unbeaten(paths):
    kept, least = [], math.inf
    for path in sorted(paths, key=lambda path: (round(path[0], 9), path[1])):
        if path[1] < least - 1e-9:
            kept.append(path)
            least = path[1]
    return kept


class TableDriver:
    """The same for a travel table, whose own cost, if it has one, stands in for the km."""

    def __init__(self, case):
        self.table = case.table

    def places(self, arc):
        return [(arc,)]

    def serve(self, arc, clock):
        return self.drive((arc,), clock, (arc,), None)

    def ways(self, place, _clock, goal, *, shorter):
        pair = _name(place), _name(goal)
        return [None] if pair in self.table and pair[0] != pair[1] else []

    def drive(self, place, clock, goal, _way):
        row = self.table[_name(place), _name(goal)]
        return clock + row.minutes, (row.distance or 0) if row.cost is None else row.cost


def _name(place):
    return place if isinstance(place, str) else place[0].tail
