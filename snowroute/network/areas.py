"""Closed roads and depots' sectors, by column or by polygon."""

import logging

import geopandas as gpd
import numpy as np
import shapely

from snowroute.common.arrays import Flags
from snowroute.common.phrases import listed
from snowroute.errors import did_you_mean
from snowroute.files.gis import Features, read_layer
from snowroute.files.gis.features import Shapes, Texts, as_code
from snowroute.scenario.schema import Closure, Scenario

log = logging.getLogger(__name__)


def closed_by_match(features: Features, closures: dict[str, Closure]) -> Flags:
    """Whether each feature is closed by a closure that goes by columns."""
    closed = np.zeros(len(features), bool)
    for name, closure in closures.items():
        if closure.match:
            hit = features.matching(closure.match, f"closures.{name}.match")
            if not hit.any():
                log.warning(
                    "`closures.%s` closes no road. %s", name, features.describe(closure.match)
                )
            closed |= hit
    return closed


def closed_by_area(roads: gpd.GeoDataFrame, closures: dict[str, Closure]) -> Flags:
    """Whether each piece enters a closure's polygons. To touch their edge is not to enter."""
    closed = np.zeros(len(roads), bool)
    for name, closure in closures.items():
        if not closure.match:
            hit = _entering(roads.geometry.to_numpy(), _areas(closure, f"closures.{name}"))
            if not hit.any():
                log.warning("`closures.%s` closes no road. Check its place, longitude first.", name)
            closed |= hit
    return closed


def sectors_of(roads: gpd.GeoDataFrame, features: Features, scenario: Scenario) -> Texts:
    """The depot that must serve each piece, or "" for any. The column wins over the polygons."""
    spec = scenario.roads
    values = features.text(spec.sector, "roads.sector")[roads["feature"]]
    if areas := spec.sector_areas:
        key = "roads.sector_areas"
        polygons = read_layer(areas.file, "polygon", key, layer=areas.layer, crs=areas.crs)
        middles = shapely.line_interpolate_point(roads.geometry.to_numpy(), 0.5, normalized=True)
        polygon, piece = shapely.STRtree(middles).query(polygons.shapes, "intersects")
        piece, first = np.unique(piece, return_index=True)
        if not len(piece):
            log.warning("No road lies in the polygons of `%s`. Check the file.", key)
        names = polygons.text(areas.column, f"{key}.column")[polygon[first]]
        values[piece] = np.where(values[piece] == "", names, values[piece])
    depots = {
        as_code(value): name
        for name, depot in scenario.depots.items()
        for value in (name, *depot.sectors)
    }
    by_value = {value: depots.get(as_code(value), "") for value in sorted(set(values))}
    if unknown := [value for value, depot in by_value.items() if value and not depot]:
        log.warning(
            "No depot has the sectors %s, so any may serve their roads. To tie them to one, list "
            "them in `depots.NAME.sectors`.%s",
            listed(unknown, 10),
            did_you_mean(unknown[0], scenario.depots),
        )
    return np.array([by_value[value] for value in values], object)


def _areas(closure: Closure, key: str) -> Shapes:
    if closure.file:
        return read_layer(closure.file, "polygon", key, layer=closure.layer).shapes
    return np.array([shapely.Polygon(closure.polygon)])


def _entering(lines: Shapes, areas: Shapes) -> Flags:
    areas = shapely.make_valid(areas)
    area, line = shapely.STRtree(lines).query(areas, "intersects")
    return np.isin(np.arange(len(lines)), line[~shapely.touches(areas[area], lines[line])])
