"""The one reader of CSV and Excel tables, as people really save them, and the one CSV writer."""

import codecs
import csv
import datetime as dt
import io
import locale
import logging
import math
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any

from snowroute.errors import InputError

log = logging.getLogger(__name__)

MAX_TABLE_BYTES = 100_000_000  # for a workbook, once unpacked
_HEADER_SEARCH_ROWS = 30
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_CLOCK = re.compile(r"(\d{1,3})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.? ?m?\.?)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+")

_Grid = Iterator[list[str]]


@dataclass(frozen=True)
class Row:
    """One line of a table. An absent column reads as an empty cell."""

    table: "Table" = field(repr=False, compare=False)
    line: int  # as a spreadsheet numbers it
    cells: Mapping[str, str]

    def get(self, column: str) -> str:
        return self.cells.get(column, "")

    def text(self, column: str) -> str:
        """The cell's text, which must not be empty."""
        if not self.get(column):
            raise self.error(column, "the cell is empty. Fill it in, or delete the row.")
        return self.cells[column]

    def number(self, column: str, low: float = -math.inf, high: float = math.inf) -> float:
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
    name: str
    headings: dict[str, str]  # each column's key, in order, and its heading as the file spells it
    default_decimal_mark: str | None = None
    rows: list[Row] = field(default_factory=list)

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark that the table's unambiguous numbers use, which settles what 1,234 means."""
        marks = {
            found[1]
            for row in self.rows
            for cell in row.cells.values()
            if (found := _DECIMAL.fullmatch(cell)) and not _GROUPED[found[1]].fullmatch(cell)
        }
        return marks.pop() if len(marks) == 1 else self.default_decimal_mark


def read_table(
    path: Path,
    required: Sequence[str] = (),
    aliases: Mapping[str, Sequence[str]] | None = None,
) -> Table:
    """Read a CSV file, or the first sheet of a workbook that has the `required` columns.

    Columns go by `column_key` of their heading; `aliases` gives other headings for a key.
    """
    aliases = aliases or {}
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or protected workbook. Save it as .xlsx or CSV.")
    readings = _sheets(data, path) if data.startswith(b"PK\3\4") else _splits(data, path)
    best: tuple[tuple[int, int], int, list[str], _Grid, str | None] | None = None
    for top, rest, mark in readings:
        for index, cells in enumerate(top):
            keys = _keys(cells, required, aliases)
            score = (len(set(required) & set(keys)), _width(top, index))
            if any(cells) and (best is None or score > best[0]):
                best = (score, index + 1, cells, chain(top[index + 1 :], rest), mark)
    if best is None:
        needed = f" It needs the columns {', '.join(required)}." if required else ""
        raise InputError(f"{path} is empty.{needed}")
    _, line, headings, body, mark = best
    keys = _keys(headings, required, aliases)
    _check_headings(path, line, keys, headings, required)
    table = Table(str(path), {k: h for k, h in zip(keys, headings, strict=True) if k}, mark)
    for number, cells in enumerate(body, line + 1):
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
    return table


def column_key(heading: str) -> str:
    """`Trip ID`, ` trip-id ` and `TRIP_ID` are all `trip_id`."""
    return re.sub(r"[\s_-]+", "_", heading.strip().casefold())


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if path.stat().st_size > limit:
            raise InputError(f"{path} is over the limit of {limit // 10**6} MB. Split it.")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Close it in other programs, and check that "
            "you may open it."
        ) from None


def decode_text(data: bytes, name: str) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or, with a warning, a Windows code page."""
    head = data[:400]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        local = locale.getencoding()
        page = local if local.startswith("cp") and local != "cp65001" else "cp1252"
        text = _decode_mixed(data, page)
        if "\0" not in text:
            log.warning(
                "%s is not UTF-8, so it was read in the Windows code page %s. If names look "
                "wrong, save it as 'CSV UTF-8'.",
                name,
                page[2:],
            )
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as CSV or .xlsx.")
    return text


def _decode_mixed(data: bytes, code_page: str) -> str:
    """A UTF-8 file with a few bytes pasted in from a code page keeps its other letters."""
    text, stray = data.decode("utf-8", "surrogateescape"), re.compile("[\udc80-\udcff]")
    strays = len(stray.findall(text))
    if len(data) - len(text) < strays:
        return data.decode(code_page, "replace")
    return stray.sub(lambda b: bytes([ord(b[0]) - 0xDC00]).decode(code_page, "replace"), text)


def parse_number(text: str, decimal_mark: str | None = None) -> float:
    """A finite number, with either decimal mark and any grouping. ValueError gives the fix."""
    digits = unicodedata.normalize("NFKC", text).strip().replace("\u2212", "-")
    digits = re.sub(r"(?<=\d)[ '\u2019](?=\d{3})", "", digits)
    if "," in digits and "." in digits:
        grouping = "," if digits.rfind(",") < digits.rfind(".") else "."
        if _GROUPED[grouping].match(digits):
            digits = digits.replace(grouping, "")
    elif grouping := next((mark for mark in ".," if _GROUPED[mark].fullmatch(digits)), ""):
        if digits.count(grouping) > 1 or (grouping, decimal_mark) == (",", "."):
            digits = digits.replace(grouping, "")
        elif grouping == "," and decimal_mark is None:
            plain, decimal = digits.replace(",", ""), digits.replace(",", ".")
            raise ValueError(f"'{text}' is ambiguous. Write {plain} or {decimal}.")
    try:
        value = math.nan if "_" in digits else float(digits.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"'{text}' is not a number. Write it like 12 or 12.5, with no unit.")
    return value


def parse_clock(text: str) -> int:
    """Seconds after midnight from 6:05, 06:05:00, 6:05 PM or 25:10. ValueError gives the fix."""
    found = _CLOCK.fullmatch(" ".join(text.lower().split()))
    if found and (found[2] or found[4]):
        hours, minutes = int(found[1]), int(found[2] or 0)
        seconds = float((found[3] or "0").replace(",", "."))
        if minutes < 60 and seconds < 60 and not (found[4] and hours > 12):
            if found[4]:
                hours = hours % 12 + (12 if found[4] == "p" else 0)
            return hours * 3600 + minutes * 60 + round(seconds)
    raise ValueError(
        f"'{text}' is not a time of day. Write it like 6:05, 06:05:00 or 6:05 PM, "
        "and 25:10 for ten past one the next morning."
    )


def format_clock(seconds: float) -> str:
    """HH:MM:SS, with hours past 24 for the next day."""
    minutes, second = divmod(round(abs(seconds)), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def as_inert_text(value: object) -> object:
    """Give text that a spreadsheet would run as a formula a leading apostrophe."""
    runs = isinstance(value, str) and (
        value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS)
    )
    return f"'{value}" if runs else value


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write UTF-8 that Excel opens rightly. Pass numbers as numbers: text is made inert."""
    lines = io.StringIO()
    writer = csv.writer(lines)
    writer.writerow(map(as_inert_text, header))
    writer.writerows(map(as_inert_text, row) for row in rows)
    text = lines.getvalue()
    # Excel needs the byte-order mark to see UTF-8, but it trips up scripts: only where it matters.
    path.write_text(text, encoding="utf-8" if text.isascii() else "utf-8-sig", newline="")


def _splits(data: bytes, path: Path) -> Iterator[tuple[list[list[str]], _Grid, str | None]]:
    """The text split at each likely separator: its first rows, the rest, and its decimal mark."""
    text = decode_text(data, str(path))
    for separator, mark in ((",", None), (";", ","), ("\t", None), ("|", None)):
        rows = _csv_rows(text, separator, path)
        yield list(islice(rows, _HEADER_SEARCH_ROWS)), rows, mark


def _csv_rows(text: str, separator: str, path: Path) -> _Grid:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield [_clean(cell) for cell in cells]
    except csv.Error:
        raise InputError(
            f"{path} cannot be read at line {reader.line_num}. Look for a quote that is not closed."
        ) from None


def _sheets(data: bytes, path: Path) -> Iterator[tuple[list[list[str]], _Grid, str | None]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            too_large = sum(member.file_size for member in archive.infolist()) > MAX_TABLE_BYTES
        sheets = []
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            if not too_large:
                book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
                for sheet in sorted(book.worksheets, key=lambda s: s.sheet_state != "visible"):
                    sheet.reset_dimensions()  # some programs record them wrongly
                    sheets.append([[_cell_text(cell) for cell in row] for row in sheet.iter_rows()])
    except MemoryError:
        raise
    except Exception:  # openpyxl raises whatever its XML and zip readers do
        raise InputError(f"{path} is not a readable workbook. Save it as .xlsx or CSV.") from None
    if too_large:
        raise InputError(f"{path} unpacks to over {MAX_TABLE_BYTES // 10**6} MB. Save it as CSV.")
    for rows in sheets:
        width = max(map(len, rows), default=0)
        top = [row + [""] * (width - len(row)) for row in rows[:_HEADER_SEARCH_ROWS]]
        yield top, iter(rows[_HEADER_SEARCH_ROWS:]), None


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
    return "" if value is None else _clean(str(value))


def _clean(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", cell).replace("\xa0", " "))
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):  # a way to make Excel keep leading zeros
        return cell[2:-1]
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell


def _holds_rows(cell: str, columns: int) -> bool:
    """A stray quote swallows the rows after it, which would be lost without a word."""
    swallowed = cell.splitlines()[1:]
    return any(line.count(mark) == columns - 1 > 0 for line in swallowed for mark in ",;\t|")


def _width(rows: list[list[str]], index: int) -> int:
    """How many columns a row would head. A title is one cell; a matrix has an empty corner."""
    cells = rows[index]
    filled = sum(map(bool, cells))
    return filled + (filled > 1 and not cells[0])


def _keys(
    headings: list[str], required: Sequence[str], aliases: Mapping[str, Sequence[str]]
) -> list[str]:
    keys = [column_key(heading) for heading in headings]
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
