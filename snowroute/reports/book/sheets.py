"""What goes on each sheet of the route book."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np

from snowroute.reports.book import symbols
from snowroute.reports.book.maps import Course, MapMaker
from snowroute.reports.book.paper import SIZES, Box, Paper, Stroke, Style
from snowroute.reports.book.table import Column, Row, Table
from snowroute.reports.book.views import View, enlargements, fitted
from snowroute.reports.colours import MUTED
from snowroute.reports.handout import Handout
from snowroute.reports.unserved import unserved_roads
from snowroute.reports.wording import headline, remarks, route_facts, route_title

MARGIN = 36
_HEADER_HEIGHT, _FOOTER_HEIGHT = 32, 24
_FIGURES_HEIGHT, _KEY_HEIGHT, _CAPTION_HEIGHT = 32, 20, 18
_REMARK = Style(8)

_DIRECTION_COLUMNS = (
    Column("Step", 30, "right"),
    Column("", 20, "centre"),
    Column("Turn", 140),
    Column("Road", 150, stressed=True),
    Column("Do", 52, stressed=True),
    Column("For", 50, "right"),
    Column("Time", 44, "right"),
    Column("Map", 28, "centre"),
)
_ROUTE_COLUMNS = (
    Column("Route", 3),
    Column("Depot", 4),
    *(Column(name, 2.2, "right") for name in ("Trucks", "Leave", "Back")),
    *(Column(name, 2.8, "right") for name in ("Served", "Deadhead", "Salt")),
    Column("Page", 1.8, "right"),
)
_UNSERVED_COLUMNS = (Column("Road", 3), Column("Reason", 6), Column("Passes' length", 1.5, "right"))


class Sheet(NamedTuple):
    heading: str
    subject: str
    draw: Callable[[Paper], None]


class SheetMaker:
    def __init__(self, handout: Handout) -> None:
        width, height = SIZES[handout.paper]
        self._body = Box(
            MARGIN, MARGIN + _FOOTER_HEIGHT, width - MARGIN, height - MARGIN - _HEADER_HEIGHT
        )
        self._handout = handout
        self._maps = MapMaker(handout)
        self._facts = route_facts(handout.plan)

    def overview(self) -> Sheet:
        plan, body = self._handout.plan, self._body

        def draw(paper: Paper) -> None:
            top = body.top - _FIGURES_HEIGHT
            _draw_figures(paper, body, headline(plan))
            for remark in remarks(plan):
                for line in _REMARK.wrapped(f"Note: {remark}", body.width):
                    paper.text((body.left, top - 4), line, _REMARK)
                    top -= 11
            box = body._replace(top=top - 3, bottom=body.bottom + _KEY_HEIGHT)
            self._maps.draw_overview(paper, box)
            entries = self._key(plan.legs)
            if len(plan.unserved):
                entries.append((symbols.UNSERVED, "Unserved"))
            symbols.key(paper, box, entries, "Each route has its number in its colour.")

        return Sheet(self._handout.part or "All routes", "Overview", draw)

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
                    str(first_pages.get(route.route, "")),
                ]
            )
            for route in plan.routes.itertuples()
        ]
        unserved = [
            Row([r.road, r.reason, words.stretch(r.distance)]) for r in unserved_roads(plan)
        ]
        heading = self._handout.part or "All routes"
        return [
            *self._table(heading, "List of routes", _ROUTE_COLUMNS, routes),
            *self._table(heading, "Unserved roads", _UNSERVED_COLUMNS, unserved),
        ]

    def route_picture(self, route: Any) -> Sheet:
        """The route's map, to stand alone."""
        course = self._maps.course(route.route)
        return self._route_map(route, course, self._whole_view(course), {})

    def route(self, route: Any) -> list[Sheet]:
        """The route's map, its enlargements two to a sheet, and its directions."""
        title, course, halves = (
            route_title(route.name),
            self._maps.course(route.route),
            self._halves(),
        )
        whole = self._whole_view(course)
        parts = enlargements(whole, course.steps, halves[0])
        enlarged = {
            ascii_uppercase[i]: view._replace(box=halves[i % 2]) for i, view in enumerate(parts)
        }
        sheets = [self._route_map(route, course, whole, enlarged)]
        letters = list(enlarged)
        for pair in (letters[i : i + 2] for i in range(0, len(letters), 2)):
            draw = partial(
                self._draw_enlargements, course, {letter: enlarged[letter] for letter in pair}
            )
            sheets.append(Sheet(title, f"Map {' and '.join(pair)}", draw))
        rows = self._direction_rows(route.route, _map_letters(course, enlarged))
        return sheets + self._table(title, "Directions", _DIRECTION_COLUMNS, rows)

    def _whole_view(self, course: Course) -> View:
        left, bottom, right, top = self._body
        return fitted(Box(left, bottom + _KEY_HEIGHT, right, top - _FIGURES_HEIGHT), course.points)

    def _halves(self) -> tuple[Box, Box]:
        body, middle = self._body, self._body.centre[1]
        upper = body._replace(bottom=middle + 2, top=body.top - _CAPTION_HEIGHT)
        return upper, body._replace(bottom=body.bottom + 2, top=middle - _CAPTION_HEIGHT)

    def _route_map(
        self, route: Any, course: Course, view: View, enlarged: dict[str, View]
    ) -> Sheet:
        def draw(paper: Paper) -> None:
            _draw_figures(paper, self._body, self._facts[route.route])
            self._maps.draw_route(paper, view, course, enlarged)
            entries = self._key(course.legs)
            entries.insert(1, (symbols.DEADHEAD, "Drive only"))
            remark = "Numbers are steps." + (
                " Lettered boxes are enlarged next." if enlarged else ""
            )
            symbols.key(paper, view.box, entries, remark)

        return Sheet(route_title(route.name), "Map", draw)

    def _draw_enlargements(self, course: Course, views: dict[str, View], paper: Paper) -> None:
        for letter, view in views.items():
            paper.text((view.box.left, view.box.top + 8), f"Map {letter}", Style(10, bold=True))
            self._maps.draw_route(paper, view, course, {})

    def _key(self, legs: Any) -> list[tuple[Stroke | str, str]]:
        entries: list[tuple[Stroke | str, str]] = [
            (symbols.SERVICE, "Plow or salt"),
            ("depot", "Depot"),
        ]
        if (legs["action"] == "reload").any():
            entries.append(("store", "Reload"))
        return entries

    def _direction_rows(self, route: int, letters: list[str]) -> list[Row]:
        words = self._handout.words
        return [
            Row(
                [
                    str(number),
                    *line.prompt,
                    line.road,
                    line.work,
                    words.stretch(line.distance) if line.distance else "",
                    words.clock(line.start_min),
                    letter,
                ],
                shaded=line.action != "Drive",
            )
            for number, (line, letter) in enumerate(
                zip(self._handout.directions[route], [*letters, ""], strict=True), 1
            )
        ]

    def _table(
        self, heading: str, subject: str, columns: Sequence[Column], rows: list[Row]
    ) -> list[Sheet]:
        table = Table(columns, self._body)
        return [
            Sheet(heading, subject, partial(table.draw, rows=page)) for page in table.pages(rows)
        ]


def _map_letters(course: Course, enlarged: Mapping[str, View]) -> list[str]:
    """For each step, an enlargement that shows its start; the same one for as long as it can."""
    letters = [""]
    for step in course.steps:
        start = np.array(step.coords[0])
        holding = [letter for letter, view in enlarged.items() if view.holds(start, margin=15)]
        letters.append(letters[-1] if letters[-1] in holding else next(iter(holding), ""))
    return letters[1:]


def _draw_figures(paper: Paper, body: Box, figures: list[tuple[str, str]]) -> None:
    label_style, value_style = (
        Style(7, colour=MUTED),
        Style(11.5 if len(figures) < 7 else 9.5, bold=True),
    )
    figures = [(label, value_style.shortened(value, body.width / 5)) for label, value in figures]
    widths = [max(label_style.width(label), value_style.width(value)) for label, value in figures]
    x, gap = body.left, min((body.width - sum(widths)) / (len(figures) - 1), 40)
    for (label, value), width in zip(figures, widths, strict=True):
        paper.text((x, body.top - 7), value, value_style)
        paper.text((x, body.top - 20), label, label_style)
        x += width + gap
