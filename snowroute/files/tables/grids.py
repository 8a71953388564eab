"""The cells of a CSV file or a workbook, as rows of text."""

import csv
import datetime as dt
import io
import math
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from snowroute.errors import InputError, did_you_mean
from snowroute.files.tables.opendocument import ods_sheets
from snowroute.files.tables.text import decode_text, read_bytes
from snowroute.files.tables.values import format_clock
from snowroute.files.tables.writing import FORMULA_STARTS

MAX_TABLE_BYTES = 100_000_000  # for a workbook, once unpacked
MAX_TABLE_ROWS = 1_100_000  # Excel's sheet has 1,048,576
MAX_TABLE_CELLS = 20_000_000
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

_WITH_SHEET = re.compile(rf"(.+?(?:{'|'.join(map(re.escape, WORKBOOK_SUFFIXES))}))#(.+)", re.I)
_HEADER_SEARCH_ROWS = 30
_LONGEST_LINE = 1_000_000
_DECIMAL_MARK_OF = {",": None, ";": ",", "\t": None, "|": None}  # by separator


class CellGrid(NamedTuple):
    """One way to read a file: a sheet, or its text split at one separator."""

    top: list[list[str]]  # the rows among which the header may be
    rest: Iterator[list[str]]  # the rows after those, read as they are needed
    decimal_mark: str | None = None  # the one that the kind of file suggests, if any
    sheet: str = ""  # its name, in a workbook
    hidden: bool = False


def file_and_sheet(path: Path) -> tuple[Path, str | None]:
    """The file that a path names, and the sheet that one such as `book.xlsx#Weekday` chooses."""
    found = _WITH_SHEET.fullmatch(path.name)
    return (path.with_name(found[1]), found[2]) if found else (path, None)


def read_grids(path: Path, sheet: str | None = None) -> Iterator[CellGrid]:
    """Each way to read a file: text split at each separator, or a workbook's sheets.

    `sheet`, or one named in the path, is the only sheet to read.
    """
    path, in_path = file_and_sheet(path)
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or protected workbook. Save it as .xlsx or CSV.")
    if not data.startswith(b"PK\3\4"):
        return _splits(data, path)
    grids = list(_sheets(data, path))
    if (sheet := in_path or sheet) is None:
        return iter(grids)
    chosen = [grid for grid in grids if _clean(grid.sheet).casefold() == _clean(sheet).casefold()]
    if not chosen:
        hint = did_you_mean(sheet, (grid.sheet for grid in grids))
        raise InputError(f"{path} has no sheet '{sheet}'.{hint}")
    return iter(chosen)


def _check_size(path: Path, rows: int, cells: int) -> None:
    if rows > MAX_TABLE_ROWS or cells > MAX_TABLE_CELLS:
        limit = (
            f"{MAX_TABLE_ROWS:,} rows" if rows > MAX_TABLE_ROWS else f"{MAX_TABLE_CELLS:,} cells"
        )
        raise InputError(
            f"{path} is over the limit of {limit}, empty ones included. Delete the rows and "
            "columns that are not needed."
        )


def _splits(data: bytes, path: Path) -> Iterator[CellGrid]:
    text = decode_text(data, str(path)).replace("\r\n", "\n").replace("\r", "\n")
    _check_size(path, text.count("\n"), max(map(text.count, _DECIMAL_MARK_OF)))
    lines = text.split("\n")
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError(f"{path} has a row of over 1 MB. Check that it is a table, saved as CSV.")
    for separator, mark in _DECIMAL_MARK_OF.items():
        rows = _csv_rows(lines, separator, path)
        yield CellGrid(list(islice(rows, _HEADER_SEARCH_ROWS)), rows, mark)


def _csv_rows(lines: list[str], separator: str, path: Path) -> Iterator[list[str]]:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield [cell and _clean(cell) for cell in cells]
    except csv.Error:
        raise InputError(
            f"{path} cannot be read at line {reader.line_num}. Look for a quote that is not closed."
        ) from None


def _sheets(data: bytes, path: Path) -> Iterator[CellGrid]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            sheets = [
                (name, hidden, _within_limits(rows, path))
                for name, hidden, rows in _worksheets(data, path)
            ]
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl raises whatever its XML and zip readers do
        raise InputError(f"{path} is not a readable workbook. Save it as .xlsx or CSV.") from None
    for name, hidden, rows in sheets:
        width = max(map(len, rows), default=0)
        top = [row + [""] * (width - len(row)) for row in rows[:_HEADER_SEARCH_ROWS]]
        yield CellGrid(top, iter(rows[_HEADER_SEARCH_ROWS:]), sheet=name, hidden=hidden)


def _worksheets(data: bytes, path: Path) -> Iterator[tuple[str, bool, Iterable[list[str]]]]:
    """Each sheet's name, whether it is hidden, and its rows."""
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_TABLE_BYTES:
            limit = MAX_TABLE_BYTES // 10**6
            raise InputError(f"{path} unpacks to over {limit} MB. Save it as CSV.")
        if "content.xml" in archive.namelist():
            for name, rows in ods_sheets(archive):
                yield name, False, (list(map(_clean, row)) for row in rows)
            return
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs record them wrongly
        cells = sheet.iter_rows()
        texts = (["" if cell.value is None else _cell_text(cell) for cell in row] for row in cells)
        yield sheet.title, sheet.sheet_state != "visible", texts


def _within_limits(rows: Iterable[list[str]], path: Path) -> list[list[str]]:
    kept, cells = [], 0
    for row in rows:
        kept.append(row)
        cells += len(row)
        _check_size(path, len(kept), cells)
    return kept


def _cell_text(cell: Any) -> str:
    """What the cell shows, near enough: times as HH:MM:SS, and ids with their leading zeros."""
    value = cell.value
    if isinstance(value, dt.datetime) and value.year <= 1900:  # a time past 24:00
        value = value - dt.datetime(1899, 12, 31)
    elif isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        return format_clock(value.total_seconds())
    if type(value) in (int, float) and math.isfinite(value) and value == int(value):
        padded = re.fullmatch("0+", cell.number_format or "")
        return str(int(value)).zfill(len(padded[0]) if padded else 0)
    return _clean(str(value))


def _clean(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", cell).replace("\xa0", " "))
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):  # a way to make Excel keep leading zeros
        return cell[2:-1]
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell
