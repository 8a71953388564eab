"""Every required pass is made once or listed as unserved."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from snowroute.check.evidence import Evidence
from snowroute.check.faults import Fault
from snowroute.check.road_map import Road
from snowroute.scenario.rules import ClassRules


class _RequiredPass(NamedTuple):
    """What one or more passes, a lane each, have in common."""

    piece: int
    forward: bool | None  # None where either direction will do
    window: int


def every_pass_once(evidence: Evidence) -> Iterator[Fault]:
    """The rules `missing-pass`, `extra-pass` and `unserved`."""
    road_map, required = evidence.road_map, _required(evidence)
    made: Counter[_RequiredPass] = Counter()
    for leg in evidence.legs():
        if leg.action != "service" or leg.road is None:
            continue
        needed = _required_pass(leg.road, leg.served_class, leg.forward, leg.saved.window)
        made[needed] += 1
        if needed not in required:
            yield leg.fault("extra-pass", "it makes a pass that the scenario does not ask for.")
        elif made[needed] > required[needed]:
            yield leg.fault("extra-pass", "this pass has been made already.")
    for omission in evidence.omissions:
        if omission.road is None:
            yield omission.fault("unserved", "an unserved line does not follow one piece of road.")
            continue
        road = omission.road
        needed = _required_pass(
            road, road_map.served_class(road), omission.forward, omission.saved.window
        )
        made[needed] += 1
        if made[needed] > required[needed]:
            message = "a pass is listed as unserved, but is served, listed twice or not required."
            yield omission.fault("unserved", message)
        if not omission.saved.reason.strip():
            yield omission.fault("unserved", "a pass is listed as unserved without a reason.")
    for needed, missing in (required - made).items():
        road = road_map.roads[needed.piece]
        message = f"{_describe(needed, missing)} neither served nor listed as unserved."
        yield Fault("missing-pass", message, road_id=road.road_id, road_name=road.road_name)


def _required(evidence: Evidence) -> Counter[_RequiredPass]:
    required: Counter[_RequiredPass] = Counter()
    for road in evidence.road_map.roads:
        if rules := evidence.road_map.served_class(road):
            for forward in road.directions:
                for window in range(len(rules.windows)) or [-1]:
                    needed = _required_pass(road, rules, forward, window)
                    required[needed] = road.lanes(needed.forward) if rules.lanes == "each" else 1
    return required


def _required_pass(
    road: Road, rules: ClassRules | None, forward: bool, window: int
) -> _RequiredPass:
    either = rules is not None and rules.service == "either-direction"
    return _RequiredPass(road.piece, None if either else forward, window)


def _describe(needed: _RequiredPass, count: int) -> str:
    direction = {True: " the way it is drawn", False: " against the way it is drawn", None: ""}
    window = f" in window {needed.window + 1}" if needed.window >= 0 else ""
    passes, verb = ("a pass", "is") if count == 1 else (f"{count} passes", "are")
    return f"{passes} over piece {needed.piece}{direction[needed.forward]}{window} {verb}"
