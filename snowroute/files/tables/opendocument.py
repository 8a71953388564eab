"""The cells of an OpenDocument workbook (.ods), as LibreOffice saves it."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from snowroute.files.tables.values import HOUR, format_clock

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_MOST_COLUMNS = 16_384


def ods_sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, Iterator[list[str]]]]:
    """Each sheet's name and rows of text."""
    for sheet in ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table"):
        yield sheet.get(f"{_TABLE}name", ""), _rows(sheet)


def _rows(sheet: ElementTree.Element) -> Iterator[list[str]]:
    """Empty rows and cells are repeated to the sheet's edge, so the last of them are left off."""
    empty = 0
    for row in sheet.iter(f"{_TABLE}table-row"):
        cells: list[str] = []
        column = 0
        for cell in row:
            start = column
            column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if (text := _text(cell)) and column > _MOST_COLUMNS:
                raise ValueError("more columns than a sheet has")
            if text:
                cells += [""] * (start - len(cells)) + [text] * (column - start)
        repeats = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        if cells:
            yield from ([] for _ in range(empty))
            yield from (cells for _ in range(repeats))
        empty = 0 if cells else empty + repeats


def _text(cell: ElementTree.Element) -> str:
    """A number's own value, not the rounded one that is shown; but an id with its zeros."""
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    shown = "\n".join("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p"))
    if time := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
        return format_clock(int(time[1]) * HOUR + int(time[2]) * 60 + float(time[3]))
    value = cell.get(f"{_OFFICE}date-value") or cell.get(f"{_OFFICE}value") or shown
    return shown if shown.lstrip("0") == value else value
