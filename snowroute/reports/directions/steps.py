"""Turn-by-turn directions: a route's legs, joined into the lines that a driver reads."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple

from snowroute.plans.plan import Plan
from snowroute.reports.directions import prompts
from snowroute.reports.directions.prompts import Prompt
from snowroute.reports.directions.streets import Streets, Way

UNNAMED = "unnamed road"  # what a road without a name is called
_SERVING = ("Plow", "Salt")
_CROSSING_METRES = 20


@dataclass(frozen=True)
class Direction:
    """Turn as `prompt` says, then follow `road` for `distance`, doing `action`."""

    prompt: Prompt  # what to do where the line starts
    road: str  # or the depot or store
    action: str  # Plow, Salt, Drive, Reload, Wait or Finish
    lane: int  # from 1, where each lane has its own pass; otherwise 0
    distance: float  # in the scenario's unit: miles or kilometres
    start_min: float  # minutes from the scenario's start
    legs: range  # positions among the route's own legs; empty for the last line

    @property
    def serves(self) -> bool:
        """Whether the truck plows or salts here."""
        return self.action in _SERVING

    @property
    def work(self) -> str:
        """The action with its lane, if it has one, such as "Plow lane 2"."""
        return f"{self.action} lane {self.lane}" if self.lane else self.action


class _Leg(NamedTuple):
    position: int
    way: Way
    action: str
    lane: int
    distance: float
    start_min: float
    end_min: float
    site: str


class _Stretch(NamedTuple):
    """What is driven with no prompt inside it: one leg with its slivers, or a whole roundabout."""

    legs: list[_Leg]
    proper: list[_Leg]  # those that are not slivers, unless all are

    @property
    def ways(self) -> list[Way]:
        return [leg.way for leg in self.proper]


def directions(plan: Plan) -> dict[int, list[Direction]]:
    """Each route's directions, by route number. Every leg belongs to exactly one line."""
    streets = Streets(plan.roads)
    has_junctions = "service_seconds" not in plan.roads  # a travel table has none
    depots = dict(zip(plan.routes["route"], plan.routes["depot"], strict=True))
    found = {}
    for route, legs in _legs_by_route(plan, streets):
        lines: list[Direction] = []
        for stopped, group in groupby(legs, key=lambda leg: leg.way.piece < 0):
            if stopped:
                lines += map(_stop, group)
            elif has_junctions:
                lines += _drive(streets, list(group))
            else:
                lines += (_line(streets, prompts.GO_ON, _Stretch([leg], [leg])) for leg in group)
        end = Direction(
            prompts.BACK,
            depots[route],
            "Finish",
            0,
            0,
            legs[-1].end_min,
            range(len(legs), len(legs)),
        )
        found[route] = [*lines, end]
    return found


def _legs_by_route(plan: Plan, streets: Streets) -> Iterator[tuple[int, list[_Leg]]]:
    by_lane = {name for name, rule in plan.scenario.classes.items() if rule.lanes == "each"}
    table = plan.legs.drop(columns="geometry").rename(columns={"class": "road_class"})
    for route, rows in groupby(table.itertuples(), key=lambda row: row.route):
        legs = []
        for position, row in enumerate(rows):
            way, lane = Way(row.piece, row.forward), 0
            action = "Drive" if row.action == "deadhead" else row.action.title()
            if row.action == "service":
                action = "Salt" if row.salt else "Plow"
                if row.road_class in by_lane and streets.lanes(way) > 1:
                    lane = row.lane + 1
            legs.append(
                _Leg(
                    position, way, action, lane, row.distance, row.start_min, row.end_min, row.site
                )
            )
        yield route, legs


def _stop(leg: _Leg) -> Direction:
    prompt = prompts.stopping(leg.end_min - leg.start_min)
    legs = range(leg.position, leg.position + 1)
    return Direction(prompt, leg.site or "here", leg.action, 0, 0, leg.start_min, legs)


def _drive(streets: Streets, legs: list[_Leg]) -> list[Direction]:
    """The lines from one stop to the next."""
    stretches = _stretches(streets, legs)
    lines = [_line(streets, prompts.setting_off(streets, stretches[0].ways[0]), stretches[0])]
    for before, stretch in pairwise(stretches):
        arrival, leaving = before.ways, stretch.ways[0]
        last, line = lines[-1], _line(streets, prompts.ENTER_ROUNDABOUT, stretch)
        if streets.on_roundabout[leaving.piece]:
            lines.append(line)
        elif streets.on_roundabout[arrival[-1].piece]:
            # The ring keeps a line of its own only where it is served and the exit is not.
            alone = last.prompt != prompts.ENTER_ROUNDABOUT or (last.serves and not line.serves)
            prompt = prompts.roundabout_exit(*_count_exits(streets, arrival), on_ring=alone)
            line = replace(line, prompt=prompt)
            lines.append(line if alone else _spanning(line, lines.pop(), line))
        elif turn := prompts.at_junction(streets, arrival[-1], leaving):
            lines.append(replace(line, prompt=turn))
        elif line.action != last.action or (last.lane or 1) != (line.lane or 1):
            lines.append(replace(line, prompt=prompts.carrying_on(streets, arrival[-1], leaving)))
        else:
            lines[-1] = _spanning(replace(last, lane=last.lane or line.lane), last, line)
    return _without_crossings(lines, {leg.position: streets.metres[leg.way.piece] for leg in legs})


def _without_crossings(lines: list[Direction], metres: dict[int, float]) -> list[Direction]:
    """Road files name the way across a divided road's median, but to a driver it is no road."""

    def is_crossing(line: Direction) -> bool:
        return not line.serves and sum(metres[leg] for leg in line.legs) < _CROSSING_METRES

    kept = lines[:1]
    for line in lines[1:]:
        last, straight = kept[-1], line.prompt == prompts.STRAIGHT_ON
        if straight and is_crossing(line):
            kept[-1] = _spanning(last, last, line)
        elif straight and is_crossing(last):
            kept[-1] = _spanning(replace(line, prompt=last.prompt), last, line)
        else:
            kept.append(line)
    return kept


def _stretches(streets: Streets, legs: list[_Leg]) -> list[_Stretch]:
    on_ring = streets.on_roundabout
    stretches = [_Stretch([], [])]
    for leg in legs:
        piece, last = leg.way.piece, stretches[-1]
        if on_ring[piece] or not streets.is_sliver[piece]:
            if last.proper and not (on_ring[piece] and on_ring[last.proper[-1].way.piece]):
                stretches.append(_Stretch([], []))
            stretches[-1].proper.append(leg)
        stretches[-1].legs.append(leg)
    return stretches if stretches[0].proper else [_Stretch(legs, legs)]


def _line(streets: Streets, prompt: Prompt, stretch: _Stretch) -> Direction:
    """A roundabout of which any part is served counts as served."""
    legs, main = stretch.legs, max(stretch.proper, key=lambda leg: leg.action in _SERVING)
    fallback = "roundabout" if streets.on_roundabout[main.way.piece] else UNNAMED
    return Direction(
        prompt=prompt,
        road=streets.labels[main.way.piece] or fallback,
        action=main.action,
        lane=main.lane,
        distance=sum(leg.distance for leg in legs),
        start_min=legs[0].start_min,
        legs=range(legs[0].position, legs[-1].position + 1),
    )


def _spanning(wording: Direction, first: Direction, second: Direction) -> Direction:
    """One line in place of two that follow on."""
    return replace(
        wording,
        distance=first.distance + second.distance,
        start_min=first.start_min,
        legs=range(first.legs.start, second.legs.stop),
    )


def _count_exits(streets: Streets, ring: list[Way]) -> tuple[int, int]:
    """The number of the exit taken, counted after any full circles, and how many those are."""
    entries = [index for index, way in enumerate(ring) if way == ring[0]]
    passed = sum(
        streets.is_legal(way) and not streets.on_roundabout[way.piece]
        for arriving, leaving in pairwise(ring[entries[-1] :])
        for way in streets.side_roads(arriving, leaving)
    )
    return passed + 1, len(entries) - 1
