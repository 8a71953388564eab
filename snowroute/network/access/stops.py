"""Barriers, gates and fords at a point, which make a dead end of the road on either side."""

from collections import defaultdict
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
import shapely

from snowroute.network.access.overruling import occasion_of, overruled
from snowroute.network.access.signs import node_signs
from snowroute.network.readers.source import Source, TaggedNode
from snowroute.scenario.schema import Scenario


class RoadBlock(NamedTuple):
    """A point that no truck passes."""

    rule: str  # barrier, gate or ford
    node: TaggedNode
    rows: list[int]  # the features that are cut there


def road_blocks(source: Source, scenario: Scenario) -> list[RoadBlock]:
    """The tagged nodes that stop every truck, where there is a road on both sides."""
    if source.as_first_read or not (source.tagged_nodes and source.way_nodes):
        return []
    ways, tagged = source.features, {node.node: node for node in source.tagged_nodes}
    arms: dict[int, list[int]] = defaultdict(list)  # a feature for each road that leaves a node
    for row, way in enumerate(ways.table.index):
        nodes = source.way_nodes[way]
        for place, node in enumerate(nodes):
            if node in tagged:
                arms[node] += [row] * (1 + (0 < place < len(nodes) - 1))
    occasion, lifted = occasion_of(scenario, ways), overruled(scenario.roads, ways)
    minor = ways.holds("highway", ["service", "track"])
    blocks = []
    for node, rows in arms.items():
        signs = [sign for sign in node_signs(tagged[node].tags, occasion) if not sign.size]
        rules = [sign.rule for sign in signs if not lifted[sign.rule][rows].any()]
        if rules and len(rows) > 1:
            # A driveway's gate is often drawn on the junction, where it does not bar the street.
            side = [row for row in rows if minor[row]] if (~minor[rows]).sum() > 1 else []
            blocks.append(RoadBlock(rules[0], tagged[node], sorted(set(side or rows))))
    return blocks


def cut_at_road_blocks(source: Source, scenario: Scenario) -> Source:
    """The same features, with a line that passes or ends at a road block ending in a node apart."""
    cuts = defaultdict(set)
    for block in road_blocks(source, scenario):
        for row in block.rows:
            cuts[row].add(block.node.node)
    if not cuts or source.way_nodes is None:
        return source
    way_nodes, shapes = dict(source.way_nodes), source.features.shapes.copy()
    unused = count(max(map(max, way_nodes.values())) + 1)
    for row, blocked in cuts.items():
        way = source.features.table.index[row]
        old, new, lines = iter(way_nodes[way]), [], []
        for part in shapely.get_parts(shapes[row]):
            points = shapely.get_coordinates(part)
            nodes = [next(old) for _ in points]
            inside = [place for place in range(1, len(nodes) - 1) if nodes[place] in blocked]
            for first, last in zip([0, *inside], [*inside, len(nodes) - 1], strict=True):
                lines.append(shapely.LineString(points[first : last + 1]))
                new += [next(unused) if n in blocked else n for n in nodes[first : last + 1]]
        way_nodes[way], shapes[row] = new, shapely.multilinestrings(np.array(lines, object))
    return replace(source, features=replace(source.features, shapes=shapes), way_nodes=way_nodes)
