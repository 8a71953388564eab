"""Which pieces of road an edit means, and how far routes are from them."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import csgraph, csr_array

from snowroute.common.arrays import Floats
from snowroute.errors import did_you_mean
from snowroute.existing_routes.edits.edit import Edit, EditError
from snowroute.files.gis.features import as_code
from snowroute.network.model import Network

_OFF_THE_ROAD = 1_000  # how much dearer other roads are, where a stretch must bridge a gap
_STRAIGHT = str.maketrans("\u2018\u2019\u00b4`\u2013\u2014", "''''--")  # as autocorrect bends them


class RoadFinder:
    """Finds pieces by id, name, area or path. Paths pay no heed to one-ways or turns."""

    def __init__(self, network: Network) -> None:
        self._roads, self._nodes = network.roads, len(network.nodes)
        self._ends = network.roads[["u", "v"]].to_numpy()
        self._metres = network.roads["metres"].to_numpy() + 1e-3  # a zero would be no edge

    def pieces(self, edit: Edit) -> list[int]:
        """The pieces that an edit selects, in order of their numbers."""
        found = set(self._known(edit.pieces))
        if edit.from_road or edit.to_road:
            found.update(self._stretch(edit))
        elif edit.road:
            found.update(self.of_road(edit.road))
        if edit.area:
            found.update(self._inside(edit.area))
        return sorted(found)

    def of_road(self, road: str) -> list[int]:
        """The pieces of the road with this id, or else of all the roads with this name."""
        for by_code in self._by_id_and_name:
            if pieces := by_code.get(_plain(road)):
                return pieces
        names = sorted(set(self._roads["road_name"]) - {""}) or set(self._roads["road_id"])
        hint = did_you_mean(road, names)
        hint = hint if "Did you mean" in hint else " The exported table of roads lists them."
        raise EditError(f"No road has the id or the name '{road}'.{hint}")

    def label(self, piece: int) -> str:
        """A piece's road, as a message names it."""
        return self._roads["road_name"].iat[piece] or f"road {self._roads['road_id'].iat[piece]}"

    def between(self, first: int, last: int) -> list[int]:
        """The pieces of the shortest way from one piece to another, both included."""
        self._known([first, last])
        path = self._path(self._ends[first], self._ends[last], self._metres)
        if path is None:
            raise EditError(f"No road leads from {self.label(first)} to {self.label(last)}.")
        return list(dict.fromkeys([first, *path, last]))

    def metres_from(self, pieces: Collection[int]) -> Floats:
        """By piece: the metres from the nearest of `pieces` to its middle; infinite for no way."""
        sources = np.unique(self._ends[list(pieces)])
        by_node = csgraph.dijkstra(self._plain_graph, False, sources, min_only=True)
        return by_node[self._ends].mean(axis=1)

    @cached_property
    def _by_id_and_name(self) -> list[dict[str, list[int]]]:
        lookups = []
        for column in ("road_id", "road_name"):
            by_code: dict[str, list[int]] = defaultdict(list)
            for text, pieces in self._roads.groupby(column).indices.items():
                by_code[_plain(text)] += pieces.tolist()
            lookups.append({code: sorted(pieces) for code, pieces in by_code.items() if code})
        return lookups

    @cached_property
    def _middles(self) -> Floats:
        lines = self._roads.geometry.to_numpy()
        return shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))

    @cached_property
    def _plain_graph(self) -> csr_array:
        return self._graph(self._metres)[0]

    def _known(self, pieces: Sequence[int]) -> Sequence[int]:
        for piece in pieces:
            if not 0 <= piece < len(self._roads):
                raise EditError(f"The plan's roads have no piece {piece}.")
        return pieces

    def _inside(self, corners: Sequence[tuple[float, float]]) -> list[int]:
        if len(set(corners)) < 3:
            raise EditError("An area needs at least three corners.")
        area = shapely.make_valid(shapely.Polygon(corners))  # a lasso may cross itself
        inside = np.flatnonzero(shapely.intersects_xy(area, *self._middles.T)).tolist()
        if not inside:
            raise EditError("No road lies in the area. Give its corners with the longitude first.")
        return inside

    def _stretch(self, edit: Edit) -> list[int]:
        if not (edit.road and edit.from_road and edit.to_road):
            raise EditError("A stretch needs all of `road`, `from_road` and `to_road`.")
        own, junctions = self.of_road(edit.road), []
        for other in (edit.from_road, edit.to_road):
            crossing = np.setdiff1d(self.of_road(other), own)
            junctions.append(np.intersect1d(self._ends[own], self._ends[crossing]))
            if not len(junctions[-1]):
                raise EditError(f"{edit.road} does not meet {other}. Name a road that it meets.")
        metres = self._metres * _OFF_THE_ROAD
        metres[own] = self._metres[own]
        found: list[int] = []
        # Each carriageway of a divided road has junctions of its own.
        for starts, ends in (junctions, junctions[::-1]):
            for start in starts:
                path = self._path([start], np.setdiff1d(ends, [start]), metres) or []
                found += [piece for piece in path if piece in own]
        if not found:
            raise EditError(
                f"None of {edit.road} lies between {edit.from_road} and {edit.to_road}."
            )
        return found

    def _graph(self, metres: Floats) -> tuple[csr_array, dict[tuple[int, int], int]]:
        """The graph of the junctions, and by two of them the shortest piece that joins them."""
        ends, order = np.sort(self._ends, axis=1), np.argsort(-metres, kind="stable")
        shortest = dict(zip(map(tuple, ends[order].tolist()), order.tolist(), strict=True))
        kept = list(shortest.values())
        return csr_array((metres[kept], ends[kept].T), (self._nodes, self._nodes)), shortest

    def _path(
        self, starts: Collection[int], ends: Collection[int], metres: Floats
    ) -> list[int] | None:
        graph, shortest = self._graph(metres)
        reached, previous, _ = csgraph.dijkstra(
            graph, False, list(starts), return_predecessors=True, min_only=True
        )
        nodes = [int(end) for end in sorted(ends, key=reached.item)[:1] if reached[end] < np.inf]
        if not nodes:
            return None
        while previous[nodes[-1]] >= 0:
            nodes.append(int(previous[nodes[-1]]))
        return [shortest[min(pair), max(pair)] for pair in pairwise(reversed(nodes))]


def _plain(text: str) -> str:
    """A name as it is compared, however its spaces, accents and apostrophes were typed."""
    return as_code(" ".join(unicodedata.normalize("NFKC", text.translate(_STRAIGHT)).split()))
