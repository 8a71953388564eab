"""OpenStreetMap as a GIS layer or an osmnx graph, made to read as the extract does."""

import logging
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from snowroute.common.arrays import Flags, Ints
from snowroute.common.phrases import counted, listed
from snowroute.files.gis import Features
from snowroute.files.gis.layers import read_points
from snowroute.network.evidence.survey import is_called
from snowroute.network.geometry import Plane, numbered
from snowroute.network.readers.export_tags import ID_COLUMNS, TAG_CELLS, tag_table
from snowroute.network.readers.osm import (
    DRIVABLE,
    NODE_TAGS,
    NOT_DRIVABLE,
    OSM_CREDIT,
    with_usual_tags,
)
from snowroute.network.readers.source import Source, TaggedNode
from snowroute.scenario.roads_schema import Roads

log = logging.getLogger(__name__)

_CLASS_COLUMNS = ("highway", "fclass")
_VAGUE_CLASS_COLUMNS = ("type", "class")  # taken only beside OpenStreetMap's ids
_ONEWAY_VALUES = ("", "yes", "no", 1, 0, -1, "reverse", "reversible", "alternating", "B", "F", "T")
_OTHER_KINDS = (
    *("waterway", "railway", "aerialway", "barrier", "man_made", "power", "natural"),
    *("boundary", "route", "aeroway", "leisure", "landuse", "building", "amenity"),
)
_KNOWN_SHARE = 0.8  # of a column's filled cells, for it to hold OpenStreetMap's values
_LOOSE_SHARE = 0.02  # of the roads' ends; with more, the lines were redrawn or simplified
_STEPS_A_DEGREE = 1e7  # OpenStreetMap's own precision


def read_export(features: Features, path: Path, spec: Roads) -> Source | None:
    """The lines with OpenStreetMap's tags as columns, or None if they are no export of it."""
    marked = bool(features.find("osm_id", "osmid", "osm_way_id", "@id", "full_id", "other_tags"))
    if not (marked or features.find(*TAG_CELLS, *_CLASS_COLUMNS, "tag_highway")):
        return None
    table, cut_short = tag_table(features)
    ways = replace(features, table=table)
    classes = _class_column(ways, marked)
    if classes is None or not _has_its_one_ways(ways, marked):
        return None
    ways = replace(ways, table=with_usual_tags(_with_class_and_id(ways, classes)))
    is_graph = bool(ways.find("u") and ways.find("v"))
    if is_graph:
        ways = ways.subset(~_return_edges(ways))
    _warn_of_unknown_kinds(ways, path)
    redrawn = spec.join_metres != Roads().join_metres or _has_loose_ends(ways, marked)
    way_nodes = None if redrawn else shared_vertices(ways)
    points = _tagged_nodes(ways, way_nodes, path, spec.encoding) if way_nodes else ()
    lacks = "turn restrictions" if points else "turn restrictions or barriers"
    notes = [f"No {lacks} come with this export of OpenStreetMap. An .osm or .pbf file has them."]
    if is_graph and not ways.find("maxweight", "maxheight", "hgv"):
        notes.append("osmnx keeps few tags, so limits on trucks and winter closures are not known.")
    if cut_short:
        notes.append(cut_short_note(cut_short, "tags"))
    return Source(ways, OSM_CREDIT, way_nodes, (), "OpenStreetMap", points, notes=tuple(notes))


def cut_short_note(numbers: list[object], what: str) -> str:
    """A note for the plan on the features whose cells were read only in part, also warned of."""
    note = (
        f"The {what} of {counted(len(numbers), 'road')} are cut short, so a one-way or a ban may "
        f"be missing (feature numbers {listed(list(map(str, numbers)))}). Export to GeoPackage, "
        "not to a shapefile."
    )
    log.warning("%s", note)
    return note


def shared_vertices(ways: Features) -> dict[object, list[int]]:
    """A node for each vertex. Lines share one where they share a point, unless one is a bridge."""
    parts, row_of_part = shapely.get_parts(ways.shapes, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    row, place = row_of_part[part], numbered(*np.round(points * _STEPS_A_DEGREE).T)
    is_end = (np.diff(part, prepend=-1) != 0) | (np.diff(part, append=-1) != 0)
    off_the_ground = ["yes", "T", 1, "viaduct"]
    bridge, tunnel = (ways.holds(tag, off_the_ground) for tag in ("bridge", "tunnel"))
    layer = np.nan_to_num(ways.numbers(ways.find("layer")))
    level = np.where(layer == 0, bridge * 1.0 - tunnel, layer)[row]
    passing = (np.bincount(place, is_end) == 0) & (np.bincount(place, (bridge | tunnel)[row]) > 0)
    nodes = numbered(place, level * passing[place])
    if (stated := _graph_nodes(ways, row, is_end, place)) is not None:
        nodes = stated
    by_row = np.split(nodes, np.flatnonzero(np.diff(row)) + 1)
    return {number: own.tolist() for number, own in zip(ways.table.index, by_row, strict=True)}


def _graph_nodes(ways: Features, row: Ints, is_end: Flags, place: Ints) -> Ints | None:
    """A graph's edges meet only at the nodes that they name, if those fit the drawing."""
    for names in (("from", "to"), ("u", "v")):  # an undirected graph may have swapped u and v
        if all(map(ways.find, names)) and is_end.sum() == 2 * len(ways):
            ids = pd.factorize(np.stack([ways.text(name) for name in names], axis=1).ravel())[0]
            if numbered(ids, place[is_end]).max() == ids.max():
                nodes = np.arange(len(row)) + ids.max() + 1
                nodes[is_end] = ids
                return nodes
    return None


def _class_column(ways: Features, marked: bool) -> str | None:
    """An agency's own "Primary" and "Secondary" are not OpenStreetMap's."""
    for column in filter(None, map(ways.find, _CLASS_COLUMNS + _VAGUE_CLASS_COLUMNS * marked)):
        kinds = pd.Series(ways.text(column)).loc[lambda own: own != ""]
        known = kinds.str.replace(r"_grade\d", "", regex=True).isin([*DRIVABLE, *NOT_DRIVABLE])
        if len(kinds) and known.mean() >= (_KNOWN_SHARE / 2 if marked else _KNOWN_SHARE):
            return column
    return None


def _has_its_one_ways(ways: Features, marked: bool) -> bool:
    """Whether directions are kept as tags. If not, the layer is judged as any agency's is."""
    if "oneway" not in ways.table:
        others = (c for c in ways.table.columns if ":" not in c and not c.startswith("oneway"))
        return marked or not any(
            is_called("one_way", c) or is_called("direction", c) for c in others
        )
    unknown = ~ways.holds("oneway", _ONEWAY_VALUES)
    return unknown.sum() <= marked * (1 - _KNOWN_SHARE) * (ways.text("oneway") != "").sum()


def _with_class_and_id(ways: Features, classes: str) -> pd.DataFrame:
    table = ways.table.copy()
    if classes != "highway":
        table["highway"] = [{"unknown": "road"}.get(kind, kind) for kind in ways.text(classes)]
    if "osm_id" not in table and (column := ways.find(*ID_COLUMNS)):
        found = (re.match(r"\[?'?(?:way/|w)?(-?\d+)\b", text) for text in ways.text(column))
        table["osm_id"] = [each and each[1] for each in found]
    return table


def _return_edges(ways: Features) -> Flags:
    """Of the two edges that a graph has for a two-way road, the one against its drawing."""
    edges = pd.Series(shapely.to_wkb(shapely.normalize(ways.shapes)))
    against = ways.holds(ways.find("reversed"), [True])
    two_way = ~ways.holds("oneway", ["yes", 1, -1])
    repeats = edges[two_way].iloc[np.argsort(against[two_way], kind="stable")].duplicated()
    return repeats.reindex(edges.index, fill_value=False).to_numpy()


def _warn_of_unknown_kinds(ways: Features, path: Path) -> None:
    known = ways.holds("highway", [*DRIVABLE, *NOT_DRIVABLE])
    known |= [kind.startswith("track") for kind in ways.text("highway")]
    for column in filter(None, map(ways.find, _OTHER_KINDS)):
        known |= (ways.text(column) != "") & (ways.text("highway") == "")
    ways.warn_of(
        ~known,
        f"{path.name} has lines with no known `highway`, which are roads only if `roads.keep` or "
        "a class names them",
    )


def _has_loose_ends(ways: Features, marked: bool) -> bool:
    """Whether so many roads end just off another that shared vertices cannot be the junctions."""
    roads = shapely.get_parts(ways.shapes[ways.holds("highway", DRIVABLE)])
    if not len(roads):
        return False
    points = shapely.get_coordinates(roads)
    place = numbered(*np.round(points * _STEPS_A_DEGREE).T)
    last = np.cumsum(shapely.get_num_coordinates(roads)) - 1
    ends = np.concatenate([[0], last[:-1] + 1, last])
    dead = ends[np.bincount(place)[place[ends]] == 1]
    plane = Plane(points)
    tips = shapely.points(plane.to_metres(points[dead]))
    near, _ = shapely.STRtree(plane.flatten(roads)).query(tips, "dwithin", Roads().join_metres)
    return bool((np.bincount(near) > 1).sum() > max(marked, _LOOSE_SHARE * len(ends)))


def _tagged_nodes(
    ways: Features, way_nodes: dict[object, list[int]], path: Path, encoding: str | None
) -> tuple[TaggedNode, ...]:
    """The barriers and fords among the file's points that lie on a vertex of a line."""
    layers = list(read_points(path, (*NODE_TAGS, *TAG_CELLS), ways.crs, encoding))
    if not layers:
        return ()
    vertices = shapely.get_coordinates(ways.shapes)
    nodes = np.concatenate(list(way_nodes.values()))
    tree, found = shapely.STRtree(shapely.points(vertices)), {}
    for points in layers:
        table, _ = tag_table(points)
        tagged = table[table.columns.intersection(NODE_TAGS)].notna().any(axis=1).to_numpy()
        table, shapes = table[tagged], points.shapes[tagged]
        for row, vertex in tree.query(shapes, "dwithin", 1 / _STEPS_A_DEGREE).T.tolist():
            tags = {tag: str(value).lower() for tag, value in table.iloc[row].dropna().items()}
            node, (lon, lat) = int(nodes[vertex]), vertices[vertex].tolist()
            found[node] = TaggedNode(node, (lon, lat), tags)
    return tuple(found.values())
