"""Reading the features that a scenario calls roads."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from snowroute.common.arrays import Flags
from snowroute.errors import InputError
from snowroute.files.gis import read_layer
from snowroute.network.access.overruling import overruled
from snowroute.network.access.signs import is_no_road, tags_of
from snowroute.network.readers.download import downloaded
from snowroute.network.readers.exports import read_export
from snowroute.network.readers.osm import DRIVABLE, OSM_CREDIT, first_read_as_open, is_osm, read_osm
from snowroute.network.readers.overture import is_overture, read_overture
from snowroute.network.readers.source import Source
from snowroute.scenario.roads_schema import Roads
from snowroute.scenario.schema import RoadClass

TIGER_CREDIT = "Roads: US Census Bureau, TIGER/Line"


def read_source(spec: Roads, *, as_first_read: bool = False) -> Source:
    """Every line of the file or download, be it a road or not."""
    return replace(_lines(spec, as_first_read), as_first_read=as_first_read)


def _lines(spec: Roads, as_first_read: bool) -> Source:
    path = spec.file or downloaded(spec.place, spec.bbox)
    if is_osm(path):
        return read_osm(path, as_first_read=as_first_read)
    features = read_layer(
        path,
        "line",
        "roads",
        layer=spec.layer,
        crs=spec.crs,
        encoding=spec.encoding,
        as_first_read=as_first_read,
    )
    if not as_first_read and is_overture(features):
        return read_overture(features)
    if not as_first_read and (export := read_export(features, path, spec)):
        return export
    source = Source(features, f"Roads: {Path(path).name}")
    if features.find("osm_id", "osmid"):
        return replace(source, credit=OSM_CREDIT)
    return replace(source, credit=TIGER_CREDIT) if features.find("MTFCC") else source


def roads_only(
    source: Source, spec: Roads, classes: Mapping[str, RoadClass] | None = None
) -> Source:
    """The lines that `roads.keep` leaves or, without it, that the file itself marks as roads.

    In an export from OpenStreetMap, a kind of way that one of `classes` asks for is a road too.
    """
    features = source.features
    if spec.keep:
        kept = features.matching(spec.keep, "roads.keep")
    elif source.is_osm and source.as_first_read:
        kept = _drivable(source, {}) & first_read_as_open(features)
    elif source.is_osm:
        kept = _drivable(source, classes or {})
        barred = kept & [bool(tags) and is_no_road(tags) for tags in tags_of(features)]
        barred &= ~overruled(spec, features)["access"]
        source, kept = replace(source, barred_ways=features.subset(barred)), kept & ~barred
    elif features.find("ROADFLG"):
        kept = features.holds("ROADFLG", ["Y"])
    else:
        return source
    if not kept.any():
        held = features.describe(spec.keep or ["highway" if source.is_osm else "ROADFLG"])
        raise InputError(f"{features.source}: `roads.keep` leaves no road. {held}")
    return replace(source, features=features.subset(kept))


def _drivable(source: Source, classes: Mapping[str, RoadClass]) -> Flags:
    ways = source.features
    found = ways.holds("highway", DRIVABLE) & ~ways.holds("area", ["yes", True])
    for name, kind in classes.items() if ways.layer else ():
        if {"highway", "fclass", "class", "type"} & {column.lower() for column in kind.match or ()}:
            found |= ways.matching(kind.match or {}, f"classes.{name}.match")
    return found
