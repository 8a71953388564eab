"""Turn-by-turn directions: a route's legs, joined into the lines that a driver reads."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple

from snowroute.network.model import Turn
from snowroute.plans.ends import end_depots
from snowroute.plans.plan import TURN_WORDS, Plan
from snowroute.reports.directions import prompts
from snowroute.reports.directions.landmarks import entrances_passed, landmarks
from snowroute.reports.directions.prompts import Prompt
from snowroute.reports.directions.streets import Streets, Way, is_signed
from snowroute.reports.wording import Wording, lane_name

UNNAMED = "unnamed road"  # what a road without a name is called
_SERVING = ("Plow", "Salt")
_CROSSING_METRES = 20


@dataclass(frozen=True)
class Direction:
    """Turn as `prompt` says, then follow `road` for `distance`, doing `action`."""

    prompt: Prompt  # what to do where the line starts
    road: str  # or the depot or store
    action: str  # Plow, Salt, Drive, Reload, Wait or Finish
    lane: int  # from 1 at the centre line, where each lane has its own pass; otherwise 0
    distance: float  # in the scenario's unit: miles or kilometres
    start_min: float  # minutes from the scenario's start
    legs: range  # positions among the route's own legs; empty for the last line
    lane_name: str = ""  # as the driver sees it, such as "left lane", if the road has several
    salt_rate: float = 0.0  # in the scenario's unit
    landmark: str = ""  # what the prompt names, to say where the line starts

    @property
    def serves(self) -> bool:
        """Whether the truck plows or salts here."""
        return self.action in _SERVING

    @property
    def work(self) -> str:
        """The action with its lane, if it has one, such as "Plow left lane"."""
        return f"{self.action} {self.lane_name}".strip()


class _Leg(NamedTuple):
    position: int
    way: Way
    action: str
    lane: int
    distance: float
    start_min: float
    end_min: float
    site: str
    lane_name: str
    salt_rate: float
    turns_back: bool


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
    ends, start = end_depots(plan), "the depot"
    if "replan" in plan.summary and plan.roster is None:
        start = "the start"
    found, words, drive_on = {}, Wording(plan.scenario), plan.scenario.turns.drive_on
    for route, legs in _legs_by_route(plan, streets):
        lines: list[Direction] = []
        for stopped, group in groupby(legs, key=lambda leg: leg.way.piece < 0):
            if stopped:
                lines += map(_stop, group)
            elif has_junctions:
                driven, origin = list(group), "the stop" if lines else start
                placed = _placed(streets, words, driven, _drive(streets, driven), origin)
                lines += (_with_lane_named(streets, legs, line, drive_on) for line in placed)
            else:
                lines += (_line(streets, prompts.GO_ON, _Stretch([leg], [leg])) for leg in group)
        elsewhere = prompts.OTHER_DEPOT if ends[route] else prompts.LAST_ROAD
        end = Direction(
            prompts.BACK if ends[route] == depots[route] else elsewhere,
            ends[route] or lines[-1].road,
            "Finish",
            0,
            0,
            legs[-1].end_min,
            range(len(legs), len(legs)),
        )
        found[route] = [*lines, end]
    return found


def _legs_by_route(plan: Plan, streets: Streets) -> Iterator[tuple[int, list[_Leg]]]:
    classes, drive_on = plan.scenario.classes, plan.scenario.turns.drive_on
    table = plan.legs.drop(columns="geometry").rename(columns={"class": "road_class"})
    for route, rows in groupby(table.itertuples(), key=lambda row: row.route):
        legs = []
        for position, row in enumerate(rows):
            way, lane, in_lane, rate = Way(row.piece, row.forward), 0, "", 0.0
            action = "Drive" if row.action == "deadhead" else row.action.title()
            if row.action == "service":
                action, lanes = "Salt" if row.salt else "Plow", streets.lanes(way)
                rule = classes.get(row.road_class)
                rate = rule.salt_rate if rule else 0.0
                if rule and rule.lanes == "each" and lanes > 1:
                    lane, in_lane = row.lane + 1, lane_name(row.lane, [lanes], drive_on)
                elif rule and rule.lanes == "echelon" and lanes > 1:
                    in_lane = "all lanes"
            figures = row.distance, row.start_min, row.end_min
            turns_back = row.turn == TURN_WORDS[Turn.U_TURN]
            legs.append(
                _Leg(position, way, action, lane, *figures, row.site, in_lane, rate, turns_back)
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
        elif turn := prompts.at_junction(
            streets, arrival[-1], leaving, turns_back=stretch.proper[0].turns_back
        ):
            lines.append(replace(line, prompt=turn))
        elif _work_differs(last, line):
            prompt = prompts.new_work(last.action, line.action, new_lane=_lane_differs(last, line))
            lines.append(replace(line, prompt=prompt))
        else:
            named = last if last.lane_name else line
            wording = replace(last, lane=named.lane, lane_name=named.lane_name)
            lines[-1] = _spanning(wording, last, line)
    return _without_crossings(lines, {leg.position: streets.metres[leg.way.piece] for leg in legs})


def _work_differs(last: Direction, line: Direction) -> bool:
    same = (last.action, last.salt_rate) == (line.action, line.salt_rate)
    return not same or _lane_differs(last, line)


def _lane_differs(last: Direction, line: Direction) -> bool:
    """A road that narrows to one lane, or widens from one, asks for no change of lane."""
    return bool(last.lane_name and line.lane_name) and last.lane != line.lane


def _with_lane_named(
    streets: Streets, legs: list[_Leg], line: Direction, drive_on: str
) -> Direction:
    """The right lane of two is the middle one of three, so a name must fit all of the line."""
    own = (leg for leg in legs[line.legs.start : line.legs.stop] if leg.lane == line.lane)
    if line.lane and (lanes := {streets.lanes(leg.way) for leg in own}):
        return replace(line, lane_name=lane_name(line.lane - 1, lanes, drive_on))
    return line


def _placed(
    streets: Streets, words: Wording, legs: list[_Leg], lines: list[Direction], origin: str
) -> Iterator[Direction]:
    """Say where each line starts, unless the turn into its road says so already."""
    ways, offset = [leg.way for leg in legs], legs[0].position
    marks = landmarks(streets, ways, [leg.distance for leg in legs], origin)
    yield lines[0]
    for last, line in pairwise(lines):
        mark, prompt = marks[line.legs.start - offset], line.prompt
        if prompt == prompts.STRAIGHT_ON and not _work_differs(last, line):
            wanted = not mark.distance
        elif prompt == prompts.DEAD_END or prompt.sign == prompts.ENTER_ROUNDABOUT.sign:
            wanted = False
        else:
            ahead = prompt.sign == prompts.STRAIGHT_ON.sign
            wanted = ahead or line.road == last.road or not is_signed(line.road)
        if wanted:
            prompt = prompt._replace(text=mark.phrase(prompt.text, words.short_distance))
        elif prompt.sign in prompts.SIDE_SIGNS:
            approach = ways[last.legs.start - offset : line.legs.start - offset + 1]
            if passed := entrances_passed(streets, approach):
                prompt = prompts.at_later_entrance(prompt, passed + 1)
        yield replace(line, prompt=prompt, landmark=mark.name * wanted)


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
        lane_name=main.lane_name,
        salt_rate=main.salt_rate,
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
