"""Tables that run over several pages."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from snowroute.reports.book.paper import Align, Box, Paper, Stroke, Style
from snowroute.reports.colours import INK, MUTED, ROAD

_SIZE = 9.5
_LEADING = 11.5
_PADDING = 3
_ROW_GAP = 4.5
_HEADING_HEIGHT = 16
_SHADE = "#e8ecf0"


class Column(NamedTuple):
    heading: str
    share: float  # of the table's width, in proportion to the other columns'
    align: Align = "left"
    stressed: bool = False  # bold in a shaded row


class Row(NamedTuple):
    cells: Sequence[str]
    shaded: bool = False


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    box: Box

    def pages(self, rows: Sequence[Row]) -> list[list[Row]]:
        pages: list[list[Row]] = []
        room = 0.0
        for row in rows:
            height = self._height(self._wrapped(row))
            if height > room:
                pages.append([])
                room = self.box.height - _HEADING_HEIGHT
            pages[-1].append(row)
            room -= height
        return pages

    def draw(self, paper: Paper, rows: Sequence[Row]) -> None:
        left, _, right, top = self.box
        anchors = self._anchors()
        for column, x in zip(self.columns, anchors, strict=True):
            paper.text((x, top - 7), column.heading, Style(8, colour=MUTED), column.align)
        top -= _HEADING_HEIGHT
        edges = [top]
        for row in rows:
            cells = self._wrapped(row)
            bottom = top - self._height(cells)
            if row.shaded:
                paper.box(Box(left, bottom, right, top), _SHADE)
            for column, x, lines in zip(self.columns, anchors, cells, strict=True):
                for number, line in enumerate(filter(None, lines)):
                    y = top - _ROW_GAP / 2 - (number + 0.5) * _LEADING
                    paper.text((x, y), line, _style(column, row), column.align)
            edges.append(top := bottom)
        rules = [[(left, y), (right, y)] for y in edges]
        paper.lines(rules[1:], Stroke(ROAD, 0.4))
        paper.lines(rules[:1], Stroke(INK, 0.7))

    def _widths(self) -> list[float]:
        unit = self.box.width / sum(column.share for column in self.columns)
        return [column.share * unit for column in self.columns]

    def _anchors(self) -> list[float]:
        widths = self._widths()
        lefts = accumulate(widths, initial=self.box.left)
        return [
            left + {"left": _PADDING, "centre": width / 2, "right": width - _PADDING}[column.align]
            for column, width, left in zip(self.columns, widths, lefts, strict=False)
        ]

    def _wrapped(self, row: Row) -> list[list[str]]:
        return [
            _style(column, row).wrapped(text, width - 2 * _PADDING)
            for column, width, text in zip(self.columns, self._widths(), row.cells, strict=True)
        ]

    def _height(self, cells: list[list[str]]) -> float:
        return max(map(len, cells)) * _LEADING + _ROW_GAP


def _style(column: Column, row: Row) -> Style:
    return Style(_SIZE, bold=column.stressed and row.shaded)
