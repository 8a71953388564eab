"""What kind of turn leads from one road into the next, worked out from their lines.

On purpose, this repeats what `network.turns` does, figures included. That measures on one flat map
and fills a table; this measures on the globe at each junction, one turn at a time.
"""

import math
from collections import Counter, defaultdict
from typing import Any

import numpy as np
import shapely
from pyproj import Geod

from snowroute.check.editions import Edition
from snowroute.check.road_map import Road, RoadMap
from snowroute.scenario.turns_schema import Turns

DirectedPiece = tuple[int, bool]  # a piece, and whether it is driven the way it is drawn

EARTH = Geod(ellps="WGS84")
# The two ways of measuring differ a little, so a turn this near a threshold may count as either.
DOUBTS = (0.0, -0.5, 0.5)  # degrees

# The figures of "Turns" in docs/rules.md.
STRAIGHT_DEGREES = 40
_BEND_DEGREES = 70
_HAIRPIN_DEGREES = 150
_SIGHT_METRES = 15  # a road's direction is that of the point this far along it


class Junctions:
    """The open roads at each node, and the turns between them under the scenario's `[turns]`."""

    def __init__(self, road_map: RoadMap, rules: Turns, edition: Edition) -> None:
        self._roads, self._rules, self._from_table = road_map.roads, rules, road_map.from_table
        self._sites, self._edition = set(road_map.sites.values()), edition
        self._turning_places = self._sites | set(road_map.turnarounds)
        self._exits: dict[int, list[DirectedPiece]] = defaultdict(list)
        self._arms: Counter[int] = Counter()
        for road in road_map.roads:
            if not road.closed:
                self._arms.update((road.u, road.v))
                for forward in road.directions:
                    self._exits[road.u if forward else road.v].append((road.piece, forward))
        self._setting_off = {
            True: _directions(road_map.lines),
            False: _directions(shapely.reverse(road_map.lines)),
        }

    def end_of(self, driven: DirectedPiece) -> int:
        """The node at which a truck leaves the piece."""
        piece, forward = driven
        return self._roads[piece].v if forward else self._roads[piece].u

    def exits(self, node: int) -> list[DirectedPiece]:
        """The open roads that lead away from a node, whatever the turn."""
        return self._exits.get(node, [])

    def at_a_turning_place(self, driven: DirectedPiece) -> bool:
        """Whether it ends at a depot, a store or an approved turnaround."""
        return self.end_of(driven) in self._turning_places

    def degrees_left(self, before: DirectedPiece, after: DirectedPiece) -> float:
        """From -180 to 180. Turning round is -180."""
        if before[0] == after[0]:
            return -180.0
        arriving = self._setting_off[not before[1]][before[0]] + 180
        return math.remainder(self._setting_off[after[1]][after[0]] - arriving, 360)

    def kinds(self, before: DirectedPiece, after: DirectedPiece) -> list[str]:
        """The turn's word in the legs' column `turn`: one, or several near a threshold."""
        if self._from_table:
            return ["ahead"]
        if before[0] == after[0]:
            return ["u-turn" if len(self.exits(self.end_of(before))) > 1 else "dead-end"]
        left = self.degrees_left(before, after)
        if abs(left) < STRAIGHT_DEGREES - max(DOUBTS):
            return ["ahead"]
        return list(dict.fromkeys(self._kind(before, after, left, doubt) for doubt in DOUBTS))

    def allows(self, before: DirectedPiece, after: DirectedPiece, kind: str) -> bool:
        """Whether a turn of this kind may follow, leaving banned turns aside."""
        if self._from_table:  # it lists the ways between segments; none leads through a site
            return self.end_of(before) not in self._sites
        if kind != "u-turn" or self.at_a_turning_place(before):
            return True
        node, rules = self.end_of(before), self._stated("u_turns", before, after)
        if "dead-ends" not in rules and ("intersections" not in rules or self._arms[node] >= 3):
            return True
        # A hairpin is allowed where it is the only kind of way on.
        others = (self.kinds(before, other) for other in self.exits(node))
        return before[0] != after[0] and all("u-turn" in kinds for kinds in others)

    def seconds(self, before: DirectedPiece, after: DirectedPiece, kind: str) -> float:
        """What the turn takes, if it is of this kind."""
        if kind in ("u-turn", "dead-end"):
            return max(self._stated("u_turn_seconds", before, after))
        return max(self._stated("left_seconds", before, after)) if kind == "across" else 0.0

    def _stated(self, key: str, *driven: DirectedPiece) -> list[Any]:
        """A key of `[turns]` as it holds for each of the pieces, by its class."""
        classes = (self._rules.classes.get(self._roads[piece].class_name) for piece, _ in driven)
        values = (getattr(own, key, None) for own in classes)
        return [getattr(self._rules, key) if value is None else value for value in values]

    def _kind(self, before: DirectedPiece, after: DirectedPiece, left: float, doubt: float) -> str:
        old, new, node = self._roads[before[0]], self._roads[after[0]], self.end_of(before)
        degrees, on_roundabout = abs(left) + doubt, old.roundabout + new.roundabout
        if self._edition.every_hairpin_is_a_u_turn:
            counts = self._arms[node] >= 3
        else:
            counts = len(old.directions) == len(new.directions) == 1 < len(self.exits(node))
        if degrees >= _HAIRPIN_DEGREES and counts and not on_roundabout:
            return "u-turn"
        if self._arms[node] < 3 or degrees <= STRAIGHT_DEGREES or on_roundabout == 2:
            return "ahead"
        if degrees <= _BEND_DEGREES and _same_street(old, new):
            others = (other for other in self.exits(node) if other != after)
            if all(degrees <= abs(self.degrees_left(before, other)) for other in others):
                return "ahead"
        side = "left" if (left > 0) == (degrees <= 180) else "right"
        return "near-side" if on_roundabout or side == self._rules.drive_on else "across"


def _same_street(old: Road, new: Road) -> bool:
    return old.feature == new.feature or old.road_name == new.road_name != ""


def _directions(lines: Any) -> list[float]:
    """The way that each line sets off, in degrees anticlockwise from east."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    starts = points[np.searchsorted(line, line)]
    azimuth, _, metres = EARTH.inv(*starts.T.copy(), *points.T.copy())
    east, north = metres * np.sin(np.radians(azimuth)), metres * np.cos(np.radians(azimuth))
    from_start = shapely.linestrings(east, north, indices=line)
    sight = np.minimum(shapely.length(from_start) / 2, _SIGHT_METRES)
    seen = shapely.line_interpolate_point(from_start, sight)
    return np.degrees(np.arctan2(shapely.get_y(seen), shapely.get_x(seen))).tolist()
