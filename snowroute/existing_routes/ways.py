"""Which way a listed road is driven, where the list does not say."""

from itertools import pairwise
from typing import NamedTuple

from snowroute.existing_routes.routes import arcs_by_direction
from snowroute.files.gis.features import as_code
from snowroute.network.model import Network


class RoadWay(NamedTuple):
    """One of the two ways to drive a road, or a piece of it."""

    arcs: list[int]  # those that are legal and open
    start: complex  # longitude and latitude
    end: complex


def ways_by_road(network: Network) -> dict[str, list[RoadWay]]:
    """For each road id, its legal ways: the one in which it is drawn, the other, or both."""
    roads = network.roads
    ends = (network.nodes @ [1, 1j])[roads[["u", "v"]].to_numpy()]
    arc_of = arcs_by_direction(network).T
    ways = {}
    for road, pieces in roads.groupby(roads["road_id"].map(as_code)).indices.items():
        start, end = ends[pieces[0], 0], ends[pieces[-1], 1]
        backward, forward = ([arc for arc in row if arc >= 0] for row in arc_of[:, pieces].tolist())
        both = [RoadWay(forward, start, end), RoadWay(backward[::-1], end, start)]
        ways[road] = [way for way in both if way.arcs] or both
    ways.pop("", None)
    return ways


def likeliest(choices: list[list[RoadWay]]) -> list[list[int]]:
    """The arcs of one way for each step, such that the gaps between steps add up to least."""
    gaps, parents = [0.0] * len(choices[0]), []
    for before, after in pairwise(choices):
        best = [
            min((gaps[n] + abs(way.start - last.end), n) for n, last in enumerate(before))
            for way in after
        ]
        gaps = [gap for gap, _ in best]
        parents.append([parent for _, parent in best])
    picks = [gaps.index(min(gaps))]
    for parent in reversed(parents):
        picks.append(parent[picks[-1]])
    return [ways[pick].arcs for ways, pick in zip(choices, reversed(picks), strict=True)]
