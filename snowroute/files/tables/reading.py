"""Finding a table in a file: its sheet, its header, and the rows that count."""

import logging
import math
import re
from collections.abc import Mapping, Sequence
from itertools import chain
from pathlib import Path

from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.files.tables.coordinates import axis_of
from snowroute.files.tables.grids import WORKBOOK_SUFFIXES, CellGrid, file_and_sheet, read_grids
from snowroute.files.tables.headings import WantedColumns, with_units_below
from snowroute.files.tables.places import join_angles, place_column, split_places
from snowroute.files.tables.rows import Row, Table
from snowroute.files.tables.values import parse_number

log = logging.getLogger(__name__)

_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|summa|summe|totaal|totalt|gesamt|yhteensä)\b.*|.* totals?:?"
    r"|all( \w+s)?",
    re.IGNORECASE,
)


def read_table(
    path: Path,
    required: Sequence[str] = (),
    aliases: Mapping[str, Sequence[str]] | None = None,
    *,
    optional: Sequence[str] = (),
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    corner: str = "",
    most_rows: float = math.inf,
    warn_of_unused: bool = True,
) -> Table:
    """Read a CSV file, or the sheet of a workbook that has the `required` columns.

    Columns go by `column_key` of their heading; `aliases` gives other headings for a key. If any
    is required, a warning names those that no argument mentions: list the rest in `optional`.
    `units` gives the unit in which `Row.number` returns a column, such as "min" or "km/h", whatever
    its heading states. The keys `lon` and `lat` take every usual heading, or one cell for both.
    `sheet`, or a path such as `book.xlsx#Weekday`, chooses a sheet. `corner` heads a matrix's first
    column, whatever the file has there; its unit is that of all the matrix.
    """
    wanted = WantedColumns(required, aliases or {}, optional, units or {})
    grid, index, others = _find_header(path, sheet, wanted, bool(corner))
    name = f"{file_and_sheet(path)[0]}#{grid.sheet}" if others or (sheet and grid.sheet) else path
    headings, below = grid.top[index], grid.top[index + 1 :]
    # Only where figures are due can a row of words such as "min" not be one of data.
    figures = any(wanted.unit(key) or axis_of(key) for key in (*required, *wanted.units))
    if figures and below and (joined := with_units_below(headings, below[0])):
        headings, below = joined, [[], *below[1:]]
    body = chain(below, grid.rest)
    keys, remarks = wanted.match(headings)
    if corner:
        keys[min(k for cells in grid.top[index:] for k, cell in enumerate(cells) if cell)] = corner
    place = place_column(keys, below, wanted)
    axes = ["lon", "lat"] if place else []
    wanted.check(str(name), index + 1, keys + axes, headings + axes)
    spelt = {key: heading or key for key, heading in zip(keys, headings, strict=True) if key}
    in_units = {key: unit for key in wanted.spellings if (unit := wanted.unit(key))}
    if corner in in_units:
        in_units = dict.fromkeys(spelt, in_units[corner])
        remarks = dict.fromkeys(spelt, wanted.stated_unit(corner, spelt[corner]))
    table = Table(str(name), spelt, grid.decimal_mark, remarks=remarks, units=in_units)
    table.title = "\n".join(cell for cells in grid.top[:index] for cell in cells if cell)
    for number, cells in enumerate(body, index + 2):
        if any(_holds_rows(cell, len(keys)) for cell in cells if "\n" in cell):
            raise InputError(f"{name}, row {number} has a quote that is not closed. Delete it.")
        if any(cells[len(keys) :]):
            raise InputError(
                f"{name}, row {number} has more cells than the header. Put quotes around a value "
                "that holds the separator, or give the column a heading."
            )
        if any(cells) and cells != grid.top[index]:
            named = {key: cell for key, cell in zip(keys, cells, strict=False) if key}
            table.rows.append(Row(table, number, named))
        if len(table.rows) > most_rows:
            raise InputError(
                f"{name} is over the limit of {most_rows:,} rows. Keep those that one run needs."
            )
    if others:
        _warn_of_sheets(path, grid.sheet, others)
    if place:
        split_places(table, place)
    elif {"lon", "lat"} <= wanted.spellings.keys():
        join_angles(table)
    if not corner:
        _leave_out_totals(table, required)
    if required and warn_of_unused:
        table.warn_of_unused(wanted.spellings)
    return table


def is_table(path: Path) -> bool:
    """Whether a file's suffix is a table's, for a key that may also name a GIS file."""
    return file_and_sheet(path)[0].suffix.lower() in (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)


def _find_header(
    path: Path, sheet: str | None, wanted: WantedColumns, matrix: bool
) -> tuple[CellGrid, int, list[str]]:
    """The first row, in any reading, with the most required columns and then the most others.

    With it come the names of the other visible sheets that fit as well.
    """

    def score(grid: CellGrid, cells: list[str]) -> tuple[int, bool, int]:
        filled = [k for k, cell in enumerate(cells) if cell]
        found = set(wanted.required or wanted.optional) & set(wanted.match(cells)[0])
        return len(found), not grid.hidden, filled[-1] if matrix else len(filled)

    places = [
        (score(grid, cells), grid, index)
        for grid in read_grids(path, sheet)
        for index, cells in enumerate(grid.top)
        if any(cells)
    ]
    if not places:
        needed = f" It needs the columns {', '.join(wanted.required)}." if wanted.required else ""
        raise InputError(f"{path} is empty.{needed}")
    best, grid, index = max(places, key=lambda place: place[0])
    fitting = dict.fromkeys(other.sheet for marks, other, _ in places if marks[:2] == best[:2])
    return grid, index, [name for name in fitting if name != grid.sheet]


def _warn_of_sheets(path: Path, read: str, others: list[str]) -> None:
    log.warning(
        "%s has several sheets that fit: '%s' was read, and not %s. To choose one, give the file "
        'as "%s#%s".',
        path,
        read,
        listed((f"'{name}'" for name in others), 12),
        path.name,
        others[0],
    )


def _leave_out_totals(table: Table, required: Sequence[str]) -> None:
    totals = {row.line for row in table.rows if _is_total(row, required)}
    if totals:
        table.rows = [row for row in table.rows if row.line not in totals]
        log.info("%s: left out as a total: row %s.", table.name, listed(sorted(totals)))


def _is_total(row: Row, required: Sequence[str]) -> bool:
    """A row is no total just for its name: a yard may be called Total, and have a place."""
    lacking, last = not all(map(row.get, required)), row is row.table.rows[-1]
    if not (lacking or last):
        return False
    filled = {key: _figure(cell) for key, cell in row.cells.items() if cell}
    words = [row.get(key) for key, figure in filled.items() if figure is None]
    figures = {key: figure for key, figure in filled.items() if figure is not None}
    if len(words) > 1 or not all(map(_TOTAL.fullmatch, words)):
        return False
    if words and (lacking or (figures and "lon" not in required)):
        return lacking or not words[0].lower().startswith("all")  # which may be a class
    return bool(last and figures and (words or lacking)) and all(
        math.isclose(figure, sum(_figure(above.get(key)) or 0 for above in row.table.rows[:-1]))
        for key, figure in figures.items()
    )


def _figure(cell: str) -> float | None:
    try:
        return parse_number(cell, ".")
    except ValueError:
        return None


def _holds_rows(cell: str, columns: int) -> bool:
    """A stray quote swallows the rows after it, which would be lost without a word."""
    swallowed = cell.splitlines()[1:]
    return any(line.count(mark) == columns - 1 > 0 for line in swallowed for mark in ",;\t|")
