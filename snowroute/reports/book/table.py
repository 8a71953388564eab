"""Tables that run over several pages."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress
from typing import NamedTuple

from snowroute.reports.book.paper import SHARE_LEFT_OF_ANCHOR, Align, Box, Paper, Stroke, Style
from snowroute.reports.colours import INK, MUTED, ROAD

_SIZE, _LEADING = 9.5, 11.5
_PADDING, _ROW_GAP, _HEADING_HEIGHT = 3, 4.5, 16
_SHADE = "#e8ecf0"


class PrintedColumn(NamedTuple):
    """One column of a printed table."""

    heading: str  # may be empty
    width: float  # in proportion to the other columns'
    align: Align = "left"  # of the heading and the cells
    stressed: bool = False  # bold in a shaded row
    whole: bool = False  # whether its words are never broken, as figures are not


class PrintedRow(NamedTuple):
    """One row of a printed table. Text that is too long for its cell is wrapped."""

    cells: Sequence[str]  # one for each column
    shaded: bool = False  # whether it stands out on a grey band


class _SetRow(NamedTuple):
    cells: list[tuple[list[str], Style]]
    shaded: bool
    height: float


def paginate(
    columns: Sequence[PrintedColumn], rows: Sequence[PrintedRow], box: Box, taken: float = 0
) -> list[Callable[[Paper], None]]:
    """A function that draws each page of the table. Columns with nothing in them are left out.

    The top `taken` points of the first page are left free.
    """
    if not rows:
        return []
    columns, set_rows = _laid_out(columns, rows, box.width)
    pages: list[list[_SetRow]] = []
    room = 0.0
    for set_row in set_rows:
        if set_row.height > room:
            room = box.height - _HEADING_HEIGHT - (0 if pages else taken)
            pages.append([])
        pages[-1].append(set_row)
        room -= set_row.height
    boxes = [box._replace(top=box.top - taken), *[box] * len(pages)]
    return [partial(_draw, columns, *page) for page in zip(pages, boxes, strict=False)]


class PrintedTable:
    """A table `width` points wide, of which any rows can be drawn anywhere.

    `heights` has the points that each row takes, and lastly those of the headings.
    """

    def __init__(
        self, columns: Sequence[PrintedColumn], rows: Sequence[PrintedRow], width: float
    ) -> None:
        self._columns, self._rows = _laid_out(columns, rows, width)
        self.heights = [*(row.height for row in self._rows), _HEADING_HEIGHT]

    def draw(self, paper: Paper, rows: range, box: Box) -> None:
        """Draw the headings and these rows, from the top of `box` down."""
        _draw(self._columns, self._rows[rows.start : rows.stop], box, paper)


def _laid_out(
    columns: Sequence[PrintedColumn], rows: Sequence[PrintedRow], width: float
) -> tuple[list[PrintedColumn], list[_SetRow]]:
    filled = [any(cells) for cells in zip(*(row.cells for row in rows), strict=True)]
    texts = [list(compress(row.cells, filled)) for row in rows]
    kept = _fitted(list(compress(columns, filled)), texts, width)
    return kept, [_set(kept, own, row.shaded) for own, row in zip(texts, rows, strict=True)]


def _fitted(
    columns: list[PrintedColumn], texts: list[list[str]], width: float
) -> list[PrintedColumn]:
    """The columns with their widths in points. Figures are never broken, so words give way."""
    unit, widths = width / sum(column.width for column in columns), {}
    for index, column in enumerate(columns):
        if column.whole or column.align != "left":
            style = Style(_SIZE, bold=column.stressed)
            needed = max(map(style.width, {own[index] for own in texts})) + 2 * _PADDING
            widths[index] = max(column.width * unit, needed + 0.1)
    words = sum(column.width for index, column in enumerate(columns) if index not in widths)
    left = width - sum(widths.values())
    return [
        column._replace(width=widths.get(index) or column.width * left / words)
        for index, column in enumerate(columns)
    ]


def _set(columns: Sequence[PrintedColumn], texts: list[str], shaded: bool) -> _SetRow:
    cells = []
    for column, text in zip(columns, texts, strict=True):
        style = Style(_SIZE, bold=column.stressed and shaded)
        cells.append((style.wrapped(text, column.width - 2 * _PADDING), style))
    return _SetRow(cells, shaded, max(len(lines) for lines, _ in cells) * _LEADING + _ROW_GAP)


def _draw(columns: Sequence[PrintedColumn], rows: list[_SetRow], box: Box, paper: Paper) -> None:
    anchors, left = [], box.left
    for column in columns:
        room = column.width - 2 * _PADDING
        anchors.append(left + _PADDING + room * SHARE_LEFT_OF_ANCHOR[column.align])
        paper.text((anchors[-1], box.top - 7), column.heading, Style(8, colour=MUTED), column.align)
        left += column.width
    edges = [box.top - _HEADING_HEIGHT]
    for row in rows:
        top = edges[-1]
        edges.append(top - row.height)
        if row.shaded:
            paper.box(box._replace(bottom=edges[-1], top=top), _SHADE)
        for column, x, (lines, style) in zip(columns, anchors, row.cells, strict=True):
            for number, line in enumerate(filter(None, lines)):
                y = top - _ROW_GAP / 2 - (number + 0.5) * _LEADING
                paper.text((x, y), line, style, column.align)
    rules = [[(box.left, y), (box.right, y)] for y in edges]
    paper.lines(rules[1:], Stroke(ROAD, 0.4))
    paper.lines(rules[:1], Stroke(INK, 0.7))
