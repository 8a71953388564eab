"""The faults of a road file, as a map and as layers to mend from in a GIS."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd

from snowroute.files.gis.paths import plain_folder
from snowroute.files.outputs import output_folder
from snowroute.network.diagnostics.health import FAULTS
from snowroute.network.diagnostics.inspection import Inspection, faults_of
from snowroute.reports.colours import ALERT, MUTED, PALETTE, ROAD
from snowroute.reports.page import write_page
from snowroute.reports.polylines import encode_lines

KIND = "fault report"  # what the output folder is marked as holding
PAGE, LAYERS = "faults.html", "faults.gpkg"

_COLOURS = dict(
    zip(FAULTS, (ALERT, PALETTE[5], PALETTE[1], PALETTE[0], PALETTE[2], MUTED), strict=True)
)
_MENDED = ("gap closed", "drawn twice")  # hidden at first: they need no work
_LISTED = 300


def write_faults(inspection: Inspection, folder: Path) -> None:
    """Write the page and the GeoPackage of a road file's faults into `folder`."""
    faults, report = faults_of(inspection), inspection.report
    is_point = faults.geom_type == "Point"
    with output_folder(folder, KIND) as new, plain_folder(new) as staging:
        for layer, rows, shape in (
            ("roads", faults[~is_point], "LineString"),
            ("ends", faults[is_point], "Point"),
        ):
            placed = rows.round({"metres": 2}).to_crs(inspection.source_crs)
            placed.to_file(staging / LAYERS, layer=layer, geometry_type=shape, index=False)
        kinds = [_kind(name, faults[faults["fault"] == name], report) for name in FAULTS]
        write_page(
            staging / PAGE,
            "templates/faults.html",
            title=report["name"],
            kind="Road faults",
            units=f"{report['distance_unit']} for totals, metres for single faults",
            credit=inspection.credit,
            data={"roads": encode_lines(inspection.roads.geometry), "colour": ROAD, "kinds": kinds},
            report=report,
            kinds=kinds,
            listed=_LISTED,
        )


def _kind(name: str, rows: gpd.GeoDataFrame, report: Mapping[str, Any]) -> dict[str, Any]:
    """Its faults as [shape, id, name, metres]: the longest roads first, or the smallest gaps."""
    points = bool((rows.geom_type == "Point").all())
    rows = rows.sort_values("metres", ascending=points, kind="stable")
    if points:
        shapes: list[Any] = [[round(point.y, 6), round(point.x, 6)] for point in rows.geometry]
    else:
        shapes = encode_lines(rows.geometry)
    columns = (rows["road_id"], rows["road_name"], rows["metres"].round(1).tolist())
    return {
        "name": name,
        "meaning": FAULTS[name],
        "colour": _COLOURS[name],
        "shown": name not in _MENDED,
        "faults": list(zip(shapes, *columns, strict=True)),
        **report["faults"][name],
    }
