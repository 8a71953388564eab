"""No forbidden turn. `check.junctions` and `check.bans` work out which those are."""

from collections.abc import Iterator
from itertools import pairwise

from snowroute.check.evidence import Evidence
from snowroute.check.faults import Fault


def legal_turns(evidence: Evidence) -> Iterator[Fault]:
    """The rule `turn`. The time of a turn is the rule `clock`'s."""
    for route in evidence.routes:
        driven = [leg for leg in route.legs if leg.road]
        for before, leg in pairwise(driven):
            if not leg.turn_banned:
                continue
            if leg.road is before.road and leg.forward != before.forward:
                rule = f'turns.u_turns = "{evidence.plan.scenario.turns.u_turns}"'
                yield leg.fault("turn", f"it begins with a U-turn that is not allowed ({rule}).")
            else:
                origin = before.saved.road_name or before.saved.road_id or "the last road"
                yield leg.fault("turn", f"the turn onto it from {origin} is not allowed.")
