"""Overture's segments, cut wherever a rule begins or ends, with OpenStreetMap's tags as columns."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count, pairwise
from typing import Any

import numpy as np
import pandas as pd
import shapely

from snowroute.common.arrays import Floats
from snowroute.errors import InputError
from snowroute.files.gis import Features
from snowroute.files.gis.features import as_text
from snowroute.network.geometry import metres_between
from snowroute.network.readers.exports import cut_short_note, shared_vertices
from snowroute.network.readers.nested import CutShortError, nested
from snowroute.network.readers.osm import DRIVABLE, NOT_DRIVABLE, with_usual_tags
from snowroute.network.readers.overture_rules import (
    RULE_FIELDS,
    Rule,
    listed_in,
    ranged_rules,
    stretch_of,
    table_in,
    tags_at,
    truck_tags,
)
from snowroute.network.readers.source import Restriction, Source

OVERTURE_CREDIT = "Roads: © OpenStreetMap contributors, Overture Maps Foundation (ODbL)"
_PLAIN_FIELDS = ("id", "class", "subclass", "subtype")
_NESTED_FIELDS = (*RULE_FIELDS, "names", "connectors", "prohibited_transitions")
_MARKS = ("access_restrictions", "connectors", "connector_ids", "road_flags", "names.primary")
_AT_A_VERTEX_METRES = 0.5
_SAME_CONNECTOR_METRES = 5  # farther apart, a line was clipped and its shares no longer hold

_Point = tuple[float, float]


@dataclass
class _Line:
    """A segment's line, with the vertices at which it meets others or is to be cut."""

    row: int
    fields: dict[str, Any]
    points: list[_Point]
    shares: Floats  # of its length, at each point
    metres: float
    connectors: dict[str, list[float]] = field(default_factory=dict)  # the shares of each
    cuts: set[float] = field(default_factory=lambda: {0.0, 1.0})

    def vertex_at(self, share: float) -> float:
        """The share of the vertex there, which is added if there is none."""
        share = min(max(share, 0), 1)
        nearest = self.shares[np.abs(self.shares - share).argmin()]
        if abs(nearest - share) * self.metres <= _AT_A_VERTEX_METRES:
            return float(nearest)
        lon, lat = (float(np.interp(share, self.shares, axis)) for axis in np.array(self.points).T)
        place = int(np.searchsorted(self.shares, share))
        self.points.insert(place, (lon, lat))
        self.shares = np.insert(self.shares, place, share)
        return share

    def point_at(self, share: float) -> _Point:
        return self.points[int(np.searchsorted(self.shares, share))]

    def parts(self) -> list[tuple[str, float, float]]:
        """Each stretch between cuts, with the name by which restrictions know it."""
        stretches = enumerate(pairwise(sorted(self.cuts)))
        return [(f"{self.fields['id']}/{number}", *ends) for number, ends in stretches]


def is_overture(features: Features) -> bool:
    """Whether a layer has Overture's classes, and one of its nested fields."""
    if not features.find("class") or not features.holds("class", DRIVABLE + NOT_DRIVABLE).any():
        return False
    names = features.text(features.find("names"))
    return bool(features.find(*_MARKS)) or any(n[:1] == "{" and "primary" in n for n in names)


def read_overture(features: Features) -> Source:
    """The segments as ways. A segment that is cut keeps its number for its first part."""
    segments, cut_short = _segments(features)
    lines = list(_lines(features, segments))
    try:
        _place_connectors(lines)
        for line in lines:
            ends = {end for rule in ranged_rules(line.fields) for end in stretch_of(rule)}
            line.cuts |= set(map(line.vertex_at, ends))
        restrictions = _restrictions(lines)
        ways, way_nodes = _ways(features, lines)
    except (TypeError, ValueError, KeyError) as error:
        raise InputError(
            f"{features.source} has Overture's columns, but not in Overture's form ({error}). "
            "Download it again as GeoParquet or GeoJSON."
        ) from None
    notes = ["Overture has no barriers, lanes or `winter_service`. OpenStreetMap itself has them."]
    if not features.find("access_restrictions"):
        notes.append(
            "The file lacks Overture's `access_restrictions`, so its one-ways and bans are not "
            "known. Download a current release with all its columns."
        )
        ways.table["oneway"] = None
    if cut_short:
        notes.append(cut_short_note(cut_short, "rules"))
    if not any(line.connectors for line in lines):
        way_nodes = shared_vertices(ways)
    return Source(ways, OVERTURE_CREDIT, way_nodes, restrictions, "Overture", notes=tuple(notes))


def _segments(features: Features) -> tuple[list[dict[str, Any]], list[Any]]:
    """Each feature's fields, and the numbers of those with a cell that is cut short."""
    segments: list[dict[str, Any]] = [{} for _ in range(len(features))]
    cut_short = {}
    for name in (*_PLAIN_FIELDS, *_NESTED_FIELDS):
        column = features.find(name)
        for row, cell in enumerate(features.table[column].tolist() if column else ()):
            try:
                segments[row][name] = nested(cell)
            except CutShortError as error:
                segments[row][name] = error.whole_part
                if name in ("access_restrictions", "prohibited_transitions", "road_flags"):
                    cut_short[features.table.index[row]] = True
                elif name == "connectors":
                    segments[row][name] = None
    flat_names = features.text(features.find("names.primary", "primary_name", "name"))
    for row, (segment, name) in enumerate(zip(segments, flat_names, strict=True)):
        segment["id"] = as_text(segment.get("id")) or f"row {row}"
        if not isinstance(segment.get("names"), dict):
            segment["names"] = {"primary": segment.get("names") or name}
    return segments, list(cut_short)


def _lines(features: Features, segments: list[dict[str, Any]]) -> Iterator[_Line]:
    for shape, row in zip(*shapely.get_parts(features.shapes, return_index=True), strict=True):
        points = shapely.get_coordinates(shape)
        steps = metres_between(points[:-1], points[1:])
        if steps.any():
            along = np.concatenate([[0], np.cumsum(steps[steps > 0])])
            kept = [(lon, lat) for lon, lat in points[np.insert(steps > 0, 0, True)].tolist()]
            yield _Line(row, segments[row], kept, along / along[-1], along[-1])


def _place_connectors(lines: list[_Line]) -> None:
    """A connector is at a vertex that its segments share or, failing that, at its stated share."""
    stated = [list(map(table_in, listed_in(line.fields.get("connectors")))) for line in lines]
    users: dict[str, list[set[_Point]]] = defaultdict(list)
    vertices = [set(line.points) for line in lines]
    for own, connectors in zip(vertices, stated, strict=True):
        for connector in filter(None, connectors):
            users[connector["connector_id"]].append(own)
    for line, own, connectors in zip(lines, vertices, stated, strict=True):
        for connector in filter(None, connectors):
            name, share = connector["connector_id"], float(connector["at"])
            counts = Counter(p for other in users[name] if other is not own for p in own & other)
            most = max(counts.values(), default=-1)
            shared = [s for s, p in zip(line.shares, line.points, strict=True) if counts[p] == most]
            at = min(shared, key=lambda s: abs(s - share)) if shared else line.vertex_at(share)
            line.connectors.setdefault(name, []).append(float(at))


def _restrictions(lines: list[_Line]) -> tuple[Restriction, ...]:
    """The lines are cut at each banned turn, so that a part and a junction give a heading."""
    by_id = {line.fields["id"]: line for line in lines}
    banned = []
    for line in lines:
        for rule in map(table_in, listed_in(line.fields.get("prohibited_transitions"))):
            steps = list(map(table_in, listed_in(rule.get("sequence"))))
            roads = [line, *(by_id[s["segment_id"]] for s in steps if s["segment_id"] in by_id)]
            joints = [step["connector_id"] for step in steps]
            meetings = [
                (r, j) for j, two in zip(joints, pairwise(roads), strict=False) for r in two
            ]
            whole = (
                steps and len(roads) > len(steps) and all(j in r.connectors for r, j in meetings)
            )
            if whole and truck_tags(rule):
                banned.append((rule, roads, joints))
                for road, joint in meetings:
                    road.cuts |= set(road.connectors[joint])
    return tuple(found for each in banned for found in _between_parts(*each))


def _between_parts(rule: Rule, roads: list[_Line], joints: list[str]) -> Iterator[Restriction]:
    def beside(road: _Line, joint: str, forward_side: int, heading: Any) -> list[str]:
        """The parts with their end (1) or their start (0) there, or the reverse if backward."""
        sides = {"forward": [forward_side], "backward": [1 - forward_side]}.get(heading, [0, 1])
        shares = road.connectors[joint]
        return [name for name, *ends in road.parts() if any(ends[s] in shares for s in sides)]

    via = []
    for road, ends in zip(roads[1:-1], pairwise(joints), strict=True):
        enters, leaves = (road.connectors[joint][0] for joint in ends)
        low, high = sorted((enters, leaves))
        passed = [name for name, start, end in road.parts() if low <= start and end <= high]
        via += passed if enters < leaves else passed[::-1]
    at = roads[0].point_at(roads[0].connectors[joints[0]][0])
    for first in beside(roads[0], joints[0], 1, table_in(rule.get("when")).get("heading")):
        for last in beside(roads[-1], joints[-1], 0, rule.get("final_heading")):
            yield Restriction((first, *via, last), at)


def _ways(features: Features, lines: list[_Line]) -> tuple[Features, dict[Any, list[int]]]:
    spare_numbers = count(int(features.table.index.max()) + 1)
    rows, shapes, tags, way_nodes = [], [], [], {}
    for line, nodes in zip(lines, _nodes(lines), strict=True):
        for name, start, end in line.parts():
            first, last = np.searchsorted(line.shares, (start, end))
            number = features.table.index[line.row]
            way_nodes[next(spare_numbers) if number in way_nodes else number] = nodes[
                first : last + 1
            ]
            rows.append(line.row)
            shapes.append(shapely.LineString(line.points[first : last + 1]))
            tags.append(tags_at(line.fields, (start + end) / 2) | {"osm_id": name})
    tagged = pd.DataFrame(tags)
    own = features.table.iloc[rows].drop(columns=tagged.columns, errors="ignore")
    table = pd.concat([own.reset_index(drop=True), tagged], axis=1).set_axis(list(way_nodes))
    ways = replace(features, table=with_usual_tags(table), shapes=np.array(shapes, object))
    return ways, way_nodes


def _nodes(lines: list[_Line]) -> list[list[int]]:
    """For each line, a node for each vertex. Lines share one only at a connector or an end."""
    fresh = count()
    of_connector: dict[str, tuple[int, _Point]] = {}
    by_place: dict[_Point, int] = {}
    found: list[dict[float, int]] = [{} for _ in lines]
    unjoined = {point for line in lines if not line.connectors for point in line.points}
    for line, own in zip(lines, found, strict=True):
        for name, shares in line.connectors.items():
            for share in shares:
                point = line.point_at(share)
                node, first = of_connector.setdefault(name, (own.get(share, next(fresh)), point))
                if (
                    first == point
                    or metres_between(*np.array([first, point])) <= _SAME_CONNECTOR_METRES
                ):
                    own[share] = node
                    by_place.setdefault(point, node)

    def node_at(own: dict[float, int], share: float, point: _Point) -> int:
        if share in own:
            return own[share]
        if share in (0, 1) or point in unjoined:
            return by_place.setdefault(point, next(fresh))
        return next(fresh)

    return [
        [node_at(own, *each) for each in zip(line.shares.tolist(), line.points, strict=True)]
        for line, own in zip(lines, found, strict=True)
    ]
