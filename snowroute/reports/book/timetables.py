"""The sheets with each truck's timetable, for a plan with cycles."""

from collections.abc import Callable, Iterator
from functools import partial

from snowroute.plans.plan import Plan
from snowroute.reports.book.paper import Box, Paper, Style
from snowroute.reports.book.table import PrintedColumn, PrintedRow, PrintedTable
from snowroute.reports.timetables import timetables

_COLUMNS = (
    PrintedColumn("Leave", 1.5, "right"),
    PrintedColumn("Back", 1.5, "right"),
    PrintedColumn("", 0.3),
    PrintedColumn("Route", 4),
    PrintedColumn("Run", 1.6),
    PrintedColumn("Then", 5),
)
_TITLE_HEIGHT, _GAP = 18, 14

_Part = tuple[str, PrintedTable, range, Box]


def timetable_pages(plan: Plan, body: Box) -> list[Callable[[Paper], None]]:
    """A function that draws each page. A timetable is parted only if no page holds it."""
    pages: list[list[_Part]] = []
    top = body.bottom
    for title, table, rows, height in _parts(plan, body):
        if top - height < body.bottom:
            pages.append([])
            top = body.top
        pages[-1].append((title, table, rows, body._replace(top=top)))
        top -= height + _GAP
    return [partial(_draw, page) for page in pages]


def _parts(plan: Plan, body: Box) -> Iterator[tuple[str, PrintedTable, range, float]]:
    for truck in timetables(plan):
        rows = [
            PrintedRow([line.leave, line.back, " ", line.title, line.run, line.then])
            for line in truck.lines
        ]
        table, title = PrintedTable(_COLUMNS, rows, body.width), f"{truck.title}, from {truck.base}"
        *heights, headings = table.heights
        first, taken = 0, _TITLE_HEIGHT + headings
        for row, height in enumerate(heights):
            if taken + height > body.height:
                yield title, table, range(first, row), taken
                first, taken = row, _TITLE_HEIGHT + headings
            taken += height
        yield title, table, range(first, len(rows)), taken


def _draw(parts: list[_Part], paper: Paper) -> None:
    style = Style(11.5, bold=True)
    for title, table, rows, box in parts:
        paper.text((box.left, box.top - 7), style.shortened(title, box.width), style)
        table.draw(paper, rows, box._replace(top=box.top - _TITLE_HEIGHT))
