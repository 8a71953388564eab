"""An account of what `init` read in a road file, and of what it could not."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from snowroute.network import Network
from snowroute.network.diagnostics.columns import RoadFile
from snowroute.network.evidence.doubts import used_columns
from snowroute.network.evidence.kinds import winter_columns
from snowroute.network.evidence.names import name_candidates
from snowroute.network.evidence.survey import Survey
from snowroute.network.geometry import Plane
from snowroute.network.readers.attributes import name_parts
from snowroute.scenario import Scenario, units_of

_VALUES_SHOWN = 6
_ROLES = {
    "one_way": "direction",
    "two_way": "direction",
    "direction": "direction",
    "status": "status",
    "access": "status",
    "priority": "priority",
    "owner": "owner",
    "class": "class",
}


def account_of(file: RoadFile, scenario: Scenario, network: Network) -> dict[str, Any]:
    """Plain JSON, with distances in its `distance_unit`."""
    units, roads = units_of(scenario), network.roads
    distances = roads["metres"] / units.metres
    one_way = (roads["forward"] != roads["backward"]).to_numpy()
    notes = [note for note in network.notes if note not in {d.text for d in network.doubts}]
    if not (roads["road_name"] != "").any():
        notes.append("No column of road names was found, so sheets name no road. Set `roads.name`.")
    return {
        "standard": file.standard,
        "distance_unit": units.distance,
        "distance": round(float(distances.sum()), 3),
        "one_way_distance": round(float(distances[one_way].sum()), 3),
        "classes": _classes(file, scenario, roads.assign(distance=distances)),
        "left_out": _left_out(file, units.metres),
        "not_understood": _not_understood(file, roads.assign(distance=distances)),
        "unused_columns": [] if file.roads.is_osm else _unused(file, scenario),
        "doubts": [doubt.as_json() for doubt in network.doubts],
        "notes": notes,
    }


def _classes(file: RoadFile, scenario: Scenario, roads: pd.DataFrame) -> dict[str, Any]:
    """A class that takes the rest shows what it took in the column of the class before it."""
    classes = {}
    columns: list[str] = []
    for name, kind in scenario.classes.items():
        own = roads[roads["class"] == name]
        columns = list(kind.match or columns[-1:])
        if len(own):
            values = {
                column: _totals(file.roads.features.text(column)[own["feature"]], own["distance"])
                for column in columns
            }
            distance = round(float(own["distance"].sum()), 3)
            classes[name] = {"service": kind.service, "distance": distance, "values": values}
    return classes


def _left_out(file: RoadFile, unit_metres: float) -> dict[str, dict[str, float]]:
    """By column and value; a line counts under the first column that leaves it out."""
    features, left_out = file.lines.features, {}
    plane = Plane(shapely.get_coordinates(features.shapes[:1000]))
    kept = np.ones(len(features), bool)
    for column, values in (file.spec.keep or {}).items():
        dropped = kept & ~features.holds(column, values)
        kept &= ~dropped
        distances = shapely.length(plane.flatten(features.shapes[dropped])) / unit_metres
        if dropped.any():
            left_out[column] = _totals(features.text(column)[dropped], distances)
    return left_out


def _not_understood(file: RoadFile, roads: pd.DataFrame) -> dict[str, dict[str, float]]:
    """By column and value, the length of the roads for which it was given no meaning."""
    unplaced = {}
    for read in file.meanings:
        values = file.roads.features.text(read.column)[roads["feature"]]
        rows = pd.Series(values).isin([value for value in read.values(None) if value]).to_numpy()
        if rows.any():
            unplaced[read.column] = _totals(values[rows], roads["distance"][rows])
    return unplaced


def _totals(values: Any, distances: Any) -> dict[str, float]:
    sums = pd.Series(np.asarray(distances)).groupby(values).sum().sort_values(ascending=False)
    return {value: round(float(total), 3) for value, total in sums.items()}


def _unused(file: RoadFile, scenario: Scenario) -> list[dict[str, Any]]:
    """The columns that look as if they mattered, and that the scenario does not read."""
    survey = file.survey
    looks = {read.column: read.role.replace("flag", "status") for read in file.meanings}
    for role, word in _ROLES.items():
        looks = dict.fromkeys(survey.called(role, survey.coded), word) | looks
    looks = dict.fromkeys(winter_columns(survey), "winter service") | looks
    looks = dict.fromkeys(survey.called("truck_limit"), "limit on trucks") | looks
    looks = dict.fromkeys(name_candidates(survey), "name") | looks
    looks = dict.fromkeys(survey.unexplained(looks), "unknown codes") | looks
    used = used_columns(file.roads, scenario.roads, scenario.classes)
    named = bool(name_parts(scenario.roads))
    return [
        {"name": column, "looks_like": looks[column], "common": _common(survey, column)}
        for column in survey.columns
        if column in looks
        and column not in used
        and not (named and looks[column] == "class" and survey.is_part_of_names(column))
    ]


def _common(survey: Survey, column: str) -> dict[str, int]:
    return dict(list(survey.counts(column).items())[:_VALUES_SHOWN])
