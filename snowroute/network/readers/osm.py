"""OpenStreetMap files: ways as features, tags as columns, and turn restrictions."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, islice, product
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import pandas as pd
import shapely

from snowroute.common.arrays import Flags
from snowroute.errors import InputError
from snowroute.files.gis import Features
from snowroute.files.gis.files import MAX_FILE_BYTES, require_file
from snowroute.files.gis.layers import DEGREES, MAX_FEATURES
from snowroute.files.tables import read_bytes
from snowroute.network.readers.source import Restriction, Source, TaggedNode

log = logging.getLogger(__name__)

OSM_CREDIT = "Roads: © OpenStreetMap contributors (ODbL)"
MAIN_HIGHWAYS = ("motorway", "trunk", "primary", "secondary", "tertiary")
LINKS = tuple(f"{kind}_link" for kind in MAIN_HIGHWAYS)
DRIVABLE = (
    *MAIN_HIGHWAYS,
    *LINKS,
    "unclassified",
    "residential",
    "living_street",
    "road",
    "service",
)
NOT_DRIVABLE = (
    *("track", "path", "footway", "cycleway", "bridleway", "steps", "pedestrian", "corridor"),
    *("construction", "proposed", "planned", "abandoned", "disused", "razed", "no", "unknown"),
    *("busway", "bus_guideway", "bus_stop", "platform", "raceway", "escape", "elevator"),
    *("services", "rest_area", "via_ferrata", "emergency_bay", "ladder", "crossing"),
)
NODE_TAGS = (
    "barrier",
    "ford",
    "maxheight",
    "maxheight:physical",
    "maxwidth",
    "maxwidth:physical",
    "maxweight",
)

_FORMATS = {".pbf": "pbf", ".osm": "osm", ".xml": "osm", ".osm.gz": "osm.gz", ".osm.bz2": "osm.bz2"}
_ACCESS_TAGS = ("access", "vehicle", "motor_vehicle")  # each overrides the one before
_TRUCKS = ("hgv", "motorcar", "motor_vehicle", "vehicle")
_RESTRICTION_TAGS = (
    *(f"restriction:{v}" for v in _TRUCKS),
    "restriction",
    "restriction:conditional",
)
_TIMED_RESTRICTION_TAGS = tuple(f"restriction:{v}:conditional" for v in _TRUCKS)
_TURNS = {"left_turn": "left", "right_turn": "right", "straight_on": "straight", "u_turn": "u-turn"}
# These are columns even where no way has them, so that one scenario fits any extract.
USUAL_TAGS = (
    *_ACCESS_TAGS,
    *("highway", "name", "ref", "area", "oneway", "junction", "service", "surface", "maxspeed"),
    *("lanes", "lanes:forward", "lanes:backward", "bridge", "tunnel", "winter_service", "osm_id"),
)

_Point = tuple[float, float]
_Way = tuple[dict[str, str], list[int]]


def is_osm(path: Path) -> bool:
    """Whether a file is an OpenStreetMap extract, by its name. GML may be called `.xml` too."""
    if path.suffix.lower() == ".xml":
        with suppress(OSError), path.open("rb") as opened:
            return b"opengis.net/gml" not in opened.read(10_000)
    return path.name.lower().endswith(tuple(_FORMATS))


def read_osm(path: Path, *, as_first_read: bool = False) -> Source:
    """An extract's ways that have a `highway` tag, their barriers, and its turn restrictions."""
    require_file(path)
    kind = next(kind for suffix, kind in _FORMATS.items() if path.name.lower().endswith(suffix))
    # On Windows, osmium opens a file by its name in the local code page.
    content = None if str(path).isascii() else read_bytes(path, MAX_FILE_BYTES)
    file = osmium.io.FileBuffer(content, kind) if content else osmium.io.File(str(path), kind)
    try:
        ways, points = _ways(file, path)
        restrictions = tuple(
            restriction
            for relation in osmium.FileProcessor(file, osmium.osm.RELATION)
            if relation.tags.get("type", "").startswith("restriction")
            and (as_first_read or _binds_trucks(relation.tags["type"]))
            for restriction in _restrictions(relation, points, as_first_read)
        )
        tagged = osmium.filter.KeyFilter(*NODE_TAGS)
        nodes = tuple(
            TaggedNode(node.id, points[node.id], {k: v.lower() for k, v in node.tags})
            for node in osmium.FileProcessor(file, osmium.osm.NODE).with_filter(tagged)
            if node.id in points
        )
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path} is not readable OpenStreetMap data ({error}). Download it again."
        ) from None
    # An extract that was clipped lacks the nodes beyond its edge.
    runs = {way: _known_runs(refs, points) for way, (_, refs) in ways.items()}
    runs = {way: parts for way, parts in runs.items() if parts}
    if not runs:
        raise InputError(f"{path} holds no roads (ways tagged `highway`, with their nodes).")
    if len(runs) < len(ways):
        log.warning(
            "%s lacks the nodes of %d ways, which are left out.", path.name, len(ways) - len(runs)
        )
    table = _tag_columns({way: ways[way][0] for way in runs})
    features = Features(str(path), table, _shapes(list(runs.values()), points), DEGREES.to_wkt())
    way_nodes = {way: [node for part in parts for node in part] for way, parts in runs.items()}
    return Source(features, OSM_CREDIT, way_nodes, restrictions, "OpenStreetMap", nodes)


def with_usual_tags(table: pd.DataFrame) -> pd.DataFrame:
    """The table with an empty column for each of `USUAL_TAGS` that it lacks."""
    return table.assign(**{tag: None for tag in USUAL_TAGS if tag not in table.columns})


def first_read_as_open(ways: Features) -> Flags:
    """Whether snowroute 0.1.0, which knew only three tags of access, took each way as open."""
    access = ways.codes(None)
    for tag in _ACCESS_TAGS:
        stated = ways.codes(tag)
        access = np.where(stated == "", access, stated)
    return access != "no"


def osm_directions(ways: Features) -> tuple[Flags, Flags]:
    """Whether each way may be driven forward, and backward."""
    implied = ways.holds("highway", ["motorway"]) | ways.holds(
        "junction", ["roundabout", "circular"]
    )
    forward, backward = ["yes", "true", 1], [-1, "reverse"]
    if ways.find("fclass") or ways.holds("oneway", ["B"]).any():  # Geofabrik's: from, to and both
        forward, backward = [*forward, "F"], [*backward, "T"]
    else:  # a shapefile's true
        forward = [*forward, "T"]
    unsaid = ways.holds("oneway", [""])
    if ways.layer and not unsaid.any():  # an export's column of true and false has no third value
        unsaid = ways.holds("oneway", [False])
    forward_only = ways.holds("oneway", forward) | (implied & unsaid)
    return ~ways.holds("oneway", backward), ~forward_only


def _highways(file: Any) -> Any:
    ways = osmium.FileProcessor(file, osmium.osm.WAY)
    return ways.with_filter(osmium.filter.KeyFilter("highway"))


def _ways(file: Any, path: Path) -> tuple[dict[int, _Way], dict[int, _Point]]:
    if next(islice(_highways(file), MAX_FEATURES, None), None) is not None:
        raise InputError(f"{path} has over {MAX_FEATURES:,} ways. Cut out the area to plan.")
    # Nodes get a pass of their own, since some files list them after the ways.
    store = osmium.index.create_map("flex_mem")
    locations = osmium.NodeLocationsForWays(store)
    locations.ignore_errors()
    with osmium.io.Reader(file, osmium.osm.NODE) as reader:
        osmium.apply(reader, locations)
    ways: dict[int, _Way] = {}
    points: dict[int, _Point] = {}
    for way in _highways(file).with_filter(locations):
        nodes = []
        for node in way.nodes:
            nodes.append(node.ref)
            if node.ref not in points and node.location.valid():
                points[node.ref] = node.lon, node.lat
        ways[way.id] = dict(way.tags), nodes
    # The store holds no negative ids, which editors give to nodes that were never uploaded.
    if any(node < 0 for _, nodes in ways.values() for node in nodes):
        for node in osmium.FileProcessor(file, osmium.osm.NODE):
            if node.id < 0 and node.location.valid():
                points[node.id] = node.lon, node.lat
    return ways, points


def _known_runs(nodes: list[int], points: dict[int, _Point]) -> list[list[int]]:
    runs = (list(run) for known, run in groupby(nodes, points.__contains__) if known)
    return [run for run in runs if len(set(run)) > 1]


def _shapes(ways: list[list[list[int]]], points: dict[int, _Point]) -> Any:
    parts = [part for way in ways for part in way]
    part_of_vertex = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    lines = shapely.linestrings([points[n] for part in parts for n in part], indices=part_of_vertex)
    way_of_part = np.repeat(np.arange(len(ways)), [len(way) for way in ways])
    return shapely.multilinestrings(lines, indices=way_of_part)


def _tag_columns(tags: dict[int, dict[str, str]]) -> pd.DataFrame:
    """Categorical columns, since there are hundreds of tags and most are rare."""
    by_tag: dict[str, dict[int, str]] = defaultdict(dict, {tag: {} for tag in USUAL_TAGS})
    for way, own in tags.items():
        for tag, value in {**own, "osm_id": str(way)}.items():
            by_tag[tag][way] = value
    index = pd.Index(list(tags))
    columns = {
        tag: pd.Series(values, dtype="category").reindex(index) for tag, values in by_tag.items()
    }
    return pd.DataFrame(columns)


def _binds_trucks(kind: str) -> bool:
    """Whether a relation of this `type`, such as "restriction:bicycle", is meant for trucks."""
    return kind.partition(":")[2] in ("", "conditional", *_TRUCKS)


def _restrictions(
    relation: Any, points: dict[int, _Point], as_first_read: bool
) -> Iterator[Restriction]:
    """One that holds only at certain hours is kept at all hours."""
    tags = relation.tags
    known = _RESTRICTION_TAGS + _TIMED_RESTRICTION_TAGS * (not as_first_read)
    value = next((tags[tag] for tag in known if tag in tags), "")
    verb, _, turn = value.partition("@")[0].strip().partition("_")
    exempt = {vehicle.strip() for vehicle in tags.get("except", "").split(";")}
    if verb not in ("no", "only") or turn.endswith("on_red") or exempt & {"hgv", "motor_vehicle"}:
        return
    members = defaultdict(list)
    for member in relation.members:
        members[member.role, member.type].append(member.ref)
    at = next((points[node] for node in members["via", "n"] if node in points), None)
    for before, after in product(members["from", "w"], members["to", "w"]):
        if at or members["via", "w"]:
            roads = tuple(map(str, (before, *members["via", "w"], after)))
            yield Restriction(roads, at, _TURNS.get(turn), only=verb == "only")
