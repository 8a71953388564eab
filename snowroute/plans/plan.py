"""A plan: what `plan.json` and `routes.gpkg` hold. Figures are in the scenario's units."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd

from snowroute.network.model import Turn
from snowroute.scenario.schema import Scenario

CRS = "EPSG:4326"  # of every layer
CHECK_EDITION = 2  # the edition of the check that new plans must pass; see `check.editions`

_PASS = {"piece": int, "forward": bool, "lane": int, "window": int}
_ROAD = {"road_id": str, "road_name": str, "class": str}

# Each layer's columns and their types; docs/plan-folder.md says what they mean.
COLUMNS: dict[str, dict[str, type]] = {
    "roads": {
        "piece": int,
        **_ROAD,
        "required": bool,
        "u": int,
        "v": int,
        "distance": float,
        "forward": bool,
        "backward": bool,
        "lanes_forward": int,
        "lanes_backward": int,
        "closed": bool,
        "roundabout": bool,
        "sector": str,
        "section": str,
        "along_section": bool,
        "direction_guessed": bool,
        "direction_unknown": bool,
    },
    "routes": {
        "route": int,
        "name": str,
        "depot": str,
        "truck": str,
        "trucks": int,
        "start_min": float,
        "end_min": float,
        "minutes": float,
        "service_distance": float,
        "deadhead_distance": float,
        "salt": float,
        "reloads": int,
        "left_turns": int,
        "u_turns": int,
        "unforced_u_turns": int,
        "cost": float,
    },
    "legs": {
        "route": int,
        "seq": int,
        "action": str,
        **_ROAD,
        "start_min": float,
        "end_min": float,
        "salt": float,
        "distance": float,
        **_PASS,
        "turn": str,
        "turn_seconds": float,
        "site": str,
    },
    "depots": {
        "name": str,
        "kind": str,
        "routes": int,
        "trucks": int,
        "node": int,
        "snap_metres": float,
    },
    "unserved": {**_PASS, **_ROAD, "distance": float, "reason": str},
}

# The columns of `roster.csv`, which only a plan with cycles has.
ROSTER_COLUMNS: dict[str, type] = {
    "truck": int,
    "route": int,
    "depart_min": float,
    "return_min": float,
    "run": int,
    "route_name": str,
    "depot": str,
    "type": str,
}

# The columns that plans of snowroute 0.1.0 lack. They are read as false, or empty.
LATER_COLUMNS = ("direction_guessed", "direction_unknown")

# What `roads` holds besides, where it was made from a travel table.
TABLE_COLUMNS = ("service_seconds", "deadhead_seconds", "cost")

# The words in the legs' `turn` column, which is empty where no turn rule applies.
TURN_WORDS = {
    Turn.AHEAD: "ahead",
    Turn.NEAR_SIDE: "near-side",
    Turn.ACROSS: "across",
    Turn.U_TURN: "u-turn",
    Turn.DEAD_END: "dead-end",
}


@dataclass(frozen=True)
class Plan:
    """Routes timed leg by leg. Every layer is in EPSG:4326, and minutes count from `start`.

    `COLUMNS` lists each layer's columns.

    - `roads`: the network as planned on, a row for each piece.
    - `routes`: numbered from 1.
    - `legs`: in driving order, with `seq` from 1 in each route. A leg starts when and where the
      last one ended, and its time includes the turn into it. A `reload` or `wait` is a line of
      no length, with `piece` -1.
    - `depots`: the points at which depots and stores meet the roads.
    - `unserved`: one row for each pass left out, drawn in its direction.
    - `roster`: with cycles, a row for each truck's run, in `ROSTER_COLUMNS`. The minutes of
      `routes` and `legs` then count from a run's departure.
    """

    scenario: Scenario
    summary: dict[str, Any]  # docs/plan-folder.md defines each key
    roads: gpd.GeoDataFrame
    routes: gpd.GeoDataFrame
    legs: gpd.GeoDataFrame
    depots: gpd.GeoDataFrame
    unserved: gpd.GeoDataFrame
    source_crs: str  # the coordinate system of the source roads, as WKT
    credit: str  # for the foot of every page
    check_edition: int = CHECK_EDITION  # the edition of the check that it was made for
    roster: pd.DataFrame | None = None
