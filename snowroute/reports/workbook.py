"""Writing Excel workbooks in which text is never run as a formula."""

import io
import re
import textwrap
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from snowroute.reports.colours import BRAND

# Columns whose names are no words. In any other, an underscore becomes a space.
HEADINGS = {
    "seq": "Leg number",
    "start_min": "Start (min)",
    "end_min": "End (min)",
    "first_min": "First served (min)",
    "cleared_min": "Cleared (min)",
    "shift_min": "Shifted by (min)",
    "snap_metres": "Off the road (m)",
    "u_turns": "U-turns",
    "unforced_u_turns": "Unforced U-turns",
    "road_id": "Road ID",
}

_WIDEST_COLUMN = 60
_SPARE_WIDTH = 4  # letters, for a filter's button and a gap to the next column
_LINE_HEIGHT = 15  # points
_LONGEST_MARGIN_TEXT = 240  # Excel refuses a header or footer of over 255 letters


def write_workbook(
    path: Path,
    tables: Mapping[str, pd.DataFrame],
    *,
    title: str,
    footer: str,
    formats: Mapping[str, str] | None = None,
) -> None:
    """A sheet for each table, printed under `title`. `formats` gives columns' number formats.

    Column names such as `road_name` are written as words.
    """
    # Whatever openpyxl has open when the disk fills prints a traceback at exit. So each sheet,
    # which is a temporary file, is closed here, and the archive is packed in memory.
    book, packed = Workbook(write_only=True), io.BytesIO()
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        _lay_out(sheet, table, formats or {}, title, footer)
        try:
            _fill(sheet, table, formats or {})
            sheet.close()
        except BaseException:
            with suppress(Exception):
                sheet.close()
            raise
    book.save(packed)
    path.write_bytes(packed.getvalue())


def _fill(sheet: Any, table: pd.DataFrame, formats: Mapping[str, str]) -> None:
    sheet.append([_heading(sheet, _in_words(column)) for column in table.columns])
    # "_)" leaves a gap after the number, which the next column's text would otherwise touch.
    number_formats = [f"{formats.get(column, 'General')}_)_)" for column in table.columns]
    for row in table.itertuples(index=False):
        sheet.append([_cell(sheet, *pair) for pair in zip(row, number_formats, strict=True)])


def _in_words(column: str) -> str:
    """A name that has a space or a capital is in words already, or is the user's own."""
    if re.fullmatch("[a-z_]+", column):
        return HEADINGS.get(column, column.replace("_", " ").capitalize())
    return column[:1].upper() + column[1:]


def _shown_length(value: Any, number_format: str | None) -> int:
    """How many letters a cell takes, with its separators, decimals and unit."""
    if pd.isna(value):
        return 0
    if isinstance(value, str) or number_format is None:
        return len(str(value))
    after_whole_part = number_format.lstrip("#,").removeprefix("0").replace('"', "")
    return len(f"{value:,.0f}{after_whole_part}")


def _lay_out(
    sheet: Any, table: pd.DataFrame, formats: Mapping[str, str], title: str, footer: str
) -> None:
    lines = 1
    for number, column in enumerate(table.columns, 1):
        heading = _in_words(column)
        cells = (_shown_length(value, formats.get(column)) for value in table[column].unique())
        longest = min(max(*map(len, heading.split()), 1, *cells), _WIDEST_COLUMN)
        lines = max(lines, len(textwrap.wrap(heading, longest)))
        sheet.column_dimensions[get_column_letter(number)].width = longest + _SPARE_WIDTH
    sheet.row_dimensions[1].height = _LINE_HEIGHT * lines
    sheet.print_options.gridLines = True
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.columns))}{len(table) + 1}"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.oddHeader.right.text = "&A"  # the sheet's name, for which paper has no tab
    for margin, text in ((sheet.oddHeader, title), (sheet.oddFooter, footer)):
        literal = ILLEGAL_CHARACTERS_RE.sub("", text).replace("&", "&&")  # "&" starts a code
        margin.left.text = literal[:_LONGEST_MARGIN_TEXT].rstrip("&")


def _heading(sheet: Any, text: str) -> Any:
    cell = _text_cell(sheet, text)
    cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
    cell.fill = PatternFill("solid", fgColor=BRAND.lstrip("#"))
    cell.alignment = Alignment(horizontal="center", vertical="center", wrap_text=True)
    return cell


def _cell(sheet: Any, value: Any, number_format: str) -> Any:
    if pd.isna(value) or value == "":
        return None
    if isinstance(value, str):
        return _text_cell(sheet, value)
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = number_format
    return cell


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", text))
    if len(text) > _WIDEST_COLUMN:
        cell.alignment = Alignment(wrap_text=True)
    if cell.data_type != "s":  # openpyxl took it for a formula or an error code
        cell.data_type = "s"
        cell.quotePrefix = True  # and it stays text when someone edits the cell
    return cell
