"""Which lane each pass takes: the inner one first, and the same one for as long as it goes on.

The search treats a road's lanes as alike, so they are handed out once the routes are timed.
"""

from collections import defaultdict
from itertools import pairwise

import pulp

from snowroute.common import milp
from snowroute.network.model import Network, Turn
from snowroute.plans.plan import TURN_WORDS
from snowroute.plans.timing import TimedLeg

_CHANGE_METRES = 20_000.0  # a needless change of lane is as bad as so much served out of turn
_NODES = 200

_Pass = tuple[int, int]  # a route, and a leg of it


def in_lane(network: Network, routes: list[list[TimedLeg]]) -> list[list[TimedLeg]]:
    """The routes with the lanes of their passes handed out anew. Lane 0 is the inner one."""
    together: dict[tuple[int, bool, int], list[_Pass]] = defaultdict(list)
    legs = {
        (route, index): leg
        for route, own in enumerate(routes)
        for index, leg in enumerate(own)
        if leg.action == "service"
    }
    for key, leg in sorted(legs.items(), key=lambda item: item[1].start):
        together[leg.piece, leg.forward, leg.window].append(key)
    # A pass's choices are its road's lanes, first the one that is its turn by the clock.
    choices: dict[_Pass, list[int]] = {}
    for passes in together.values():
        lanes = sorted(legs[key].lane for key in passes)
        choices |= {key: lanes[turn:] + lanes[:turn] for turn, key in enumerate(passes)}
    lane_of = {key: lanes[0] for key, lanes in choices.items()}
    onward = _straight_on(network, legs, choices)
    if any(lane_of[before] != lane_of[after] for before, after, _ in onward):
        lane_of |= _fewest_changes(legs, list(together.values()), choices, onward)
    return [
        [leg._replace(lane=lane_of.get((route, index), leg.lane)) for index, leg in enumerate(own)]
        for route, own in enumerate(routes)
    ]


def _straight_on(
    network: Network, legs: dict[_Pass, TimedLeg], choices: dict[_Pass, list[int]]
) -> list[tuple[_Pass, _Pass, int]]:
    """Passes made one straight after the other, with a choice of lane; and the second's lanes."""
    lanes = network.roads[["lanes_backward", "lanes_forward"]].to_numpy()
    circle = network.roads["roundabout"].to_numpy()
    return [
        (before, after, int(lanes[two.piece, int(two.forward)]))
        for (before, one), (after, two) in pairwise(legs.items())
        if after == (before[0], before[1] + 1)
        and len(choices[before]) + len(choices[after]) > 2
        and (two.turn == TURN_WORDS[Turn.AHEAD] or circle[one.piece] or circle[two.piece])
    ]


def _fewest_changes(
    legs: dict[_Pass, TimedLeg],
    roads: list[list[_Pass]],
    choices: dict[_Pass, list[int]],
    onward: list[tuple[_Pass, _Pass, int]],
) -> dict[_Pass, int]:
    """The lanes with the least sum of needless changes and of length served out of turn."""
    model = pulp.LpProblem("lanes")
    takes: dict[tuple[_Pass, int], pulp.LpVariable] = {}
    costs = []
    for passes in (passes for passes in roads if len(passes) > 1):
        for key in passes:
            for lane in choices[key]:
                takes[key, lane] = model.add_variable(f"x{len(takes)}", cat=pulp.LpBinary)
                costs.append(legs[key].metres * abs(lane - choices[key][0]) * takes[key, lane])
            model += pulp.lpSum(takes[key, lane] for lane in choices[key]) == 1
        for lane in choices[passes[0]]:
            model += pulp.lpSum(takes[key, lane] for key in passes) == 1

    def is_in(key: _Pass, lane: int) -> pulp.LpVariable | int:
        return takes.get((key, lane), int(choices[key] == [lane]))

    for number, (before, after, lanes) in enumerate(onward):
        changes = model.add_variable(f"change{number}", 0)
        costs.append(_CHANGE_METRES * changes)
        for lane in choices[before]:
            if lane < lanes:  # one that ends leaves no choice
                model += changes >= is_in(before, lane) - is_in(after, lane)
    model += pulp.lpSum(costs)
    if not milp.solve(model, nodes=_NODES).has_solution:
        return {}
    return {key: lane for (key, lane), variable in takes.items() if variable.varValue}
