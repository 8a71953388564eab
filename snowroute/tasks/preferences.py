"""What drivers dislike, in seconds of driving that they would give to be spared it.

These are costs of the search, and never time on the clock. The figures are assumed; they were
chosen so that Greater Sudbury's routes come out like those that the city drives.
`rules.streets` has the preferences that concern who serves a road.
"""

import numpy as np
import pandas as pd

from snowroute.common.arrays import Flags, Floats
from snowroute.network.model import Network, Turn
from snowroute.scenario import Rules

STEP = 4.0  # any turn or new name, which is a line on the sheet
LEFT_TURN = 80.0  # across traffic; it leaves a ridge of snow in the junction
U_TURN = 30.0  # on a side street, where it is routine
MAIN_ROAD_U_TURN = 480.0
HAIRPIN = 240.0  # into another road, on top of the U-turn
BLADE_UP = 30.0  # from serving to only driving, and so later back again
LONG_RUN_BLADE_UP = 200.0  # on a main road, or where the spreader must be stopped too
BROKEN_RUN = 30.0  # turning off a road whose lanes are served one by one

_WRONG_WAY = 50.0  # times the drive's own seconds, on a road whose legal direction is not known


def turn_penalties(network: Network, rules: Rules) -> Floats:
    """By move of the turn table: the seconds that it counts for, serving or not."""
    turns, arcs = network.turns, network.arcs
    before, after = turns.state_arc[turns.source], turns.state_arc[turns.target]
    main = _on_main_roads(network, rules)
    u_turn = np.where(main[before] | main[after], MAIN_ROAD_U_TURN, U_TURN)
    u_turn += HAIRPIN * (arcs.piece[before] != arcs.piece[after])
    sites = (network.depots | network.stores).values()
    u_turn[np.isin(arcs.head[before], [*network.turnarounds, *(s.node for s in sites)])] = 0.0
    name = pd.factorize(network.roads["road_name"])[0][arcs.piece]
    step = STEP * ((turns.kind != Turn.AHEAD) | (name[before] != name[after]))
    return step + np.select(
        [turns.kind == Turn.ACROSS, turns.kind == Turn.U_TURN], [LEFT_TURN, u_turn], 0.0
    )


def leaving_penalties(network: Network, rules: Rules) -> Floats:
    """By move of the turn table: the further seconds, if the truck has just served its arc."""
    turns, arcs = network.turns, network.arcs
    one_by_one = [name for name, each in rules.classes.items() if each.lanes == "each"]
    in_lanes = network.roads["class"].isin(one_by_one).to_numpy()[arcs.piece] & (arcs.lanes > 1)
    return BROKEN_RUN * (in_lanes[turns.state_arc[turns.source]] & (turns.kind != Turn.AHEAD))


def blade_penalties(network: Network, rules: Rules) -> Floats:
    """By arc: the seconds for only driving on from the end of its service."""
    salted = [name for name, each in rules.classes.items() if each.salt_per_metre]
    spreads = network.roads["class"].isin(salted).to_numpy()[network.arcs.piece]
    return np.where(spreads | _on_main_roads(network, rules), LONG_RUN_BLADE_UP, BLADE_UP)


def wrong_way_penalties(network: Network, rules: Rules) -> Floats:
    """By arc: the seconds that keep a truck off a carriageway whose direction is not known.

    This is a matter of safety, so it holds under every objective and any `driver_preferences`.
    """
    roads = network.roads
    if "direction_unknown" not in roads or not roads["direction_unknown"].any():
        return np.zeros(len(network.arcs.piece))
    speeds = {name: each.deadhead_speeds[0] for name, each in rules.classes.items()}
    seconds = roads["metres"] / roads["class"].map(speeds) * roads["direction_unknown"]
    return _WRONG_WAY * seconds.to_numpy(float)[network.arcs.piece]


def _on_main_roads(network: Network, rules: Rules) -> Flags:
    """By arc: whether its class is one of main roads, or it has several lanes."""
    main = [name for name, each in rules.classes.items() if each.main]
    return network.roads["class"].isin(main).to_numpy()[network.arcs.piece] | (
        network.arcs.lanes > 1
    )
