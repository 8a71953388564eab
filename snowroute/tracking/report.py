"""A tracking folder: the layers, the tables and the map.

Only `track.gpkg` holds fixes, or a truck's places with their times. The map has neither.
"""

import datetime as dt
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio

from snowroute.files.gis.paths import plain_folder
from snowroute.files.outputs import output_folder
from snowroute.files.tables import write_csv
from snowroute.reports import colours
from snowroute.reports.page import write_page
from snowroute.reports.route_map import map_data
from snowroute.reports.wording import Wording, duration
from snowroute.scenario import Scenario, units_of
from snowroute.tracking.coverage import LATE, NOT_REACHED, ON_TIME, TOO_FEW
from snowroute.tracking.results import TrackResult
from snowroute.tracking.speeds import OWN

KIND = "tracking result"  # what the output folder is marked as holding

_STATUS_COLOURS = {
    ON_TIME: colours.PALETTE[0],
    TOO_FEW: colours.PALETTE[4],
    LATE: colours.PALETTE[1],
    NOT_REACHED: colours.ALERT,
}
_SQUARE_METRES = 250
_METRES_A_DEGREE = 111_200
_LISTED = 300


def write_tracking(
    result: TrackResult, scenario: Scenario, roads: gpd.GeoDataFrame, credit: str, folder: Path
) -> None:
    """Write the folder, whole or not at all. `roads` is the plan's layer that was matched to."""
    with output_folder(folder, KIND) as new, plain_folder(new) as staging:
        for name, shape in (("legs", "LineString"), ("unplaced", "Point")):
            pyogrio.write_dataframe(
                getattr(result, name),
                staging / "track.gpkg",
                layer=name,
                geometry_type=shape,
                dataset_options={"VERSION": "1.2"},
            )
        for name in ("roads", "speeds", "trucks", "routes"):
            if (table := getattr(result, name)) is not None:
                minutes = [column for column in table if column.endswith(("_min", "_minutes"))]
                cells = table.round(dict.fromkeys(minutes, 1)).round(4).astype(object)
                write_csv(
                    staging / f"{name}.csv", table.columns, cells.where(table.notna(), "").values
                )
        _write_map(result, scenario, roads, credit, staging / "map.html")


def _write_map(
    result: TrackResult, scenario: Scenario, roads: gpd.GeoDataFrame, credit: str, path: Path
) -> None:
    words, start = Wording(scenario), dt.datetime.fromisoformat(result.summary["start"])
    words.start_minute = start.hour * 60 + start.minute
    required, legs = result.roads, result.legs
    data = map_data(scenario, roads) | {
        "startMinute": words.start_minute,
        "routes": [],
        "sites": [],
        "unserved": [],
        "statuses": list(_STATUS_COLOURS.items()),
        "required": {
            "piece": required["piece"].tolist(),
            "side": required["direction"].map({"forward": 1, "backward": -1, "either": 0}).tolist(),
            "status": pd.Index(_STATUS_COLOURS).get_indexer(required["status"]).tolist(),
            "passes": required["passes"].tolist(),
            **{
                name: required[f"{column}_min"].fillna(0).round().astype(int).tolist()
                for name, column in (("first", "first"), ("last", "last"), ("wait", "longest_wait"))
            },
        },
        # Whole pieces without times: ~piece is one that was driven against its drawn direction.
        "trucks": [
            [truck, np.where(own["forward"], own["piece"], ~own["piece"]).tolist()]
            for truck, own in legs.groupby("truck")
        ],
        "squares": _squares(result.unplaced, roads),
    }
    write_page(
        path,
        "tracking/map.html",
        title=scenario.name or "Plow routes",
        kind="What was done",
        units=words.units,
        credit=credit,
        data=data,
        summary=result.summary,
        began=f"{start:%Y-%m-%d %H:%M}",
        words=words,
        duration=duration,
        trucks=sorted(set(legs["truck"])),
        classes=_totals(required, ["class"]),
        streets=_streets(required),
        listed=_LISTED,
        routes=None if result.routes is None else result.routes.to_dict("records"),
        speeds=[
            (n, own.to_dict("records")) for n, own in result.speeds.groupby("class", sort=False)
        ],
        speed_unit=units_of(scenario).speed,
        own_period=OWN,
        square_metres=_SQUARE_METRES,
    )


def _totals(required: pd.DataFrame, keys: list[str]) -> list[dict[str, Any]]:
    """The required directions added up by `keys`. Waits are of those that were reached."""
    distance, status = required["distance"], required["status"]
    parts = required.assign(
        unreached=distance.where(status == NOT_REACHED, 0),
        late=distance.where(status == LATE, 0),
        wait=required["longest_wait_min"].where(status != NOT_REACHED),
    )
    totals = parts.groupby(keys, as_index=False).agg(
        **{name: (name, "sum") for name in ("distance", "unreached", "late")},
        fewest=("passes", "min"),
        most=("passes", "max"),
        first=("first_min", "min"),
        last=("last_min", "max"),
        wait=("wait", "max"),
        deadline=("deadline_min", "first"),
        cycle=("cycle_min", "first"),
    )
    return totals.astype(object).where(totals.notna(), None).to_dict("records")


def _streets(required: pd.DataFrame) -> list[dict[str, Any]]:
    """The named roads: first those with most length late or not reached, then the longest waits."""
    streets = _totals(required[required["road_name"] != ""], ["road_name", "class"])
    return sorted(streets, key=lambda s: (-s["late"] - s["unreached"], -(s["wait"] or 0)))


def _squares(unplaced: gpd.GeoDataFrame, roads: gpd.GeoDataFrame) -> list[list[float]]:
    """[south, west, north, east, count] of each square of a fixed grid that has unplaced fixes."""
    west, south, east, north = roads.total_bounds
    side = _SQUARE_METRES / _METRES_A_DEGREE / np.array([1, np.cos(np.radians(south))])
    margin = 4 * side
    near = unplaced.cx[west - margin[1] : east + margin[1], south - margin[0] : north + margin[0]]
    places = np.column_stack([near.geometry.y, near.geometry.x])
    cells, counts = np.unique(places // side, axis=0, return_counts=True)
    return np.column_stack([cells * side, (cells + 1) * side, counts]).round(5).tolist()
