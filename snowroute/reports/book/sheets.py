"""What goes on each sheet of the route book."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np
import shapely

from snowroute.reports.book import symbols, views
from snowroute.reports.book.maps import Course, MapMaker
from snowroute.reports.book.paper import SIZES, Box, Paper, Style
from snowroute.reports.book.table import Column, Row, paginate
from snowroute.reports.book.views import View
from snowroute.reports.colours import MUTED
from snowroute.reports.handout import Handout
from snowroute.reports.unserved import unserved_roads
from snowroute.reports.wording import headline, remarks, route_facts, route_title

MARGIN = 36
_HEADER_HEIGHT, _FOOTER_HEIGHT = 32, 20
_FIGURES_HEIGHT, _KEY_HEIGHT, _CAPTION_HEIGHT, _REMARK_HEIGHT = 32, 20, 18, 11
_REMARK = Style(8)

_DIRECTION_COLUMNS = (
    Column("Step", 28, "right"),
    Column("", 20, "centre"),
    Column("Turn", 145),
    Column("Road", 150, stressed=True),
    Column("Do", 50, stressed=True),
    Column("Lane", 24, "centre", stressed=True),
    Column("For", 48, "right"),
    Column("Time", 50, "right"),
    Column("Map", 26, "centre"),
)
_ROUTE_COLUMNS = (
    Column("Route", 3),
    Column("Depot", 4),
    *(Column(name, 2.4, "right") for name in ("Trucks", "Leave", "Back")),
    *(Column(name, 2.9, "right") for name in ("Served", "Deadhead", "Salt")),
    Column("Page", 1.8, "right"),
)
_UNSERVED_COLUMNS = (Column("Road", 3), Column("Reason", 6), Column("All passes", 1.3, "right"))

_DrawMap = Callable[[Paper, View, Mapping[str, View]], None]


class Sheet(NamedTuple):
    heading: str
    subject: str
    draw: Callable[[Paper], None]


class SheetMaker:
    def __init__(self, handout: Handout) -> None:
        page = Box(0, 0, *SIZES[handout.paper]).inset(MARGIN)
        body = page._replace(bottom=page.bottom + _FOOTER_HEIGHT, top=page.top - _HEADER_HEIGHT)
        middle = body.centre[1]
        self._body = body
        self._map_box = body._replace(
            bottom=body.bottom + _KEY_HEIGHT, top=body.top - _FIGURES_HEIGHT
        )
        self._halves = (
            body._replace(bottom=middle + 2, top=body.top - _CAPTION_HEIGHT),
            body._replace(bottom=body.bottom + 2, top=middle - _CAPTION_HEIGHT),
        )
        self._full = (body._replace(bottom=body.bottom + 2, top=body.top - _CAPTION_HEIGHT),)
        self._handout = handout
        self._heading = handout.part or "All routes"
        self._maps = MapMaker(handout)
        self._facts = route_facts(handout.plan)

    def overview(self, *, enlarge: bool = True) -> list[Sheet]:
        """The map of all routes, and then its enlargements."""
        plan, box = self._handout.plan, self._map_box
        notes = [line for note in remarks(plan) for line in _REMARK.wrapped(note, box.width)]
        view = views.fitted(
            box._replace(top=box.top - _REMARK_HEIGHT * len(notes) - 3), self._maps.extent
        )
        routes = list(self._maps.service.values())
        find = partial(views.enlargements_of_routes, view, routes)
        groups = self._enlargements(find) if enlarge else []
        enlarged = {letter: part for group in groups for letter, part in group.items()}

        def draw(paper: Paper) -> None:
            _draw_figures(paper, self._body, headline(plan))
            for number, line in enumerate(notes):
                paper.text((box.left, box.top - 4 - _REMARK_HEIGHT * number), line, _REMARK)
            self._maps.draw_overview(paper, view, enlarged)
            key = [
                *_key(plan.legs),
                *([(symbols.UNSERVED, "Unserved")] if len(plan.unserved) else []),
            ]
            symbols.key(paper, view.box, key, _legend("Numbers are routes.", enlarged))

        more = _enlargement_sheets(self._heading, self._maps.draw_overview, groups)
        return [Sheet(self._heading, "Overview", draw), *more]

    def lists(self, first_pages: Mapping[int, int]) -> list[Sheet]:
        """The routes, with the page on which each begins, and the unserved roads."""
        plan, words = self._handout.plan, self._handout.words
        routes = [
            Row(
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
            Row([road.road, road.reason, words.stretch(road.distance)])
            for road in unserved_roads(plan)
        ]
        return [
            *self._table(self._heading, "List of routes", _ROUTE_COLUMNS, routes),
            *self._table(self._heading, "Unserved roads", _UNSERVED_COLUMNS, unserved),
        ]

    def route(self, route: Any, *, enlarge: bool = True) -> list[Sheet]:
        """The route's map, its enlargements and its directions."""
        title, course = route_title(route.name), self._maps.course(route.route)
        view = views.fitted(self._map_box, shapely.get_coordinates(course.steps))
        find = partial(views.enlargements_of_steps, view, course.steps)
        groups = self._enlargements(find) if enlarge else []
        enlarged = {letter: part for group in groups for letter, part in group.items()}
        draw_map = partial(self._maps.draw_route, course)

        def draw(paper: Paper) -> None:
            _draw_figures(paper, self._body, self._facts[route.route])
            draw_map(paper, view, enlarged)
            key = _key(course.legs)
            key.insert(1, (symbols.DEADHEAD, "Drive only"))
            symbols.key(paper, view.box, key, _legend("Numbers are steps.", enlarged))

        rows = self._direction_rows(route.route, _map_letters(course, enlarged))
        return [
            Sheet(title, "Map", draw),
            *_enlargement_sheets(title, draw_map, groups),
            *self._table(title, "Directions", _DIRECTION_COLUMNS, rows),
        ]

    def _enlargements(self, find: Callable[[Box], list[View]]) -> list[dict[str, View]]:
        """Each sheet's enlargements, by letter: one to a sheet, or two where that saves paper."""
        return min((_dealt(find(boxes[0]), boxes) for boxes in (self._full, self._halves)), key=len)

    def _direction_rows(self, route: int, letters: list[str]) -> list[Row]:
        words, lines = self._handout.words, self._handout.directions[route]
        return [
            Row(
                [
                    str(number),
                    *line.prompt,
                    line.road,
                    line.action,
                    str(line.lane or ""),
                    words.stretch(line.distance),
                    words.clock(line.start_min),
                    letter,
                ],
                shaded=line.action != "Drive",
            )
            for number, (line, letter) in enumerate(zip(lines, [*letters, ""], strict=True), 1)
        ]

    def _table(
        self, heading: str, subject: str, columns: Sequence[Column], rows: list[Row]
    ) -> list[Sheet]:
        return [Sheet(heading, subject, draw) for draw in paginate(columns, rows, self._body)]


def _dealt(parts: list[View], boxes: Sequence[Box]) -> list[dict[str, View]]:
    """Give each enlargement a letter, and the next free box of a sheet."""
    sheets: list[dict[str, View]] = [{} for _ in parts[:: len(boxes)]]
    for index, view in enumerate(parts):
        sheet, place = divmod(index, len(boxes))
        sheets[sheet][ascii_uppercase[index]] = view._replace(box=boxes[place])
    return sheets


def _enlargement_sheets(
    heading: str, draw_map: _DrawMap, groups: list[dict[str, View]]
) -> list[Sheet]:
    def draw(group: dict[str, View], paper: Paper) -> None:
        for letter, view in group.items():
            paper.text((view.box.left, view.box.top + 8), f"Map {letter}", Style(10, bold=True))
            draw_map(paper, view, {})

    return [Sheet(heading, "Enlarged", partial(draw, group)) for group in groups]


def _key(legs: Any) -> list[symbols.KeyEntry]:
    key: list[symbols.KeyEntry] = [(symbols.SERVICE, "Plow or salt"), ("depot", "Depot")]
    return [*key, ("store", "Reload")] if (legs["action"] == "reload").any() else key


def _legend(numbers: str, enlarged: Mapping[str, View]) -> str:
    return f"{numbers} Lettered boxes are enlarged next." if enlarged else numbers


def _map_letters(course: Course, enlarged: Mapping[str, View]) -> list[str]:
    """For each step, an enlargement that shows its start; the same one for as long as it can."""
    letters = [""]
    for step in course.steps:
        start = np.array(step.coords[0])
        holding = [letter for letter, view in enlarged.items() if view.holds(start, margin=15)]
        letters.append(letters[-1] if letters[-1] in holding else next(iter(holding), ""))
    return letters[1:]


def _draw_figures(paper: Paper, body: Box, figures: list[tuple[str, str]]) -> None:
    small, large = Style(7, colour=MUTED), Style(11.5 if len(figures) < 7 else 9.5, bold=True)
    figures = [(label, large.shortened(value, body.width / 5)) for label, value in figures]
    widths = [max(small.width(label), large.width(value)) for label, value in figures]
    x, gap = body.left, min((body.width - sum(widths)) / (len(figures) - 1), 40)
    for (label, value), width in zip(figures, widths, strict=True):
        paper.text((x, body.top - 7), value, large)
        paper.text((x, body.top - 20), label, small)
        x += width + gap
