"""The turns that OpenStreetMap's restrictions and the scenario's `turns.banned` forbid.

On purpose, this repeats what `network.restrictions` does, from the restrictions as they were read.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from snowroute.check.junctions import DOUBTS, EARTH, STRAIGHT_DEGREES, DirectedPiece, Junctions
from snowroute.check.road_map import RoadMap
from snowroute.files.gis.features import as_code
from snowroute.network.readers.source import Restriction
from snowroute.scenario.turns_schema import BannedTurn, Turns

Manoeuvre = tuple[DirectedPiece, ...]  # pieces driven one straight after the other

_NEAR_METRES = 100  # from a stated junction to the real one
_LONGEST = 60  # pieces before a manoeuvre's last turn
_MOST_TRIED = 10_000  # beginnings of manoeuvres, for one restriction


class Bans:
    """The manoeuvres that no truck may drive. `unchecked` has the restrictions taken on trust."""

    def __init__(self, road_map: RoadMap, junctions: Junctions, rules: Turns) -> None:
        self._road_map, self._junctions = road_map, junctions
        self.unchecked: list[Restriction] = []
        banned: set[Manoeuvre] = set()
        if road_map.restrictions:
            banned |= self._banned(road_map.restrictions, road_map.way_ids, from_osm=True)
        if rules.banned and not road_map.from_table:
            ids = [as_code(road.road_id) for road in road_map.roads]
            banned |= self._banned(list(map(_as_restriction, rules.banned)), ids, from_osm=False)
        # A truck may always turn round at a depot, a store or a turnaround.
        self._forbidden = {
            each
            for each in banned
            if each[-2][0] != each[-1][0] or not junctions.at_a_turning_place(each[-2])
        }
        self._beginnings = {each[:n] for each in self._forbidden for n in range(1, len(each))}

    def follow(self, recent: Manoeuvre, onto: DirectedPiece) -> Manoeuvre | None:
        """What matters of a truck's `recent` pieces once it has driven one more; None if banned."""
        if recent not in self._beginnings:
            return (onto,)
        endings = [(*recent[start:], onto) for start in range(len(recent))]
        if not self._forbidden.isdisjoint(endings):
            return None
        return next((ending for ending in endings if ending in self._beginnings), (onto,))

    def _banned(
        self, restrictions: Sequence[Restriction], ids: Sequence[str], *, from_osm: bool
    ) -> set[Manoeuvre]:
        """Those that are banned however a doubtful angle is read. `ids` has one for each piece."""
        pieces_of: dict[str, list[DirectedPiece]] = defaultdict(list)
        for road, road_id in zip(self._road_map.roads, ids, strict=True):
            if not road.closed:
                pieces_of[road_id] += [(road.piece, forward) for forward in road.directions]
        found = [
            (each, self._at_junction(each, self._manoeuvres(each, ids, pieces_of[each.roads[0]])))
            for each in restrictions
        ]
        readings = []
        for doubt in DOUBTS:
            banned: set[Manoeuvre] = set()
            allowed: set[Manoeuvre] = set()
            for restriction, fitting in found:
                meant = [m for m in fitting if restriction.turn in (None, self._word(m, doubt))]
                if from_osm and not meant:  # its ways count for more than its word
                    meant = fitting
                if restriction.only:
                    allowed.update(m[: turn + 1] for m in meant for turn in range(1, len(m)))
                else:
                    banned.update(meant)
            for begun in {manoeuvre[:-1] for manoeuvre in allowed}:
                banned |= {(*begun, onto) for onto in self._onward(begun)} - allowed
            readings.append(banned)
        return set.intersection(*readings)

    def _onward(self, begun: Manoeuvre) -> list[DirectedPiece]:
        return self._junctions.exits(self._junctions.end_of(begun[-1]))

    def _manoeuvres(
        self, restriction: Restriction, ids: Sequence[str], firsts: list[DirectedPiece]
    ) -> list[Manoeuvre]:
        """Each way off the first road, along all those in between, and onto the last."""
        first, *via, last = restriction.roads
        turning_round = first == last and not via
        growing: list[Manoeuvre] = [(each,) for each in firsts]
        whole = []
        for begun in growing:
            if len(growing) > _MOST_TRIED:
                self.unchecked.append(restriction)
                return []
            pieces = [piece for piece, _ in begun]
            through = {ids[piece] for piece in pieces[1:]}.issuperset(via)
            for onto in self._onward(begun):
                if through and ids[onto[0]] == last and (onto[0] == pieces[-1]) == turning_round:
                    whole.append((*begun, onto))
                elif ids[onto[0]] in via and onto[0] not in pieces and len(begun) < _LONGEST:
                    growing.append((*begun, onto))
        return whole

    def _at_junction(self, restriction: Restriction, fitting: list[Manoeuvre]) -> list[Manoeuvre]:
        """Those that begin at the junction nearest to the one named, if that is near."""
        if restriction.at is None or not fitting:
            return fitting
        by_distance = defaultdict(list)
        for manoeuvre in fitting:
            piece, forward = manoeuvre[0]
            lon, lat = self._road_map.lines[piece].coords[-1 if forward else 0][:2]
            by_distance[EARTH.inv(lon, lat, *restriction.at)[2]].append(manoeuvre)
        nearest = min(by_distance)
        return by_distance[nearest] if nearest <= _NEAR_METRES else []

    def _word(self, manoeuvre: Manoeuvre, doubt: float) -> str:
        """What a restriction would call it."""
        left = sum(self._junctions.degrees_left(*turn) for turn in pairwise(manoeuvre))
        if abs(left) + doubt <= STRAIGHT_DEGREES:
            return "straight"
        if abs(left) + doubt > 180 - STRAIGHT_DEGREES:
            return "u-turn"
        return "left" if left > 0 else "right"


def _as_restriction(turn: BannedTurn) -> Restriction:
    roads = tuple(as_code(road) for road in [turn.from_road, *turn.via, turn.to_road])
    if turn.lon is None or turn.lat is None:
        return Restriction(roads, turn=turn.turn)
    return Restriction(roads, (turn.lon, turn.lat), turn.turn)
