"""Guessing the `roads` keys from the usual names and values of columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from snowroute.files.gis import Features, LayerInfo, list_layers
from snowroute.files.gis.features import as_code
from snowroute.files.gis.layers import likely_roads
from snowroute.network.readers.attributes import MAX_LANES, attributes_of, level_columns
from snowroute.network.readers.osm import DRIVABLE, is_osm
from snowroute.network.readers.reading import read_source, roads_only
from snowroute.network.readers.source import Source
from snowroute.network.topology.pieces import Pieces, pieces_of
from snowroute.scenario.roads_schema import Roads

# Patterns for a column's name in lower case with only its letters and digits, the best first.
_IDS = (
    "linearid|tlid|osmid",
    "(asset|seg|segment|road|rd|link|centerline|cl|rcl)(id|no|num|nguid)",
    "id|objectid1?|fid|gid",
)
_NAMES = (
    "(full|whole|complete)?(street|str?|road|rd)?(full)?(name|nam|nm)(full|1)?|street|road|label",
    "stfull|fullstreet|stlabel|nom|nimi|navn|namn|strasse",
)
_ONE_WAYS = (".*oneway.*", "(traffic|traf|travel|flow)?(dir|direction|flow)(of)?(travel|code)?")
_LANES = ("(num|no|nbr|nr|number|total|thru|through)?(of)?lanes?(count|cnt|qty|num)?",)
_STATUSES = (".*status.*|lifecycle.*",)

_FORWARD = {
    "ft",
    "f",
    "1",
    "y",
    "yes",
    "+",
    "with",
    "forward",
    "positive",
    "from-to",
    "one way",
    "one-way",
    "oneway",
}
_BACKWARD = {"tf", "t", "-1", "r", "against", "reverse", "backward", "negative", "to-from"}
_NOT_BUILT = re.compile(
    "prp|rem|uc|aba|"
    "(propos|plann|remov|abandon|retir|vacat|future|paper|unbuilt|inactive|under con).*"
)
_NOT_FOR_TRUCKS = ("S1500", "S1710", "S1720", "S1820", "S1830")  # TIGER's trails, walks and stairs


@dataclass(frozen=True)
class RoadFile:
    """A road file as snowroute would read it without being told."""

    keys: dict[str, Any]  # for `roads`, without the file or place
    spec: Roads  # the scenario's `roads`, with those keys set
    layers: list[LayerInfo]  # all that the file has
    lines: Source  # every line
    roads: Source  # those that `keep` leaves

    def pieces(self) -> Pieces:
        """The roads cut at their junctions, with no classes yet."""
        return pieces_of(self.roads, attributes_of(self.roads, self.spec, 1), self.spec.join_metres)


def open_road_file(spec: Roads) -> RoadFile:
    """Read a road file, and guess what its columns mean.

    `spec` gives the file or place, and may give its layer and coordinate system.
    """
    layers = layers_of(spec.file)
    if spec.layer is None and sum(layer.kind in ("line", "mixed") for layer in layers) > 1:
        spec = spec.model_copy(update={"layer": likely_roads(layers)[0].name})
    lines = read_source(spec)
    keys = {key: value for key in ("layer", "crs") if (value := getattr(spec, key))}
    if not lines.is_osm:
        features = lines.features
        levels = level_columns(lines, spec)
        guesses = {
            "keep": _keep(features),
            "id": next(columns_like(features, _IDS), None),
            "name": _name(features),
            "oneway": _one_way(features),
            "lanes": _lanes(features),
            "level": levels and (levels[0] if levels[0] == levels[1] else levels),
        }
        keys |= {key: value for key, value in guesses.items() if value}
    spec = Roads.model_validate(spec.model_dump() | keys)
    return RoadFile(keys, spec, layers, lines, roads_only(lines, spec))


def layers_of(path: Path | None) -> list[LayerInfo]:
    """The layers of a GIS file; none for OpenStreetMap or a download."""
    return list_layers(path) if path and not is_osm(path) else []


def columns_like(features: Features, patterns: tuple[str, ...]) -> Iterator[str]:
    """The columns, not wholly empty, whose names fit the patterns."""
    for pattern in patterns:
        for column in features.table.columns:
            plain = re.sub("[^a-z0-9]", "", column.lower())
            if re.fullmatch(pattern, plain) and features.common_values(column, 1):
                yield column


def osm_class_column(features: Features) -> str | None:
    """The column of OpenStreetMap's `highway` values, which GIS exports keep too."""
    columns = filter(None, map(features.find, ("highway", "fclass", "type", "class")))
    known = ("residential", "unclassified", "tertiary", "service", "footway", "track", "path")
    for column in columns:
        values = features.text(column)  # an agency's own "Residential" has a capital
        if np.isin(values, [*known, *DRIVABLE]).mean() > 0.5:
            return column
    return None


def _keep(features: Features) -> dict[str, list[str]]:
    keep = {}
    if tiger := features.find("MTFCC"):
        codes = features.common_values(tiger, 100)
        keep[tiger] = [code for code in codes if code[0] == "S" and code not in _NOT_FOR_TRUCKS]
    elif highway := osm_class_column(features):
        keep[highway] = [kind for kind in features.common_values(highway, 100) if kind in DRIVABLE]
    for column in columns_like(features, _STATUSES):
        values = set(features.text(column))
        if len(values) <= 20:
            keep[column] = [value for value in values if not _NOT_BUILT.fullmatch(value.lower())]
    return {
        column: sorted(values)
        for column, values in keep.items()
        if 0 < features.holds(column, values).mean() < 1
    }


def _name(features: Features) -> str | None:
    """The fullest: "Main St" rather than "Main"."""
    columns = columns_like(features, _NAMES)
    return max(columns, key=lambda column: sum(map(len, features.text(column))), default=None)


def _one_way(features: Features) -> dict[str, Any] | None:
    for column in columns_like(features, _ONE_WAYS):
        values = {as_code(value): value for value in features.common_values(column, 20)}
        forward, backward = _FORWARD, _BACKWARD
        if values.keys() == {"t", "f"} and features.holds(column, values).mean() > 0.5:
            forward, backward = {"t"}, set()  # true and false, not to and from
        found = {
            side: [value for code, value in values.items() if code in codes]
            for side, codes in (("forward", forward), ("backward", backward))
        }
        if features.holds(column, found["forward"] + found["backward"]).any():
            return {"column": column} | {side: listed for side, listed in found.items() if listed}
    return None


def _lanes(features: Features) -> str | None:
    for column in columns_like(features, _LANES):
        counts = features.numbers(column)
        if ((counts >= 1) & (counts <= 2 * MAX_LANES)).any():
            return column
    return None
