"""The scenario's `road_changes`: what a planner knows better than the road file."""

import logging

import geopandas as gpd
import numpy as np

from snowroute.common.arrays import Flags
from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.files.gis import Features
from snowroute.files.gis.features import as_code
from snowroute.scenario.roads_schema import RoadChange
from snowroute.scenario.schema import Scenario

log = logging.getLogger(__name__)


def with_road_changes(
    roads: gpd.GeoDataFrame, features: Features, scenario: Scenario
) -> gpd.GeoDataFrame:
    """The pieces as changed, in the scenario's order, with the columns `ours` and `redirected`.

    Changes come after the junctions are found, so that they never join or part two roads.
    """
    roads = roads.assign(ours=roads.get("ours", True), redirected=False)
    if not scenario.road_changes:
        return roads
    for name, change in scenario.road_changes.items():
        hit = changed_by(name, change, roads, features)
        for column, value in (
            ("class", change.to_class),
            ("ours", change.ours),
            ("closed", change.closed),
        ):
            if value is not None:
                roads.loc[hit, column] = value
        if change.direction:
            _redirect(roads, hit, change.direction)
    served = [name for name, kind in scenario.classes.items() if kind.service != "none"]
    roads["required"] = roads["ours"] & roads["class"].isin(served)
    if not roads["required"].any():
        raise InputError("`road_changes` leaves no road to serve. Keep at least one as ours.")
    return roads


def changed_by(name: str, change: RoadChange, roads: gpd.GeoDataFrame, features: Features) -> Flags:
    """Whether the change called `name` is about each piece. Warns of what it names in vain."""
    if change.match:
        hit = features.matching(change.match, f"road_changes.{name}.match")[roads["feature"]]
        if not hit.any():
            held = features.describe(change.match)
            log.warning("`road_changes.%s` changes no road. %s", name, held)
        return hit
    codes = roads["road_id"].map(as_code)
    known = set(codes)
    if unknown := [road for road in change.ids if as_code(road) not in known]:
        log.warning(
            "`road_changes.%s.ids` names roads that are not there: %s. Check them against "
            "`roads.id`.",
            name,
            listed(unknown),
        )
    return codes.isin(set(map(as_code, change.ids))).to_numpy()


def _redirect(roads: gpd.GeoDataFrame, hit: Flags, direction: str) -> None:
    """A road that is turned round keeps its lanes; a direction that is added gets one."""
    before = roads.loc[hit]
    for way, other in (("forward", "backward"), ("backward", "forward")):
        added = 1 if direction == "both" else before[f"lanes_{other}"]
        lanes = np.where(before[way], before[f"lanes_{way}"], added)
        roads.loc[hit, way] = direction != other
        roads.loc[hit, f"lanes_{way}"] = lanes * (direction != other)
    roads.loc[hit, "redirected"] = True
    for guess in roads.columns.intersection(["direction_guessed", "direction_unknown"]):
        roads.loc[hit, guess] = False
