"""Reading the features that a scenario calls roads."""

from dataclasses import replace
from pathlib import Path

from snowroute.errors import InputError
from snowroute.files.gis import read_layer
from snowroute.network.readers.download import downloaded
from snowroute.network.readers.osm import OSM_CREDIT, is_osm, open_to_trucks, read_osm
from snowroute.network.readers.source import Source
from snowroute.scenario.roads_schema import Roads

TIGER_CREDIT = "Roads: US Census Bureau, TIGER/Line"


def read_source(spec: Roads, *, as_first_read: bool = False) -> Source:
    """Every line of the file or download, be it a road or not."""
    return replace(_lines(spec), as_first_read=as_first_read)


def _lines(spec: Roads) -> Source:
    path = spec.file or downloaded(spec.place, spec.bbox)
    if is_osm(path):
        return read_osm(path)
    features = read_layer(path, "line", "roads", layer=spec.layer, crs=spec.crs)
    source = Source(features, f"Roads: {Path(path).name}")
    if features.find("osm_id", "osmid"):
        return replace(source, credit=OSM_CREDIT)
    return replace(source, credit=TIGER_CREDIT) if features.find("MTFCC") else source


def roads_only(source: Source, spec: Roads) -> Source:
    """The lines that `roads.keep` leaves or, without it, that the file itself marks as roads."""
    features = source.features
    if spec.keep:
        kept = features.matching(spec.keep, "roads.keep")
    elif source.is_osm:
        kept = open_to_trucks(features)
    elif features.find("ROADFLG"):
        kept = features.holds("ROADFLG", ["Y"])
    else:
        return source
    if not kept.any():
        held = features.describe(spec.keep or ["highway" if source.is_osm else "ROADFLG"])
        raise InputError(f"{features.source}: `roads.keep` leaves no road. {held}")
    return replace(source, features=features.subset(kept))
