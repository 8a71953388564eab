"""A plan: what `plan.json` and `routes.gpkg` hold. Figures are in the scenario's units."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd

from snowroute.scenario.schema import Scenario


@dataclass(frozen=True)
class Plan:
    """Routes timed leg by leg. Every layer is in EPSG:4326, and minutes count from `start`.

    - `roads`: the network as planned on: `piece`, `road_id`, `road_name`, `class`, `required`,
      `u`, `v`, `distance`, `forward`, `backward`, `lanes_forward`, `lanes_backward`, `closed`,
      `roundabout`, `sector`, `section`.
    - `routes`: `route` (a number from 1), `name`, `depot`, `truck`, `trucks`, `start_min`,
      `end_min`, `minutes`, `service_distance`, `deadhead_distance`, `salt`, `reloads`,
      `left_turns`, `u_turns`, `cost`.
    - `legs`: `route`, `seq`, `action`, `class`, `road_id`, `road_name`, `start_min`, `end_min`,
      `salt`, `distance`, `piece`, `forward`, `lane`, `window`, `turn_seconds`, `site`. A leg
      starts when and where the last one ended, and its time includes the turn into it. A
      `reload` or `wait` is a line of no length, with `piece` -1.
    - `depots`: points: `name`, `kind` (`depot` or `store`), `routes`, `trucks`, `snap_metres`.
    - `unserved`: one row for each pass left out, drawn in its direction: `piece`, `forward`,
      `lane`, `window`, `road_id`, `road_name`, `class`, `distance`, `reason`.
    """

    scenario: Scenario
    summary: dict[str, Any]
    roads: gpd.GeoDataFrame
    routes: gpd.GeoDataFrame
    legs: gpd.GeoDataFrame
    depots: gpd.GeoDataFrame
    unserved: gpd.GeoDataFrame
    source_crs: str  # WKT
    credit: str
