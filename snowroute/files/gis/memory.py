"""Roads that a program holds in memory, saved as a file so that a plan can be checked on them."""

from pathlib import Path
from typing import Any

import geopandas as gpd

from snowroute.errors import InputError
from snowroute.files.gis.frames import flat_frame, graph_frame

GIVEN_ROADS = "given-roads.parquet"  # their name in a plan's folder


def save_roads(roads: Any, folder: Path) -> tuple[Path, bool]:
    """Save a GeoDataFrame or an osmnx graph. Returns the file, and whether it states its CRS."""
    if isinstance(roads, gpd.GeoSeries):
        roads = gpd.GeoDataFrame(geometry=roads)
    if isinstance(roads, gpd.GeoDataFrame) and roads.active_geometry_name in roads.columns:
        frame = flat_frame(roads)
    elif hasattr(roads, "edges") and hasattr(roads, "is_directed"):
        frame = graph_frame(roads, "The graph in `roads`")
    else:
        raise InputError(
            f"`roads` is a {type(roads).__name__} with no shapes. Give a GeoDataFrame of lines or "
            "an osmnx graph, or name a file in `roads.file`."
        )
    if not frame.geom_type.str.contains("Line|Collection").any():
        raise InputError("`roads` holds no lines. Give a GeoDataFrame of the roads' centre lines.")
    frame.to_parquet(folder / GIVEN_ROADS)
    return folder / GIVEN_ROADS, frame.crs is not None
