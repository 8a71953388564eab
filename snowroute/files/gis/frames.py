"""Layers that GDAL does not read here: GeoParquet, CSV with WKT, GraphML, and Python's own."""

import csv
import json
import re
from collections.abc import Callable
from itertools import chain
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from snowroute.errors import InputError
from snowroute.files.tables import parse_number
from snowroute.files.tables.grids import read_grids
from snowroute.files.tables.values import decimal_marks

_WKT = re.compile(
    r"(?:SRID=(\d+);\s*)?((?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)"
    r"\s*Z?M?\s*(?:\([^;\t|]*\)|EMPTY))",
    re.I,
)
_SHAPE_COLUMNS = ("geometry", "geom", "the_geom", "wkb_geometry", "wkb", "wkt", "shape")
MAX_PARQUET_ROWS = 1_000_000  # known before the file is read, as GDAL's counts are
_LONGEST_CELL = 1_000_000


def read_parquet(path: Path, source: Path) -> gpd.GeoDataFrame:
    """GeoParquet, or Parquet with a column of WKB or WKT. Nested fields become JSON."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with path.open("rb") as opened:
            if (rows := pq.read_metadata(opened).num_rows) > MAX_PARQUET_ROWS:
                raise InputError(
                    f"{source} has {rows:,} features, over the limit of {MAX_PARQUET_ROWS:,}. "
                    "Cut out the area to plan."
                )
            table = pq.read_table(opened)
        geo = json.loads((table.schema.metadata or {}).get(b"geo", "{}"))
        usual = (name for name in table.column_names if name.lower() in _SHAPE_COLUMNS)
        name = geo.get("primary_column") or next(usual, "")
        if name not in table.column_names:
            raise InputError(f"{source} has no column of shapes. Export it as GeoParquet.")
        stated = geo.get("columns", {}).get(name, {})
        if table[name].type in (pa.string(), pa.large_string()):
            shapes = shapely.from_wkt(table[name].to_numpy(), on_invalid="ignore")
        elif stated.get("encoding", "WKB") == "WKB":
            shapes = shapely.from_wkb(table[name].to_numpy(), on_invalid="ignore")
        else:
            shapes = gpd.read_parquet(path, columns=[name]).geometry.to_numpy()
        columns = {
            column: [_as_cell(value) for value in table[column].to_pylist()]
            if pa.types.is_nested(table[column].type)
            else table[column].to_pandas().to_numpy()
            for column in table.column_names
            if column
            not in (name, "geometry", "bbox", "__index_level_0__", *geo.get("columns", ()))
        }
    except InputError:
        raise
    except (
        pa.ArrowException,
        shapely.errors.ShapelyError,
        OSError,
        ValueError,
        TypeError,
    ) as error:
        raise InputError(
            f"{source} is not readable GeoParquet ({error}). Export it again."
        ) from None
    crs = stated.get("crs", "EPSG:4326") if geo else None
    return gpd.GeoDataFrame(pd.DataFrame(columns), geometry=shapely.force_2d(shapes), crs=crs)


def read_wkt_table(path: Path, source: Path) -> gpd.GeoDataFrame:
    """A CSV file with a column of shapes as WKT. Its features go by their row numbers."""
    earlier = csv.field_size_limit(_LONGEST_CELL)
    try:
        header, column, rows = _rows_with_shapes(path, source)
    finally:
        csv.field_size_limit(earlier)
    shapes, systems = [], set()
    for number, cells in rows.items():
        if any(cells[len(header) :]):
            raise InputError(
                f"{source}, row {number} has more cells than the header. Put its shape in quotes."
            )
        cells.extend([""] * (len(header) - len(cells)))
        found = _WKT.fullmatch(cells[column])
        shapes.append(shapely.from_wkt(found[2], on_invalid="ignore") if found else None)
        systems.add(found and found[1])
        if shapes[-1] is None and cells[column].lower() not in ("", "null", "<null>"):
            raise InputError(
                f"{source}, row {number}, column '{header[column]}': '{cells[column][:40]}' is not "
                "a whole shape in WKT. Export the file again; a spreadsheet cuts long cells short."
            )
    kept = {name: k for k, name in reversed(list(enumerate(header))) if name and k != column}
    kept.pop("geometry", None)
    table = pd.DataFrame(
        {name: [cells[k] or None for cells in rows.values()] for name, k in reversed(kept.items())},
        list(rows),
    )
    crs = next((f"EPSG:{code}" for code in systems if code and int(code)), None)
    if crs is None and path.with_suffix(".prj").exists():
        crs = path.with_suffix(".prj").read_text(encoding="utf-8-sig", errors="replace")
    return gpd.GeoDataFrame(_with_plain_numbers(table), geometry=shapely.force_2d(shapes), crs=crs)


def _rows_with_shapes(path: Path, source: Path) -> tuple[list[str], int, dict[int, list[str]]]:
    """The header, the place of the shapes in it, and the rows by their numbers."""
    for grid in read_grids(path):
        cells = ((r, k, cell) for r, row in enumerate(grid.top) for k, cell in enumerate(row))
        first, column = next(((r, k) for r, k, cell in cells if _WKT.fullmatch(cell)), (0, 0))
        above = [r for r in range(first) if any(grid.top[r][column : column + 1])]
        if above:
            # A title has one cell. Below the header may come rows whose shapes are damaged.
            place = next((r for r in above if sum(map(bool, grid.top[r])) > 1), above[-1])
            header = grid.top[place]
            body = enumerate(chain(grid.top[place + 1 :], grid.rest), place + 2)
            return header, column, {n: row for n, row in body if any(row) and row != header}
    raise InputError(
        f"{source} has no column of shapes under a header. It needs one in WKT, in quotes, such as "
        '"LINESTRING (-76.1 43.0, -76.2 43.1)".'
    )


def _with_plain_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """The table with 2.0 as 2, and 1,234 as 1.234 where a column's other numbers show it is."""
    for name in table.columns:
        texts = table[name].dropna().unique()
        if len(texts) and all(re.fullmatch(r"-?\d+\.0+", text) for text in texts):
            table[name] = table[name].str.partition(".")[0]
        elif decimal_marks(texts) == {","}:
            try:
                table[name] = table[name].map({text: parse_number(text, ",") for text in texts})
            except ValueError:
                continue
    return table


def read_graphml(path: Path, source: Path) -> gpd.GeoDataFrame:
    """A graph that osmnx saved, as `graph_frame` gives it."""
    import networkx as nx

    try:
        graph = nx.read_graphml(path, force_multigraph=True)
    except (SyntaxError, nx.NetworkXError, ValueError, KeyError) as error:
        raise InputError(f"{source} is not readable GraphML ({error}). Save it again.") from None
    return graph_frame(graph, str(source))


def graph_frame(graph: Any, source: str) -> gpd.GeoDataFrame:
    """A line for each edge of an osmnx graph, and a point for each node that has tags."""
    rows = []
    # With osmnx's `all_oneway`, a road has one edge whichever ways it runs.
    edges_are_arcs = graph.is_directed() and (
        any(graph.has_edge(v, u) for u, v in graph.edges() if u != v)
        or not any("osmid" in own for *_, own in graph.edges(data=True))
    )
    try:
        places = {node: (float(own["x"]), float(own["y"])) for node, own in graph.nodes(data=True)}
        for u, v, own in graph.edges(data=True):
            line = own.get("geometry") or shapely.LineString([places[u], places[v]])
            one_way = {"oneway": True} if edges_are_arcs and not graph.has_edge(v, u) else {}
            line = shapely.from_wkt(line) if isinstance(line, str) else line
            rows.append(own | one_way | {"u": u, "v": v, "geometry": line})
    except (KeyError, ValueError, TypeError, shapely.errors.ShapelyError):
        raise InputError(
            f"{source} is not a graph of osmnx's: each node needs `x` and `y`, and an edge's "
            "`geometry` must be a line."
        ) from None
    if not rows:
        raise InputError(f"{source} has no edges.")
    for node, own in graph.nodes(data=True):
        if any(str(tag).startswith(("barrier", "ford", "max")) for tag in own):
            rows.append(own | {"geometry": shapely.Point(places[node])})
    return flat_frame(gpd.GeoDataFrame(rows, crs=graph.graph.get("crs")))


def flat_frame(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A copy that any file can hold: a named index as columns, and nested values as JSON."""
    levels = [name for name in frame.index.names if name and name not in frame.columns]
    table = pd.DataFrame(frame.reset_index(levels) if levels else frame).reset_index(drop=True)
    table = table.drop(columns=[frame.geometry.name, "geometry"], errors="ignore")
    table = table.rename(columns=str).loc[:, lambda own: ~own.columns.duplicated()]
    for name in table.columns:
        if table[name].dtype == object or table[name].dtype.name in ("category", "geometry"):
            table[name] = [_as_cell(value) for value in table[name]]
    return gpd.GeoDataFrame(table, geometry=frame.geometry.to_numpy(), crs=frame.crs)


def _as_cell(value: Any) -> str | None:
    if isinstance(value, dict | list | tuple | set | np.ndarray):
        return json.dumps(value, default=_as_json, ensure_ascii=False)
    return None if pd.isna(value) else str(value)


def _as_json(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return sorted(value, key=str) if isinstance(value, set) else str(value)


# By suffix. Each takes the file to read, and the one to name in a message.
FRAME_READERS: dict[str, Callable[[Path, Path], gpd.GeoDataFrame]] = {
    ".parquet": read_parquet,
    ".geoparquet": read_parquet,
    ".graphml": read_graphml,
    ".csv": read_wkt_table,
}
