"""Turn-by-turn directions: a route's legs, joined into the lines that a driver reads."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from snowroute.plans.plan import Plan
from snowroute.reports import prompts
from snowroute.reports.prompts import Prompt
from snowroute.reports.streets import Streets, Way

UNNAMED = "unnamed road"
_SERVING = ("Plow", "Salt")


@dataclass
class Direction:
    """Turn as `prompt` says, then follow `road` for `distance`, doing `action`."""

    prompt: Prompt
    road: str  # or the depot or store
    action: str  # Plow, Salt, Drive, Reload, Wait or Finish
    lane: int  # from 1, where each lane has its own pass; otherwise 0
    distance: float
    start_min: float
    legs: range  # positions among the route's own legs; empty for the last line

    @property
    def serves(self) -> bool:
        return self.action in _SERVING

    @property
    def work(self) -> str:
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
                lines += (_line(streets, Prompt("↑", "Go on to"), [leg]) for leg in group)
        back, nothing = Prompt("■", "Back at depot"), range(len(legs), len(legs))
        found[route] = [
            *lines,
            Direction(back, depots[route], "Finish", 0, 0, legs[-1].end_min, nothing),
        ]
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
    minutes = max(1, round(leg.end_min - leg.start_min))
    prompt, legs = Prompt("◆", f"Stop for {minutes} min"), range(leg.position, leg.position + 1)
    return Direction(prompt, leg.site or "here", leg.action, 0, 0, leg.start_min, legs)


def _drive(streets: Streets, legs: list[_Leg]) -> list[Direction]:
    """The lines from one stop to the next."""
    stretches = _stretches(streets, legs)
    lines = [
        _line(streets, prompts.setting_off(streets, _ways(streets, stretches[0])[0]), stretches[0])
    ]
    for before, stretch in pairwise(stretches):
        line, last = _line(streets, prompts.ENTER_ROUNDABOUT, stretch), lines[-1]
        arrival, leaving = _ways(streets, before), _ways(streets, stretch)[0]
        if streets.on_roundabout[leaving.piece]:
            lines.append(line)
        elif streets.on_roundabout[arrival[-1].piece]:
            line.prompt = _roundabout_exit(streets, [leg.way for leg in before])
            # The ring needs a line of its own only where it is served and the exit is not.
            if last.prompt == prompts.ENTER_ROUNDABOUT and last.action in (line.action, "Drive"):
                last.prompt, last.road = line.prompt, line.road
                last.action, last.lane = line.action, line.lane
                _extend(last, line)
            else:
                lines.append(line)
        elif prompt := prompts.at_junction(streets, arrival[-1], leaving):
            line.prompt = prompt
            lines.append(line)
        elif line.action != last.action or (last.lane or 1) != (line.lane or 1):
            line.prompt = prompts.carrying_on(streets, arrival[-1], leaving)
            lines.append(line)
        else:
            last.lane = last.lane or line.lane
            _extend(last, line)
    return lines


def _stretches(streets: Streets, legs: list[_Leg]) -> list[list[_Leg]]:
    """The legs one by one, but a roundabout's together, and slivers with a neighbour."""
    stretches: list[list[_Leg]] = []
    for leg in legs:
        if stretches:
            piece, last = leg.way.piece, _ways(streets, stretches[-1])[-1].piece
            circling = streets.on_roundabout[piece] and streets.on_roundabout[last]
            if circling or _is_negligible(streets, piece) or _is_negligible(streets, last):
                stretches[-1].append(leg)
                continue
        stretches.append([leg])
    return stretches


def _is_negligible(streets: Streets, piece: int) -> bool:
    return streets.is_sliver[piece] and not streets.on_roundabout[piece]


def _announced(streets: Streets, stretch: list[_Leg]) -> list[_Leg]:
    return [leg for leg in stretch if not _is_negligible(streets, leg.way.piece)] or stretch


def _ways(streets: Streets, stretch: list[_Leg]) -> list[Way]:
    return [leg.way for leg in _announced(streets, stretch)]


def _line(streets: Streets, prompt: Prompt, stretch: list[_Leg]) -> Direction:
    """A roundabout of which any part is served counts as served."""
    main = max(_announced(streets, stretch), key=lambda leg: leg.action in _SERVING)
    fallback = "roundabout" if streets.on_roundabout[main.way.piece] else UNNAMED
    return Direction(
        prompt=prompt,
        road=streets.names[main.way.piece] or fallback,
        action=main.action,
        lane=main.lane,
        distance=sum(leg.distance for leg in stretch),
        start_min=stretch[0].start_min,
        legs=range(stretch[0].position, stretch[-1].position + 1),
    )


def _extend(line: Direction, more: Direction) -> None:
    line.distance += more.distance
    line.legs = range(line.legs.start, more.legs.stop)


def _roundabout_exit(streets: Streets, ways: list[Way]) -> Prompt:
    """Count the roads that lead off the ring, from the entry or from the last full circle."""
    ring = [way for way in ways if streets.on_roundabout[way.piece]]
    laps = ring.count(ring[0]) - 1
    last_lap = ring[len(ring) - 1 - ring[::-1].index(ring[0]) :]
    passed = sum(
        streets.is_legal(way) and not streets.on_roundabout[way.piece]
        for arriving, leaving in pairwise(last_lap)
        for way in streets.side_roads(arriving, leaving)
    )
    return prompts.roundabout_exit(passed + 1, laps)
