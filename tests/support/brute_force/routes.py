"""Every route that one truck can drive: each order, direction, reload and worthwhile way."""

import math
from collections import namedtuple

from support.brute_force.driving import RoadDriver, TableDriver

SLACK = 1e-7  # minutes or kg
_BISECTIONS = 26

Stop = namedtuple("Stop", "place way served")  # `served` is a pass's number, or None at a site
Drive = namedtuple("Drive", "back km ends on_time waits")  # `ends` of service, by rank
Route = namedtuple("Route", "truck stops abreast at_once")  # `at_once` is its drive from minute 0


class Truck:
    """One type of truck at one depot."""

    def __init__(self, case, depot, name):
        self.case, self.depot, self.name = case, depot, name
        self.keys = case.keys["trucks"][name]
        self.driver = TableDriver(case) if case.table else RoadDriver(case, case.drives(name))
        self.limit = case.keys.get("max_route_minutes", math.inf)
        self.shorter = case.keys["objective"] == "cost" and "cost_per_distance" in self.keys
        self.no_ends = (0,) * len(set(case.ranks.values()))

    def routes(self, numbers, *, reloads):
        """The routes that serve some of the passes `numbers`, in time and with enough salt."""
        passes = self.case.passes
        mine = {n for n in numbers if self.case.may_serve(self.depot, self.name, passes[n].road)}
        capacity = self.keys.get("salt_capacity", math.inf)
        # A route that leaves late is back within the limit of its last window's close.
        latest = self.limit + max((passes[n].closes for n in mine if passes[n].opens), default=0)

        def extend(stops, drive, left, salt):
            place = stops[-1].place if stops else self.depot
            if not drive.on_time or drive.back > latest + SLACK:
                return

            def going(goal, served=None):
                ways = self.driver.ways(place, drive.back, goal, shorter=self.shorter)
                return [Stop(goal, way, served) for way in ways]

            if stops and stops[-1].served is not None:
                abreast = max(passes[n].abreast for n in mine - left)
                for stop in going(self.depot):
                    home = self._next(drive, place, stop, home=True)
                    yield Route(self, (*stops, stop), abreast, home)
                for site in self.case.sites if reloads and left else ():
                    for stop in going(site):
                        yield from extend((*stops, stop), self._next(drive, place, stop), left, 0)
            for n in left:
                if salt + passes[n].salt <= capacity + SLACK:
                    for goal in (g for arc in passes[n].arcs for g in self.driver.places(arc)):
                        for stop in going(goal, n):
                            after = self._next(drive, place, stop)
                            yield from extend(
                                (*stops, stop), after, left - {n}, salt + passes[n].salt
                            )

        start = Drive(0, 0, self.no_ends, on_time=True, waits=False)
        return [route for route in extend((), start, mine, 0) if self.soonest(route)]

    def soonest(self, route):
        """Its drive from the first minute that keeps the time limit, or None if none does."""
        if route.at_once.back <= self.limit + SLACK:
            return route.at_once
        return self._harmless(route, route.at_once.back - self.limit)

    def latest(self, route, ends=None):
        """The minutes and cost of all its trucks if it leaves as late as does no harm.

        With `ends`, it is also harm to end any rank's service later than those.
        """
        depart, too_late, drive = 0, route.at_once.back, route.at_once
        for _ in range(_BISECTIONS if drive.waits else 0):
            middle = (depart + too_late) / 2
            later = self._harmless(route, middle)
            if later and (ends is None or no_later(later.ends, ends)):
                depart, drive = middle, later
            else:
                too_late = middle
        minutes = drive.back - depart
        if any(row.cost is not None for row in self.case.table.values()):
            cost = drive.km
        else:
            cost = self.keys.get("cost_per_hour", 0) * minutes / 60
            cost += self.keys.get("cost_per_distance", 0) * drive.km
        return route.abreast * minutes, route.abreast * (cost + self.keys.get("cost_per_truck", 0))

    def _harmless(self, route, depart):
        """Its drive from `depart`, if that is still on time and is back no later."""
        if not route.at_once.waits:
            return None
        drive, place = Drive(depart, 0, self.no_ends, on_time=True, waits=False), self.depot
        for count, stop in enumerate(route.stops, 1):
            drive = self._next(drive, place, stop, home=count == len(route.stops))
            place = stop.place
            if not drive.on_time or drive.back > route.at_once.back + SLACK:
                return None
        return drive

    def _next(self, drive, place, stop, *, home=False):
        """A drive so far, taken on to the end of one more stop."""
        clock, km = self.driver.drive(place, drive.back, stop.place, stop.way)
        if stop.served is None:
            site = self.case.keys | self.case.sites[stop.place]
            return drive._replace(
                back=clock + site["reload_minutes"] * (not home), km=drive.km + km
            )
        duty = self.case.passes[stop.served]
        end, served = self.driver.serve(stop.place[-1], max(clock, duty.opens))
        return Drive(
            back=end,
            km=drive.km + km + served,
            ends=(*drive.ends[: duty.rank], end, *drive.ends[duty.rank + 1 :]),
            on_time=clock <= duty.closes + SLACK and end <= duty.deadline + SLACK,
            waits=drive.waits or clock < duty.opens,
        )


def no_later(ends, others):
    return all(end <= other + 100 * SLACK for end, other in zip(ends, others, strict=True))
