"""Every required pass is made once or listed as unserved, by a route that may make it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from snowroute.check.evidence import Evidence, Leg
from snowroute.check.faults import Fault
from snowroute.check.ground import Road
from snowroute.scenario.rules import ClassRules


class _Duty(NamedTuple):
    """What one or more passes, a lane each, have in common."""

    piece: int
    forward: bool | None  # None where either direction will do
    window: int


def every_pass_once(evidence: Evidence) -> Iterator[Fault]:
    ground, required = evidence.ground, _required(evidence)
    made: Counter[_Duty] = Counter()
    for leg in evidence.legs():
        if leg.action != "service" or leg.road is None:
            continue
        duty = _duty(leg.road, leg.duty, leg.forward, leg.saved.window)
        made[duty] += 1
        if duty not in required:
            yield leg.fault("extra-pass", "it makes a pass that the scenario does not ask for.")
        elif made[duty] > required[duty]:
            yield leg.fault("extra-pass", "this pass has been made already.")
    for omission in evidence.omissions:
        if omission.road is None:
            yield omission.fault("unserved", "an unserved line does not follow one piece of road.")
            continue
        road = omission.road
        duty = _duty(road, ground.duty(road), omission.forward, omission.saved.window)
        made[duty] += 1
        if made[duty] > required[duty]:
            message = "a pass is listed as unserved, but is served, listed twice or not required."
            yield omission.fault("unserved", message)
        if not omission.saved.reason.strip():
            yield omission.fault("unserved", "a pass is listed as unserved without a reason.")
    for duty, missing in (required - made).items():
        road = ground.roads[duty.piece]
        message = f"{_describe(duty, missing)} neither served nor listed as unserved."
        yield Fault("missing-pass", message, road_id=road.road_id, road_name=road.road_name)


def sectors_kept(evidence: Evidence) -> Iterator[Fault]:
    for route, leg, road, _ in evidence.services():
        if road.sector and road.sector != route.saved.depot:
            message = f"the road belongs to depot {road.sector}, not to {route.saved.depot}."
            yield leg.fault("sector", message)


def groups_whole(evidence: Evidence) -> Iterator[Fault]:
    together = evidence.rules.both_directions_together
    # For each group of passes that must share a route, the first leg of each route that has some.
    groups: dict[tuple[str | int, bool, int], dict[int, Leg]] = defaultdict(dict)
    for route, leg, road, duty in evidence.services():
        if road.section or together:
            either = together or duty.service == "either-direction"
            first_direction = either or leg.forward == road.along_section
            group = (road.section or road.piece, first_direction, leg.saved.window)
            groups[group].setdefault(route.saved.route, leg)
    for (name, _, _), legs in groups.items():
        owner, *others = legs
        for leg in map(legs.__getitem__, others):
            if isinstance(name, str):
                yield leg.fault("section", f"the rest of section {name} is on route {owner}.")
            else:
                yield leg.fault("together", f"the road's other pass is on route {owner}.")


def _required(evidence: Evidence) -> Counter[_Duty]:
    required: Counter[_Duty] = Counter()
    for road in evidence.ground.roads:
        if rules := evidence.ground.duty(road):
            for forward in road.directions:
                for window in range(len(rules.windows)) or [-1]:
                    duty = _duty(road, rules, forward, window)
                    required[duty] = road.lanes(duty.forward) if rules.lanes == "each" else 1
    return required


def _duty(road: Road, rules: ClassRules | None, forward: bool, window: int) -> _Duty:
    either = rules is not None and rules.service == "either-direction"
    return _Duty(road.piece, None if either else forward, window)


def _describe(duty: _Duty, count: int) -> str:
    direction = {True: " the way it is drawn", False: " against the way it is drawn", None: ""}
    window = f" in window {duty.window + 1}" if duty.window >= 0 else ""
    passes, verb = ("a pass", "is") if count == 1 else (f"{count} passes", "are")
    return f"{passes} over piece {duty.piece}{direction[duty.forward]}{window} {verb}"
