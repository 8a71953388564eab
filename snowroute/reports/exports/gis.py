"""GeoPackages, shapefiles and GeoJSON."""

from pathlib import Path

import geopandas as gpd
import pyogrio

from snowroute.reports.exports import tables
from snowroute.reports.handout import Handout
from snowroute.reports.qgis import style_geopackage

_TEN_LETTERS = {
    "service_distance": "serve_dist",
    "deadhead_distance": "dead_dist",
    "unforced_u_turns": "u_unforced",
    "snap_metres": "snap_m",
}
_FIELD_BYTES = 254
_ROAD_COLUMNS = ["road_id", "road_name", "class", "required", "closed", "distance", "geometry"]


def write_geopackage(handout: Handout, folder: Path) -> None:
    """Write the layers and the roads into one styled file, in the road file's coordinate system."""
    plan, path = handout.plan, folder / handout.file_name("plan", ".gpkg")
    about = f"{handout.title}. Units: {handout.words.units}. {plan.credit}"
    for name, layer in {"roads": plan.roads[_ROAD_COLUMNS], **_filled_layers(handout)}.items():
        pyogrio.write_dataframe(
            layer.to_crs(plan.source_crs),
            path,
            layer=name,
            dataset_options={"VERSION": "1.2"},  # older ArcGIS and QGIS warn about later ones
            layer_options={"DESCRIPTION": about},
        )
    style_geopackage(plan, path, handout.colours)


def write_shapefiles(handout: Handout, folder: Path) -> None:
    """Write a shapefile for each layer into `folder`, and a text file about them.

    They are in the coordinate system of the planner's own roads, so that they lie on top of them.
    """
    for name, layer in _filled_layers(handout).items():
        fitted = layer.rename(columns=_TEN_LETTERS).to_crs(handout.plan.source_crs)
        for column in fitted.select_dtypes(exclude=["number", "bool", "geometry"]):
            fitted[column] = fitted[column].map(_fitted_to_field)
        path = folder / handout.file_name(name, ".shp")
        pyogrio.write_dataframe(fitted, path, encoding="utf-8", layer_options={"RESIZE": "YES"})
    lines = [f"{item}: {value}\n" for item, value in tables.about(handout).to_numpy()]
    (folder / handout.file_name("about", ".txt")).write_text("".join(lines), encoding="utf-8")


def write_geojson(handout: Handout, folder: Path) -> None:
    """Write a GeoJSON file for each layer into `folder`, in longitude and latitude."""
    about = dict(tables.about(handout).to_numpy())
    description = f"{handout.title}. Units: {about['units']}. {handout.plan.credit}"
    for name, layer in _filled_layers(handout).items():
        if "route" in layer:
            layer["stroke"] = layer["route"].map(handout.colours)  # web viewers colour by it
        pyogrio.write_dataframe(
            layer,
            folder / handout.file_name(name, ".geojson"),
            layer=name,
            layer_options={
                "RFC7946": "YES",
                "DESCRIPTION": description,
                "AUTODETECT_JSON_STRINGS": "NO",  # or a road called "[1]" becomes a list
            },
        )


def _filled_layers(handout: Handout) -> dict[str, gpd.GeoDataFrame]:
    """An empty file trips many programs up, so a layer with nothing in it gets none."""
    return {name: layer for name, layer in tables.layers(handout).items() if len(layer)}


def _fitted_to_field(text: str) -> str:
    return text.encode()[:_FIELD_BYTES].decode(errors="ignore")
