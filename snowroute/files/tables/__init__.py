"""The one reader of CSV files and workbooks, as people really save them, and the one CSV writer.

Start at `reading.read_table`, which returns a `Table` of `Row`s.
"""

from snowroute.files.tables.grids import file_and_sheet
from snowroute.files.tables.headings import column_key
from snowroute.files.tables.reading import is_table, read_table
from snowroute.files.tables.rows import Row, Table
from snowroute.files.tables.text import decode_text, read_bytes
from snowroute.files.tables.values import DAY, HOUR, format_clock, parse_clock, parse_number
from snowroute.files.tables.writing import write_csv

__all__ = [
    "DAY",
    "HOUR",
    "Row",
    "Table",
    "column_key",
    "decode_text",
    "file_and_sheet",
    "format_clock",
    "is_table",
    "parse_clock",
    "parse_number",
    "read_bytes",
    "read_table",
    "write_csv",
]
