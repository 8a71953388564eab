"""No forbidden turn. `check.junctions` and `check.bans` work out which those are."""

from collections.abc import Iterator
from itertools import pairwise

from snowroute.check.evidence import Evidence
from snowroute.check.faults import Fault
from snowroute.scenario.turns_schema import Turns


def legal_turns(evidence: Evidence) -> Iterator[Fault]:
    """The rule `turn`. The time of a turn is the rule `clock`'s."""
    for route in evidence.routes:
        driven = [leg for leg in route.legs if leg.road]
        for before, leg in pairwise(driven):
            if not leg.turn_banned:
                continue
            if leg.road is before.road and leg.forward != before.forward:
                rule = _u_turn_rule(evidence.plan.scenario.turns, leg.saved.class_name)
                yield leg.fault("turn", f"it begins with a U-turn that is not allowed ({rule}).")
            else:
                origin = before.saved.road_name or before.saved.road_id or "the last road"
                yield leg.fault("turn", f"the turn onto it from {origin} is not allowed.")


def _u_turn_rule(turns: Turns, class_name: str) -> str:
    own = turns.classes.get(class_name)
    if own and own.u_turns:
        return f'turns.classes.{class_name}.u_turns = "{own.u_turns}"'
    return f'turns.u_turns = "{turns.u_turns}"'
