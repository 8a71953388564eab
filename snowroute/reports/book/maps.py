"""The printed maps: all the routes together, and one route with its order and street names."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from snowroute.reports.book import symbols
from snowroute.reports.book.lettering import Lettering
from snowroute.reports.book.paper import WHITE, Box, Paper, Stroke, Style
from snowroute.reports.book.symbols import DEADHEAD, SERVICE, UNSERVED
from snowroute.reports.book.views import View, fitted
from snowroute.reports.colours import INK, MUTED, text_colour_on
from snowroute.reports.handout import Handout
from snowroute.reports.streets import local_crs, road_names
from snowroute.reports.wording import route_tag
from snowroute.speeds import Floats

_ROAD = "#b4bcc4"  # darker than on screen, to survive a photocopier
_SERVICE_OFFSET, _LANE_OFFSET, _DEADHEAD_OFFSET = 1.6, 2.5, 4.2
_NUMBER_OFFSET = 10
_SHORTEST_NUMBERED_STEP = 14  # where an enlargement shows it better
_MOST_OTHER_NAMES = 60
_AROUND = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])


@dataclass(frozen=True)
class Course:
    """One route on the ground, in metres."""

    legs: Any  # its rows of the plan's legs
    steps: list[shapely.LineString]  # one for each line of its directions but the last

    @property
    def points(self) -> Floats:
        return shapely.get_coordinates(self.steps)


class MapMaker:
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

    def course(self, route: int) -> Course:
        legs = self._legs[self._legs["route"] == route]
        lines = legs.geometry.to_numpy()
        return Course(legs, [_joined(lines[d.legs]) for d in self._handout.directions[route][:-1]])

    def draw_overview(self, paper: Paper, box: Box) -> None:
        shown = np.concatenate([self._legs.geometry.to_numpy(), self._unserved])
        view = fitted(box, shapely.get_coordinates(shown))
        width = float(np.clip(view.scale * 45, 0.7, 2))
        service = self._legs[self._legs["action"] == "service"]
        lines_of = {
            route: view.shapes(legs.geometry.to_numpy()) for route, legs in service.groupby("route")
        }
        with self._map(paper, view):
            for route, lines in lines_of.items():
                drawn = [_shifted(line, self._side * width / 2) for line in _coordinates(lines)]
                paper.lines(drawn, Stroke(self._handout.colours[route], width))
            paper.lines(_coordinates(view.shapes(self._unserved)), UNSERVED)
            lettering = self._lettering(paper, view, self._legs, [])
            names = self._handout.plan.routes.set_index("route")["name"]
            for route, lines in lines_of.items():
                places = shapely.get_coordinates(shapely.centroid(lines))
                places = places[np.hypot(*(places - np.median(places, axis=0)).T).argsort()]
                colour = self._handout.colours[route]
                style = Style(7.5 if len(names) < 60 else 5.5, True, text_colour_on(colour))
                lettering.badge(places, route_tag(names[route]), style, colour, Stroke(WHITE, 0.8))

    def draw_route(
        self, paper: Paper, view: View, course: Course, enlarged: Mapping[str, View]
    ) -> None:
        """`enlarged` gives the parts that have maps of their own, by letter."""
        runs = sorted(self._runs(view, course), key=lambda run: run[0] == SERVICE)
        with self._map(paper, view):
            for stroke, line in runs:
                paper.lines([line], stroke)
            steps = view.shapes(course.steps)
            self._draw_arrows(paper, steps, course)
            edges = [line[i : i + 2] for _, line in runs for i in range(len(line) - 1)]
            lettering = self._lettering(paper, view, course.legs, edges)
            for letter, part in enlarged.items():
                _outline(
                    paper,
                    lettering,
                    letter,
                    Box(*view.points(np.reshape(part.ground, (2, 2))).ravel()),
                )
            for number, (step, ground) in enumerate(zip(steps, course.steps, strict=True), 1):
                elsewhere = any(
                    part.holds(np.array(ground.coords[0])) for part in enlarged.values()
                )
                if step.length >= _SHORTEST_NUMBERED_STEP or not elsewhere:
                    self._number(paper, lettering, view, number, step)
            self._name_streets(lettering, view, course)

    @contextmanager
    def _map(self, paper: Paper, view: View) -> Iterator[None]:
        """Draw the roads before the block, and the scale and frame after it."""
        with paper.clipped(view.box):
            roads = self._roads.geometries[self._roads.query(shapely.box(*view.ground))]
            width = float(np.clip(view.scale * 8, 0.3, 1.1))
            paper.lines(_coordinates(view.shapes(roads)), Stroke(_ROAD, width))
            yield
        symbols.scale_and_north(paper, view, is_us=self._handout.words.is_us)
        paper.box(view.box, edge=Stroke(INK, 0.7))

    def _lettering(self, paper: Paper, view: View, legs: Any, lines: list[Floats]) -> Lettering:
        """Room for labels, once the scale and the depots have theirs."""
        lettering = Lettering(paper, view.box, lines)
        lettering.reserve(symbols.scale_corner(view.box))
        reloads, style = set(legs["site"]), Style(8, bold=True, colour=WHITE)
        for site in self._sites.itertuples():
            x, y = view.points(np.array(site.geometry.coords[0]))
            symbols.site(paper, (x, y), is_depot=site.kind == "depot", reloads=site.name in reloads)
            lettering.reserve(Box(x - 6, y - 6, x + 6, y + 6))
            places = (x, y) + _AROUND * (style.width(site.name) / 2 + 11, 14)
            lettering.badge(places, site.name, style, INK, Stroke(WHITE, 0.6))
        return lettering

    def _offset(self, action: str, lane: int) -> float:
        offset = _SERVICE_OFFSET + lane * _LANE_OFFSET if action == "service" else _DEADHEAD_OFFSET
        return self._side * offset

    def _runs(self, view: View, course: Course) -> Iterator[tuple[Stroke, Floats]]:
        """The route's lines, each on its own side of the road, unbroken while the work stays."""
        legs = course.legs[course.legs["piece"] >= 0]
        rows = zip(legs["action"], legs["lane"], legs.geometry.to_numpy(), strict=True)
        for (action, lane), run in groupby(rows, key=lambda row: row[:2]):
            line = _joined(view.shapes([row[2] for row in run]))
            if line.intersects(shapely.box(*view.box)):
                stroke = SERVICE if action == "service" else DEADHEAD
                yield stroke, _shifted(shapely.get_coordinates(line), self._offset(action, lane))

    def _draw_arrows(self, paper: Paper, steps: Any, course: Course) -> None:
        lines = self._handout.directions[course.legs["route"].iloc[0]]
        for step, line in zip(steps, lines, strict=False):
            action, stroke = ("service", SERVICE) if line.serves else ("deadhead", DEADHEAD)
            offset = self._offset(action, max(line.lane - 1, 0))
            symbols.arrows(paper, _shifted(shapely.get_coordinates(step), offset), stroke)

    def _number(
        self, paper: Paper, lettering: Lettering, view: View, number: int, step: shapely.LineString
    ) -> None:
        """The number stands on the driver's side, soon after the turn; if further off, on a stalk."""
        seen = shapely.clip_by_rect(step, *view.box.inset(8))
        if seen.is_empty:
            return
        line = shapely.get_geometry(seen, 0)
        along = np.minimum([15, 25, 38, 60], line.length * np.array([0.5, 0.65, 0.8, 0.95]))
        behind, feet, ahead = (
            shapely.get_coordinates(line.interpolate(np.maximum(along + shift, 0)))
            for shift in (-3, 0, 3)
        )
        aside = self._side * _right_of(ahead - behind)
        reaches = np.array([1, 1.9, 2.8]) * _NUMBER_OFFSET + len(str(number))
        for reach in reaches:
            places = feet + aside * reach
            best = lettering.badge(
                places, str(number), Style(6.5, bold=True), WHITE, Stroke(INK, 0.5)
            )
            if best is not None:
                stalk = feet[best] + aside[best] * np.array([[2], [reach - 5.5]])
                paper.lines([stalk], Stroke(INK, 0.5))
                return

    def _name_streets(self, lettering: Lettering, view: View, course: Course) -> None:
        """The route's own streets first, then the longest of the others."""
        driven = set(course.legs["piece"])
        pieces: dict[tuple[bool, str], list[int]] = defaultdict(list)
        for piece in self._roads.query(shapely.box(*view.ground)).tolist():
            if self._names[piece]:
                pieces[piece in driven, self._names[piece]].append(piece)
        streets = {
            key: _seen_lines(view, self._roads.geometries[group]) for key, group in pieces.items()
        }
        longest_first = sorted(streets, key=lambda key: -shapely.length(streets[key]).sum())
        own = [name for on_route, name in longest_first if on_route]
        for name in own:
            lettering.street_name(name, streets[True, name], Style(6.8), 4.8, needed=True)
        others = [name for _, name in longest_first if name not in own]
        for name in others[:_MOST_OTHER_NAMES]:
            style = Style(6, colour=MUTED)
            lettering.street_name(name, streets[False, name], style, 1, needed=False)


def _outline(paper: Paper, lettering: Lettering, letter: str, box: Box) -> None:
    paper.box(box, edge=Stroke(MUTED, 0.8))
    corners = box.centre + _AROUND[::-1] * (box.width / 2, box.height / 2)
    places = np.concatenate([corners, box.centre + _AROUND * 20])
    lettering.badge(places, letter, Style(10, bold=True, colour=WHITE), MUTED, Stroke(WHITE, 0.6))


def _seen_lines(view: View, pieces: Any) -> Any:
    street = shapely.line_merge(shapely.multilinestrings(pieces))
    return shapely.get_parts(shapely.clip_by_rect(view.shapes(street), *view.box))


def _joined(lines: Any) -> shapely.LineString:
    return shapely.LineString(shapely.get_coordinates(lines))


def _coordinates(lines: Any) -> list[Floats]:
    points, owner = shapely.get_coordinates(lines, return_index=True)
    return np.split(points, np.flatnonzero(np.diff(owner)) + 1) if len(points) else []


def _right_of(directions: Floats) -> Floats:
    """Unit vectors at right angles. Where there is no direction, as at a stop, they point up."""
    angles = np.arctan2(-directions[:, 1], -directions[:, 0])
    return np.column_stack([-np.sin(angles), np.cos(angles)])


def _shifted(points: Floats, distance: float) -> Floats:
    """A line moved to the right of its direction.

    shapely's `offset_curve` would drop the parts where a route runs back along itself.
    """
    moved = np.hypot(*np.diff(points, axis=0, prepend=np.inf).T) > 0.05
    if moved.sum() < 2:
        return points
    points = points[moved]
    normals = _right_of(np.diff(points, axis=0))
    before, after = np.vstack([normals[:1], normals]), np.vstack([normals, normals[-1:]])
    openness = 1 + (before * after).sum(axis=1, keepdims=True)
    sharp = openness < 0.4  # a mitre would shoot far out at a U-turn
    mitres = (before + after) / np.maximum(openness, 0.4)
    pairs = np.stack([np.where(sharp, before, mitres), np.where(sharp, after, mitres)], axis=1)
    wanted = np.column_stack([np.ones(len(points), dtype=bool), sharp])
    return (points[:, None] + pairs * distance)[wanted]
