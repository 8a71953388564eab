"""Short turning lanes, which are cleared with the lane beside them and so are not counted."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np

from snowroute.common.phrases import counted
from snowroute.network.geometry import groups
from snowroute.network.model import Arcs, Turn, TurnTable


class ThroughLanes(NamedTuple):
    """A network's roads and arcs without their turning lanes, and what was taken off."""

    roads: gpd.GeoDataFrame
    arcs: Arcs
    notes: tuple[str, ...]  # for the plan's reader


def without_turning_lanes(
    roads: gpd.GeoDataFrame, arcs: Arcs, turns: TurnTable, classes: list[str], longest: float
) -> ThroughLanes:
    """Take off each lane of `classes` that begins and ends within `longest` metres.

    A turning lane widens a road that has fewer lanes straight before or after it. A short road
    that is wide from end to end keeps its lanes.
    """
    in_lanes = roads["class"].isin(classes).to_numpy()[arcs.piece]
    metres, lanes = roads["metres"].to_numpy()[arcs.piece], arcs.lanes.copy()
    ahead = turns.kind == Turn.AHEAD
    before, after = turns.state_arc[turns.source[ahead]], turns.state_arc[turns.target[ahead]]
    count = 0
    for lane in range(int(lanes[in_lanes].max(initial=1)), 1, -1):
        wide = lanes >= lane
        within, edge = wide[before] & wide[after], wide[before] != wide[after]
        run = groups(len(lanes), before[within], after[within])
        widens = np.isin(run, run[np.append(before[edge], after[edge])])
        short = in_lanes & wide & widens & (np.bincount(run, metres)[run] < longest)
        lanes[short] = lane - 1
        count += len(np.unique(run[short]))
    if not count:
        return ThroughLanes(roads, arcs, ())
    roads = roads.copy()
    for column, side in (("lanes_forward", arcs.forward), ("lanes_backward", ~arcs.forward)):
        roads.loc[arcs.piece[side], column] = lanes[side].astype(roads[column].dtype)
    taken = float((arcs.lanes - lanes) @ metres)
    note = (
        f"No pass is planned for {counted(count, 'short turning lane')}, {taken:,.0f} m in all: "
        "drivers clear them with the lane beside. `roads.turning_lane_metres = 0` counts them."
    )
    return ThroughLanes(roads, arcs._replace(lanes=lanes), (note,))
