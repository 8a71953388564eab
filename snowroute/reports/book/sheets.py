"""What goes on each sheet of the route book."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import chain, pairwise
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np
import shapely

from snowroute.reports.book import symbols, views
from snowroute.reports.book.maps import MapMaker, RouteLines
from snowroute.reports.book.paper import SIZES, Box, Paper, Style
from snowroute.reports.book.stretches import Stretch, is_legible, sheets_of_stretches
from snowroute.reports.book.table import PrintedColumn, PrintedRow, PrintedTable, paginate
from snowroute.reports.book.timetables import timetable_pages
from snowroute.reports.book.views import View
from snowroute.reports.colours import MUTED
from snowroute.reports.handout import Handout
from snowroute.reports.review import review_of
from snowroute.reports.unserved import unserved_roads
from snowroute.reports.wording import headline, remarks, route_facts, route_title

MARGIN = 36  # points left blank at each edge of the page
_HEADER_HEIGHT, _FOOTER_HEIGHT = 32, 22
_FIGURES_HEIGHT, _KEY_HEIGHT, _CAPTION_HEIGHT, _NOTE_HEIGHT = 32, 20, 18, 11
_PANEL_GAP = 4
_NOTE = Style(8)

_DIRECTION_COLUMNS = (
    PrintedColumn("Step", 28, "right"),
    PrintedColumn("", 18, "centre"),
    PrintedColumn("Turn", 190),
    PrintedColumn("Road", 134, stressed=True),
    PrintedColumn("Do", 50, stressed=True, whole=True),
    PrintedColumn("Lane", 62, stressed=True),
    PrintedColumn("Rate", 32, "right"),
    PrintedColumn("For", 56, "right"),
    PrintedColumn("Time", 50, "right"),
)
_FIGURE_COLUMNS = (PrintedColumn("", 3), PrintedColumn("", 1.5, "right"), PrintedColumn("", 7))
_REVIEW_COLUMNS = (
    PrintedColumn("Look at", 3.4),
    PrintedColumn("Route", 2.2),
    PrintedColumn("Step", 0.9, "right"),
    PrintedColumn("Where", 6.5),
    PrintedColumn("Time", 1.4, "right"),
)
_ROUTE_COLUMNS = (
    PrintedColumn("Route", 3),
    PrintedColumn("Depot", 4),
    *(PrintedColumn(name, 2.4, "right") for name in ("Trucks", "Leave", "Back")),
    *(PrintedColumn(name, 2.9, "right") for name in ("Served", "Deadhead", "Salt")),
    PrintedColumn("Page", 1.8, "right"),
)
_UNSERVED_COLUMNS = (
    PrintedColumn("Road", 3),
    PrintedColumn("Reason", 6),
    PrintedColumn("All passes", 1.3, "right"),
)

_Group = dict[str, View]  # enlargements, by letter


class _MapContent(NamedTuple):
    draw: Callable[[Paper, View, _Group], None]
    figures: list[tuple[str, str]]
    notes: list[str]  # lines of text above it
    key: list[symbols.KeyEntry]
    numbers: str  # what the numbers on it stand for


class Sheet(NamedTuple):
    """One page of the book, ready to be drawn."""

    heading: str  # whose page it is, such as "Route 3"
    subject: str  # what it shows, such as "Directions"
    draw: Callable[[Paper], None]  # draws all but the header and the footer


class SheetMaker:
    """Lays out the sheets of one handout. With `enlarge`, dense parts of a map get their own."""

    def __init__(self, handout: Handout) -> None:
        page = Box(0, 0, *SIZES[handout.paper]).inset(MARGIN)
        body = page._replace(bottom=page.bottom + _FOOTER_HEIGHT, top=page.top - _HEADER_HEIGHT)
        self._body = body
        self._layouts = [_captioned_boxes(body, count) for count in (1, 2)]
        self._handout = handout
        self._heading = handout.part or "All routes"
        self._maps = MapMaker(handout)
        self._facts = route_facts(handout.plan)

    def overview(self, *, enlarge: bool = True) -> list[Sheet]:
        """The map of all routes, and then its enlargements."""
        plan, routes = self._handout.plan, list(self._maps.service.values())
        notes, box = self._notes_and_map_box(None)
        view = views.fitted(box, self._maps.extent)
        groups = self._enlargements(partial(views.enlargements_of_routes, view, routes), enlarge)
        unserved = [(symbols.UNSERVED, "Unserved")] if len(plan.unserved) else []
        content = _MapContent(
            self._maps.draw_overview, headline(plan), notes, _key(plan.legs, unserved), "routes"
        )
        return self._map_sheets(self._heading, "Overview", content, view, groups)

    def lists(self, first_pages: Mapping[int, int]) -> list[Sheet]:
        """The routes, with the page on which each begins, the unserved roads and the review."""
        plan, words = self._handout.plan, self._handout.words
        routes = [
            PrintedRow(
                [
                    route_title(route.name),
                    route.depot,
                    str(route.trucks),
                    words.clock(route.start_min),
                    words.clock(route.end_min),
                    words.distance(route.service_distance),
                    words.distance(route.deadhead_distance),
                    words.mass(route.salt) if route.salt else "",
                    str(first_pages.get(route.route, 0)),
                ]
            )
            for route in plan.routes.itertuples()
        ]
        unserved = [
            PrintedRow([road.road, road.reason, words.short_distance(road.distance)])
            for road in unserved_roads(plan)
        ]
        return [
            *self._table(self._heading, "List of routes", _ROUTE_COLUMNS, routes),
            *self.timetables(),
            *self._table(self._heading, "Unserved roads", _UNSERVED_COLUMNS, unserved),
            *self._review(),
        ]

    def timetables(self) -> list[Sheet]:
        """With cycles, the runs of each truck that drives one of the routes."""
        pages = timetable_pages(self._handout.plan, self._body)
        return [Sheet(self._heading, "Timetables", draw) for draw in pages]

    def route(self, route: Any, *, enlarge: bool = True) -> list[Sheet]:
        """The map of `route`, a row of `Plan.routes`, and then its directions.

        If they cannot be followed on that map, they come stretch by stretch, each with its own.
        """
        title, lines = route_title(route.name), self._maps.route_lines(route.route)
        notes, box = self._notes_and_map_box(route.name)
        view = views.fitted(box, shapely.get_coordinates(lines.steps))
        rows, starts = self._direction_rows(route.route), {}
        if not enlarge or is_legible(view, lines.steps[:-1]):
            directions = self._table(title, "Directions", _DIRECTION_COLUMNS, rows)
        else:
            table = PrintedTable(_DIRECTION_COLUMNS, rows, self._body.width)
            halves = [
                box._replace(top=box.top + _CAPTION_HEIGHT - _PANEL_GAP) for box in self._layouts[1]
            ]
            directions = []
            for stretches in sheets_of_stretches(lines.steps, table.heights, self._body, halves):
                first, last = stretches[0].steps.start, stretches[-1].steps.stop
                starts[str(first + 1)] = first
                draw = partial(self._draw_stretches, lines, table, stretches)
                directions.append(Sheet(title, f"Steps {first + 1} to {last}", draw))
        content = _MapContent(
            lambda paper, view, _: self._maps.draw_route(lines, paper, view, starts),
            self._facts[route.route],
            notes,
            _key(lines.legs, [(symbols.DEADHEAD, "Drive only")]),
            "each sheet's first step" if starts else "steps",
        )
        return [*self._map_sheets(title, "Map", content, view, []), *directions]

    def _notes_and_map_box(self, route: str | None) -> tuple[list[str], Box]:
        """The lines of remarks above the overview or a route's map, and the room that is left."""
        body, texts = self._body, remarks(self._handout.plan, route)
        notes = list(chain.from_iterable(_NOTE.wrapped(text, body.width) for text in texts))
        above_map = _FIGURES_HEIGHT + _NOTE_HEIGHT * len(notes)
        return notes, body._replace(bottom=body.bottom + _KEY_HEIGHT, top=body.top - above_map)

    def _draw_stretches(
        self, lines: RouteLines, table: PrintedTable, stretches: list[Stretch], paper: Paper
    ) -> None:
        for stretch in stretches:
            self._maps.draw_route(lines.part(stretch.steps), paper, stretch.view, {})
            table.draw(paper, stretch.steps, stretch.table)

    def _review(self) -> list[Sheet]:
        """The moves to look at, under the figures if the handout is a whole plan."""
        handout = self._handout
        review = review_of(handout.plan, handout.directions)
        rows = [
            PrintedRow([line.kind, line.title, str(line.step), line.place, line.clock])
            for line in review.lines
        ]
        figures = [] if handout.part else [PrintedRow(row) for row in review.figures]
        if not figures:
            return self._table(self._heading, "For review", _REVIEW_COLUMNS, rows)
        table = PrintedTable(_FIGURE_COLUMNS, figures, self._body.width)
        pages = paginate(_REVIEW_COLUMNS, rows, self._body, sum(table.heights) + _CAPTION_HEIGHT)

        def draw_first(paper: Paper) -> None:
            table.draw(paper, range(len(figures)), self._body)
            for draw in pages[:1]:
                draw(paper)

        return [Sheet(self._heading, "For review", draw) for draw in (draw_first, *pages[1:])]

    def _enlargements(self, find: Callable[[Box], list[View]], wanted: bool) -> list[_Group]:
        """Each sheet's enlargements: one to a sheet, or two where that saves paper."""
        if not wanted:
            return []
        return min((_dealt(find(boxes[0]), boxes) for boxes in self._layouts), key=len)

    def _map_sheets(
        self, heading: str, subject: str, content: _MapContent, view: View, groups: list[_Group]
    ) -> list[Sheet]:
        def draw_whole(paper: Paper) -> None:
            _draw_figures(paper, self._body, content.figures)
            for number, line in enumerate(reversed(content.notes)):
                paper.text((view.box.left, view.box.top + 8 + _NOTE_HEIGHT * number), line, _NOTE)
            content.draw(paper, view, _merged(groups))
            boxes = " Lettered boxes are enlarged next." if groups else ""
            symbols.key(paper, view.box, content.key, f"Numbers are {content.numbers}.{boxes}")

        def draw_enlarged(group: _Group, paper: Paper) -> None:
            for letter, part in group.items():
                paper.text((part.box.left, part.box.top + 8), f"Map {letter}", Style(10, bold=True))
                content.draw(paper, part, {})

        more = (Sheet(heading, "Enlarged", partial(draw_enlarged, group)) for group in groups)
        return [Sheet(heading, subject, draw_whole), *more]

    def _direction_rows(self, route: int) -> list[PrintedRow]:
        words, lines = self._handout.words, self._handout.directions[route]
        return [
            PrintedRow(
                [
                    str(number),
                    *line.prompt,
                    line.road,
                    line.action,
                    re.sub(" lanes?", "", line.lane_name),
                    f"{line.salt_rate:g}" if line.salt_rate else "",
                    words.short_distance(line.distance),
                    words.clock(line.start_min),
                ],
                shaded=line.action != "Drive",
            )
            for number, line in enumerate(lines, 1)
        ]

    def _table(
        self, heading: str, subject: str, columns: Sequence[PrintedColumn], rows: list[PrintedRow]
    ) -> list[Sheet]:
        return [Sheet(heading, subject, draw) for draw in paginate(columns, rows, self._body)]


def _captioned_boxes(body: Box, count: int) -> list[Box]:
    """The body cut into equal boxes from the top down, with room for a caption above each."""
    edges = np.linspace(body.top, body.bottom, count + 1).tolist()
    return [body._replace(top=top - _CAPTION_HEIGHT, bottom=low) for top, low in pairwise(edges)]


def _dealt(parts: list[View], boxes: Sequence[Box]) -> list[_Group]:
    """Give each enlargement a letter, and the next free box of a sheet."""
    groups: list[_Group] = [{} for _ in parts[:: len(boxes)]]
    for index, view in enumerate(parts):
        sheet, place = divmod(index, len(boxes))
        groups[sheet][ascii_uppercase[index]] = view._replace(box=boxes[place])
    return groups


def _merged(groups: list[_Group]) -> _Group:
    return {letter: view for group in groups for letter, view in group.items()}


def _key(legs: Any, lines: Sequence[symbols.KeyEntry]) -> list[symbols.KeyEntry]:
    reload = [("store", "Reload")] if (legs["action"] == "reload").any() else []
    return [(symbols.SERVICE, "Plow or salt"), *lines, ("depot", "Depot"), *reload]


def _draw_figures(paper: Paper, body: Box, figures: list[tuple[str, str]]) -> None:
    small, large = Style(7, colour=MUTED), Style(11.5 if len(figures) < 7 else 9.5, bold=True)
    figures = [(label, large.shortened(value, body.width / 5)) for label, value in figures]
    widths = [max(small.width(label), large.width(value)) for label, value in figures]
    x, gap = body.left, min((body.width - sum(widths)) / (len(figures) - 1), 40)
    for (label, value), width in zip(figures, widths, strict=True):
        paper.text((x, body.top - 7), value, large)
        paper.text((x, body.top - 20), label, small)
        x += width + gap
