"""A tiny scenario, and the passes, trucks and priorities that it asks for."""

import math
from collections import namedtuple
from dataclasses import dataclass
from functools import cached_property

# A travel table's segment is a road from "NAME" to "NAME", whose times stand in `Case.table`.
Road = namedtuple(
    "Road", "start end km kind one_way lanes sector section", defaults=(False, 1, "", "")
)
Arc = namedtuple("Arc", "road tail head")
Row = namedtuple("Row", "minutes distance cost")  # of a travel table; None for no such column
# Any one of `arcs` will do. Passes that share one of their `groups` ride on one route.
Pass = namedtuple("Pass", "road arcs abreast salt opens closes deadline rank groups")


def road_id(road):
    return f"{road.start}-{road.end}"


@dataclass(frozen=True, eq=False)
class Case:
    junctions: dict  # name: (x, y)
    roads: list  # `lanes` counts one direction; a section's roads are drawn head to tail
    keys: dict  # the scenario's, with each depot and store `at` a junction
    table: dict  # (from, to): Row; empty if there are roads
    rules: frozenset  # the names of the rules that were drawn

    @cached_property
    def sites(self):
        return self.keys["depots"] | self.keys.get("stores", {})

    @cached_property
    def open_roads(self):
        closed = [closure["match"]["id"] for closure in self.keys.get("closures", {}).values()]
        return [road for road in self.roads if road_id(road) not in closed]

    @cached_property
    def ranks(self):
        """For each class that is served, its turn under `clear`, from 0."""
        urgency = {
            name: (0, own["priority"])
            if "priority" in own
            else (1, own.get("deadline_minutes", math.inf), place)
            for place, (name, own) in enumerate(self.keys["classes"].items())
            if own.get("service") != "none"
        }
        return {name: sorted(set(urgency.values())).index(own) for name, own in urgency.items()}

    @cached_property
    def passes(self):
        """Every required pass, on closed roads too."""
        return [each for road in self.roads if road.kind in self.ranks for each in self._on(road)]

    def _on(self, road):
        own = self.keys["classes"][road.kind]
        together = self.keys.get("both_directions_together")
        arcs = arcs_of(road)
        directions = [arcs] if own.get("service") == "either-direction" else [(a,) for a in arcs]
        windows = [tuple(map(minute, window)) for window in own.get("windows", ())]
        for direction, choice in enumerate(directions):
            for window in windows or [(0, math.inf)]:
                groups = {(road, window)} if together else set()
                if road.section:
                    groups.add((road.section, window, None if together else direction))
                yield from [
                    Pass(
                        road,
                        choice,
                        road.lanes if own.get("lanes") == "echelon" else 1,
                        own.get("salt_rate", 0) * road.km,
                        *window,
                        own.get("deadline_minutes", math.inf),
                        self.ranks[road.kind],
                        frozenset(groups),
                    )
                ] * (road.lanes if own.get("lanes") == "each" else 1)

    def drives(self, truck):
        own = self.keys["trucks"][truck]
        return frozenset([*own.get("drives", self.keys["classes"]), *own.get("serves", ())])

    def may_serve(self, depot, truck, road):
        serves = self.keys["trucks"][truck].get("serves", self.drives(truck))
        sectors = ["", depot, *self.keys["depots"][depot].get("sectors", ())]
        return road in self.open_roads and road.kind in serves and road.sector in sectors

    def has_trucks(self, used):
        """Whether there are trucks for `used`, which is a list of (depot, type, number)."""

        def out(depot=None, truck=None):
            return sum(n for d, t, n in used if depot in (None, d) and truck in (None, t))

        for depot, truck, _ in used:
            here = self.keys["depots"][depot].get("trucks", math.inf)
            by_type = isinstance(here, dict)
            if out(depot, truck) > here.get(truck, 0) if by_type else out(depot) > here:
                return False
            if out(truck=truck) > self.keys["trucks"][truck].get("count", math.inf):
                return False
        return out() <= self.keys.get("max_trucks", math.inf)


def arcs_of(road):
    forward = Arc(road, road.start, road.end)
    return (forward,) if road.one_way else (forward, Arc(road, road.end, road.start))


def minute(clock):
    hours, minutes = clock.split(":")
    return 60 * int(hours) + int(minutes)
