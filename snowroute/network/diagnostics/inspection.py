"""What `snowroute inspect` finds in a road file, or in a scenario's roads."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import shapely
from pyproj import CRS

from snowroute.errors import InputError
from snowroute.files.gis import Features, LayerInfo
from snowroute.network import Network, build_network
from snowroute.network.build import network_of, notes_on, scenario_pieces
from snowroute.network.diagnostics.columns import layers_of, open_road_file
from snowroute.network.diagnostics.health import FAULTS, health_of
from snowroute.network.diagnostics.starter import draft_scenario
from snowroute.network.divided_roads import with_divided_roads
from snowroute.network.evidence.doubts import open_doubts
from snowroute.network.readers.reading import read_source, roads_only
from snowroute.network.readers.source import Source
from snowroute.network.topology.pieces import Pieces
from snowroute.scenario import Scenario, Units, units_of
from snowroute.scenario.roads_schema import Roads
from snowroute.scenario.turns_schema import Turns

_VALUES_SHOWN = 12
_RARE_TAG_SHARE = 0.01


@dataclass(frozen=True)
class Inspection:
    """What `snowroute inspect` prints, and what it draws."""

    report: dict[str, Any]  # plain JSON, with distances in its `distance_unit`
    roads: gpd.GeoDataFrame  # the pieces, in longitude and latitude
    faults: gpd.GeoDataFrame | None  # a travel table has no drawing to be at fault
    source_crs: str  # the road file's coordinate system, as WKT
    credit: str  # the line that names the source of the roads


def inspect_roads(
    path: Path, layer: str | None = None, crs: str | None = None, encoding: str | None = None
) -> Inspection:
    """Inspect a road file that has no scenario, guessing its columns and units."""
    file = open_road_file(Roads(file=path, layer=layer, crs=crs, encoding=encoding))
    scenario = draft_scenario(file)
    units, pieces = units_of(scenario), scenario_pieces(scenario, file.roads)
    doubts = open_doubts(file.roads, pieces, scenario)
    directed = with_divided_roads(scenario, file.roads, pieces)
    report = _file_report(path.name, file.lines, file.layers, units) | {
        "standard": file.standard,
        "guesses": file.keys,
        "notes": list(notes_on(scenario, file.roads, directed, doubts)),
        "doubts": [doubt.as_json() for doubt in doubts],
    }
    return _with_health(report, file.roads, pieces, Turns(), units)


def inspect_scenario(scenario: Scenario) -> Inspection:
    """Inspect the roads as a scenario reads them, with its classes, depots and stores."""
    spec, units = scenario.roads, units_of(scenario)
    if spec.table:
        network = build_network(scenario)
        report = {"name": scenario.name, "distance_unit": units.distance}
        report |= _scenario_report(scenario, network)
        return Inspection(report, network.roads, None, network.source_crs, network.credit)
    lines = read_source(spec)
    source = roads_only(lines, spec, scenario.classes)
    pieces = scenario_pieces(scenario, source)
    report = _file_report(scenario.name, lines, layers_of(spec.file, spec.encoding), units)
    report |= _scenario_report(scenario, network_of(scenario, source, pieces))
    return _with_health(report, source, pieces, scenario.turns, units)


def faults_of(inspection: Inspection) -> gpd.GeoDataFrame:
    """The faults in the drawing. To ask for those of a travel table is an `InputError`."""
    if inspection.faults is None:
        raise InputError("A travel table has no drawing, and so no faults to write. Drop --out.")
    return inspection.faults


def _file_report(name: str, lines: Source, layers: list[LayerInfo], units: Units) -> dict[str, Any]:
    features = lines.features
    crs = CRS.from_wkt(features.crs)
    columns = [_column(features, column) for column in features.table.columns]
    fewest = _RARE_TAG_SHARE * len(features) if lines.is_osm else 0
    return {
        "name": name,
        "distance_unit": units.distance,
        "layers": [layer._asdict() for layer in layers],
        "layer": features.layer or None,
        "crs": {"name": crs.name, "epsg": crs.to_epsg(), "unit": crs.axis_info[0].unit_name},
        "bounds": shapely.total_bounds(features.shapes).round(5).tolist(),
        "lines": len(features),
        "columns": [column for column in columns if column["filled"] >= fewest],
    }


def _column(features: Features, name: str) -> dict[str, Any]:
    counts = features.common_values(name, len(features))
    return {
        "name": name,
        "filled": sum(counts.values()),
        "distinct": len(counts),
        "common": dict(list(counts.items())[:_VALUES_SHOWN]),
    }


def _scenario_report(scenario: Scenario, network: Network) -> dict[str, Any]:
    distances = network.roads.groupby("class")["metres"].sum() / units_of(scenario).metres
    return {
        "classes": {
            name: {"service": kind.service, "distance": round(float(distances.get(name, 0)), 3)}
            for name, kind in scenario.classes.items()
        },
        "sites": {
            name: {"snap_metres": round(site.snap_metres, 1)}
            for name, site in (network.depots | network.stores).items()
        },
        "banned_turns": len(network.banned),
        "notes": list(network.notes),
        "doubts": [doubt.as_json() for doubt in network.doubts],
    }


def _with_health(
    report: dict[str, Any],
    source: Source,
    pieces: Pieces,
    turns: Turns,
    units: Units,
) -> Inspection:
    roads = pieces.roads
    health = health_of(source, pieces, turns)
    one_way = (roads["forward"] != roads["backward"]).to_numpy()

    def distance(rows: gpd.GeoDataFrame) -> float:
        return round(float(rows["metres"][rows.geom_type != "Point"].sum()) / units.metres, 3)

    by_kind = {kind: health.faults[health.faults["fault"] == kind] for kind in FAULTS}
    report = report | {
        "roads": len(source.features),
        "pieces": len(roads),
        "distance": distance(roads),
        "one_way_distance": distance(roads[one_way]),
        "turn_restrictions": len(source.restrictions),
        "parts": health.parts,
        "connected_share": round(health.connected_share, 5),
        "drivable_share": round(health.drivable_share, 5),
        "faults": {
            k: {"count": len(rows), "distance": distance(rows)} for k, rows in by_kind.items()
        },
    }
    return Inspection(report, roads, health.faults, source.features.crs, source.credit)
