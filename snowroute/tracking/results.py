"""What `track` finds, as tables in the scenario's units."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd

from snowroute.common.phrases import counted
from snowroute.scenario import Scenario, units_of
from snowroute.tracking.coverage import LATE, NOT_REACHED
from snowroute.tracking.matching.match import JUMP, MATCHED, OFF_ROAD, STANDING
from snowroute.tracking.speeds import MeasuredSpeeds
from snowroute.tracking.storm_log import StormLog

_ACTIONS = {1.0: "service", 0.0: "deadhead"}
_SPARSE_SECONDS = 45
_LEAST_MATCHED = 0.8


@dataclass(frozen=True)
class TrackResult:
    """What the trucks did in a storm. docs/tracking.md defines each key and column."""

    summary: dict[str, Any]  # what `--json` prints
    legs: gpd.GeoDataFrame  # a line for each piece driven, in EPSG:4326
    roads: pd.DataFrame  # a row for each required direction of each piece
    speeds: pd.DataFrame  # a row for each class and period
    trucks: pd.DataFrame  # a row for each truck
    routes: pd.DataFrame | None  # only with a plan
    unplaced: gpd.GeoDataFrame  # the fixes of moving trucks that are on no road


def track_result(
    scenario: Scenario,
    roads: gpd.GeoDataFrame,
    log: StormLog,
    coverage: pd.DataFrame,
    speeds: MeasuredSpeeds,
    routes: pd.DataFrame | None,
) -> TrackResult:
    """Put the findings into their tables, with local times."""
    clock, fixes = log.clock, log.matched.fixes
    waits = coverage.assign(
        first=clock.texts(coverage["first"]),
        last=clock.texts(coverage["last"]),
        first_min=log.minutes(coverage["first"]),
        last_min=log.minutes(coverage["last"]),
    ).rename(columns={"first": "first_time", "last": "last_time"})
    lost = fixes[fixes["status"].isin([OFF_ROAD, JUMP])].reset_index(drop=True)
    unplaced = gpd.GeoDataFrame(
        {"truck": lost["truck"], "time": clock.texts(lost["time"]), "reason": lost["status"]},
        geometry=gpd.points_from_xy(lost["lon"], lost["lat"], crs=roads.crs),
    )
    legs = _legs(scenario, roads, log)
    summary = _summary(scenario, log, legs, coverage) | {"spread": speeds.spread}
    summary["notes"] = _notes(scenario, log, summary)
    return TrackResult(summary, legs, waits, speeds.table, _trucks(log, legs), routes, unplaced)


def _legs(scenario: Scenario, roads: gpd.GeoDataFrame, log: StormLog) -> gpd.GeoDataFrame:
    legs = log.matched.legs
    named = roads[["road_id", "road_name", "class"]].iloc[legs["piece"]].reset_index(drop=True)
    columns = {
        "truck": legs["truck"],
        "seq": legs.groupby("truck").cumcount() + 1,
        "start_time": log.clock.texts(legs["start"]),
        "end_time": log.clock.texts(legs["end"]),
        "start_min": log.minutes(legs["start"]),
        "end_min": log.minutes(legs["end"]),
        "action": legs["working"].map(_ACTIONS).fillna("unknown"),
        **named,
        "piece": legs["piece"],
        "forward": legs["forward"],
        "distance": legs["metres"] / units_of(scenario).metres,
    }
    return gpd.GeoDataFrame(columns, geometry=legs.geometry)


def _trucks(log: StormLog, legs: gpd.GeoDataFrame) -> pd.DataFrame:
    fixes, stops = log.matched.fixes, log.matched.stops
    by_status = {
        name: fixes["status"].isin(statuses).groupby(fixes["truck"]).sum()
        for name, statuses in (
            ("matched", [MATCHED]),
            ("standing", [STANDING]),
            ("unplaced", [OFF_ROAD, JUMP]),
        )
    }
    stopped = ((stops["end"] - stops["start"]) / 60).groupby(stops["truck"])
    columns = {
        "fixes": fixes.groupby("truck").size(),
        **by_status,
        "distance": legs.groupby("truck")["distance"].sum(),
        "stops": stopped.size(),
        "stopped_minutes": stopped.sum(),
    }
    return pd.DataFrame(columns).fillna(0).astype({"stops": int}).rename_axis("truck").reset_index()


def _summary(
    scenario: Scenario, log: StormLog, legs: gpd.GeoDataFrame, coverage: pd.DataFrame
) -> dict[str, Any]:
    fixes = log.matched.fixes
    count = fixes["status"].value_counts().reindex([MATCHED, STANDING], fill_value=0)
    matched, moving = int(count[MATCHED]), len(fixes) - int(count[STANDING])
    by_status = coverage.groupby("status")["distance"].sum()
    return {
        "name": scenario.name,
        "start": log.clock.local(log.start).isoformat(),
        "end": log.clock.local(log.end).isoformat(),
        "time_zone": str(log.clock.zone),
        "trucks": fixes["truck"].nunique(),
        "fixes": len(fixes),
        "moving_fixes": moving,
        "matched_fixes": matched,
        "unplaced_fixes": moving - matched,
        "matched_share": round(matched / moving, 4) if moving else 0.0,
        "repeated_rows": log.read.repeated,
        "unusable_rows": log.read.unusable,
        "noise_metres": round(log.matched.noise, 1),
        "has_blade_state": bool(fixes["working"].notna().any()),
        "distance_unit": units_of(scenario).distance,
        "distance": round(float(legs["distance"].sum()), 2),
        "required_distance": round(float(coverage["distance"].sum()), 2),
        "unreached_distance": round(float(by_status.get(NOT_REACHED, 0)), 2),
        "late_distance": round(float(by_status.get(LATE, 0)), 2),
    }


def _notes(scenario: Scenario, log: StormLog, summary: dict[str, Any]) -> list[str]:
    """What a reader must know of these figures."""
    steps = log.matched.steps.drop_duplicates("step")
    states = log.matched.fixes.groupby("truck")["working"].max()
    sparse = int((steps.groupby("truck")["seconds"].median() > _SPARSE_SECONDS).sum())
    untold, idle = int(states.isna().sum()), int((states == 0).sum())
    notes = []
    if not summary["moving_fixes"]:
        notes.append("No truck moved, or its fixes are over five minutes apart.")
    elif summary["matched_share"] < _LEAST_MATCHED:
        notes.append(
            "Many fixes are on no road. The road file may lack roads that the trucks use, or "
            "`roads.keep` may leave them out."
        )
    if untold:
        whose = f" for {counted(untold, 'truck')}" if untold < len(states) else ""
        notes.append(
            f"The fixes have no blade or spreader state{whose}, so service and deadhead cannot be "
            "told apart: every such drive counts as a pass, and one speed stands for both."
        )
    if idle:
        notes.append(
            f"The blade or spreader was never at work on {counted(idle, 'truck')}, whose drives "
            "count as no pass. If a sensor is missing, leave its cells empty."
        )
    if sparse:
        notes.append(
            f"Fixes are over {_SPARSE_SECONDS} s apart for {counted(sparse, 'truck')}. Side "
            "streets between two fixes are then missed, so passes and speeds are too low."
        )
    if scenario.turns.left_seconds or scenario.turns.u_turn_seconds or scenario.storm.slow_hours:
        notes.append(
            "The speeds include turns and traffic. Planned with them, this scenario's times for "
            "turns or its slow hours count twice, which errs on the slow side."
        )
    return notes
