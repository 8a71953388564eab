"""Writing Excel workbooks in which text is never run as a formula."""

import io
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from snowroute.reports.colours import BRAND

_WIDEST_COLUMN = 60
_LONGEST_MARGIN_TEXT = 240  # Excel refuses a header or footer of over 255 letters


def write_workbook(
    path: Path,
    tables: Mapping[str, pd.DataFrame],
    *,
    title: str,
    footer: str,
    formats: Mapping[str, str] | None = None,
) -> None:
    """A sheet for each table, printed under `title`. `formats` gives columns' number formats."""
    # Whatever openpyxl has open when the disk fills prints a traceback at exit. So each sheet,
    # which is a temporary file, is closed here, and the archive is packed in memory.
    book, packed = Workbook(write_only=True), io.BytesIO()
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        _lay_out(sheet, table, title, footer)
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
    sheet.append([_heading(sheet, column) for column in table.columns])
    number_formats = [formats.get(column) for column in table.columns]
    for row in table.itertuples(index=False):
        sheet.append([_cell(sheet, *pair) for pair in zip(row, number_formats, strict=True)])


def _lay_out(sheet: Any, table: pd.DataFrame, title: str, footer: str) -> None:
    for number, column in enumerate(table.columns, 1):
        longest = max(len(str(value)) for value in [column, *table[column].head(500)])
        sheet.column_dimensions[get_column_letter(number)].width = min(longest + 4, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.columns))}{len(table) + 1}"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for margin, text in ((sheet.oddHeader, title), (sheet.oddFooter, footer)):
        literal = ILLEGAL_CHARACTERS_RE.sub("", text).replace("&", "&&")  # "&" starts a code
        margin.left.text = literal[:_LONGEST_MARGIN_TEXT].rstrip("&")


def _heading(sheet: Any, text: str) -> Any:
    cell = _text_cell(sheet, text)
    cell.font = Font(bold=True, color="FFFFFF")
    cell.fill = PatternFill("solid", fgColor=BRAND.lstrip("#"))
    return cell


def _cell(sheet: Any, value: Any, number_format: str | None) -> Any:
    if pd.isna(value) or value == "":
        return None
    if isinstance(value, str):
        return _text_cell(sheet, value)
    if number_format is None:
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = number_format
    return cell


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", text))
    if cell.data_type != "s":  # openpyxl took it for a formula or an error code
        cell.data_type = "s"
        cell.quotePrefix = True  # and it stays text when someone edits the cell
    return cell
