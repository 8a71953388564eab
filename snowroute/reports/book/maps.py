"""The printed maps: all the routes together, and one route with its order and street names."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from heapq import nlargest
from itertools import groupby
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from snowroute.common.arrays import Floats
from snowroute.reports.book import symbols
from snowroute.reports.book.lettering import Lettering
from snowroute.reports.book.lines import joined, points_of, shifted
from snowroute.reports.book.paper import Paper, Stroke, Style
from snowroute.reports.book.symbols import DEADHEAD, SERVICE, UNSERVED
from snowroute.reports.book.views import View
from snowroute.reports.colours import INK, MUTED, text_colour_on
from snowroute.reports.directions import Direction
from snowroute.reports.directions.streets import local_crs, road_names
from snowroute.reports.handout import Handout
from snowroute.reports.wording import route_tags

_ROAD = "#b4bcc4"  # darker than on screen, to survive a photocopier
_SERVICE_OFFSET, _LANE_OFFSET, _DEADHEAD_OFFSET = 1.7, 2.4, 4.2
_MOST_OTHER_NAMES = 40
_MANY_ROUTES = 60

_Streets = list[tuple[str, Any]]  # names, and their lines on the page


class RouteLines(NamedTuple):
    """One route, or a stretch of it, on the ground, in metres."""

    legs: gpd.GeoDataFrame  # its rows of `Plan.legs`
    directions: list[Direction]
    steps: list[shapely.LineString]  # one for each of those; a stop's and the last have no length
    first_number: int = 1  # of its steps

    def part(self, steps: range) -> "RouteLines":
        """A stretch of the whole route."""
        own = slice(steps.start, steps.stop)
        directions = self.directions[own]
        legs = self.legs.iloc[directions[0].legs.start : directions[-1].legs.stop]
        return RouteLines(legs, directions, self.steps[own], steps.start + 1)


class MapMaker:
    """Draws the maps of one handout. `service` holds each route's served lines, in metres."""

    def __init__(self, handout: Handout) -> None:
        plan = handout.plan
        crs = local_crs(plan.roads)
        self._handout = handout
        self._roads = shapely.STRtree(plan.roads.geometry.to_crs(crs).to_numpy())
        self._names = road_names(plan.roads)
        self._legs = plan.legs.to_crs(crs)
        self._sites = plan.depots.to_crs(crs)
        self._unserved = self._roads.geometries[plan.unserved["piece"].unique()]
        self._side = -1 if plan.scenario.turns.drive_on == "left" else 1
        service = self._legs[self._legs["action"] == "service"]
        self.service = {
            route: shapely.multilinestrings(legs.geometry.to_numpy())
            for route, legs in service.groupby("route")
        }

    @property
    def extent(self) -> Floats:
        """Points that the overview must show."""
        return shapely.get_coordinates([*self._legs.geometry, *self._unserved])

    def route_lines(self, route: int) -> RouteLines:
        """The legs, directions and lines of the route with this number."""
        legs = self._legs[self._legs["route"] == route]
        lines, directions = legs.geometry.to_numpy(), self._handout.directions[route]
        steps = [joined(lines[line.legs]) for line in directions[:-1]]
        return RouteLines(
            legs, directions, [*steps, shapely.LineString([lines[-1].coords[-1]] * 2)]
        )

    def draw_overview(self, paper: Paper, view: View, enlarged: Mapping[str, View]) -> None:
        """Draw each route's service in its colour, the unserved roads, and what is `enlarged`."""
        names = self._handout.plan.routes.set_index("route")["name"]
        tags = route_tags(names.tolist())
        lines_of = {route: view.seen(lines) for route, lines in self.service.items()}
        lines_of = {route: lines for route, lines in lines_of.items() if len(lines)}
        crowded = len(lines_of) > _MANY_ROUTES
        width = float(np.clip(view.scale * 40, 0.6 if crowded else 0.9, 1.8))
        with self._map(paper, view):
            for route, lines in lines_of.items():
                drawn = [shifted(line, self._side * width / 2) for line in points_of(lines)]
                paper.lines(drawn, Stroke(self._handout.colours[route], width))
            paper.lines(points_of(view.shapes(self._unserved)), UNSERVED)
            with self._lettering(paper, view, self._legs, enlarged, []) as lettering:
                for route, lines in lines_of.items():
                    colour = self._handout.colours[route]
                    style = Style(5.5 if crowded else 7.5, True, text_colour_on(colour))
                    lettering.route_number(tags[names[route]], lines, style, colour)

    def draw_route(
        self, route_lines: RouteLines, paper: Paper, view: View, starts: Mapping[str, int]
    ) -> None:
        """Draw a route, or a stretch of one, with its arrows, street names and step numbers.

        With `starts`, the first step of each stretch by its label, those replace the numbers.
        """
        runs = sorted(self._runs(view, route_lines), key=lambda run: run[0] == SERVICE)
        steps = {i: seen for i, seen in enumerate(map(view.seen, route_lines.steps)) if len(seen)}
        own_streets, other_streets = self._streets(view, route_lines)
        with self._map(paper, view):
            for stroke, points in runs:
                paper.lines([points], stroke)
            for index, seen in steps.items():
                line = route_lines.directions[index]
                stroke, offset = self._look(line.serves, max(line.lane - 1, 0))
                for points in points_of(seen):
                    symbols.arrows(paper, shifted(points, offset), stroke)
            drawn = [points for _, points in runs]
            with self._lettering(paper, view, route_lines.legs, {}, drawn) as lettering:
                for label, index in starts.items():
                    lettering.step_number(label, steps[index][0], self._side, first=True)
                for name, lines in own_streets:
                    lettering.street_name(name, lines, Style(7.5), 4.8, needed=not starts)
                for index, seen in () if starts else steps.items():
                    number = str(route_lines.first_number + index)
                    lettering.step_number(number, seen[0], self._side, first=not index)
                for name, lines in other_streets:
                    lettering.street_name(name, lines, Style(6.5, colour=MUTED), 1, needed=False)

    @contextmanager
    def _map(self, paper: Paper, view: View) -> Iterator[None]:
        """Draw the roads and the scale before the block, so that neither hides a route."""
        with paper.clipped(view.box):
            roads = self._roads.geometries[self._roads.query(shapely.box(*view.ground))]
            width = float(np.clip(view.scale * 8, 0.3, 1.1))
            paper.lines(points_of(view.shapes(roads)), Stroke(_ROAD, width))
            symbols.scale_and_north(paper, view, is_us=self._handout.words.is_us)
            yield
        paper.box(view.box, edge=Stroke(INK, 0.7))

    def _lettering(
        self,
        paper: Paper,
        view: View,
        legs: gpd.GeoDataFrame,
        enlarged: Mapping[str, View],
        lines: list[Floats],
    ) -> Lettering:
        """Room for labels, once the scale, the depots and the enlargements' boxes have theirs."""
        lettering = Lettering(paper, view.box, lines)
        lettering.reserve(symbols.scale_corner(view.box))
        for letter, outline in view.outlines(enlarged).items():
            lettering.outline(outline, letter)
        reloads = set(legs["site"])
        for site in self._sites.itertuples():
            at = view.points(np.array(site.geometry.coords[0]))
            symbols.site(paper, at, is_depot=site.kind == "depot", reloads=site.name in reloads)
            lettering.site_name(site.name, at)
        return lettering

    def _look(self, serves: bool, lane: int) -> tuple[Stroke, float]:
        """How a line is drawn, and how far to the right of the centreline."""
        if serves:
            return SERVICE, self._side * (_SERVICE_OFFSET + lane * _LANE_OFFSET)
        return DEADHEAD, self._side * _DEADHEAD_OFFSET

    def _runs(self, view: View, route_lines: RouteLines) -> Iterator[tuple[Stroke, Floats]]:
        """The route's lines, each on its own side of the road, unbroken while the work stays."""
        legs = route_lines.legs[route_lines.legs["piece"] >= 0]
        lines = view.shapes(legs.geometry.to_numpy())
        in_view = shapely.intersects(shapely.box(*view.box.inset(-10)), lines)
        rows = zip(in_view, legs["action"] == "service", legs["lane"], lines, strict=True)
        for (seen, serves, lane), run in groupby(rows, key=lambda row: row[:3]):
            if seen:
                stroke, offset = self._look(serves, lane)
                yield stroke, shifted(shapely.get_coordinates([row[3] for row in run]), offset)

    def _streets(self, view: View, route_lines: RouteLines) -> tuple[_Streets, _Streets]:
        """The streets that are driven or named in the steps, and the longest of the others."""
        lines = route_lines.directions
        driven, named = set(route_lines.legs["piece"]), {line.landmark for line in lines}
        roads = {line.road for line in lines}  # without the ways across medians
        own: dict[str, list[int]] = defaultdict(list)
        others: dict[str, list[int]] = defaultdict(list)
        for piece in self._roads.query(shapely.box(*view.ground)).tolist():
            if name := self._names[piece]:
                (own if piece in driven and name in roads else others)[name].append(piece)

        def longest(pieces_of: dict[str, list[int]], names: Iterable[str], most: int) -> _Streets:
            shapes = {name: self._roads.geometries[pieces_of[name]] for name in names}
            chosen = nlargest(most, shapes, key=lambda name: shapely.length(shapes[name]).sum())
            merged = (shapely.line_merge(shapely.multilinestrings(shapes[name])) for name in chosen)
            return list(zip(chosen, map(view.seen, merged), strict=True))

        unwritten = [name for name in others if name not in own]
        crossing = longest(others, [name for name in unwritten if name in named], len(named))
        rest = longest(others, [name for name in unwritten if name not in named], _MOST_OTHER_NAMES)
        return longest(own, own, len(own)) + crossing, rest
