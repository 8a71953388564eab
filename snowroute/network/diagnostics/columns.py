"""Guessing the `roads` keys of a file that has no scenario yet."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from snowroute.files.gis import LayerInfo, list_layers
from snowroute.files.gis.layers import likely_roads
from snowroute.network.evidence.directions import DirectionJudge
from snowroute.network.evidence.kinds import ColumnMeanings, meanings_of, tried_on_the_network
from snowroute.network.evidence.levels import BRIDGES_A_JUNCTION, likely_level_columns
from snowroute.network.evidence.names import name_columns
from snowroute.network.evidence.node_ids import node_columns_by_fit
from snowroute.network.evidence.survey import Survey
from snowroute.network.readers.attributes import (
    MAX_LANES,
    NO_NAMES,
    attributes_of,
    level_columns,
    stated_node_columns,
)
from snowroute.network.readers.export_tags import added_columns
from snowroute.network.readers.osm import is_osm
from snowroute.network.readers.reading import read_source, roads_only
from snowroute.network.readers.source import Source
from snowroute.network.standards.profiles import standards
from snowroute.network.topology.pieces import Pieces, pieces_of
from snowroute.scenario.roads_schema import Roads


@dataclass(frozen=True)
class RoadFile:
    """A road file as snowroute would read it without being told."""

    keys: dict[str, Any]  # for `roads`, without the file or place
    spec: Roads  # the scenario's `roads`, with those keys set
    layers: list[LayerInfo]  # all that the file has
    lines: Source  # every line
    roads: Source  # those that `keep` leaves
    survey: Survey  # of the roads
    meanings: list[ColumnMeanings]  # of the columns that say what a line is
    why_one_way: str = ""  # the evidence for `oneway`

    @property
    def standard(self) -> str | None:
        """The title of the standard that it follows, if any."""
        return self.lines.standard or self.survey.standard.title or None

    def pieces(self) -> Pieces:
        """The roads cut at their junctions, with no classes yet."""
        return _pieces(self.roads, self.spec)


def open_road_file(spec: Roads) -> RoadFile:
    """Read a road file, and guess what its columns mean.

    `spec` gives the file or place, and may give its layer, coordinate system and encoding.
    """
    layers = layers_of(spec.file, spec.encoding)
    if spec.layer is None and sum(layer.kind in ("line", "mixed") for layer in layers) > 1:
        spec = spec.model_copy(update={"layer": likely_roads(layers)[0].name})
    lines = read_source(spec)
    keys = spec.model_dump(include={"layer", "crs", "encoding"}, exclude_none=True)
    if lines.is_osm:
        return _with_tags(lines, spec, keys, layers)
    whole = Survey(lines.features)
    meanings = meanings_of(whole)
    keys |= _stated(keep=_keep(whole, meanings))
    roads = roads_only(lines, _with(spec, keys))
    survey = Survey(roads.features, whole.standard)
    keys |= _stated(
        id=next(iter(survey.present(survey.standard.id) + survey.called("id")), None),
        name=_name(survey),
        lanes=_lanes(survey),
        level=_level(survey, roads, spec),
        nodes=stated_node_columns(roads, spec) or node_columns_by_fit(survey),
    )
    pieces = _pieces(roads, _with(spec, keys))
    for levels in () if keys.keys() & {"level", "nodes"} else likely_level_columns(survey):
        # Under a heading that is not the usual one, it counts only if it parts a few roads.
        parted = _pieces(roads, _with(spec, keys | {"level": levels}))
        if 0 < len(parted.nodes) - len(pieces.nodes) <= BRIDGES_A_JUNCTION * len(pieces.nodes) + 2:
            pieces, keys["level"] = parted, _one_or_two(levels)
            break
    reading = DirectionJudge(survey, pieces).best()
    meanings = tried_on_the_network(meanings, survey, pieces)
    ramps = [{read.column: read.values("ramp")} for read in meanings if read.values("ramp")]
    keys |= _stated(oneway=reading and reading.keys(), ramps=next(iter(ramps), None))
    why = reading.why if reading else ""
    return RoadFile(keys, _with(spec, keys), layers, lines, roads, survey, meanings, why)


def layers_of(path: Path | None, encoding: str | None = None) -> list[LayerInfo]:
    """The layers of a GIS file; none for OpenStreetMap or a download."""
    return list_layers(path, encoding) if path and not is_osm(path) else []


def _with_tags(
    lines: Source, spec: Roads, keys: dict[str, Any], layers: list[LayerInfo]
) -> RoadFile:
    """The readers know what tags mean, all but which roads are plowed. An export may say that."""
    roads = roads_only(lines, spec)
    added = added_columns(roads.features)
    own = _only(roads, added)
    reads = [read for read in meanings_of(own) if read.role != "class"]
    if keep := _keep(own, reads):
        keys |= {"keep": {"highway": sorted(set(roads.features.text("highway")))} | keep}
        roads = roads_only(lines, _with(spec, keys))
    survey = _only(roads, ["highway", "name", "maxspeed", "osm_id", "id", *added])
    (table,) = survey.standard.codes
    meanings = {value: table.meaning(value) or "minor" for value in survey.counts("highway")}
    if roads.features.layer:
        ids = ["id"] if lines.standard == "Overture" else ["osm_id", "id"]
        keys |= _stated(id=next(iter(survey.present(ids)), None))
    classes = [ColumnMeanings("highway", "class", dict(meanings)), *reads]
    return RoadFile(keys, _with(spec, keys), layers, lines, roads, survey, classes)


def _only(roads: Source, columns: list[str]) -> Survey:
    """Other tags only look like an agency's columns: `priority` is the right of way."""
    table = roads.features.table
    kept = replace(roads.features, table=table[table.columns.intersection(columns)])
    return Survey(kept, standards()["openstreetmap"])


def _stated(**guesses: Any) -> dict[str, Any]:
    return {key: value for key, value in guesses.items() if value}


def _with(spec: Roads, keys: dict[str, Any]) -> Roads:
    return Roads.model_validate(spec.model_dump() | keys)


def _pieces(roads: Source, spec: Roads) -> Pieces:
    return pieces_of(roads, attributes_of(roads, spec, 1), spec.join_metres)


def _keep(survey: Survey, meanings: list[ColumnMeanings]) -> dict[str, list[str]]:
    keep: dict[str, list[str]] = {}
    for read in meanings:
        if left_out := read.values("left_out"):
            kept = {read.column: sorted(set(read.meanings) - set(left_out))}
            if survey.features.matching(keep | kept, "").any():
                keep |= kept
    return keep


def _name(survey: Survey) -> str | list[str]:
    """A list of one column stands for a column in which "Unknown" is no name."""
    parts = name_columns(survey)
    if len(parts) == 1 and not survey.features.holds(parts[0], NO_NAMES).any():
        return parts[0]
    return parts


def _lanes(survey: Survey) -> str | None:
    for column in survey.present(survey.standard.lanes) + survey.called("lanes"):
        counts = survey.features.numbers(column)
        if ((counts >= 1) & (counts <= 2 * MAX_LANES)).any():
            return column
    return None


def _level(survey: Survey, roads: Source, spec: Roads) -> str | tuple[str, ...] | None:
    own = (tuple(survey.present(names)) for names in survey.standard.level)
    filled = (
        found
        for found, names in zip(own, survey.standard.level, strict=True)
        if len(found) == len(names) and np.nan_to_num([*map(roads.features.numbers, found)]).any()
    )
    levels = next(filled, None) or level_columns(roads, spec)
    return levels and _one_or_two(levels)


def _one_or_two(columns: tuple[str, ...]) -> str | tuple[str, ...]:
    return columns[0] if len(set(columns)) == 1 else columns
