"""Finding a table's header, and reading its cells with errors that name their place."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from itertools import chain
from pathlib import Path

from snowroute.errors import InputError
from snowroute.files.tables.grids import Grid, read_grids
from snowroute.files.tables.values import decimal_marks, parse_clock, parse_number

# Read as a name, every failed lookup would be one and the same place.
_FORMULA_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")


@dataclass(frozen=True)
class Row:
    """One line of a table. An absent column reads as an empty cell."""

    table: "Table" = field(repr=False, compare=False)
    line: int  # as a spreadsheet numbers it
    cells: Mapping[str, str]  # text, by `column_key` of the heading

    def get(self, column: str) -> str:
        """The cell's text, which may be empty."""
        return self.cells.get(column, "")

    def text(self, column: str) -> str:
        """The cell's text, which must not be empty or a spreadsheet's error."""
        text = self.get(column)
        if not text:
            raise self.error(column, "the cell is empty. Fill it in, or delete the row.")
        if _FORMULA_ERROR.fullmatch(text):
            raise self.error(column, f"{text} is a spreadsheet's error. Mend the cell's formula.")
        return text

    def number(self, column: str, low: float = -math.inf, high: float = math.inf) -> float:
        """The cell's number, which must lie from `low` to `high`."""
        text = self.text(column)
        try:
            value = parse_number(text, self.table.decimal_mark)
        except ValueError as problem:
            raise self.error(column, str(problem)) from None
        if not low <= value <= high:
            limit = f"at least {low:g}" if value < low else f"at most {high:g}"
            raise self.error(column, f"{text} is out of range. It must be {limit}.")
        return value

    def clock(self, column: str) -> int:
        """Seconds after midnight; more than a day's for a time such as 25:10."""
        text = self.text(column)
        try:
            return parse_clock(text)
        except ValueError as problem:
            raise self.error(column, str(problem)) from None

    def error(self, column: str, problem: str) -> InputError:
        """An error to raise, which names the file, this row and the column."""
        heading = self.table.headings.get(column, column)
        return InputError(f"{self.table.name}, row {self.line}, column '{heading}': {problem}")


@dataclass
class Table:
    """The rows of a CSV file or a sheet, below its header."""

    name: str  # the file, for messages
    headings: dict[str, str]  # each column's key, in order, and its heading as the file spells it
    default_decimal_mark: str | None = None  # taken where the numbers do not show one
    rows: list[Row] = field(default_factory=list)  # without empty ones

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark that the table's unambiguous numbers use, which settles what 1,234 means."""
        marks = decimal_marks(cell for row in self.rows for cell in row.cells.values())
        return marks.pop() if len(marks) == 1 else self.default_decimal_mark


def read_table(
    path: Path,
    required: Sequence[str] = (),
    aliases: Mapping[str, Sequence[str]] | None = None,
    *,
    corner: str = "",
    most_rows: float = math.inf,
) -> Table:
    """Read a CSV file, or the first sheet of a workbook that has the `required` columns.

    Columns go by `column_key` of their heading; `aliases` gives other headings for a key. `corner`
    heads a matrix's first column, whatever the file has there.
    """
    aliases = aliases or {}
    grid, index = _find_header(path, required, aliases, bool(corner))
    headings, body = grid.top[index], chain(grid.top[index + 1 :], grid.rest)
    keys = _keys(headings, required, aliases)
    if corner:
        keys[min(k for cells in grid.top[index:] for k, cell in enumerate(cells) if cell)] = corner
    _check_headings(path, index + 1, keys, headings, required)
    spelt = {key: heading or key for key, heading in zip(keys, headings, strict=True) if key}
    table = Table(str(path), spelt, grid.decimal_mark)
    for number, cells in enumerate(body, index + 2):
        if any(_holds_rows(cell, len(keys)) for cell in cells if "\n" in cell):
            raise InputError(f"{path}, row {number} has a quote that is not closed. Delete it.")
        if any(cells[len(keys) :]):
            raise InputError(
                f"{path}, row {number} has more cells than the header. Put quotes around a value "
                "that holds the separator, or give the column a heading."
            )
        if any(cells) and cells != headings:
            named = {key: cell for key, cell in zip(keys, cells, strict=False) if key}
            table.rows.append(Row(table, number, named))
        if len(table.rows) > most_rows:
            raise InputError(
                f"{path} is over the limit of {most_rows:,} rows. Keep those that one run needs."
            )
    return table


def is_table(path: Path) -> bool:
    """Whether a file's suffix is a table's, for a key that may also name a GIS file."""
    return path.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")


def column_key(heading: str) -> str:
    """The key by which a column goes: `Trip ID`, ` trip-id ` and `TRIP_ID` are all `trip_id`."""
    return re.sub(r"[\s_-]+", "_", heading.strip().casefold())


def _find_header(
    path: Path, required: Sequence[str], aliases: Mapping[str, Sequence[str]], matrix: bool
) -> tuple[Grid, int]:
    """The first row, in any reading, with the most required columns and then the most others."""

    def score(place: tuple[Grid, int]) -> tuple[int, int]:
        cells = place[0].top[place[1]]
        filled = [k for k, cell in enumerate(cells) if cell]
        found = set(required) & set(_keys(cells, required, aliases))
        return len(found), filled[-1] if matrix else len(filled)

    places = ((g, k) for g in read_grids(path) for k, cells in enumerate(g.top) if any(cells))
    best = max(places, key=score, default=None)
    if best is None:
        needed = f" It needs the columns {', '.join(required)}." if required else ""
        raise InputError(f"{path} is empty.{needed}")
    return best


def _holds_rows(cell: str, columns: int) -> bool:
    """A stray quote swallows the rows after it, which would be lost without a word."""
    swallowed = cell.splitlines()[1:]
    return any(line.count(mark) == columns - 1 > 0 for line in swallowed for mark in ",;\t|")


def _keys(
    headings: list[str], required: Sequence[str], aliases: Mapping[str, Sequence[str]]
) -> list[str]:
    keys = [heading and column_key(heading) for heading in headings]
    for key in dict.fromkeys([*required, *aliases]):
        spellings = [column_key(name).replace("_", "") for name in (key, *aliases.get(key, ()))]
        plain = [found.replace("_", "") for found in keys]
        match = next((plain.index(name) for name in spellings if name in plain), None)
        if key not in keys and match is not None:
            keys[match] = key
    return keys


def _check_headings(
    path: Path, line: int, keys: list[str], headings: list[str], required: Sequence[str]
) -> None:
    spare = {key: h for key, h in zip(keys, headings, strict=True) if key and key not in required}
    for key in required:
        if key not in keys:
            near = get_close_matches(key, spare, n=1)
            found = ", ".join(heading[:40] for heading in headings[:25] if heading)
            fix = f"Rename '{spare[near[0]]}' to '{key}'." if near else f"Row {line} has: {found}."
            raise InputError(f"{path} has no column '{key}'. {fix} It needs {', '.join(required)}.")
    seen = set()
    for key, heading in zip(keys, headings, strict=True):
        if key and key in seen:
            raise InputError(f"{path} has two columns '{heading}'. Delete or rename one.")
        seen.add(key)
